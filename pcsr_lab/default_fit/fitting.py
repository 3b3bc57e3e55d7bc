"""The default fit: a sum of known shapes, searched for, chosen, written out and proved."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from pcsr._display.progress import progress_bar
from pcsr._display.text import significant
from pcsr._runs.cautions import require_points_inside
from pcsr._search.problem import Settings
from pcsr._soil.sample import Sample, full_water
from pcsr._soil.shapes import STANDARD, Shape
from pcsr._types import Array
from pcsr.mapping import Mapping
from pcsr_lab.default_fit import choosing, naming, uncertainty, writing
from pcsr_lab.default_fit.candidates import Candidate
from pcsr_lab.default_fit.points import points_of
from pcsr_lab.default_fit.search import Search
from pcsr_lab.records.assembly import drying_record
from pcsr_lab.records.named import DRY_MARGIN, NamedEquation, band_around, dry_end, proof_of
from pcsr_lab.records.record import Alternative, FitRecord, RunnerUp

_PROOFS = 10  # The most forms that are tried for a proof.
_ALTERNATIVES = 5
_CLOSE_SECOND = 0.2  # A count of modes that is more probable than this is shown too.
_UNKNOWN_UNIT = (
    "The unit of suction is not known, so the soil is taken to be dry at about 600 times the "
    "highest suction. Give the unit for a sounder dry end."
)


def fit(
    sample: Sample,
    points: Sample,
    modes: int | None,
    s_res: float | None,
    sw_res: float | None,
    settings: Settings,
    progress: bool,
    shapes: Sequence[Shape],
) -> FitRecord | None:
    """The sample's record, with the equation that ``find`` gives for ``points``, if it gives one.

    The points are the sample's own, unless a wetting branch adds to them.
    """
    if s_res:
        require_points_inside(points, Mapping(min(1e-30, s_res / 2), s_res))
    equation = find(points, modes, s_res, sw_res, settings, progress, shapes)
    if equation is None:
        return None
    return drying_record(sample, equation, "shapes", settings, modes_were_given=modes is not None)


def find(
    sample: Sample,
    modes: int | None,
    s_res: float | None,
    sw_res: float | None,
    settings: Settings,
    progress: bool = False,
    shapes: Sequence[Shape] = STANDARD,
) -> NamedEquation | None:
    """Search, and prove the best form. None if no form of named parts will do."""
    with progress_bar(settings.iterations, progress) as watch:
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
    ranked = [candidate for candidate in search.ranked() if not candidate.keeps_unseen_water]
    for _ in range(_PROOFS):
        odds = choosing.totals(ranked, "modes")
        count = modes or next(iter(odds), 0)
        if not (alike := [candidate for candidate in ranked if candidate.modes == count]):
            break
        best = choosing.plainest(ranked, count)
        if found := _proved(best, alike if modes else ranked, sample, oven_dry, s_res, sw_res):
            odds.setdefault(best.modes, 0.0)
            return replace(
                found,
                notes=found.notes + notes,
                mode_probabilities={n: round(odds[n], 9) for n in sorted(odds)},
                runner_up=_runner_up(found, best, ranked, odds, sample),
                interrupted=interrupted,
            )
        ranked.remove(best)
    if interrupted:
        raise KeyboardInterrupt
    return None


def _proved(
    best: Candidate,
    ranked: list[Candidate],
    sample: Sample,
    oven_dry: float,
    s_res: float,
    sw_res: float | None,
) -> NamedEquation | None:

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

    # Early and late adsorbed water share a name, and so a row.
    rows = choosing.totals(ranked, "form.name", "form.parameter_count", "modes")
    own = best.form.name, best.form.parameter_count, best.modes
    listed = dict(islice(rows.items(), _ALTERNATIVES - 1)) | {own: rows.get(own, 0.0)}
    alternatives = tuple(
        Alternative(name, count, modes, round(total, 3))
        for (name, count, modes), total in listed.items()
    )
    band = band_around(proof, distances, len(forms), sample.suction[-1])
    notes = tuple(
        f"Mode {number} peaks outside the measured suctions, so its place is not measured."
        for number, x in enumerate(best.peaks, 1)
        if not best.points.wettest <= x <= best.points.driest
    )
    strays = choosing.discounted(best, sample)
    return NamedEquation(written, proof, saturated, band, notes, strays, alternatives)


def _runner_up(
    found: NamedEquation,
    best: Candidate,
    ranked: list[Candidate],
    odds: dict[int, float],
    sample: Sample,
) -> RunnerUp | None:
    """The best form with the next most probable count of modes, if that count is close."""
    count = next((n for n in odds if n != best.modes and odds[n] > _CLOSE_SECOND), None)
    if count is None:
        return None
    other = choosing.plainest(ranked, count)
    points = best.points
    water = points.base + points.scale * other.curve(np.log(found.band.suction) - points.shift)
    saturation = significant(water / full_water(sample.quantity, found.saturated), 4)
    suction = float(f"{math.exp(choosing.deciding(best, other) + points.shift):.2g}")
    return RunnerUp(other.form.name, count, suction, saturation)
