"""A Numba type for eight doubles that are worked on at once. Each is a *lane*.

LLVM maps it onto whatever vector registers the processor has. Every operation is correctly rounded
and done in a fixed order, so the results are the same on all of them.
"""

import operator
from collections.abc import Callable
from functools import partialmethod
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from pcsr._compiled.caching import kernel
from pcsr._compiled.native import intrinsic
from pcsr._types import Array

WIDTH = 8
_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    """Numba's name for the eight doubles."""


_LANES = _LanesType("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _DOUBLES)


class Code:
    """A vector during compilation: arithmetic on it emits the instructions that will do it."""

    def __init__(self, builder: ir.IRBuilder, value: ir.Value) -> None:
        self.builder = builder
        self.value = value

    def _operand(self, other: "Code | float") -> ir.Value:
        return other.value if isinstance(other, Code) else self.value.type([other] * WIDTH)

    def emit(self, instruction: str, other: "Code | float") -> "Code":
        """Any two-operand LLVM instruction."""
        emitter = getattr(self.builder, instruction)
        return Code(self.builder, emitter(self.value, self._operand(other)))

    __add__ = partialmethod(emit, "fadd")
    __sub__ = partialmethod(emit, "fsub")
    __mul__ = partialmethod(emit, "fmul")
    __truediv__ = partialmethod(emit, "fdiv")

    def like(self, number: float) -> "Code":
        """A vector of this type with the number in every lane."""
        return Code(self.builder, self._operand(number))

    def fma(self, factor: "Code | float", addend: "Code | float") -> "Code":
        """``self * factor + addend``, rounded once."""
        signature = ir.FunctionType(_DOUBLES, [_DOUBLES] * 3)
        name = f"llvm.fma.v{WIDTH}f64"
        function = cgutils.get_or_insert_function(self.builder.module, signature, name)
        operands = [self.value, self._operand(factor), self._operand(addend)]
        return Code(self.builder, self.builder.call(function, operands))

    def reinterpret(self) -> "Code":
        """The same bits as integers if they are doubles, and the reverse."""
        target = _INTEGERS if self.value.type == _DOUBLES else _DOUBLES
        return Code(self.builder, self.builder.bitcast(self.value, target))

    def choose(self, relation: str, limit: float, yes: "Code", no: "Code | float") -> "Code":
        """``yes`` where the relation to ``limit`` holds, and ``no`` elsewhere and for NaN."""
        compare = (
            self.builder.fcmp_ordered if self.value.type == _DOUBLES else self.builder.icmp_signed
        )
        holds = compare(relation, self.value, self._operand(limit))
        return Code(self.builder, self.builder.select(holds, yes.value, yes._operand(no)))


def _shuffle(builder: ir.IRBuilder, vector: ir.Value, order: list[int]) -> ir.Value:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, WIDTH)(order))


def _spread(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    """Lanes as they are, or one double in every lane."""
    if value.type == _DOUBLES:
        return value
    return _shuffle(builder, builder.insert_element(_DOUBLES(None), value, _INDEX(0)), [0] * WIDTH)


def lanewise(function: Callable[[Code], Code]) -> Callable[[Any], Any]:
    """Make a function of ``Code`` callable from kernels, on lanes or on one double."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> ir.Value:
        result = function(Code(builder, _spread(builder, args[0]))).value
        if signature.args[0] == _LANES:
            return result
        return builder.extract_element(result, _INDEX(0))

    def typer(typing_context: Any, x: Any) -> Any:
        kind = _LANES if x == _LANES else types.float64
        return kind(kind), generate

    typer.__name__ = function.__name__
    return intrinsic(typer)


@lanewise
def nan_if_overflowed(x: Code) -> Code:
    """0 for a finite number, and NaN for any other. Adding it keeps an overflow from vanishing."""
    return x - x


def _define_operator(symbol: Any, instruction: str) -> None:
    """Let kernels use this operator between lanes, or between lanes and a double."""
    operands = [(_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)]

    @type_callable(symbol)
    def _(context: Any) -> Any:
        return lambda a, b: _LANES if (a, b) in operands else None

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> ir.Value:
        return getattr(builder, instruction)(*(_spread(builder, arg) for arg in args))

    for pair in operands:
        lower_builtin(symbol, *pair)(generate)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


def _address(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> ir.Value:
    """A pointer to the lanes at ``args[1]`` in the array ``args[0]``."""
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), _DOUBLES.as_pointer())


@intrinsic
def load(typing_context: Any, array: Any, start: Any) -> Any:
    """The eight doubles from ``start`` on, in the flattened array. Bounds are not checked."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> ir.Value:
        return builder.load(_address(context, builder, signature, args), align=8)

    return _LANES(array, types.int64), generate


@intrinsic
def store(typing_context: Any, array: Any, start: Any, value: Any) -> Any:
    """Write lanes, or one double eight times, from ``start`` on. Bounds are not checked."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> None:
        address = _address(context, builder, signature, args)
        builder.store(_spread(builder, args[2]), address, align=8)

    return types.void(array, types.int64, _LANES if value == _LANES else types.float64), generate


@intrinsic
def total(typing_context: Any, lanes: Any) -> Any:
    """The sum of the lanes. Three times over, each lane adds its partner at a distance."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> ir.Value:
        vector = args[0]
        for distance in (4, 2, 1):
            partner = _shuffle(builder, vector, [lane ^ distance for lane in range(WIDTH)])
            vector = builder.fadd(vector, partner)
        return builder.extract_element(vector, _INDEX(0))

    return types.float64(_LANES), generate


@intrinsic
def store_totals(
    typing_context: Any, array: Any, start: Any, a: Any, b: Any, c: Any, d: Any
) -> Any:
    """Write the ``total`` of each of a, b, c and d, side by side from ``start`` on."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> None:
        def add(x: ir.Value, y: ir.Value, lanes: list[int], distance: int) -> ir.Value:
            """These lanes of x and y laid end to end, each plus its partner at this distance."""
            indices = ir.VectorType(_INDEX, len(lanes))
            own = builder.shuffle_vector(x, y, indices(lanes))
            partners = builder.shuffle_vector(x, y, indices([lane + distance for lane in lanes]))
            return builder.fadd(own, partners)

        # The sums of ``total``, in its order, with the four sharing each instruction.
        _, _, a, b, c, d = args
        a_and_c = add(a, c, [0, 1, 2, 3, 8, 9, 10, 11], 4)
        b_and_d = add(b, d, [0, 1, 2, 3, 8, 9, 10, 11], 4)
        pairs = add(a_and_c, b_and_d, [0, 1, 4, 5, 8, 9, 12, 13], 2)
        sums = add(pairs, pairs, [0, 4, 2, 6], 1)
        address = _address(context, builder, signature, args)
        builder.store(sums, builder.bitcast(address, sums.type.as_pointer()), align=8)

    return types.void(array, types.int64, *[_LANES] * 4), generate


@kernel
def rounded_down(count: int, block: int) -> int:
    """The largest multiple of ``block`` up to ``count``. The block must be a power of two."""
    return count & -block  # Clearing the low bits is faster than dividing.


@kernel
def padded(count: int) -> int:
    """The count, rounded up to a multiple of ``WIDTH``."""
    return rounded_down(count + WIDTH - 1, WIDTH)


@kernel
def dot(a: Array, a_start: int, b: Array, b_start: int, count: int) -> float:
    """The dot product of two runs of ``padded(count)`` numbers, which start at these places."""
    result = load(a, a_start) * load(b, b_start)
    for i in range(WIDTH, count, WIDTH):
        result = result + load(a, a_start + i) * load(b, b_start + i)
    return total(result)
