"""One iteration on one island: selection, variation, tuning and replacement."""

import math

from pcsr._search.builtin.chance import below, uniform
from pcsr._search.builtin.elementary import exp
from pcsr._search.builtin.layout import NODES, Task, Work, kernel
from pcsr._search.builtin.scoring import refine
from pcsr._search.builtin.selection import LOSS_FLOOR, Trees, admit, record, tournament
from pcsr._search.builtin.trees import copy, fold
from pcsr._search.builtin.variation import crossover, mutate, prune, sow

_DUPLICATE = 0.005  # Trees whose losses differ by less than this share count as one.
_PARENT_ENTRANTS = 8
_VICTIM_ENTRANTS = 3
# Three probabilities.
_FROM_HALL = 0.1
_CROSSOVER = 0.05
_ANOTHER_MUTATION = 0.3
_TRIALS = 16  # least-squares steps in a round


@kernel
def _breed(people: Trees, hall: Trees, spare: Trees, task: Task, work: Work) -> None:
    """Put an offspring in ``spare[0]``. Until the population is full, it is often a new tree."""
    child = spare[0]
    place = tournament(people, work, _PARENT_ENTRANTS, 1.0)
    parent = people[place]
    donor = people[below(work, len(people))]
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
    for _ in range(3):
        if child.size > NODES:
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
def iterate(
    people: Trees, hall: Trees, spare: Trees, visitors: Trees, task: Task, work: Work
) -> None:
    """Admit the visitors, then breed. ``hall`` keeps the best tree of each size."""
    child = spare[0]
    for turn in range(-len(visitors), task.offspring):
        if task.halt:
            return
        victim = tournament(people, work, _VICTIM_ENTRANTS, -1.0)
        if turn < 0:
            copy(child, visitors[turn])
            if not 0 < child.size <= work.max_nodes:
                continue
        else:
            _breed(people, hall, spare, task, work)
            if child.size > work.max_nodes:
                continue
            fold(child, task, work)
            bar = people[victim].score - work.charge * child.size
            limit = max(exp(min(bar, 700.0)) - LOSS_FLOOR, record(hall, child.size))
            child.loss = refine(child, task, work, limit, _TRIALS)
            if child.loss == math.inf:
                continue
        if child.loss < hall[child.size].loss:
            copy(hall[child.size], child)
        admit(child, people, victim, work, _DUPLICATE)
