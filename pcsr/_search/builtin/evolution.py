"""One iteration on one island: selection, variation, tuning and replacement."""

import math

from pcsr._compiled.caching import kernel
from pcsr._compiled.chance import below, uniform
from pcsr._compiled.elementary import exp
from pcsr._compiled.selection import BEST, WORST, admit, lowest_loss, tournament
from pcsr._compiled.trees import CAPACITY, Tree, Trees, copy, crossover
from pcsr._search.builtin.folding import fold
from pcsr._search.builtin.layout import TreeTask, TreeWork
from pcsr._search.builtin.scoring import refine
from pcsr._search.builtin.variation import mutate, prune, sow

_ALIKE = 0.005  # Trees whose losses differ by less than this share count as one.
_PARENT_ENTRANTS = 8
_VICTIM_ENTRANTS = 3
# Three probabilities.
_FROM_HALL = 0.1
_CROSSOVER = 0.05
_ANOTHER_MUTATION = 0.3
_FURTHER_CHANGES = 3  # at most, after an offspring's first
_TRIALS = 16  # least-squares steps in a round
_LARGEST_LOG_LOSS = 700.0  # exp overflows soon after this.


@kernel
def _breed(population: Trees, hall: Trees, spare: Trees, task: TreeTask, work: TreeWork) -> None:
    """Put an offspring in ``spare[0]``. Until the population is full, it is often a new tree."""
    child = spare[0]
    parent = population[tournament(population, work, _PARENT_ENTRANTS, BEST)]
    donor = population[below(work, len(population))]
    if parent.score == math.inf or donor.score == math.inf:
        sow(child, task, work)
        return
    if uniform(work) < _FROM_HALL:
        champion = hall[1 + below(work, work.max_nodes)]
        if champion.size:
            parent = champion
    if uniform(work) < _CROSSOVER:
        crossover(child, parent, donor, work)
    else:
        mutate(child, parent, donor, task, work)
    for _ in range(_FURTHER_CHANGES):
        if child.size > CAPACITY:
            break
        if child.size > work.max_nodes:
            copy(spare[1], child)
            prune(child, spare[1], task, work)
        elif uniform(work) < _ANOTHER_MUTATION:
            copy(spare[1], child)
            mutate(child, spare[1], donor, task, work)
        else:
            break


@kernel
def _keep(
    tree: Tree, population: Trees, hall: Trees, victim: int, task: TreeTask, work: TreeWork
) -> None:
    """Give a tree any place that its loss has earned, in the hall and in the population."""
    if tree.loss < hall[tree.size].loss:
        copy(hall[tree.size], tree)
    admit(tree, population, victim, work.node_charge, _ALIKE, task.loss_floor)


@kernel
def iterate(
    population: Trees, hall: Trees, spare: Trees, visitors: Trees, task: TreeTask, work: TreeWork
) -> None:
    """Admit the visitors, whose losses are known, and breed. ``spare`` is room for two trees."""
    child = spare[0]
    for place in range(len(visitors)):
        if task.halt:
            return
        victim = tournament(population, work, _VICTIM_ENTRANTS, WORST)
        copy(child, visitors[place])
        if 0 < child.size <= work.max_nodes:
            _keep(child, population, hall, victim, task, work)
    for _ in range(task.offspring):
        if task.halt:
            return
        victim = tournament(population, work, _VICTIM_ENTRANTS, WORST)
        _breed(population, hall, spare, task, work)
        if child.size > work.max_nodes:
            continue
        fold(child, task, work)
        # The child is of use if it beats the victim, or every tree so far that is no longer.
        log_loss_to_beat = population[victim].score - work.node_charge * child.size
        loss_to_beat = exp(min(log_loss_to_beat, _LARGEST_LOG_LOSS)) - task.loss_floor
        limit = max(loss_to_beat, lowest_loss(hall, child.size))
        child.loss = refine(child, task, work, limit, _TRIALS)
        if child.loss != math.inf:
            _keep(child, population, hall, victim, task, work)
