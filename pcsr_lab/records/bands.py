"""How sure a fitted curve is: to first order for one form, and then over several."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pcsr._runs.band import LEVEL, envelope
from pcsr._types import Array

NORMAL = 1.96
"""Standard deviations to either end of an interval, if they are known exactly."""

# What a band allows for shapes that no form has: a share of the scatter everywhere, and a share
# of the water that is left past the driest point, reached over this distance in log suction.
_SHARE_OF_SCATTER = 0.5
_SHARE_OF_WATER_LEFT = 0.3
_REACHED_OVER = 2.5

Reading = Callable[[Array], Array]
"""A linear function of a curve's values, along their last axis: such as a difference of two."""


class Guess(NamedTuple):
    """One form's curve, its distance to either end of its own interval, and its probability."""

    curve: Array
    half: Array
    probability: float = 1.0


@lru_cache(maxsize=256)  # Each of a form's intervals asks for the same.
def reach(degrees: float) -> float:
    """Standard deviations to either end of an interval, by Student's t with at least 1 degree.

    Importing SciPy's would take longer than a fit's proof. This integrates the density in the
    angle atan(t/sqrt(degrees)), where it is a power of the cosine.
    """
    angle = np.linspace(0, min(np.pi / 2, 10 / degrees**0.5), 2001)
    midpoints = angle[1:] - angle[1] / 2
    integral = np.cumsum(np.cos(midpoints) ** (degrees - 1))
    angle_at_level = np.interp(LEVEL * integral[-1], integral, angle[1:])
    return float(degrees**0.5 * np.tan(angle_at_level))


def deviation(slopes: Array, covariance: Array) -> Array:
    """The standard deviation of some values, from a row of their slopes for each parameter."""
    return np.sqrt(np.maximum(np.einsum("an,ab,bn->n", slopes, covariance, slopes), 0))


def probabilities(scores: Iterable[float], least: float = 0.0) -> Array:
    """The probability of each of some forms, from their log odds with the best first.

    A form with no more than ``least`` of the first's odds gets none.
    """
    logs = np.array(list(scores))
    odds = np.exp(logs - logs[:1])
    odds[odds <= least] = 0
    return odds / odds.sum()


def allowance(centre: Array, scatter: float, beyond: Array, read: Reading = np.asarray) -> Array:
    """The standard deviation of what is ``read`` from a curve, for shapes that no form has.

    ``scatter`` is that of the points, and ``beyond`` is the log of suction over the driest point's.
    The errors at two suctions of the curve, ``centre``, are taken to be independent.
    """
    everywhere = np.minimum(_SHARE_OF_SCATTER * scatter, centre)
    reached = np.tanh(beyond.clip(0) / _REACHED_OVER)
    at_each = np.hypot(everywhere, _SHARE_OF_WATER_LEFT * reached * centre)
    return np.linalg.norm(read(np.diag(at_each)), axis=0)


def half_width(centre: Array, guesses: Iterable[Guess], allowed: Array) -> Array:
    """How far from ``centre`` the true curve may lie.

    This adds each form's own doubt, its distance from the centre, and the standard deviation
    that is ``allowed`` for what none of the forms can show.
    """
    squares = sum(
        guess.probability * (guess.half**2 + (NORMAL * (guess.curve - centre)) ** 2)
        for guess in guesses
    )
    return np.sqrt(squares + (NORMAL * allowed) ** 2)


def smoothed(beyond: Array, centre: Array, below: Array, above: Array) -> tuple[Array, Array]:
    """The limits at these distances from ``centre``, without corners past the driest point.

    ``beyond`` is the log of suction over that point's. There each limit is a moving average of the
    envelope, over a window that widens slowly. It may rise a little, so the result needs the
    envelope again.
    """
    lower, upper = envelope((centre - below).clip(0), centre + above)
    lower_share = lower / centre.clip(1e-9)
    past = beyond > 0
    width = np.tanh(beyond[past] / 3)[:, None]
    window = np.exp(-0.5 * ((beyond - beyond[past, None]) / width) ** 2)
    window /= window.sum(axis=1, keepdims=True)
    lower_share[past] = window @ lower_share
    upper[past] = window @ upper
    return centre * lower_share.clip(0, 1), np.maximum(upper, centre)
