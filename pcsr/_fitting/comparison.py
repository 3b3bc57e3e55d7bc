"""The equation beside the standard models, on the same points and the same terms."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from pcsr._errors import InputError
from pcsr._fitting.named import DRY_MARGIN, dry_end
from pcsr._fitting.record import ModelScore, Record, full_water
from pcsr._methods.trees import tree_of
from pcsr._soil import SINGLE, Baseline, Sample, baselines, pdi
from pcsr.mapping import Mapping

DISCOVERED = "Discovered equation"
"""The stored name of the equation's own score, whichever method found it."""
AICC_MARGIN = 2.0
"""Models whose AICc differ by no more than this are equally well supported."""
RMSE_MARGIN = 1.05
"""A model whose RMSE is no more than this times another's follows the points as closely."""
_FAR = 0.05
CAVEAT = (
    "All are fitted to the same points. AICc weighs the error against the number of parameters; "
    "lower is better. It counts the equation's constants but not the search for its form, which "
    "flatters the equation."
)


def compare(fit: Record) -> tuple[ModelScore, ...]:
    """The equation's score, then each standard model's. It needs ``fit.sample``."""
    sample = _sample(fit)
    error = water_scale(fit) * fit.curve.saturation(sample.suction) - sample.water
    rmse = math.sqrt(np.average(error**2, weights=sample.weights))
    own = next(equation for equation in fit.front if equation.expression == fit.expression)
    count = len(tree_of(own).constants) + saturated_was_fitted(sample, fit.mapping)
    count = fit._written.parameter_count if fit._written else count
    ours = ModelScore(DISCOVERED, rmse, baselines.aicc(rmse, len(error), count), count)
    return ours, *(
        ModelScore(model.name, model.rmse, model.aicc, model.parameter_count, model.parameters)
        for model in standard_models(fit)
    )


def standard_models(fit: Record) -> list[Baseline]:
    """The models, whose saturated value is held or fitted as the equation's was.

    Durner's has as many modes as the equation was to have, and at least two. For a user's soil it
    is kept from cliffs, and PDI joins the five.
    """
    sample = _sample(fit)
    points = sample.suction, sample.water
    saturated: baselines.Saturated = water_scale(fit)
    if fit.mapping.sw_max < 1:
        saturated = (1e-9, water_scale(fit))
    elif saturated_was_fitted(sample, fit.mapping):
        saturated = None if fit.quantity == "gravimetric" else (1e-9, max(1.0, water_scale(fit)))
    terms: dict[str, Any] = {"saturated": saturated, "weights": sample.weights}
    modes = max(fit.settings.get("modes") or fit.modes, 2)
    models = [baselines.single(model, *points, **terms) for model in SINGLE]
    if "search" not in fit.settings:
        return [*models, baselines.single(SINGLE[0], *points, modes, **terms)]
    durner = baselines.fair_durner(*points, modes, **terms)
    return [*models, durner, pdi(*points, dry_end(sample) / DRY_MARGIN, **terms)]


def misfit_warning(fit: Record) -> tuple[str, ...]:
    """A note if the curve is far from the points, however the standard models do."""
    error = fit.comparison[0].rmse / water_scale(fit)
    if error <= _FAR:
        return ()
    return (
        f"Warning: the curve is far from the points, by {error:.2f} in saturation (RMSE). They may "
        "be more than one curve, such as two samples or a drying and a wetting branch.",
    )


def water_scale(fit: Record) -> float:
    """What turns a saturation into the measure of water that the sample is in."""
    return full_water(fit.quantity, fit.saturated_water_content)


def rival(scores: Sequence[ModelScore]) -> ModelScore:
    """The best standard model: by AICc, or by RMSE where none has one."""
    return min(scores[1:], key=lambda s: (math.inf if s.aicc is None else s.aicc, s.rmse))


def verdict(scores: Sequence[ModelScore]) -> str:
    """A few sentences on whether a standard model is as good as the equation."""
    ours = scores[0]
    others = scores[1:]
    best = rival(scores)
    close = [s for s in others if s.rmse <= RMSE_MARGIN * max(ours.rmse, baselines.EXACT)]
    if ours.aicc is None or best.aicc is None:
        whose = f"the equation's {ours.parameter_count} parameters" if ours.aicc is None else "them"
        first = (
            f"By RMSE, {_subject(close)} as good as the equation or better."
            if close
            else "The equation is closer to the points than every standard model."
        )
        return (
            f"{first} There are too few points to give an AICc for {whose}, so a closer fit may "
            "only reflect more parameters."
        )

    lead = best.aicc - ours.aicc
    equals = [s for s in others if s.aicc is not None and s.aicc <= ours.aicc + AICC_MARGIN]
    if lead < -AICC_MARGIN:
        sentences = [f"By AICc, {best.name} is better than the equation, by {-lead:.1f}."]
        if rest := [s for s in equals if s is not best]:
            sentences.append(f"Also, {_subject(rest)} as good or better.")
    elif equals:
        sentences = [f"By AICc, {_subject(equals)} as good as the equation."]
    else:
        sentences = [f"By AICc, the equation is the best, {lead:.1f} ahead of {best.name}."]
    if equals and not close:  # Only fewer parameters can then have made up for the error.
        sentences.append("The equation is closer to the points, but has more parameters.")
    if rest := [s for s in close if s not in equals]:
        sentences.append(f"By RMSE, {_subject(rest)} as good or better.")
    if rest := [s for s in others if s.aicc is None]:
        sentences.append(f"There are too few points to give an AICc for {_names(rest)}.")
    return " ".join(sentences)


def _names(scores: Sequence[ModelScore]) -> str:
    *others, last = [score.name for score in scores]
    return f"{', '.join(others)} and {last}" if others else last


def _subject(scores: Sequence[ModelScore]) -> str:
    return f"{_names(scores)} {'is' if len(scores) == 1 else 'are'}"


def _sample(fit: Record) -> Sample:
    if fit.sample is None:
        raise InputError("a comparison needs the measured points, which a saved fit does not hold")
    return fit.sample


def saturated_was_fitted(sample: Sample, mapping: Mapping) -> bool:
    """Whether the saturated value counts as a parameter."""
    estimated = sample.quantity != "saturation" and sample.saturated is None
    return estimated or mapping.sw_max < 1
