"""A file as rows of text, which is all that text files and workbooks have in common."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from pcsr._errors import InputError
from pcsr_lab.reading.limits import MAX_COLUMNS, SNIFFED_LINES


class Row(NamedTuple):
    """One line of a file, or one row of a sheet."""

    line: int
    """Its number, counted from 1."""
    cells: list[str]
    """Trimmed, and without any comment mark."""
    comment: str = ""
    """The mark that makes it a comment, such as "#"."""
    after_blank: bool = False

    def cell(self, index: int) -> str:
        """The text in a column, counted from 0. It is empty beyond the end of the row."""
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(eq=False)
class Grid:
    """A text file or one sheet of a workbook."""

    rows: list[Row]
    sheet: str = ""
    separator: str | None = None
    """None for a sheet, and a space for any run of blanks."""
    notes: list[str] = field(default_factory=list)
    export: str = ""
    """The program or format that it is known to come from."""
    conductivity_only: bool = False
    """Whether only its conductivities are wanted."""
    unused: list[str] = field(default_factory=list)
    """The other sheets or groups of its file."""
    conductivity_sheets: "list[Grid]" = field(default_factory=list)
    """Other sheets, which hold the conductivities of this one's samples."""
    called_for: set[str] = field(default_factory=set)
    """Some options suit only some files. These are the ones that reading this grid has needed."""

    @property
    def top(self) -> list[Row]:
        """The rows that the layout is judged from."""
        return self.rows[:SNIFFED_LINES]


def without_blanks(rows: Iterable[Row]) -> list[Row]:
    """The rows that are not blank, with a mark on those after one. One too wide is refused."""
    kept = []
    after_blank = False
    for row in rows:
        if any(row.cells[MAX_COLUMNS:]):
            raise InputError(f"line {row.line} is over the limit of {MAX_COLUMNS:,} columns")
        if any(row.cells):
            kept.append(Row(row.line, row.cells[:MAX_COLUMNS], row.comment, after_blank))
        after_blank = not any(row.cells)
    return kept


def filled_down(cells: Iterable[str]) -> Iterator[str]:
    """Each cell or, if it is empty, the last that was not: as in a merged cell."""
    return accumulate(cells, lambda above, cell: cell or above)
