"""A search on any points under any constraints, and its front of equations."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pcsr._algebra import expanded
from pcsr._checks import (
    checked_columns,
    checked_constraints,
    checked_data_loss,
    checked_weights,
    listed_constraints,
    numbers,
)
from pcsr._errors import InputError
from pcsr._numerics.regions import checked_box, checked_range
from pcsr._proof import Effort, prove_over
from pcsr._search import engines, hard, judging, proved as proved_search, sampling, tables
from pcsr._search.equation import Equation, tree_of
from pcsr._search.findings import scope_of
from pcsr._search.front import WORTH_PROVING, ScoredFront, assess, learning_curve, pareto, summarise
from pcsr._search.problem import DEFAULT_SEED, PAPER_OPERATORS, Problem, Settings
from pcsr._search.result import Result
from pcsr._search.starting import starting_trees
from pcsr._search.variants import asks_for_retention, with_steps
from pcsr._sweeps import names_a_variable, stretched
from pcsr._types import Array, Interval, Ranges
from pcsr.constraints import Term, _Constraint

_PLAIN_PROOF = Effort(share=1.0, plain=True)
_ADVICE = (
    "Constraints are only penalties here; proved=True holds an equation to them, in any units."
)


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
    variables: Sequence[str] = tables.UNNAMED,
    box: Ranges | None = None,
    proved: bool = False,
    weights: ArrayLike | None = None,
    start: Any = (),
) -> Result:
    """Search for equations that follow some points and obey constraints on their shape.

    With ``proved=True``, the points may be in any units, and every equation is proved to obey the
    constraints. Without it, this is the paper's method, for axes of a size near 1: each constraint
    adds a penalty to the error at the points, and a warning says if the best equation visibly
    breaks one. In several variables the constraints are always proved.

    Ctrl-C returns the best found so far.

    Parameters
    ----------
    x : array_like, DataFrame or dict
        The value of the variable at each point. With several variables, a column for each.
    y : array_like
        The value that the equation should have at each point.
    constraints : sequence, optional
        Any of the classes in ``pcsr.constraints``. By default, none.
    domain : (float, float), optional
        The range of the first variable in which the constraints hold. By default, its column's.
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
    variables : sequence of str, optional
        The names of the columns of ``x``, as the equations will write them. By default, a
        DataFrame's own, or else ``s``.
    box : dict, optional
        Wider ranges for any variables, such as ``{"e": (0.6, 1.2)}``. By default, the constraints
        hold over the range of each column, and wherever they name a variable's range themselves.
    proved : bool, default False
        Whether to return only equations that are proved to be finite and to obey the constraints
        everywhere in the box. A longer one is then kept only if it gains more than noise would.
    weights : array_like, optional
        How much each point counts in the loss, such as 1/variance. By default, all count alike.
    start : list, optional
        Formulas, equations or earlier results to put in the first population.

    Returns
    -------
    Result
        Its ``front`` runs from the shortest equation to the one with the lowest loss, which is
        ``best``. Each has an ``expression``, a ``loss`` and a ``certificate``, and can ``predict``.

    Raises
    ------
    InputError
        If an argument cannot be used.
    SearchError
        If no equation is finite on the points, or none is proved. It names the constraint that
        stood in the way.

    Examples
    --------
    >>> import numpy as np
    >>> import pcsr
    >>> seconds = np.linspace(0, 50_000, 20)
    >>> pascals = 2e5 * np.exp(-seconds / 1e4)
    >>> falling = pcsr.constraints.Falling()
    >>> result = pcsr.search({"t": seconds}, pascals, [falling], proved=True, iterations=2)
    >>> result.best.expression
    '200000*exp(-0.0001*t)'
    >>> result.best.certificate.proved
    True
    """
    unchecked: Any = operators  # Settings checks them, and splits a text.
    settings = Settings(
        unchecked, iterations, max_nodes=max_nodes, seed=seed, threads=threads, guard=guard
    )
    headings = tables.named(x, variables, settings.operators)
    names = tuple(headings)
    if tables.headings_of(x):
        x = np.transpose(tables.columns_of(x, headings))
    elif variables is tables.UNNAMED and numbers(x).ndim == 2 and np.shape(x)[1] > 1:
        raise InputError(f"x has the shape {np.shape(x)}: name its columns with variables=[...]")
    columns, values = checked_columns(x, y, len(names))
    weights = checked_weights(weights, len(values))

    listed = listed_constraints(constraints, names)
    ranges = _ranges(dict(zip(names, columns, strict=True)), domain, box)
    ranges = stretched(ranges, listed if proved else filter(names_a_variable, listed))
    listed = checked_constraints(listed, ranges)
    problem = Problem.of(columns, values, weights, listed, ranges, checked_data_loss(data_loss))
    problem = replace(problem, start=starting_trees(start, problem, settings))

    notes: tuple[str, ...] = ()
    if proved:
        found = proved_search.search(problem, settings, engine, progress)
    elif problem.others and problem.constraints:
        found = _unscaled_surface(problem, settings, engine, progress)
    else:
        found = summarise(engines.run(engine, problem, settings, progress), problem)
        notes = tuple(sampling.visible_breaches(expanded(tree_of(found.front[-1])), problem))
    if notes:
        warnings.warn(" ".join([*notes, _ADVICE]), stacklevel=2)

    recorded = _recorded(problem, settings, engine=engine, proved=bool(proved))
    built_in = tuple(each for each in problem.constraints if not isinstance(each, Term))
    scope = scope_of(headings, ranges, built_in, recorded, hard.most_height(problem))
    front = tuple(replace(equation, _scope=scope) for equation in found.front)
    target = getattr(y, "name", None)
    return Result(
        front=front,
        history=found.history,
        interrupted=found.interrupted,
        notes=notes,
        constraints=built_in,
        settings=recorded,
        x=columns.T.copy(),
        y=values.copy(),
        weights=None if weights is None else weights.copy(),
        _target=target if isinstance(target, str) else "y",
    )


def _ranges(columns: Mapping[str, Array], domain: Interval | None, box: Ranges | None) -> Ranges:
    """The range of each variable: the one that the user gave, or its column's."""
    extents = {name: (float(each.min()), float(each.max())) for name, each in columns.items()}
    given = checked_box(box)
    for name, (low, high) in given.items():
        if name not in extents:
            raise InputError(
                f"the box has {name!r:.40}, and the variables are {', '.join(extents)}"
            )
        if extents[name][0] < low or high < extents[name][1]:
            raise InputError(f"the box must hold every point, and {name} spans {extents[name]}")

    first = next(iter(extents))
    for name, (low, high) in (extents | given).items():
        if low == high and (name != first or domain is None):
            raise InputError(f"{name} is {low:g} at every point: leave it out, or give it a box")
    if domain is not None and first in given:
        raise InputError(f"give the range of {first} as the domain or in the box, and not in both")
    ranges = extents | given
    ranges[first] = checked_range("the domain", ranges[first] if domain is None else domain)
    return checked_box(ranges)


def _unscaled_surface(
    problem: Problem, settings: Settings, engine: str, progress: bool
) -> ScoredFront:
    """The paper's loss in several variables, with the built-in constraints hard and then proved."""
    problem = hard.within_tolerance(problem)
    settings = with_steps(settings, asks_for_retention(problem.constraints))
    outcome = engines.run(engine, problem, settings, progress)

    def with_proof(equation: Equation) -> Equation | None:
        proof = prove_over(
            equation.expression, problem.constraints, problem.ranges, np.inf, _PLAIN_PROOF
        )
        return replace(equation, _proof=proof) if proof else None

    scored = partial(assess, problem=problem)
    front = pareto(map(scored, (*outcome.candidates, *problem.start)), WORTH_PROVING, with_proof)
    if not front:
        raise outcome.failure(judging.obstacle(outcome.history, problem))
    return ScoredFront(front, learning_curve(outcome.history, scored), outcome.interrupted)


def _recorded(problem: Problem, settings: Settings, **others: Any) -> dict[str, Any]:
    """The arguments that set the search's course, as a file can hold them."""
    return {
        "operators": list(map(str, settings.operators)),
        "max_nodes": settings.max_nodes,
        "iterations": settings.iterations,
        "guard": bool(settings.guard),
        "seed": settings.seed,
        "data_loss": str(problem.data_loss or "r*r"),
        "terms": [each.name for each in problem.constraints if isinstance(each, Term)],
        "start": list(map(str, problem.start)),
        **others,
    }
