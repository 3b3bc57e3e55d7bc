"""The look of every plot, and a figure as an image.

Matplotlib is slow to import, so it waits until something is drawn.
"""

from __future__ import annotations

import io
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from pcsr._display.text import printable
from pcsr._types import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

# The styles of measured points, a standard model, the fitted curve and a secondary line.
DATA: dict[str, Any] = {
    "linestyle": "none",
    "marker": "o",
    "markersize": 5.5,
    "markerfacecolor": "none",
    "color": "black",
    "zorder": 6,
}
# Crowded points would blot out a curve. They go behind it, and are wide enough to show beside it.
_CROWDED: dict[str, Any] = {"markersize": 6.5, "markeredgewidth": 0.5, "alpha": 0.45, "zorder": 1.5}
STANDARD: dict[str, Any] = {"color": "#1f5fd0", "linestyle": (0, (1, 1.4)), "linewidth": 2.0}
CURVE: dict[str, Any] = {"color": "#5b2a86", "linestyle": "-", "linewidth": 2.6, "zorder": 1.9}
DASHED: dict[str, Any] = {"linestyle": (0, (3, 2)), "linewidth": 1.3}
AT_ZERO: dict[str, Any] = {"marker": "<", "clip_on": False}
"""What sets apart a point at zero suction."""
WETTING = "#0b7a75"
"""The colour of a wetting branch."""
SIZE = (5.8, 4.3)
"""A figure's width and height, in inches."""
_LONGEST_TITLE = 50
_CROWD = 150  # More points than this are a crowd, wherever they lie.
_MARKER_DECADES = 0.1  # About the distance in suction within which two markers overlap.
_MOST_OVERLAPPING = 6  # More points than this within that distance are a crowd too.
_SETTINGS: dict[Any, Any] = {
    "figure.constrained_layout.use": True,
    "font.size": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
    "legend.frameon": False,
    "legend.fontsize": "small",
    "legend.handlelength": 2.8,
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_DPI = 180
_DRAWING = threading.Lock()  # Matplotlib's settings and text layout are shared between threads.


def image(size: tuple[float, float], paint: Callable[[Figure], object]) -> bytes:
    """A PNG of what ``paint`` draws. Nothing of pyplot's is touched."""
    from matplotlib import rc_context
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    stream = io.BytesIO()
    with _DRAWING, rc_context(_SETTINGS | {"text.usetex": False}):
        canvas = FigureCanvasAgg(Figure(size, _DPI, facecolor="white"))
        paint(canvas.figure)
        canvas.print_png(stream, metadata={"Software": None})  # savefig would draw it twice.
    return stream.getvalue()


def on_screen(size: tuple[float, float], paint: Callable[[Figure], object]) -> Figure:
    """A new pyplot figure with what ``paint`` draws."""
    from matplotlib import pyplot

    with pyplot.rc_context(_SETTINGS):
        figure = pyplot.figure(figsize=size)
        paint(figure)
    return figure


def point_style(count: int) -> dict[str, Any]:
    """One style for so many measured points."""
    return DATA if count <= _CROWD else DATA | _CROWDED


def markers(ax: Axes, suction: Array, values: Array, name: str = "", **changes: Any) -> None:
    """Mark values at positive suctions: behind the curves where they crowd, and else in front.

    ``name`` is their entry in the legend, and ``changes`` are to the style of measured points.
    """
    decade = np.log10(suction)
    in_order = np.sort(decade)
    first, last = np.searchsorted(in_order, [decade - _MARKER_DECADES, decade + _MARKER_DECADES])
    crowded = last - first > _MOST_OVERLAPPING
    for chosen, style in ((~crowded, DATA), (crowded, DATA | _CROWDED)):
        if chosen.any():  # An empty line that is not clipped would upset the figure's layout.
            ax.plot(suction[chosen], values[chosen], label=name, **style | changes)
            name = ""


def points(ax: Axes, suction: Array, water: Array, left: float) -> None:
    """Draw measured points. A logarithmic axis has no zero, so those at zero go at ``left``."""
    markers(ax, suction[suction > 0], water[suction > 0], "Measured")
    at_zero = water[suction == 0]
    if at_zero.size:
        style = DATA | AT_ZERO
        ax.plot([left] * at_zero.size, at_zero, label="Measured at zero suction", **style)


def wetting_points(ax: Axes, suction: Array, water: Array, left: float) -> None:
    """Draw the measured points of a wetting branch, with those at zero suction at ``left``."""
    in_view = np.where(suction == 0, left, suction)
    markers(ax, in_view, water, "Measured, wetting", marker="^", color=WETTING, clip_on=False)


def decades(axis: Axis) -> None:
    """Mark the powers of ten alone. Minor ticks and typeset labels would be most of the work."""
    from matplotlib.ticker import NullLocator

    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(lambda x, _: "10" + f"{np.log10(x):.0f}".translate(_SUPERSCRIPTS))


def suction_label(unit: str | None) -> str:
    """The name of an axis of suction."""
    return f"Suction ({unit or 'unit not given'})"


def label(ax: Axes, unit: str | None, measure: str, legend: Any = "best") -> None:
    """Name the axes, of which suction's is logarithmic, and add any ``legend`` at that place."""
    ax.set(xscale="log", xlabel=suction_label(unit), ylabel=measure)
    decades(ax.xaxis)
    if legend:
        ax.legend(loc=legend, fontsize="small", frameon=True, framealpha=0.85, edgecolor="none")


def title(name: str, longest: int = _LONGEST_TITLE) -> str:
    """The sample's name, or nothing if the font cannot write it."""
    from matplotlib import font_manager

    name = printable(name)
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    if not all(font.get_char_index(ord(character)) for character in name):
        return ""
    return name if len(name) <= longest else f"{name[: longest - 3]}..."
