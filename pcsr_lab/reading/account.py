"""The layout of a whole file, with what became of each block of its rows."""

from contextlib import suppress
from itertools import chain, groupby
from pathlib import Path

from pcsr._errors import InputError, concerning
from pcsr_lab.reading import numbers
from pcsr_lab.reading.entries import entries_in
from pcsr_lab.reading.files import grids
from pcsr_lab.reading.grid import Grid
from pcsr_lab.reading.layout import Block, Layout, TableLayout
from pcsr_lab.reading.limits import SNIFFED_LINES
from pcsr_lab.reading.messages import file_text, line_span, quoted
from pcsr_lab.reading.options import Options
from pcsr_lab.reading.survey import tables_in
from pcsr_lab.reading.table import Table


def read_layout(path: Path, options: Options) -> Layout:
    """The layout of a file, even if its samples cannot be read as it stands."""
    with concerning(file_text(str(path))):
        sheets = grids(path, options)
        all_sheets = sheets + sheets[0].conductivity_sheets
        tables_by_grid = {grid: tables_in(grid, options) for grid in all_sheets}
    layout = Layout(options=options.saved, not_used=list(sheets[0].unused), table=[])
    for grid, tables in tables_by_grid.items():
        if above := tables[0].above:
            layout.not_used.append(f"the text on {line_span(above[0].line, above[-1].line)}")
        fates = _fates(grid, options) if len(grid.rows) <= SNIFFED_LINES else {}
        for table in tables:
            if table.fault:
                layout.not_used.append(f"a table that is not settled ({table.fault})")
            blocks = table.marked_blocks or _blocks(table, fates)
            layout.table.append(
                TableLayout(
                    sheet=grid.sheet, line=table.line, columns=table.all_columns, blocks=blocks
                )
            )
    return layout


def _fates(grid: Grid, options: Options) -> dict[int, str]:
    """For each line, words on the curve that it went to. Empty if columns name the samples."""
    fates: dict[int, str] = {}
    with suppress(InputError):
        entry = entries_in(grid, options)[0]
        if entry.label or not entry.retention or entry.retention[0].shares_rows:
            return {}
        samples = entry.samples()
        for part in entry.retention:
            fates |= dict.fromkeys(part.lines, "no point of the retention curve was read here")
        for curve in chain.from_iterable(samples):
            fate = f"read as the {curve.branch or 'retention'} curve"
            if curve.name:
                fate += f" of {quoted(curve.name)}"
            for points in curve.parts:
                fates |= dict.fromkeys(points.lines, fate)
    return fates


def _blocks(table: Table, fates: dict[int, str]) -> list[Block]:
    """The runs of a table's rows of numbers that have one fate and no break.

    Their role is plain points, which binds no other file that is given this layout.
    """

    def block_and_fate(line: int) -> tuple[int, str]:
        return table.breaks.block_of(line), fates.get(line, "rows of numbers")

    lines = [row.line for row in table.rows if not row.comment and numbers.count(row.cells)]
    blocks = []
    for (_, fate), run in groupby(lines, block_and_fate):
        run_lines = list(run)
        blocks.append(Block((run_lines[0], run_lines[-1]), "points", reason=fate))
    return blocks
