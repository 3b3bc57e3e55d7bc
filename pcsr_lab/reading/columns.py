"""Which columns hold what, in a table that has a column of suctions."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from pcsr._errors import InputError
from pcsr._types import Array
from pcsr_lab.reading import mercury, numbers
from pcsr_lab.reading.headings import (
    LENGTHS,
    MEASURES,
    PORES,
    is_a,
    measured_in,
    role_of,
    unqualified,
)
from pcsr_lab.reading.layout import COMPANIONS, UNITS_BESIDE, UNUSED, Column
from pcsr_lab.reading.likeness import falls_like_water
from pcsr_lab.reading.limits import MIN_POINTS
from pcsr_lab.reading.messages import listed, quoted
from pcsr_lab.reading.scanning import bare, key
from pcsr_lab.reading.table import Table
from pcsr_lab.reading.vocabulary import TABLE

NOT_WATER = TABLE["reasons"]["not water"]


def assign(table: Table) -> None:
    """Give roles to the columns of measurements, and to those that go with them."""
    data = table.data
    counts = {column: column.count(data) for column in table.record}
    # Stray cells beyond the headings are no column.
    least = {c: len(data) / 2 if 0 < len(table.headings) < c.number else 0 for c in counts}
    numeric = [c for c in table.record if c.role in MEASURES or counts[c] > least[c]]
    if any(c.said.role == "suction" and c.said.form not in PORES for c in numeric):
        numeric = [c for c in numeric if c.role or c.said.form not in PORES]
    _unit_columns(table)
    for panel in _side_by_side(table, numeric) or [numeric]:
        # With no heading to go by, a short column may as well be the curve as a long one.
        blind = MEASURES.isdisjoint(column.role or column.said.role for column in panel)
        fewest = min(len(data) / 2, MIN_POINTS - 1 if blind else len(data))
        _in_panel(table, panel, [c for c in panel if counts[c] > fewest])


def asked(table: Table, column: str | int) -> Column:
    """The column that an option names: by heading, by heading without its unit, or by number."""
    name = key(str(column))
    for compared in (key, bare):
        found = [own for own in table.record if compared(own.heading) == name]
        if found[1:]:
            raise InputError(f"several columns are called {quoted(name)}; give the number of one")
        if found and isinstance(column, str):
            return found[0]
    for own in table.record:
        if str(own.number) == name:
            return own
    known = f"one of {listed(filter(None, table.headings))}, or " if any(table.headings) else ""
    raise InputError(
        f"no column {quoted(str(column))}; give {known}a number from 1 to {len(table.record)}"
    )


def panels(
    table: Table, columns: list[Column], role: Callable[[Column], str]
) -> list[list[Column]]:
    """Tables that stand side by side.

    Each starts after an empty column, or with the measure that the last started with.
    """
    found: list[list[Column]] = [[]]
    measures: dict[str, Column] = {}  # Those of the last panel, in order.
    for column in columns:
        own = role(column)
        if own in MEASURES and len(measures) > 1:
            first, *_, last = measures
            if own == first or table.parted(measures[last], column):
                found.append([])
                measures = {}
        found[-1].append(column)
        if own in MEASURES:
            measures[own] = column
    return found if len(measures) > 1 else [columns]


def _side_by_side(table: Table, columns: list[Column]) -> list[list[Column]]:
    """The panels that the headings make, and that agree with any columns that were asked for."""
    found = panels(table, columns, lambda column: column.said.role)
    wet = _headed("water", columns)
    forms = {column.said.quantity for column in wet} - {""}
    if len(forms) == len(wet) > 1 and not table.parted(wet[0], wet[-1]):
        return []  # The same water in several forms.
    if found[1:] and (water := _having("water", columns)):
        curves = [p for p in found if _headed("water", p) and _headed("suction", p)]
        found = [panel for panel in found if water[0] in panel or panel not in curves]
    joined = any(_having("suction", panel) and _headed("water", panel) for panel in found)
    return found if joined or not _having("suction", columns) else []


def _headed(role: str, columns: list[Column]) -> list[Column]:
    return [column for column in columns if column.said.role == role]


def _having(role: str, columns: list[Column]) -> list[Column]:
    return [column for column in columns if column.role == role]


def _in_panel(table: Table, panel: list[Column], full: list[Column]) -> None:
    """``full`` are those of its columns that have a number in most rows."""
    _admit_qualified(full)
    for role in ("suction", "water", "conductivity", *COMPANIONS):
        if not _having(role, panel):
            _by_heading(table, role, [column for column in panel if not column.role])
    missing = [role for role in ("suction", "water") if not _having(role, panel)]
    rest = [column for column in full if not column.role or column.role in NOT_WATER]
    # A lone "s" may be the saturation as well as the suction.
    unknown = [column for column in rest if not column.said.role or key(column.heading) == "s"]
    flows = _having("conductivity", panel)
    if flows and len(missing) == 1 and (table.grid.flows or not unknown):
        return
    if table.grid.flows and missing and not flows:
        among = listed(table.headings) or "columns with no headings"
        raise InputError(f"found no hydraulic conductivity among {among}")
    if missing == ["water"] and (samples := _samples(table, panel)):
        for column in samples:
            column.take("water", "it falls with suction, as the columns beside it do")
    elif missing:
        for role, column in zip(missing, _by_position(table, missing, unknown, rest), strict=True):
            column.take(role, "by its place and its values")
    (suction,), waters = _having("suction", panel), _having("water", panel)
    if missing and not waters[1:]:
        table.notes.append(
            f"column meanings were assumed: {suction.name} is the suction and "
            f"{waters[0].name} the water; --suction-column and --water-column say otherwise"
        )
    if role := NOT_WATER.get(waters[0].said.role, ""):
        table.notes.append(f"read {waters[0].name} as water, as asked, but it looks like {role}")
    if flows:
        _check_paired(table, flows[0], suction, panel)
    by_mass = (table.options.quantity or waters[0].quantity) in ("", "gravimetric")
    idle = ["conductivity"] if waters[1:] else []  # It cannot be every sample's.
    if waters[1:] or not (by_mass and _having("void ratio", panel)):
        idle += ["void ratio", "specific gravity"]
    for column in panel:
        if column.role in idle:
            column.take(UNUSED, NOT_WATER[column.role])
    mercury.recognise(table, suction, waters, panel)


def _admit_qualified(columns: list[Column]) -> None:
    """A heading such as "net suction" names its measure, if no plainer column could hold that."""
    lacking = {"suction", "water"} - {column.role or column.said.role for column in columns}
    if len(_having("", _headed("", columns))) < len(lacking):
        for column in _having("", _headed("derived", columns)):
            if (said := unqualified(column.heading)).role in lacking:
                column.said = said


def _check_paired(table: Table, flow: Column, suction: Column, panel: list[Column]) -> None:
    """Conductivities beside a second column of water may have been measured against that."""
    wet = _headed("water", panel)
    if not wet[1:] or flow.number != wet[-1].number + 1:
        return
    readings = f"at the suctions of {suction.name}", f"at the water of column {wet[-1].number}"
    if wet[0].heading == wet[-1].heading:
        raise InputError(
            f"{flow.name} may be {' or '.join(readings)}; give the columns of water different "
            "headings for the first, or put an empty column between them for the second"
        )
    if len(_having("water", panel)) == 1:
        table.notes.append(f"assumed that {flow.name} is {', and not '.join(readings)}")


def _by_heading(table: Table, role: str, free: list[Column]) -> None:
    """The column with this role. Several of water are samples, if they are of one kind."""
    found = _headed(role, free)
    best = [column for column in found if column.said.sure] or found
    if not best or (best[1:] and role in COMPANIONS):
        return
    chosen = min(best, key=_rank)
    alike = [column for column in best if _alike(column, chosen)]
    if role == "suction" and alike[1:]:
        raise InputError(
            f"several columns could be the suction: {listed(c.heading for c in alike)}; "
            "choose one with --suction-column"
        )
    for column in alike:
        column.take(role, "by its heading")
    doubtful = role in MEASURES and not chosen.said.sure and len(free) > 2
    if not alike[1:] and (found[1:] or doubtful):
        option = "layout" if role == "conductivity" else f"{role}-column"
        note = f"took {chosen.name} as the {role}, which is assumed; --{option} chooses another"
        table.notes.append(note)


def _rank(column: Column) -> tuple[bool, ...]:
    """Of one measurement in several forms, the lowest is used. pF is usually the rounded one."""
    said = column.said
    quantity = said.quantity
    return said.form != "mercury", said.unit == "pF", quantity != "volumetric", not quantity


def _alike(column: Column, chosen: Column) -> bool:
    """Whether nothing in its heading shows that a column is another form of the chosen one."""
    one = column.said
    other = chosen.said
    if one.role == "conductivity" or one.form in PORES:
        return column is chosen
    kinds = {one.unit or one.quantity, other.unit or other.quantity}
    if "mercury" in (one.form, other.form):
        return one.form == other.form and len(kinds) == 1
    return len(kinds - {""}) < 2


def _samples(table: Table, panel: list[Column]) -> list[Column]:
    """Columns headed by the names of samples. Most must fall with suction as water does."""
    unknown = [c for c in _having("", _headed("", panel)) if _may_be(table, "water", c)]
    x = numbers.magnitudes(_having("suction", panel)[0].cells(table.data))
    falls = [falls_like_water(x, numbers.magnitudes(c.cells(table.data))) for c in unknown]
    return unknown if sum(falls) >= max(2, 2 * len(unknown) / 3) else []


def _by_position(
    table: Table, missing: list[str], unknown: list[Column], rest: list[Column]
) -> list[Column]:
    """The ``unknown`` columns, in the order of the ``missing`` roles that they must fill."""
    if len(unknown) == len(missing) == 2:
        first, second = (numbers.magnitudes(column.cells(table.data)) for column in unknown)
        _check_two_columns(table, second)
        left, right = np.nanmax(first), np.nanmax(second)
        if left <= 1.1 < right or (left <= 100 and right > 110):
            unknown = unknown[::-1]
    if len(unknown) != len(missing) or not all(map(partial(_may_be, table), missing, unknown)):
        among = listed(filter(None, table.headings)) or f"{len(unknown)} columns of numbers"
        others = [column for column in rest if column.said.role in NOT_WATER]
        known = [f"{column.name} is {NOT_WATER[column.said.role]}; " for column in others]
        options = " and ".join(f"--{role}-column" for role in missing)
        raise InputError(
            f"cannot tell which column is the {' and which the '.join(missing)} among {among}; "
            f"{''.join(known[:3])}give {options}, or a --layout"
        )
    return unknown


def _may_be(table: Table, role: str, column: Column) -> bool:
    """Under an unknown word, water has no unit of suction, and a suction needs one."""
    unit = column.said.unit
    if role == "water":
        return not unit
    if is_a("hint of suction", column.heading):
        return True
    if unit in LENGTHS:  # Much else is measured in these.
        return bool(table.having("water"))
    has_unit = unit or table.options.unit or table.having("suction unit")
    return bool(has_unit) or is_a("placeholder", column.heading)


def _check_two_columns(table: Table, second: Array) -> None:
    """Digits after a comma are decimals, if they go up and down or stand under one heading."""
    if table.headings or table.grid.separator != "," or table.options.separator:
        return
    decimals = all(re.fullmatch(r"-?\d+,\d+", ",".join(row.cells)) for row in table.data)
    headed = any(role_of(row.cell(0)) in MEASURES for row in table.above[-1:])
    erratic = np.abs(np.diff(second)).sum() > 1.25 * np.ptp(second)
    if decimals and (headed or erratic):
        raise InputError(
            "the file has one column, of numbers with decimal commas, and a curve needs two; "
            "if the commas part two columns, give --separator ,"
        )


def _unit_columns(table: Table) -> None:
    """The first column that gives units of each measure."""
    for role in UNITS_BESIDE:
        for column in table.free:
            if column.heading and column.said.role != "unit":
                continue
            cells = list(filter(None, column.cells(table.data)))
            kinds = (measured_in(cell) for cell in cells if not numbers.is_number(cell))
            fitting = sum(role == f"{kind} unit" for kind in kinds)
            if fitting > (0 if column.heading else len(cells) / 2):
                column.take(role, "by its cells")
                break
