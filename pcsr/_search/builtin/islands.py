"""Islands on threads, with migration, progress and interruption."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from pcsr._algebra import Node, tidy
from pcsr._numerics.cores import core_count
from pcsr._search.builtin import compiled
from pcsr._search.builtin.encoding import decode, forest, task_for, workspace
from pcsr._search.builtin.layout import Task, Tree
from pcsr._search.problem import Outcome, Problem, Settings, Watch

# Some islands may use only a share of the node limit, so that short equations get their own search.
_SIZE_SHARES = (0.4, 0.53, 0.53, 0.53, 0.75, 1, 1, 1)
_NODE_CHARGE = 0.015
_MIGRATION_PERIOD = 20  # iterations
_NEAR_MISS = 1.3  # times the lowest loss at that size
_LOOKAHEAD = 3  # Iterations queued at once, so that no thread waits for the slowest island.


class _Island:
    def __init__(self, task: Task, settings: Settings, index: int) -> None:
        self.task = task
        self.work = workspace(settings.seed, index)
        share = _SIZE_SHARES[index % len(_SIZE_SHARES)]
        self.work["max_nodes"] = max(round(settings.max_nodes * share), min(settings.max_nodes, 20))
        self.work["charge"] = _NODE_CHARGE if share < 1 else _NODE_CHARGE / 2
        self.people = forest(settings.population)
        self.spare = forest(2)
        self.hall = forest(settings.max_nodes + 1)

    def advance(self, own: "Future[Any] | None", neighbour: "Future[Any] | None") -> Any:
        """Run one iteration after those that it depends on, and return a copy of the hall."""
        if own:
            own.result()
        visitors = forest(0)
        if neighbour:
            hall = neighbour.result()[: self.work["max_nodes"] + 1]
            best = np.argmin(hall["loss"])
            visitors = hall[best : best + 1]
        compiled.iterate(self.people, self.hall, self.spare, visitors, self.task, self.work)
        return self.hall.view(np.uint8).copy().view(self.hall.dtype)


def _tree(record: Tree, problem: Problem, settings: Settings) -> Node:
    return tidy(decode(record, settings.operators, problem.variables))


def _candidates(halls: list[Any], problem: Problem, settings: Settings) -> tuple[Node, ...]:
    """The trees that beat all shorter ones.

    Under hard constraints, only those that meet them; and since the caller may fail to prove one,
    the near misses on each other island's own front as well.
    """
    losses = np.array([hall["loss"] for hall in halls])
    own = np.minimum.accumulate(losses, axis=1)
    shorter = np.pad(own[:, :-1], [(0, 0), (1, 0)], constant_values=np.inf)
    if problem.tolerances is not None:
        kept = losses < np.minimum(shorter, problem.breach)
        kept &= losses <= _NEAR_MISS * own.min(axis=0)
    else:
        kept = (losses < shorter.min(axis=0)) & (losses == losses.min(axis=0))
    sizes, places = np.nonzero(kept.T)
    found = (halls[place][size] for size, place in zip(sizes, places, strict=True))
    return tuple(dict.fromkeys(_tree(tree, problem, settings) for tree in found))


def run(problem: Problem, settings: Settings, watch: Watch | None = None) -> Outcome:
    """Search. An island waits only for its own and its neighbour's previous iteration."""
    task = task_for(problem, settings)
    islands = [_Island(task, settings, index) for index in range(settings.islands)]
    # Compile, or load the cache, here, where Ctrl-C is heard.
    task["halt"] = True
    islands[0].advance(None, None)
    task["halt"] = False

    history: list[Any] = []
    halls: list[Any] = []
    interrupted = False
    with ThreadPoolExecutor(min(settings.threads or core_count(), len(islands))) as pool:
        queue: deque[list[Future[Any]]] = deque()
        latest: list[Any] = [None] * len(islands)
        try:
            for iteration in range(1, settings.iterations + 1):
                while len(queue) < _LOOKAHEAD and iteration + len(queue) <= settings.iterations:
                    migrate = (iteration + len(queue)) % _MIGRATION_PERIOD == 0
                    latest = [
                        pool.submit(island.advance, latest[i], latest[i - 1] if migrate else None)
                        for i, island in enumerate(islands)
                    ]
                    queue.append(latest)
                halls = [future.result() for future in queue.popleft()]
                leaders = [hall[np.argmin(hall["loss"])] for hall in halls]
                best = min(leaders, key=lambda tree: tree["loss"])
                history.append(_tree(best, problem, settings) if best["size"] else None)
                so_far = partial(_candidates, halls, problem, settings)
                if watch and watch(iteration, float(best["loss"]), so_far):
                    break
        except KeyboardInterrupt:
            interrupted = True
        finally:
            task["halt"] = True
    if interrupted:
        halls = [island.hall for island in islands]
    return Outcome(_candidates(halls, problem, settings), tuple(history), interrupted)
