"""The arguments of a study, checked and turned into a plan for each of its rows."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from pcsr._checks import as_list
from pcsr._errors import InputError, concerning
from pcsr._runs.plan import Plan, checked_dataset, plan_for
from pcsr._search.variants import VARIANTS
from pcsr._soil.datasets import Dataset, Published

_Settings = dict[str, Any]
_USUAL_VARIANT = "physics_mode"


@dataclass(frozen=True, eq=False)
class Case:
    """One search of a study, with its variant's label and the paper's equation, if it has one."""

    label: str
    plan: Plan
    published: Published | None

    def __str__(self) -> str:
        return f"{self.plan.sample.name}, {self.label}, seed {self.plan.settings.seed}"


def cases_for(
    datasets: Any, variants: Any, seeds: Any, shared: _Settings, known: Collection[str]
) -> list[Case]:
    """The cases of ``pcsr.paper.study``, which describes the arguments.

    ``shared`` are the settings of all variants, and ``known`` the names that a setting may have.
    """
    soils = _datasets(datasets)
    shared = _settings(shared, known)
    labelled = _variants(variants, known)
    cases = []
    for soil, (label, own), seed in product(soils, labelled.items(), _seeds(seeds)):
        with concerning(f"dataset {soil.name!r}, variant {label!r}"):
            plan = plan_for(soil, seed=seed, **shared | own)
        cases.append(Case(label, plan, soil.published.get(plan.variant)))
    return cases


def _datasets(given: Any) -> list[Dataset]:
    listed = as_list(given.values() if isinstance(given, Mapping) else given)
    soils = [checked_dataset(each) for each in listed]
    _require_distinct("dataset", [soil.name for soil in soils])
    return soils


def _variants(given: Any, known: Collection[str]) -> dict[str, _Settings]:
    """Each label's own settings, among which is the ``variant`` that it starts from."""
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        pairs = [(name, name) for name in as_list(given)]
    labelled = {}
    for label, own in pairs:
        if not isinstance(label, str):
            raise InputError(
                "variants must be names, or a dict from each name to its settings, such as "
                f"{{'short': {{'max_nodes': 30}}}}; {label!r} is no name"
            )
        with concerning(f"variant {label!r}"):
            labelled[label] = _own_settings(label, own, known)
    _require_distinct("variant", [label for label, _ in pairs])
    return labelled


def _own_settings(label: str, given: Any, known: Collection[str]) -> _Settings:
    if isinstance(given, str):
        return {"variant": given}
    if not isinstance(given, Mapping):
        raise InputError(
            f"its settings must be a dict, such as {{'constraints': [...]}}, not {given!r}"
        )
    start = label if label in VARIANTS else _USUAL_VARIANT
    return {"variant": start} | _settings(given, ["variant", *known])


def _settings(given: Mapping[str, Any], known: Collection[str]) -> _Settings:
    """The settings in a form that many plans can read, which a generator is not."""
    for name in given:
        if name not in known:
            advice = f"use {name}s, or " if name in ("dataset", "variant", "seed") else "use "
            raise InputError(f"a study has no setting {name!r}; {advice}one of {', '.join(known)}")
    return {
        name: list(value) if isinstance(value, Iterator) else value for name, value in given.items()
    }


def _seeds(given: Any) -> list[Any]:
    # One number might be a seed, or a count of them.
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"seeds must be a list, such as [0, 1] or range(5), not {given!r}")
    seeds = list(given)
    _require_distinct("seed", seeds)
    return seeds


def _require_distinct(noun: str, names: list[Any]) -> None:
    """Refuse none at all, or two whose rows could not be told apart."""
    if not names:
        raise InputError(f"a study needs at least one {noun}")
    name, count = Counter(map(str, names)).most_common(1)[0]
    if count > 1:
        raise InputError(f"the {noun} {name} is given {count} times; each needs rows of its own")
