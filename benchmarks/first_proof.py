"""Seconds until the certified search holds a proved equation that beats the paper's loss."""

import time
from collections.abc import Callable
from statistics import median

from benchmarks.common import Record, paper_loss, problem, warm_up
from pcsr._algebra.expression import Node
from pcsr._proof import prove
from pcsr._search import builtin
from pcsr._search.front import assess
from pcsr._search.variants import settings_for
from pcsr._soil.datasets import NAMES, dataset

SEEDS = 3


def _one(name: str, seed: int) -> Record:
    task = problem(name, "certified")
    target = paper_loss(name)
    modes = dataset(name).modes
    record: Record = {"dataset": name, "seed": seed, "seconds": None}
    start = time.perf_counter()

    def watch(iteration: int, loss: float, candidates: Callable[[], tuple[Node, ...]]) -> bool:
        trees = candidates() if loss < target else ()
        if any(assess(tree, task).loss.total < target and prove(tree, modes) for tree in trees):
            record["seconds"] = time.perf_counter() - start
        return record["seconds"] is not None

    builtin.run(task, settings_for("certified", seed=seed, threads=2), watch)
    return record


def run() -> Record:
    """A search that never gets there counts as infinitely slow."""
    warm_up()
    runs = [_one(name, seed) for name in NAMES for seed in range(SEEDS)]
    return {"median_seconds": median(run["seconds"] or float("inf") for run in runs), "runs": runs}
