"""Fitting a form to the views, on more of them for as long as it may still win.

Each view's parameters are fitted by Levenberg-Marquardt. What is left of their normal equations,
once those parameters are eliminated, adds up to a step for the shared constants.
It stands beside ``least_squares.minimise`` because it is faster: see ``benchmarks/solvers.py``.
"""

import math

from pcsr._search.builtin.chance import below
from pcsr._search.builtin.elementary import exp, log
from pcsr._search.builtin.layout import Tree, Work, kernel
from pcsr._types import Array
from pcsr_lab.families.engine.evaluation import linearise, prepare
from pcsr_lab.families.engine.grammar import HIGHEST_POWER, LOSS, POW, SHORT_OF_ZERO, TO_ZERO, Views

REACH = 12.0  # The logarithm of a parameter stays within this of zero, or the scale of its guess.
_CONSTANT_REACH = math.log(1000)
_POWER_REACH = math.log(HIGHEST_POWER)
_FIRST_VIEWS = 6
_GROWTH = 3
_STEPS = 10
_PASSES = 3
_LAST_PASSES = 8
_LONGEST_STEP = 2.0
# Two charges, in log loss.
_REPEAT_CHARGE = 0.005
_SCATTER_CHARGE = 0.02
_CONVERGED = 0.004  # A step that gains less than this share of the cost is the last.


@kernel
def _eliminate(source: Array, out: Array, count: int, size: int, extra: float) -> bool:
    """Copy bordered equations of this size, damp the first ``count`` and eliminate them."""
    for a in range(size + 1):
        for b in range(a, size + 1):
            out[a, b] = source[a, b]
    for a in range(count):
        out[a, a] += extra + 1e-10 * source[a, a] + 1e-30
    for a in range(count):
        if not out[a, a] > 0.0:
            return False
        for b in range(a + 1, size + 1):
            multiple = out[a, b] / out[a, a]
            for c in range(b, size + 1):
                out[b, c] -= multiple * out[a, c]
    return True


@kernel
def _substitute(factor: Array, count: int, size: int, step: Array) -> None:
    """The step that the eliminated equations ask for, cut down if it is long."""
    longest = _LONGEST_STEP
    for a in range(count - 1, -1, -1):
        value = factor[a, size]
        for b in range(a + 1, count):
            value -= factor[a, b] * step[b]
        step[a] = value / factor[a, a]
        longest = max(longest, abs(step[a]))
    for a in range(count):
        step[a] *= _LONGEST_STEP / longest


@kernel
def _fit_view(tree: Tree, views: Views, view: int, row: Array, work: Work) -> int:
    """Fit a view's row in place. Returns which of ``work.normal`` goes with it, or -1."""
    count = views.parameters
    size = views.parameters + work.frees
    here = 0
    cost = linearise(tree, views, view, row, work, work.normal[0])
    damping = 0.03
    if cost == math.inf:
        return -1
    for _ in range(_STEPS):
        if not _eliminate(work.normal[here], work.normal[2], count, size, damping * cost):
            break
        if cost - work.normal[2, size, size] < _CONVERGED * cost + (1e-3 * views.floor) ** 2:
            break
        _substitute(work.normal[2], count, size, work.step)
        for a in range(count):
            centre = views.guesses[view, 1] * (a == 1)
            work.trial[a] = min(max(row[a] - work.step[a], centre - REACH), centre + REACH)
        work.trial[0] = min(work.trial[0], views.guesses[view, 2])
        reached = linearise(tree, views, view, work.trial, work, work.normal[1 - here])
        if reached < cost:
            cost = reached
            here = 1 - here
            damping = 0.3 * damping
            for a in range(count):
                row[a] = work.trial[a]
        else:
            damping = 10.0 * damping + 0.1
    row[LOSS] = log(math.sqrt(cost) + views.floor)
    row[LOSS] += SHORT_OF_ZERO * (tree.op[tree.size - 1] != TO_ZERO)
    return here


@kernel
def _sweep(
    tree: Tree, views: Views, first: int, count: int, rows: Array, work: Work, shared: Array
) -> float:
    """Fit these views' rows in place, and return their mean log loss."""
    own = views.parameters
    frees = work.frees
    loss = 0.0
    for a in range(frees + 1):
        for b in range(a, frees + 1):
            shared[a, b] = 0.0
    for turn in range(first, first + count):
        view = turn % len(rows)
        here = _fit_view(tree, views, view, rows[view], work)
        if here < 0:  # The parent's values overflow in this form.
            for a in range(own):
                rows[view, a] = views.guesses[view, a] if a < 2 else 0.0
            here = _fit_view(tree, views, view, rows[view], work)
            if here < 0:
                return math.inf
        loss += rows[view, LOSS] / count
        cost = work.normal[here, own + frees, own + frees]
        if frees and _eliminate(work.normal[here], work.normal[2], own, own + frees, 0.01 * cost):
            error = math.sqrt(cost) + 1e-3 * views.floor
            weight = 1.0 / (count * error * (error + views.floor))
            for a in range(frees + 1):
                for b in range(a, frees + 1):
                    shared[a, b] += weight * work.normal[2, own + a, own + b]
    return loss


@kernel
def copy_rows(out: Array, source: Array, first: int, count: int) -> None:
    """Copy these views' rows. After the last view comes the first."""
    for turn in range(first, first + count):
        for a in range(LOSS + 1):
            out[turn % len(out), a] = source[turn % len(out), a]


@kernel
def _tune(
    tree: Tree,
    views: Views,
    first: int,
    count: int,
    rows: Array,
    spare: Array,
    work: Work,
    loss: float,
    bar: float,
) -> float:
    """Improve the constants on these views, unless the loss will not get below ``bar``."""
    frees = work.frees
    here = 0
    damping = 0.002
    for _ in range((_LAST_PASSES if count == len(rows) else _PASSES) * (frees > 0)):
        if not _eliminate(work.shared[here], work.shared[2], frees, frees, damping):
            break
        promised = 0.5 * (work.shared[here, frees, frees] - work.shared[2, frees, frees])
        if promised < 0.05 * _CONVERGED or loss - 8.0 * promised > bar:
            break
        _substitute(work.shared[2], frees, frees, work.step)
        for a in range(frees):
            work.saved[a] = tree.value[work.free[a]]
            most = _POWER_REACH if tree.op[work.free[a] + 1] == POW else _CONSTANT_REACH
            moved = log(work.saved[a]) - work.step[a]
            tree.value[work.free[a]] = exp(min(max(moved, -_CONSTANT_REACH), most))
        copy_rows(spare, rows, first, count)
        reached = _sweep(tree, views, first, count, spare, work, work.shared[1 - here])
        if reached < loss:
            loss = reached
            here = 1 - here
            damping = 0.3 * damping
            copy_rows(rows, spare, first, count)
        else:
            damping = 10.0 * damping + 0.02
            for a in range(frees):
                tree.value[work.free[a]] = work.saved[a]
    return loss


@kernel
def _restart(tree: Tree, views: Views, rows: Array, spare: Array, work: Work) -> float:
    """Try each view from another's shape, since a start can be handed down in a poor minimum."""
    loss = 0.0
    for view in range(len(rows)):
        other = below(work, len(rows))
        for a in range(views.parameters):
            spare[view, a] = rows[other, a] + (
                views.guesses[view, a] - views.guesses[other, a] if a < 2 else 0.0
            )
        spare[view, 0] = min(spare[view, 0], views.guesses[view, 2])
        if (
            _fit_view(tree, views, view, spare[view], work) >= 0
            and spare[view, LOSS] < rows[view, LOSS]
        ):
            copy_rows(rows, spare, view, 1)
        loss += rows[view, LOSS] / len(rows)
    return loss


@kernel
def _obscurity(tree: Tree, views: Views, rows: Array) -> float:
    """A charge for a parameter in several places, and for a scale that strays from the fall."""
    repeats = 2 - views.parameters
    mean = 0.0
    scatter = 0.0
    for i in range(tree.size):
        repeats += tree.op[i] < 0
    for view in range(len(rows)):
        mean += (rows[view, 1] - views.guesses[view, 1]) / len(rows)
    for view in range(len(rows)):
        scatter += abs(rows[view, 1] - views.guesses[view, 1] - mean) / len(rows)
    return _REPEAT_CHARGE * repeats + _SCATTER_CHARGE * scatter


@kernel
def refine(
    tree: Tree, views: Views, parent: Array, allowed: float, rows: Array, spare: Array, work: Work
) -> float:
    """The form's loss, or infinity once it is likely to lose.

    It starts from the ``parent`` rows, and may be worse than they are by ``allowed`` in log loss.
    """
    prepare(tree, work)
    first = below(work, len(rows))
    count = _FIRST_VIEWS
    done = 0
    total = len(rows)
    while True:
        count = min(count, total)
        before = 0.0
        copy_rows(rows, parent, first + done, count - done)
        for turn in range(first, first + count):
            before += parent[turn % total, LOSS] / count
        loss = _sweep(tree, views, first, count, rows, work, work.shared[0])
        if loss == math.inf:
            return loss
        loss = _tune(tree, views, first, count, rows, spare, work, loss, before + allowed)
        scatter = 0.0
        for turn in range(first, first + count):
            scatter += (rows[turn % total, LOSS] - parent[turn % total, LOSS] - loss + before) ** 2
        if loss - before - 0.5 * math.sqrt(scatter * (1 - count / total)) / count > allowed:
            return math.inf
        if count == total:
            return exp(_restart(tree, views, rows, spare, work) + _obscurity(tree, views, rows))
        done = count
        count = count * _GROWTH
