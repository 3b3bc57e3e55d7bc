"""Expressions in other languages' syntax, evaluated in the tree's own order."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from pcsr._algebra.evaluation import Step, distinct
from pcsr._algebra.expression import Node
from pcsr._algebra.operators import FUNCTIONS, SOFTPLUS
from pcsr._errors import InputError

_LEVELS = {"+": 1, "-": 1, "*": 2, "/": 2}
_ATOM = 3
_MAX_CHARACTERS = 1_000_000
_INTEGER_LIMIT = 2**31


class _Code(NamedTuple):
    """A subtree as text, and how tightly that binds."""

    text: str
    level: int = _ATOM

    def bracketed(self, unless_at_least: int) -> str:
        return self.text if self.level >= unless_at_least else f"({self.text})"


@dataclass(frozen=True)
class Syntax:
    """How a language writes a number, a function's name and a power (a format of two fields)."""

    number: Callable[[float], str] = repr
    column: str = ""
    """The field of ``operators.Function`` that has its names for the functions, if not C's."""
    others: Callable[[str], str] = str
    """Its names for min, max, abs and if."""
    power: str = "pow({}, {})"
    integer_powers: bool = False
    """Write whole exponents as integers: Fortran takes no other for a negative base."""
    space: str = " "

    def function(self, name: str) -> str:
        """The language's name for a function."""
        if name in FUNCTIONS:
            return getattr(FUNCTIONS[name], self.column, name)
        return self.others(name)

    def clipped(self, text: str, low: str, high: str) -> str:
        """Code that holds the value of ``text`` between those of ``low`` and ``high``."""
        above = f"{self.function('max')}({text},{self.space}{low})"
        return f"{self.function('min')}({above},{self.space}{high})"


def statements(
    node: Node,
    syntax: Syntax,
    variables: Mapping[str, str],
    name: Callable[[int], str] | None = "t{}".format,
    length: int = 70,
    known: Mapping[str, Node] | None = None,
) -> tuple[list[tuple[str, str]], str]:
    """Assignments (name, text), and the expression in terms of them.

    A variable keeps its name unless ``variables`` has another, and a ``known`` subtree is written
    as its key. Whatever is used twice or would be longer than ``length`` is assigned to
    ``name(1)``, ..., unless it is under a hundredth of that. With no ``name``, nothing is.
    """
    known = known or {}
    steps, (root, *known_places) = distinct(node, *known.values())
    keys = dict(zip(known_places, known, strict=True))
    uses = Counter(operand for _, operands, _ in steps for operand in operands)
    # A softplus writes its operand twice.
    uses.update(operands[0] for op, operands, _ in steps if op == SOFTPLUS)
    assignments: list[tuple[str, str]] = []
    codes: list[_Code] = []

    def assign(place: int) -> None:
        _, operands, _ = steps[place]
        text = codes[place].text
        if name is not None and operands and len(text) > length // 100:
            temporary = name(len(assignments) + 1)
            assignments.append((temporary, text))
            codes[place] = _Code(temporary)

    for place, (op, operands, leaf) in enumerate(steps):
        if place in keys:
            codes.append(_Code(keys[place]))
        elif op == "var":
            codes.append(_Code(variables.get(leaf, leaf)))
        elif op == "const":
            text = syntax.number(float(leaf))
            codes.append(_Code(f"({text})" if math.copysign(1, leaf) < 0 else text))
        else:
            for longest in sorted(operands, key=lambda operand: -len(codes[operand].text)):
                if sum(len(codes[operand].text) for operand in operands) > length:
                    assign(longest)
            parts = [codes[operand] for operand in operands]
            if op == "**" and syntax.integer_powers:
                parts[1] = _as_integer(steps[operands[1]]) or parts[1]
            codes.append(_combine(op, parts, syntax))
            if len(codes[-1].text) > _MAX_CHARACTERS:
                raise InputError("the equation is too long to write as a single formula")
            if uses[place] > 1:
                assign(place)
    return assignments, codes[root].text


def _as_integer(step: Step) -> _Code | None:
    """The step as an integer, if it is a whole constant that fits in one."""
    op, _, value = step
    if op == "const" and value % 1 == 0 and abs(value) < _INTEGER_LIMIT:
        return _Code(str(int(value)))
    return None


def _combine(op: str, parts: list[_Code], syntax: Syntax) -> _Code:
    """The code of an operator, from that of its operands."""
    first = parts[0]
    if op == "neg":  # Languages disagree on how tightly a sign binds, so it is always bracketed.
        return _Code(f"(-{first.bracketed(_ATOM)})")
    if op == "**":
        return _Code(syntax.power.format(first.text, parts[1].text))
    if op == SOFTPLUS:  # As max(x, 0) + log(1 + exp(-abs(x))), which cannot overflow.
        most, log, exp, size = map(syntax.function, ("max", "log", "exp", "abs"))
        ramp = f"{most}({first.text},{syntax.space}{syntax.number(0.0)})"
        rounding_off = f"{log}({syntax.number(1.0)}+{exp}(-{size}({first.text})))"
        return _Code(f"{ramp}+{rounding_off}", _LEVELS["+"])
    if op not in _LEVELS:
        return _Code(f"{syntax.function(op)}({first.text})")
    level = _LEVELS[op]
    left = first.bracketed(level)
    right = parts[1].bracketed(level + 1)
    return _Code(f"{left}{syntax.space}{op}{syntax.space}{right}", level)
