"""An expression's value and exact first two derivatives, in plain NumPy."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from pcsr._algebra.calculus import total_derivative
from pcsr._algebra.evaluation import Evaluator
from pcsr._algebra.expression import Defined, Node, parse, read
from pcsr._algebra.rewriting import expanded, formula
from pcsr._types import Array, Jet

_NAMES = "x", "dx", "ddx", "z", "dz", "ddz"  # the jets of one operand, and of another


def jet(expression: str | Node, s: ArrayLike, /, **held: Array) -> Jet:
    """Value, slope and curvature at ``s``; NaN wherever any step overflows or is undefined.

    The derivatives are by the variable that is not ``held``.
    """
    points = np.asarray(s, dtype=float)
    zero = np.zeros_like(points)

    def jet_of(node: Node) -> Jet:
        if node.op == "const":
            return zero + node.value, zero, zero
        if node.op == "var":
            if node.name in held:
                return held[node.name], zero, zero
            return points, zero + 1, zero
        if isinstance(node.op, Defined):
            return jet_of(expanded(node))
        exponent = node.args[1] if node.op == "**" else None
        if exponent is not None and exponent.op != "const":
            return jet_of(formula("exp(z*log(x))", x=node.args[0], z=exponent))
        operands = [row for child in node.args for row in jet_of(child)]
        rule = _chain_rule(node.op, len(node.args), exponent)
        value, slope, curvature = rule(**dict(zip(_NAMES, operands, strict=False)))
        # This is NaN where the result or the first operand is not finite, and otherwise 0.
        # Without it, exp(-inf) = 0 would hide an overflow further down the tree.
        poison = (value - value) + (operands[0] - operands[0])
        return value + poison, slope + poison, curvature + poison

    with np.errstate(all="ignore"):
        return jet_of(parse(expression))


@lru_cache(maxsize=256)
def _chain_rule(op: str, arity: int, exponent: Node | None) -> Evaluator:
    """An operator's jet from those of its operands. A power's exponent is a constant."""
    x, dx, ddx, z, dz, ddz = map(read, _NAMES)
    second = z if exponent is None else exponent
    value = Node(op, (x,) if arity == 1 else (x, second))
    slope = total_derivative(value, {"x": dx, "z": dz})
    curvature = total_derivative(slope, {"x": dx, "z": dz, "dx": ddx, "dz": ddz})
    return Evaluator(value, slope, curvature)
