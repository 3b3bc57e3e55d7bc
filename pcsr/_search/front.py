"""From an engine's trees to scored equations, their front and their learning curve."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from pcsr._algebra import Defined, Node, expanded, read
from pcsr._errors import InputError
from pcsr._numerics.regions import slices
from pcsr._search.equation import Equation, Step
from pcsr._search.problem import Outcome, Problem
from pcsr.constraints import _CURVATURE_FLOOR
from pcsr.loss import Loss, _collocation, _sampled_modes

WORTH_PROVING = 0.96
"""A longer equation joins a front under hard constraints if its loss is this share or less."""


class ScoredFront(NamedTuple):
    """An engine's outcome, once its trees are scored equations."""

    front: tuple[Equation, ...]
    history: tuple[Step, ...] = ()
    interrupted: bool = False


def assess(
    expression: str | Node, problem: Problem, curvature_floor: float = _CURVATURE_FLOOR
) -> Equation:
    """The expression as an ``Equation``: written out, read again, and scored with ``pcsr.loss``."""
    if isinstance(expression, Node) and any(isinstance(n.op, Defined) for n in expression.walk()):
        try:
            plain = assess(expanded(expression), problem, curvature_floor)
        except (InputError, RecursionError):  # Written out, it is too long to be read again.
            plain = Equation("", 0, 0, Loss(math.inf, math.inf, math.inf))
        return replace(plain, complexity=expression.size, short=str(expression), _tree=expression)
    text = str(expression)
    tree = read(text, problem.variables)
    columns = slices(problem.box).T[..., None]  # for each other variable, its value on each slice
    held = dict(zip(problem.box, columns, strict=True))
    modes = _sampled_modes(tree, _collocation(problem.domain), curvature_floor, **held)
    return Equation(text, tree.size, modes, problem.loss(tree))


def pareto(
    equations: Iterable[Equation],
    share: float = 1.0,
    accept: Callable[[Equation], Equation | None] = lambda equation: equation,
) -> tuple[Equation, ...]:
    """The equations whose loss is below this share of every shorter one's, from the shortest on.

    ``accept`` returns an equation as it should stand on the front, or None to leave it out.
    """
    front: list[Equation] = []
    loss_to_beat = math.inf
    for equation in sorted(equations, key=lambda each: (each.complexity, each.loss.total)):
        if not equation.loss.total < loss_to_beat:
            continue
        if accepted := accept(equation):
            front.append(accepted)
            loss_to_beat = share * accepted.loss.total
    return tuple(front)


def learning_curve(
    history: Sequence[Node | None], assess: Callable[[Node], Equation]
) -> tuple[Step, ...]:
    """The leading tree of each iteration, as ``assess`` scores it."""
    scored = {tree: assess(tree) for tree in set(history) if tree is not None}
    return tuple(
        Step(iteration, scored[tree].complexity, scored[tree].modes, scored[tree].loss)
        for iteration, tree in enumerate(history, 1)
        if tree is not None and math.isfinite(scored[tree].loss.total)
    )


def summarise(outcome: Outcome, problem: Problem) -> ScoredFront:
    """Score an engine's candidates again, and keep those that no shorter one beats."""
    scored = partial(assess, problem=problem)
    front = pareto(map(scored, (*outcome.candidates, *problem.start)))
    if not front:
        raise outcome.failure("the search found no equation that is finite on the data")
    return ScoredFront(front, learning_curve(outcome.history, scored), outcome.interrupted)
