"""From an engine's candidates to a proved front, and one recommended equation."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from pcsr._algebra import Node, jet, tidy
from pcsr._proof import prove
from pcsr._search.engines import retune
from pcsr._search.equation import Equation, tree_of
from pcsr._search.front import WORTH_PROVING, assess, pareto
from pcsr._search.problem import Problem
from pcsr.loss import score

_RESOLUTION = 0.002  # Errors in saturation well below this are not worth a longer equation.
_NODES_PER_PARAMETER = 8  # So many nodes are charged as one parameter.
_CONSTANTS_ALWAYS_ALLOWED = 10
_ROUNDING_ALLOWANCE = 1.02  # Rounding may raise the loss by this factor.
_DIGITS_OF_A_DOUBLE = 17


def proved_front(candidates: Iterable[Node], problem: Problem, modes: int) -> tuple[Equation, ...]:
    """The front of those candidates that are proved to be retention curves with so many modes."""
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
    soft = [constraint for constraint, tolerance in pairs if tolerance == math.inf]
    if soft:
        loss = score(tree, searched.x, searched.y, soft)
        misfit += loss.physics + loss.mode
    return misfit


def recommend(front: Sequence[Equation], searched: Problem, limit: float = math.inf) -> Equation:
    """The equation that best trades its misfit against its size, by a Bayesian criterion.

    It may have at most ``limit`` constants, and no more than the points can fix. If none has so
    few, it is the shortest.
    """
    points = len(searched.x)
    most_constants = min(max(_CONSTANTS_ALWAYS_ALLOWED, points // 2), limit)
    allowed = [each for each in front if len(tree_of(each).constants) <= most_constants]

    def criterion(equation: Equation) -> float:
        fit = points * math.log(_misfit(tree_of(equation), searched) + _RESOLUTION**2)
        return fit + math.log(points) * equation.complexity / _NODES_PER_PARAMETER

    return min(allowed or front[:1], key=criterion)


def with_member(front: Sequence[Equation], old: Equation, new: Equation) -> tuple[Equation, ...]:
    """The front with the member ``old`` replaced by ``new``, which is its rounded form."""
    shorter = [each for each in front if each.complexity < new.complexity]
    still_worse = [each for each in shorter if each.loss.total > new.loss.total]
    longer = [each for each in front if each.complexity > old.complexity]
    return pareto([*still_worse, new, *longer])


def rounded(equation: Equation, problem: Problem, searched: Problem, modes: int) -> Equation:
    """Give each constant in turn the fewest digits that keep the fit and the proof.

    The constants that are not yet rounded are fitted again to make up for it, so the deepest go
    first and the outer weights, which can restore the end values, last.
    """
    tree = tree_of(equation)
    frozen = []
    most_misfit = _ROUNDING_ALLOWANCE * _misfit(tree, searched)

    def acceptable(trial: Node) -> bool:
        return (
            _misfit(trial, searched) <= most_misfit
            and assess(trial, problem).loss.total <= _ROUNDING_ALLOWANCE * equation.loss.total
            and prove(trial, modes) is not None
        )

    depths = _constant_depths(tree)
    for place in sorted(range(len(depths)), key=lambda place: -depths[place]):
        frozen.append(place)
        values = tree.constants
        exact = values[place]
        for decimals in range(_DIGITS_OF_A_DOUBLE):
            values[place] = float(f"{exact:.{decimals}e}")
            if values[place] == exact:
                break
            shortened = tree.with_constants(values)
            retuned = retune(shortened, searched, frozen)
            if retuned is not None and acceptable(retuned):
                tree = retuned
                break
            if acceptable(shortened):
                tree = shortened
                break
    tidied = tidy(tree)
    return assess(tidied if acceptable(tidied) else tree, problem)


def _constant_depths(node: Node, depth: int = 0) -> list[int]:
    """How many functions enclose each constant, left to right."""
    if node.op == "const":
        return [depth]
    if len(node.args) == 1:
        depth += 1
    depths = []
    for child in node.args:
        depths += _constant_depths(child, depth)
    return depths
