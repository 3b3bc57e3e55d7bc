"""Making the record of a grid's layout: from the file itself, or from the one that a user gave."""

from dataclasses import replace
from typing import Any

import msgspec

from pcsr._errors import InputError
from pcsr_lab.reading import columns, keys, numbers, scanning, wide
from pcsr_lab.reading.grid import Grid
from pcsr_lab.reading.headings import Heading, is_a
from pcsr_lab.reading.layout import UNUSED, Block, Column
from pcsr_lab.reading.messages import Omission, line_span, skipped
from pcsr_lab.reading.options import Options
from pcsr_lab.reading.series import name_samples, series_of
from pcsr_lab.reading.table import Table
from pcsr_lab.reading.vocabulary import TABLE

_WHY_NOT = columns.NOT_WATER | TABLE["reasons"]["not chosen"]


def tables_in(grid: Grid, options: Options) -> list[Table]:
    """Its tables, with a role for every column. One that cannot be settled says why."""
    start = None if options.layout or options.suction_column is not None else wide.header(grid)
    tables = scanning.find_tables(grid, options, start)
    for table in tables:
        _list_columns(table)
        # The user has not named the columns of a table of conductivities.
        beside = tables[1:] and table.header and scanning.heads_conductivity(table.header)
        if beside or grid.flows:
            table.options = replace(options, suction_column=None, water_column=None)
        try:
            (_follow if options.layout else _propose)(table)
            _enter_options(table)
            table.series = series_of(table)
        except InputError as error:
            table.doubt = str(error)
        for column in table.free:
            column.take(UNUSED, "by the layout" if options.layout else _why_not(column, table))
    return tables


def _list_columns(table: Table) -> None:
    """Among samples called A, B, C, ..., K is no conductivity."""
    headings = table.headings
    width = max(len(headings), *(len(row.cells) for row in table.data), 0)
    for index, heading in enumerate([*headings, *[""] * (width - len(headings))]):
        table.record.append(column := Column(index + 1, heading))
        letter = ord(heading) if len(heading) == 1 else 0
        if letter > 2 and headings[max(index - 2, 0) : index] == [chr(letter - 2), chr(letter - 1)]:
            column.said = Heading()


def _propose(table: Table) -> None:
    named = _ask_keys(table)
    export = _export(table)
    if wide.assign(table):
        return
    given = {"suction": table.options.suction_column, "water": table.options.water_column}
    for role, name in given.items():
        if name is not None:
            _take(columns.asked(table, name), role)
    settled = {column.role for column in table.record} | {"sample" if named else ""}
    headed = {scanning.bare(column.heading): column for column in table.record}
    for heading, role in export.get("columns", {}).items():
        if role not in settled and not headed[heading].role:
            headed[heading].take(role, f"by the rules of {table.grid.export}")
    further = [headed[heading] for heading in export.get("keys", ()) if heading in headed]
    keys.tell_apart(table, table.rows, [] if named else further)
    if table.grid.flows and len(table.record) == 2:
        first, second = table.record
        if first.said.role in ("", "suction") and second.said.role in ("", "derived"):
            first.take("suction", "by its place")
            second.take("conductivity", "by its place")
    columns.assign(table)
    series = series_of(table)
    if series and series[0].shared:
        name_samples([one for one in series if one.is_retention])
    keys.find(max(series, key=lambda one: one.is_retention), named)


def _take(column: Column, role: str) -> None:
    if column.role:
        raise InputError("the suction, water and sample columns must be different columns")
    column.take(role, "as asked")


def _ask_keys(table: Table) -> bool:
    """Whether ``--sample-column`` settles the columns of names."""
    given: Any = table.options.sample_column
    if given is None or table.options.pooled:
        return table.options.pooled
    starts = (scanning.key(h).startswith(scanning.key(str(given))) for h in table.headings)
    if isinstance(given, str) and not any(starts):
        given = given.split(",")
    for name in given if isinstance(given, list | tuple) else [given]:
        table.asked_keys.append(column := columns.asked(table, name))
        _take(column, "sample")
    return True


def _export(table: Table) -> dict[str, Any]:
    """The vocabulary's entry for the known export whose columns it has, if any."""
    headings = set(map(scanning.bare, table.headings))
    for name, export in TABLE["exports"].items():
        if headings >= export["columns"].keys():
            table.grid.export = name
            return export
    return {}


def _follow(table: Table) -> None:
    """Copy the roles from the table of the user's layout that has these headings."""
    named = _ask_keys(table)
    _export(table)
    plans = [plan for plan in table.options.layout.table if scanning.fits(plan, table.headings)]
    if not plans:
        raise InputError("the layout has no table with its headings")
    plan = max(
        plans,
        key=lambda p: (len(scanning.headed(p)), p.sheet == table.grid.sheet, p.line == table.line),
    )
    for given in plan.columns:
        number = scanning.place(given, table.headings)
        if given.role == UNUSED or (given.role == "sample" and named):
            continue
        if not given.role or not 1 <= number <= len(table.record):
            raise InputError(f"{given.name} of the layout needs a role, and a place in the table")
        if (own := table.record[number - 1]).role:
            raise InputError(f"{own.name} is given two roles")
        column = msgspec.structs.replace(given, number=number, heading=own.heading)
        column.said = Heading() if given.at else own.said
        column.take(given.role, "by the layout")
        table.record[number - 1] = column
        if given.role == "sample":
            table.asked_keys.append(column)
    if plan.sheet in ("", table.grid.sheet):
        table.marked = plan.marked
        for block in table.marked:
            _check_block(table, block)
        unused = {line for line in table.lines if table.mark(line).role == UNUSED}
        table.rows = [row for row in table.rows if row.line not in unused]
        table.notes += skipped(sorted(unused), "the layout leaves it out")


def _check_block(table: Table, block: Block) -> None:
    """A block must be whole runs of the file's numbers, or lie within one from end to end."""
    first, last = block.lines
    rows = (row for row in table.grid.rows if not row.comment and numbers.count(row.cells))
    lines = [row.line for row in rows if row.line >= min(table.breaks.starts, default=0)]
    own = [line for line in lines if first <= line <= last]
    runs = set(map(table.breaks.of, own))
    whole = own and len(own) == sum(table.breaks.of(line) in runs for line in lines)
    within = len(runs) == 1 and (own[0], own[-1]) == (first, min(last, lines[-1]))
    if not (whole or within or (block.role == UNUSED and not own)):
        above = first < (table.line or 0)
        fault = "starts above its headings" if above else "does not start and end as the points do"
        raise InputError(
            f"the layout does not fit this file: its block of {line_span(first, last)} {fault}"
        )


def _enter_options(table: Table) -> None:
    """They override what the headings or a layout say."""
    options = table.options
    for column in table.record:
        if column.slot == "suction" and options.unit:
            if column.unit not in ("", options.unit):
                table.notes.append(f"read {column.name} as {options.unit}, as asked")
            column.unit = column.known_unit(options.unit)
        elif column.slot == "water":
            if options.unit and column.at[-1:].isdigit():
                column.at += f" {options.unit}"
            column.quantity = options.quantity or column.quantity
            column.unit = {True: "%", False: "fraction", None: column.unit}[options.percent]


def _why_not(column: Column, table: Table) -> str:
    if not column.count(table.data):
        return "text" if any(column.cells(table.data)) else "empty"
    if table.is_wide and is_a("named point", column.heading):
        return "its heading gives no suction with a unit"
    return _WHY_NOT.get(column.said.role, "its heading is not known")


def left_out(table: Table) -> list[str]:
    """The note on its numbers that are not used, if there are any."""
    rows = [row for row in table.rows if not row.comment]
    names = []
    for column in table.record:
        cells = list(filter(None, column.cells(rows))) if column.role == UNUSED else []
        if 2 * sum(map(_starts_as_number, cells)) > len(cells):
            names.append(f"{column.name} ({column.reason})")
    kind = Omission if table.is_wide else str  # There, a column is a point.
    return [kind(f"not used: {', '.join(names)}")] if names else []


def _starts_as_number(cell: str) -> bool:
    return numbers.is_number(cell) or numbers.is_number(cell.split()[0])
