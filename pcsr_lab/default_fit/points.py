"""A sample as the search sees it: scaled, and pooled if it has many readings.

x is the natural logarithm of suction in centimetres of head. y is the water above any residual that
was given, as a share of that at the wettest point.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pcsr._numerics.pooling import Weighted
from pcsr._soil.sample import Sample
from pcsr._soil.units import LOG_OVEN_DRY_CM
from pcsr._types import Array
from pcsr_lab.default_fit import priors

ZERO_SUCTION_X = -100.0  # stands for the logarithm of zero
TENSIOMETER_X = 7.05  # Beyond this, about 1,150 cm, another instrument takes over.
X_PER_Y = 6.0
"""Along the curve, a fall of 1 in y is as far as this distance in x."""
_NEARLY_SATURATED_X = math.log(10)
_MOST_UNPOOLED = 40  # More readings than this are pooled,
_MOST_POOLS = 30  # into at most so many points,
_SHORTEST_POOL = 0.18  # each of which may reach at least this far along the curve.
_MOST_BINS = 400  # A very long record is first cut down to so many.
_DRY_TRUST = 0.45  # The forms overrate what they know of the dry end, so its spread is cut by this.
_LEAST_WEIGHT = 0.01  # A point of less weight, relative to the usual, sets no end of the curve.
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
    """How many readings of the usual weight each point is worth."""
    least_scatter: Array
    """The scatter in y that each point has, however much it is worth."""
    of_readings: NDArray[np.intp]
    """For each reading of the sample, the index of its point."""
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
    def sizes(self) -> NDArray[np.intp]:
        """How many readings each point stands for."""
        return np.bincount(self.of_readings, minlength=len(self.x)).clip(1)

    @cached_property
    def means(self) -> Weighted:
        """The mean at each x, of the points whose weight is not negligible."""
        return _not_negligible(Weighted(self.x, self.y, self.weights).pooled())

    @cached_property
    def falling(self) -> Array:
        """The y of the ``means``, midway between the never-rising curves below and above them."""
        below = np.minimum.accumulate(self.means.y)
        above = np.maximum.accumulate(self.means.y[::-1])[::-1]
        return (below + above) / 2

    @cached_property
    def dry_point(self) -> DryPoint:
        """What is expected of the dry end, from how the points end."""
        x, line, signs = priors.dry_end(self.means.x, self.falling)
        *coefficients, spread = priors.LEARNED["dry"]
        y = min(line * (signs @ coefficients), self.falling[-1])
        x = min(x, LOG_OVEN_DRY_CM)
        if self.floor or self.base:  # A soil that is said to keep water need not dry out.
            return DryPoint(x, y, _NO_CLAIM)
        deviation = _DRY_TRUST * spread * line * (LOG_OVEN_DRY_CM - x)
        return DryPoint(x, y, deviation**2 + priors.LEAST_SCATTER**2)

    @property
    def top_spread(self) -> float:
        """A factor on how far saturation may lie from the wettest point: 1 up to 10 cm of head."""
        return 1 + 1.5 * max(self.x[0] - _NEARLY_SATURATED_X, 0) ** 2

    def where(self, drained: float) -> float:
        """The x at which this share of the measured fall has happened."""
        y = self.falling[0] - drained * (self.falling[0] - self.falling[-1])
        x = np.maximum(self.means.x, self.wettest - 1)  # This brings zero suction near the others.
        return float(np.interp(-y, -self.falling, x))


def x_of(suction: Array, shift: float) -> Array:
    """Suctions in the sample's unit as x, up to oven dryness."""
    return (np.log(suction.clip(1e-300)) - shift).clip(ZERO_SUCTION_X, LOG_OVEN_DRY_CM)


def points_of(sample: Sample, oven_dry: float, sw_res: float | None) -> Points:
    """The points, for a soil that is dry at this suction and keeps this saturation, if any."""
    shift = math.log(oven_dry) - LOG_OVEN_DRY_CM
    every_x = x_of(sample.suction, shift)
    ends = every_x[sample.suction > 0][[0, -1]]
    wettest, driest = ends.clip(max=LOG_OVEN_DRY_CM - 0.1).tolist()

    saturated = 1.0 if sample.quantity == "saturation" else sample.saturated
    kept = sw_res or 0.0
    base = 0.0 if saturated is None else kept * saturated
    weights = sample._shares / np.median(sample._shares)
    readings = Weighted(every_x, sample.water - base, weights)
    binned = readings.at_most(_MOST_BINS)
    scale = max(float(_not_negligible(binned).y.max()), 1e-3 * float(sample.water.max()))

    if len(every_x) > _MOST_UNPOOLED:
        pool_of_bin = _pools(binned.x, binned.y / scale)
        nearest_bin = np.searchsorted((binned.x[1:] + binned.x[:-1]) / 2, every_x)
        of_readings = pool_of_bin[nearest_bin]
        suctions_in_pool = np.bincount(pool_of_bin)
        x, water, weights = binned.pooled(pool_of_bin)
    else:
        of_readings = np.arange(len(every_x))
        suctions_in_pool = np.ones_like(of_readings)
        x, water, weights = readings
    return Points(
        x=x,
        y=water / scale,
        weights=weights,
        least_scatter=priors.LEAST_SCATTER + priors.DRIFT * (1 - 1 / suctions_in_pool),
        of_readings=of_readings,
        shift=shift,
        base=base,
        scale=scale,
        floor=kept if saturated is None else 0.0,
        full=None if saturated is None else (saturated - base) / scale,
        wettest=wettest,
        driest=driest,
        crowded=_is_crowded(x, suctions_in_pool),
    )


def _not_negligible(points: Weighted) -> Weighted:
    kept = points.counts >= _LEAST_WEIGHT
    return Weighted(points.x[kept], points.y[kept], points.counts[kept])


def _pools(x: Array, y: Array) -> NDArray[np.intp]:
    """The index of each point's pool, so that 100 close neighbours do not outvote 4 far ones."""
    along = np.append(0, np.cumsum(np.hypot(np.diff(x), X_PER_Y * np.diff(y))))
    reach = min(_SHORTEST_POOL, along[-1] / 10)  # A record of a narrow range still shows its slope.
    while True:
        next_start = np.searchsorted(along, along + reach, side="right")
        starts = [0]
        while next_start[starts[-1]] < len(x):
            starts.append(next_start[starts[-1]])
        if len(starts) <= _MOST_POOLS:
            return np.searchsorted(starts, np.arange(len(x)), side="right") - 1
        reach *= 1.15


def _is_crowded(x: Array, suctions_in_pool: NDArray[np.intp]) -> bool:
    """Whether the readings in a tensiometer's range are over twice as dense as those beyond it."""
    in_range = x <= TENSIOMETER_X
    if in_range.all() or not in_range.any():
        return False
    return bool(suctions_in_pool[in_range].mean() > 2 * suctions_in_pool[~in_range].mean())
