"""Withheld points, predicted by the paper's variants, by ours and by Durner's model."""

from dataclasses import replace
from functools import partial
from itertools import groupby, islice
from typing import Any, NamedTuple

import numpy as np

import pcsr
from benchmarks.common import Record, in_parallel
from benchmarks.measured import unsoda
from pcsr._runs.record import water_scale
from pcsr._types import Array
from pcsr.paper import DATASETS

FOLDS = 3
SOILS_OF_A_SITE = 3
SEARCHES: dict[str, dict[str, Any]] = {
    "vanilla": {"variant": "vanilla"},
    "physics": {"variant": "physics", "guard": False},
    "physics_mode": {"variant": "physics_mode", "guard": False},
    "additions": {"variant": "physics_mode"},
    "certified": {"variant": "certified", "operators": ["+", "*", "sin", "cos", "exp", "log"]},
}


class _Case(NamedTuple):
    source: str
    sample: pcsr.Sample
    fold: int
    told: dict[str, Any]  # what the searches of trees are given besides the points


def _cases() -> list[_Case]:
    """Each fold of the measured datasets, and one fold of soils that no rule was tuned on."""
    cases = []
    for dataset in DATASETS.values():
        if dataset.published and not dataset.synthetic:
            told = {key: getattr(dataset.mapping, key) for key in ("s_min", "s_res", "sw_res")}
            told["modes"] = dataset.modes
            cases += [_Case("paper", dataset.sample(), fold, told) for fold in range(FOLDS)]
    soils = [soil for soil in unsoda() if len(soil.head) >= 12 and not soil.tuned_on]
    for _, site in groupby(soils, key=lambda soil: soil.site):
        cases += [_Case("unsoda", soil.sample, 2, {}) for soil in islice(site, SOILS_OF_A_SITE)]
    return cases


def _trial(searches: dict[str, dict[str, Any]], case: _Case) -> Record:
    """Every third point is withheld, but never the first or the last."""
    suction = case.sample.suction
    water = case.sample.water
    out = np.arange(len(water)) % FOLDS == case.fold
    out[[0, -1]] = False
    kept = replace(case.sample, suction=suction[~out], water=water[~out])

    def scored(predicted: Array, parameters: int) -> Record:
        errors = {}
        for part, chosen in {"fitted": ~out, "withheld": out}.items():
            with np.errstate(all="ignore"):
                rmse = np.sqrt(np.mean((predicted - water)[chosen] ** 2))
            errors[part] = float(f"{rmse:.4g}") if np.isfinite(rmse) else None
        return errors | {"parameters": parameters}

    methods = {}
    for name, search in searches.items():
        given = search | case.told if search else {}  # The default fit is told nothing.
        try:
            fit = pcsr.fit(kept, threads=1, **given)
        except pcsr.SearchError:
            methods[name] = {"fitted": None, "withheld": None, "parameters": None}
            continue
        predicted = water_scale(fit) * fit.curve.saturation(suction)
        methods[name] = scored(predicted, fit.comparison[0].parameter_count)
        if name == "vanilla":
            durner = fit.standard_model("Durner")
            methods["durner"] = scored(durner.water(suction), durner.parameter_count)
    counts = {"fitted_points": len(kept.water), "withheld_points": int(out.sum())}
    return {"source": case.source, "soil": kept.name, "fold": case.fold, **counts, **methods}


def scored_by(searches: dict[str, dict[str, Any]]) -> Record:
    """Every trial, of the fits with these options."""
    return {"runs": in_parallel(partial(_trial, searches), _cases())}


def run() -> Record:
    """Every search is the book's own, at the default seed."""
    return scored_by(SEARCHES)
