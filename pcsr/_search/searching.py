"""A search on any points under any constraints, and its front of equations."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from pcsr._algebra import Defined, Node, checked_names, expanded, read
from pcsr._checks import checked_columns, checked_constraints, checked_data_loss
from pcsr._errors import InputError
from pcsr._numerics.regions import checked_box, checked_range, slices
from pcsr._proof import prove_over
from pcsr._search import engines
from pcsr._search.problem import DEFAULT_SEED, PAPER_OPERATORS, Outcome, Problem, Settings
from pcsr._search.result import Equation, Result, Step
from pcsr._search.variants import hardened
from pcsr._types import Array, Interval, Ranges
from pcsr.constraints import _Constraint
from pcsr.loss import Loss, _collocation, _sampled_modes

WORTH_PROVING = 0.96
"""A longer equation joins a proved front if its loss is this share or less."""


def search(
    x: ArrayLike,
    y: ArrayLike,
    constraints: Sequence[_Constraint] = (),
    *,
    domain: Interval | None = None,
    operators: Sequence[str] = PAPER_OPERATORS,
    max_nodes: int = Settings.max_nodes,
    iterations: int = Settings.iterations,
    guard: bool = True,
    seed: int = DEFAULT_SEED,
    threads: int | None = None,
    engine: str = "builtin",
    progress: bool = False,
    data_loss: str = "r*r",
    variables: Sequence[str] = ("s",),
    box: Ranges | None = None,
) -> Result:
    """Evolve equations in ``s`` that follow the points (``x``, ``y``) under the constraints.

    ``domain`` is where the constraints are checked; by default, the range of ``x``. ``operators``
    are any of ``+ - * / sin cos exp log tanh sqrt erfc``, and definitions of your own such as
    "sigmoid(x) = 1/(1 + exp(-x))". ``data_loss`` is what one residual ``r`` costs. Ctrl-C returns
    the best found so far.

    With several ``variables``, ``x`` has a column for each, and the constraints speak of the first.
    They are proved for all values of the others in the range of their columns, or in a wider
    ``box`` such as ``{"e": (0.6, 1.2)}``. Each equation then has a ``certificate``.
    """
    chosen: Any = operators  # Settings checks them, and splits a text.
    settings = Settings(
        chosen, iterations, max_nodes=max_nodes, seed=seed, threads=threads, guard=guard
    )
    names = checked_names(variables, settings.operators)
    (x, *others), y = checked_columns(x, y, len(names))
    domain = checked_range("the domain", _extent(x) if domain is None else domain)
    problem = Problem(
        x,
        y,
        checked_constraints(constraints, domain),
        domain,
        data_loss=checked_data_loss(data_loss),
        variables=names,
        others=tuple(others),
        box=_box(dict(zip(names[1:], map(_extent, others), strict=True)), checked_box(box)),
    )
    if others and problem.constraints:
        problem, settings = hardened(problem, settings)
    return summarise(engines.run(engine, problem, settings, progress), problem)


def _extent(column: Array) -> Interval:
    return float(column.min()), float(column.max())


def _box(extents: Ranges, wider: Ranges) -> Ranges:
    """The ranges of the other variables' columns, or those that the user gave."""
    if unknown := wider.keys() - extents:
        raise InputError(f"the box is for the variables after the first, and not for {unknown}")
    box = checked_box(extents) | wider
    for name, (low, high) in extents.items():
        if low < box[name][0] or box[name][1] < high:
            raise InputError(f"the box must hold every point, and {name} spans {low, high}")
    return box


def assess(expression: str | Node, problem: Problem) -> Equation:
    """Score the expression, as it will be written out, with the plain loss."""
    if isinstance(expression, Node) and any(isinstance(n.op, Defined) for n in expression.walk()):
        try:
            found = assess(expanded(expression), problem)
        except (InputError, RecursionError):  # Written out, it is too long to be read again.
            found = Equation("", 0, 0, Loss(math.inf, math.inf, math.inf))
        return replace(found, complexity=expression.size, short=str(expression), _tree=expression)
    text = str(expression)
    tree = read(text, problem.variables)
    held = dict(zip(problem.box, slices(problem.box).T[..., None], strict=True))
    modes = _sampled_modes(tree, _collocation(problem.domain), **held)
    return Equation(text, tree.size, modes, problem.loss(tree))


def pareto(
    equations: Iterable[Equation],
    share: float = 1.0,
    accept: Callable[[Equation], Equation | None] = lambda equation: equation,
) -> tuple[Equation, ...]:
    """The accepted equations whose loss is below this share of every shorter one's."""
    front: list[Equation] = []
    for equation in sorted(equations, key=lambda e: (e.complexity, e.loss.total)):
        bar = share * front[-1].loss.total if front else math.inf
        if equation.loss.total < bar and (accepted := accept(equation)):
            front.append(accepted)
    return tuple(front)


def learning_curve(outcome: Outcome, problem: Problem) -> tuple[Step, ...]:
    """The outcome's history, scored with the plain loss."""
    scored = {tree: assess(tree, problem) for tree in set(outcome.history) if tree is not None}
    return tuple(
        Step(iteration, scored[tree].complexity, scored[tree].modes, scored[tree].loss)
        for iteration, tree in enumerate(outcome.history, 1)
        if tree is not None and math.isfinite(scored[tree].loss.total)
    )


def _certified(problem: Problem, equation: Equation) -> Equation | None:
    box = {problem.variables[0]: problem.domain, **problem.box}
    certificate = prove_over(equation.expression, problem.constraints, box)
    return replace(equation, certificate=certificate) if certificate else None


def summarise(outcome: Outcome, problem: Problem) -> Result:
    """Score an engine's candidates again and keep the front, proved if constraints are hard."""
    equations = (assess(tree, problem) for tree in outcome.candidates)
    if problem.tolerances is None:
        front = pareto(equations)
        lack = "is finite on the data"
    else:
        front = pareto(equations, WORTH_PROVING, partial(_certified, problem))
        lack = "could be proved over the box; check the constraints, or allow more iterations"
    if not front:
        raise outcome.failure(f"the search found no equation that {lack}")
    return Result(front, learning_curve(outcome, problem), outcome.interrupted)
