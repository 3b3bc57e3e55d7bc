"""One round on one island: new forms from old, each started from its parent's parameters."""

import math

from pcsr._search.builtin.chance import bell, below, uniform
from pcsr._search.builtin.elementary import exp, log
from pcsr._search.builtin.layout import ADD, CONST, DIV, MUL, NODES, VAR, Tree, Work, kernel
from pcsr._search.builtin.selection import Trees, admit, record, tournament
from pcsr._search.builtin.trees import arity, copy, extend, push, start_of
from pcsr._search.builtin.variation import attach, crossover, graft
from pcsr._types import Array
from pcsr_lab.families.engine.fitting import copy_rows, refine
from pcsr_lab.families.engine.grammar import LOG1P, POW, SEEN, TO_ZERO, Views, admissible

_ALIKE = 0.002  # Forms whose log losses differ by less count as one.
_PARENT_ENTRANTS = 3
_VICTIM_ENTRANTS = 3
# Three probabilities.
_FROM_HALL = 0.25
_ANOTHER_MUTATION = 0.45
_AGAIN = 0.03
_ATTEMPTS = 200
_SETTLING = 4  # A visitor is fitted this often, since it has no parameters for these views.


@kernel
def _leaf(tree: Tree, work: Work, parameters: int) -> None:
    draw = uniform(work)
    if draw < 0.3:
        push(tree, VAR)
    elif draw < 0.6:
        push(tree, CONST, exp(bell(work)))
    else:
        push(tree, -1 if draw < 0.66 or parameters < 3 else -2 - below(work, parameters - 2))


@kernel
def _operator(work: Work, children: int) -> int:
    return LOG1P + below(work, TO_ZERO - LOG1P) if children == 1 else ADD + below(work, 4)


@kernel
def _grow(tree: Tree, work: Work, parameters: int, operators: int) -> None:
    """Append a random chain of operators."""
    _leaf(tree, work, parameters)
    for _ in range(operators):
        children = 1 + below(work, 2)
        if children == 2:
            _leaf(tree, work, parameters)
        push(tree, _operator(work, children))


@kernel
def _new_part(child: Tree, donor: Tree, work: Work, parameters: int) -> None:
    draw = uniform(work)
    if draw < 0.25:
        graft(child, donor, work)
    elif draw < 0.4 and parameters > 2:  # It ties this place to a parameter that is used elsewhere.
        push(child, -2 - below(work, parameters - 2))
        push(child, _operator(work, 1))
    else:
        _grow(child, work, parameters, below(work, 1 + below(work, 4)))


@kernel
def _mutate(child: Tree, parent: Tree, donor: Tree, work: Work, parameters: int) -> None:
    """Make one random change. Several start out nearly neutral, as in the engine's own."""
    draw = uniform(work)
    root = below(work, parent.size)
    if draw < 0.06:
        crossover(child, parent, donor, work)
        return
    if draw < 0.1:
        copy(child, parent)
        if child.op[child.size - 1] == TO_ZERO:
            child.size -= 1
        else:
            push(child, TO_ZERO)
        return
    first = start_of(parent, root)
    children = arity(parent.op[root])
    child.size = 0
    extend(child, parent, child.size, first)
    if draw < 0.3 and children:  # The operator gives way to an operand.
        middle = start_of(parent, root - 1)
        if children == 2 and uniform(work) < 0.5:
            extend(child, parent, first, middle)
        else:
            extend(child, parent, middle, root)
    elif draw < 0.42 and children:
        extend(child, parent, first, root)
        push(child, _operator(work, children))
    elif draw < 0.52:
        _new_part(child, donor, work, parameters)
    elif draw < 0.6:  # A new operand goes on the left.
        _new_part(child, donor, work, parameters)
        extend(child, parent, first, root + 1)
        push(child, POW + below(work, 2))
    else:
        extend(child, parent, first, root + 1)
        if draw < 0.72:
            push(child, _operator(work, 1))
        elif draw < 0.78:
            attach(child, MUL + below(work, 2), 1.0)
        else:
            _new_part(child, donor, work, parameters)
            op = _operator(work, 2)
            if draw > 0.88:
                attach(child, MUL if op == ADD else POW, exp(-2.5 + bell(work)))
                op = DIV if op == POW else op
            push(child, op)
    extend(child, parent, root + 1, parent.size)


@kernel
def _is_new(tree: Tree, work: Work) -> bool:
    """Whether this form has not been tried lately, or is due another try."""
    digest = 0
    for i in range(tree.size):
        digest = (digest * 1_000_003 + tree.op[i] + 16) % 2_147_483_647
    mark = 1 + digest // SEEN % 255
    place = digest % SEEN
    seen = work.seen[place] == mark
    work.seen[place] = mark
    return not seen or uniform(work) < _AGAIN


@kernel
def _offspring(spare: Trees, parent: Tree, donor: Tree, work: Work, views: Views) -> bool:
    """Put an admissible new form in ``spare[0]``: a random one, if the parent is none."""
    parameters = views.parameters
    child = spare[0]
    for _ in range(_ATTEMPTS if parent.size else 100 * _ATTEMPTS):
        if parent.size:
            _mutate(child, parent, donor, work, parameters)
        else:
            child.size = 0
            _grow(child, work, parameters, parameters + below(work, 4))
            if uniform(work) < 0.5:
                push(child, TO_ZERO)
        while child.size < NODES // 4 and uniform(work) < _ANOTHER_MUTATION:
            copy(spare[1], child)
            _mutate(child, spare[1], donor if donor.size else spare[1], work, parameters)
        if admissible(child, work, views) and _is_new(child, work):
            return True
    return False


@kernel
def _keep(
    child: Tree, people: Trees, hall: Trees, fits: Array, victim: int, views: Views, work: Work
) -> None:
    """Give a fitted form any place that it has earned. Tuning may have made it inadmissible."""
    if not (child.loss < math.inf and admissible(child, work, views)):
        return
    rows = fits[-3]
    if child.loss < hall[child.size].loss:
        copy(hall[child.size], child)
        copy_rows(fits[len(people) + child.size], rows, 0, len(rows))
    place = admit(child, people, victim, work, _ALIKE)
    if place >= 0:
        copy_rows(fits[place], rows, 0, len(rows))


@kernel
def iterate(
    people: Trees, hall: Trees, spare: Trees, fits: Array, views: Views, work: Work
) -> None:
    """Breed. ``fits`` has the views' rows for each person, each of the hall, and three spares.

    The last of those holds the first guesses. A person with no loss has come from other views.
    """
    child = spare[0]
    for place in range(len(people)):
        if people[place].size and people[place].loss == math.inf:
            copy(child, people[place])
            people[place].size = 0
            for _ in range(_SETTLING):
                child.loss = refine(child, views, fits[place], math.inf, fits[-3], fits[-2], work)
                copy_rows(fits[place], fits[-3], 0, len(fits[-3]))
            _keep(child, people, hall, fits, place, views, work)
    for _ in range(work.offspring):
        victim = tournament(people, work, _VICTIM_ENTRANTS, -1.0)
        place = tournament(people, work, _PARENT_ENTRANTS, 1.0)
        parent = people[place]
        donor = people[below(work, len(people))]
        size = 1 + below(work, work.max_nodes)
        if not donor.size:  # Until the population is full, an offspring is often a new form.
            parent = donor
        elif uniform(work) < _FROM_HALL and hall[size].size:
            parent = hall[size]
            place = len(people) + size
        if not _offspring(spare, parent, donor, work, views):
            continue
        allowed = math.inf
        if parent.size:
            bar = people[victim].score - work.charge * child.size
            allowed = max(bar, log(min(record(hall, child.size), 1e300))) - log(parent.loss)
        start = fits[place if parent.size else -1]
        child.loss = refine(child, views, start, allowed, fits[-3], fits[-2], work)
        _keep(child, people, hall, fits, victim, views, work)
