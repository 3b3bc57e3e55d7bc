"""An expression tree as a record, and the edits that make one tree from others.

The nodes are in postfix order. So every subtree is one run of nodes that ends at its root, and an
operator's last operand is the node just before it.
"""

import math
from typing import Annotated, Any, Protocol, cast, overload

import numpy as np

from pcsr._compiled.caching import kernel
from pcsr._compiled.chance import Stream, below
from pcsr._compiled.records import Codes, Integers, Structured, codes, dtype_of
from pcsr._types import Array

# A node's code says how many operands it has: none up to VAR, two up to DIV, one after that, and
# two again from FURTHER_BINARY on. Each engine names the codes that are not named here.
CONST, VAR, ADD, MUL, SUB, DIV = codes(range(6))
FURTHER_BINARY = 22
CAPACITY = 256
"""The most nodes that a record holds."""


class Tree(Structured, Protocol):
    """An expression, with its loss."""

    size: int
    loss: float
    score: float  # what selection compares: the log of the loss, plus a charge for each node
    op: Annotated[Codes, CAPACITY]
    value: Annotated[Array, CAPACITY]  # a constant's value, or a variable's column


class Trees(Protocol):
    """A NumPy array of trees."""

    def __len__(self) -> int: ...

    @overload
    def __getitem__(self, place: int, /) -> Tree: ...
    @overload
    def __getitem__(self, places: slice | Integers, /) -> "Trees": ...
    @overload
    def __getitem__(self, field: str, /) -> np.ndarray: ...

    def __setitem__(self, places: Any, value: Any, /) -> None: ...


TREE = dtype_of(Tree)


def empty_trees(count: int) -> Trees:
    """An array of trees with no nodes, each worse than any real one."""
    trees = np.zeros(count, TREE)
    trees["loss"] = math.inf
    trees["score"] = math.inf
    return cast(Trees, trees)


def snapshot(trees: Trees) -> Trees:
    """A copy of the array. It is made as bytes, since NumPy copies records field by field."""
    return cast(Trees, np.asarray(trees).view(np.uint8).copy().view(TREE))


@kernel
def arity(op: int) -> int:
    """How many operands a node with this code has."""
    if op <= VAR:
        return 0
    if op <= DIV or op >= FURTHER_BINARY:
        return 2
    return 1


@kernel
def start_of(tree: Tree, root: int) -> int:
    """The place of the first node of the subtree that ends at ``root``."""
    missing = arity(tree.op[root])
    while missing:
        root -= 1
        missing += arity(tree.op[root]) - 1
    return root


@kernel
def link(tree: Tree, starts: Integers, left: Integers) -> None:
    """Fill in where each node's subtree starts, and where each binary operator's left child is."""
    for i in range(tree.size):
        if tree.op[i] <= VAR:
            starts[i] = i
        elif arity(tree.op[i]) == 2:
            left[i] = starts[i - 1] - 1
            starts[i] = starts[left[i]]
        else:
            starts[i] = starts[i - 1]


@kernel
def push(tree: Tree, op: int, value: float = 0.0) -> None:
    """Append a node. A tree that overflows keeps counting, and is then too large to be used."""
    if tree.size < CAPACITY:
        tree.op[tree.size] = op
        tree.value[tree.size] = value
    tree.size += 1


@kernel
def attach(tree: Tree, op: int, value: float) -> None:
    """Combine the last subtree with a constant, by this binary operator."""
    push(tree, CONST, value)
    push(tree, op)


@kernel
def extend(tree: Tree, source: Tree, first: int, stop: int) -> None:
    """Append the nodes of ``source`` from ``first`` up to, but not including, ``stop``."""
    size = tree.size
    for i in range(min(stop - first, CAPACITY - size)):
        tree.op[size + i] = source.op[first + i]
        tree.value[size + i] = source.value[first + i]
    tree.size = size + stop - first


@kernel
def copy(tree: Tree, source: Tree) -> None:
    """Overwrite ``tree`` with ``source``."""
    tree.size = 0
    extend(tree, source, tree.size, source.size)
    tree.loss = source.loss
    tree.score = source.score


@kernel
def graft(tree: Tree, donor: Tree, stream: Stream) -> None:
    """Append a random subtree of the donor."""
    root = below(stream, donor.size)
    extend(tree, donor, start_of(donor, root), root + 1)


@kernel
def crossover(child: Tree, parent: Tree, donor: Tree, stream: Stream) -> None:
    """Make ``child`` the parent, with a random subtree replaced by one of the donor's."""
    root = below(stream, parent.size)
    child.size = 0
    extend(child, parent, child.size, start_of(parent, root))
    graft(child, donor, stream)
    extend(child, parent, root + 1, parent.size)
