"""The plots of a search: an equation with the points, and the front."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from pcsr._display import drawing
from pcsr._display.text import printable
from pcsr._search.equation import Equation
from pcsr._search.findings import Findings
from pcsr._types import Array, Interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SIZE = (8.6, 3.8)
"""The width and height of both plots, in inches."""
_POINTS_ON_A_CURVE = 1001
_MOST_CURVES = 7
_WIDEST_LINEAR = 300  # A positive range whose ends differ by more than this factor is logarithmic.
_PLAIN_DECADES = (-3, 4)  # Beyond these, the ticks share a power of ten.
_DARK_PART = 0.85  # of the colour map, whose end is too pale on white


def both(figure: Figure, found: Findings, equation: Equation) -> None:
    """Draw the equation with the points on the left, and the front on the right."""
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    with_points(left, found, equation)
    _front(right, found, equation)


def with_points(ax: Axes, found: Findings, equation: Equation) -> None:
    """Draw the equation with any points, in the way that suits its number of variables."""
    if len(found.box) > 2 and found.x is not None:
        _against_points(ax, found, equation)
    else:
        _curves(ax, found, equation)


def _curves(ax: Axes, found: Findings, equation: Equation) -> None:
    """Curves along the first variable. Any beyond the second are held in the middle."""
    (first, domain), *others = found.box.items()
    held = {name: np.mean(ends) for name, ends in others}
    least = _least_positive(domain, None if found.x is None else found.x[:, 0])
    along = np.linspace(*domain, _POINTS_ON_A_CURVE)
    if least:
        along = np.union1d(along, np.geomspace(least, domain[1], _POINTS_ON_A_CURVE))

    if others:
        _family(ax, found, equation, {first: along, **held})
    else:
        if found.x is not None and found.y is not None:
            ax.plot(found.x[:, 0], found.y, label="Points", **drawing.point_style(len(found.y)))
        ax.plot(along, equation.predict(along), label="Equation", **drawing.CURVE)
        ax.legend()
    if found.y is not None:  # An equation that is not proved may run far away.
        reach = np.ptp(found.y) or np.inf
        bottom, top = ax.get_ylim()
        ax.set_ylim(max(bottom, found.y.min() - reach), min(top, found.y.max() + reach))
    if not least:
        ax.ticklabel_format(scilimits=_PLAIN_DECADES, useMathText=True)
    elif domain[0] > 0:
        ax.set_xscale("log")
    else:
        ax.set_xscale("symlog", linthresh=least)
    _label(ax, equation._scope.headings[first] or first, found._target)


def _family(ax: Axes, found: Findings, equation: Equation, places: dict[str, Any]) -> None:
    """A curve for each of a few values of the second variable, which colours the points too."""
    from matplotlib import colormaps

    _, second, *rest = places
    levels = np.linspace(*found.box[second], _MOST_CURVES)
    if found.x is not None:
        levels = np.unique(found.x[:, 1])
        if len(levels) > _MOST_CURVES:
            levels = np.quantile(levels, np.linspace(0, 1, _MOST_CURVES))

    def colour(values: Any) -> Any:
        return colormaps["viridis"](
            np.interp(values, levels, np.linspace(0, _DARK_PART, len(levels)))
        )

    along = next(iter(places.values()))
    for level in levels:
        values = equation.predict(places | {second: level})
        ax.plot(along, values, color=colour(level), label=f"{level:.3g}")
    if found.x is not None and found.y is not None:
        size = drawing.point_style(len(found.y))["markersize"] ** 2
        ax.scatter(
            found.x[:, 0], found.y, size, facecolors="none", edgecolors=colour(found.x[:, 1])
        )
    ax.legend(title=second)
    ax.set_title(", ".join(f"{name} = {places[name]:.3g}" for name in rest))


def _against_points(ax: Axes, found: Findings, equation: Equation) -> None:
    assert found.x is not None and found.y is not None
    predicted = equation.predict(found.x)
    ends = found.y.min(), found.y.max()
    ax.plot(found.y, predicted, label="Points", **drawing.point_style(len(found.y)))
    ax.plot(ends, ends, label="Exact agreement", color=drawing.CURVE["color"], **drawing.DASHED)
    if _least_positive(ends, found.y) and min(ends[0], predicted.min()) > 0:
        ax.set(xscale="log", yscale="log")
    ax.legend()
    _label(ax, f"{found._target}, given", f"{found._target}, by the equation")


def _front(ax: Axes, found: Findings, equation: Equation) -> None:
    sizes = [member.complexity for member in found.front]
    losses = np.array([member.loss.total for member in found.front])
    least = losses[losses > 0].min() / 100 if losses.any() else 0.0  # A zero is drawn here.
    ax.step(sizes, np.maximum(losses, least), "o-", where="post", color="grey", markersize=4)
    chosen = equation.complexity, max(equation.loss.total, least)
    ax.plot(*chosen, "*", markersize=14, color=drawing.CURVE["color"])
    ax.set(xlabel="Nodes", ylabel="Loss", yscale="log" if least else "linear")
    ax.locator_params(axis="x", integer=True)
    ax.set_title("The front, and this equation")


def _least_positive(ends: Interval, column: Array | None) -> float | None:
    """Where a logarithmic axis would start, if the range spans decades and most points lie low."""
    low, high = ends
    if low < 0 or (column is not None and np.median(column) >= high / 10):
        return None
    positive: Any = () if column is None else column[column > 0]
    least = low or min(positive, default=high)
    return least if least < high / _WIDEST_LINEAR else None


def _label(ax: Axes, across: str, up: str) -> None:
    """Name the axes. A user's heading stays text, whatever signs it holds."""
    ax.set_xlabel(printable(across), parse_math=False)
    ax.set_ylabel(printable(up), parse_math=False)
