"""Checks of a sample's points against the mapping, and the notes that they give a fit."""

import numpy as np

from pcsr._errors import InputError
from pcsr._soil.sample import Sample
from pcsr._soil.units import KPA_PER
from pcsr.mapping import Mapping

_FEWEST_INSIDE = 3
_SCATTER = 0.02  # A saturation may lie this far below sw_res without a note.
_FULL = 0.995  # An sw_max below this means trapped air.
_LOW_START = 0.9  # A wettest saturation below this leaves the wet end unmeasured.
_NEAR_SATURATION_KPA = 10


def _count_inside(sample: Sample, mapping: Mapping) -> int:
    return int(np.sum((mapping.s_min <= sample.suction) & (sample.suction <= mapping.s_res)))


def require_points_inside(sample: Sample, mapping: Mapping) -> None:
    """Refuse a mapping that leaves out nearly all of the points."""
    if _count_inside(sample, mapping) < _FEWEST_INSIDE:
        raise InputError(
            f"fewer than {_FEWEST_INSIDE} points lie between s_min = {mapping.s_min:g} and s_res = "
            f"{mapping.s_res:g}; the suctions run from {sample.suction[0]:g} to "
            f"{sample.suction[-1]:g}"
        )


def cautions(sample: Sample, mapping: Mapping, saturated: float) -> tuple[str, ...]:
    """Notes on points that the curve cannot follow, and on a wet end that was not measured.

    ``saturated`` is the water at full saturation.
    """
    notes = []
    saturation = sample.water / saturated
    if outside := np.count_nonzero(sample.suction) - _count_inside(sample, mapping):
        notes.append(f"{outside} point(s) lie outside the mapping, where the curve is constant.")
    if below := np.count_nonzero(saturation < mapping.sw_res - _SCATTER):
        notes.append(f"{below} point(s) lie below sw_res, where the curve cannot go.")
    if mapping.sw_max < _FULL:
        notes.append(
            f"The curve starts at a saturation of {mapping.sw_max:.2f}, as the points do. "
            "The rest is taken to be trapped air."
        )
    elif saturation.max() < _LOW_START:
        notes.append(
            f"The wettest point has a saturation of {saturation.max():.2f}. The curve starts at "
            "1, so its wet end, and any mode there, is not measured."
        )
    lowest_kpa = sample.suction[0] * KPA_PER[sample.unit] if sample.unit else 0
    if sample._lacks_saturated and lowest_kpa > _NEAR_SATURATION_KPA:
        notes.append(
            "No point is near saturation, so the saturated water content is a rough guess; "
            "give it if you know it."
        )
    return tuple(notes)
