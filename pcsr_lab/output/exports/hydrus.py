"""``Mater.in``, as the subroutine GenMat in HYDRUS-1D's ``INPUT.FOR`` reads it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pcsr._display.text import printable
from pcsr._errors import InputError, concerning
from pcsr._soil.curve import Curve
from pcsr._soil.units import METRES_A_SECOND
from pcsr._types import Array
from pcsr_lab.conductivity.predicted import LEAST_RELATIVE_K
from pcsr_lab.output.exports.rows import (
    CANDIDATES,
    MIN_DROP,
    ROWS,
    choose,
    falling,
    interpolation_error,
)
from pcsr_lab.output.exports.subject import Output, Subject

_TINY = 1e-30  # HYDRUS takes logarithms in single precision.
_DRIEST_CM = 1e6
_TRACE = 1e-3  # of the water that drains
_MOST_DECADE_ROWS = ROWS // 5
_CONDUCTIVITY_WEIGHT = 0.02  # An error of 5% in K counts as much as 0.001 in saturation.


def profile(layers: Sequence[Subject], length_unit: str) -> Output:
    """A material for each layer, and the lines of ``SELECTOR.IN`` that go with them.

    They share this unit of length, and the unit of time of the first whose K has one.
    """
    k_unit = shared_k_unit(layers, length_unit)
    text = "iCap (=1: input capacity; =0: otherwise)\n1\n"
    selector = "iModel iHyst\n10 0\nthr ths Ks"
    notes: list[str] = []
    for number, layer in enumerate(layers, 1):
        with concerning(f"material {number}, {layer.name}"):
            layer = layer.drying_alone().to(length_unit)
            curve = with_k_in(layer.curve, k_unit)
            table, errors = _material(curve, *layer.branch_notes, *layer.proof_notes)
        text += table
        selector += f"\n{curve.theta_r:.8g} {curve.theta_s:.8g} {curve.k_s:.8g}"
        notes.append(
            f"Material {number}, {printable(layer.name)}, has thr = {curve.theta_r:.6g}, ths = "
            f"{curve.theta_s:.6g} and Ks = {curve.k_s:.6g} ({k_unit}). {errors}"
        )
        if k_unit in METRES_A_SECOND and curve._k_unit is None:
            notes.append(f"Its Ks came with no unit, and is taken to be in {k_unit}.")
        notes += (*layer.branch_notes, *layer.wide_pore_notes, *layer.proof_notes)
    advice = (
        f"Suction is in {length_unit} of head. Water content is volumetric.",
        f"Save this as Mater.in. In SELECTOR.IN, set NMat to {len(layers)}, and put these lines "
        f"after the values of hTab1 and hTabN:\n\n{selector}\n",
        "Give initial conditions as heads: with a table, HYDRUS reads a water content as a head. "
        "Keep them, and hCritA, within each table.",
    )
    return Output(text, (*advice, *notes))


def shared_k_unit(layers: Sequence[Subject], length_unit: str) -> str:
    """This length over the unit of time of the first layer whose K has one, or else over "time"."""
    k_units = [layer.curve._k_unit or "" for layer in layers]
    known_units = [unit for unit in k_units if unit in METRES_A_SECOND]
    time_unit = known_units[0].partition("/")[2] if known_units else "time"
    return f"{length_unit}/{time_unit}"


def with_k_in(curve: Curve, k_unit: str) -> Curve:
    """The curve with its Ks in this unit, if it has a unit to convert from."""
    if curve._k_unit == "relative":
        raise InputError("the conductivities were relative, so give the saturated one with --k-s")
    if curve._k_unit is None:
        return curve
    k_s = curve._k_s * METRES_A_SECOND[curve._k_unit] / METRES_A_SECOND[k_unit]
    return replace(curve, k_s=k_s, _k_unit=k_unit)


def _material(curve: Curve, *remarks: str) -> tuple[str, str]:
    """One table, and a few sentences on its errors."""
    theta_s = curve.theta_s
    k_s = curve._k_s
    head, curve_theta, theta, capacity = _draining(curve)
    k = np.maximum(k_s * curve.relative_conductivity(head), _TINY)
    followed = k >= LEAST_RELATIVE_K * k_s

    def k_error(rows: list[int]) -> Array:
        return interpolation_error(head, k, rows) / np.maximum(k, LEAST_RELATIVE_K * k_s)

    def worse_error(rows: list[int]) -> Array:
        saturation_error = interpolation_error(head, theta, rows) / theta_s
        return np.maximum(saturation_error, _CONDUCTIVITY_WEIGHT * k_error(rows))

    # A row in every decade keeps the capacity close to the slope between rows.
    exponents = np.arange(np.ceil(np.log10(head[0])), np.log10(head[-1]))
    decade_rows = np.searchsorted(head, 10.0**exponents)
    rows = choose(len(head), ROWS, worse_error, decade_rows[-_MOST_DECADE_ROWS:].tolist())
    # HYDRUS may not converge if the first capacity is below the slope, as that is once rounded.
    slope = (theta[0] - theta[rows[1]] + MIN_DROP) / (head[rows[1]] - head[0])
    capacity[0] = max(capacity[0], slope)
    text = f"NTab\n{len(rows)}\n{'   '.join(['theta h K C', *remarks])}\n"
    for row in rows:
        text += f"{theta[row]:.8f} {-head[row]:.7E} {k[row]:.7E} {capacity[row]:.7E}\n"
    theta_error = np.abs(np.interp(head, head[rows], theta[rows]) - curve_theta).max()
    return text, (
        f"Its table ends at {-head[-1]:.3g} {curve.unit}. Water content is off by up to "
        f"{theta_error:.1e}. K is off by up to {k_error(rows)[followed].max():.1%} where it is "
        f"above {LEAST_RELATIVE_K:g} of Ks, and is not followed below that."
    )


def _draining(curve: Curve) -> tuple[Array, Array, Array, Array]:
    """Heads, the curve's water content there, and the table's water content and capacity.

    HYDRUS fails beyond the last row, and where the capacity is next to nothing. So a trace of the
    water is kept back, to drain wherever the curve is level.
    """
    mapping = curve.mapping
    per_cm = curve._per("cm")
    driest = max(mapping.s_res, 1.001 * _DRIEST_CM * per_cm)
    head = np.geomspace(mapping.s_min / 1e3, driest, CANDIDATES)
    saturation = curve.saturation(head).clip(mapping.sw_res, 1)
    curve_theta = np.minimum.accumulate(curve.theta_s * saturation)
    has_drained = curve_theta < curve_theta[0] - MIN_DROP
    conducts_less = curve.relative_conductivity(head) < 0.999
    first_change = int(np.argmax(has_drained | conducts_less))
    last_saturated = max(first_change - 1, 0)
    head = head[last_saturated:]
    curve_theta = curve_theta[last_saturated:]
    fall = curve_theta[0] - curve_theta[-1]
    log_span = np.log(head[-1] / head[0])
    drops = np.maximum(-np.diff(curve_theta), _TRACE * fall / len(head))
    share = (1 - _TRACE / 10) * fall / max(drops.sum(), _TINY)
    theta = curve_theta[0] - share * np.append(0, np.cumsum(drops))
    capacity = share * np.maximum(curve.capacity(head), _TRACE * fall / log_span / head)
    usable = falling(theta)
    usable[-1] = len(head) - 1
    return head[usable], curve_theta[usable], theta[usable], capacity[usable]
