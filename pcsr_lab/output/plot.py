"""The two figures of a fit: its curve with any conductivity, and its pores and residuals."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from pcsr._display import drawing
from pcsr._display.drawing import CURVE, DASHED, DATA, SIZE, STANDARD, WETTING, image, label
from pcsr._runs.band import Band
from pcsr._runs.record import water_scale
from pcsr._soil.sample import QUANTITIES, Sample
from pcsr._soil.units import KPA_MICRONS, KPA_PER
from pcsr._types import Array, Interval
from pcsr_lab.conductivity import standard
from pcsr_lab.output import wording
from pcsr_lab.records.record import Conductivity, FitRecord
from pcsr_lab.records.rivals import rival, standard_models

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BAND: dict[str, Any] = {"color": CURVE["color"], "alpha": 0.22, "lw": 0}
_CROSS: dict[str, Any] = {"marker": "x", "markersize": 9, "color": "#c1121f", "clip_on": False}
_RESIDUAL: dict[str, Any] = DATA | {"markersize": 4}
_RUNNER_UP: dict[str, Any] = {"color": "#d97706", "linewidth": 1.5}
_NEXT_MEASUREMENT: dict[str, Any] = {"linestyle": "-.", "linewidth": 0.9}
_LARGEST_EXPONENT = 700  # exp overflows a little beyond it.


def draw(fit: FitRecord, ax: Axes | None = None) -> Axes:
    """Draw on ``ax``, or on a new pyplot figure with any conductivity beneath."""
    if ax is None:
        return drawing.on_screen(_size(fit), partial(_paint, fit)).axes[0]

    suction = suctions_to_draw(fit)
    make_room(ax, fit, suction)
    if sample := fit.sample:
        drawing.points(ax, sample.suction, sample.water, suction[0])
    if fit._discounted:
        stray_suction, stray_water = np.transpose(fit._discounted)
        ax.plot(stray_suction.clip(suction[0]), stray_water, label="Discounted", **DATA | _CROSS)
    name = wording.METHODS[fit.method].name + (", drying" if fit.wetting else "")
    branch(fit, ax, suction, name, CURVE, _BAND | {"label": "95% band"})
    _shade_unmeasured(ax, suction, fit.measured_range)
    _runner_up(fit, ax)
    if fit.wetting:
        style = CURVE | {"color": WETTING, "linewidth": 1.8}
        branch(fit.wetting, ax, suction, "Wetting", style, _BAND | {"color": WETTING})
        if wetting := fit.wetting.sample:
            drawing.wetting_points(ax, wetting.suction, wetting.water, suction[0])
    if sample and len(fit.comparison) > 1:
        name = rival(fit.comparison).name
        for model in standard_models(fit):
            if model.name == name:
                ax.plot(suction, model.water(suction), label=name, **STANDARD)

    ax.set_title(drawing.title(fit.name), parse_math=False, usetex=False)
    label(ax, fit.unit, QUANTITIES[fit.quantity])
    return ax


def make_room(ax: Axes, fit: FitRecord, suction: Array) -> None:
    """Set limits that hold these suctions, the fit's points, and any soil that is drawn already.

    They do not follow the curve, since an unconstrained equation can go anywhere.
    """
    samples = [each.sample for each in (fit, fit.wetting) if each and each.sample]
    water = np.concatenate([[0, water_scale(fit)], *(sample.water for sample in samples)])
    across = [suction[0], suction[-1]]
    upwards = [water.min() - 0.03 * water.max(), 1.06 * water.max()]
    if ax.lines and ax.get_ylabel() in QUANTITIES.values():
        across.extend(ax.get_xlim())
        upwards.extend(ax.get_ylim())
    ax.set(xscale="log", xlim=(min(across), max(across)), ylim=(min(upwards), max(upwards)))


def _size(fit: FitRecord) -> tuple[float, float]:
    """The figure's width and height in inches."""
    width, height = SIZE
    return width, 1.8 * height if fit.conductivity else height


def _runner_up(fit: FitRecord, ax: Axes) -> None:
    """Any curve with another probable count of modes, and the suction that would decide."""
    other = fit._runner_up
    if other is None:
        return
    suction = np.geomspace(fit.mapping.s_min, fit.mapping.s_res, len(other.saturation))
    probability = fit.mode_probabilities.get(other.modes, 0)
    name = f"With {other.modes} mode(s), probability {probability:.2f}"
    ax.plot(suction, water_scale(fit) * np.array(other.saturation), label=name, **_RUNNER_UP)
    style = _RUNNER_UP | _NEXT_MEASUREMENT
    ax.axvline(other.deciding_suction, label="Best next measurement", **style)


def _paint(fit: FitRecord, figure: Figure) -> None:
    """Fill a figure with the retention curve, and any conductivity beneath."""
    if fit.conductivity is None:
        draw(fit, figure.subplots())
        return
    upper, lower = figure.subplots(2, sharex=True)
    draw(fit, upper).set_xlabel("")
    _conductivity(fit, fit.conductivity, lower)


def _conductivity(fit: FitRecord, conductivity: Conductivity, ax: Axes) -> None:
    suction = suctions_to_draw(fit)
    measured_range = conductivity.measured_range
    known_k = [conductivity.k_s]
    if conductivity._points:
        measured_suction, measured_k = conductivity._points
        in_view = measured_suction.clip(suction[0])
        drawing.markers(ax, in_view, measured_k, "Measured", clip_on=False)
        known_k.extend(measured_k)
    k = fit.curve.conductivity(suction)
    k_in_range = _dashed_outside(ax, suction, k, measured_range, "Equation")
    band = conductivity.band
    ax.fill_between(band.suction, band.lower, band.upper, label="95% band", **_BAND)
    _shade_unmeasured(ax, suction, measured_range)
    if conductivity._points and len(conductivity.comparison) > 1:
        model = rival(conductivity.comparison)
        log_k = standard.logarithm(model.parameters, suction)
        model_k = np.exp(log_k.clip(-_LARGEST_EXPONENT, _LARGEST_EXPONENT))
        ax.plot(suction, model_k, label=model.name, **STANDARD)
    ax.set(yscale="log", ylim=(min([*known_k, *k_in_range]) / 1e4, max(known_k) * 30))
    label(ax, fit.unit, f"Conductivity ({conductivity.unit or 'unit not given'})", "lower left")


def _dashed_outside(
    ax: Axes,
    suction: Array,
    values: Array,
    measured: Interval,
    name: str,
    style: Any = CURVE,
) -> Array:
    """A curve that is dashed beyond the measured suctions. Returns its values within them."""
    low, high = measured
    inside = (low <= suction) & (suction <= high)
    ax.plot(suction[inside], values[inside], label=name, **style)
    ax.plot(suction, values, **style | DASHED)
    return values[inside]


def _shade_unmeasured(ax: Axes, suction: Array, measured: Interval | None) -> None:
    if measured is None:
        return
    for edge, end in zip(suction[[0, -1]], measured, strict=True):
        ax.axvspan(*sorted((edge, end)), color="0.93", linewidth=0, zorder=0)


def suctions_to_draw(fit: FitRecord) -> Array:
    """The suctions to draw. A mapping may start decades before anything happens."""
    ends = [fit.mapping.s_min, fit.mapping.s_res, *(fit.measured_range or ())]
    if fit._written and fit.measured_range:
        ends[0] = fit.measured_range[0] / 20
    if fit.wetting and fit.wetting.measured_range:
        ends.append(fit.wetting.measured_range[0] / 5)
    if fit.conductivity:
        ends += fit.conductivity.measured_range
    return np.union1d(np.geomspace(min(ends) / 1.5, max(ends) * 1.5, 1000), ends)


def png(fit: FitRecord) -> bytes:
    """The plot as an image."""
    return image(_size(fit), partial(_paint, fit))


def details_png(fit: FitRecord) -> bytes:
    """The pore-size distribution and, if the points are at hand, their residuals."""
    rows = 1 if fit.sample is None else 2
    return image((SIZE[0], 0.9 + 2 * rows), partial(_paint_details, fit, rows))


def _paint_details(fit: FitRecord, rows: int, figure: Figure) -> None:
    axes = figure.subplots(rows, sharex=True, squeeze=False)[:, 0]
    pores = axes[0]
    suction = suctions_to_draw(fit)
    per_decade = np.clip(-np.log(10) * suction * fit.curve.slope(suction), -10, 100)
    pores.plot(suction, per_decade, **CURVE | {"linewidth": 1.8})
    label(axes[-1], fit.unit, "Residual", legend=None)
    pores.set(xlim=suction[[0, -1]], ylabel="Pores per decade")
    if fit.unit is not None:
        _pore_radius_axis(pores, fit.unit)
    for ax in axes:
        _shade_unmeasured(ax, suction, fit.measured_range)
    if fit.sample is not None:
        _residuals(fit, fit.sample, axes[1], left_edge=suction[0])


def _pore_radius_axis(ax: Axes, unit: str) -> None:
    """A scale along the top, of the radius that drains at each suction."""
    suction_times_radius = KPA_MICRONS / KPA_PER[unit]

    def converted(values: Any) -> Any:
        """From suction to radius, or back."""
        return suction_times_radius / np.maximum(values, 1e-300)

    top = ax.secondary_xaxis("top", functions=(converted, converted), xlabel="Pore radius (µm)")
    drawing.decades(top.xaxis)


def _residuals(fit: FitRecord, sample: Sample, ax: Axes, left_edge: float) -> None:
    scale = water_scale(fit)
    residuals = sample.water - scale * fit.curve.saturation(sample.suction)
    ax.axhline(0, color=CURVE["color"], linewidth=1)
    ax.plot(sample.suction.clip(left_edge), residuals, clip_on=False, **_RESIDUAL)
    reach = 1.3 * max(np.nanmax(np.abs(residuals), initial=0), 1e-4)
    ax.set(ylim=(-reach, reach) if reach < np.inf else None)
    if fit.band is not None:
        below, above = scale * _band_offsets(fit, fit.band)
        ax.fill_between(fit.band.suction, below, above, **_BAND)


def branch(
    fit: FitRecord,
    ax: Axes,
    suction: Array,
    name: str,
    style: Any,
    band_style: Any,
    factor: float = 1.0,
) -> None:
    """The drying or the wetting curve, with its band. ``factor`` converts to the axis's unit."""
    scale = water_scale(fit)
    saturation = fit.curve.saturation(suction)
    low, high = fit.measured_range or (0, np.inf)
    measured = factor * low, factor * high
    _dashed_outside(ax, factor * suction, scale * saturation, measured, name, style)
    if fit.measured_range and style is CURVE:
        ax.lines[-1].set_label("Extrapolated (shaded)")
    if fit.band:
        # The band's grid is coarser than the plot's, so interpolate its distance from the curve.
        grid = np.log(fit.band.suction)
        offsets = [np.interp(np.log(suction), grid, side) for side in _band_offsets(fit, fit.band)]
        lower, upper = scale * (saturation + offsets)
        ax.fill_between(factor * suction, lower, upper, **band_style)


def _band_offsets(fit: FitRecord, band: Band) -> Array:
    """From the curve to the band's lower and upper limits, in saturation."""
    return np.array([band.lower, band.upper]) - fit.curve.saturation(band.suction)
