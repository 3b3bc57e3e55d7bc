"""Replacing the parts of a tree that have no variable with their values."""

from pcsr._compiled.caching import kernel
from pcsr._compiled.elementary import cos, exp, log, sin
from pcsr._compiled.native import call
from pcsr._compiled.trees import ADD, CONST, DIV, MUL, SUB, Tree, arity
from pcsr._search.builtin.layout import COS, EXP, LOG, SIN, TreeTask, TreeWork
from pcsr._types import Array


@kernel
def _apply(op: int, operands: Array, task: TreeTask, work: TreeWork) -> float:
    """The operator's value at the first one or two of these numbers."""
    first = operands[0]
    last = operands[arity(op) - 1]
    if op == ADD:
        return first + last
    if op == MUL:
        return first * last
    if op == SUB:
        return first - last
    if op == DIV:
        return first / last
    if op == SIN:
        return sin(last)
    if op == COS:
        return cos(last)
    if op == EXP:
        return exp(last)
    if op == LOG:
        return log(last)
    call(task.operator_address[op], 1, operands, operands, operands[1:], work.called)
    return work.called[0]


@kernel
def fold(tree: Tree, task: TreeTask, work: TreeWork) -> None:
    """Replace every subtree that has no variable with its value, in place."""
    size = 0
    for i in range(tree.size):
        op = tree.op[i]
        value = tree.value[i]
        operands = arity(op)
        if operands and tree.op[size - 1] == CONST and tree.op[size - operands] == CONST:
            value = _apply(op, tree.value[size - operands :], task, work)
            op = CONST
            size -= operands
        tree.op[size] = op
        tree.value[size] = value
        size += 1
    tree.size = size
