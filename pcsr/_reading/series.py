"""From a table's record to its series: one for each curve of water or conductivity."""

from dataclasses import replace

from pcsr._errors import InputError
from pcsr._reading import wide
from pcsr._reading.columns import panels
from pcsr._reading.headings import MEASURES
from pcsr._reading.layout import COMPANIONS, UNITS_BESIDE
from pcsr._reading.table import Table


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
