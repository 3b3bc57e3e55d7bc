"""Turns an executed notebook into a page of the book."""

import html
from typing import Any

from book._tools.builder.notebooks import Notebook

KEPT = (
    "This page was not rerun, because the authors' measurements were not available to this "
    "build. It shows the committed results."
)


def marked_as_kept(notebook: Notebook) -> Notebook:
    """The notebook with a note under its title that says it was not rerun."""
    first = next(cell for cell in notebook["cells"] if cell["cell_type"] == "markdown")
    lines = "".join(first["source"]).splitlines()
    title = next(index for index, line in enumerate(lines) if line.startswith("# "))
    lines.insert(title + 1, f"\n:::{{note}}\n{KEPT}\n:::\n")
    first["source"] = "\n".join(lines)
    return notebook


def for_book(notebook: Any) -> None:
    """Prepare an executed notebook for Jupyter Book, in place.

    Its Markdown outputs are to be read as MyST. Each image and its caption become one HTML
    figure, because MyST-NB drops the alt text of an image output.
    """
    notebook["metadata"].setdefault("mystnb", {})["render_markdown_format"] = "myst"
    for cell in notebook["cells"]:
        kept: list[Any] = []
        for output in cell.get("outputs", ()):
            if output.get("metadata", {}).get("pcsr") == "caption":
                image = kept.pop()
                shown = image["metadata"]["image/png"]
                # In a notebook's file, long text is a list of lines.
                source = "".join(image["data"]["image/png"]).replace("\n", "")
                caption = "".join(output["data"]["text/markdown"])
                output["metadata"].clear()
                output["data"]["text/markdown"] = (
                    f'<figure><img src="data:image/png;base64,{source}" '
                    f'alt="{html.escape(shown["alt"])}" width="{shown["width"]}"><figcaption>\n\n'
                    f"{caption}\n\n</figcaption></figure>"
                )
            kept.append(output)
        if kept:
            cell["outputs"] = kept
