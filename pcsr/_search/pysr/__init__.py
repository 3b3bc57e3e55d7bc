"""The paper's three variants on SymbolicRegression.jl, through PySR, with the loss in ``loss.jl``.

``islands``, ``offspring`` and ``tune`` are settings of the built-in engine, and are ignored. So is
``threads``: PySR repeats a seeded search only on one thread.
"""

import math
from contextlib import closing
from functools import partial

from pcsr._algebra import Node
from pcsr._search.problem import Outcome, Problem, Settings, Watch
from pcsr._search.pysr.front import read_front
from pcsr._search.pysr.job import POPULATIONS, describe
from pcsr._search.pysr.process import worker


def check(problem: Problem, settings: Settings) -> None:
    """Raise ``InputError`` unless PySR can take this problem."""
    describe(problem, settings)


def run(problem: Problem, settings: Settings, watch: Watch | None = None) -> Outcome:
    """Search with PySR. On Ctrl-C, return the last front that it saved."""
    job = describe(problem, settings)
    latest_csv = ""
    interrupted = False
    history: list[Node | None] = []
    with worker() as pysr, closing(pysr.fronts(job)) as reports:
        try:
            for evolved, latest_csv in enumerate(reports, 1):
                if evolved % POPULATIONS != 0:  # An iteration evolves every population once.
                    continue
                front = read_front(latest_csv, *problem.variables)
                history.append(min(front, key=front.__getitem__, default=None))
                lowest = min(front.values(), default=math.inf)
                if watch and watch(len(history), lowest, partial(tuple, front)):
                    break
        except KeyboardInterrupt:
            interrupted = True
    recorded = {"populations": POPULATIONS, "versions": pysr.versions}
    return Outcome(
        tuple(read_front(latest_csv, *problem.variables)), tuple(history), interrupted, recorded
    )
