"""The keys of ``fit.json`` that every fit has, which are all that a search of trees needs.

``book/manual/fit_json.md`` describes the format. ``pcsr_lab`` adds the keys of its own methods.
"""

from dataclasses import asdict, replace
from itertools import groupby
from pathlib import Path
from typing import Any

from pcsr import _document
from pcsr._algebra import parse
from pcsr._document import Schema
from pcsr._errors import InputError, concerning
from pcsr._proof import Certificate, certify
from pcsr._runs.band import Band
from pcsr._runs.record import ModelScore, Record
from pcsr._search.result import Equation, Step
from pcsr._types import Count, Interval, Positive, Size
from pcsr.loss import Loss
from pcsr.mapping import Mapping

FORMAT_VERSION = 3
"""The newest. A fit is written in the lowest version that holds it."""
FILE_NAME = "fit.json"
_MAX_ITERATIONS = 10_000_000
_EDITED = (
    "The equation was edited after the fit. Its proof was redone; "
    "the other stored figures describe the original."
)


class _Loss(Schema):
    data: Size
    physics: Size
    mode: Size
    total: Size
    terms: dict[str, Size]


class _Scored(Schema):
    complexity: Count
    modes: Count
    loss: _Loss

    def as_a(self, kind: Any, **others: Any) -> Any:
        return super().as_a(kind, loss=self.loss.as_a(Loss), **others)


class _Stretch(_Scored):
    """Consecutive iterations with the same figures."""

    first: Count
    last: Count


class _Equation(_Scored):
    expression: str
    short: str | None = None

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
    history: list[_Stretch]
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
            history=_history(self.history),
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
        **_figures(record),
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
        "front": list(map(_on_front, record.front)),
        "history": _stretches(record.history),
        "band": record.band,
    }


def _on_front(equation: Equation) -> dict[str, Any]:
    short = {"short": equation.short} if equation.short else {}
    return {"expression": equation.expression, **short, **_figures(equation)}


def _figures(scored: Record | Equation | Step) -> dict[str, Any]:
    loss = {name: getattr(scored.loss, name) for name in _Loss.__struct_fields__}
    return {"complexity": scored.complexity, "modes": scored.modes, "loss": loss}


def _stretches(history: tuple[Step, ...]) -> list[dict[str, Any]]:
    """One entry for each stretch of consecutive iterations with the same figures."""

    def key(numbered: tuple[int, Step]) -> tuple[int, dict[str, Any]]:
        index, step = numbered
        skipped = step.iteration - index  # It changes where the history has a gap.
        return skipped, _figures(step)

    stretches = []
    for (_, figures), numbered in groupby(enumerate(history), key):
        iterations = [step.iteration for _, step in numbered]
        stretches.append({"first": iterations[0], "last": iterations[-1], **figures})
    return stretches


def _history(stretches: list[_Stretch]) -> tuple[Step, ...]:
    steps: list[Step] = []
    for index, stretch in enumerate(stretches):
        before = steps[-1].iteration if steps else -1
        if not before < stretch.first <= stretch.last <= _MAX_ITERATIONS:
            raise InputError(f"history[{index}] must be a run of iterations after the one before")
        figures = stretch.complexity, stretch.modes, stretch.loss.as_a(Loss)
        steps += [Step(number, *figures) for number in range(stretch.first, stretch.last + 1)]
    return tuple(steps)
