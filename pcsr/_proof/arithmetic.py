"""An expression's Taylor series in Arb's ball arithmetic, at a point or over an interval.

A comparison of balls is true only if it holds for all their members, and never for NaN. So
``not x > 0`` means "may not be positive" and ``x <= 0`` means "is certainly not".
"""

import math
import operator
import os
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from flint import arb, arb_series, ctx

from pcsr._algebra import ONE, ROWS, Node, formula

ORDER = 7
"""The highest Taylor coefficient."""
_TERMS = ORDER + 1
_BITS = 64
_LARGEST = arb(sys.float_info.max)
_SMALLEST = arb(sys.float_info.min)
_EXP_OVERFLOWS = 710
_LARGEST_WHOLE_POWER = 2**20  # Up to here a whole power is a chain of products.
_S = 0  # The slot of the variable.
_NO_SLOT = -1  # In place of the second operand of a function.
_OVERFLOW = "a step overflows double precision"
_UNDERFLOW = "a divisor, a base or a logarithm's argument underflows double precision"

Series = Any  # python-flint's stubs leave out most of arb_series.
Watched = Mapping[int, arb]
"""The values of the divisors, the arguments of logarithms and the bases of powers, by slot."""

_lock = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


@contextmanager
def working_context() -> Iterator[None]:
    """Hold flint's precision and series length, which the whole process shares."""
    with _lock:
        saved = ctx.prec, ctx.cap
        try:
            ctx.prec = _BITS
            ctx.cap = _TERMS
            yield
        finally:
            ctx.prec, ctx.cap = saved


class NotEnclosed(ArithmeticError):
    """A step may be undefined or overflow. ``fault`` says how, if it certainly does."""

    def __init__(self, fault: str = "") -> None:
        self.fault = fault


class Program:
    """An expression as a list of steps, which give each distinct subexpression a numbered slot."""

    def __init__(self, tree: Node) -> None:
        self._slots: list[Series] = [None]  # Only the constants are filled in beforehand.
        self._steps: list[tuple[int, str, int, int]] = []  # (target, operator, left, right)
        self._slot_of: dict[object, int] = {}
        self._varying = {_S}  # The slots that depend on s.
        self._factors: dict[int, tuple[int, ...]] = {}  # The slots whose zeros make a slot zero.
        self._bases: set[int] = set()
        self.nonzero: set[int] = set()
        """The slots at whose zeros the expression is undefined."""
        self._result = self._compile(tree)

    def __len__(self) -> int:
        return len(self._slots)

    def expand(self, s: arb, ends: Sequence[Watched] = ()) -> tuple[list[arb], Watched]:
        """Enclose S^(k)(s) / k! for k up to ``ORDER``; NaN where a derivative may not exist.

        Also returns the values of divisors and bases. Over an interval, pass those from its ends.
        """
        slots = self._slots.copy()
        slots[_S] = arb_series([s, 1], prec=_TERMS)
        for target, op, left, right in self._steps:
            if op == "**":
                at_ends = [end[left] for end in ends if left in end]
                result = _power(slots[left], slots[right], right not in self._varying, at_ends)
            elif right == _NO_SLOT:
                result = _UNARY[op](slots[left])
            else:
                result = _BINARY[op](slots[left], slots[right])
            size = abs(result[0])
            if not size < _LARGEST:
                raise NotEnclosed(_OVERFLOW if size > _LARGEST else "")
            slots[target] = result
        series = slots[self._result]
        if series.prec < _TERMS:  # Other code changed flint's context: missing terms would read 0.
            raise NotEnclosed
        watched = {slot: slots[slot][0] for slot in (*self.nonzero, *self._bases)}
        return [series[k] for k in range(_TERMS)], watched

    def _compile(self, node: Node) -> int:
        """Add the steps that work out this tree, and return the slot of its result."""
        if node.op == "var":
            return _S
        if node.op == "const":
            return self._constant(node)
        enclosure = ROWS[node.op].enclosure if node.op in ROWS else None
        if isinstance(enclosure, str):
            return self._compile(formula(enclosure, x=node.args[0]))
        operands = [self._compile(child) for child in node.args]
        if node.op == "**" and node.args[1].op == "const":
            exponent = self._slots[operands[1]][0]
            if exponent.is_integer() and abs(exponent) <= _LARGEST_WHOLE_POWER:
                return self._whole_power(operands[0], int(node.args[1].value))
        return self._step(node.op, *operands)

    def _constant(self, node: Node) -> int:
        literal = node.literal.lower() or repr(node.value)
        if literal not in self._slot_of:
            self._slot_of[literal] = len(self._slots)
            self._slots.append(arb_series([_ball(literal, node.value)], prec=_TERMS))
        return self._slot_of[literal]

    def _whole_power(self, base: int, exponent: int) -> int:
        """The slot of a power, by repeated squaring."""
        if exponent == 0:
            return self._constant(ONE)
        if exponent < 0:
            reciprocal = self._step("/", self._constant(ONE), base)
            return self._whole_power(reciprocal, -exponent)
        if exponent == 1:
            return base
        root = self._whole_power(base, exponent // 2)
        square = self._step("*", root, root)
        return self._step("*", square, base) if exponent % 2 else square

    def _step(self, op: str, left: int, right: int = _NO_SLOT) -> int:
        """The slot of this operation on these slots, which is added if it is new."""
        if (op, left, right) in self._slot_of:
            return self._slot_of[op, left, right]
        target = len(self._slots)
        self._slot_of[op, left, right] = target
        self._slots.append(None)
        self._steps.append((target, op, left, right))
        if left in self._varying or right in self._varying:
            self._varying.add(target)
        if op in ("*", "/", "neg"):
            self._factors[target] = (left, right) if op == "*" else (left,)
        if op == "**":
            self._bases.add(left)
        elif op == "/":
            self._forbid_zero(right)
        elif op == "log":
            self._forbid_zero(left)
        return target

    def _forbid_zero(self, slot: int) -> None:
        """Add a slot to ``nonzero``, and with it all its factors."""
        pending = [slot]
        while pending:
            slot = pending.pop()
            if slot not in self.nonzero:
                self.nonzero.add(slot)
                pending.extend(self._factors.get(slot, ()))


def _ball(literal: str, value: float) -> arb:
    """A ball that holds both the decimal as written and the double that a program reads."""
    if value != 0:
        return arb(literal).union(arb(value))
    # It is zero, or too small for a double, with an exponent that may be too long to read quickly.
    mantissa, _, _ = literal.partition("e")
    is_zero = not mantissa.strip("-0.")
    return arb(0, 0 if is_zero else math.ulp(0.0))


def _divide(u: Series, v: Series) -> Series:
    size = abs(v[0])
    if not size > _SMALLEST:
        if size.is_zero():
            raise NotEnclosed("a divisor is zero")
        raise NotEnclosed(_UNDERFLOW if size < _SMALLEST else "")
    return u / v


def _log(u: Series) -> Series:
    if not u[0] > _SMALLEST:
        if u[0] <= 0:
            raise NotEnclosed("a logarithm's argument is not positive")
        raise NotEnclosed(_UNDERFLOW if u[0] < _SMALLEST else "")
    return u.log()


def _exp(u: Series) -> Series:
    if not u[0] < _EXP_OVERFLOWS:
        raise NotEnclosed(_OVERFLOW if u[0] > _EXP_OVERFLOWS else "")
    return u.exp()


def _power(u: Series, v: Series, v_is_constant: bool, at_ends: Sequence[arb]) -> Series:
    """u**v. Over an interval, ``at_ends`` has the values of u at its ends, where they are known."""
    base = u[0]
    exponent = v[0]
    if base > 0:
        return _exp(v * (u.log() if exponent > 0 else _log(u)))
    if base < 0 and not exponent.contains_integer():
        raise NotEnclosed("a negative number has a root or a fractional power taken")
    if base.is_zero() and exponent < 0:
        raise NotEnclosed("zero is raised to a negative power")
    # No ball ends exactly at zero, so a base that does is shown not to cross it by being monotone.
    monotone = len(at_ends) == 2 and (u[1] > 0 or u[1] < 0)
    never_negative = base >= 0 or (monotone and all(end >= 0 for end in at_ends))
    if v_is_constant and exponent > 0 and never_negative:
        return _power_from_zero(u, exponent)
    raise NotEnclosed


def _power_from_zero(u: Series, p: arb) -> Series:
    """u**p for u in [0, top], by the binomial series. Only derivatives below order p exist."""
    top = u[0].upper()
    shift = arb_series([0, *(u[k] for k in range(1, _TERMS))], prec=_TERMS)
    orders = []
    for k in range(_TERMS):
        if not u[k].is_finite():
            break
        if p > k:
            orders.append(k)
    total = arb_series([], prec=_TERMS)
    term = arb_series([1], prec=_TERMS)
    for k in orders:
        if not top.is_zero():
            total += term * arb(0).union(top ** (p - k))
        term = term * shift * ((p - k) / (k + 1))
    if total.prec < _TERMS:
        raise NotEnclosed
    return arb_series([total[k] if k in orders else arb.nan() for k in range(_TERMS)], prec=_TERMS)


# exp and log have rules of their own here, which say how they fail.
_UNARY: dict[str, Any] = {name: row.enclosure for name, row in ROWS.items()}
_UNARY |= {"neg": operator.neg, "exp": _exp, "log": _log}
_BINARY: dict[str, Callable[[Series, Series], Series]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divide,
}
