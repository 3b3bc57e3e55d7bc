"""Van Genuchten and Mualem's six parameters, by least squares on both curves at once.

Water is a degree of saturation here, and logarithms are natural. The six are always in the order
theta_r, theta_s, log alpha, log(n - 1), log Ks and l. ``notebooks/conductivity.ipynb`` explains
the method.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from pcsr._numerics.least_squares import minimise, with_slopes
from pcsr._numerics.pooling import Weighted
from pcsr._types import Array, Interval
from pcsr_lab.records.bands import NORMAL, deviation, reach
from pcsr_lab.records.bends import WETTEST

Model = Callable[[Array, Array], Array]

ZERO_SUCTION = math.log(WETTEST)
"""The logarithm that stands for a suction of zero."""
_N = (1.05, 10.0)
_L = (-10.0, 10.0)
_LEAST_POWER = 1.0  # In dry soil, K falls at least as this power of suction.
_MOST_RESIDUAL = 0.9  # of theta_s
_FEW = 30  # Of more readings than this,
_BIN = 0.25  # those this close in log suction are pooled,
_POOLED_POWER = 1 / 3  # and count as this power of their number.
_USUAL_SCATTER = (0.02, 0.3)  # in saturation and in log K
_LEAST_SCATTER = (0.002, 0.05)
_K_S_DOUBT = 2 * math.log(10)  # How far a measured Ks may lie from the set's.
_USUAL_L = 0.5
_L_DOUBT = 4.0
_PASSES = 2
_ITERATIONS = 40
_TOLERANCE = 1e-5
_STEP = 1e-6


class Bounds(NamedTuple):
    """The ranges that depend on the soil or its units. Equal ends hold a parameter fixed."""

    theta_s: Interval
    alpha: Interval
    k_s: Interval = (1.0, 1.0)


class Solution(NamedTuple):
    """Theta_r, theta_s, alpha, n, Ks and l, and the ends of their 95% intervals."""

    values: Array
    lower: Array
    upper: Array


class _Readings(NamedTuple):
    """One curve's pooled points, and the model of them."""

    model: Model
    x: Array
    spread: Array
    """The standard deviation of x within each."""
    y: Array
    weights: Array

    def misses(self, six: Array) -> Array:
        """Weighted. A mean of readings lies off a bent curve, so the model is averaged too."""
        sides = self.model(six, np.concatenate([self.x - self.spread, self.x + self.spread]))
        wetter, drier = np.split(sides, 2, axis=-1)
        return np.sqrt(self.weights) * ((wetter + drier) / 2 - self.y)


def saturation(six: Array, x: Array) -> Array:
    """Van Genuchten's curve at these log suctions. The six lie along the last axis."""
    theta_r, theta_s, log_alpha, log_excess, _, _ = _apart(six)
    n = 1 + np.exp(log_excess)
    effective = np.exp((1 / n - 1) * np.logaddexp(0, n * (log_alpha + x)))
    return theta_r + (theta_s - theta_r) * effective


def log_k(six: Array, x: Array) -> Array:
    """The logarithm of Mualem's K at these log suctions."""
    _, _, log_alpha, log_excess, log_k_s, tortuosity = _apart(six)
    n = 1 + np.exp(log_excess)
    m = 1 - 1 / n
    log_power = n * (log_alpha + x)
    log_effective = -m * np.logaddexp(0, log_power)
    integral = -np.expm1(-m * np.logaddexp(0, -log_power))
    return log_k_s + tortuosity * log_effective + 2 * np.log(np.maximum(integral, 1e-300))


def log_suction(suction: Array) -> Array:
    """The x of each suction, which is finite even at zero."""
    return np.log(suction, out=np.full_like(suction, ZERO_SUCTION), where=suction > WETTEST)


def in_logarithms(values: Array) -> Array:
    """The six as the models take them, from their plain values."""
    theta_r, theta_s, alpha, n, k_s, tortuosity = values
    return np.array([theta_r, theta_s, *np.log([alpha, n - 1, k_s]), tortuosity])


def solved(
    retention: Weighted, conductivity: Weighted | None, bounds: Bounds, k_s: float | None = None
) -> Solution:
    """The set for saturations and log K, each in order of log suction, with weights as counts.

    Each curve's misses are divided by their own scatter, which each pass learns from the last. A
    measured ``k_s``, and Mualem's l, are only weak guides. Without conductivities, the resulting Ks
    and l mean nothing.
    """
    curves = [_pooled(saturation, retention)]
    if conductivity is not None:
        curves.append(_pooled(log_k, conductivity))
    share_of_l = (0, 0) if conductivity is None else (0, 1)
    ranges = (0, _MOST_RESIDUAL), bounds.theta_s, bounds.alpha, _N, bounds.k_s, share_of_l
    lower, upper = map(in_logarithms, np.transpose(ranges))
    free = upper > lower

    def six_of(vectors: Array) -> Array:
        whole = np.broadcast_to(lower, (*vectors.shape[:-1], len(lower))).copy()
        whole[..., free] = vectors
        return _six(whole)

    def misses(scatters: list[float], vectors: Array) -> Array:
        six = six_of(vectors)
        parts = [curve.misses(six) / s for curve, s in zip(curves, scatters, strict=False)]
        if conductivity is not None:
            parts.append((six[..., 5:] - _USUAL_L) / _L_DOUBT)
        if k_s is not None:
            parts.append((six[..., 4:5] - math.log(k_s)) / _K_S_DOUBT)
        return np.concatenate(parts, axis=-1)

    vectors = _starts(curves, lower, upper)[:, free]
    scatters = list(_USUAL_SCATTER)
    for _ in range(_PASSES):
        residuals = partial(with_slopes, partial(misses, scatters), step=_STEP)
        ends, costs = minimise(
            residuals, vectors, lower[free], upper[free], _ITERATIONS, _TOLERANCE
        )
        vectors = ends[[costs.argmin()]]
        six = six_of(vectors[0])
        scatters = [
            math.hypot(math.sqrt(np.mean(curve.misses(six) ** 2)), least)
            for curve, least in zip(curves, _LEAST_SCATTER, strict=False)
        ]

    errors, slopes = with_slopes(partial(misses, scatters), vectors[0], _STEP)
    covariance = _covariance(curves, errors, slopes, (upper - lower)[free])
    _, by_vector = with_slopes(six_of, vectors[0], _STEP)
    half = NORMAL * deviation(by_vector, covariance)
    least, most = _six(lower), _six(upper)
    least[-1] = _least_l(1 + math.exp(max(six[3] - half[3], lower[3])))
    return Solution(*map(_plain, np.clip([six, six - half, six + half], least, most)))


def _apart(six: Array) -> list[Array]:
    return [six[..., index, None] for index in range(6)]


def _plain(six: Array) -> Array:
    """The inverse of ``in_logarithms``."""
    alpha, excess, k_s = np.exp(six[2:5])
    return np.array([six[0], six[1], alpha, 1 + excess, k_s, six[5]])


def _least_l(n: Array | float) -> Array:
    """Dry soil's K goes as suction to the power -(2n + (n - 1) l). If that falls, all of K does."""
    return np.maximum((_LEAST_POWER - 2 * n) / (n - 1), _L[0])


def _six(vectors: Array) -> Array:
    """The solver has theta_r and l as shares of their ranges, which depend on theta_s and n."""
    six = vectors.copy()
    six[..., 0] *= vectors[..., 1]
    least_l = _least_l(1 + np.exp(vectors[..., 3]))
    six[..., 5] = least_l + vectors[..., 5] * (_L[1] - least_l)
    return six


def _pooled(model: Model, points: Weighted) -> _Readings:
    """A point for each bin, so that a dense run of readings does not outvote a few dry ones."""
    wettest = points.x[points.x > ZERO_SUCTION].min()
    bins = (
        np.floor((points.x - wettest) / _BIN) if len(points.x) > _FEW else np.arange(len(points.x))
    )
    pooled = points.pooled(bins)
    _, bin_of, counts = np.unique(bins, return_inverse=True, return_counts=True)
    squares = points._replace(y=(points.x - pooled.x[bin_of]) ** 2).pooled(bins).y
    weights = pooled.counts * counts ** (_POOLED_POWER - 1)
    return _Readings(model, pooled.x, np.sqrt(squares), pooled.y, weights / weights.mean())


def _starts(curves: list[_Readings], lower: Array, upper: Array) -> Array:
    """The solver's vectors for a gentle and a steep soil, each draining early and late."""
    retention = curves[0]
    wettest = retention.y.max()
    share_drained = (wettest - np.minimum.accumulate(retention.y)) / (np.ptp(retention.y) or 1)
    places = retention.x[np.searchsorted(share_drained, [0.15, 0.5]).clip(max=len(retention.x) - 1)]
    rows = [[0.1, wettest, -x, math.log(n - 1), 0, 0.4] for x in places for n in (1.25, 2.5)]
    starts = np.clip(rows, lower, upper)
    for conductivity in curves[1:]:
        starts[:, 4] += (conductivity.y - log_k(_six(starts), conductivity.x)).mean(axis=1)
    return starts


def _covariance(curves: list[_Readings], errors: Array, slopes: Array, ranges: Array) -> Array:
    """That of the solver's vector, to first order. What the points leave open has its range."""
    of_ranges = np.diag(ranges**-2.0)
    leverages = (np.linalg.solve(slopes @ slopes.T + of_ranges, slopes) * slopes).sum(axis=0)
    worth = np.ones(len(errors))
    start = 0
    for curve in curves:
        own = slice(start, start + len(curve.x))
        worth[own] = _worth(errors[own], leverages[own].sum())
        start = own.stop
    return np.linalg.inv((slopes * worth) @ slopes.T + of_ranges).astype(float)


def _worth(misses: Array, fitted_count: float) -> float:
    """What one of a curve's points is worth, beside an independent one of known scatter.

    Misses that run on one side count as fewer, by their lag-one correlation. Student's t allows for
    the doubt about their scatter.
    """
    spare = max(len(misses) - fitted_count, 1.0)
    correlation = max(float(misses[1:] @ misses[:-1] / (misses @ misses + 1e-30)), 0.0)
    independent_share = (1 - correlation) / (1 + correlation)
    return spare / len(misses) * independent_share * (NORMAL / reach(spare)) ** 2
