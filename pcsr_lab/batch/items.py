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
    """What tells it from the other curves of its sheet, such as "A/wetting". It may be empty."""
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
        beginnings = ["/".join(parts[:count]) for count in range(len(parts) + 1)]
        return {*parts, *beginnings}

    @property
    def data(self) -> dict[str, str | None]:
        """What a result depends on besides the options. Part of the stored format."""
        assert self.sample is not None
        sample = self.sample
        digests = {"sha256": sample.sha256, "unit": sample.unit, "quantity": sample.quantity}
        if sample.weights is not None:
            digests["weights"] = _digest(sample.weights)
        if k := sample.conductivity:
            against = np.asarray(k.water if k.suction is None else k.suction)
            digests["conductivity"] = f"{_digest(np.append(against, k.values))} {k.unit}"
        if wetting := sample.wetting:
            digests["wetting"] = wetting.sha256
        return digests


def _digest(values: Iterable[float]) -> str:
    return hashlib.sha256(",".join(f"{value:.9e}" for value in values).encode()).hexdigest()


def collect(
    source: Path, options: Options, conductivity: Path | None = None, wetting: Path | None = None
) -> list[Item]:
    """The samples in a file, or in a folder's files. What cannot be read carries its reason.

    Each gets its own part of any file of conductivities or of wetting branches.
    """
    is_folder = source.is_dir()
    paths = [source]
    if is_folder:
        companions = [path.resolve() for path in (conductivity, wetting) if path]
        data_files = sorted(filter(_is_data_file, source.iterdir()))
        paths = [path for path in data_files if path.resolve() not in companions]
    if not paths:
        raise InputError(f"{source} has no files ending in {', '.join(SUFFIXES)}")
    grids_read: list[Grid] = []
    items = [item for path in paths for item in _in_file(path, options, grids_read)]
    if not is_folder and len(items) == 1 and items[0].error:
        raise InputError(f"{file_text(str(source))}: {items[0].error}")
    if any(item.sample for item in items):
        options.check_used(grids_read)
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
    """Whether the file has rows for this sample, readable or not."""
    try:
        return bool(file.matched(sample, alone))
    except InputError:
        return False


def _is_data_file(path: Path) -> bool:
    if path.suffix.lower() not in SUFFIXES:
        return False
    hidden = path.name.startswith((".", "~$"))  # The second is Excel's mark of an open workbook.
    # A broken link is kept, so that the summary says that it cannot be read.
    return not hidden and (path.is_file() or not path.exists())


def _in_file(path: Path, options: Options, grids_read: list[Grid]) -> Iterator[Item]:
    """The file's items. Each grid that has samples joins ``grids_read``, without its rows."""
    file = file_text(path.name)
    stem = file_text(path.stem)
    try:
        sheets = grids(path, options)
    except InputError as error:
        yield Item(file, "", "", stem, error=str(error))
        return
    for grid in sheets:
        sheet_item = Item(file, grid.sheet, "", grid.sheet if len(sheets) > 1 else stem)
        try:
            entries = entries_in(grid, options)
        except InputError as error:
            yield _failed(sheet_item, "", error)
            continue
        for entry in entries:
            yield from _in_entry(entry, sheet_item, options, alone=len(entries) == 1)
        grids_read.append(Grid([], grid.sheet, called_for=grid.called_for))


def _failed(sheet_item: Item, label: str, error: InputError) -> Item:
    return replace(sheet_item, label=label, name=label or sheet_item.name, error=str(error))


def _in_entry(entry: Entry, sheet_item: Item, options: Options, alone: bool) -> Iterator[Item]:
    """An item for each curve. A branch that is too short for a fit is only noted in the others."""
    asked = options.branch
    sheet_item = replace(sheet_item, aliases=entry.names)
    try:
        samples = entry.samples(apart=options.sample != entry.label)
    except InputError as error:
        yield _failed(sheet_item, entry.label, error)
        return
    alone = alone and len(samples) == 1
    for branches in samples:
        try:
            main = choosing.branch(branches, None if asked == "both" else asked)
        except InputError as error:
            yield _failed(sheet_item, branches[0].name, error)
            continue
        wetting = [other for other in main.others if other.branch == "wetting"]
        for curve in [main] if asked else branches:
            point_count = sum(len(part.lines) for part in curve.parts)
            if curve is not main and point_count < MIN_POINTS:
                continue
            name = name_of(curve, alone, sheet_item.name)
            item = replace(sheet_item, label=name_of(curve), name=name)
            try:
                sample = sample_of(curve, name, alone)
                if asked == "both" and wetting:
                    sample = paired(sample, sample_of(wetting[0], name), curve, wetting[0])
                elif asked == "both":
                    sample = replace(sample, notes=(*sample.notes, _ONE_BRANCH))
                yield replace(item, sample=sample)
            except InputError as error:
                yield replace(item, error=str(error))
