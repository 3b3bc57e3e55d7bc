"""Bounds on an expression or its derivative over the cells into which a box is cut.

Cells are an array whose axes are the variable, the end (lower, upper) and the cell.
"""

from typing import NamedTuple

import numpy as np

from pcsr._algebra import Evaluator, Node, derivative
from pcsr._proof.intervals import RULES, around, is_finite, nan_unless
from pcsr._types import Array, Ranges

WORK = 120_000_000
"""For one claim: the cells that it encloses, times the steps of its formulas."""
_CELLS_AT_ONCE = 4096  # This bounds the memory.
_CALL_IN_CELLS = 400  # A call costs as much as this many cells.
_LEAST_STEPS = 100
_HUGE = 1e300


class CellBounds(NamedTuple):
    """Intervals that hold a quantity, with a column for each cell; NaN where nothing is known."""

    whole: Array
    """The quantity over the whole cell."""
    centre: Array
    """The quantity at the cell's centre."""
    slope: Array
    """Its slope by the first variable, over the whole cell."""
    loosest: np.ndarray
    """The index of the variable whose halving would tighten the bounds most."""


class Enclosure:
    """Bounds a formula's derivative of some ``order``, by the first variable of the box.

    It keeps account of how much of its ``work`` is left.
    """

    def __init__(self, tree: Node, order: int, box: Ranges, work: float) -> None:
        self.box = box
        self._widths = np.diff(as_cell(box)[..., 0])
        quantity = tree
        for _ in range(order):
            quantity = derivative(quantity, next(iter(box)), exactly=True)
        gradient = (derivative(quantity, name, exactly=True) for name in box)
        self._over_cells = Evaluator(tree, quantity, *gradient, rules=RULES)
        self._at_points = Evaluator(quantity, rules=RULES)
        self._cells_left = work / max(len(self._over_cells), _LEAST_STEPS)

    def affords(self, count: int) -> bool:
        """Charge for a round with this many cells, and say whether there was enough left."""
        self._cells_left -= count + _CALL_IN_CELLS
        return self._cells_left > 0

    def __call__(self, cells: Array) -> CellBounds:
        """The bounds on these cells."""
        batches = np.array_split(cells, cells.shape[-1] // _CELLS_AT_ONCE + 1, axis=-1)
        bounds = [self._bounds(batch) for batch in batches]
        return CellBounds(*(np.hstack(field) for field in zip(*bounds, strict=True)))

    @np.errstate(all="ignore")
    def _bounds(self, cells: Array) -> CellBounds:
        """The tighter of what plain interval arithmetic and the mean value theorem give."""
        centres = middles(cells)[:, None]
        at_centres = self._at_points(**dict(zip(self.box, centres.repeat(2, axis=1), strict=True)))
        over_cells = self._over_cells(**dict(zip(self.box, cells, strict=True)))
        # A constant has a single column, so all are broadcast to the shape of one variable's ends.
        centre, value, plain, *gradient, _ = np.broadcast_arrays(*at_centres, *over_cells, cells[0])

        radii = np.abs(cells - centres).max(axis=1)
        changes = np.abs(gradient).max(axis=1) * radii
        low, high = around(centre, changes.sum(axis=0))
        tightest = np.array([np.fmax(plain[0], low), np.fmin(plain[1], high)])

        defined = is_finite(value) & is_finite(plain)

        # Where a change has no bound, the side that has been cut least goes first. So it does
        # where the formula may be undefined, though nothing in the quantity shows why.
        unbounded = ~np.isfinite(changes)
        unbounded |= ~defined & ~unbounded.any(axis=0)
        shares = np.nan_to_num(radii / self._widths)
        loosest = np.where(unbounded, _HUGE * shares, changes).argmax(axis=0)

        def where_known(interval: Array) -> Array:
            return nan_unless(defined & is_finite(interval), interval)

        slope = where_known(gradient[0])
        return CellBounds(where_known(tightest), where_known(centre), slope, loosest)


def as_cell(box: Ranges) -> Array:
    """The whole box as a single cell."""
    return np.array(list(box.values()))[..., None]


def middles(cells: Array) -> Array:
    """The cells' centres, with a row for each variable."""
    return cells[:, 0] + (cells[:, 1] - cells[:, 0]) / 2


def halves(cells: Array, axes: np.ndarray) -> Array:
    """Cut each cell along its variable in ``axes``. All the lower halves come first."""
    each = np.arange(cells.shape[-1])
    cuts = middles(cells)[axes, each]
    lower = cells.copy()
    lower[axes, 1, each] = cuts
    upper = cells.copy()
    upper[axes, 0, each] = cuts
    return np.dstack([lower, upper])
