"""CSV in which no text, such as a sample's name, is run as a spreadsheet's formula."""

import csv
import io
import re
from collections.abc import Iterable

from pcsr._display.text import printable

_FORMULA = re.compile(r'"*[-=+@－＝＋＠]| +[=＝]')


def as_table(rows: Iterable[Iterable[object]]) -> str:
    """The rows as the text of a CSV file."""
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    for row in rows:
        writer.writerow([_as_text(cell) if isinstance(cell, str) else cell for cell in row])
    text = table.getvalue()
    # Without the mark, Excel takes UTF-8 for the local code page.
    return text if text.isascii() else "\ufeff" + text


def _as_text(cell: str) -> str:
    """Put an apostrophe wherever a spreadsheet could start a formula.

    That includes after a semicolon, at which some locales split the line whatever its quotes.
    """
    parts = " ".join(printable(cell).split()).split(";")
    return ";".join("'" + part if _FORMULA.match(part) else part for part in parts)
