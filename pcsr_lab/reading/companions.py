"""A file of conductivities, or of wetting branches, that goes with samples from another."""

from collections import defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pcsr._errors import InputError, concerning
from pcsr._soil.sample import Sample
from pcsr_lab.reading import choosing, conductivities, scanning
from pcsr_lab.reading.entries import Entry, entries_in
from pcsr_lab.reading.files import every_grid, grids
from pcsr_lab.reading.grid import Grid
from pcsr_lab.reading.messages import file_text, listed, quoted
from pcsr_lab.reading.numbers import is_number
from pcsr_lab.reading.options import Options
from pcsr_lab.reading.samples import sample_of
from pcsr_lab.reading.table import is_data


class _Index(NamedTuple):
    """A file's entries, by three forms of their names."""

    by_name: dict[str, list[Entry]]
    by_loose_name: dict[str, list[Entry]]
    by_parent: dict[str, list[Entry]]
    """By the loose name without its last part, as "a" of "A/rep 2"."""

    @property
    def is_nameless(self) -> bool:
        """Whether nothing in the file names a sample."""
        return self.by_name.keys() == {""}


class Companion:
    """A second file, whose rows are matched to a sample by name if it names them.

    A wetting file is read with the samples' options. Their layout serves if it has the headings.
    """

    def __init__(self, path: Path, options: Options, of_conductivity: bool) -> None:
        self.name = file_text(path.name)
        self.unit = options.unit
        self.of_conductivity = of_conductivity
        if of_conductivity:
            self.options = Options()
            read_sheets = every_grid
        else:
            if options.branch in ("wetting", "both"):
                options.refuse("the wetting branch has a file of its own", "branch")
            self.options = replace(options, sample=None, sheet=None, branch="wetting")
            read_sheets = grids
        with concerning(file_text(str(path))):
            sheets = read_sheets(path, self.options)
        self.sheets = list(filter(scanning.has_data, sheets)) or sheets
        for sheet in self.sheets:
            sheet.conductivity_only = of_conductivity
        if layout := options.layout:
            header_rows = (scanning.planned_row(layout.table, sheet) for sheet in self.sheets)
            layout_fits = any(index is not None for index in header_rows)
            self.options.layout = layout if layout_fits else None
        top_cells = (cell for row in self.sheets[0].top for cell in row.cells)
        self._possible_headings = set(map(scanning.key_without_unit, top_cells)) - {""}
        self._column_of_name = _columns_of_texts(self.sheets[0])
        self._index = cache(self._make_index)

    def _make_index(self, name_columns: tuple[str | int, ...] | None) -> _Index:
        """The entries as these columns name them; with None, as the reader's own choice does."""
        index = _Index(defaultdict(list), defaultdict(list), defaultdict(list))
        for sheet in self.sheets:
            sheet_name = sheet.sheet if len(self.sheets) > 1 else ""
            for entry in entries_in(sheet, replace(self.options, sample_column=name_columns)):
                name = entry.label or sheet_name
                parent, _, _ = name.rpartition("/")
                index.by_name[name].append(entry)
                index.by_loose_name[_loose(name)].append(entry)
                index.by_parent[_loose(parent)].append(entry)
        return index

    def matched(self, sample: Sample, alone: bool) -> list[Entry]:
        """The file's entries for a sample. Raises ``InputError`` if it has none.

        A file of one soil goes with a sample that is ``alone``, unless names tell them apart.
        """
        name_headings = sample._origin.keys
        name = sample._origin.label or sample.name
        loose_name = _loose(name)
        # The columns that named the sample do so here too, and so does one that has its name.
        has_same_columns = name_headings and self._possible_headings.issuperset(name_headings)
        index = self._index(name_headings if has_same_columns else None)
        if index.is_nameless and loose_name in self._column_of_name:
            index = self._index((self._column_of_name[loose_name],))
        entries = (
            index.by_name.get(name)
            or index.by_loose_name.get(loose_name)
            or index.by_parent.get(loose_name)
        )
        if entries:
            return entries
        if alone and len(index.by_name) == 1 and (sample._origin.alone or index.is_nameless):
            (entries,) = index.by_name.values()
            return entries
        if index.is_nameless:
            raise InputError("it has no column of sample names")
        raise InputError(f"it is for {listed(index.by_name)}, and not for {quoted(name)}")

    def added_to(self, sample: Sample, alone: bool = True) -> Sample:
        """The sample with its conductivities, or its wetting branch."""
        with concerning(self.name):
            entries = self.matched(sample, alone)
            if self.of_conductivity:
                joined = _with_conductivity(sample, entries, self.unit)
            else:
                joined = _with_wetting(sample, entries)
        if label := entries[0].label:
            note = f"took the rows of {quoted(label)} from {self.name}"
            joined = replace(joined, notes=(*joined.notes, note))
        return joined


def _columns_of_texts(grid: Grid) -> dict[str, int]:
    """For each text in the first rows of numbers, as a loose name, the number of its column."""
    columns = {}
    for row in filter(is_data, grid.top):
        for number, cell in enumerate(row.cells, 1):
            if not is_number(cell):
                columns[_loose(cell)] = number
    return columns


def _with_conductivity(sample: Sample, entries: list[Entry], asked_unit: str | None) -> Sample:
    """The sample with these entries' conductivities. ``asked_unit`` is for suctions with none."""
    parts = [part for entry in entries for part in entry.conductivity]
    for part in parts:
        for column in part.with_role("suction"):
            column.unit = column.unit or column.known_unit(asked_unit or "")
    measured = list(conductivities.read(parts))
    if not measured:
        raise InputError("no column is headed K or conductivity")
    notes: list[str] = []
    conductivity = conductivities.gathered(measured, sample.unit, sample.quantity, notes)
    table = measured[0].table
    notes += (f"conductivity: {note}" for note in parts[0].notes + table.grid.notes)
    block_count = len(set(map(table.breaks.block_of, table.lines)))
    column_count = sum(column.meaning.role == "conductivity" for column in table.all_columns)
    surely_its_own = entries[0].label or sample._origin.alone
    if not surely_its_own and max(block_count, column_count) > 1:
        raise InputError("it has several sets of them, and no column of sample names")
    if block_count > 1:
        notes.append(
            f"conductivity: {block_count} blocks are assumed to be of one soil, and pooled"
        )
    return replace(sample, conductivity=conductivity, notes=(*sample.notes, *dict.fromkeys(notes)))


def _with_wetting(sample: Sample, entries: list[Entry]) -> Sample:
    """The sample with these entries' wetting branch, or their only curve if its way is unknown."""
    samples = [branches for entry in entries for branches in entry.samples()]
    loose_name = _loose(sample._origin.label or sample.name)
    same_name = [branches for branches in samples if _loose(branches[0].name) == loose_name]
    candidates = same_name or samples
    if len(candidates) > 1:
        raise InputError(f"it is not clear which of its curves goes with {quoted(sample.name)}")
    (branches,) = candidates
    wetting = [curve for curve in branches if curve.branch == "wetting"]
    curve = choosing.branch(wetting or branches, asked=None)
    return replace(sample, wetting=sample_of(curve, sample.name))


def _loose(name: str) -> str:
    """A name without its case, and with short numbers unpadded: "A/01.0" gives "a/1"."""
    parts = []
    for part in name.casefold().split("/"):
        is_short_number = part.replace(".", "", 1).isdecimal() and len(part) < 7
        parts.append(f"{float(part):g}" if is_short_number else part)
    return "/".join(parts)
