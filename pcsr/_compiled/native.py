"""Formulas as machine code, which kernels call by address.

A user's shape, operator or loss thus costs milliseconds, and no kernel is compiled again.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from llvmlite import binding, ir
from numba import extending, types
from numba.core import cgutils

from pcsr._algebra import FUNCTIONS, Evaluator, Node

_DOUBLE = ir.DoubleType()
_INDEX = ir.IntType(64)
_SIGNATURE = ir.FunctionType(ir.VoidType(), [_INDEX, *[_DOUBLE.as_pointer()] * 4])
intrinsic: Any = extending.intrinsic
"""Numba's decorator, untyped: kernels call an intrinsic without its first argument."""


def address(
    trees: tuple[Node, ...], columns: tuple[str, ...], numbers: tuple[str, ...] = ()
) -> int:
    """The address of machine code that evaluates these formulas, for ``call``.

    ``columns`` names the one or two variables that differ from point to point, and ``numbers``
    those that do not. As in plain evaluation, the first formula is NaN wherever a function or a
    quotient in any of them overflows.
    """
    return _engine(trees, columns, numbers).get_function_address("formulas")


@cache  # Kept for good, since a kernel holds only the address.
def _engine(trees: tuple[Node, ...], columns: tuple[str, ...], numbers: tuple[str, ...]) -> Any:
    module = _llvm_module(trees, columns, numbers)
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_default_triple().create_target_machine(opt=1, jit=True)
    engine = binding.create_mcjit_compiler(binding.parse_assembly(str(module)), machine)
    engine.finalize_object()
    return engine


def _llvm_module(
    trees: tuple[Node, ...], columns: tuple[str, ...], numbers: tuple[str, ...]
) -> ir.Module:
    """The function ``formulas``, which loops over the points, in LLVM's language."""
    module = ir.Module()
    function = ir.Function(module, _SIGNATURE, "formulas")
    count, number_array, *column_arrays, out = function.args
    builder = ir.IRBuilder(function.append_basic_block())
    may_overflow = []

    def watched(emit: Callable[..., ir.Value], *operands: ir.Value) -> ir.Value:
        value = emit(*operands)
        may_overflow.append(value)
        return value

    def c_function(name: str, *operands: ir.Value) -> ir.Value:
        signature = ir.FunctionType(_DOUBLE, [_DOUBLE] * len(operands))
        return builder.call(cgutils.get_or_insert_function(module, signature, name), operands)

    def element(array: ir.Value, index: ir.Value) -> ir.Value:
        return builder.load(builder.gep(array, [index]))

    rules: dict[str, Any] = {name: partial(watched, c_function, name) for name in FUNCTIONS}
    rules["**"] = partial(watched, c_function, "pow")
    rules["/"] = partial(watched, builder.fdiv)
    rules |= {"const": _DOUBLE, "neg": builder.fneg}
    rules |= {"+": builder.fadd, "-": builder.fsub, "*": builder.fmul}
    variables = {name: element(number_array, _INDEX(i)) for i, name in enumerate(numbers)}
    with cgutils.for_range(builder, count) as loop:
        for name, array in zip(columns, column_arrays, strict=False):
            variables[name] = element(array, loop.index)
        first, *others = Evaluator(*trees, rules=rules)(**variables)
        for value in may_overflow:  # value - value is NaN if it has overflowed, and otherwise 0.
            first = builder.fadd(first, builder.fsub(value, value))
        place = loop.index
        for result in (first, *others):
            builder.store(result, builder.gep(out, [place]))
            place = builder.add(place, count)
    builder.ret_void()
    return module


@intrinsic
def call(typing_context: Any, at: Any, count: Any, numbers: Any, a: Any, b: Any, out: Any) -> Any:
    """Run the formulas whose ``address`` is ``at``, from a kernel. Bounds are not checked.

    ``out`` gets ``count`` values of each formula in turn, at the columns ``a`` and ``b``.
    """

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> None:
        arrays = zip(signature.args[2:], args[2:], strict=True)
        pointers = [context.make_array(kind)(context, builder, arg).data for kind, arg in arrays]
        builder.call(builder.inttoptr(args[0], _SIGNATURE.as_pointer()), [args[1], *pointers])

    return types.void(types.int64, types.int64, numbers, a, b, out), generate
