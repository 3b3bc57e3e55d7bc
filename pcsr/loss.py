"""The paper's Algorithm 1 in plain NumPy. Every loss that pcsr reports is computed here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from pcsr._algebra import Evaluator, Node, jet, parse
from pcsr._checks import checked_columns, checked_constraints, checked_data_loss
from pcsr._numerics.regions import checked_box, slices
from pcsr._types import Array, Interval, Jet, Ranges
from pcsr.constraints import Modes, _Constraint, count_modes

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
    box = checked_box(box)
    tree = parse(expression, ["s", *box])
    columns, y = checked_columns(x, y, 1 + len(box))
    constraints = checked_constraints(constraints, domain)

    points = _collocation(domain, constraints)
    predicted, curves = _evaluated(tree, columns, points, box)
    if not np.isfinite(predicted).all() or (constraints and not np.isfinite(curves).all()):
        return Loss(math.inf, math.inf, math.inf)

    physics = 0.0
    mode = 0.0
    terms: dict[str, float] = {}
    with np.errstate(over="ignore"):
        data = _misfit(predicted - y, checked_data_loss(data_loss))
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


def _misfit(residuals: Array, data_loss: Node | None) -> float:
    """The mean of the squared residuals, or of a user's own cost of them."""
    if data_loss is None:
        return float(np.mean(residuals * residuals))
    return float(np.mean(Evaluator(data_loss)(r=residuals)))


def _collocation(
    domain: Interval,
    constraints: Sequence[_Constraint] = (),
    count: int = _COLLOCATION_POINTS,
) -> Array:
    """Evenly spaced points, and the ends of each constraint's interval so that none is missed."""
    low, high = domain
    ends = [end for constraint in constraints for end in constraint.over if low < end < high]
    return np.union1d(np.linspace(low, high, count), ends)


def _evaluated(tree: Node, columns: Array, points: Array, box: Ranges) -> tuple[Array, list[Jet]]:
    """The equation's values at the data, and its jet at the collocation points on each slice.

    Without a box there is one slice. All the places are evaluated together, the data's first.
    """
    held = slices(box)
    mesh = np.vstack([np.tile(points, len(held)), held.repeat(len(points), axis=0).T])
    s, *others = np.hstack([columns, mesh])
    jets = np.array(jet(tree, s, **dict(zip(box, others, strict=True))))
    count = columns.shape[1]
    values, slopes, curvatures = jets[:, count:].reshape(3, len(held), len(points))
    return jets[0, :count], list(zip(values, slopes, curvatures, strict=True))


def _sampled_modes(expression: str | Node, points: Array, /, **held: Array) -> int:
    """The modes that these points show; with other variables ``held``, the most on any slice."""
    _, _, curvatures = jet(expression, points, **held)
    return max(count_modes(row) for row in np.atleast_2d(curvatures))
