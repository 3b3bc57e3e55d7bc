"""The number of modes, bracketed from bounds on the curvature. Both provers count with this.

A mode is a turn of the curvature from negative to positive. Adding a sign to a sequence never
lowers its count of turns. So the signs that the curvature certainly has give a lower bound, and
all the signs that it may have give an upper bound.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pcsr._proof.pieces import Range
from pcsr._types import Array
from pcsr.constraints import _CURVATURE_FLOOR


class Count(NamedTuple):
    """Bounds on the number of modes: of one curve, or as arrays, of each of several."""

    fewest: Any
    most: Any

    def excludes(self, claimed: int) -> Any:
        """Whether the number is certainly not the claimed one."""
        return (self.fewest > claimed) | (self.most < claimed)

    def in_words(self, claimed: int) -> str:
        """The bound that excludes the claimed number, for one curve."""
        return f"at least {self.fewest:g}" if self.fewest > claimed else f"at most {self.most:g}"


class Signs:
    """The signs of the curvature on the parts into which one or more curves are cut.

    ``certain`` and ``possible`` have a row of flags for the negative sign and a row for the
    positive, with a column for each part. A curvature within ``floor`` of zero has neither.

    ``trend`` is 1 where the curvature certainly rises, -1 where it certainly falls, and otherwise
    0. ``curves`` numbers the curve of each part. ``runs`` numbers the parts from left to right,
    curve after curve, and neighbours with one trend may share a number.
    """

    def __init__(
        self,
        curvature: Array,
        floor: float,
        trend: np.ndarray,
        runs: np.ndarray,
        curves: np.ndarray,
    ) -> None:
        low, high = curvature
        self.certain = np.array([high < -floor, low > floor])
        self.possible = ~np.array([low > -floor, high < floor])  # A bound of NaN allows its sign.
        self.may_alternate = self.possible.all(axis=0) & (trend == 0)
        self._trend = trend
        self._runs = runs
        self._curves = curves

    @classmethod
    def on_curve(cls, curvatures: Sequence[Range], its_slopes: Sequence[Range] = ()) -> "Signs":
        """On the points or the pieces of one mapped curve, from left to right."""
        zeros = np.zeros(len(curvatures), int)
        trend = _trend(_ends(its_slopes)) if its_slopes else zeros
        return cls(_ends(curvatures), _CURVATURE_FLOOR, trend, np.arange(len(zeros)), zeros)

    @classmethod
    def on_slabs(
        cls, curvature: Array, its_slope: Array, floor: float, slabs: np.ndarray, starts: Array
    ) -> "Signs":
        """On cells in any order, given the slab of each, and where along it the cell starts."""
        trend = _trend(its_slope)
        order = np.lexsort((starts, slabs))
        new_trend = np.diff(trend[order], prepend=0) != 0
        new_slab = np.diff(slabs[order], prepend=0) != 0
        runs = np.empty_like(order)
        runs[order] = np.cumsum(new_trend | new_slab | (trend[order] == 0))
        return cls(curvature, floor, trend, runs, slabs)

    def fewest(self) -> Array:
        """A lower bound on each curve's modes."""
        return self._count(self.certain)

    def most(self) -> Array:
        """An upper bound on each curve's modes, which is infinite if its signs may alternate."""
        countless = np.bincount(self._curves, self.may_alternate) > 0
        return np.where(countless, np.inf, self._count(self.possible))

    def turns(self, flags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The part before each turn from negative to positive in these signs, and the part after.

        Along a run in which the curvature rises, all the negative signs come first; and last, if
        it falls.
        """
        positive, parts = np.nonzero(flags)
        order = np.lexsort((positive * self._trend[parts], self._runs[parts]))
        positive = positive[order]
        before = parts[order[:-1]]
        after = parts[order[1:]]
        is_turn = (positive[:-1] < positive[1:]) & (self._curves[before] == self._curves[after])
        return before[is_turn], after[is_turn]

    def _count(self, flags: np.ndarray) -> Any:
        _, after = self.turns(flags)
        return np.bincount(self._curves[after], minlength=self._curves.max() + 1)


def _trend(slope: Array) -> np.ndarray:
    low, high = slope
    return (low > 0).astype(int) - (high < 0)


def _ends(ranges: Sequence[Range]) -> Array:
    """A row of the lower ends, and a row of the upper."""
    return np.array([[each.low for each in ranges], [each.high for each in ranges]])
