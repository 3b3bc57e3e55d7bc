"""A user's soil as a member of a family: fitted, written out and proved."""

import numpy as np

from pcsr._errors import InputError, SearchError
from pcsr._search.problem import Settings
from pcsr._soil.sample import Sample, full_water
from pcsr._types import Array
from pcsr_lab.default_fit import priors
from pcsr_lab.families import solving
from pcsr_lab.families.record import FamilyRecord, member, parameters_of
from pcsr_lab.records import bands
from pcsr_lab.records.assembly import drying_record
from pcsr_lab.records.named import DRY_MARGIN, NamedEquation, band_around, proof_of
from pcsr_lab.records.record import FitRecord

_TAKEN_AS_CM = "The unit of suction is not known, and the family takes it to be cm. Give the unit."
_ONLY_A_FORMULA = (
    "Beyond the points, a family's curve is only its formula. The default fit has sounder ends."
)


def fit(sample: Sample, points: Sample, family: FamilyRecord, settings: Settings) -> FitRecord:
    """The sample's record. The ``points`` are its own, unless a wetting branch adds to them."""
    return drying_record(sample, find(points, family), "family", settings)


def find(sample: Sample, family: FamilyRecord) -> NamedEquation:
    """The family's curve through the points."""
    size = len(family.parameters)
    if (count := len(np.unique(sample.suction))) <= size:
        raise InputError(
            f"a family of {size} parameters needs at least {size + 1} suctions, not {count}"
        )
    if not (solution := solving.solve(family._form, family._space, sample)):
        raise SearchError("the family's equation overflows on these points; fit without --family")
    parameters = parameters_of(solution, family.parameters, sample)
    per_cm = solving.per_cm(sample)
    written = member(family.name, family._form, tuple(parameters), per_cm)
    s_res = float(f"{written.values['h0'] * DRY_MARGIN:.3g}")
    if not (proof := proof_of(written, sample, s_res)):
        raise SearchError("the family's curve for this soil was not proved; fit without --family")
    saturated = sample.saturated if sample.quantity == "saturation" else parameters[0].value

    def distances(suction: Array) -> tuple[Array, Array]:
        head = suction / per_cm
        centre = solution.water(head)
        own = bands.Guess(centre, bands.deviation(solution.slopes(head), solution.covariance))
        allowance = priors.allowance(centre, solution.rmse, np.log(suction / sample.suction[-1]))
        half = bands.half_width(centre, [own], allowance) / full_water(sample.quantity, saturated)
        return half, half

    notes = [_ONLY_A_FORMULA]
    if vague := [p.name for p in parameters if p.lower and p.upper and p.upper > 100 * p.lower]:
        notes.insert(0, f"The points do not determine {' or '.join(vague)}.")
    if sample.unit is None:
        notes.append(_TAKEN_AS_CM)
    return NamedEquation(
        written,
        proof,
        saturated,
        band_around(proof, distances, 1, sample.suction[-1]),
        tuple(notes),
    )
