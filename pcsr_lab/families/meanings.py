"""What each parameter does to a curve, in words: for one soil, and for most soils of a family.

The two can differ. A parameter that sets the dry end of a loam may set the step between the pore
systems of an aggregated soil.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pcsr._display.text import significant
from pcsr._soil.sample import Sample
from pcsr._types import Array
from pcsr_lab.families import formula
from pcsr_lab.families.solving import Solution, per_cm

_TOP = "Saturated water content"

_SOIL_HEADS_CM = np.geomspace(1e-2, 1e6, 401)
_SOIL_LOG_STEP = 1e-4
_NEGLIGIBLE = 1e-3  # a change of saturation, for a factor of e in a parameter
_WORTH_SAYING = 0.1  # the lesser of a gain and a loss of water, as a share of the greater

_FAMILY_HEADS_CM = np.append(0, np.geomspace(1, 15_000, 120))  # to the wilting point
_FAMILY_LOG_STEP = 0.01
_MOST_SOILS = 200
_CLOSE_SECOND = 0.5  # a share of the greatest effect


class _Trait(NamedTuple):
    name: str
    if_it_rises: str
    if_it_falls: str
    visible_change: float


_PLACE = _Trait(
    "Place", "moves the fall to higher suctions", "moves the fall to lower suctions", 1.0
)
_TRAITS = (
    _PLACE,
    _Trait("Steepness", "makes the fall steeper", "makes the fall gentler", 0.3),
    _Trait("Dry end", "leaves more water in dry soil", "leaves less water in dry soil", 0.15),
)


def for_soil(solution: Solution, sample: Sample) -> list[str]:
    """The meaning of each parameter in this fit: where a slightly larger one moves the curve most.

    That can be said of any curve, whereas one with two pore systems has no single steepness.
    """
    # The suctions are rounded first, so that what is said holds at the very number printed.
    suction = np.array(significant(_SOIL_HEADS_CM * per_cm(sample), 2))
    logs = solution.logs[1:]
    steps = _SOIL_LOG_STEP * np.eye(len(logs))
    larger, smaller = formula.saturation(
        solution.form, np.array([logs + steps, logs - steps]), suction / per_cm(sample)
    )
    slopes = (larger - smaller) / (2 * _SOIL_LOG_STEP)
    meanings = [_TOP]
    for name, slope in zip(formula.NAMES[1:], slopes, strict=False):
        if name == "h1" and slope.max() > _NEGLIGIBLE and slope.min() > -_NEGLIGIBLE:
            meanings.append(f"{_PLACE.name}: a larger one {_PLACE.if_it_rises}")
        else:
            meanings.append(_greatest_changes(slope, suction, sample.unit or "cm"))
    return meanings


def _greatest_changes(slope: Array, suction: Array, unit: str) -> str:
    """A sentence on where the water rises and falls most, given its slope by one parameter."""
    greatest = np.abs(slope).max()
    if greatest < _NEGLIGIBLE:
        return "A slightly larger one hardly changes this curve"
    gain_at = slope.argmax()
    loss_at = slope.argmin()
    changes = {}
    if slope[gain_at] >= _WORTH_SAYING * greatest:
        changes[gain_at] = f"more water near {suction[gain_at]:g} {unit}"
    if -slope[loss_at] >= _WORTH_SAYING * greatest:
        changes[loss_at] = f"less water near {suction[loss_at]:g} {unit}"
    wet_to_dry = [changes[place] for place in sorted(changes)]
    return f"A larger one leaves {' and '.join(wet_to_dry)}"


def for_family(solutions: Sequence[Solution]) -> list[str]:
    """The meaning of each parameter in most of these soils.

    It is the trait that the parameter changes most, by the median, and any close second.
    """
    effects = np.median([_effects(solution) for solution in solutions[:_MOST_SOILS]], axis=0)
    meanings = [_TOP]
    for effect in effects:
        first, second = np.argsort(-np.abs(effect))[:2]
        said = [first]
        if abs(effect[second]) > _CLOSE_SECOND * abs(effect[first]):
            said.append(second)
        changes = [
            _TRAITS[i].if_it_rises if effect[i] > 0 else _TRAITS[i].if_it_falls for i in said
        ]
        meanings.append(f"{_TRAITS[first].name}: a larger one {' and '.join(changes)}")
    return meanings


def _effects(solution: Solution) -> Array:
    """How a step in each of h1, a, b, ... (rows) moves each trait (columns), in visible changes."""
    steps = _FAMILY_LOG_STEP * np.eye(len(solution.logs))
    steps[0] = 0  # The first row is the fit itself.
    traits = _traits(solution.water(_FAMILY_HEADS_CM, solution.logs - steps))
    return np.nan_to_num(traits[0] - traits[1:]) / [trait.visible_change for trait in _TRAITS]


def _traits(water: Array) -> Array:
    """Where each curve is steepest, how sudden its fall is, and the share of water that is left."""
    drops = np.maximum(-np.diff(water[:, 1:]), 1e-30)
    peaked = (drops / drops.sum(axis=1, keepdims=True)) ** 4
    place = peaked @ np.log(_FAMILY_HEADS_CM[2:]) / peaked.sum(axis=1)
    steepness = np.log(peaked.sum(axis=1)) / 3
    dry_end = water[:, -1] / water[:, 0]
    return np.column_stack([place, steepness, dry_end])
