"""Boxes of variables, and the slices on which one is sampled."""

import math
from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from pcsr._errors import InputError
from pcsr._types import Array, Interval, Ranges

_INNER_SLICES = 4  # for each variable
_MOST_CORNERS = 32
_MOST_INNER_SLICES = 60
_PRIMES = [n for n in range(2, 132) if all(n % divisor for divisor in range(2, n))]  # 32 of them
_STRIDES = np.sqrt(_PRIMES)  # Irrational, so that they leave a sine no period to hide in.


def checked_range(name: str, ends: Any) -> Interval:
    """A user's interval as two floats, if its width is positive and finite."""
    try:
        low, high = map(float, ends)
    except (TypeError, ValueError):
        low = high = math.nan
    if low < high and math.isinf(high - low):
        raise InputError(
            f"{name} must be a finite interval, not {ends}: nothing can be checked at infinity, "
            "so end it as far out as you will use the equation"
        )
    if not low < high:
        raise InputError(f"{name} must be a finite interval (low, high), not {ends}")
    return low, high


def checked_box(box: object) -> Ranges:
    """A user's box as an interval for each name. None is the box of no variables."""
    if not isinstance(box, Mapping | None):
        raise InputError(f"a box gives each name two numbers, low to high, not {box!r:.60}")
    return {name: checked_range(f"the range of {name}", ends) for name, ends in (box or {}).items()}


def slices(box: Ranges, inner: int | None = None) -> Array:
    """A row of values for each slice: the corners, the centre and an even spread within.

    The first three are two opposite corners and the centre. An empty box has one slice. ``inner``
    is the size of the spread, which by default has four slices for each variable.
    """
    if not box:
        return np.empty((1, 0))
    count = len(box)
    if inner is None:
        inner = min(_INNER_SLICES * count, _MOST_INNER_SLICES)
    centre, *within = _spread(inner + 1, count)
    if 2**count <= _MOST_CORNERS:
        corners = list(product((0, 1), repeat=count))
    else:
        corners = list(_spread(_MOST_CORNERS, count).round())
    in_order = [(0,) * count, (1,) * count, centre, *corners, *within]
    shares = np.array(list(dict.fromkeys(map(tuple, in_order))))  # Each only once.
    low, high = np.transpose(list(box.values()))
    return low + shares * (high - low)


def _spread(rows: int, variables: int) -> Array:
    """Places that fill the unit cube evenly, starting at its centre."""
    return (0.5 + np.outer(range(rows), _STRIDES[:variables])) % 1
