"""Where in a box each constraint holds, and the curves on which it is checked.

A constraint is about curves along one variable. So those that share a variable, and the ranges of
the others, are checked together: on slices, at each of which the others are held fixed.
"""

import copy
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from pcsr._types import Array, Interval, Ranges
from pcsr.constraints import _Constraint, _ranges

_C = TypeVar("_C", bound=_Constraint)


class Sweep(NamedTuple):
    """Curves along one variable, for all values of the others in a box."""

    variable: str
    domain: Interval
    """The variable's whole range."""
    others: Ranges
    constraints: dict[int, Any]
    """Those that are checked here, by their places in the list. Each is over an interval."""

    def places(self, points: Array, held: Array) -> dict[str, Array]:
        """A column for each variable: these points on each slice, which is a row of ``held``."""
        others = dict(zip(self.others, held.repeat(len(points), axis=0).T, strict=True))
        return {self.variable: np.tile(points, len(held)), **others}


def sweeps(constraints: Sequence[_Constraint], box: Ranges) -> list[Sweep]:
    """The fewest sweeps that check all the constraints. One of them covers the whole box."""
    found: dict[Any, Sweep] = {}
    for place, constraint in enumerate(constraints):
        others = region(constraint, box)
        variable = next(iter(others))
        interval = others.pop(variable)
        new = Sweep(variable, box[variable], others, {})
        sweep = found.setdefault((variable, *others.values()), new)
        if names_a_variable(constraint):
            constraint = changed(constraint, over=interval, variable=None)
        sweep.constraints[place] = constraint
    if any(sweep.others.items() <= box.items() for sweep in found.values()):
        return list(found.values())
    first, *rest = box
    return [*found.values(), Sweep(first, box[first], {name: box[name] for name in rest}, {})]


def region(constraint: _Constraint, box: Ranges) -> Ranges:
    """The part of the box where the constraint holds. Its own variable comes first."""
    wanted = _ranges(constraint, next(iter(box)))
    part = {}
    for name in (next(iter(wanted)), *box):
        low, high = wanted.get(name, box[name])
        part[name] = max(low, box[name][0]), min(high, box[name][1])
    return part


def stretched(box: Ranges, constraints: Iterable[_Constraint]) -> Ranges:
    """The box, widened to every finite end that the constraints name."""
    wide = dict(box)
    for constraint in constraints:
        for name, ends in _ranges(constraint, next(iter(box))).items():
            places = [*wide[name], *map(float, filter(math.isfinite, ends))]
            wide[name] = min(places), max(places)
    return wide


def names_a_variable(constraint: _Constraint) -> bool:
    """Whether it says more of where it holds than an interval of the first variable."""
    return constraint.variable is not None or isinstance(constraint.over, dict)


def changed(constraint: _C, **fields: Any) -> _C:
    """A copy with other values in these fields. ``dataclasses.replace`` cannot make a band."""
    twin = copy.copy(constraint)
    vars(twin).update(fields)
    return twin
