"""One form fitted to the points, and its score against other forms."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pcsr._soil.units import LOG_OVEN_DRY_CM
from pcsr._types import Array
from pcsr_lab.default_fit import kernel, priors, residual
from pcsr_lab.default_fit.forms import (
    ADSORBED,
    ADSORBED_LATE,
    FIRST_SYSTEM,
    PLACE,
    TOP,
    Form,
    systems_in,
)
from pcsr_lab.default_fit.modes import PoreSizes, pore_sizes
from pcsr_lab.default_fit.points import Points

_FIRST_NOISE = np.array([-3.5, 0, 0, 0, 0])  # A fit starts this loose, so that no point strays.
_RUNAWAY = 50  # A fit with a number this large has diverged.


@dataclass(frozen=True, eq=False)
class Candidate:
    """A fitted form. The posterior is that of the numbers at the indices ``free`` of ``vector``."""

    form: Form
    points: Points
    vector: Array
    free: NDArray[np.intp]
    posterior: kernel.Posterior
    evidence: float
    """The log of how probable the points are under this form."""

    def curve(self, x: Array, vector: Array | None = None) -> Array:
        """The y at these x, for the fitted numbers or for another vector."""
        vector = self.vector if vector is None else vector
        return kernel.curve(_model(self.form, self.points), vector, x)

    @cached_property
    def pores(self) -> PoreSizes:
        """The curve's pore-size distribution."""
        places = systems_in(self.vector)[:, PLACE]
        return pore_sizes(self.curve, min(self.points.wettest, *places))

    @property
    def modes(self) -> int:
        """How many peaks the pore-size distribution has."""
        return len(self.pores.peaks)

    @cached_property
    def score(self) -> float:
        """The log evidence, with the prior odds of the form, and of what the points hardly show."""
        score = self.evidence + priors.odds(self.form)
        score -= residual.log_odds_against(self.form, self.vector, self.points)
        for log_odds in self.pores.log_odds_of_dips(self.points.driest):
            score += log_odds
        return score

    @property
    def scatter(self) -> Array:
        """How far in y each point is expected to lie from the curve."""
        estimated = np.exp(self.points.traits @ self.posterior.noise)
        return np.hypot(estimated, self.points.least_scatter)


def fitted(
    form: Form, points: Points, start: Array, noise: Array | None = None
) -> Candidate | None:
    """The form fitted from a start. None if that fails, or if it holds more than the pores can.

    The priors go by the order of the pore systems. If the fit changes that order, it is repeated
    once, from the ``noise`` that it reached.
    """
    is_repeat = noise is not None
    form, vector = _ordered(form, start)
    prior = priors.of_numbers(form)
    prior[TOP] *= points.top_spread
    is_held = prior[:, 1] == 0
    vector[is_held] = 0
    if not form.free_top:
        vector[TOP] = math.log(points.full or 1)
    free = np.flatnonzero(~is_held)

    task = _task(points, free, prior[free])
    noise = _FIRST_NOISE if noise is None else noise
    evidence, posterior = kernel.fit(_model(form, points), task, vector, noise)

    overfull = form.free_top and vector[TOP] > math.log(points.full or math.inf)
    converged = math.isfinite(evidence) and np.abs(vector).max() < _RUNAWAY
    if overfull or not converged:
        return None
    out_of_order = (np.diff(systems_in(vector)[:, PLACE]) < 0).any()
    if out_of_order:
        return None if is_repeat else fitted(form, points, vector, posterior.noise)
    return Candidate(form, points, vector, free, posterior, evidence)


def _model(form: Form, points: Points) -> kernel.Model:
    return kernel.model_of(form, points.floor, points.shift)


def _task(points: Points, free: NDArray[np.intp], prior_of_free: Array) -> kernel.Task:
    """The points and the priors as the kernel takes them, with the dry point after the others."""
    dry = points.dry_point
    prior_of_noise = [priors.LEARNED["numbers"][name] for name in priors.NOISE]
    return kernel.Task(
        x=np.append(points.x, min(dry.x, LOG_OVEN_DRY_CM)),
        y=np.append(points.y, dry.y),
        weights=np.append(points.weights, 1),
        traits=points.traits,
        least_scatter=points.least_scatter,
        dry_variance=dry.variance,
        free=free,
        prior=np.vstack([prior_of_free, prior_of_noise]),
    )


def _ordered(form: Form, vector: Array) -> tuple[Form, Array]:
    """The form and a copy of its vector, with the pore systems in order from the widest pores."""
    systems = systems_in(vector)
    order = np.argsort(systems[:, PLACE], kind="stable")
    tail = form.tail
    if tail == ADSORBED_LATE and len(order) == 1:  # The last pore system is also the first.
        tail = ADSORBED
    shapes = tuple(form.shapes[i] for i in order)
    return Form(shapes, tail, form.free_top), np.append(vector[:FIRST_SYSTEM], systems[order])
