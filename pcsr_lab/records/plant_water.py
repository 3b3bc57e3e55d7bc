"""Field capacity, wilting point and available water, each with its 95% interval.

A method gives them intervals by passing the model of its band to ``margins``.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pcsr._runs.band import envelope
from pcsr._soil.units import KPA_PER
from pcsr._types import Array, Interval
from pcsr_lab.records.bands import Reading
from pcsr_lab.records.record import FitRecord, Margins

FIELD_CAPACITY_KPA = 33
WILTING_POINT_KPA = 1500


class Estimate(NamedTuple):
    """A water content, or a saturation if the fit has no other, and any 95% interval."""

    value: float
    interval: Interval | None = None


class PlantWater(NamedTuple):
    """The water that a soil holds for plants."""

    field_capacity: Estimate
    wilting_point: Estimate
    available_water: Estimate


def suctions(unit: str) -> Array:
    """Those of field capacity and of the wilting point, in this unit."""
    return np.array([FIELD_CAPACITY_KPA, WILTING_POINT_KPA]) / KPA_PER[unit]


def margins(half_width: Callable[[Array, Reading], Array], unit: str | None) -> Margins | None:
    """Half of each quantity's interval, in saturation. None if the unit is not known.

    ``half_width`` gives half the 95% interval of what is read from the curve at some suctions.
    """
    if unit is None:
        return None
    halves = half_width(suctions(unit), _all_three)
    if not np.isfinite(halves).all():
        return None
    # Rounded upwards, to more than the rounding of the equation's parameters.
    wet, dry, difference = (np.ceil(1e4 * halves + 1) / 1e4).tolist()
    return wet, dry, difference


def plant_water(fit: FitRecord) -> PlantWater | None:
    """The fit's three quantities, or None if its unit of suction is not known."""
    if fit.unit is None:
        return None
    full = fit.saturated_water_content or 1
    values = _all_three(full * fit.curve.saturation(suctions(fit.unit)))
    if fit._plant_water_margins is None:
        return PlantWater(*map(Estimate, values.tolist()))
    halves = full * np.array(fit._plant_water_margins)
    lower = np.maximum(values - halves, 0)
    upper = np.minimum(values + halves, full if fit.quantity == "saturation" else np.inf)
    lower[:2], upper[:2] = envelope(lower[:2], upper[:2])
    intervals = zip(lower.tolist(), upper.tolist(), strict=True)
    return PlantWater(*map(Estimate, values.tolist(), intervals))


def _all_three(water: Array) -> Array:
    """The water at the two suctions, and then its difference."""
    return water @ np.array([[1, 0, 1], [0, 1, -1]])
