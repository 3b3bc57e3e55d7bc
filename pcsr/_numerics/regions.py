"""Boxes of variables, and the slices on which one is sampled."""

import math
from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from pcsr._errors import InputError
from pcsr._types import Array, Interval, Ranges

_INNER_SLICES = 4  # for each variable
_STRIDES = np.sqrt([2, 3, 5, 7, 11])  # Irrational, so that they leave a sine no period to hide in.


def checked_range(name: str, ends: Any) -> Interval:
    """A user's interval as two floats, if its width is positive and finite."""
    try:
        low, high = map(float, ends)
    except (TypeError, ValueError):
        low = high = math.nan
    if not 0 < high - low < math.inf:
        raise InputError(f"{name} must be a finite interval (low, high), not {ends}")
    return low, high


def checked_box(box: object) -> Ranges:
    """A user's box as an interval for each name. None is the box of no variables."""
    if not isinstance(box, Mapping | None):
        raise InputError(f"a box gives each name two numbers, low to high, not {box!r:.60}")
    return {name: checked_range(f"the range of {name}", ends) for name, ends in (box or {}).items()}


def slices(box: Ranges) -> Array:
    """A row of values for each slice: the corners, the centre and an even spread within.

    The first three are two opposite corners and the centre. An empty box has one slice.
    """
    if not box:
        return np.empty((1, 0))
    count = len(box)
    corners = list(product((0, 1), repeat=count))
    centre, *inner = (0.5 + np.outer(range(_INNER_SLICES * count + 1), _STRIDES[:count])) % 1
    in_order = [corners[0], corners[-1], centre, *corners, *inner]
    shares = np.array(list(dict.fromkeys(map(tuple, in_order))))  # Each only once.
    low, high = np.transpose(list(box.values()))
    return low + shares * (high - low)
