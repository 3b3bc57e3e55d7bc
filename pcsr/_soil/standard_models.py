"""The standard retention models: a shape each, and where to look for its exponents.

They are fitted in ``z``, the logarithm of suction over the model's own scale of suction, and in the
logarithms of their exponents, which keeps those in range.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from pcsr._algebra import SOFTPLUS, Evaluator, Node, derivative, fold, formula, substitute
from pcsr._soil import shapes
from pcsr._types import Array, Interval


@dataclass(frozen=True, eq=False)
class StandardModel:
    """A shape, and how it is fitted. Each of its exponents is ``base`` plus a positive excess."""

    shape: shapes.Shape
    describe: Callable[..., dict[str, float]]
    """Gives the parameters by their usual names, from the scale of suction and each excess."""
    limits: Sequence[Interval]
    """The range of each excess."""
    guesses: Sequence[tuple[float, ...]]
    """The excesses that a fit starts from."""
    base: float = 0.0

    def value(self, z: Array, *log_excesses: Array) -> Array:
        """The effective saturation."""
        value_alone, _ = _evaluators(self.shape, self.base)
        return value_alone(_z=z, **self._by_name(log_excesses))[0]

    def evaluate(self, z: Array, *log_excesses: Array) -> list[Array]:
        """The effective saturation, and its derivatives by ``z`` and by each log excess.

        At a corner of the shape, a derivative counts as 0.
        """
        _, with_slopes = _evaluators(self.shape, self.base)
        value, *slopes = with_slopes(_z=z, **self._by_name(log_excesses))
        return [value, *(np.where(np.isfinite(slope), slope, 0) for slope in slopes)]

    def _by_name(self, log_excesses: Sequence[Array]) -> dict[str, Array]:
        return dict(zip(self.shape.ranges, log_excesses, strict=True))


@cache
def _evaluators(shape: shapes.Shape, base: float) -> tuple[Evaluator, Evaluator]:
    """One for the shape alone, and one for the shape and its derivatives."""
    exponents = {name: formula(f"base + exp({name})", base=base) for name in shape.ranges}
    tree = substitute(fold(shape._in_z, _without_overflow), **exponents)
    slopes = (derivative(tree, name) for name in ("_z", *exponents))
    return Evaluator(tree), Evaluator(tree, *slopes)


def _without_overflow(node: Node, *args: Node) -> Node:
    """One step of a rewrite that keeps a shape finite at any suction.

    ``(a + b)**p`` becomes ``exp(p*log(a + b))``, and ``log(c + exp(t))`` becomes
    ``log(c) + softplus(t - log(c))``.
    """
    match node.op, args:
        case "**", (Node("+") as base, power):
            log_base = _without_overflow(formula("log(x)"), base)
            return formula("exp(p*x)", p=power, x=log_base)
        case "log", (Node("+", (Node("const", value=c), Node("exp", (t,)))),):
            shifted = formula("t - c", t=t, c=math.log(c))
            return formula("c + x", c=math.log(c), x=Node(SOFTPLUS, (shifted,)))
    return Node(node.op, args) if args else node


VAN_GENUCHTEN = StandardModel(
    shapes.VAN_GENUCHTEN,
    describe=lambda scale, excess: {"alpha": 1 / scale, "n": 1 + excess},
    limits=[(1e-3, 100)],
    guesses=[(0.25,), (1,), (4,)],
    base=1,
)
BROOKS_COREY = StandardModel(
    shapes.BROOKS_COREY,
    describe=lambda scale, index: {"s_b": scale, "lambda": index},
    limits=[(1e-3, 100)],
    guesses=[(0.2,), (2,)],
)
KOSUGI = StandardModel(
    shapes.KOSUGI,
    describe=lambda scale, sigma: {"s_m": scale, "sigma": sigma},
    limits=[(1e-2, 50)],
    guesses=[(0.5,), (2.5,)],
)
FREDLUND_XING = StandardModel(
    shapes.FREDLUND_XING,
    describe=lambda scale, n, m: {"a": scale, "n": n, "m": m},
    limits=[(1e-2, 100), (1e-3, 100)],
    guesses=[(0.7, 2), (2, 0.7), (8, 0.2)],
)
SINGLE = VAN_GENUCHTEN, BROOKS_COREY, KOSUGI, FREDLUND_XING
"""The models of one mode."""


@cache
def no_steeper_than(n: int) -> StandardModel:
    """Van Genuchten's model, with a limit on n."""
    return replace(VAN_GENUCHTEN, limits=[(1e-3, min(n - 1, 100))])
