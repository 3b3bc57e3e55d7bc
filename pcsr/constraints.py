"""What a curve must obey, as objects that compose by being put in one list.

``over`` is the closed interval on which a constraint holds; by default, the whole domain.
``weight`` multiplies its penalty; the paper's weights are all 1.
"""

import inspect
import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from pcsr._errors import InputError
from pcsr._types import Array, Interval, Jet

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
_CURVATURE_FLOOR = 0.01  # A curvature no larger than this in size has no sign.


def _check(over: Interval, weight: float) -> None:
    if len(over) != 2 or not (over[0] <= over[1] and over[0] < math.inf and over[1] > -math.inf):
        raise InputError(f"a constraint's interval must be (low, high), not {over}")
    if not 0 < weight < math.inf:
        raise InputError(f"a constraint's weight must be positive and finite, not {weight}")


def _within(over: Interval, points: Array, values: Array) -> Array:
    return values[(over[0] <= points) & (points <= over[1])]


def _mean_square(violations: Array) -> float:
    return float(np.sum(violations**2) / (np.count_nonzero(violations) or 1))


@dataclass(frozen=True)
class _Band:
    """The value, slope or curvature (``order`` 0, 1 or 2) lies in [``lower``, ``upper``]."""

    name: str
    order: int
    lower: float
    upper: float
    over: Interval
    weight: float

    def __post_init__(self) -> None:
        _check(self.over, self.weight)
        if self.order not in (0, 1, 2):
            raise InputError(f"a limit's order must be 0, 1 or 2, not {self.order!r}")
        if not (self.lower <= self.upper and self.lower < math.inf and self.upper > -math.inf):
            raise InputError(f"no number lies between {self.lower} and {self.upper}")

    def violations(self, points: Array, jet: Jet) -> Array:
        """How far the curve is outside its limits, at each of the points that this covers."""
        values = _within(self.over, points, jet[self.order])
        return np.abs(values - np.clip(values, self.lower, self.upper))

    def penalty(self, points: Array, jet: Jet) -> float:
        """The mean square violation over the violating points, as in Algorithm 1."""
        return self.weight * _mean_square(self.violations(points, jet))


class Falling(_Band):
    """The slope is never positive."""

    def __init__(self, over: Interval = _EVERYWHERE, *, weight: float = 1.0) -> None:
        super().__init__("falling", 1, -math.inf, 0.0, over, weight)


class Rising(_Band):
    """The slope is never negative."""

    def __init__(self, over: Interval = _EVERYWHERE, *, weight: float = 1.0) -> None:
        super().__init__("rising", 1, 0.0, math.inf, over, weight)


class Value(_Band):
    """The curve passes through (``at``, ``value``)."""

    def __init__(self, at: float, value: float, *, weight: float = 1.0) -> None:
        super().__init__(f"value at {at:g}", 0, value, value, (at, at), weight)


class Slope(_Band):
    """The curve has this slope at ``at``."""

    def __init__(self, at: float, slope: float, *, weight: float = 1.0) -> None:
        super().__init__(f"slope at {at:g}", 1, slope, slope, (at, at), weight)


class Fixed(_Band):
    """The curve keeps one value over an interval."""

    def __init__(self, value: float, over: Interval, *, weight: float = 1.0) -> None:
        super().__init__("fixed value", 0, value, value, over, weight)


class Bounds(_Band):
    """The curve stays between two values, either of which may be infinite."""

    def __init__(
        self, lower: float, upper: float, over: Interval = _EVERYWHERE, *, weight: float = 1.0
    ) -> None:
        super().__init__("bounds", 0, lower, upper, over, weight)


class Curvature(_Band):
    """The second derivative stays between two values, either of which may be infinite."""

    def __init__(
        self, lower: float, upper: float, over: Interval = _EVERYWHERE, *, weight: float = 1.0
    ) -> None:
        super().__init__("curvature", 2, lower, upper, over, weight)


@dataclass(frozen=True)
class Term:
    """A loss term of your own: ``function(s, value, slope, curvature)`` at one point.

    The function returns how far the curve is from what you want there, or 0 if it is as you want.
    The penalty is the mean square over the points where it is not 0, as in Algorithm 1. The
    built-in engine compiles the function with Numba, so keep to arithmetic, ``if``, ``min``,
    ``max``, ``abs``, ``math`` and NumPy.
    """

    function: Callable[[float, float, float, float], float]
    over: Interval = _EVERYWHERE
    _: KW_ONLY
    weight: float = 1.0

    def __post_init__(self) -> None:
        _check(self.over, self.weight)
        try:
            _ = self.function.__code__
            inspect.signature(self.function).bind(0, 0, 0, 0)
        except (AttributeError, TypeError):
            raise InputError(
                f"a Term needs a function of (s, value, slope, curvature), not {self.function!r}"
            ) from None

    @property
    def name(self) -> str:
        """The function's name, under which a loss lists this term."""
        return self.function.__name__.strip("<>")

    def violations(self, points: Array, jet: Jet) -> Array:
        """The function's size at each of the points that this covers; NaN where it is undefined."""
        rows = _within(self.over, points, np.column_stack([points, *jet]))
        with np.errstate(all="ignore"):
            return np.abs([self._at(*row) for row in rows])

    def penalty(self, points: Array, jet: Jet) -> float:
        """The mean square violation over the violating points."""
        return self.weight * _mean_square(self.violations(points, jet))

    def _at(self, *point: float) -> float:
        try:
            found = self.function(*point)
        except (ArithmeticError, ValueError):  # Compiled, these give NaN or infinity.
            return math.nan
        if np.ndim(found) or np.asarray(found).dtype.kind not in "biuf":
            raise InputError(f"the term '{self.name}' must return one number, not {found!r}")
        return float(found)


@dataclass(frozen=True)
class Modes:
    """The curve turns from concave to convex exactly ``count`` times."""

    count: int
    over: Interval = _EVERYWHERE
    weight: float = 1.0
    name = "modes"

    def __post_init__(self) -> None:
        _check(self.over, self.weight)
        if not isinstance(self.count, Integral) or self.count < 0:
            raise InputError(f"the number of modes must be a whole number, not {self.count!r}")

    def penalty(self, points: Array, jet: Jet) -> float:
        """The squared error in the number of modes."""
        return self.weight * (count_modes(_within(self.over, points, jet[2])) - self.count) ** 2


_Constraint = _Band | Term | Modes


def count_modes(curvature: ArrayLike) -> int:
    """How often curvatures, in order, turn from negative to positive. Up to 0.01 has no sign."""
    curvature = np.asarray(curvature, dtype=float)
    convex = curvature[np.abs(curvature) > _CURVATURE_FLOOR] > 0
    return int(np.count_nonzero(convex[1:] & ~convex[:-1]))


def retention(modes: int | None = None, *, weight: float = 1.0) -> list[_Constraint]:
    """The paper's constraints on a mapped drying curve, with a mode count if one is given.

    ``weight`` is that of the five terms of the physics loss.
    """
    physics: list[_Constraint] = [
        Falling(weight=weight),
        Value(0, 1, weight=weight),
        Slope(0, 0, weight=weight),
        Value(1, 0, weight=weight),
        Slope(1, 0, weight=weight),
    ]
    return physics if modes is None else [*physics, Modes(modes)]
