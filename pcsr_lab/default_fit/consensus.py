"""What the points say of the curve: an average of many forms, each with its smooth misfit."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pcsr._types import Array
from pcsr_lab.default_fit import kernel, priors
from pcsr_lab.default_fit.errors import Errors
from pcsr_lab.default_fit.fitted import Sum, begun, settled
from pcsr_lab.default_fit.forms import Form
from pcsr_lab.records import bands

_FIRST_NOISE = np.array([-4, 0, 0, 0, 0, -3.5])  # A fit starts this loose, so that no point strays.
_UNLIKELY = 3e-3  # A form with no more than this share of the best one's odds is left out.


@dataclass(frozen=True, eq=False)
class Candidate:
    """A form that is fitted to the points."""

    sum: Sum
    posterior: kernel.Posterior
    score: float
    """The log of its prior odds, and of its evidence: how probable the points are under it."""

    @property
    def kind(self) -> Hashable:
        """What two fits share if they are rivals for one place in a search."""
        return self.sum.form


def weighed(errors: Errors, form: Form, start: Array) -> Candidate | None:
    """The form fitted to the points from a start, unless that fails."""

    def fit(found: Sum) -> tuple[float, kernel.Posterior]:
        task = found.task(errors.x, errors.y)
        return kernel.fit(found.model, task, errors.for_kernel, found.vector, _FIRST_NOISE)

    outcome = settled(begun(form, errors.points, start), fit)
    if outcome is None:
        return None
    found, (evidence, posterior) = outcome
    if not math.isfinite(evidence):
        return None
    return Candidate(found, posterior, evidence + priors.odds(found.form))


class Consensus:
    """The mean and covariance of the true curve, over candidates that are ranked best first."""

    def __init__(self, errors: Errors, ranked: Sequence[Candidate]) -> None:
        odds = bands.probabilities((candidate.score for candidate in ranked), _UNLIKELY)
        self.errors = errors
        self.points = errors.points
        self.probabilities = odds[odds > 0]
        self.candidates = ranked[: len(self.probabilities)]

    @cached_property
    def scatter(self) -> Array:
        """How far in y each point is expected to lie from the true curve."""
        each = [self.errors.scatter(candidate.posterior.noise) for candidate in self.candidates]
        return self.probabilities @ each

    def at(self, x: Array) -> tuple[Array, Array]:
        """The y at these x, and their covariance.

        The covariance has three parts: the misfit that the points leave open, each form's doubt
        about its own numbers, and the differences between the forms.
        """
        count = len(x)
        with_points = np.append(x, self.errors.x)
        towards_points = self.errors.misfit(x, self.errors.x)
        means = []
        misfit_variance = 0.0
        explained = np.zeros_like(self.errors.for_kernel.misfit)
        open_slopes = []
        weighed_slopes = []
        for candidate, probability in zip(self.candidates, self.probabilities, strict=True):
            posterior = candidate.posterior
            variance = math.exp(2 * posterior.noise[-1])
            smoother = variance * posterior.precision @ towards_points.T  # from misses to misfit
            y, slopes = candidate.sum.with_slopes(with_points)
            means.append(y[:count] + (self.errors.y - y[count:]) @ smoother)

            misfit_variance += probability * variance
            explained += probability * variance**2 * posterior.precision
            not_made_up_for = slopes[:, :count] - slopes[:, count:] @ smoother
            open_slopes.append(not_made_up_for)
            weighed_slopes.append(probability * posterior.covariance @ not_made_up_for)

        mean = self.probabilities @ means
        apart = means - mean
        covariance = misfit_variance * self.errors.misfit(x, x)
        covariance -= towards_points @ explained @ towards_points.T
        covariance += np.vstack(open_slopes).T @ np.vstack(weighed_slopes)
        covariance += self.probabilities * apart.T @ apart
        return mean, covariance
