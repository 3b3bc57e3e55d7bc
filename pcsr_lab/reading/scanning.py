"""Where the tables are in a grid: their headings, and the breaks in their rows."""

from collections.abc import Iterable
from statistics import mode

from pcsr._errors import InputError
from pcsr_lab.reading import numbers
from pcsr_lab.reading.grid import Grid, Row
from pcsr_lab.reading.headings import (
    MEASURES,
    NAMING_ROLES,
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
_TITLE_ROWS = 8  # The most rows that may lie between a name and its numbers.
_TOO_FAR = f"no table starts within {MAX_PREAMBLE:,} lines, which is the limit; cut the lines above"


def heading_key(heading: str) -> str:
    """A heading as it is compared with another or with an option: in lower case, single-spaced."""
    return " ".join(heading.casefold().split())


def key_without_unit(heading: str) -> str:
    """The ``heading_key`` of what stands before the first bracket."""
    return heading_key(heading.replace("[", "(").split("(")[0])


def has_data(grid: Grid) -> bool:
    """Whether any row near the top has two numbers."""
    return any(map(is_data, grid.top))


def heads_retention(row: Row) -> bool:
    """Whether a row names both a suction and a measure of water."""
    return {"suction", "water"} <= _roles(row.cells)


def heads_conductivity(row: Row) -> bool:
    """Whether a row names a conductivity, and either a suction or a measure of water."""
    roles = _roles(row.cells)
    return "conductivity" in roles and len(roles & MEASURES) == 2


def _roles(cells: Iterable[str]) -> set[str]:
    return {role_of(cell) for cell in cells if not numbers.is_number(cell)}


def holds_curves(grid: Grid, options: Options) -> bool:
    """Whether a sheet has the headings of a retention curve."""
    if not options.layout:
        return any(map(heads_retention, grid.top))
    plans = [plan for plan in options.layout.table if plan.is_retention]
    return planned_row(plans, grid) is not None


def number_among(column: Column, headings: list[str]) -> int:
    """The number that a layout's column has under these headings; 0 if it is not among them."""
    if not column.heading:
        return column.number
    wanted = heading_key(column.heading)
    matches = [
        number for number, heading in enumerate(headings, 1) if heading_key(heading) == wanted
    ]
    if len(matches) == 1:
        return matches[0]
    return column.number if column.number in matches else 0


def identifying_columns(plan: TableLayout) -> list[Column]:
    """The columns by which a layout's table is known: those in use that have a heading."""
    used = [column for column in plan.columns if column.role != UNUSED] or plan.columns
    return [column for column in used if column.heading]


def plan_fits(plan: TableLayout, headings: list[str]) -> bool:
    """Whether a layout's table is one with these headings."""
    return all(number_among(column, headings) for column in identifying_columns(plan))


def _starts_a_plan(plans: list[TableLayout], rows: list[Row], index: int) -> bool:
    """Whether a row has the headings of one of these tables, perhaps with units under them."""
    versions = [rows[index].cells]
    if index + 1 < len(rows) and _is_unit_row(rows[index + 1]):
        versions.append(_with_units(rows[index], rows[index + 1]))
    headed_plans = filter(identifying_columns, plans)
    return any(plan_fits(plan, headings) for plan in headed_plans for headings in versions)


def planned_row(plans: list[TableLayout], grid: Grid) -> int | None:
    """The index of the first row with the headings of one of these tables."""
    top = grid.top
    return next((index for index in range(len(top)) if _starts_a_plan(plans, top, index)), None)


def _planned_header(plans: list[TableLayout], grid: Grid) -> int | None:
    """The index of the row of headings by a layout. One without headings may give their line."""
    first = plans[0]
    if not identifying_columns(first) and not grid.conductivity_only:
        if first.line is None:
            return None
        return sum(row.line <= first.line for row in grid.top) - 1
    index = planned_row(plans, grid)
    if index is None:
        wanted = listed(column.heading for column in identifying_columns(first))
        raise InputError(f"no line has the headings that the layout names: {wanted}")
    return index


def find_tables(grid: Grid, options: Options, header_index: int | None = None) -> list[Table]:
    """Pass over titles and metadata, and start a table wherever the headings change.

    ``header_index`` is that of the first row of headings, if it is known.
    """
    if not grid.rows:
        raise InputError("the file is empty")
    rows = grid.rows
    plans = options.layout.table if options.layout else []
    if plans:
        header_index = _planned_header(plans, grid)
    table, first_index = _first_table(grid, options, header_index)
    tables = [table]
    above = table.above
    breaks = table.breaks
    titles = above[-_TITLE_ROWS:]
    interrupted = True
    has_numbers = False
    for index, row in enumerate(rows[first_index:], first_index):
        table = tables[-1]
        interrupted = interrupted or row.after_blank
        if is_data(row) or (not row.comment and numbers.count(row.cells[:1])):
            if interrupted:
                breaks.starts.append(row.line)
                breaks.texts_above.append(titles)
            titles = []
            interrupted = False
            has_numbers = True
        elif table.header and _repeats_headings(table, table.header, rows, index):
            interrupted = True
            continue
        elif table.header and rows[index - 1] is table.header and _is_unit_row(row):
            table.headings = _with_units(table.header, row)
            continue
        elif has_numbers and (headings := _new_headings(table, rows, index, plans)):
            tables.append(Table(grid, options, row, headings, [], above + titles, breaks))
            interrupted = True
            has_numbers = False
            continue
        elif _is_text(row):
            titles = [*titles, row][-_TITLE_ROWS:]
            interrupted = True
        table.rows.append(row)
    return tables


def _first_table(grid: Grid, options: Options, header_index: int | None) -> tuple[Table, int]:
    """The first table, as yet without its rows, and the index of the row where they start."""
    guessed = header_index is None
    index = _guessed_header(grid, options) if header_index is None else header_index
    if index > MAX_PREAMBLE:
        raise InputError(_TOO_FAR)
    has_header = index >= 0
    if has_header and guessed:
        has_header = _fits_as_header(grid.top, index) and not _is_short_title(grid, index, options)
    if has_header:
        header = grid.rows[index]
        table = Table(grid, options, header, header.cells, [], grid.rows[:index], Breaks())
    else:
        table = Table(grid, options, None, [], [], grid.rows[: index + 1], Breaks())
    return table, index + 1


def _guessed_header(grid: Grid, options: Options) -> int:
    """The index of the first row of headings, or -1. It may head a table of conductivities."""
    top = grid.top
    index = _named_header(top, options)
    if index is None:
        index = _unnamed_header(grid)
    for earlier in range(index):
        if heads_conductivity(top[earlier]) and _data_follow(top, earlier, within=2):
            return earlier
    return index


def _is_text(row: Row) -> bool:
    """Whether a row is a title or a remark, and not a point with a gap or one commented out."""
    fewest_of_a_point = 2 if row.comment else 1
    return numbers.count(row.cells) < fewest_of_a_point or role_of(row.cell(0)) in NAMING_ROLES


def _data_follow(rows: list[Row], index: int, within: int) -> bool:
    return any(map(is_data, rows[index + 1 : index + 1 + within]))


def _with_units(header: Row, unit_row: Row) -> list[str]:
    """Each heading, with the unit under it in brackets."""
    headings = []
    for index in range(max(len(header.cells), len(unit_row.cells))):
        unit = unit_row.cell(index).strip("()[]")
        headings.append(f"{header.cell(index)} ({unit})".removesuffix(" ()").strip())
    return headings


def _repeats_headings(table: Table, header: Row, rows: list[Row], index: int) -> bool:
    """Whether a row is the table's headings or units again, with nothing new to say."""
    row = rows[index]
    if _filled_keys(row) == _filled_keys(header):
        # The same names may stand over other units.
        below = rows[min(index + 1, len(rows) - 1)]
        return not _is_unit_row(below) or _with_units(row, below) == table.headings
    return bool(table.rows) and _is_unit_row(row) and _with_units(header, row) == table.headings


def _filled_keys(row: Row) -> list[str]:
    return [key for key in map(heading_key, row.cells) if key]


def _new_headings(table: Table, rows: list[Row], index: int, plans: list[TableLayout]) -> list[str]:
    """The headings of a table that starts at this row, if one does."""
    row = rows[index]
    if numbers.count(row.cells) or not _data_follow(rows, index, within=3):
        return []
    if _starts_a_plan(plans, rows, index):
        return row.cells
    roles = [role_of(cell) for cell in row.cells if cell]
    if sum(role in _QUANTITIES for role in roles) >= 2 and not _is_unit_row_only(row):
        return row.cells
    if not is_data(rows[index + 1]):
        return []
    title = "".join(row.cells)
    if roles == ["conductivity"] and len(title) > 1 and is_label(title):
        # A title, over the same columns with K in place of water.
        if not table.headings:
            return ["h", title]
        return [title if role_of(old) == "water" else old for old in table.headings]
    if not row.comment:
        _check_same_unit(table, row)
    return []


def _check_same_unit(table: Table, row: Row) -> None:
    """Refuse a row of text among the numbers that gives the suctions another unit."""
    old_header = Row(0, table.headings)
    for index, cell in enumerate(row.cells):
        old = understand(old_header.cell(index))
        new = understand(cell)
        of_suction = old.role == "suction" or (not table.headings and index == 0)
        new_unit = new.unit or as_unit(cell).unit
        if of_suction and new_unit not in ("", old.unit) and new.role != "depth":
            raise InputError(
                f"line {row.line} starts a second table with other units; give it a full row of "
                "headings, or a file of its own"
            )


def _is_unit_row(row: Row) -> bool:
    """Whether a row has a unit, and no number but the 1 of a quantity without dimension."""
    has_numbers = numbers.count(cell for cell in row.cells if cell != "1")
    return not has_numbers and any(map(is_unit, row.cells))


def _is_unit_row_only(row: Row) -> bool:
    """Whether a row gives units, and names no column in so many words."""
    if not _is_unit_row(row):
        return False
    return not any(meaning.sure and meaning.unit != "pF" for meaning in map(understand, row.cells))


def _named_header(rows: list[Row], options: Options) -> int | None:
    """The index of the last row that names both columns, before numbers appear under such names."""
    asked_names = (options.suction_column, options.water_column)
    asked = {heading_key(str(name)) for name in asked_names if name is not None}
    header_index = None
    header_places: list[int] = []
    for index, row in enumerate(rows):
        if numbers.count(map(row.cell, header_places)) >= 2:
            return header_index
        places = [place for place, cell in enumerate(row.cells) if _names_a_measure(cell, asked)]
        if len(places) < 2:
            continue
        has_asked = any(heading_key(row.cell(place)) in asked for place in places)
        if not has_asked and not heads_retention(row):
            continue
        if _is_unit_row_only(row) and (
            header_index == index - 1 or _has_headings_above(rows, index, places)
        ):
            continue
        if _is_legend(rows, index):
            return None
        # A comment does not displace headings that are no comment.
        if header_index is None or not row.comment or rows[header_index].comment:
            header_index = index
            header_places = places
    return None


def _names_a_measure(cell: str, asked: set[str]) -> bool:
    """Whether a cell is a heading of suction or water, or one that the user asked for."""
    if numbers.is_number(cell):
        return False
    return role_of(cell) in ("suction", "water") or heading_key(cell) in asked


def _is_legend(rows: list[Row], index: int) -> bool:
    """Whether a row stands under the table: with three rows of numbers above it, and none below."""
    above = rows[max(index - 3, 0) : index]
    return sum(map(is_data, above)) == 3 and not any(map(is_data, rows[index + 1 :]))


def _has_headings_above(rows: list[Row], index: int, places: list[int]) -> bool:
    """Whether the units in these places stand under headings, and not under names of samples."""
    if index == 0 or not all(is_unit(rows[index].cell(place)) for place in places):
        return False
    names = set(map(rows[index - 1].cell, places)) - {""}
    distinct = len(names) == len(places) and "sample" not in _roles(names)
    return (distinct or bool(_roles(names) & _QUANTITIES)) and _fits_as_header(rows, index - 1)


def _unnamed_header(grid: Grid) -> int:
    """The index of the row above the first of the data, or above their units; -1 if none."""
    rows = grid.top
    places_by_row = {
        index: _places_of_numbers(row) for index, row in enumerate(rows) if is_data(row)
    }
    if not places_by_row:
        if len(grid.rows) > len(rows) and not numbers.count(rows[-1].cells):
            raise InputError(_TOO_FAR)
        hint = "--separator may help" if grid.separator else "formulas need saved values"
        raise InputError(
            f"no line has two numbers, a suction and a water content: line {rows[-1].line} has "
            f"only {listed(filter(None, rows[-1].cells), 4)} ({hint})"
        )
    usual = set(mode(places_by_row.values()))
    first = next(index for index, places in places_by_row.items() if len(usual & set(places)) >= 2)
    if "suction" in _roles(map(rows[first].cell, usual)):
        return first  # The other headings are the numbers of samples.
    while first > 0 and numbers.count(map(rows[first - 1].cell, usual)):
        first -= 1  # Rows with gaps are part of the table, and are reported as skipped.
    under_units = first >= 2 and _is_unit_row_only(rows[first - 1])
    if under_units and _fits_as_header(rows, first - 2):
        return first - 2
    return first - 1


def _places_of_numbers(row: Row) -> tuple[int, ...]:
    return tuple(place for place, cell in enumerate(row.cells) if numbers.is_number(cell))


def _fits_as_header(rows: list[Row], index: int) -> bool:
    """Whether a row is no title. A title has one cell, or does not line up with the columns."""
    row = rows[index]
    if {"suction", "water"} & set(map(role_of, row.cells)):
        return sum(map(bool, row.cells)) >= 2
    first_data = next(filter(is_data, rows[index + 1 :]), row)
    if len(row.cells) > len(first_data.cells) + 1:
        return False
    return all(row.cell(place) for place in _places_of_numbers(first_data) if place > 0)


def _is_short_title(grid: Grid, index: int, options: Options) -> bool:
    """Whether a row is a title such as "Clay loam", which spaces cut to look like two headings."""
    row = grid.rows[index]
    if grid.separator != " " or options.suction_column or options.water_column:
        return False
    if any(map(is_unit, row.cells)):
        return False
    for meaning in map(understand, row.cells):
        if meaning.unit or meaning.role not in ("", "sample", "key"):
            return False
    return any(len(near.cells) == 2 for near in grid.rows[index : index + 2])
