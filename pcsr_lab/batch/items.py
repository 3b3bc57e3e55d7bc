"""The samples of a batch: every sample of every sheet of every file."""

import hashlib
import json
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pcsr._errors import InputError
from pcsr._soil.sample import Sample
from pcsr_lab.reading import choosing
from pcsr_lab.reading.companions import Companion
from pcsr_lab.reading.entries import Entry, entries_in
from pcsr_lab.reading.files import grids
from pcsr_lab.reading.grid import Grid
from pcsr_lab.reading.limits import MIN_POINTS
from pcsr_lab.reading.messages import file_text
from pcsr_lab.reading.options import Options
from pcsr_lab.reading.samples import name_of, paired, sample_of

SUFFIXES = (
    ".csv",
    ".tsv",
    ".tab",
    ".txt",
    ".dat",
    ".prn",
    ".ags",
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xls",
    ".ods",
)
_ONE_BRANCH = "This sample has only one branch, which was fitted alone."


@dataclass(frozen=True)
class Item:
    """One row of the summary: a sample, or why it could not be read."""

    file: str
    sheet: str
    label: str
    name: str
    sample: Sample | None = None
    error: str = ""
    aliases: tuple[str, ...] = ()
    """Other names by which ``--sample`` knows it."""

    @property
    def key(self) -> str:
        """A folder name that is safe and unique on any file system. Part of the stored format.

        It depends on nothing else in the batch, so other samples may come and go.
        """
        identity = [
            unicodedata.normalize("NFC", part) for part in (self.file, self.sheet, self.label)
        ]
        digest = hashlib.sha256(json.dumps(identity).encode()).hexdigest()
        stem = unicodedata.normalize("NFKD", self.label or Path(self.file).stem)
        words = re.findall("[a-z0-9]+", stem.encode("ascii", "ignore").decode().lower())
        return f"{'_'.join(words)[:40] or 'sample'}-{digest[:12]}"

    @property
    def called(self) -> str:
        """Its name in a message."""
        return self.file if self.name == Path(self.file).stem else f"{self.file}, {self.name}"

    @property
    def pools(self) -> set[str]:
        """The labels under which this sample may be pooled with others: its own, and its parts."""
        parts = self.label.split("/")
        return {*parts, *("/".join(parts[:count]) for count in range(len(parts) + 1))}

    @property
    def data(self) -> dict[str, str | None]:
        """What a result depends on besides the options. Part of the stored format."""
        assert self.sample is not None
        sample = self.sample
        found = {"sha256": sample.sha256, "unit": sample.unit, "quantity": sample.quantity}
        if sample.weights is not None:
            found["weights"] = _digest(sample.weights)
        if flow := sample.conductivity:
            at = np.asarray(flow.water if flow.suction is None else flow.suction)
            found["conductivity"] = f"{_digest(np.append(at, flow.values))} {flow.unit}"
        if wetting := sample.wetting:
            found["wetting"] = wetting.sha256
        return found


def _digest(values: Iterable[float]) -> str:
    return hashlib.sha256(",".join(f"{value:.9e}" for value in values).encode()).hexdigest()


def collect(
    source: Path, options: Options, conductivity: Path | None = None, wetting: Path | None = None
) -> list[Item]:
    """The samples in a file, or in a folder's files. What cannot be read carries its reason.

    Each gets its own part of any file of conductivities or of wetting branches.
    """
    folder = source.is_dir()
    paths = sorted(filter(_is_data_file, source.iterdir())) if folder else [source]
    others = [path.resolve() for path in (conductivity, wetting) if path and folder]
    paths = [path for path in paths if path.resolve() not in others]
    if not paths:
        raise InputError(f"{source} has no files ending in {', '.join(SUFFIXES)}")
    read: list[Grid] = []
    items = [item for path in paths for item in _in_file(path, options, read)]
    if not folder and len(items) == 1 and items[0].error:
        raise InputError(f"{file_text(str(source))}: {items[0].error}")
    if any(item.sample for item in items):
        options.check_used(read)
    if options.sample is not None:
        items = [
            item for item in items if options.sample in (item.name, *item.aliases, *item.pools)
        ]
        if not items:
            raise InputError(f"{source} has no sample {options.sample!r}")
    samples = [item.sample for item in items if item.sample]
    if options.branch == "both" and samples and not any(sample.wetting for sample in samples):
        raise InputError("no sample has two branches, so --branch both cannot be used")
    if conductivity:
        items = _joined(items, Companion(conductivity, options, of_conductivity=True))
    if wetting:
        items = _joined(items, Companion(wetting, options, of_conductivity=False))
    return items


def _joined(items: list[Item], file: Companion) -> list[Item]:
    """Each item with its part of the file. A file that suits no sample is refused.

    A sample that the file lacks is fitted without it, and one whose rows cannot be read fails.
    """
    alone = len(items) == 1
    joined = []
    faults = []
    tried = 0
    for item in items:
        sample = item.sample
        if sample is None or item.label.endswith("/wetting"):
            joined.append(item)
            continue
        tried += 1
        try:
            joined.append(replace(item, sample=file.added_to(sample, alone)))
        except InputError as error:
            faults.append(error)
            if _has_rows(file, sample, alone):
                joined.append(replace(item, sample=None, error=str(error)))
            else:
                noted = replace(sample, notes=(*sample.notes, f"Not used: {error}."))
                joined.append(replace(item, sample=noted))
    if faults and len(faults) == tried:
        raise faults[0]
    return joined


def _has_rows(file: Companion, sample: Sample, alone: bool) -> bool:
    try:
        return bool(file.matched(sample, alone))
    except InputError:
        return False


def _is_data_file(path: Path) -> bool:
    hidden = path.name.startswith((".", "~$"))  # The second is Excel's mark of an open workbook.
    return path.suffix.lower() in SUFFIXES and not hidden and (path.is_file() or not path.exists())


def _in_file(path: Path, options: Options, read: list[Grid]) -> Iterator[Item]:
    """Its items. Each grid in which samples are found is added to ``read``, without its rows."""
    file = file_text(path.name)
    stem = file_text(path.stem)
    try:
        sheets = grids(path, options)
    except InputError as error:
        yield Item(file, "", "", stem, error=str(error))
        return
    for grid in sheets:
        whole = Item(file, grid.sheet, "", grid.sheet if sheets[1:] else stem)
        try:
            known = entries_in(grid, options)
        except InputError as error:
            yield _failed(whole, "", error)
            continue
        for entry in known:
            yield from _in_entry(entry, whole, options, alone=len(known) == 1)
        read.append(Grid([], grid.sheet, called_for=grid.called_for))


def _failed(whole: Item, label: str, error: InputError) -> Item:
    return replace(whole, label=label, name=label or whole.name, error=str(error))


def _in_entry(entry: Entry, whole: Item, options: Options, alone: bool) -> Iterator[Item]:
    """An item for each curve. A branch that is too short for a fit is only noted in the others."""
    asked = options.branch
    whole = replace(whole, aliases=entry.names)
    try:
        samples = entry.samples(apart=options.sample != entry.label)
    except InputError as error:
        yield _failed(whole, entry.label, error)
        return
    alone = alone and len(samples) == 1
    for branches in samples:
        try:
            main = choosing.branch(branches, None if asked == "both" else asked)
        except InputError as error:
            yield _failed(whole, branches[0].name, error)
            continue
        wetting = [other for other in main.others if other.branch == "wetting"]
        for found in [main] if asked else branches:
            if found is main or sum(len(part.lines) for part in found.parts) >= MIN_POINTS:
                name = name_of(found, alone, whole.name)
                item = replace(whole, label=name_of(found), name=name)
                try:
                    sample = sample_of(found, name, alone)
                    if asked == "both" and wetting:
                        sample = paired(sample, sample_of(wetting[0], name), found, wetting[0])
                    elif asked == "both":
                        sample = replace(sample, notes=(*sample.notes, _ONE_BRANCH))
                    yield replace(item, sample=sample)
                except InputError as error:
                    yield replace(item, error=str(error))
