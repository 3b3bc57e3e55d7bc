"""One search of a soil, settled before it starts: the points, the mapping and the settings."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from pcsr._errors import InputError
from pcsr._runs.cautions import cautions, require_points_inside
from pcsr._search import engines
from pcsr._search.problem import Problem, Settings
from pcsr._search.variants import (
    checked_constraints,
    described,
    own_constraints,
    problem_for,
    settings_for,
)
from pcsr._soil import datasets
from pcsr._soil.sample import Sample, full_water
from pcsr.constraints import _Constraint
from pcsr.mapping import Mapping

MAX_MODES = 6
_SEARCH_POINTS = 48  # Longer records are pooled for the search, and scored whole afterwards.
_BUILTIN_ONLY = ("islands", "offspring", "tune")


@dataclass(frozen=True)
class Choices:
    """What a curve is fitted with, and notes on the values that were chosen rather than given."""

    mapping: Mapping
    modes: int
    saturated: float | None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Plan:
    """A search of trees. ``constraints`` are any that join the variant's own."""

    sample: Sample
    choices: Choices
    variant: str
    settings: Settings
    engine: str = "builtin"
    constraints: Sequence[_Constraint] = ()

    @cached_property
    def problem(self) -> Problem:
        """The points in mapped space, and all the constraints."""
        return mapped_problem(self.sample, self.choices, self.variant, self.constraints)

    @cached_property
    def searched(self) -> Problem:
        """The problem as the engine gets it."""
        return search_problem(self.problem)

    @property
    def has_other_constraints(self) -> bool:
        """Whether the constraints or their weights are not just the variant's own."""
        return list(self.problem.constraints) != own_constraints(self.variant, self.choices.modes)

    @property
    def recorded(self) -> dict[str, Any]:
        """All that decides the result, beside the points and the mapping, as a record stores it."""
        recorded = asdict(self.settings)
        del recorded["threads"]  # It changes only the speed.
        if self.engine != "builtin":
            recorded = {key: value for key, value in recorded.items() if key not in _BUILTIN_ONLY}
        recorded["operators"] = list(map(str, self.settings.operators))
        recorded |= {"variant": self.variant, "engine": self.engine, "modes": self.choices.modes}
        if self.has_other_constraints:
            recorded["constraints"] = list(map(described, self.problem.constraints))
        return recorded


def plan_for(
    dataset: str | datasets.Dataset,
    variant: str,
    *,
    modes: int | None = None,
    physics_weight: float = 1.0,
    mode_weight: float = 1.0,
    constraints: Sequence[_Constraint] = (),
    engine: str = "builtin",
    **changes: Any,
) -> Plan:
    """The plan of ``pcsr.paper.run``, which describes the arguments."""
    settings = settings_for(variant, **changes)
    engines.check_name(engine)
    if engine != "builtin" and (changes.get("steps") or not settings.tune):
        raise InputError("tune and steps are settings of the builtin engine alone")
    constraints, modes = checked_constraints(constraints, checked_modes(modes))
    dataset = checked_dataset(dataset)
    modes = checked_modes(dataset.modes if modes is None else modes)
    if modes is None:
        raise InputError(f"give the number of modes, which the dataset {dataset.name!r} lacks")

    weighted = own_constraints(variant, modes, physics_weight, mode_weight)

    sample = dataset.sample()
    if sample._lacks_saturated:
        raise InputError("the paper's search needs saturations: give the sample's saturated value")
    require_points_inside(sample, dataset.mapping)
    notes = cautions(sample, dataset.mapping, full_water(sample.quantity, sample.saturated))
    choices = Choices(dataset.mapping, modes, sample.saturated, notes)
    return Plan(sample, choices, variant, settings, engine, [*weighted, *constraints])


def checked_dataset(given: str | datasets.Dataset) -> datasets.Dataset:
    """A user's own dataset, or the catalogue's of this name."""
    if isinstance(given, datasets.Dataset):
        return given
    try:
        return datasets.dataset(given)
    except InputError as error:
        advice = "For a soil of your own, give a pcsr.paper.Dataset with points, or use pcsr.fit"
        raise InputError(f"{error}. {advice}") from None


def checked_modes(modes: int | None) -> int | None:
    """A user's number of modes, if any, as a plain whole number."""
    if modes is None:
        return None
    if isinstance(modes, bool) or modes not in range(1, MAX_MODES + 1):
        raise InputError(f"modes must be a whole number from 1 to {MAX_MODES}, not {modes!r}")
    return int(modes)


def mapped_problem(
    sample: Sample, choices: Choices, variant: str, constraints: Sequence[_Constraint] = ()
) -> Problem:
    """The sample in mapped space, under the variant's constraints."""
    full = full_water(sample.quantity, choices.saturated)
    x = choices.mapping.map_suction(sample.suction)
    y = choices.mapping.map_saturation(sample.water / full)
    return replace(problem_for(variant, x, y, choices.modes, constraints), counts=sample._shares)


def search_problem(problem: Problem) -> Problem:
    """The problem with few enough points for a search.

    The last bit of a logarithm differs between machines and would steer the search elsewhere, so
    the points are rounded.
    """
    return replace(problem, x=problem.x.round(11), y=problem.y.round(11)).pooled(_SEARCH_POINTS)
