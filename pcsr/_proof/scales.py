"""The scales of a curve's two axes, and the tolerances that follow them.

A mapped retention curve has a height and a length of 1.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pcsr._algebra import Evaluator, Node
from pcsr._numerics.regions import slices
from pcsr._types import Array, Interval, Ranges
from pcsr.constraints import _CURVATURE_FLOOR, _Band, _Constraint

_SAMPLES = 257
_FLAT = 1e-6  # A curve that varies by less than this share of its size has that as its height.
_LEAST_HEIGHT = 1e-280
_SHARE_OF_LIMIT = 1e-3


class Scales(NamedTuple):
    """The ``height`` of a curve, and the ``length`` of its variable's range."""

    height: float
    length: float

    def of(self, order: int) -> float:
        """The scale of a value, a slope or a curvature: ``order`` 0, 1 or 2."""
        scale = self.height
        for _ in range(order):
            scale /= self.length  # A power could overflow.
        return scale

    @property
    def curvature_floor(self) -> float:
        """A curvature no larger than this in size has no sign."""
        return _CURVATURE_FLOOR * self.of(2)

    def slack(self, band: _Band) -> float:
        """What a proof allows beyond a constraint's limits."""
        pinned = band.lower == band.upper
        share = 1e-4 if band.order + pinned > 1 else 1e-6
        small_limits = (_SHARE_OF_LIMIT * abs(limit) for limit in (band.lower, band.upper) if limit)
        return min([share * self.of(band.order), *small_limits])


def scales_of_values(rows: Array, constraints: Sequence[_Constraint], domain: Interval) -> Scales:
    """The scales of the curves whose values are these rows.

    The height is the range of the values that the constraints fix, if they fix two. Otherwise it
    is the largest range in a row.
    """
    length = domain[1] - domain[0]
    bands = (c for c in constraints if isinstance(c, _Band))
    fixed = {band.lower for band in bands if band.order == 0 and band.lower == band.upper}
    if len(fixed) > 1:
        return Scales(max(fixed) - min(fixed), length)
    values = np.ma.masked_invalid(rows)
    half_ranges = np.ma.ptp(values / 2, axis=1).filled(0)  # A whole one could overflow.
    size = np.abs(values.filled(0)).max()
    height = max(2 * float(half_ranges.max()), _FLAT * float(size), _LEAST_HEIGHT)
    return Scales(min(height, np.finfo(float).max), length)


def scales_of(tree: Node, constraints: Sequence[_Constraint], box: Ranges) -> Scales:
    """The scales of a formula along the first variable of the box, on slices through the others.

    Samples can only understate its height, which makes a proof stricter.
    """
    (first, domain), *others = box.items()
    held = slices(dict(others))
    places = dict(zip(dict(others), held.T[..., None], strict=True))
    (values,) = Evaluator(tree)(**places, **{first: np.linspace(*domain, _SAMPLES)})
    return scales_of_values(np.broadcast_to(values, (len(held), _SAMPLES)), constraints, domain)
