"""A family's form as formulas and as numbers. Its words are those of ``monotone``."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from pcsr._algebra import NUMPY, Evaluator, Node, constant, fold, formula, substitute
from pcsr._display.text import significant
from pcsr._soil.units import OVEN_DRY_CM
from pcsr._types import Array
from pcsr_lab.families.monotone import BINARY, PARAMETERS, RATIO, TO_ZERO, Word

NAMES = ("theta_s", "h1", *PARAMETERS[1:])
WET = 1e-4
"""In cm. It is added to each suction, so that even a low power of it is level at saturation."""
SCALE_UNIT = 100.0
"""As a number in the form, h1 is in this many cm."""
_LARGEST = 1e150  # A larger power would leave its derivatives no room.
# The shares of f that must lie between its ends, to give a curve and to leave room for its proof.
_LEAST_DROP = 1e-6
_FITTED_DROP = 1e-4
_FORMULAS = {
    "+": "x + z",
    "*": "x*z",
    "/": "x/z",
    "^": "x**z",
    "log(1+x)": "log(1 + x)",
    "exp(-x)": "exp(-x)",
    "1+x": "1 + x",
    "1/(1+x)": "1/(1 + x)",
    "x/(1+x)": "x/(1 + x)",
}
_TIDIER: dict[tuple[Word, ...], list[Word]] = {
    ("1/(1+x)", "/"): ["1+x", "*"],
    ("1/(1+x)", "*"): ["1+x", "/"],
    (1.0, "+"): ["1+x"],
    **{(1.0, word): [] for word in "*/^"},
}


def steps(form: Sequence[Word], per_cm: float = 1.0) -> dict[str, Node]:
    """The formulas that lead from h to f. A large part that is used twice gets a name."""
    wet, unit = significant((WET * per_cm, SCALE_UNIT * per_cm), 12)
    found = {"u": formula(RATIO) if RATIO in form else formula("(h + wet)/h1", wet=wet)}
    stack: list[Node] = []
    for word in form:
        if word in _FORMULAS:
            z = stack.pop()
            x = stack.pop() if word in BINARY else z
            if word == "x/(1+x)" and x.size > 3:
                found[name := f"v{len(found)}"] = x
                x = formula(name)
            if word == "*" and not z.args and z.name != "u":
                x, z = z, x
            stack.append(fold(formula(_FORMULAS[word], x=x, z=z), _flattened))
        elif word == "scale":
            stack.append(formula("h1/unit", unit=unit))
        elif word == RATIO:
            stack.append(formula("u"))
        elif word != TO_ZERO:
            stack.append(formula(word) if isinstance(word, str) else constant(word))
    return found | {"f": stack[0]}


def _flattened(node: Node, *args: Node) -> Node:
    """The node with no brackets that a person would leave out."""
    match node.op, args:
        case ("+", (a, Node("+" as op, (b, c)))) | ("*", (a, Node("*" | "/" as op, (b, c)))):
            return Node(op, (_flattened(node, a, b), c))
        case "+", (Node("const") as a, Node("const") as b):
            return constant(a.value + b.value)
        case "neg", (Node("*" | "/" as op, (a, b)),):
            return Node(op, (_flattened(node, a), b))
    return formula(f"x {node.op} z", x=args[0], z=args[1]) if args[1:] else replace(node, args=args)


def _power(base: Array, exponent: Array) -> Array:
    value = np.power(base, exponent)
    return np.where(value < _LARGEST, value, np.nan)


@lru_cache(maxsize=64)
def _evaluator(form: tuple[Word, ...], guarded: bool) -> Evaluator:
    known: dict[str, Node] = {}
    for name, tree in steps(form).items():
        known[name] = substitute(tree, **known)
    return Evaluator(known["f"], rules=NUMPY | {"**": _power} if guarded else NUMPY)


def raw(form: Sequence[Word], logs: Array, head: Array, guarded: bool = True) -> Array:
    """f at these heads in cm, for each row of the logarithms of h1, a, b, ...

    If ``guarded``, it is NaN well before it would overflow.
    """
    values = np.moveaxis(np.exp(logs)[..., None], -2, 0)
    return _evaluator(tuple(form), guarded)(h=head, **dict(zip(NAMES[1:], values, strict=False)))[0]


def saturation(form: Sequence[Word], logs: Array, head: Array, guarded: bool = True) -> Array:
    """The same, scaled to start at 1. NaN where rounding would be all that is left."""
    ends = np.broadcast_to([0, OVEN_DRY_CM], (*head.shape[:-1], 2))
    f = raw(form, logs, np.concatenate([ends, np.minimum(head, OVEN_DRY_CM)], axis=-1), guarded)
    start = f[..., :1]
    end = f[..., 1:2] * (form[-1] == TO_ZERO)
    least = (_FITTED_DROP if guarded else _LEAST_DROP) * (start + end)
    with np.errstate(all="ignore"):
        return (f[..., 2:] - end) / np.where(abs(start - end) > least, start - end, np.nan)


def tidied(form: Sequence[Word]) -> tuple[Word, ...]:
    """The same function, written as a person would."""
    found: list[Word] = []
    for word in form:
        found.append(word)
        found[-2:] = _TIDIER.get(tuple(found[-2:]), found[-2:])
        if found[-3::2] == ["exp(-x)", "^"]:
            found[-3:] = found[-2], "*", "exp(-x)"
    return tuple(found)


def with_digits(form: Sequence[Word], digits: int) -> tuple[Word, ...]:
    """The form with its constants rounded, and tidied."""
    return tidied([w if isinstance(w, str) else float(f"{w:.{digits}g}") for w in form])


def python(form: Sequence[Word]) -> list[str]:
    """The statements that lead from h to f."""
    return [f"{name} = {tree}" for name, tree in steps(form).items()]


def scaled(form: Sequence[Word], f: str, start: str, end: str) -> str:
    """Saturation, given the texts of f and of its values at zero suction and at oven dryness."""
    if form[-1] == TO_ZERO:
        return f"({f} - {end})/({start} - {end})"
    return f"{f}/{start}"
