"""The operators of a form, and the records that its kernels work on."""

from typing import Any, NamedTuple

import numpy as np

from pcsr._search.builtin.layout import ADD, CONST, DIV, MUL, VAR, Tree, Work, kernel, record_of
from pcsr_lab.families import monotone

# Codes keep the engine's order of leaves, binary operators and functions. Parameter k is -k.
WORDS = ("const", "u", *monotone.BINARY, *monotone.UNARY, monotone.TO_ZERO)
POW, LOG1P, DECAY, SUCCESSOR, INVERSE, SHARE, TO_ZERO = np.array([4, *range(6, 12)])
SCALE = -1

MOST_NODES = 40
CONSTANTS = 6
LOSS = 7
"""A view's row holds the logarithms of its top, scale and other parameters; then its loss."""
COLUMNS = LOSS + CONSTANTS + 1
LANES = 32  # A view's points, and the two ends of the domain.
SCALE_UNIT = 100.0  # As a number in the form, the scale is divided by this.
SEEN = 2**16
HIGHEST_POWER = 4.0
"""A larger shared exponent would be a cliff, for the fit to hide between two points."""
SHORT_OF_ZERO = 0.02
"""Added to the log loss of a form that does not end at zero."""

WORK = record_of(
    tape=("f8", MOST_NODES * LANES),
    logarithm=("f8", MOST_NODES * LANES),  # of a power's base
    adjoint=("f8", MOST_NODES * LANES),
    columns=("f8", COLUMNS * LANES),  # the Jacobian, and then the residuals
    normal=("f8", (3, COLUMNS, COLUMNS)),  # at the current point, at a trial, and factorised
    shared=("f8", (3, COLUMNS, COLUMNS)),  # the same for the constants, over all views
    step=("f8", COLUMNS),
    trial=("f8", COLUMNS),
    saved=("f8", CONSTANTS),
    left=("i8", MOST_NODES),
    free=("i8", CONSTANTS),
    frees="i8",
    direction=("i8", MOST_NODES),
    from_zero=("u1", MOST_NODES),
    rounded=("u1", MOST_NODES),
    logged=("u1", MOST_NODES),
    seen=("u1", SEEN),
    random="u8",
    max_nodes="i8",
    charge="f8",
    offspring="i8",
)


class Views(NamedTuple):
    """View i has the lanes from ``lanes[i, 0]`` to ``lanes[i, 1]``.

    Its first two x are the ends of the domain.
    """

    x: Any
    y: Any
    weight: Any
    lanes: Any
    guesses: Any
    """For each, the logarithms of a first top, a first scale and the highest top allowed."""
    parameters: int
    floor: float
    """The loss is the geometric mean of each view's RMSE plus this."""
    physical: bool
    """Whether forms must be ``monotone.physical``, with each parameter once and no log in a log."""
    turns: Any
    """The views in an order of which any stretch is a fair sample."""


@kernel
def admissible(tree: Tree, work: Work, views: Views) -> bool:
    """Whether the form falls, uses every parameter, and can be evaluated accurately near zero.

    This is the search's quick filter. ``monotone.falls`` is the proof.
    """
    if not 0 < tree.size <= work.max_nodes:
        return False
    if views.physical and tree.op[tree.size - 1] != TO_ZERO:
        return False
    way = work.direction
    zero = work.from_zero
    rounded = work.rounded
    logged = work.logged
    depth = 0
    used = 0
    constants = 0
    for i in range(tree.size):
        op = tree.op[i]
        if op <= VAR:
            repeated = op < SCALE and used & (1 << -op) != 0
            if views.physical and (op == SCALE or repeated):
                return False
            way[depth] = op == VAR
            zero[depth] = op == VAR and not views.physical
            rounded[depth] = logged[depth] = False
            used |= (op < SCALE) << abs(op)
            constants += op == CONST
            depth += 1
        elif op <= DIV:
            depth -= 1
            a = depth - 1
            b = depth
            other = -way[b] if op == DIV else way[b]
            if way[a] * other < 0 or (op == DIV and zero[b]):
                return False
            if op == POW and (other or way[a] < 0 or (zero[a] and rounded[a])):
                return False
            if tree.op[i - 1] == CONST and tree.op[i - 2] == CONST:
                return False
            steep = tree.value[i - 1] > 1.000001 * HIGHEST_POWER or tree.op[i - 2] == POW
            if op == POW and tree.op[i - 1] == CONST and steep:
                return False
            way[a] = way[a] if way[a] else other
            zero[a] = (zero[a] & zero[b]) if op == ADD else (zero[a] | (zero[b] & (op == MUL)))
            rounded[a] |= rounded[b] | (op == POW)
            logged[a] |= logged[b]
        elif op == TO_ZERO:
            if i < tree.size - 1:
                return False
            way[0] = -abs(way[0])
        else:
            if tree.op[i - 1] == CONST or (views.physical and op == LOG1P and logged[depth - 1]):
                return False
            way[depth - 1] *= -1 if op in (DECAY, INVERSE) else 1
            zero[depth - 1] &= op in (LOG1P, SHARE)
            rounded[depth - 1] |= op == LOG1P
            logged[depth - 1] |= op == LOG1P
    return way[0] < 0 and constants <= CONSTANTS and used == (1 << views.parameters) - 4
