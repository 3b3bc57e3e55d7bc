"""The numbers in each column of one sample's rows."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from pcsr._errors import InputError
from pcsr._types import Array
from pcsr_lab.reading import numbers
from pcsr_lab.reading.grid import Row
from pcsr_lab.reading.headings import is_a
from pcsr_lab.reading.layout import Column
from pcsr_lab.reading.messages import quoted
from pcsr_lab.reading.table import Table

_STATEMENT = re.compile(r"([^\d=:;]{0,80}[^\d=:;, ])[=:;, ]+(\d+(?:[.,]\d+)?)")
"""A name and a number, as in "Gs = 2.65"."""


@dataclass
class ColumnValues:
    """The numbers of one column, in one sample's rows."""

    part: Table
    column: Column
    values: Array
    """NaN where a word stands for the saturated point."""
    suffixes: tuple[str, ...]
    """The % or unit that is written after each number, or in a column beside it."""

    def note(self, text: str) -> None:
        """Add a note to those of the sample."""
        self.part.notes.append(text)

    def refuse(self, faulty: np.ndarray, reason: str) -> None:
        """Raise an error about the first value that is marked as faulty, if there is one."""
        if faulty.any():
            first = int(faulty.argmax())
            line = self.part.rows[first].line
            raise InputError(f"line {line}: {self.values[first]:g} in {self.column.name} {reason}")


def numbers_in(part: Table, *slots: str) -> list[ColumnValues]:
    """The columns in these slots. One whose decimal mark is unclear follows the others."""
    marks = {slot: numbers.decimal_marks(part.cells(slot)) for slot in slots}
    usual_marks = set().union(*marks.values()) or part.habits.decimal_marks
    if not usual_marks and part.grid.separator in (",", " "):
        usual_marks = {"."}
    return [_parsed(part, slot, marks[slot] or usual_marks) for slot in slots]


def stated_values(rows: Iterable[Row], kind: str) -> set[float]:
    """The values that lines such as "Gs = 2.65" give after a word of this kind."""
    values = set()
    for row in rows:
        without_brackets = re.sub(r"[(\[].*?[)\]]", "", " ".join(row.cells))
        for name, value in _STATEMENT.findall(without_brackets):
            if is_a(kind, name.split(",")[-1]):
                values.add(float(value.replace(",", ".")))
    return values


def _parsed(part: Table, slot: str, marks: set[str]) -> ColumnValues:
    asked_mark = part.options.decimal
    if asked_mark:
        marks = {asked_mark}
    cells = part.cells(slot)
    lines = part.lines
    values, suffixes = zip(*map(numbers.parse, cells, repeat(marks), lines), strict=True)
    for cell, line, value in zip(cells, lines, values, strict=True):
        read_as_thousands = (
            abs(value) >= 1000 and marks.isdisjoint(cell) and numbers.is_ambiguous(cell)
        )
        if read_as_thousands and not asked_mark:
            part.notes.append(
                f"line {line}: read {quoted(cell)} as {value:g}, since the decimal mark "
                f"is assumed to be {min(marks)!r}, as elsewhere; --decimal says otherwise"
            )
            break
    if f"{slot} unit" in part.columns:
        pairs = zip(suffixes, part.cells(f"{slot} unit"), strict=True)
        suffixes = tuple(suffix or unit_beside for suffix, unit_beside in pairs)
    return ColumnValues(part, part.columns[slot], np.array(values), suffixes)
