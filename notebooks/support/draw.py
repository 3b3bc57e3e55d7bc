"""The axes, insets and legends that several figures share. The notebooks say what goes on them."""

import math
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import FixedLocator, LogLocator
from numpy.typing import NDArray

from pcsr.constraints import count_modes
from pcsr.expressions import evaluate
from pcsr.paper import Run
from support import show
from support.names import LABELS
from support.style import STYLE

WIDTH = 7.2  # inches, which fill the book's column
_DENSE = np.linspace(0, 1, 100_001)  # mapped suction, as fine as the verdicts take it
_FLAT = 0.01  # A smaller curvature has no sign, as in the mode loss.
_MOST_MODES_SHOWN = 200
_Array = NDArray[np.float64]


def panels(count: int, height: float = 0, **options: Any) -> tuple[Figure, list[Axes]]:
    """A figure of ``count`` axes, two to a row of ``height`` inches, with room for a legend."""
    rows = math.ceil(count / 2)
    if not height:
        height = 3.3 if rows == 1 else 2.7
    size = WIDTH, 0.7 + rows * height
    figure, axes = plt.subplots(rows, min(count, 2), figsize=size, squeeze=False, **options)
    for spare in axes.flat[count:]:
        spare.remove()
    return figure, list(axes.flat[:count])


def legend(figure: Figure, columns: int = 3) -> None:
    """One legend above all the panels, with each label once."""
    lines: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        lines |= dict(zip(labels, handles, strict=True))
    figure.legend([*lines.values()], [*lines], loc="outside upper center", ncols=columns)


def soil(ax: Axes, fit: Run, title: str) -> None:
    """A fit's points, on axes of saturation against suction that span its mapping."""
    assert fit.sample is not None
    saturation = fit.sample.water
    if fit.quantity != "saturation" and fit.saturated_water_content:
        saturation = saturation / fit.saturated_water_content
    ax.plot(fit.sample.suction, saturation, label="Data", **STYLE["data"])
    ax.set(title=title, ylabel="Saturation $S_w$", ylim=(-0.08, 1.15))
    suction_axis(ax, fit)


def suction_axis(ax: Axes, fit: Run) -> None:
    """A logarithmic axis that spans a fit's mapping."""
    ax.set(xscale="log", xlim=(fit.mapping.s_min, fit.mapping.s_res))
    ax.set_xlabel(f"Suction $s$ ({fit.unit or 'as in the file'})")
    ax.xaxis.set_major_locator(LogLocator(numticks=5))
    ax.minorticks_off()


def slope(ax: Axes, fit: Run, expression: str, style: str) -> None:
    """An equation's slope under a fit's mapping, with its modes marked and counted in a legend."""
    suction = fit.mapping.unmap_suction(_DENSE)
    _, slopes, curvature = evaluate(expression, _DENSE)
    signed = np.flatnonzero(np.abs(curvature) > _FLAT)
    peaks = signed[1:][np.diff(np.sign(curvature[signed])) > 0]
    label = show.counted(show.capped(count_modes(curvature), _MOST_MODES_SHOWN), "mode")
    ax.plot(suction, -slopes, label=label, **STYLE[style])
    ax.plot(suction[peaks], -slopes[peaks], "v", ms=4, color=STYLE[style]["color"])
    ax.set_yscale("asinh", linear_width=0.2)  # so that small modes show beside large ones
    ax.yaxis.set_major_locator(FixedLocator([0, 0.3, 1, 3, 10, 30]))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set_ylabel("Slope $-dS_w^*/ds^*$")
    suction_axis(ax, fit)
    ax.legend(loc="lower right", bbox_to_anchor=(1.03, 0.97), handlelength=1.6, labelspacing=0.1)


def saturations(ax: Axes, fit: Run, expressions: dict[str, str]) -> None:
    """Each variant's equation under a fit's mapping, finely enough to show a narrow spike."""
    suction = fit.mapping.unmap_suction(_DENSE)
    for variant, expression in expressions.items():
        saturation = fit.mapping.unmap_saturation(evaluate(expression, _DENSE)[0])
        ax.plot(suction, saturation.clip(-1, 2), label=LABELS[variant], **STYLE[variant])


def inset(ax: Axes, fits: dict[str, Run]) -> None:
    """Enlarge the place where two fits, each under its style's name, differ most."""
    first, second = fits.values()
    grid = np.linspace(0, 1, 2001)
    gap = evaluate(first.expression, grid)[0] - evaluate(second.expression, grid)[0]
    centre = np.clip(grid[np.nanargmax(np.abs(gap))], 0.1, 0.9)
    suction = first.mapping.unmap_suction(centre + np.linspace(-0.1, 0.1, 400))
    small = ax.inset_axes((0.68, 0.56, 0.31, 0.43), xscale="log", xlim=suction[[0, -1]])
    for style, fit in fits.items():
        small.plot(suction, fit.curve.saturation(suction), **STYLE[style])
    low, high = small.set_ylim(small.get_ylim())
    small.plot(*ax.lines[0].get_data(), **STYLE["data"])
    small.tick_params(which="both", left=False, bottom=False, labelleft=False, labelbottom=False)
    small.spines[:].set_visible(True)
    ax.add_patch(Rectangle((suction[0], low), np.ptp(suction), high - low, fill=False, lw=0.8))


def points(ax: Axes, x: _Array, y: _Array) -> None:
    """The appendix's points, on axes that they fill."""
    smaller: dict[str, Any] = STYLE["data"] | {"ms": 3.5, "mew": 0.7}
    ax.plot(x, y, label="Data", **smaller)
    margin = 0.15 * np.ptp(y)
    ax.set(xlim=(x[0], x[-1]), ylim=(y.min() - margin, y.max() + margin), xlabel="$x$")


def curves(ax: Axes, x: _Array, expressions: dict[str, str], order: int = 0) -> None:
    """The appendix's equations (order 0) or their slopes (1), each under its style's name."""
    grid = np.linspace(x[0], x[-1], 8001)
    for name, expression in expressions.items():
        ax.plot(grid, evaluate(expression, grid)[order], label=name, **STYLE[name])
    ax.set(xlim=(x[0], x[-1]), xlabel="$x$", ylabel="Slope $dy/dx$" if order else "$y$")
