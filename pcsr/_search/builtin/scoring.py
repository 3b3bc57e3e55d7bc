"""From a raw offspring to a tuned tree with its loss, spending little on those that will lose."""

import math

from pcsr._search.builtin.derivatives import jets
from pcsr._search.builtin.lanes import WIDTH, load, total
from pcsr._search.builtin.layout import GRID, Task, Tree, Work, kernel
from pcsr._search.builtin.residuals import clear_probes
from pcsr._search.builtin.rules import penalty, pin, tighten
from pcsr._search.builtin.tuning import prepare, tune

_ROUNDS = 6


@kernel
def _finite(work: Work, count: int) -> bool:
    poison = load(work.curve, 0) * 0.0
    for order in range(3):
        for point in range(0, count, WIDTH):
            poison = poison + load(work.curve, order * GRID + point) * 0.0
    return total(poison) == 0.0


@kernel
def _resolved(task: Task, work: Work) -> bool:
    """Whether the guard's grid sees the whole curve: its slopes account for each step in value."""
    value = work.curve[0]
    slope = work.curve[1]
    curvature = work.curve[2]
    for point in range(task.grid_size[1] - 1):
        h = task.grid[1, point + 1] - task.grid[1, point]
        bend = abs(curvature[point]) + abs(curvature[point + 1])
        error = value[point + 1] - value[point] - 0.5 * h * (slope[point] + slope[point + 1])
        error += h * h * (curvature[point + 1] - curvature[point]) * (1.0 / 12.0)
        if abs(error) > h * h * 1e-4 * (bend + 1.0) + 1e-13 * abs(value[point]):
            return False
    return True


@kernel
def _check(tree: Tree, task: Task, work: Work, grid: int) -> float:
    """The loss, with each penalty the largest on any grid and slice up to these."""
    jets(tree, task.grid[grid], task.grid_size[grid], task, work, work.curve)
    if not _finite(work, task.grid_size[grid]) or (grid and not _resolved(task, work)):
        return math.inf
    loss = work.data_loss
    for rule in range(task.rules):
        found = penalty(task, work, rule, grid)
        work.penalty[rule] = max(found, work.penalty[rule]) if grid or work.slice else found
        loss += work.penalty[rule]
    return loss


@kernel
def refine(tree: Tree, task: Task, work: Work, limit: float, trials: int) -> float:
    """Tune the tree and return its loss, or infinity once that is sure not to beat ``limit``.

    The data and the pinned values are fitted first. Each later round probes the places where the
    result breaks a constraint, and fits again.
    """
    prepare(tree, work)
    clear_probes(task, work)
    pin(task, work)
    rounds = _ROUNDS if task.tune else 0
    for attempt in range(rounds + 1):
        fitted = tune(tree, task, work, trials, limit)
        if not work.data_loss < limit or fitted == math.inf or (not attempt and fitted >= limit):
            return math.inf
        loss = work.data_loss
        again = False
        for check in range(task.checks):
            grid = int(check >= task.slices)
            work.slice = check - grid * task.slices
            loss = _check(tree, task, work, grid)
            if loss == math.inf:
                return loss
            if attempt < rounds and loss > 1.02 * fitted:
                scale = math.sqrt(max(min(limit, 10.0 * fitted), 1e-14))
                again = fitted < limit and tighten(task, work, grid, scale)
            if again or loss >= limit:
                break
        if not again:
            return loss if loss < limit else math.inf
    return math.inf
