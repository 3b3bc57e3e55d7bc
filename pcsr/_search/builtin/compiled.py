"""The kernels that Python calls, compiled on first use and cached on disk."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from pcsr._compiled.caching import digest, entry_points
from pcsr._compiled.trees import Tree, Trees, crossover
from pcsr._search.builtin import evolution, scoring, variation
from pcsr._search.builtin.layout import TreeTask, TreeWork

SOURCE_FILES = tuple(sorted(Path(__file__).parent.glob("*.py")))


def _entry_points() -> list[Any]:
    sources = digest(*SOURCE_FILES)  # Each kernel mentions this, to have it in its closure.

    def iterate(
        population: Trees,
        hall: Trees,
        spare: Trees,
        visitors: Trees,
        task: TreeTask,
        work: TreeWork,
    ) -> None:
        _ = sources
        evolution.iterate(population, hall, spare, visitors, task, work)

    def refine(tree: Tree, task: TreeTask, work: TreeWork, limit: float, trials: int) -> float:
        _ = sources
        return scoring.refine(tree, task, work, limit, trials)

    def vary(
        child: Tree, parent: Tree, donor: Tree, task: TreeTask, work: TreeWork, cross: bool
    ) -> None:
        _ = sources
        if cross:
            crossover(child, parent, donor, work)
        else:
            variation.mutate(child, parent, donor, task, work)

    return entry_points(iterate, refine, vary, _nrt=False)


iterate: Callable[[Trees, Trees, Trees, Trees, TreeTask, TreeWork], None]
refine: Callable[[Tree, TreeTask, TreeWork, float, int], float]
vary: Callable[[Tree, Tree, Tree, TreeTask, TreeWork, bool], None]
iterate, refine, vary = _entry_points()
