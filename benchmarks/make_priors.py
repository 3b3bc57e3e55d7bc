"""Learn the default fit's priors from measured soils, and again without each part of them.

This is empirical Bayes by expectation and maximisation: search every soil under the priors so far,
and then set each prior to what the soils' posteriors show together. No trial is scored here.
"""

import math
from collections import Counter, defaultdict
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.common import Record
from benchmarks.measured import Soil, montana, others, unsoda
from pcsr._files import write_json
from pcsr._soil.shapes import STANDARD
from pcsr._soil.units import LOG_OVEN_DRY_CM
from pcsr._types import Array
from pcsr_lab.default_fit import priors
from pcsr_lab.default_fit.forms import TAIL_NAMES
from pcsr_lab.default_fit.points import Points, points_of
from pcsr_lab.default_fit.search import Search
from pcsr_lab.records import bands

HELD_OUT = Path(__file__).with_name("held_out_priors.json")
"""The priors with which ``soils`` fits each part of the soils: those learned without it."""
ROUNDS = 4
ITERATIONS = 60
FEWEST_SUCTIONS = 6
START_WORTH = 2.0
"""What the vague start counts for, in soils. It steadies a prior that few soils use."""
DRY_FROM = math.log(200)
"""The dry end is learned from records that are cut beyond this x."""

_ROLES = {"only": 4.0, "first": 3.0, "middle": 5.0, "last": 7.0}
_NUMBERS = {
    "scatter": (-5.0, 1.0),
    **dict.fromkeys(priors.NOISE[1:], (0.5, 0.5)),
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


def _seen(table: Record, soil: Soil) -> Seen:
    use(table)
    search = Search(_points(soil), STANDARD, len(np.unique(soil.head)) - 1, None, True, 0)
    search.run(ITERATIONS, lambda *_: None)
    # The odds of slight dips are left out, or each round would count them again.
    scored = {found: found.evidence + priors.odds(found.form) for found in search.ranked()}
    forms = sorted(scored, key=scored.__getitem__, reverse=True)
    seen = Seen(defaultdict(partial(np.zeros, 4)), Counter())
    for found, share in zip(forms, bands.probabilities(map(scored.get, forms)), strict=True):
        seen.choices.update(dict.fromkeys(priors.choices(found.form).items(), share))
        posterior = found.posterior
        names = [*np.array(priors.names(found.form))[found.free], *priors.NOISE]
        values = [*found.vector[found.free], *posterior.noise]
        variances = [*np.diag(posterior.covariance), *np.diag(posterior.noise_covariance)]
        used = [*np.ones(len(found.free)), *found.points.traits.any(axis=0)]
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
        x = points.x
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


def learn(soils: list[Soil], pool: Executor, rounds: int = ROUNDS) -> Record:
    """The priors of these soils. A site of n soils counts as the square root of n."""
    sizes = Counter((soil.source, soil.site) for soil in soils)
    weights = np.array([sizes[soil.source, soil.site] ** -0.5 for soil in soils])
    even = {among: dict.fromkeys(each, 1 / len(each)) for among, each in _CHOICES.items()}
    table = {"numbers": _TOP | _NUMBERS, "choices": even, "dry": _dry(soils, weights)}
    for _ in range(rounds):
        seen = list(pool.map(partial(_seen, table), soils, chunksize=8))
        table |= {"numbers": _numbers(seen, weights), "choices": _choices(seen, weights)}
    return table


def run() -> None:
    """Write the package's ``priors.json``, and the priors that leave each part out."""
    soils = unsoda() + montana() + others()
    soils = [soil for soil in soils if len(np.unique(soil.head)) >= FEWEST_SUCTIONS]
    sources = Counter(soil.source for soil in soils)
    rest = {f"half {half}": [soil for soil in soils if soil.half != half] for half in (0, 1)}
    rest |= {name: [soil for soil in soils if soil.source != name] for name in sources}
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        write_json(priors.FILE, learn(soils, pool))
        without = {name: learn(kept, pool) for name, kept in rest.items()}
    sites = len({(soil.source, soil.site) for soil in soils})
    write_json(HELD_OUT, {"soils": sources, "sites": sites, "without": without})
