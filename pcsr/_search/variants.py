"""The paper's three searches and ours, as problems and settings for an engine."""

import math
from collections.abc import Sequence
from dataclasses import replace

from pcsr import _checks
from pcsr._algebra import ZERO
from pcsr._errors import InputError
from pcsr._proof import scales_of_values
from pcsr._search.problem import Problem, Settings
from pcsr._types import Array
from pcsr.constraints import Modes, Term, _Band, _Constraint, retention

VARIANTS = ("vanilla", "physics", "physics_mode", "certified")

# What the search may break each of `retention`'s constraints by: slope, then each end's value and
# slope, then modes. They sit inside the certificate's limits, so that its proof has room.
_TOLERANCES = (4e-7, 5e-7, 9e-5, 5e-7, 9e-5, 0.0)
_CERTIFIED = Settings(max_nodes=75, steps=True, islands=16, offspring=120)


def problem_for(
    variant: str, x: Array, y: Array, modes: int, given: Sequence[_Constraint] = ()
) -> Problem:
    """What the variant asks of a curve through these mapped points.

    The ``given`` constraints join its own, as penalties. One that it has already sets its weight.
    """
    own = [] if variant == "vanilla" else retention(None if variant == "physics" else modes)
    added = []
    for constraint in given:
        same = [i for i, other in enumerate(own) if _condition(other) == _condition(constraint)]
        if same:
            own[same[0]] = constraint
        else:
            added.append(constraint)
    tolerances = (*_TOLERANCES, *[math.inf] * len(added)) if variant == "certified" else None
    return Problem(x, y, (*own, *added), tolerances=tolerances)


def hardened(problem: Problem, settings: Settings) -> tuple[Problem, Settings]:
    """A search whose built-in constraints are hard, with room left for their proof.

    One that asks for a retention curve starts from steps, as ``certified`` does.
    """
    given = problem.constraints
    scales = scales_of_values(problem.y[None], given, problem.domain)
    tolerances = [scales.slack(c) / 2 if isinstance(c, _Band) else math.inf for c in given]
    breach = max(2 * replace(problem, constraints=()).loss(ZERO).data, 1.0)
    conditions = list(map(_condition, given))
    steps = all(_condition(own) in conditions for own in retention())
    problem = replace(problem, tolerances=tuple(tolerances), breach=breach)
    return problem, _with_steps(settings, steps)


def _with_steps(settings: Settings, wanted: bool) -> Settings:
    """The starting steps are written with three operators."""
    return replace(settings, steps=wanted and {"+", "*", "exp"} <= {*settings.operators})


def _condition(constraint: _Constraint) -> tuple[type, dict[str, object]]:
    return type(constraint), vars(constraint) | {"weight": None}


def checked_constraints(given: object, modes: int | None) -> tuple[list[_Constraint], int | None]:
    """A user's constraints as a list, and the number of modes, which one of them may set."""
    constraints = list(_checks.checked_constraints(given, (0.0, 1.0)))
    counts = {c.count for c in constraints if isinstance(c, Modes) and c.over == Modes(0).over}
    counts |= set() if modes is None else {modes}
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
    low = max(constraint.over[0], 0)
    high = min(constraint.over[1], 1)
    return f"{' '.join(words)} over [{low:g}, {high:g}], weight {constraint.weight:g}"


def settings_for(variant: str, **changes: object) -> Settings:
    """The variant's settings, with those changes that are not None."""
    if variant not in VARIANTS:
        raise InputError(f"unknown variant {variant!r}; use one of {', '.join(VARIANTS)}")
    given: dict = {name: value for name, value in changes.items() if value is not None}
    settings = replace(_CERTIFIED if variant == "certified" else Settings(), **given)
    return _with_steps(settings, settings.steps)
