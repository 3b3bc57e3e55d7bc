"""The constraints in compiled code: their penalties on a grid, and probes where they are broken."""

import math

from pcsr._compiled.caching import kernel
from pcsr._search.builtin.layout import (
    BAND,
    COLLOCATION,
    CURVATURE,
    GUARD,
    MODES,
    SLOPE,
    TERM,
    VALUE,
    TreeTask,
    TreeWork,
)
from pcsr._search.builtin.residuals import add_probe
from pcsr._search.builtin.terms import call

_FIXED_PROBES = 12  # along an interval where the value is fixed
_MARGIN = 0.05  # Curvature this close to the floor could cross it between the guard's points.
_HARD_VALUE_WEIGHT = 3.0
_STIFFENING = 4.0  # A missed probe's weight grows by this many times what the miss asks for.
_LARGEST_STIFFENING = 30.0  # of a probe's weight, in one round
_PRESSURE = 5.0  # A new probe's residual starts at this many times the data's.
_OVERSHOOT = 0.05  # It aims past the limit by this share of the violation, so as to reach it.
_NEGLIGIBLE = 0.01  # A soft violation below this share of the data's residuals gets no probe.
_NIL = 1e-12  # On axes scaled near 1, a derivative below this is rounding.
_NIL_TOLERANCES = 1000.0  # So is one that is small enough to have any sign.
_LARGEST_SURPLUS = 3  # A curve with more surplus modes is not worth repairing.


@kernel
def pin(task: TreeTask, work: TreeWork) -> None:
    """Add the probes that every tree needs: those of constraints that allow a single value."""
    for constraint in range(task.constraints):
        if task.kind[constraint] != BAND or task.lower[constraint] != task.upper[constraint]:
            continue
        sweep = task.sweep[constraint]
        first = task.first[COLLOCATION, constraint]
        low = task.grid[sweep, COLLOCATION, first]
        high = task.grid[sweep, COLLOCATION, task.stop[COLLOCATION, constraint] - 1]
        span = task.span[sweep, COLLOCATION, first]
        count = 1 if low == high else _FIXED_PROBES
        weight = math.sqrt(task.constraint_weight[constraint] / (count * task.pinned[sweep]))
        if task.tolerance[constraint] < math.inf and task.order[constraint] == VALUE:
            weight *= _HARD_VALUE_WEIGHT
        wanted = task.lower[constraint]
        work.sweep = sweep
        for pinned in range(task.pinned[sweep]):
            work.slice = task.first_slice[sweep] + pinned
            for i in range(count):
                x = low + (high - low) * i / max(count - 1, 1)
                add_probe(task, work, constraint, x, span, wanted, wanted, weight)


@kernel
def _excess(task: TreeTask, work: TreeWork, constraint: int, grid: int, point: int) -> float:
    """How far ``work.curve`` is from obeying the constraint, at one point of the grid."""
    if task.kind[constraint] == TERM:
        value = work.curve[VALUE, point]
        slope = work.curve[SLOPE, point]
        curvature = work.curve[CURVATURE, point]
        x = task.grid[work.sweep, grid, point]
        size = abs(call(task.term_address[constraint], x, value, slope, curvature))
        return size if size < math.inf else math.inf
    derivative = work.curve[task.order[constraint], point]
    return abs(derivative - min(max(derivative, task.lower[constraint]), task.upper[constraint]))


@kernel
def _tolerance(task: TreeTask, constraint: int, grid: int, point: int) -> float:
    """What the constraint may be broken by, at one point of the grid."""
    is_inside = task.first[grid, constraint] < point < task.stop[grid, constraint] - 1
    return 0.0 if is_inside and task.strict_inside[constraint] else task.tolerance[constraint]


@kernel
def _count_modes(task: TreeTask, work: TreeWork, constraint: int, grid: int, floor: float) -> int:
    """How often the curve turns from concave to convex. Curvature up to ``floor`` has no sign."""
    count = 0
    concave = False
    for point in range(task.first[grid, constraint], task.stop[grid, constraint]):
        curvature = work.curve[CURVATURE, point]
        if concave and curvature > floor:
            count += 1
            concave = False
        elif not concave and curvature < -floor:
            concave = True
    return count


@kernel
def penalty(task: TreeTask, work: TreeWork, constraint: int, grid: int) -> float:
    """The constraint's penalty for ``work.curve``. Breaking a hard one adds ``task.breach``."""
    if task.kind[constraint] == MODES:
        margin = _MARGIN if grid == GUARD else 0.0
        floor = task.curvature_floor[work.sweep]
        most = _count_modes(task, work, constraint, grid, floor * (1.0 - margin))
        fewest = most
        if grid == GUARD:
            fewest = _count_modes(task, work, constraint, grid, floor * (1.0 + margin))
        error = max(most - task.lower[constraint], task.lower[constraint] - fewest)
        return task.constraint_weight[constraint] * error * error * task.breach
    squares = 0.0
    count = 0
    breach = 0.0
    for point in range(task.first[grid, constraint], task.stop[grid, constraint]):
        excess = _excess(task, work, constraint, grid, point)
        if excess > 0.0:
            squares += excess * excess
            count += 1
            if excess > _tolerance(task, constraint, grid, point):
                breach = task.breach
    return task.constraint_weight[constraint] * squares / max(count, 1) + breach


@kernel
def is_idle(task: TreeTask, work: TreeWork, constraint: int, grid: int) -> bool:
    """Whether the derivative that the constraint limits is nil all along ``work.curve``."""
    nil = max(_NIL, _NIL_TOLERANCES * task.tolerance[constraint])
    for point in range(task.first[grid, constraint], task.stop[grid, constraint]):
        if abs(work.curve[task.order[constraint], point]) > nil:
            return False
    return True


@kernel
def _probe_band(task: TreeTask, work: TreeWork, constraint: int, grid: int, scale: float) -> None:
    """Probe the worst point of each stretch that is out of limits."""
    peak = 0
    worst = 0.0
    stop = task.stop[grid, constraint]
    for point in range(task.first[grid, constraint], stop + 1):
        excess = _excess(task, work, constraint, grid, point) if point < stop else 0.0
        if excess > worst:
            peak = point
            worst = excess
        elif excess == 0.0 and worst > 0.0:
            x = task.grid[work.sweep, grid, peak]
            span = task.span[work.sweep, grid, peak]
            lower = task.lower[constraint]
            upper = task.upper[constraint]
            if task.tolerance[constraint] == math.inf:
                weight = math.sqrt(task.constraint_weight[constraint])
                if weight * worst > _NEGLIGIBLE * scale:
                    add_probe(task, work, constraint, x, span, lower, upper, weight)
            elif worst > _tolerance(task, constraint, grid, peak):
                inset = _OVERSHOOT * worst
                weight = _PRESSURE * scale / worst
                add_probe(task, work, constraint, x, span, lower + inset, upper - inset, weight)
            worst = 0.0


@kernel
def _find_runs(task: TreeTask, work: TreeWork, constraint: int, grid: int) -> int:
    """Fill in the peak and the mass of each run of one sign of curvature, and count the runs."""
    curvature = work.curve[CURVATURE]
    peak = work.run_peak
    mass = work.run_mass
    runs = 0
    for point in range(task.first[grid, constraint], task.stop[grid, constraint]):
        size = abs(curvature[point])
        if size <= task.curvature_floor[work.sweep] * (1.0 - _MARGIN):
            continue
        if not runs or (curvature[point] > 0.0) != (curvature[peak[runs - 1]] > 0.0):
            peak[runs] = point
            mass[runs] = 0.0
            runs += 1
        mass[runs - 1] += size
        if size > abs(curvature[peak[runs - 1]]):
            peak[runs - 1] = point
    return runs


@kernel
def _probe_modes(task: TreeTask, work: TreeWork, constraint: int, grid: int, scale: float) -> bool:
    """Probe the slightest surplus bends, to straighten them. False if that will not do."""
    runs = _find_runs(task, work, constraint, grid)
    curvature = work.curve[CURVATURE]
    peak = work.run_peak
    mass = work.run_mass
    # A mode is a concave run and then a convex one. The modes' runs go from first up to stop.
    starts_convex = runs > 0 and curvature[peak[0]] > 0.0
    first = 1 if starts_convex else 0
    surplus = (runs - first) // 2 - int(task.lower[constraint])
    if not 0 < surplus <= _LARGEST_SURPLUS:
        return False
    ends_concave = curvature[peak[runs - 1]] < 0.0
    stop = runs - 1 if ends_concave else runs
    for _ in range(surplus):
        weakest = first
        for run in range(first, stop):
            if mass[run] < mass[weakest]:
                weakest = run
        bend = curvature[peak[weakest]]
        limit = -_OVERSHOOT * bend
        lower, upper = (-math.inf, limit) if bend > 0.0 else (limit, math.inf)
        x = task.grid[work.sweep, grid, peak[weakest]]
        span = task.span[work.sweep, grid, peak[weakest]]
        add_probe(task, work, constraint, x, span, lower, upper, _PRESSURE * scale / abs(bend))
        # Without this run, its two neighbours are one.
        if weakest == first:
            first += 2
        elif weakest == stop - 1:
            stop -= 2
        else:
            if mass[weakest + 1] > mass[weakest - 1]:
                peak[weakest - 1] = peak[weakest + 1]
            mass[weakest - 1] += mass[weakest + 1]
            stop -= 2
            for run in range(weakest, stop):
                peak[run] = peak[run + 2]
                mass[run] = mass[run + 2]
    return True


@kernel
def tighten(task: TreeTask, work: TreeWork, grid: int, scale: float) -> bool:
    """Add or stiffen probes where ``work.curve`` breaks a constraint. False if that cannot help.

    ``scale`` is the size of the data residuals, against which new probes are weighted.
    """
    probes = work.probes
    stiffened = False
    for constraint in range(task.constraints):
        if work.penalty[constraint] == 0.0 or task.sweep[constraint] != work.sweep:
            continue
        if task.kind[constraint] == MODES:
            wrong = penalty(task, work, constraint, grid) > 0.0
            if wrong and not _probe_modes(task, work, constraint, grid, scale):
                return False
        elif task.kind[constraint] == TERM or task.lower[constraint] != task.upper[constraint]:
            _probe_band(task, work, constraint, grid, scale)
        else:
            # A hard value or slope that is missed gets a heavier probe, and no heavier than needed:
            # stiff equations converge slowly.
            ratio = (
                _excess(task, work, constraint, grid, task.first[grid, constraint])
                / task.tolerance[constraint]
            )
            if not ratio > 1.0:
                continue
            growth = math.sqrt(ratio) if task.order[constraint] == VALUE else ratio
            for probe in range(probes):
                if work.probe_constraint[probe] == constraint:
                    work.probe_weight[probe] *= min(_STIFFENING * growth, _LARGEST_STIFFENING)
                    stiffened = True
    return stiffened or work.probes > probes
