"""The record of a whole file's layout, with what became of each block of its rows."""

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
    """The record of a file's layout, even if its samples cannot be read as it stands."""
    with concerning(file_text(str(path))):
        sheets = grids(path, options)
        surveyed = {grid: tables_in(grid, options) for grid in sheets + sheets[0].conductivities}
    layout = Layout(options=options.saved, not_used=list(sheets[0].unused), table=[])
    for grid, tables in surveyed.items():
        if above := tables[0].above:
            layout.not_used.append(f"the text on {line_span(above[0].line, above[-1].line)}")
        fates = _fates(grid, options) if len(grid.rows) <= SNIFFED_LINES else {}
        for table in tables:
            if table.doubt:
                layout.not_used.append(f"a table that is not settled ({table.doubt})")
            blocks = table.marked or _blocks(table, fates)
            layout.table.append(
                TableLayout(sheet=grid.sheet, line=table.line, columns=table.record, blocks=blocks)
            )
    return layout


def _fates(grid: Grid, options: Options) -> dict[int, str]:
    """The curve that each line went to, where no column names the samples."""
    fates: dict[int, str] = {}
    with suppress(InputError):
        entry = entries_in(grid, options)[0]
        if entry.label or not entry.retention or entry.retention[0].shared:
            return {}
        samples = entry.samples()
        for part in entry.retention:
            fates |= dict.fromkeys(part.lines, "no point of the retention curve was read here")
        for curve in chain.from_iterable(samples):
            fate = f"read as the {curve.branch or 'retention'} curve"
            if curve.name:
                fate += f" of {quoted(curve.name)}"
            fates |= {line: fate for part in curve.parts for line in part.lines}
    return fates


def _blocks(table: Table, fates: dict[int, str]) -> list[Block]:
    """Their role is plain points, which binds no other file that is given this layout."""
    lines = [row.line for row in table.rows if not row.comment and numbers.count(row.cells)]
    blocks = []
    for (_, fate), run in groupby(lines, lambda line: (table.breaks.of(line), fates.get(line))):
        own = list(run)
        blocks.append(Block((own[0], own[-1]), "points", reason=fate or "rows of numbers"))
    return blocks
