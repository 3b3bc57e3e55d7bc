"""A search on any points under any constraints, and its front of equations."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

from numpy.typing import ArrayLike

from pcsr._algebra import Defined, Node, expanded, parse
from pcsr._display import progress_bar
from pcsr._errors import InputError
from pcsr._methods.problem import DEFAULT_SEED, ENGINES, PAPER_OPERATORS, Outcome, Problem, Settings
from pcsr._types import Interval
from pcsr.constraints import _Constraint
from pcsr.loss import Loss, _checked_points, _collocation, _data_loss, _modes, score


@dataclass(frozen=True)
class Equation:
    """An expression in ``s``, its node count, its modes at the collocation points and its loss."""

    expression: str
    complexity: int
    modes: int
    loss: Loss
    short: str | None = None
    """The same in your own operators, if it has any. ``expression`` writes each one out."""
    _tree: Node | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Step:
    """The lowest-loss equation's figures after one iteration."""

    iteration: int
    complexity: int
    modes: int
    loss: Loss


@dataclass(frozen=True)
class Result:
    """``front`` runs from the shortest equation to the one with the lowest loss."""

    front: tuple[Equation, ...]
    history: tuple[Step, ...] = ()
    interrupted: bool = False

    @property
    def best(self) -> Equation:
        """The equation with the lowest loss."""
        return self.front[-1]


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
) -> Result:
    """Evolve equations in ``s`` that follow the points (``x``, ``y``) under the constraints.

    ``domain`` is where the constraints are checked; by default, the range of ``x``. ``operators``
    are any of ``+ - * / sin cos exp log tanh sqrt erfc``, and definitions of your own such as
    "sigmoid(x) = 1/(1 + exp(-x))". ``data_loss`` is what one residual ``r`` costs. Ctrl-C returns
    the best found so far.
    """
    x, y = _checked_points(x, y)
    domain = domain or (float(x.min()), float(x.max()))
    problem = Problem(x, y, tuple(constraints), domain, data_loss=_data_loss(data_loss))
    chosen: Any = operators  # Settings checks them, and splits a text.
    settings = Settings(
        chosen, iterations, max_nodes=max_nodes, seed=seed, threads=threads, guard=guard
    )
    return summarise(run_with_bar(engine, problem, settings, progress), problem)


def run_with_bar(engine: str, problem: Problem, settings: Settings, progress: bool) -> Outcome:
    """Run the named engine, which is imported only now, with a bar on stderr if asked."""
    if engine not in ENGINES:
        raise InputError(f"unknown engine {engine!r}; use one of {', '.join(ENGINES)}")
    _collocation(problem.domain, problem.constraints)
    for constraint in problem.constraints:
        _refuse_overrides(constraint)
    with progress_bar(settings.iterations, progress) as watch:
        run = import_module(f"pcsr._methods.trees.{engine}").run
        return run(problem, settings, lambda iteration, loss, _: watch(iteration, loss))


def _refuse_overrides(constraint: _Constraint) -> None:
    """An engine compiles a constraint from its fields, and would not see a subclass's methods."""
    ours = next(kind for kind in type(constraint).__mro__ if kind.__module__ == "pcsr.constraints")
    for method in ("violations", "penalty"):
        if getattr(type(constraint), method, None) is not getattr(ours, method, None):
            raise InputError(
                f"a search cannot use {type(constraint).__name__}.{method}; "
                "write a loss term of your own as a pcsr.constraints.Term"
            )


def assess(expression: str | Node, problem: Problem) -> Equation:
    """Score the expression, as it will be written out, with the plain loss."""
    if isinstance(expression, Node) and any(isinstance(n.op, Defined) for n in expression.walk()):
        try:
            found = assess(expanded(expression), problem)
        except (InputError, RecursionError):  # Written out, it is too long to be read again.
            found = Equation("", 0, 0, Loss(math.inf, math.inf, math.inf))
        return replace(found, complexity=expression.size, short=str(expression), _tree=expression)
    text = str(expression)
    tree = parse(text)
    loss = score(tree, problem.x, problem.y, problem.constraints, problem.domain, problem.data_loss)
    return Equation(text, tree.size, _modes(tree, _collocation(problem.domain)), loss)


def tree_of(equation: Equation) -> Node:
    """The tree that was searched, in which a defined operator is one node."""
    return equation._tree or parse(equation.expression)


def pareto(
    equations: Iterable[Equation], share: float = 1.0, accept: Callable[[Equation], object] = bool
) -> tuple[Equation, ...]:
    """The accepted equations whose loss is below this share of every shorter one's."""
    front: list[Equation] = []
    for equation in sorted(equations, key=lambda e: (e.complexity, e.loss.total)):
        bar = share * front[-1].loss.total if front else math.inf
        if equation.loss.total < bar and accept(equation):
            front.append(equation)
    return tuple(front)


def learning_curve(outcome: Outcome, problem: Problem) -> tuple[Step, ...]:
    """The outcome's history, scored with the plain loss."""
    scored = {tree: assess(tree, problem) for tree in set(outcome.history) if tree is not None}
    return tuple(
        Step(iteration, scored[tree].complexity, scored[tree].modes, scored[tree].loss)
        for iteration, tree in enumerate(outcome.history, 1)
        if tree is not None and math.isfinite(scored[tree].loss.total)
    )


def summarise(outcome: Outcome, problem: Problem) -> Result:
    """Score an engine's candidates again and keep the front."""
    front = pareto(assess(tree, problem) for tree in outcome.candidates)
    if not front:
        raise outcome.failure("the search found no equation that is finite on the data")
    return Result(front, learning_curve(outcome, problem), outcome.interrupted)
