"""A drying and a wetting branch, fitted together and proved in order."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pcsr._errors import InputError, SearchError
from pcsr._runs.record import water_scale
from pcsr._soil.sample import Sample
from pcsr._soil.units import KPA_PER
from pcsr._types import Array
from pcsr_lab.hysteresis import writing
from pcsr_lab.hysteresis.ordering import order
from pcsr_lab.hysteresis.shift import LEAST_SCATTER, Shift, ranked
from pcsr_lab.reading.limits import MIN_POINTS
from pcsr_lab.records import bands, named
from pcsr_lab.records.assembly import record_of
from pcsr_lab.records.record import FitRecord

_HELPED = "The wetting points helped to shape the form that the two curves share."
_NOTED_CROSSING = 0.02  # in saturation: the least crossing of the branches that is noted
_REFUSED_CROSSING = 0.1  # and the least that is refused
_MOST_POINTS = 30  # More points of a branch than this count as this many: their errors are alike.
_WETTING_WEIGHT = 0.5  # The weight of a wetting point in the shared form, beside a drying one.
_HIGHEST_SATURATION = 1.02  # A wetting point that moves above this is left out of that form.

Refit = Callable[[Sample], FitRecord | None]
"""Gives the drying sample's record again, with the equation that follows some other points."""


class _Attempt(NamedTuple):
    """A drying fit, and the ways from it to the wetting points, the most probable first."""

    drying: FitRecord
    shifts: list[Shift]


def checked(drying: Sample, wetting: Sample) -> Sample:
    """The wetting points in the drying sample's unit, if they can go with it."""
    count = len(np.unique(wetting.suction))
    if count < MIN_POINTS:
        raise InputError(
            f"the wetting branch has too few points: {count} suctions, and it needs {MIN_POINTS}; "
            "fit the drying branch alone"
        )
    if wetting.quantity != drying.quantity or (wetting.unit is None) != (drying.unit is None):
        raise InputError(
            f"the drying branch is {drying.quantity} against {drying.unit or 'an unknown unit'}, "
            f"and the wetting one {wetting.quantity} against {wetting.unit or 'an unknown unit'}"
        )
    factor = KPA_PER[wetting.unit or "cm"] / KPA_PER[drying.unit or "cm"]
    name = f"{drying.name}/wetting"
    return replace(wetting, suction=wetting.suction * factor, unit=drying.unit, name=name)


def together(fit: FitRecord, wetting: Sample, refit: Refit) -> FitRecord:
    """The drying fit, with a wetting curve that is proved to stay below it.

    The wetting points are moved onto the drying curve, and ``refit`` searches again on both. Its
    form is kept if the two curves are then closer to their points.
    """
    if fit._written is None:
        raise SearchError("the default fit proved no drying equation, and wetting needs one")
    notes = _crossing(fit, wetting)
    alone = _attempt(fit, wetting)
    attempts = [alone]
    if not fit.interrupted:
        shared = _shared(fit, wetting, alone.shifts[0], refit)
        if shared is not None:
            attempts.append(_attempt(shared, wetting))
    attempts.sort(key=lambda attempt: _misfit(attempt, fit.point_count, len(wetting.water)))

    for drying, shifts in attempts:
        for first in range(len(shifts)):
            wetting_fit = _proved(drying, wetting, shifts[first:])
            if wetting_fit is None:
                continue
            claim = order(drying, wetting_fit)
            if claim.verdict == "proved":
                return replace(drying, wetting=wetting_fit, order=claim, notes=drying.notes + notes)
    raise SearchError("no wetting curve was proved; fit each branch alone, with --branch")


def _crossing(fit: FitRecord, wetting: Sample) -> tuple[str, ...]:
    """A warning if wetting points lie above the drying curve, or an error if many lie far above."""
    assert fit.sample
    scale = water_scale(fit)
    lowest, highest = fit.sample.suction[[0, -1]]
    inside = (lowest <= wetting.suction) & (wetting.suction <= highest)
    excess = (wetting.water / scale - fit.curve.saturation(wetting.suction)) * inside
    noise = max(_NOTED_CROSSING, 3 * fit.comparison[0].rmse / scale)
    above = np.sum(excess > noise)
    if not above:
        return ()
    where = f"{wetting.suction[excess.argmax()]:.3g} {fit.unit or ''}".rstrip()
    text = (
        f"the branches cross by more than their noise: {above} wetting point(s) lie above the "
        f"drying curve, by up to {excess.max():.2f} in saturation at a suction of {where}"
    )
    far_above = np.sum(excess > max(noise, _REFUSED_CROSSING))
    if far_above >= max(2, inside.sum() / 4):
        raise InputError(f"{text}; check that they are of one soil, and are not swapped")
    return (f"Warning: {text}. The wetting curve is held below the drying one there.",)


def _attempt(drying: FitRecord, wetting: Sample) -> _Attempt:
    weights = wetting._shares * min(_MOST_POINTS / len(wetting.water), 1)
    saturation = wetting.water / water_scale(drying)
    return _Attempt(drying, ranked(drying.curve, wetting.suction, saturation, weights))


def _misfit(attempt: _Attempt, drying_count: int, wetting_count: int) -> float:
    """The negative log likelihood of both branches' points, up to a constant."""
    scale = water_scale(attempt.drying)

    def of_branch(rmse: float, count: int) -> float:
        return min(count, _MOST_POINTS) * math.log(rmse + LEAST_SCATTER * scale)

    drying_rmse = attempt.drying.comparison[0].rmse
    wetting_rmse = scale * attempt.shifts[0].scatter
    return of_branch(drying_rmse, drying_count) + of_branch(wetting_rmse, wetting_count)


def _shared(fit: FitRecord, wetting: Sample, shift: Shift, refit: Refit) -> FitRecord | None:
    """The drying fit as both branches' points shape it, or None if there is no such fit."""
    drying = fit.sample
    assert drying
    scale = water_scale(fit)
    suction, saturation = shift.as_drying(wetting.suction, wetting.water / scale)
    kept = (saturation < _HIGHEST_SATURATION) & (suction < fit.mapping.s_res)
    both = replace(
        drying,
        suction=np.append(drying.suction, suction[kept]),
        water=np.append(drying.water, scale * saturation[kept].clip(max=1)),
        weights=np.append(drying._shares, np.full(kept.sum(), _WETTING_WEIGHT)),
    )
    try:
        shared = refit(both)
    except (InputError, SearchError):
        return None
    if shared is None:
        return None
    return replace(shared, notes=(*shared.notes, _HELPED))


def _proved(drying: FitRecord, wetting: Sample, shifts: list[Shift]) -> FitRecord | None:
    """The wetting branch's record by the first shift, if it is proved. Its band covers them all."""
    assert drying.sample and drying.band and drying._written
    chosen = shifts[0]
    mapping = drying.mapping
    drying_band = drying.band
    parameters = chosen.parameters(wetting.unit or "")
    written = writing.written(drying._written, mapping, parameters, chosen.terms.power)
    proof = named.proof_of(written, wetting, mapping.s_res, wetter_than=mapping.s_min)
    if proof is None:
        return None
    probabilities = bands.probabilities(shift.score for shift in shifts).tolist()
    band_x = np.log(drying_band.suction)
    band_width = np.subtract(drying_band.upper, drying_band.lower)

    def distances(suction: Array) -> tuple[Array, Array]:
        """The drying curve's doubt carries over, and its upper limit holds here too."""
        centre = chosen.saturation(suction)
        drying_suction, _ = chosen.as_drying(suction, centre)
        carried = np.interp(np.log(drying_suction), band_x, band_width) / (2 * bands.NORMAL)
        guesses = (
            shift.guess(suction, probability)
            for shift, probability in zip(shifts, probabilities, strict=True)
        )
        half_width = bands.half_width(centre, guesses, carried)
        room_above = np.interp(np.log(suction), band_x, drying_band.upper) - centre
        return half_width, np.minimum(half_width, room_above).clip(0)

    saturated = drying.saturated_water_content
    band = named.band_around(proof, distances, len(shifts), mapping.s_res)
    equation = named.NamedEquation(written, proof, saturated, band)
    return record_of(
        replace(wetting, saturated=saturated), equation, drying.method, drying.settings
    )
