"""The proved search on laws of physics from SCRBenchmark, beside HeuristicLab's published runs.

``PCSR_LAWS`` names a JSON list of problems. Each has a ``name``, a ``formula``, its ``variables``
(``name``, ``low``, ``high``, ``spacing``, ``signs``), its ``constraints`` (``order``, ``variable``,
``sign``, ``box``) and, for each level of noise, the ``published`` counts of runs.
"""

import json
import math
import time
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
import sympy

import pcsr
from benchmarks.common import Record, in_parallel, machine, warm_up
from benchmarks.measured import given_path
from pcsr._search import judging
from pcsr._types import Array
from pcsr.constraints import Bounds, Curvature, Falling, Rising
from pcsr.expressions import evaluate

SETTINGS: dict[str, Any] = {"operators": "+ - * / sin cos exp log tanh sqrt", "max_nodes": 30}
_GIVEN_POINTS = 1000
_TEST_POINTS = 20_000
_LIMITS = {-1: (-math.inf, 0), 0: (0, 0), 1: (0, math.inf)}


class Trial(NamedTuple):
    """One search."""

    problem: Record
    noise: float
    """Its variance, as a share of that of the law."""
    prefers_effects: bool = True
    """Whether the search keeps its preference for equations that show every known effect."""


def _sample(problem: Record, count: int, rng: np.random.Generator) -> tuple[Record, Array]:
    """Random places at which the law has an ordinary value, and those values."""
    drawn = 3 * count
    columns = {}
    for variable in problem["variables"]:
        ends = variable["low"], variable["high"]
        if variable["spacing"] == "log":
            sizes = 10 ** rng.uniform(*np.log10(ends), drawn)
        elif variable["spacing"] == "whole":
            sizes = np.floor(rng.uniform(*ends, drawn))
        else:
            sizes = rng.uniform(*ends, drawn)
        columns[variable["name"]] = sizes * rng.choice(variable["signs"], drawn)
    values = evaluate(problem["formula"], **columns, pi=math.pi)[0]
    kept = np.flatnonzero(np.abs(values) > np.finfo(float).tiny)[:count]
    return {name: column[kept] for name, column in columns.items()}, values[kept]


def _constraints(problem: Record) -> list[Any]:
    made: list[Any] = []
    for known in problem["constraints"]:
        lower, upper = _LIMITS[known["sign"]]
        if known["order"] == 0:
            made.append(Bounds(lower, upper, known["box"]))
        elif known["order"] == 2:
            made.append(Curvature(lower, upper, known["box"], variable=known["variable"]))
        else:
            kinds = [kind for kind, end in ((Rising, lower), (Falling, upper)) if end == 0]
            made += [kind(known["box"], variable=known["variable"]) for kind in kinds]
    return made


def _signs_seen(equation: Any, known: Record, rng: np.random.Generator) -> set[float]:
    """The signs of SymPy's derivative of the equation, at random places in a constraint's box."""
    symbols = [sympy.Symbol(name) for name in known["box"]]
    for _ in range(known["order"]):
        equation = equation.diff(sympy.Symbol(known["variable"]))
    places = [rng.uniform(*ends, _TEST_POINTS) for ends in known["box"].values()]
    with np.errstate(all="ignore"):
        return set(np.sign(sympy.lambdify(symbols, equation)(*places)).ravel().tolist())


def _tried(trial: Trial) -> Record:
    problem = trial.problem
    record = {"law": problem["name"], "noise": trial.noise, "prefers": trial.prefers_effects}
    rng = np.random.default_rng(0)
    x, y = _sample(problem, _GIVEN_POINTS, rng)
    y += math.sqrt(trial.noise * y.var()) * rng.standard_normal(len(y))

    factor = judging.IDLE_FACTOR if trial.prefers_effects else 1.0
    start = time.process_time()
    try:
        with patch.object(judging, "IDLE_FACTOR", factor):
            best = pcsr.search(x, y, _constraints(problem), proved=True, threads=1, **SETTINGS).best
    except pcsr.SearchError:
        best = None
    record["cpu_seconds"] = round(time.process_time() - start, 1)
    if best is None:
        return record | dict.fromkeys(["proved", "no_wrong_sign", "every_sign", "close"], False)

    x, y = _sample(problem, _TEST_POINTS, rng)
    unexplained = np.mean(((best.predict(x) - y) / y.std()) ** 2)
    seen = [(each["sign"], _signs_seen(best.sympy(), each, rng)) for each in problem["constraints"]]
    return record | {
        "proved": bool(best.certificate),
        "no_wrong_sign": all(signs <= {sign, 0} for sign, signs in seen),
        "every_sign": all(sign in signs for sign, signs in seen),
        "close": bool(unexplained < 0.01),
        "nodes": best.complexity,
        "expression": best.expression,
    }


def _published(problems: list[Record], noise: float) -> Record:
    """The totals of HeuristicLab's runs on these problems."""
    counts = [problem["published"][f"{noise:g}"] for problem in problems]
    totals = {key: sum(each[key] for each in counts) for key in ("runs", "obeys", "close", "both")}
    return {"noise": noise, **totals}


def run() -> Record:
    """Each problem without noise and with it, and then with it but without the preference."""
    path = given_path("PCSR_LAWS", "SCRBenchmark's problems, as benchmarks/laws.py describes them")
    problems = json.loads(path.read_text())
    warm_up()
    conditions = [(0.0, True), (0.05, True), (0.05, False)]
    trials = [Trial(problem, *condition) for condition in conditions for problem in problems]
    return {
        "settings": SETTINGS,
        "processor": machine(),
        "published": [_published(problems, noise) for noise in (0.0, 0.05)],
        "runs": in_parallel(_tried, trials),
    }
