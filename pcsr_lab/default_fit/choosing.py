"""What the followers say together: how many modes, which other forms, and what is still open."""

import math
from collections.abc import Sequence
from itertools import islice

import numpy as np

from pcsr_lab.default_fit.following import Follower
from pcsr_lab.records import bands
from pcsr_lab.records.record import Alternative

_ALTERNATIVES = 5
_MOST_DOUBT = 3  # in log odds
_UNLIKELY = 1e-3  # A count of modes with no more than this share of the best odds is left out.


def in_order_of_choice(ranked: Sequence[Follower], modes: int | None) -> list[Follower]:
    """The followers to choose from. Modes that were asked for are only a little in doubt."""
    if modes is None:
        return list(ranked)
    with_modes = (each for each in ranked if each.modes == modes)
    return sorted(with_modes, key=lambda each: -max(each.score, each.merit - _MOST_DOUBT))


def best_of_each_count(ranked: Sequence[Follower]) -> dict[int, Follower]:
    """The best follower with each count of modes, in the same order."""
    best: dict[int, Follower] = {}
    for follower in ranked:
        best.setdefault(follower.modes, follower)
    return best


def mode_probabilities(ranked: Sequence[Follower]) -> dict[int, float]:
    """The probability of each count of modes, the highest first. It goes by its best follower."""
    best = best_of_each_count(ranked)
    shares = bands.probabilities((each.score for each in best.values()), _UNLIKELY).tolist()
    return {count: share for count, share in zip(best, shares, strict=True) if share}


def alternatives(chosen: Follower, ranked: Sequence[Follower]) -> tuple[Alternative, ...]:
    """The most probable forms, and the chosen one if it is not among them.

    The forms with one count of modes share its probability.
    """

    def row(follower: Follower) -> tuple[str, int, int]:
        """Early and late adsorbed water share a name, and so a row."""
        form = follower.sum.form
        return form.name, form.parameter_count, follower.modes

    totals: dict[tuple[str, int, int], float] = {}
    for count, probability in mode_probabilities(ranked).items():
        rivals = [each for each in ranked if each.modes == count]
        shares = bands.probabilities(each.score for each in rivals).tolist()
        for rival, share in zip(rivals, shares, strict=True):
            totals[row(rival)] = totals.get(row(rival), 0.0) + probability * share
    in_order = sorted(totals.items(), key=lambda total: -total[1])
    listed = dict(islice(in_order, _ALTERNATIVES - 1))
    listed[row(chosen)] = totals.get(row(chosen), 0.0)
    return tuple(Alternative(*key, round(probability, 3)) for key, probability in listed.items())


def deciding_suction(one: Follower, other: Follower) -> float:
    """The suction at which the two curves differ most, among the points or near them."""
    points = one.sum.points
    x = np.linspace(points.wettest - 2, points.dry_point.x, 200)
    gaps = np.abs(one.sum.curve(x) - other.sum.curve(x))
    return math.exp(x[np.argmax(gaps)] + points.shift)
