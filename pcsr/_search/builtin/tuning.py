"""Levenberg-Marquardt on a tree's constants.

It stands beside ``least_squares.minimise`` because it is faster: see ``benchmarks/solvers.py``.
"""

import math

from pcsr._compiled.caching import kernel
from pcsr._compiled.elementary import exp
from pcsr._compiled.lanes import WIDTH, dot, load, padded, rounded_down, store, store_totals
from pcsr._compiled.trees import CONST, MUL, Tree, arity, link
from pcsr._search.builtin.layout import EXP, TreeTask, TreeWork
from pcsr._search.builtin.residuals import cost, differentiate

_FIRST_DAMPING = 0.01
# The damping is multiplied by one of these after each step.
_AFTER_SUCCESS = 0.2
_AFTER_FAILURE = 8.0
# How the damping is shared between its two terms.
_BY_CURVATURE = 0.002
_BY_SIZE = 10.0
_LOG_SIZE = 3.0  # what counts as a large step in a logarithm
_CONVERGED = 0.003  # A step that gains less than this share of the cost is the last.
# A tree is dropped if this many times its last gain, or a failed step's promise, would not save it.
_HOPED_GAINS = 8.0
_HOPED_PROMISES = 4.0


@kernel
def prepare(tree: Tree, work: TreeWork) -> None:
    """Find each operator's left child, and list the constants to tune."""
    starts = work.value_at  # free until the first evaluation
    link(tree, starts, work.left)
    # In exp(c*exp(u)), c can span many decades, and its logarithm is the natural unknown.
    work.free_count = 0
    enclosed_from = tree.size  # A node from here on is inside a function.
    for i in range(tree.size - 1, -1, -1):
        if arity(tree.op[i]) == 1:
            enclosed_from = min(enclosed_from, starts[i])
            work.scales_exp[i - 1] = False
        elif arity(tree.op[i]) == 2:
            product = tree.op[i] == MUL and i >= enclosed_from
            work.scales_exp[i - 1] = product and tree.op[work.left[i]] == EXP
            work.scales_exp[work.left[i]] = product and tree.op[i - 1] == EXP
        elif tree.op[i] == CONST and not work.frozen[i]:
            work.free[work.free_count] = i
            work.logarithmic[work.free_count] = tree.size > 1 and work.scales_exp[i]
            work.free_count += 1


@kernel
def _linearise(tree: Tree, task: TreeTask, work: TreeWork) -> None:
    """Save the constants, and form the normal equations there."""
    count = work.free_count
    stride = padded(work.free_count)
    rows = padded(task.points + work.probes)
    differentiate(tree, task, work)
    for i in range(count):
        work.gradient[i] = dot(work.jacobian, i * rows, work.residual, 0, rows)
        work.saved[i] = tree.value[work.free[i]]
        # Four columns at a time. What falls below the diagonal or past the last is never used.
        for j in range(rounded_down(i, 4), count, 4):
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
def _factorise(tree: Tree, work: TreeWork, damping: float, current: float) -> bool:
    """Eliminate the damped normal equations to an upper triangle. False if they are singular."""
    count = work.free_count
    stride = padded(work.free_count)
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
        first = rounded_down(i, WIDTH)
        row = load(factor, at + first)
        for above in range(i):
            multiple = factor[above * stride + i] * work.inverse_pivot[above]
            work.multiples[at + above] = multiple
            row = row - load(factor, above * stride + first) * multiple
        store(factor, at + first, row)
        pivot = factor[at + i]
        if not 0.0 < pivot < math.inf:
            return False
        work.inverse_pivot[i] = 1.0 / pivot
        for j in range(first + WIDTH, stride, WIDTH):
            row = load(factor, at + j)
            for above in range(i):
                row = row - load(factor, above * stride + j) * work.multiples[at + above]
            store(factor, at + j, row)
    return True


@kernel
def _move(tree: Tree, work: TreeWork) -> float:
    """Solve the normal equations and move the constants. Returns the predicted fall in cost.

    ``work.step`` holds the gradient at first, and is used up. Both substitutions work on whole
    lanes, and spoil only entries that they have already read.
    """
    count = work.free_count
    stride = padded(work.free_count)
    step = work.step
    promised = 0.0
    for i in range(count):
        multiple = step[i] * work.inverse_pivot[i]
        work.halfway[i] = multiple
        promised += multiple * step[i]
        for j in range(rounded_down(i + 1, WIDTH), stride, WIDTH):
            store(step, j, load(step, j) - load(work.factor, i * stride + j) * multiple)
    for i in range(count - 1, -1, -1):
        change = work.halfway[i]
        for j in range(0, i, WIDTH):
            remainder = load(work.halfway, j) - load(work.multiples, i * stride + j) * change
            store(work.halfway, j, remainder)
        if work.logarithmic[i]:
            tree.value[work.free[i]] *= exp(-change)
        else:
            tree.value[work.free[i]] -= change
    return promised


@kernel
def tune(tree: Tree, task: TreeTask, work: TreeWork, trials: int, limit: float) -> float:
    """Fit the constants in at most so many trial steps, and return the sum of squares.

    It gives up early if that will not get below ``limit``.
    """
    current = cost(tree, task, work)
    if current == math.inf or not work.free_count or not task.tune:
        return current
    count = work.free_count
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
            damping *= _AFTER_SUCCESS
            if gain < _CONVERGED * current:
                break
            if trial > 0 and current - _HOPED_GAINS * gain > limit:
                break
        else:
            for j in range(count):
                tree.value[work.free[j]] = work.saved[j]
            damping *= _AFTER_FAILURE
            if promised < _CONVERGED * current or current - _HOPED_PROMISES * promised > limit:
                break
    work.data_loss = data_loss
    return current
