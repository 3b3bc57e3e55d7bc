"""Mualem's prediction as a closed form, for a soil whose conductivity was not measured.

x is the natural logarithm of suction, and ``log_k`` that of K / Ks.
"""

import math
from typing import NamedTuple

import numpy as np

from pcsr._soil.curve import Curve
from pcsr._types import Array
from pcsr_lab.conductivity.estimating import FILM_POWER
from pcsr_lab.conductivity.shortening import candidates, rounded
from pcsr_lab.records.bends import Bends

LEAST_RELATIVE_K = 1e-10
"""The prediction is followed down to this share of Ks, the floor."""
_LOG_FLOOR = math.log(LEAST_RELATIVE_K)
_ALLOWED_MISS = 0.04 * math.log(10)  # in log K
_WET_K = 1e-3  # Most water flows above this share of Ks, so there it is held closer.
_ALLOWED_WET_MISS = 0.01 * math.log(10)
_MOST_ROUND_BENDS = 10
_SHARPEST = 16.0  # A higher power of suction could overflow.
_FITTED_POINTS = 240


class ClosedForm(NamedTuple):
    """An equation for K / Ks."""

    bends: Bends
    error: float | None
    """Its largest miss of Mualem's prediction, in log10. None if it is that of measured K."""


def closed_form(curve: Curve) -> ClosedForm:
    """The curve's own equation for K / Ks, or else the shortest found that follows Mualem's."""
    if isinstance(curve._measured_k, Bends):
        return ClosedForm(curve._measured_k, None)
    x, log_k = _target(curve)
    s_res = curve.mapping.s_res
    bends = _round_bends(x, log_k, s_res) or _cornered(x, log_k, s_res)
    return ClosedForm(bends, _largest_miss(bends, x, log_k) / math.log(10))


def _target(curve: Curve) -> tuple[Array, Array]:
    """Mualem's log K on a fine grid of x. A little below the floor, it goes on as film flow."""
    mapping = curve.mapping
    # The prediction may plunge to zero at the dry end, so the grid closes in on that.
    inside = np.union1d(np.linspace(0, 1, 4001), 1 - np.geomspace(1e-11, 1e-3, 400))
    wetter = np.linspace(-3 / mapping.log_span, 0, 30, endpoint=False)
    mapped = np.concatenate([wetter, inside])
    x = math.log(mapping.s_min) + mapping.log_span * mapped
    k = curve._drainage.conductivity(mapped.clip(0), curve.tortuosity)
    film_starts = LEAST_RELATIVE_K / 3
    log_k = np.log(np.maximum(np.minimum.accumulate(k), film_starts))
    x_of_film = x[k < film_starts]
    if x_of_film.size:
        log_k -= FILM_POWER * np.maximum(x - x_of_film[0], 0)
    return x, log_k


def _largest_miss(bends: Bends, x: Array, log_k: Array) -> float:
    """In log K, and infinite if it is not proved. Past the floor, it need only stay below that."""
    if not bends.proved:
        return math.inf
    misses = bends.logarithm(np.exp(x)) - log_k
    followed = log_k >= _LOG_FLOOR
    above_floor = np.max(misses[~followed] + log_k[~followed] - _LOG_FLOOR, initial=0)
    return max(np.abs(misses[followed]).max(), above_floor)


def _round_bends(x: Array, log_k: Array, s_res: float) -> Bends | None:
    """The shortest equation that meets both allowances, or else the last that meets the wider."""
    steps = np.hypot(np.diff(x, prepend=x[0]), np.diff(log_k, prepend=log_k[0]) / 3)
    length = np.cumsum(steps)
    fitted = np.unique(np.searchsorted(length, np.linspace(0, length[-1], _FITTED_POINTS)))
    wet = log_k > math.log(_WET_K)
    below_floor = np.clip(_LOG_FLOOR - log_k[fitted], 0, 10)
    tolerance = np.where(wet[fitted], _ALLOWED_WET_MISS / _ALLOWED_MISS, 1 + 10 * below_floor)

    equations = candidates(x[fitted], log_k[fitted], tolerance, 0.0, _MOST_ROUND_BENDS, _SHARPEST)
    close = None
    for _, unrounded in equations:
        bends = rounded(unrounded, s_res)
        if _largest_miss(bends, x, log_k) <= _ALLOWED_MISS:
            close = bends
            wet_misses = bends.logarithm(np.exp(x[wet])) - log_k[wet]
            if np.abs(wet_misses).max() <= _ALLOWED_WET_MISS:
                break
    return close


def _cornered(x: Array, log_k: Array, s_res: float) -> Bends:
    """Straight pieces with sharp bends, which can follow any curve.

    A corner is added at the worst miss, until the pieces are close enough.
    """
    last_level = int(np.argmax(log_k < -_ALLOWED_MISS / 4)) - 1
    corners = [last_level, len(x) - 1]
    while True:
        heights = np.append(0, log_k[corners[1:]])
        misses = np.abs(np.interp(x, x[corners], heights) - log_k)
        if misses.max() <= 0.7 * _ALLOWED_MISS:
            break
        corners = sorted([*corners, int(misses.argmax())])
    powers = np.maximum(-np.diff(heights) / np.diff(x[corners]), 0)
    # Rounding a corner moves the curve by about its turn over the sharpness.
    largest_turn = np.abs(np.diff(powers, prepend=0)).max()
    sharpness = float(f"{largest_turn / (0.15 * _ALLOWED_MISS):.2g}")
    suctions = np.exp(x[corners[:-1]])
    return Bends(tuple(suctions.tolist()), tuple(powers.tolist()), sharpness, s_res)
