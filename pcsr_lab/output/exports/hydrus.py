"""``Mater.in``, as the subroutine GenMat in HYDRUS-1D's ``INPUT.FOR`` reads it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pcsr._display.text import printable
from pcsr._errors import InputError, concerning
from pcsr._soil.curve import Curve
from pcsr._soil.units import METRES_A_SECOND
from pcsr._types import Array
from pcsr_lab.conductivity.predicted import LEAST
from pcsr_lab.output.exports.rows import CANDIDATES, MIN_DROP, ROWS, choose, falling, missed
from pcsr_lab.output.exports.subject import Output, Subject

_TINY = 1e-30  # HYDRUS takes logarithms in single precision.
_DRIEST = 1e6  # cm
_TRACE = 1e-3  # of the water that drains
_CONDUCTIVITY_WEIGHT = 0.02  # An error of 5% in K counts as much as 0.001 in saturation.


def profile(layers: Sequence[Subject], length: str) -> Output:
    """A material for each layer, and the lines of ``SELECTOR.IN`` that go with them.

    They share this unit of length, and the unit of time of the first whose K has one.
    """
    known = [unit for layer in layers if (unit := layer.curve._k_unit) in METRES_A_SECOND]
    speed = f"{length}/{known[0].partition('/')[2] if known else 'time'}"
    text = "iCap (=1: input capacity; =0: otherwise)\n1\n"
    selector = "iModel iHyst\n10 0\nthr ths Ks"
    notes: list[str] = []
    for number, layer in enumerate(layers, 1):
        with concerning(f"material {number}, {layer.name}"):
            layer = layer.drying_alone().to(length)
            curve = _in_speed(layer.curve, speed)
            table, errors = _material(curve, *layer.which, *layer.doubt)
        text += table
        selector += f"\n{curve.theta_r:.8g} {curve.theta_s:.8g} {curve.k_s:.8g}"
        notes.append(
            f"Material {number}, {printable(layer.name)}, has thr = {curve.theta_r:.6g}, ths = "
            f"{curve.theta_s:.6g} and Ks = {curve.k_s:.6g} ({speed}). {errors}"
        )
        if known and curve._k_unit is None:
            notes.append(f"Its Ks came with no unit, and is taken to be in {speed}.")
        notes += (*layer.which, *layer.wide_pores, *layer.doubt)
    advice = (
        f"Suction is in {length} of head. Water content is volumetric.",
        f"Save this as Mater.in. In SELECTOR.IN, set NMat to {len(layers)}, and put these lines "
        f"after the values of hTab1 and hTabN:\n\n{selector}\n",
        "Give initial conditions as heads: with a table, HYDRUS reads a water content as a head. "
        "Keep them, and hCritA, within each table.",
    )
    return Output(text, (*advice, *notes))


def _in_speed(curve: Curve, speed: str) -> Curve:
    """With its Ks in this unit, if it has a unit to convert from."""
    if curve._k_unit == "relative":
        raise InputError("the conductivities were relative, so give the saturated one with --k-s")
    if curve._k_unit is None:
        return curve
    k_s = curve._k_s * METRES_A_SECOND[curve._k_unit] / METRES_A_SECOND[speed]
    return replace(curve, k_s=k_s, _k_unit=speed)


def _material(curve: Curve, *remarks: str) -> tuple[str, str]:
    """One table, and a few sentences on its errors."""
    theta_s = curve.theta_s
    k_s = curve._k_s
    head, exact, theta, capacity = _draining(curve)
    k = np.maximum(k_s * curve.relative_conductivity(head), _TINY)
    followed = k >= LEAST * k_s

    def in_k(rows: list[int]) -> Array:
        return missed(head, k, rows) / np.maximum(k, LEAST * k_s)

    def worst(rows: list[int]) -> Array:
        return np.maximum(missed(head, theta, rows) / theta_s, _CONDUCTIVITY_WEIGHT * in_k(rows))

    # A row in every decade keeps the capacity close to the slope between rows.
    decades = np.searchsorted(
        head, 10.0 ** np.arange(np.ceil(np.log10(head[0])), np.log10(head[-1]))
    )
    rows = choose(len(head), ROWS, worst, decades[-ROWS // 5 :].tolist())
    # HYDRUS may not converge if the first capacity is below the slope, as that is once rounded.
    slope = (theta[0] - theta[rows[1]] + MIN_DROP) / (head[rows[1]] - head[0])
    capacity[0] = max(capacity[0], slope)
    text = f"NTab\n{len(rows)}\n{'   '.join(['theta h K C', *remarks])}\n"
    for i in rows:
        text += f"{theta[i]:.8f} {-head[i]:.7E} {k[i]:.7E} {capacity[i]:.7E}\n"
    in_theta = np.abs(np.interp(head, head[rows], theta[rows]) - exact).max()
    return text, (
        f"Its table ends at {-head[-1]:.3g} {curve.unit}. Water content is off by up to "
        f"{in_theta:.1e}. K is off by up to {in_k(rows)[followed].max():.1%} where it is above "
        f"{LEAST:g} of Ks, and is not followed below that."
    )


def _draining(curve: Curve) -> tuple[Array, Array, Array, Array]:
    """Heads, the curve's water content there, and the table's water content and capacity.

    HYDRUS fails beyond the last row, and where the capacity is next to nothing. So a trace of the
    water is kept back, to drain wherever the curve is level.
    """
    m = curve.mapping
    per_cm = curve._per("cm")
    head = np.geomspace(m.s_min / 1e3, max(m.s_res, 1.001 * _DRIEST * per_cm), CANDIDATES)
    exact = np.minimum.accumulate(curve.theta_s * curve.saturation(head).clip(m.sw_res, 1))
    changed = (exact < exact[0] - MIN_DROP) | (curve.relative_conductivity(head) < 0.999)
    head, exact = (values[max(int(changed.argmax()) - 1, 0) :] for values in (head, exact))
    fall = exact[0] - exact[-1]
    span = np.log(head[-1] / head[0])
    drops = np.maximum(-np.diff(exact), _TRACE * fall / len(head))
    share = (1 - _TRACE / 10) * fall / max(drops.sum(), _TINY)
    theta = exact[0] - share * np.append(0, np.cumsum(drops))
    capacity = share * np.maximum(curve.capacity(head), _TRACE * fall / span / head)
    usable = falling(theta)
    usable[-1] = len(head) - 1
    return head[usable], exact[usable], theta[usable], capacity[usable]
