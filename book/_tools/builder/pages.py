"""Turns an executed notebook into a page of the book."""

import html
import re
from typing import Any

from book._tools.builder.notebooks import Notebook

KEPT = (
    "This page was not rerun, because the authors' measurements were not available to this "
    "build. It shows the committed results."
)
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
        kept: list[Any] = []
        for output in cell.get("outputs", ()):
            if "text/markdown" in output.get("data", ()):
                output["data"]["text/markdown"] = _as_myst(output["data"]["text/markdown"])
            if output.get("metadata", {}).get("pcsr") == "caption":
                image = kept.pop()
                shown = image["metadata"]["image/png"]
                # In a notebook's file, long text is a list of lines.
                source = "".join(image["data"]["image/png"]).replace("\n", "")
                caption = output["data"]["text/markdown"]
                output["metadata"].clear()
                output["data"]["text/markdown"] = (
                    f'<figure><img src="data:image/png;base64,{source}" '
                    f'alt="{html.escape(shown["alt"])}" width="{shown["width"]}"><figcaption>\n\n'
                    f"{caption}\n\n</figcaption></figure>"
                )
            kept.append(output)
        if kept:
            cell["outputs"] = kept
