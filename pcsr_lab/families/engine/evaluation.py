"""A form on one view: its residuals, their derivatives and the normal equations."""

import math

from pcsr._compiled.caching import kernel
from pcsr._compiled.elementary import exp, log
from pcsr._compiled.lanes import WIDTH, Code, dot, lanewise, load, nan_if_overflowed, store
from pcsr._compiled.trees import ADD, CONST, DIV, MUL, VAR, Tree, link
from pcsr._types import Array
from pcsr_lab.families.engine.grammar import (
    DECAY,
    INVERSE,
    LANES,
    LOG1P,
    POW,
    SCALE,
    SCALE_UNIT,
    SUCCESSOR,
    TO_ZERO,
    TOP,
    FormWork,
    Views,
)
from pcsr_lab.families.monotone import OFFSET

_TINY = 1e-300  # keeps the base of a power above zero
_LEAST_FALL = 1e-6  # as a share of a form's size. In a smaller one, rounding is all that is left.


@lanewise
def _plunge_at_zero(x: Code) -> Code:
    """Minus a huge number at x = 0, and otherwise 0. Added to log x, it makes 0**b exactly 0."""
    return x.choose("==", 0.0, x.like(-1e100), 0.0)


@kernel
def prepare(tree: Tree, work: FormWork) -> None:
    """Find each operator's left child, and list the constants."""
    starts = work.direction  # free outside ``admissible``
    link(tree, starts, work.left)
    work.free_count = 0
    for i in range(tree.size):
        if tree.op[i] == CONST:
            work.free[work.free_count] = i
            work.free_count += 1


@kernel
def _forward(
    tree: Tree, size: int, views: Views, first: int, width: int, row: Array, work: FormWork
) -> None:
    """Put the first ``size`` nodes' values on the tape, at ``width`` points from ``first`` on."""
    tape = work.tape
    for i in range(size):
        op = tree.op[i]
        own = i * LANES
        right = (i - 1) * LANES
        left = work.left[i] * LANES
        if op == VAR:
            factor = exp(-row[SCALE])
            offset = OFFSET if views.physical else 0.0
            for lane in range(0, width, WIDTH):
                store(tape, own + lane, load(views.x, first + lane) * factor + offset)
        elif op < VAR:
            if op == CONST:
                value = tree.value[i]
            elif op == -SCALE:
                value = exp(row[SCALE]) / SCALE_UNIT
            else:
                value = exp(row[-op])
            for lane in range(0, width, WIDTH):
                store(tape, own + lane, value)
        else:
            for lane in range(0, width, WIDTH):
                b = load(tape, right + lane)
                if op == ADD:
                    f = load(tape, left + lane) + b
                elif op == MUL:
                    f = load(tape, left + lane) * b
                elif op == DIV:
                    f = load(tape, left + lane) / b + nan_if_overflowed(b)
                elif op == POW:
                    a = load(tape, left + lane)
                    logarithm = log(a + _TINY) + _plunge_at_zero(a)
                    store(work.logarithm, own + lane, logarithm)
                    f = exp(logarithm * b)
                    f = f + nan_if_overflowed(f * f)  # Its derivatives need room too.
                elif op == LOG1P:  # Uncorrected, the search would fit noise with its rounding.
                    f = b + 1.0
                    f = log(f) + (b - (f - 1.0)) / f
                elif op == DECAY:
                    f = exp(b * -1.0) + nan_if_overflowed(b)
                elif op == SUCCESSOR:
                    f = b + 1.0
                elif op == INVERSE:
                    f = (1.0 + nan_if_overflowed(b)) / (b + 1.0)
                else:
                    f = b / (b + 1.0)
                store(tape, own + lane, f)


@kernel
def _backward(tree: Tree, size: int, width: int, views: Views, work: FormWork) -> None:
    """Fill the columns with the form's derivative by the logarithm of each number.

    The parameters come first, in the order of a row, and then the constants.
    """
    tape = work.tape
    adjoint = work.adjoint
    count = views.parameters + work.free_count
    offset = OFFSET if views.physical else 0.0
    for lane in range(0, width, WIDTH):
        store(adjoint, (size - 1) * LANES + lane, 1.0)
        for column in range(count):
            store(work.columns, column * LANES + lane, 0.0)
    constant_column = count
    for i in range(size - 1, -1, -1):
        op = tree.op[i]
        own = i * LANES
        right = (i - 1) * LANES
        left = work.left[i] * LANES
        if op == CONST:
            constant_column -= 1
        for lane in range(0, width, WIDTH):
            f = load(tape, own + lane)
            pull = load(adjoint, own + lane)
            if op <= VAR:
                if op == VAR:  # u is the head over the scale, plus the offset.
                    at = SCALE * LANES + lane
                    change = pull * ((f - offset) * -1.0)
                else:
                    at = (constant_column if op == CONST else -op) * LANES + lane
                    change = pull * f
                store(work.columns, at, load(work.columns, at) + change)
                continue
            b = load(tape, right + lane)
            if op <= DIV:
                a = load(tape, left + lane)
                if op == ADD:
                    store(adjoint, left + lane, pull)
                elif op == MUL:
                    store(adjoint, left + lane, pull * b)
                    pull = pull * a
                elif op == DIV:
                    store(adjoint, left + lane, pull / b)
                    pull = pull * f / b * -1.0
                else:
                    store(adjoint, left + lane, pull * b * f / (a + _TINY))
                    pull = pull * f * load(work.logarithm, own + lane)
            elif op == LOG1P:
                pull = pull / (b + 1.0)
            elif op == DECAY:
                pull = pull * f * -1.0
            elif op != SUCCESSOR:
                inverse = 1.0 / (b + 1.0)
                pull = pull * inverse * inverse * (-1.0 if op == INVERSE else 1.0)
            store(adjoint, right + lane, pull)


@kernel
def linearise(
    tree: Tree, views: Views, view: int, row: Array, work: FormWork, normal: Array
) -> float:
    """The mean square error on one view, or infinity if the form is invalid there.

    The curve is top*(f - end)/(start - end), where the form f has the value ``start`` at
    saturation, and ``end`` is 0 unless it is shifted to zero. The upper triangle of ``normal`` gets
    J'J, with J'r as a last column, for the residuals r and their Jacobian J.
    """
    first = views.lanes[view, 0]
    shifted = tree.op[tree.size - 1] == TO_ZERO
    width = views.lanes[view, 1] - first
    size = tree.size - 1 if shifted else tree.size
    count = views.parameters + work.free_count
    columns = work.columns
    root = (size - 1) * LANES
    _forward(tree, size, views, first, width, row, work)
    start = work.tape[root]
    end = work.tape[root + 1] * shifted  # A product, so that an invalid dry end always counts.
    if not abs(start - end) > _LEAST_FALL * (start + end):
        return math.inf
    _backward(tree, size, width, views, work)
    top = exp(row[TOP])
    inverse = 1.0 / (start - end)
    for column in range(SCALE, count):
        at = column * LANES
        at_end = columns[at + 1] * shifted
        across = columns[at] - at_end
        for lane in range(0, width, WIDTH):
            share = (load(work.tape, root + lane) - end) * inverse
            change = load(columns, at + lane) - at_end - share * across
            store(columns, at + lane, change * load(views.weight, first + lane) * (top * inverse))
    for lane in range(0, width, WIDTH):
        weight = load(views.weight, first + lane)
        value = (load(work.tape, root + lane) - end) * weight * (top * inverse)
        store(columns, TOP * LANES + lane, value)
        store(columns, count * LANES + lane, value - weight * load(views.y, first + lane))
    trace = 0.0  # It is finite only if every column is.
    for a in range(count + 1):
        for b in range(a, count + 1):
            normal[a, b] = dot(columns, a * LANES, columns, b * LANES, width)
        trace += normal[a, a]
    return normal[count, count] if trace < math.inf else math.inf
