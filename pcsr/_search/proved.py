"""The search of ``proved=True``: on scaled axes, under hard constraints, and then proved."""

import sys
from dataclasses import replace

import numpy as np

from pcsr._errors import InputError
from pcsr._numerics.pooling import Weighted
from pcsr._search import engines, hard, judging
from pcsr._search.axes import Axis, Scaling, largest, typical
from pcsr._search.front import ScoredFront, learning_curve
from pcsr._search.problem import Aims, Problem, Settings
from pcsr._search.variants import asks_for_retention, with_steps
from pcsr._types import Array
from pcsr.constraints import Term

_MOST_POINTS_OF_ONE_VARIABLE = 256
_MOST_POINTS_OF_SEVERAL = 1024
_EXACT = 1e-10  # of a point's size. The scaled points have 11 digits.
_LEAST_FLOOR = 1e-280
_FAR_FROM_MAPPED = 10
_LAST_BITS = 4 * sys.float_info.epsilon


def search(problem: Problem, settings: Settings, engine: str, progress: bool) -> ScoredFront:
    """The proved front for a problem in a user's own units."""
    _refuse_terms(problem)
    is_mapped = asks_for_retention(problem.constraints)
    axes = _axes(problem, is_mapped)
    searched = _for_engine(axes.scaled(problem), settings)
    outcome = engines.run(engine, searched, with_steps(settings, is_mapped), progress)

    referee = judging.Referee(problem, _loss_floor(problem, axes.value))
    trees = map(axes.in_own_units, outcome.candidates)
    front = referee.front(tree for tree in trees if tree.size <= settings.max_nodes)
    history = [tree and axes.in_own_units(tree) for tree in outcome.history]
    if not front:
        raise outcome.failure(judging.obstacle(history, problem))
    return ScoredFront(front, learning_curve(history, referee.assess), outcome.interrupted)


def _loss_floor(problem: Problem, axis: Axis) -> float:
    """The loss of an equation that is exact, to the digits of the points that weigh most."""

    def size(values: Array) -> float:
        return float(np.average(np.abs(values), weights=problem.weights))

    residual = max(_EXACT * size(problem.y - axis.origin), _LAST_BITS * size(problem.y))
    return max(problem.cost(residual), _LEAST_FLOOR)


def _refuse_terms(problem: Problem) -> None:
    for constraint in problem.constraints:
        if isinstance(constraint, Term):
            raise InputError(
                f"the term '{constraint.name}' is Python, and cannot be proved: write it with the "
                "built-in constraints, or search without proved=True"
            )


def _axes(problem: Problem, is_mapped: bool) -> Scaling:
    """The axes to search on. The paper's mapped space is left as it is."""
    columns = zip(problem.variables, problem.columns, strict=True)
    variables = {name: Axis.of(column, typical) for name, column in columns}
    if is_mapped and np.abs(problem.x).max() > _FAR_FROM_MAPPED:
        raise InputError(
            "the constraints of retention() are for a curve from (0, 1) to (1, 0): "
            "map the points with pcsr.Mapping first"
        )
    if is_mapped:
        return Scaling(variables | {problem.variables[0]: Axis()}, Axis())
    return Scaling(variables, Axis.of(problem.y, largest))


def _for_engine(scaled: Problem, settings: Settings) -> Problem:
    """The scaled problem with hard constraints and aims, and with few enough points."""
    box = scaled.ranges
    linear = [each for each in scaled.constraints if hard.is_linear(each, box)]
    aims = Aims(
        loss_floor=_loss_floor(scaled, Axis()),
        idle_factor=judging.IDLE_FACTOR,
        linear_in=frozenset(each.variable or scaled.variables[0] for each in linear),
        curvature_floors={name: hard.scales_along(name, scaled).curvature_floor for name in box},
    )
    checked = tuple(each for each in scaled.constraints if each not in linear)
    start = tuple(tree for tree in scaled.start if tree.size <= settings.max_nodes)
    return _thinned(hard.exact(replace(scaled, constraints=checked, aims=aims, start=start)))


def _thinned(problem: Problem) -> Problem:
    """Few enough points. A curve's are pooled by rank, which keeps every decade that has any."""
    if problem.others:
        return problem.pooled(_MOST_POINTS_OF_SEVERAL)
    distinct = Weighted(problem.x, problem.y, problem.weights).pooled()
    ranks = np.arange(len(distinct.x))
    x, y, counts = distinct.pooled(ranks * _MOST_POINTS_OF_ONE_VARIABLE // len(ranks))
    return replace(problem, x=x, y=y, counts=counts, loss_weights=None)
