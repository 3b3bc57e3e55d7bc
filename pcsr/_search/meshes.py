"""The places at which a search checks its constraints.

The paper's points are evenly spaced, which misses most of a variable that spans decades. A graded
mesh puts half of its points where the data lie.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pcsr._numerics.regions import slices
from pcsr._search.problem import Problem
from pcsr._sweeps import Sweep, sweeps
from pcsr._types import Array, Interval
from pcsr.loss import _COLLOCATION_POINTS, _collocation

_QUANTILES = np.linspace(0, 1, 17)
_DOUBLINGS = 2.0 ** np.arange(40)
_ON_A_FACE = 0.4  # A fault is often worst on a face of the box, so this share of values lie on one.


class Density(NamedTuple):
    """How fine a graded mesh is."""

    points: tuple[int, ...]
    """On a slice, in each of its grids."""
    inner_slices: int
    """Beside those at the corners and the centre."""


_CURVE = Density((_COLLOCATION_POINTS, 1537), 0)
_SURFACE = Density((25, 193), 40)


class Mesh(NamedTuple):
    """Where one sweep is checked."""

    sweep: Sweep
    grids: list[Array]
    """Points along its variable: the collocation points, and then any of the guard's."""
    spans: list[Array]
    """For each point, the length of a domain whose points all lay as close as they do here."""
    held: Array
    """A row for each slice, with the values of the other variables."""


def of(problem: Problem, guard: bool) -> list[Mesh]:
    """The meshes on which an engine checks this problem."""
    levels = 2 if guard else 1
    if problem.aims:
        density = _SURFACE if problem.others else _CURVE
        return graded(problem, density._replace(points=density.points[:levels]))
    if not problem.constraints:
        return []
    all_sweeps = sweeps(problem.constraints, problem.ranges)
    return [_even(sweep, _CURVE.points[:levels]) for sweep in all_sweeps]


def graded(problem: Problem, density: Density) -> list[Mesh]:
    """A mesh for each sweep, which is finest where the points lie closest."""
    columns = dict(zip(problem.variables, problem.columns, strict=True))
    all_sweeps = sweeps(problem.constraints, problem.ranges)
    return [_graded(sweep, columns, density) for sweep in all_sweeps]


def _even(sweep: Sweep, counts: tuple[int, ...]) -> Mesh:
    low, high = sweep.domain
    grids = [_collocation(sweep.domain, sweep.constraints.values(), count) for count in counts]
    spans = [np.full(len(grid), high - low) for grid in grids]
    return Mesh(sweep, grids, spans, slices(sweep.others))


def _graded(sweep: Sweep, columns: Mapping[str, Array], density: Density) -> Mesh:
    ends = _collocation(sweep.domain, sweep.constraints.values(), count=2)
    grids = []
    spans = []
    for count in density.points:
        shares = np.linspace(0, 1, count)
        points = _places(shares, sweep.domain, columns[sweep.variable])
        grids.append(np.union1d(points, ends))
        spans.append(np.interp(grids[-1], points, np.gradient(points, shares)))

    held = slices(dict.fromkeys(sweep.others, (0.0, 1.0)), density.inner_slices)
    held = np.clip(0.5 + (held - 0.5) / (1 - _ON_A_FACE), 0, 1)
    for index, (name, interval) in enumerate(sweep.others.items()):
        held[:, index] = _places(held[:, index], interval, columns[name])
    _, first_of_each = np.unique(held, axis=0, return_index=True)
    return Mesh(sweep, grids, spans, held[np.sort(first_of_each)])


def _places(shares: Array, interval: Interval, column: Array) -> Array:
    """The places that lie these shares of the way along: half by length, and half by rank."""
    low, high = interval
    if low == high:
        return np.full(len(shares), low)
    inside = np.unique(np.clip(column, low, high))
    # Beyond the points, the ranks are those of places at twice the distance each time.
    reach = np.ptp(inside) * _DOUBLINGS
    knots = [*np.quantile(inside, _QUANTILES), *(inside[0] - reach), *(inside[-1] + reach)]
    distinct = np.union1d(np.clip(knots, low, high), interval)
    by_length = (distinct - low) / (high - low)
    by_rank = np.linspace(0, 1, len(distinct))
    return np.interp(shares, (by_length + by_rank) / 2, distinct)
