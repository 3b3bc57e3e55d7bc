"""The search for an equation with few bends that follows a curve of log K against x, log suction.

A vector holds log Ks, the log of the sharpness, the first bend's x, the gap in x to each later
bend, and then the power past each bend.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from pcsr._display.text import significant
from pcsr._numerics.least_squares import minimise
from pcsr._types import Array
from pcsr_lab.records.bends import Bends

_FIRST_SHARPNESS = 2.5
_LEAST_SHARPNESS = 0.7
_HIGHEST_POWER = 300.0
_LEAST_GAP = 0.05  # in x, between two bends
_PLACES = 40  # A new bend is tried at this many places,
_STARTS = 3  # and the whole equation is fitted from the best few.
_ITERATIONS = 25
_DIGITS = 4


class _Numbers(NamedTuple):
    """What one vector holds, or each of a stack of them."""

    log_k_s: Array
    sharpness: Array
    places: Array
    """The x of each bend."""
    powers: Array


def candidates(
    x: Array,
    log_k: Array,
    tolerance: Array,
    log_k_s: float | None,
    most_bends: int,
    sharpest: float,
) -> Iterator[tuple[float, Bends]]:
    """Log Ks and K / Ks of the best equation with one bend, then with two, and so on.

    Each minimises the squares of its misses over ``tolerance``. Ks is fitted unless it is given.
    """
    # New bends are tried evenly along the curve, where it is steep as well as where it is long.
    steps = np.hypot(np.diff(x, prepend=x[0]), np.diff(log_k, prepend=log_k[0]) / 4)
    length = np.cumsum(steps + 1e-12)
    new_places = np.interp(np.linspace(0, length[-1], _PLACES + 2)[1:-1], length, x)

    misses = partial(_misses_and_slopes, x=x, log_k=log_k, tolerance=tolerance)
    vector = np.array([log_k[0] if log_k_s is None else log_k_s, np.log(_FIRST_SHARPNESS)])
    for count in range(1, most_bends + 1):
        limits = [
            (-np.inf, np.inf) if log_k_s is None else (log_k_s, log_k_s),
            np.log([_LEAST_SHARPNESS, sharpest]),
            (x[0], x[-1]),
            *[(_LEAST_GAP, np.ptp(x))] * (count - 1),
            *[(0, _HIGHEST_POWER)] * count,
        ]
        lower, upper = np.array(limits).T
        starts = _with_another_bend(vector, new_places, x, log_k, tolerance)
        vectors, costs = minimise(misses, starts, lower, upper, _ITERATIONS)
        vector = vectors[np.argmin(costs)]
        numbers = _numbers(vector)
        bends = Bends(
            suctions=tuple(np.exp(numbers.places).tolist()),
            powers=tuple(numbers.powers.tolist()),
            sharpness=float(numbers.sharpness),
            dry=np.exp(x[-1]),
        )
        yield float(numbers.log_k_s), bends


def rounded(bends: Bends, dry: float) -> Bends:
    """The same with few digits, and level past the suction ``dry``. The bends stay in order."""
    powers = significant((round(power, _DIGITS) for power in bends.powers), _DIGITS)
    (sharpness,) = significant([bends.sharpness], _DIGITS)
    return Bends(significant(bends.suctions, _DIGITS), powers, sharpness, dry)


def _numbers(vectors: Array) -> _Numbers:
    gaps, powers = np.split(vectors[..., 2:], 2, axis=-1)
    return _Numbers(vectors[..., 0], np.exp(vectors[..., 1]), np.cumsum(gaps, axis=-1), powers)


def _ramps(past: Array, sharpness: Array) -> Array:
    """At these distances in x past a bend: 0 well before it, and the distance well after it."""
    return np.logaddexp(0, sharpness * past) / sharpness


def _misses_and_slopes(
    vectors: Array, x: Array, log_k: Array, tolerance: Array
) -> tuple[Array, Array]:
    """Each vector's misses over the tolerance, and their derivatives in each of its numbers."""
    numbers = _numbers(vectors)
    # The axes are the vector, the bend and the point.
    steepening = np.diff(numbers.powers, prepend=0)[..., None]
    sharpness = numbers.sharpness[:, None, None]
    past = x - numbers.places[..., None]
    ramps = _ramps(past, sharpness)
    ramp_slopes = (1 + np.tanh(sharpness * past / 2)) / 2
    misses = numbers.log_k_s[:, None] - (steepening * ramps).sum(axis=1) - log_k

    by_k_s = np.ones_like(past[:, :1])
    by_sharpness = (steepening * (ramps - past * ramp_slopes)).sum(axis=1, keepdims=True)
    by_place = steepening * ramp_slopes
    by_gap = np.cumsum(by_place[:, ::-1], axis=1)[:, ::-1]  # A gap moves every later bend too.
    by_power = np.diff(ramps, axis=1, append=0)
    slopes = np.concatenate([by_k_s, by_sharpness, by_gap, by_power], axis=1)
    return misses / tolerance, slopes / tolerance


def _with_another_bend(
    vector: Array, new_places: Array, x: Array, log_k: Array, tolerance: Array
) -> Array:
    """The best few vectors with one more bend, judged with only Ks and the powers fitted again."""
    numbers = _numbers(vector)
    old_places = np.tile(numbers.places, (len(new_places), 1))
    places = np.sort(np.column_stack([old_places, new_places]), axis=1)

    # Log K is linear in log Ks and the powers, so each row of places is a linear least squares.
    ramps = _ramps(x - places[..., None], numbers.sharpness)
    basis = np.concatenate([np.ones_like(ramps[:, :1]), np.diff(ramps, axis=1, append=0)], axis=1)
    basis /= tolerance
    target = log_k / tolerance
    gram = basis @ basis.transpose(0, 2, 1) + 1e-6 * np.eye(basis.shape[1])
    linear = np.linalg.solve(gram, basis @ target[:, None])[..., 0]
    linear[:, 1:] = linear[:, 1:].clip(0, _HIGHEST_POWER)
    costs = ((np.einsum("bk,bkn->bn", linear, basis) - target) ** 2).sum(axis=1)

    padded = np.pad(costs, 1, constant_values=np.inf)
    local_minima = np.flatnonzero((costs <= padded[:-2]) & (costs <= padded[2:]))
    lowest = local_minima[np.argsort(costs[local_minima])[:_STARTS]]
    gaps = np.diff(places, prepend=0)
    log_sharpness = np.log(numbers.sharpness)
    return np.array([[linear[i, 0], log_sharpness, *gaps[i], *linear[i, 1:]] for i in lowest])
