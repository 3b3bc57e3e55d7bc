"""Van Genuchten-Mualem parameters, as the lines of HYDRUS-1D's ``SELECTOR.IN`` that hold them."""

from collections.abc import Sequence

from pcsr._display.text import printable
from pcsr._errors import InputError, concerning
from pcsr._soil.curve import Curve
from pcsr._soil.units import METRES_A_SECOND
from pcsr._types import Interval
from pcsr_lab.conductivity.vgm import following
from pcsr_lab.output.exports.hydrus import shared_k_unit, with_k_in
from pcsr_lab.output.exports.subject import Output, Subject
from pcsr_lab.records.vgm import NAMES, Provenance, VanGenuchtenMualem

_USUAL_HEADS_CM = (1.0, 15_000.0)  # A curve that comes from no points is followed over these.


def profile(layers: Sequence[Subject], length_unit: str) -> Output:
    """A row of six for each layer, in this unit of length and the first known unit of time."""
    k_unit = shared_k_unit(layers, length_unit)
    text = f"iModel iHyst\n0 0\nthr ths Alfa n Ks l   (Alfa in 1/{length_unit}, Ks in {k_unit})\n"
    notes = [
        f"These are van Genuchten-Mualem parameters, with m = 1 - 1/n. Alfa is in 1/{length_unit} "
        f"of head, Ks is in {k_unit}, and water content is volumetric. Use each row whole.",
        f"For HYDRUS, set NMat to {len(layers)} in SELECTOR.IN, and put these lines after the "
        "values of hTab1 and hTabN.",
    ]
    for number, layer in enumerate(layers, 1):
        with concerning(f"material {number}, {layer.name}"):
            layer = layer.drying_alone().to(length_unit)
            curve = with_k_in(layer.curve, k_unit)
            values, remarks = _material(curve)
        text += " ".join(f"{values[name]:.6g}" for name in NAMES) + "\n"
        notes.append(" ".join([f"Material {number}, {printable(layer.name)}:", *remarks]))
        if k_unit in METRES_A_SECOND and curve._k_unit is None:
            notes.append(f"Its Ks came with no unit, and is taken to be in {k_unit}.")
        notes += (*layer.branch_notes, *layer.proof_notes)
    return Output(text, tuple(notes))


def _material(curve: Curve) -> tuple[dict[str, float], list[str]]:
    """The six in the curve's present units, and sentences on where they come from."""
    _ = curve.theta_s, curve._k_s  # Each refuses a curve that lacks it.
    if curve.widest_pore is not None:
        raise InputError("van Genuchten-Mualem has no widest pore; leave that out")
    origin = curve._provenance
    if isinstance(origin, Provenance) and origin.vgm:
        values, remarks = _of_the_points(curve, origin, origin.vgm)
    else:
        values, remarks = _of_the_curve(curve)
    if curve._measured_k is None:
        values |= {"k_s": curve._k_s, "l": curve.tortuosity}
        remarks.append("K below saturation is not measured, and may be out by a decade or more.")
    return values, remarks


def _of_the_points(
    curve: Curve, origin: Provenance, vgm: VanGenuchtenMualem
) -> tuple[dict[str, float], list[str]]:
    """The fit's own set, changed as the curve has been since."""
    water = curve.theta_s / origin.saturated
    factors = dict.fromkeys(NAMES, 1.0) | {"theta_r": water, "theta_s": water}
    factors["alpha"] = origin.s_res / curve.mapping.s_res
    remarks = [f"the set has {_errors(vgm)} at the measured points."]
    if origin.k_s:
        if curve._measured_k is None:
            raise InputError("l was fitted together with the others; leave out the tortuosity")
        factors["k_s"] = curve._k_s / origin.k_s
        remarks.append(
            f"Its Ks is fitted to the unsaturated K, where the curve's own is {curve._k_s:.4g}."
        )
    intervals = ", ".join(
        f"{name} {lower * factors[name]:.3g} to {upper * factors[name]:.3g}"
        for name, (lower, upper) in vgm.intervals.items()
    )
    remarks.append(f"The 95% intervals are {intervals}.")
    return {name: value * factors[name] for name, value in vgm.parameters.items()}, remarks


def _of_the_curve(curve: Curve) -> tuple[dict[str, float], list[str]]:
    """A set that follows the curve, over the suctions that were measured if those are known."""
    span = _scaled(_USUAL_HEADS_CM, curve._per("cm"))
    k_span = None
    if isinstance(origin := curve._provenance, Provenance):
        factor = curve.mapping.s_res / origin.s_res
        if origin.measured_range:
            span = _scaled(origin.measured_range, factor)
        if origin.k_range and curve._measured_k:
            k_span = _scaled(origin.k_range, factor)
    vgm = following(curve, span, k_span)
    return dict(vgm.parameters), [
        "there is no set for its measured points, so this one follows the curve from "
        f"{span[0]:g} to {span[1]:g} {curve.unit}, with {_errors(vgm)}. It has no intervals."
    ]


def _scaled(span: Interval, factor: float) -> Interval:
    return span[0] * factor, span[1] * factor


def _errors(vgm: VanGenuchtenMualem) -> str:
    text = f"an RMSE of {vgm.rmse:.2g} in water"
    if vgm.conductivity_rmse is None:
        return text
    return f"{text} and {vgm.conductivity_rmse:.2g} in log10 K"
