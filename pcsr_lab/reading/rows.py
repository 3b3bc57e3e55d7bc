"""Which of a sample's rows are points."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import compress

import numpy as np

from pcsr._errors import InputError
from pcsr_lab.reading import numbers
from pcsr_lab.reading.grid import Row
from pcsr_lab.reading.headings import NAMING, is_a, role_of
from pcsr_lab.reading.limits import SNIFFED_LINES
from pcsr_lab.reading.messages import named_lines, quoted, skipped
from pcsr_lab.reading.options import Options
from pcsr_lab.reading.table import Table

_CUT = {",": r"\d+|\d{3}\.\d*", " ": r"\d{3}(?:[.,]\d*)?"}
"""What the rest of a number looks like, when this separator has cut it in two."""


def points(table: Table, *roles: str) -> Table:
    """The rows with a number in both columns. A gap is skipped and noted; a typo is an error."""
    columns = [table.columns[role] for role in roles]
    weight = table.columns.get("weight")
    # A row that gives only the table's other measure is no gap.
    other = [c for r in ("water", "conductivity") if (c := table.columns.get(r)) not in columns]
    separator = table.grid.separator
    usual_cells, usual_numbers = _usual_shape(table.rows) if separator else (0, 0)
    width = len(table.headings) or usual_cells
    kept: list[Row] = []
    left: dict[str, list[int]] = defaultdict(list)
    codes = [_codes(table, role) for role in roles]
    for row in table.rows:
        cells = [column.cell(row) for column in columns]
        valid = [numbers.is_number(cell) for cell in cells]
        worded = not valid[0] and roles[0] == "suction" and is_a("saturated point", cells[0])
        valid[0] = valid[0] or worded
        if row.comment:
            if all(valid):
                left["commented out"].append(row.line)
        elif coded := [cell for cell, own in zip(cells, codes, strict=True) if cell in own]:
            left[f"{coded[0]} stands for a missing value"].append(row.line)
        elif weight and numbers.rough(weight.cell(row)) == 0:
            left["its weight is 0"].append(row.line)
        elif not all(valid):
            if _is_title(table, row):
                continue
            if any(valid) and _is_mistyped(cell := cells[valid.index(False)]):
                raise InputError(f"line {row.line}: {quoted(cell)} is not a finite number")
            elsewhere = table.shared or any(c and c.cell(row) for c in other)
            if cells[1] or not elsewhere:
                left[f"no number for the {roles[0]} or the {roles[1]}"].append(row.line)
        elif (
            separator == " "
            and len(row.cells) < min(usual_cells, width)
            and numbers.count(row.cells) + worded < usual_numbers
        ):
            left["a cell is missing, and spaces do not show which"].append(row.line)
        elif table.grid.export and roles[1] == "water" and cells[1].startswith("-"):
            left["a negative water content"].append(row.line)  # From an instrument's own sums.
        else:
            kept.append(row)
    while kept and any(is_a("statistic", c) for c in set(kept[-1].cells) - set(kept[0].cells)):
        left["a total or other statistic"].insert(0, kept.pop().line)
    notes = table.notes.copy()
    for reason, lines in left.items():
        notes += skipped(lines, reason)
    if separator:
        notes += _extra_cells(kept, separator, width, table.options)
    return replace(table, rows=kept, notes=notes)


def _codes(table: Table, role: str) -> set[str]:
    """The numbers that stand for gaps. One such as -999 may be a suction, if it is in its place."""
    cells = table.cells(role)
    values = list(map(numbers.signed, cells))
    codes = numbers.WATER_CODES if role == "water" else numbers.CODES
    coded = [value in codes for value in values]
    if role == "suction" and any(coded):
        signs = np.sign(values)
        steps = np.diff(values, prepend=np.nan, append=np.nan)
        jumps = steps[:-1] * steps[1:] < -np.square(values) / 4
        coded &= jumps | (signs != np.sign(np.nansum(signs)))
    return set(compress(cells, coded))


def _is_title(table: Table, row: Row) -> bool:
    """Whether the row is text that stands over one of several blocks, such as "Core 2"."""
    leads = table.breaks.leads
    index = table.breaks.of(row.line)
    return (
        len(leads) > 1
        and any(row in lead for lead in leads[index : index + 2])
        and (not all(c.cell(row) for c in table.columns.values()) or role_of(row.cell(0)) in NAMING)
    )


def _usual_shape(rows: list[Row]) -> tuple[int, int]:
    """The commonest count of cells, and of numbers among them."""
    shapes = Counter((len(row.cells), numbers.count(row.cells)) for row in rows[:SNIFFED_LINES])
    return max(shapes, key=lambda shape: (shape[1] >= 2, shapes[shape]), default=(2, 2))


def _is_mistyped(cell: str) -> bool:
    """As opposed to a word or sign for a missing value, or a spreadsheet's #DIV/0!."""
    return not cell.startswith(("#", "DIV/")) and bool(
        re.search(r"\d|∞|^[-+]?inf(?:inity)?$", cell, re.IGNORECASE)
    )


def _extra_cells(rows: list[Row], separator: str, width: int, options: Options) -> list[str]:
    """Numbers beyond the last column are passed over, unless they show that the columns moved."""
    beyond = slice(width, None if separator == "," else width + 1)
    long = [row for row in rows if numbers.count(row.cells[beyond])]
    if not long:
        return []
    named = options.suction_column is not None and options.water_column is not None
    for row in long:
        cut = separator in _CUT and any(
            re.fullmatch(r"[-+]?\d+", before) and re.fullmatch(_CUT[separator], after)
            for before, after in zip(row.cells[:width], row.cells[1:], strict=False)
        )
        if cut or (len(long) == len(rows) and not named):
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells where the table has {width} columns; "
                "give every column a heading, and put quotes round any cell that holds the "
                f"separator {separator!r}"
            )
    return [f"passed over the extra cells on {named_lines([row.line for row in long])}"]
