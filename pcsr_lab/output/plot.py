"""The plot of one fit."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from pcsr._display import drawing
from pcsr._display.drawing import CURVE, DASHED, DATA, SIZE, STANDARD, WETTING, image, label
from pcsr._runs.band import Band
from pcsr._runs.record import water_scale
from pcsr._soil.sample import QUANTITIES
from pcsr._soil.units import KPA_MICRONS, KPA_PER
from pcsr._types import Array, Interval
from pcsr_lab.conductivity import standard
from pcsr_lab.output import report
from pcsr_lab.records.record import FitRecord
from pcsr_lab.records.rivals import rival, standard_models

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BAND: dict[str, Any] = {"color": CURVE["color"], "alpha": 0.22, "lw": 0}
_CROSS: dict[str, Any] = {"marker": "x", "markersize": 9, "color": "#c1121f", "clip_on": False}
_SECOND: dict[str, Any] = {"color": "#d97706", "linewidth": 1.5}
_NEXT: dict[str, Any] = {"linestyle": "-.", "linewidth": 0.9}


def draw(fit: FitRecord, ax: Axes | None = None) -> Axes:
    """Draw on ``ax``, or on a new pyplot figure with any conductivity beneath."""
    if ax is None:
        return drawing.on_screen(_size(fit), partial(_whole, fit)).axes[0]

    suction = _axis(fit)
    top = water_scale(fit)
    ax.set(xscale="log", xlim=suction[[0, -1]])
    if sample := fit.sample:
        drawing.points(ax, sample.suction, sample.water, suction[0])
        top = max(top, sample.water.max())
    if fit._discounted:
        at, water = np.transpose(fit._discounted)
        ax.plot(at.clip(suction[0]), water, label="Discounted", **DATA | _CROSS)
    name = report.method(fit).name + (", drying" if fit.wetting else "")
    _curve(fit, ax, suction, name, CURVE, _BAND | {"label": "95% band"})
    _shade(ax, suction, fit.measured_range)
    if second := fit._runner_up:
        grid = np.geomspace(fit.mapping.s_min, fit.mapping.s_res, len(second.saturation))
        chance = fit.mode_probabilities.get(second.modes, 0)
        name = f"With {second.modes} mode(s), probability {chance:.2f}"
        ax.plot(grid, water_scale(fit) * np.array(second.saturation), label=name, **_SECOND)
        ax.axvline(second.deciding_suction, label="Best next measurement", **_SECOND | _NEXT)
    if fit.wetting:
        style = CURVE | {"color": WETTING, "linewidth": 1.8}
        _curve(fit.wetting, ax, suction, "Wetting", style, _BAND | {"color": WETTING})
        if other := fit.wetting.sample:
            drawing.wetting_points(ax, other.suction, other.water, suction[0])
    if sample and len(fit.comparison) > 1:
        name = rival(fit.comparison).name
        for model in standard_models(fit):
            if model.name == name:
                ax.plot(suction, model.water(suction), label=name, **STANDARD)

    ax.set_ylim(-0.03 * top, 1.06 * top)  # An unconstrained equation can go anywhere.
    ax.set_title(drawing.title(fit.name), parse_math=False, usetex=False)
    label(ax, fit.unit, QUANTITIES[fit.quantity])
    return ax


def _size(fit: FitRecord) -> tuple[float, float]:
    return SIZE[0], SIZE[1] * (1.8 if fit.conductivity else 1)


def _whole(fit: FitRecord, figure: Figure) -> None:
    if not (flow := fit.conductivity):
        draw(fit, figure.subplots())
        return
    top, ax = figure.subplots(2, sharex=True)
    draw(fit, top).set_xlabel("")
    suction = _axis(fit)
    seen = [flow.k_s]
    if flow._points:
        at, measured = flow._points
        ax.plot(at.clip(suction[0]), measured, label="Measured", clip_on=False, **DATA)
        seen.extend(measured)
    k = _line(ax, suction, fit.curve.conductivity(suction), flow.measured_range, "Equation")
    ax.fill_between(flow.band.suction, flow.band.lower, flow.band.upper, label="95% band", **_BAND)
    _shade(ax, suction, flow.measured_range)
    if flow._points and flow.comparison[1:]:
        best = rival(flow.comparison)
        curve = np.exp(standard.logarithm(best.parameters, suction).clip(-700, 700))
        ax.plot(suction, curve, label=best.name, **STANDARD)
    ax.set(yscale="log", ylim=(min([*seen, *k]) / 1e4, max(seen) * 30))
    label(ax, fit.unit, f"Conductivity ({flow.unit or 'unit not given'})", "lower left")


def _line(
    ax: Axes,
    suction: Array,
    values: Array,
    measured: Interval | None,
    name: str,
    style: Any = CURVE,
) -> Array:
    """A curve that is dashed beyond the measured suctions. Returns its values within them."""
    inside = suction == suction.clip(*measured or (0, None))
    ax.plot(suction[inside], values[inside], label=name, **style)
    ax.plot(suction, values, **style | DASHED)
    return values[inside]


def _shade(ax: Axes, suction: Array, measured: Interval | None) -> None:
    for edge, end in zip(suction[[0, -1]], measured or (), strict=False):
        ax.axvspan(*sorted((edge, end)), color="0.93", linewidth=0, zorder=0)


def _axis(fit: FitRecord) -> Array:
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
    return image(_size(fit), partial(_whole, fit))


def details_png(fit: FitRecord) -> bytes:
    """The pore-size distribution and, if the points are at hand, their residuals."""
    rows = 1 if fit.sample is None else 2
    return image((SIZE[0], 0.9 + 2 * rows), partial(_details, fit, rows))


def _details(fit: FitRecord, rows: int, figure: Figure) -> None:
    axes = figure.subplots(rows, sharex=True, squeeze=False)[:, 0]
    suction = _axis(fit)
    density = np.clip(-np.log(10) * suction * fit.curve.slope(suction), -10, 100)
    axes[0].plot(suction, density, **CURVE | {"linewidth": 1.8})
    label(axes[-1], fit.unit, "Residual", legend=None)
    axes[0].set(xlim=suction[[0, -1]], ylabel="Pores per decade")
    if fit.unit is not None:
        product = KPA_MICRONS / KPA_PER[fit.unit]
        flip = (lambda values: product / np.maximum(values, 1e-300),) * 2
        radius = axes[0].secondary_xaxis("top", functions=flip, xlabel="Pore radius (µm)")
        drawing.decades(radius.xaxis)
    for ax in axes:
        _shade(ax, suction, fit.measured_range)
    if fit.sample is None:
        return
    scale = water_scale(fit)
    measured = fit.sample.suction
    errors = fit.sample.water - scale * fit.curve.saturation(measured)
    axes[1].axhline(0, color=CURVE["color"], linewidth=1)
    axes[1].plot(measured.clip(suction[0]), errors, **DATA | {"markersize": 4}, clip_on=False)
    reach = 1.3 * max(np.nanmax(np.abs(errors), initial=0), 1e-4)
    axes[1].set(ylim=(-reach, reach) if reach < np.inf else None)
    if fit.band is not None:
        axes[1].fill_between(fit.band.suction, *scale * _distances(fit, fit.band), **_BAND)


def _curve(fit: FitRecord, ax: Axes, suction: Array, name: str, style: Any, band: Any) -> None:
    scale = water_scale(fit)
    saturation = fit.curve.saturation(suction)
    _line(ax, suction, scale * saturation, fit.measured_range, name, style)
    if fit.measured_range and style is CURVE:
        ax.lines[-1].set_label("Extrapolated (shaded)")
    if fit.band:
        # The band's grid is coarser than the plot's, so interpolate its distance from the curve.
        grid = np.log(fit.band.suction)
        gaps = [np.interp(np.log(suction), grid, gap) for gap in _distances(fit, fit.band)]
        ax.fill_between(suction, *scale * (saturation + gaps), **band)


def _distances(fit: FitRecord, band: Band) -> Array:
    """From the curve to the band's lower and upper limits, in saturation."""
    return np.array([band.lower, band.upper]) - fit.curve.saturation(band.suction)
