"""What an engine is given, and what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

import numpy as np

from pcsr._algebra import MAX_DEPTH, Evaluator, Node, formula, operators_in
from pcsr._errors import InputError, SearchError
from pcsr._numerics.pooling import Weighted
from pcsr._types import Array, Interval, Ranges
from pcsr.constraints import _Constraint
from pcsr.loss import Loss, _loss

PAPER_OPERATORS = ("+", "*", "sin", "cos", "exp", "log")
DEFAULT_SEED = 0
_LIMITS = {
    "iterations": (1, 100_000),
    "max_nodes": (3, MAX_DEPTH),  # so that every result can be parsed again
    "seed": (0, 2**32 - 1),
    "threads": (1, 1024),
}


@dataclass(frozen=True)
class Aims:
    """What a proved search asks of the engine beyond the constraints, on axes scaled near 1."""

    loss_floor: float
    """A loss below this is as good as none."""
    idle_factor: float
    """The factor on the loss for each limit on a derivative that the tree does not have at all."""
    linear_in: frozenset[str]
    """The variables in which a tree must be linear by its form."""
    curvature_floors: Mapping[str, float]
    """For each variable, the largest curvature that has no sign."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Points to follow and constraints to obey on a domain."""

    x: Array
    y: Array
    constraints: tuple[_Constraint, ...] = ()
    domain: Interval = (0.0, 1.0)
    counts: Array | None = None
    """How many measurements each point stands for; by default, one."""
    tolerances: tuple[float, ...] | None = None
    """The violation allowed for each constraint. With these, constraints are hard."""
    strict_inside: frozenset[int] = frozenset()
    """The places in the list of those whose tolerance is only for the two ends of an interval."""
    data_loss: Node | None = None
    """What a residual r costs, if not its square."""
    variables: tuple[str, ...] = ("s",)
    """The name of ``x``, and then those of the others."""
    others: tuple[Array, ...] = ()
    """A column for each of the other variables."""
    box: Ranges = field(default_factory=dict)
    """Their ranges."""
    breach: float = 1.0
    """What it costs to break a hard constraint: more than any useful equation's loss."""
    loss_weights: Array | None = None
    """A user's weights, for the loss that is reported. ``counts`` steer only the engine."""
    start: tuple[Node, ...] = ()
    """Trees to put in the first population."""
    aims: Aims | None = None
    """With these, the constraints are also checked most closely where the points lie closest."""

    @classmethod
    def of(
        cls,
        columns: Array,
        y: Array,
        weights: Array | None,
        constraints: tuple[_Constraint, ...],
        ranges: Ranges,
        data_loss: Node | None,
    ) -> "Problem":
        """The problem for each variable's column and range. Points of no weight are dropped."""
        if weights is not None:
            counted = weights > 0
            columns, y, weights = columns[:, counted], y[counted], weights[counted] / weights.max()
        (_, domain), *others = ranges.items()
        return cls(
            columns[0],
            y,
            constraints,
            domain,
            counts=weights,
            loss_weights=weights,
            data_loss=data_loss,
            variables=tuple(ranges),
            others=tuple(columns[1:]),
            box=dict(others),
        )

    @property
    def ranges(self) -> Ranges:
        """The box of all the variables."""
        return {self.variables[0]: self.domain, **self.box}

    @property
    def columns(self) -> Array:
        """A row for each variable."""
        return np.array([self.x, *self.others])

    @property
    def weights(self) -> Array:
        """Each point's weight in the mean error: its count, or else 1."""
        return np.ones(len(self.x)) if self.counts is None else self.counts

    def loss(self, tree: Node) -> Loss:
        """The tree's loss, as ``pcsr.loss.score`` gives it."""
        asked = self.constraints, self.ranges, self.data_loss, self.loss_weights
        return _loss(tree, self.columns, self.y, *asked)

    def cost(self, residual: float) -> float:
        """The data loss of a point that is missed by this much."""
        return float(Evaluator(self.data_loss or formula("r*r"))(r=np.float64(residual))[0])

    def without_constraints(self) -> "Problem":
        """The points alone."""
        return replace(self, constraints=(), tolerances=None)

    def pooled(self, limit: int) -> "Problem":
        """The problem with at most ``limit`` points, in order of x, each with its count.

        Neighbours in several variables lie too far apart to be averaged, so a sample is taken.
        """
        if not self.others:
            x, y, counts = Weighted(self.x, self.y, self.weights).at_most(limit)
            return replace(self, x=x, y=y, counts=counts, loss_weights=None)
        places, keys = np.unique(self.columns, axis=1, return_inverse=True)
        _, y, counts = Weighted(self.x, self.y, self.weights).pooled(keys.ravel())
        shuffled = np.random.default_rng(0).permutation(len(y))
        kept = np.sort(shuffled[:limit])
        x, *others = places[:, kept]
        points = {"x": x, "y": y[kept], "counts": counts[kept], "others": tuple(others)}
        return replace(self, loss_weights=None, **points)


@dataclass(frozen=True)
class Settings:
    """How to search. The defaults are the paper's protocol. ``threads`` changes only the speed."""

    operators: tuple[str, ...] = PAPER_OPERATORS
    iterations: int = 100
    population: int = 50
    max_nodes: int = 150
    seed: int = DEFAULT_SEED
    threads: int | None = None
    guard: bool = True
    """Recheck the constraints on a fine grid before a candidate is kept."""
    tune: bool = True
    """Fit each offspring's constants by least squares."""
    steps: bool = False
    """Start from sums of falling steps, rather than from random trees."""
    islands: int = 8
    offspring: int = 140
    """Offspring on each island in each iteration."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "operators", operators_in(self.operators))
        for name, (low, high) in _LIMITS.items():
            value = getattr(self, name)
            if name == "threads" and value is None:
                continue
            if not (isinstance(value, Integral) and low <= int(value) <= high):
                raise InputError(
                    f"{name} must be a whole number from {low} to {high:,}, not {value}"
                )
            object.__setattr__(self, name, int(value))


@dataclass(frozen=True)
class Outcome:
    """What an engine found. The caller scores the trees again and makes the front."""

    candidates: tuple[Node, ...]
    history: tuple[Node | None, ...] = ()
    """The lowest-loss tree after each iteration, if the engine reports it."""
    interrupted: bool = False
    recorded: dict[str, Any] = field(default_factory=dict)
    """What a fit's record should say of the engine, beside the settings."""

    def failure(self, message: str) -> BaseException:
        """What to raise if no candidate is of use: Ctrl-C again, if that cut the search short."""
        return KeyboardInterrupt() if self.interrupted else SearchError(message)


Watch = Callable[[int, float, Callable[[], tuple[Node, ...]]], bool | None]
"""Called after each iteration with its number (from 1), the lowest loss so far and a function
that gives the candidates so far. Returning True ends the search."""
