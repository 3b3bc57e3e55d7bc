"""Measured conductivities, added to a finished retention fit. x is the logarithm of suction."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pcsr._display.text import significant
from pcsr._errors import InputError
from pcsr._numerics.pooling import Weighted
from pcsr._runs.band import Band
from pcsr._runs.comparison import DISCOVERED
from pcsr._runs.record import ModelScore, measured_range
from pcsr._soil.baselines import aicc
from pcsr._soil.curve import Curve
from pcsr._soil.sample import Conductivities
from pcsr._types import Array
from pcsr_lab.conductivity import measurements, shortening, standard
from pcsr_lab.conductivity.estimating import Estimate, entry_suction, estimate
from pcsr_lab.records.bands import NORMAL
from pcsr_lab.records.bends import Bends
from pcsr_lab.records.record import Conductivity, FitRecord

_MOST_POINTS = 100  # More are pooled.
_MOST_BENDS = 6
_SHARPEST = 8.0
_CLOSEST = 0.05  # An equation need follow log K no closer than this, however sure the estimate is.
_CLOSE_ENOUGH = 0.55  # It gains no more bends once it misses by this share of what is allowed.
_AS_CLOSE = 1.1  # Failing that, a shorter one may miss by this many times as much as the closest.
_FAR_ABOVE_K_S = 1.5  # A conductivity of this many times Ks is noted,
_WIDE_SCATTER_DECADES = 0.75  # and so is an RMSE above this.
_BAND_POINTS = 121


class _Shortened(NamedTuple):
    """A proved equation, and its RMS miss of the estimate as a share of what is allowed."""

    log_k_s: float
    bends: Bends
    miss: float


def with_conductivity(
    fit: FitRecord, measured: Conductivities, k_s: float | None, required: bool = False
) -> FitRecord:
    """The fit with an equation for K, through the saturated conductivity ``k_s`` if it is given.

    If none is found, a note says why, or an ``InputError`` if one is ``required``. Ks alone
    needs none.
    """
    if measurements.saturated_alone(measured):
        return fit
    notes: list[str] = []
    try:
        suction, k = measurements.usable(measured, fit.curve, notes)
        conductivity = _fitted(fit, suction, k, measured.unit, k_s, notes)
    except InputError as error:
        why = f"The conductivities were not used: {error}"
        if required:
            raise InputError(why) from None
        return replace(fit, notes=(*fit.notes, *notes, f"{why}."))
    if measured.unit is None:
        notes.append(
            "The unit of conductivity is unknown, so K is in the numbers given; "
            "--conductivity-unit names it."
        )
    rmse_decades = conductivity.comparison[0].rmse
    if rmse_decades > _WIDE_SCATTER_DECADES:
        notes.append(
            f"Warning: the conductivities scatter by {rmse_decades:.1f} decades about "
            "their equation. Check their unit and their order."
        )
    return replace(fit, conductivity=conductivity, notes=(*fit.notes, *notes))


def _fitted(
    fit: FitRecord, suction: Array, k: Array, unit: str | None, k_s: float | None, notes: list[str]
) -> Conductivity:
    """The equation for usable measurements, with its band and comparison. It adds to ``notes``."""
    every_point = suction, k
    k_s, origin = _saturated_conductivity(k_s, unit, k[suction == 0])
    is_known = k_s is not None
    unsaturated = suction != 0
    suction = suction[unsaturated]
    k = k[unsaturated]

    capped = k
    if k_s is not None:
        capped = np.minimum(k, k_s)
        far_above = np.sum(k > _FAR_ABOVE_K_S * k_s)
        if far_above:
            notes.append(
                f"{far_above} of the conductivities exceed the saturated one, {k_s:g}, which the "
                "equation never does."
            )
    pooled = Weighted(np.log(suction), np.log(capped), np.ones_like(k)).at_most(_MOST_POINTS)
    log_k_s = None if k_s is None else math.log(k_s)
    estimated = _estimated(fit.curve, pooled, log_k_s)
    shortest = _shortest(estimated, log_k_s, fit.curve.mapping.s_res)
    bends = shortest.bends
    if k_s is None:
        k_s = float(f"{math.exp(shortest.log_k_s):.4g}")

    # Each bend has a suction and a power, and they share one sharpness.
    parameter_count = 2 * len(bends.powers) + 1 + (0 if is_known else 1)
    own_score = _score(DISCOVERED, math.log(k_s) + bends.logarithm(suction), k, parameter_count, {})
    return Conductivity(
        k_s=k_s,
        k_s_origin=origin,
        unit=unit,
        point_count=len(unsaturated),
        measured_range=measured_range(suction),
        band=_band(estimated, k_s, bends, is_known),
        comparison=(own_score, *_standard_scores(fit.comparison, pooled, suction, k)),
        _bends=bends,
        _points=every_point,
    )


def _saturated_conductivity(
    k_s: float | None, unit: str | None, k_at_zero_suction: Array
) -> tuple[float | None, str]:
    """Ks and its origin. It is None if it has yet to be estimated."""
    if k_s:
        return k_s, "given"
    if unit == "relative":
        return 1.0, "given"
    if k_at_zero_suction.size:
        return measurements.geometric_mean(k_at_zero_suction), "measured"
    return None, "estimated"


def _estimated(curve: Curve, pooled: Weighted, log_k_s: float | None) -> Estimate:
    """Log K from well before air entry to the dry end. A known Ks is an exact first point."""
    x = pooled.x
    log_k = pooled.y
    wet_x = min(x[0] - 3, math.log(entry_suction(curve)) - 6)
    dry_x = math.log(curve.mapping.s_res)
    grid = np.union1d(np.linspace(wet_x, dry_x, 60), np.linspace(x[0], x[-1], 60))
    grid = np.union1d(grid, np.quantile(x, np.linspace(0, 1, 30)))
    if log_k_s is not None:
        x = np.append(wet_x, x)
        log_k = np.append(log_k_s, log_k)
    return estimate(curve, x, log_k, x == wet_x, grid)


def _shortest(estimated: Estimate, log_k_s: float | None, s_res: float) -> _Shortened:
    """The proved equation with the fewest bends that the estimate cannot be told from."""
    allowed = np.hypot(estimated.deviation, _CLOSEST)
    equations = shortening.candidates(
        estimated.x, estimated.mean, allowed, log_k_s, _MOST_BENDS, _SHARPEST
    )
    proved = []
    for level, unrounded in equations:
        bends = shortening.rounded(unrounded, s_res)
        if not bends.proved:
            continue
        misses = (level + bends.logarithm(np.exp(estimated.x)) - estimated.mean) / allowed
        equation = _Shortened(level, bends, math.sqrt(np.mean(misses**2)))
        if equation.miss < _CLOSE_ENOUGH:
            return equation
        proved.append(equation)
    if not proved:
        raise InputError("no equation for them could be proved")
    least_miss = min(equation.miss for equation in proved)
    return next(equation for equation in proved if equation.miss <= _AS_CLOSE * least_miss)


def _standard_scores(
    retention_models: Sequence[ModelScore], pooled: Weighted, suction: Array, k: Array
) -> list[ModelScore]:
    """Each standard model of K, fitted to the pooled points and scored on all of them."""
    scores = []
    for model in retention_models:
        name = standard.NAMES.get(model.name.split(" (")[0])
        if name is None:
            continue
        parameters = standard.fitted(model.parameters, np.exp(pooled.x), np.exp(pooled.y))
        count = 3 if "film" in parameters else 2
        scores.append(_score(name, standard.logarithm(parameters, suction), k, count, parameters))
    return scores


def _score(
    name: str, log_modelled: Array, k: Array, count: int, parameters: dict[str, float]
) -> ModelScore:
    rmse_decades = math.sqrt(np.mean((log_modelled - np.log(k)) ** 2)) / math.log(10)
    return ModelScore(name, rmse_decades, aicc(rmse_decades, len(k), count), count, parameters)


def _band(estimated: Estimate, k_s: float, bends: Bends, k_s_is_known: bool) -> Band:
    """The 95% limits on K: the estimate's own doubt, and the equation's distance from it."""
    even_x = np.linspace(estimated.x[0], estimated.x[-1], _BAND_POINTS)
    suction = np.array(significant(np.exp(even_x), 5))
    x = np.log(suction)
    centre = math.log(k_s) + bends.logarithm(suction)
    mean = np.interp(x, estimated.x, estimated.mean)
    deviation = np.interp(x, estimated.x, estimated.deviation)
    half_width = np.hypot(NORMAL * deviation, mean - centre)
    upper = np.minimum(centre + half_width, math.log(k_s) if k_s_is_known else np.inf)
    limits = np.exp(np.clip([centre - half_width, upper], -700, 700))
    return Band._of(suction, limits, 0, partial(significant, digits=4))
