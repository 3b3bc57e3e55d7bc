"""What the fitted forms say together: how many modes, which equation, and what is still open."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np

from pcsr._soil.sample import Sample
from pcsr._soil.shapes import VAN_GENUCHTEN
from pcsr_lab.default_fit import uncertainty
from pcsr_lab.default_fit.candidates import Candidate
from pcsr_lab.default_fit.forms import RESIDUAL
from pcsr_lab.default_fit.points import x_of

# Two curves are alike if they are within this share of the scatter, or this share of the water.
_ALIKE = 0.8
_NEGLIGIBLE = 0.002
# A point is discounted if it is off by this many times the usual scatter, and this share of water.
_STRAY = 3.5
_NOTICEABLE = 0.01


def totals(ranked: Sequence[Candidate], *traits: str) -> dict[Any, float]:
    """The probability of each value of these attributes, over the forms, the highest first."""
    found = Counter[Any]()
    for candidate, probability in uncertainty.probabilities(ranked):
        found.update({attrgetter(*traits)(candidate): probability})
    return dict(found.most_common())


def by_merit(candidates: Iterable[Candidate]) -> list[Candidate]:
    """The best first. Van Genuchten's shape is the usual one, and gives way only at odds of e."""
    return sorted(candidates, key=lambda c: (set(c.form.shapes) != {VAN_GENUCHTEN}) - c.score)


def plainest(ranked: Iterable[Candidate], modes: int) -> Candidate:
    """Of the forms with these modes that cannot be told from the best, that of fewest systems."""
    ordered = by_merit(candidate for candidate in ranked if candidate.modes == modes)
    best = ordered[0]
    dry, _, variance = best.points.expected
    x = np.append(best.points.x, dry)
    allowed = (_ALIKE * np.median(best.scatter)) ** 2 + _NEGLIGIBLE**2

    def alike(other: Candidate) -> bool:
        if other.form.tail == RESIDUAL != best.form.tail:  # It would never dry out.
            return False
        squares = (other.curve(x) - best.curve(x)) ** 2
        return squares[:-1].mean() / allowed + 2 * squares[-1] / variance < 1

    return min(filter(alike, ordered), key=lambda found: len(found.form.shapes))


def deciding(one: Candidate, other: Candidate) -> float:
    """The x at which the two forms' forecasts of a new point diverge most."""
    x = np.linspace(one.points.wettest - 2, one.points.expected[0], 200)
    noise = np.median(one.scatter) ** 2
    a, b = (uncertainty.deviation(c, partial(c.curve, x)) ** 2 + noise for c in (one, other))
    gap = (one.curve(x) - other.curve(x)) ** 2
    return float(x[np.argmax((a + gap) / b + (b + gap) / a)])


def discounted(candidate: Candidate, sample: Sample) -> tuple[tuple[float, float], ...]:
    """The suction and water of each stray point. Of a pool, this is its farthest point."""
    points = candidate.points
    limit = max(_STRAY * np.median(candidate.scatter), _NOTICEABLE)
    strays = np.flatnonzero(np.abs(candidate.curve(points.x) - points.y) > limit)
    x = x_of(sample.suction, points.shift)
    misses = np.abs(points.base + points.scale * candidate.curve(x) - sample.water)
    pools = np.searchsorted((points.x[1:] + points.x[:-1]) / 2, x)
    chosen = (np.argmax(misses * (pools == pool)) for pool in strays)
    return tuple((float(sample.suction[i]), float(sample.water[i])) for i in chosen)
