"""The default fit of a sample: a sum of shapes, searched for, chosen, written out and proved."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pcsr._display.progress import progress_bar
from pcsr._display.text import significant
from pcsr._runs.cautions import require_points_inside
from pcsr._search.problem import Settings
from pcsr._soil.sample import Sample, full_water
from pcsr._soil.shapes import STANDARD, Shape
from pcsr._types import Array
from pcsr.mapping import Mapping
from pcsr_lab.default_fit import choosing, misses, naming, stages, writing
from pcsr_lab.default_fit.errors import Errors
from pcsr_lab.default_fit.following import Follower
from pcsr_lab.default_fit.points import points_of, x_of
from pcsr_lab.default_fit.space import Space
from pcsr_lab.default_fit.uncertainty import Uncertainty
from pcsr_lab.records import plant_water
from pcsr_lab.records.assembly import drying_record
from pcsr_lab.records.bands import Reading
from pcsr_lab.records.named import DRY_MARGIN, NamedEquation, band_around, default_s_res, proof_of
from pcsr_lab.records.record import FitRecord, RunnerUp

_MOST_PROOFS = 10  # The most forms that are tried for a proof.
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
        any_s_min = min(1e-30, s_res / 2)  # Only the dry end is to be checked.
        require_points_inside(points, Mapping(any_s_min, s_res))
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
    """The best sum of these shapes that is proved for the sample, or None if there is none.

    Whichever of ``modes``, ``s_res`` and ``sw_res`` is None is chosen here. Ctrl-C ends the search,
    and the choice is then among the forms fitted so far.
    """
    notes = (_UNKNOWN_UNIT,) if sample.unit is None and s_res is None else ()
    s_res = s_res or default_s_res(sample)
    oven_dry = float(f"{s_res / DRY_MARGIN:.3g}")
    with progress_bar(settings.iterations, progress) as watch:
        points = points_of(sample, oven_dry, sw_res)
        space = Space(points, shapes, modes, may_fit_residual=sw_res is None, seed=settings.seed)
        most_parameters = len(np.unique(sample.suction)) - 1
        found = stages.run(
            Errors(points), space, most_parameters, modes, settings.iterations, watch
        )
    if found is None:
        return None

    ranked = found.followers.copy()
    for chosen in choosing.in_order_of_choice(ranked, modes)[:_MOST_PROOFS]:
        equation = _proved(chosen, found, sample, oven_dry, s_res, sw_res)
        if equation is not None:
            probabilities = {chosen.modes: 0.0} | choosing.mode_probabilities(ranked)
            return replace(
                equation,
                notes=equation.notes + notes,
                alternatives=choosing.alternatives(chosen, ranked),
                mode_probabilities={n: round(probabilities[n], 9) for n in sorted(probabilities)},
                runner_up=_runner_up(equation, chosen, ranked, sample),
                interrupted=found.interrupted,
            )
        ranked.remove(chosen)
    if found.interrupted:
        raise KeyboardInterrupt
    return None


def _proved(
    chosen: Follower,
    found: stages.Searched,
    sample: Sample,
    oven_dry: float,
    s_res: float,
    sw_res: float | None,
) -> NamedEquation | None:
    """The chosen form as an equation, if it is proved."""
    points = chosen.sum.points
    uncertainty = Uncertainty(chosen.sum, found.consensus, found.target)
    parameters = naming.parameters(chosen.sum, uncertainty, sample, sw_res)
    written = writing.written(chosen.sum.form, parameters, oven_dry)
    if written.values.get("S_r", 0) >= written.values.get("S_max", 1):
        return None
    proof = proof_of(written, sample, s_res, chosen.modes)
    if proof is None:
        return None

    saturated = written.values.get("theta_s", sample.saturated)
    saturation_per_y = points.scale / full_water(sample.quantity, saturated)

    def distances(suction: Array) -> tuple[Array, Array]:
        half = saturation_per_y * uncertainty.band(x_of(suction, points.shift))
        return half, half

    def half_width(suction: Array, read: Reading) -> Array:
        return saturation_per_y * uncertainty.quoted(x_of(suction, points.shift), read)

    notes = tuple(
        f"Mode {number} peaks outside the measured suctions, so its place is not measured."
        for number, x in enumerate(chosen.pores.peaks, 1)
        if not points.wettest <= x <= points.driest
    )
    return NamedEquation(
        written,
        proof,
        saturated,
        band_around(proof, distances, len(found.consensus.candidates), sample.suction[-1]),
        (*misses.warnings(chosen.sum, sample), *notes),
        discounted=misses.strays(chosen.sum, found.consensus, sample),
        plant_water_margins=plant_water.margins(half_width, sample.unit),
    )


def _runner_up(
    equation: NamedEquation, chosen: Follower, ranked: list[Follower], sample: Sample
) -> RunnerUp | None:
    """The best form with the next most probable count of modes, if that count is close."""
    close_counts = [
        count
        for count, probability in choosing.mode_probabilities(ranked).items()
        if count != chosen.modes and probability > _CLOSE_SECOND
    ]
    if not close_counts:
        return None
    other = choosing.best_of_each_count(ranked)[close_counts[0]]
    points = chosen.sum.points
    water = points.water(other.sum.curve(np.log(equation.band.suction) - points.shift))
    saturation = significant(water / full_water(sample.quantity, equation.saturated), 4)
    deciding_suction = float(f"{choosing.deciding_suction(chosen, other):.2g}")
    return RunnerUp(other.sum.form.name, other.modes, deciding_suction, saturation)
