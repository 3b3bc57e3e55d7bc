"""A user's loss term, compiled on its own and called by the kernels through its address.

So a new term costs a fraction of a second, and the engine is not compiled again.
"""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import cfunc, njit, types
from numba.core.errors import NumbaError

from pcsr._compiled.native import intrinsic
from pcsr._errors import InputError
from pcsr.constraints import Term

_SIGNATURE = types.float64(*[types.float64] * 4)
_compiled: dict[tuple[Any, ...], Any] = {}
"""Kept for good, since a task holds only the address."""


def address(term: Term) -> int:
    """The address of the term's function as machine code, for ``call``."""
    # Numba freezes the variables that a function reads, so one that has changed is a new function.
    closure = inspect.getclosurevars(term.function)
    defaults = term.function.__defaults__ or ()
    values = (*closure.nonlocals.values(), *closure.globals.values(), *defaults)
    code = term.function.__code__
    key = (code, *(_frozen(value, code.co_names) for value in values))
    if key not in _compiled:
        _compiled[key] = _compile(term)
    return _compiled[key].address


def _frozen(value: object, names: tuple[str, ...] = ()) -> object:
    """A value as it is now. Of a module, that is its attributes with these names."""
    if inspect.ismodule(value):
        read = (_frozen(vars(value)[name]) for name in names if name in vars(value))
        return value.__name__, *read
    return value.tobytes() if isinstance(value, np.ndarray) else repr(value)


def _compile(term: Term) -> Any:
    """The term as a C function, by the first way of calling it that Numba can compile."""
    function: Any = njit(error_model="numpy")(getattr(term.function, "py_func", term.function))

    def on_numbers(s: float, value: float, slope: float, curvature: float) -> float:
        return function(s, value, slope, curvature)

    def on_arrays(s: float, value: float, slope: float, curvature: float) -> float:
        # Numba has some of NumPy's functions, such as clip, for arrays only.
        point = np.array([s, value, slope, curvature])
        return np.asarray(function(point[:1], point[1:2], point[2:3], point[3:])).item()

    def on_numbers_to_array(s: float, value: float, slope: float, curvature: float) -> float:
        return function(s, value, slope, curvature).item()

    faults = []
    callers: tuple[Callable[..., float], ...] = (on_numbers, on_numbers_to_array, on_arrays)
    for caller in callers:
        try:
            return cfunc(_SIGNATURE, error_model="numpy")(caller)
        except NumbaError as error:
            faults.append(error)
    lines = (line.strip() for line in str(faults[0]).splitlines())
    reason = next((line for line in lines if line and not line.startswith("Failed in")), "")
    raise InputError(
        f"Numba cannot compile the term '{term.name}'. It must return one number, and may use "
        f"arithmetic, if, min, max, abs, math, NumPy and functions marked with numba.njit. {reason}"
    )


@intrinsic
def call(typing_context: Any, address: Any, s: Any, value: Any, slope: Any, curvature: Any) -> Any:
    """Evaluate the term at this address, from a kernel."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> ir.Value:
        kind = ir.FunctionType(ir.DoubleType(), [ir.DoubleType()] * 4)
        return builder.call(builder.inttoptr(args[0], kind.as_pointer()), args[1:])

    return types.float64(types.int64, *_SIGNATURE.args), generate
