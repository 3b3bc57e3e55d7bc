"""The samples in a grid. Each is parsed on its own, so that one bad sample spoils no other."""

from dataclasses import dataclass, field
from itertools import chain

from pcsr._errors import InputError
from pcsr_lab.reading import conductivities, curves, keys, numbers, points, scanning, survey
from pcsr_lab.reading.conductivities import UNREAD
from pcsr_lab.reading.curves import Curve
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
        heading = keys.tidy(table.columns["water"].heading)
        return (self.label, heading, heading.split(" (")[0]) if table.shared else (self.label,)

    def samples(self, apart: bool = True) -> list[list[Curve]]:
        """The branches of each sample. Without ``apart``, they are pooled and noted."""
        first = self.retention[0]
        apart = apart and first.options.sample_column is None and not first.grid.export
        found = curves.split(list(map(points.read, self.retention)), apart)
        for curve in chain.from_iterable(found):
            curve.name = full_name(self.label, curve.name)
        try:
            conductivities.share_out(list(conductivities.read(self.conductivity)), found)
        except InputError as error:
            for curve in chain.from_iterable(found):
                curve.conductivities.clear()
                curve.notes.append(UNREAD.format(error))
        return found


def entries_in(grid: Grid, options: Options) -> list[Entry]:
    """Every name in a grid, in the order in which they first appear."""
    tables = _tables(grid, options)
    unclaimed = []
    found: dict[str, Entry] = {}
    for table in sorted(tables, key=lambda table: not table.is_retention):
        column_name = keys.tidy(branch_in(table.label)[1])
        for name, part in keys.by_name(table).items():
            label = "" if options.pooled else full_name(name, column_name)
            if table.is_retention or grid.flows:
                found.setdefault(label, Entry(label))
            if table.is_retention:
                found[label].retention.append(part)
                _observe(part)
            if "conductivity" in table.columns:
                if not label and len(found) == 1:
                    (label,) = found
                if label in found:
                    found[label].conductivity.append(part)
                else:
                    unclaimed.append(part.rows[0].line)
    if unclaimed:
        grid.notes.append(
            f"the conductivities from line {unclaimed[0]} on name none of the samples"
        )
    return list(found.values())


def _observe(part: Table) -> None:
    """Note how these rows are written. A block that starts wet again is another sample."""
    habits = part.habits
    rows = [row for row in part.rows if not row.comment]
    cells = part.columns["water"].cells(rows)
    habits.marks = habits.marks or numbers.decimal_marks(cells)
    block = None
    last = 0.0
    for row, cell in zip(rows, cells, strict=True):
        if (value := numbers.rough(cell)) >= 0:
            before = block
            block = part.breaks.of(row.line)
            if before is None or (before != block and value > 2 * last):
                habits.tops.append(value)
            habits.tops[-1] = max(habits.tops[-1], value)
            last = value


def _tables(grid: Grid, options: Options) -> list[Table]:
    """The series of every table. One that is neither water nor K is passed over."""
    tables = survey.tables_in(grid, options)
    found = [series for table in tables for series in table.series]
    failures = [table for table in tables if table.doubt]
    grid.notes += (note for table in tables if not table.doubt for note in survey.left_out(table))
    if not any(grid.flows or table.is_retention for table in found):
        if failures:
            raise InputError(failures[0].doubt)
        if not found:
            raise InputError("the layout gives no column the role of water")
        raise InputError(
            f"{found[0].columns['conductivity'].name} is a conductivity, and no column "
            "gives a water content for each suction; --water-column names one"
        )
    for table in failures:
        line = table.line or table.rows[0].line
        if table.header and (scanning.is_header(table.header) or table.is_wide):
            raise InputError(f"the table at line {line}: {table.doubt}")
        grid.notes.append(f"passed over the table at line {line}: {table.doubt}")
    for sheet in grid.conductivities:
        try:
            found += [table for table in _tables(sheet, options) if not table.is_retention]
            grid.notes += sheet.notes
        except InputError as error:
            grid.notes.append(UNREAD.format(error))
    return found
