"""Refit a printed equation's constants within their rounding.

The loss is the data and physics loss as the authors' code computes it, with the monotonicity term
averaged over all the collocation points. That makes it a sum of squares.
"""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from pcsr.expressions import Node, evaluate

Array = NDArray[np.float64]

_POINTS = np.linspace(0, 1, 100)
_STEP = 1e-4  # Of a constant's rounding interval, for central differences.
_EVALUATIONS = 60


def rounding(tree: Node) -> Array:
    """Half a unit in the last printed place of each constant."""
    literals = [Decimal(node.literal) for node in tree.walk() if node.op == "const"]
    return np.array([0.5 * 10.0 ** int(literal.as_tuple().exponent) for literal in literals])


def code_loss(tree: Node, x: Array, y: Array) -> float:
    """The loss without its mode term, as in the authors' code."""
    return float(np.sum(_residuals(tree, np.array([tree.constants]), x, y) ** 2))


def refit(tree: Node, x: Array, y: Array) -> Node:
    """A local minimum of ``code_loss``, reached from the printed constants.

    Each constant stays among the numbers that round to the printed one.
    """
    printed = np.array(tree.constants)
    unit = rounding(tree)
    count = len(printed)
    nudges = _STEP * np.vstack([np.eye(count), -np.eye(count)])

    def residuals(shifts: Array) -> Array:
        return _residuals(tree, printed + unit * shifts[None], x, y)[0]

    def jacobian(shifts: Array) -> Array:
        rows = _residuals(tree, printed + unit * (shifts + nudges), x, y)
        return (rows[:count] - rows[count:]).T / (2 * _STEP)

    with np.errstate(all="ignore"):  # A trial step that overflows is not taken.
        start = np.zeros(count)
        solution = least_squares(residuals, start, jacobian, (-1, 1), max_nfev=_EVALUATIONS)
    return tree.with_constants(printed + unit * solution.x)


def _residuals(tree: Node, constants: Array, x: Array, y: Array) -> Array:
    """One row of residuals for each row of constants."""
    s = np.tile(np.concatenate([_POINTS, x]), (len(constants), 1))
    value, slope, _ = evaluate(_with_columns(tree, iter(constants.T)), s)
    count = len(_POINTS)
    return np.hstack(
        [
            (value[:, count:] - y) / np.sqrt(len(y)),
            np.maximum(slope[:, :count], 0) / np.sqrt(count),
            value[:, [0, count - 1]] - [1, 0],
            slope[:, [0, count - 1]],
        ]
    )


def _with_columns(node: Node, columns: Iterator[Array]) -> Node:
    """The tree with a column for each constant, which ``evaluate`` broadcasts along the points."""
    if node.op == "const":
        return Node("const", value=next(columns)[:, None])  # type: ignore[arg-type]
    return Node(node.op, tuple(_with_columns(child, columns) for child in node.args))
