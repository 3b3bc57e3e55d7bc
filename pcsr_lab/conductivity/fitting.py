"""Measured conductivities, added to a finished retention fit."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from pcsr._display.text import significant
from pcsr._errors import InputError
from pcsr._numerics.pooling import Weighted
from pcsr._runs.band import Band
from pcsr._runs.comparison import DISCOVERED
from pcsr._runs.record import ModelScore, measured_range
from pcsr._soil.baselines import aicc
from pcsr._soil.sample import Conductivities
from pcsr._types import Array
from pcsr_lab.conductivity import measurements, shortening, standard
from pcsr_lab.conductivity.estimating import Estimate, estimate
from pcsr_lab.records.bands import NORMAL
from pcsr_lab.records.bends import Bends
from pcsr_lab.records.record import Conductivity, FitRecord

_MOST_POINTS = 100
_MOST_BENDS = 6
_SHARPEST = 8.0
_CLOSE = 0.05
_ENOUGH = 0.55
"""An equation need follow log K no closer than the first, however sure the estimate is. It gains no
more bends once its misses average the second, in units of what is allowed."""
_FAR = 0.75  # in log10


def with_conductivity(
    fit: FitRecord, found: Conductivities, k_s: float | None, required: bool = False
) -> FitRecord:
    """The fit with an equation for K. If none is found, a note says why, or an error if it is
    ``required``.
    """
    notes: list[str] = []
    try:
        suction, k = measurements.usable(found, fit.curve, notes)
        flow = _fitted(fit, suction, k, found.unit, k_s, notes)
    except InputError as error:
        why = f"The conductivities were not used: {error}"
        if required:
            raise InputError(why) from None
        return replace(fit, notes=(*fit.notes, *notes, f"{why}."))
    if found.unit is None:
        notes.append(
            "The unit of conductivity is unknown, so K is in the numbers given; "
            "--conductivity-unit names it."
        )
    if flow.comparison[0].rmse > _FAR:
        notes.append(
            f"Warning: the conductivities scatter by {flow.comparison[0].rmse:.1f} decades about "
            "their equation. Check their unit and their order."
        )
    return replace(fit, conductivity=flow, notes=(*fit.notes, *notes))


def _fitted(
    fit: FitRecord, suction: Array, k: Array, unit: str | None, k_s: float | None, notes: list[str]
) -> Conductivity:
    origin = "given" if k_s or unit == "relative" else "estimated"
    wet = suction == 0
    k_s = k_s or (1.0 if unit == "relative" else None)
    if k_s is None and wet.any():
        k_s = float(f"{np.exp(np.log(k[wet]).mean()):.12g}")
        origin = "measured"
    points = suction, k
    suction = suction[~wet]
    k = k[~wet]
    if k_s and (above := np.sum(k > 1.5 * k_s)):
        notes.append(
            f"{above} of the conductivities exceed the saturated one, {k_s:g}, which the equation "
            "never does."
        )
    capped = np.minimum(k, k_s or np.inf)
    few = Weighted(np.log(suction), np.log(capped), np.ones_like(k)).at_most(_MOST_POINTS)
    x = few.x
    y = few.y
    curve = fit.curve
    entry = math.log(curve.suction(curve.mapping.unmap_saturation(0.75)))
    first = min(x[0] - 3, entry - 6)
    last = math.log(curve.mapping.s_res)
    grid = np.union1d(np.linspace(first, last, 60), np.linspace(x[0], x[-1], 60))
    grid = np.union1d(grid, np.quantile(x, np.linspace(0, 1, 30)))
    top = k_s and math.log(k_s)
    if top is not None:
        x = np.append(first, x)
        y = np.append(top, y)
    best = estimate(curve, x, y, x == first, grid)
    level, bends = _shortest(best, top, curve.mapping.s_res)
    k_s = k_s or float(f"{math.exp(level):.4g}")

    def score(name: str, logarithm: Array, count: int, parameters: dict[str, float]) -> ModelScore:
        rmse = math.sqrt(np.mean((logarithm - np.log(k)) ** 2)) / math.log(10)
        return ModelScore(name, rmse, aicc(rmse, len(k), count), count, parameters)

    count = 2 * len(bends.powers) + 1 + (top is None)
    scores = [score(DISCOVERED, math.log(k_s) + bends.logarithm(suction), count, {})]
    for model in fit.comparison:
        if name := standard.NAMES.get(model.name.split(" (")[0]):
            own = standard.fitted(model.parameters, np.exp(few.x), np.exp(few.y))
            scores.append(score(name, standard.logarithm(own, suction), 2 + ("film" in own), own))
    ends = measured_range(suction)
    band = _band(best, k_s, bends, known=top is not None)
    return Conductivity(k_s, origin, unit, len(points[0]), ends, band, tuple(scores), bends, points)


def _shortest(best: Estimate, top: float | None, dry: float) -> tuple[float, Bends]:
    """The equation with the fewest bends that the estimate cannot be told from."""
    allowed = np.hypot(best.deviation, _CLOSE)
    proved = []
    for level, bends in shortening.candidates(
        best.x, best.mean, allowed, top, _MOST_BENDS, _SHARPEST
    ):
        if (bends := shortening.rounded(bends, 4, dry)).proved:
            misses = (level + bends.logarithm(np.exp(best.x)) - best.mean) / allowed
            proved.append((math.sqrt(np.mean(misses**2)), level, bends))
            if proved[-1][0] < _ENOUGH:
                return level, bends
    if not proved:
        raise InputError("no equation for them could be proved")
    least = min(miss for miss, *_ in proved)
    return next((level, bends) for miss, level, bends in proved if miss <= 1.1 * least)


def _band(best: Estimate, k_s: float, bends: Bends, known: bool) -> Band:
    suction = np.array(significant(np.exp(np.linspace(best.x[0], best.x[-1], 121)), 5))
    x = np.log(suction)
    centre = math.log(k_s) + bends.logarithm(suction)
    mean, deviation = (np.interp(x, best.x, values) for values in (best.mean, best.deviation))
    half = np.hypot(NORMAL * deviation, mean - centre)
    upper = np.minimum(centre + half, math.log(k_s) if known else np.inf)
    limits = np.exp(np.clip([centre - half, upper], -700, 700))
    return Band._of(suction, limits, 0, partial(significant, digits=4))
