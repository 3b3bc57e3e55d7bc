"""The few numbers that take a drying curve to the wetting points, and which of them are needed.

``writing`` has the equation, and its symbols. A vector holds log(log r), the log of h_w over the
drying curve's middle suction, the logit of q over its highest value, and the logit of the share of
the drainable pores that trapped air takes. x is the logarithm of suction.
"""

import math
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from pcsr._display.text import significant
from pcsr._numerics.least_squares import minimise, with_slopes
from pcsr._soil.curve import Curve
from pcsr._types import Array
from pcsr_lab.hysteresis.writing import JOIN, POWERS
from pcsr_lab.records import bands
from pcsr_lab.records.written import Parameter

LEAST_SCATTER = 0.002
"""In saturation. No branch's points are taken to be more precise than this."""

# What is expected before the points are seen: wetting at about half the suction of drying.
_PRIOR_MEAN = np.array([-0.7, 1.0, 0.0, -2.3])
_PRIOR_SPREAD = np.array([1.0, 2.0, 1.2, 1.2])
# Where the fits start, in spreads from the mean.
_STARTS = np.array([[0, 0, 0, 0], [-1, 0.5, 0.5, -1], [1, -1, -1, 0], [-1, 1, -0.7, 0.5]])
_HIGHEST_Q = 0.75  # A higher one would leave the curve sloping at saturation.
_MIDDLE_SHARE = 0.7  # of the drainable water, which the drying curve holds at its middle suction
_FIRST_SCATTER = 0.02
_ROUNDS = 3
_ITERATIONS = 25
_STEP = 1e-6  # for derivatives by differences


class _DryingTable:
    """A drying curve as a table of D, its share of the drainable water, against x."""

    def __init__(self, curve: Curve) -> None:
        mapping = curve.mapping
        self.mapping = mapping
        self.drainable = mapping.sw_max - mapping.sw_res
        self.x = np.arange(math.log(mapping.s_min), math.log(mapping.s_res) + 0.01, 0.005)
        self.share = mapping.map_saturation(curve.saturation(np.exp(self.x))).clip(0, 1)
        self.middle_x = float(np.interp(-_MIDDLE_SHARE, -self.share, self.x))


@dataclass(frozen=True, eq=False)
class _Terms:
    """Which terms a wetting equation has, before their numbers are fitted."""

    drying: _DryingTable
    has_ratio: bool
    """Whether it has r."""
    parts_when_wet: bool
    """Whether it has h_w and q."""
    traps_air: bool
    power: int
    """The exponent p."""

    @property
    def used(self) -> tuple[bool, ...]:
        """Whether each number of a vector has any effect."""
        return self.has_ratio, self.parts_when_wet, self.parts_when_wet, self.traps_air

    def drying_x(self, suction: Array, vectors: Array) -> Array:
        """Log g: where the drying curve is read, for each vector and each suction of wetting."""
        log_log_r, log_h_w, logit_q, _ = _columns(vectors)
        x = np.log(np.maximum(suction, 1e-80))
        ratio = np.exp(JOIN * np.exp(log_log_r)) if self.has_ratio else np.ones_like(log_log_r)
        if not self.parts_when_wet:
            return x + np.log(ratio) / JOIN
        below_h_w = log_h_w + self.drying.middle_x - x
        parting = np.exp(JOIN * _HIGHEST_Q * _logistic(logit_q) * below_h_w)
        return x + np.log(ratio + parting) / JOIN

    def trapping(self, vectors: Array) -> Array:
        """The coefficient k of trapped air, for each vector of parameters."""
        *_, logit_air = _columns(vectors)
        if not self.traps_air:
            return np.zeros_like(logit_air)
        return _logistic(-logit_air) ** -self.power - 1

    def wetting(self, suction: Array, vectors: Array) -> Array:
        """The saturation of wetting, for each vector and each suction."""
        drying = self.drying
        share = np.interp(self.drying_x(suction, vectors), drying.x, drying.share)
        divisor = (1 + self.trapping(vectors) * share**self.power) ** (1 / self.power)
        return drying.mapping.sw_res + drying.drainable * share / divisor


@dataclass(frozen=True, eq=False)
class Shift:
    """One choice of terms, fitted to the wetting points."""

    terms: _Terms
    vector: Array
    covariance: Array
    scatter: float
    """That of the points about the curve, in saturation."""
    score: float
    """The log evidence, by Laplace's approximation."""
    reach: float
    """Standard deviations to either end of an interval."""

    def saturation(self, suction: Array) -> Array:
        """The wetting curve at these suctions."""
        return self.terms.wetting(suction, self.vector)

    def as_drying(self, suction: Array, saturation: Array) -> tuple[Array, Array]:
        """The suction and saturation at which wetting points would lie on the drying curve."""
        terms = self.terms
        mapping = terms.drying.mapping
        share = mapping.map_saturation(saturation).clip(0, None)
        untrapped = np.maximum(1 - terms.trapping(self.vector) * share**terms.power, 1e-9)
        drying_share = share / untrapped ** (1 / terms.power)
        drying_suction = np.where(suction > 0, np.exp(terms.drying_x(suction, self.vector)), 0.0)
        return drying_suction, mapping.unmap_saturation(drying_share)

    def guess(self, suction: Array, probability: float) -> bands.Guess:
        """The curve, and the doubt that comes from these numbers alone."""
        curve, slopes = with_slopes(partial(self.terms.wetting, suction), self.vector, _STEP)
        half_width = self.reach * bands.deviation(slopes, self.covariance)
        return bands.Guess(curve, half_width, probability)

    def parameters(self, suction_unit: str) -> tuple[Parameter, ...]:
        """The numbers in use, with their 95% intervals."""
        drying = self.terms.drying
        half = self.reach * np.sqrt(np.diag(self.covariance))
        # Each holds a value, and then the two ends of its interval.
        log_log_r, log_h_w, logit_q, logit_air = (self.vector + np.outer([0, -1, 1], half)).T
        r = np.exp(np.exp(log_log_r.clip(max=3)))
        h_w = np.exp(log_h_w + drying.middle_x)
        q = _HIGHEST_Q * _logistic(logit_q)
        air = drying.drainable * _logistic(logit_air)
        rows = (
            ("r", "Suction of drying over that of wetting", "", r),
            ("h_w", "Suction below which they part further", suction_unit, h_w),
            ("q", "How fast they part there", "", q),
            ("S_t", "Saturation lost to trapped air", "", air),
        )
        return tuple(
            Parameter(name, meaning, unit, *significant(values, 4))
            for (name, meaning, unit, values), is_used in zip(rows, self.terms.used, strict=True)
            if is_used
        )


def ranked(curve: Curve, suction: Array, saturation: Array, weights: Array) -> list[Shift]:
    """Each shift of a drying curve that the wetting points are enough for, the likeliest first."""
    drying = _DryingTable(curve)
    suction_count = len(np.unique(suction))
    shifts = []
    for has_ratio, parts_when_wet, power in product((True, False), (False, True), (None, *POWERS)):
        traps_air = power is not None
        terms = _Terms(drying, has_ratio, parts_when_wet, traps_air, power or POWERS[0])
        if 0 < sum(terms.used) < suction_count:
            shifts.append(_fitted(terms, suction, saturation, weights))
    return sorted(shifts, key=lambda shift: -shift.score)


def _fitted(terms: _Terms, suction: Array, saturation: Array, weights: Array) -> Shift:
    """The most probable numbers and the most probable scatter, each found from the other."""
    root_weights = np.sqrt(weights)
    count = weights.sum()
    degrees_of_freedom = max(count - sum(terms.used), 1)
    scatter = _FIRST_SCATTER

    def standardised(vectors: Array) -> Array:
        """The misses of the points over the latest scatter, and then those of the prior."""
        misses = (terms.wetting(suction, vectors) - saturation) * root_weights / scatter
        return np.concatenate([misses, (vectors - _PRIOR_MEAN) / _PRIOR_SPREAD], axis=-1)

    misses_and_slopes = partial(with_slopes, standardised, step=_STEP)
    vectors = _PRIOR_MEAN + _PRIOR_SPREAD * _STARTS
    lower = _PRIOR_MEAN - 5 * _PRIOR_SPREAD
    upper = _PRIOR_MEAN + 3 * _PRIOR_SPREAD
    for _ in range(_ROUNDS):
        vectors, costs = minimise(
            misses_and_slopes, vectors, lower, upper, _ITERATIONS, tolerance=1e-5
        )
        vectors = vectors[None, np.argmin(costs)]
        (misses,), _ = misses_and_slopes(vectors)
        of_points = misses[: len(suction)] * scatter
        scatter = math.hypot(math.sqrt(of_points @ of_points / degrees_of_freedom), LEAST_SCATTER)

    (misses,), (jacobian,) = misses_and_slopes(vectors)
    hessian = jacobian @ jacobian.T
    _, narrowing = np.linalg.slogdet(hessian * np.outer(_PRIOR_SPREAD, _PRIOR_SPREAD))
    score = -0.5 * (misses @ misses + narrowing) - count * math.log(scatter)
    reach = bands.reach(degrees_of_freedom + 1)
    return Shift(terms, vectors[0], np.linalg.inv(hessian), scatter, score, reach)


def _columns(vectors: Array) -> Array:
    """Each number of the vectors in turn, with a last axis for the suctions."""
    return np.moveaxis(vectors[..., None], -2, 0)


def _logistic(logit: Array) -> Array:
    return 1 / (1 + np.exp(-logit))
