"""A CSV table in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable

from pcsr._display.text import printable

_FORMULA = re.compile(r'"*[-=+@－＝＋＠]| +[=＝]')


def as_table(rows: Iterable[Iterable[object]]) -> str:
    """The file's text."""
    table = io.StringIO()
    cells = ([_as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    csv.writer(table, lineterminator="\n").writerows(cells)
    text = table.getvalue()
    # Without the mark, Excel takes UTF-8 for the local code page.
    return text if text.isascii() else "\ufeff" + text


def _as_text(cell: str) -> str:
    """Put an apostrophe wherever a spreadsheet could start a formula.

    That includes after a semicolon, at which some locales split the line whatever its quotes.
    """
    parts = " ".join(printable(cell).split()).split(";")
    return ";".join("'" + part if _FORMULA.match(part) else part for part in parts)
