"""The kernels that Python calls, compiled on first use and cached on disk."""

from pathlib import Path
from typing import Any

from pcsr import constraints
from pcsr._compiled import native
from pcsr._compiled.caching import digest, entry_points
from pcsr._search.builtin import evolution, scoring, variation
from pcsr._search.builtin.layout import Task, Tree, Work


def _entry_points() -> list[Any]:
    sources = digest(
        *sorted(Path(__file__).parent.glob("*.py")), constraints.__file__, native.__file__
    )

    def iterate(people: Any, hall: Any, spare: Any, visitors: Any, task: Task, work: Work) -> None:
        _ = sources
        evolution.iterate(people, hall, spare, visitors, task, work)

    def refine(tree: Tree, task: Task, work: Work, limit: float, trials: int) -> float:
        _ = sources
        return scoring.refine(tree, task, work, limit, trials)

    def vary(child: Tree, parent: Tree, donor: Tree, task: Task, work: Work, cross: bool) -> None:
        _ = sources
        if cross:
            variation.crossover(child, parent, donor, work)
        else:
            variation.mutate(child, parent, donor, task, work)

    return entry_points(iterate, refine, vary, _nrt=False)


iterate, refine, vary = _entry_points()
