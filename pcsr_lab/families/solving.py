"""One soil's parameters in a given form, by least squares from many starts.

Parameters are fitted as logarithms. The *top* is the water at zero suction, theta_s.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from pcsr._numerics.least_squares import minimise, with_slopes
from pcsr._numerics.pooling import Weighted
from pcsr._search.problem import Problem
from pcsr._soil.sample import Sample
from pcsr._soil.units import KPA_PER
from pcsr._types import Array, Interval
from pcsr_lab.families import formula
from pcsr_lab.families.monotone import Word
from pcsr_lab.records.bands import reach

_LARGEST_POWER = 1e150  # A larger power in a form would leave its derivatives no room.
_LEAST_DROP = 1e-4  # An f that changes by a smaller share would leave its proof no room.
_LOG_STEP = -1e-6  # For derivatives. It goes backwards, away from overflow.
_NEARLY_FLAT = 0.05  # A share of the water, lost over a factor of e in suction.

_STARTS = 40  # sets of a, b, ...
_TRIED_H1 = 6  # for each of them
_FINALISTS = 3
_FIRST_STEPS = 25
_FINAL_STEPS = 50
_FIRST_POINTS = 40  # Longer samples are pooled to this many points.
_FINAL_POINTS = 2000
# How many spreads each start's a, b, ... lie from the typical ones. The first start is typical.
_DRAWS = np.random.default_rng(0).normal(0, 1.5, (_STARTS, len(formula.NAMES[2:])))
_DRAWS[0] = 0


class Space(NamedTuple):
    """Where to look for h1 in cm, a, b, ..., all as logarithms."""

    typical: Array
    spread: Array
    lower: Array
    upper: Array


def per_cm(sample: Sample) -> float:
    """How many of the sample's unit make a cm of head. An unknown unit is taken to be cm."""
    return KPA_PER["cm"] / KPA_PER[sample.unit or "cm"]


def points_of(sample: Sample) -> Problem:
    """The sample's points, with the head in cm as x and the water as y."""
    return Problem(sample.suction / per_cm(sample), sample.water, counts=sample._shares)


def top_limits(sample: Sample) -> Interval:
    """The range of the water at zero suction. It is held where it was given.

    If the wettest points are nearly level, it must stay close to them. Otherwise a form could
    follow their slight slope for decades, to a saturated water content that no soil has.
    """
    if sample.quantity != "saturation" and sample.saturated:
        return sample.saturated, sample.saturated
    wettest = float(sample.water.max())
    positive = sample.suction > 0
    highest = max(1.0, 2 * wettest) if sample.quantity == "gravimetric" else 1.0
    log_suction = np.log(sample.suction[positive])
    falling = np.minimum.accumulate(sample.water[positive])
    first_drop = float(falling[0] - np.interp(log_suction[0] + 1, log_suction, falling))
    if first_drop < _NEARLY_FLAT * wettest:
        highest = min(highest, 1.02 * wettest + 3 * first_drop)
    return 1e-3 * wettest, highest


def fittable_saturation(form: Sequence[Word], logs: Array, head_cm: Array) -> Array:
    """``formula.saturation``, but NaN for each soil that a fit must not end at.

    Those are the soils that come near to overflowing or to being level. The margin lets a fit's
    parameters be rounded, and its curve be differentiated and proved.
    """
    curves = formula.curves(form, logs, head_cm)
    saturation = curves.saturation(_LEAST_DROP)
    for power in curves.powers:
        too_large = np.atleast_1d(power >= _LARGEST_POWER)
        if too_large.any():
            saturation = np.where(too_large.any(axis=-1, keepdims=True), np.nan, saturation)
    return saturation


@dataclass(frozen=True, eq=False)
class Solution:
    """One soil's fit: the logarithms of the top and of h1 in cm, a, b, ..., and their limits."""

    form: Sequence[Word]
    points: Problem
    logs: Array
    lower: Array
    upper: Array

    def water(self, head_cm: Array, logs: Array | None = None) -> Array:
        """The water at these heads, on the fitted curve or on those of other ``logs``."""
        logs = self.logs if logs is None else logs
        return np.exp(logs[..., :1]) * fittable_saturation(self.form, logs[..., 1:], head_cm)

    def slopes(self, head_cm: Array) -> Array:
        """The derivatives of the water at these heads, with a row for each logarithm."""
        _, slopes = with_slopes(partial(self.water, head_cm), self.logs, _LOG_STEP)
        return np.nan_to_num(slopes)

    @cached_property
    def rmse(self) -> float:
        """The root mean square error in water, at the points."""
        errors = self.water(self.points.x) - self.points.y
        return math.sqrt(np.average(errors**2, weights=self.points.weights))

    @cached_property
    def covariance(self) -> Array:
        """That of the logarithms, scaled so that a root of its diagonal is half a 95% interval.

        A parameter that the points leave open gets no more than its limits allow.
        """
        free = self.lower < self.upper
        count = len(self.points.x)
        degrees = max(count - free.sum(), 1)
        scatter = max(self.rmse, 1e-9) * math.sqrt(count / degrees) * reach(degrees)
        jacobian = self.slopes(self.points.x)[free] * np.sqrt(self.points.weights) / scatter
        limits = np.diag(1 / (self.upper - self.lower)[free])
        inverse = np.linalg.pinv(np.hstack([jacobian, limits]))
        covariance = np.zeros((len(free), len(free)))
        covariance[np.ix_(free, free)] = inverse.T @ inverse
        return covariance

    @property
    def half_widths(self) -> Array:
        """The distance from each logarithm to either end of its 95% interval."""
        return np.sqrt(np.diag(self.covariance))


class _LeastSquares:
    """A form's errors on one soil, whose points are pooled to at most ``count``.

    The water is linear in the top, so the best top is solved for at each step.
    """

    def __init__(self, form: Sequence[Word], points: Problem, tops: Interval, count: int) -> None:
        self.form = form
        self.lowest_top, self.highest_top = tops
        self.head_cm = points.x
        water = points.y
        weights = points.weights
        if len(water) > count:
            log_zero = math.log(points.x[points.x > 0][0]) - 7  # It stands for a head of zero.
            log_head = np.log(np.maximum(points.x, math.exp(log_zero)))
            log_head, water, weights = Weighted(log_head, water, weights).at_most(count)
            self.head_cm = np.where(log_head > log_zero + 1e-9, np.exp(log_head), 0)
        self.root_weights = np.sqrt(weights / weights.sum())
        self.weighted_water = water * self.root_weights

    def _weighted_saturation(self, logs: Array) -> Array:
        return fittable_saturation(self.form, logs, self.head_cm) * self.root_weights

    def _top_for(self, saturation: Array) -> Array:
        with np.errstate(all="ignore"):
            squares = np.einsum("...n,...n->...", saturation, saturation)
            top = saturation @ self.weighted_water / squares
        return top.clip(self.lowest_top, self.highest_top)

    def top(self, logs: Array) -> Array:
        """The best top for these logarithms of h1, a, b, ..."""
        return self._top_for(self._weighted_saturation(logs))

    def residuals(self, logs: Array) -> Array:
        """The weighted errors with that top. They are large where the form gives no curve."""
        saturation = self._weighted_saturation(logs)
        errors = self._top_for(saturation)[..., None] * saturation - self.weighted_water
        return np.where(np.isfinite(errors), errors, self.highest_top)

    def descend(self, starts: Array, space: Space, steps: int) -> tuple[Array, Array]:
        """Where each start ends after at most this many steps, and its sum of squares there."""
        residuals = partial(with_slopes, self.residuals, step=_LOG_STEP)
        return minimise(residuals, starts, space.lower, space.upper, steps, tolerance=1e-4)


def _starts(space: Space, points: Problem, squares: _LeastSquares) -> Array:
    """Values of a, b, ... around the typical ones, each with the best of a few values of h1."""
    size = len(space.typical)
    log_head = np.log(points.x[points.x > 0])
    others = space.typical[1:] + space.spread[1:] * _DRAWS[:, : size - 1]
    starts = np.empty((_STARTS, _TRIED_H1, size))
    starts[..., 0] = np.linspace(log_head[0], log_head[-1], _TRIED_H1)
    starts[..., 1:] = others[:, None]
    starts = starts.clip(space.lower, space.upper)
    costs = np.sum(squares.residuals(starts) ** 2, axis=-1)
    return starts[np.arange(_STARTS), costs.argmin(axis=1)]


def solve(form: Sequence[Word], space: Space, sample: Sample) -> Solution | None:
    """The form's best fit to the sample, or None if it overflows from every start."""
    points = points_of(sample)
    tops = top_limits(sample)
    coarse = _LeastSquares(form, points, tops, _FIRST_POINTS)
    fine = _LeastSquares(form, points, tops, _FINAL_POINTS)
    ends, costs = coarse.descend(_starts(space, points, coarse), space, _FIRST_STEPS)
    finalists = ends[np.argsort(costs)[:_FINALISTS]]
    ends, costs = fine.descend(finalists, space, _FINAL_STEPS)
    winner = ends[np.argmin(costs)]
    logs = np.append(np.log(fine.top(winner)), winner)
    if not np.isfinite(logs).all():
        return None
    lower = np.append(math.log(fine.lowest_top), space.lower)
    upper = np.append(math.log(fine.highest_top), space.upper)
    return Solution(form, points, logs, lower, upper)
