"""Turns an executed notebook into a page of the book."""

import html
import re
from typing import Any

from book._tools.builder.notebooks import Notebook

KEPT = (
    "This page was not rerun, because the authors' measurements were not available to this "
    "build. It shows the committed results."
)
_WIDTH_PX = 640
_CITATION = r"\[[^][]+\]\(\.\./book/references\.bib#(\w+)\)"


def marked_as_kept(notebook: Notebook) -> Notebook:
    """The notebook with a note under its title that says it was not rerun."""
    first = next(cell for cell in notebook["cells"] if cell["cell_type"] == "markdown")
    lines = "".join(first["source"]).splitlines()
    title = next(index for index, line in enumerate(lines) if line.startswith("# "))
    lines.insert(title + 1, f"\n:::{{note}}\n{KEPT}\n:::\n")
    first["source"] = "\n".join(lines)
    return notebook


def _as_myst(markdown: str | list[str]) -> str:
    """A notebook's Markdown, with its links and citations as the book needs them.

    A notebook links to the files of the repository, so that it reads well in Jupyter. In the book,
    the folder ``book`` is the root. A link to an entry of ``references.bib`` becomes a citation,
    which is parenthetical if the link stands alone in brackets.
    """
    text = "".join(markdown)
    text = re.sub(rf"\({_CITATION}\)", r"{cite:p}`\1`", text)
    text = re.sub(_CITATION, r"{cite:t}`\1`", text)
    return text.replace("](../book/", "](../")


def for_book(notebook: Any) -> None:
    """Prepare an executed notebook for Jupyter Book, in place.

    Its Markdown outputs are to be read as MyST. Each image and its caption become one HTML
    figure, because MyST-NB drops the alt text of an image output.
    """
    notebook["metadata"].setdefault("mystnb", {})["render_markdown_format"] = "myst"
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            cell["source"] = _as_myst(cell["source"])
        if "outputs" in cell:
            cell["outputs"] = _with_figures(cell)


def _with_figures(cell: Any) -> list[Any]:
    """A code cell's outputs as MyST, with each captioned image as a figure.

    ``show.figure`` sends the caption after the image. A cell that draws without it has the
    ``caption`` and ``alt`` in its metadata, under ``pcsr``.
    """
    described = cell["metadata"].get("pcsr", {})
    outputs: list[Any] = []
    for output in cell["outputs"]:
        data = output.get("data", {})
        if "text/markdown" in data:
            data["text/markdown"] = _as_myst(data["text/markdown"])
        if output.get("metadata", {}).get("pcsr") == "caption":
            image = outputs.pop()
            shown = image["metadata"]["image/png"]
            figure = _figure(image, data["text/markdown"], shown["alt"], shown["width"])
            output.update(data={"text/markdown": figure}, metadata={})
        elif "image/png" in data and "caption" in described:
            figure = _figure(output, _as_myst(described["caption"]), described["alt"], _WIDTH_PX)
            output.update(data={"text/markdown": figure}, metadata={})
        outputs.append(output)
    return outputs


def _figure(image: Any, caption: str, alt: str, width_px: int) -> str:
    # In a notebook's file, long text is a list of lines.
    source = "".join(image["data"]["image/png"]).replace("\n", "")
    return (
        f'<figure><img src="data:image/png;base64,{source}" '
        f'alt="{html.escape(alt)}" width="{width_px}"><figcaption>\n\n'
        f"{caption}\n\n</figcaption></figure>"
    )
