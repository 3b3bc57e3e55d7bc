"""Notebook outputs that read well in Jupyter and in the book, and that nbval compares.

Prose, tables and equations are sent as Markdown, which nbval compares in full. It ignores a
figure's pixels, which differ between machines, and compares its caption and alt text.
"""

import base64
import html
import io
import math
import os
import re
import secrets
from collections.abc import Iterable, Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
from IPython.display import publish_display_data
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from pcsr import InputError
from pcsr.expressions import Node, latex

LOSS_FLOOR = 1e-14
"""Losses below this are rounding error, whose digits differ between machines."""
_DPI = 150
_COLOURS = 48
_TRUETYPE = 42  # Many journals refuse Matplotlib's usual fonts, of Type 3.
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def text(*paragraphs: str) -> None:
    """Show Markdown paragraphs, such as prose computed from results. Empty ones are dropped."""
    publish_display_data({"text/markdown": "\n\n".join(filter(None, paragraphs))})


def number(value: float | None, digits: int = 3, floor: float = 0.0) -> str:
    """``digits`` significant digits, with a power of ten if need be. Below ``floor``, a bound."""
    if value is None:
        return "–"
    if not math.isfinite(value):
        return "not finite"
    if abs(value) < floor:
        return f"<{number(floor, 1).removeprefix('1×')}"
    if value == 0:
        return "0"
    mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
    if -3 < int(power) < 5:
        rounded = float(f"{mantissa}e{power}")
        return f"{rounded:.{max(digits - 1 - int(power), 0)}f}".replace("-", "−")
    return f"{mantissa.replace('-', '−')}×10{str(int(power)).translate(_SUPERSCRIPT)}"


def loss(value: float | None) -> str:
    """A loss, to the digits that every machine agrees on."""
    return number(value, floor=LOSS_FLOOR)


def listing(items: Iterable[object]) -> str:
    """The items as "a, b and c"."""
    *others, last = [str(item) for item in items] or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def count(outcomes: Iterable[object]) -> str:
    """Such as "7 of 8"."""
    held = [bool(outcome) for outcome in outcomes]
    return f"{sum(held)} of {len(held)}"


def counted(number: object, noun: str) -> str:
    """Such as "1 mode" or "2 modes"."""
    return f"{number} {noun}" if str(number) == "1" else f"{number} {noun}s"


def span(counts: Iterable[int]) -> str:
    """Such as "2 to 4", or "always 8"."""
    counts = list(counts)
    low = min(counts)
    high = max(counts)
    return f"always {low}" if low == high else f"{low} to {high}"


def capped(value: float, most: float) -> str:
    """The value, or "over ``most``": a wild curve's exact figures differ between machines."""
    if not value <= most:
        return f"over {most:g}"
    return str(value) if isinstance(value, Integral) else number(value, 2, floor=1e-9)


def table(rows: Iterable[Mapping[str, object]], caption: str = "") -> None:
    """Show rows, each a dict from heading to cell. About five short columns fit a phone.

    Floats go through ``number``, booleans become yes or no, and text is Markdown.
    """
    rows = list(rows)
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    cells: list[Iterable[object]] = [headings, [":--"] * len(headings)]
    cells += ([row.get(heading) for heading in headings] for row in rows)
    lines = (f"| {' | '.join(map(_cell, row))} |" for row in cells)
    text(caption, "\n".join(lines))


def _cell(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if value is None or isinstance(value, float):
        return number(value)
    return " ".join(str(value).split()).replace("|", r"\|")


def equation(expression: str | Node, title: str = "", **options: Any) -> None:
    """Typeset an expression under a line of Markdown. ``options`` go to ``latex``."""
    text(title, f"$$\n{latex(expression, **options)}\n$$")


def aligned(rows: Iterable[str]) -> None:
    """Typeset rows of LaTeX as one display. A row with no equals sign continues the one above."""
    lines = (row.replace("=", "&=", 1) if "=" in row else f"&{row}" for row in rows)
    text("$$\n\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}\n$$")


def folded(summary: str, code: str) -> None:
    """Show a long line of code, wrapped, once the reader opens its summary."""
    text(
        f"<details><summary>{html.escape(summary)}</summary>"
        '<pre style="white-space: pre-wrap; overflow-wrap: anywhere">'
        f"{html.escape(code)}</pre></details>"
    )


def figure(drawing: Figure, caption: str, alt: str) -> None:
    """Show a figure with a Markdown caption, and alt text that says what is drawn.

    Every axis needs a label, its own or a shared axis's, unless it is switched off (a diagram).
    """
    if not caption.strip() or not alt.strip():
        raise ValueError("a figure needs a caption and alt text")
    for ax in drawing.axes:
        _check_labels(ax)
    image(_png(drawing), caption, alt, round(100 * drawing.get_figwidth()))
    if drawing.canvas.manager is not None:  # Or pyplot would show it again when the cell ends.
        from matplotlib import pyplot

        pyplot.close(drawing)


def image(png: bytes, caption: str, alt: str, width: int = 640) -> None:
    """Show a picture that is already drawn."""
    alt = " ".join(alt.split())
    data = base64.b64encode(png).decode()
    publish_display_data(
        {"image/png": data, "text/plain": alt}, {"image/png": {"alt": alt, "width": width}}
    )
    publish_display_data({"text/markdown": " ".join(caption.split())}, {"pcsr": "caption"})


class PdfFolder:
    """Where a notebook's parameter ``pdf_folder`` asks for its figures, if anywhere.

    The folder is made at once, so that a bad one is refused before any search.
    """

    def __init__(self, folder: str | os.PathLike[str] | None) -> None:
        self.folder: Path | None = None
        if not folder:
            return
        if not isinstance(folder, str | os.PathLike):
            raise InputError(f"pdf_folder must be a folder, such as 'figures', not {folder!r}")
        self.folder = Path(folder)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot save in {folder}: {error.strerror}") from None

    def save(self, drawing: Figure, name: str) -> None:
        """Write a vector PDF with its fonts embedded, whole or not at all."""
        if self.folder is None:
            return
        stem = re.sub(r"\W+", "_", name.lower().replace("'", ""))
        temporary = self.folder / f".{stem}.{secrets.token_hex(4)}.tmp"
        try:
            with rc_context({"pdf.fonttype": _TRUETYPE}):
                drawing.savefig(temporary, format="pdf", metadata={"CreationDate": None})
            temporary.replace(self.folder / f"{stem}.pdf")
        finally:
            temporary.unlink(missing_ok=True)


def _check_labels(ax: Any) -> None:
    if not (ax.axison and ax.get_visible()):
        return
    labels = {
        "x": "".join(other.get_xlabel() for other in ax.get_shared_x_axes().get_siblings(ax)),
        "y": "".join(other.get_ylabel() for other in ax.get_shared_y_axes().get_siblings(ax)),
    }
    if not isinstance(ax, Axes) or ax.get_label() == "<colorbar>":
        labels = {"secondary": ax.get_xlabel() + ax.get_ylabel()}
    if unlabelled := [name for name, label in labels.items() if not label.strip()]:
        raise ValueError(f"the figure has an unlabelled {listing(unlabelled)} axis")
    for child in ax.child_axes:
        if child.get_xticklabels() or child.get_yticklabels():  # An enlargement may have no scale.
            _check_labels(child)


def _png(drawing: Figure) -> bytes:
    """A palette image, under half the size of a true-colour one, with its main colours exact."""
    full = io.BytesIO()
    small = io.BytesIO()
    drawing.savefig(full, format="png", dpi=_DPI, facecolor="white")
    image = Image.open(full).convert("RGBA")
    codes, pixels, counts = np.unique(
        np.asarray(image).view("<u4").ravel(), return_inverse=True, return_counts=True
    )
    colours = codes.view(np.uint8).reshape(-1, 4)[:, :3].astype(float)
    palette: list[bytes] = []
    nearest = np.zeros(len(colours), np.uint8)
    distance = np.full(len(colours), 1e6)
    while len(palette) < _COLOURS and distance.any():
        # The next colour is the one whose pixels are served worst so far.
        chosen = colours[np.argmax(counts * distance)]
        gap = ((colours - chosen) ** 2).sum(axis=1)
        nearest[gap < distance] = len(palette)
        distance = np.minimum(gap, distance)
        palette.append(chosen.astype(np.uint8).tobytes())
    reduced = Image.frombytes("P", image.size, nearest[pixels].tobytes())
    reduced.putpalette(b"".join(palette))
    reduced.save(small, format="png", optimize=True)
    return small.getvalue()
