"""Our error over a peer's, with an interval that allows for soils of one site being alike."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_RESAMPLES = 4000


class Ratio(NamedTuple):
    """A ratio and the ends of its 95% interval."""

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        value, low, high = (f"{end:.2f}" if end < 10 else f"{end:.0f}" for end in self)
        return f"{value} ({low} to {high})"


def site(soil: str) -> str:
    """The site in a soil's name: an UNSODA code's series, or a Montana core's station."""
    return soil[:3] if soil.isdigit() else soil[:8]


def ratio(
    ours: ArrayLike, peers: ArrayLike, sites: Iterable[str], floor: float | None = None
) -> Ratio:
    """The mean of ``ours`` over that of the best column of ``peers``, with a row for each soil.

    With a ``floor`` the means are geometric, and it is added before each and taken off after. The
    interval is from resampling whole sites, and the best peer is chosen anew in each resample.
    """
    errors = np.column_stack([ours, peers]).astype(float)
    names, rows = np.unique(list(sites), return_inverse=True)
    draws = np.random.RandomState(0).randint(len(names), size=(_RESAMPLES, len(names)))
    times_drawn = [np.bincount(draw, minlength=len(names)) for draw in draws]
    weights = np.array([np.ones(len(names)), *times_drawn])[:, rows]
    weights /= weights.sum(axis=1, keepdims=True)
    means = weights @ errors if floor is None else np.exp(weights @ np.log(errors + floor)) - floor
    whole, *resampled = means[:, 0] / means[:, 1:].min(axis=1)
    return Ratio(whole, *np.percentile(resampled, [2.5, 97.5]))
