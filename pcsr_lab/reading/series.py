"""From the roles of a table's columns to its series: one for each curve of water or of K."""

import re
from dataclasses import replace

from pcsr._errors import InputError
from pcsr_lab.reading import wide
from pcsr_lab.reading.columns import panels
from pcsr_lab.reading.grid import Row
from pcsr_lab.reading.headings import MEASURES, is_label, is_unit, role_of, understand
from pcsr_lab.reading.layout import AUXILIARY_ROLES, UNIT_ROLES, Column
from pcsr_lab.reading.table import Table


def series_of(table: Table) -> list[Table]:
    """A copy of the table for each curve in it, with that curve's columns. Only roles decide."""
    if table.is_wide:
        return list(wide.series(table))
    for_all_panels = {
        column.role: column
        for column in table.all_columns
        if column.role in (*UNIT_ROLES, "branch")
    }
    all_series: list[Table] = []
    label = ""  # A panel without one, such as one of conductivities, goes with that before it.
    for panel in panels(table, table.all_columns, lambda column: column.slot):
        beside_water = for_all_panels | _beside_water(panel)
        waters = [column for column in panel if column.slot == "water"]
        column_sets = [beside_water | {"water": water} for water in waters] or [beside_water]
        for columns in column_sets:
            slots = [slot for slot in ("water", "conductivity", "suction") if slot in columns]
            if not slots:
                continue
            main = columns[slots[0]]
            if len(slots) == 1:
                raise InputError(f"{main.name} needs another of {', '.join(sorted(MEASURES))}")
            if main.sample:
                label = main.sample
            elif len(waters) > 1:
                label = main.heading
            all_series.append(replace(table, columns=columns, panel=panel, label=label))
    shares_rows = sum(series.is_retention for series in all_series) > 1
    for series in all_series:
        series.shares_rows = shares_rows
    return all_series


def _beside_water(panel: list[Column]) -> dict[str, Column]:
    """The columns that go with each column of water, by slot. Two in one slot are refused."""
    slots = ("suction", "conductivity", *AUXILIARY_ROLES)
    columns = [column for column in panel if column.slot in slots]
    by_slot = {column.slot: column for column in columns}
    for column in columns:
        twin = by_slot[column.slot]
        if twin is not column:
            raise InputError(f"{column.name} and {twin.name} cannot both be the {column.slot}")
    return by_slot


def name_samples(curves: list[Table]) -> None:
    """Give its sample's name to the column of water in each of a table's retention curves."""
    above = curves[0].above[-1] if curves[0].above else Row(0, [])
    water_title = next((cell for cell in above.cells if _is_water_title(cell)), "")
    waters = [curve.columns["water"] for curve in curves]
    names_above = [
        curve.columns["water"].cell(above) or curve.columns["suction"].cell(above)
        for curve in curves
    ]
    names = _sample_names([water.heading for water in waters], names_above)
    for water, name in zip(waters, names, strict=True):
        water.sample = name
        if not water.meaning.role:
            water.meaning = understand(f"{water_title} {water.heading}")
            water.take_role(water.role, water.reason)


def _is_water_title(cell: str) -> bool:
    return role_of(cell) == "water" and is_label(cell)


def _sample_names(headings: list[str], names_above: list[str]) -> list[str]:
    """What sets the headings apart, or else the names above them, or else their numbers."""
    split_headings = [re.findall(r"[(\[].*?[)\]]|[^\s_]+", heading) for heading in headings]
    common = set.intersection(*map(set, split_headings))
    dropped = {word for word in common if role_of(word) or is_unit(word)}
    if dropped and role_of(headings[0]) == "water":
        dropped = common
    shortened = []
    if dropped:
        for words in split_headings:
            shortened.append(" ".join(word for word in words if word not in dropped).strip("()[]"))
    for names in (shortened, headings, names_above):
        if len(set(names) - {""}) == len(headings):
            return names
    return [str(number) for number in range(1, len(headings) + 1)]
