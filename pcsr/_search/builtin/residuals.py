"""The residuals that the optimiser reduces, and their Jacobian by one reverse pass.

The first residuals are the data's. The rest are probes: single places where a value, slope or
curvature has to lie between two limits, or a user's term to be zero. A probe takes its derivatives
as central differences, so that one pass over values serves every residual. The loss itself uses
exact derivatives.
"""

import math

from pcsr._compiled.native import call
from pcsr._search.builtin import terms
from pcsr._search.builtin.elementary import cos, exp, log, sin
from pcsr._search.builtin.lanes import WIDTH, load, store, total
from pcsr._search.builtin.layout import (
    ADD,
    CONST,
    COS,
    DIV,
    EXP,
    LANES,
    LOG,
    MUL,
    PAIRED,
    POINTS,
    PROBES,
    SIN,
    SUB,
    TERM,
    VAR,
    Task,
    Tree,
    Work,
    kernel,
    padded,
)
from pcsr._types import Array

_SPACING = 5e-5  # of a central difference, as a share of the domain
_NUDGE = 1e-7  # of a term's arguments, for its derivatives
_ALMOST_ZERO = 1e-12


@kernel
def clear_probes(task: Task, work: Work) -> None:
    """Leave only the data."""
    work.probes = 0
    work.lanes = task.points
    for column in range(task.variables):
        for lane in range(0, task.points, WIDTH):
            store(work.tape, column * LANES + lane, load(task.x, column * POINTS + lane))


@kernel
def add_probe(
    task: Task, work: Work, rule: int, x: float, lower: float, upper: float, weight: float
) -> None:
    """Ask for the rule's derivative at ``x`` on this slice to lie in limits, if there is room."""
    probe = work.probes
    order = task.order[rule]
    if probe == PROBES:
        return
    work.probe_rule[probe] = rule
    work.probe_lane[probe] = work.lanes
    work.probe_lower[probe] = lower
    work.probe_upper[probe] = upper
    work.probe_weight[probe] = weight
    for i in range(order + 1):
        work.tape[work.lanes + i] = x + (i - 0.5 * order) * _SPACING * task.span
        for column in range(1, task.variables):
            work.tape[column * LANES + work.lanes + i] = task.held[work.slice, column]
    work.lanes += order + 1
    work.probes += 1


@kernel
def _difference(task: Task, order: int, values: Array, at: int) -> float:
    if order == 0:
        return values[at]
    scale = 1.0 / (_SPACING * task.span)
    rise = values[at + 1] - values[at]
    return rise * scale if order == 1 else (values[at + 2] - values[at + 1] - rise) * scale * scale


@kernel
def _jet(task: Task, values: Array, at: int) -> tuple[float, float, float]:
    """Value, slope and curvature from the three lanes of a probe."""
    slope = 0.5 * (values[at + 2] - values[at]) / (_SPACING * task.span)
    return values[at + 1], slope, _difference(task, 2, values, at)


@kernel
def _term(task: Task, work: Work, probe: int, root: int) -> float:
    """A user's term at a probe. Its derivatives go in ``probe_gain``."""
    address = task.address[work.probe_rule[probe]]
    lane = work.probe_lane[probe]
    s = work.tape[lane + 1]
    jet = _jet(task, work.tape, root + lane)
    found = terms.call(address, s, jet[0], jet[1], jet[2])
    for order in range(3 if found != 0.0 else 0):
        step = _NUDGE * (abs(jet[order]) + 1.0)
        value = jet[0] + step * (order == 0)
        slope = jet[1] + step * (order == 1)
        moved = terms.call(address, s, value, slope, jet[2] + step * (order == 2))
        work.probe_gain[probe, order] = (moved - found) / step
    return found


@kernel
def dot(a: Array, a_start: int, b: Array, b_start: int, count: int) -> float:
    """The dot product of two runs of whole lanes."""
    result = load(a, a_start) * load(b, b_start)
    for i in range(WIDTH, count, WIDTH):
        result = result + load(a, a_start + i) * load(b, b_start + i)
    return total(result)


@kernel
def forward(tree: Tree, task: Task, work: Work) -> None:
    """Record every node's values, and the derivatives of sines, cosines and called operators."""
    tape = work.tape
    width = padded(work.lanes)
    work.width = width
    nodes = task.variables * LANES
    for column in range(0, nodes, LANES):
        for lane in range(work.lanes, width):
            tape[column + lane] = tape[column]
    for i in range(tree.size):
        op = tree.op[i]
        out = nodes + i * width
        work.value_at[i] = int(tree.value[i]) * LANES if op == VAR else out
        if op == CONST:
            for lane in range(0, width, WIDTH):
                store(tape, out + lane, tree.value[i])
        if op <= VAR:
            continue
        right = work.value_at[i - 1]
        if op <= DIV:
            left = work.value_at[work.left[i]]
            for lane in range(0, width, WIDTH):
                a = load(tape, left + lane)
                b = load(tape, right + lane)
                if op == MUL:
                    store(tape, out + lane, a * b)
                elif op == ADD:
                    store(tape, out + lane, a + b)
                else:
                    store(tape, out + lane, a - b if op == SUB else a / b + (b - b))
        elif op == EXP:
            for lane in range(0, width, WIDTH):
                store(tape, out + lane, exp(load(tape, right + lane)))
        elif op <= COS:
            for lane in range(0, width, WIDTH):
                u = load(tape, right + lane)
                sine = sin(u)
                cosine = cos(u)
                store(tape, out + lane, sine if op == SIN else cosine)
                store(work.adjoint, (i - 1) * width + lane, cosine if op == SIN else sine * -1.0)
        elif op == LOG:
            for lane in range(0, width, WIDTH):
                store(tape, out + lane, log(load(tape, right + lane)))
        else:
            first = work.left[i] if op >= PAIRED else i - 1
            found = work.called
            call(task.operator[op], width, tape, tape[work.value_at[first] :], tape[right:], found)
            for lane in range(0, width, WIDTH):
                store(tape, out + lane, load(found, lane))
                store(work.adjoint, (i - 1) * width + lane, load(found, 2 * width + lane))
                store(work.adjoint, first * width + lane, load(found, width + lane))


@kernel
def _reweigh(task: Task, work: Work, root: int) -> float:
    """A user's data loss. Each residual is weighted so that its square has that loss's slope."""
    for i in range(task.points):
        error = work.tape[root + i] - task.y[i]
        work.residual[i] = error if error else _ALMOST_ZERO
    call(task.data_loss, task.points, work.residual, work.residual, work.residual, work.called)
    loss = 0.0
    for i in range(task.points):
        loss += task.weight[i] * task.weight[i] * work.called[i]
        work.gain[i] = task.weight[i] * work.called[task.points + i]
        work.residual[i] *= work.gain[i]
    return loss


@kernel
def cost(tree: Tree, task: Task, work: Work) -> float:
    """Evaluate the residuals, and return their sum of squares: infinite if any is invalid."""
    forward(tree, task, work)
    root = work.value_at[tree.size - 1]
    residual = work.residual
    for lane in range(0, task.points, WIDTH):
        error = load(work.tape, root + lane) - load(task.y, lane)
        store(residual, lane, error * load(task.weight, lane))
    result = work.data_loss = dot(residual, 0, residual, 0, task.points)
    if task.data_loss:
        result = work.data_loss = _reweigh(task, work, root)
    rows = task.points + work.probes
    for probe in range(work.probes):
        rule = work.probe_rule[probe]
        if task.kind[rule] == TERM:
            excess = _term(task, work, probe, root)
        else:
            found = _difference(task, task.order[rule], work.tape, root + work.probe_lane[probe])
            excess = found - min(max(found, work.probe_lower[probe]), work.probe_upper[probe])
        excess *= work.probe_weight[probe]
        residual[task.points + probe] = excess
        result += excess * excess
    for row in range(rows, padded(rows)):
        residual[row] = 0.0
    return result if result < math.inf else math.inf


@kernel
def _backward(tree: Tree, work: Work) -> None:
    tape = work.tape
    adjoint = work.adjoint
    width = work.width
    work.adjoint_at[tree.size - 1] = (tree.size - 1) * width
    for lane in range(0, width, WIDTH):
        store(adjoint, (tree.size - 1) * width + lane, 1.0)
    for i in range(tree.size - 1, 0, -1):
        op = tree.op[i]
        if op <= VAR:
            continue
        own = work.adjoint_at[i]
        to_right = (i - 1) * width
        right = work.value_at[i - 1]
        work.adjoint_at[i - 1] = own if op == ADD else to_right
        if op == ADD or op == SUB:  # noqa: SIM109
            work.adjoint_at[work.left[i]] = own
        if op == MUL or op == DIV:  # noqa: SIM109
            to_left = work.left[i] * width
            left = work.value_at[work.left[i]]
            work.adjoint_at[work.left[i]] = to_left
            for lane in range(0, width, WIDTH):
                g = load(adjoint, own + lane)
                a = load(tape, left + lane)
                b = load(tape, right + lane)
                store(adjoint, to_left + lane, g * b if op == MUL else g / b)
                store(adjoint, to_right + lane, g * a if op == MUL else g * a / (b * b) * -1.0)
        elif op != ADD:
            if op >= PAIRED:
                to_left = work.adjoint_at[work.left[i]] = work.left[i] * width
                for lane in range(0, width, WIDTH):
                    g = load(adjoint, own + lane) * load(adjoint, to_left + lane)
                    store(adjoint, to_left + lane, g)
            for lane in range(0, width, WIDTH):
                g = load(adjoint, own + lane)
                if op == EXP:
                    g = g * load(tape, work.value_at[i] + lane)
                elif op == SUB:
                    g = g * -1.0
                elif op == LOG:
                    g = g / load(tape, right + lane)
                else:
                    g = g * load(adjoint, to_right + lane)
                store(adjoint, to_right + lane, g)


@kernel
def differentiate(tree: Tree, task: Task, work: Work) -> None:
    """Fill the Jacobian at the constants that ``cost`` last saw."""
    _backward(tree, work)
    rows = padded(task.points + work.probes)
    weights = work.gain if task.data_loss else task.weight
    for j in range(work.frees):
        column = j * rows
        source = work.adjoint_at[work.free[j]]
        scale = work.scale[j] = tree.value[work.free[j]] if work.logarithmic[j] else 1.0
        work.source[j] = source
        for lane in range(padded(task.points), rows, WIDTH):
            store(work.jacobian, column + lane, 0.0)
        for lane in range(0, task.points, WIDTH):
            weighted = load(work.adjoint, source + lane) * load(weights, lane)
            store(work.jacobian, column + lane, weighted * scale)
    for row in range(task.points, padded(task.points)):
        for j in range(work.frees):
            work.jacobian[j * rows + row] = 0.0
    for probe in range(work.probes):
        _differentiate_probe(task, work, probe, rows)


@kernel
def _differentiate_probe(task: Task, work: Work, probe: int, rows: int) -> None:
    """Fill a probe's row, unless it is within its limits."""
    rule = work.probe_rule[probe]
    lane = work.probe_lane[probe]
    row = task.points + probe
    term = task.kind[rule] == TERM
    order = task.order[rule]
    weight = work.probe_weight[probe]
    pinned = work.probe_lower[probe] == work.probe_upper[probe] and not term
    if not pinned and work.residual[row] == 0.0:
        return
    for j in range(work.frees):
        if term:
            value, slope, curvature = _jet(task, work.adjoint, work.source[j] + lane)
            entry = work.probe_gain[probe, 0] * value + work.probe_gain[probe, 1] * slope
            entry += work.probe_gain[probe, 2] * curvature
        else:
            entry = _difference(task, order, work.adjoint, work.source[j] + lane)
        work.jacobian[j * rows + row] = entry * weight * work.scale[j]
