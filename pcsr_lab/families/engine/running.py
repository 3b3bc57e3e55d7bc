"""A whole search: its rounds on threads or on any executor, from the start or from a state."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from pcsr._errors import InputError
from pcsr._numerics.cores import core_count
from pcsr._search.problem import Settings
from pcsr_lab.families.engine import rounds
from pcsr_lab.families.engine.grammar import Views
from pcsr_lab.families.engine.rounds import FittedForm, Island

_KEEP_SECONDS = 3.0


class State(NamedTuple):
    """The islands after so many ``finished`` rounds."""

    finished: int
    islands: list[Island]


def run(
    views: Views,
    settings: Settings,
    watch: Callable[[int, float], object],
    executor: Executor | None = None,
    state: State | None = None,
    keep: Callable[[State], None] = lambda state: None,
) -> tuple[list[FittedForm], bool]:
    """Search for forms. Returns the keeper's front, and whether Ctrl-C ended the search.

    After each round, ``watch`` gets its number and the lowest RMSE, and may end the search by
    returning True. ``keep`` is given a state to resume from every few seconds, and at the end.
    """
    state = state or State(0, rounds.founded(views, settings.max_nodes, settings.seed))
    last_kept = -_KEEP_SECONDS
    interrupted = False
    with ExitStack() as stack:
        if executor is None:
            rounds.advanced(state.islands[-1], views)  # Compile here, where Ctrl-C is heard.
            executor = ThreadPoolExecutor(min(settings.threads or core_count(), rounds.ISLANDS))
            stack.callback(executor.shutdown, cancel_futures=True)
        try:
            for finished in range(state.finished + 1, settings.iterations + 1):
                futures = [
                    executor.submit(_round, island, views, rounds.SOURCES)
                    for island in state.islands
                ]
                islands = rounds.migrated([future.result() for future in futures], views, finished)
                state = State(finished, islands)
                if time.monotonic() - last_kept > _KEEP_SECONDS:
                    keep(state)
                    last_kept = time.monotonic()
                errors = (fitted.rmse for fitted in rounds.front(islands[0], views))
                if watch(finished, min(errors, default=np.inf)):
                    break
        except KeyboardInterrupt:
            interrupted = True
    if state.finished:
        keep(state)
    return rounds.front(state.islands[0], views), interrupted


def _round(island: Island, views: Views, sources: int) -> Island:
    """The island one round later, on a worker whose kernels must be those of the caller."""
    if sources != rounds.SOURCES:
        raise InputError("a worker has another version of pcsr; install this one on all of them")
    return rounds.advanced(island, views)
