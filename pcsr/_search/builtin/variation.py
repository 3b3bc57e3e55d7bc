"""New trees: random ones, and mutations of old ones.

Many mutations start out neutral (``+ 0``, ``* 1``, ``+ tiny * subtree``). The offspring then begins
as good as its parent, and the optimiser decides what to make of the new part.

A chain of tests on one random ``draw`` picks one branch. Each branch's probability is the gap
between its number and the one before.
"""

from pcsr._compiled.caching import kernel
from pcsr._compiled.chance import bell, below, uniform
from pcsr._compiled.elementary import exp
from pcsr._compiled.trees import (
    ADD,
    CONST,
    MUL,
    VAR,
    Tree,
    arity,
    attach,
    copy,
    extend,
    graft,
    push,
    start_of,
)
from pcsr._search.builtin.layout import COS, EXP, TreeTask, TreeWork
from pcsr._search.builtin.residuals import clear_probes, forward
from pcsr._search.builtin.tuning import prepare

_TINY = 1e-4
# Shares of the mutations. The rest enlarge the tree.
_PRUNE = 0.25
_JOLT = 0.06
_SWAP = 0.06
_REGROW = 0.06
_JOLTED_SHARE = 0.3  # of a tree's constants
_AT_THE_ROOT = 0.08  # the further chance that a mutation takes the whole tree
_SMALL_SUBTREE = 12  # nodes
_TRIES_FOR_AN_OPERATOR = 8
_NODES_OF_A_STEP = 10  # roughly, with its weight


@kernel
def _operator(task: TreeTask, work: TreeWork, operands: int) -> int:
    """The code of a random operator with so many operands."""
    return task.choices[operands, below(work, task.choice_count[operands])]


@kernel
def _constant(work: TreeWork) -> float:
    """A random constant of either sign, usually between 0.3 and 10 in size."""
    size = exp(0.6 + 1.3 * bell(work))
    return size if uniform(work) < 0.5 else -size


@kernel
def _push_variable(tree: Tree, task: TreeTask, work: TreeWork) -> None:
    """Append any variable. If there is only one, no random number is spent on it."""
    column = below(work, task.variables) if task.variables > 1 else 0
    push(tree, VAR, float(column))


@kernel
def _grow(tree: Tree, task: TreeTask, work: TreeWork, operators: int) -> None:
    """Append a random subtree with about this many operators."""
    _push_variable(tree, task, work)
    waiting = 0  # subtrees that no operator has yet joined to the last
    for _ in range(operators):
        draw = uniform(work)
        if draw < 0.35 and task.choice_count[1]:
            push(tree, _operator(task, work, 1))
        elif draw < 0.8:
            attach(tree, _operator(task, work, 2), _constant(work))
        elif waiting and draw < 0.88:
            push(tree, _operator(task, work, 2))
            waiting -= 1
        else:
            _push_variable(tree, task, work)
            waiting += 1
    for _ in range(waiting):
        push(tree, _operator(task, work, 2))


@kernel
def _push_step(tree: Tree, work: TreeWork, centre: float) -> None:
    """Append a random curve that falls from near 1 at s = 0 to near 0 at s = 1.

    With u = s**power, it is exp(-rate*u), or else exp(-exp(rate*(u - u_centre))).
    """
    power = 1 + below(work, 3)
    u_centre = 1.0
    for i in range(power):
        push(tree, VAR)
        if i > 0:
            push(tree, MUL)
        u_centre *= centre
    if power > 1 and uniform(work) < 0.3:
        rate = max(0.7 / u_centre, 14.0)  # It is 1/2 at the centre, and below 1e-6 at s = 1.
        attach(tree, MUL, -rate)
    else:
        depth = (9.0 if power == 1 else 3.0) * exp(0.5 * bell(work))
        rate = max(depth / u_centre, 3.0 / (1.0 - u_centre))  # steep enough to be flat at each end
        rate = min(rate, 250.0)
        attach(tree, MUL, rate)
        push(tree, EXP)
        attach(tree, MUL, -exp(-rate * u_centre))
    push(tree, EXP)


@kernel
def _centre(task: TreeTask, work: TreeWork, level: float) -> float:
    """A random s near where the data fall through this level, and away from both ends."""
    point = 0
    while point < task.points - 1 and task.y[point] > level:
        point += 1
    before = task.x[0, max(point - 1, 0)]
    centre = before + uniform(work) * (task.x[0, point] - before) + 0.03 * bell(work)
    return min(max(centre, 0.05), 0.9)


@kernel
def sow(tree: Tree, task: TreeTask, work: TreeWork) -> None:
    """Make a member of the first population: a random tree, or a sum of random steps."""
    tree.size = 0
    if not task.steps:
        _grow(tree, task, work, 2 + below(work, 14))
        return
    room = (work.max_nodes + 1) // _NODES_OF_A_STEP
    count = max(min(task.modes + below(work, 2), room), 1)
    for i in range(count):
        level = (i + uniform(work)) / count
        _push_step(tree, work, _centre(task, work, level))
        attach(tree, MUL, 1.0 / count)
        if i > 0:
            push(tree, ADD)


@kernel
def _push_addition(child: Tree, donor: Tree, task: TreeTask, work: TreeWork) -> None:
    """Append a new part: a subtree of the donor, a step, or a random subtree."""
    if uniform(work) < 0.3:
        graft(child, donor, work)
    elif task.steps and uniform(work) < 0.45:
        _push_step(child, work, _centre(task, work, uniform(work)))
    else:
        _grow(child, task, work, below(work, 6))


@kernel
def _enlarge(child: Tree, donor: Tree, task: TreeTask, work: TreeWork) -> None:
    """Build on the last subtree f, mostly without changing its value much."""
    draw = uniform(work)
    if not (task.allowed[ADD] and task.allowed[MUL]) or draw < 0.08:
        _push_addition(child, donor, task, work)
        push(child, _operator(task, work, 2))
    elif draw < 0.16:
        attach(child, ADD, 0.0)
    elif draw < 0.24:
        attach(child, MUL, 1.0)
    elif draw < 0.40 and task.choice_count[1]:
        push(child, _operator(task, work, 1))
        if uniform(work) < 0.3:
            attach(child, MUL, 1.0)
    else:
        _push_addition(child, donor, task, work)
        if draw < 0.45 and task.allowed[COS]:  # f*cos(0.1*part)
            attach(child, MUL, 0.1)
            push(child, COS)
            push(child, MUL)
            return
        attach(child, MUL, _TINY * _constant(work))
        if draw < 0.8:  # f + tiny*part
            push(child, ADD)
        elif draw < 0.9 and task.allowed[EXP]:  # f*exp(tiny*part)
            push(child, EXP)
            push(child, MUL)
        else:  # f*(tiny*part + 1)
            attach(child, ADD, 1.0)
            push(child, MUL)


@kernel
def _mean_value(tree: Tree, task: TreeTask, work: TreeWork, root: int) -> float:
    """The mean over the data of the subtree that ends at ``root``."""
    prepare(tree, work)
    clear_probes(task, work)
    forward(tree, task, work)
    mean = 0.0
    for point in range(task.points):
        mean += work.tape[work.value_at[root] + point] * task.weight[point] * task.weight[point]
    return mean


@kernel
def prune(child: Tree, parent: Tree, task: TreeTask, work: TreeWork) -> None:
    """Make ``child`` a shorter form of the parent.

    A small subtree becomes its mean, or an operator gives way to an operand, likelier the larger.
    """
    root = below(work, parent.size)
    for _ in range(_TRIES_FOR_AN_OPERATOR):
        if parent.op[root] <= VAR:
            root = below(work, parent.size)
    first = start_of(parent, root)
    child.size = 0
    extend(child, parent, child.size, first)
    if first == root or (root - first < _SMALL_SUBTREE and uniform(work) < 0.4):
        push(child, CONST, _mean_value(parent, task, work, root))
    else:
        middle = start_of(parent, root - 1)
        if uniform(work) * (root - first) < middle - first:
            extend(child, parent, first, middle)
        else:
            extend(child, parent, middle, root)
    extend(child, parent, root + 1, parent.size)


@kernel
def mutate(child: Tree, parent: Tree, donor: Tree, task: TreeTask, work: TreeWork) -> None:
    """Make ``child`` the parent with one random change, which may take a part of the donor."""
    draw = uniform(work)
    root = below(work, parent.size)
    if draw < _PRUNE:
        prune(child, parent, task, work)
        return
    draw -= _PRUNE
    if draw < _JOLT:
        copy(child, parent)
        spread = exp(-2.0 + bell(work))
        for i in range(child.size):
            if child.op[i] == CONST and uniform(work) < _JOLTED_SHARE:
                child.value[i] *= 1.0 + spread * bell(work)
        return
    draw -= _JOLT
    if uniform(work) < _AT_THE_ROOT:
        root = parent.size - 1
    child.size = 0
    if draw < _SWAP and arity(parent.op[root]):
        extend(child, parent, child.size, root)
        push(child, _operator(task, work, arity(parent.op[root])))
    elif draw < _SWAP + _REGROW:
        extend(child, parent, child.size, start_of(parent, root))
        _grow(child, task, work, below(work, 4))
    else:
        extend(child, parent, child.size, root + 1)
        _enlarge(child, donor, task, work)
    extend(child, parent, root + 1, parent.size)
