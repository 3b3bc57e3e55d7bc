"""A form's parameters for one soil, by least squares from many starts."""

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

_STEP = -1e-6  # Backwards, away from overflow.
_NEARLY_FLAT = 0.05  # A share of the water, lost over a factor of e in suction.
_SHAPES = 40
_PLACES = 6
_STEPS = 25
_FEW = 40  # The starts are compared on at most this many points.
_DRAWS = np.random.default_rng(0).normal(0, 1.5, (_SHAPES, 5)) * (np.arange(_SHAPES) > 0)[:, None]


class Space(NamedTuple):
    """Where to look for h1, a, b, ..., all as logarithms."""

    typical: Array
    spread: Array
    lower: Array
    upper: Array


def per_cm(sample: Sample) -> float:
    """How many of the sample's unit make a cm of head. An unknown unit is taken to be cm."""
    return KPA_PER["cm"] / KPA_PER[sample.unit or "cm"]


def points_of(sample: Sample) -> Problem:
    """The points, with heads in cm."""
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
    most = max(1.0, 2 * wettest) if sample.quantity == "gravimetric" else 1.0
    x = np.log(sample.suction[positive])
    falling = np.minimum.accumulate(sample.water[positive])
    drop = float(falling[0] - np.interp(x[0] + 1, x, falling))
    if drop < _NEARLY_FLAT * wettest:
        most = min(most, 1.02 * wettest + 3 * drop)
    return 1e-3 * wettest, most


@dataclass(frozen=True, eq=False)
class Solution:
    """The logarithms of the top and of h1, a, b, ..., with their limits."""

    form: Sequence[Word]
    points: Problem
    logs: Array
    lower: Array
    upper: Array

    def water(self, head: Array, logs: Array | None = None) -> Array:
        """The curve at these heads."""
        logs = self.logs if logs is None else logs
        return np.exp(logs[..., :1]) * formula.saturation(self.form, logs[..., 1:], head)

    def slopes(self, head: Array) -> Array:
        """Its derivative by each logarithm."""
        return np.nan_to_num(with_slopes(partial(self.water, head), self.logs, _STEP)[1])

    @cached_property
    def rmse(self) -> float:
        """On the points."""
        errors = self.water(self.points.x) - self.points.y
        return math.sqrt(np.average(errors**2, weights=self.points.weights))

    @cached_property
    def covariance(self) -> Array:
        """Scaled so that a root of its diagonal reaches either end of an interval.

        A parameter that the points leave open gets no more than its limits allow.
        """
        free = self.lower < self.upper
        count = len(self.points.x)
        spare = max(count - free.sum(), 1)
        scatter = max(self.rmse, 1e-9) * math.sqrt(count / spare) * reach(spare)
        jacobian = self.slopes(self.points.x)[free] * np.sqrt(self.points.weights) / scatter
        stacked = np.hstack([jacobian, np.diag(1 / (self.upper - self.lower)[free])])
        inverse = np.linalg.pinv(stacked)
        found = np.zeros((len(free), len(free)))
        found[np.ix_(free, free)] = inverse.T @ inverse
        return found


def solve(form: Sequence[Word], space: Space, sample: Sample) -> Solution | None:
    """The best fit, or None if the form overflows from every start.

    The top is linear, so it is solved for at each step.
    """
    points = points_of(sample)
    least, most = top_limits(sample)
    size = len(space.typical)
    zero = math.log(points.x[points.x > 0][0]) - 7  # It stands for the logarithm of zero.
    x = np.log(np.maximum(points.x, math.exp(zero)))

    def at_most(count: int) -> tuple[Array, Array, Array]:
        head = points.x
        water = points.y
        counts = points.weights
        if len(x) > count:
            logs, water, counts = Weighted(x, water, counts).at_most(count)
            head = np.where(logs > zero + 1e-9, np.exp(logs), 0)
        root = np.sqrt(counts / counts.sum())
        return head, water * root, root

    def misses(logs: Array, head: Array, water: Array, root: Array) -> tuple[Array, Array]:
        shape = formula.saturation(form, logs, head) * root
        with np.errstate(all="ignore"):
            top = (shape @ water / np.einsum("...n,...n->...", shape, shape)).clip(least, most)
        found = top[..., None] * shape - water
        return np.where(np.isfinite(found), found, most), top

    def descend(starts: Array, data: tuple[Array, ...], steps: int) -> tuple[Array, Array]:
        residuals = partial(with_slopes, lambda logs: misses(logs, *data)[0], step=_STEP)
        return minimise(residuals, starts, space.lower, space.upper, steps, tolerance=1e-4)

    few = at_most(_FEW)
    whole = at_most(50 * _FEW)
    starts = np.empty((_SHAPES, _PLACES, size))
    starts[..., 1:] = (space.typical[1:] + space.spread[1:] * _DRAWS[:, : size - 1])[:, None]
    starts[..., 0] = np.linspace(x[points.x > 0][0], x[-1], _PLACES)
    starts = starts.clip(space.lower, space.upper)
    costs = np.sum(misses(starts, *few)[0] ** 2, axis=-1)
    ends, costs = descend(starts[np.arange(_SHAPES), costs.argmin(axis=1)], few, _STEPS)
    ends, costs = descend(ends[np.argsort(costs)[:3]], whole, 2 * _STEPS)
    best = ends[np.argmin(costs)]
    logs = np.append(np.log(misses(best, *whole)[1]), best)
    limits = np.append(math.log(least), space.lower), np.append(math.log(most), space.upper)
    return Solution(form, points, logs, *limits) if np.isfinite(logs).all() else None
