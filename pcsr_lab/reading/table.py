"""A table in a grid: its headings, its rows, and its part of the layout."""

from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property

from pcsr._types import Array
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
    """Where a blank line, comment, title or heading cuts the rows of numbers into blocks."""

    starts: list[int] = field(default_factory=list)
    """The first line of each block."""
    texts_above: list[list[Row]] = field(default_factory=list)
    """The few rows of text above each block, which may name it."""

    def block_of(self, line: int) -> int:
        """The index of the block that a line is in."""
        return max(bisect_right(self.starts, line) - 1, 0)

    def text_above(self, line: int) -> list[Row]:
        """The rows of text above the block that a line is in."""
        return self.texts_above[self.block_of(line)] if self.texts_above else []


@dataclass
class Habits:
    """What all the samples of a table show about how it is written."""

    decimal_marks: set[str] = field(default_factory=set)
    wettest_values: list[float] = field(default_factory=list)
    """One for each sample, as it is written: in percent, say."""

    @cached_property
    def highest(self) -> float:
        """The wettest value of all."""
        return max(self.wettest_values, default=0.0)

    @cached_property
    def reach_one(self) -> bool:
        """Whether most samples come near 1 or 100%, as degrees of saturation do."""
        near_one = sum(value >= 90 or 0.9 <= value <= 1.5 for value in self.wettest_values)
        return near_one > len(self.wettest_values) / 2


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
    """The titles and other text before its headings."""
    breaks: Breaks
    habits: Habits = field(default_factory=Habits)
    all_columns: list[Column] = field(default_factory=list)
    asked_name_columns: list[Column] = field(default_factory=list)
    """The columns of names that a user gave, in their order."""
    marked_blocks: list[Block] = field(default_factory=list)
    """The blocks that a user has named or left out."""
    fault: str = ""
    """Why its columns could not be settled."""
    series: "list[Table]" = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    columns: dict[str, Column] = field(default_factory=dict)
    """The columns of a series, by their slots: "suction", "water" and so on."""
    panel: list[Column] = field(default_factory=list)
    """All the columns that stand with those of a series."""
    label: str = ""
    """The name of a series' sample, in a table that gives each sample a column or a row."""
    shares_rows: bool = False
    """Whether other samples have columns in the same rows."""

    @cached_property
    def data_rows(self) -> list[Row]:
        """The rows of numbers that the layout is judged from."""
        return list(filter(is_data, self.rows[:SNIFFED_LINES]))

    @property
    def line(self) -> int | None:
        """The line of its headings, if it has any."""
        return self.header.line if self.header else None

    @property
    def lines(self) -> list[int]:
        """The line of each of its rows."""
        return [row.line for row in self.rows]

    @property
    def name_columns(self) -> list[Column]:
        """The columns that name the samples."""
        return self.asked_name_columns or self.with_role("sample")

    def has_gap_between(self, left: Column, right: Column) -> bool:
        """Whether an empty column lies between these two."""
        between = self.all_columns[left.number : right.number - 1]
        return not all(column.heading or any(column.cells(self.data_rows)) for column in between)

    def cells(self, slot: str) -> list[str]:
        """The text in one of a series' columns."""
        return self.columns[slot].cells(self.rows)

    def magnitudes(self, column: Column) -> Array:
        """A column's values in the ``data_rows``, without signs or units, and with NaN for gaps."""
        return numbers.magnitudes(column.cells(self.data_rows))

    def with_role(self, role: str) -> list[Column]:
        """The columns that have been given this role."""
        return [column for column in self.all_columns if column.role == role]

    @property
    def unassigned(self) -> list[Column]:
        """The columns that have no role yet."""
        return self.with_role("")

    @property
    def is_wide(self) -> bool:
        """Whether each row is a sample, so that its columns of water have their own suctions."""
        return any(column.at and column.slot == "water" for column in self.all_columns)

    @property
    def is_retention(self) -> bool:
        """Whether a series has a water content for each suction."""
        return "suction" in self.columns and "water" in self.columns

    @cached_property
    def measure_columns(self) -> list[Column]:
        """The columns of suction, water and conductivity that a series has, in that order."""
        slots = ("suction", "water", "conductivity")
        return [self.columns[slot] for slot in slots if slot in self.columns]

    def block_at(self, line: int) -> Block:
        """The block in which a user has marked a line, or else one of plain points."""
        for block in self.marked_blocks:
            first, last = block.lines
            if first <= line <= last:
                return block
        return _UNMARKED


_UNMARKED = Block((0, 0), "points")
