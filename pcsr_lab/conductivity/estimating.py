"""The most probable conductivity: capillary and film flow, and a smooth departure from them.

The departure is a Gaussian process in log K against x, the logarithm of suction. Its *slope* is
what wanders, and dies away beyond the points. So there the estimate runs parallel to the physics:
level at the wet end, and as film flow at the dry end. The priors are round numbers, chosen on half
of the UNSODA series and Montana stations.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from pcsr._soil.curve import Curve
from pcsr._types import Array

FILM_POWER = 1.5  # Film flow falls as this power of suction, as in Peters (2013).
# Each is a grid of values, and the mean and standard deviation of their prior.
_TORTUOSITY = np.array([-1, 0.5, 2, 4]), 0.5, 2.0
_FILM = np.log(10) * np.arange(-8, -0.5, 1.0), -4 * np.log(10), 2 * np.log(10)
"""The logarithm of film flow at saturation, over capillary flow."""
_WANDER = np.log([0.25, 0.5, 1, 2, 4]), np.log(0.8), 0.7
"""The logarithm of how far the slope in log K strays from that of the physics."""
_SCATTER = np.log([0.01, 0.025, 0.06, 0.14, 0.3, 0.6, 1.2]), np.log(0.15), 1.5
_REACH = 0.5  # The distance in x over which the slope forgets.
_LEVEL = 30.0  # The prior says next to nothing about the level of log K.
_DEGREES = 4.0
_NEIGHBOURS = 3.0
_PASSES = 3


@dataclass(frozen=True, eq=False)
class Estimate:
    """The mean and standard deviation of log K at each x."""

    x: Array
    mean: Array
    deviation: Array


def physics(curve: Curve, x: Array) -> tuple[Array, Array]:
    """Log K for each tortuosity and share of film flow, up to a constant; and their log priors."""
    suction = np.exp(x)
    mapping = curve.mapping
    mapped = mapping.map_suction(suction)
    base, first = (
        np.log(np.maximum(curve._drainage.conductivity(mapped, t), 1e-300)) for t in (0, 1)
    )
    entry = float(curve.suction(mapping.unmap_saturation(0.75)))
    film = -FILM_POWER / 2 * np.log1p((suction / entry) ** 2)
    pairs, priors = _combinations(_TORTUOSITY, _FILM)
    shapes = np.array([np.logaddexp(base + t * (first - base), share + film) for t, share in pairs])
    return shapes, priors


def _combinations(*priors: tuple[Array, float, float]) -> tuple[Array, Array]:
    """Each choice of a value from every grid, and its log prior."""
    grids, means, spreads = zip(*priors, strict=True)
    values = np.array(list(product(*grids)))
    return values, -0.5 * (((values - means) / spreads) ** 2).sum(axis=1)


def _kernel(a: Array, b: Array) -> Array:
    """The covariance of an integrated Ornstein-Uhlenbeck process that is zero at 0."""

    def spread(distance: Array) -> Array:
        return _REACH * (np.abs(distance) + _REACH * np.expm1(-np.abs(distance) / _REACH))

    return spread(a) + spread(b) - spread(a - b)


def estimate(curve: Curve, x: Array, y: Array, exact: np.ndarray, grid: Array) -> Estimate:
    """From log K at these x, which are in order. Those marked ``exact`` have no scatter."""
    from scipy.linalg import cho_factor, cho_solve  # SciPy is slow to import.

    shapes, shape_priors = physics(curve, np.concatenate([x, grid]))
    departures = (y - shapes[:, : len(x)]).T
    levels = departures.mean(axis=0)
    departures -= levels
    here = x - np.median(x)
    there = grid - np.median(x)
    kernel = _kernel(here[:, None], here)
    across = _kernel(there[:, None], here)
    settings, priors = _combinations(_WANDER, _SCATTER)
    near = np.exp(-0.5 * ((np.arange(len(x))[:, None] - np.arange(len(x))) / _NEIGHBOURS) ** 2)
    variances = np.ones(len(x))
    for _ in range(_PASSES):
        solved = []
        evidence = priors[:, None] + shape_priors
        for row, (wander, scatter) in zip(evidence, np.exp(2 * settings), strict=True):
            noise = np.diag(np.where(exact, 1e-6, scatter * variances))
            factor = cho_factor(wander * kernel + _LEVEL**2 + noise, check_finite=False)
            pulls = cho_solve(factor, departures, check_finite=False)
            row -= 0.5 * (departures * pulls).sum(axis=0) + np.log(np.diag(factor[0])).sum()
            solved.append((factor, pulls))
        odds = np.exp(evidence - evidence.max())
        odds /= odds.sum()
        best = int(odds.sum(axis=1).argmax())
        # Scatter varies along a record, and has stray points: judge each by its neighbours too.
        factor, pulls = solved[best]
        own = np.exp(2 * settings[best, 1]) * variances
        inverse = np.diag(cho_solve(factor, np.eye(len(x)), check_finite=False))
        squares = (own * (pulls @ odds[best]) / odds[best].sum()) ** 2 + own - own**2 * inverse
        squares = np.maximum(squares, 0) / np.median(squares[~exact])
        local = (near @ squares + 1) / (near.sum(axis=1) + 1)
        variances = (_DEGREES * local + squares) / (_DEGREES + 1)
    mean = np.zeros(len(grid))
    square = np.zeros(len(grid))
    odds[odds.sum(axis=1) < 1e-3] = 0
    for shares, (factor, pulls), wander in zip(
        odds / odds.sum(), solved, np.exp(2 * settings[:, 0]), strict=True
    ):
        if shares.any():
            link = wander * across + _LEVEL**2
            means = shapes[:, len(x) :].T + levels + link @ pulls
            left = wander * _kernel(there, there) + _LEVEL**2
            left -= (link * cho_solve(factor, link.T, check_finite=False).T).sum(axis=1)
            mean += means @ shares
            square += means**2 @ shares + shares.sum() * left
    return Estimate(grid, mean, np.sqrt(np.maximum(square - mean**2, 1e-8)))
