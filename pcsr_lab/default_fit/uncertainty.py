"""How sure a fit is: an interval for each number, and a band for the curve."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from pcsr._types import Array
from pcsr_lab.default_fit import priors
from pcsr_lab.default_fit.candidates import Candidate
from pcsr_lab.records import bands

_STEP = 1e-5
_UNLIKELY = 1e-3


def probabilities(ranked: Sequence[Candidate]) -> list[tuple[Candidate, float]]:
    """The candidates that are at all probable, each with its probability."""
    shares = bands.probabilities((candidate.score for candidate in ranked), _UNLIKELY)
    return [pair for pair in zip(ranked, shares.tolist(), strict=True) if pair[1]]


def half_interval(candidate: Candidate, function: Callable[[Array], Array | float]) -> Array:
    """The distance to either end of the interval, for a function of the candidate's vector."""
    spare = max(candidate.posterior.spare.sum(), 1)
    return bands.reach(spare + 1) * deviation(candidate, function)


def deviation(candidate: Candidate, function: Callable[[Array], Array | float]) -> Array:
    """The standard deviation of a function of the candidate's vector."""
    nudged = candidate.vector + _STEP * np.eye(len(candidate.vector))[candidate.free]
    slopes = (np.vstack([function(row) for row in nudged]) - function(candidate.vector)) / _STEP
    return bands.deviation(slopes, candidate.posterior.covariance)


def widening(candidate: Candidate) -> float:
    """A factor on an interval, for the cases that the fit's own curvature leaves out.

    Student's t tells less than a step's weights suppose, by the least factor here. And the points
    may scatter alike, so that the surest of them are less sure than they are taken to be.
    """
    points = candidate.points
    squares = points.weights @ (candidate.curve(points.x) - points.y) ** 2
    alike = (squares / max(candidate.posterior.spare.sum(), 1)) ** 0.5
    least = ((priors.DEGREES + 3) / (priors.DEGREES + 1)) ** 0.5
    return float(np.clip(alike / candidate.scatter.min(), least, 1.5))


def band(best: Candidate, forms: Sequence[tuple[Candidate, float]], x: Array) -> Array:
    """How far below or above the best curve the true one may lie, in y."""
    centre = best.curve(x)
    guesses = (
        bands.Guess(form.curve(x), half_interval(form, partial(form.curve, x)), probability)
        for form, probability in forms
    )
    allowance = priors.allowance(centre, float(np.median(best.scatter)), x - best.points.driest)
    return bands.half_width(centre, guesses, allowance)
