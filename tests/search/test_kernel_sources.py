"""No cached kernel or checkpoint may outlive a change to a file that it is compiled from."""

import ast
import importlib
import inspect
import numbers
from pathlib import Path

import pytest
from numba.core.dispatcher import Dispatcher

from pcsr._compiled import caching
from pcsr._search.builtin import compiled, evolution
from pcsr_lab.default_fit import kernel as default_fit
from pcsr_lab.families.engine import breeding, rounds


def imported_from(module):
    """The module that each name is imported from."""
    statements = ast.parse(inspect.getsource(module)).body
    imports = [statement for statement in statements if isinstance(statement, ast.ImportFrom)]
    return {alias.asname or alias.name: line.module for line in imports for alias in line.names}


def files_behind(kernel):
    """The files of every kernel, intrinsic and number of ours that this kernel comes to use."""
    modules, waiting, seen = set(), [kernel], {kernel}
    while waiting:
        function = waiting.pop().py_func
        modules.add(function.__module__)
        homes = imported_from(inspect.getmodule(function))
        for name in set(function.__code__.co_names) & function.__globals__.keys():
            value = function.__globals__[name]
            if isinstance(value, Dispatcher):
                waiting += {value} - seen
                seen.add(value)
            elif inspect.ismodule(value):
                modules.add(value.__name__)
            elif isinstance(value, numbers.Number) or callable(value):
                modules.add(homes.get(name, function.__module__))
    ours = (name for name in modules if name.startswith("pcsr"))
    return {Path(importlib.import_module(name).__file__) for name in ours}


@pytest.mark.parametrize(
    ("engine", "kernel", "among_them"),
    [
        (compiled, evolution.iterate, {"selection.py", "lanes.py", "chance.py"}),
        (rounds, breeding.iterate, {"monotone.py", "lanes.py", "chance.py"}),
        (default_fit, default_fit._fit, {"units.py", "native.py"}),
    ],
    ids=["trees", "families", "default fit"],
)
def test_a_change_to_any_file_behind_a_kernel_changes_its_digest(
    engine, kernel, among_them, monkeypatch
):
    files = files_behind(kernel)
    assert among_them <= {file.name for file in files}
    before = caching.digest(*engine.SOURCE_FILES)
    read = Path.read_bytes
    for changed in files:

        def edited(path, changed=changed):
            return read(path) + (b"#" if path == changed else b"")

        monkeypatch.setattr(Path, "read_bytes", edited)
        assert caching.digest(*engine.SOURCE_FILES) != before, changed
