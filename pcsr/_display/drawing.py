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
STANDARD: dict[str, Any] = {"color": "#1f5fd0", "linestyle": (0, (1, 1.4)), "linewidth": 2.0}
CURVE: dict[str, Any] = {"color": "#5b2a86", "linestyle": "-", "linewidth": 2.6, "zorder": 1.9}
DASHED: dict[str, Any] = {"linestyle": (0, (3, 2)), "linewidth": 1.3}
WETTING = "#0b7a75"
"""The colour of a wetting branch."""
SIZE = (5.8, 4.3)
"""A figure's width and height, in inches."""
_LONGEST_TITLE = 50
_CROWD = 150  # More points than this are drawn small, and behind the curve.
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
    """The style of so many measured points."""
    if count <= _CROWD:
        return DATA
    return DATA | {"markersize": 2.5, "markeredgewidth": 0.4, "alpha": 0.5, "zorder": 1.5}


def points(ax: Axes, suction: Array, water: Array, left: float) -> None:
    """Draw measured points. A logarithmic axis has no zero, so those at zero go at ``left``."""
    style = point_style(len(suction))
    ax.plot(suction[suction > 0], water[suction > 0], label="Measured", **style)
    at_zero = water[suction == 0]
    if at_zero.size:
        style = style | {"marker": "<", "clip_on": False}
        ax.plot([left] * at_zero.size, at_zero, label="Measured at zero suction", **style)


def wetting_points(ax: Axes, suction: Array, water: Array, left: float) -> None:
    """Draw the measured points of a wetting branch, with those at zero suction at ``left``."""
    style: Any = DATA | {"marker": "^", "color": WETTING, "clip_on": False}
    ax.plot(np.where(suction == 0, left, suction), water, label="Measured, wetting", **style)


def decades(axis: Axis) -> None:
    """Mark the powers of ten alone. Minor ticks and typeset labels would be most of the work."""
    from matplotlib.ticker import NullLocator

    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(lambda x, _: "10" + f"{np.log10(x):.0f}".translate(_SUPERSCRIPTS))


def label(ax: Axes, unit: str | None, measure: str, legend: Any = "best") -> None:
    """Name the axes, of which suction's is logarithmic, and add any ``legend`` at that place."""
    ax.set(xscale="log", xlabel=f"Suction ({unit or 'unit not given'})", ylabel=measure)
    decades(ax.xaxis)
    if legend:
        ax.legend(loc=legend, fontsize="small", frameon=True, framealpha=0.85, edgecolor="none")


def title(name: str) -> str:
    """The sample's name, or nothing if the font cannot write it."""
    from matplotlib import font_manager

    name = printable(name)
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    if not all(font.get_char_index(ord(character)) for character in name):
        return ""
    return name if len(name) <= _LONGEST_TITLE else f"{name[: _LONGEST_TITLE - 3]}..."
