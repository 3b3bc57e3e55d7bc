"""A reader's soil, fitted by default and by the paper's method, and shown side by side."""

import io
import re
import tempfile
import zipfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import pcsr
from support import show
from support.names import RERUN
from support.style import STYLE

EXAMPLE = pcsr.paper.NOTEBOOKS.parent / "data" / "example_soil.csv"
STORED = Path(__file__).with_name("example_rerun.json")
"""Our rerun on the example: ``rerun(pcsr.read(EXAMPLE)).to_json()``."""
_MISSES = "Warning: the curve is far from the points"
_LINES = {"The default fit": STYLE["certified"], RERUN: STYLE[RERUN]}


class Refusal(pcsr.InputError):
    """An error that a notebook shows as its message alone."""

    def _render_traceback_(self) -> list[str]:
        return [str(self)]


class NotFitted:
    """What stands for the fits until they are made, so that no cell can use an earlier soil's."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        raise Refusal("nothing has been fitted; see the message under the second cell")


def read(name: str, content: bytes, **options: Any) -> pcsr.Sample:
    """The sample in an upload, or in pasted text. Messages call it by this file name."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, _file_name(name))
        path.write_bytes(content)
        try:
            return pcsr.read(path, **options)
        except pcsr.InputError as error:
            raise pcsr.InputError(str(error).replace(str(path), path.name)) from None


def rerun(sample: pcsr.Sample, **options: Any) -> pcsr.Fit:
    """The paper's method on our engine."""
    return pcsr.fit(sample, variant="physics_mode", guard=False, conductivity=False, **options)


@dataclass(frozen=True)
class Fits:
    """Both fits of one sample."""

    sample: pcsr.Sample
    default: pcsr.Fit
    paper: pcsr.Fit
    stored: bool

    @property
    def named(self) -> dict[str, pcsr.Fit]:
        """Each under the name that the book gives it."""
        return dict(zip(_LINES, (self.default, self.paper), strict=True))

    def save(self, parent: Path) -> Path:
        """Write both in a new folder NAME_fit, which is numbered if that exists."""
        name = f"{_file_name(self.sample.name)}_fit"
        folder = parent / name
        number = 1
        while folder.exists():
            number += 1
            folder = parent / f"{name}_{number}"
        self.default.save(folder)
        self.paper.save(folder / "our_rerun")
        return folder

    def zipped(self) -> tuple[str, bytes]:
        """The name and content of an archive of that folder."""
        stream = io.BytesIO()
        with (
            tempfile.TemporaryDirectory() as scratch,
            zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive,
        ):
            folder = self.save(Path(scratch))
            for path in sorted(folder.rglob("*")):
                archive.write(path, path.relative_to(scratch))
        return f"{folder.name}.zip", stream.getvalue()


def fitted(sample: pcsr.Sample, **options: Any) -> Fits:
    """Both fits, with these ``modes``, ``seed`` and ``iterations``."""
    default = pcsr.fit(sample, **options)
    stored = pcsr.load(STORED)
    facts = ("name", "data_sha256", "unit", "quantity", "saturated_water_content")
    same_points = all(getattr(stored, key) == getattr(default, key) for key in facts)
    same_settings = all(value in (None, stored.settings[key]) for key, value in options.items())
    is_stored = same_points and same_settings and sample.weights is None
    paper = replace(stored, sample=sample) if is_stored else rerun(sample, **options)
    if default.interrupted or paper.interrupted:
        raise KeyboardInterrupt
    return Fits(sample, default, paper, is_stored)


def of_parameters(file: str | None, pasted: str | None, **options: Any) -> Fits:
    """Both fits of a file, of pasted text, or else of the example. Bad input has no traceback."""
    if file and pasted:
        raise Refusal("give either file or pasted, and set the other to None")
    try:
        if pasted:
            return fitted(read("pasted.txt", str(pasted).encode()), **options)
        return fitted(pcsr.read(file or EXAMPLE), **options)
    except (pcsr.InputError, pcsr.SearchError) as error:
        raise Refusal(str(error)) from None


def compare(fits: Fits) -> None:
    """Show any warning that a curve misses the points, then the figure, verdicts and numbers."""
    for name, fit in fits.named.items():
        for note in fit.notes:
            if note.startswith(_MISSES):
                show.text(f"**{name} misses the points.** {note}")
    show.figure(
        _figure(fits),
        caption="The measurements, the default fit (solid) and our rerun of the paper's method "
        "(dashed). In the shaded parts, both extrapolate.",
        alt="Water held by the sample against suction on a logarithmic axis, with two curves.",
    )
    show.text(" ".join(_verdict(name, fit) for name, fit in fits.named.items()))
    show.table(
        {
            "Fit": name,
            "Parameters": fit.comparison[0].parameter_count,
            "RMSE": fit.comparison[0].rmse,
            "Proved": fit.certificate.proved,
        }
        for name, fit in fits.named.items()
    )
    origin = "is stored with the book" if fits.stored else "was searched afresh"
    settings = fits.paper.settings
    show.text(
        "The proof covers every suction, so it asks more than the paper's test at 100 points. "
        f"The RMSE is on the {len(fits.sample.suction):,} fitted points, so it favours the "
        f"equation with more parameters. Our rerun {origin}, with seed {settings['seed']} and "
        f"{show.counted(settings['iterations'], 'iteration')}."
    )


def _verdict(name: str, fit: pcsr.Fit) -> str:
    if fit.certificate.proved:
        return f"**{name} is proved** to be a retention curve."
    failed = [claim for claim in fit.certificate.claims if claim.verdict != "proved"]
    claims = "; ".join(f"“{claim.statement}” is {claim.verdict}" for claim in failed)
    return f"**{name} is not proved** to be one: {claims}."


def _figure(fits: Fits) -> Figure:
    sample = fits.sample
    figure = Figure(figsize=(6.4, 3.8))
    ax = figure.subplots()
    low, high = sample.suction[sample.suction > 0][[0, -1]]
    suction = np.geomspace(low / 10, high * 10, 2000)
    wet = sample.suction == 0
    ax.plot(sample.suction[~wet], sample.water[~wet], label="Measured", **STYLE["data"])
    if wet.any():
        marks: Any = STYLE["data"] | {"marker": "<", "clip_on": False}
        ax.plot([suction[0]] * wet.sum(), sample.water[wet], label="At zero suction", **marks)
    for name, fit in fits.named.items():
        full = 1.0
        if sample.quantity != "saturation" and fit.saturated_water_content:
            full = fit.saturated_water_content
        ax.plot(suction, full * fit.curve.saturation(suction), label=name, **_LINES[name])
    for beyond in ((suction[0], low), (high, suction[-1])):
        ax.axvspan(*beyond, color="0.93", linewidth=0, zorder=0)
    measure = f"{sample.quantity.capitalize()} water content"
    ax.set(
        xscale="log",
        xlim=suction[[0, -1]],
        ylim=sample.water.max() * np.array([-0.05, 1.15]),
        xlabel=f"Suction ({sample.unit or 'unit not given'})",
        ylabel="Degree of saturation" if sample.quantity == "saturation" else measure,
    )
    ax.legend()
    return figure


def _file_name(name: str) -> str:
    """A name that is safe on any file system, and in Markdown."""
    return re.sub(r"[^\w .-]", "_", name)[-60:].strip(". ") or "sample"
