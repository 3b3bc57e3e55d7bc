"""From an engine's candidates to a proved front, and one recommended equation."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from pcsr._algebra import Node, jet, tidy
from pcsr._proof import prove
from pcsr._search.engines import retune
from pcsr._search.problem import Problem
from pcsr._search.result import Equation, tree_of
from pcsr._search.searching import WORTH_PROVING, assess, pareto
from pcsr.loss import score

_RESOLUTION = 0.002  # Errors in saturation well below this are not worth a longer equation.
_NODES_PER_PARAMETER = 8
_CONSTANTS_ALWAYS_ALLOWED = 10
_ROUNDING_ALLOWANCE = 1.02  # Rounding may raise the loss by this factor.


def proved_front(candidates: Iterable[Node], problem: Problem, modes: int) -> tuple[Equation, ...]:
    """The front of those candidates that can be proved."""
    equations = (assess(tree, problem) for tree in candidates)
    return pareto(
        (equation for equation in equations if equation.loss.total < 1),
        WORTH_PROVING,
        lambda equation: equation if prove(equation.expression, modes) else None,
    )


def _misfit(tree: Node, searched: Problem) -> float:
    """The mean square error that the search saw, with the penalties of a user's constraints."""
    errors = jet(tree, searched.x)[0] - searched.y
    misfit = float(np.average(errors**2, weights=searched.weights))
    pairs = zip(searched.constraints, searched.tolerances or (), strict=False)
    if soft := [constraint for constraint, tolerance in pairs if tolerance == math.inf]:
        loss = score(tree, searched.x, searched.y, soft)
        misfit += loss.physics + loss.mode
    return misfit


def recommend(front: Sequence[Equation], searched: Problem, limit: float = math.inf) -> Equation:
    """The parsimony rule. An equation of more than ``limit`` constants is a last resort."""
    points = len(searched.x)
    most = min(max(_CONSTANTS_ALWAYS_ALLOWED, points // 2), limit)
    allowed = [e for e in front if len(tree_of(e).constants) <= most] or front[:1]

    def criterion(equation: Equation) -> float:
        fit = points * math.log(_misfit(tree_of(equation), searched) + _RESOLUTION**2)
        return fit + math.log(points) * equation.complexity / _NODES_PER_PARAMETER

    return min(allowed, key=criterion)


def with_member(front: Sequence[Equation], old: Equation, new: Equation) -> tuple[Equation, ...]:
    """The front with one member replaced by its rounded form."""
    shorter = [e for e in front if e.complexity < new.complexity and e.loss.total > new.loss.total]
    return pareto([*shorter, new, *(e for e in front if e.complexity > old.complexity)])


def rounded(equation: Equation, problem: Problem, searched: Problem, modes: int) -> Equation:
    """Give each constant in turn the fewest digits that keep the fit and the proof.

    The constants that are not yet rounded are fitted again to make up for it, so the deepest go
    first and the outer weights, which can restore the end values, last.
    """
    tree = tree_of(equation)
    frozen = []
    most_misfit = _ROUNDING_ALLOWANCE * _misfit(tree, searched)

    def acceptable(trial: Node | None) -> bool:
        return (
            trial is not None
            and _misfit(trial, searched) <= most_misfit
            and assess(trial, problem).loss.total <= _ROUNDING_ALLOWANCE * equation.loss.total
            and prove(trial, modes) is not None
        )

    depths = _constant_depths(tree)
    for place in sorted(range(len(depths)), key=lambda place: -depths[place]):
        frozen.append(place)
        values = tree.constants
        exact = values[place]
        for digits in range(17):
            values[place] = float(f"{exact:.{digits}e}")
            if values[place] == exact:
                break
            plain = tree.with_constants(values)
            if kept := next(filter(acceptable, [retune(plain, searched, frozen), plain]), None):
                tree = kept
                break
    tidied = tidy(tree)
    return assess(tidied if acceptable(tidied) else tree, problem)


def _constant_depths(node: Node, depth: int = 0) -> list[int]:
    """How many functions enclose each constant, left to right."""
    if node.op == "const":
        return [depth]
    inner = depth + (len(node.args) == 1)
    return [found for child in node.args for found in _constant_depths(child, inner)]
