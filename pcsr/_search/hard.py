"""Constraints as hard limits for the engine, which leave room for their proof."""

import math
import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from pcsr._algebra import ZERO
from pcsr._proof import Scales, scales_of_values
from pcsr._search.problem import Problem
from pcsr._sweeps import changed, region
from pcsr._types import Ranges
from pcsr.constraints import _CURVATURE, _Band, _Constraint

_MOST_HEIGHT_RATIO = 100


def scales_along(variable: str, problem: Problem) -> Scales:
    """The height of the points, and the length of this variable's range."""
    return scales_of_values(problem.y[None], problem.constraints, problem.ranges[variable])


def most_height(problem: Problem) -> float:
    """The most that a proof may take for the height of an equation of these points.

    Otherwise one that is huge far from them would set itself a tolerance that hides any fault.
    """
    return min(
        _MOST_HEIGHT_RATIO * scales_along(problem.variables[0], problem).height, sys.float_info.max
    )


def within_tolerance(problem: Problem) -> Problem:
    """The problem with each built-in constraint held to half of what a proof allows."""
    tolerances = (_tolerance(constraint, problem) for constraint in problem.constraints)
    loss_of_zero = problem.without_constraints().loss(ZERO).data
    return replace(problem, tolerances=tuple(tolerances), breach=max(2 * loss_of_zero, 1.0))


def exact(problem: Problem) -> Problem:
    """The problem with a tolerance only where an equation has to touch a limit.

    Where two limits meet, as ``Rising`` and ``Falling`` do at a peak, only one value is left. That
    becomes a constraint too, since the engine fits such a value from the start.
    """
    box = problem.ranges
    bands = [constraint for constraint in problem.constraints if isinstance(constraint, _Band)]
    tolerant = {band for band in bands if band.lower == band.upper and not is_linear(band, box)}
    end_to_end = set()
    pins: dict[_Band, float] = {}
    for one, other, pin in _meetings(bands, box):
        if one.lower == one.upper or other.lower == other.upper:
            tolerant |= {one, other}
        else:
            end_to_end |= {one, other}
            pins[pin] = _tolerance(one, problem)

    tolerances = []
    strict_inside = set()
    for place, constraint in enumerate(problem.constraints):
        is_strict = isinstance(constraint, _Band) and constraint not in tolerant
        is_strict_to_its_ends = is_strict and constraint not in end_to_end
        tolerances.append(0.0 if is_strict_to_its_ends else _tolerance(constraint, problem))
        if is_strict:
            strict_inside.add(place)
    return replace(
        within_tolerance(problem),
        constraints=(*problem.constraints, *pins),
        tolerances=(*tolerances, *pins.values()),
        strict_inside=frozenset(strict_inside),
    )


def is_linear(constraint: _Constraint, box: Ranges) -> bool:
    """Whether it allows no curvature all along its variable, which only a linear form can meet."""
    if not isinstance(constraint, _Band) or constraint.order != _CURVATURE:
        return False
    covered = region(constraint, box)
    own = next(iter(covered))
    is_solid = all(low < high for low, high in covered.values())
    return constraint.lower == constraint.upper == 0 and covered[own] == box[own] and is_solid


def _tolerance(constraint: _Constraint, problem: Problem) -> float:
    if not isinstance(constraint, _Band):
        return math.inf
    own = constraint.variable or problem.variables[0]
    return scales_along(own, problem).slack(constraint) / 2


def _meetings(bands: list[_Band], box: Ranges) -> Iterator[tuple[_Band, _Band, _Band]]:
    """Each pair that leaves one value of a quantity at some place, and that value as a constraint.

    Two open limits count only if they meet end to end along their variable. Otherwise the form of
    an equation has to meet them both.
    """
    for one, other in combinations(bands, 2):
        first = region(one, box)
        second = region(other, box)
        own = next(iter(first))
        if one.order != other.order or (one.order and own != next(iter(second))):
            continue
        shared = {
            name: (max(low, second[name][0]), min(high, second[name][1]))
            for name, (low, high) in first.items()
        }
        value = max(one.lower, other.lower)
        if value != min(one.upper, other.upper) or any(low > high for low, high in shared.values()):
            continue
        has_exact_value = one.lower == one.upper or other.lower == other.upper
        if has_exact_value or shared[own][0] == shared[own][1]:
            over = shared if len(box) > 1 else shared[own]
            yield one, other, changed(one, lower=value, upper=value, over=over)
