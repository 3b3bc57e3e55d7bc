"""The paper's Algorithm 1 in plain NumPy. Every loss that pcsr reports is computed here."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pcsr._algebra import Evaluator, Node, define, expanded, jet, parse, read
from pcsr._errors import InputError
from pcsr._numerics.regions import checked_box, checked_range, slices
from pcsr._types import Array, Interval, Ranges
from pcsr.constraints import Modes, _Constraint, count_modes

__all__ = ["Loss", "score"]

_COLLOCATION_POINTS = 100
_MOST_NODES_IN_COST = 2000
_SQUARE = read("r*r")
_ABS = define("abs(x) = sqrt(x*x)")


@dataclass(frozen=True)
class Loss:
    """The three parts of the loss. ``terms`` gives each constraint's own penalty by name."""

    data: float
    physics: float
    mode: float
    terms: dict[str, float] = field(default_factory=dict)

    @property
    def total(self) -> float:
        """Their sum, which the search minimises."""
        return self.data + self.physics + self.mode


def score(
    expression: str | Node,
    x: ArrayLike,
    y: ArrayLike,
    constraints: Sequence[_Constraint] = (),
    domain: Interval = (0.0, 1.0),
    data_loss: str | Node | None = None,
    *,
    box: Ranges | None = None,
) -> Loss:
    """Score an expression in ``s`` against the points (``x``, ``y``) and the constraints.

    The data loss is the mean of ``data_loss``, a formula in a residual ``r``; by default its
    square. The loss is infinite if the expression overflows or is undefined at a point in use.
    ``x`` has a further column for each variable of a ``box``, and each penalty is then that of the
    worst slice through the box.
    """
    box = checked_box(box)
    tree = parse(expression, ["s", *box])
    columns, y = _checked_columns(x, y, 1 + len(box))
    constraints = _checked_constraints(constraints, domain)
    points = _collocation(domain, constraints)
    held = slices(box)
    mesh = np.vstack([np.tile(points, len(held)), held.repeat(len(points), axis=0).T])
    first, *others = np.hstack([columns, mesh])
    jets = np.array(jet(tree, first, **dict(zip(box, others, strict=True))))
    predicted = jets[0, : len(y)]
    curves: Any = np.hsplit(jets[:, len(y) :], len(held))
    if not np.isfinite(predicted).all() or (constraints and not np.isfinite(curves).all()):
        return Loss(math.inf, math.inf, math.inf)

    physics = 0.0
    mode = 0.0
    terms = dict[str, float]()
    with np.errstate(over="ignore"):
        data = float(np.mean(Evaluator(_data_loss(data_loss) or _SQUARE)(r=predicted - y)))
        for constraint in constraints:
            penalty = float(np.max([constraint.penalty(points, curve) for curve in curves]))
            terms[constraint.name] = terms.get(constraint.name, 0.0) + penalty
            if isinstance(constraint, Modes):
                mode += penalty
            else:
                physics += penalty
    if math.isnan(data + physics):
        return Loss(math.inf, math.inf, math.inf)
    return Loss(data, physics, mode, terms)


def _data_loss(given: str | Node | None) -> Node | None:
    """A user's cost of a residual, checked. None for its square."""
    if given is None or isinstance(given, Node):
        return given
    try:
        tree = expanded(read(given, ["r"], [_ABS]), _MOST_NODES_IN_COST)
    except InputError as error:
        raise InputError(f"in the data loss, {error}") from None
    cost = Evaluator(tree)
    if cost(r=0.0)[0] != 0:
        raise InputError(f"the data loss must be 0 at r = 0, not {cost(r=0.0)[0]:g}")
    for r in np.outer([1, -1], np.append(0, np.geomspace(1e-6, 1, 60))):
        found = cost(r=r)[0] + 0 * r
        wrong = np.append(np.diff(found) < -1e-12, not np.any(found > 0))
        if wrong.any():
            where = r[np.argmax(wrong)]
            raise InputError(f"the data loss must grow with the size of r: see r = {where:z.3g}")
    return None if tree == _SQUARE else tree


def _checked_constraints(given: Any, domain: Interval) -> tuple[_Constraint, ...]:
    """A user's constraints, or a single one, if each has a place in the domain."""
    low, high = checked_range("the domain", domain)
    constraints = tuple(given) if isinstance(given, Iterable) else (given,)
    for constraint in constraints:
        if not isinstance(constraint, _Constraint):
            raise InputError(
                f"{constraint!r} is not one of the classes in pcsr.constraints; "
                "a function of your own goes in a Term"
            )
        if constraint.over[1] < low or constraint.over[0] > high:
            raise InputError(f"the constraint '{constraint.name}' lies outside the domain {domain}")
    return constraints


def _collocation(
    domain: Interval,
    constraints: Sequence[_Constraint] = (),
    count: int = _COLLOCATION_POINTS,
) -> Array:
    """Evenly spaced points, and the ends of each constraint's interval so that none is missed."""
    low, high = domain
    ends = [end for constraint in constraints for end in constraint.over if low < end < high]
    return np.union1d(np.linspace(low, high, count), ends)


def _modes(expression: str | Node, points: Array, /, **held: Array) -> int:
    """The most modes that the expression shows at these points, on any row of the others."""
    return max(map(count_modes, np.atleast_2d(jet(expression, points, **held)[2])))


def _checked_columns(x: ArrayLike, y: ArrayLike, variables: int) -> tuple[Array, Array]:
    columns = np.atleast_2d(_numbers(x).T)
    if columns.shape[:-1] != (variables,):
        raise InputError(
            f"x must have a column for each of {variables} variable(s), not the shape {np.shape(x)}"
        )
    for column in columns:
        _checked_points(column, y)
    return columns, _numbers(y)


def _checked_points(x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    x = _numbers(x)
    y = _numbers(y)
    if x.ndim != 1 or x.shape != y.shape or not x.size:
        raise InputError(f"the data must be two equally long lists, not {x.shape} and {y.shape}")
    if (bad := np.flatnonzero(~(np.isfinite(x) & np.isfinite(y)))).size:
        raise InputError(f"point {bad[0] + 1} is not finite: ({x[bad[0]]}, {y[bad[0]]})")
    return x, y


def _numbers(given: ArrayLike) -> Array:
    try:
        return np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the data must be numbers: {error}") from None
