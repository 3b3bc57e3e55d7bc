"""The residuals that the optimiser reduces, and their Jacobian by one reverse pass.

The first residuals are the data's. The rest are probes: single places where a value, slope or
curvature has to lie between two limits, or a user's term to be zero. A probe takes its derivatives
as central differences, so that one pass over values serves every residual. The loss itself uses
exact derivatives.
"""

import math

from pcsr._compiled.caching import kernel
from pcsr._compiled.elementary import cos, exp, log, sin
from pcsr._compiled.lanes import WIDTH, dot, load, nan_if_overflowed, padded, store
from pcsr._compiled.native import call
from pcsr._compiled.trees import ADD, CONST, DIV, FURTHER_BINARY, MUL, SUB, VAR, Tree
from pcsr._search.builtin import terms
from pcsr._search.builtin.layout import (
    COS,
    CURVATURE,
    EXP,
    LOG,
    MAX_LANES,
    MAX_POINTS,
    MAX_PROBES,
    SIN,
    SLOPE,
    TERM,
    VALUE,
    TreeTask,
    TreeWork,
)
from pcsr._types import Array

_SPACING = 5e-5  # of a central difference, as a share of the task's span
_NUDGE = 1e-7  # of a term's arguments, for its derivatives
_ALMOST_ZERO = 1e-12  # stands for a residual of 0, whose weight under a user's loss would be 0/0


@kernel
def clear_probes(task: TreeTask, work: TreeWork) -> None:
    """Remove every probe, and put the data's points on the tape."""
    work.probes = 0
    work.lanes = task.points
    for column in range(task.variables):
        for lane in range(0, task.points, WIDTH):
            store(work.tape, column * MAX_LANES + lane, load(task.x, column * MAX_POINTS + lane))


@kernel
def add_probe(
    task: TreeTask,
    work: TreeWork,
    constraint: int,
    x: float,
    span: float,
    lower: float,
    upper: float,
    weight: float,
) -> None:
    """Add a probe at ``x`` on this slice, which keeps the constraint's derivative in these limits.

    Nothing is added if there is no room.
    """
    probe = work.probes
    order = task.order[constraint]
    if probe == MAX_PROBES:
        return
    work.probe_constraint[probe] = constraint
    work.probe_lane[probe] = work.lanes
    work.probe_lower[probe] = lower
    work.probe_upper[probe] = upper
    work.probe_weight[probe] = weight
    work.probe_spacing[probe] = _SPACING * span
    for i in range(order + 1):
        for column in range(task.variables):
            work.tape[column * MAX_LANES + work.lanes + i] = task.held[work.slice, column]
        place = x + (i - 0.5 * order) * _SPACING * span
        work.tape[task.axis[work.sweep] * MAX_LANES + work.lanes + i] = place
    work.lanes += order + 1
    work.probes += 1


@kernel
def _difference(spacing: float, order: int, values: Array, at: int) -> float:
    """The derivative of this order, from a probe's evenly spaced values that start ``at``."""
    if order == VALUE:
        return values[at]
    scale = 1.0 / spacing
    rise = values[at + 1] - values[at]
    if order == SLOPE:
        return rise * scale
    return (values[at + 2] - values[at + 1] - rise) * scale * scale


@kernel
def _jet(spacing: float, values: Array, at: int) -> tuple[float, float, float]:
    """Value, slope and curvature from the three lanes of a probe."""
    slope = 0.5 * (values[at + 2] - values[at]) / spacing
    return values[at + 1], slope, _difference(spacing, CURVATURE, values, at)


@kernel
def _term(task: TreeTask, work: TreeWork, probe: int, root: int) -> float:
    """A user's term at a probe. Its derivatives go in ``probe_gain``."""
    constraint = work.probe_constraint[probe]
    address = task.term_address[constraint]
    lane = work.probe_lane[probe]
    s = work.tape[task.axis[task.sweep[constraint]] * MAX_LANES + lane + 1]
    jet = _jet(work.probe_spacing[probe], work.tape, root + lane)
    excess = terms.call(address, s, jet[VALUE], jet[SLOPE], jet[CURVATURE])
    if excess == 0.0:
        return excess
    for order in range(3):  # Each turn nudges only the argument of that order.
        step = _NUDGE * (abs(jet[order]) + 1.0)
        value = jet[VALUE] + step * (order == VALUE)
        slope = jet[SLOPE] + step * (order == SLOPE)
        curvature = jet[CURVATURE] + step * (order == CURVATURE)
        nudged = terms.call(address, s, value, slope, curvature)
        work.probe_gain[probe, order] = (nudged - excess) / step
    return excess


@kernel
def forward(tree: Tree, task: TreeTask, work: TreeWork) -> None:
    """Put every node's values at the points and the probes on the tape.

    Sines, cosines and called operators also leave their derivatives in their operands' adjoints.
    """
    tape = work.tape
    width = padded(work.lanes)
    work.width = width
    first_node = task.variables * MAX_LANES
    for column in range(0, first_node, MAX_LANES):  # Spare lanes repeat the first point.
        for lane in range(work.lanes, width):
            tape[column + lane] = tape[column]
    for i in range(tree.size):
        op = tree.op[i]
        out = first_node + i * width
        work.value_at[i] = int(tree.value[i]) * MAX_LANES if op == VAR else out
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
                elif op == SUB:
                    store(tape, out + lane, a - b)
                else:
                    store(tape, out + lane, a / b + nan_if_overflowed(b))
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
            first = work.left[i] if op >= FURTHER_BINARY else i - 1
            left = work.value_at[first]
            results = work.called  # the values, and then the derivatives by each operand
            call(task.operator_address[op], width, tape, tape[left:], tape[right:], results)
            for lane in range(0, width, WIDTH):
                store(tape, out + lane, load(results, lane))
                store(work.adjoint, (i - 1) * width + lane, load(results, 2 * width + lane))
                store(work.adjoint, first * width + lane, load(results, width + lane))


@kernel
def _reweigh(task: TreeTask, work: TreeWork, root: int) -> float:
    """Return a user's data loss, and weight each residual so that its square has that slope."""
    for i in range(task.points):
        error = work.tape[root + i] - task.y[i]
        work.residual[i] = error if error else _ALMOST_ZERO
    call(
        task.data_loss_address,
        task.points,
        work.residual,
        work.residual,
        work.residual,
        work.called,
    )
    loss = 0.0
    for i in range(task.points):
        loss += task.weight[i] * task.weight[i] * work.called[i]
        work.loss_weight[i] = task.weight[i] * work.called[task.points + i]
        work.residual[i] *= work.loss_weight[i]
    return loss


@kernel
def cost(tree: Tree, task: TreeTask, work: TreeWork) -> float:
    """Evaluate the residuals, and return their sum of squares: infinite if any is invalid."""
    forward(tree, task, work)
    root = work.value_at[tree.size - 1]
    residual = work.residual
    for lane in range(0, task.points, WIDTH):
        error = load(work.tape, root + lane) - load(task.y, lane)
        store(residual, lane, error * load(task.weight, lane))
    squares = dot(residual, 0, residual, 0, task.points)
    if task.data_loss_address:
        squares = _reweigh(task, work, root)
    work.data_loss = squares
    rows = task.points + work.probes
    for probe in range(work.probes):
        constraint = work.probe_constraint[probe]
        if task.kind[constraint] == TERM:
            excess = _term(task, work, probe, root)
        else:
            at = root + work.probe_lane[probe]
            probed = _difference(work.probe_spacing[probe], task.order[constraint], work.tape, at)
            excess = probed - min(max(probed, work.probe_lower[probe]), work.probe_upper[probe])
        excess *= work.probe_weight[probe]
        residual[task.points + probe] = excess
        squares += excess * excess
    for row in range(rows, padded(rows)):
        residual[row] = 0.0
    return squares if squares < math.inf else math.inf


@kernel
def _backward(tree: Tree, work: TreeWork) -> None:
    """Find each node's adjoint, from the root down. An addend shares that of its sum."""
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
                pull = load(adjoint, own + lane)
                a = load(tape, left + lane)
                b = load(tape, right + lane)
                if op == MUL:
                    store(adjoint, to_left + lane, pull * b)
                    store(adjoint, to_right + lane, pull * a)
                else:
                    store(adjoint, to_left + lane, pull / b)
                    store(adjoint, to_right + lane, pull * a / (b * b) * -1.0)
        elif op != ADD:
            if op >= FURTHER_BINARY:
                to_left = work.left[i] * width
                work.adjoint_at[work.left[i]] = to_left
                for lane in range(0, width, WIDTH):
                    pull = load(adjoint, own + lane) * load(adjoint, to_left + lane)
                    store(adjoint, to_left + lane, pull)
            for lane in range(0, width, WIDTH):
                pull = load(adjoint, own + lane)
                if op == EXP:
                    pull = pull * load(tape, work.value_at[i] + lane)
                elif op == SUB:
                    pull = pull * -1.0
                elif op == LOG:
                    pull = pull / load(tape, right + lane)
                else:
                    pull = pull * load(adjoint, to_right + lane)
                store(adjoint, to_right + lane, pull)


@kernel
def differentiate(tree: Tree, task: TreeTask, work: TreeWork) -> None:
    """Fill the Jacobian at the constants that ``cost`` last saw."""
    _backward(tree, work)
    rows = padded(task.points + work.probes)
    weights = work.loss_weight if task.data_loss_address else task.weight
    for j in range(work.free_count):
        column = j * rows
        source = work.adjoint_at[work.free[j]]
        scale = tree.value[work.free[j]] if work.logarithmic[j] else 1.0
        work.scale[j] = scale
        work.source[j] = source
        for lane in range(padded(task.points), rows, WIDTH):
            store(work.jacobian, column + lane, 0.0)
        for lane in range(0, task.points, WIDTH):
            weighted = load(work.adjoint, source + lane) * load(weights, lane)
            store(work.jacobian, column + lane, weighted * scale)
    for row in range(task.points, padded(task.points)):
        for j in range(work.free_count):
            work.jacobian[j * rows + row] = 0.0
    for probe in range(work.probes):
        _differentiate_probe(task, work, probe, rows)


@kernel
def _differentiate_probe(task: TreeTask, work: TreeWork, probe: int, rows: int) -> None:
    """Fill a probe's row, unless it is within its limits."""
    constraint = work.probe_constraint[probe]
    lane = work.probe_lane[probe]
    row = task.points + probe
    is_term = task.kind[constraint] == TERM
    order = task.order[constraint]
    weight = work.probe_weight[probe]
    spacing = work.probe_spacing[probe]
    pinned = work.probe_lower[probe] == work.probe_upper[probe] and not is_term
    if not pinned and work.residual[row] == 0.0:
        return
    for j in range(work.free_count):
        if is_term:
            value, slope, curvature = _jet(spacing, work.adjoint, work.source[j] + lane)
            entry = work.probe_gain[probe, VALUE] * value + work.probe_gain[probe, SLOPE] * slope
            entry += work.probe_gain[probe, CURVATURE] * curvature
        else:
            entry = _difference(spacing, order, work.adjoint, work.source[j] + lane)
        work.jacobian[j * rows + row] = entry * weight * work.scale[j]
