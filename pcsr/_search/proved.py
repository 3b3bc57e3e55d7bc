"""The search of ``proved=True``: on scaled axes, under hard constraints, and then proved."""

import sys
from dataclasses import replace

import numpy as np

from pcsr._errors import InputError
from pcsr._numerics.pooling import Weighted
from pcsr._search import engines, hard, judging
from pcsr._search.axes import Axes, Axis
from pcsr._search.front import Found, learning_curve
from pcsr._search.problem import Aims, Problem, Settings
from pcsr._search.variants import asks_for_retention, with_steps
from pcsr.constraints import Term

_POINTS_OF_A_CURVE = 256
_POINTS_OF_A_SURFACE = 1024
_LEAST_RESIDUAL = 1e-10  # on the scaled axes, whose points have 11 digits
_LAST_BITS = 4 * sys.float_info.epsilon


def search(problem: Problem, settings: Settings, engine: str, progress: bool) -> Found:
    """The proved front for a problem in a user's own units."""
    _refuse_terms(problem)
    is_mapped = asks_for_retention(problem.constraints)
    axes = _axes(problem, is_mapped)
    searched = _for_engine(axes.scaled(problem), settings)
    outcome = engines.run(engine, searched, with_steps(settings, is_mapped), progress)

    least_residual = max(_LEAST_RESIDUAL * axes.value.scale, _LAST_BITS * np.abs(problem.y).max())
    judge = judging.Judge(problem, max(problem.cost(least_residual), sys.float_info.min))
    trees = map(axes.in_own_units, outcome.candidates)
    front = judge.front(tree for tree in trees if tree.size <= settings.max_nodes)
    history = [tree and axes.in_own_units(tree) for tree in outcome.history]
    if not front:
        raise outcome.failure(judging.obstacle(history, problem))
    return Found(front, learning_curve(history, judge.assess), outcome.interrupted)


def _refuse_terms(problem: Problem) -> None:
    for constraint in problem.constraints:
        if isinstance(constraint, Term):
            raise InputError(
                f"the term '{constraint.name}' is Python, and cannot be proved: write it with the "
                "built-in constraints, or search without proved=True"
            )


def _axes(problem: Problem, is_mapped: bool) -> Axes:
    """The axes to search on. The paper's mapped space is left as it is."""
    variables = dict(zip(problem.variables, map(Axis.of, problem.columns), strict=True))
    if is_mapped:
        return Axes(variables | {problem.variables[0]: Axis()}, Axis())
    return Axes(variables, Axis.of(problem.y))


def _for_engine(scaled: Problem, settings: Settings) -> Problem:
    """The scaled problem with hard constraints and aims, and with few enough points."""
    box = scaled.ranges
    linear = [each for each in scaled.constraints if hard.is_linear(each, box)]
    aims = Aims(
        loss_floor=scaled.cost(_LEAST_RESIDUAL) or _LEAST_RESIDUAL**2,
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
        return problem.pooled(_POINTS_OF_A_SURFACE)
    distinct = Weighted(problem.x, problem.y, problem.weights).pooled()
    ranks = np.arange(len(distinct.x))
    x, y, counts = distinct.pooled(ranks * _POINTS_OF_A_CURVE // len(ranks))
    return replace(problem, x=x, y=y, counts=counts, loss_weights=None)
