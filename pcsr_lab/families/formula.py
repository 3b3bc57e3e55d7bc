"""A family's form, written as formulas and evaluated. ``monotone`` defines a form's words.

A form gives a function f of the head h. The saturation is f, scaled to start at 1.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pcsr._algebra import Evaluator, Node, constant, fold, formula, substitute
from pcsr._display.text import significant
from pcsr._soil.units import OVEN_DRY_CM
from pcsr._types import Array
from pcsr_lab.families.monotone import BINARY, PARAMETERS, RATIO, TO_ZERO, Word

NAMES = ("theta_s", "h1", *PARAMETERS[1:])
"""A soil's parameters, in order. A family has the first two or more."""
WET_CM = 1e-4
"""``u`` adds this to each head, so that even a low power of it is level at saturation."""
_SCALE_UNIT_CM = 100.0  # The word "scale" is h1 in this unit.
_ROUNDING_DROP = 1e-6  # If f changes by a smaller share from wet to dry, rounding decides it.
_LARGEST_REPEATED = 3  # A part with more nodes is given a name, rather than written twice.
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
    (1.0, "*"): [],
    (1.0, "/"): [],
    (1.0, "^"): [],
}


def steps(form: Sequence[Word], per_cm: float = 1.0) -> dict[str, Node]:
    """The named formulas that lead from h to f, in a unit of which ``per_cm`` make a cm."""
    wet, unit = significant((WET_CM * per_cm, _SCALE_UNIT_CM * per_cm), 12)
    named = {"u": formula(RATIO) if RATIO in form else formula("(h + wet)/h1", wet=wet)}
    stack: list[Node] = []
    for word in form:
        if word in _FORMULAS:
            z = stack.pop()
            x = stack.pop() if word in BINARY else z
            if word == "x/(1+x)" and x.size > _LARGEST_REPEATED:
                name = f"v{len(named)}"
                named[name] = x
                x = formula(name)
            if word == "*" and not z.args and z.name != "u":  # A coefficient is written first.
                x, z = z, x
            stack.append(fold(formula(_FORMULAS[word], x=x, z=z), _flattened))
        elif word == "scale":
            stack.append(formula("h1/unit", unit=unit))
        elif word == RATIO:
            stack.append(formula("u"))
        elif word != TO_ZERO:
            stack.append(formula(word) if isinstance(word, str) else constant(word))
    return named | {"f": stack[0]}


def _flattened(node: Node, *args: Node) -> Node:
    """The node with these operands, and with no brackets that a person would leave out."""
    match node.op, args:
        case ("+", (a, Node("+" as op, (b, c)))) | ("*", (a, Node("*" | "/" as op, (b, c)))):
            return Node(op, (_flattened(node, a, b), c))
        case "+", (Node("const") as a, Node("const") as b):
            return constant(a.value + b.value)
        case "neg", (Node("*" | "/" as op, (a, b)),):
            return Node(op, (_flattened(node, a), b))
        case _, (a, b):
            return formula(f"x {node.op} z", x=a, z=b)
    return replace(node, args=args)


def python(form: Sequence[Word]) -> list[str]:
    """The same steps as Python statements, with h in cm."""
    return [f"{name} = {tree}" for name, tree in steps(form).items()]


def saturation_text(form: Sequence[Word], f: str, f_wet: str, f_dry: str) -> str:
    """The saturation's formula, from those of f and of f at zero suction and at oven dryness."""
    if form[-1] == TO_ZERO:
        return f"({f} - {f_dry})/({f_wet} - {f_dry})"
    return f"{f}/{f_wet}"


def tidied(form: Sequence[Word]) -> tuple[Word, ...]:
    """The same function, written as a person would."""
    words: list[Word] = []
    for word in form:
        words.append(word)
        last_two = tuple(words[-2:])
        if last_two in _TIDIER:
            words[-2:] = _TIDIER[last_two]
        match words[-3:]:
            case ["exp(-x)", exponent, "^"]:  # exp(-x)**a is exp(-a*x)
                words[-3:] = exponent, "*", "exp(-x)"
    return tuple(words)


def with_digits(form: Sequence[Word], digits: int) -> tuple[Word, ...]:
    """The form, tidied, with its constants rounded to this many significant digits."""
    words = [word if isinstance(word, str) else float(f"{word:.{digits}g}") for word in form]
    return tidied(words)


@lru_cache(maxsize=64)
def _evaluator(form: tuple[Word, ...]) -> Evaluator:
    trees: dict[str, Node] = {}
    for name, tree in steps(form).items():
        trees[name] = substitute(tree, **trees)
    powers = dict.fromkeys(node for node in trees["f"].walk() if node.op == "**")
    return Evaluator(trees["f"], *powers)


def evaluate(form: Sequence[Word], logs: Array, head_cm: Array) -> tuple[Array, list[Array]]:
    """f at these heads, and the value of each power within it.

    Each row of ``logs`` is one soil's logarithms of h1 in cm, a, b, ..., and gives a row of f.
    """
    columns = np.moveaxis(np.exp(logs)[..., None], -2, 0)
    parameters = dict(zip(NAMES[1:], columns, strict=False))
    f, *powers = _evaluator(tuple(form))(h=head_cm, **parameters)
    return f, powers


class Curves(NamedTuple):
    """A form's values, with a row for each soil."""

    f: Array
    f_wet: Array
    """f at zero suction."""
    f_empty: Array
    """The f that stands for no water: that at oven dryness if the form ends there, or else 0."""
    powers: list[Array]

    def saturation(self, least_drop: float) -> Array:
        """f, scaled to start at 1. A row is NaN unless its ends differ by more than this share."""
        least = least_drop * (self.f_wet + self.f_empty)
        with np.errstate(all="ignore"):
            drop = self.f_wet - self.f_empty
            return (self.f - self.f_empty) / np.where(abs(drop) > least, drop, np.nan)


def curves(form: Sequence[Word], logs: Array, head_cm: Array) -> Curves:
    """The form at these heads and at both of its ends. It is level beyond oven dryness."""
    ends_cm = np.broadcast_to([0, OVEN_DRY_CM], (*head_cm.shape[:-1], 2))
    all_cm = np.concatenate([ends_cm, np.minimum(head_cm, OVEN_DRY_CM)], axis=-1)
    f, powers = evaluate(form, logs, all_cm)
    f_dry = f[..., 1:2]
    # A soil whose f overflows at oven dryness has no curve, even if the form does not end there.
    f_empty = f_dry if form[-1] == TO_ZERO else np.where(np.isfinite(f_dry), 0.0, np.nan)
    return Curves(f[..., 2:], f[..., :1], f_empty, powers)


def saturation(form: Sequence[Word], logs: Array, head_cm: Array) -> Array:
    """The saturation at these heads. It is NaN for a soil whose f overflows or is all but level."""
    return curves(form, logs, head_cm).saturation(_ROUNDING_DROP)
