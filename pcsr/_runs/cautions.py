"""Where a sample's points and a curve's ends do not agree."""

import numpy as np

from pcsr._errors import InputError
from pcsr._soil.sample import Sample
from pcsr._soil.units import KPA_PER
from pcsr.mapping import Mapping

_LOW_START = 0.9  # A wettest saturation below this leaves the wet end unmeasured.


def _inside(sample: Sample, mapping: Mapping) -> int:
    return int(np.sum((mapping.s_min <= sample.suction) & (sample.suction <= mapping.s_res)))


def require_points_inside(sample: Sample, mapping: Mapping) -> None:
    """Refuse a mapping that leaves out nearly all of the points."""
    if _inside(sample, mapping) < 3:
        raise InputError(
            f"fewer than 3 points lie between s_min = {mapping.s_min:g} and s_res = "
            f"{mapping.s_res:g}; the suctions run from {sample.suction[0]:g} to "
            f"{sample.suction[-1]:g}"
        )


def cautions(sample: Sample, mapping: Mapping, saturated: float) -> tuple[str, ...]:
    """A note on each disagreement. ``saturated`` is the water at full saturation."""
    notes = []
    saturation = sample.water / saturated
    if outside := np.count_nonzero(sample.suction) - _inside(sample, mapping):
        notes.append(f"{outside} point(s) lie outside the mapping, where the curve is constant.")
    if below := np.count_nonzero(saturation < mapping.sw_res - 0.02):
        notes.append(f"{below} point(s) lie below sw_res, where the curve cannot go.")
    if mapping.sw_max < 0.995:
        notes.append(
            f"The curve starts at a saturation of {mapping.sw_max:.2f}, as the points do. "
            "The rest is taken to be trapped air."
        )
    elif saturation.max() < _LOW_START:
        notes.append(
            f"The wettest point has a saturation of {saturation.max():.2f}. The curve starts at "
            "1, so its wet end, and any mode there, is not measured."
        )
    lowest = sample.suction[0] * KPA_PER[sample.unit] if sample.unit else 0
    if sample.quantity != "saturation" and sample.saturated is None and lowest > 10:
        notes.append(
            "No point is near saturation, so the saturated water content is a rough guess; "
            "give it if you know it."
        )
    return tuple(notes)
