"""The equation beside the standard models, on the same points and the same terms."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypedDict, TypeVar

import numpy as np

from pcsr._errors import InputError
from pcsr._runs.record import ModelScore, Record, water_scale
from pcsr._search.equation import tree_of
from pcsr._soil import baselines
from pcsr._soil.baselines import Baseline
from pcsr._soil.sample import Sample
from pcsr._soil.standard_models import SINGLE, VAN_GENUCHTEN
from pcsr._types import Array
from pcsr.mapping import Mapping

DISCOVERED = "Discovered equation"
"""The stored name of the equation's own score, whichever method found it."""
FAR_WARNING = "Warning: the curve is far from the points"
"""How the note on such a curve starts."""
_FAR = 0.05  # An error in saturation above this gets a warning.
_R = TypeVar("_R", bound=Record)


class Terms(TypedDict):
    """The arguments that every standard model is fitted with."""

    suction: Array
    water: Array
    weights: Array | None
    saturated: baselines.Saturated


def compared(record: _R, models: Sequence[Baseline], parameter_count: int | None = None) -> _R:
    """The record with its ``comparison``, and a warning if the curve is far from the points.

    Without a ``parameter_count``, the equation's parameters are the constants of its tree.
    """
    sample = sample_of(record)
    if parameter_count is None:
        parameter_count = len(tree_of(record._best).constants)
        parameter_count += saturated_was_fitted(sample, record.mapping)
    errors = water_scale(record) * record.curve.saturation(sample.suction) - sample.water
    rmse = math.sqrt(np.average(errors**2, weights=sample.weights))
    aicc = baselines.aicc(rmse, len(errors), parameter_count)

    scores = [ModelScore(DISCOVERED, rmse, aicc, parameter_count)]
    scores += [
        ModelScore(model.name, model.rmse, model.aicc, model.parameter_count, model.parameters)
        for model in models
    ]
    warning = _misfit_warning(rmse / water_scale(record))
    return replace(record, comparison=tuple(scores), notes=record.notes + warning)


def _misfit_warning(error: float) -> tuple[str, ...]:
    if error <= _FAR:
        return ()
    return (
        f"{FAR_WARNING}, by {error:.2f} in saturation (RMSE). They may be more than one curve, "
        "such as two samples or a drying and a wetting branch.",
    )


def standard_models(record: Record) -> list[Baseline]:
    """The four models of one mode, and Durner's, as the paper compares them."""
    durner = baselines.single(VAN_GENUCHTEN, modes=durner_modes(record), **same_terms(record))
    return [*single_models(record), durner]


def single_models(record: Record) -> list[Baseline]:
    """The models of one mode."""
    return [baselines.single(model, **same_terms(record)) for model in SINGLE]


def durner_modes(record: Record) -> int:
    """Durner's model gets as many modes as the equation was to have, and at least two."""
    return max(record.settings.get("modes") or record.modes, 2)


def same_terms(record: Record) -> Terms:
    """The record's points. A model's saturated value is fitted only if the equation's was."""
    sample = sample_of(record)
    full = water_scale(record)
    saturated: baselines.Saturated = full
    if record.mapping.sw_max < 1:
        saturated = (baselines.TINY_WATER, full)
    elif saturated_was_fitted(sample, record.mapping):
        by_mass = record.quantity == "gravimetric"  # Only such a water content can be above 1.
        saturated = None if by_mass else (baselines.TINY_WATER, max(1.0, full))
    return Terms(
        suction=sample.suction, water=sample.water, weights=sample.weights, saturated=saturated
    )


def model_named(name: str, models: Sequence[Baseline]) -> Baseline:
    """The first model whose name starts with this, in any case."""
    for model in models:
        if model.name.casefold().startswith(str(name).casefold()):
            return model
    names = ", ".join(model.name for model in models)
    raise InputError(f"there is no standard model {name!r}; use one of {names}")


def sample_of(record: Record) -> Sample:
    """The record's points, or ``InputError`` if it was loaded from a file."""
    if record.sample is None:
        raise InputError("a comparison needs the measured points, which a saved fit does not hold")
    return record.sample


def saturated_was_fitted(sample: Sample, mapping: Mapping) -> bool:
    """Whether the saturated value counts as a parameter."""
    return sample._lacks_saturated or mapping.sw_max < 1
