"""The standard models that a laboratory's soil is compared with, and which of them does best."""

import math
from collections.abc import Sequence

from pcsr._runs import comparison
from pcsr._runs.record import ModelScore
from pcsr._soil import baselines
from pcsr._soil.baselines import Baseline
from pcsr_lab.records.named import DRY_MARGIN, dry_end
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
    oven_dry = dry_end(comparison.sample_of(fit)) / DRY_MARGIN
    return [
        *comparison.single_models(fit),
        baselines.fair_durner(modes=comparison.durner_modes(fit), **terms),
        pdi(oven_dry=oven_dry, **terms),
    ]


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
