"""Levenberg-Marquardt on a tree's constants.

It stands beside ``least_squares.minimise`` because it is faster: see ``benchmarks/solvers.py``.
"""

import math

from pcsr._search.builtin.elementary import exp
from pcsr._search.builtin.lanes import WIDTH, load, store, store_totals
from pcsr._search.builtin.layout import CONST, EXP, MUL, Task, Tree, Work, kernel, padded
from pcsr._search.builtin.residuals import cost, differentiate, dot
from pcsr._search.builtin.trees import arity, link

_FIRST_DAMPING = 0.01
# How the damping is shared between its two terms.
_BY_CURVATURE = 0.002
_BY_SIZE = 10.0
_LOG_SIZE = 3.0  # what counts as a large step in a logarithm
_CONVERGED = 0.003  # A step that gains less than this share of the cost is the last.
# A tree is dropped if this many times its last gain, or a failed step's promise, would not save it.
_HOPED_GAINS = 8.0
_HOPED_PROMISES = 4.0


@kernel
def prepare(tree: Tree, work: Work) -> None:
    """Find each operator's left child, and list the constants to tune."""
    starts = work.value_at  # free until the first evaluation
    link(tree, starts, work.left)
    # In exp(c*exp(u)), c can span many decades, and its logarithm is the natural unknown.
    work.frees = 0
    enclosed_from = tree.size
    for i in range(tree.size - 1, -1, -1):
        if arity(tree.op[i]) == 1:
            enclosed_from = min(enclosed_from, starts[i])
            work.scales_exp[i - 1] = False
        elif arity(tree.op[i]) == 2:
            product = tree.op[i] == MUL and i >= enclosed_from
            work.scales_exp[i - 1] = product and tree.op[work.left[i]] == EXP
            work.scales_exp[work.left[i]] = product and tree.op[i - 1] == EXP
        elif tree.op[i] == CONST and not work.frozen[i]:
            work.free[work.frees] = i
            work.logarithmic[work.frees] = tree.size > 1 and work.scales_exp[i]
            work.frees += 1


@kernel
def _linearise(tree: Tree, task: Task, work: Work) -> None:
    """Save the constants, and form the normal equations there."""
    count = work.frees
    stride = padded(work.frees)
    rows = padded(task.points + work.probes)
    differentiate(tree, task, work)
    for i in range(count):
        work.gradient[i] = dot(work.jacobian, i * rows, work.residual, 0, rows)
        work.saved[i] = tree.value[work.free[i]]
        # Four columns at a time. What falls below the diagonal or past the last is never used.
        for j in range(i & -4, count, 4):
            own = load(work.jacobian, i * rows)
            at = j * rows
            a = own * load(work.jacobian, at)
            b = own * load(work.jacobian, at + rows)
            c = own * load(work.jacobian, at + 2 * rows)
            d = own * load(work.jacobian, at + 3 * rows)
            for lane in range(WIDTH, rows, WIDTH):
                own = load(work.jacobian, i * rows + lane)
                at = j * rows + lane
                a = a + own * load(work.jacobian, at)
                b = b + own * load(work.jacobian, at + rows)
                c = c + own * load(work.jacobian, at + 2 * rows)
                d = d + own * load(work.jacobian, at + 3 * rows)
            store_totals(work.normal, i * stride + j, a, b, c, d)


@kernel
def _factorise(tree: Tree, work: Work, damping: float, current: float) -> bool:
    """Eliminate the damped normal equations down to their upper triangle."""
    count = work.frees
    stride = padded(work.frees)
    factor = work.factor
    for at in range(0, count * stride, WIDTH):
        store(factor, at, load(work.normal, at))
    for j in range(count):
        # The second term keeps a constant that barely matters from leaping far from its size.
        size = _LOG_SIZE if work.logarithmic[j] else abs(tree.value[work.free[j]]) + 1.0
        diagonal = work.normal[j * stride + j]
        extra = damping * (_BY_CURVATURE * diagonal + _BY_SIZE * current / (size * size))
        factor[j * stride + j] = diagonal * (1.0 + 1e-14) + extra + 1e-300
    for i in range(count):
        # Each part of a row stays in registers while the rows above are taken from it.
        at = i * stride
        first = i & -WIDTH
        row = load(factor, at + first)
        for p in range(i):
            multiple = work.transposed[at + p] = factor[p * stride + i] * work.inverse_pivot[p]
            row = row - load(factor, p * stride + first) * multiple
        store(factor, at + first, row)
        pivot = factor[at + i]
        if not 0.0 < pivot < math.inf:
            return False
        work.inverse_pivot[i] = 1.0 / pivot
        for j in range(first + WIDTH, stride, WIDTH):
            row = load(factor, at + j)
            for p in range(i):
                row = row - load(factor, p * stride + j) * work.transposed[at + p]
            store(factor, at + j, row)
    return True


@kernel
def _move(tree: Tree, work: Work) -> float:
    """Take the step that answers the gradient in ``work.step``, and return the gain it promises.

    Both substitutions work on whole lanes, and spoil only entries that they have already read.
    """
    count = work.frees
    stride = padded(work.frees)
    step = work.step
    promised = 0.0
    for p in range(count):
        multiple = work.halfway[p] = step[p] * work.inverse_pivot[p]
        promised += multiple * step[p]
        for j in range((p + 1) & -WIDTH, stride, WIDTH):
            store(step, j, load(step, j) - load(work.factor, p * stride + j) * multiple)
    for p in range(count - 1, -1, -1):
        change = work.halfway[p]
        for j in range(0, p, WIDTH):
            remainder = load(work.halfway, j) - load(work.transposed, p * stride + j) * change
            store(work.halfway, j, remainder)
        if work.logarithmic[p]:
            tree.value[work.free[p]] *= exp(-change)
        else:
            tree.value[work.free[p]] -= change
    return promised


@kernel
def tune(tree: Tree, task: Task, work: Work, trials: int, limit: float) -> float:
    """Lower the cost, and return it. Gives up early if it will not get below ``limit``."""
    current = cost(tree, task, work)
    if current == math.inf or not work.frees or not task.tune:
        return current
    count = work.frees
    damping = _FIRST_DAMPING
    moved = True
    data_loss = work.data_loss
    for trial in range(trials):
        if moved:
            _linearise(tree, task, work)
        reached = math.inf
        promised = current
        if _factorise(tree, work, damping, current):
            for j in range(count):
                work.step[j] = work.gradient[j]
            promised = _move(tree, work)
            reached = cost(tree, task, work)
        moved = reached < current
        if moved:
            gain = current - reached
            current = reached
            data_loss = work.data_loss
            damping *= 0.2
            if gain < _CONVERGED * current:
                break
            if trial and current - _HOPED_GAINS * gain > limit:
                break
        else:
            for j in range(count):
                tree.value[work.free[j]] = work.saved[j]
            damping *= 8.0
            if promised < _CONVERGED * current or current - _HOPED_PROMISES * promised > limit:
                break
    work.data_loss = data_loss
    return current
