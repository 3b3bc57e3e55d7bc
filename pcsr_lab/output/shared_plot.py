"""One soil among several on the same axes, with its own colour, marker and entry in the legend."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from pcsr._display import drawing
from pcsr._display.text import printable
from pcsr._errors import InputError
from pcsr._soil.sample import QUANTITIES, Sample
from pcsr._soil.units import KPA_PER
from pcsr_lab.output import plot
from pcsr_lab.records.record import FitRecord

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LOOKS = (
    ("#0072b2", "o"),
    ("#d55e00", "s"),
    ("#009e73", "^"),
    ("#cc79a7", "D"),
    ("#e69f00", "v"),
    ("#5b2a86", "p"),
)
"""Each soil's colour and marker, in turn. The markers tell them apart without colour."""
_UNITS_BY_LABEL = {drawing.suction_label(unit): unit for unit in (*KPA_PER, None)}


def draw(fit: FitRecord, ax: Axes | None, color: Any = None, label: str | None = None) -> Axes:
    """Add the fit's points, curve and band to ``ax``, or draw them on a new pyplot figure."""
    from matplotlib.colors import is_color_like

    if color is not None and not is_color_like(color):
        raise InputError(f"color must be a colour that Matplotlib knows, not {color!r:.40}")
    if ax is None:
        ax = drawing.on_screen(drawing.SIZE, lambda figure: figure.subplots()).axes[0]
    factor = conversion(fit, ax)

    earlier = len(ax.get_legend_handles_labels()[1])
    next_color, marker = LOOKS[earlier % len(LOOKS)]
    color = next_color if color is None else color
    if label is None:
        label = drawing.title(fit.name) or f"Soil {earlier + 1}"

    suction = plot.suctions_to_draw(fit)
    plot.make_room(ax, fit, factor * suction)
    line: dict[str, Any] = drawing.CURVE | {"color": color, "linewidth": 1.8}
    band = {"color": color, "alpha": 0.15, "linewidth": 0}
    for branch, filling in ((fit, "none"), (fit.wetting, color)):
        if branch is None:
            continue
        plot.branch(branch, ax, suction, "", line, band, factor)
        if branch.sample:
            look = {"color": color, "marker": marker, "markerfacecolor": filling}
            _points(ax, branch.sample, suction[0], factor, look)
    ax.plot([], [], label=_literal(label), marker=marker, markerfacecolor="none", **line)
    drawing.label(ax, _unit_of(ax, fit.unit), QUANTITIES[fit.quantity])
    return ax


def conversion(fit: FitRecord, ax: Axes) -> float:
    """The factor from the fit's suctions to those of the axes. Refuses a fit that cannot join."""
    measure = ax.get_ylabel()
    if measure in QUANTITIES.values() and measure != QUANTITIES[fit.quantity]:
        raise InputError(
            f"the plot shows {measure.lower()}, and {fit.name!r} is in "
            f"{QUANTITIES[fit.quantity].lower()}; draw it on other axes"
        )
    unit = _unit_of(ax, fit.unit)
    if (unit is None) != (fit.unit is None):
        raise InputError(
            f"the plot's suctions are in {unit or 'an unknown unit'}, and those of {fit.name!r} in "
            f"{fit.unit or 'an unknown unit'}; give the unit when reading, or draw it on other axes"
        )
    return KPA_PER[fit.unit] / KPA_PER[unit] if fit.unit and unit else 1.0


def _unit_of(ax: Axes, default: str | None) -> str | None:
    """The unit of suction that the axes name, if they name one."""
    return _UNITS_BY_LABEL.get(ax.get_xlabel(), default)


def _points(ax: Axes, sample: Sample, left: float, factor: float, look: dict[str, Any]) -> None:
    """A sample's points, with those at zero suction at ``left``, where its curve starts."""
    at_zero = sample.suction == 0
    in_view = factor * sample.suction.clip(left)
    drawing.markers(ax, in_view[~at_zero], sample.water[~at_zero], **look)
    drawing.markers(ax, in_view[at_zero], sample.water[at_zero], **look | drawing.AT_ZERO)


def _literal(label: str) -> str:
    """Text that a legend shows as typed. It would typeset ``$x$``, and leave out ``_x``."""
    text = printable(str(label)).replace("$", r"\$")
    return f" {text}" if text.startswith("_") or not text else text
