"""A sample as the search sees it: scaled, weighted, and with each point's expected scatter.

x is the natural logarithm of suction in centimetres of head. y is the water above any residual that
was given, as a share of that at the wettest point.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pcsr._numerics.pooling import Weighted
from pcsr._soil.sample import Sample
from pcsr._soil.units import LOG_OVEN_DRY_CM
from pcsr._types import Array
from pcsr_lab.default_fit import priors

_ZERO_SUCTION_X = -100.0  # stands for the logarithm of zero
_NEARLY_SATURATED_X = math.log(10)
TENSIOMETER_X = 7.05  # Beyond this, about 1,150 cm, another instrument takes over.
# Points this close in both ways say nearly the same thing.
_NEAR_X = 0.18
_NEAR_Y = 0.028
# A point's steepness is the fall of y within this distance on either side, over this fall.
_STEEP_X = 0.3
_STEEP_Y = 0.06
_MOST_WEIGHTED = 400  # More points than this are pooled before they are weighted,
_MOST_FITTED = 40  # and more than this before they are fitted.
_NO_CLAIM = 1e6  # the variance of a point that is to count for nothing


class DryPoint(NamedTuple):
    """The y that soils like this one have at an x beyond its points. It is fitted as one more."""

    x: float
    y: float
    variance: float


@dataclass(frozen=True, eq=False)
class Points:
    """The points in order of suction, and the way back from x and y to the sample's units."""

    x: Array
    y: Array
    weights: Array
    least_scatter: Array
    """The scatter in y that each point has, however smooth the record is."""
    shift: float
    """Suction in the sample's unit is ``exp(x + shift)``."""
    base: float
    scale: float
    """Water in the sample's measure is ``base + scale * y``."""
    floor: float
    """A given residual saturation that cannot be in ``base``, as full saturation is not known."""
    full: float | None
    """The y of full saturation, if it is known."""
    wettest: float
    driest: float
    """The x of the lowest positive suction, and of the highest."""
    crowded: bool
    """Whether a dense record is followed by a few readings beyond a tensiometer's range."""

    def water(self, y: Array) -> Array:
        """These y in the sample's measure of water."""
        return self.base + self.scale * y

    @cached_property
    def falling(self) -> Array:
        """The y without its rises: midway between the never-rising curves below and above it."""
        below = np.minimum.accumulate(self.y)
        above = np.maximum.accumulate(self.y[::-1])[::-1]
        return (below + above) / 2

    @cached_property
    def traits(self) -> Array:
        """What a point's scatter depends on: a row for each, and columns as in ``priors.NOISE``."""
        before = np.interp(self.x - _STEEP_X, self.x, self.falling)
        after = np.interp(self.x + _STEEP_X, self.x, self.falling)
        beyond_tensiometer = self.x > TENSIOMETER_X
        columns = {
            "scatter": np.ones_like(self.x),
            "steep": np.log1p((before - after) / _STEEP_Y),
            "zero suction": self.x == _ZERO_SUCTION_X,
            "second instrument": beyond_tensiometer & (not self.crowded),
            "after a record": beyond_tensiometer & self.crowded,
        }
        return np.column_stack([columns[name] for name in priors.NOISE])

    @cached_property
    def dry_point(self) -> DryPoint:
        """What is expected of the dry end, from how the points end."""
        x, line, signs = priors.dry_end(self.x, self.falling)
        *coefficients, spread = priors.LEARNED["dry"]
        y = min(line * (signs @ coefficients), self.falling[-1])
        if self.floor or self.base:  # A soil that is said to keep water need not dry out.
            return DryPoint(x, y, _NO_CLAIM)
        return DryPoint(x, y, (spread * line * (LOG_OVEN_DRY_CM - x)) ** 2)

    @property
    def top_spread(self) -> float:
        """A factor on how far saturation may lie from the wettest point: 1 up to 10 cm of head."""
        return 1 + 1.5 * max(self.x[0] - _NEARLY_SATURATED_X, 0) ** 2

    def where(self, drained: float) -> float:
        """The x at which this share of the measured fall has happened."""
        y = self.falling[0] - drained * (self.falling[0] - self.falling[-1])
        x = np.maximum(self.x, self.wettest - 1)  # Zero suction is brought near the other points.
        return float(np.interp(-y, -self.falling, x))


def x_of(suction: Array, shift: float) -> Array:
    """Suctions in the sample's unit as x, up to oven dryness."""
    return (np.log(suction.clip(1e-300)) - shift).clip(_ZERO_SUCTION_X, LOG_OVEN_DRY_CM)


def points_of(sample: Sample, oven_dry: float, sw_res: float | None) -> Points:
    """The points, for a soil that is dry at this suction and keeps this saturation, if any."""
    shift = math.log(oven_dry) - LOG_OVEN_DRY_CM
    every_x = x_of(sample.suction, shift)
    ends = every_x[sample.suction > 0][[0, -1]]
    wettest, driest = ends.clip(max=LOG_OVEN_DRY_CM - 0.1).tolist()

    saturated = 1.0 if sample.quantity == "saturation" else sample.saturated
    kept = sw_res or 0.0
    base = 0.0 if saturated is None else kept * saturated
    fine = Weighted(every_x, sample.water - base, sample._shares).at_most(_MOST_WEIGHTED)
    scale = max(float(fine.y.max()), 1e-3 * float(sample.water.max()))
    x = fine.x
    y = fine.y / scale

    weights = _shared_weights(x, y)
    least_scatter = priors.LEAST_SCATTER + priors.DRIFT * (1 - weights)
    crowded = _is_crowded(x, weights)
    if sample.weights is not None:
        weights = weights.mean() * fine.counts / np.median(fine.counts)
    if len(x) > _MOST_FITTED:
        x, y, weights = _pooled_along_curve(x, y, weights)
    return Points(
        x=x,
        y=y,
        weights=weights,
        least_scatter=np.interp(x, fine.x, least_scatter),
        shift=shift,
        base=base,
        scale=scale,
        floor=kept if saturated is None else 0.0,
        full=None if saturated is None else (saturated - base) / scale,
        wettest=wettest,
        driest=driest,
        crowded=crowded,
    )


def _shared_weights(x: Array, y: Array) -> Array:
    """Weights by which a run of neighbours counts as one point, so that 100 do not outvote 4."""
    squared_distances = ((x[:, None] - x) / _NEAR_X) ** 2 + ((y[:, None] - y) / _NEAR_Y) ** 2
    neighbours = np.exp(-np.minimum(squared_distances, 50)).sum(axis=1)
    return 1 / neighbours


def _is_crowded(x: Array, shared_weights: Array) -> bool:
    """Whether the points in a tensiometer's range are over twice as dense as those beyond it."""
    in_range = x <= TENSIOMETER_X
    if in_range.all() or not in_range.any():
        return False
    return bool(np.median(shared_weights[in_range]) < np.median(shared_weights[~in_range]) / 2)


def _pooled_along_curve(x: Array, y: Array, weights: Array) -> Weighted:
    """The points in few enough pools, each of which takes an equal length of the curve."""
    steps = np.hypot(np.diff(x).clip(max=1) / _NEAR_X, np.diff(y) / _NEAR_Y)
    length = np.append(0, np.cumsum(steps))
    pools = (length / length[-1] * (_MOST_FITTED - 1)).astype(int)
    return Weighted(x, y, weights).pooled(pools)
