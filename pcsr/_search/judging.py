"""From an engine's trees to a front on which every equation is proved."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np

from pcsr._algebra import ZERO, Node, constant, derivative, expanded, plainer, with_digits
from pcsr._proof import FULL, Effort, certify_over, prove_over
from pcsr._proof.record import PROVED
from pcsr._search import hard, sampling
from pcsr._search.equation import Equation, tree_of
from pcsr._search.front import assess, pareto
from pcsr._search.problem import Problem
from pcsr.constraints import _VALUE, _Band, _Constraint

IDLE_FACTOR = 1.05
"""The factor on the loss of an equation that lacks a slope or a curvature whose sign was given.

So of two that the points cannot tell apart, the one that shows the known effect is preferred.
"""
_NODES_PER_CONSTANT = 3  # in a typical tree
_NODES_PER_PARAMETER = 2  # The choice of a form fits the noise too.
_LEAST_NODE_CHARGE = 0.003  # in log loss
_FAVOURITES = 3  # So many of the most promising equations get a proof's full effort.
_BRIEF = Effort(share=0.05)
_DIGITS_TRIED = (3, 4, 6, 8)
_ROUNDING_ALLOWANCE = 1.002  # Rounding may raise the loss by this factor.


class Referee:
    """Chooses and proves equations in a user's own units. A loss below ``floor`` is as none."""

    def __init__(self, problem: Problem, floor: float) -> None:
        self._problem = problem
        self._floor = floor
        self._points = problem.without_constraints()
        self._hard = hard.exact(problem)
        self._meshes = sampling.fine_meshes(self._hard)
        self._curvature_floor = hard.scales_along(problem.variables[0], problem).curvature_floor
        self._most_height = hard.most_height(problem)
        self._starts = [self.assess(tree) for tree in problem.start]
        exact = [c for c in problem.constraints if isinstance(c, _Band) and c.lower == c.upper]
        self._facts = len(problem.y) + len(exact)
        self._keeps_limits = cache(self._is_within_limits)

    def assess(self, tree: Node) -> Equation:
        """The tree as an equation. Constraints that are proved add no penalty to its loss."""
        return assess(tree, self._points, self._curvature_floor)

    def front(self, trees: Iterable[Node]) -> tuple[Equation, ...]:
        """The proved equations that are each worth their length, from the shortest on."""
        mean = constant(np.average(self._problem.y, weights=self._problem.weights))
        equations = [*map(self.assess, dict.fromkeys([mean, *trees])), *self._starts]
        finite = (equation for equation in equations if math.isfinite(equation.loss.data))
        ranked = sorted(finite, key=self._criterion)
        plausible = (each for each in ranked if self._keeps_limits(tree_of(each)))
        favourites = list(islice(plausible, _FAVOURITES))

        front: list[Equation] = []
        for equation in sorted(ranked, key=lambda each: each.complexity):
            if front and not self._is_worth_more(equation, front[-1]):
                continue
            if proved := self._proved(equation, FULL if equation in favourites else _BRIEF):
                front.append(proved)
        return pareto(front)

    def _is_worth_more(self, longer: Equation, shorter: Equation) -> bool:
        """Whether it gains more than noise would give it, or wins back the loss of a start."""
        loss = longer.loss.data
        if not max(loss, self._floor) < shorter.loss.data:
            return False
        if any(loss <= start.loss.data < shorter.loss.data for start in self._starts):
            return True
        return self._criterion(longer) < self._criterion(shorter)

    def _criterion(self, equation: Equation) -> float:
        """The log of the loss, with a charge for its length and for each idle limit."""
        tree = expanded(tree_of(equation))
        idle = sum(self._is_idle(constraint, tree) for constraint in self._problem.constraints)
        misfit = math.log(equation.loss.data + self._floor)
        return misfit + _charge(equation.complexity, self._facts) + idle * math.log(IDLE_FACTOR)

    def _is_idle(self, constraint: _Constraint, tree: Node) -> bool:
        """Whether it gives a range to a derivative that the tree does not have at all."""
        if not isinstance(constraint, _Band) or constraint.lower == constraint.upper:
            return False
        for _ in range(constraint.order):
            tree = derivative(tree, constraint.variable or self._problem.variables[0])
        return constraint.order != _VALUE and tree == ZERO

    def _is_within_limits(self, tree: Node) -> bool:
        return sampling.keeps_limits(expanded(tree), self._hard, self._meshes)

    def _proved(self, equation: Equation, effort: Effort) -> Equation | None:
        """The equation with its proof, and with rounded constants if that keeps the proof."""
        if not self._keeps_limits(tree_of(equation)):
            return None
        asked = self._problem.constraints, self._problem.ranges, self._most_height
        certificate = prove_over(equation.expression, *asked, effort)
        if not certificate:
            return None
        rounded = None if equation in self._starts else self._rounded(equation)
        if rounded and (of_rounded := prove_over(rounded.expression, *asked, effort)):
            return replace(rounded, _proof=of_rounded)
        return replace(equation, _proof=certificate)

    def _rounded(self, equation: Equation) -> Equation | None:
        """The equation with the fewest digits that keep its loss and its limits, if any do."""
        most_loss = max(_ROUNDING_ALLOWANCE * equation.loss.data, self._floor)
        for digits in _DIGITS_TRIED:
            tree = plainer(with_digits(tree_of(equation), digits))
            rounded = self.assess(tree)
            if rounded.loss.data <= most_loss and self._keeps_limits(tree):
                return rounded
        return None


def _charge(nodes: int, points: int) -> float:
    """The Bayesian information criterion's charge for each point, corrected for few points.

    The correction is that of AICc. It keeps an equation from passing through every noisy point.
    """
    constants = (nodes - 1) / _NODES_PER_CONSTANT
    if constants >= points:
        return math.inf
    plain = (nodes - 1) / _NODES_PER_PARAMETER * math.log(points)
    correction = 2 * constants * (constants + 1) / (points - constants)
    return max((plain + correction) / points, _LEAST_NODE_CHARGE * nodes)


def obstacle(history: Sequence[Node | None], problem: Problem) -> str:
    """Why a search has no proved equation, as its last leading tree shows."""
    nearest = history[-1] if history else None
    if nearest is None:
        return "the search found no equation that is finite on the data and all over the box"
    certificate = certify_over(
        str(expanded(nearest)), problem.constraints, problem.ranges, hard.most_height(problem)
    )
    faults = [
        f"'{claim.name}' is {claim.verdict} ({claim.statement}: {claim.detail})"
        for claim in certificate.claims
        if claim.verdict != PROVED
    ]
    if not faults:
        names = ", ".join(f"'{constraint.name}'" for constraint in problem.constraints) or "the box"
        faults = [f"it has {nearest.size} nodes, or meets {names} only narrowly"]
    return (
        f"the search found no equation that could be proved. For the nearest, {'; '.join(faults)}. "
        "Check that the constraints agree with each other and with the points, or allow more "
        "nodes or iterations"
    )
