"""The compiled constraints: their penalties on a grid, and probes where they are broken."""

import math

from pcsr._search.builtin.layout import BAND, MODES, TERM, Task, Work, kernel
from pcsr._search.builtin.residuals import add_probe
from pcsr._search.builtin.terms import call
from pcsr.constraints import _CURVATURE_FLOOR

_FIXED_PROBES = 12  # along an interval where the value is fixed
_MARGIN = 0.05  # Curvature this close to the floor could cross it between the guard's points.
_HARD_VALUE_WEIGHT = 3.0
_LARGEST_STIFFENING = 30.0  # of a probe's weight, in one round
_PRESSURE = 5.0  # A new probe's residual starts at this many times the data's.
_OVERSHOOT = 0.05  # It aims past the limit by this share of the violation, so as to reach it.
_LARGEST_SURPLUS = 3  # A curve with more surplus modes is not worth repairing.


@kernel
def pin(task: Task, work: Work) -> None:
    """Add the probes that every tree needs: those of rules that allow a single value."""
    for rule in range(task.rules):
        if task.kind[rule] != BAND or task.lower[rule] != task.upper[rule]:
            continue
        low = task.grid[0, task.first[0, rule]]
        high = task.grid[0, task.stop[0, rule] - 1]
        count = 1 if low == high else _FIXED_PROBES
        weight = math.sqrt(task.rule_weight[rule] / (count * task.pinned))
        if task.tolerance[rule] < math.inf and task.order[rule] == 0:
            weight *= _HARD_VALUE_WEIGHT
        for i in range(count * task.pinned):
            work.slice = i // count
            x = low + (high - low) * (i % count) / max(count - 1, 1)
            add_probe(task, work, rule, x, task.lower[rule], task.upper[rule], weight)


@kernel
def _excess(task: Task, work: Work, rule: int, grid: int, point: int) -> float:
    if task.kind[rule] == TERM:
        value = work.curve[0, point]
        slope = work.curve[1, point]
        curvature = work.curve[2, point]
        size = abs(call(task.address[rule], task.grid[grid, point], value, slope, curvature))
        return size if size < math.inf else math.inf
    found = work.curve[task.order[rule], point]
    return abs(found - min(max(found, task.lower[rule]), task.upper[rule]))


@kernel
def _count_modes(task: Task, work: Work, rule: int, grid: int, floor: float) -> int:
    count = 0
    concave = False
    for point in range(task.first[grid, rule], task.stop[grid, rule]):
        curvature = work.curve[2, point]
        if concave and curvature > floor:
            count = count + 1
            concave = False
        elif not concave and curvature < -floor:
            concave = True
    return count


@kernel
def penalty(task: Task, work: Work, rule: int, grid: int) -> float:
    """The rule's penalty for ``work.curve``. A hard rule that is broken costs a breach more."""
    if task.kind[rule] == MODES:
        most = _count_modes(task, work, rule, grid, _CURVATURE_FLOOR * (1.0 - grid * _MARGIN))
        fewest = most
        if grid:
            fewest = _count_modes(task, work, rule, grid, _CURVATURE_FLOOR * (1.0 + _MARGIN))
        error = max(most - task.lower[rule], task.lower[rule] - fewest)
        return task.rule_weight[rule] * error * error * task.breach
    squares = 0.0
    count = 0
    worst = 0.0
    for point in range(task.first[grid, rule], task.stop[grid, rule]):
        excess = _excess(task, work, rule, grid, point)
        if excess > 0.0:
            squares += excess * excess
            count += 1
            worst = max(worst, excess)
    breach = task.breach if worst > task.tolerance[rule] else 0.0
    return task.rule_weight[rule] * squares / max(count, 1) + breach


@kernel
def _probe_band(task: Task, work: Work, rule: int, grid: int, scale: float) -> None:
    """Probe the worst point of each stretch that is out of limits."""
    peak = 0
    worst = 0.0
    stop = task.stop[grid, rule]
    for point in range(task.first[grid, rule], stop + 1):
        excess = _excess(task, work, rule, grid, point) if point < stop else 0.0
        if excess > worst:
            peak = point
            worst = excess
        elif excess == 0.0 and worst > 0.0:
            x = task.grid[grid, peak]
            lower = task.lower[rule]
            upper = task.upper[rule]
            if task.tolerance[rule] == math.inf:
                weight = math.sqrt(task.rule_weight[rule])
                if weight * worst > 0.01 * scale:
                    add_probe(task, work, rule, x, lower, upper, weight)
            elif worst > task.tolerance[rule]:
                inset = _OVERSHOOT * worst
                weight = _PRESSURE * scale / worst
                add_probe(task, work, rule, x, lower + inset, upper - inset, weight)
            worst = 0.0


@kernel
def _probe_modes(task: Task, work: Work, rule: int, grid: int, scale: float) -> bool:
    """Ask for the slightest surplus bends to be straightened. False if modes are missing."""
    curvature = work.curve[2]
    peak = work.run_peak
    mass = work.run_mass
    runs = 0
    for point in range(task.first[grid, rule], task.stop[grid, rule]):
        size = abs(curvature[point])
        if size <= _CURVATURE_FLOOR * (1.0 - _MARGIN):
            continue
        if not runs or (curvature[point] > 0.0) != (curvature[peak[runs - 1]] > 0.0):
            peak[runs] = point
            mass[runs] = 0.0
            runs += 1
        mass[runs - 1] += size
        if size > abs(curvature[peak[runs - 1]]):
            peak[runs - 1] = point
    surplus = (runs - (runs > 0 and curvature[peak[0]] > 0.0)) // 2 - int(task.lower[rule])
    if not 0 < surplus <= _LARGEST_SURPLUS:
        return False
    first = int(curvature[peak[0]] > 0.0)
    stop = runs - (curvature[peak[runs - 1]] < 0.0)
    for _ in range(surplus):
        weakest = first
        for run in range(first, stop):
            if mass[run] < mass[weakest]:
                weakest = run
        bend = curvature[peak[weakest]]
        limit = -_OVERSHOOT * bend
        lower, upper = (-math.inf, limit) if bend > 0.0 else (limit, math.inf)
        x = task.grid[grid, peak[weakest]]
        add_probe(task, work, rule, x, lower, upper, _PRESSURE * scale / abs(bend))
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
def tighten(task: Task, work: Work, grid: int, scale: float) -> bool:
    """Make the optimiser feel what ``work.curve`` breaks. False if it cannot help.

    ``scale`` is the size of the data residuals, against which new probes are weighted.
    """
    probes = work.probes
    stiffened = False
    for rule in range(task.rules):
        if work.penalty[rule] == 0.0:
            continue
        if task.kind[rule] == MODES:
            wrong = penalty(task, work, rule, grid) > 0.0
            if wrong and not _probe_modes(task, work, rule, grid, scale):
                return False
        elif task.kind[rule] == TERM or task.lower[rule] != task.upper[rule]:
            _probe_band(task, work, rule, grid, scale)
        else:
            # A hard value or slope that is missed gets a heavier probe, and no heavier than needed:
            # stiff equations converge slowly.
            ratio = _excess(task, work, rule, grid, task.first[grid, rule]) / task.tolerance[rule]
            for probe in range(probes if ratio > 1.0 else 0):
                if work.probe_rule[probe] == rule:
                    growth = ratio if task.order[rule] else math.sqrt(ratio)
                    work.probe_weight[probe] *= min(4.0 * growth, _LARGEST_STIFFENING)
                    stiffened = True
    return stiffened or work.probes > probes
