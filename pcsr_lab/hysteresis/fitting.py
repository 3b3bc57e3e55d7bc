"""A drying and a wetting branch, fitted together and proved in order."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pcsr._errors import InputError, SearchError
from pcsr._runs.record import water_scale
from pcsr._soil.sample import Sample
from pcsr._soil.units import KPA_PER
from pcsr._types import Array
from pcsr_lab.hysteresis import writing
from pcsr_lab.hysteresis.ordering import order
from pcsr_lab.hysteresis.shift import Shift, ranked
from pcsr_lab.reading.limits import MIN_POINTS
from pcsr_lab.records import bands, named
from pcsr_lab.records.assembly import record_of
from pcsr_lab.records.record import FitRecord

_HELPED = "The wetting points helped to shape the form that the two curves share."
_NOISE = 0.02  # in saturation: the least crossing of the branches that is noted
_CROSSED = 0.1  # and the least that is refused
_MOST_WORTH = 30  # More wetting points than this count as this many: their errors are alike.
_BORROWED = 0.5  # The weight of a wetting point in the shared form, beside a drying one.


def checked(drying: Sample, wetting: Sample) -> Sample:
    """The wetting points in the drying sample's unit, if they can go with it."""
    if (count := len(np.unique(wetting.suction))) < MIN_POINTS:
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


def together(
    fit: FitRecord, wetting: Sample, refit: Callable[[Sample], FitRecord | None]
) -> FitRecord:
    """The drying fit with a wetting one. ``refit`` is the drying fit, as other points shape it.

    The wetting points are moved onto the drying curve, and the search runs again on both. Its
    form is kept if the two curves are then closer to their points.
    """
    if fit._written is None:
        raise SearchError("no drying equation of named parts was proved, and wetting needs one")
    notes = _crossing(fit, wetting)
    tries = [(fit, _shifts(fit, wetting))]
    if not fit.interrupted and (shared := _shared(fit, wetting, tries[0][1][0], refit)):
        tries.append((shared, _shifts(shared, wetting)))

    def misfit(pair: tuple[FitRecord, list[Shift]]) -> float:
        scale = water_scale(pair[0])
        both = (
            (pair[0].comparison[0].rmse, fit.point_count),
            (scale * pair[1][0].scatter, len(wetting.water)),
        )
        return sum(
            min(count, _MOST_WORTH) * math.log(error + 0.002 * scale) for error, count in both
        )

    for drying, shifts in sorted(tries, key=misfit):
        for place in range(len(shifts)):
            found = _proved(drying, wetting, shifts[place:])
            if found and (claim := order(drying, found)).verdict == "proved":
                return replace(drying, wetting=found, order=claim, notes=drying.notes + notes)
    raise SearchError("no wetting curve was proved; fit each branch alone, with --branch")


def _crossing(fit: FitRecord, wetting: Sample) -> tuple[str, ...]:
    """A warning, or an error, if wetting points lie above the drying ones."""
    assert fit.sample
    scale = water_scale(fit)
    low, high = fit.sample.suction[[0, -1]]
    inside = (low <= wetting.suction) & (wetting.suction <= high)
    excess = (wetting.water / scale - fit.curve.saturation(wetting.suction)) * inside
    noise = max(_NOISE, 3 * fit.comparison[0].rmse / scale)
    if not (above := np.sum(excess > noise)):
        return ()
    where = f"{wetting.suction[excess.argmax()]:.3g} {fit.unit or ''}".rstrip()
    text = (
        f"the branches cross by more than their noise: {above} wetting point(s) lie above the "
        f"drying curve, by up to {excess.max():.2f} in saturation at a suction of {where}"
    )
    if np.sum(excess > max(noise, _CROSSED)) >= max(2, inside.sum() / 4):
        raise InputError(f"{text}; check that they are of one soil, and are not swapped")
    return (f"Warning: {text}. The wetting curve is held below the drying one there.",)


def _shifts(fit: FitRecord, wetting: Sample) -> list[Shift]:
    weights = wetting._shares * min(_MOST_WORTH / len(wetting.water), 1)
    return ranked(fit.curve, wetting.suction, wetting.water / water_scale(fit), weights)


def _shared(
    fit: FitRecord, wetting: Sample, best: Shift, refit: Callable[[Sample], FitRecord | None]
) -> FitRecord | None:
    """The drying curve as both branches' points shape it."""
    drying = fit.sample
    scale = water_scale(fit)
    assert drying
    suction, saturation = best.as_drying(wetting.suction, wetting.water / scale)
    kept = (saturation < 1.02) & (suction < fit.mapping.s_res)
    pooled = replace(
        drying,
        suction=np.append(drying.suction, suction[kept]),
        water=np.append(drying.water, scale * saturation[kept].clip(max=1)),
        weights=np.append(drying._shares, np.full(kept.sum(), _BORROWED)),
    )
    try:
        found = refit(pooled)
    except (InputError, SearchError):
        return None
    return found and replace(found, notes=(*found.notes, _HELPED))


def _proved(drying: FitRecord, sample: Sample, shifts: list[Shift]) -> FitRecord | None:
    assert drying.sample and drying.band and drying._written
    best = shifts[0]
    m = drying.mapping
    band = drying.band
    written = writing.written(drying._written, m, best.parameters(sample.unit or ""), best.power)
    if not (proof := named.proof_of(written, sample, m.s_res, wetter_than=m.s_min)):
        return None
    shares = bands.probabilities(other.score for other in shifts).tolist()
    grid = np.log(band.suction)

    def distances(suction: Array) -> tuple[Array, Array]:
        """The drying curve's doubt carries over, and its upper limit holds here too."""
        centre = best.saturation(suction)
        moved = np.log(best.as_drying(suction, centre)[0])
        carried = np.interp(moved, grid, np.subtract(band.upper, band.lower)) / (2 * bands.NORMAL)
        guesses = (s.guess(suction, share) for s, share in zip(shifts, shares, strict=True))
        half = bands.half_width(centre, guesses, carried)
        room = np.interp(np.log(suction), grid, band.upper) - centre
        return half, np.minimum(half, room).clip(0)

    saturated = drying.saturated_water_content
    own = named.band_around(proof, distances, len(shifts), m.s_res)
    found = named.NamedEquation(written, proof, saturated, own)
    return record_of(replace(sample, saturated=saturated), found, drying.method, drying.settings)
