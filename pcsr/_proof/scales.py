"""The scales of a curve's two axes, and the tolerances that follow them.

A mapped retention curve has a height and a length of 1.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pcsr._algebra import Evaluator, Node
from pcsr._numerics.regions import slices
from pcsr._types import Array, Interval, Ranges
from pcsr.constraints import _CURVATURE, _CURVATURE_FLOOR, _SLOPE, _VALUE, _Band, _Constraint

_SAMPLES = 257
_FLAT = 1e-6  # A curve that varies by less than this share of its size has that as its height.
_LEAST_HEIGHT = 1e-280
_TIGHT_SHARE = 1e-6  # The slack on a value, or on a limit to the slope, as a share of its scale.
_LOOSE_SHARE = 1e-4  # The slack on a curvature, or on an exact slope.
_SHARE_OF_LIMIT = 1e-3  # No limit but zero is passed by more than this share of itself.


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
        return _CURVATURE_FLOOR * self.of(_CURVATURE)

    def slack(self, band: _Band) -> float:
        """What a proof allows beyond a constraint's limits."""
        is_exact_slope = band.order == _SLOPE and band.lower == band.upper
        share = _LOOSE_SHARE if is_exact_slope or band.order == _CURVATURE else _TIGHT_SHARE
        slack = share * self.of(band.order)
        for limit in (band.lower, band.upper):
            if limit != 0:
                slack = min(slack, _SHARE_OF_LIMIT * abs(limit))
        return slack


def scales_of_values(rows: Array, constraints: Sequence[_Constraint], domain: Interval) -> Scales:
    """The scales of the curves whose values are these rows.

    The height is the range of the values that the constraints fix, if they fix two. Otherwise it
    is the largest range in a row.
    """
    length = domain[1] - domain[0]
    bands = (constraint for constraint in constraints if isinstance(constraint, _Band))
    fixed = {band.lower for band in bands if band.order == _VALUE and band.lower == band.upper}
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
    others = dict(box)
    first = next(iter(box))
    domain = others.pop(first)
    held = slices(others)
    places = dict(zip(others, held.T[..., None], strict=True))  # A column for each variable.
    places[first] = np.linspace(*domain, _SAMPLES)
    (values,) = Evaluator(tree)(**places)
    return scales_of_values(np.broadcast_to(values, (len(held), _SAMPLES)), constraints, domain)
