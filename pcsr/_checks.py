"""Checks of what a user gives to a loss or a search: points, constraints and a data loss.

Each returns its input in the form that the method uses, or raises ``InputError``.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pcsr._algebra import Evaluator, Node, define, expanded, read
from pcsr._errors import InputError
from pcsr._sweeps import changed, region
from pcsr._types import Array, Ranges
from pcsr.constraints import _Constraint, _ranges

_SQUARE = read("r*r")
_ABS = define("abs(x) = sqrt(x*x)")
_MOST_NODES_IN_DATA_LOSS = 2000
_TRIED_RESIDUALS = np.append(0, np.geomspace(1e-6, 1, 60))
_ROUNDING = 1e-12  # A data loss that falls by no more than this has not fallen.


def checked_points(x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    """Two equally long arrays of finite numbers."""
    x = numbers(x)
    y = numbers(y)
    if x.ndim != 1 or x.shape != y.shape or not x.size:
        raise InputError(f"the data must be two equally long lists, not {x.shape} and {y.shape}")
    finite = np.isfinite(x) & np.isfinite(y)
    if not finite.all():
        first = np.flatnonzero(~finite)[0]
        raise InputError(f"point {first + 1} is not finite: ({x[first]}, {y[first]})")
    return x, y


def checked_columns(x: ArrayLike, y: ArrayLike, variables: int) -> tuple[Array, Array]:
    """The points of so many variables: ``x`` turned to have a row for each, and ``y``."""
    columns = np.atleast_2d(numbers(x).T)
    if columns.shape[:-1] != (variables,):
        raise InputError(
            f"x must have a column for each of {variables} variable(s), not the shape {np.shape(x)}"
        )
    for column in columns:
        checked_points(column, y)
    return columns, numbers(y)


def checked_weights(weights: ArrayLike | None, count: int) -> Array | None:
    """A weight for each of so many points, none negative and not all zero."""
    if weights is None:
        return None
    weights = numbers(weights, "the weights")
    if weights.shape != (count,):
        raise InputError(f"give a weight for each of the {count} points, not {weights.shape}")
    usable = np.isfinite(weights) & (weights >= 0)
    if not usable.all():
        first = np.flatnonzero(~usable)[0]
        raise InputError(f"weight {first + 1} must be finite and not negative: {weights[first]}")
    if not weights.any():
        raise InputError("the weights are all zero")
    return weights


def listed_constraints(constraints: Any, variables: Sequence[str]) -> tuple[_Constraint, ...]:
    """Some constraints, or a single one, as a tuple. They may speak only of these variables."""
    listed = tuple(constraints) if isinstance(constraints, Iterable) else (constraints,)
    for constraint in listed:
        if not isinstance(constraint, _Constraint):
            raise InputError(
                f"{constraint!r} is not one of the classes in pcsr.constraints; "
                "a function of your own goes in a Term"
            )
        for name in _ranges(constraint, variables[0]):
            if name not in variables:
                raise InputError(
                    f"the constraint '{constraint.name}' speaks of {name!r:.40}, "
                    f"and the variables are {', '.join(variables)}"
                )
    return listed


def checked_constraints(constraints: Any, box: Ranges) -> tuple[_Constraint, ...]:
    """The constraints as a tuple. Each must have a place in the box of all the variables.

    In a single variable, each comes back over a plain interval.
    """
    first, *others = box
    listed = listed_constraints(constraints, list(box))
    for constraint in listed:
        for name, (low, high) in region(constraint, box).items():
            if low > high:
                raise InputError(
                    f"the constraint '{constraint.name}' lies outside the domain {box[name]} "
                    f"of {name}"
                )
    if others:
        return listed
    return tuple(changed(c, over=_ranges(c, first)[first], variable=None) for c in listed)


def checked_data_loss(data_loss: str | Node | None) -> Node | None:
    """The cost of a residual ``r`` as a tree, or None if that is its square.

    It must be 0 at r = 0, and grow with the size of r on both sides.
    """
    if data_loss is None or isinstance(data_loss, Node):
        return data_loss
    try:
        tree = expanded(read(data_loss, ["r"], [_ABS]), _MOST_NODES_IN_DATA_LOSS)
    except InputError as error:
        raise InputError(f"in the data loss, {error}") from None
    cost = Evaluator(tree)
    (at_zero,) = cost(r=0.0)
    if at_zero != 0:
        raise InputError(f"the data loss must be 0 at r = 0, not {at_zero:g}")
    for residuals in (_TRIED_RESIDUALS, -_TRIED_RESIDUALS):
        costs = np.broadcast_to(cost(r=residuals)[0], residuals.shape)
        falls = np.diff(costs) < -_ROUNDING
        if falls.any() or not np.any(costs > 0):
            where = residuals[falls.argmax() if falls.any() else -1]
            raise InputError(f"the data loss must grow with the size of r: see r = {where:z.3g}")
    return None if tree == _SQUARE else tree


def as_list(given: Any) -> list[Any]:
    """Some things, or a single one, as a list. A text is a single one."""
    return [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)


def numbers(values: ArrayLike, what: str = "the data") -> Array:
    """A user's values as an array of floats."""
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be numbers: {error}") from None
