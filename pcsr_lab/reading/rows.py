"""Which of a sample's rows are points."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import compress, pairwise

import numpy as np

from pcsr._errors import InputError
from pcsr_lab.reading import numbers
from pcsr_lab.reading.grid import Row
from pcsr_lab.reading.headings import NAMING_ROLES, is_a, role_of
from pcsr_lab.reading.limits import SNIFFED_LINES
from pcsr_lab.reading.messages import named_lines, quoted, skipped
from pcsr_lab.reading.options import Options
from pcsr_lab.reading.table import Table

_CUT_OFF = {",": r"\d+|\d{3}\.\d*", " ": r"\d{3}(?:[.,]\d*)?"}
"""What the rest of a number looks like, when this separator has cut it in two."""


def only_points(table: Table, against: str, measure: str) -> Table:
    """The table with just those rows that have a number in the columns of both slots.

    A gap is skipped and noted; a typo is an error.
    """
    columns = [table.columns[against], table.columns[measure]]
    gap_cells = [_gap_cells(table, against), _gap_cells(table, measure)]
    weight = table.columns.get("weight")
    other_slots = {"water", "conductivity"} - {against, measure}
    other_columns = [column for slot, column in table.columns.items() if slot in other_slots]
    separator = table.grid.separator
    usual_cells, usual_numbers = _usual_shape(table.rows) if separator else (0, 0)
    width = len(table.headings) or usual_cells
    kept: list[Row] = []
    skipped_lines: dict[str, list[int]] = defaultdict(list)  # By the reason.
    for row in table.rows:
        cells = [column.cell(row) for column in columns]
        valid = [numbers.is_number(cell) for cell in cells]
        says_saturated = not valid[0] and against == "suction" and is_a("saturated point", cells[0])
        valid[0] = valid[0] or says_saturated
        if row.comment:
            if all(valid):
                skipped_lines["commented out"].append(row.line)
        elif cells[0] in gap_cells[0] or cells[1] in gap_cells[1]:
            code = cells[0] if cells[0] in gap_cells[0] else cells[1]
            skipped_lines[f"{code} stands for a missing value"].append(row.line)
        elif weight and numbers.magnitude(weight.cell(row)) == 0:
            skipped_lines["its weight is 0"].append(row.line)
        elif not all(valid):
            if _is_title(table, row):
                continue
            invalid_cell = cells[valid.index(False)]
            if any(valid) and _is_mistyped(invalid_cell):
                raise InputError(f"line {row.line}: {quoted(invalid_cell)} is not a finite number")
            # A row that is there for another sample, or for the table's other measure, is no gap.
            has_other_use = table.shares_rows or any(column.cell(row) for column in other_columns)
            if cells[1] or not has_other_use:
                skipped_lines[f"no number for the {against} or the {measure}"].append(row.line)
        elif (
            separator == " "
            and len(row.cells) < min(usual_cells, width)
            and numbers.count(row.cells) + int(says_saturated) < usual_numbers
        ):
            skipped_lines["a cell is missing, and spaces do not show which"].append(row.line)
        elif table.grid.export and measure == "water" and cells[1].startswith("-"):
            # It comes from an instrument's own sums.
            skipped_lines["a negative water content"].append(row.line)
        else:
            kept.append(row)
    while kept and _is_statistic(kept[-1], first_row=kept[0]):
        skipped_lines["a total or other statistic"].insert(0, kept.pop().line)
    notes = table.notes.copy()
    for reason, lines in skipped_lines.items():
        notes += skipped(lines, reason)
    if separator:
        notes += _extra_cells(kept, separator, width, table.options)
    return replace(table, rows=kept, notes=notes)


def _is_statistic(row: Row, first_row: Row) -> bool:
    """Whether a row has a word such as "mean" that the first row lacks."""
    return any(is_a("statistic", cell) for cell in set(row.cells) - set(first_row.cells))


def _gap_cells(table: Table, slot: str) -> set[str]:
    """The cells whose numbers stand for gaps.

    One such as -999 is a true suction if it has the others' sign and is no spike among them.
    """
    cells = table.cells(slot)
    values = list(map(numbers.signed_value, cells))
    codes = numbers.WATER_GAP_CODES if slot == "water" else numbers.GAP_CODES
    is_gap = [value in codes for value in values]
    if slot == "suction" and any(is_gap):
        signs = np.sign(values)
        usual_sign = np.sign(np.nansum(signs))
        steps = np.diff(values, prepend=np.nan, append=np.nan)
        # The steps to a spike and from it are opposite, and about half its size or more.
        is_spike = steps[:-1] * steps[1:] < -np.square(values) / 4
        is_gap &= is_spike | (signs != usual_sign)
    return set(compress(cells, is_gap))


def _is_title(table: Table, row: Row) -> bool:
    """Whether the row is text that stands over one of several blocks, such as "Core 2"."""
    texts_above = table.breaks.texts_above
    block = table.breaks.block_of(row.line)
    if len(texts_above) < 2 or not any(row in text for text in texts_above[block : block + 2]):
        return False
    fills_columns = all(column.cell(row) for column in table.columns.values())
    return not fills_columns or role_of(row.cell(0)) in NAMING_ROLES


def _usual_shape(rows: list[Row]) -> tuple[int, int]:
    """The commonest count of cells, and of numbers among them. Rows of data come before others."""
    shapes = Counter((len(row.cells), numbers.count(row.cells)) for row in rows[:SNIFFED_LINES])
    of_data = [(cells, numeric) for cells, numeric in shapes if numeric >= 2]
    return max(of_data or shapes, key=lambda shape: shapes[shape], default=(2, 2))


def _is_mistyped(cell: str) -> bool:
    """Whether a cell is a spoilt number, and not a word for a gap or a spreadsheet's #DIV/0!."""
    if cell.startswith(("#", "DIV/")):
        return False
    return bool(re.search(r"\d|∞|^[-+]?inf(?:inity)?$", cell, re.IGNORECASE))


def _extra_cells(rows: list[Row], separator: str, width: int, options: Options) -> list[str]:
    """A note on numbers beyond the last column. If they show that columns moved, it is an error."""
    beyond = slice(width, None if separator == "," else width + 1)
    long_rows = [row for row in rows if numbers.count(row.cells[beyond])]
    if not long_rows:
        return []
    columns_asked = options.suction_column is not None and options.water_column is not None
    lacks_heading = len(long_rows) == len(rows) and not columns_asked
    for row in long_rows:
        if lacks_heading or _has_cut_number(row, separator, width):
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells where the table has {width} columns; "
                "give every column a heading, and put quotes round any cell that holds the "
                f"separator {separator!r}"
            )
    return [f"passed over the extra cells on {named_lines([row.line for row in long_rows])}"]


def _has_cut_number(row: Row, separator: str, width: int) -> bool:
    """Whether two neighbouring cells may be one number, such as 1,500, cut at the separator."""
    if separator not in _CUT_OFF:
        return False
    return any(
        re.fullmatch(r"[-+]?\d+", left) and re.fullmatch(_CUT_OFF[separator], right)
        for left, right in pairwise(row.cells[: width + 1])
    )
