"""An expression's derivative as another expression, which shares the original's subtrees."""

from typing import Any

from pcsr._algebra.expression import Node, fold
from pcsr._algebra.operators import ROWS
from pcsr._algebra.rewriting import ONE, ZERO, formula

_LARGEST_WHOLE = 2**20
# Each operator's slope, in its operands x and z, their slopes dx and dz, and its result y.
_SLOPES = {
    "neg": "-dx",
    "+": "dx + dz",
    "-": "dx - dz",
    "*": "dx*z + x*dz",
    "/": "(dx - y*dz)/z",
    "**": "y*(dz*log(x) + z*(dx/x))",
} | {name: row.slope for name, row in ROWS.items()}


def is_whole(value: Any) -> Any:
    """Whether it is a whole number, and small enough for exact arithmetic."""
    return (value % 1 == 0) & (abs(value) <= _LARGEST_WHOLE)


def derivative(tree: Node, by: str = "s", exactly: bool = False) -> Node:
    """The derivative by one variable, without the terms that are plainly zero.

    ``exactly`` is for proofs: no exponent is rounded, and any power's base may reach zero.
    """
    return total_derivative(tree, {by: ONE}, exactly)


def total_derivative(tree: Node, slopes: dict[str, Node], exactly: bool = False) -> Node:
    """The slope of the tree by the chain rule, given the slopes of the variables that change."""

    def visit(node: Node, dx: Node = ZERO, dz: Node = ZERO) -> Node:
        if not node.args:
            return slopes.get(node.name, ZERO) if node.op == "var" else ZERO
        x = node.args[0]
        z = node.args[-1]
        if node.op == "**" and exactly and not (z.op == "const" and is_whole(z.value)):
            return formula("z*x**(z - 1)*dx + y*log(x)*dz", x=x, z=z, dx=dx, dz=dz, y=node)
        if node.op == "**" and z.op == "const":  # This holds for any sign of x.
            return formula("z*x**lowered*dx", x=x, z=z, dx=dx, lowered=z.value - 1)
        return formula(_SLOPES[node.op], x=x, z=z, dx=dx, dz=dz, y=node)

    return fold(tree, visit)
