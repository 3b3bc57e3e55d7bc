"""Editing trees that are stored in postfix order, where every subtree is one run of nodes."""

from pcsr._compiled.native import call
from pcsr._search.builtin.elementary import cos, exp, log, sin
from pcsr._search.builtin.layout import (
    ADD,
    CONST,
    COS,
    DIV,
    EXP,
    LOG,
    MUL,
    NODES,
    PAIRED,
    SIN,
    SUB,
    VAR,
    Task,
    Tree,
    Work,
    kernel,
)
from pcsr._types import Array


@kernel
def arity(op: int) -> int:
    """How many children the operator has."""
    return 0 if op <= VAR else 2 if op <= DIV or op >= PAIRED else 1


@kernel
def start_of(tree: Tree, root: int) -> int:
    """Where the subtree that ends at ``root`` starts."""
    missing = arity(tree.op[root])
    while missing:
        root -= 1
        missing += arity(tree.op[root]) - 1
    return root


@kernel
def push(tree: Tree, op: int, value: float = 0.0) -> None:
    """Append a node. A tree that overflows keeps counting, and is then too large to be used."""
    if tree.size < NODES:
        tree.op[tree.size] = op
        tree.value[tree.size] = value
    tree.size += 1


@kernel
def extend(tree: Tree, source: Tree, first: int, stop: int) -> None:
    """Append a run of another tree's nodes."""
    size = tree.size
    for i in range(min(stop - first, NODES - size)):
        tree.op[size + i] = source.op[first + i]
        tree.value[size + i] = source.value[first + i]
    tree.size = size + stop - first


@kernel
def copy(tree: Tree, source: Tree) -> None:
    """Overwrite a tree with another."""
    tree.size = 0
    extend(tree, source, tree.size, source.size)
    tree.loss = source.loss
    tree.score = source.score


@kernel
def _apply(op: int, operands: Array, task: Task, work: Work) -> float:
    a = operands[0]
    b = operands[arity(op) - 1]
    if op > LOG:
        call(task.operator[op], 1, operands, operands, operands[1:], work.called)
        return work.called[0]
    if op <= DIV:
        return a + b if op == ADD else a * b if op == MUL else a - b if op == SUB else a / b
    return sin(b) if op == SIN else cos(b) if op == COS else exp(b) if op == EXP else log(b)


@kernel
def fold(tree: Tree, task: Task, work: Work) -> None:
    """Replace every subtree that has no variable with its value."""
    size = 0
    for i in range(tree.size):
        op = tree.op[i]
        value = tree.value[i]
        count = arity(op)
        if count and tree.op[size - 1] == CONST and tree.op[size - count] == CONST:
            value = _apply(op, tree.value[size - count :], task, work)
            op = CONST
            size -= count
        tree.op[size] = op
        tree.value[size] = value
        size += 1
    tree.size = size


@kernel
def link(tree: Tree, starts: Array, left: Array) -> None:
    """Find where each node's subtree starts, and each binary operator's left child."""
    for i in range(tree.size):
        if tree.op[i] <= VAR:
            starts[i] = i
        elif arity(tree.op[i]) == 2:
            left[i] = starts[i - 1] - 1
            starts[i] = starts[left[i]]
        else:
            starts[i] = starts[i - 1]
