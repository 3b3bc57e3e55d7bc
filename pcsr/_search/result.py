"""What a search returns: its front of equations, and the history of its best one."""

from dataclasses import dataclass, field

from pcsr._algebra import Node, read
from pcsr._proof import Certificate
from pcsr.loss import Loss


@dataclass(frozen=True)
class Equation:
    """One equation that a search found, with its size and its loss."""

    expression: str
    """The formula as text, with each operator of your own written out."""
    complexity: int
    """How many operators, constants and variables it has. An operator of your own counts as one."""
    modes: int
    """How often its curve turns from concave to convex, at the collocation points."""
    loss: Loss
    """Its error at the points, and the penalties of the constraints."""
    short: str | None = None
    """The same formula in your own operators, if it has any."""
    _tree: Node | None = field(default=None, compare=False, repr=False)
    certificate: Certificate | None = field(default=None, compare=False, repr=False)
    """In several variables, the proof of the constraints over the whole box."""


@dataclass(frozen=True)
class Step:
    """The equation with the lowest loss after one iteration, as a point on a learning curve."""

    iteration: int
    """The iteration's number, from 1."""
    complexity: int
    """How many operators, constants and variables the equation has."""
    modes: int
    """How often its curve turns from concave to convex, at the collocation points."""
    loss: Loss
    """Its error at the points, and the penalties of the constraints."""


@dataclass(frozen=True)
class Result:
    """The equations that a search found, and how its loss fell."""

    front: tuple[Equation, ...]
    """The equations from the shortest on. Each has a lower loss than every shorter one."""
    history: tuple[Step, ...] = ()
    """A step for each iteration that ended with an equation of finite loss."""
    interrupted: bool = False
    """Whether Ctrl-C ended the search early."""

    @property
    def best(self) -> Equation:
        """The equation with the lowest loss, which is the last of the front."""
        return self.front[-1]


def tree_of(equation: Equation) -> Node:
    """The equation's tree as it was searched, in which a user's operator is one node."""
    return equation._tree or read(equation.expression)
