"""An equation with named parameters and its sample, scored and compared, as the record of a fit."""

from dataclasses import replace
from typing import Any

from pcsr._runs import comparison, running
from pcsr._runs.cautions import cautions
from pcsr._runs.plan import Choices, mapped_problem
from pcsr._search.front import assess
from pcsr._search.problem import Settings
from pcsr._soil.sample import Sample, full_water
from pcsr_lab.records.named import NamedEquation
from pcsr_lab.records.record import STORED_METHODS, FitRecord, Method
from pcsr_lab.records.rivals import standard_models

_DISCOUNTED = (
    "The reading(s) at a suction of {} lie far from the curve that the others follow. They are "
    "discounted, and have a cross on the plot."
)


def drying_record(
    sample: Sample,
    equation: NamedEquation,
    method: Method,
    settings: Settings,
    modes_were_given: bool = False,
) -> FitRecord:
    """The record of a drying curve, with notes on its points and on what was chosen from them."""
    full = full_water(sample.quantity, equation.saturated)
    notes = cautions(sample, equation.proof.mapping, full) + equation.notes

    # A fit of two branches also draws on points that are not the sample's.
    strays = tuple(
        (suction, water) for suction, water in equation.discounted if suction in sample.suction
    )
    if strays:
        places = ", ".join(f"{suction:g}" for suction, _ in strays)
        notes += (_DISCOUNTED.format(f"{places} {sample.unit or ''}".rstrip()),)

    chosen = []
    if equation.saturated != sample.saturated:
        chosen.append(f"saturated water content = {equation.saturated:g}")
    if not modes_were_given:
        chosen.append(f"modes = {equation.proof.certificate.modes}")
    if chosen:
        notes += (f"Chosen from the data: {', '.join(chosen)}.",)

    # Every stored fit has the keys of a search of trees, whatever its method.
    stored_settings = {
        "variant": "certified",
        "engine": "builtin",
        "search": STORED_METHODS[method],
        "guard": settings.guard,
        "max_nodes": None,
        "operators": None,
        "iterations": settings.iterations,
        "seed": settings.seed,
    }
    equation = replace(equation, notes=notes, discounted=strays)
    return record_of(sample, equation, method, stored_settings)


def record_of(
    sample: Sample, equation: NamedEquation, method: Method, stored_settings: dict[str, Any]
) -> FitRecord:
    """The record of a drying or a wetting curve, scored and compared with the standard models."""
    expression, mapping, certificate = equation.proof
    choices = Choices(mapping, certificate.modes, equation.saturated, equation.notes)
    scored = assess(expression, mapped_problem(sample, choices, "certified"))
    fit = FitRecord._from(
        running.record_of(sample, choices, scored, certificate, stored_settings),
        method=method,
        band=equation.band,
        interrupted=equation.interrupted,
        alternatives=equation.alternatives,
        mode_probabilities=equation.mode_probabilities,
        _own_soil=True,
        _written=equation.written,
        _runner_up=equation.runner_up,
        _plant_water_margins=equation.plant_water_margins,
        _discounted=equation.discounted,
    )
    return comparison.compared(fit, standard_models(fit), equation.written.parameter_count)
