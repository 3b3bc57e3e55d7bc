"""From a path to the grids that hold curves."""

from pathlib import Path

from pcsr._reading import ags, scanning, text, workbook
from pcsr._reading.checks import check_count
from pcsr._reading.entries import entries_in
from pcsr._reading.grid import Grid
from pcsr._reading.headings import is_a
from pcsr._reading.limits import MAX_LINES, MAX_POINTS, SNIFFED_LINES
from pcsr._reading.messages import quoted
from pcsr._reading.options import Options
from pcsr._reading.source import content_of


def every_grid(path: Path, options: Options) -> list[Grid]:
    """A text file's one grid, or the sheets of a workbook."""
    content = content_of(path)
    if content.startswith(workbook.SIGNATURES):
        return workbook.grids(content, options.sheet)
    _refuse_one_long_sample(content, options)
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


def _refuse_one_long_sample(content: bytes, options: Options) -> None:
    """Count the lines as points, unparsed, if the top and a share of the rest are one curve."""
    if not MAX_POINTS < content.count(b"\n") <= MAX_LINES or options.sample or options.layout:
        return
    lines = content.rstrip().splitlines()
    share = lines[SNIFFED_LINES :: len(lines) // SNIFFED_LINES + 1]
    try:
        (entry,) = entries_in(
            text.grid(b"\n".join(lines[:SNIFFED_LINES] + share), options), options
        )
        ((curve,),) = entry.samples()
    except ValueError:  # There are several curves, or a fault that the whole file will show.
        return
    read = [line for part in curve.parts for line in part.lines]
    if share and not curve.notes and sum(line > SNIFFED_LINES for line in read) == len(share):
        check_count(len(read) - len(share) + len(lines) - SNIFFED_LINES)
