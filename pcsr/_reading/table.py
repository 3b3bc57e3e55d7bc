"""A table in a grid: its headings, its rows, and what each column holds."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from pcsr._reading.grid import Grid, Row
from pcsr._reading.headings import Heading, understand
from pcsr._reading.messages import quoted


@dataclass
class Blocks:
    """Where a blank line, comment, title or heading interrupts the numbers."""

    starts: list[int] = field(default_factory=list)
    """The line on which the numbers go on."""
    leads: list[list[Row]] = field(default_factory=list)
    """The few rows of text above each start, which may name what follows."""

    def of(self, line: int) -> int:
        """The block that a line is in."""
        return max(bisect_right(self.starts, line) - 1, 0)


@dataclass(eq=False)
class Table:
    """One column of water or conductivity, and what goes with it. Columns count from 0."""

    grid: Grid
    header: Row | None
    headings: list[str]
    """With any unit from a second row. Empty where the file has none."""
    rows: list[Row]
    above: list[Row] = field(default_factory=list)
    blocks: Blocks = field(default_factory=Blocks)
    columns: dict[str, int] = field(default_factory=dict)
    """By role: suction, water, conductivity, weight, void ratio, suction unit and so on."""
    keys: list[int] | None = None
    """The columns that name the samples, unless they are yet to be found."""
    others: frozenset[int] = frozenset()
    """Columns that hold the measurements of other samples."""
    label: str = ""
    """The name of its sample, in a layout that gives each sample a column or a row."""
    meaning: str = ""
    """What says how the water is measured, if its own heading does not."""
    notes: list[str] = field(default_factory=list)

    @property
    def roles(self) -> list[str]:
        """The role of each heading."""
        return list(map(self.role, range(len(self.headings))))

    @property
    def is_retention(self) -> bool:
        """Whether it has a water content for each suction."""
        return "suction" in self.columns and "water" in self.columns

    @cached_property
    def measured(self) -> list[int]:
        """The columns of suction, water and conductivity that it has, once they are settled."""
        roles = ("suction", "water", "conductivity")
        return [self.columns[role] for role in roles if role in self.columns]

    def heading(self, column: int) -> str:
        """A column's heading, if it has one."""
        return self.headings[column] if column < len(self.headings) else ""

    def understood(self, column: int) -> Heading:
        """What a column's heading says. Among samples called A, B, C, ..., K is no conductivity."""
        heading = self.heading(column)
        if column == self.columns.get("water") and self.meaning:
            return understand(self.meaning)
        if len(heading) == 1 and ord(heading) > 2:
            before = [chr(ord(heading) - 2), chr(ord(heading) - 1)]
            if self.headings[max(column - 2, 0) : column] == before:
                return Heading()
        return understand(heading)

    def role(self, column: int) -> str:
        """What a column holds, going by its heading alone."""
        return self.understood(column).role

    def with_role(self, role: str, columns: Iterable[int]) -> list[int]:
        """Those of the columns whose headings give them this role."""
        return [column for column in columns if self.role(column) == role]

    def name(self, column: int) -> str:
        """A column as messages call it."""
        heading = self.heading(column)
        return f"column {quoted(heading) if heading else column + 1}"
