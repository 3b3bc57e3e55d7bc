"""What a curve must obey, as objects that compose by being put in one list.

``retention`` gives the paper's list, which is made of ``Falling``, ``Value``, ``Slope`` and
``Modes``. The other constraints are for curves of other kinds. Each has a ``name``, under which a
loss lists it, a region ``over`` on which it holds, and a ``weight`` that multiplies its penalty.
The paper's weights are all 1.

With several variables, a constraint speaks of its ``variable``, which is by default the first. Its
``over`` is an interval of that variable, or a box such as ``{"s": (0, 1), "e": (0.5, 0.9)}``. It
holds for every value of a variable that it does not mention.
"""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pcsr._errors import InputError
from pcsr._types import Array, Interval, Jet, Ranges

__all__ = [
    "Bounds",
    "Curvature",
    "Falling",
    "Fixed",
    "Modes",
    "Rising",
    "Slope",
    "Term",
    "Value",
    "count_modes",
    "retention",
]

_EVERYWHERE = (-math.inf, math.inf)
_VALUE, _SLOPE, _CURVATURE = range(3)  # The order of a derivative, and its place in a jet.
_CURVATURE_FLOOR = 0.01  # A curvature no larger than this in size has no sign.
_Region = Interval | Ranges
_Place = float | Mapping[str, float | Interval]
_AT_INFINITY = (
    "a constraint cannot be checked at infinity. Write it at a far but finite place, such as "
    "Value(1e6, 0), or as Bounds over a far interval. Or search in u = x/(x + x0), with x0 a "
    "typical x, for which infinity is at u = 1"
)


def retention(modes: int | None = None, *, weight: float = 1.0) -> list["_Constraint"]:
    """The paper's constraints on a mapped drying curve.

    It never rises, starts level at (0, 1), and ends level at (1, 0).

    Parameters
    ----------
    modes : int, optional
        The number of modes that it must have. By default, any.
    weight : float, default 1
        The weight of the five terms of the physics loss.

    Returns
    -------
    list
        Constraints for ``pcsr.search``, ``pcsr.loss.score`` or ``pcsr.certify``.

    Examples
    --------
    >>> from pcsr.constraints import retention
    >>> [constraint.name for constraint in retention(modes=2)]
    ['falling', 'value at 0', 'slope at 0', 'value at 1', 'slope at 1', 'modes']
    """
    physics: list[_Constraint] = [
        Falling(weight=weight),
        Value(0, 1, weight=weight),
        Slope(0, 0, weight=weight),
        Value(1, 0, weight=weight),
        Slope(1, 0, weight=weight),
    ]
    return physics if modes is None else [*physics, Modes(modes)]


# The physics loss


@dataclass(frozen=True)
class _Band:
    """The curve's value, slope or curvature stays between two limits."""

    name: str
    """The name under which a loss lists it."""
    order: int
    """What it limits: 0 for the value, 1 for the slope and 2 for the curvature."""
    lower: float
    """The least that this may be."""
    upper: float
    """The most that this may be."""
    over: _Region = field(hash=False)
    """The closed interval, or the box, on which it holds."""
    weight: float
    """The factor on its penalty."""
    variable: str | None = None
    """The variable that it speaks of, if not the first."""

    def __post_init__(self) -> None:
        _check_region_and_weight(self)
        _check_limits(self)

    def violations(self, points: Array, jet: Jet) -> Array:
        """How far a curve is outside the limits.

        Parameters
        ----------
        points : ndarray
            The collocation points.
        jet : tuple of ndarray
            The curve's values, slopes and curvatures there, from ``pcsr.expressions.evaluate``.

        Returns
        -------
        ndarray
            A distance for each of the points in ``over``, which is 0 within the limits.

        Examples
        --------
        >>> import numpy as np, pcsr
        >>> points = np.array([0, 0.5, 1])
        >>> jet = pcsr.expressions.evaluate("s*s", points)
        >>> pcsr.constraints.Falling().violations(points, jet)
        array([0., 1., 2.])
        """
        values = _within(self, points, jet[self.order])
        return np.abs(values - np.clip(values, self.lower, self.upper))

    def penalty(self, points: Array, jet: Jet) -> float:
        """The mean square violation over the violating points, as in Algorithm 1.

        Parameters
        ----------
        points, jet
            As for ``violations``.

        Returns
        -------
        float
            That mean, times ``weight``.

        Examples
        --------
        >>> import numpy as np, pcsr
        >>> points = np.array([0, 0.5, 1])
        >>> pcsr.constraints.Falling().penalty(points, pcsr.expressions.evaluate("s*s", points))
        2.5
        """
        return self.weight * _mean_square(self.violations(points, jet))


def _within(constraint: "_Constraint", points: Array, values: Array) -> Array:
    """The values at those points of a curve that the constraint covers."""
    low, high = _ranges(constraint, "s")[constraint.variable or "s"]
    return values[(low <= points) & (points <= high)]


def _ranges(constraint: "_Constraint", first: str) -> Ranges:
    """Where it holds, as a box that starts with its own variable: by default, this ``first``."""
    own = constraint.variable or first
    if isinstance(constraint.over, dict):
        return {own: _EVERYWHERE} | constraint.over
    return {own: constraint.over}


def _mean_square(violations: Array) -> float:
    """The mean square of the violations that are not 0, or 0 if there are none."""
    count = np.count_nonzero(violations)
    return float(np.sum(violations**2) / count) if count else 0.0


class Falling(_Band):
    """The slope is never positive: a soil gains no water as it dries.

    Parameters
    ----------
    over : (float, float) or dict, optional
        The closed interval, or the box, on which this holds. By default, the whole domain.
    weight : float, default 1
        The factor on its penalty.
    variable : str, optional
        The variable that it speaks of. By default, the first.

    Examples
    --------
    >>> import pcsr
    >>> pcsr.loss.score("2*s", [0], [0], [pcsr.constraints.Falling()]).terms
    {'falling': 4.0}
    """

    def __init__(
        self, over: _Region = _EVERYWHERE, *, weight: float = 1.0, variable: str | None = None
    ) -> None:
        super().__init__("falling", _SLOPE, -math.inf, 0.0, over, weight, variable)


class Value(_Band):
    """The curve passes through a point.

    Parameters
    ----------
    at : float or dict
        The place. A dict gives a number or a range for each of several variables.
    value : float
        The curve's value there.
    weight : float, default 1
        The factor on its penalty.
    variable : str, optional
        The variable that it speaks of. By default, the first.

    Examples
    --------
    >>> import pcsr
    >>> pcsr.loss.score("0.5 - s", [0], [0], [pcsr.constraints.Value(0, 1)]).terms
    {'value at 0': 0.25}
    """

    def __init__(
        self, at: _Place, value: float, *, weight: float = 1.0, variable: str | None = None
    ) -> None:
        over, words = _place(at, variable)
        super().__init__(f"value at {words}", _VALUE, value, value, over, weight, variable)


class Slope(_Band):
    """The curve has a certain slope at one place.

    Parameters
    ----------
    at : float or dict
        The place. A dict gives a number or a range for each of several variables.
    slope : float
        The curve's slope there.
    weight : float, default 1
        The factor on its penalty.
    variable : str, optional
        The variable that it speaks of. By default, the first.

    Examples
    --------
    >>> import pcsr
    >>> pcsr.loss.score("1 - s*s", [0], [1], [pcsr.constraints.Slope(1, 0)]).terms
    {'slope at 1': 4.0}
    """

    def __init__(
        self, at: _Place, slope: float, *, weight: float = 1.0, variable: str | None = None
    ) -> None:
        over, words = _place(at, variable)
        super().__init__(f"slope at {words}", _SLOPE, slope, slope, over, weight, variable)


# The mode loss


def count_modes(curvature: ArrayLike) -> int:
    """Count the places where a curve turns from concave to convex.

    On a retention curve, each is a peak of the pore size distribution.

    Parameters
    ----------
    curvature : array_like
        The second derivative at points from left to right. Up to 0.01 in size, it has no sign.

    Returns
    -------
    int
        How often it turns from negative to positive.

    Examples
    --------
    >>> from pcsr.constraints import count_modes
    >>> count_modes([-3, 2, -1, 4])
    2
    >>> count_modes([-3, 0.005, -1, 4])
    1
    """
    return _turns(np.asarray(curvature, dtype=float), _CURVATURE_FLOOR)


def _turns(curvature: Array, floor: float) -> int:
    signed = curvature[np.abs(curvature) > floor]
    return int(np.count_nonzero((signed[:-1] < 0) & (signed[1:] > 0)))


@dataclass(frozen=True)
class Modes:
    """The curve has a certain number of modes, or turns from concave to convex.

    Parameters
    ----------
    count : int
        The exact number.
    over : (float, float) or dict, optional
        The closed interval, or the box, in which they are counted. By default, the whole domain.
    weight : float, default 1
        The factor on its penalty.
    variable : str, optional
        The variable that it speaks of. By default, the first.

    Examples
    --------
    >>> import pcsr
    >>> pcsr.loss.score("cos(3*s)", [0], [1], [pcsr.constraints.Modes(1)]).terms
    {'modes': 0.0}
    """

    count: int
    over: _Region = field(default=_EVERYWHERE, hash=False)
    weight: float = 1.0
    variable: str | None = field(default=None, kw_only=True)
    name = "modes"
    """The name under which a loss lists it."""

    def __post_init__(self) -> None:
        _check_region_and_weight(self)
        _check_count(self)

    def penalty(self, points: Array, jet: Jet) -> float:
        """The squared error in the number of modes, as in Algorithm 1.

        Parameters
        ----------
        points : ndarray
            The collocation points, from left to right.
        jet : tuple of ndarray
            The curve's values, slopes and curvatures there, from ``pcsr.expressions.evaluate``.

        Returns
        -------
        float
            That square, times ``weight``.

        Examples
        --------
        >>> import numpy as np, pcsr
        >>> points = np.linspace(0, 1, 100)
        >>> one_mode = pcsr.expressions.evaluate("cos(3*s)", points)
        >>> pcsr.constraints.Modes(3).penalty(points, one_mode)
        4.0
        """
        modes = count_modes(_within(self, points, jet[_CURVATURE]))
        return self.weight * (modes - self.count) ** 2


# Constraints that the paper does not use


class Rising(_Band):
    """The slope is never negative.

    Parameters
    ----------
    over : (float, float) or dict, optional
        The closed interval, or the box, on which this holds. By default, the whole domain.
    weight : float, default 1
        The factor on its penalty.
    variable : str, optional
        The variable that it speaks of. By default, the first.

    Examples
    --------
    >>> import pcsr
    >>> pcsr.loss.score("-3*s", [0], [0], [pcsr.constraints.Rising()]).terms
    {'rising': 9.0}
    """

    def __init__(
        self, over: _Region = _EVERYWHERE, *, weight: float = 1.0, variable: str | None = None
    ) -> None:
        super().__init__("rising", _SLOPE, 0.0, math.inf, over, weight, variable)


class Fixed(_Band):
    """The curve keeps one value over an interval, as it does below an air-entry suction.

    Parameters
    ----------
    value : float
        The value to keep.
    over : (float, float) or dict
        The closed interval, or the box, on which this holds.
    weight : float, default 1
        The factor on its penalty.
    variable : str, optional
        The variable that it speaks of. By default, the first.

    Examples
    --------
    >>> import pcsr
    >>> pcsr.loss.score("0.5", [0], [1], [pcsr.constraints.Fixed(1, (0, 0.2))]).terms
    {'fixed value': 0.25}
    """

    def __init__(
        self, value: float, over: _Region, *, weight: float = 1.0, variable: str | None = None
    ) -> None:
        super().__init__("fixed value", _VALUE, value, value, over, weight, variable)


class Bounds(_Band):
    """The curve stays between two values.

    Parameters
    ----------
    lower, upper : float
        The limits, either of which may be infinite.
    over : (float, float) or dict, optional
        The closed interval, or the box, on which this holds. By default, the whole domain.
    weight : float, default 1
        The factor on its penalty.
    variable : str, optional
        The variable that it speaks of. By default, the first.

    Examples
    --------
    >>> import pcsr
    >>> pcsr.loss.score("1.5", [0], [1], [pcsr.constraints.Bounds(0, 1)]).terms
    {'bounds': 0.25}
    """

    def __init__(
        self,
        lower: float,
        upper: float,
        over: _Region = _EVERYWHERE,
        *,
        weight: float = 1.0,
        variable: str | None = None,
    ) -> None:
        super().__init__("bounds", _VALUE, lower, upper, over, weight, variable)


class Curvature(_Band):
    """The second derivative stays between two values.

    Parameters
    ----------
    lower, upper : float
        The limits, either of which may be infinite.
    over : (float, float) or dict, optional
        The closed interval, or the box, on which this holds. By default, the whole domain.
    weight : float, default 1
        The factor on its penalty.
    variable : str, optional
        The variable that it speaks of. By default, the first.

    Examples
    --------
    >>> import math, pcsr
    >>> concave = pcsr.constraints.Curvature(-math.inf, 0)
    >>> pcsr.loss.score("s*s", [0], [0], [concave]).terms
    {'curvature': 4.0}
    """

    def __init__(
        self,
        lower: float,
        upper: float,
        over: _Region = _EVERYWHERE,
        *,
        weight: float = 1.0,
        variable: str | None = None,
    ) -> None:
        super().__init__("curvature", _CURVATURE, lower, upper, over, weight, variable)


@dataclass(frozen=True)
class Term:
    """A loss term of your own, written as a function of the curve at one point.

    Parameters
    ----------
    function : callable
        ``function(s, value, slope, curvature)`` returns how far the curve is from what you want
        there, or 0 if it is as you want. The built-in engine compiles it with Numba, so keep to
        arithmetic, ``if``, ``min``, ``max``, ``abs``, ``math`` and NumPy.
    over : (float, float) or dict, optional
        The closed interval, or the box, on which this holds. By default, the whole domain.
    weight : float, default 1
        The factor on its penalty.
    variable : str, optional
        The variable that it speaks of. By default, the first.

    Examples
    --------
    >>> import pcsr
    >>> def too_steep(s, value, slope, curvature):
    ...     return max(abs(slope) - 1, 0)
    >>> pcsr.loss.score("1 - 3*s", [0], [1], [pcsr.constraints.Term(too_steep)]).terms
    {'too_steep': 4.0}
    """

    function: Callable[[float, float, float, float], float]
    over: _Region = field(default=_EVERYWHERE, hash=False)
    _: KW_ONLY
    weight: float = 1.0
    variable: str | None = None

    def __post_init__(self) -> None:
        _check_region_and_weight(self)
        _check_function(self)

    @property
    def name(self) -> str:
        """The function's name, under which a loss lists this term."""
        return self.function.__name__.strip("<>")

    def violations(self, points: Array, jet: Jet) -> Array:
        """The size of the function's result along a curve.

        Parameters
        ----------
        points : ndarray
            The collocation points.
        jet : tuple of ndarray
            The curve's values, slopes and curvatures there, from ``pcsr.expressions.evaluate``.

        Returns
        -------
        ndarray
            A size for each of the points in ``over``; NaN where the function is undefined.

        Examples
        --------
        >>> import numpy as np, pcsr
        >>> decay = pcsr.constraints.Term(lambda s, value, slope, curvature: slope + value)
        >>> points = np.array([0, 0.5, 1])
        >>> decay.violations(points, pcsr.expressions.evaluate("1 - s", points))
        array([0. , 0.5, 1. ])
        """
        rows = _within(self, points, np.column_stack([points, *jet]))
        with np.errstate(all="ignore"):
            return np.abs([self._at(*row) for row in rows])

    def penalty(self, points: Array, jet: Jet) -> float:
        """The mean square of the function over the points where it is not 0, as in Algorithm 1.

        Parameters
        ----------
        points, jet
            As for ``violations``.

        Returns
        -------
        float
            That mean, times ``weight``.

        Examples
        --------
        >>> import numpy as np, pcsr
        >>> decay = pcsr.constraints.Term(lambda s, value, slope, curvature: slope + value)
        >>> points = np.array([0, 0.5, 1])
        >>> decay.penalty(points, pcsr.expressions.evaluate("1 - s", points))
        0.625
        """
        return self.weight * _mean_square(self.violations(points, jet))

    def _at(self, s: float, value: float, slope: float, curvature: float) -> float:
        try:
            result = self.function(s, value, slope, curvature)
        except (ArithmeticError, ValueError):  # Compiled, these give NaN or infinity.
            return math.nan
        if not _is_one_number(result):
            raise InputError(f"the term '{self.name}' must return one number, not {result!r}")
        return float(result)


_Constraint = _Band | Term | Modes


def _built_in_kind(constraint: _Constraint) -> type:
    """Its class or, for a user's subclass, the class of this module that it comes from."""
    return next(kind for kind in type(constraint).__mro__ if kind.__module__ == __name__)


# Checks of the arguments


def _place(at: Any, variable: str | None) -> tuple[_Region, str]:
    """The region of a constraint at one place, and that place in words."""
    if isinstance(at, Mapping):
        box = _checked_box(at)
        sides = (
            f"{name} = {low:g}" if low == high else f"{name} in [{low:g}, {high:g}]"
            for name, (low, high) in box.items()
        )
        return box, ", ".join(sides)
    return _checked_interval((at, at)), f"{variable} = {at:g}" if variable else f"{at:g}"


def _checked_box(box: Mapping[str, Any]) -> Ranges:
    """A range for each name, where a single number is a range of no width."""
    return {
        name: _checked_interval((ends, ends) if isinstance(ends, Real) else ends)
        for name, ends in box.items()
    }


def _checked_interval(ends: Any) -> Interval:
    try:
        low, high = ends
        in_order = low <= high
        is_at_infinity = math.isinf(low) and low == high
    except (TypeError, ValueError):
        in_order = False
    if not in_order:
        raise InputError(f"a constraint's interval must be (low, high), not {ends!r:.60}")
    if is_at_infinity:
        raise InputError(_AT_INFINITY)
    return low, high


def _check_region_and_weight(constraint: _Constraint) -> None:
    """Check them, and give the constraint a region that its caller cannot change."""
    over = constraint.over
    region = _checked_box(over) if isinstance(over, Mapping) else _checked_interval(over)
    object.__setattr__(constraint, "over", region)
    if not isinstance(constraint.variable, str | None):
        raise InputError(f"a constraint's variable must be a name, not {constraint.variable!r:.60}")
    if not 0 < constraint.weight < math.inf:
        raise InputError(
            f"a constraint's weight must be positive and finite, not {constraint.weight}"
        )


def _check_limits(band: _Band) -> None:
    if band.order not in (_VALUE, _SLOPE, _CURVATURE):
        raise InputError(f"a limit's order must be 0, 1 or 2, not {band.order!r}")
    if band.lower is None or band.upper is None:
        raise InputError("a limit must be a number: for no limit, write math.inf or -math.inf")
    if not _holds_a_number(band.lower, band.upper):
        raise InputError(f"no number lies between {band.lower} and {band.upper}")


def _check_count(modes: Modes) -> None:
    if not isinstance(modes.count, Integral) or modes.count < 0:
        raise InputError(f"the number of modes must be a whole number, not {modes.count!r}")


def _check_function(term: Term) -> None:
    try:
        _ = term.function.__code__  # Only a function written in Python can be compiled.
        inspect.signature(term.function).bind(0, 0, 0, 0)
    except (AttributeError, TypeError):
        raise InputError(
            f"a Term needs a function of (s, value, slope, curvature), not {term.function!r}"
        ) from None


def _holds_a_number(low: float, high: float) -> bool:
    return low <= high and low < math.inf and high > -math.inf


def _is_one_number(result: ArrayLike) -> bool:
    """Whether it is a boolean, an integer or a float, of Python's or of NumPy's."""
    return np.ndim(result) == 0 and np.asarray(result).dtype.kind in "biuf"
