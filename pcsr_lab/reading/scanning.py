"""Where the tables are in a grid: their headings, and the breaks in their rows."""

from collections.abc import Iterable
from statistics import mode

from pcsr._errors import InputError
from pcsr_lab.reading import numbers
from pcsr_lab.reading.grid import Grid, Row
from pcsr_lab.reading.headings import (
    MEASURES,
    NAMING,
    as_unit,
    is_label,
    is_unit,
    role_of,
    understand,
)
from pcsr_lab.reading.layout import UNUSED, Column, TableLayout
from pcsr_lab.reading.limits import MAX_PREAMBLE
from pcsr_lab.reading.messages import listed
from pcsr_lab.reading.options import Options
from pcsr_lab.reading.table import Breaks, Table, is_data

_QUANTITIES = MEASURES | {"time", "mass", "depth", "void ratio", "other", "foreign"}
_LEAD = 8  # The most rows that may lie between a name and its numbers.
_TOO_FAR = f"no table starts within {MAX_PREAMBLE:,} lines, which is the limit; cut the lines above"


def has_data(grid: Grid) -> bool:
    """Whether any row near the top has two numbers."""
    return any(map(is_data, grid.top))


def is_header(row: Row) -> bool:
    """Whether a row names both a suction and a measure of water."""
    return {"suction", "water"} <= _roles(row.cells)


def heads_conductivity(row: Row) -> bool:
    """Whether a row names a conductivity, and either a suction or a measure of water."""
    return "conductivity" in (roles := _roles(row.cells)) and len(roles & MEASURES) == 2


def _roles(cells: Iterable[str]) -> set[str]:
    return {role_of(cell) for cell in cells if not numbers.is_number(cell)}


def holds_curves(grid: Grid, options: Options) -> bool:
    """Whether a sheet has the headings of a retention curve."""
    if not options.layout:
        return any(map(is_header, grid.top))
    plans = [plan for plan in options.layout.table if plan.is_retention]
    return planned_row(plans, grid) is not None


def place(column: Column, headings: list[str]) -> int:
    """The number that a layout's column has under these headings; 0 if it is not among them."""
    if not column.heading:
        return column.number
    found = [n for n, heading in enumerate(headings, 1) if key(heading) == key(column.heading)]
    return found[0] if len(found) == 1 else column.number if column.number in found else 0


def headed(plan: TableLayout) -> list[Column]:
    """The columns by which a layout's table is known: those in use that have a heading."""
    used = [column for column in plan.columns if column.role != UNUSED] or plan.columns
    return [column for column in used if column.heading]


def fits(plan: TableLayout, headings: list[str]) -> bool:
    """Whether a layout's table is one with these headings."""
    return all(place(column, headings) for column in headed(plan))


def _starts(plans: list[TableLayout], rows: list[Row], index: int) -> bool:
    """Whether a row has the headings of one of these tables, perhaps with units under them."""
    row, *below = rows[index : index + 2]
    ways = [row.cells, *(_with_units(row, units) for units in below if _is_unit_row(units))]
    return any(headed(plan) and fits(plan, headings) for plan in plans for headings in ways)


def planned_row(plans: list[TableLayout], grid: Grid) -> int | None:
    """The index of the first row with the headings of one of these tables."""
    top = grid.top
    return next((index for index in range(len(top)) if _starts(plans, top, index)), None)


def _planned_header(plans: list[TableLayout], grid: Grid) -> int | None:
    """A layout that has no headings may give their line."""
    if not headed(first := plans[0]) and not grid.flows:
        return None if first.line is None else sum(row.line <= first.line for row in grid.top) - 1
    if (index := planned_row(plans, grid)) is None:
        wanted = listed(column.heading for column in headed(first))
        raise InputError(f"no line has the headings that the layout names: {wanted}")
    return index


def find_tables(grid: Grid, options: Options, start: int | None = None) -> list[Table]:
    """Pass over titles and metadata, and start a table wherever the headings change.

    ``start`` is the index of the first row of headings, if that is known.
    """
    if not grid.rows:
        raise InputError("the file is empty")
    rows = grid.rows
    top = grid.top
    plans = options.layout.table if options.layout else []
    if plans:
        start = _planned_header(plans, grid)
    known = start is not None
    if start is None:
        start = _named_header(top, options)
    if start is None:
        start = _unnamed_header(grid)
    if not known:
        flows = (i for i in range(start) if heads_conductivity(top[i]) and _data_follow(top, i, 2))
        start = next(flows, start)
    if start > MAX_PREAMBLE:
        raise InputError(_TOO_FAR)
    header = top[start] if start >= 0 and (known or _fits_as_header(top, start)) else None
    if header and not known and _is_short_title(grid, start, options):
        header = None
    above = rows[:start] if header else rows[: start + 1]
    breaks = Breaks()
    tables = [Table(grid, options, header, header.cells if header else [], [], above, breaks)]
    lead = above[-_LEAD:]
    broken = True
    seen = False
    for index, row in enumerate(rows[start + 1 :], start + 1):
        table = tables[-1]
        broken = broken or row.after_blank
        if is_data(row) or (not row.comment and numbers.count(row.cells[:1])):
            if broken:
                breaks.starts.append(row.line)
                breaks.leads.append(lead)
            lead = []
            broken = False
            seen = True
        elif table.header and _repeats(table, table.header, rows, index):
            broken = True
            continue
        elif table.header and rows[index - 1] is table.header and _is_unit_row(row):
            table.headings = _with_units(table.header, row)
            continue
        elif seen and (headings := _new_headings(table, rows, index, plans)):
            tables.append(Table(grid, options, row, headings, [], above + lead, breaks))
            broken = True
            seen = False
            continue
        elif _is_text(row):
            lead = [*lead[1 - _LEAD :], row]
            broken = True
        table.rows.append(row)
    return tables


def _is_text(row: Row) -> bool:
    """As opposed to a point with a gap, or one that is commented out."""
    fewest = 2 if row.comment else 1
    return numbers.count(row.cells) < fewest or role_of(row.cell(0)) in NAMING


def _data_follow(rows: list[Row], index: int, within: int) -> bool:
    return any(map(is_data, rows[index + 1 : index + 1 + within]))


def _with_units(header: Row, below: Row) -> list[str]:
    return [
        f"{header.cell(c)} ({below.cell(c).strip('()[]')})".removesuffix(" ()").strip()
        for c in range(max(len(header.cells), len(below.cells)))
    ]


def _repeats(table: Table, header: Row, rows: list[Row], index: int) -> bool:
    """Whether a row is the table's headings or units again, with nothing new to say."""
    row = rows[index]
    if [*filter(None, map(key, row.cells))] == [*filter(None, map(key, header.cells))]:
        # The same names may stand over other units.
        below = rows[min(index + 1, len(rows) - 1)]
        return not _is_unit_row(below) or _with_units(row, below) == table.headings
    return bool(table.rows) and _is_unit_row(row) and _with_units(header, row) == table.headings


def _new_headings(table: Table, rows: list[Row], index: int, plans: list[TableLayout]) -> list[str]:
    """The headings of a table that starts at this row, if one does."""
    row = rows[index]
    if numbers.count(row.cells) or not _data_follow(rows, index, 3):
        return []
    if _starts(plans, rows, index):
        return row.cells
    named = [role_of(cell) for cell in row.cells if cell]
    if sum(role in _QUANTITIES for role in named) >= 2 and not _is_unit_row_only(row):
        return row.cells
    if not is_data(rows[index + 1]):
        return []
    title = "".join(row.cells)
    if named == ["conductivity"] and title[1:] and is_label(title):
        # A title, over the same columns with K in place of water.
        return [title if role_of(old) == "water" else old for old in table.headings] or ["h", title]
    for column, cell in enumerate(row.cells):
        old = understand(Row(0, table.headings).cell(column))
        new = understand(cell)
        of_suction = old.role == "suction" or (not table.headings and not column)
        changed = (new.unit or as_unit(cell).unit) not in ("", old.unit)
        if of_suction and changed and new.role != "depth" and not row.comment:
            raise InputError(
                f"line {row.line} starts a second table with other units; give it a full row of "
                "headings, or a file of its own"
            )
    return []


def _is_unit_row(row: Row) -> bool:
    return numbers.count(c for c in row.cells if c != "1") == 0 and any(map(is_unit, row.cells))


def _named_header(rows: list[Row], options: Options) -> int | None:
    """The last row that names both columns before numbers first appear under such names."""
    asked = {key(str(c)) for c in (options.suction_column, options.water_column) if c is not None}
    found = None
    columns = []
    for index, row in enumerate(rows):
        if found is not None and numbers.count(map(row.cell, columns)) >= 2:
            return found
        named = [
            column
            for column, cell in enumerate(row.cells)
            if not numbers.is_number(cell)
            and (role_of(cell) in ("suction", "water") or key(cell) in asked)
        ]
        wanted = is_header(row) or any(key(row.cell(column)) in asked for column in named)
        if len(named) < 2 or not wanted:
            continue
        if _is_unit_row_only(row) and (found == index - 1 or _names_above(rows, index, named)):
            continue
        above = rows[max(index - 3, 0) : index]
        below = rows[index + 1 :]
        if sum(map(is_data, above)) == 3 and not any(map(is_data, below)):
            return None  # A legend under the table.
        if found is None or not row.comment or rows[found].comment:
            found = index
            columns = named
    return None


def _names_above(rows: list[Row], index: int, columns: list[int]) -> bool:
    """Whether these columns' units stand under headings, and not under the names of samples."""
    if not (index and all(is_unit(rows[index].cell(column)) for column in columns)):
        return False
    names = set(map(rows[index - 1].cell, columns)) - {""}
    distinct = len(names) == len(columns) and "sample" not in _roles(names)
    return (distinct or bool(_roles(names) & _QUANTITIES)) and _fits_as_header(rows, index - 1)


def _is_unit_row_only(row: Row) -> bool:
    """Whether a row gives units, and names no column in so many words."""
    found = map(understand, row.cells)
    return _is_unit_row(row) and not any(h.sure and h.unit != "pF" for h in found)


def _unnamed_header(grid: Grid) -> int:
    """The index of the row above the first of the data, or above their units; -1 if none."""
    rows = grid.top
    shapes = {
        index: tuple(c for c, cell in enumerate(row.cells) if numbers.is_number(cell))
        for index, row in enumerate(rows)
        if is_data(row)
    }
    if not shapes:
        if len(grid.rows) > len(rows) and not numbers.count(rows[-1].cells):
            raise InputError(_TOO_FAR)
        hint = "--separator may help" if grid.separator else "formulas need saved values"
        raise InputError(
            f"no line has two numbers, a suction and a water content: line {rows[-1].line} has "
            f"only {listed(filter(None, rows[-1].cells), 4)} ({hint})"
        )
    usual = set(mode(shapes.values()))
    first = next(index for index, shape in shapes.items() if len(usual & set(shape)) >= 2)
    if "suction" in _roles(map(rows[first].cell, usual)):
        return first  # The other headings are the numbers of samples.
    while first and numbers.count(map(rows[first - 1].cell, usual)):
        first -= 1  # Rows with gaps are part of the table, and are reported as skipped.
    under_units = first >= 2 and _is_unit_row_only(rows[first - 1])
    return first - 2 if under_units and _fits_as_header(rows, first - 2) else first - 1


def _fits_as_header(rows: list[Row], index: int) -> bool:
    """A title has one cell, or its words do not line up with the columns."""
    row = rows[index]
    if {"suction", "water"} & set(map(role_of, row.cells)):
        return sum(map(bool, row.cells)) >= 2
    data = next(filter(is_data, rows[index + 1 :]), row)
    return len(row.cells) <= len(data.cells) + 1 and all(
        row.cell(column)
        for column, cell in enumerate(data.cells)
        if column and numbers.is_number(cell)
    )


def _is_short_title(grid: Grid, index: int, options: Options) -> bool:
    """Words such as "Clay loam" line up with two columns, if spaces part the cells."""
    row, *below = grid.rows[index : index + 2]
    named = options.suction_column or options.water_column or any(map(is_unit, row.cells))
    mute = all(h.role in ("", "sample", "key") and not h.unit for h in map(understand, row.cells))
    two = any(len(own.cells) == 2 for own in (row, *below))
    return grid.separator == " " and two and mute and not named


def key(heading: str) -> str:
    """A heading as it is compared with an option."""
    return " ".join(heading.casefold().split())


def bare(heading: str) -> str:
    """Likewise, without its unit."""
    return key(heading.replace("[", "(").split("(")[0])
