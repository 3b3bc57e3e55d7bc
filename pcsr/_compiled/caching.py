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
from typing import Any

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
    """A kernel that only other kernels call."""
    compiler = _InnerCompiler if SHORT_CUTS else Compiler
    options |= {"pipeline_class": compiler, "no_cpython_wrapper": True}
    kernel: Any = njit(**_OPTIONS, **options)(function)
    if SHORT_CUTS:  # Each literal argument would compile it once more.
        typed = kernel.get_call_template
        kernel.get_call_template = lambda args, kws: typed(tuple(map(types.unliteral, args)), kws)
    return kernel


def digest(*sources: str | os.PathLike[str]) -> int:
    """A number for a compiled function to close over, which changes with these files and this one.

    Numba's cache watches only the file that defines a function, and its closure.
    """
    content = b"".join(Path(source).read_bytes() for source in (*sources, __file__))
    return int(hashlib.sha256(content).hexdigest()[:12], 16)


def entry_points(*functions: Any, **options: Any) -> list[Any]:
    """Kernels for Python to call, cached if that is possible, and otherwise with a note."""
    kernels = list(map(njit(nogil=True, **_OPTIONS, **options), functions))
    try:
        for kernel in kernels:
            kernel.enable_caching()
            # To load machine code, Numba would import all that it can compile, and SciPy with it.
            if SHORT_CUTS and os.name == "posix":
                rtsys.initialize(kernel.targetctx)
                kernel._cache.load_overload = kernel._cache._load_overload
    except RuntimeError:
        print(_NO_CACHE, file=sys.stderr)
    return kernels
