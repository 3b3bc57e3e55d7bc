"""The CPU time that each engine needs to reach PySR's final loss, and the paper's, on one thread.

Both search with the paper's full loss and no guard. PySR's times are those that
``make pysr-results`` stored beside its searches, so this must run on the same kind of machine.
"""

import json
import math
import os
import subprocess
import sys
import time
from statistics import median
from tempfile import TemporaryDirectory

import pcsr
from benchmarks.common import Record, machine, paper_loss, problem, warm_up
from benchmarks.pysr_searches import folder_of
from pcsr._errors import InputError
from pcsr._search import builtin
from pcsr._search.problem import Settings
from pcsr._soil.datasets import NAMES

VARIANT = "physics_mode"
SEEDS = 5
BUDGET_SECONDS = 30
_START_UP = """
import time
from benchmarks.common import warm_up
warm_up()
print(time.process_time())
"""


def _pysr(name: str) -> tuple[dict[float, float], float]:
    """The CPU seconds at which the stored search first had each of its losses, and its start-up."""
    folder = folder_of(name, VARIANT)
    timing = json.loads((folder / "timing.json").read_text(encoding="utf-8"))
    if timing["machine"] != machine():
        raise InputError(
            f"PySR was timed on another machine ({timing['machine']}); "
            f"remove data/results/pysr/*/{VARIANT} and run: make pysr-results"
        )
    latest_first = reversed(pcsr.load(folder).history)
    seconds = {step.loss.total: timing["cpu_seconds"][step.iteration - 1] for step in latest_first}
    return seconds, timing["start_up"]


def _ours(name: str, seed: int, lowest_target: float) -> dict[float, float]:
    """The CPU seconds at which our search first had each of its losses."""
    seconds: dict[float, float] = {}
    task = problem(name, VARIANT)
    start = time.process_time()

    def watch(_: int, loss: float, __: object) -> bool:
        used = time.process_time() - start
        seconds.setdefault(loss, used)
        return loss <= lowest_target or used > BUDGET_SECONDS

    builtin.run(task, Settings(seed=seed, threads=1, guard=False, iterations=100_000), watch)
    return seconds


def _first_at(seconds: dict[float, float], target: float) -> float:
    return min((used for loss, used in seconds.items() if loss <= target), default=math.inf)


def _our_start_up(**variables: str) -> float:
    """The CPU seconds of a new process that loads our engine and makes one tiny search."""
    command = [sys.executable, "-c", _START_UP]
    return float(subprocess.check_output(command, env=os.environ | variables))


def run() -> Record:
    """Ours is the median of several seeds. A loss that was not reached has no time."""
    warm_up()
    runs = []
    for name in NAMES:
        theirs, their_start_up = _pysr(name)
        targets = {"pysr": min(theirs), "paper": paper_loss(name)}
        ours = [_ours(name, seed, min(targets.values())) for seed in range(SEEDS)]
        for whose, loss in targets.items():
            times = {
                "pysr_seconds": _first_at(theirs, loss),
                "seconds": median(_first_at(search, loss) for search in ours),
            }
            record = {"dataset": name, "target": whose, "loss": loss}
            record |= {key: used if used < math.inf else None for key, used in times.items()}
            runs.append(record | {"pysr_start_up": their_start_up})
            print(runs[-1], flush=True)
    with TemporaryDirectory() as empty:
        first_start_up = _our_start_up(NUMBA_CACHE_DIR=empty)
    return {
        "seeds": SEEDS,
        "start_up": median(_our_start_up() for _ in range(3)),
        "first_start_up": first_start_up,
        "runs": runs,
    }
