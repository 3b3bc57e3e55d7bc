"""AGS4, the exchange format of geotechnical laboratories: a CSV file of groups, each a table."""

from itertools import pairwise

from pcsr._errors import InputError
from pcsr_lab.reading.grid import Grid
from pcsr_lab.reading.messages import listed, quoted


def keep_suction_tests(grid: Grid) -> None:
    """If this is an AGS4 file, leave only the headings, units and data of its group SUCT."""
    if not _is_ags(grid):
        return
    groups = []
    rows = []
    in_suction_tests = False
    for row in grid.rows:
        descriptor = row.cell(0).upper()
        if descriptor == "GROUP":
            groups.append(row.cell(1).upper())
            in_suction_tests = groups[-1] == "SUCT"
        elif in_suction_tests and descriptor != "TYPE":
            rows.append(row)
    if not rows:
        raise InputError(f"this AGS4 file has no group SUCT, only {listed(groups)}")
    absent = {"SUCT_VAL", "SUCT_MC"} - {heading.upper() for heading in rows[0].cells}
    if absent:
        raise InputError(f"line {rows[0].line}: the group SUCT has no {listed(sorted(absent))}")
    grid.rows = rows
    grid.unused += [f"group {quoted(name)}" for name in groups if name != "SUCT"]


def _is_ags(grid: Grid) -> bool:
    """Whether the first line that starts with GROUP is followed by one that starts with HEADING."""
    for row, below in pairwise(grid.top):
        if row.cell(0).upper() == "GROUP":
            return below.cell(0).upper() == "HEADING"
    return False
