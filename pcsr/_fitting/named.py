"""A user's soil as an equation of named parts: searched for, written out and proved."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pcsr._algebra import jet, parse
from pcsr._display import progress_bar, significant
from pcsr._fitting.record import Alternative, Band, RunnerUp, full_water
from pcsr._methods import Settings, Written
from pcsr._methods.parts import OVEN_DRY, writing
from pcsr._numerics import bands
from pcsr._proof import Certificate, certify
from pcsr._soil import KPA_PER, OVEN_DRY_KPA, STANDARD, Sample, Shape
from pcsr._types import Array
from pcsr.loss import _collocation, _modes
from pcsr.mapping import Mapping

if TYPE_CHECKING:
    from pcsr._methods.parts import Candidate

DRY_MARGIN = OVEN_DRY_KPA / KPA_PER["cm"] / math.exp(OVEN_DRY)
"""The mapping ends this factor past the suction at which the soil is dry."""
_PROOFS = 10  # The most forms that are tried for a proof.
_DECADES = 60  # below the points, in which the curve must level off
_BAND_POINTS = 301
_ALTERNATIVES = 5
_CLOSE_SECOND = 0.2  # A count of modes that is more probable than this is shown too.
_UNKNOWN_UNIT = (
    "The unit of suction is not known, so the soil is taken to be dry at about 600 times the "
    "highest suction. Give the unit for a sounder dry end."
)


class Proof(NamedTuple):
    """An equation in mapped suction, and its certificate."""

    expression: str
    mapping: Mapping
    certificate: Certificate


@dataclass(frozen=True)
class Found:
    """The most probable form that could be proved, and what the search learned on the way."""

    written: Written
    proof: Proof
    saturated: float | None
    band: Band
    notes: tuple[str, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    interrupted: bool = False
    mode_probabilities: dict[int, float] = field(default_factory=dict)
    runner_up: RunnerUp | None = None
    discounted: tuple[tuple[float, float], ...] = ()


def dry_end(sample: Sample) -> float:
    """Where the mapping ends: at oven dryness, or with an unknown unit well past the points."""
    driest = float(sample.suction[-1])
    end = 1000 * driest if sample.unit is None else OVEN_DRY_KPA / KPA_PER[sample.unit]
    return float(f"{end if driest <= 1.05 * end else 10 * driest:.3g}")


def find(
    sample: Sample,
    modes: int | None,
    s_res: float | None,
    sw_res: float | None,
    settings: Settings,
    progress: bool = False,
    shapes: Sequence[Shape] = STANDARD,
) -> Found | None:
    """Search, and prove the best form. None if no form of named parts will do."""
    with progress_bar(settings.iterations, progress) as watch:
        from pcsr._methods.parts import Search, choosing, points_of  # Numba is slow to import.

        notes = (_UNKNOWN_UNIT,) if sample.unit is None and s_res is None else ()
        s_res = s_res or dry_end(sample)
        oven_dry = float(f"{s_res / DRY_MARGIN:.3g}")
        points = points_of(sample, oven_dry, sw_res)
        most = len(np.unique(sample.suction)) - 1
        search = Search(points, shapes, most, modes, sw_res is None, settings.seed)
        interrupted = False
        try:
            search.run(settings.iterations, watch)
        except KeyboardInterrupt:
            interrupted = True
    ranked = search.ranked()
    for _ in range(_PROOFS):
        count = modes or next(iter(choosing.mode_probabilities(ranked)), 0)
        if not (alike := [candidate for candidate in ranked if candidate.modes == count]):
            break
        best = choosing.plainest(ranked, count)
        if found := _proved(best, alike if modes else ranked, sample, oven_dry, s_res, sw_res):
            found = _with_odds(found, best, ranked, sample)
            return replace(found, notes=found.notes + notes, interrupted=interrupted)
        ranked.remove(best)
    if interrupted:
        raise KeyboardInterrupt
    return None


def _proved(
    best: "Candidate",
    ranked: "list[Candidate]",
    sample: Sample,
    oven_dry: float,
    s_res: float,
    sw_res: float | None,
) -> Found | None:
    from pcsr._methods.parts import choosing, naming, uncertainty

    written = writing.written(best.form, naming.parameters(best, sample, sw_res), oven_dry)
    values = written.values
    if values.get("S_r", 0) >= values.get("S_max", 1):
        return None
    if not (proof := proof_of(written, sample, s_res, best.modes)):
        return None

    forms = uncertainty.probabilities(ranked)
    saturated = values.get("theta_s", sample.saturated)
    per_y = best.points.scale / full_water(sample.quantity, saturated)

    def distances(suction: Array) -> tuple[Array, Array]:
        half = per_y * uncertainty.band(best, forms, np.log(suction) - best.points.shift)
        return half, half

    listed = dict(forms[: _ALTERNATIVES - 1]) | {best: dict(forms).get(best, 0.0)}
    alternatives = tuple(
        Alternative(c.form.name, c.form.parameter_count, c.modes, round(probability, 3))
        for c, probability in listed.items()
    )
    band = band_around(proof, distances, len(forms), sample.suction[-1])
    sides = (
        ("below the lowest", best.peaks < best.points.wettest),
        ("beyond the highest", best.peaks > best.points.driest),
    )
    notes = tuple(
        f"Mode {index + 1} peaks {side} measured suction, so its place is not measured."
        for side, unseen in sides
        for index in np.flatnonzero(unseen)
    )
    strays = choosing.discounted(best, sample)
    return Found(written, proof, saturated, band, notes, alternatives, discounted=strays)


def _with_odds(found: Found, best: "Candidate", ranked: "list[Candidate]", sample: Sample) -> Found:
    """With the probability of each count of modes, and the runner-up if it is close."""
    from pcsr._methods.parts import choosing

    odds = choosing.mode_probabilities(ranked)
    odds.setdefault(best.modes, 0.0)
    found = replace(found, mode_probabilities={n: round(odds[n], 9) for n in sorted(odds)})
    count = next((n for n in odds if n != best.modes and odds[n] > _CLOSE_SECOND), None)
    if count is None:
        return found
    other = choosing.plainest(ranked, count)
    points = best.points
    water = points.base + points.scale * other.curve(np.log(found.band.suction) - points.shift)
    saturation = significant(water / full_water(sample.quantity, found.saturated), 4)
    (suction,) = significant([math.exp(choosing.deciding(best, other) + points.shift)], 2)
    return replace(found, runner_up=RunnerUp(other.form.name, count, suction, saturation))


def proof_of(
    written: Written,
    sample: Sample,
    s_res: float,
    modes: int | None = None,
    wetter_than: float = math.inf,
) -> Proof | None:
    """The equation mapped and proved, with these modes or else with as many as it has."""
    text, mapping = written.mapped(min(_wet_end(written, sample, s_res), wetter_than), s_res)
    expression = str(parse(text))
    counts = [_modes(expression, _collocation((0, 1), count=n)) for n in (100, 4001)]
    if modes is not None and counts != [modes] * 2:
        return None
    certificate = certify(expression, counts[1])
    return Proof(expression, mapping, certificate) if certificate else None


def band_around(
    proof: Proof, distances: Callable[[Array], tuple[Array, Array]], forms: int, driest: float
) -> Band:
    """The 95% band, given how far below and above the curve it lies at any suctions."""
    mapping = proof.mapping
    grid = np.geomspace(mapping.s_min, mapping.s_res, _BAND_POINTS)
    suction = np.array(significant(grid, 5))
    centre = mapping.unmap_saturation(jet(proof.expression, mapping.map_suction(suction))[0])
    below, above = distances(suction)
    lower, upper = bands.smoothed(np.log(suction / driest), centre, below, above)
    # Rounded outwards, to more than the rounding of the parameters.
    limits = np.floor(1e4 * lower).clip(0), np.ceil(1e4 * upper)
    return Band._of(suction, np.divide(limits, 1e4) + 0.0, forms)


def _wet_end(written: Written, sample: Sample, s_res: float) -> float:
    """A power of ten below the points, at which the curve is still level to within the proof."""
    lowest = min(sample.suction[sample.suction > 0][0], s_res / 10)
    candidates = 10.0 ** np.arange(math.floor(math.log10(lowest)) - 1, -90, -1)[:_DECADES]
    text, mapping = written.mapped(float(candidates[-1]), s_res)
    value, slope, _ = jet(text, mapping.map_suction(candidates))
    level = (1 - value < 4e-7) & (-slope < 5e-5)
    return float(f"{candidates[np.argmax(level)]:.0e}")
