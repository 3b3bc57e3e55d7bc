"""How sure an equation is: a band for its curve, and an interval for each of its numbers.

Both come from the doubt about the true curve, which is the covariance of the consensus.
"""

from collections.abc import Callable

import numpy as np

from pcsr._types import Array
from pcsr_lab.default_fit import priors
from pcsr_lab.default_fit.consensus import Consensus
from pcsr_lab.default_fit.fitted import Sum
from pcsr_lab.default_fit.following import Target
from pcsr_lab.records import bands

_STEP = 1e-5  # for derivatives by differences
_REACH = bands.reach(priors.DEGREES)  # The size of the errors is itself in doubt.


class Uncertainty:
    """The 95% limits of a sum that was fitted to a consensus, by way of a target."""

    def __init__(self, chosen: Sum, consensus: Consensus, target: Target) -> None:
        self._chosen = chosen
        self._consensus = consensus
        self._covariance = _carried_to_numbers(chosen, target)

    def band(self, x: Array) -> Array:
        """How far in y the truth may lie from the chosen curve at these x."""
        return self._half_width(x, np.asarray, past_the_points=1.0)

    def quoted(self, x: Array, read: bands.Reading) -> Array:
        """The same for numbers that are ``read`` from the curve, to be quoted without the band.

        No plot shows that they are extrapolated, so they get more caution past the points.
        """
        return self._half_width(x, read, past_the_points=_REACH / bands.NORMAL)

    def half_interval(self, function: Callable[[Array], float]) -> float:
        """The distance to either end of the interval, for a function of the chosen vector."""
        vector = self._chosen.vector
        nudged = vector + _STEP * np.eye(len(vector))[self._chosen.free]
        slopes = (np.array([[function(row)] for row in nudged]) - function(vector)) / _STEP
        return _REACH * float(bands.deviation(slopes, self._covariance)[0])

    def _half_width(self, x: Array, read: bands.Reading, past_the_points: float) -> Array:
        centre = self._chosen.curve(x)
        mean, covariance = self._consensus.at(x)
        variance = read(read(covariance).T).diagonal().clip(0)
        guess = bands.Guess(read(mean), _REACH * np.sqrt(variance))
        allowed = bands.allowance(centre, 0.0, x - self._chosen.points.driest, read)
        return bands.half_width(read(centre), [guess], past_the_points * allowed)


def _carried_to_numbers(chosen: Sum, target: Target) -> Array:
    """The covariance of the free numbers, if they were fitted to the true curve in the same way.

    A number that the curve does not fix is left with the doubt of its prior.
    """
    _, slopes = chosen.with_slopes(target.x)
    weighed = slopes * target.weights(chosen.form)
    of_prior = np.diag(chosen.prior[:, 1] ** -2.0)
    inverse = np.linalg.inv(weighed @ slopes.T + of_prior)
    return inverse @ (weighed @ target.covariance @ weighed.T + of_prior) @ inverse
