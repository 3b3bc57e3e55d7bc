"""What a search was given and found, as plain data. ``Result`` adds what a user does with it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pcsr._search.equation import Equation, Scope, Step
from pcsr._types import Array, Ranges
from pcsr.constraints import _Constraint


@dataclass(frozen=True, repr=False)
class Findings:
    """The fields of a ``Result``."""

    front: tuple[Equation, ...]
    """The equations from the shortest on. Each has a lower loss than every shorter one."""
    history: tuple[Step, ...]
    """A step for each iteration that ended with an equation of finite loss."""
    interrupted: bool
    """Whether Ctrl-C ended the search early."""
    notes: tuple[str, ...]
    """A sentence for each constraint that the best equation visibly breaks."""
    constraints: tuple[_Constraint, ...]
    """The built-in constraints of the search. A ``Term`` is code, so only ``settings`` names it."""
    settings: dict[str, Any] = field(hash=False)
    """The arguments that set the search's course, such as ``seed`` and ``proved``."""
    x: Array | None = field(compare=False)
    """The points, with a column for each variable. None if they were left out of the file."""
    y: Array | None = field(compare=False)
    """The value at each point."""
    weights: Array | None = field(compare=False)
    """The weight of each point, if any were given."""
    _target: str = field(default="y", compare=False)

    @property
    def best(self) -> Equation:
        """The equation with the lowest loss, which is the last of the front."""
        return self.front[-1]

    @property
    def box(self) -> Ranges:
        """The range of each variable, by its name, over which the constraints hold."""
        return dict(self.best._scope.box)


def scope_of(
    headings: Mapping[str, str | None],
    box: Ranges,
    constraints: tuple[_Constraint, ...],
    settings: Mapping[str, Any],
    most_height: float,
) -> Scope:
    """The scope of a search's equations. They have a certificate if anything was asked of them."""
    was_asked = constraints or settings.get("terms") or settings.get("proved")
    return Scope(headings, box, constraints if was_asked else None, most_height)
