"""The numbers in each column of one sample's rows."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, repeat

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


@dataclass
class Numbers:
    """The numbers, with the % or unit that is written after each or beside it."""

    part: Table
    column: Column
    values: Array
    """NaN where a word stands for the saturated point."""
    suffixes: tuple[str, ...]

    def note(self, text: str) -> None:
        """Add a note to its sample's."""
        self.part.notes.append(text)

    def refuse(self, where: np.ndarray, reason: str) -> None:
        """Raise an error about the first of the values marked, if there is one."""
        if where.any():
            first = int(where.argmax())
            line = self.part.rows[first].line
            raise InputError(f"line {line}: {self.values[first]:g} in {self.column.name} {reason}")


def numbers_in(part: Table, *slots: str) -> list[Numbers]:
    """The columns in these slots. One whose decimal mark is unclear follows the others."""
    shown = {slot: numbers.decimal_marks(part.cells(slot)) for slot in slots}
    usual = set().union(*shown.values()) or part.habits.marks
    if not usual and part.grid.separator in (",", " "):
        usual = {"."}
    return [_column(part, slot, shown[slot] or usual) for slot in slots]


def stated(rows: Iterable[Row], kind: str) -> set[float]:
    """The values that lines such as "Gs = 2.65" give after a word of this kind."""
    lines = (re.sub(r"[(\[].*?[)\]]", "", " ".join(row.cells)) for row in rows)
    pairs = chain.from_iterable(map(_STATEMENT.findall, lines))
    values = (value for name, value in pairs if is_a(kind, name.split(",")[-1]))
    return {float(value.replace(",", ".")) for value in values}


def _column(part: Table, slot: str, marks: set[str]) -> Numbers:
    if decimal := part.options.decimal:
        marks = {decimal}
    cells = part.cells(slot)
    lines = part.lines
    values, suffixes = zip(*map(numbers.parse, cells, repeat(marks), lines), strict=True)
    for cell, line, value in zip(cells, lines, values, strict=True):
        grouped = abs(value) >= 1000 and not marks & set(cell) and numbers.is_ambiguous(cell)
        if grouped and not decimal:
            part.notes.append(
                f"line {line}: read {quoted(cell)} as {value:g}, since the decimal mark "
                f"is assumed to be {min(marks)!r}, as elsewhere; --decimal says otherwise"
            )
            break
    if f"{slot} unit" in part.columns:
        pairs = zip(suffixes, part.cells(f"{slot} unit"), strict=True)
        suffixes = tuple(own or beside for own, beside in pairs)
    return Numbers(part, part.columns[slot], np.array(values), suffixes)
