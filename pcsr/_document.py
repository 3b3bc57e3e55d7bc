"""A versioned JSON file, as text and back. Each format declares its keys as a ``Schema``.

The text is the standard library's, since msgspec's parser refuses the lone surrogates that a
file's name may hold.
"""

import json
import sys
from collections.abc import Callable, Iterator
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from pcsr._errors import InputError, concerning

_T = TypeVar("_T")
MAX_BYTES = 50_000_000
_MAX_DEPTH = 30


class Schema(msgspec.Struct, dict=True):
    """The keys of a JSON object. Those with a default may be absent, and others are ignored.

    An ``InputError`` from ``__post_init__`` is reported with the object's place in the file.
    """

    def as_a(self, kind: Any, **others: Any) -> Any:
        """An instance of the dataclass ``kind``, from this one's fields of the same names.

        ``others`` gives the fields that this lacks, or that differ.
        """
        shared = {field.name for field in fields(kind)}.intersection(self.__struct_fields__)
        values = {name: getattr(self, name) for name in shared}
        return kind(**(values | others))


def dumps(document: dict[str, Any], what: str) -> str:
    """The file's text: a line for each key, and for each member of a list.

    ``what`` is the thing that is saved, such as "fit", for a message.
    """
    lines = []
    for key, value in document.items():
        try:
            if isinstance(value, list) and value:
                text = "[\n  " + ",\n  ".join(map(_line, value)) + "\n ]"
            else:
                text = _line(value)
        except (TypeError, ValueError) as error:
            raise InputError(f"the {what}'s {key} cannot be saved: {error}") from None
        lines.append(f' "{key}": {text}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read(path: Path, name: str, newest: int, build: Callable[[Any], _T]) -> _T:
    """Read a JSON file whose format is no later than ``newest``, and ``build`` an object from it.

    ``path`` is the file, or a folder that holds it under its usual ``name``.
    """
    try:
        if path.is_dir():
            path /= name
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot open {path}: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{path} is not a {name}: it is larger than {MAX_BYTES // 10**6} MB")
    try:
        document = json.loads(content)
        version = document.get("format_version") if isinstance(document, dict) else None
        if type(version) is not int or version < 1:
            raise ValueError("it has no valid format_version")
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged or is not a {name}: {error}") from None
    if version > newest:
        raise InputError(
            f"{path} has format version {version}, and this pcsr reads up to {newest}: upgrade pcsr"
        )
    with concerning(f"{path} is damaged"):
        return build(document)


def keys_in(path: Path) -> list[str]:
    """The outer keys of any versioned JSON file, or none if it is not one."""
    try:
        return read(path, path.name, sys.maxsize, list)
    except InputError:
        return []


def decoded(document: Any, kind: type[_T]) -> _T:
    """Parsed JSON as a schema or a dataclass. A dataclass's defaults never stand in for a key."""
    present = set(_places(document))
    try:
        converted = msgspec.convert(document, kind, str_keys=True)
    except (msgspec.ValidationError, UnicodeError) as error:
        raise InputError(str(error)) from None
    for place in _places(converted):
        if place not in present:
            raise InputError(f"{place} is missing")
    return converted


def _places(value: Any, place: str = "$", depth: int = 0) -> Iterator[str]:
    """The path to every value, such as "$.front[2].loss". Each number must be finite."""
    if depth > _MAX_DEPTH:
        raise InputError(f"it is nested more than {_MAX_DEPTH} levels deep")
    if isinstance(value, Schema):  # An empty value may be a default, and has no keys to lack.
        value = {key: item for key, item in msgspec.structs.asdict(value).items() if item}
    elif is_dataclass(value):
        value = _plain(value)
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _places(item, f"{place}.{key}", depth + 1)
    elif isinstance(value, list | tuple):
        for index, item in enumerate(value):
            yield from _places(item, f"{place}[{index}]", depth + 1)
    elif isinstance(value, int | float) and not abs(value) <= sys.float_info.max:
        raise InputError(f"{place} must be a finite number, not {json.dumps(value):.40}")
    yield place


def _line(value: Any) -> str:
    """A value as strict JSON on one line."""
    return json.dumps(value, allow_nan=False, default=_plain)


def _plain(item: Any) -> Any:
    """Dataclasses and NumPy's scalars become Python's; anything else that JSON lacks is refused."""
    if is_dataclass(item):
        return {field.name: getattr(item, field.name) for field in fields(item)}
    if not hasattr(item, "tolist"):
        raise TypeError(f"{item!r} has no form in JSON")
    return item.tolist()
