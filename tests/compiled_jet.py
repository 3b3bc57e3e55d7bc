"""The tree engine's own evaluator, on one tree."""

import numpy as np
from numba import njit

from pcsr._compiled.lanes import WIDTH
from pcsr._search.builtin import derivatives, encoding
from pcsr._search.problem import Problem, Settings

_WORK = encoding.workspace()


@njit
def _jets(tree, x, count, task, work, curve):
    derivatives.jets(tree, x, count, task, work, curve)


def compiled_jet(tree, x):
    """Rows of value, slope and curvature."""
    points = np.pad(np.asarray(x, dtype=float), (0, -len(x) % WIDTH), mode="edge")
    curve = np.empty((3, len(points)))
    operators = ("+", *dict.fromkeys(node.op for node in tree.walk() if node.args))
    task = encoding.task_for(Problem(np.ones(1), np.ones(1)), Settings(operators))
    _jets(encoding.encode(tree, operators), points, len(x), task, _WORK, curve)
    return curve[:, : len(x)]
