"""An equation and its sample, scored and compared, as the record of a fit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pcsr._fitting.choices import Choices
from pcsr._fitting.comparison import compare, misfit_warning
from pcsr._fitting.named import Found
from pcsr._fitting.record import Record, full_water, measured_range
from pcsr._methods import Problem
from pcsr._methods.trees import Equation, assess, problem_for
from pcsr._proof import Certificate
from pcsr._soil import Sample
from pcsr.constraints import _Constraint

_WEIGHTED = "The points were weighted as given, in the fits and in their RMSE."


def mapped_problem(
    sample: Sample, choices: Choices, variant: str, constraints: Sequence[_Constraint] = ()
) -> Problem:
    """The sample in mapped space, under the variant's constraints."""
    scale = full_water(sample.quantity, choices.saturated)
    x = choices.mapping.map_suction(sample.suction)
    y = choices.mapping.map_saturation(sample.water / scale)
    return replace(problem_for(variant, x, y, choices.modes, constraints), counts=sample._shares)


def assembled(
    sample: Sample,
    choices: Choices,
    best: Equation,
    certificate: Certificate,
    settings: dict[str, Any],
    **more: Any,
) -> Record:
    """The record of one equation, compared with the standard models."""
    weighted = () if sample.weights is None else (_WEIGHTED,)
    found = Record(
        best.expression,
        best.complexity,
        best.modes,
        best.loss,
        mapping=choices.mapping,
        front=(best,),
        certificate=certificate,
        # Format 1 has the key "guided", though no search follows a guide any more.
        settings={**settings, "modes": choices.modes, "guided": False},
        data_sha256=sample.sha256,
        name=sample.name,
        unit=sample.unit,
        quantity=sample.quantity,
        saturated_water_content=choices.saturated,
        point_count=len(sample.suction),
        measured_range=measured_range(sample.suction),
        notes=sample.notes + weighted + choices.notes,
        sample=sample,
        **more,
    )
    found = replace(found, comparison=compare(found))
    return replace(found, notes=found.notes + misfit_warning(found))


def of_named(sample: Sample, found: Found, settings: dict[str, Any]) -> Record:
    """The record of an equation with named parameters."""
    expression, mapping, certificate = found.proof
    choices = Choices(mapping, certificate.modes, found.saturated, found.notes)
    return assembled(
        sample,
        choices,
        assess(expression, mapped_problem(sample, choices, "certified")),
        certificate,
        settings,
        band=found.band,
        _written=found.written,
        _discounted=found.discounted,
        **found.more,
    )
