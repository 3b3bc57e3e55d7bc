"""A van Genuchten-Mualem set for a fit's points, or for a curve that has none."""

import math
from dataclasses import replace

import numpy as np

from pcsr._display.text import significant
from pcsr._numerics.pooling import Weighted
from pcsr._runs.comparison import sample_of, saturated_was_fitted
from pcsr._runs.record import water_scale
from pcsr._soil.curve import Curve
from pcsr._soil.sample import Conductivities
from pcsr._soil.units import METRES_A_SECOND
from pcsr._types import Array, Interval
from pcsr_lab.conductivity import measurements, mualem
from pcsr_lab.conductivity.options import ConductivityOptions
from pcsr_lab.records.record import FitRecord
from pcsr_lab.records.vgm import NAMES, VanGenuchtenMualem

_LEAST_THETA_S = 0.75  # of the wettest reading
_MOST_THETA_S = 1.1  # of the curve's
_ALPHA_PER_CM = (1e-7, 1.0)
_ALPHA_BEYOND_POINTS = 100  # With no unit, 1/alpha is within this factor of the measured suctions.
_HIGHEST_K_S_CM_A_DAY = 1e5
_K_S_BEYOND_POINTS = (0.01, 1e8)  # times the highest K that was measured
_DIGITS = 5
_POINTS_OF_A_CURVE = 60


def with_vgm(
    fit: FitRecord, options: ConductivityOptions, measured: Conductivities | None
) -> FitRecord:
    """The fit with a set for its points, and for ``measured`` if its equation for K used those."""
    sample = sample_of(fit)
    saturations = sample.water / water_scale(fit)
    retention = Weighted(mualem.log_suction(sample.suction), saturations, sample._shares)
    top_is_free = saturated_was_fitted(sample, fit.mapping)
    if fit.conductivity and measured:
        known_k_s = None if fit.conductivity.k_s_origin == "estimated" else fit.conductivity.k_s
        suction, k = measurements.usable(measured, fit.curve, [])
        flow = _in_logarithms(suction[suction > 0], k[suction > 0])
        vgm = _fitted(fit.curve, retention, top_is_free, flow, known_k_s)
    else:
        vgm = _with_known_k_s(_fitted(fit.curve, retention, top_is_free), options, measured)
    return replace(fit, vgm=replace(vgm, rmse=vgm.rmse * water_scale(fit)))


def following(curve: Curve, span: Interval, k_span: Interval | None) -> VanGenuchtenMualem:
    """The set closest to a curve over these suctions, and to its K over any ``k_span``.

    Its errors are from the curve, and it has no intervals.
    """
    suction = np.geomspace(*span, _POINTS_OF_A_CURVE)
    retention = Weighted(np.log(suction), curve.saturation(suction), np.ones_like(suction))
    flow = None
    if k_span:
        suction = np.geomspace(*k_span, _POINTS_OF_A_CURVE)
        flow = _in_logarithms(suction, curve.conductivity(suction))
    vgm = _fitted(curve, retention, top_is_free=True, flow=flow)
    return replace(vgm, intervals={}, rmse=vgm.rmse * curve.theta_s)


def _in_logarithms(suction: Array, k: Array) -> Weighted:
    return Weighted(np.log(suction), np.log(k), np.ones_like(k))


def _fitted(
    curve: Curve,
    retention: Weighted,
    top_is_free: bool,
    flow: Weighted | None = None,
    known_k_s: float | None = None,
) -> VanGenuchtenMualem:
    """The set in the curve's units, with its error in saturation. Without ``flow`` it has no Ks."""
    bounds = mualem.Bounds(
        theta_s=_theta_s_range(curve, retention) if top_is_free else (1, 1),
        alpha=_alpha_range(curve, retention),
    )
    if flow is not None:
        bounds = bounds._replace(k_s=_k_s_range(flow, curve._k_unit))
    solution = mualem.solved(retention, flow, bounds, known_k_s)

    # The errors are those of the numbers as they are printed.
    full = curve.saturated_water_content or 1
    scales = np.array([full, full, 1, 1, 1, 1])
    values, lower, upper = (significant(row * scales, _DIGITS) for row in solution)
    six = mualem.in_logarithms(values / scales)
    parameters = dict(zip(NAMES, values, strict=True))
    intervals = dict(zip(NAMES, zip(lower, upper, strict=True), strict=True))
    if not top_is_free:
        del intervals["theta_s"]
    rmse = _rmse(mualem.saturation, six, retention)
    if flow is None:
        del parameters["k_s"], intervals["k_s"], intervals["l"]
        parameters["l"] = curve.tortuosity
        return VanGenuchtenMualem(parameters, intervals, rmse, None, None, None)
    rmse_decades = _rmse(mualem.log_k, six, flow) / math.log(10)
    return VanGenuchtenMualem(parameters, intervals, rmse, rmse_decades, curve._k_unit, "fitted")


def _with_known_k_s(
    vgm: VanGenuchtenMualem, options: ConductivityOptions, measured: Conductivities | None
) -> VanGenuchtenMualem:
    """A set for retention alone, with any Ks that was given or else measured."""
    if options.k_s is not None:
        k_s, origin = float(options.k_s), "given"
    elif measured and (alone := measurements.saturated_alone(measured)):
        k_s, origin = alone, "measured"
    else:
        return vgm
    values = vgm.parameters | {"k_s": k_s}
    return replace(
        vgm,
        parameters={name: values[name] for name in NAMES},
        conductivity_unit=measured.unit if measured else measurements.unit(options.unit),
        k_s_origin=origin,
    )


def _rmse(model: mualem.Model, six: Array, points: Weighted) -> float:
    return math.sqrt(np.average((model(six, points.x) - points.y) ** 2, weights=points.counts))


def _theta_s_range(curve: Curve, retention: Weighted) -> Interval:
    """As a saturation. Only a water content by mass may be above 1."""
    lowest = _LEAST_THETA_S * min(retention.y.max(), curve.mapping.sw_max)
    highest = _MOST_THETA_S * curve.mapping.sw_max
    if curve.quantity == "saturation":
        highest = min(highest, 1)
    elif curve.quantity == "volumetric":
        highest = min(highest, max(1 / curve._saturated, 1))
    return lowest, highest


def _alpha_range(curve: Curve, retention: Weighted) -> Interval:
    if curve.unit is not None:
        lowest, highest = (alpha / curve._per("cm") for alpha in _ALPHA_PER_CM)
        return lowest, highest
    x = retention.x[retention.x > mualem.ZERO_SUCTION]
    return math.exp(-x.max()) / _ALPHA_BEYOND_POINTS, math.exp(-x.min()) * _ALPHA_BEYOND_POINTS


def _k_s_range(flow: Weighted, unit: str | None) -> Interval:
    """A gravel whose readings come near the usual limit may have ten times the highest."""
    highest_k = math.exp(flow.y.max())
    lowest, highest = (factor * highest_k for factor in _K_S_BEYOND_POINTS)
    if unit in METRES_A_SECOND:
        usual = _HIGHEST_K_S_CM_A_DAY * METRES_A_SECOND["cm/d"] / METRES_A_SECOND[unit]
        highest = max(usual, 10 * highest_k)
    return lowest, highest
