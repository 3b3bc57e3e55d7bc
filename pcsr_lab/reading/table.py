"""A table in a grid: its headings, its rows, and its part of the layout."""

from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property

from pcsr_lab.reading import numbers
from pcsr_lab.reading.grid import Grid, Row
from pcsr_lab.reading.layout import Block, Column
from pcsr_lab.reading.limits import SNIFFED_LINES
from pcsr_lab.reading.options import Options


def is_data(row: Row) -> bool:
    """Whether a row has two numbers, and is no comment."""
    return not row.comment and numbers.has_two(row.cells)


@dataclass
class Breaks:
    """Where a blank line, comment, title or heading interrupts the numbers."""

    starts: list[int] = field(default_factory=list)
    """The line on which the numbers go on."""
    leads: list[list[Row]] = field(default_factory=list)
    """The few rows of text above each start, which may name what follows."""

    def of(self, line: int) -> int:
        """The block that a line is in."""
        return max(bisect_right(self.starts, line) - 1, 0)

    def lead(self, line: int) -> list[Row]:
        """The rows of text above its block."""
        return self.leads[self.of(line)] if self.leads else []


@dataclass
class Habits:
    """What all the samples of a table show about how it is written."""

    marks: set[str] = field(default_factory=set)
    """The decimal marks in use."""
    tops: list[float] = field(default_factory=list)
    """Each sample's wettest value, as written."""

    @cached_property
    def highest(self) -> float:
        """The wettest value of all."""
        return max(self.tops, default=0.0)

    @cached_property
    def reach_one(self) -> bool:
        """Whether most samples come near 1 or 100%, as degrees of saturation do."""
        return 2 * sum(top >= 90 or 0.9 <= top <= 1.5 for top in self.tops) > len(self.tops)


@dataclass(eq=False)
class Table:
    """The rows under one row of headings, and all that it takes to read them.

    A *series* is a copy for one curve's columns, and a *part* is a copy of that for one sample.
    """

    grid: Grid
    options: Options
    header: Row | None
    headings: list[str]
    """With any unit from a second row. Empty where the file has none."""
    rows: list[Row]
    above: list[Row]
    breaks: Breaks
    habits: Habits = field(default_factory=Habits)
    record: list[Column] = field(default_factory=list)
    """Every column."""
    asked_keys: list[Column] = field(default_factory=list)
    """The columns of names that a user gave, in their order."""
    marked: list[Block] = field(default_factory=list)
    """The blocks that a user has named or left out."""
    doubt: str = ""
    """Why its columns could not be settled."""
    series: "list[Table]" = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    columns: dict[str, Column] = field(default_factory=dict)
    """Those of a series, by their slots."""
    panel: list[Column] = field(default_factory=list)
    """All the columns that stand with those of a series."""
    label: str = ""
    """The name of a series' sample, in a table that gives each sample a column or a row."""
    shared: bool = False
    """Whether other samples have columns in the same rows."""

    @cached_property
    def data(self) -> list[Row]:
        """The rows of numbers that the layout is judged from."""
        return list(filter(is_data, self.rows[:SNIFFED_LINES]))

    @property
    def line(self) -> int | None:
        """That of its headings, if it has any."""
        return self.header and self.header.line

    @property
    def lines(self) -> list[int]:
        """Those of its rows."""
        return [row.line for row in self.rows]

    @property
    def keys(self) -> list[Column]:
        """The columns that name the samples."""
        return self.asked_keys or self.having("sample")

    def parted(self, left: Column, right: Column) -> bool:
        """Whether an empty column lies between these two."""
        between = self.record[left.number : right.number - 1]
        return any(not (column.heading or any(column.cells(self.data))) for column in between)

    def cells(self, slot: str) -> list[str]:
        """The text in one of a series' columns."""
        return self.columns[slot].cells(self.rows)

    def having(self, role: str) -> list[Column]:
        """The columns with this role."""
        return [column for column in self.record if column.role == role]

    @property
    def free(self) -> list[Column]:
        """The columns that have no role yet."""
        return self.having("")

    @property
    def is_wide(self) -> bool:
        """Whether each row is a sample, so that its columns of water have their own suctions."""
        return any(column.at and column.slot == "water" for column in self.record)

    @property
    def is_retention(self) -> bool:
        """Whether a series has a water content for each suction."""
        return "suction" in self.columns and "water" in self.columns

    @cached_property
    def measured(self) -> list[Column]:
        """The columns of suction, water and conductivity that a series has."""
        slots = ("suction", "water", "conductivity")
        return [self.columns[slot] for slot in slots if slot in self.columns]

    def mark(self, line: int) -> Block:
        """What the user says of a line."""
        return next((b for b in self.marked if b.lines[0] <= line <= b.lines[1]), _PLAIN)


_PLAIN = Block((0, 0), "points")
