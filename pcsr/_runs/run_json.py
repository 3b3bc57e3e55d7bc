"""The keys of ``fit.json`` that every fit has, which are all that a search of trees needs.

``book/manual/fit_json.md`` describes the format. ``pcsr_lab`` adds the keys of its own methods.
"""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from pcsr import _document
from pcsr._algebra import parse
from pcsr._errors import InputError, concerning
from pcsr._proof import Certificate, certify
from pcsr._runs.band import Band
from pcsr._runs.record import ModelScore, Record
from pcsr._search.equation import Equation
from pcsr._search.front_json import (
    StoredEquation,
    Stretch,
    figures_of,
    history_of,
    on_front,
    stretches_of,
)
from pcsr._types import Count, Interval, Positive
from pcsr.mapping import Mapping

FORMAT_VERSION = 3
"""The newest. A fit is written in the lowest version that holds it."""
FILE_NAME = "fit.json"
_EDITED = (
    "The equation was edited after the fit. Its proof was redone; "
    "the other stored figures describe the original."
)


class _Equation(StoredEquation):
    """An equation in mapped suction."""

    def __post_init__(self) -> None:
        with concerning("expression"):
            parse(self.expression)


class StoredRecord(_Equation, kw_only=True):
    """A ``Record`` as it is stored."""

    name: str
    mapping: Mapping
    unit: str | None
    quantity: str
    saturated_water_content: float | None
    settings: dict[str, Any]
    interrupted: bool
    data_sha256: str
    point_count: Count
    measured_range: tuple[Positive, Positive] | None
    notes: tuple[str, ...]
    certificate: Certificate
    comparison: tuple[ModelScore, ...]
    front: list[_Equation]
    history: list[Stretch]
    band: Band | None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_limits(self.measured_range, self.band)

    @property
    def edited(self) -> bool:
        """Whether the stored verdicts are about another equation than the stored one."""
        return str(parse(self.certificate.expression)) != str(parse(self.expression))

    def record(self) -> Record:
        """The record. An equation that was edited is proved again."""
        record = self.as_a(
            Record,
            front=tuple(equation.as_a(Equation) for equation in self.front),
            history=history_of(self.history),
            variant=self.settings.get("variant"),
            engine=self.settings.get("engine"),
        )
        _ = record.curve  # Checks the unit, the quantity and the saturated water content.
        if not self.edited:
            return record
        certificate = certify(record.expression, record.certificate.modes)
        return replace(record, certificate=certificate, notes=(*record.notes, _EDITED))


def check_limits(ends: Interval | None, band: Band | None) -> None:
    """Refuse a stored range or band that makes no sense."""
    if ends and ends[0] > ends[1]:
        raise InputError("measured_range must be two suctions, the lower first")
    if band is None:
        return
    count = len(band.suction)
    if count < 2 or len(band.lower) != count or len(band.upper) != count:
        raise InputError("band must have suctions, with a lower and an upper limit for each")


def dumps(record: Record) -> str:
    """The record as the text of a ``fit.json``."""
    return _document.dumps(keys_of(record), "fit")


def read(path: Path) -> Record:
    """Open the ``fit.json`` of a search of trees, or the folder that holds it."""

    def build(root: Any) -> Record:
        return _document.decoded(root, StoredRecord).record()

    return _document.read(path, FILE_NAME, FORMAT_VERSION, build)


def keys_of(record: Record) -> dict[str, Any]:
    """The keys of a ``fit.json`` in their order, with the record's values."""
    texts = record.expression, *(equation.expression for equation in record.front)
    saturated = record.saturated_water_content
    return {
        # A reader of version 1 does not know erfc.
        "format_version": 2 if any("erfc" in text for text in texts) else 1,
        "name": record.name,
        "expression": record.expression,
        **figures_of(record),
        "mapping": {key: float(value) for key, value in asdict(record.mapping).items()},
        "unit": record.unit,
        "quantity": record.quantity,
        "saturated_water_content": None if saturated is None else float(saturated),
        "settings": dict(sorted(record.settings.items())),
        "interrupted": record.interrupted,
        "data_sha256": record.data_sha256,
        "point_count": record.point_count,
        "measured_range": record.measured_range,
        "notes": list(record.notes),
        "certificate": {"proved": record.certificate.proved, **asdict(record.certificate)},
        "comparison": list(record.comparison),
        "front": list(map(on_front, record.front)),
        "history": stretches_of(record.history),
        "band": record.band,
    }
