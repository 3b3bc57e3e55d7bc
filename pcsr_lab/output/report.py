"""What is said about a fit, and its summary for the terminal. ``page`` makes the page."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import astuple
from functools import partial
from operator import sub
from typing import Any, NamedTuple

from pcsr._algebra import exact
from pcsr._display.text import columns, counted, laid_out, printable, wrapped
from pcsr._errors import InputError
from pcsr._proof import Claim
from pcsr._runs import bootstrap
from pcsr._runs.record import water_scale
from pcsr._soil.sample import ASSUMED, QUANTITIES
from pcsr._soil.units import KPA_PER
from pcsr.loss import _COLLOCATION_POINTS
from pcsr_lab.records import rivals
from pcsr_lab.records.record import Conductivity, FitRecord

ASSUMPTIONS = "Check what was assumed in reading the file"
SAMPLED = f"counted at {_COLLOCATION_POINTS} points"
_BAND_LIMITS = (
    "It bounds the curve, not new measurements, and leaves out bias in the method, hysteresis and "
    "the variation between samples. A parameter's interval is for this form alone."
)
_POOR_RMSE = 0.02  # in saturation
_POOR_RATIO = 3.0  # over the closest standard model's error


class Medium(NamedTuple):
    """How the terminal, or a page, sets each kind of thing. A table's headings come first."""

    code: Callable[[list[str]], list[str]]
    paragraphs: Callable[[Iterable[str]], list[str]]
    bullets: Callable[[Sequence[str]], list[str]]
    table: Callable[[list[Any]], list[str]]
    numbers: Callable[[list[Any]], list[str]]
    claims: Callable[[Iterable[Claim]], list[str]]
    facts: Callable[[list[Any]], list[str]]
    """Names and values, with no headings."""
    compared: Callable[[str, str], list[str]]
    """The verdict on the comparison, and how to read its table."""


_TERMINAL = Medium(
    code=list,  # These lines are never broken, so they can be copied.
    paragraphs=lambda texts: wrapped(*texts),
    bullets=lambda texts: wrapped(*texts, bullet="- "),
    table=partial(columns, alignments="<<<<"),
    numbers=partial(columns, alignments="<>>>"),
    claims=lambda claims: list(map(str, claims)),
    facts=partial(columns, alignments="<<"),
    compared=wrapped,
)


class _Method(NamedTuple):
    """What is said of one way to an equation."""

    name: str
    what: str
    form: str = ""
    """What its band draws on, unless that is a bootstrap."""
    advice: str = "Check any modes or mapping that you gave."
    trade: str = ""


_METHODS = {
    "trees": _Method(
        "Symbolic regression",
        "It comes from symbolic regression, the paper's search of expression trees.",
    ),
    "shapes": _Method(
        "Default fit (known shapes)",
        "This is the default fit: a sum of known shapes, and not the paper's symbolic regression, "
        "which --method trees runs.",
        "probable form",
        trade=" The standard models minimise this RMSE. The equation gives some of it up, to "
        "discount stray and crowded points.",
    ),
    "family": _Method(
        "Family's equation",
        "Its form is a family's, which symbolic regression found on other soils.",
        "form",
        "This soil may not belong to the family: try a fit without it.",
    ),
}


def method(fit: FitRecord) -> _Method:
    """The way that led to this equation."""
    return _METHODS[fit.method]


def summary(fit: FitRecord) -> str:
    """What ``pcsr fit`` prints."""
    text = laid_out(f"{fit.name}: {overview(fit)}", sections(fit, _TERMINAL))
    if assumed := assumptions(fit):
        lines = map(printable, _TERMINAL.bullets(assumed))
        return "\n  ".join([ASSUMPTIONS, *lines]) + f"\n\n{text}"
    return text


def assumptions(fit: FitRecord) -> list[str]:
    """The notes on guesses that change the numbers. They come before everything else."""
    notes = [*fit.notes, *(fit.wetting.notes if fit.wetting else ())]
    return [note for note in dict.fromkeys(notes) if ASSUMED in note]


def _other_notes(fit: FitRecord) -> list[str]:
    return [note for note in fit.notes if ASSUMED not in note]


def modes_are_sampled(fit: FitRecord) -> bool:
    """Whether its modes were counted at the collocation points, as in a search of trees."""
    return fit.method == "trees"


def sections(fit: FitRecord, out: Medium) -> dict[str, list[str]]:
    """What both the summary and the page say. A section may be empty."""
    return {
        "Equation": out.code(formulas(fit)) + out.paragraphs([_formula_key(fit)]),
        "Parameters": _parameters(fit, out),
        "Modes": out.paragraphs(_modes(fit)),
        "Proof": out.paragraphs([_proof_status(fit)]) + out.claims(fit.certificate.claims),
        "Notes": out.bullets(_other_notes(fit)),
        "Comparison": _compared(fit, out),
        "Key quantities": out.facts(list(_quantities(fit))),
        "Uncertainty": out.paragraphs(_uncertainty(fit)),
        "Conductivity": _conductivity(fit, out),
        "Wetting curve": _wetting(fit, out),
    }


def overview(fit: FitRecord) -> str:
    """The size of the equation and of the data."""
    text = f"an equation of {counted(fit.complexity, 'node')} (operators, constants and variables)"
    if written := fit._written:
        name = f"the standard model of {fit.form}" if written.standard else fit.form
        text = f"{name}, with {counted(written.parameter_count, 'parameter')}"
    text += f" and {counted(fit.modes, 'mode')}"
    if modes_are_sampled(fit):
        text += f" ({SAMPLED})"
    text += f", fitted to {counted(fit.point_count, 'point')}."
    text += f" {method(fit).what}"
    if fit.variant == "vanilla":
        text += " The search was vanilla: it had no constraints."
    if fit.wetting:
        text += " This is the drying curve, and the wetting one has a section of its own."
    if fit.interrupted:
        text += " The search was interrupted, and this is the best that it had found."
    return text


def formulas(fit: FitRecord) -> list[str]:
    """Python statements that lead from ``suction`` to saturation and water content."""
    s_min, s_res, sw_res, sw_max = map(exact, astuple(fit.mapping))
    unmapped = f"{sw_res} + ({sw_max} - {sw_res})*S" if fit.mapping.sw_res else f"{sw_max}*S"
    lines = [
        f"s = log(min(max(suction, {s_min}), {s_res})/{s_min})/log({s_res}/{s_min})",
        f"S = {' '.join(fit.expression.split())}",
        f"saturation = {'S' if unmapped == '1*S' else unmapped}",
    ]
    lines = fit._written.python() if fit._written else lines
    if fit.saturated_water_content is not None:
        lines.append(f"water_content = {exact(fit.saturated_water_content)}*saturation")
    return lines


def _formula_key(fit: FitRecord) -> str:
    """The units of ``formulas``."""
    unit = {None: "the data's own unit", "cm": "cm of water", "m": "m of water"}.get(fit.unit)
    text = f"Suction is in {unit or fit.unit}, and log is the natural logarithm."
    if fit.short:
        text += f" In your own operators, S = {fit.short}."
    if fit._written:
        text += " h is the suction, except that it levels off at oven dryness."
    if fit.saturated_water_content is not None:
        text += f" Water content is by {'mass' if fit.quantity == 'gravimetric' else 'volume'}."
    return text


def odds(fit: FitRecord) -> str:
    """The probability of each count of modes that has any to speak of."""
    return ", ".join(
        f"{probability:.2f} for {counted(count, 'mode')}"
        for count, probability in fit.mode_probabilities.items()
        if probability >= 0.005 or count == fit.modes
    )


def _modes(fit: FitRecord) -> Iterator[str]:
    if fit.mode_probabilities:
        yield f"Over all the forms tried, the probability is {odds(fit)}."
        if other := fit._runner_up:
            yield (
                f"The points leave this open. The plot also draws {other.form}, with "
                f"{counted(other.modes, 'mode')}; --modes {other.modes} fits that count. One more "
                f"measurement would best decide at about {_suction(fit, other.deciding_suction)}."
            )


def _proof_status(fit: FitRecord) -> str:
    """Whether the equation is proved to be a retention curve."""
    if fit.certificate.proved:
        if fit._written:
            ends = f"{_suction(fit, fit.mapping.s_min)} to {_suction(fit, fit.mapping.s_res)}"
            return f"Proved in interval arithmetic from {ends}, with both axes mapped onto [0, 1]:"
        return "Proved for every s in [0, 1], in interval arithmetic:"
    return "NOT proved to be a retention curve:"


def _parameters(fit: FitRecord, out: Medium) -> list[str]:
    rows = [("Name", "Value", "95% interval", "Meaning")]
    for p in fit.parameters:
        interval = (
            "fixed"
            if p.lower is None or p.upper is None
            else f"{_rounded(p.lower)} to {_rounded(p.upper)}"
        )
        meaning = p.meaning
        if p.name == "S_r" and fit.saturated_water_content:
            meaning += f", a water content of {p.value * fit.saturated_water_content:.3f}"
        rows.append((p.name, f"{p.value:g} {p.unit}".rstrip(), interval, meaning))
    return out.table(rows) if fit.parameters else []


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def _conductivity(fit: FitRecord, out: Medium) -> list[str]:
    if not (flow := fit.conductivity):
        return []
    unit = {None: "the data's own unit", "relative": "units of K_s"}.get(flow.unit, flow.unit)
    low, high = (_suction(fit, end) for end in flow.measured_range)
    origin = {
        "given": "as given",
        "measured": "as measured at zero suction",
        "estimated": "estimated, not measured: its 95% interval is "
        f"{flow.band.lower[0]:.2g} to {flow.band.upper[0]:.2g}, and cracks can add far more",
    }[flow.k_s_origin]
    bends = zip(flow._bends.suctions, flow._bends.powers, strict=True)
    powers = ", ".join(f"{-power:z.2f} past {_suction(fit, at)}" for at, power in bends)
    claims = "; ".join(claim.statement for claim in flow._bends.claims())
    said = [
        f"K is in {unit}. K_s = {flow.k_s:g} is {origin}. K goes as suction to the power {powers}.",
        f"{'Proved' if flow.proved else 'NOT proved'} for every suction: K {claims}.",
        f"It is fitted to {counted(flow.point_count, 'point')}, from {low} to {high}. Beyond "
        "them it follows capillary and film flow in the retention curve, and its band widens. "
        "RMSE is in log10 K. The standard models take their other parameters from their "
        "retention fits.",
    ]
    return (
        out.code([flow.equation])
        + out.paragraphs(said)
        + out.numbers(_scores(flow, "This equation"))
    )


def _wetting(fit: FitRecord, out: Medium) -> list[str]:
    if not ((other := fit.wetting) and fit.order):
        return []
    ours, *others = other.comparison
    closest = min(others, key=lambda score: score.rmse)
    said = [
        f"It shares the drying curve's form and parameters, and adds {ours.parameter_count}. It "
        f"ends at a saturation of {other.mapping.sw_max:.3g}, and meets the drying curve where the "
        "soil is dry.",
        f"Its RMSE is {ours.rmse:.2g} on {counted(other.point_count, 'point')}. The closest "
        f"standard model, {closest.name}, reaches {closest.rmse:.2g} with "
        f"{closest.parameter_count} parameters of its own, and may cross the drying curve.",
        *_other_notes(other),
        _proof_status(other),
    ]
    claims = out.claims([*other.certificate.claims, fit.order])
    return out.code(formulas(other)) + _parameters(other, out) + out.paragraphs(said) + claims


def _scores(fit: FitRecord | Conductivity, ours: str) -> list[tuple[str, ...]]:
    """The comparison as a table, headings first."""
    return [
        ("Model", "Parameters", "RMSE", "AICc"),
        *(
            (
                ours if score is fit.comparison[0] else score.name,
                str(score.parameter_count),
                f"{score.rmse:#.3g}",
                "n/a" if score.aicc is None else f"{score.aicc:.1f}",
            )
            for score in fit.comparison
        ),
    ]


def verdict(fit: FitRecord) -> str:
    """How the equation compares, after a warning if it misses what a standard model follows."""
    text = rivals.verdict(fit.comparison)
    ours, *others = fit.comparison
    if fit._written and fit._written.standard:
        text = f"The best form found is itself a standard model, {fit.form}. {text}"
    closest = min(others, key=lambda score: score.rmse)
    if ours.rmse <= max(_POOR_RMSE * water_scale(fit), _POOR_RATIO * closest.rmse):
        return text
    return (
        f"Warning: the equation follows the points poorly, with an RMSE of {ours.rmse:.2g} against "
        f"{closest.rmse:.2g} for {closest.name}. {method(fit).advice} {text}"
    )


def _quantities(fit: FitRecord) -> Iterator[tuple[str, str]]:
    """Names and values of what is usually read off a curve, marked if beyond the measurements."""

    def marked(value: str, suction: float) -> str:
        low, high = fit.measured_range or (suction, suction)
        # The range is kept to three digits.
        return value if 0.995 * low <= suction <= 1.005 * high else f"{value} (extrapolated)"

    content = fit.saturated_water_content
    if content is not None:
        yield "Saturated water content", f"{content:.3f}"
    if fit.certificate.proved:  # Otherwise the curve may have no first step to draw a tangent on.
        with suppress(InputError):
            entry = fit.curve.air_entry_value()
            yield "Air-entry value", marked(_suction(fit, entry), entry)
    for name, kpa in (("Field capacity", 33), ("Wilting point", 1500)):
        if fit.unit is None:
            yield name, "needs the unit of suction"
            continue
        suction = kpa / KPA_PER[fit.unit]
        saturation = fit.curve.saturation(suction)
        value = f"{content * saturation:z.3f}" if content else f"saturation {saturation:z.3f}"
        yield f"{name} ({kpa} kPa)", marked(value, suction)


def _uncertainty(fit: FitRecord) -> Iterator[str]:
    """Paragraphs on where the curve extrapolates, and on its band."""
    if fit.measured_range is not None:
        low, high = (_suction(fit, end) for end in fit.measured_range)
        yield f"Below {low} and above {high}, the curve extrapolates."
    if band := fit.band:
        widest = max(map(sub, band.upper, band.lower)) * water_scale(fit)
        width = f"{widest:.2g} wide in {QUANTITIES[fit.quantity].lower()}"
        if form := method(fit).form:
            yield (
                f"The {band.level:.0%} band is at most {width}. It draws on "
                f"{counted(band.replicates, form)}, and widens beyond the points. {_BAND_LIMITS}"
            )
        else:
            yield (
                f"The {band.level:.0%} bootstrap band, from {band.replicates} refits of the "
                f"constants, is at most {width}. {bootstrap.LEAVES_OUT}"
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


def _compared(fit: FitRecord, out: Medium) -> list[str]:
    if len(fit.comparison) < 2:
        return []
    key = f"RMSE is in {QUANTITIES[fit.quantity].lower()}. {rivals.CAVEAT}{method(fit).trade}"
    return out.numbers(_scores(fit, method(fit).name)) + out.compared(verdict(fit), key)


def _suction(fit: FitRecord, value: float) -> str:
    return f"{_rounded(value)} {fit.unit or ''}".rstrip()
