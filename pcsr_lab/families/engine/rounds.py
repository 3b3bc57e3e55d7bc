"""Islands in rounds. A round is a pure function of an island, so it can run anywhere, and again."""

import math
from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pcsr._compiled.caching import digest, entry_points
from pcsr._compiled.chance import first_state
from pcsr._compiled.lanes import WIDTH
from pcsr._compiled.records import Integers
from pcsr._compiled.trees import CONST, Tree, Trees, empty_trees
from pcsr._search.problem import Problem
from pcsr._types import Array
from pcsr_lab.families import monotone
from pcsr_lab.families.engine import breeding
from pcsr_lab.families.engine.breeding import EXTRA_FITS, GUESSES
from pcsr_lab.families.engine.grammar import (
    FIRST_SHAPE,
    LANES,
    LOSS,
    SCALE,
    SHORT_OF_ZERO,
    TOP,
    WORDS,
    WORK,
    FormWork,
    Views,
)

ISLANDS = 8
_POPULATION = 30
_VISITORS = 2
_NODE_CHARGES = (0.004, 0.008)  # in log loss, on alternate islands
_ENDS = 2  # of a view's domain, which come before its points
_MOST_POINTS = LANES - _ENDS
_SHARE_DRAINED = 0.3  # The first guess of a scale is the head at this share of the soil's fall.
_LOWEST_LOG_HEAD = -7  # beside that of the second point, in place of the logarithm of a zero head

SOURCE_FILES = (*sorted(Path(__file__).parent.glob("*.py")), Path(monotone.__file__))
SOURCES = digest(*SOURCE_FILES)
"""It changes with the kernels. A cache, a checkpoint or a worker with another one is not used."""


class _Budget(NamedTuple):
    """How many views an island sees, and how many offspring it has in each round."""

    views: int
    offspring: int


# One population soon settles on one idea, and most forms lose on a few soils. So the explorers seek
# ideas in many short lives on few views. Only the first island, the keeper, lasts. It judges their
# ideas on many views.
_KEEPER = _Budget(162, 150)
_EXPLORER = _Budget(18, 700)


def _entry_point() -> Callable[[Trees, Trees, Trees, Array, Views, FormWork], None]:
    sources = SOURCES  # The kernel mentions this, to have it in its closure.

    def iterate(
        population: Trees, hall: Trees, spare: Trees, fits: Array, views: Views, work: FormWork
    ) -> None:
        _ = sources
        breeding.iterate(population, hall, spare, fits, views, work)

    return entry_points(iterate, _nrt=False)[0]


_iterate = _entry_point()


@dataclass(frozen=True, eq=False)
class FittedForm:
    """A form, with the parameters that fit it to each view."""

    form: tuple[monotone.Word, ...]
    rows: Array
    """For each view, the logarithms of its top, scale and shape parameters."""
    rmse: float
    """The geometric mean over the views of RMSE plus floor, less the floor."""
    loss: float
    """That plus the floor, times the charges on all but the form's size."""


@dataclass(frozen=True, eq=False)
class Island:
    """The whole state of an island, as plain arrays that can be stored or sent."""

    panel: Integers
    """The views that it sees."""
    population: Trees
    hall: Trees
    """The form with the lowest loss so far, at each number of nodes."""
    fits: Array
    """The rows of those views for each form, as ``breeding`` lays them out."""
    work: np.ndarray
    """One ``FormWork``."""


def views_of(problems: Sequence[Problem], highest_tops: Sequence[float], **others: Any) -> Views:
    """Views of soils whose water contents y fall with their heads x.

    ``others`` are the fields of ``Views`` that say what is asked of a form.
    """
    blocks = [_block(problem) for problem in problems]
    guesses = [_guess(*pair) for pair in zip(problems, highest_tops, strict=True)]
    x, y, weight = np.concatenate(blocks, axis=1)
    widths = np.array([block.shape[1] for block in blocks])
    stops = widths.cumsum()
    lanes = np.column_stack([stops - widths, stops])
    return Views(x, y, weight, lanes, np.array(guesses), **others)


def _block(problem: Problem) -> Array:
    """One view's rows of x, y and weight, in whole lanes. Many points are pooled in log x."""
    if len(problem.x) > _MOST_POINTS:
        pooled = replace(problem, x=np.log(problem.x)).pooled(_MOST_POINTS)
        problem = replace(pooled, x=np.exp(pooled.x))
    weights = np.sqrt(problem.weights / problem.weights.sum())
    padding = -(_ENDS + len(weights)) % WIDTH
    block = np.pad([problem.x, problem.y, weights], [(0, 0), (_ENDS, padding)])
    block[0, :_ENDS] = problem.domain
    return block


def _guess(problem: Problem, highest_top: float) -> list[float]:
    """The logarithms of a first top, a first scale and the highest top, for one view."""
    log_heads = np.log(problem.x)
    log_heads = np.maximum(log_heads, log_heads[1] + _LOWEST_LOG_HEAD)
    falling = np.minimum.accumulate(problem.y)
    drained = falling[0] - falling
    log_scale = np.interp(_SHARE_DRAINED * np.ptp(falling), drained, log_heads)
    top = min(problem.y.max(), highest_top)
    return [math.log(top), log_scale, math.log(highest_top)]


def _empty(views: Views, work: np.ndarray, life: int) -> Island:
    """An island with no forms yet, and the stream and limits of ``work``.

    ``life`` counts the islands founded so far. The first is the keeper. Each later one is an
    explorer, and is judged on the soils whose turn comes next.
    """
    budget = _KEEPER if life == 0 else _EXPLORER
    panel = np.roll(views.turns, -budget.views * life)[: budget.views]
    hall_size = work["max_nodes"][0] + 1
    fits = np.zeros((_POPULATION + hall_size + EXTRA_FITS, len(panel), LOSS + 1))
    fits[GUESSES, :, :FIRST_SHAPE] = views.guesses[panel, :FIRST_SHAPE]
    work = work.copy()
    work["seen"] = 0
    work["offspring"] = budget.offspring
    return Island(panel, empty_trees(_POPULATION), empty_trees(hall_size), fits, work)


def founded(views: Views, max_nodes: int, seed: int) -> list[Island]:
    """Empty islands, each with a random stream and a charge for size of its own."""
    islands = []
    for index in range(ISLANDS):
        work = np.zeros(1, WORK)
        work["random"] = first_state(seed, index)
        work["max_nodes"] = max_nodes
        work["node_charge"] = _NODE_CHARGES[index % len(_NODE_CHARGES)]
        islands.append(_empty(views, work, index))
    return islands


def advanced(island: Island, views: Views) -> Island:
    """The island one round later."""
    island = deepcopy(island)
    own = views._replace(lanes=views.lanes[island.panel], guesses=views.guesses[island.panel])
    own = deepcopy(own)  # A worker may be sent read-only arrays, which Numba would compile anew.
    _iterate(island.population, island.hall, empty_trees(2), island.fits, own, island.work[0])
    return island


def migrated(islands: list[Island], views: Views, finished: int) -> list[Island]:
    """The islands after the migration that follows so many ``finished`` rounds.

    The next explorer in turn puts its best forms in place of the keeper's worst, and starts afresh.
    """
    turn = 1 + finished % (ISLANDS - 1)
    explorer = islands[turn]
    keeper = deepcopy(islands[0])
    worst = keeper.population["score"].argsort(kind="stable")[-_VISITORS:]
    best = explorer.population["score"].argsort(kind="stable")[:_VISITORS]
    keeper.population[worst] = explorer.population[best]
    keeper.population["loss"][worst] = math.inf
    keeper.population["score"][worst] = math.inf
    # Each of the keeper's views starts from its own guesses, moved as one of the explorer's was.
    from_guesses = explorer.fits[best] - explorer.fits[GUESSES]
    from_guesses[..., TOP] = 0
    donors = np.arange(len(keeper.panel)) % len(explorer.panel)
    keeper.fits[worst] = keeper.fits[GUESSES] + from_guesses[:, donors]
    after = list(islands)
    after[0] = keeper
    after[turn] = _empty(views, explorer.work, ISLANDS + finished - 1)
    return after


def front(island: Island, views: Views) -> list[FittedForm]:
    """The island's forms that beat all shorter ones, from the shortest on."""
    forms = []
    lowest_loss = math.inf
    for size in range(1, len(island.hall)):
        tree = island.hall[size]
        if not tree["loss"] < lowest_loss:
            continue
        lowest_loss = float(tree["loss"])
        form = _words(tree, views.physical)
        rows = island.fits[_POPULATION + size]
        log_loss = rows[:, LOSS].mean()
        if form[-1] != monotone.TO_ZERO:
            log_loss -= SHORT_OF_ZERO
        rmse = max(math.exp(log_loss) - views.floor, 0.0)
        forms.append(FittedForm(form, rows[:, : views.parameters], rmse, lowest_loss))
    return forms


def _words(tree: Tree, physical: bool) -> tuple[monotone.Word, ...]:
    """The form in a record, as ``monotone`` writes it."""
    size = tree["size"]
    words: list[monotone.Word] = []
    for code, value in zip(tree["op"][:size].tolist(), tree["value"][:size].tolist(), strict=True):
        if code < 0:
            words.append(monotone.PARAMETERS[-code - SCALE])
        elif code == CONST:
            words.append(value)
        elif physical and WORDS[code] == "u":
            words.append(monotone.RATIO)
        else:
            words.append(WORDS[code])
    return tuple(words)
