"""What each parameter does to a curve, in words."""

from collections.abc import Sequence

import numpy as np

from pcsr._types import Array
from pcsr_lab.families.solving import Solution

_HEADS = np.append(0, np.geomspace(1, 15_000, 120))  # to the wilting point
_STEP = 0.01
_MOST = 200
# Each trait's name, what a rise in it means, what a fall does, and a change that one would see.
_TRAITS = (
    ("Place", "moves the fall to higher suctions", "moves the fall to lower suctions", 1.0),
    ("Steepness", "makes the fall steeper", "makes the fall gentler", 0.3),
    ("Dry end", "leaves more water in dry soil", "leaves less water in dry soil", 0.15),
)


def _traits(water: Array) -> Array:
    """Where each curve is steepest, how sudden its fall is, and the share of water that is left."""
    drops = np.maximum(-np.diff(water[:, 1:]), 1e-30)
    peaked = (drops / drops.sum(axis=1, keepdims=True)) ** 4
    place = peaked @ np.log(_HEADS[2:]) / peaked.sum(axis=1)
    return np.column_stack([place, np.log(peaked.sum(axis=1)) / 3, water[:, -1] / water[:, 0]])


def meanings(solutions: Sequence[Solution]) -> list[str]:
    """For h1, a, b, ...: the trait that it changes most in the median soil, and a close second."""
    effects = []
    for solution in solutions[:_MOST]:
        size = len(solution.logs)
        traits = _traits(
            solution.water(_HEADS, solution.logs - _STEP * np.diag([0] + [1] * (size - 1)))
        )
        effects.append(np.nan_to_num(traits[0] - traits[1:]) / [trait[3] for trait in _TRAITS])
    found = []
    for effect in np.median(effects, axis=0):
        first, second = np.argsort(-np.abs(effect))[:2]
        shown = [first, second][: 1 + int(abs(effect[second]) > 0.5 * abs(effect[first]))]
        changes = (_TRAITS[i][1] if effect[i] > 0 else _TRAITS[i][2] for i in shown)
        found.append(f"{_TRAITS[first][0]}: a larger one {' and '.join(changes)}")
    return found
