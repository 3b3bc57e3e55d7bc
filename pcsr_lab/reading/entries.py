"""The samples in a grid. Each is parsed on its own, so that one bad sample spoils no other."""

import math
from dataclasses import dataclass, field
from itertools import chain

from pcsr._errors import InputError
from pcsr_lab.reading import conductivities, curves, keys, numbers, points, scanning, survey
from pcsr_lab.reading.conductivities import UNREAD
from pcsr_lab.reading.curves import FileCurve
from pcsr_lab.reading.grid import Grid
from pcsr_lab.reading.headings import branch_in
from pcsr_lab.reading.keys import full_name
from pcsr_lab.reading.options import Options
from pcsr_lab.reading.table import Table


@dataclass
class Entry:
    """The rows that share a name, in each table that has any. They may hold several curves."""

    label: str
    retention: list[Table] = field(default_factory=list)
    conductivity: list[Table] = field(default_factory=list)

    @property
    def names(self) -> tuple[str, ...]:
        """Its label and, if it is one of several columns, its heading with and without a unit."""
        table = self.retention[0]
        if not table.shares_rows:
            return (self.label,)
        heading = keys.tidy(table.columns["water"].heading)
        return self.label, heading, heading.split(" (")[0]

    def samples(self, apart: bool = True) -> list[list[FileCurve]]:
        """The branches of each sample in its rows. Without ``apart``, they are pooled and noted."""
        first = self.retention[0]
        separate = apart and first.options.sample_column is None and not first.grid.export
        samples = curves.split([points.read(part) for part in self.retention], separate)
        for curve in chain.from_iterable(samples):
            curve.name = full_name(self.label, curve.name)
        try:
            curves.share_out(list(conductivities.read(self.conductivity)), samples)
        except InputError as error:
            for curve in chain.from_iterable(samples):
                curve.conductivities.clear()
                curve.notes.append(UNREAD.format(error))
        return samples


def entries_in(grid: Grid, options: Options) -> list[Entry]:
    """An entry for every name in a grid, in the order in which they first appear."""
    retention_first = sorted(_all_series(grid, options), key=lambda series: not series.is_retention)
    unclaimed_lines = []
    entries: dict[str, Entry] = {}
    for series in retention_first:
        _, column_name = branch_in(series.label)
        for name, part in keys.parts_by_name(series).items():
            label = "" if options.pooled else full_name(name, keys.tidy(column_name))
            if series.is_retention or grid.conductivity_only:
                entries.setdefault(label, Entry(label))
            if series.is_retention:
                entries[label].retention.append(part)
                _learn_habits(part)
            if "conductivity" in series.columns:
                if not label and len(entries) == 1:
                    (label,) = entries
                if label in entries:
                    entries[label].conductivity.append(part)
                else:
                    unclaimed_lines.append(part.rows[0].line)
    if unclaimed_lines:
        grid.notes.append(
            f"the conductivities from line {unclaimed_lines[0]} on name none of the samples"
        )
    return list(entries.values())


def _learn_habits(part: Table) -> None:
    """Add these rows' decimal marks and wettest values to the habits of their table.

    A block that starts wet again counts as another sample.
    """
    habits = part.habits
    rows = [row for row in part.rows if not row.comment]
    cells = part.columns["water"].cells(rows)
    habits.decimal_marks = habits.decimal_marks or numbers.decimal_marks(cells)
    last_block = None
    last_water = 0.0
    for row, cell in zip(rows, cells, strict=True):
        water = numbers.magnitude(cell)
        if math.isnan(water):
            continue
        block = part.breaks.block_of(row.line)
        if last_block is None or (block != last_block and water > 2 * last_water):
            habits.wettest_values.append(water)
        habits.wettest_values[-1] = max(habits.wettest_values[-1], water)
        last_block = block
        last_water = water


def _all_series(grid: Grid, options: Options) -> list[Table]:
    """The series of every table. A table of neither water nor conductivity is passed over."""
    tables = survey.tables_in(grid, options)
    all_series = [series for table in tables for series in table.series]
    faulty = [table for table in tables if table.fault]
    for table in tables:
        if not table.fault:
            grid.notes += survey.note_on_unused(table)
    if not any(grid.conductivity_only or series.is_retention for series in all_series):
        if faulty:
            raise InputError(faulty[0].fault)
        if not all_series:
            raise InputError("the layout gives no column the role of water")
        raise InputError(
            f"{all_series[0].columns['conductivity'].name} is a conductivity, and no column "
            "gives a water content for each suction; --water-column names one"
        )
    for table in faulty:
        line = table.line or table.rows[0].line
        if table.header and (scanning.heads_retention(table.header) or table.is_wide):
            raise InputError(f"the table at line {line}: {table.fault}")
        grid.notes.append(f"passed over the table at line {line}: {table.fault}")
    for sheet in grid.conductivity_sheets:
        try:
            on_sheet = _all_series(sheet, options)
        except InputError as error:
            grid.notes.append(UNREAD.format(error))
        else:
            all_series += [series for series in on_sheet if not series.is_retention]
            grid.notes += sheet.notes
    return all_series
