"""What the fitted forms say together: how many modes, which equation, and what is still open."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import islice
from typing import TypeVar

import numpy as np

from pcsr._soil.shapes import VAN_GENUCHTEN
from pcsr_lab.default_fit import residual, uncertainty
from pcsr_lab.default_fit.candidates import Candidate
from pcsr_lab.records.record import Alternative

_USUAL_SHAPE = 1  # The log odds by which another shape must beat van Genuchten's.
_ALTERNATIVES = 5
# Two curves are alike if they are within this share of the scatter, or this share of the water.
_ALIKE = 0.8
_NEGLIGIBLE = 0.002

_Group = TypeVar("_Group")


def eligible(candidates: Iterable[Candidate]) -> list[Candidate]:
    """The candidates that may be chosen, in the same order."""
    return [
        each for each in candidates if residual.is_borne_out(each.form, each.pores, each.points)
    ]


def mode_probabilities(ranked: Sequence[Candidate]) -> dict[int, float]:
    """The probability of each count of modes, the highest first."""
    return _probabilities_by(lambda candidate: candidate.modes, ranked)


def alternatives(chosen: Candidate, ranked: Sequence[Candidate]) -> tuple[Alternative, ...]:
    """The most probable forms, and the chosen one if it is not among them."""

    def row(candidate: Candidate) -> tuple[str, int, int]:
        """Early and late adsorbed water share a name, and so a row."""
        return candidate.form.name, candidate.form.parameter_count, candidate.modes

    probabilities = _probabilities_by(row, ranked)
    listed = dict(islice(probabilities.items(), _ALTERNATIVES - 1))
    listed[row(chosen)] = probabilities.get(row(chosen), 0.0)
    return tuple(Alternative(*key, round(probability, 3)) for key, probability in listed.items())


def _probabilities_by(
    group_of: Callable[[Candidate], _Group], ranked: Sequence[Candidate]
) -> dict[_Group, float]:
    """The total probability of each group of candidates, the highest first."""
    totals: dict[_Group, float] = {}
    for candidate, probability in uncertainty.probabilities(ranked):
        group = group_of(candidate)
        totals[group] = totals.get(group, 0.0) + probability
    return dict(sorted(totals.items(), key=lambda total: -total[1]))


def by_merit(candidates: Iterable[Candidate]) -> list[Candidate]:
    """The best first: by score, with a head start for van Genuchten's shape as the usual one."""

    def demerit(candidate: Candidate) -> float:
        is_usual = set(candidate.form.shapes) == {VAN_GENUCHTEN}
        return (0 if is_usual else _USUAL_SHAPE) - candidate.score

    return sorted(candidates, key=demerit)


def plainest(ranked: Iterable[Candidate], modes: int) -> Candidate:
    """Among the forms with these modes whose curve is like the best's, that of fewest systems."""
    ordered = by_merit(candidate for candidate in ranked if candidate.modes == modes)
    best = ordered[0]
    dry = best.points.dry_point
    x = np.append(best.points.x, dry.x)
    allowed_square = (_ALIKE * np.median(best.scatter)) ** 2 + _NEGLIGIBLE**2

    def may_replace_best(other: Candidate) -> bool:
        if residual.is_brought_in(other.form, best.form):
            return False
        squares = (other.curve(x) - best.curve(x)) ** 2
        gap_at_points = squares[:-1].mean() / allowed_square
        gap_at_dry_point = 2 * squares[-1] / dry.variance
        return gap_at_points + gap_at_dry_point < 1

    return min(filter(may_replace_best, ordered), key=lambda candidate: len(candidate.form.shapes))


def deciding_x(one: Candidate, other: Candidate) -> float:
    """The x at which the two forms' forecasts of a new point diverge most."""
    x = np.linspace(one.points.wettest - 2, one.points.dry_point.x, 200)
    noise = np.median(one.scatter) ** 2
    variance = uncertainty.deviation(one, partial(one.curve, x)) ** 2 + noise
    other_variance = uncertainty.deviation(other, partial(other.curve, x)) ** 2 + noise
    gap = (one.curve(x) - other.curve(x)) ** 2
    # Kullback and Leibler's, both ways, between two normal distributions and up to constants.
    divergence = (variance + gap) / other_variance + (other_variance + gap) / variance
    return float(x[np.argmax(divergence)])
