"""Giving every column of a grid its role: from the file itself, or from a user's layout."""

from dataclasses import replace
from typing import Any, NamedTuple

import msgspec

from pcsr._errors import InputError
from pcsr_lab.reading import columns, keys, numbers, scanning, wide
from pcsr_lab.reading.grid import Grid
from pcsr_lab.reading.headings import Heading, is_a
from pcsr_lab.reading.layout import UNUSED, Block, Column, TableLayout
from pcsr_lab.reading.messages import Omission, line_span, skipped
from pcsr_lab.reading.options import Options
from pcsr_lab.reading.series import name_samples, series_of
from pcsr_lab.reading.table import Table
from pcsr_lab.reading.vocabulary import VOCABULARY

_WHY_UNUSED = columns.NOT_WATER | VOCABULARY["reasons"]["not chosen"]


class _Export(NamedTuple):
    """The rules for the files of a known program or database."""

    roles: dict[str, str]
    """By heading."""
    further_names: list[str]
    """The headings of columns that join a sample's name, where they tell samples apart."""


def tables_in(grid: Grid, options: Options) -> list[Table]:
    """A grid's tables, with a role for every column. One that cannot be settled has a ``fault``."""
    may_be_wide = not options.layout and options.suction_column is None
    header_index = wide.header_index(grid) if may_be_wide else None
    tables = scanning.find_tables(grid, options, header_index)
    for table in tables:
        _list_columns(table)
        of_conductivity = (
            len(tables) > 1 and table.header and scanning.heads_conductivity(table.header)
        )
        if of_conductivity or grid.conductivity_only:
            # The columns that the user named are those of the retention curve.
            table.options = replace(options, suction_column=None, water_column=None)
        try:
            if options.layout:
                _follow_layout(table)
            else:
                _propose_roles(table)
            _apply_options(table)
            table.series = series_of(table)
        except InputError as error:
            table.fault = str(error)
        for column in table.unassigned:
            reason = "by the layout" if options.layout else _why_unused(column, table)
            column.take_role(UNUSED, reason)
    return tables


def _list_columns(table: Table) -> None:
    """Give the table a column, as yet with no role, for each heading and each further cell."""
    headings = table.headings
    widest_row = max((len(row.cells) for row in table.data_rows), default=0)
    padding = [""] * (widest_row - len(headings))
    for index, heading in enumerate(headings + padding):
        column = Column(index + 1, heading)
        if _continues_alphabet(headings[max(index - 2, 0) : index], heading):
            column.meaning = Heading()  # Among samples called A, B, C, ..., K is no conductivity.
        table.all_columns.append(column)


def _continues_alphabet(two_before: list[str], heading: str) -> bool:
    code = ord(heading) if len(heading) == 1 else 0
    return code > 2 and two_before == [chr(code - 2), chr(code - 1)]


def _propose_roles(table: Table) -> None:
    """Give roles from the options, the rules of a known export, the headings and the values."""
    names_asked = _assign_asked_names(table)
    export = _recognise_export(table)
    if wide.assign(table):
        return
    asked = {"suction": table.options.suction_column, "water": table.options.water_column}
    for role, name in asked.items():
        if name is not None:
            _assign_as_asked(columns.asked(table, name), role)
    if export:
        _follow_export(table, export, names_asked)
    if table.grid.conductivity_only and len(table.all_columns) == 2:
        first, second = table.all_columns
        if first.meaning.role in ("", "suction") and second.meaning.role in ("", "derived"):
            first.take_role("suction", "by its place")
            second.take_role("conductivity", "by its place")
    columns.assign(table)
    all_series = series_of(table)
    retention = [series for series in all_series if series.is_retention]
    if len(retention) > 1:
        name_samples(retention)
    keys.assign(retention[0] if retention else all_series[0], names_asked)


def _assign_as_asked(column: Column, role: str) -> None:
    if column.role:
        raise InputError("the suction, water and sample columns must be different columns")
    column.take_role(role, "as asked")


def _assign_asked_names(table: Table) -> bool:
    """Give their role to the columns of ``--sample-column``. False if that was not given."""
    asked: Any = table.options.sample_column
    if asked is None:
        return False
    if table.options.pooled:
        return True
    names = asked if isinstance(asked, list | tuple) else [asked]
    if isinstance(asked, str):
        # Commas part several names, unless they are those of a heading.
        key = scanning.heading_key(asked)
        if not any(scanning.heading_key(heading).startswith(key) for heading in table.headings):
            names = asked.split(",")
    for name in names:
        column = columns.asked(table, name)
        table.asked_name_columns.append(column)
        _assign_as_asked(column, "sample")
    return True


def _recognise_export(table: Table) -> _Export | None:
    """The rules of the known export whose columns the table has. Its grid is given the name."""
    headings = set(map(scanning.key_without_unit, table.headings))
    for name, export in VOCABULARY["exports"].items():
        if headings >= export["columns"].keys():
            table.grid.export = name
            return _Export(export["columns"], export.get("keys", []))
    return None


def _follow_export(table: Table, export: _Export, names_asked: bool) -> None:
    """Give the export's roles, except for those that the user has given."""
    settled = {column.role for column in table.all_columns}
    if names_asked:
        settled.add("sample")
    by_heading = {scanning.key_without_unit(column.heading): column for column in table.all_columns}
    for heading, role in export.roles.items():
        if role not in settled and not by_heading[heading].role:
            by_heading[heading].take_role(role, f"by the rules of {table.grid.export}")
    if not names_asked:
        further = [by_heading[heading] for heading in export.further_names if heading in by_heading]
        keys.add_name_columns(table, table.rows, further)


def _follow_layout(table: Table) -> None:
    """Copy the roles from the table of the user's layout that has these headings."""
    names_asked = _assign_asked_names(table)
    _recognise_export(table)
    plan = _closest_plan(table)
    for planned in plan.columns:
        if planned.role == UNUSED or (planned.role == "sample" and names_asked):
            continue
        number = scanning.number_among(planned, table.headings)
        if not planned.role or not 1 <= number <= len(table.all_columns):
            raise InputError(f"{planned.name} of the layout needs a role, and a place in the table")
        in_file = table.all_columns[number - 1]
        if in_file.role:
            raise InputError(f"{in_file.name} is given two roles")
        column = msgspec.structs.replace(planned, number=number, heading=in_file.heading)
        column.meaning = Heading() if planned.at else in_file.meaning
        column.take_role(planned.role, "by the layout")
        table.all_columns[number - 1] = column
        if planned.role == "sample":
            table.asked_name_columns.append(column)
    if plan.sheet in ("", table.grid.sheet):
        table.marked_blocks = plan.marked_blocks
        for block in table.marked_blocks:
            _check_block(table, block)
        unused = {line for line in table.lines if table.block_at(line).role == UNUSED}
        table.rows = [row for row in table.rows if row.line not in unused]
        table.notes += skipped(sorted(unused), "the layout leaves it out")


def _closest_plan(table: Table) -> TableLayout:
    """The layout's table that has most of these headings; then, that of this sheet and line."""

    def closeness(plan: TableLayout) -> tuple[int, bool, bool]:
        heading_count = len(scanning.identifying_columns(plan))
        return heading_count, plan.sheet == table.grid.sheet, plan.line == table.line

    plans = [
        plan for plan in table.options.layout.table if scanning.plan_fits(plan, table.headings)
    ]
    if not plans:
        raise InputError("the layout has no table with its headings")
    return max(plans, key=closeness)


def _check_block(table: Table, block: Block) -> None:
    """Refuse a layout's block unless it is whole blocks of the file, or exact lines within one."""
    first, last = block.lines
    first_of_numbers = min(table.breaks.starts, default=0)
    rows = (row for row in table.grid.rows if not row.comment and numbers.count(row.cells))
    lines = [row.line for row in rows if row.line >= first_of_numbers]
    covered = [line for line in lines if first <= line <= last]
    if block.role == UNUSED and not covered:
        return
    touched = set(map(table.breaks.block_of, covered))
    if covered and len(covered) == sum(table.breaks.block_of(line) in touched for line in lines):
        return
    if len(touched) == 1 and covered[0] == first and covered[-1] == min(last, lines[-1]):
        return
    above = first < (table.line or 0)
    fault = "starts above its headings" if above else "does not start and end as the points do"
    raise InputError(
        f"the layout does not fit this file: its block of {line_span(first, last)} {fault}"
    )


def _apply_options(table: Table) -> None:
    """Let the user's unit, quantity and percent override what the headings or a layout say."""
    options = table.options
    for column in table.all_columns:
        if column.slot == "suction" and options.unit:
            if column.unit not in ("", options.unit):
                table.notes.append(f"read {column.name} as {options.unit}, as asked")
            column.unit = column.known_unit(options.unit)
        elif column.slot == "water":
            at_bare_number = column.at[-1:].isdigit()
            if options.unit and at_bare_number:
                column.at += f" {options.unit}"
            column.quantity = options.quantity or column.quantity
            if options.percent is not None:
                column.unit = "%" if options.percent else "fraction"


def _why_unused(column: Column, table: Table) -> str:
    if not column.count_numbers(table.data_rows):
        return "text" if any(column.cells(table.data_rows)) else "empty"
    if table.is_wide and is_a("named point", column.heading):
        return "its heading gives no suction with a unit"
    return _WHY_UNUSED.get(column.meaning.role, "its heading is not known")


def note_on_unused(table: Table) -> list[str]:
    """The note on a table's columns of numbers that are not used, if there are any."""
    rows = [row for row in table.rows if not row.comment]
    names = []
    for column in table.with_role(UNUSED):
        cells = list(filter(None, column.cells(rows)))
        if sum(map(_starts_as_number, cells)) > len(cells) / 2:
            names.append(f"{column.name} ({column.reason})")
    if not names:
        return []
    note = f"not used: {', '.join(names)}"
    return [Omission(note) if table.is_wide else note]  # In a wide table, a column is a point.


def _starts_as_number(cell: str) -> bool:
    return numbers.is_number(cell) or numbers.is_number(cell.split()[0])
