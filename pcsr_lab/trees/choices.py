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
from pcsr_lab.records import named

_LARGEST_RESIDUAL = 0.9


def choose(
    sample: Sample,
    modes: int | None = None,
    s_min: float | None = None,
    s_res: float | None = None,
    sw_res: float | None = None,
) -> Choices:
    """Fill in whichever values are None, from the default fit."""
    given = {"s_min": s_min, "s_res": s_res, "sw_res": sw_res}
    wet = float(f"1e{round(math.log10(sample.suction[sample.suction > 0][0]) - 2)}")
    mapping = Mapping(s_min or wet, s_res or named.dry_end(sample), sw_res or 0.0)
    require_points_inside(sample, mapping)
    saturated = sample.saturated
    estimate_saturated = saturated is None and sample.quantity != "saturation"
    unmapped = [name for name, value in given.items() if value is None]
    if modes and not unmapped and not estimate_saturated:
        return Choices(mapping, modes, saturated, cautions(sample, mapping, wettest(sample)))

    found = default_fit.find(sample, None, None, None, Settings())
    if found is not None:
        expression, own, _ = found.proof
        left = float(Curve(expression, own).saturation(mapping.s_res))
        left = min(max(math.floor(1000 * left), 0) / 1000, _LARGEST_RESIDUAL)
        top = own.sw_max if sw_res is None or sw_res < own.sw_max else 1.0
        mapping = Mapping(
            mapping.s_min,
            mapping.s_res,
            min(left, 0.9 * top) if sw_res is None else sw_res,
            top if unmapped else 1.0,
        )
    chosen = [f"{name} = {getattr(mapping, name):g}" for name in unmapped]
    if estimate_saturated:
        saturated = found.saturated if found else wettest(sample)
        chosen.append(f"saturated water content = {saturated:g}")
    if modes is None:
        modes = found.proof.certificate.modes if found else 1
        chosen.append(f"modes = {modes}")
    full = full_water(sample.quantity, saturated)
    notes = (*cautions(sample, mapping, full), f"Chosen from the data: {', '.join(chosen)}.")
    return Choices(mapping, modes, saturated, notes)
