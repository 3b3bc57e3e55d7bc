"""The method "family": a family's form is fitted to one soil, written out and proved."""

import numpy as np

from pcsr._errors import InputError, SearchError
from pcsr._search.problem import Settings
from pcsr._soil.sample import Sample, full_water
from pcsr._types import Array
from pcsr_lab.families import meanings, solving
from pcsr_lab.families.record import FamilyRecord, parameters_of, soil_equation
from pcsr_lab.records import bands
from pcsr_lab.records.assembly import drying_record
from pcsr_lab.records.named import DRY_MARGIN, NamedEquation, band_around, proof_of
from pcsr_lab.records.record import FitRecord
from pcsr_lab.records.written import Parameter

_UNDETERMINED = 100  # the ratio of the ends of a parameter's interval
_TAKEN_AS_CM = "The unit of suction is not known, and the family takes it to be cm. Give the unit."
_ONLY_A_FORMULA = (
    "Beyond the points, a family's curve is only its formula. The default fit has sounder ends."
)


def fit(sample: Sample, points: Sample, family: FamilyRecord, settings: Settings) -> FitRecord:
    """The sample's fit. The ``points`` are its own, unless a wetting branch adds to them."""
    return drying_record(sample, _proved_equation(points, family), "family", settings)


def _proved_equation(sample: Sample, family: FamilyRecord) -> NamedEquation:
    """The family's curve through the points, with its proof and its 95% band."""
    size = len(family.parameters)
    count = len(np.unique(sample.suction))
    if count <= size:
        raise InputError(
            f"a family of {size} parameters needs at least {size + 1} suctions, not {count}"
        )
    solution = solving.solve(family._form, family._space, sample)
    if solution is None:
        raise SearchError("the family's equation overflows on these points; fit without --family")
    parameters = parameters_of(solution, sample, meanings.for_soil(solution, sample))
    per_cm = solving.per_cm(sample)
    written = soil_equation(family.name, family._form, tuple(parameters), per_cm)
    s_res = float(f"{written.values['h0'] * DRY_MARGIN:.3g}")
    proof = proof_of(written, sample, s_res)
    if proof is None:
        raise SearchError("the family's curve for this soil was not proved; fit without --family")
    saturated = sample.saturated if sample.quantity == "saturation" else parameters[0].value
    driest = sample.suction[-1]

    def distances(suction: Array) -> tuple[Array, Array]:
        head_cm = suction / per_cm
        water = solution.water(head_cm)
        guess = bands.Guess(water, bands.deviation(solution.slopes(head_cm), solution.covariance))
        allowance = bands.allowance(water, solution.rmse, np.log(suction / driest))
        half = bands.half_width(water, [guess], allowance) / full_water(sample.quantity, saturated)
        return half, half

    band = band_around(proof, distances, 1, driest)
    return NamedEquation(written, proof, saturated, band, _notes(sample, parameters))


def _notes(sample: Sample, parameters: list[Parameter]) -> tuple[str, ...]:
    notes = []
    undetermined = [parameter.name for parameter in parameters if _is_undetermined(parameter)]
    if undetermined:
        notes.append(f"The points do not determine {' or '.join(undetermined)}.")
    notes.append(_ONLY_A_FORMULA)
    if sample.unit is None:
        notes.append(_TAKEN_AS_CM)
    return tuple(notes)


def _is_undetermined(parameter: Parameter) -> bool:
    if parameter.lower is None or parameter.upper is None:
        return False
    return parameter.upper > _UNDETERMINED * parameter.lower
