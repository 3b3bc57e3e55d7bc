"""From a table's record to its series: one for each curve of water or conductivity."""

import re
from dataclasses import replace

from pcsr._errors import InputError
from pcsr_lab.reading import wide
from pcsr_lab.reading.columns import panels
from pcsr_lab.reading.grid import Row
from pcsr_lab.reading.headings import MEASURES, is_label, is_unit, role_of, understand
from pcsr_lab.reading.layout import COMPANIONS, UNITS_BESIDE
from pcsr_lab.reading.table import Table


def series_of(table: Table) -> list[Table]:
    """Only the roles decide here."""
    if table.is_wide:
        return list(wide.series(table))
    common = {c.role: c for c in table.record if c.role in (*UNITS_BESIDE, "branch")}
    found: list[Table] = []
    label = ""
    for panel in panels(table, table.record, lambda column: column.slot):
        waters = [column for column in panel if column.slot == "water"]
        others = [
            column for column in panel if column.slot in ("suction", "conductivity", *COMPANIONS)
        ]
        columns = common | {column.slot: column for column in others}
        for column in others:
            if (twin := columns[column.slot]) is not column:
                raise InputError(f"{column.name} and {twin.name} cannot both be the {column.slot}")
        for own in [columns | {"water": water} for water in waters] or [columns]:
            measures = [own[slot] for slot in ("water", "conductivity", "suction") if slot in own]
            if len(measures) == 1:
                raise InputError(
                    f"{measures[0].name} needs another of {', '.join(sorted(MEASURES))}"
                )
            if measures:
                label = measures[0].sample or (measures[0].heading if waters[1:] else label)
                found.append(replace(table, columns=own, panel=panel, label=label))
    shared = sum(one.is_retention for one in found) > 1
    for one in found:
        one.shared = shared
    return found


def name_samples(curves: list[Table]) -> None:
    """Give its sample's name to the column of water in each of a table's retention curves."""
    above = curves[0].above[-1] if curves[0].above else Row(0, [])
    meaning = next((c for c in above.cells if role_of(c) == "water" and is_label(c)), "")
    waters = [one.columns["water"] for one in curves]
    over = [c.columns["water"].cell(above) or c.columns["suction"].cell(above) for c in curves]
    for water, label in zip(waters, _labels([own.heading for own in waters], over), strict=True):
        water.sample = label
        if not water.said.role:
            water.said = understand(f"{meaning} {water.heading}")
            water.take(water.role, water.reason)


def _labels(headings: list[str], over: list[str]) -> list[str]:
    """What sets the headings apart, or else the names above them, or else their numbers."""
    parts = [re.findall(r"[(\[].*?[)\]]|[^\s_]+", heading) for heading in headings]
    common = set.intersection(*map(set, parts))
    shared = {part for part in common if role_of(part) or is_unit(part)}
    if shared and role_of(headings[0]) == "water":
        shared = common
    distinct = [" ".join(p for p in own if p not in shared).strip("()[]") for own in parts]
    for names in (distinct if shared else [], headings, over):
        if len(set(names) - {""}) == len(headings):
            return names
    return [str(number) for number in range(1, len(headings) + 1)]
