"""The NumPy records that kernels work on, each declared once as a Protocol.

mypy checks the kernels against the Protocol, and ``dtype_of`` makes NumPy's type from it. A field
that is an array is declared as ``Annotated[its type, its shape]``.

Records have a fixed size and are allocated before a search. So kernels never allocate, count
references or need the interpreter lock.
"""

import inspect
import mmap
from collections.abc import Iterable
from typing import Annotated, Any, Protocol, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

from pcsr._types import Array

Integers = NDArray[np.int64]
Codes = NDArray[np.int8]
Bytes = NDArray[np.uint8]

_NUMPY_TYPES: dict[object, type] = {
    bool: np.bool_,
    int: np.int64,
    float: np.float64,
    np.uint64: np.uint64,
    Array: np.float64,
    Integers: np.int64,
    Codes: np.int8,
    Bytes: np.uint8,
}


class Structured(Protocol):
    """Any NumPy record. A kernel writes ``record.field``, and plain Python ``record["field"]``."""

    def __getitem__(self, field: str, /) -> Any: ...

    def __setitem__(self, field: str, value: Any, /) -> None: ...


def dtype_of(declaration: type) -> np.dtype:
    """NumPy's type for a record with the fields of this Protocol, in their order."""
    fields = []
    for name, kind in inspect.get_annotations(declaration).items():
        shape = ()
        if get_origin(kind) is Annotated:
            kind, shape = get_args(kind)
        fields.append((name, _NUMPY_TYPES[kind], shape))
    return np.dtype(fields, align=True)


def codes(numbers: Iterable[int]) -> list[int]:
    """These numbers as NumPy's integers, to be passed between kernels.

    Numba takes each of Python's for a type of its own, and would compile a kernel once for each.
    """
    return list(np.fromiter(numbers, np.int64))


def allocate(dtype: np.dtype) -> Any:
    """One zeroed record of this type, which starts on a cache line.

    A record has room for the largest problem, and only the pages that are used take up memory.
    NumPy would ask for huge pages, and so fill most of it.
    """
    memory = mmap.mmap(-1, dtype.itemsize, access=mmap.ACCESS_COPY)
    return np.frombuffer(memory, dtype)[0]
