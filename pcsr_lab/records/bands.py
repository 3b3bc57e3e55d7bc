"""How sure a fitted curve is: to first order for one form, and then over several."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pcsr._runs.band import LEVEL, envelope
from pcsr._types import Array

NORMAL = 1.96
"""Standard deviations to either end of an interval, if they are known exactly."""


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
    shares = np.cumsum(np.cos(angle[1:] - angle[1] / 2) ** (degrees - 1))
    return float(degrees**0.5 * np.tan(np.interp(LEVEL * shares[-1], shares, angle[1:])))


def deviation(slopes: Array, covariance: Array) -> Array:
    """The standard deviation of some values, from a row of their slopes for each parameter."""
    return np.sqrt(np.maximum(np.einsum("an,ab,bn->n", slopes, covariance, slopes), 0))


def probabilities(scores: Iterable[float], least: float = 0.0) -> Array:
    """From logarithms of odds. Those with no more than ``least`` of the first's odds get none."""
    logs = np.array(list(scores))
    odds = np.exp(logs - logs[:1])
    odds[odds <= least] = 0
    return odds / odds.sum()


def half_width(centre: Array, guesses: Iterable[Guess], allowance: Array) -> Array:
    """How far from ``centre`` the true curve may lie.

    This adds each form's own doubt, its distance from the centre, and an ``allowance``: the
    standard deviation of what none of the forms can show.
    """
    spread = sum(g.probability * (g.half**2 + (NORMAL * (g.curve - centre)) ** 2) for g in guesses)
    return np.sqrt(spread + (NORMAL * allowance) ** 2)


def smoothed(beyond: Array, centre: Array, below: Array, above: Array) -> tuple[Array, Array]:
    """The limits, with their corners rounded off where ``beyond``, a log suction, is above 0.

    Each is a moving average of the envelope, whose width grows slowly. It may rise a little, so
    the result needs the envelope again.
    """
    lower, upper = envelope((centre - below).clip(0), centre + above)
    share = lower / centre.clip(1e-9)
    past = beyond > 0
    width = np.tanh(beyond[past] / 3)[:, None]
    window = np.exp(-0.5 * ((beyond - beyond[past, None]) / width) ** 2)
    window /= window.sum(axis=1, keepdims=True)
    share[past] = window @ share
    upper[past] = window @ upper
    return centre * share.clip(0, 1), np.maximum(upper, centre)
