"""Which columns hold what, in a table that has a column of suctions."""

import re
from collections.abc import Callable

import numpy as np

from pcsr._errors import InputError
from pcsr._types import Array
from pcsr_lab.reading import mercury, numbers
from pcsr_lab.reading.headings import (
    LENGTHS,
    MEASURES,
    PORES,
    is_a,
    measure_of_unit,
    role_of,
    unqualified,
)
from pcsr_lab.reading.layout import AUXILIARY_ROLES, UNIT_ROLES, UNUSED, Column
from pcsr_lab.reading.likeness import falls_like_water
from pcsr_lab.reading.limits import MIN_POINTS
from pcsr_lab.reading.messages import listed, quoted
from pcsr_lab.reading.scanning import heading_key, key_without_unit
from pcsr_lab.reading.table import Table
from pcsr_lab.reading.vocabulary import VOCABULARY

NOT_WATER = VOCABULARY["reasons"]["not water"]
"""What to call a column of each role that is never the water."""


def assign(table: Table) -> None:
    """Give roles to the columns of measurements, and to those that go with them."""
    row_count = len(table.data_rows)
    counts = {column: column.count_numbers(table.data_rows) for column in table.all_columns}
    numeric = []
    for column, count in counts.items():
        # Stray cells beyond the headings are no column.
        beyond_headings = 0 < len(table.headings) < column.number
        too_few = row_count / 2 if beyond_headings else 0
        if column.role in MEASURES or count > too_few:
            numeric.append(column)
    if any(column.meaning.form not in PORES for column in _headed("suction", numeric)):
        # Beside true suctions, pore sizes were only worked out from them.
        numeric = [column for column in numeric if column.role or column.meaning.form not in PORES]
    _assign_unit_columns(table)
    for panel in _side_by_side(table, numeric) or [numeric]:
        too_few = row_count / 2
        if MEASURES.isdisjoint(column.role or column.meaning.role for column in panel):
            # With no heading to go by, a short column may as well be the curve as a long one.
            too_few = min(too_few, MIN_POINTS - 1)
        _assign_in_panel(table, panel, [column for column in panel if counts[column] > too_few])


def asked(table: Table, name: str | int) -> Column:
    """The column that an option names: by heading, by heading without its unit, or by number."""
    wanted = heading_key(str(name))
    for key_of in (heading_key, key_without_unit):
        matches = [column for column in table.all_columns if key_of(column.heading) == wanted]
        if len(matches) > 1:
            raise InputError(f"several columns are called {quoted(wanted)}; give the number of one")
        if matches and isinstance(name, str):
            return matches[0]
    for column in table.all_columns:
        if str(column.number) == wanted:
            return column
    choices = f"a number from 1 to {len(table.all_columns)}"
    if any(table.headings):
        choices = f"one of {listed(filter(None, table.headings))}, or {choices}"
    raise InputError(f"no column {quoted(str(name))}; give {choices}")


def panels(
    table: Table, columns: list[Column], role_of_column: Callable[[Column], str]
) -> list[list[Column]]:
    """The columns, cut into the tables that stand side by side.

    Each starts after an empty column, or with the measure that the last started with.
    """
    groups: list[list[Column]] = [[]]
    measures: dict[str, Column] = {}  # Those of the last panel, in order.
    for column in columns:
        role = role_of_column(column)
        if role in MEASURES and len(measures) > 1:
            first_role, *_, last_role = measures
            if role == first_role or table.has_gap_between(measures[last_role], column):
                groups.append([])
                measures = {}
        groups[-1].append(column)
        if role in MEASURES:
            measures[role] = column
    return groups if len(measures) > 1 else [columns]


def _side_by_side(table: Table, columns: list[Column]) -> list[list[Column]]:
    """The panels that the headings make, and that agree with any columns that were asked for."""
    waters = _headed("water", columns)
    quantities = {column.meaning.quantity for column in waters} - {""}
    if len(quantities) == len(waters) > 1 and not table.has_gap_between(waters[0], waters[-1]):
        return []  # The same water in several forms.
    groups = panels(table, columns, lambda column: column.meaning.role)
    asked_waters = _with_role("water", columns)
    if len(groups) > 1 and asked_waters:
        groups = [panel for panel in groups if asked_waters[0] in panel or not _heads_curve(panel)]
    if not _with_role("suction", columns):
        return groups
    beside_water = any(_with_role("suction", panel) and _headed("water", panel) for panel in groups)
    return groups if beside_water else []


def _heads_curve(panel: list[Column]) -> bool:
    return bool(_headed("water", panel) and _headed("suction", panel))


def _headed(role: str, columns: list[Column]) -> list[Column]:
    """The columns whose headings suggest this role."""
    return [column for column in columns if column.meaning.role == role]


def _with_role(role: str, columns: list[Column]) -> list[Column]:
    """The columns that have been given this role."""
    return [column for column in columns if column.role == role]


def _unassigned(columns: list[Column]) -> list[Column]:
    return [column for column in columns if not column.role]


def _unknown(columns: list[Column]) -> list[Column]:
    """The columns that have no role, and no heading that suggests one."""
    return [column for column in columns if not column.role and not column.meaning.role]


def _assign_in_panel(table: Table, panel: list[Column], full: list[Column]) -> None:
    """Give roles by heading, and then by place. ``full`` columns have a number in most rows."""
    _admit_qualified(full)
    for role in ("suction", "water", "conductivity", *AUXILIARY_ROLES):
        if not _with_role(role, panel):
            _assign_by_heading(table, role, _unassigned(panel))

    missing = [role for role in ("suction", "water") if not _with_role(role, panel)]
    spare = [column for column in full if not column.role or column.role in NOT_WATER]
    # A lone "s" may be the saturation as well as the suction.
    unknown = [
        column for column in spare if not column.meaning.role or heading_key(column.heading) == "s"
    ]
    conductivities = _with_role("conductivity", panel)
    if conductivities and len(missing) == 1 and (table.grid.conductivity_only or not unknown):
        return  # A table of conductivities, against suction or against water.
    if table.grid.conductivity_only and missing and not conductivities:
        among = listed(table.headings) or "columns with no headings"
        raise InputError(f"found no hydraulic conductivity among {among}")
    if missing == ["water"] and (samples := _columns_of_samples(table, panel)):
        for column in samples:
            column.take_role("water", "it falls with suction, as the columns beside it do")
    elif missing:
        for role, column in zip(missing, _by_position(table, missing, unknown, spare), strict=True):
            column.take_role(role, "by its place and its values")

    (suction,) = _with_role("suction", panel)
    waters = _with_role("water", panel)
    if missing and len(waters) == 1:
        table.notes.append(
            f"column meanings were assumed: {suction.name} is the suction and "
            f"{waters[0].name} the water; --suction-column and --water-column say otherwise"
        )
    if look := NOT_WATER.get(waters[0].meaning.role):
        table.notes.append(f"read {waters[0].name} as water, as asked, but it looks like {look}")
    if conductivities:
        _check_paired(table, conductivities[0], suction, panel)
    _release_needless(table, waters, panel)
    mercury.recognise(table, suction, waters, panel)


def _release_needless(table: Table, waters: list[Column], panel: list[Column]) -> None:
    """Mark as not used the columns whose roles are of no use with this water."""
    by_mass = (table.options.quantity or waters[0].quantity) in ("", "gravimetric")
    if len(waters) > 1:  # They cannot be every sample's.
        needless = ["conductivity", "void ratio", "specific gravity"]
    elif by_mass and _with_role("void ratio", panel):
        needless = []
    else:
        needless = ["void ratio", "specific gravity"]
    for column in panel:
        if column.role in needless:
            column.take_role(UNUSED, NOT_WATER[column.role])


def _admit_qualified(columns: list[Column]) -> None:
    """Let a heading such as "net suction" name its measure, if no plainer column could hold it."""
    lacking = {"suction", "water"} - {column.role or column.meaning.role for column in columns}
    if len(_unknown(columns)) >= len(lacking):
        return
    for column in _unassigned(_headed("derived", columns)):
        meaning = unqualified(column.heading)
        if meaning.role in lacking:
            column.meaning = meaning


def _check_paired(table: Table, conductivity: Column, suction: Column, panel: list[Column]) -> None:
    """Note or refuse conductivities that may be measured against a second column of water."""
    waters = _headed("water", panel)
    if len(waters) < 2 or conductivity.number != waters[-1].number + 1:
        return
    at_suction = f"at the suctions of {suction.name}"
    at_water = f"at the water of column {waters[-1].number}"
    if waters[0].heading == waters[-1].heading:
        raise InputError(
            f"{conductivity.name} may be {at_suction} or {at_water}; give the columns of water "
            "different headings for the first, or put an empty column between them for the second"
        )
    if len(_with_role("water", panel)) == 1:
        table.notes.append(f"assumed that {conductivity.name} is {at_suction}, and not {at_water}")


def _assign_by_heading(table: Table, role: str, unassigned: list[Column]) -> None:
    """Give a role to the column that is headed so. Several of water, of one kind, are samples."""
    headed = _headed(role, unassigned)
    candidates = [column for column in headed if column.meaning.sure] or headed
    if not candidates or (len(candidates) > 1 and role in AUXILIARY_ROLES):
        return
    chosen = min(candidates, key=_preference)
    alike = [column for column in candidates if _is_alike(column, chosen)]
    if role == "suction" and len(alike) > 1:
        headings = listed(column.heading for column in alike)
        raise InputError(
            f"several columns could be the suction: {headings}; choose one with --suction-column"
        )
    for column in alike:
        column.take_role(role, "by its heading")
    doubtful = role in MEASURES and not chosen.meaning.sure and len(unassigned) > 2
    if len(alike) <= 1 and (len(headed) > 1 or doubtful):
        option = "layout" if role == "conductivity" else f"{role}-column"
        note = f"took {chosen.name} as the {role}, which is assumed; --{option} chooses another"
        table.notes.append(note)


def _preference(column: Column) -> tuple[bool, ...]:
    """Of one measurement in several forms, the one that sorts first is used."""
    meaning = column.meaning
    return (
        meaning.form != "mercury",
        meaning.unit == "pF",  # It is usually the rounded one.
        meaning.quantity != "volumetric",
        not meaning.quantity,
    )


def _is_alike(column: Column, chosen: Column) -> bool:
    """Whether nothing in its heading shows that a column is another form of the chosen one."""
    one = column.meaning
    other = chosen.meaning
    if one.role == "conductivity" or one.form in PORES:
        return column is chosen
    kinds = {one.unit or one.quantity, other.unit or other.quantity}
    if "mercury" in (one.form, other.form):
        return one.form == other.form and len(kinds) == 1
    return len(kinds - {""}) < 2


def _columns_of_samples(table: Table, panel: list[Column]) -> list[Column]:
    """Columns headed by the names of samples. Most must fall with suction as water does."""
    candidates = [column for column in _unknown(panel) if _may_be(table, "water", column)]
    suction = table.magnitudes(_with_role("suction", panel)[0])
    falling = sum(falls_like_water(suction, table.magnitudes(column)) for column in candidates)
    return candidates if falling >= max(2, 2 * len(candidates) / 3) else []


def _by_position(
    table: Table, missing: list[str], unknown: list[Column], spare: list[Column]
) -> list[Column]:
    """The ``unknown`` columns, in the order of the ``missing`` roles that they must fill."""
    if len(unknown) == len(missing) == 2:
        left, right = map(table.magnitudes, unknown)
        _check_two_columns(table, right)
        if _water_comes_first(left, right):
            unknown = unknown[::-1]
    if len(unknown) == len(missing):
        pairs = zip(missing, unknown, strict=True)
        if all(_may_be(table, role, column) for role, column in pairs):
            return unknown
    among = listed(filter(None, table.headings)) or f"{len(unknown)} columns of numbers"
    others = [column for column in spare if column.meaning.role in NOT_WATER]
    known = "".join(f"{other.name} is {NOT_WATER[other.meaning.role]}; " for other in others[:3])
    options = " and ".join(f"--{role}-column" for role in missing)
    raise InputError(
        f"cannot tell which column is the {' and which the '.join(missing)} among {among}; "
        f"{known}give {options}, or a --layout"
    )


def _water_comes_first(left: Array, right: Array) -> bool:
    """Whether only the left of two columns could be a fraction, or only it a percentage."""
    if np.isnan(left).all() or np.isnan(right).all():
        return False
    left_highest = float(np.nanmax(left))
    right_highest = float(np.nanmax(right))
    return left_highest <= 1.1 < right_highest or (left_highest <= 100 and right_highest > 110)


def _may_be(table: Table, role: str, column: Column) -> bool:
    """Whether a column under an unknown word may be the water or the suction.

    Water has no unit of suction, and a suction needs one.
    """
    unit = column.meaning.unit
    if role == "water":
        return not unit
    if is_a("hint of suction", column.heading):
        return True
    if unit in LENGTHS:  # Much else is measured in these.
        return bool(table.with_role("water"))
    has_unit = unit or table.options.unit or table.with_role("suction unit")
    return bool(has_unit) or is_a("placeholder", column.heading)


def _check_two_columns(table: Table, right: Array) -> None:
    """Refuse one column with decimal commas, which the separator has cut in two.

    Digits after a comma are decimals if they go up and down, or stand under one heading.
    """
    if table.headings or table.grid.separator != "," or table.options.separator:
        return
    decimals = all(re.fullmatch(r"-?\d+,\d+", ",".join(row.cells)) for row in table.data_rows)
    headed = bool(table.above) and role_of(table.above[-1].cell(0)) in MEASURES
    erratic = np.abs(np.diff(right)).sum() > 1.25 * np.ptp(right)
    if decimals and (headed or erratic):
        raise InputError(
            "the file has one column, of numbers with decimal commas, and a curve needs two; "
            "if the commas part two columns, give --separator ,"
        )


def _assign_unit_columns(table: Table) -> None:
    """For each measure, give its role to the first column that holds units of it."""
    for role in UNIT_ROLES:
        for column in table.unassigned:
            if _holds_units(table, column, role.removesuffix(" unit")):
                column.take_role(role, "by its cells")
                break


def _holds_units(table: Table, column: Column, measure: str) -> bool:
    """Under a heading such as "unit", one is enough. Under none, most cells must be units."""
    if column.heading and column.meaning.role != "unit":
        return False
    cells = list(filter(None, column.cells(table.data_rows)))
    count = sum(measure_of_unit(cell) == measure for cell in cells if not numbers.is_number(cell))
    return count > 0 if column.heading else count > len(cells) / 2
