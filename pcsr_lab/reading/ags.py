"""AGS4, the exchange format of geotechnical laboratories: a CSV file of groups, each a table."""

from pcsr._errors import InputError
from pcsr_lab.reading.grid import Grid
from pcsr_lab.reading.messages import listed, quoted


def keep_suction_tests(grid: Grid) -> None:
    """If this is an AGS4 file, leave only the headings, units and data of its group SUCT."""
    kinds = [row.cell(0).upper() for row in grid.top]
    if "GROUP" not in kinds or kinds[kinds.index("GROUP") + 1 :][:1] != ["HEADING"]:
        return
    groups = [""]
    rows = []
    for row in grid.rows:
        if (kind := row.cell(0).upper()) == "GROUP":
            groups.append(row.cell(1).upper())
        elif groups[-1] == "SUCT" and kind != "TYPE":
            rows.append(row)
    if not rows:
        raise InputError(f"this AGS4 file has no group SUCT, only {listed(groups[1:])}")
    if absent := {"SUCT_VAL", "SUCT_MC"} - set(map(str.upper, rows[0].cells)):
        raise InputError(f"line {rows[0].line}: the group SUCT has no {listed(sorted(absent))}")
    grid.rows = rows
    grid.unused += [f"group {quoted(name)}" for name in groups[1:] if name != "SUCT"]
