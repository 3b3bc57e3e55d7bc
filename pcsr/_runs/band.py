"""The limits between which a true curve probably lies."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from pcsr._display.text import significant
from pcsr._types import Array, Count, Level, Positive

LEVEL = 0.95
"""The probability that every band and interval is meant to hold."""


@dataclass(frozen=True)
class Band:
    """Pointwise limits on the curve, on an even grid of log suction."""

    suction: tuple[Positive, ...]
    """The grid, in the fit's unit."""
    lower: tuple[float, ...]
    """The lower limit at each suction."""
    upper: tuple[float, ...]
    """The upper limit at each suction."""
    level: Level
    """The probability that the limits are meant to hold: 0.95."""
    replicates: Count
    """How many forms it draws on or, for a search of trees, how many bootstrap refits."""

    @classmethod
    def _of(
        cls,
        suction: Iterable[float],
        limits: Iterable[Array],
        replicates: int,
        rounded: Callable[[Array], Iterable[float]] = np.asarray,
    ) -> "Band":
        """From the lower and the upper limit at each suction, for a curve that never rises."""
        lower, upper = (tuple(map(float, rounded(limit))) for limit in envelope(*limits))
        return cls(significant(suction, 5), lower, upper, LEVEL, replicates)


def envelope(lower: Array, upper: Array) -> tuple[Array, Array]:
    """Limits in order of rising suction, tightened so that neither rises.

    The true curve never rises. So a lower limit also holds at every lower suction, and an upper
    limit at every higher one.
    """
    return np.maximum.accumulate(lower[::-1])[::-1], np.minimum.accumulate(upper)
