"""Islands in rounds. A round is a pure function of an island, so it can run anywhere, and again."""

import math
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pcsr._compiled.caching import digest, entry_points
from pcsr._search.builtin import layout
from pcsr._search.builtin.encoding import forest
from pcsr._search.builtin.lanes import WIDTH
from pcsr._search.problem import Problem
from pcsr._types import Array
from pcsr_lab.families import monotone
from pcsr_lab.families.engine import breeding
from pcsr_lab.families.engine.grammar import LANES, LOSS, SHORT_OF_ZERO, WORDS, WORK, Views

ISLANDS = 8
_POPULATION = 30
_VISITORS = 2
_CHARGES = (0.004, 0.008)  # for each node, in log loss
_KERNELS = Path(__file__).parent, Path(layout.__file__).parent
SOURCES = digest(
    *(path for folder in _KERNELS for path in sorted(folder.glob("*.py"))), monotone.__file__
)


class _Budget(NamedTuple):
    views: int
    offspring: int
    """In each round."""


# One population soon settles on one idea, and most forms lose on a few soils. So the explorers seek
# ideas in many short lives on few views, and only the first island lasts, to judge them on many.
_KEEPER = _Budget(162, 150)
_EXPLORER = _Budget(18, 700)


def _entry_point() -> Any:
    sources = SOURCES

    def iterate(people: Any, hall: Any, spare: Any, fits: Array, views: Views, work: Any) -> None:
        _ = sources
        breeding.iterate(people, hall, spare, fits, views, work)

    return entry_points(iterate, _nrt=False)[0]


_iterate = _entry_point()


@dataclass(frozen=True, eq=False)
class FittedForm:
    """A form, and the logarithms of each view's parameters."""

    form: tuple[monotone.Word, ...]
    rows: Array
    rmse: float
    loss: float
    """That plus the floor, times the charges on all but the form's size."""


@dataclass(frozen=True, eq=False)
class Island:
    """All that an island is, as plain arrays. ``work`` holds one record."""

    panel: Any
    """The views that it sees."""
    people: Any
    hall: Any
    fits: Array
    work: Any


def views_of(problems: Sequence[Problem], highest: Sequence[float], **others: Any) -> Views:
    """Datasets that fall with x, on positive domains. Long ones are pooled."""
    columns = []
    guesses = []
    for problem, most in zip(problems, highest, strict=True):
        logs = np.log(problem.x)
        few = problem
        if len(logs) > LANES - 2:
            few = replace(problem, x=logs).pooled(LANES - 2)
            few = replace(few, x=np.exp(few.x))
        weights = np.sqrt(few.weights / few.weights.sum())
        block = np.pad([few.x, few.y, weights], [(0, 0), (2, -(len(weights) + 2) % WIDTH)])
        block[0, :2] = problem.domain
        columns.append(block)
        falling = np.minimum.accumulate(problem.y)
        middle = np.interp(
            0.3 * np.ptp(falling), falling[0] - falling, np.maximum(logs, logs[1] - 7)
        )
        guesses.append([math.log(min(problem.y.max(), most)), middle, math.log(most)])
    x, y, weight = np.concatenate(columns, axis=1)
    widths = np.array([block.shape[1] for block in columns])
    lanes = np.column_stack([widths.cumsum() - widths, widths.cumsum()])
    return Views(x, y, weight, lanes, np.array(guesses), **others)


def _empty(views: Views, work: Any, life: int) -> Island:
    """The first life is the keeper's. Each explorer sees the views that come next in turn."""
    budget = _EXPLORER if life else _KEEPER
    panel = np.roll(views.turns, -budget.views * life)[: budget.views]
    sizes = work["max_nodes"][0] + 1
    fits = np.zeros((_POPULATION + sizes + 3, len(panel), LOSS + 1))
    fits[-1, :, :2] = views.guesses[panel, :2]
    work = work.copy()
    work["seen"] = 0
    work["offspring"] = budget.offspring
    return Island(panel, forest(_POPULATION), forest(sizes), fits, work)


def founded(views: Views, max_nodes: int, seed: int) -> list[Island]:
    """Empty islands, each with a random stream and a charge for size of its own."""
    found = []
    for index in range(ISLANDS):
        work = np.zeros(1, WORK)
        work["random"] = np.random.SeedSequence([seed, index]).generate_state(1, np.uint64)
        work["max_nodes"] = max_nodes
        work["charge"] = _CHARGES[index % len(_CHARGES)]
        found.append(_empty(views, work, index))
    return found


def advanced(island: Island, views: Views) -> Island:
    """The island one round later."""
    new = deepcopy(island)
    seen = views._replace(lanes=views.lanes[new.panel], guesses=views.guesses[new.panel])
    seen = deepcopy(seen)  # writable
    _iterate(new.people, new.hall, forest(2), new.fits, seen, new.work[0])
    return new


def migrated(islands: list[Island], views: Views, finished: int) -> list[Island]:
    """The next explorer in turn puts its best in place of the keeper's worst, and starts afresh."""
    found = list(islands)
    turn = 1 + finished % (ISLANDS - 1)
    explorer = islands[turn]
    found[0] = keeper = deepcopy(islands[0])
    worst = keeper.people["score"].argsort(kind="stable")[-_VISITORS:]
    best = explorer.people["score"].argsort(kind="stable")[:_VISITORS]
    keeper.people[worst] = explorer.people[best]
    keeper.people["loss"][worst] = keeper.people["score"][worst] = math.inf
    shapes = explorer.fits[best] - explorer.fits[-1]
    shapes[..., 0] = 0
    donors = np.arange(len(keeper.panel)) % len(explorer.panel)
    keeper.fits[worst] = keeper.fits[-1] + shapes[:, donors]
    found[turn] = _empty(views, explorer.work, ISLANDS + finished - 1)
    return found


def front(island: Island, views: Views) -> list[FittedForm]:
    """Its forms that beat all shorter ones."""
    found: list[FittedForm] = []
    for size in range(1, len(island.hall)):
        tree = island.hall[size]
        if tree["loss"] < (found[-1].loss if found else math.inf):
            nodes = zip(tree["op"][:size].tolist(), tree["value"][:size].tolist(), strict=True)
            form = tuple(
                monotone.PARAMETERS[-op - 1] if op < 0 else WORDS[op] if op else value
                for op, value in nodes
            )
            if views.physical:
                form = tuple(monotone.RATIO if word == "u" else word for word in form)
            rows = island.fits[_POPULATION + size]
            level = rows[:, LOSS].mean() - SHORT_OF_ZERO * (form[-1] != monotone.TO_ZERO)
            rmse = max(math.exp(level) - views.floor, 0.0)
            found.append(FittedForm(form, rows[:, : views.parameters], rmse, float(tree["loss"])))
    return found
