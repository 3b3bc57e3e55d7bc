"""From a raw offspring to a tuned tree with its loss, spending little on those that will lose."""

import math

from pcsr._compiled.caching import kernel
from pcsr._compiled.lanes import WIDTH, load, total
from pcsr._compiled.trees import Tree
from pcsr._search.builtin.derivatives import jets
from pcsr._search.builtin.layout import (
    COLLOCATION,
    CURVATURE,
    GUARD,
    MAX_GRID,
    SLOPE,
    VALUE,
    TreeTask,
    TreeWork,
)
from pcsr._search.builtin.penalties import penalty, pin, tighten
from pcsr._search.builtin.residuals import clear_probes
from pcsr._search.builtin.tuning import prepare, tune

_ROUNDS = 6  # of fitting again with new probes
_WORTH_A_ROUND = 1.02  # The loss must be above this many times the cost that tuning saw.
# New probes are weighted against a loss of at most so many times that cost, and at least so much.
_MOST_LOSS_RATIO = 10.0
_LEAST_LOSS = 1e-14
# What a step in value may differ by from what the derivatives predict.
_BEND_ALLOWANCE = 1e-4
_ROUNDING_ALLOWANCE = 1e-13


@kernel
def _finite(work: TreeWork, count: int) -> bool:
    """Whether ``work.curve`` is finite at its first so many points."""
    poison = load(work.curve, 0) * 0.0  # Zero times any number that is not finite is NaN.
    for order in range(3):
        for point in range(0, count, WIDTH):
            poison = poison + load(work.curve, order * MAX_GRID + point) * 0.0
    return total(poison) == 0.0


@kernel
def _resolved(task: TreeTask, work: TreeWork) -> bool:
    """Whether the guard's grid sees the whole curve: its slopes account for each step in value."""
    value = work.curve[VALUE]
    slope = work.curve[SLOPE]
    curvature = work.curve[CURVATURE]
    for point in range(task.grid_size[GUARD] - 1):
        gap = task.grid[GUARD, point + 1] - task.grid[GUARD, point]
        bend = abs(curvature[point]) + abs(curvature[point + 1])
        # The slope is integrated by the trapezium formula, with Euler and Maclaurin's correction.
        error = value[point + 1] - value[point] - 0.5 * gap * (slope[point] + slope[point + 1])
        error += gap * gap * (curvature[point + 1] - curvature[point]) * (1.0 / 12.0)
        allowed = gap * gap * _BEND_ALLOWANCE * (bend + 1.0)
        if abs(error) > allowed + _ROUNDING_ALLOWANCE * abs(value[point]):
            return False
    return True


@kernel
def _check(tree: Tree, task: TreeTask, work: TreeWork, grid: int) -> float:
    """Check one slice on one grid. Returns the loss, with each penalty its largest so far."""
    jets(tree, task.grid[grid], task.grid_size[grid], task, work, work.curve)
    if not _finite(work, task.grid_size[grid]):
        return math.inf
    if grid == GUARD and not _resolved(task, work):
        return math.inf
    is_first_check = grid == COLLOCATION and work.slice == 0
    loss = work.data_loss
    for constraint in range(task.constraints):
        here = penalty(task, work, constraint, grid)
        work.penalty[constraint] = here if is_first_check else max(here, work.penalty[constraint])
        loss += work.penalty[constraint]
    return loss


@kernel
def refine(tree: Tree, task: TreeTask, work: TreeWork, limit: float, trials: int) -> float:
    """Tune the tree and return its loss, or infinity once that is sure not to beat ``limit``.

    The data and the pinned values are fitted first. Each later round probes the places where the
    result breaks a constraint, and fits again.
    """
    prepare(tree, work)
    clear_probes(task, work)
    pin(task, work)
    rounds = _ROUNDS if task.tune else 0
    for attempt in range(rounds + 1):
        cost = tune(tree, task, work, trials, limit)
        if not work.data_loss < limit or cost == math.inf:
            return math.inf
        if attempt == 0 and cost >= limit:
            return math.inf
        loss = work.data_loss
        again = False
        for check in range(task.checks):
            if check < task.slices:
                grid = COLLOCATION
                work.slice = check
            else:
                grid = GUARD
                work.slice = check - task.slices
            loss = _check(tree, task, work, grid)
            if loss == math.inf:
                return loss
            if attempt < rounds and loss > _WORTH_A_ROUND * cost and cost < limit:
                scale = math.sqrt(max(min(limit, _MOST_LOSS_RATIO * cost), _LEAST_LOSS))
                again = tighten(task, work, grid, scale)
            if again or loss >= limit:
                break
        if not again:
            return loss if loss < limit else math.inf
    return math.inf
