"""A tree's value, slope and curvature in one forward pass, eight points at a time."""

from pcsr._compiled.native import call
from pcsr._search.builtin.elementary import cos, exp, log, sin
from pcsr._search.builtin.lanes import WIDTH, load, store
from pcsr._search.builtin.layout import (
    ADD,
    CHUNK,
    CONST,
    COS,
    DIV,
    EXP,
    LOG,
    MUL,
    PAIRED,
    SIN,
    SUB,
    VAR,
    Task,
    Tree,
    Work,
    kernel,
    padded,
)
from pcsr._types import Array

# Offsets in the stack.
_SLOPE = CHUNK
_CURVATURE = 2 * CHUNK
_FRAME = 3 * CHUNK


@kernel
def jets(tree: Tree, x: Array, count: int, task: Task, work: Work, curve: Array) -> None:
    """Fill the rows of ``curve`` on one slice. They and ``x`` must have room for whole lanes."""
    row = curve.shape[1]
    stack = work.stack
    for start in range(0, count, CHUNK):
        width = padded(min(CHUNK, count - start))
        top = -_FRAME
        i = 0
        while i < tree.size:
            op = tree.op[i]
            following = tree.op[i + 1] if i + 1 < tree.size else CONST
            if op == CONST and following == MUL:
                factor = tree.value[i]
                for at in range(top, top + width, WIDTH):
                    for part in range(0, _FRAME, CHUNK):
                        store(stack, at + part, load(stack, at + part) * factor)
                i += 1
            elif op == CONST and following == ADD:
                for at in range(top, top + width, WIDTH):
                    store(stack, at, load(stack, at) + tree.value[i])
                i += 1
            elif op <= VAR:
                top += _FRAME
                number = tree.value[i]
                varies = op == VAR and number == 0.0
                if op == VAR:
                    number = task.held[work.slice, int(number)]
                for lane in range(0, width, WIDTH):
                    if varies:
                        store(stack, top + lane, load(x, start + lane))
                    else:
                        store(stack, top + lane, number)
                    store(stack, top + lane + _SLOPE, 1.0 if varies else 0.0)
                    store(stack, top + lane + _CURVATURE, 0.0)
            elif op <= DIV:
                top -= _FRAME
                _combine(stack, top, width, op)
            elif op <= LOG:
                _chain(stack, top, width, op)
            elif op < PAIRED:
                _called(work, task.operator[op], top, top, width)
            else:
                top -= _FRAME
                _called(work, task.operator[op], top, top + _FRAME, width)
            i += 1
        for lane in range(0, width, WIDTH):
            for order in range(3):
                store(curve, order * row + start + lane, load(stack, order * CHUNK + lane))


@kernel
def _combine(stack: Array, top: int, width: int, op: int) -> None:
    for at in range(top, top + width, WIDTH):
        a = load(stack, at)
        da = load(stack, at + _SLOPE)
        dda = load(stack, at + _CURVATURE)
        other = at + _FRAME
        b = load(stack, other)
        db = load(stack, other + _SLOPE)
        ddb = load(stack, other + _CURVATURE)
        if op == ADD:
            f = a + b
            df = da + db
            ddf = dda + ddb
        elif op == MUL:
            f = a * b
            df = da * b + a * db
            ddf = dda * b + 2.0 * da * db + a * ddb
        elif op == SUB:
            f = a - b
            df = da - db
            ddf = dda - ddb
        else:
            f = a / b + (b - b)  # b - b is NaN if b has overflowed
            df = (da - f * db) / b
            ddf = (dda - 2.0 * df * db - f * ddb) / b
        store(stack, at, f)
        store(stack, at + _SLOPE, df)
        store(stack, at + _CURVATURE, ddf)


@kernel
def _chain(stack: Array, top: int, width: int, op: int) -> None:
    for at in range(top, top + width, WIDTH):
        u = load(stack, at)
        du = load(stack, at + _SLOPE)
        ddu = load(stack, at + _CURVATURE)
        if op == EXP:
            f = exp(u)
            df = f * du
            ddf = df * du + f * ddu
        elif op == SIN or op == COS:  # noqa: SIM109
            f, outer = (sin(u), cos(u)) if op == SIN else (cos(u), sin(u) * -1.0)
            df = outer * du
            ddf = outer * ddu - f * du * du
        else:
            f = log(u)
            df = du / u
            ddf = ddu / u - df * df
        store(stack, at, f)
        store(stack, at + _SLOPE, df)
        store(stack, at + _CURVATURE, ddf)


@kernel
def _called(work: Work, address: int, a: int, b: int, width: int) -> None:
    """The chain rule, from a call's value, two first partial derivatives and three second ones."""
    stack = work.stack
    f = work.called
    call(address, width, stack, stack[a:], stack[b:], f)
    for i in range(width):
        da = stack[a + _SLOPE + i]
        db = stack[b + _SLOPE + i]
        by_a = f[width + i]
        by_b = f[2 * width + i]
        bend = (f[3 * width + i] * da + 2.0 * f[4 * width + i] * db) * da
        bend += f[5 * width + i] * db * db + by_b * stack[b + _CURVATURE + i]
        stack[a + i] = f[i]
        stack[a + _SLOPE + i] = by_a * da + by_b * db
        stack[a + _CURVATURE + i] = by_a * stack[a + _CURVATURE + i] + bend
