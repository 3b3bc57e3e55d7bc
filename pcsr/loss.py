"""The paper's Algorithm 1 in plain NumPy. Every loss that pcsr reports is computed here."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pcsr._algebra import Evaluator, Node, jet, parse
from pcsr._checks import checked_columns, checked_constraints, checked_data_loss, checked_weights
from pcsr._numerics.regions import checked_box, checked_range, slices
from pcsr._sweeps import Sweep, sweeps
from pcsr._types import Array, Interval, Jet, Ranges
from pcsr.constraints import _CURVATURE_FLOOR, Modes, _Constraint, _turns

__all__ = ["Loss", "score"]

_COLLOCATION_POINTS = 100


@dataclass(frozen=True)
class Loss:
    """The three parts of an equation's loss. ``score`` makes one.

    Examples
    --------
    >>> import pcsr
    >>> loss = pcsr.loss.score("1 - s", [0.5], [0.25], pcsr.constraints.retention(modes=1))
    >>> loss.data, loss.physics, loss.mode, loss.total
    (0.0625, 2.0, 1.0, 3.0625)
    """

    data: float
    """The misfit to the points: by default, the mean square error."""
    physics: float
    """The sum of the penalties of all constraints but ``Modes``."""
    mode: float
    """The penalty for a wrong number of modes."""
    terms: dict[str, float] = field(default_factory=dict)
    """Each constraint's own penalty, by its name."""

    @property
    def total(self) -> float:
        """The sum of the three parts, which the search minimises."""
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
    weights: ArrayLike | None = None,
) -> Loss:
    """How far an equation is from the points, and from the shape that is asked of it.

    The misfit is taken at the points. The constraints are tested at 100 evenly spaced collocation
    points, and at the ends of their own intervals.

    Parameters
    ----------
    expression : str or Node
        A formula in ``s``, and in the variables of any ``box``.
    x, y : array_like
        The points. ``x`` has a further column for each variable of a ``box``.
    constraints : sequence, optional
        Objects from ``pcsr.constraints``. The paper's are ``retention(modes)``.
    domain : (float, float), default (0, 1)
        The range of ``s`` that the collocation points span.
    data_loss : str or Node, optional
        A formula in the residual ``r``, whose mean is the data loss. By default, its square.
    box : dict, optional
        The range of each further variable, such as ``{"e": (0.6, 1.2)}``. Each penalty is then that
        of the worst slice through the box.
    weights : array_like, optional
        How much each point counts in the mean misfit. By default, all count alike.

    Returns
    -------
    Loss
        It is infinite if the expression overflows or is undefined at a point in use.

    Raises
    ------
    InputError
        If an argument cannot be used.

    Examples
    --------
    A straight line passes through these points, but it is not level at its ends, and has no mode.

    >>> import pcsr
    >>> x, y = [0, 0.5, 1], [1, 0.5, 0]
    >>> constraints = pcsr.constraints.retention(modes=1)
    >>> loss = pcsr.loss.score("1 - s", x, y, constraints)
    >>> {name: penalty for name, penalty in loss.terms.items() if penalty}
    {'slope at 0': 1.0, 'slope at 1': 1.0, 'modes': 1.0}
    >>> pcsr.loss.score("1 - 3*s*s + 2*s*s*s", x, y, constraints).total
    0.0
    """
    box = {"s": checked_range("the domain", domain)} | checked_box(box)
    tree = parse(expression, list(box))
    columns, y = checked_columns(x, y, len(box))
    constraints = checked_constraints(constraints, box)
    weights = checked_weights(weights, len(y))
    return _loss(tree, columns, y, constraints, box, checked_data_loss(data_loss), weights)


def _loss(
    tree: Node,
    columns: Array,
    y: Array,
    constraints: Sequence[_Constraint],
    box: Ranges,
    data_loss: Node | None,
    weights: Array | None,
) -> Loss:
    """Algorithm 1, on checked arguments. ``columns`` has a row for each variable of the box."""
    if weights is not None:
        counted = weights > 0
        columns, y, weights = columns[:, counted], y[counted], weights[counted]
    penalties = {}
    for sweep in sweeps(constraints, box):
        points = _collocation(sweep.domain, sweep.constraints.values())
        predicted, curves = _evaluated(tree, dict(zip(box, columns, strict=True)), sweep, points)
        if not np.isfinite(predicted).all() or (constraints and not np.isfinite(curves).all()):
            return Loss(math.inf, math.inf, math.inf)
        for place, constraint in sweep.constraints.items():
            with np.errstate(over="ignore"):
                on_slices = [constraint.penalty(points, curve) for curve in curves]
            penalties[place] = float(np.max(on_slices))

    physics = 0.0
    mode = 0.0
    terms: dict[str, float] = {}
    for place, constraint in enumerate(constraints):
        terms[constraint.name] = terms.get(constraint.name, 0.0) + penalties[place]
        if isinstance(constraint, Modes):
            mode += penalties[place]
        else:
            physics += penalties[place]
    data = _misfit(predicted, y, data_loss, weights)
    if math.isnan(data + physics):
        return Loss(math.inf, math.inf, math.inf)
    return Loss(data, physics, mode, terms)


@np.errstate(over="ignore")
def _misfit(predicted: Array, y: Array, data_loss: Node | None, weights: Array | None) -> float:
    """The mean of the squared residuals, or of a user's own cost of them."""
    residuals = predicted - y
    costs = residuals * residuals if data_loss is None else Evaluator(data_loss)(r=residuals)[0]
    return float(np.average(costs, weights=weights))


def _collocation(
    domain: Interval,
    constraints: Iterable[Any] = (),
    count: int = _COLLOCATION_POINTS,
) -> Array:
    """Evenly spaced points, and the ends of each constraint's interval so that none is missed."""
    low, high = domain
    ends = [end for constraint in constraints for end in constraint.over if low < end < high]
    return np.union1d(np.linspace(low, high, count), ends)


def _evaluated(
    tree: Node, data: dict[str, Array], sweep: Sweep, points: Array
) -> tuple[Array, list[Jet]]:
    """The equation's values at the data, and its jet at the collocation points on each slice.

    In one variable there is one slice. All the places are evaluated together, the data's first.
    """
    held = slices(sweep.others)
    mesh = sweep.places(points, held)
    places = {name: np.concatenate([data[name], mesh[name]]) for name in data}
    jets = np.array(jet(tree, places.pop(sweep.variable), **places))
    count = len(data[sweep.variable])
    values, slopes, curvatures = jets[:, count:].reshape(3, len(held), len(points))
    return jets[0, :count], list(zip(values, slopes, curvatures, strict=True))


def _sampled_modes(
    expression: str | Node, points: Array, floor: float = _CURVATURE_FLOOR, /, **held: Array
) -> int:
    """The modes that these points show; with other variables ``held``, the most on any slice."""
    _, _, curvatures = jet(expression, points, **held)
    return max(_turns(row, floor) for row in np.atleast_2d(curvatures))
