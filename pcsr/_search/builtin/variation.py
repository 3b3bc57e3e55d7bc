"""New trees: random ones, mutations and crossover.

Many mutations start out neutral (``+ 0``, ``* 1``, ``+ tiny * subtree``). The offspring then begins
as good as its parent, and the optimiser decides what to make of the new part.
"""

from pcsr._search.builtin.chance import bell, below, constant, uniform
from pcsr._search.builtin.elementary import exp
from pcsr._search.builtin.layout import ADD, CONST, COS, EXP, MUL, VAR, Task, Tree, Work, kernel
from pcsr._search.builtin.residuals import clear_probes, forward
from pcsr._search.builtin.trees import arity, copy, extend, push, start_of
from pcsr._search.builtin.tuning import prepare

_TINY = 1e-4
# Shares of the mutations. The rest enlarge the tree.
_PRUNE = 0.25
_JOLT = 0.06
_SWAP = 0.06
_REGROW = 0.06


@kernel
def _operator(task: Task, work: Work, children: int) -> int:
    return task.choices[children, below(work, task.choice_count[children])]


@kernel
def attach(tree: Tree, op: int, value: float) -> None:
    """Combine the last subtree with a constant."""
    push(tree, CONST, value)
    push(tree, op)


@kernel
def graft(tree: Tree, donor: Tree, work: Work) -> None:
    """Append a random subtree of the donor."""
    root = below(work, donor.size)
    extend(tree, donor, start_of(donor, root), root + 1)


@kernel
def _push_variable(tree: Tree, task: Task, work: Work) -> None:
    """Append any variable. If there is only one, no random number is spent on it."""
    push(tree, VAR, float(below(work, task.variables) if task.variables > 1 else 0))


@kernel
def grow(tree: Tree, task: Task, work: Work, operators: int) -> None:
    """Append a random subtree with about this many operators."""
    _push_variable(tree, task, work)
    waiting = 0
    for _ in range(operators):
        draw = uniform(work)
        if draw < 0.35 and task.choice_count[1]:
            push(tree, _operator(task, work, 1))
        elif draw < 0.8:
            attach(tree, _operator(task, work, 2), constant(work))
        elif waiting and draw < 0.88:
            push(tree, _operator(task, work, 2))
            waiting -= 1
        else:
            _push_variable(tree, task, work)
            waiting += 1
    for _ in range(waiting):
        push(tree, _operator(task, work, 2))


@kernel
def _push_step(tree: Tree, work: Work, centre: float) -> None:
    """Append a random curve that falls from near 1 at s = 0 to near 0 at s = 1."""
    power = 1 + below(work, 3)
    reach = 1.0
    for i in range(power):
        push(tree, VAR)
        if i:
            push(tree, MUL)
        reach *= centre
    if power > 1 and uniform(work) < 0.3:
        attach(tree, MUL, -max(0.7 / reach, 14.0))
    else:
        depth = (9.0 if power == 1 else 3.0) * exp(0.5 * bell(work))
        rate = min(max(depth / reach, 3.0 / (1.0 - reach)), 250.0)
        attach(tree, MUL, rate)
        push(tree, EXP)
        attach(tree, MUL, -exp(-rate * reach))
    push(tree, EXP)


@kernel
def _centre(task: Task, work: Work, level: float) -> float:
    """Roughly where the data fall through this level."""
    point = 0
    while point < task.points - 1 and task.y[point] > level:
        point += 1
    before = task.x[0, max(point - 1, 0)]
    centre = before + uniform(work) * (task.x[0, point] - before) + 0.03 * bell(work)
    return min(max(centre, 0.05), 0.9)


@kernel
def sow(tree: Tree, task: Task, work: Work) -> None:
    """Make a member of the first population: a random tree, or a sum of random steps."""
    tree.size = 0
    if not task.steps:
        grow(tree, task, work, 2 + below(work, 14))
        return
    count = max(min(task.modes + below(work, 2), (work.max_nodes + 1) // 10), 1)
    for i in range(count):
        _push_step(tree, work, _centre(task, work, (i + uniform(work)) / count))
        attach(tree, MUL, 1.0 / count)
        if i:
            push(tree, ADD)


@kernel
def _push_addition(child: Tree, donor: Tree, task: Task, work: Work) -> None:
    """Append new material: a random subtree, or one of the donor's."""
    if uniform(work) < 0.3:
        graft(child, donor, work)
    elif task.steps and uniform(work) < 0.45:
        _push_step(child, work, _centre(task, work, uniform(work)))
    else:
        grow(child, task, work, below(work, 6))


@kernel
def _enlarge(child: Tree, donor: Tree, task: Task, work: Work) -> None:
    """Build on the last subtree, mostly without changing its value much."""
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
        if draw < 0.45 and task.allowed[COS]:
            attach(child, MUL, 0.1)
            push(child, COS)
            push(child, MUL)
            return
        attach(child, MUL, _TINY * constant(work))
        if draw < 0.8:
            push(child, ADD)
            return
        if draw < 0.9 and task.allowed[EXP]:
            push(child, EXP)
        else:
            attach(child, ADD, 1.0)
        push(child, MUL)


@kernel
def _mean_value(tree: Tree, task: Task, work: Work, root: int) -> float:
    prepare(tree, work)
    clear_probes(task, work)
    forward(tree, task, work)
    mean = 0.0
    for point in range(task.points):
        mean += work.tape[work.value_at[root] + point] * task.weight[point] * task.weight[point]
    return mean


@kernel
def prune(child: Tree, parent: Tree, task: Task, work: Work) -> None:
    """Replace a small subtree with its mean, or an operator with its larger operand."""
    root = below(work, parent.size)
    for _ in range(8):
        if parent.op[root] <= VAR:
            root = below(work, parent.size)
    first = start_of(parent, root)
    child.size = 0
    extend(child, parent, child.size, first)
    if first == root or (root - first < 12 and uniform(work) < 0.4):
        push(child, CONST, _mean_value(parent, task, work, root))
    else:
        middle = start_of(parent, root - 1)
        if uniform(work) * (root - first) < middle - first:
            extend(child, parent, first, middle)
        else:
            extend(child, parent, middle, root)
    extend(child, parent, root + 1, parent.size)


@kernel
def crossover(child: Tree, parent: Tree, donor: Tree, work: Work) -> None:
    """Replace one of the parent's subtrees with one of the donor's."""
    root = below(work, parent.size)
    child.size = 0
    extend(child, parent, child.size, start_of(parent, root))
    graft(child, donor, work)
    extend(child, parent, root + 1, parent.size)


@kernel
def mutate(child: Tree, parent: Tree, donor: Tree, task: Task, work: Work) -> None:
    """Make one random change to the parent."""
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
            if child.op[i] == CONST and uniform(work) < 0.3:
                child.value[i] *= 1.0 + spread * bell(work)
        return
    draw -= _JOLT
    if uniform(work) < 0.08:
        root = parent.size - 1
    child.size = 0
    if draw < _SWAP and arity(parent.op[root]):
        extend(child, parent, child.size, root)
        push(child, _operator(task, work, arity(parent.op[root])))
    elif draw < _SWAP + _REGROW:
        extend(child, parent, child.size, start_of(parent, root))
        grow(child, task, work, below(work, 4))
    else:
        extend(child, parent, child.size, root + 1)
        _enlarge(child, donor, task, work)
    extend(child, parent, root + 1, parent.size)
