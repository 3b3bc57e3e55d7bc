"""How Numba compiles the kernels, and keeps them on disk where there is a folder for that.

The short cuts reach into Numba, so any release of it that they were not tested with goes without.
They change the time to compile and to load, and no result.
"""

import gc
import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar

from numba import njit, types, version_info
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.runtime import rtsys

SHORT_CUTS = version_info.short == (0, 68)
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}
_NO_CACHE = (
    "Note: no cache folder can be written to, so the search is compiled again in each run. "
    "Set NUMBA_CACHE_DIR to a writable folder to keep it."
)
_SHARED_FILES = sorted(Path(__file__).parent.glob("*.py"))
_Function = TypeVar("_Function", bound=Callable[..., Any])


class _Unfinished(JITCodeLibrary):
    """Code that stays LLVM's input, to be optimised once, as part of an entry point.

    Numba would make machine code of it, and again within each caller at every level.
    """

    codegen: Any = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _InnerCompiler(Compiler):
    """Numba's compiler, which leaves its code unfinished and pauses the garbage collector."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Unfinished(self.state.targetctx.codegen(), function.__name__)
        collecting = gc.isenabled()
        gc.disable()  # One collection for each kernel is enough.
        try:
            return super().compile_extra(function)
        finally:
            gc.collect(0)
            if collecting:
                gc.enable()


def inner(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a function that only other kernels call, with these options of ``numba.njit``."""
    compiler = _InnerCompiler if SHORT_CUTS else Compiler
    options |= {"pipeline_class": compiler, "no_cpython_wrapper": True}
    compiled: Any = njit(**_OPTIONS, **options)(function)
    if SHORT_CUTS:  # Each literal argument would compile it once more.
        template_for = compiled.get_call_template

        def without_literals(argument_types: Any, keyword_types: Any) -> Any:
            return template_for(tuple(map(types.unliteral, argument_types)), keyword_types)

        compiled.get_call_template = without_literals
    return compiled


def kernel(function: _Function) -> _Function:
    """Compile a function that only other kernels call, and that allocates no memory."""
    return inner(function, _nrt=False)


def digest(*sources: str | os.PathLike[str]) -> int:
    """A number that changes with these files, and with any file of ``pcsr._compiled``.

    Numba's cache watches only an entry point's own file and its closure. So an entry point holds
    this number in its closure, and is compiled again when any kernel that it calls has changed.
    """
    content = b"".join(Path(source).read_bytes() for source in (*sources, *_SHARED_FILES))
    return int(hashlib.sha256(content).hexdigest()[:12], 16)


def entry_points(*functions: Any, **options: Any) -> list[Any]:
    """Compile functions for Python to call. They are cached on disk, or a note says why not."""
    entries = list(map(njit(nogil=True, **_OPTIONS, **options), functions))
    try:
        for entry in entries:
            entry.enable_caching()
            # To load machine code, Numba would import all that it can compile, and SciPy with it.
            if SHORT_CUTS and os.name == "posix":
                rtsys.initialize(entry.targetctx)
                entry._cache.load_overload = entry._cache._load_overload
    except RuntimeError:
        print(_NO_CACHE, file=sys.stderr)
    return entries
