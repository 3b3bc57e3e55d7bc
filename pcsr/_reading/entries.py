"""The samples in a grid. Each is parsed on its own, so that one bad sample spoils no other."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from pcsr._errors import InputError
from pcsr._reading import columns, conductivities, curves, keys, layout, numbers, points, wide
from pcsr._reading.cells import Habits, Part
from pcsr._reading.checks import check, check_count, doubts, replicates
from pcsr._reading.curves import Curve
from pcsr._reading.grid import Grid, cells_in
from pcsr._reading.headings import branch_in
from pcsr._reading.keys import full_name
from pcsr._reading.messages import Omission
from pcsr._reading.options import Options
from pcsr._reading.table import Table
from pcsr._soil import Sample

_UNREAD = "the conductivities were not read: {}"


@dataclass
class Entry:
    """The rows that share a name, in each table that has any. They may hold several curves."""

    label: str
    options: Options
    retention: list[Part] = field(default_factory=list)
    conductivity: list[Part] = field(default_factory=list)

    def samples(self, apart: bool = True) -> list[list["Found"]]:
        """The branches of each sample. Without ``apart``, they are pooled and noted."""
        tables = list(map(points.read, self.retention))
        apart = apart and self.options.sample_column is None and not tables[0].table.grid.export
        found = curves.split(tables, self.options, apart)
        try:
            conductivities.share_out(list(conductivities.read(self.conductivity)), found)
        except InputError as error:
            for curve in chain.from_iterable(found):
                curve.conductivities.clear()
                curve.notes.append(_UNREAD.format(error))
        return [[Found(self, curve, own) for curve in own] for own in found]


@dataclass
class Found:
    """One curve, among the ``branches`` of its sample."""

    entry: Entry
    curve: Curve
    branches: list[Curve]

    @property
    def label(self) -> str:
        """The name of its sample in the file; empty if it has none."""
        return full_name(self.entry.label, self.curve.name)

    def sample(self, name: str) -> Sample:
        """The points, checked."""
        found = points.joined(self.curve.parts)
        options = self.entry.options
        notes = [*found.notes, *self.curve.notes, *self.branch_notes]
        if self.curve.branch == "wetting" and not self.branch_notes:
            notes.append("this is a wetting curve")
        check_count(len(found.lines), notes)
        measured = self.curve.conductivities
        try:
            conductivity = conductivities.gathered(measured, found.unit, found.quantity, notes)
        except InputError as error:
            conductivity = None
            notes.append(_UNREAD.format(error))
        sample = Sample(
            found.suction,
            found.water,
            found.unit,
            found.quantity,
            options.saturated_water_content,
            name,
            weights=found.weights if np.ptp(found.weights) else None,
            conductivity=conductivity,
        )
        check(sample)
        if not options.pooled:
            warnings = doubts(sample)
            notes += warnings if warnings or self.curve.notes else replicates(sample)
        return replace(sample, notes=tuple(dict.fromkeys(map(str, notes))))

    @property
    def branch_notes(self) -> list[str]:
        """A note on its sample's other branches, if there are any."""
        others = [curve.branch for curve in self.branches if curve is not self.curve]
        note = Omission(
            f"this is the {self.curve.branch} branch, and the file also has "
            f"{', '.join(others[:9])}; --branch or --sample chooses another, and "
            "--sample-column none pools them"
        )
        return [note] if others else []


def entries_in(grid: Grid, options: Options) -> list[Entry]:
    """Every name in a grid, in the order in which they first appear."""
    tables = _tables(grid, options)
    unclaimed = []
    found: dict[str, Entry] = {}
    habits: dict[int, Habits] = defaultdict(Habits)
    for table in sorted(tables, key=lambda table: not table.is_retention):
        own = habits[id(table.header or table)]
        column_name = keys.tidy(branch_in(table.label)[1])
        for name, rows in keys.group(table, refine=options.sample_column is None).items():
            label = "" if options.pooled else full_name(name, column_name)
            part = Part(table, rows, own, options)
            if table.is_retention:
                found.setdefault(label, Entry(label, options)).retention.append(part)
                _observe(part)
            if "conductivity" in table.columns:
                if not label and len(found) == 1:
                    (label,) = found
                if label in found:
                    found[label].conductivity.append(part)
                else:
                    unclaimed.append(rows[0].line)
    if unclaimed:
        grid.notes.append(
            f"the conductivities from line {unclaimed[0]} on name none of the samples"
        )
    return list(found.values())


def _observe(part: Part) -> None:
    """Note how these rows are written. A block that starts wet again is another sample."""
    table = part.table
    habits = part.habits
    rows = [row for row in part.rows if not row.comment]
    cells = cells_in(rows, table.columns["water"])
    habits.marks = habits.marks or numbers.decimal_marks(cells)
    block = None
    last = 0.0
    for row, cell in zip(rows, cells, strict=True):
        if (value := numbers.rough(cell)) >= 0:
            before = block
            block = table.blocks.of(row.line)
            if before is None or (before != block and value > 2 * last):
                habits.tops.append(value)
            habits.tops[-1] = max(habits.tops[-1], value)
            last = value


def _tables(grid: Grid, options: Options) -> list[Table]:
    """The tables with their columns settled. One that is neither water nor K is passed over."""
    if tables := wide.find_tables(grid, options):
        return tables
    # The user has not named the columns of a table of conductivities.
    unasked = replace(options, suction_column=None, water_column=None)
    failures = []
    unsettled = layout.find_tables(grid, options)
    for table in unsettled:
        try:
            beside = len(unsettled) > 1 and table.header and layout.heads_conductivity(table.header)
            tables += columns.settle(table, unasked if beside else options)
        except InputError as error:
            failures.append((table, error))
    if not any(table.is_retention for table in tables):
        if failures:
            raise failures[0][1]
        raise InputError(
            f"{tables[0].name(tables[0].columns['conductivity'])} is a conductivity, and no column "
            "gives a water content for each suction; --water-column names one"
        )
    for table, reason in failures:
        if table.header and layout.is_header(table.header):
            raise InputError(f"the table at line {table.header.line}: {reason}")
        line = (table.header or table.rows[0]).line
        grid.notes.append(f"passed over the table at line {line}: {reason}")
    for sheet in grid.conductivities:
        try:
            for table in layout.find_tables(sheet, unasked):
                tables += [one for one in columns.settle(table, unasked) if not one.is_retention]
        except InputError as error:
            grid.notes.append(_UNREAD.format(error))
    return tables
