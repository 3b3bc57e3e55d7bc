"""What a fine mesh shows of an equation. That is quicker than a proof, and can only refute."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from pcsr._algebra import Node, jet
from pcsr._display.text import significant
from pcsr._search import meshes
from pcsr._search.hard import scales_along
from pcsr._search.meshes import Density, Mesh
from pcsr._search.problem import Problem
from pcsr._types import Array
from pcsr.constraints import _CURVATURE, Modes, _Band, _turns, _within

_FINE_CURVE = Density((2001,), 0)
_FINE_SURFACE = Density((33,), 300)
_VISIBLE = 1e-3  # of the points' height
_ROUNDING = 1e-14  # of a limit


class _Sample(NamedTuple):
    """What one constraint limits, at the points that it covers."""

    place: int
    constraint: Any
    variable: str
    points: Array
    values: Array
    """A row for each point, and a column for each slice."""

    @property
    def excess(self) -> Array:
        """How far each value lies outside the limits."""
        allowed = np.clip(self.values, self.constraint.lower, self.constraint.upper)
        return np.abs(self.values - allowed)


def fine_meshes(problem: Problem) -> list[Mesh]:
    """The meshes on which the equations of this problem are sampled."""
    return meshes.graded(problem, _FINE_SURFACE if problem.others else _FINE_CURVE)


def keeps_limits(tree: Node, hard: Problem, fine: Sequence[Mesh]) -> bool:
    """Whether the tree is within the hard problem's tolerances at every place of these meshes."""
    assert hard.tolerances is not None
    for sample in _samples(tree, fine):
        if isinstance(sample.constraint, Modes):
            if _fault(sample, hard):
                return False
        else:
            allowed = np.full(sample.values.shape, hard.tolerances[sample.place])
            if sample.place in hard.strict_inside:
                allowed[1:-1] = 0.0
            allowed += _ROUNDING * np.abs(sample.values)
            if not (sample.excess <= allowed).all():
                return False
    return True


def visible_breaches(tree: Node, problem: Problem) -> Iterator[str]:
    """A sentence for each constraint that the tree breaks by enough to be seen on a plot."""
    for sample in _samples(tree, fine_meshes(problem)):
        if fault := _fault(sample, problem):
            yield f"The best equation breaks '{sample.constraint.name}' {fault}."


def _fault(sample: _Sample, problem: Problem) -> str | None:
    """Where and by how much the sample breaks its constraint, if that can be seen."""
    scales = scales_along(sample.variable, problem)
    undefined = np.isnan(sample.values).any(axis=1)
    if undefined.any():
        return f"at {sample.variable} = {sample.points[undefined.argmax()]:.3g}: it is undefined"
    if isinstance(sample.constraint, Modes):
        counts = {_turns(curve, scales.curvature_floor) for curve in sample.values.T}
        wrong = counts - {sample.constraint.count}
        return f"along {sample.variable}: it has {max(wrong)}" if wrong else None

    # What the excess adds up to along the variable, as a change in the curve's value.
    change = sample.excess
    for _ in range(sample.constraint.order):
        lengths = np.gradient(sample.points) if len(sample.points) > 1 else [scales.length]
        change = np.cumsum(change * np.c_[lengths], axis=0)
    share = change.max() / scales.height
    worst = sample.points[sample.excess.max(axis=1).argmax()]
    if share < _VISIBLE:
        return None
    (percent,) = significant([100 * share], 2)
    return f"near {sample.variable} = {worst:.3g}, by {percent:g}% of the points' range"


def _samples(tree: Node, fine: Sequence[Mesh]) -> Iterator[_Sample]:
    """A sample for each built-in constraint."""
    for sweep, (points,), _, held in fine:
        if not sweep.constraints:
            continue
        places = sweep.places(points, held)
        jets = np.array(jet(tree, places.pop(sweep.variable), **places))
        for place, constraint in sweep.constraints.items():
            if isinstance(constraint, _Band | Modes):
                order = constraint.order if isinstance(constraint, _Band) else _CURVATURE
                values = _within(constraint, points, jets[order].reshape(len(held), -1).T)
                covered = _within(constraint, points, points)
                yield _Sample(place, constraint, sweep.variable, covered, values)
