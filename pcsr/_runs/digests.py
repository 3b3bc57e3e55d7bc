"""Digests of what decides a search's result: its plan, and the code that carries it out.

They are the same in every process, so they can name a folder.
"""

import dis
import hashlib
import inspect
import json
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from enum import Enum
from importlib.metadata import version
from numbers import Number
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from pcsr._runs.plan import Plan

_NUMERICAL_LIBRARIES = ("numba", "llvmlite", "numpy", "python-flint", "scipy")
_KNOWN_BY_NAME = {"builtins", "cmath", "math", "numba", "numpy", "operator", "_operator"}
"""The libraries whose functions a term can call, and whose code a user does not change."""
_DIGITS = 20


class Opaque(Exception):
    """A term reads a value whose content cannot be told. The message is that value's type."""


def of_code(package: Path) -> str:
    """A digest of the package's source, and of the versions of the numerical libraries."""
    sources = sorted([*package.rglob("*.py"), *package.rglob("*.jl")])
    versions = [version(name) for name in _NUMERICAL_LIBRARIES]
    return _digest([versions, [_of_bytes(path.read_bytes()) for path in sources]])


def of_plan(plan: Plan) -> str:
    """A digest of the points, the mapping, the settings and the constraints. May be ``Opaque``."""
    sample = plan.sample
    points = sample.suction, sample.water, sample.weights
    labels = sample.name, sample.unit, sample.quantity, sample.notes
    return _digest(
        _content((points, labels, plan.choices, plan.recorded, plan.problem.constraints))
    )


def _digest(content: Any) -> str:
    return _of_bytes(json.dumps(content).encode())[:_DIGITS]


def _of_bytes(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _content(value: Any, callers: tuple[FunctionType, ...] = ()) -> Any:
    """A value as lists of texts, which differ if the values do.

    ``callers`` are the functions through which it was reached, since one may call itself.
    """
    kind = type(value).__qualname__
    if value is None or isinstance(value, str | bytes | Number | Enum | range | slice):
        return repr(value)
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        return [str(value.dtype), value.shape, _of_bytes(value.tobytes())]
    if isinstance(value, tuple | list):
        names = getattr(value, "_fields", ())  # those of a named tuple
        return [kind, names, [_content(item, callers) for item in value]]
    if isinstance(value, frozenset):
        return [kind, sorted(json.dumps(_content(item, callers)) for item in value)]
    if isinstance(value, dict):
        return [kind, _content(list(value.items()), callers)]
    if is_dataclass(value) and not isinstance(value, type):
        named = {field.name: getattr(value, field.name) for field in fields(value)}
        return [kind, _content(named, callers)]
    if isinstance(value, CodeType):
        return _instructions(value)
    if callable(value):
        return _function(value, callers)
    raise Opaque(kind)


def _instructions(code: CodeType) -> Any:
    """What the code does. Its file and its lines are left out: a notebook's change each time."""
    signature = code.co_argcount, code.co_kwonlyargcount, code.co_varnames, code.co_freevars
    return _content(
        (signature, code.co_code, code.co_exceptiontable, code.co_consts, code.co_names)
    )


def _function(function: Any, callers: tuple[FunctionType, ...]) -> Any:
    """A library's function by its name, and any other by its code and the values that it reads."""
    if hasattr(function, "__wrapped__") and _library_of(type(function)) == "numba":
        return [_options_of(function), _function(function.__wrapped__, callers)]
    if isinstance(function, np.ufunc):
        return repr(function)
    if _library_of(function) in _KNOWN_BY_NAME and hasattr(function, "__qualname__"):
        return [function.__module__, function.__qualname__]
    if not inspect.isfunction(function):
        raise Opaque(type(function).__qualname__)
    if function in callers:
        return callers.index(function)
    defaults = function.__defaults__, function.__kwdefaults__
    parts = function.__name__, function.__code__, defaults, _values_read(function)
    return _content(parts, (*callers, function))


def _library_of(thing: Any) -> str:
    """The package that defines it. A function's own ``__module__`` may have been copied."""
    if inspect.isfunction(thing):
        module = thing.__globals__.get("__name__")
    else:
        module = getattr(thing, "__module__", None)
    return str(module).partition(".")[0]


def _options_of(compiled: Any) -> list[str]:
    """What Numba was told about a function, such as ``fastmath``."""
    options = getattr(compiled, "targetoptions", {})
    return [f"{name}={value}" for name, value in sorted(options.items())]


def _values_read(function: FunctionType) -> dict[str, Any]:
    """The values that a function takes from outside itself, by name."""
    instructions = list(_all_instructions(function.__code__))
    names = {each.argval for each in instructions if each.opname == "LOAD_GLOBAL"}
    attributes = {each.argval for each in instructions if each.opcode in dis.hasname}
    values = {name: function.__globals__[name] for name in names & function.__globals__.keys()}
    cells = function.__closure__ or ()
    for name, cell in zip(function.__code__.co_freevars, cells, strict=True):
        values[name] = cell.cell_contents
    return {name: _part_read(values[name], attributes) for name in sorted(values)}


def _all_instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """The code's instructions, and those of the functions that are defined inside it."""
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _all_instructions(constant)


def _part_read(value: Any, attributes: set[str]) -> Any:
    """The value or, of a module, its name and those of these attributes that a user may change."""
    if not isinstance(value, ModuleType):
        return value
    if value.__name__.partition(".")[0] in _KNOWN_BY_NAME:
        return ("module", value.__name__)
    read = {
        name: _part_read(getattr(value, name), attributes - {name})
        for name in sorted(attributes)
        if hasattr(value, name)
    }
    return ("module", value.__name__, read)
