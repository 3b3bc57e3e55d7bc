"""Where a simulator's look-up table gets its rows."""

from collections.abc import Callable, Sequence

import numpy as np

from pcsr._errors import InputError
from pcsr._types import Array

CANDIDATES = 8001  # The suctions that rows are chosen from.
ROWS = 100  # NTabD in HYDRUS.FOR. Abaqus has no limit, and gets as many.
MIN_DROP = 2e-7  # Between rows, so that they still differ in single precision.


def falling(values: Array) -> list[int]:
    """The places at which ``values`` reach a new low, which leaves out flat stretches."""
    kept = [0]
    for place, value in enumerate(values):
        if value < values[kept[-1]] - MIN_DROP:
            kept.append(place)
    if len(kept) < 2:
        raise InputError("the curve falls too little to make a table of it")
    return kept


def interpolation_error(x: Array, y: Array, rows: list[int]) -> Array:
    """The error in ``y`` at each ``x``, if it is interpolated linearly between these rows."""
    return np.abs(np.interp(x, x[rows], y[rows]) - y)


def choose(
    candidates: int, count: int, error: Callable[[list[int]], Array], fixed: Sequence[int] = ()
) -> list[int]:
    """The indices of up to ``count`` rows, in order.

    They are both ends and the ``fixed``, and then each time the candidate with the largest error.
    """
    rows = sorted({0, *fixed, candidates - 1})
    while len(rows) < count:
        errors = error(rows)
        if not errors.max() > 0:
            break
        rows = sorted([*rows, int(np.argmax(errors))])
    return rows
