"""Rules with which ``Evaluator`` encloses a formula over many cells at once.

An interval is a pair of rows, the lower ends and the upper. An end that is not finite means
that a step may be undefined or overflow. Balls lose the sign of a quantity that spans decades, and
these keep it, so a cell can be much wider than a piece of a curve.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pcsr._algebra import ROWS, is_whole
from pcsr._types import Array

_SMALLEST = sys.float_info.min
_OUTWARD = np.array([[-1.0], [1.0]])
_ROUNDING = 2.0**-52
_LIBRARY_ERROR = 2.0**-44
"""The relative error allowed to NumPy's functions: 256 units in the last place."""


def _widened(x: Array, share: float = _ROUNDING) -> Array:
    """The ends moved outward by more than rounding, or underflow, can have moved them."""
    return x + _OUTWARD * (share * np.abs(x) + _SMALLEST)


def _hull(values: Array, share: float = _ROUNDING) -> Array:
    """The interval that holds the exact results, given a row for each rounded one.

    Rounding keeps a sign, even that of zero, so the widening stops at zero if all share one.
    """
    ends = _widened(np.array([values.min(axis=0), values.max(axis=0)]), share)
    negative = np.signbit(values)
    np.maximum(ends[0], 0.0, out=ends[0], where=~negative.any(axis=0))
    np.minimum(ends[1], -0.0, out=ends[1], where=negative.all(axis=0))
    return ends


def is_finite(x: Array) -> Any:
    """For each cell, whether both ends of its interval are finite."""
    return np.isfinite(x).all(axis=0)


def nan_unless(defined: Any, x: Array) -> Array:
    """The interval where it is defined, and NaN elsewhere."""
    return np.where(defined, x, np.nan)


def _constant(value: float) -> Array:
    ends = np.full((2, 1), value)
    return ends if is_whole(value) else _widened(ends)


def _add(x: Array, z: Array) -> Array:
    """The sum. An end that is exact stays so."""
    total = x + z
    return np.where((total - x == z) & (total - z == x), total, _widened(total))


def _negative(x: Array) -> Array:
    return -x[::-1]


def _subtract(x: Array, z: Array) -> Array:
    return _add(x, _negative(z))


def _times(x: Array, z: Array) -> Array:
    """The product. That of a quantity and itself is not negative."""
    corners = x[:, None] * z
    product = _hull(np.concatenate(corners))
    return np.maximum(product, 0) if x is z else product


def _divide(x: Array, z: Array) -> Array:
    defined = is_finite(z) & ((z[0] > _SMALLEST) | (z[1] < -_SMALLEST))
    return _times(x, nan_unless(defined, _hull(1 / z)))


def _function(name: str, x: Array) -> Array:
    """A built-in function, which is monotone unless it is a wave."""
    defined = is_finite(x)
    if name == "log":
        defined &= x[0] > _SMALLEST
    ends = _hull(ROWS[name].value(nan_unless(defined, x)), _LIBRARY_ERROR)
    if not ROWS[name].wave:
        return ends
    # With a curvature of at most 1, it leaves the chord by at most an eighth of the width squared.
    return np.clip(around(ends, (x[1] - x[0]) ** 2 / 8), -1, 1)


def _power(x: Array, z: Array) -> Array:
    """x**z, which is extreme at the ends of z, and at the ends of x or where x is nearest zero."""
    nearest_zero = np.clip(0, *x)
    is_real = (x[0] >= 0) | ((z[0] == z[1]) & is_whole(z[0]))
    has_no_pole = (np.abs(nearest_zero) > _SMALLEST) | (z[0] >= 0)
    defined = is_finite(x) & is_finite(z) & is_real & has_no_pole
    corners = np.array([*x, nearest_zero])[:, None] ** z
    return nan_unless(defined, _hull(np.concatenate(corners), _LIBRARY_ERROR))


def around(centre: Array, radius: Array) -> Array:
    """The interval widened by a radius, which may come from a few rounded sums and products."""
    return _add(centre, _OUTWARD * (radius * (1 + _LIBRARY_ERROR) + _SMALLEST))


RULES: dict[str, Callable[..., Array]] = {
    "const": _constant,
    "neg": _negative,
    "+": _add,
    "-": _subtract,
    "*": _times,
    "/": _divide,
    "**": _power,
    **{name: partial(_function, name) for name in ROWS},
}
