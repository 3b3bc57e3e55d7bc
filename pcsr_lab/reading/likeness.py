"""How points lie: whether they fall, cover the same suctions as others, or are the same curve."""

import numpy as np

from pcsr._types import Array

APART = 0.03
"""Curves this far apart, as a share of the range of water, are different curves."""
DECADES_OF_K = 1e4
"""Conductivities span this factor, and water contents do not."""


def trend(suction: Array, water: Array) -> float:
    """Negative if water falls with the rank of suction, and positive if it rises."""
    rank = np.unique(suction, return_inverse=True)[1]
    return np.sum((rank - rank.mean()) * (water - water.mean()))


def falls_like_water(suction: Array, water: Array) -> bool:
    """Whether the values, some of them NaN, fall with suction by less than a conductivity would."""
    known = np.isfinite(suction + water)
    water = water[known]
    if len(water) < 3 or not water.any() or water.max() > DECADES_OF_K * water[water > 0].min():
        return False
    return trend(suction[known], water) < -1e-12


def repeats(first: Array, second: Array, mutually: bool = False) -> bool:
    """Whether one set of suctions goes over most of the other, or ``mutually`` each does."""
    inside = [_within(np.unique(first), second), _within(np.unique(second), first)]
    fewer, more = sorted(map(np.count_nonzero, inside))
    smaller, larger = sorted(map(np.mean, inside))
    return bool(fewer >= 2 and more >= 3 and (smaller if mutually else larger) >= 0.5)


def _within(suction: Array, others: Array) -> np.ndarray:
    return (others.min() <= suction) & (suction <= others.max())


def apart(first: tuple[Array, Array], second: tuple[Array, Array]) -> bool:
    """Whether no one falling curve passes near both sets of suctions and water contents."""
    scale = np.ptp(np.concatenate([first[1], second[1]]))
    return max(_gap(*first, *second), _gap(*second, *first)) > APART * scale


def _gap(x: Array, y: Array, at: Array, water: Array) -> float:
    """How far points lie outside the steps of a curve: the mean in the worse half of them."""
    levels, index = np.unique(x, return_inverse=True)
    means = np.bincount(index, y) / np.bincount(index)
    inside = np.flatnonzero(_within(at, levels))
    inside = inside[np.argsort(at[inside])]
    drier = means[np.searchsorted(levels, at[inside])]
    wetter = means[np.searchsorted(levels, at[inside], side="right") - 1]
    low, high = np.sort([drier, wetter], axis=0)
    outside = water[inside] - water[inside].clip(low, high)
    halves = np.array_split(outside, 2 if len(outside) > 3 else 1)
    return max((abs(float(half.mean())) for half in halves if half.size), default=0.0)
