"""The record of a file's layout, from which alone its values are read. A user may edit it."""

import re
from functools import cached_property
from typing import Annotated, Any

from msgspec import Meta, Struct

from pcsr._errors import InputError
from pcsr._soil.sample import check_measure
from pcsr_lab.reading import numbers, units
from pcsr_lab.reading.grid import Row
from pcsr_lab.reading.headings import Heading, understand
from pcsr_lab.reading.messages import quoted

UNUSED = "not used"
CONVERTIBLE = {
    "mercury pressure": "suction",
    "pore diameter": "suction",
    "pore radius": "suction",
    "mercury": "water",
}
"""Roles whose values become those of another."""
COMPANIONS = ("weight", "void ratio", "specific gravity")
UNITS_BESIDE = ("suction unit", "conductivity unit", "water unit")
ROLES = (
    *("suction", "water", "conductivity", "sample", "branch"),
    *CONVERTIBLE,
    *COMPANIONS,
    *UNITS_BESIDE,
    UNUSED,
)
BLOCK_ROLES = ("points", "drying", "wetting", UNUSED)


class _Entry(Struct, dict=True, eq=False, forbid_unknown_fields=True, omit_defaults=True):
    """Only the annotated fields are saved."""


class Column(_Entry):
    """What a column holds. An empty unit or quantity is left to its cells and values."""

    number: int = 0
    heading: str = ""
    role: str = ""
    unit: str = ""
    quantity: str = ""
    logarithm: float | None = None
    at: str = ""
    """The suction of the whole column, in a table with a sample in each row."""
    sample: str = ""
    """The name of its sample, in a table with one in each column."""
    reason: str = ""

    def __post_init__(self) -> None:
        _check_role(self.role or UNUSED, ROLES)
        self.at = re.sub(r"(?i)^pf *(.+)", r"\1 pF", self.at)
        check_measure(self.quantity or "saturation")
        if self.logarithm and not 1 < self.logarithm <= 10:
            raise InputError(f"a logarithm's base is above 1 and up to 10, not {self.logarithm}")
        if self.unit and self.role != UNUSED:
            given = self.unit
            self.unit = self.known_unit(given)
            if not self.unit:
                raise InputError(
                    f"{quoted(given)} is no unit of {self.role or 'a column with no role'}"
                )

    def known_unit(self, text: str) -> str:
        """The unit that a text spells, if it suits the column's role."""
        if self.slot == "water":
            return text if text in units.WHOLES else understand(f"({text})").whole
        if self.slot == "conductivity":
            return text if text == "relative" else units.speed(text) or ""
        unit = units.recognise(text, sizes=True)
        suitable = units.MICRONS if self.role.startswith("pore") else units.NAMES
        return unit if self.slot == "suction" and unit in suitable else ""

    def take(self, role: str, reason: str) -> None:
        """Give it a role, and whatever its heading says that it does not have yet."""
        said = self.said
        self.role = role
        self.reason = reason
        self.unit = self.unit or self.known_unit(said.whole if self.slot == "water" else said.unit)
        if self.slot == "water":
            self.quantity = self.quantity or said.quantity
        elif self.logarithm is None and self.slot in ("suction", "conductivity"):
            self.logarithm = said.logarithm

    @cached_property
    def said(self) -> Heading:
        """What its heading says."""
        return understand(self.heading)

    @property
    def slot(self) -> str:
        """Its role, once its values are converted."""
        return CONVERTIBLE.get(self.role, self.role)

    @property
    def name(self) -> str:
        """As messages call it."""
        return f"column {quoted(self.heading) if self.heading else self.number}"

    def cell(self, row: Row) -> str:
        """Its text in a row."""
        return row.cell(self.number - 1)

    def cells(self, rows: list[Row]) -> list[str]:
        """Its text in each of the rows."""
        return list(map(self.cell, rows))

    def count(self, rows: list[Row]) -> int:
        """How many numbers it has in the rows."""
        return numbers.count(map(self.cell, rows))


class Block(_Entry):
    """A run of rows, from its first line to its last."""

    lines: tuple[int, int]
    role: str
    sample: str = ""
    reason: str = ""

    def __post_init__(self) -> None:
        _check_role(self.role, BLOCK_ROLES)


class TableLayout(_Entry, kw_only=True):
    """The columns under one row of headings, which is on ``line`` if there is one."""

    sheet: str = ""
    line: int | None = None
    columns: list[Column]
    blocks: list[Block] = []

    @property
    def marked(self) -> list[Block]:
        """The blocks that are named or left out."""
        return [block for block in self.blocks if block.role != "points" or block.sample]

    @property
    def is_retention(self) -> bool:
        """Whether it has water, and suctions for it."""
        slots = {column.slot for column in self.columns}
        return "water" in slots and ("suction" in slots or any(c.at for c in self.columns))


class Layout(_Entry, kw_only=True):
    """``options`` are those of ``pcsr.read``. ``not_used`` names what lies outside the tables."""

    format_version: int = 1
    not_used: list[str] = []
    options: dict[str, Any] = {}
    table: Annotated[list[TableLayout], Meta(min_length=1)]


def _check_role(role: str, known: tuple[str, ...]) -> None:
    if role not in known:
        raise InputError(f"unknown role {quoted(role)}; use one of {', '.join(known)}")
