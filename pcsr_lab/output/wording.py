"""The sentences about a fit that its summary, its page, its plot and a batch's table share."""

from dataclasses import astuple
from typing import NamedTuple

from pcsr._algebra import exact
from pcsr._display.text import counted
from pcsr._runs.comparison import FAR_WARNING
from pcsr._runs.record import water_scale
from pcsr._soil.sample import ASSUMED
from pcsr.loss import _COLLOCATION_POINTS
from pcsr_lab.records import rivals
from pcsr_lab.records.record import MISS_WARNING, FitRecord, Method

ASSUMPTIONS = "Check what was assumed in reading the file"
SAMPLED = f"counted at {_COLLOCATION_POINTS} points"
_POOR_RMSE = 0.02  # in saturation
_POOR_RATIO = 3.0  # over the closest standard model's error
_LEAST_PROBABILITY = 0.005  # Any less would be printed as 0.00.


class MethodWords(NamedTuple):
    """What is said of one method."""

    name: str
    """Its label in a table or a legend."""
    description: str
    band_draws_on: str = ""
    """What its band is made from, in the singular. Empty for a bootstrap."""
    advice: str = "Check any modes or mapping that you gave."
    """What to do if the equation follows the points poorly."""
    on_rmse: str = ""
    """What follows the key to the comparison."""


METHODS: dict[Method, MethodWords] = {
    "trees": MethodWords(
        name="Symbolic regression",
        description="It comes from symbolic regression, the paper's search of expression trees.",
    ),
    "shapes": MethodWords(
        name="Default fit (known shapes)",
        description="This is the default fit: a sum of known shapes, and not the paper's symbolic "
        "regression, which --method trees runs.",
        band_draws_on="probable form",
        on_rmse=" The standard models minimise this RMSE. The equation gives some of it up, to "
        "discount stray and crowded points.",
    ),
    "family": MethodWords(
        name="Family's equation",
        description="Its form is a family's, which symbolic regression found on other soils.",
        band_draws_on="form",
        advice="This soil may not belong to the family: try a fit without it.",
    ),
}


def assumptions(fit: FitRecord) -> list[str]:
    """The notes on guesses that change the numbers. They come before the results."""
    notes = [*fit.notes, *(fit.wetting.notes if fit.wetting else ())]
    return [note for note in dict.fromkeys(notes) if ASSUMED in note]


def modes_are_sampled(fit: FitRecord) -> bool:
    """Whether its modes were counted at the collocation points, as in a search of trees."""
    return fit.method == "trees"


def overview(fit: FitRecord) -> str:
    """A few sentences on the size of the equation and of the data, and on the method."""
    text = f"an equation of {counted(fit.complexity, 'node')} (operators, constants and variables)"
    if written := fit._written:
        name = f"the standard model of {fit.form}" if written.standard else fit.form
        text = f"{name}, with {counted(written.parameter_count, 'parameter')}"
    text += f" and {counted(fit.modes, 'mode')}"
    if modes_are_sampled(fit):
        text += f" ({SAMPLED})"
    text += f", fitted to {counted(fit.point_count, 'point')}."
    text += f" {METHODS[fit.method].description}"
    if fit.variant == "vanilla":
        text += " The search was vanilla: it had no constraints."
    if fit.wetting:
        text += " This is the drying curve, and the wetting one has a section of its own."
    if fit.interrupted:
        text += " The search was interrupted, and this is the best that it had found."
    return text


def python_statements(fit: FitRecord) -> list[str]:
    """The statements that lead from ``suction`` to saturation and water content."""
    lines = fit._written.python() if fit._written else _through_the_mapping(fit)
    if fit.saturated_water_content is not None:
        lines.append(f"water_content = {exact(fit.saturated_water_content)}*saturation")
    return lines


def _through_the_mapping(fit: FitRecord) -> list[str]:
    """Statements that map the suction, evaluate the expression and give the saturation."""
    s_min, s_res, sw_res, sw_max = map(exact, astuple(fit.mapping))
    if fit.mapping.sw_res:
        saturation = f"{sw_res} + ({sw_max} - {sw_res})*S"
    elif sw_max == "1":
        saturation = "S"
    else:
        saturation = f"{sw_max}*S"
    return [
        f"s = log(min(max(suction, {s_min}), {s_res})/{s_min})/log({s_res}/{s_min})",
        f"S = {' '.join(fit.expression.split())}",
        f"saturation = {saturation}",
    ]


def mode_probabilities(fit: FitRecord) -> str:
    """Such as "0.30 for 1 mode, 0.70 for 2 modes". Counts with next to none are left out."""
    return ", ".join(
        f"{probability:.2f} for {counted(count, 'mode')}"
        for count, probability in fit.mode_probabilities.items()
        if probability >= _LEAST_PROBABILITY or count == fit.modes
    )


def misfits(fit: FitRecord) -> list[str]:
    """Any warnings that the curve misses its points. They come before everything else."""
    warnings = [note for note in fit.notes if note.startswith((FAR_WARNING, MISS_WARNING))]
    if len(fit.comparison) < 2:
        return warnings
    ours, *others = fit.comparison
    closest = min(others, key=lambda score: score.rmse)
    if ours.rmse > max(_POOR_RMSE * water_scale(fit), _POOR_RATIO * closest.rmse):
        warnings.append(
            f"Warning: the equation follows the points poorly, with an RMSE of {ours.rmse:.2g} "
            f"against {closest.rmse:.2g} for {closest.name}. {METHODS[fit.method].advice}"
        )
    return warnings


def verdict(fit: FitRecord) -> str:
    """How the equation compares with the standard models."""
    text = rivals.verdict(fit.comparison)
    if fit._written and fit._written.standard:
        return f"The best form found is itself a standard model, {fit.form}. {text}"
    return text
