"""Fitting a form to the views, on more of them for as long as it may still win.

Each view's parameters are fitted by Levenberg-Marquardt. What is left of their normal equations,
once those parameters are eliminated, adds up to a step for the shared constants.
It stands beside ``least_squares.minimise`` because it is faster: see ``benchmarks/solvers.py``.
"""

import math

from pcsr._compiled.caching import kernel
from pcsr._compiled.chance import below
from pcsr._compiled.elementary import exp, log
from pcsr._compiled.trees import Tree
from pcsr._types import Array
from pcsr_lab.families.engine.evaluation import linearise, prepare
from pcsr_lab.families.engine.grammar import (
    FIRST_SHAPE,
    HIGHEST_POWER,
    HIGHEST_TOP,
    LOSS,
    POW,
    SCALE,
    SHORT_OF_ZERO,
    TO_ZERO,
    TOP,
    FormWork,
    Views,
)

# How far a logarithm may go from zero or, for the scale, from its guess.
_PARAMETER_REACH = 12.0
_CONSTANT_REACH = math.log(1000)
_POWER_REACH = math.log(HIGHEST_POWER)
# A form is first tried on so many views, and then on so many times more.
_FIRST_VIEWS = 6
_GROWTH = 3
# The most steps: for a view's parameters, for the constants, and for those on all the views.
_VIEW_STEPS = 10
_CONSTANT_STEPS = 3
_LAST_CONSTANT_STEPS = 8
_LONGEST_STEP = 2.0  # in a logarithm
_FIRST_VIEW_DAMPING = 0.03
_FIRST_CONSTANT_DAMPING = 0.002
# Two charges, in log loss.
_REPEAT_CHARGE = 0.005
_SCATTER_CHARGE = 0.02
_CONVERGED = 0.004  # A step that gains less than this share of the cost is the last.
_NEGLIGIBLE = 1e-3  # An error below this share of the floor does not matter.
_HOPED_PROMISES = 8.0  # Tuning ends if so many times a step's promise would not save the form.
# In ``work.normal`` and ``work.shared``, places 0 and 1 take turns as this point and the trial.
_ELIMINATED = 2


@kernel
def _eliminate(source: Array, out: Array, count: int, size: int, extra: float) -> bool:
    """Copy normal equations to ``out``, and eliminate the first ``count`` of ``size`` unknowns.

    Column ``size`` is their right-hand side. ``extra`` damps the diagonal. False if it is singular.
    """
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
    """Solve the eliminated equations into ``step``, and shorten that to ``_LONGEST_STEP``."""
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
def _fit_view(tree: Tree, views: Views, view: int, row: Array, work: FormWork) -> int:
    """Fit a view's row in place. Returns its place in ``work.normal``, or -1 if it is invalid."""
    count = views.parameters
    size = views.parameters + work.free_count
    here = 0
    cost = linearise(tree, views, view, row, work, work.normal[0])
    damping = _FIRST_VIEW_DAMPING
    if cost == math.inf:
        return -1
    for _ in range(_VIEW_STEPS):
        if not _eliminate(work.normal[here], work.normal[_ELIMINATED], count, size, damping * cost):
            break
        promised = cost - work.normal[_ELIMINATED, size, size]
        if promised < _CONVERGED * cost + (_NEGLIGIBLE * views.floor) ** 2:
            break
        _substitute(work.normal[_ELIMINATED], count, size, work.step)
        for a in range(count):
            centre = views.guesses[view, SCALE] if a == SCALE else 0.0
            moved = max(row[a] - work.step[a], centre - _PARAMETER_REACH)
            work.trial[a] = min(moved, centre + _PARAMETER_REACH)
        work.trial[TOP] = min(work.trial[TOP], views.guesses[view, HIGHEST_TOP])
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
    if tree.op[tree.size - 1] != TO_ZERO:
        row[LOSS] += SHORT_OF_ZERO
    return here


@kernel
def _sweep(
    tree: Tree, views: Views, first: int, count: int, rows: Array, work: FormWork, shared: Array
) -> float:
    """Fit the rows of ``count`` views from ``first`` on, and return their mean log loss.

    ``shared`` gets the normal equations of the constants over those views.
    """
    own = views.parameters
    constants = work.free_count
    loss = 0.0
    for a in range(constants + 1):
        for b in range(a, constants + 1):
            shared[a, b] = 0.0
    for turn in range(first, first + count):
        view = turn % len(rows)
        here = _fit_view(tree, views, view, rows[view], work)
        if here < 0:  # The parent's values overflow in this form.
            for a in range(own):
                rows[view, a] = views.guesses[view, a] if a < FIRST_SHAPE else 0.0
            here = _fit_view(tree, views, view, rows[view], work)
            if here < 0:
                return math.inf
        loss += rows[view, LOSS] / count
        cost = work.normal[here, own + constants, own + constants]
        reduced = work.normal[_ELIMINATED]
        if constants and _eliminate(work.normal[here], reduced, own, own + constants, 0.01 * cost):
            error = math.sqrt(cost) + _NEGLIGIBLE * views.floor
            weight = 1.0 / (count * error * (error + views.floor))
            for a in range(constants + 1):
                for b in range(a, constants + 1):
                    shared[a, b] += weight * reduced[own + a, own + b]
    return loss


@kernel
def copy_rows(out: Array, source: Array, first: int, count: int) -> None:
    """Copy the rows of ``count`` views from ``first`` on. After the last view comes the first."""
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
    work: FormWork,
    loss: float,
    bar: float,
) -> float:
    """Fit the constants to these views, and return the new ``loss``, which is a mean log loss.

    It gives up early if that will not get below ``bar``.
    """
    constants = work.free_count
    if constants == 0:
        return loss
    here = 0
    damping = _FIRST_CONSTANT_DAMPING
    steps = _LAST_CONSTANT_STEPS if count == len(rows) else _CONSTANT_STEPS
    for _ in range(steps):
        if not _eliminate(
            work.shared[here], work.shared[_ELIMINATED], constants, constants, damping
        ):
            break
        promised = 0.5 * (
            work.shared[here, constants, constants] - work.shared[_ELIMINATED, constants, constants]
        )
        if promised < 0.05 * _CONVERGED or loss - _HOPED_PROMISES * promised > bar:
            break
        _substitute(work.shared[_ELIMINATED], constants, constants, work.step)
        for a in range(constants):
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
            for a in range(constants):
                tree.value[work.free[a]] = work.saved[a]
    return loss


@kernel
def _restart(tree: Tree, views: Views, rows: Array, spare: Array, work: FormWork) -> float:
    """Fit each view again from another's shape, keep the better row, and return the mean log loss.

    A row that is handed down from parent to child can be stuck in a poor minimum.
    """
    loss = 0.0
    for view in range(len(rows)):
        other = below(work, len(rows))
        for a in range(views.parameters):
            shift = views.guesses[view, a] - views.guesses[other, a] if a < FIRST_SHAPE else 0.0
            spare[view, a] = rows[other, a] + shift
        spare[view, TOP] = min(spare[view, TOP], views.guesses[view, HIGHEST_TOP])
        is_valid = _fit_view(tree, views, view, spare[view], work) >= 0
        if is_valid and spare[view, LOSS] < rows[view, LOSS]:
            copy_rows(rows, spare, view, 1)
        loss += rows[view, LOSS] / len(rows)
    return loss


@kernel
def _obscurity(tree: Tree, views: Views, rows: Array) -> float:
    """A charge in log loss for parameters that are hard to read.

    These are one that stands in several places, and a scale that does not follow the head at which
    each soil drains.
    """
    uses = 0
    mean = 0.0
    scatter = 0.0
    for i in range(tree.size):
        if tree.op[i] < 0:  # Only a shape parameter has a negative code.
            uses += 1
    shape_parameters = views.parameters - FIRST_SHAPE
    repeats = uses - shape_parameters  # Each may stand once.
    for view in range(len(rows)):
        mean += (rows[view, SCALE] - views.guesses[view, SCALE]) / len(rows)
    for view in range(len(rows)):
        scatter += abs(rows[view, SCALE] - views.guesses[view, SCALE] - mean) / len(rows)
    return _REPEAT_CHARGE * repeats + _SCATTER_CHARGE * scatter


@kernel
def refine(
    tree: Tree,
    views: Views,
    parent: Array,
    allowed: float,
    rows: Array,
    spare: Array,
    work: FormWork,
) -> float:
    """Fit the form to the views, and return its loss, or infinity once it is likely to lose.

    It starts from the ``parent`` rows, and may be worse than they are by ``allowed`` in log loss.
    Its own go in ``rows``, and ``spare`` is room for as many.
    """
    prepare(tree, work)
    first = below(work, len(rows))
    count = _FIRST_VIEWS
    done = 0
    total = len(rows)
    while True:
        count = min(count, total)
        parent_loss = 0.0
        copy_rows(rows, parent, first + done, count - done)
        for turn in range(first, first + count):
            parent_loss += parent[turn % total, LOSS] / count
        loss = _sweep(tree, views, first, count, rows, work, work.shared[0])
        if loss == math.inf:
            return loss
        loss = _tune(tree, views, first, count, rows, spare, work, loss, parent_loss + allowed)
        scatter = 0.0
        for turn in range(first, first + count):
            scatter += (
                rows[turn % total, LOSS] - parent[turn % total, LOSS] - loss + parent_loss
            ) ** 2
        # The form has the benefit of half the standard error of this sample of the views.
        doubt = 0.5 * math.sqrt(scatter * (1 - count / total)) / count
        if loss - parent_loss - doubt > allowed:
            return math.inf
        if count == total:
            return exp(_restart(tree, views, rows, spare, work) + _obscurity(tree, views, rows))
        done = count
        count = count * _GROWTH
