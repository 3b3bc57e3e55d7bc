"""What a user may give, and what is chosen from the data for a search of trees when they do not."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np

from pcsr._errors import InputError
from pcsr._fitting import default, named
from pcsr._fitting.record import full_water
from pcsr._methods import Settings
from pcsr._reading import wettest
from pcsr._soil import KPA_PER, Curve, Sample, check_above
from pcsr.mapping import Mapping

MAX_MODES = 6
_LARGEST_RESIDUAL = 0.9
_LOW_START = 0.9  # A wettest saturation below this leaves the wet end unmeasured.


@dataclass(frozen=True)
class Choices:
    """What to fit with, and notes on the values that were chosen rather than given."""

    mapping: Mapping
    modes: int
    saturated: float | None
    notes: tuple[str, ...] = ()


def check_choices(
    modes: int | None, s_min: float | None, s_res: float | None, sw_res: float | None
) -> None:
    """Refuse values that no sample could be fitted with."""
    if modes is not None and (isinstance(modes, bool) or modes not in range(1, MAX_MODES + 1)):
        raise InputError(f"modes must be a whole number from 1 to {MAX_MODES}, not {modes!r}")
    check_above(0, "s_min", s_min)
    check_above(0, "s_res", s_res)
    if not isinstance(sw_res, Real | None):
        raise InputError(f"sw_res must be a number, not {sw_res!r}")
    ends = (s_min, s_res) if s_min and s_res else (1.0, 2.0)
    Mapping(ends[0], ends[1], sw_res or 0.0)


def choose(
    sample: Sample,
    modes: int | None = None,
    s_min: float | None = None,
    s_res: float | None = None,
    sw_res: float | None = None,
) -> Choices:
    """Fill in whichever values are None, from the equation of named parts."""
    given = {"s_min": s_min, "s_res": s_res, "sw_res": sw_res}
    wet = float(f"1e{round(math.log10(sample.suction[sample.suction > 0][0]) - 2)}")
    mapping = Mapping(s_min or wet, s_res or named.dry_end(sample), sw_res or 0.0)
    require_points_inside(sample, mapping)
    saturated = sample.saturated
    estimate_saturated = saturated is None and sample.quantity != "saturation"
    unmapped = [name for name, value in given.items() if value is None]
    if modes and not unmapped and not estimate_saturated:
        return Choices(mapping, modes, saturated, cautions(sample, mapping, wettest(sample)))

    found = default.find(sample, None, None, None, Settings())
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
    """Where the points and the curve's ends do not agree."""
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
