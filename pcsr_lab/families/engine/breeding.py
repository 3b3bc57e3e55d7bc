"""One round on one island: new forms from old, each started from its parent's parameters.

A chain of tests on one random ``draw`` picks one branch. Each branch's probability is the gap
between its number and the one before.
"""

import math

from pcsr._compiled.caching import kernel
from pcsr._compiled.chance import bell, below, uniform
from pcsr._compiled.elementary import exp, log
from pcsr._compiled.selection import BEST, LOSS_FLOOR, WORST, admit, lowest_loss, tournament
from pcsr._compiled.trees import (
    ADD,
    CAPACITY,
    CONST,
    DIV,
    MUL,
    VAR,
    Tree,
    Trees,
    arity,
    attach,
    copy,
    crossover,
    extend,
    graft,
    push,
    start_of,
)
from pcsr._types import Array
from pcsr_lab.families.engine.fitting import copy_rows, refine
from pcsr_lab.families.engine.grammar import (
    FIRST_SHAPE,
    LOG1P,
    POW,
    SCALE,
    SEEN_SLOTS,
    TO_ZERO,
    FormWork,
    Views,
    admissible,
)

# An island's ``fits`` has the views' rows for each member, for each form of the hall, and last
# for these three.
_CHILD = -3
_SPARE = -2
GUESSES = -1
EXTRA_FITS = 3

_ALIKE = 0.002  # Forms whose log losses differ by less count as one.
_PARENT_ENTRANTS = 3
_VICTIM_ENTRANTS = 3
# Three probabilities.
_FROM_HALL = 0.25
_ANOTHER_MUTATION = 0.45
_ANOTHER_TRY = 0.03  # for a form that was tried lately
# How often to try for an admissible form: by mutation, and from nothing.
_ATTEMPTS = 200
_FRESH_ATTEMPTS = 20_000
_MOST_NODES_TO_MUTATE = CAPACITY // 4
_VISITOR_FITS = 4  # A visitor is fitted this often, since it has no parameters for these views.
_LARGEST_LOSS = 1e300  # stands for infinity, which ``log`` does not take
# A form's hash is a polynomial in its codes, shifted to be positive, modulo a prime.
_HASH_BASE = 1_000_003
_HASH_SHIFT = 16
_HASH_PRIME = 2_147_483_647


@kernel
def _shape_parameter(work: FormWork, parameters: int) -> int:
    """The code of a random shape parameter."""
    return -(FIRST_SHAPE + below(work, parameters - FIRST_SHAPE))


@kernel
def _leaf(tree: Tree, work: FormWork, parameters: int) -> None:
    """Append u, a random constant, the scale or a shape parameter."""
    draw = uniform(work)
    if draw < 0.3:
        push(tree, VAR)
    elif draw < 0.6:
        push(tree, CONST, exp(bell(work)))
    elif draw < 0.66 or parameters <= FIRST_SHAPE:
        push(tree, -SCALE)
    else:
        push(tree, _shape_parameter(work, parameters))


@kernel
def _operator(work: FormWork, operands: int) -> int:
    """The code of a random operator with so many operands, other than ``TO_ZERO``."""
    if operands == 1:
        return LOG1P + below(work, TO_ZERO - LOG1P)
    return ADD + below(work, DIV + 1 - ADD)


@kernel
def _grow(tree: Tree, work: FormWork, parameters: int, operators: int) -> None:
    """Append a random chain of operators."""
    _leaf(tree, work, parameters)
    for _ in range(operators):
        operands = 1 + below(work, 2)
        if operands == 2:
            _leaf(tree, work, parameters)
        push(tree, _operator(work, operands))


@kernel
def _new_part(child: Tree, donor: Tree, work: FormWork, parameters: int) -> None:
    """Append a subtree of the donor, a function of a shape parameter, or a random subtree."""
    draw = uniform(work)
    if draw < 0.25:
        graft(child, donor, work)
    elif draw < 0.4 and parameters > FIRST_SHAPE:
        # This ties the place to a parameter that is used elsewhere.
        push(child, _shape_parameter(work, parameters))
        push(child, _operator(work, 1))
    else:
        _grow(child, work, parameters, below(work, 1 + below(work, 4)))


@kernel
def _mutate(child: Tree, parent: Tree, donor: Tree, work: FormWork, parameters: int) -> None:
    """Make ``child`` the parent with one random change. Several start out nearly neutral."""
    draw = uniform(work)
    root = below(work, parent.size)
    if draw < 0.06:
        crossover(child, parent, donor, work)
        return
    if draw < 0.1:  # The form gains or loses its shift to zero.
        copy(child, parent)
        if child.op[child.size - 1] == TO_ZERO:
            child.size -= 1
        else:
            push(child, TO_ZERO)
        return
    first = start_of(parent, root)
    operands = arity(parent.op[root])
    child.size = 0
    extend(child, parent, child.size, first)
    if draw < 0.3 and operands:  # The operator gives way to an operand.
        middle = start_of(parent, root - 1)
        if operands == 2 and uniform(work) < 0.5:
            extend(child, parent, first, middle)
        else:
            extend(child, parent, middle, root)
    elif draw < 0.42 and operands:  # Another operator takes its place.
        extend(child, parent, first, root)
        push(child, _operator(work, operands))
    elif draw < 0.52:  # A new part replaces the subtree.
        _new_part(child, donor, work, parameters)
    elif draw < 0.6:  # A new part is raised to the subtree, or divided by it.
        _new_part(child, donor, work, parameters)
        extend(child, parent, first, root + 1)
        push(child, DIV if below(work, 2) else POW)
    else:  # The subtree becomes the first operand of a new operator.
        extend(child, parent, first, root + 1)
        if draw < 0.72:
            push(child, _operator(work, 1))
        elif draw < 0.78:
            attach(child, POW if below(work, 2) else MUL, 1.0)
        else:
            _new_part(child, donor, work, parameters)
            op = _operator(work, 2)
            if draw > 0.88:  # The new part starts weak: times a small number, or to its power.
                attach(child, MUL if op == ADD else POW, exp(-2.5 + bell(work)))
                op = DIV if op == POW else op
            push(child, op)
    extend(child, parent, root + 1, parent.size)


@kernel
def _is_new(tree: Tree, work: FormWork) -> bool:
    """Whether this form has not been tried lately, or is due another try."""
    key = 0
    for i in range(tree.size):
        key = (key * _HASH_BASE + tree.op[i] + _HASH_SHIFT) % _HASH_PRIME
    slot = key % SEEN_SLOTS
    mark = 1 + key // SEEN_SLOTS % 255  # a byte other than 0, which is an empty slot
    seen = work.seen[slot] == mark
    work.seen[slot] = mark
    return not seen or uniform(work) < _ANOTHER_TRY


@kernel
def _offspring(spare: Trees, parent: Tree, donor: Tree, work: FormWork, views: Views) -> bool:
    """Put an admissible new form in ``spare[0]``, or return False.

    It is a mutation of the parent, or a random form if the parent is empty.
    """
    parameters = views.parameters
    child = spare[0]
    for _ in range(_ATTEMPTS if parent.size else _FRESH_ATTEMPTS):
        if parent.size:
            _mutate(child, parent, donor, work, parameters)
        else:
            child.size = 0
            _grow(child, work, parameters, parameters + below(work, 4))
            if uniform(work) < 0.5:
                push(child, TO_ZERO)
        while child.size < _MOST_NODES_TO_MUTATE and uniform(work) < _ANOTHER_MUTATION:
            copy(spare[1], child)
            _mutate(child, spare[1], donor if donor.size else spare[1], work, parameters)
        if admissible(child, work, views) and _is_new(child, work):
            return True
    return False


@kernel
def _keep(
    child: Tree,
    population: Trees,
    hall: Trees,
    fits: Array,
    victim: int,
    views: Views,
    work: FormWork,
) -> None:
    """Give a fitted form any place that it has earned. Tuning may have made it inadmissible."""
    if not (child.loss < math.inf and admissible(child, work, views)):
        return
    rows = fits[_CHILD]
    if child.loss < hall[child.size].loss:
        copy(hall[child.size], child)
        copy_rows(fits[len(population) + child.size], rows, 0, len(rows))
    place = admit(child, population, victim, work.node_charge, _ALIKE, LOSS_FLOOR)
    if place >= 0:
        copy_rows(fits[place], rows, 0, len(rows))


@kernel
def iterate(
    population: Trees, hall: Trees, spare: Trees, fits: Array, views: Views, work: FormWork
) -> None:
    """Fit any visitors to this island's views, and then breed. ``spare`` is room for two trees.

    A visitor is a member with nodes and no loss, which has come from another island.
    """
    child = spare[0]
    rows = fits[_CHILD]
    spare_rows = fits[_SPARE]
    for place in range(len(population)):
        if population[place].size and population[place].loss == math.inf:
            copy(child, population[place])
            population[place].size = 0
            start = fits[place]
            for _ in range(_VISITOR_FITS):
                child.loss = refine(child, views, start, math.inf, rows, spare_rows, work)
                copy_rows(start, rows, 0, len(rows))
            _keep(child, population, hall, fits, place, views, work)
    for _ in range(work.offspring):
        victim = tournament(population, work, _VICTIM_ENTRANTS, WORST)
        place = tournament(population, work, _PARENT_ENTRANTS, BEST)
        parent = population[place]
        donor = population[below(work, len(population))]
        size = 1 + below(work, work.max_nodes)
        if not donor.size:  # Until the population is full, an offspring is often a new form.
            parent = donor
        elif uniform(work) < _FROM_HALL and hall[size].size:
            parent = hall[size]
            place = len(population) + size
        if not _offspring(spare, parent, donor, work, views):
            continue
        allowed = math.inf
        if parent.size:
            # The child is of use if it beats the victim, or every form so far that is no longer.
            to_beat_victim = population[victim].score - work.node_charge * child.size
            to_beat_hall = log(min(lowest_loss(hall, child.size), _LARGEST_LOSS))
            allowed = max(to_beat_victim, to_beat_hall) - log(parent.loss)
        start = fits[place if parent.size else GUESSES]
        child.loss = refine(child, views, start, allowed, rows, spare_rows, work)
        _keep(child, population, hall, fits, victim, views, work)
