"""The records that compiled code works on, and the decorator that compiles it.

Everything has a fixed size and is allocated before the search, so kernels never allocate, count
references or need the interpreter lock.
"""

from functools import partial
from typing import Any, TypeAlias

import numpy as np

from pcsr._algebra import MAX_VARIABLES as VARIABLES
from pcsr._compiled.caching import inner
from pcsr._search.builtin.lanes import WIDTH

kernel: Any = partial(inner, _nrt=False)

# Operator codes: leaves, then binary operators, then functions.
NAMES = ("const", "var", "+", "*", "-", "/", "sin", "cos", "exp", "log")
CONST, VAR, ADD, MUL, SUB, DIV, SIN, COS, EXP, LOG = np.arange(len(NAMES))
# Any other operator is called by its address. Those of one operand follow, and then those of two.
OTHERS = 12  # of each kind
PAIRED = len(NAMES) + OTHERS

BAND, TERM, MODES = np.arange(3)  # kinds of constraint

NODES = 256  # in one tree
CONSTANTS = NODES // 2
SLICES = 64  # places in the box of the other variables where the constraints are checked
POINTS = 512  # data points
RULES = 16  # constraints
PROBES = 96  # places where the optimiser feels a constraint
LANES = POINTS + 3 * PROBES  # a probe takes up to three evaluations
ROWS = POINTS + PROBES
GRID = 1600  # the guard's points, and the ends of the rules' intervals
CHUNK = 64  # points that share one pass over a tree's derivatives

# NumPy records of the types below.
Tree: TypeAlias = Any
Task: TypeAlias = Any
Work: TypeAlias = Any


def record_of(**fields: Any) -> np.dtype:
    """A record type with these fields, each a type or a pair of a type and a shape."""
    return np.dtype(list(fields.items()), align=True)


TREE = record_of(
    size="i8",
    loss="f8",
    score="f8",  # what selection compares: log loss plus a charge for each node
    op=("i1", NODES),  # postfix order
    value=("f8", NODES),  # a constant's value, or a variable's column
)

TASK = record_of(
    # The data. Weights are the square roots of each point's share of the mean.
    x=("f8", (VARIABLES, POINTS)),
    y=("f8", POINTS),
    weight=("f8", POINTS),
    points="i8",
    variables="i8",
    # The collocation grid (0) and the guard's (1).
    grid=("f8", (2, GRID)),
    grid_size=("i8", 2),
    span="f8",
    # The other variables' values on each slice. Every slice is checked on the collocation grid, and
    # then the first few, which are pinned too, on the guard's. One variable has one slice.
    held=("f8", (SLICES, VARIABLES)),
    slices="i8",
    pinned="i8",
    checks="i8",
    # The constraints. A band limits the derivative of its order, a term calls the function at its
    # address, and the third kind wants ``lower`` modes. One with a finite tolerance is hard.
    rules="i8",
    kind=("i8", RULES),
    address=("i8", RULES),
    order=("i8", RULES),
    lower=("f8", RULES),
    upper=("f8", RULES),
    rule_weight=("f8", RULES),
    tolerance=("f8", RULES),
    breach="f8",  # what it costs to break a hard one
    first=("i8", (2, RULES)),  # the part of each grid that a rule covers
    stop=("i8", (2, RULES)),
    # The settings.
    data_loss="i8",  # its address, unless it is the square
    operator=("i8", PAIRED + OTHERS),  # addresses, by code
    choices=("i8", (3, 4 + OTHERS)),  # the codes in use, by their number of operands
    choice_count=("i8", 3),
    allowed=("u1", len(NAMES)),
    tune="?",
    steps="?",
    modes="i8",
    offspring="i8",
    halt="?",
)

WORK = record_of(
    # Arrays that are read as lanes come first, to keep them on cache-line boundaries.
    tape=("f8", (VARIABLES + NODES) * LANES),  # each variable's values, then each node's
    adjoint=("f8", NODES * LANES),
    jacobian=("f8", CONSTANTS * ROWS),  # one column for each constant
    normal=("f8", CONSTANTS * CONSTANTS),
    factor=("f8", CONSTANTS * CONSTANTS),
    transposed=("f8", CONSTANTS * CONSTANTS),
    inverse_pivot=("f8", CONSTANTS),
    halfway=("f8", CONSTANTS),
    residual=("f8", ROWS),
    step=("f8", CONSTANTS),
    gradient=("f8", CONSTANTS),
    stack=("f8", (NODES // 2 + 1) * 3 * CHUNK),
    curve=("f8", (3, GRID)),  # value, slope and curvature on a grid
    called=("f8", 6 * LANES),  # what a call by address returns
    gain=("f8", POINTS),  # the weights, under a user's data loss
    # The tree being tuned.
    left=("i8", NODES),
    value_at=("i8", NODES),
    adjoint_at=("i8", NODES),
    frozen=("u1", NODES),
    scales_exp=("u1", NODES),
    free=("i8", CONSTANTS),
    logarithmic=("u1", CONSTANTS),
    saved=("f8", CONSTANTS),
    scale=("f8", CONSTANTS),  # of each column of the Jacobian
    source=("i8", CONSTANTS),  # where each constant's adjoint is
    frees="i8",
    width="i8",
    data_loss="f8",
    # The probes.
    slice="i8",  # the one that is being checked
    probes="i8",
    lanes="i8",
    probe_rule=("i8", PROBES),
    probe_lane=("i8", PROBES),
    probe_lower=("f8", PROBES),
    probe_upper=("f8", PROBES),
    probe_weight=("f8", PROBES),
    probe_gain=("f8", (PROBES, 3)),  # a term's derivatives by value, slope and curvature
    # Stretches of one curvature sign.
    run_peak=("i8", GRID),
    run_mass=("f8", GRID),
    penalty=("f8", RULES),
    # The island.
    random="u8",
    max_nodes="i8",
    charge="f8",  # for each node, in log loss
)


def allocate(kind: np.dtype) -> Any:
    """One zeroed record, starting on a cache line."""
    memory = np.zeros(kind.itemsize + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + kind.itemsize].view(kind)[0]


@kernel
def padded(count: int) -> int:
    """The count, rounded up to whole lanes."""
    return (count + WIDTH - 1) & -WIDTH
