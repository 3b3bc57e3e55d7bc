"""A file of conductivities, or of wetting branches, that goes with samples from another."""

from collections import defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path

from pcsr._errors import InputError, concerning
from pcsr._soil.sample import Sample
from pcsr_lab.reading import choosing, conductivities, scanning
from pcsr_lab.reading.entries import Entry, entries_in
from pcsr_lab.reading.files import every_grid, grids
from pcsr_lab.reading.messages import file_text, listed, quoted
from pcsr_lab.reading.numbers import is_number
from pcsr_lab.reading.options import Options
from pcsr_lab.reading.samples import sample_of
from pcsr_lab.reading.table import is_data

_Index = list[dict[str, list[Entry]]]
"""Entries by name: as written, as ``_spelled``, and without its last part, as "A" of "A/rep 2"."""


class Companion:
    """The file's rows are matched to a sample by name, if it names them.

    A wetting file is read with the samples' options. Their layout serves if it has the headings.
    """

    def __init__(self, path: Path, options: Options, of_conductivity: bool) -> None:
        self.name = file_text(path.name)
        self.unit = options.unit
        if not of_conductivity and options.branch in ("wetting", "both"):
            options.refuse("the wetting branch has a file of its own", "branch")
        wet = replace(options, sample=None, sheet=None, branch="wetting")
        self.options = Options() if of_conductivity else wet
        with concerning(file_text(str(path))):
            sheets = (every_grid if of_conductivity else grids)(path, self.options)
        self.sheets = list(filter(scanning.has_data, sheets)) or sheets
        for sheet in self.sheets:
            sheet.flows = of_conductivity
        if layout := options.layout:
            planned = any(scanning.planned_row(layout.table, s) is not None for s in self.sheets)
            self.options.layout = layout if planned else None
        self._texts = {scanning.bare(c) for row in self.sheets[0].top for c in row.cells} - {""}
        self._columns = {
            _spelled(cell): number
            for row in filter(is_data, self.sheets[0].top)
            for number, cell in enumerate(row.cells, 1)
            if not is_number(cell)
        }
        self._index = cache(self._indexed)

    def _indexed(self, keys: tuple | None) -> _Index:
        """``keys`` are the columns of names, or None to find them."""
        index: _Index = [defaultdict(list) for _ in range(3)]
        exact, spelled, parents = index
        for sheet in self.sheets:
            for entry in entries_in(sheet, replace(self.options, sample_column=keys)):
                name = entry.label or (sheet.sheet if self.sheets[1:] else "")
                exact[name].append(entry)
                spelled[_spelled(name)].append(entry)
                parents[_spelled(name.rpartition("/")[0])].append(entry)
        return index

    def matched(self, sample: Sample, alone: bool) -> list[Entry]:
        """A file of one soil goes with a sample that is ``alone``, unless names tell them apart."""
        keys = sample._origin.keys
        wanted = sample._origin.label or sample.name
        loosely = _spelled(wanted)
        # The columns that named the sample do so here too, and so does one that has its name.
        same = keys and self._texts >= set(keys)
        exact, spelled, parents = self._index(keys if same else None)
        if exact.keys() == {""} and loosely in self._columns:
            exact, spelled, parents = self._index((self._columns[loosely],))
        if found := exact.get(wanted) or spelled.get(loosely) or parents.get(loosely):
            return found
        first = next(iter(exact))
        if alone and len(exact) == 1 and (sample._origin.alone or not first):
            return exact[first]
        if exact.keys() == {""}:
            raise InputError("it has no column of sample names")
        raise InputError(f"it is for {listed(exact)}, and not for {quoted(wanted)}")

    def added_to(self, sample: Sample, alone: bool = True) -> Sample:
        """The sample with its conductivities, or its wetting branch."""
        with concerning(self.name):
            entries = self.matched(sample, alone)
            if self.sheets[0].flows:
                joined = _with_conductivity(sample, entries, self.unit)
            else:
                joined = _with_wetting(sample, entries)
        if label := entries[0].label:
            note = f"took the rows of {quoted(label)} from {self.name}"
            joined = replace(joined, notes=(*joined.notes, note))
        return joined


def _with_conductivity(sample: Sample, entries: list[Entry], unit: str | None) -> Sample:
    """``unit`` is the one that the user gave, for suctions whose own is not in the file."""
    parts = [part for entry in entries for part in entry.conductivity]
    for column in (column for part in parts for column in part.having("suction")):
        column.unit = column.unit or column.known_unit(unit or "")
    found = list(conductivities.read(parts))
    if not found:
        raise InputError("no column is headed K or conductivity")
    notes: list[str] = []
    measured = conductivities.gathered(found, sample.unit, sample.quantity, notes)
    table = found[0].table
    notes += (f"conductivity: {note}" for note in parts[0].notes + table.grid.notes)
    blocks = set(map(table.breaks.of, table.lines))
    flows = [column for column in table.record if column.said.role == "conductivity"]
    if not (entries[0].label or sample._origin.alone) and max(len(blocks), len(flows)) > 1:
        raise InputError("it has several sets of them, and no column of sample names")
    if len(blocks) > 1:
        notes.append(
            f"conductivity: {len(blocks)} blocks are assumed to be of one soil, and pooled"
        )
    return replace(sample, conductivity=measured, notes=(*sample.notes, *dict.fromkeys(notes)))


def _with_wetting(sample: Sample, entries: list[Entry]) -> Sample:
    """The wetting branch, or the only curve if nothing says which way that went."""
    samples = [branches for entry in entries for branches in entry.samples()]
    wanted = _spelled(sample._origin.label or sample.name)
    branches, *more = [own for own in samples if _spelled(own[0].name) == wanted] or samples
    if more:
        raise InputError(f"it is not clear which of its curves goes with {quoted(sample.name)}")
    wetting = [found for found in branches if found.branch == "wetting"]
    return replace(
        sample, wetting=sample_of(choosing.branch(wetting or branches, None), sample.name)
    )


def _spelled(name: str) -> str:
    """A name without its case, and a number without its padding."""
    return "/".join(
        f"{float(part):g}" if part.replace(".", "", 1).isdecimal() and len(part) < 7 else part
        for part in name.casefold().split("/")
    )
