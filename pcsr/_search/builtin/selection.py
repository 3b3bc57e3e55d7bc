"""Who breeds and who is replaced, on any island."""

import math
from typing import Any

from pcsr._search.builtin.chance import below
from pcsr._search.builtin.elementary import log
from pcsr._search.builtin.layout import Tree, Work, kernel
from pcsr._search.builtin.trees import copy

Trees = Any
"""An array of ``TREE`` records."""

LOSS_FLOOR = 1e-12  # Selection sees no gain below this, and prefers the shorter tree.


@kernel
def tournament(people: Trees, work: Work, entrants: int, sign: float) -> int:
    """The best of some random members, or the worst if ``sign`` is negative."""
    winner = below(work, len(people))
    for _ in range(entrants - 1):
        rival = below(work, len(people))
        if sign * people[rival].score < sign * people[winner].score:
            winner = rival
    return winner


@kernel
def record(hall: Trees, size: int) -> float:
    """The lowest loss so far with at most this many nodes."""
    lowest = math.inf
    for i in range(size + 1):
        lowest = min(lowest, hall[i].loss)
    return lowest


@kernel
def admit(tree: Tree, people: Trees, victim: int, work: Work, alike: float) -> int:
    """Let the tree replace the victim, or one ``alike`` in log loss, if it scores better.

    Returns its place, or -1.
    """
    level = log(tree.loss + LOSS_FLOOR)
    tree.score = level + work.charge * tree.size
    for i in range(len(people)):
        if abs(people[i].score - work.charge * people[i].size - level) < alike:
            victim = i
            break
    if tree.score < people[victim].score:
        copy(people[victim], tree)
        return victim
    return -1
