"""The two records that this engine's kernels work on: the task, and an island's scratch memory."""

from typing import Annotated, Protocol

import numpy as np

from pcsr._algebra import MAX_VARIABLES
from pcsr._compiled.records import Bytes, Integers, Structured, codes, dtype_of
from pcsr._compiled.trees import CAPACITY, DIV, FURTHER_BINARY
from pcsr._types import Array

NAMES = ("const", "var", "+", "*", "-", "/", "sin", "cos", "exp", "log")
"""The nodes that the kernels know, in the order of their codes."""
SIN, COS, EXP, LOG = codes(range(DIV + 1, len(NAMES)))
MAX_CALLED = FURTHER_BINARY - len(NAMES)
"""So many other operators can be called by address. The codes of the unary ones follow LOG."""

BAND, TERM, MODES = codes(range(3))  # kinds of constraint
COLLOCATION, GUARD = range(2)  # the grids on which constraints are checked
VALUE, SLOPE, CURVATURE = range(3)  # orders of derivative

MAX_CONSTANTS = CAPACITY // 2
MAX_POINTS = 1024
MAX_CONSTRAINTS = 64
MAX_SWEEPS = MAX_CONSTRAINTS + 1
MAX_SLICES = 96 * MAX_SWEEPS
MAX_PROBES = 96  # places where the optimiser feels a constraint
MAX_LANES = MAX_POINTS + 3 * MAX_PROBES  # A probe takes up to three evaluations.
MAX_RESIDUALS = MAX_POINTS + MAX_PROBES
MAX_GRID = 1672  # the guard's points, and the ends of the constraints' intervals
CHUNK = 64  # points that share one pass over a tree's derivatives


class TreeTask(Structured, Protocol):
    """A problem and its settings as numbers. All islands share one, and only read it."""

    # The data. A weight is the square root of that point's share of the mean.
    x: Annotated[Array, (MAX_VARIABLES, MAX_POINTS)]
    y: Annotated[Array, MAX_POINTS]
    weight: Annotated[Array, MAX_POINTS]
    points: int
    variables: int

    # A sweep runs along one variable, on the COLLOCATION grid and the GUARD's.
    axis: Annotated[Integers, MAX_SWEEPS]  # that variable's column
    grid: Annotated[Array, (MAX_SWEEPS, 2, MAX_GRID)]
    span: Annotated[Array, (MAX_SWEEPS, 2, MAX_GRID)]  # the length that a probe's step is part of
    grid_size: Annotated[Integers, (MAX_SWEEPS, 2)]
    curvature_floor: Annotated[Array, MAX_SWEEPS]  # A curvature no larger than this has no sign.
    first_slice: Annotated[Integers, MAX_SWEEPS]
    pinned: Annotated[Integers, MAX_SWEEPS]  # So many slices get the probes of ``penalties.pin``.

    # A slice of a sweep holds the other variables at fixed values. One variable has one slice.
    held: Annotated[Array, (MAX_SLICES, MAX_VARIABLES)]
    slice_sweep: Annotated[Integers, MAX_SLICES]

    # A check is of one slice on one grid.
    checks: int
    check_slice: Annotated[Integers, 2 * MAX_SLICES]
    check_grid: Annotated[Integers, 2 * MAX_SLICES]

    # The constraints. A BAND keeps the derivative of its order between ``lower`` and ``upper``, a
    # TERM calls a user's function, and MODES wants ``lower`` modes.
    constraints: int
    sweep: Annotated[Integers, MAX_CONSTRAINTS]  # the one on which it is checked
    kind: Annotated[Integers, MAX_CONSTRAINTS]
    term_address: Annotated[Integers, MAX_CONSTRAINTS]
    order: Annotated[Integers, MAX_CONSTRAINTS]
    lower: Annotated[Array, MAX_CONSTRAINTS]
    upper: Annotated[Array, MAX_CONSTRAINTS]
    constraint_weight: Annotated[Array, MAX_CONSTRAINTS]
    tolerance: Annotated[Array, MAX_CONSTRAINTS]  # finite if the constraint is hard
    strict_inside: Annotated[Bytes, MAX_CONSTRAINTS]  # whether that is for its ends alone
    breach: float  # what it costs to break a hard one
    first: Annotated[Integers, (2, MAX_CONSTRAINTS)]  # the part of each grid that it covers
    stop: Annotated[Integers, (2, MAX_CONSTRAINTS)]

    # The aims, as ``problem.Aims`` describes them.
    loss_floor: float
    idle_factor: float
    coarse: bool  # The grids are too coarse to resolve every curve, and a proof will follow.
    linear_in: int  # a bit for each column

    # The settings.
    data_loss_address: int  # 0 for the square
    operator_address: Annotated[Integers, FURTHER_BINARY + MAX_CALLED]  # by code
    choices: Annotated[Integers, (3, 4 + MAX_CALLED)]  # the codes in use, by number of operands
    choice_count: Annotated[Integers, 3]
    allowed: Annotated[Bytes, len(NAMES)]  # whether each code is in use
    tune: bool
    steps: bool
    modes: int
    offspring: int
    halt: bool  # Python sets this to stop every island.


class TreeWork(Structured, Protocol):
    """One island's scratch memory, random stream and limits."""

    # Arrays that are read as lanes come first, to keep them on cache-line boundaries.
    tape: Annotated[Array, (MAX_VARIABLES + CAPACITY) * MAX_LANES]  # variables' and nodes' values
    adjoint: Annotated[Array, CAPACITY * MAX_LANES]  # the tree's derivative by each node's value
    jacobian: Annotated[Array, MAX_CONSTANTS * MAX_RESIDUALS]  # one column for each constant
    normal: Annotated[Array, MAX_CONSTANTS * MAX_CONSTANTS]  # J'J
    factor: Annotated[Array, MAX_CONSTANTS * MAX_CONSTANTS]  # its damped upper triangle, eliminated
    multiples: Annotated[Array, MAX_CONSTANTS * MAX_CONSTANTS]  # of rows, taken in the elimination
    inverse_pivot: Annotated[Array, MAX_CONSTANTS]
    halfway: Annotated[Array, MAX_CONSTANTS]  # the step, between its two substitutions
    residual: Annotated[Array, MAX_RESIDUALS]
    step: Annotated[Array, MAX_CONSTANTS]
    gradient: Annotated[Array, MAX_CONSTANTS]
    stack: Annotated[Array, (CAPACITY // 2 + 1) * 3 * CHUNK]  # of ``derivatives.jets``
    curve: Annotated[Array, (3, MAX_GRID)]  # value, slope and curvature on a grid
    called: Annotated[Array, 6 * MAX_LANES]  # what a call by address returns
    loss_weight: Annotated[Array, MAX_POINTS]  # the points' weights, under a user's data loss

    # For each node of the tree that is being tuned.
    left: Annotated[Integers, CAPACITY]  # the place of its left child
    value_at: Annotated[Integers, CAPACITY]  # where its values are on the tape
    adjoint_at: Annotated[Integers, CAPACITY]
    uses: Annotated[Integers, CAPACITY]  # a bit for each variable that is in it
    bends_in: Annotated[Integers, CAPACITY]  # and for each in which it is not linear
    frozen: Annotated[Bytes, CAPACITY]  # whether it is a constant that must stay
    scales_exp: Annotated[Bytes, CAPACITY]  # whether it is the c of f(c*exp(u))

    # For each of its constants that is free to be tuned.
    free: Annotated[Integers, MAX_CONSTANTS]  # its place in the tree
    logarithmic: Annotated[Bytes, MAX_CONSTANTS]  # whether its logarithm is what is tuned
    saved: Annotated[Array, MAX_CONSTANTS]  # its value before the latest step
    scale: Annotated[Array, MAX_CONSTANTS]  # of its column of the Jacobian
    source: Annotated[Integers, MAX_CONSTANTS]  # where its adjoint is
    free_count: int
    width: int  # lanes on the tape for each node
    data_loss: float

    # The probes.
    slice: int  # the one that is being checked
    sweep: int  # that slice's
    probes: int
    lanes: int  # in use by the data and the probes
    probe_constraint: Annotated[Integers, MAX_PROBES]
    probe_lane: Annotated[Integers, MAX_PROBES]
    probe_spacing: Annotated[Array, MAX_PROBES]  # of its central difference
    probe_lower: Annotated[Array, MAX_PROBES]
    probe_upper: Annotated[Array, MAX_PROBES]
    probe_weight: Annotated[Array, MAX_PROBES]
    probe_gain: Annotated[Array, (MAX_PROBES, 3)]  # a term's derivatives by each order

    # For each run of grid points whose curvature has one sign.
    run_peak: Annotated[Integers, MAX_GRID]  # the point where it bends most
    run_mass: Annotated[Array, MAX_GRID]  # the sum of its curvatures' sizes

    penalty: Annotated[Array, MAX_CONSTRAINTS]  # each constraint's largest so far
    idle: Annotated[Bytes, MAX_CONSTRAINTS]  # whether the derivative that it limits is 0 so far

    # The island.
    random: np.uint64
    max_nodes: int
    node_charge: float  # in log loss


TASK = dtype_of(TreeTask)
WORK = dtype_of(TreeWork)
