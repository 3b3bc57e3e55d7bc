"""The paper's three searches and ours, as problems and settings for an engine."""

import math
from collections.abc import Sequence
from dataclasses import replace

from pcsr import _checks
from pcsr._errors import InputError
from pcsr._search.problem import Problem, Settings
from pcsr._sweeps import region
from pcsr._types import Array
from pcsr.constraints import Modes, Term, _Constraint, retention

VARIANTS = ("vanilla", "physics", "physics_mode", "certified")

# What the search may break each of `retention`'s constraints by: slope, then each end's value and
# slope, then modes. They sit inside the certificate's limits, so that its proof has room.
_TOLERANCES: tuple[float, ...] = (4e-7, 5e-7, 9e-5, 5e-7, 9e-5, 0.0)
_MAPPED = {"s": (0.0, 1.0)}
_CERTIFIED = Settings(max_nodes=75, steps=True, islands=16, offspring=120)


def own_constraints(
    variant: str, modes: int, physics_weight: float = 1.0, mode_weight: float = 1.0
) -> list[_Constraint]:
    """The variant's constraints: none, those of the physics loss, or the mode loss's as well."""
    if variant == "vanilla":
        return []
    physics = retention(weight=physics_weight)
    if variant == "physics":
        return physics
    return [*physics, Modes(modes, weight=mode_weight)]


def problem_for(
    variant: str, x: Array, y: Array, modes: int, extra: Sequence[_Constraint] = ()
) -> Problem:
    """What the variant asks of a curve through these mapped points.

    The ``extra`` constraints join its own, as penalties. One that it has already sets its weight.
    """
    own = own_constraints(variant, modes)
    conditions = [_condition(constraint) for constraint in own]
    added = []
    for constraint in extra:
        if _condition(constraint) in conditions:
            own[conditions.index(_condition(constraint))] = constraint
        else:
            added.append(constraint)
    tolerances = None
    if variant == "certified":
        tolerances = _TOLERANCES + (math.inf,) * len(added)
    return Problem(x, y, (*own, *added), tolerances=tolerances)


def asks_for_retention(constraints: Sequence[_Constraint]) -> bool:
    """Whether they hold all of the paper's physics loss, and so speak of its mapped space."""
    conditions = [_condition(constraint) for constraint in constraints]
    return all(_condition(constraint) in conditions for constraint in retention())


def with_steps(settings: Settings, wanted: bool) -> Settings:
    """The settings, starting from steps if that is wanted and their operators are allowed."""
    return replace(settings, steps=wanted and {"+", "*", "exp"} <= {*settings.operators})


def _condition(constraint: _Constraint) -> tuple[type, dict[str, object]]:
    """What a constraint asks for, whatever its weight."""
    return type(constraint), vars(constraint) | {"weight": None}


def checked_constraints(
    unchecked: object, modes: int | None
) -> tuple[list[_Constraint], int | None]:
    """A user's constraints as a list, and the number of modes, which one of them may set."""
    constraints = list(_checks.checked_constraints(unchecked, _MAPPED))
    whole_curve = Modes(0).over
    counts = set()
    for constraint in constraints:
        if isinstance(constraint, Modes) and constraint.over == whole_curve:
            counts.add(constraint.count)
    if modes is not None:
        counts.add(modes)
    if len(counts) > 1:
        raise InputError(f"the curve cannot have {' and '.join(sorted(map(str, counts)))} modes")
    return constraints, next(iter(counts), None)


def described(constraint: _Constraint) -> str:
    """A constraint in words, for the record of a fit."""
    words = [constraint.name]
    if isinstance(constraint, Modes):
        words.append(f"= {constraint.count}")
    elif not isinstance(constraint, Term):
        words.append(f"in [{constraint.lower:g}, {constraint.upper:g}]")
    low, high = region(constraint, _MAPPED)["s"]
    return f"{' '.join(words)} over [{low:g}, {high:g}], weight {constraint.weight:g}"


def settings_for(variant: str, **changes: object) -> Settings:
    """The variant's settings, with those changes that are not None."""
    if variant not in VARIANTS:
        raise InputError(f"unknown variant {variant!r}; use one of {', '.join(VARIANTS)}")
    chosen: dict = {name: value for name, value in changes.items() if value is not None}
    settings = replace(_CERTIFIED if variant == "certified" else Settings(), **chosen)
    return with_steps(settings, settings.steps)
