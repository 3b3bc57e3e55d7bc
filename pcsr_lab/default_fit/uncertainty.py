"""How sure a fit is: an interval for each number, and a band for the curve."""

from collections.abc import Callable, Sequence

import numpy as np

from pcsr._types import Array
from pcsr_lab.default_fit import priors
from pcsr_lab.default_fit.candidates import Candidate
from pcsr_lab.records import bands

_STEP = 1e-5  # for derivatives by differences
_UNLIKELY = 1e-3  # A form with no more than this share of the best one's odds is left out.
_MOST_WIDENING = 1.5


def probabilities(ranked: Sequence[Candidate]) -> list[tuple[Candidate, float]]:
    """The candidates that are at all probable, each with its probability."""
    shares = bands.probabilities((candidate.score for candidate in ranked), _UNLIKELY).tolist()
    return [(candidate, share) for candidate, share in zip(ranked, shares, strict=True) if share]


def half_interval(candidate: Candidate, function: Callable[[Array], Array | float]) -> Array:
    """The distance to either end of the 95% interval, for a function of the candidate's vector."""
    return bands.reach(_degrees_of_freedom(candidate) + 1) * deviation(candidate, function)


def deviation(candidate: Candidate, function: Callable[[Array], Array | float]) -> Array:
    """The standard deviation of a function of the candidate's vector."""
    nudged = candidate.vector + _STEP * np.eye(len(candidate.vector))[candidate.free]
    slopes = (np.vstack([function(row) for row in nudged]) - function(candidate.vector)) / _STEP
    return bands.deviation(slopes, candidate.posterior.covariance)


def widening(candidate: Candidate) -> float:
    """A factor on one number's interval, for what the curvature of the posterior leaves out.

    Errors that follow Student's t hold less information than the fit's weights suppose, which sets
    the least factor. It is larger if the points that were taken to be surest may scatter as much
    as the rest.
    """
    points = candidate.points
    squares = points.weights @ (candidate.curve(points.x) - points.y) ** 2
    common_scatter = (squares / _degrees_of_freedom(candidate)) ** 0.5
    least = ((priors.DEGREES + 3) / (priors.DEGREES + 1)) ** 0.5
    return float(np.clip(common_scatter / candidate.scatter.min(), least, _MOST_WIDENING))


def band(
    chosen: Candidate,
    probable: Sequence[tuple[Candidate, float]],
    x: Array,
    read: bands.Reading = np.asarray,
) -> Array:
    """How far in y the truth may lie from what is ``read`` from the chosen curve at these x."""

    def guess(other: Candidate, probability: float) -> bands.Guess:
        half = half_interval(other, lambda vector: read(other.curve(x, vector)))
        return bands.Guess(read(other.curve(x)), half, probability)

    centre = chosen.curve(x)
    scatter = float(np.median(chosen.scatter))
    allowance = bands.allowance(centre, scatter, x - chosen.points.driest, read)
    return bands.half_width(read(centre), (guess(*each) for each in probable), allowance)


def _degrees_of_freedom(candidate: Candidate) -> float:
    return max(candidate.posterior.spare.sum(), 1)
