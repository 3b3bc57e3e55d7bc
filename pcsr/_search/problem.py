"""What an engine is given, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

import numpy as np

from pcsr._algebra import MAX_DEPTH, Node, operators_in
from pcsr._errors import InputError, SearchError
from pcsr._numerics.pooling import Weighted
from pcsr._types import Array, Interval, Ranges
from pcsr.constraints import _Constraint
from pcsr.loss import _COLLOCATION_POINTS, Loss, _collocation, score

PAPER_OPERATORS = ("+", "*", "sin", "cos", "exp", "log")
DEFAULT_SEED = 0
GUARD_POINTS = 1537
_LIMITS = {
    "iterations": (1, 100_000),
    "max_nodes": (3, MAX_DEPTH),  # so that every result can be parsed again
    "seed": (0, 2**32 - 1),
    "threads": (1, 1024),
}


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
    data_loss: Node | None = None
    """What a residual r costs, if not its square."""
    variables: tuple[str, ...] = ("s",)
    """The name of ``x``, of which the constraints speak, and then those of the others."""
    others: tuple[Array, ...] = ()
    """A column for each of the other variables."""
    box: Ranges = field(default_factory=dict)
    """Their ranges, over all of which the constraints hold."""
    breach: float = 1.0
    """What it costs to break a hard constraint: more than any useful equation's loss."""

    @property
    def columns(self) -> Array:
        """A row for each variable."""
        return np.array([self.x, *self.others])

    @property
    def weights(self) -> Array:
        """Each point's weight in the mean error: its count, or else 1."""
        return np.ones(len(self.x)) if self.counts is None else self.counts

    def loss(self, tree: Node) -> Loss:
        """The tree's loss by ``pcsr.loss.score``, with every point counted once."""
        x = self.columns.T
        return score(tree, x, self.y, self.constraints, self.domain, self.data_loss, box=self.box)

    def pooled(self, limit: int) -> "Problem":
        """The problem with at most ``limit`` points, in order of x, each with its count.

        Neighbours in several variables lie too far apart to be averaged, so a sample is taken.
        """
        if not self.others:
            x, y, counts = Weighted(self.x, self.y, self.weights).at_most(limit)
            return replace(self, x=x, y=y, counts=counts)
        places, keys = np.unique(self.columns, axis=1, return_inverse=True)
        _, y, counts = Weighted(self.x, self.y, self.weights).pooled(keys.ravel())
        shuffled = np.random.default_rng(0).permutation(len(y))
        kept = np.sort(shuffled[:limit])
        x, *others = places[:, kept]
        return replace(self, x=x, y=y[kept], counts=counts[kept], others=tuple(others))

    def grids(self, guard: bool) -> list[Array]:
        """Where any constraints are checked: the collocation points, and then the guard's."""
        if not self.constraints:
            return []
        counts = [_COLLOCATION_POINTS, GUARD_POINTS] if guard else [_COLLOCATION_POINTS]
        return [_collocation(self.domain, self.constraints, count) for count in counts]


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
