"""The check that a stored equation still has the loss that was stored with it."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from pcsr._algebra import Node, read
from pcsr._errors import InputError
from pcsr._search.problem import Problem
from pcsr.loss import Loss

_LAST_DIGITS = 1e-9
_NUDGES = 1 + 2.0**-52 * np.arange(-4, 5)  # factors that change only a number's last bits


def rescore(saved: Any, problem: Problem) -> None:
    """Raise ``InputError`` unless an equation or a record still has its saved size and loss."""
    tree = read(saved.expression, problem.variables)
    loss = problem.loss(tree)
    # An error is a difference of numbers as large as the points, so its last digits are absolute.
    slack = problem.cost(_LAST_DIGITS * np.abs(problem.y).max()) ** 0.5
    same_loss = _close(saved.loss, loss, slack)
    if not same_loss:
        same_loss = _close(saved.loss, loss, slack + 3 * _rounding_spread(tree, problem))
    # An operator of a user's own counts as one node, and is stored written out.
    same_size = tree.size == saved.complexity or bool(saved.short)
    if not (same_loss and same_size):
        raise InputError(
            f"a saved result is stale: an equation saved with loss {saved.loss.total:.8g} now has "
            f"loss {loss.total:.8g}; search again"
        )


def _rounding_spread(tree: Node, problem: Problem) -> float:
    """How far the RMSE moves with the last bits of the first variable.

    A search can end on the sine of a huge number, whose loss depends on a machine's rounding.
    """
    nudged = (replace(problem, x=problem.x * nudge) for nudge in _NUDGES)
    errors = [each.loss(tree).data ** 0.5 for each in nudged]
    return max(errors) - min(errors)


def _close(saved: Loss, now: Loss, slack: float) -> bool:
    """Whether the square root of each part of two losses is the same, to within rounding."""
    pairs = [(saved.data, now.data), (saved.physics, now.physics), (saved.mode, now.mode)]
    return all(math.isclose(a**0.5, b**0.5, rel_tol=1e-7, abs_tol=slack) for a, b in pairs)
