"""What a figure or a table runs: its soils, and the runs of the paper's method that it compares."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict

import pcsr
from pcsr.paper import DATASETS, Dataset
from support.names import ADDITIONS, PYSR, RERUN, YOURS


class Options(TypedDict):
    """The arguments of ``pcsr.paper.run`` in which the compared runs differ."""

    engine: str
    guard: bool
    physics_weight: float
    mode_weight: float


_NAMED = {
    PYSR: Options(engine="pysr", guard=False, physics_weight=1, mode_weight=1),
    RERUN: Options(engine="builtin", guard=False, physics_weight=1, mode_weight=1),
    ADDITIONS: Options(engine="builtin", guard=True, physics_weight=1, mode_weight=1),
}


def compared(
    engine: str, guard: bool | None, physics_weight: float, mode_weight: float, with_pysr: bool
) -> dict[str, Options]:
    """Each run's options, by its name. The last is the one that these parameters ask for.

    On our engine it follows our rerun, and ``with_pysr`` puts the paper's engine before both.
    Without a ``guard`` given, our engine has one and PySR has none.
    """
    if guard is None:
        guard = engine == "builtin"
    asked = Options(
        engine=engine, guard=guard, physics_weight=physics_weight, mode_weight=mode_weight
    )
    runs = {}
    if with_pysr:
        runs[PYSR] = _NAMED[PYSR]
    if engine == "builtin":
        runs[RERUN] = _NAMED[RERUN]
    if asked == _NAMED[PYSR]:
        runs[PYSR] = asked
    elif asked == _NAMED[ADDITIONS]:
        runs[ADDITIONS] = asked
    else:
        runs[YOURS] = asked
    return runs


def soils(datasets: Any, modes: int | None = None) -> dict[str, Dataset]:
    """A notebook's parameter ``datasets``, as a ``Dataset`` under each of the names of ``named``.

    A file or a sample of a reader's own gets ``modes`` modes, or else the number that it shows.
    """
    return {
        name: DATASETS[name] if name in DATASETS else _own_dataset(name, source, modes)
        for name, source in named(datasets).items()
    }


def named(datasets: Any) -> dict[str, Any]:
    """One or more datasets' names, files or samples, each under a name that is safe on a page.

    Only the catalogue's own datasets have its names.
    """
    if isinstance(datasets, str) or not isinstance(datasets, Iterable):
        datasets = [datasets]
    sources: dict[str, Any] = {}
    for source in datasets:
        text = source.name if isinstance(source, pcsr.Sample) else Path(source).name
        name = re.sub(r"[^\w .-]", "_", text)
        while name in sources or (name in DATASETS and source != name):
            name += " 2"
        sources[name] = source
    if not sources:
        raise pcsr.InputError("datasets must name at least one dataset or file")
    return sources


def _own_dataset(name: str, source: Any, modes: int | None) -> Dataset:
    """A reader's soil, with the mapping, modes and saturated content that ``pcsr.fit`` chooses."""
    if isinstance(source, str) and source in DATASETS:  # It is listed twice.
        return DATASETS[source]
    fit = pcsr.fit(
        source, method="trees", variant="vanilla", modes=modes, iterations=1, conductivity=False
    )
    assert fit.sample is not None
    points = replace(fit.sample, saturated=fit.saturated_water_content)
    # Under a name of the catalogue, a store would save its runs in that dataset's place.
    own_name = name if fit.name in DATASETS else fit.name
    return Dataset(own_name, name, fit.mapping, fit.settings["modes"], points=points)
