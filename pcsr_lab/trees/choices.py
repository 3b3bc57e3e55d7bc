"""The mapping and the modes for a search of trees, chosen from the points unless they are given."""

import math

from pcsr._runs.cautions import cautions, require_points_inside
from pcsr._runs.plan import Choices
from pcsr._search.problem import Settings
from pcsr._soil.curve import Curve
from pcsr._soil.sample import Sample, full_water
from pcsr.mapping import Mapping
from pcsr_lab.default_fit import fitting as default_fit
from pcsr_lab.reading.checks import wettest
from pcsr_lab.records.named import Proof, default_s_res

_LARGEST_RESIDUAL = 0.9  # as a share of the highest saturation


def choose(
    sample: Sample,
    modes: int | None = None,
    s_min: float | None = None,
    s_res: float | None = None,
    sw_res: float | None = None,
) -> Choices:
    """The mapping, the modes and the saturated water content, with a note on what was chosen.

    The ends in suction that are None follow from the points, and all else from the default fit.
    """
    ends = {"s_min": s_min, "s_res": s_res, "sw_res": sw_res}
    missing_ends = [name for name, value in ends.items() if value is None]
    mapping = Mapping(
        s_min or _default_s_min(sample), s_res or default_s_res(sample), sw_res or 0.0
    )
    require_points_inside(sample, mapping)
    saturated = sample.saturated
    if modes and not missing_ends and not sample._lacks_saturated:
        return Choices(mapping, modes, saturated, cautions(sample, mapping, wettest(sample)))

    default = default_fit.find(sample, modes=None, s_res=None, sw_res=None, settings=Settings())
    if default is not None:
        sw_max = default.proof.mapping.sw_max
        if sw_res is None:
            sw_res = min(_saturation_at(mapping.s_res, default.proof), _LARGEST_RESIDUAL * sw_max)
        elif sw_res >= sw_max or not missing_ends:
            sw_max = 1.0
        mapping = Mapping(mapping.s_min, mapping.s_res, sw_res, sw_max)
    chosen = [f"{name} = {getattr(mapping, name):g}" for name in missing_ends]
    if sample._lacks_saturated:
        saturated = default.saturated if default else wettest(sample)
        chosen.append(f"saturated water content = {saturated:g}")
    if modes is None:
        modes = default.proof.certificate.modes if default else 1
        chosen.append(f"modes = {modes}")
    full = full_water(sample.quantity, saturated)
    notes = (*cautions(sample, mapping, full), f"Chosen from the data: {', '.join(chosen)}.")
    return Choices(mapping, modes, saturated, notes)


def _default_s_min(sample: Sample) -> float:
    """The power of ten nearest a hundredth of the lowest positive suction."""
    lowest = sample.suction[sample.suction > 0][0]
    return float(f"1e{round(math.log10(lowest) - 2)}")


def _saturation_at(suction: float, default: Proof) -> float:
    """The default fit's saturation there, rounded down to three decimals."""
    saturation = float(Curve(default.expression, default.mapping).saturation(suction))
    return max(math.floor(1000 * saturation), 0) / 1000
