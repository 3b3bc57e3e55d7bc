"""A tree's value, slope and curvature in one forward pass, eight points at a time."""

from pcsr._compiled.caching import kernel
from pcsr._compiled.elementary import cos, exp, log, sin
from pcsr._compiled.lanes import WIDTH, load, nan_if_overflowed, padded, store
from pcsr._compiled.native import call
from pcsr._compiled.trees import ADD, CONST, DIV, FURTHER_BINARY, MUL, SUB, VAR, Tree
from pcsr._search.builtin.layout import CHUNK, COS, EXP, LOG, SIN, TreeTask, TreeWork
from pcsr._types import Array

# Each frame of the stack holds a subtree's values, then its slopes, then its curvatures.
_SLOPE = CHUNK
_CURVATURE = 2 * CHUNK
_FRAME = 3 * CHUNK


@kernel
def jets(tree: Tree, x: Array, count: int, task: TreeTask, work: TreeWork, curve: Array) -> None:
    """Put the tree's value, slope and curvature at ``x[:count]`` in the three rows of ``curve``.

    ``x`` is the variable of ``work.sweep``, and the others are held on ``work.slice``. The rows and
    ``x`` must have room for whole lanes.
    """
    row_length = curve.shape[1]
    stack = work.stack
    for start in range(0, count, CHUNK):
        width = padded(min(CHUNK, count - start))
        top = -_FRAME
        i = 0
        while i < tree.size:
            op = tree.op[i]
            # A constant factor or addend needs no frame, and is taken with its operator.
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
                varies = op == VAR and int(number) == task.axis[work.sweep]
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
            elif op < FURTHER_BINARY:
                _called(work, task.operator_address[op], top, top, width)
            else:
                top -= _FRAME
                _called(work, task.operator_address[op], top, top + _FRAME, width)
            i += 1
        for lane in range(0, width, WIDTH):
            for order in range(3):
                store(curve, order * row_length + start + lane, load(stack, order * CHUNK + lane))


@kernel
def _combine(stack: Array, top: int, width: int, op: int) -> None:
    """Apply + * - or / to the frame at ``top`` and the next. Each d in a name is a derivative."""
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
            f = a / b + nan_if_overflowed(b)
            df = (da - f * db) / b
            ddf = (dda - 2.0 * df * db - f * ddb) / b
        store(stack, at, f)
        store(stack, at + _SLOPE, df)
        store(stack, at + _CURVATURE, ddf)


@kernel
def _chain(stack: Array, top: int, width: int, op: int) -> None:
    """Apply exp, sin, cos or log to the frame at ``top``, by the chain rule."""
    for at in range(top, top + width, WIDTH):
        u = load(stack, at)
        du = load(stack, at + _SLOPE)
        ddu = load(stack, at + _CURVATURE)
        if op == EXP:
            f = exp(u)
            df = f * du
            ddf = df * du + f * ddu
        elif op == SIN or op == COS:  # noqa: SIM109
            if op == SIN:
                f = sin(u)
                outer = cos(u)
            else:
                f = cos(u)
                outer = sin(u) * -1.0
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
def _called(work: TreeWork, address: int, a: int, b: int, width: int) -> None:
    """Apply the operator at this address to the frames at ``a`` and ``b``, by the chain rule."""
    stack = work.stack
    results = work.called
    call(address, width, stack, stack[a:], stack[b:], results)
    for i in range(width):
        da = stack[a + _SLOPE + i]
        db = stack[b + _SLOPE + i]
        by_a = results[width + i]
        by_b = results[2 * width + i]
        by_aa = results[3 * width + i]
        by_ab = results[4 * width + i]
        by_bb = results[5 * width + i]
        bend = (by_aa * da + 2.0 * by_ab * db) * da
        bend += by_bb * db * db + by_b * stack[b + _CURVATURE + i]
        stack[a + i] = results[i]
        stack[a + _SLOPE + i] = by_a * da + by_b * db
        stack[a + _CURVATURE + i] = by_a * stack[a + _CURVATURE + i] + bend
