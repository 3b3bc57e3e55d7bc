"""A whole search: islands on threads, with migration, progress and interruption."""

import math
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

import numpy as np

from pcsr._algebra import Node, tidy
from pcsr._compiled.trees import Tree, Trees, empty_trees, snapshot
from pcsr._numerics.cores import core_count
from pcsr._search.builtin import compiled
from pcsr._search.builtin.encoding import decode, encode, task_for, workspace
from pcsr._search.builtin.layout import TreeTask
from pcsr._search.problem import Outcome, Problem, Settings, Watch

# Some islands may use only a share of the node limit, so that short equations get their own search.
_SIZE_SHARES = (0.4, 0.53, 0.53, 0.53, 0.75, 1, 1, 1)
_NODES_ALWAYS_ALLOWED = 20
_NODE_CHARGE = 0.015  # in log loss; half as much on an island that may use every node
_MIGRATION_PERIOD = 20  # iterations
_NEAR_MISS = 1.3  # times the lowest loss at that size
_START_TRIALS = 30  # least-squares steps in a round
_LOOKAHEAD = 3  # Iterations queued at once, so that no thread waits for the slowest island.


class _QueuedIsland:
    """A population and its hall of fame, whose iterations wait their turn on a pool of threads."""

    def __init__(self, task: TreeTask, settings: Settings, index: int, start: Trees) -> None:
        self.task = task
        self.start = start
        self.work = workspace(settings.seed, index)
        share = _SIZE_SHARES[index % len(_SIZE_SHARES)]
        always_allowed = min(settings.max_nodes, _NODES_ALWAYS_ALLOWED)
        self.work["max_nodes"] = max(round(settings.max_nodes * share), always_allowed)
        self.work["node_charge"] = _NODE_CHARGE if share < 1 else _NODE_CHARGE / 2
        self.population = empty_trees(settings.population)
        self.spare = empty_trees(2)
        self.hall = empty_trees(settings.max_nodes + 1)

    def advance(self, previous: Future[Trees] | None, neighbour: Future[Trees] | None) -> Trees:
        """Run one iteration after its own ``previous`` one, and return a copy of the hall.

        With the ``neighbour``'s previous iteration, the best of its trees that fits here visits.
        The trees to start from visit in the first.
        """
        if previous:
            previous.result()
        visitors = empty_trees(0) if previous else self.start
        if neighbour:
            short_enough = neighbour.result()[: self.work["max_nodes"] + 1]
            size = np.argmin(short_enough["loss"])
            visitors = short_enough[size : size + 1]
        compiled.iterate(self.population, self.hall, self.spare, visitors, self.task, self.work)
        return snapshot(self.hall)


def _tuned_start(task: TreeTask, problem: Problem, settings: Settings) -> Trees:
    """Those of the problem's trees to start from that have a loss, with their constants fitted."""
    start = empty_trees(len(problem.start))
    for place, tree in enumerate(problem.start):
        record = encode(tree, settings.operators, problem.variables)
        record["loss"] = compiled.refine(record, task, workspace(), math.inf, _START_TRIALS)
        start[place] = record
    return start[np.flatnonzero(np.isfinite(start["loss"]))]


def _expression(tree: Tree, problem: Problem, settings: Settings) -> Node:
    return tidy(decode(tree, settings.operators, problem.variables))


def _leader(halls: Sequence[Trees]) -> Tree:
    """The tree with the lowest loss on any island."""
    leaders = [hall[int(np.argmin(hall["loss"]))] for hall in halls]
    return min(leaders, key=lambda tree: tree["loss"])


def _candidates(halls: Sequence[Trees], problem: Problem, settings: Settings) -> tuple[Node, ...]:
    """The trees that beat all shorter ones, from the shortest on.

    Under hard constraints, only those that meet them; and since the caller may fail to prove one,
    the near misses on each other island's own front as well.
    """
    losses = np.array([hall["loss"] for hall in halls])  # by island and size
    lowest_up_to = np.minimum.accumulate(losses, axis=1)
    lowest_shorter = np.pad(lowest_up_to[:, :-1], [(0, 0), (1, 0)], constant_values=np.inf)
    if problem.tolerances is not None:
        kept = losses < np.minimum(lowest_shorter, problem.breach)
        kept &= losses <= _NEAR_MISS * lowest_up_to.min(axis=0)
    else:
        kept = (losses < lowest_shorter.min(axis=0)) & (losses == losses.min(axis=0))
    trees = (halls[island][size] for size, island in np.argwhere(kept.T))
    return tuple(dict.fromkeys(_expression(tree, problem, settings) for tree in trees))


def _submit(
    pool: ThreadPoolExecutor,
    islands: Sequence[_QueuedIsland],
    previous: Sequence[Future[Trees] | None],
    iteration: int,
) -> list[Future[Trees]]:
    """Queue this iteration on every island. The islands form a ring."""
    migrate = iteration % _MIGRATION_PERIOD == 0
    return [
        pool.submit(island.advance, previous[i], previous[i - 1] if migrate else None)
        for i, island in enumerate(islands)
    ]


def check(problem: Problem, settings: Settings) -> None:
    """Raise ``InputError`` unless the engine can take this problem. That compiles any term."""
    task_for(problem, settings)


def run(problem: Problem, settings: Settings, watch: Watch | None = None) -> Outcome:
    """Evolve trees for the problem. On Ctrl-C, return the best so far.

    An island waits only for its own and its neighbour's previous iteration, so the number of
    threads does not change the result.
    """
    task = task_for(problem, settings)
    start = _tuned_start(task, problem, settings)
    islands = [_QueuedIsland(task, settings, index, start) for index in range(settings.islands)]
    # Compile, or load the cache, here, where Ctrl-C is heard.
    task["halt"] = True
    islands[0].advance(None, None)
    task["halt"] = False

    history: list[Node | None] = []
    halls: list[Trees] = []
    interrupted = False
    with ThreadPoolExecutor(min(settings.threads or core_count(), len(islands))) as pool:
        queue: deque[list[Future[Trees]]] = deque()
        try:
            for iteration in range(1, settings.iterations + 1):
                while len(queue) < _LOOKAHEAD and iteration + len(queue) <= settings.iterations:
                    previous = queue[-1] if queue else [None] * len(islands)
                    queue.append(_submit(pool, islands, previous, iteration + len(queue)))
                halls = [future.result() for future in queue.popleft()]
                leader = _leader(halls)
                history.append(_expression(leader, problem, settings) if leader["size"] else None)
                so_far = partial(_candidates, halls, problem, settings)
                if watch and watch(iteration, float(leader["loss"]), so_far):
                    break
        except KeyboardInterrupt:
            interrupted = True
        finally:
            task["halt"] = True
    if interrupted:
        halls = [island.hall for island in islands]
    return Outcome(_candidates(halls, problem, settings), tuple(history), interrupted)
