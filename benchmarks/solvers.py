"""Each search's compiled solver against the general one, from the same start to the same error."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from statistics import median
from timeit import Timer
from typing import NamedTuple

import numpy as np
from numba import njit

import pcsr
from benchmarks.common import Record, problem
from pcsr._algebra import Evaluator, Node, derivative, fold, parse
from pcsr._files import DATA
from pcsr._numerics.least_squares import Residuals, minimise, with_slopes
from pcsr._search.builtin import retune
from pcsr._soil.datasets import NAMES, dataset
from pcsr._soil.shapes import VAN_GENUCHTEN
from pcsr._soil.units import OVEN_DRY_KPA
from pcsr._types import Array
from pcsr_lab.default_fit import priors
from pcsr_lab.default_fit.consensus import weighed
from pcsr_lab.default_fit.errors import Errors
from pcsr_lab.default_fit.fitted import Sum
from pcsr_lab.default_fit.forms import ADSORBED, FIRST_SYSTEM, PLACE, STRIDE, Form
from pcsr_lab.default_fit.points import points_of
from pcsr_lab.discovery.samples import gathered
from pcsr_lab.discovery.searching import views_of
from pcsr_lab.families.engine import evaluation, fitting, rounds
from pcsr_lab.families.solving import fittable_saturation

MOST_STEPS = 50


class _Race(NamedTuple):
    compiled: Callable[[], object]
    reached: float  # its sum of squares
    residuals: Residuals
    start: Array


def _trees() -> Iterator[_Race]:
    """The stored certified equations, with their constants moved by about 5%."""
    random = np.random.default_rng(0)
    for name in NAMES:
        points = problem(name, "vanilla")
        tree = parse(pcsr.load(DATA / "results" / name / "certified").expression)
        start = np.array(tree.constants) * random.normal(1, 0.05, len(tree.constants))
        compiled = partial(retune, tree.with_constants(start), points)
        errors = pcsr.expressions.evaluate(compiled(), points.x)[0] - points.y
        yield _Race(compiled, errors @ errors, _by_constants(tree, points.x, points.y), start)


def _by_constants(tree: Node, x: Array, y: Array) -> Residuals:
    names: list[str] = []

    def freed(node: Node, *args: Node) -> Node:
        if node.op != "const":
            return Node(node.op, args) if args else node
        names.append(f"c{len(names)}")
        return Node("var", name=names[-1])

    free = fold(tree, freed)
    evaluate = Evaluator(free, *(derivative(free, name) for name in names))

    def residuals(vectors: Array) -> tuple[Array, Array]:
        found = np.array(
            np.broadcast_arrays(*evaluate(s=x, **dict(zip(names, vectors[0], strict=True))))
        )
        return found[:1] - y, found[None, 1:]

    return residuals


def _default_fit() -> Iterator[_Race]:
    """Two pore systems and adsorbed water. The general solver has no priors to weigh."""
    form = Form((VAN_GENUCHTEN, VAN_GENUCHTEN), ADSORBED, False)
    for name in NAMES:
        points = points_of(dataset(name).sample(), OVEN_DRY_KPA, None)
        start = priors.of_numbers(form)[:, 0].copy()
        start[FIRST_SYSTEM + PLACE :: STRIDE] = points.where(0.2), points.where(0.7)
        compiled = partial(weighed, Errors(points), form, start)
        if candidate := compiled():
            found = candidate.sum
            misses = partial(_misses_of_default_fit, found, start)
            errors = found.curve(points.x) - points.y
            residuals = partial(with_slopes, misses, step=1e-6)
            yield _Race(compiled, errors @ errors, residuals, start[found.free])


def _misses_of_default_fit(found: Sum, start: Array, numbers: Array) -> Array:
    vectors = np.tile(start, (numbers.shape[1], 1))
    vectors[:, found.free] = numbers[0]
    curves = [replace(found, vector=each).curve(found.points.x) for each in vectors]
    return np.array([curves]) - found.points.y


@njit
def _one_view(tree: object, views: object, view: int, start: Array, work: object) -> Array:
    row = start.copy()
    evaluation.prepare(tree, work)
    fitting._fit_view(tree, views, view, row, work)
    return row


def _families() -> Iterator[_Race]:
    """The best form of one round, fitted to each dataset from 0.3 off its logarithms."""
    views = views_of(gathered([dataset(name).sample() for name in NAMES], 4), 4)
    island = rounds.advanced(rounds.founded(views, 22, 0)[0], views)
    best = rounds.front(island, views)[-1]
    for view, logs in zip(island.panel, best.rows, strict=True):
        start = np.pad(logs - 0.3, (0, island.fits.shape[-1] - len(logs)))
        compiled = partial(
            _one_view, island.hall[len(best.form)], views, view, start, island.work[0]
        )
        lanes = slice(views.lanes[view, 0] + 2, views.lanes[view, 1])
        misses = partial(
            _misses_of_form, best.form, views.x[lanes], views.y[lanes], views.weight[lanes]
        )
        errors = misses(compiled()[: len(logs)])
        yield _Race(compiled, errors @ errors, partial(with_slopes, misses, step=-1e-6), logs - 0.3)


def _misses_of_form(form: tuple, head: Array, water: Array, weight: Array, logs: Array) -> Array:
    saturation = fittable_saturation(form, logs[..., 1:], head)
    return weight * (np.exp(logs[..., :1]) * saturation - water)


def _timed(race: _Race) -> tuple[float, float, bool]:
    """The general solver gets the fewest steps that bring it within 2% of the other's squares."""
    free = np.full(len(race.start), np.inf)
    for steps in range(1, MOST_STEPS + 1):
        general = partial(minimise, race.residuals, race.start[None], -free, free, steps)
        if arrived := bool(general()[1][0] <= 1.02 * race.reached):
            break
    ours, theirs = (min(Timer(each).repeat(5, 3)) / 3 for each in (race.compiled, general))
    return ours, theirs, arrived


def run() -> Record:
    """Medians over the paper's datasets. A search fits one form at a time, and so do both here."""
    runs = []
    for search, races in {
        "trees": _trees,
        "default fit": _default_fit,
        "families": _families,
    }.items():
        with np.errstate(all="ignore"):
            timed = list(map(_timed, races()))
        runs.append(
            {
                "search": search,
                "milliseconds": 1e3 * median(ours for ours, _, _ in timed),
                "speed_up": median(theirs / ours for ours, theirs, _ in timed),
                "fits": len(timed),
                "arrived": sum(arrived for *_, arrived in timed),
            }
        )
    return {"runs": runs}
