"""The most probable conductivity: capillary and film flow, and a smooth departure from them.

The departure is a Gaussian process in log K against x, the logarithm of suction. Its *slope* is
what wanders, and dies away beyond the points. So there the estimate runs parallel to the physics:
level at the wet end, and as film flow at the dry end. The priors are round numbers, chosen on half
of the UNSODA series and Montana stations. Logarithms are natural.
"""

from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from pcsr._soil.curve import Curve
from pcsr._types import Array


class _Prior(NamedTuple):
    """The values that are tried for a number, and the normal distribution that weighs them."""

    values: Array
    mean: float
    deviation: float


FILM_POWER = 1.5
"""Film flow falls as this power of suction, as in Peters (2013)."""
_TORTUOSITY = _Prior(np.array([-1, 0.5, 2, 4]), 0.5, 2.0)
_LOG_FILM = _Prior(np.log(10) * np.arange(-8, -0.5, 1.0), -4 * np.log(10), 2 * np.log(10))
"""Film flow at saturation, over capillary flow."""
_LOG_WANDER = _Prior(np.log([0.25, 0.5, 1, 2, 4]), np.log(0.8), 0.7)
"""How far the slope in log K strays from that of the physics."""
_LOG_SCATTER = _Prior(np.log([0.01, 0.025, 0.06, 0.14, 0.3, 0.6, 1.2]), np.log(0.15), 1.5)
"""The usual error of a measured log K."""
_REACH = 0.5  # The distance in x over which the slope forgets.
_LEVEL = 30.0  # The prior says next to nothing about the level of log K.
_EXACT_VARIANCE = 1e-6
_NEIGHBOURS = 3.0  # A point's scatter is judged by about this many on either side,
_DEGREES = 4.0  # which together count this many times as much as its own miss.
_PASSES = 3
_UNLIKELY = 1e-3  # A wander and scatter that are less probable than this are left out.


@dataclass(frozen=True, eq=False)
class Estimate:
    """The mean and standard deviation of log K at each x."""

    x: Array
    mean: Array
    deviation: Array


class _Process(NamedTuple):
    """The Gaussian process with one wander and one scatter, solved for the measured points."""

    wander_variance: float
    scatter_variance: float
    cholesky: Any
    """SciPy's factor of the points' covariance."""
    pulls: Array
    """The covariance's inverse times the departures, with a column for each physical curve."""
    log_determinant: float
    """That of the factor, which is half that of the covariance."""


def entry_suction(curve: Curve) -> float:
    """The suction at which a quarter of the water has drained, and film flow starts to fall."""
    return float(curve.suction(curve.mapping.unmap_saturation(0.75)))


def estimate(curve: Curve, x: Array, log_k: Array, exact: np.ndarray, grid: Array) -> Estimate:
    """Log K on a grid of x, from its values at some x in order. The ``exact`` have no scatter.

    It is an average over the physical curves and the processes, each by its probability.
    """
    physics, physics_priors = _physical_curves(curve, np.concatenate([x, grid]))
    departures = (log_k - physics[:, : len(x)]).T
    levels = departures.mean(axis=0)
    departures -= levels
    measured_x = x - np.median(x)
    grid_x = grid - np.median(x)
    processes, probabilities = _weighed_processes(measured_x, departures, exact, physics_priors)
    probabilities[probabilities.sum(axis=1) < _UNLIKELY] = 0

    physics_on_grid = physics[:, len(x) :].T + levels
    grid_with_points = _kernel(grid_x[:, None], measured_x)
    mean = np.zeros(len(grid))
    mean_square = np.zeros(len(grid))
    for process, shares in zip(processes, probabilities / probabilities.sum(), strict=True):
        if not shares.any():
            continue
        covariance = process.wander_variance * grid_with_points + _LEVEL**2
        means = physics_on_grid + covariance @ process.pulls
        variance = process.wander_variance * _kernel(grid_x, grid_x) + _LEVEL**2
        variance -= (covariance * _solved(process.cholesky, covariance.T).T).sum(axis=1)
        mean += means @ shares
        mean_square += means**2 @ shares + shares.sum() * variance
    return Estimate(grid, mean, np.sqrt(np.maximum(mean_square - mean**2, 1e-8)))


def _physical_curves(curve: Curve, x: Array) -> tuple[Array, Array]:
    """Log K up to a constant, in a row for each tortuosity and film flow; and their log priors."""
    suction = np.exp(x)
    mapped = curve.mapping.map_suction(suction)

    def log_mualem(tortuosity: float) -> Array:
        return np.log(np.maximum(curve._drainage.conductivity(mapped, tortuosity), 1e-300))

    straight = log_mualem(0)
    per_tortuosity = log_mualem(1) - straight
    film = -FILM_POWER / 2 * np.log1p((suction / entry_suction(curve)) ** 2)
    pairs, log_priors = _combinations(_TORTUOSITY, _LOG_FILM)
    rows = [
        np.logaddexp(straight + tortuosity * per_tortuosity, log_film + film)
        for tortuosity, log_film in pairs
    ]
    return np.array(rows), log_priors


def _weighed_processes(
    x: Array, departures: Array, exact: np.ndarray, physics_priors: Array
) -> tuple[list[_Process], Array]:
    """Each process, and its probability with each physical curve in a row.

    Each pass learns from the last which of the points scatter more than the others.
    """
    kernel = _kernel(x[:, None], x)
    pairs, log_priors = _combinations(_LOG_WANDER, _LOG_SCATTER)
    relative_variances = np.ones(len(x))
    for _ in range(_PASSES):
        processes = [
            _process(wander, scatter, kernel, relative_variances, exact, departures)
            for wander, scatter in np.exp(2 * pairs)
        ]
        scores = log_priors[:, None] + physics_priors
        for row, process in zip(scores, processes, strict=True):
            row -= 0.5 * (departures * process.pulls).sum(axis=0) + process.log_determinant
        probabilities = np.exp(scores - scores.max())
        probabilities /= probabilities.sum()
        likeliest = int(probabilities.sum(axis=1).argmax())
        relative_variances = _judged_again(
            relative_variances, processes[likeliest], probabilities[likeliest], exact
        )
    return processes, probabilities


def _process(
    wander_variance: float,
    scatter_variance: float,
    kernel: Array,
    relative_variances: Array,
    exact: np.ndarray,
    departures: Array,
) -> _Process:
    from scipy.linalg import cho_factor  # SciPy is slow to import.

    noise = np.diag(np.where(exact, _EXACT_VARIANCE, scatter_variance * relative_variances))
    cholesky = cho_factor(wander_variance * kernel + _LEVEL**2 + noise, check_finite=False)
    log_determinant = np.log(np.diag(cholesky[0])).sum()
    pulls = _solved(cholesky, departures)
    return _Process(wander_variance, scatter_variance, cholesky, pulls, log_determinant)


def _solved(cholesky: Any, columns: Array) -> Array:
    """The inverse of the factored matrix, times these columns."""
    from scipy.linalg import cho_solve

    return cho_solve(cholesky, columns, check_finite=False)


def _judged_again(
    relative_variances: Array, process: _Process, shares: Array, exact: np.ndarray
) -> Array:
    """Each point's variance over the usual one, from its own miss and from its neighbours'.

    Scatter varies along a record, which also has stray points. ``shares`` weigh the physical
    curves.
    """
    count = len(relative_variances)
    variances = process.scatter_variance * relative_variances
    precisions = np.diag(_solved(process.cholesky, np.eye(count)))
    misses = variances * (process.pulls @ shares) / shares.sum()
    squares = misses**2 + variances - variances**2 * precisions  # as expected of the true misses
    squares = np.maximum(squares, 0) / np.median(squares[~exact])

    apart = np.arange(count)[:, None] - np.arange(count)
    nearness = np.exp(-0.5 * (apart / _NEIGHBOURS) ** 2)
    nearby = (nearness @ squares + 1) / (nearness.sum(axis=1) + 1)
    return (_DEGREES * nearby + squares) / (_DEGREES + 1)


def _combinations(*priors: _Prior) -> tuple[Array, Array]:
    """A row for each choice of one value from every prior, and each row's log probability."""
    grids, means, deviations = zip(*priors, strict=True)
    values = np.array(list(product(*grids)))
    return values, -0.5 * (((values - means) / deviations) ** 2).sum(axis=1)


def _kernel(x: Array, other_x: Array) -> Array:
    """The covariance of an integrated Ornstein-Uhlenbeck process that is zero at 0."""

    def spread(distance: Array) -> Array:
        return _REACH * (np.abs(distance) + _REACH * np.expm1(-np.abs(distance) / _REACH))

    return spread(x) + spread(other_x) - spread(x - other_x)
