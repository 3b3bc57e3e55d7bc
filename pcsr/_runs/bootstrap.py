"""A band around the curve, from refitting its constants to resampled residuals."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pcsr._algebra import Node, jet
from pcsr._runs.band import LEVEL, Band
from pcsr._search.engines import retune
from pcsr._search.problem import Problem
from pcsr._types import Array
from pcsr.mapping import Mapping

_REPLICATES = 200
_FEWEST_REPLICATES = 50
_FEWEST_SPARE_POINTS = 2
_GRID = np.linspace(0, 1, 121)


class _Scatter(NamedTuple):
    """The errors of single measurements, and the degrees of freedom left to estimate them."""

    errors: Array
    freedom: int

    def variance(self) -> float:
        return float(np.mean(self.errors**2))


def band(
    tree: Node,
    problem: Problem,
    mapping: Mapping,
    seed: int,
    stand_ins: Sequence[tuple[Array, int]] = (),
) -> Band | None:
    """Pointwise percentile limits on saturation. None if too few points or refits support them.

    ``stand_ins`` are other models' values at the points, each with its number of parameters. The
    closest lends its residuals if the equation has too many constants to leave any.
    """
    curve = jet(tree, problem.x)[0]
    scatter = _scatter(problem, curve, len(tree.constants))
    if scatter is None:
        lent = [_scatter(problem, values, parameters) for values, parameters in stand_ins]
        scatter = min(filter(None, lent), key=_Scatter.variance, default=None)
    if scatter is None or not tree.constants:
        return None
    errors, freedom = scatter

    random = np.random.default_rng(seed)
    count = len(problem.x)
    curves = []
    for _ in range(_REPLICATES):
        drawn = random.choice(errors, count) * random.choice((-1, 1), count)
        # The size of the scatter is itself uncertain, which is what Student's t allows for.
        drawn *= math.sqrt(freedom / random.chisquare(freedom)) / np.sqrt(problem.weights)
        refit = retune(tree, replace(problem, y=curve + drawn))
        if refit is None:
            continue
        values = jet(refit, _GRID)[0]
        if np.isfinite(values).all():
            curves.append(values)
    if len(curves) < _FEWEST_REPLICATES:
        return None

    limits = np.quantile(curves, [(1 - LEVEL) / 2, (1 + LEVEL) / 2], axis=0, method="weibull")
    limits = np.round(mapping.unmap_saturation(limits), 5) + 0.0  # This turns -0.0 into 0.0.
    return Band._of(mapping.unmap_suction(_GRID), limits, len(curves))


def _scatter(problem: Problem, fitted: Array, parameters: int) -> _Scatter | None:
    """The points' scatter about a model's values. None if its parameters leave too few to spare."""
    # The mean of n measurements scatters 1 / sqrt(n) as much as one of them.
    errors = (problem.y - fitted) * np.sqrt(problem.weights)
    # At the two ends the constraints, not the points, decide the curve.
    errors = errors[(problem.x > 0) & (problem.x < 1)]
    freedom = len(errors) - parameters
    if freedom < _FEWEST_SPARE_POINTS:
        return None
    # Fitting shrinks the residuals: each parameter uses up one degree of freedom.
    return _Scatter(errors * math.sqrt(len(errors) / freedom), freedom)
