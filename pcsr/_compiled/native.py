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
"""Kernels call what this decorates without its first argument, which no type can say."""


def address(
    trees: tuple[Node, ...], columns: tuple[str, ...], numbers: tuple[str, ...] = ()
) -> int:
    """Where the code for these formulas is. They have one or two variables that are ``columns``.

    As in plain evaluation, the first is NaN wherever a function or quotient in any overflows.
    """
    return _engine(trees, columns, numbers).get_function_address("formulas")


@cache  # Kept for good, since a kernel holds only the address.
def _engine(trees: tuple[Node, ...], columns: tuple[str, ...], numbers: tuple[str, ...]) -> Any:
    module = ir.Module()
    function = ir.Function(module, _SIGNATURE, "formulas")
    count, shared, *inputs, out = function.args
    builder = ir.IRBuilder(function.append_basic_block())
    risky = []

    def checked(emit: Callable[..., ir.Value], *operands: ir.Value) -> ir.Value:
        risky.append(emit(*operands))
        return risky[-1]

    def library(name: str, *operands: ir.Value) -> ir.Value:
        kind = ir.FunctionType(_DOUBLE, [_DOUBLE] * len(operands))
        return builder.call(cgutils.get_or_insert_function(module, kind, name), operands)

    rules: dict[str, Any] = {name: partial(checked, library, name) for name in FUNCTIONS}
    rules["**"] = partial(checked, library, "pow")
    rules["/"] = partial(checked, builder.fdiv)
    rules |= {"const": _DOUBLE, "neg": builder.fneg}
    rules |= {"+": builder.fadd, "-": builder.fsub, "*": builder.fmul}
    known = {name: builder.load(builder.gep(shared, [_INDEX(i)])) for i, name in enumerate(numbers)}
    with cgutils.for_range(builder, count) as loop:
        for name, column in zip(columns, inputs, strict=False):
            known[name] = builder.load(builder.gep(column, [loop.index]))
        first, *others = Evaluator(*trees, rules=rules)(**known)
        for value in risky:
            first = builder.fadd(first, builder.fsub(value, value))
        place = loop.index
        for result in (first, *others):
            builder.store(result, builder.gep(out, [place]))
            place = builder.add(place, count)
    builder.ret_void()

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_default_triple().create_target_machine(opt=1, jit=True)
    engine = binding.create_mcjit_compiler(binding.parse_assembly(str(module)), machine)
    engine.finalize_object()
    return engine


@intrinsic
def call(typing_context: Any, at: Any, count: Any, numbers: Any, a: Any, b: Any, out: Any) -> Any:
    """Run the formulas at an address, from a kernel. Bounds are not checked.

    ``out`` gets ``count`` values of each formula in turn, at the columns ``a`` and ``b``.
    """

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> None:
        arrays = zip(signature.args[2:], args[2:], strict=True)
        pointers = [context.make_array(kind)(context, builder, arg).data for kind, arg in arrays]
        builder.call(builder.inttoptr(args[0], _SIGNATURE.as_pointer()), [args[1], *pointers])

    return types.void(types.int64, types.int64, numbers, a, b, out), generate
