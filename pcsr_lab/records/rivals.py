"""The standard models that a laboratory's soil is compared with, and which of them does best."""

import math
from collections.abc import Sequence

from pcsr._runs import comparison
from pcsr._runs.record import ModelScore
from pcsr._soil import baselines
from pcsr._soil.baselines import Baseline
from pcsr_lab.records.named import DRY_MARGIN, default_s_res
from pcsr_lab.records.peters import pdi
from pcsr_lab.records.record import FitRecord

AICC_MARGIN = 2.0
"""Models whose AICc differ by no more than this are equally well supported."""
RMSE_MARGIN = 1.05
"""A model whose RMSE is no more than this times another's follows the points as closely."""
CAVEAT = (
    "All are fitted to the same points. AICc weighs the error against the number of parameters; "
    "lower is better. It counts the equation's constants but not the search for its form, which "
    "flatters the equation."
)


def standard_models(fit: FitRecord) -> list[Baseline]:
    """The paper's five. For a user's soil, Durner's is kept from cliffs, and PDI joins them."""
    if not fit._own_soil:
        return comparison.standard_models(fit)
    terms = comparison.same_terms(fit)
    oven_dry = default_s_res(comparison.sample_of(fit)) / DRY_MARGIN
    return [
        *comparison.single_models(fit),
        baselines.fair_durner(modes=comparison.durner_modes(fit), **terms),
        pdi(oven_dry=oven_dry, **terms),
    ]


def rival(scores: Sequence[ModelScore]) -> ModelScore:
    """The best standard model in a fit's comparison: by AICc, or by RMSE where none has one."""

    def demerit(score: ModelScore) -> tuple[float, float]:
        return math.inf if score.aicc is None else score.aicc, score.rmse

    return min(scores[1:], key=demerit)


def verdict(scores: Sequence[ModelScore]) -> str:
    """A few sentences on whether a standard model in a comparison is as good as the equation."""
    equation, *models = scores
    best = rival(scores)
    rmse_limit = RMSE_MARGIN * max(equation.rmse, baselines.EXACT)
    as_close = [model for model in models if model.rmse <= rmse_limit]
    if equation.aicc is None or best.aicc is None:
        return _verdict_by_rmse(equation, as_close)

    lead = best.aicc - equation.aicc
    aicc_limit = equation.aicc + AICC_MARGIN
    as_good = [model for model in models if model.aicc is not None and model.aicc <= aicc_limit]
    if lead < -AICC_MARGIN:
        sentences = [f"By AICc, {best.name} is better than the equation, by {-lead:.1f}."]
        also_as_good = [model for model in as_good if model is not best]
        if also_as_good:
            sentences.append(f"Also, {_subject(also_as_good)} as good or better.")
    elif as_good:
        sentences = [f"By AICc, {_subject(as_good)} as good as the equation."]
    else:
        sentences = [f"By AICc, the equation is the best, {lead:.1f} ahead of {best.name}."]

    if as_good and not as_close:  # Only fewer parameters can then have made up for the error.
        sentences.append("The equation is closer to the points, but has more parameters.")
    only_as_close = [model for model in as_close if model not in as_good]
    if only_as_close:
        sentences.append(f"By RMSE, {_subject(only_as_close)} as good or better.")
    without_aicc = [model for model in models if model.aicc is None]
    if without_aicc:
        sentences.append(f"There are too few points to give an AICc for {_names(without_aicc)}.")
    return " ".join(sentences)


def _verdict_by_rmse(equation: ModelScore, as_close: Sequence[ModelScore]) -> str:
    """The verdict where the equation has no AICc, or no standard model has one."""
    if as_close:
        finding = f"By RMSE, {_subject(as_close)} as good as the equation or better."
    else:
        finding = "The equation is closer to the points than every standard model."
    lacking = "them"
    if equation.aicc is None:
        lacking = f"the equation's {equation.parameter_count} parameters"
    return (
        f"{finding} There are too few points to give an AICc for {lacking}, so a closer fit may "
        "only reflect more parameters."
    )


def _names(scores: Sequence[ModelScore]) -> str:
    *others, last = [score.name for score in scores]
    return f"{', '.join(others)} and {last}" if others else last


def _subject(scores: Sequence[ModelScore]) -> str:
    return f"{_names(scores)} {'is' if len(scores) == 1 else 'are'}"
