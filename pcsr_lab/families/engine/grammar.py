"""The operators of a form, the records that its kernels work on, and which forms are allowed."""

from typing import Annotated, NamedTuple, Protocol

import numpy as np

from pcsr._compiled.caching import kernel
from pcsr._compiled.records import Bytes, Integers, Structured, codes, dtype_of
from pcsr._compiled.trees import ADD, CONST, DIV, MUL, VAR, Tree
from pcsr._types import Array
from pcsr_lab.families import monotone

# Places in a view's row: the logarithms of its top, scale and shape parameters, and its log loss.
TOP = 0
SCALE = 1
FIRST_SHAPE = 2
LOSS = 7
HIGHEST_TOP = 2
"""In a view's guesses, this follows ``TOP`` and ``SCALE``."""

WORDS = ("const", "u", *monotone.BINARY, *monotone.UNARY, monotone.TO_ZERO)
"""A form's words in the order of their codes. A parameter's code is minus its place in a row."""
POW, LOG1P, DECAY, SUCCESSOR, INVERSE, SHARE, TO_ZERO = codes(
    WORDS.index(word)
    for word in ("^", "log(1+x)", "exp(-x)", "1+x", "1/(1+x)", "x/(1+x)", monotone.TO_ZERO)
)

MOST_NODES = 40
_MOST_CONSTANTS = 6
_COLUMNS = LOSS + _MOST_CONSTANTS + 1  # one for each parameter and constant, and the residuals
LANES = 32  # A view's points, and the two ends of the domain.
SCALE_UNIT = 100.0  # As a number in the form, the scale is divided by this.
SEEN_SLOTS = 2**16
HIGHEST_POWER = 4.0
"""A larger shared exponent would be a cliff, for the fit to hide between two points."""
_TOO_HIGH_A_POWER = 1.000001 * HIGHEST_POWER  # Tuning may round to just above the limit.
SHORT_OF_ZERO = 0.02
"""Added to the log loss of a form that does not end at zero."""


class FormWork(Structured, Protocol):
    """One island's scratch memory, random stream and limits."""

    tape: Annotated[Array, MOST_NODES * LANES]  # each node's values
    logarithm: Annotated[Array, MOST_NODES * LANES]  # of a power's base
    adjoint: Annotated[Array, MOST_NODES * LANES]  # the form's derivative by each node's value
    columns: Annotated[Array, _COLUMNS * LANES]  # the Jacobian, and then the residuals
    normal: Annotated[Array, (3, _COLUMNS, _COLUMNS)]  # at this point, at a trial, and eliminated
    shared: Annotated[Array, (3, _COLUMNS, _COLUMNS)]  # the same for the constants, over all views
    step: Annotated[Array, _COLUMNS]
    trial: Annotated[Array, _COLUMNS]  # a view's row after that step
    saved: Annotated[Array, _MOST_CONSTANTS]  # the constants before it
    left: Annotated[Integers, MOST_NODES]  # the place of each binary operator's left child
    free: Annotated[Integers, _MOST_CONSTANTS]  # the place of each constant
    free_count: int

    # What ``admissible`` knows of each subtree on its stack.
    direction: Annotated[Integers, MOST_NODES]  # 1 if it rises with u, -1 if it falls, or 0
    from_zero: Annotated[Bytes, MOST_NODES]  # whether it is zero at u = 0
    rounded: Annotated[Bytes, MOST_NODES]  # whether it has a power or a logarithm
    logged: Annotated[Bytes, MOST_NODES]  # whether it has a logarithm
    used: Annotated[Bytes, LOSS]  # whether the form has each parameter

    seen: Annotated[Bytes, SEEN_SLOTS]  # a hash table of the forms that were tried lately
    random: np.uint64
    max_nodes: int
    node_charge: float  # in log loss
    offspring: int  # in each round


WORK = dtype_of(FormWork)


class Views(NamedTuple):
    """The points of all the soils, end to end, and what is asked of a form."""

    x: Array
    """The heads. Each view starts with the two ends of its domain, which have no weight."""
    y: Array
    weight: Array
    """The square root of each point's share of its view's mean."""
    lanes: Integers
    """View i has the points from ``lanes[i, 0]`` up to ``lanes[i, 1]``."""
    guesses: Array
    """For each view, the logarithms of a first top, a first scale and the highest top allowed."""
    parameters: int
    """How many each view has, with its top and its scale."""
    floor: float
    """The loss is the geometric mean of each view's RMSE plus this."""
    physical: bool
    """Whether forms must be ``monotone.physical``, with each parameter once and no log in a log."""
    turns: Integers
    """The views in an order of which any stretch is a fair sample."""


@kernel
def _admits_operator(tree: Tree, node: int, work: FormWork, left: int) -> bool:
    """Whether the binary operator at ``node`` may join the subtrees at ``left`` and just above it.

    If so, the stack then describes the result at ``left``.
    """
    op = tree.op[node]
    right = left + 1
    direction = work.direction
    from_zero = work.from_zero
    right_direction = -direction[right] if op == DIV else direction[right]
    if direction[left] * right_direction < 0:
        return False
    if op == DIV and from_zero[right]:
        return False
    right_is_constant = tree.op[node - 1] == CONST
    if right_is_constant and tree.op[node - 2] == CONST:
        return False
    if op == POW:
        if right_direction != 0 or direction[left] < 0:
            return False
        if from_zero[left] and work.rounded[left]:  # A root would magnify the rounding near zero.
            return False
        too_high = tree.value[node - 1] > _TOO_HIGH_A_POWER
        if right_is_constant and (too_high or tree.op[node - 2] == POW):
            return False
        work.rounded[left] = True
    elif op == ADD:
        from_zero[left] &= from_zero[right]
    elif op == MUL:
        from_zero[left] |= from_zero[right]
    if direction[left] == 0:
        direction[left] = right_direction
    work.rounded[left] |= work.rounded[right]
    work.logged[left] |= work.logged[right]
    return True


@kernel
def _admits_function(tree: Tree, node: int, work: FormWork, last: int, physical: bool) -> bool:
    """Whether the function at ``node`` may take the subtree at ``last`` on the stack.

    If so, the stack then describes the result there.
    """
    op = tree.op[node]
    if tree.op[node - 1] == CONST:
        return False
    if op == LOG1P:
        if physical and work.logged[last]:
            return False
        work.rounded[last] = True
        work.logged[last] = True
    elif op != SHARE:  # The other three are 1 at zero, and two of them fall.
        work.from_zero[last] = False
        if op != SUCCESSOR:
            work.direction[last] = -work.direction[last]
    return True


@kernel
def admissible(tree: Tree, work: FormWork, views: Views) -> bool:
    """Whether the form falls, uses every parameter, and can be evaluated accurately near zero.

    This is the search's quick filter. ``monotone.falls`` is the proof.
    """
    if not 0 < tree.size <= work.max_nodes:
        return False
    if views.physical and tree.op[tree.size - 1] != TO_ZERO:
        return False
    for place in range(LOSS):
        work.used[place] = False
    depth = 0
    shapes = 0
    constants = 0
    for node in range(tree.size):
        op = tree.op[node]
        if op <= VAR:
            if op == CONST:
                constants += 1
            elif -op >= FIRST_SHAPE and not work.used[-op]:
                work.used[-op] = True
                shapes += 1
            elif op != VAR and views.physical:  # the scale, or a shape parameter once more
                return False
            work.direction[depth] = 1 if op == VAR else 0
            work.from_zero[depth] = op == VAR and not views.physical
            work.rounded[depth] = False
            work.logged[depth] = False
            depth += 1
        elif op <= DIV:
            depth -= 1
            if not _admits_operator(tree, node, work, depth - 1):
                return False
        elif op == TO_ZERO:
            if node < tree.size - 1:
                return False
            work.direction[0] = -abs(work.direction[0])
        elif not _admits_function(tree, node, work, depth - 1, views.physical):
            return False
    falls = work.direction[0] < 0
    return falls and constants <= _MOST_CONSTANTS and shapes == views.parameters - FIRST_SHAPE
