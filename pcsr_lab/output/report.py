"""The sections of the report on a fit. ``terminal`` sets them as text, and ``page`` as HTML."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from pcsr._display.text import counted
from pcsr._errors import InputError
from pcsr._proof import Claim
from pcsr._runs.record import ModelScore, water_scale
from pcsr._soil.sample import ASSUMED, QUANTITIES
from pcsr_lab.output import vgm_report, wording
from pcsr_lab.records import rivals
from pcsr_lab.records.plant_water import (
    FIELD_CAPACITY_KPA,
    WILTING_POINT_KPA,
    Estimate,
    plant_water,
    suctions,
)
from pcsr_lab.records.record import FitRecord

_BOOTSTRAP_LIMITS = (
    "The band holds the equation's form, the number of modes, the mapping and the saturated value "
    "fixed, so it is too narrow at both ends and wherever the curve extrapolates. It takes the "
    "errors as independent and alike, and leaves out errors in suction, bias in the method, "
    "hysteresis and the variation between samples. "
    "Refits that break the constraints are dropped. It bounds the curve, not new measurements."
)
_BAND_LIMITS = (
    "It bounds the curve, not new measurements, and leaves out bias in the method, hysteresis and "
    "the variation between samples. A parameter's interval is for this form alone."
)
_SUCTION_UNITS = {None: "the data's own unit", "cm": "cm of water", "m": "m of water"}
_K_UNITS = {None: "the data's own unit", "relative": "units of K_s"}


class Medium(NamedTuple):
    """How the terminal, or a page, sets each kind of content. A table's headings come first."""

    code: Callable[[list[str]], list[str]]
    paragraphs: Callable[[Iterable[str]], list[str]]
    bullets: Callable[[Sequence[str]], list[str]]
    table: Callable[[list[Any]], list[str]]
    numbers: Callable[[list[Any]], list[str]]
    """A table whose columns after the first are numbers."""
    claims: Callable[[Iterable[Claim]], list[str]]
    facts: Callable[[list[Any]], list[str]]
    """Names and values, with no headings."""
    comparison: Callable[[str, str], list[str]]
    """The verdict on the comparison, and how to read its table."""


def sections(fit: FitRecord, medium: Medium) -> dict[str, list[str]]:
    """The content under each heading, set in this medium. A section may be empty."""
    misfits = wording.misfits(fit)  # These head the report.
    return {
        "Equation": _equation(fit, medium),
        "Parameters": _parameters(fit, medium),
        "Modes": medium.paragraphs(_modes(fit)),
        "Proof": medium.paragraphs([_proof_status(fit)]) + medium.claims(fit.certificate.claims),
        "Notes": medium.bullets([note for note in _other_notes(fit) if note not in misfits]),
        "Comparison": _comparison(fit, medium),
        "Key quantities": medium.facts(list(_key_quantities(fit))),
        "Uncertainty": medium.paragraphs(_uncertainty(fit)),
        "Conductivity": _conductivity(fit, medium),
        "Van Genuchten-Mualem set": _vgm(fit, medium),
        "Wetting curve": _wetting(fit, medium),
    }


def _equation(fit: FitRecord, medium: Medium) -> list[str]:
    """The equation in Python, and a key to its units."""
    unit = _SUCTION_UNITS.get(fit.unit, fit.unit)
    key = f"Suction is in {unit}, and log is the natural logarithm."
    if fit.short:
        key += f" In your own operators, S = {fit.short}."
    if fit._written:
        key += " h is the suction, except that it levels off at oven dryness."
    if fit.saturated_water_content is not None:
        key += f" Water content is by {'mass' if fit.quantity == 'gravimetric' else 'volume'}."
    return medium.code(wording.python_statements(fit)) + medium.paragraphs([key])


def _parameters(fit: FitRecord, medium: Medium) -> list[str]:
    if not fit.parameters:
        return []
    rows = [("Name", "Value", "95% interval", "Meaning")]
    for parameter in fit.parameters:
        if parameter.lower is None or parameter.upper is None:
            interval = "fixed"
        else:
            interval = f"{_three_digits(parameter.lower)} to {_three_digits(parameter.upper)}"
        meaning = parameter.meaning
        if parameter.name == "S_r" and fit.saturated_water_content:
            meaning += f", a water content of {parameter.value * fit.saturated_water_content:.3f}"
        value = f"{parameter.value:g} {parameter.unit}".rstrip()
        rows.append((parameter.name, value, interval, meaning))
    return medium.table(rows)


def _modes(fit: FitRecord) -> Iterator[str]:
    if not fit.mode_probabilities:
        return
    yield f"Over all the forms tried, the probability is {wording.mode_probabilities(fit)}."
    if other := fit._runner_up:
        yield (
            f"The points leave this open. The plot also draws {other.form}, with "
            f"{counted(other.modes, 'mode')}; --modes {other.modes} fits that count. One more "
            f"measurement would best decide at about {_with_unit(fit, other.deciding_suction)}."
        )


def _proof_status(fit: FitRecord) -> str:
    """The line above the claims: whether the equation is proved, and over what range."""
    if not fit.certificate.proved:
        return "NOT proved to be a retention curve:"
    if not fit._written:
        return "Proved for every s in [0, 1], in interval arithmetic:"
    ends = f"{_with_unit(fit, fit.mapping.s_min)} to {_with_unit(fit, fit.mapping.s_res)}"
    return f"Proved in interval arithmetic from {ends}, with both axes mapped onto [0, 1]:"


def _other_notes(fit: FitRecord) -> list[str]:
    """The notes that are not among the assumptions at the head of the report."""
    return [note for note in fit.notes if ASSUMED not in note]


def _comparison(fit: FitRecord, medium: Medium) -> list[str]:
    if len(fit.comparison) < 2:
        return []
    method = wording.METHODS[fit.method]
    key = f"RMSE is in {QUANTITIES[fit.quantity].lower()}. {rivals.CAVEAT}{method.on_rmse}"
    table = medium.numbers(_score_rows(fit.comparison, method.name))
    return table + medium.comparison(wording.verdict(fit), key)


def _score_rows(scores: Sequence[ModelScore], equation_name: str) -> list[tuple[str, ...]]:
    """A comparison as a table, headings first. The first score is the equation's."""
    rows: list[tuple[str, ...]] = [("Model", "Parameters", "RMSE", "AICc")]
    for score in scores:
        name = equation_name if score is scores[0] else score.name
        aicc = "n/a" if score.aicc is None else f"{score.aicc:.1f}"
        rows.append((name, str(score.parameter_count), f"{score.rmse:#.3g}", aicc))
    return rows


def _key_quantities(fit: FitRecord) -> Iterator[tuple[str, str]]:
    """Names and values of what is usually read off a curve, marked if beyond the measurements."""

    def marked(value: str, *read_at: float) -> str:
        low, high = fit.measured_range or (0, math.inf)
        # The range is kept to three digits.
        inside = all(0.995 * low <= suction <= 1.005 * high for suction in read_at)
        return value if inside else f"{value} (extrapolated)"

    saturated = fit.saturated_water_content
    if saturated is not None:
        yield "Saturated water content", f"{saturated:.3f}"
    if fit.certificate.proved:  # Otherwise the curve may have no first step to draw a tangent on.
        with suppress(InputError):
            air_entry = fit.curve.air_entry_value()
            yield "Air-entry value", marked(_with_unit(fit, air_entry), air_entry)
    water = plant_water(fit)
    if water is None or fit.unit is None:
        for name in ("Field capacity", "Wilting point"):
            yield name, "needs the unit of suction"
        return
    wet, dry = suctions(fit.unit)
    field_capacity, wilting_point, available = (_estimate(fit, each) for each in water)
    yield f"Field capacity ({FIELD_CAPACITY_KPA} kPa)", marked(field_capacity, wet)
    yield f"Wilting point ({WILTING_POINT_KPA} kPa)", marked(wilting_point, dry)
    yield "Available water", marked(available, wet, dry)


def _estimate(fit: FitRecord, estimate: Estimate) -> str:
    """Such as "0.279, 95% interval 0.270 to 0.288". The limits are rounded outwards."""
    text = f"{'' if fit.saturated_water_content else 'saturation '}{estimate.value:z.3f}"
    if estimate.interval is None:
        return text
    lower, upper = (1000 * limit for limit in estimate.interval)
    return f"{text}, 95% interval {math.floor(lower) / 1000:.3f} to {math.ceil(upper) / 1000:.3f}"


def _uncertainty(fit: FitRecord) -> Iterator[str]:
    """Paragraphs on where the curve extrapolates, and on its band."""
    if fit.measured_range is not None:
        low, high = (_with_unit(fit, end) for end in fit.measured_range)
        yield f"Below {low} and above {high}, the curve extrapolates."
    if band := fit.band:
        widths = [upper - lower for upper, lower in zip(band.upper, band.lower, strict=True)]
        widest = max(widths) * water_scale(fit)
        width = f"{widest:.2g} wide in {QUANTITIES[fit.quantity].lower()}"
        if form := wording.METHODS[fit.method].band_draws_on:
            yield (
                f"The {band.level:.0%} band is at most {width}. It draws on "
                f"{counted(band.replicates, form)}, and widens beyond the points. {_BAND_LIMITS}"
            )
        else:
            yield (
                f"The {band.level:.0%} bootstrap band, from {band.replicates} refits of the "
                f"constants, is at most {width}. {_BOOTSTRAP_LIMITS}"
            )
    elif fit.method == "trees" and fit.variant != "certified":
        yield "There is no bootstrap band: only the certified variant has one."
    elif fit.interrupted:
        yield "There is no bootstrap band: the search was interrupted."
    else:
        yield (
            "There is no bootstrap band: there were too few points beyond the equation's "
            "constants, or too few refits that met the constraints."
        )


def _conductivity(fit: FitRecord, medium: Medium) -> list[str]:
    conductivity = fit.conductivity
    if conductivity is None:
        return []
    unit = _K_UNITS.get(conductivity.unit, conductivity.unit)
    low, high = (_with_unit(fit, end) for end in conductivity.measured_range)
    band = conductivity.band
    exact = "and is taken as exact: it has no interval, and the band leaves out its error"
    origin = {
        "given": f"as given, {exact}",
        "measured": f"as measured at zero suction, {exact}",
        "estimated": "estimated, not measured: its 95% interval is "
        f"{band.lower[0]:.2g} to {band.upper[0]:.2g}, and cracks can add far more",
    }[conductivity.k_s_origin]
    bends = conductivity._bends
    powers = ", ".join(
        f"{-power:z.2f} past {_with_unit(fit, suction)}"
        for suction, power in zip(bends.suctions, bends.powers, strict=True)
    )
    claims = "; ".join(claim.statement for claim in bends.claims())
    paragraphs = [
        f"K is in {unit}. K_s = {conductivity.k_s:g} is {origin}. "
        f"K goes as suction to the power {powers}.",
        f"{'Proved' if conductivity.proved else 'NOT proved'} for every suction: K {claims}.",
        f"It is fitted to {counted(conductivity.point_count, 'point')}, from {low} to {high}. "
        "Beyond them it follows capillary and film flow in the retention curve, and its band "
        "widens. RMSE is in log10 K. The standard models take their other parameters from their "
        "retention fits.",
    ]
    return (
        medium.code([conductivity.equation])
        + medium.paragraphs(paragraphs)
        + medium.numbers(_score_rows(conductivity.comparison, "This equation"))
    )


def _vgm(fit: FitRecord, medium: Medium) -> list[str]:
    if fit.vgm is None:
        return []
    table = medium.table(vgm_report.rows(fit, fit.vgm))
    return table + medium.paragraphs(vgm_report.paragraphs(fit, fit.vgm))


def _wetting(fit: FitRecord, medium: Medium) -> list[str]:
    wetting = fit.wetting
    if wetting is None or fit.order is None:
        return []
    ours, *standard = wetting.comparison
    closest = min(standard, key=lambda score: score.rmse)
    paragraphs = [
        f"It shares the drying curve's form and parameters, and adds {ours.parameter_count}. It "
        f"ends at a saturation of {wetting.mapping.sw_max:.3g}, and meets the drying curve where "
        "the soil is dry.",
        f"Its RMSE is {ours.rmse:.2g} on {counted(wetting.point_count, 'point')}. The closest "
        f"standard model, {closest.name}, reaches {closest.rmse:.2g} with "
        f"{closest.parameter_count} parameters of its own, and may cross the drying curve.",
        *_other_notes(wetting),
        _proof_status(wetting),
    ]
    return (
        medium.code(wording.python_statements(wetting))
        + _parameters(wetting, medium)
        + medium.paragraphs(paragraphs)
        + medium.claims([*wetting.certificate.claims, fit.order])
    )


def _with_unit(fit: FitRecord, suction: float) -> str:
    return f"{_three_digits(suction)} {fit.unit or ''}".rstrip()


def _three_digits(value: float) -> str:
    """Rounded, and written as 1500 rather than 1.5e+03."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:g}"
