"""``overview.png``: all of a batch's curves, with those that fit worst picked out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from pcsr._display import drawing
from pcsr._display.text import counted
from pcsr._errors import InputError
from pcsr._files import remove, write_atomically
from pcsr._runs.record import water_scale
from pcsr_lab.batch.folder import Folder
from pcsr_lab.batch.items import Item
from pcsr_lab.batch.task import SampleOutcome
from pcsr_lab.output import fit_json, plot, shared_plot
from pcsr_lab.records.record import FitRecord

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FILE_NAME = "overview.png"
_PANEL_INCHES = (8.0, 4.6)
_GREY_CURVE: dict[str, Any] = {"color": "0.75", "linewidth": 0.6, "zorder": 0.5}
_GREY_POINTS: dict[str, Any] = {"color": "0.45", "marker": ".", "markersize": 3, "zorder": 0.6}
_LONGEST_LABEL = 28


class _Soil(NamedTuple):
    """A fitted sample, with its place in the summary."""

    row: int
    fit: FitRecord

    @property
    def error(self) -> float:
        return self.fit.comparison[0].rmse


def write(folder: Folder, items: Sequence[Item], outcomes: Sequence[SampleOutcome]) -> None:
    """Draw the fitted samples. Those that cannot share axes get panels of their own."""
    panels = defaultdict(list)
    for row, (item, outcome) in enumerate(zip(items, outcomes, strict=True), 1):
        if outcome.status != "fitted":
            continue
        with suppress(InputError):  # A damaged fit.json does not undo the batch.
            fit = replace(fit_json.read(folder.home(item)), sample=item.sample, wetting=None)
            panels[fit.quantity, fit.unit is None].append(_Soil(row, fit))
    if not panels:
        remove(folder.path / FILE_NAME)
        return
    width, height = _PANEL_INCHES
    image = drawing.image((width, height * len(panels)), partial(_paint, list(panels.values())))
    write_atomically(folder.path / FILE_NAME, image)


def _paint(panels: list[list[_Soil]], figure: Figure) -> None:
    for soils, ax in zip(panels, figure.subplots(len(panels), squeeze=False).flat, strict=True):
        _panel(soils, ax)


def _panel(soils: list[_Soil], ax: Axes) -> None:
    """The soils with the highest errors in colour and by name, and any others in grey."""
    ranked = sorted(soils, key=lambda soil: -soil.error)
    named = ranked[: len(shared_plot.LOOKS)]
    others = ranked[len(named) :]
    for soil in named:
        name = drawing.title(soil.fit.name, _LONGEST_LABEL) or f"Sample {soil.row}"
        shared_plot.draw(soil.fit, ax, label=f"{name} ({soil.error:.2g})")
    for soil in others:
        _in_grey(soil.fit, ax)
    heading = counted(len(soils), "sample")
    if others:
        heading += f", with the {len(named)} that fit worst in colour"
    ax.set_title(heading, loc="left")
    ax.legend(title="Sample (RMSE)", loc="upper left", bbox_to_anchor=(1, 1))


def _in_grey(fit: FitRecord, ax: Axes) -> None:
    """A soil's points, and its curve as far as they go."""
    assert fit.sample
    factor = shared_plot.conversion(fit, ax)
    suction = plot.suctions_to_draw(fit)
    plot.make_room(ax, fit, factor * suction)
    suction = suction[suction <= fit.sample.suction[-1]]
    ax.plot(factor * suction, water_scale(fit) * fit.curve.saturation(suction), **_GREY_CURVE)
    in_view = factor * fit.sample.suction.clip(suction[0])
    ax.plot(in_view, fit.sample.water, linestyle="none", **_GREY_POINTS)
