"""``result.json``, which ``book/manual/searching.md`` describes.

No verdict is stored. An equation that is opened is proved again when its certificate is asked for.
"""

import math
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import numpy as np

from pcsr import _document
from pcsr._algebra import checked_names, read as read_formula
from pcsr._checks import checked_columns, checked_constraints, checked_data_loss, checked_weights
from pcsr._document import Schema
from pcsr._errors import InputError, concerning
from pcsr._numerics.regions import checked_box
from pcsr._search.equation import Equation
from pcsr._search.findings import Findings, scope_of
from pcsr._search.front_json import StoredEquation, Stretch, history_of, on_front, stretches_of
from pcsr._search.problem import Problem
from pcsr._search.rescoring import rescore
from pcsr._sweeps import changed
from pcsr._types import Count, Interval, Positive, one_of
from pcsr.constraints import (
    Bounds,
    Curvature,
    Falling,
    Fixed,
    Modes,
    Rising,
    Slope,
    Value,
    _built_in_kind,
    _Constraint,
)
from pcsr.loss import Loss

FORMAT_VERSION = 1
FILE_NAME = "result.json"
KIND = "search"
"""The value of the key ``kind``, which tells this file from a ``fit.json``."""
_EXAMPLES: dict[str, _Constraint] = {
    type(example).__name__: example
    for example in (
        Falling(),
        Rising(),
        Value(0, 0),
        Slope(0, 0),
        Fixed(0, (0, 1)),
        Bounds(0, 1),
        Curvature(0, 1),
        Modes(0),
    )
}
"""One constraint of each kind, whose fields a stored one replaces."""
_WITHOUT_LIMITS = ("Falling", "Rising")
_Ends = tuple[float | None, float | None]  # JSON has no infinity, so an open end is null.
_F = TypeVar("_F", bound=Findings)


class _Variable(Schema):
    name: str
    heading: str | None
    range: Interval


class _StoredConstraint(Schema):
    kind: Annotated[str, one_of(tuple(_EXAMPLES))]
    name: str
    variable: str | None
    over: _Ends | dict[str, _Ends]
    weight: float
    limits: _Ends | None = None
    count: Count | None = None

    def constraint(self) -> _Constraint:
        over: Any = self.over
        if isinstance(over, dict):
            over = {name: _closed(ends) for name, ends in over.items()}
        else:
            over = _closed(over)
        fields = {"over": over, "weight": self.weight, "variable": self.variable}
        if self.kind == "Modes":
            fields["count"] = self.count
        elif self.kind not in _WITHOUT_LIMITS:
            if self.limits is None:
                raise InputError(f"the constraint {self.name!r} has no limits")
            fields["name"] = self.name
            fields["lower"], fields["upper"] = _closed(self.limits)
        constraint = changed(_EXAMPLES[self.kind], **fields)
        constraint.__post_init__()  # It checks the fields.
        return constraint


class _Points(Schema):
    x: list[list[float]]
    y: list[float]
    weights: list[float] | None


class _Stored(Schema):
    kind: Literal["search"]
    expression: str
    target: str
    variables: list[_Variable]
    constraints: list[_StoredConstraint]
    most_height: Positive
    settings: dict[str, Any]
    interrupted: bool
    notes: tuple[str, ...]
    front: list[StoredEquation]
    history: list[Stretch]
    points: _Points | None


def dumps(found: Findings, points: bool) -> str:
    """The text of a ``result.json``."""
    scope = found.best._scope
    document = {
        "format_version": FORMAT_VERSION,
        "kind": KIND,
        "expression": found.best.expression,
        "target": found._target,
        "variables": [
            {"name": name, "heading": heading, "range": scope.box[name]}
            for name, heading in scope.headings.items()
        ],
        "constraints": list(map(_keys_of, found.constraints)),
        "most_height": scope.most_height,
        "settings": found.settings,
        "interrupted": found.interrupted,
        "notes": list(found.notes),
        "front": list(map(on_front, found.front)),
        "history": stretches_of(found.history),
        "points": None,
    }
    if points and found.x is not None:
        document["points"] = {"x": found.x.T, "y": found.y, "weights": found.weights}
    text = _document.dumps(document, "result")
    if len(text) > _document.MAX_BYTES:
        raise InputError("the points are too many for a file: save with points=False")
    return text


def read(path: Path, kind: type[_F]) -> _F:
    """Open a ``result.json``, or the folder that holds one."""
    return _document.read(path, FILE_NAME, FORMAT_VERSION, lambda root: _built(root, kind))


def is_at(path: Path) -> bool:
    """Whether the path leads to a search's result. A file that does not say goes by its name."""
    with suppress(OSError):  # The reader reports it.
        if path.is_dir():
            return (path / FILE_NAME).exists() and not (path / "fit.json").exists()
    keys = _document.keys_in(path)
    is_a_fit = "mapping" in keys
    return not is_a_fit and ("kind" in keys or path.name == FILE_NAME)


def _built(root: Any, kind: type[_F]) -> _F:
    stored = _document.decoded(root, _Stored)
    names = checked_names([variable.name for variable in stored.variables])
    box = checked_box({variable.name: variable.range for variable in stored.variables})
    claims = checked_constraints([each.constraint() for each in stored.constraints], box)
    headings = {variable.name: variable.heading for variable in stored.variables}
    scope = scope_of(headings, box, claims, stored.settings, stored.most_height)

    front = []
    for index, equation in enumerate(stored.front):
        with concerning(f"front[{index}]"):
            read_formula(equation.expression, names)
        front.append(replace(equation.as_a(Equation), _scope=scope))
    if not front or front[-1].expression != stored.expression:
        raise InputError("the front does not end with the best equation")

    x = y = weights = None
    if stored.points:
        if any(len(column) != len(stored.points.y) for column in stored.points.x):
            raise InputError("the columns of the points are not equally long")
        columns, y = checked_columns(np.transpose(stored.points.x), stored.points.y, len(names))
        x = columns.T
        weights = checked_weights(stored.points.weights, len(y))
    found = stored.as_a(
        kind,
        front=tuple(front),
        history=history_of(stored.history),
        constraints=claims,
        x=x,
        y=y,
        weights=weights,
        _target=stored.target,
    )
    _check_loss(found)
    return found


def _check_loss(found: Findings) -> None:
    """Refuse a best equation that does not have its stored misfit at the stored points."""
    if found.x is None or found.y is None:
        return
    data_loss = checked_data_loss(found.settings.get("data_loss"))
    points = Problem.of(found.x.T, found.y, found.weights, (), found.box, data_loss)
    rescore(replace(found.best, loss=Loss(found.best.loss.data, 0.0, 0.0)), points)


def _keys_of(constraint: Any) -> dict[str, Any]:
    over = constraint.over
    keys = {
        "kind": _built_in_kind(constraint).__name__,
        "name": constraint.name,
        "variable": constraint.variable,
        "over": {k: _open(v) for k, v in over.items()} if isinstance(over, dict) else _open(over),
        "weight": constraint.weight,
    }
    if isinstance(constraint, Modes):
        return keys | {"count": constraint.count}
    if keys["kind"] in _WITHOUT_LIMITS:
        return keys
    return keys | {"limits": _open((constraint.lower, constraint.upper))}


def _open(ends: Interval) -> _Ends:
    low, high = (float(end) if math.isfinite(end) else None for end in ends)
    return low, high


def _closed(ends: _Ends) -> Interval:
    low, high = ends
    return -math.inf if low is None else low, math.inf if high is None else high
