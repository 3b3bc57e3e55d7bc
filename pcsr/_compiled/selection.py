"""Which trees of an island breed, and which are replaced.

An island has a *population*, which breeds, and a *hall* of fame, where ``hall[n]`` is the tree of
n nodes with the lowest loss so far.
"""

import math

from pcsr._compiled.caching import kernel
from pcsr._compiled.chance import Stream, below
from pcsr._compiled.elementary import log
from pcsr._compiled.trees import Tree, Trees, copy

LOSS_FLOOR = 1e-12  # Selection sees no gain below this, and prefers the shorter tree.
# What a tournament looks for, as the sign that makes that score the lowest.
BEST = 1.0
WORST = -1.0


@kernel
def tournament(population: Trees, stream: Stream, entrants: int, wanted: float) -> int:
    """The place of the ``BEST`` or the ``WORST`` of so many random members."""
    winner = below(stream, len(population))
    for _ in range(entrants - 1):
        rival = below(stream, len(population))
        if wanted * population[rival].score < wanted * population[winner].score:
            winner = rival
    return winner


@kernel
def lowest_loss(hall: Trees, size: int) -> float:
    """The lowest loss so far of a tree with at most this many nodes."""
    lowest = math.inf
    for i in range(size + 1):
        lowest = min(lowest, hall[i].loss)
    return lowest


@kernel
def admit(
    tree: Tree, population: Trees, victim: int, node_charge: float, alike: float, floor: float
) -> int:
    """Score the tree, and put it in the place ``victim`` if it beats the member there.

    A member whose log loss is within ``alike`` of the tree's is the victim instead, so that near
    copies cannot fill the island. A loss below ``floor`` is no gain. Returns the tree's place, or
    -1 if it has none.
    """
    log_loss = log(tree.loss + floor)
    tree.score = log_loss + node_charge * tree.size
    for i in range(len(population)):
        member = population[i]
        if abs(member.score - node_charge * member.size - log_loss) < alike:
            victim = i
            break
    if tree.score < population[victim].score:
        copy(population[victim], tree)
        return victim
    return -1
