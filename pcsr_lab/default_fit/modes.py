"""A fitted curve's pore-size distribution: its modes, and how clearly the points show them."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pcsr._soil.units import LOG_OVEN_DRY_CM
from pcsr._types import Array
from pcsr_lab.default_fit import priors

_SPACING = 0.04  # of the grid, in x
_WET_MARGIN = 4  # The grid starts this far in x before anything drains,
_LOWEST_X = -40  # or else here.
_FLAT = 1e-5  # The certificate's floor on curvature, in x, for a mapping of usual width.
_CLEAR_MODE = 0.15  # The odds of a mode are the share of the water above its dip, over this.
_MOST_ODDS = 0.7  # Other things being equal, fewer modes are likelier.
_LEAST_ODDS = 1e-9


class PoreSizes(NamedTuple):
    """The water that drains in each step of an even grid of x."""

    x: Array
    falls: Array
    """The fall in y from each x to the next."""
    turns: NDArray[np.intp]
    """The steps at which that has a peak and a dip in turn, starting and ending with a peak."""

    @property
    def peaks(self) -> Array:
        """The x of each mode. A curve that steepens until it is dry has one there."""
        return self.x[self.turns[::2]]

    def log_odds_of_dips(self, wettest: float, driest: float) -> Iterator[float]:
        """For each dip between two modes, how well the points between these x bear it out.

        The odds go as the measured water that the lesser of the two peaks holds above the dip.
        """
        measured_falls = self.falls * (wettest < self.x[1:]) * (self.x[:-1] < driest)
        dips = self.turns[1::2]
        for dip, sides in zip(dips, pairwise(np.split(measured_falls, dips)), strict=True):
            above_dip = min((side - self.falls[dip]).clip(0).sum() for side in sides)
            odds = (above_dip - priors.LEAST_SCATTER) / _CLEAR_MODE
            yield math.log(min(max(odds, _LEAST_ODDS), _MOST_ODDS))


def pore_sizes(curve: Callable[[Array], Array], wettest: float) -> PoreSizes:
    """The distribution of a curve of y against x, from before this x to oven dryness."""
    first = max(wettest - _WET_MARGIN, _LOWEST_X)
    x = np.arange(LOG_OVEN_DRY_CM, first, -_SPACING)[::-1]
    falls = -np.diff(curve(x))
    # The distribution is taken to rise into the grid and to fall out of it.
    growth = np.concatenate([[1], np.diff(falls) / _SPACING**2, [-1]])
    sloping = np.flatnonzero(np.abs(growth) > _FLAT)
    changes_sign = np.diff(np.sign(growth[sloping])) != 0
    return PoreSizes(x, falls, sloping[:-1][changes_sign])
