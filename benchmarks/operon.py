"""The vanilla search against Operon, one thread each."""

import time
import warnings
from functools import partial
from importlib.metadata import version
from statistics import median

import numpy as np

from benchmarks.common import Record, problem, seconds, warm_up
from pcsr._algebra.jets import jet
from pcsr._errors import InputError
from pcsr._search import builtin
from pcsr._search.problem import Problem, Settings
from pcsr._soil.datasets import NAMES
from pcsr.loss import score

SEEDS = 3
BUDGET = 10
GOOD_ENOUGH = 1e-8
# Operon counts its weighted variable, c*s, as one node, where we count three, and leaves out a
# final scale and offset. With this length its trees can reach our limit. Longer ones do not count.
_OPERON = {
    "allowed_symbols": "add,mul,sin,cos,exp,log,constant,variable",
    "max_length": 100,
    "max_depth": 30,
    "population_size": 200,
    "optimizer_iterations": 10,
    "objectives": ["mse"],
    "max_evaluations": 10**9,
    "epsilon": 1e-12,
    "max_time": BUDGET,
    "n_threads": 1,
}


def _evolve(task: Problem, seed: int, generations: int) -> tuple[float, float, int]:
    """One run of Operon: its lowest loss within the size limit, its seconds and its generations."""
    from pyoperon.sklearn import SymbolicRegressor

    model = SymbolicRegressor(random_state=seed, generations=generations, **_OPERON)
    elapsed = seconds(partial(model.fit, task.x[:, None], task.y))
    lowest = np.inf
    warnings.filterwarnings("ignore", "Model contains no variables")
    for member in model.individuals_:
        if not 0 < member.Genotype.AdjustedLength <= Settings.max_nodes - 4:
            continue
        try:
            values = jet(model.get_model_string(member.Genotype, 24, ["s"]), task.x)[0]
        except InputError:  # a constant has overflowed
            continue
        if np.isfinite(values).all() and np.abs(values).max() < 1e100:
            design = np.column_stack([values - values.mean(), np.ones_like(values)])
            scaled = design @ np.linalg.lstsq(design, task.y)[0]
            lowest = min(lowest, float(np.mean((scaled - task.y) ** 2)))
    return lowest, elapsed, model.stats_["generations"]


def _operon(task: Problem, seed: int) -> tuple[float, float]:
    """Operon's loss after the budget, or ``GOOD_ENOUGH`` and the seconds that it took."""
    loss, elapsed, enough = _evolve(task, seed, 10**6)
    if loss > GOOD_ENOUGH:
        return loss, BUDGET
    # Operon reports no progress, but a seed repeats its run: bisect for the first generation.
    too_few = 0
    while enough - too_few > max(1, enough // 10):
        trial = min((too_few + enough) // 2, 2 * too_few + 8)
        loss, taken, _ = _evolve(task, seed, trial)
        if loss <= GOOD_ENOUGH:
            enough = trial
            elapsed = taken
        else:
            too_few = trial
    return GOOD_ENOUGH, min(elapsed, BUDGET)


def _ours(task: Problem, seed: int, target: float) -> float | None:
    """Seconds until our search reaches the target, if it does within the budget."""
    start = time.perf_counter()
    settings = Settings(seed=seed, threads=1, iterations=100_000)
    outcome = builtin.run(
        task, settings, lambda _, loss, __: loss <= target or time.perf_counter() - start > BUDGET
    )
    elapsed = time.perf_counter() - start
    return elapsed if score(outcome.candidates[-1], task.x, task.y).total <= target else None


def run() -> Record:
    """A search of ours that never gets there counts as infinitely slow."""
    warm_up()
    runs: list[Record] = []
    for name in NAMES:
        task = problem(name, "vanilla")
        for seed in range(SEEDS):
            loss, theirs = _operon(task, seed)
            record = {"dataset": name, "seed": seed, "loss": loss, "operon_seconds": theirs}
            runs.append(record | {"seconds": _ours(task, seed, loss)})
            print(runs[-1], flush=True)
    return {
        "operon": f"pyoperon {version('pyoperon')}",
        "median_share": median((run["seconds"] or np.inf) / run["operon_seconds"] for run in runs),
        "runs": runs,
    }
