"""Mualem's prediction as a closed form, for a soil whose conductivity was not measured."""

import math
from typing import NamedTuple

import numpy as np

from pcsr._soil.curve import Curve
from pcsr._types import Array
from pcsr_lab.conductivity.estimating import FILM_POWER
from pcsr_lab.conductivity.shortening import SHARPEST, candidates, rounded
from pcsr_lab.records.bends import Bends

LEAST = 1e-10
"""The prediction is followed down to this share of Ks."""
_AIM = 0.04 * math.log(10)  # The largest miss that is allowed, in log K.
_WET = 1e-3  # Most water flows above this K, so it is held closer.
_WET_AIM = 0.01 * math.log(10)
_MOST_ROUND_BENDS = 10
_FEW = 240


class ClosedForm(NamedTuple):
    """``error`` is the largest miss in log10, or None if this is the equation for measured K."""

    bends: Bends
    error: float | None


def closed_form(curve: Curve) -> ClosedForm:
    """The curve's own equation for K / Ks, or else the shortest found that follows Mualem's."""
    if isinstance(curve._measured_k, Bends):
        return ClosedForm(curve._measured_k, None)
    x, y, followed = _target(curve)

    def miss(bends: Bends) -> float:
        gaps = bends.logarithm(np.exp(x)) - y
        # Past the floor, it need only stay below it.
        over = np.max(gaps[~followed] + y[~followed] - math.log(LEAST), initial=0)
        return max(np.abs(gaps[followed]).max(), over) if bends.proved else math.inf

    along = np.cumsum(np.hypot(np.diff(x, prepend=x[0]), np.diff(y, prepend=y[0]) / 3))
    few = np.unique(np.searchsorted(along, np.linspace(0, along[-1], _FEW)))
    wet = y > math.log(_WET)
    tolerance = np.where(
        wet[few], _WET_AIM / _AIM, 1 + 10 * np.clip(math.log(LEAST) - y[few], 0, 10)
    )
    close = None
    for _, found in candidates(x[few], y[few], tolerance, 0.0, _MOST_ROUND_BENDS, SHARPEST):
        if miss(found := rounded(found, 4, curve.mapping.s_res)) <= _AIM:
            close = found
            if np.abs(found.logarithm(np.exp(x[wet])) - y[wet]).max() <= _WET_AIM:
                break
    found = close or _cornered(x, y, curve.mapping.s_res)
    return ClosedForm(found, miss(found) / math.log(10))


def _target(curve: Curve) -> tuple[Array, Array, np.ndarray]:
    """Log suction, log K / Ks, and where that is above the floor. Below, it falls as film flow."""
    mapping = curve.mapping
    # The prediction may plunge to zero at the dry end, so the grid closes in on that.
    mapped = np.union1d(np.linspace(0, 1, 4001), 1 - np.geomspace(1e-11, 1e-3, 400))
    mapped = np.concatenate([np.linspace(-3 / mapping.log_span, 0, 30, endpoint=False), mapped])
    x = math.log(mapping.s_min) + mapping.log_span * mapped
    k = curve._drainage.conductivity(mapped.clip(0), curve.tortuosity)
    y = np.log(np.maximum(np.minimum.accumulate(k), LEAST / 3))
    if (beyond := np.flatnonzero(k < LEAST / 3)).size:
        y -= FILM_POWER * np.maximum(x - x[beyond[0]], 0)
    return x, y, y >= math.log(LEAST)


def _cornered(x: Array, y: Array, dry: float) -> Bends:
    """Straight pieces with sharp bends, which can follow any curve."""
    corners = [int(np.argmax(y < -_AIM / 4)) - 1, len(x) - 1]
    while True:
        heights = np.append(0, y[corners[1:]])
        misses = np.abs(np.interp(x, x[corners], heights) - y)
        if misses.max() <= 0.7 * _AIM:
            break
        corners = sorted([*corners, int(misses.argmax())])
    powers = np.maximum(-np.diff(heights) / np.diff(x[corners]), 0)
    sharpness = float(f"{np.abs(np.diff(powers, prepend=0)).max() / (0.15 * _AIM):.2g}")
    return Bends(tuple(np.exp(x[corners[:-1]]).tolist()), tuple(powers.tolist()), sharpness, dry)
