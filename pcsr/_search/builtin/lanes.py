"""A Numba type for eight doubles that are worked on at once.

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

from pcsr._compiled.native import intrinsic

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
    if value.type == _DOUBLES:
        return value
    return _shuffle(builder, builder.insert_element(_DOUBLES(None), value, _INDEX(0)), [0] * WIDTH)


def lanewise(function: Callable[[Code], Code]) -> Any:
    """Make a function of ``Code`` callable from kernels, on lanes or on one double."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> ir.Value:
        result = function(Code(builder, _spread(builder, args[0]))).value
        return result if signature.args[0] == _LANES else builder.extract_element(result, _INDEX(0))

    def typer(typing_context: Any, x: Any) -> Any:
        kind = _LANES if x == _LANES else types.float64
        return kind(kind), generate

    typer.__name__ = function.__name__
    return intrinsic(typer)


def _define_operator(symbol: Any, instruction: str) -> None:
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
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), _DOUBLES.as_pointer())


@intrinsic
def load(typing_context: Any, array: Any, start: Any) -> Any:
    """Eight doubles from a flat position. Bounds are not checked."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> ir.Value:
        return builder.load(_address(context, builder, signature, args), align=8)

    return _LANES(array, types.int64), generate


@intrinsic
def store(typing_context: Any, array: Any, start: Any, value: Any) -> Any:
    """Write lanes, or one double eight times."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> None:
        address = _address(context, builder, signature, args)
        builder.store(_spread(builder, args[2]), address, align=8)

    return types.void(array, types.int64, _LANES if value == _LANES else types.float64), generate


@intrinsic
def total(typing_context: Any, lanes: Any) -> Any:
    """The sum of the lanes."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> ir.Value:
        vector = args[0]
        for step in (4, 2, 1):
            partner = _shuffle(builder, vector, [lane ^ step for lane in range(WIDTH)])
            vector = builder.fadd(vector, partner)
        return builder.extract_element(vector, _INDEX(0))

    return types.float64(_LANES), generate


@intrinsic
def store_totals(
    typing_context: Any, array: Any, start: Any, a: Any, b: Any, c: Any, d: Any
) -> Any:
    """Write the totals of four lanes, side by side."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> None:
        def add(x: ir.Value, y: ir.Value, firsts: list[int], step: int) -> ir.Value:
            kind = ir.VectorType(_INDEX, len(firsts))
            halves = (kind([lane + offset for lane in firsts]) for offset in (0, step))
            return builder.fadd(*(builder.shuffle_vector(x, y, half) for half in halves))

        # The sums of ``total``, in its order, with the four sharing each instruction.
        ac, bd = (add(args[i], args[i + 2], [0, 1, 2, 3, 8, 9, 10, 11], 4) for i in (2, 3))
        pairs = add(ac, bd, [0, 1, 4, 5, 8, 9, 12, 13], 2)
        sums = add(pairs, pairs, [0, 4, 2, 6], 1)
        address = _address(context, builder, signature, args)
        builder.store(sums, builder.bitcast(address, sums.type.as_pointer()), align=8)

    return types.void(array, types.int64, *[_LANES] * 4), generate
