"""From a raw offspring to a tuned tree with its loss, spending little on those that will lose."""

import math

from pcsr._compiled.caching import kernel
from pcsr._compiled.lanes import WIDTH, load, total
from pcsr._compiled.trees import DIV, MUL, VAR, Tree, arity
from pcsr._search.builtin.derivatives import jets
from pcsr._search.builtin.layout import (
    BAND,
    CURVATURE,
    GUARD,
    MAX_GRID,
    SLOPE,
    VALUE,
    TreeTask,
    TreeWork,
)
from pcsr._search.builtin.penalties import is_idle, penalty, pin, tighten
from pcsr._search.builtin.residuals import clear_probes
from pcsr._search.builtin.tuning import prepare, tune

_ROUNDS = 6  # of fitting again with new probes
_WORTH_A_ROUND = 1.02  # The loss must be above this many times the cost that tuning saw.
# New probes are weighted against a loss of at most so many times that cost, and at most so many
# times below the floor of the losses.
_MOST_LOSS_RATIO = 10.0
_BELOW_THE_FLOOR = 100.0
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
    x = task.grid[work.sweep, GUARD]
    for point in range(task.grid_size[work.sweep, GUARD] - 1):
        gap = x[point + 1] - x[point]
        bend = abs(curvature[point]) + abs(curvature[point + 1])
        # The slope is integrated by the trapezium formula, with Euler and Maclaurin's correction.
        error = value[point + 1] - value[point] - 0.5 * gap * (slope[point] + slope[point + 1])
        error += gap * gap * (curvature[point + 1] - curvature[point]) * (1.0 / 12.0)
        allowed = gap * gap * _BEND_ALLOWANCE * (bend + 1.0)
        if abs(error) > allowed + _ROUNDING_ALLOWANCE * abs(value[point]):
            return False
    return True


@kernel
def _jumps(work: TreeWork, count: int) -> bool:
    """Whether the curve ever steps against its slopes on both sides, as it does across a pole."""
    value = work.curve[VALUE]
    slope = work.curve[SLOPE]
    for point in range(count - 1):
        step = value[point + 1] - value[point]
        is_against = step * slope[point] < 0.0 and step * slope[point + 1] < 0.0
        if is_against and abs(step) > _ROUNDING_ALLOWANCE * abs(value[point]):
            return True
    return False


@kernel
def _check(tree: Tree, task: TreeTask, work: TreeWork, grid: int) -> float:
    """Check one slice on one grid. Returns the loss, with each penalty its largest so far."""
    count = task.grid_size[work.sweep, grid]
    jets(tree, task.grid[work.sweep, grid], count, task, work, work.curve)
    if not _finite(work, count):
        return math.inf
    if task.coarse:
        if _jumps(work, count):
            return math.inf
    elif grid == GUARD and not _resolved(task, work):
        return math.inf
    loss = work.data_loss
    for constraint in range(task.constraints):
        if task.sweep[constraint] == work.sweep:
            here = penalty(task, work, constraint, grid)
            work.penalty[constraint] = max(here, work.penalty[constraint])
            if work.idle[constraint]:
                work.idle[constraint] = is_idle(task, work, constraint, grid)
        loss += work.penalty[constraint]
    return loss


@kernel
def _start_checks(task: TreeTask, work: TreeWork) -> None:
    """Forget the penalties, and take each limit on a derivative for idle until it is seen."""
    for constraint in range(task.constraints):
        work.penalty[constraint] = 0.0
        is_open = task.kind[constraint] == BAND and task.lower[constraint] < task.upper[constraint]
        work.idle[constraint] = is_open and task.order[constraint] != VALUE


@kernel
def _with_idle_limits(loss: float, task: TreeTask, work: TreeWork) -> float:
    """The loss, raised for each limit on a derivative that the tree does not have."""
    for constraint in range(task.constraints):
        if work.idle[constraint]:
            loss *= task.idle_factor
    return loss


@kernel
def _bends_in(tree: Tree, work: TreeWork) -> int:
    """A bit for each variable in which the prepared tree is not linear by its form."""
    uses = work.uses
    bends_in = work.bends_in
    for i in range(tree.size):
        op = tree.op[i]
        if op <= VAR:
            uses[i] = 1 << int(tree.value[i]) if op == VAR else 0
            bends_in[i] = 0
            continue
        right = i - 1
        left = work.left[i] if arity(op) == 2 else right
        uses[i] = uses[left] | uses[right]
        bends_in[i] = bends_in[left] | bends_in[right]
        if op == MUL:
            bends_in[i] |= uses[left] & uses[right]
        elif op == DIV:
            bends_in[i] |= uses[right]
        elif op > DIV:
            bends_in[i] = uses[i]
    return bends_in[tree.size - 1]


@kernel
def refine(tree: Tree, task: TreeTask, work: TreeWork, limit: float, trials: int) -> float:
    """Tune the tree and return its loss, or infinity once that is sure not to beat ``limit``.

    The data and the pinned values are fitted first. Each later round probes the places where the
    result breaks a constraint, and fits again.
    """
    prepare(tree, work)
    if task.linear_in and _bends_in(tree, work) & task.linear_in:
        return math.inf
    clear_probes(task, work)
    pin(task, work)
    least_loss = task.loss_floor / _BELOW_THE_FLOOR
    rounds = _ROUNDS if task.tune else 0
    for attempt in range(rounds + 1):
        cost = tune(tree, task, work, trials, limit)
        if not work.data_loss < limit or cost == math.inf:
            return math.inf
        if attempt == 0 and cost >= limit:
            return math.inf
        loss = work.data_loss
        again = False
        _start_checks(task, work)
        for check in range(task.checks):
            grid = task.check_grid[check]
            work.slice = task.check_slice[check]
            work.sweep = task.slice_sweep[work.slice]
            loss = _check(tree, task, work, grid)
            if loss == math.inf:
                return loss
            if attempt < rounds and loss > _WORTH_A_ROUND * cost and cost < limit:
                scale = math.sqrt(max(min(limit, _MOST_LOSS_RATIO * cost), least_loss))
                again = tighten(task, work, grid, scale)
            if again or loss >= limit:
                break
        if not again:
            loss = _with_idle_limits(loss, task, work)
            return loss if loss < limit else math.inf
    return math.inf
