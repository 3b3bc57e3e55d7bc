"""How the points may miss a form: by a smooth misfit that no form has, and by their own scatter.

Both are larger on some parts of a curve than on others. Those parts are read off an *outline*, a
fit of one pore system. Read off the points themselves, they would follow the noise, and the
evidence would count each point twice.
"""

from dataclasses import replace

import numpy as np

from pcsr._soil.shapes import VAN_GENUCHTEN
from pcsr._types import Array
from pcsr_lab.default_fit import kernel, priors
from pcsr_lab.default_fit.fitted import Sum, begun
from pcsr_lab.default_fit.forms import ADSORBED, FIRST_SYSTEM, PLACE, TOP, Form
from pcsr_lab.default_fit.points import TENSIOMETER_X, X_PER_Y, ZERO_SUCTION_X, Points

_OUTLINE = Form((VAN_GENUCHTEN,), ADSORBED, free_top=True)
_OUTLINE_SCATTER = 0.02
# A point's steepness is the outline's fall within this distance on either side, over this fall.
_STEEP_X = 0.3
_STEEP_Y = 0.06
_ABOVE_SATURATION = 1.1  # The misfit would vanish at this y, as it does at zero.


class Errors:
    """The errors of some points. Their ``x`` and ``y`` here end with the dry point."""

    def __init__(self, points: Points) -> None:
        dry = points.dry_point
        self.points = points
        self.x = np.append(points.x, dry.x)
        self.y = np.append(points.y, dry.y)
        self._outline = self._fitted_outline()
        self.traits = self._traits()
        """What a point's scatter depends on: a row for each, and columns as in ``priors.NOISE``."""
        self.for_kernel = kernel.Errors(
            known=np.append(points.least_scatter**2, dry.variance),
            factors=np.append(1 / points.weights, 0),
            traits=np.pad(self.traits, ((0, 1), (0, 0))),
            misfit=self.misfit(self.x, self.x),
            prior=np.array([priors.LEARNED["numbers"][name] for name in priors.NOISE]),
        )

    def level(self, x: Array) -> Array:
        """The outline at these x. It falls from 1 to 0."""
        return self._outline.curve(x).clip(0, 1)

    def misfit(self, x: Array, other: Array) -> Array:
        """The covariance between the misfit at ``x`` and at ``other``, if its size is 1.

        It is Matérn's of order 3/2 in the distance along the curve. It is largest half way down,
        and vanishes at oven dryness.
        """
        level, other_level = self.level(x), self.level(other)
        distance = np.hypot(x[:, None] - other, X_PER_Y * (level[:, None] - other_level))
        scaled = 3**0.5 * distance / priors.LEARNED["misfit length"]
        return np.outer(_envelope(level), _envelope(other_level)) * (1 + scaled) * np.exp(-scaled)

    def scatter(self, noise: Array) -> Array:
        """How far in y each measured point is expected to lie from the true curve."""
        of_one_reading = np.exp(self.traits @ noise)
        return np.hypot(of_one_reading / self.points.weights**0.5, self.points.least_scatter)

    def _fitted_outline(self) -> Sum:
        points = self.points
        start = priors.of_numbers(_OUTLINE)[:, 0]
        start[FIRST_SYSTEM + PLACE] = points.where(0.3)
        outline = begun(_OUTLINE, points, start)
        variances = np.full(len(self.x), _OUTLINE_SCATTER**2)
        variances[-1] += points.dry_point.variance
        task = outline.task(self.x, self.y)
        kernel.follow(outline.model, task, np.diag(1 / variances), outline.vector)
        outline.vector[TOP] = 0
        return replace(outline, points=replace(points, floor=0.0))

    def _traits(self) -> Array:
        x = self.points.x
        fall = self.level(x - _STEEP_X) - self.level(x + _STEEP_X)
        beyond_tensiometer = x > TENSIOMETER_X
        columns = {
            "scatter": np.ones_like(x),
            "steep": np.log1p(fall / _STEEP_Y),
            "zero suction": x == ZERO_SUCTION_X,
            "second instrument": beyond_tensiometer & (not self.points.crowded),
            "after a record": beyond_tensiometer & self.points.crowded,
            "misfit": np.zeros_like(x),
        }
        return np.column_stack([columns[name] for name in priors.NOISE])


def _envelope(level: Array) -> Array:
    """The misfit's size at these levels of the outline, relative to about half way down."""
    return 2 * np.sqrt(level * (_ABOVE_SATURATION - level))
