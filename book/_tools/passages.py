"""The text of every page, from which the search page takes its excerpts.

Sphinx's own excerpts fetch each page, which a book opened from a file may not do, and they quote
the theme's buttons. So the text is written as a script, which ``_static/excerpts.js`` reads.
"""

import json
import re
from pathlib import Path

from docutils import nodes

SCRIPT = "passages.js"

Passage = tuple[list[str], str]
"""The ids of the sections that hold a paragraph, a table's row or a block of code, and its text."""


def of(page: nodes.document) -> list[Passage]:
    """A page's passages: its prose and tables first, since they make better excerpts than code."""
    prose = [
        paragraph
        for paragraph in page.findall(nodes.paragraph)
        if not isinstance(paragraph.parent, nodes.entry)
    ]
    blocks = [*prose, *page.findall(nodes.row), *page.findall(nodes.literal_block)]
    passages = [(_sections(block), " ".join(_text(block).split())) for block in blocks]
    return [(sections, text) for sections, text in passages if text]


def save(passages: dict[str, list[Passage]], site: Path) -> None:
    """Write the script, given the passages of each page."""
    script = f"const PASSAGES = {json.dumps(passages, separators=(',', ':'))};\n"
    (site / "_static" / SCRIPT).write_text(script, encoding="utf-8")


def _sections(node: nodes.Element) -> list[str]:
    ids: list[str] = []
    while node := node.parent:
        ids += node["ids"]
        if node.tagname == "desc":  # An entry of the reference, whose id is on its signature.
            ids += node.children[0]["ids"]
    return ids


def _text(node: nodes.Node) -> str:
    if isinstance(node, nodes.Text):
        return node.astext()
    if isinstance(node, nodes.raw):
        return ""
    if isinstance(node, nodes.math):
        return re.sub(r"\\(text|math[a-z]+|left|right|,)|[\\{}]", "", node.astext())
    return (" · " if isinstance(node, nodes.row) else "").join(map(_text, node.children))
