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

    def as_text_file(lines: list[bytes]) -> Grid:
        return text.grid(b"\n".join(lines), options)

    content = content_of(path)
    if content.startswith(workbook.SIGNATURES):
        sheets = workbook.grids(content, options.sheet)
        if len(sheets) == 1:
            _refuse_one_long_sample(sheets[0].rows, _as_sheet, options)
        return sheets
    if content.count(b"\n") <= MAX_LINES:
        _refuse_one_long_sample(content.rstrip().splitlines(), as_text_file, options)
    grid = text.grid(content, options)
    ags.keep_suction_tests(grid)
    return [grid]


def grids(path: Path, options: Options) -> list[Grid]:
    """The grids of a file that hold a retention curve.

    If just one sheet does, it is given the sheets of conductivities.
    """
    sheets = every_grid(path, options)
    if len(sheets) == 1:
        return sheets
    with_data = list(filter(scanning.has_data, sheets))
    measured = [
        sheet for sheet in with_data if not is_a("modelled sheet", sheet.sheet)
    ] or with_data
    of_retention = []
    of_conductivity = []
    unclear = []
    for sheet in measured:
        if scanning.holds_curves(sheet, options):
            of_retention.append(sheet)
        elif any(map(scanning.heads_conductivity, sheet.top)):
            of_conductivity.append(sheet)
        else:
            unclear.append(sheet)
    longest = max(sheets, key=lambda sheet: len(sheet.rows), default=Grid([]))
    chosen = of_retention or unclear or of_conductivity or [longest]
    first = chosen[0]
    if len(chosen) == 1 and chosen != of_conductivity:
        first.conductivity_sheets = of_conductivity
        for sheet in of_conductivity:
            sheet.conductivity_only = True
    passed_over = [sheet for sheet in with_data if sheet not in chosen + first.conductivity_sheets]
    if passed_over:
        first.unused += [f"sheet {quoted(sheet.sheet)}" for sheet in passed_over]
        for sheet in chosen:
            sheet.notes.append(
                "passed over sheets that name no measured suction and water; --sheet reads one"
            )
    return chosen


def _as_sheet(rows: list[Row]) -> Grid:
    return Grid([row._replace(line=line) for line, row in enumerate(rows, 1)])


def _refuse_one_long_sample(lines: list, grid_of: Callable[[list], Grid], options: Options) -> None:
    """Refuse a sample of too many points early, without parsing all of its lines.

    If the top of the file and a spread of the rest are one curve, every line counts as a point.
    """
    if len(lines) <= MAX_POINTS or options.sample or options.layout:
        return
    spread = lines[SNIFFED_LINES :: len(lines) // SNIFFED_LINES]
    try:
        (entry,) = entries_in(grid_of(lines[:SNIFFED_LINES] + spread), options)
        ((curve,),) = entry.samples()
    except ValueError:  # There are several curves, or a fault that the whole file will show.
        return
    point_lines = [line for part in curve.parts for line in part.lines]
    points_in_spread = sum(line > SNIFFED_LINES for line in point_lines)
    if not curve.notes and points_in_spread == len(spread):
        points_at_top = len(point_lines) - points_in_spread
        check_count(points_at_top + len(lines) - SNIFFED_LINES)
