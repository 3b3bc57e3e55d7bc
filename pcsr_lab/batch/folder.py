"""The batch folder, whose format ``book/manual/batch.md`` documents.

A sample's ``result.json`` is removed first and written last, so wherever the process is killed,
a record that exists describes the files beside it.
"""

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from pcsr import _document
from pcsr._errors import InputError
from pcsr._files import remove, write_atomically, write_json
from pcsr._soil.sample import Sample
from pcsr._version import __version__
from pcsr_lab.batch.figures import derived_figures, vgm_figures
from pcsr_lab.batch.items import Item
from pcsr_lab.batch.task import SampleOutcome
from pcsr_lab.conductivity.options import ConductivityOptions
from pcsr_lab.conductivity.vgm import with_vgm
from pcsr_lab.fit.result import open_fit
from pcsr_lab.output import saving
from pcsr_lab.resuming import Job

_RECORD = "result.json"


class _Result(_document.Schema):
    """What is read back from a ``result.json``."""

    data: dict[str, str | None]
    status: str
    reason: str
    files: list[str]
    figures: dict[str, Any]


class Folder(Job):
    """A batch's folder."""

    def home(self, item: Item) -> Path:
        """The folder of one sample."""
        return self.path / "samples" / item.key

    def recorded_keys(self) -> set[str]:
        """The samples that some run has finished."""
        return {record.parent.name for record in self.path.glob(f"samples/*/{_RECORD}")}

    def outcome(self, item: Item) -> SampleOutcome | None:
        """The recorded outcome, unless it is of other data or has lost a file."""
        home = self.home(item)
        try:
            record = _document.decoded(json.loads((home / _RECORD).read_bytes()), _Result)
        except (OSError, ValueError, RecursionError):
            return None
        present = {path.name for path in home.iterdir()}
        if record.data != item.data or not present.issuperset(record.files):
            return None
        if record.figures and "form" not in record.figures:  # It is older than these columns.
            with suppress(InputError, IndexError):
                record.figures |= derived_figures(open_fit(home))
        if record.figures and "vgm_n" not in record.figures and item.sample:
            with suppress(InputError):
                record.figures |= self._late_vgm(home, item.sample)
        if record.figures.get("k_s_origin") != "estimated":  # Earlier releases gave any Ks limits.
            record.figures |= {"k_s_lower": None, "k_s_upper": None}
        return SampleOutcome(record.status, record.reason, final=True, figures=record.figures)

    def _late_vgm(self, home: Path, sample: Sample) -> dict[str, Any]:
        """The columns of the set, for a fit that was saved without one. Its points are at hand."""
        given = self.options() or {}
        options = ConductivityOptions(*map(given.get, ("conductivity", "conductivity_unit", "k_s")))
        measured, _ = options.measured(sample)
        return vgm_figures(with_vgm(replace(open_fit(home), sample=sample), options, measured))

    def record(self, item: Item, outcome: SampleOutcome) -> None:
        """Store a final outcome in place of any earlier one."""
        home = self.home(item)
        for name in (_RECORD, *saving.FILES):
            remove(home / name)
        names = sorted(outcome.files.keys() & saving.FILES)
        for name in names:
            write_atomically(home / name, outcome.files[name])
        record = {
            "file": item.file,
            "sheet": item.sheet,
            "sample": item.name,
            "data": item.data,
            "pcsr_version": __version__,
            "status": outcome.status,
            "reason": outcome.reason,
            "files": names,
            "figures": outcome.figures,
        }
        write_json(home / _RECORD, record)
