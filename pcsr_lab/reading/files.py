"""From a path to the grids that hold curves."""

from collections.abc import Callable
from pathlib import Path

from pcsr_lab.reading import ags, scanning, text, workbook
from pcsr_lab.reading.checks import check_count
from pcsr_lab.reading.entries import entries_in
from pcsr_lab.reading.grid import Grid, Row
from pcsr_lab.reading.headings import is_a
from pcsr_lab.reading.limits import MAX_LINES, MAX_POINTS, SNIFFED_LINES, content_of
from pcsr_lab.reading.messages import quoted
from pcsr_lab.reading.options import Options


def every_grid(path: Path, options: Options) -> list[Grid]:
    """A text file's one grid, or the sheets of a workbook."""
    content = content_of(path)
    if content.startswith(workbook.SIGNATURES):
        sheets = workbook.grids(content, options.sheet)
        if len(sheets) == 1:
            _refuse_one_long_sample(sheets[0].rows, _as_sheet, options)
        return sheets
    if content.count(b"\n") <= MAX_LINES:
        lines = content.rstrip().splitlines()
        _refuse_one_long_sample(lines, lambda own: text.grid(b"\n".join(own), options), options)
    grid = text.grid(content, options)
    ags.keep_suction_tests(grid)
    return [grid]


def grids(path: Path, options: Options) -> list[Grid]:
    """Those that hold a retention curve. If just one does, it gets the sheets of conductivities."""
    sheets = every_grid(path, options)
    if len(sheets) == 1:
        return sheets
    filled = list(filter(scanning.has_data, sheets))
    measured = [s for s in filled if not is_a("modelled sheet", s.sheet)] or filled
    headed = [s for s in measured if scanning.holds_curves(s, options)]
    flows = [
        s for s in measured if s not in headed and any(map(scanning.heads_conductivity, s.top))
    ]
    unnamed = [s for s in measured if s not in flows]
    longest = max(sheets, key=lambda s: len(s.rows), default=Grid([]))
    chosen = headed or unnamed or flows or [longest]
    first = chosen[0]
    if len(chosen) == 1 and chosen != flows:
        first.conductivities = flows
        for sheet in flows:
            sheet.flows = True
    if passed := [s for s in filled if s not in chosen + first.conductivities]:
        first.unused += [f"sheet {quoted(sheet.sheet)}" for sheet in passed]
        for sheet in chosen:
            sheet.notes.append(
                "passed over sheets that name no measured suction and water; --sheet reads one"
            )
    return chosen


def _as_sheet(rows: list[Row]) -> Grid:
    return Grid([row._replace(line=line) for line, row in enumerate(rows, 1)])


def _refuse_one_long_sample(lines: list, grid_of: Callable[[list], Grid], options: Options) -> None:
    """Count the lines as points, unparsed, if the top and a share of the rest are one curve."""
    if len(lines) <= MAX_POINTS or options.sample or options.layout:
        return
    share = lines[SNIFFED_LINES :: len(lines) // SNIFFED_LINES]
    try:
        (entry,) = entries_in(grid_of(lines[:SNIFFED_LINES] + share), options)
        ((curve,),) = entry.samples()
    except ValueError:  # There are several curves, or a fault that the whole file will show.
        return
    read = [line for part in curve.parts for line in part.lines]
    if not curve.notes and sum(line > SNIFFED_LINES for line in read) == len(share):
        check_count(len(read) - len(share) + len(lines) - SNIFFED_LINES)
