"""Learn the default fit's priors from measured soils, and again without each part of them.

This is empirical Bayes by expectation and maximisation: search every soil under the priors so far,
and then set each prior to what the soils' posteriors show together. The smooth misfit is set
last, by how well the soils' points predict their own withheld neighbours.
"""

import math
from collections import Counter, defaultdict
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.common import Record
from benchmarks.measured import Soil, everything
from pcsr._files import write_json
from pcsr._soil.shapes import STANDARD
from pcsr._soil.units import LOG_OVEN_DRY_CM
from pcsr._types import Array
from pcsr_lab.default_fit import priors, stages
from pcsr_lab.default_fit.consensus import Candidate, Consensus, weighed
from pcsr_lab.default_fit.errors import Errors
from pcsr_lab.default_fit.forms import TAIL_NAMES
from pcsr_lab.default_fit.points import Points, points_of, x_of
from pcsr_lab.default_fit.space import Space

HELD_OUT = Path(__file__).with_name("held_out_priors.json")
"""The priors with which ``soils`` fits each part of the soils: those learned without it."""
ROUNDS = 3
ITERATIONS = 20
FEWEST_SUCTIONS = 6
START_WORTH = 2.0
"""What the vague start counts for, in soils. It steadies a prior that few soils use."""
DRY_FROM = math.log(200)
"""The dry end is learned from records that are cut beyond this x."""
LENGTHS = (2.5, 4.0, 6.0)
"""The lengths of the misfit that are tried. The other priors are learned with the first."""
SIZES = (0.0, 1.0, 1.5, 2.0, 2.5)
"""The logs of the factors that are tried on the size of misfit that the evidence gives."""
REFITTED = 6
"""How many of a soil's forms are fitted again under each length and size."""
DENSE = 40
THINNED_TO = math.log(10) / 2
"""A record of over ``DENSE`` points is thinned to one at about every such step of x."""

_ROLES = {"only": 4.0, "first": 3.0, "middle": 5.0, "last": 7.0}
_NUMBERS = {
    "scatter": (-5.0, 1.0),
    **dict.fromkeys(priors.SCATTER[1:], (0.5, 0.5)),
    "misfit": (-4.5, 1.0),
    **{
        f"{kind}, {size}": (-1.0, 1.0)
        for kind in ("adsorbed", "residual")
        for size in ("one", "several")
    },
    **{f"share, {role}": (0.0, 1.0) for role in _ROLES if role != "only"},
    **{f"{kind}, {role}": (x, 2.0) for kind in ("place", "median") for role, x in _ROLES.items()},
    **{f"{name}, {shape.name}": (0.0, 1.0) for shape in STANDARD for name in shape.ranges},
}
_CHOICES = {
    "systems": ["1", "2", "3", "4"],
    "tail, one": [name for name in TAIL_NAMES if name != "adsorbed late"],
    "tail, several": list(TAIL_NAMES),
    **{f"shapes, {size}": [shape.name for shape in STANDARD] for size in ("one", "several")},
}
_TOP = {"top": (0.0, 0.02)}
"""This is not learned. The wettest point is part of the data, so its prior would shrink to it."""


class Seen(NamedTuple):
    """What one soil's posterior shows."""

    moments: dict[str, Array]
    """For each number: the probability that it is used, and the moments that go with that."""
    choices: Counter[tuple[str, str]]


def use(table: Record) -> None:
    """Have this process fit under these priors."""
    priors.LEARNED.update(table)


def _points(soil: Soil) -> Points:
    return points_of(soil.sample, math.exp(LOG_OVEN_DRY_CM), None)


def _pull(squares: Array) -> Array:
    """The weight that fits Student's t by least squares, at this squared miss over its scale's."""
    return (priors.DEGREES + 1) / (priors.DEGREES + squares)


def _candidates(soil: Soil) -> tuple[Errors, list[Candidate]]:
    """The soil's errors, and the forms that are fitted to it, the best first."""
    errors = Errors(_points(soil))
    space = Space(errors.points, STANDARD, modes=None, may_fit_residual=True, seed=0)
    search = stages.weighing(errors, space, len(np.unique(soil.head)) - 1)
    for _ in range(ITERATIONS):
        search.step()
    return errors, search.ranked()


def _seen(table: Record, soil: Soil) -> Seen:
    use(table)
    errors, ranked = _candidates(soil)
    consensus = Consensus(errors, ranked)
    has_noise = [*errors.traits.any(axis=0)[:-1], True]
    seen = Seen(defaultdict(partial(np.zeros, 4)), Counter())
    for candidate, share in zip(consensus.candidates, consensus.probabilities, strict=True):
        found = candidate.sum
        posterior = candidate.posterior
        seen.choices.update(dict.fromkeys(priors.choices(found.form).items(), share))
        names = [*np.array(priors.names(found.form))[found.free], *priors.NOISE]
        values = [*found.vector[found.free], *posterior.noise]
        variances = [*np.diag(posterior.covariance), *np.diag(posterior.noise_covariance)]
        used = [*np.ones(len(found.free)), *has_noise]
        for name, value, variance, has in zip(names, values, variances, used, strict=True):
            # Student's t is narrower at its centre than a normal curve of the same scale.
            variance *= (priors.DEGREES + 1) / priors.DEGREES
            centre, scale = table["numbers"][name]
            pull = _pull(((value - centre) ** 2 + variance) / scale**2)
            moments = pull * np.array([1, value, value**2 + variance])
            seen.moments[name] += has * share * np.append(1, moments)
    return seen


def _numbers(seen: list[Seen], weights: Array) -> Record:
    found = {}
    for name, (centre, scale) in _NUMBERS.items():
        totals = START_WORTH * np.array([1, 1, centre, centre**2 + scale**2])
        totals += weights @ np.array([soil.moments[name] for soil in seen])
        count, pull, first, second = totals.tolist()
        mean = first / pull
        found[name] = round(mean, 2), round(math.sqrt((second - mean * first) / count), 2)
    return _TOP | found


def _choices(seen: list[Seen], weights: Array) -> Record:
    found = {}
    for among, options in _CHOICES.items():
        counts = 1 + weights @ np.array([[s.choices[among, o] for o in options] for s in seen])
        found[among] = dict(zip(options, (counts / counts.sum()).round(4).tolist(), strict=True))
    return found


def _dry(soils: list[Soil], weights: Array) -> list[float]:
    """Cut each record short, and regress the water beyond the cut on the signs before it."""
    rows = []
    for points, weight in zip(map(_points, soils), weights, strict=True):
        x = points.means.x
        y = points.falling
        cuts = np.flatnonzero(x > DRY_FROM) + 1
        ends = [priors.dry_end(x[:cut], y[:cut]) for cut in cuts]
        ends = [end for end in ends if end.x <= x[-1]]
        for end in ends:
            row = np.append(end.signs, np.interp(end.x, x, y) / end.line) / (
                LOG_OVEN_DRY_CM - end.x
            )
            rows.append([weight / len(ends), *row])
    table = np.array(rows)
    shares, signs, ratios = table[:, 0], table[:, 1:-1], table[:, -1]
    pulls = shares
    for _ in range(50):  # Student's t, by reweighted least squares
        coefficients = np.linalg.solve(signs.T * pulls @ signs, signs.T * pulls @ ratios)
        squares = (signs @ coefficients - ratios) ** 2
        variance = pulls @ squares / shares.sum()
        pulls = shares * _pull(squares / variance)
    return np.append(coefficients, math.sqrt(variance)).round(4).tolist()


def _thinned(soil: Soil) -> np.ndarray:
    """Which points to fit: two in three, or two in each decade of a dense record. The ends stay."""
    x = np.log(soil.head.clip(0.5))
    if len(x) > DENSE:
        kept = np.zeros(len(x), bool)
        kept[np.abs(x[:, None] - np.arange(x[0], x[-1], THINNED_TO)).argmin(axis=0)] = True
    else:
        kept = np.arange(len(x)) % 3 != 1
    kept[[0, -1]] = True
    return kept


def _with_misfits(table: Record) -> list[Record]:
    """The table with each length and size of the misfit."""
    centre, scale = table["numbers"]["misfit"]
    tables = []
    for length, size in product(LENGTHS, SIZES):
        numbers = table["numbers"] | {"misfit": (round(centre + size, 2), scale)}
        tables.append(table | {"numbers": numbers, "misfit length": length})
    return tables


def _withheld_errors(tables: list[Record], soil: Soil) -> list[float]:
    """Under each table, the RMSE of the consensus at the points that thinning leaves out."""
    kept = _thinned(soil)
    withheld = soil.only(~kept)
    use(tables[len(tables) // 2])
    errors, ranked = _candidates(soil.only(kept))
    points = errors.points
    rmse = []
    for table in tables:
        use(table)
        errors = Errors(points)
        again = (weighed(errors, each.sum.form, each.sum.vector) for each in ranked[:REFITTED])
        best_first = sorted(filter(None, again), key=lambda each: -each.score) or ranked
        y, _ = Consensus(errors, best_first).at(x_of(withheld.head, points.shift))
        rmse.append(float(np.sqrt(np.mean((points.water(y) - withheld.water) ** 2))))
    return rmse


def learn(soils: list[Soil], pool: Executor, rounds: int = ROUNDS) -> Record:
    """The priors of these soils. A site of n soils counts as the square root of n."""
    sizes = Counter((soil.source, soil.site) for soil in soils)
    weights = np.array([sizes[soil.source, soil.site] ** -0.5 for soil in soils])
    even = {among: dict.fromkeys(each, 1 / len(each)) for among, each in _CHOICES.items()}
    table = {"numbers": _TOP | _NUMBERS, "choices": even, "dry": _dry(soils, weights)}
    table["misfit length"] = LENGTHS[0]
    for _ in range(rounds):
        seen = list(pool.map(partial(_seen, table), soils, chunksize=8))
        table |= {"numbers": _numbers(seen, weights), "choices": _choices(seen, weights)}

    # Most soils have little misfit, and a few have much. The evidence goes by the many, and the
    # error of prediction by the few.
    tables = _with_misfits(table)
    errors = np.array(list(pool.map(partial(_withheld_errors, tables), soils, chunksize=8)))
    return tables[np.argmin(weights @ errors)]


def run() -> None:
    """Write the package's ``priors.json``, and the priors that leave each part out."""
    soils = [soil for soil in everything() if len(np.unique(soil.head)) >= FEWEST_SUCTIONS]
    sources = Counter(soil.source for soil in soils)
    rest = {f"half {half}": [soil for soil in soils if soil.half != half] for half in (0, 1)}
    rest |= {name: [soil for soil in soils if soil.source != name] for name in sources}
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        write_json(priors.FILE, learn(soils, pool))
        without = {name: learn(kept, pool) for name, kept in rest.items()}
    sites = len({(soil.source, soil.site) for soil in soils})
    write_json(HELD_OUT, {"soils": sources, "sites": sites, "without": without})
