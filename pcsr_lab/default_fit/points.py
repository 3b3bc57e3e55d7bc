"""A sample as the search sees it: scaled, weighted, and with each point's expected scatter."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pcsr._numerics.pooling import Weighted
from pcsr._soil.sample import Sample
from pcsr._soil.units import LOG_OVEN_DRY_CM
from pcsr._types import Array
from pcsr_lab.default_fit import priors

_ZERO = -100.0  # stands for the logarithm of zero suction
# Points this close in both ways say nearly the same thing.
_NEAR_X = 0.18
_NEAR_Y = 0.028
_TENSIOMETER = 7.05  # Beyond this x another instrument takes over.
_FINE = 400  # More points than this are pooled before they are weighted,
_MOST = 40  # and more than this before they are fitted.


@dataclass(frozen=True, eq=False)
class Points:
    """Water is ``base + scale * y``, and suction ``exp(x + shift)`` in the sample's unit."""

    x: Array
    y: Array
    weights: Array
    least: Array
    """The scatter that each point has, however smooth the record is."""
    shift: float
    base: float
    scale: float
    floor: float
    """The share of the rest that never drains."""
    full: float | None
    """The y of full saturation, if it is known."""
    wettest: float
    driest: float
    """The x of the lowest positive suction, and of the highest."""
    crowded: bool
    """Whether a dense record is followed by a few readings beyond a tensiometer's range."""

    @cached_property
    def falling(self) -> Array:
        """The y, without its rises."""
        return (np.minimum.accumulate(self.y) + np.maximum.accumulate(self.y[::-1])[::-1]) / 2

    @cached_property
    def traits(self) -> Array:
        """A row for each point, with a column for each name in ``priors.NOISE``."""
        before, after = (np.interp(self.x + side, self.x, self.falling) for side in (-0.3, 0.3))
        beyond = self.x > _TENSIOMETER
        steep = np.log1p((before - after) / 0.06)
        ones = np.ones_like(self.x)
        return np.column_stack(
            [ones, steep, self.x == _ZERO, beyond & (not self.crowded), beyond & self.crowded]
        )

    @cached_property
    def expected(self) -> tuple[float, float, float]:
        """An x beyond the points, the y that soils like this have there, and its variance."""
        x, line, signs = priors.dry_end(self.x, self.falling)
        *coefficients, scale = priors.LEARNED["dry"]
        y = min(line * (signs @ coefficients), self.falling[-1])
        # A soil that is said to keep water need not dry out.
        return x, y, 1e6 if self.floor or self.base else (scale * line * (LOG_OVEN_DRY_CM - x)) ** 2

    @property
    def top_spread(self) -> float:
        """A factor on how far saturation may lie from a wettest point that is above 10 cm."""
        return 1 + 1.5 * max(self.x[0] - math.log(10), 0) ** 2

    def where(self, drained: float) -> float:
        """The x at which this share of the measured fall has happened."""
        level = self.falling[0] - drained * (self.falling[0] - self.falling[-1])
        return float(np.interp(-level, -self.falling, np.maximum(self.x, self.wettest - 1)))


def x_of(suction: Array, shift: float) -> Array:
    """These suctions as x."""
    return (np.log(suction.clip(1e-300)) - shift).clip(_ZERO, LOG_OVEN_DRY_CM)


def points_of(sample: Sample, oven_dry: float, sw_res: float | None) -> Points:
    """The points, for a soil that is dry at this suction and keeps this saturation, if any."""
    shift = math.log(oven_dry) - LOG_OVEN_DRY_CM
    x = x_of(sample.suction, shift)
    wettest, driest = x[sample.suction > 0][[0, -1]].clip(max=LOG_OVEN_DRY_CM - 0.1).tolist()
    full = 1.0 if sample.quantity == "saturation" else sample.saturated
    base = (sw_res or 0.0) * (full or 0.0)
    fine = Weighted(x, sample.water - base, sample._shares).at_most(_FINE)
    scale = max(float(fine.y.max()), 1e-3 * float(sample.water.max()))
    y = fine.y / scale

    # A run of neighbours counts for no more than one point, so 100 do not outvote 4.
    distance = ((fine.x[:, None] - fine.x) / _NEAR_X) ** 2 + ((y[:, None] - y) / _NEAR_Y) ** 2
    weights = 1 / np.exp(-np.minimum(distance, 50)).sum(axis=1)
    least = priors.LEAST_SCATTER + priors.DRIFT * (1 - weights)
    wet = fine.x <= _TENSIOMETER
    crowded = wet.any() and not wet.all() and np.median(weights[wet]) < np.median(weights[~wet]) / 2
    if sample.weights is not None:
        weights = weights.mean() * fine.counts / np.median(fine.counts)
    x = fine.x
    if len(x) > _MOST:
        along = np.cumsum(np.hypot(np.diff(x).clip(max=1) / _NEAR_X, np.diff(y) / _NEAR_Y))
        steps = (np.append(0, along) / along[-1] * (_MOST - 1)).astype(int)
        x, y, weights = Weighted(x, y, weights).pooled(steps)
    floor = 0.0 if full else sw_res or 0.0
    full = full and (full - base) / scale
    least = np.interp(x, fine.x, least)
    return Points(
        x, y, weights, least, shift, base, scale, floor, full, wettest, driest, bool(crowded)
    )
