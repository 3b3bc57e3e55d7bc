"""The plots of a family: what each parameter does, and its fits to a few samples."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pcsr._display.drawing import CURVE, DATA, image, title
from pcsr._display.text import significant
from pcsr_lab.discovery.report import SampleFit
from pcsr_lab.families.record import FamilyRecord
from pcsr_lab.families.solving import fittable_saturation

_AXIS_CM = (0.1, 1e7)
_HEADS_CM = np.geomspace(*_AXIS_CM, 400)
_SHOWN_SAMPLES = 6
# The line for a parameter one spread below its typical value, at it, and one spread above it.
_STYLES: dict[int, dict[str, Any]] = {
    -1: {"color": "#1f5fd0", "linestyle": ":"},
    0: CURVE | {"linewidth": 1.6},
    1: {"color": "#c2410c", "linestyle": "--"},
}


def _panels(family: FamilyRecord, count: int, draw: Callable, make: Callable = image) -> Any:
    """Panels in two columns. ``draw`` gets the axes and the index of each."""
    rows = (count + 1) // 2

    def paint(figure: Any) -> None:
        for i, ax in enumerate(figure.subplots(rows, 2, sharey=True).flat):
            ax.set(xscale="log", xlim=_AXIS_CM, xticks=[1, 1e2, 1e4, 1e6], xlabel="Suction (cm)")
            if i % 2 == 0:
                ax.set_ylabel("Saturation" if family.quantity == "saturation" else "Water content")
            if i < count:
                draw(ax, i)
            else:
                ax.set_visible(False)
        figure.axes[0].set_ylim(bottom=0)

    return make((5.8, 0.2 + 2.4 * rows), paint)


def effects(family: FamilyRecord, make: Callable = image) -> Any:
    """What each parameter does: a PNG, or what ``make`` gives in place of one."""
    roles = family.parameters

    def draw(ax: Any, i: int) -> None:
        for spreads, style in _STYLES.items():
            logs = np.log([role.typical for role in roles])
            logs[i] += spreads * np.log(roles[i].spread)
            water = np.exp(logs[0]) * fittable_saturation(family._form, logs[1:], _HEADS_CM)
            (value,) = significant([np.exp(logs[i])], 2)
            ax.plot(_HEADS_CM, water, label=f"{value:g}", **style)
        heading = "h1 (cm)" if roles[i].name == "h1" else roles[i].name
        ax.legend(title=heading, handlelength=1.6, loc="upper right")

    return _panels(family, len(roles), draw, make)


def fits_png(family: FamilyRecord, fits: Sequence[SampleFit]) -> bytes:
    """A few samples' points and curves, from the closest fit to the worst."""
    ranked = sorted(fits, key=lambda fit: fit.solution.rmse)
    shown = np.unique(np.linspace(0, len(fits) - 1, _SHOWN_SAMPLES).round().astype(int))

    def draw(ax: Any, i: int) -> None:
        fit = ranked[shown[i]]
        points = fit.solution.points
        dots = DATA | {"markersize": 4, "markeredgewidth": 0.7, "clip_on": False}
        ax.plot(points.x.clip(*_AXIS_CM), points.y, **dots)
        ax.plot(_HEADS_CM, fit.solution.water(_HEADS_CM), **CURVE | {"linewidth": 1.8})
        text = f"{title(fit.sample.name)[:14]}: RMSE {fit.solution.rmse:.2g}"
        ax.set_title(text, fontsize="small", loc="left", parse_math=False)

    return _panels(family, len(shown), draw)
