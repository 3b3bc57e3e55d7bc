"""A file's layout: the role of each column and block. Values are read from it alone."""

import re
from functools import cached_property
from typing import Annotated, Any

from msgspec import Meta, Struct

from pcsr._errors import InputError
from pcsr._soil.sample import check_measure
from pcsr_lab.reading import numbers, units
from pcsr_lab.reading.grid import Row
from pcsr_lab.reading.headings import Heading, as_unit, understand
from pcsr_lab.reading.messages import quoted

UNUSED = "not used"
CONVERTIBLE = {
    "mercury pressure": "suction",
    "pore diameter": "suction",
    "pore radius": "suction",
    "mercury": "water",
}
"""Roles whose values become those of another."""
AUXILIARY_ROLES = ("weight", "void ratio", "specific gravity")
"""Of columns that say more about each point."""
UNIT_ROLES = ("suction unit", "conductivity unit", "water unit")
"""Of columns that give the unit of the number in each row."""
ROLES = (
    *("suction", "water", "conductivity", "sample", "branch"),
    *CONVERTIBLE,
    *AUXILIARY_ROLES,
    *UNIT_ROLES,
    UNUSED,
)
BLOCK_ROLES = ("points", "drying", "wetting", UNUSED)


class _Saved(Struct, dict=True, eq=False, forbid_unknown_fields=True, omit_defaults=True):
    """A part of a layout, which a user may edit. Only the annotated fields are saved."""


class Column(_Saved):
    """What a column holds. An empty unit or quantity is left to its cells and values."""

    number: int = 0
    """Its place in the table, counted from 1."""
    heading: str = ""
    role: str = ""
    unit: str = ""
    quantity: str = ""
    logarithm: float | None = None
    """The base, if it holds logarithms."""
    at: str = ""
    """The suction of the whole column, in a table with a sample in each row."""
    sample: str = ""
    """The name of its sample, in a table with one in each column."""
    reason: str = ""
    """Why it has its role."""

    def __post_init__(self) -> None:
        _check_role(self.role or UNUSED, ROLES)
        self.at = re.sub(r"(?i)^pf *(.+)", r"\1 pF", self.at)
        check_measure(self.quantity or "saturation")
        if self.logarithm and not 1 < self.logarithm <= 10:
            raise InputError(f"a logarithm's base is above 1 and up to 10, not {self.logarithm}")
        if self.unit and self.role != UNUSED:
            spelling = self.unit
            self.unit = self.known_unit(spelling)
            if not self.unit:
                raise InputError(
                    f"{quoted(spelling)} is no unit of {self.role or 'a column with no role'}"
                )

    def known_unit(self, text: str) -> str:
        """The unit that a text spells, if it suits the column's role; otherwise empty."""
        if self.slot == "water":
            return text if text in units.WATER_UNITS else as_unit(text).water_unit
        if self.slot == "conductivity":
            return text if text == "relative" else units.speed(text) or ""
        if self.slot == "suction":
            unit = units.recognise(text, sizes=True)
            suitable = units.MICRONS_PER if self.role.startswith("pore") else units.SUCTION_UNITS
            return unit if unit in suitable else ""
        return ""

    def take_role(self, role: str, reason: str) -> None:
        """Give it a role, and any unit, quantity or logarithm in its heading that it lacks."""
        meaning = self.meaning
        self.role = role
        self.reason = reason
        if self.slot == "water":
            self.unit = self.unit or self.known_unit(meaning.water_unit)
            self.quantity = self.quantity or meaning.quantity
        elif self.slot in ("suction", "conductivity"):
            self.unit = self.unit or self.known_unit(meaning.unit)
            if self.logarithm is None:
                self.logarithm = meaning.logarithm

    @cached_property
    def meaning(self) -> Heading:
        """What its heading says. The reader replaces that where it knows better."""
        return understand(self.heading)

    @property
    def slot(self) -> str:
        """Its role once its values are converted: "suction" for a pore radius, say."""
        return CONVERTIBLE.get(self.role, self.role)

    @property
    def name(self) -> str:
        """What messages call it: by its heading, or else by its number."""
        return f"column {quoted(self.heading) if self.heading else self.number}"

    def cell(self, row: Row) -> str:
        """Its text in a row."""
        return row.cell(self.number - 1)

    def cells(self, rows: list[Row]) -> list[str]:
        """Its text in each of the rows."""
        return list(map(self.cell, rows))

    def count_numbers(self, rows: list[Row]) -> int:
        """How many numbers it has in the rows."""
        return numbers.count(map(self.cell, rows))


class Block(_Saved):
    """A run of rows, from its first line to its last."""

    lines: tuple[int, int]
    role: str
    sample: str = ""
    reason: str = ""

    def __post_init__(self) -> None:
        _check_role(self.role, BLOCK_ROLES)


class TableLayout(_Saved, kw_only=True):
    """The columns under one row of headings, which is on ``line`` if there is one."""

    sheet: str = ""
    line: int | None = None
    columns: list[Column]
    blocks: list[Block] = []

    @property
    def marked_blocks(self) -> list[Block]:
        """The blocks that are named or left out."""
        return [block for block in self.blocks if block.role != "points" or block.sample]

    @property
    def is_retention(self) -> bool:
        """Whether it has water, and suctions for it."""
        slots = {column.slot for column in self.columns}
        has_suctions = "suction" in slots or any(column.at for column in self.columns)
        return "water" in slots and has_suctions


class Layout(_Saved, kw_only=True):
    """A whole file's tables.

    ``options`` are those of ``pcsr.read``. ``not_used`` names what lies outside the tables.
    """

    format_version: int = 1
    not_used: list[str] = []
    options: dict[str, Any] = {}
    table: Annotated[list[TableLayout], Meta(min_length=1)]


def _check_role(role: str, known: tuple[str, ...]) -> None:
    if role not in known:
        raise InputError(f"unknown role {quoted(role)}; use one of {', '.join(known)}")
