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
    """Search for equations that follow some points and obey constraints on their shape.

    Expression trees are evolved under a loss that adds a penalty for each constraint to the error
    at the points. The points may be in any units. Ctrl-C returns the best found so far.

    With several variables, the constraints speak of the first. They are then proved for all values
    of the others in a box, and each equation has a ``certificate``.

    Parameters
    ----------
    x : array_like
        The value of the variable at each point. With several variables, a column for each.
    y : array_like
        The value that the equation should have at each point.
    constraints : sequence, optional
        Any of the classes in ``pcsr.constraints``. By default, none.
    domain : (float, float), optional
        Where the constraints are checked. By default, the range of the first variable.
    operators : sequence of str, optional
        Any of ``+ - * / sin cos exp log tanh sqrt erfc``, and definitions of your own such as
        ``"sigmoid(x) = 1/(1 + exp(-x))"``. By default, the paper's ``+ * sin cos exp log``.
    max_nodes : int, default 150
        The most operators, constants and variables in an equation.
    iterations : int, default 100
        The length of the search.
    guard : bool, default True
        Whether to check the constraints again on a fine grid before an equation is kept. The paper
        checks its 100 collocation points alone.
    seed : int, default 0
        The same seed gives the same equations.
    threads : int, optional
        How many cores to use. By default, all. It does not change the result.
    engine : {"builtin", "pysr"}, default "builtin"
        Our engine, or the paper's, which ``make pysr`` installs.
    progress : bool, default False
        Whether to show a bar on stderr.
    data_loss : str, default "r*r"
        What one residual ``r`` costs, as a formula such as ``"abs(r)"``.
    variables : sequence of str, default ("s",)
        The names of the columns of ``x``, as the equations will write them.
    box : dict, optional
        Wider ranges for variables after the first, such as ``{"e": (0.6, 1.2)}``. By default,
        the constraints hold over the range of each one's column.

    Returns
    -------
    Result
        Its ``front`` runs from the shortest equation to the one with the lowest loss, which is
        ``best``. Each has an ``expression``, a ``complexity``, its ``modes`` and a ``loss``.
        ``history`` has the lowest loss after each iteration, and ``interrupted`` says whether
        Ctrl-C ended the search.

    Raises
    ------
    InputError
        If an argument cannot be used.
    SearchError
        If no equation is finite on the points or, in several variables, none is proved.

    Examples
    --------
    >>> import numpy as np
    >>> import pcsr
    >>> x = np.linspace(0, 1, 20)
    >>> falling = pcsr.constraints.Falling()
    >>> result = pcsr.search(x, np.exp(-3 * x), [falling], max_nodes=4, iterations=2)
    >>> result.best.complexity
    4
    >>> result.best.loss.total < 1e-12
    True
    """
    unchecked: Any = operators  # Settings checks them, and splits a text.
    settings = Settings(
        unchecked, iterations, max_nodes=max_nodes, seed=seed, threads=threads, guard=guard
    )
    names = checked_names(variables, settings.operators)
    (x, *others), y = checked_columns(x, y, len(names))
    domain = checked_range("the domain", _extent(x) if domain is None else domain)
    extents = {name: _extent(column) for name, column in zip(names[1:], others, strict=True)}
    problem = Problem(
        x,
        y,
        checked_constraints(constraints, domain),
        domain,
        data_loss=checked_data_loss(data_loss),
        variables=names,
        others=tuple(others),
        box=_box(extents, checked_box(box)),
    )
    if others and problem.constraints:
        problem, settings = hardened(problem, settings)
    return summarise(engines.run(engine, problem, settings, progress), problem)


def _extent(column: Array) -> Interval:
    return float(column.min()), float(column.max())


def _box(extents: Ranges, wider: Ranges) -> Ranges:
    """The range of each variable after the first: the user's ``wider`` one, or its column's."""
    if unknown := wider.keys() - extents:
        raise InputError(f"the box is for the variables after the first, and not for {unknown}")
    box = checked_box(extents) | wider
    for name, (low, high) in extents.items():
        if low < box[name][0] or box[name][1] < high:
            raise InputError(f"the box must hold every point, and {name} spans {low, high}")
    return box


def assess(expression: str | Node, problem: Problem) -> Equation:
    """The expression as an ``Equation``: written out, read again, and scored with ``pcsr.loss``."""
    if isinstance(expression, Node) and any(isinstance(n.op, Defined) for n in expression.walk()):
        try:
            plain = assess(expanded(expression), problem)
        except (InputError, RecursionError):  # Written out, it is too long to be read again.
            plain = Equation("", 0, 0, Loss(math.inf, math.inf, math.inf))
        return replace(plain, complexity=expression.size, short=str(expression), _tree=expression)
    text = str(expression)
    tree = read(text, problem.variables)
    columns = slices(problem.box).T[..., None]  # for each other variable, its value on each slice
    held = dict(zip(problem.box, columns, strict=True))
    modes = _sampled_modes(tree, _collocation(problem.domain), **held)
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


def _learning_curve(outcome: Outcome, problem: Problem) -> tuple[Step, ...]:
    """The outcome's history, scored with ``pcsr.loss``."""
    scored = {tree: assess(tree, problem) for tree in set(outcome.history) if tree is not None}
    return tuple(
        Step(iteration, scored[tree].complexity, scored[tree].modes, scored[tree].loss)
        for iteration, tree in enumerate(outcome.history, 1)
        if tree is not None and math.isfinite(scored[tree].loss.total)
    )


def _certified(problem: Problem, equation: Equation) -> Equation | None:
    """The equation with its proof over the problem's box, or None if it has none."""
    box = {problem.variables[0]: problem.domain, **problem.box}
    certificate = prove_over(equation.expression, problem.constraints, box)
    return replace(equation, certificate=certificate) if certificate else None


def summarise(outcome: Outcome, problem: Problem) -> Result:
    """Score an engine's candidates again and keep the front, proved if constraints are hard."""
    equations = (assess(tree, problem) for tree in outcome.candidates)
    if problem.tolerances is None:
        front = pareto(equations)
        wanted = "is finite on the data"
    else:
        front = pareto(equations, WORTH_PROVING, partial(_certified, problem))
        wanted = "could be proved over the box; check the constraints, or allow more iterations"
    if not front:
        raise outcome.failure(f"the search found no equation that {wanted}")
    return Result(front, _learning_curve(outcome, problem), outcome.interrupted)
