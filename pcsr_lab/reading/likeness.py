"""How points lie: whether they fall, cover the same suctions as others, or are the same curve."""

from typing import NamedTuple

import numpy as np

from pcsr._types import Array

APART_SHARE = 0.03
"""Curves this far apart, as a share of the range of water, are different curves."""
CONDUCTIVITY_SPAN = 1e4
"""Conductivities span this factor, and water contents do not."""


class Readings(NamedTuple):
    """Points to compare with others, in whatever units the two have in common."""

    suction: Array
    water: Array


def trend(suction: Array, water: Array) -> float:
    """Negative if water falls with the rank of suction, and positive if it rises."""
    _, rank = np.unique(suction, return_inverse=True)
    return np.sum((rank - rank.mean()) * (water - water.mean()))


def falls_like_water(suction: Array, water: Array) -> bool:
    """Whether the values, some of them NaN, fall with suction by less than a conductivity would."""
    known = np.isfinite(suction + water)
    water = water[known]
    if len(water) < 3 or not water.any():
        return False
    if water.max() > CONDUCTIVITY_SPAN * water[water > 0].min():
        return False
    return trend(suction[known], water) < -1e-12


def overlap(first: Array, second: Array, mutually: bool = False) -> bool:
    """Whether most of one set of suctions lies in the range of the other; ``mutually``, of each."""
    inside = [_within(np.unique(first), second), _within(np.unique(second), first)]
    smaller_count, larger_count = sorted(map(np.count_nonzero, inside))
    smaller_share, larger_share = sorted(map(np.mean, inside))
    share = smaller_share if mutually else larger_share
    return bool(smaller_count >= 2 and larger_count >= 3 and share >= 0.5)


def _within(suction: Array, others: Array) -> np.ndarray:
    return (others.min() <= suction) & (suction <= others.max())


def lie_apart(first: Readings, second: Readings) -> bool:
    """Whether no one falling curve passes near both sets of points."""
    water_range = np.ptp(np.concatenate([first.water, second.water]))
    return max(_gap(first, second), _gap(second, first)) > APART_SHARE * water_range


def _gap(curve: Readings, points: Readings) -> float:
    """How far the points' water lies outside that of their two neighbours on the curve.

    It is the mean for the wetter or the drier half of the points, whichever is further out.
    """
    levels, level_index = np.unique(curve.suction, return_inverse=True)
    mean_water = np.bincount(level_index, curve.water) / np.bincount(level_index)
    inside = np.flatnonzero(_within(points.suction, levels))
    inside = inside[np.argsort(points.suction[inside])]
    suction = points.suction[inside]
    water = points.water[inside]
    drier = mean_water[np.searchsorted(levels, suction)]
    wetter = mean_water[np.searchsorted(levels, suction, side="right") - 1]
    low, high = np.sort([drier, wetter], axis=0)
    outside = water - water.clip(low, high)
    halves = np.array_split(outside, 2 if len(outside) > 3 else 1)
    return max((abs(float(half.mean())) for half in halves if half.size), default=0.0)
