"""The vectorised evaluator against a scalar loop that calls libm, and two threads against one."""

import math
from functools import partial
from statistics import median

import numpy as np
from numba import njit

from benchmarks.common import Record, problem, seconds, warm_up
from pcsr._algebra.expression import Node, parse
from pcsr._compiled.records import allocate
from pcsr._compiled.trees import ADD, CAPACITY, CONST, MUL, TREE, VAR, Tree, Trees
from pcsr._files import DATA
from pcsr._search import builtin
from pcsr._search.builtin import derivatives, encoding, layout
from pcsr._search.builtin.layout import COS, EXP, SIN, TreeTask
from pcsr._search.problem import GUARD_POINTS
from pcsr._search.variants import VARIANTS, settings_for
from pcsr._soil.datasets import NAMES
from pcsr._types import Array
from pcsr_lab.fit.result import load

REPEATS = 5


@njit(error_model="numpy")
def _scalar(tree: Tree, x: Array, count: int, task: TreeTask, stack: Array, curve: Array) -> None:
    """The same pass, a node at a time over all points, with the C library's functions."""
    top = -1
    for node in range(tree.size):
        op = tree.op[node]
        top += 1 if op <= VAR else -1 if op <= MUL else 0
        f = stack[top, 0]
        df = stack[top, 1]
        ddf = stack[top, 2]
        g = stack[top + 1, 0]
        dg = stack[top + 1, 1]
        ddg = stack[top + 1, 2]
        if op <= VAR:
            for i in range(count):
                f[i], df[i], ddf[i] = (
                    (tree.value[node], 0.0, 0.0) if op == CONST else (x[i], 1.0, 0.0)
                )
        elif op == ADD:
            for i in range(count):
                f[i] = f[i] + g[i]
                df[i] = df[i] + dg[i]
                ddf[i] = ddf[i] + ddg[i]
        elif op == MUL:
            for i in range(count):
                ddf[i] = ddf[i] * g[i] + 2 * df[i] * dg[i] + f[i] * ddg[i]
                f[i], df[i] = f[i] * g[i], df[i] * g[i] + f[i] * dg[i]
        else:
            for i in range(count):
                if op == EXP:
                    value = first = second = math.exp(f[i])
                elif op == SIN:
                    value = math.sin(f[i])
                    first = math.cos(f[i])
                    second = -value
                elif op == COS:
                    value = math.cos(f[i])
                    first = -math.sin(f[i])
                    second = -value
                else:
                    value = math.log(f[i])
                    first = 1 / f[i]
                    second = -first * first
                f[i], df[i], ddf[i] = value, first * df[i], second * df[i] ** 2 + first * ddf[i]
    for order in range(3):
        for i in range(count):
            curve[order, i] = stack[0, order, i]


@njit
def _repeat(
    evaluate: object, trees: Trees, x: Array, count: int, task: TreeTask, stack: Array, curve: Array
) -> None:
    for _ in range(20_000 // count):
        for tree in trees:
            evaluate(tree, x, count, task, stack, curve)


def _without_subtraction(node: Node) -> Node:
    """The tree with the engine's own operators: it writes ``a + -2*b`` as ``a - 2*b``."""
    args = tuple(map(_without_subtraction, node.args))
    if node.op != "-":
        return Node(node.op, args, node.value)
    first, *rest = args[1].constants
    return Node("+", (args[0], args[1].with_constants([-first, *rest])))


def _evaluation(count: int) -> Record:
    found = [
        _without_subtraction(parse(load(DATA / "results" / name / variant).expression))
        for name in NAMES
        for variant in VARIANTS[1:]
    ]
    trees = np.array([encoding.encode(tree) for tree in found], dtype=TREE)
    x = np.pad(np.linspace(0, 1, count), (0, layout.MAX_GRID - count), mode="edge")
    task = allocate(layout.TASK)
    work = encoding.workspace()
    stack = np.empty((CAPACITY, 3, count))
    curve = np.empty((3, layout.MAX_GRID))
    vector = partial(_repeat, derivatives.jets, trees, x, count, task, work, work["curve"])
    scalar = partial(_repeat, _scalar, trees, x, count, task, stack, curve)
    vector()
    scalar()
    np.testing.assert_allclose(work["curve"][:, :count], curve[:, :count], rtol=1e-6, atol=1e-6)
    pairs = [(seconds(scalar), seconds(vector)) for _ in range(4 * REPEATS)]
    return {"points": count, "trees": len(found), "speed_up": median(a / b for a, b in pairs)}


def _threads(name: str) -> float:
    task = problem(name, "certified")
    one, two = (
        seconds(partial(builtin.run, task, settings_for("certified", iterations=30, threads=count)))
        for count in (1, 2)
    )
    return one / two


def run() -> Record:
    """Each figure is the median of ratios of runs made one after the other."""
    warm_up()
    return {
        "evaluation": [_evaluation(count) for count in (100, GUARD_POINTS)],
        "two_threads": median(_threads(name) for name in NAMES),
    }
