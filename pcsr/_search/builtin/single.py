"""The engine's operations on one tree at a time."""

import math
import threading
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from pcsr._algebra import Node
from pcsr._compiled.lanes import WIDTH
from pcsr._compiled.trees import CONST, empty_trees
from pcsr._search.builtin import compiled
from pcsr._search.builtin.encoding import decode, encode, task_for, workspace
from pcsr._search.builtin.layout import TreeTask, TreeWork
from pcsr._search.problem import PAPER_OPERATORS, Problem, Settings

# A mutation may replace a subtree with its mean, and so needs some points.
_ANY_PROBLEM = Problem(np.linspace(0.1, 1, WIDTH), np.linspace(0.1, 1, WIDTH))
_TRIALS = 30  # least-squares steps in a round
_local = threading.local()


def _scratch() -> TreeWork:
    """This thread's scratch memory."""
    if not hasattr(_local, "work"):
        _local.work = workspace()
    return _local.work


@lru_cache(maxsize=4)
def _task(problem: Problem, operators: tuple[str, ...] = PAPER_OPERATORS) -> TreeTask:
    return task_for(problem, Settings(operators))


def _operators(tree: Node) -> tuple[str, ...]:
    """The tree's operators, and "+", since a task needs a binary one."""
    return ("+", *dict.fromkeys(node.op for node in tree.walk() if node.args))


def retune(tree: Node, problem: Problem, frozen: Sequence[int] = ()) -> Node | None:
    """Fit the constants again, except those at the ``frozen`` places in ``tree.constants``.

    Returns None if the result is invalid or breaks a hard constraint.
    """
    operators = _operators(tree)
    record = encode(tree, operators, problem.variables)
    work = _scratch()
    places = np.flatnonzero(record["op"][: record["size"]] == CONST)
    work["frozen"] = False
    work["frozen"][places[list(frozen)]] = True
    limit = math.inf if problem.tolerances is None else problem.breach
    loss = compiled.refine(record, _task(problem, operators), work, limit, _TRIALS)
    return decode(record, operators, problem.variables) if loss < limit else None


def vary(parent: Node, donor: Node, seed: int, *, cross: bool) -> Node:
    """One random crossover, or else one mutation with the paper's operators."""
    child = empty_trees(1)[0]
    task = _task(_ANY_PROBLEM)
    compiled.vary(child, encode(parent), encode(donor), task, workspace(seed), cross)
    return decode(child)
