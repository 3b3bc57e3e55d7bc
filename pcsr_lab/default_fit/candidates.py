"""One form fitted to the points, and the modes of its curve."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pcsr._soil.units import LOG_OVEN_DRY_CM
from pcsr._types import Array
from pcsr_lab.default_fit import kernel, priors
from pcsr_lab.default_fit.forms import (
    ADSORBED,
    ADSORBED_LATE,
    HEAD,
    PLACE,
    RESIDUAL,
    STRIDE,
    TAIL,
    TOP,
    Form,
    logistic,
)
from pcsr_lab.default_fit.points import Points

_SPACING = 0.04
_FLAT = 1e-5  # The certificate's floor on curvature, in x, for a mapping of usual width.
_LOOSE = np.array([-3.5, 0, 0, 0, 0])  # A fit starts with this noise, so that no point strays.


@dataclass(frozen=True, eq=False)
class Candidate:
    """A fitted form. The posterior is that of the numbers at ``free`` in ``vector``."""

    form: Form
    points: Points
    vector: Array
    free: NDArray[np.intp]
    posterior: kernel.Posterior
    evidence: float
    """The log of how probable the points are under this form."""

    def curve(self, x: Array, vector: Array | None = None) -> Array:
        """The y at these x."""
        vector = self.vector if vector is None else vector
        return kernel.curve(_model(self.form, self.points), vector, x)

    @cached_property
    def _bends(self) -> tuple[Array, Array, NDArray[np.intp]]:
        """Some x, the fall from each to the next, and where that has a peak and a dip in turn."""
        first = min(self.points.wettest, *self.vector[HEAD + PLACE :: STRIDE]) - 4
        x = np.arange(LOG_OVEN_DRY_CM, max(first, -40), -_SPACING)[::-1]
        falls = -np.diff(self.curve(x))
        growth = np.concatenate([[1], np.diff(falls) / _SPACING**2, [-1]])
        signed = np.flatnonzero(np.abs(growth) > _FLAT)
        return x, falls, signed[:-1][np.diff(np.sign(growth[signed])) != 0]

    @property
    def peaks(self) -> Array:
        """The x of each mode. A curve that steepens until it is dry has one there."""
        x, _, turns = self._bends
        return x[turns[::2]]

    @property
    def modes(self) -> int:
        """How many peaks there are."""
        return len(self.peaks)

    @cached_property
    def score(self) -> float:
        """The log evidence, with the prior odds of the form, and of what the points hardly show."""
        x, falls, turns = self._bends
        falls = falls * (x[:-1] < self.points.driest)
        score = self.evidence + priors.odds(self.form)
        if self.form.tail == RESIDUAL:
            kept = logistic(self.vector[TAIL])
            score -= priors.RESIDUAL_DOUBT * kept * (LOG_OVEN_DRY_CM - self.points.driest)
        for sides in pairwise(np.split(falls, turns[1::2])):
            excess = min((side - sides[1][0]).clip(0).sum() for side in sides)
            score += math.log(np.clip((excess - priors.LEAST_SCATTER) / priors.CLEAR_MODE, 1e-9, 1))
        return score

    @property
    def keeps_unseen_water(self) -> bool:
        """Whether it has a residual, though its slope at the last point is over half its peak."""
        x, falls, _ = self._bends
        last = np.interp(self.points.driest, x[:-1], falls)
        return self.form.tail == RESIDUAL and last > falls.max() / 2

    @property
    def scatter(self) -> Array:
        """How far each point is expected to lie from the curve."""
        return np.hypot(np.exp(self.points.traits @ self.posterior.noise), self.points.least)


def _model(form: Form, points: Points) -> kernel.Model:
    return kernel.model_of(form, points.floor, points.shift)


def fitted(form: Form, points: Points, start: Array, noise: Array = _LOOSE) -> Candidate | None:
    """The form fitted from a start. None if that fails, or if it holds more than the pores can."""
    form, vector = _ordered(form, start)
    prior = priors.of_numbers(form)
    prior[TOP] *= points.top_spread
    free = np.flatnonzero(prior[:, 1])
    vector[prior[:, 1] == 0] = 0
    if not form.free_top:
        vector[TOP] = math.log(points.full or 1)
    x, y, variance = points.expected
    measured = np.append(points.x, min(x, LOG_OVEN_DRY_CM)), np.append(points.y, y)
    weights = np.append(points.weights, 1)
    prior = np.vstack([prior[free], *(priors.LEARNED["numbers"][name] for name in priors.NOISE)])
    task = kernel.Task(*measured, weights, points.traits, points.least, variance, free, prior)
    evidence, posterior = kernel.fit(_model(form, points), task, vector, noise)
    overfull = form.free_top and vector[TOP] > math.log(points.full or math.inf)
    if overfull or not (math.isfinite(evidence) and np.abs(vector).max() < 50):
        return None
    if (np.diff(vector[HEAD + PLACE :: STRIDE]) < 0).any():  # The priors go by pore system.
        return fitted(form, points, vector, posterior.noise) if noise is _LOOSE else None
    return Candidate(form, points, vector, free, posterior, evidence)


def _ordered(form: Form, vector: Array) -> tuple[Form, Array]:
    systems = vector[HEAD:].reshape(-1, STRIDE)
    order = np.argsort(systems[:, PLACE], kind="stable")
    tail = ADSORBED if form.tail == ADSORBED_LATE and len(order) == 1 else form.tail
    shapes = tuple(form.shapes[i] for i in order)
    return Form(shapes, tail, form.free_top), np.append(vector[:HEAD], systems[order])
