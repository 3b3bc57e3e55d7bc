"""The plots of a family."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pcsr._display.drawing import CURVE, DATA, image, title
from pcsr_lab.discovery.report import Row
from pcsr_lab.families import formula
from pcsr_lab.families.record import FamilyRecord

_ENDS = (0.1, 1e7)
_HEAD = np.geomspace(*_ENDS, 400)
_SHOWN = 6
_SIDES: dict[int, dict[str, Any]] = {
    -1: {"color": "#1f5fd0", "linestyle": ":"},
    0: CURVE | {"linewidth": 1.6},
    1: {"color": "#c2410c", "linestyle": "--"},
}


def _panels(family: FamilyRecord, count: int, draw: Callable, make: Callable = image) -> Any:
    """Panels in two columns. ``draw`` gets the axes and the index of each."""
    rows = (count + 1) // 2

    def paint(figure: Any) -> None:
        for i, ax in enumerate(figure.subplots(rows, 2, sharey=True).flat):
            ax.set(xscale="log", xlim=_ENDS, xticks=[1, 1e2, 1e4, 1e6], xlabel="Suction (cm)")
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
        for side, style in _SIDES.items():
            logs = np.log([role.typical for role in roles])
            logs[i] += side * np.log(roles[i].spread)
            water = np.exp(logs[0]) * formula.saturation(family._form, logs[1:], _HEAD)
            ax.plot(_HEAD, water, label=f"{float(f'{np.exp(logs[i]):.2g}'):g}", **style)
        heading = "h1 (cm)" if roles[i].name == "h1" else roles[i].name
        ax.legend(title=heading, handlelength=1.6, loc="upper right")

    return _panels(family, len(roles), draw, make)


def fits_png(family: FamilyRecord, rows: Sequence[Row]) -> bytes:
    """A few samples, from the closest to the worst."""
    ranked = sorted(rows, key=lambda row: row.solution.rmse)
    shown = np.unique(np.linspace(0, len(rows) - 1, _SHOWN).round().astype(int))

    def draw(ax: Any, i: int) -> None:
        row = ranked[shown[i]]
        points = row.solution.points
        dots = DATA | {"markersize": 4, "markeredgewidth": 0.7, "clip_on": False}
        ax.plot(points.x.clip(*_ENDS), points.y, **dots)
        ax.plot(_HEAD, row.solution.water(_HEAD), **CURVE | {"linewidth": 1.8})
        text = f"{title(row.sample.name)[:14]}: RMSE {row.solution.rmse:.2g}"
        ax.set_title(text, fontsize="small", loc="left", parse_math=False)

    return _panels(family, len(shown), draw)
