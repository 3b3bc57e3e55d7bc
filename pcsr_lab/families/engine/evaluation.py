"""A form on one view: its residuals, their derivatives and the normal equations."""

import math

from pcsr._search.builtin.elementary import exp, log
from pcsr._search.builtin.lanes import WIDTH, Code, lanewise, load, store
from pcsr._search.builtin.layout import ADD, CONST, DIV, MUL, VAR, Tree, Work, kernel
from pcsr._search.builtin.residuals import dot
from pcsr._search.builtin.trees import link
from pcsr._types import Array
from pcsr_lab.families.engine.grammar import (
    DECAY,
    INVERSE,
    LANES,
    LOG1P,
    POW,
    SCALE_UNIT,
    SUCCESSOR,
    TO_ZERO,
    Views,
)
from pcsr_lab.families.monotone import OFFSET

_TINY = 1e-300


@lanewise
def _unless_zero(x: Code) -> Code:
    """Added to the logarithm of a base, it makes any power of zero vanish."""
    return x.choose("==", 0.0, x.like(-1e100), 0.0)


@kernel
def prepare(tree: Tree, work: Work) -> None:
    """Find each operator's left child, and list the constants."""
    link(tree, work.direction, work.left)
    work.frees = 0
    for i in range(tree.size):
        if tree.op[i] == CONST:
            work.free[work.frees] = i
            work.frees += 1


@kernel
def _forward(
    tree: Tree, size: int, views: Views, first: int, width: int, row: Array, work: Work
) -> None:
    tape = work.tape
    for i in range(size):
        op = tree.op[i]
        own = i * LANES
        right = (i - 1) * LANES
        left = work.left[i] * LANES
        if op == VAR:
            factor = exp(-row[1])
            offset = OFFSET * views.physical
            for lane in range(0, width, WIDTH):
                store(tape, own + lane, load(views.x, first + lane) * factor + offset)
        elif op < VAR:
            value = (
                tree.value[i] if op == CONST else exp(row[-op]) / (SCALE_UNIT if op == -1 else 1.0)
            )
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
                    f = load(tape, left + lane) / b + (b - b)  # NaN if b has overflowed
                elif op == POW:
                    a = load(tape, left + lane)
                    logarithm = log(a + _TINY) + _unless_zero(a)
                    store(work.logarithm, own + lane, logarithm)
                    f = exp(logarithm * b)
                    f = f + (f * f - f * f)  # Its derivatives need room below overflow too.
                elif op == LOG1P:  # Uncorrected, the search would fit noise with its rounding.
                    f = b + 1.0
                    f = log(f) + (b - (f - 1.0)) / f
                elif op == DECAY:
                    f = exp(b * -1.0) + (b - b)
                elif op == SUCCESSOR:
                    f = b + 1.0
                else:
                    f = (1.0 + (b - b) if op == INVERSE else b) / (b + 1.0)
                store(tape, own + lane, f)


@kernel
def _backward(tree: Tree, size: int, width: int, views: Views, work: Work) -> None:
    """Fill the columns with the form's derivative by the logarithm of each number."""
    tape = work.tape
    adjoint = work.adjoint
    constant = views.parameters + work.frees
    offset = OFFSET * views.physical
    for lane in range(0, width, WIDTH):
        store(adjoint, (size - 1) * LANES + lane, 1.0)
        for column in range(constant):
            store(work.columns, column * LANES + lane, 0.0)
    for i in range(size - 1, -1, -1):
        op = tree.op[i]
        own = i * LANES
        right = (i - 1) * LANES
        left = work.left[i] * LANES
        constant -= op == CONST
        for lane in range(0, width, WIDTH):
            f = load(tape, own + lane)
            pull = load(adjoint, own + lane)
            if op <= VAR:
                at = (constant if op == CONST else abs(op)) * LANES + lane
                change = pull * ((f - offset) * -1.0 if op == VAR else f)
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
def linearise(tree: Tree, views: Views, view: int, row: Array, work: Work, normal: Array) -> float:
    """The mean square error. ``normal`` gets J'J, bordered by J'r, in its upper triangle."""
    first = views.lanes[view, 0]
    shifted = tree.op[tree.size - 1] == TO_ZERO
    width = views.lanes[view, 1] - first
    size = tree.size - shifted
    count = views.parameters + work.frees
    columns = work.columns
    root = (size - 1) * LANES
    _forward(tree, size, views, first, width, row, work)
    start = work.tape[root]
    end = work.tape[root + 1] * shifted
    if not abs(start - end) > 1e-6 * (start + end):  # Rounding would be all that is left.
        return math.inf
    _backward(tree, size, width, views, work)
    top = exp(row[0])
    inverse = 1.0 / (start - end)
    for column in range(1, count):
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
        store(columns, lane, value)
        store(columns, count * LANES + lane, value - weight * load(views.y, first + lane))
    poison = 0.0
    for a in range(count + 1):
        for b in range(a, count + 1):
            normal[a, b] = dot(columns, a * LANES, columns, b * LANES, width)
        poison += normal[a, a]
    return normal[count, count] if poison < math.inf else math.inf
