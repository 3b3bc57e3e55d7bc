"""A fit as one HTML page, or as a notebook's output."""

from collections.abc import Callable, Iterable

from pcsr._algebra import latex
from pcsr._display.markup import (
    bullets,
    code,
    folded,
    paragraphs,
    picture,
    table,
    tag,
    typeset,
    whole,
)
from pcsr._proof import Claim
from pcsr._soil.sample import QUANTITIES
from pcsr._version import __version__
from pcsr_lab.output import report, wording
from pcsr_lab.records.record import FitRecord

_FIRST_HEADINGS = ("Equation", "Parameters", "Pores and residuals")
_PROOF_LIMITS = (
    "The proof is about the equation as written. It does not show that the soil follows it."
)
_PARAMETER_KEY = (
    "s_b, s_m and a are suctions and alpha is one over a suction, in the data's unit. "
    "Van Genuchten and Durner have m = 1 - 1/n. Fredlund-Xing has a residual in place of its "
    "correction factor. PDI's adsorbed water is gone at oven dryness."
)
_WETTING_KEY = "W is wetting, and D drying at the suction g, as shares of what can drain. In full:"


def _claims(claims: Iterable[Claim]) -> list[str]:
    rows: list[tuple[str, str]] = [("Verdict", "Claim")]
    for claim in claims:
        parts = [part for part in (claim.statement, claim.detail) if part]
        rows.append((claim.verdict, ": ".join(parts)))
    return [table(rows)]


_PAGE = report.Medium(
    code=lambda lines: [code(lines)],
    paragraphs=paragraphs,
    bullets=bullets,
    table=lambda rows: [table(rows)],
    numbers=lambda rows: [table(rows, "numbers")],
    claims=_claims,
    facts=lambda rows: [table([("Quantity", "Value"), *rows])],
    comparison=lambda _verdict, key: [tag("p", key, "aside")],  # The verdict heads the page.
)


def page(
    fit: FitRecord, image: bytes, details: bytes = b"", frame: Callable[..., str] = whole
) -> str:
    """The report as HTML, which ``frame`` makes a whole page or a notebook's output.

    ``image`` is the plot as a PNG, and ``details`` that of the pores and residuals.
    """
    proved = fit.certificate.proved
    status = f"The equation is {'proved' if proved else 'NOT proved'} to be a retention curve."
    sections: dict[str, list[str]] = {heading: [] for heading in _FIRST_HEADINGS}
    sections |= report.sections(fit, _PAGE)
    sections["The search"] = _search(fit)
    if sections["Comparison"]:
        status += f" {wording.verdict(fit)}"
        sections["Comparison"].append(_standard_parameters(fit))
    sections["Equation"] = _equation(fit, sections["Equation"])
    if details:
        sections["Pores and residuals"] = [_details(fit, details)]
    sections["Proof"].append(tag("p", _PROOF_LIMITS, "aside"))
    if fit.wetting and fit.wetting._written:
        in_symbols = [typeset(fit.wetting._written.latex()), tag("p", _WETTING_KEY)]
        sections["Wetting curve"] = in_symbols + sections["Wetting curve"]
    warnings = [tag("p", warning, "unproved") for warning in wording.misfits(fit)]
    lead = [
        tag("p", f"Water retention curve: {wording.overview(fit)}"),
        tag("p", status, "proved" if proved else "unproved"),
        _figure(fit, image),
    ]
    if assumed := wording.assumptions(fit):
        lead = [tag("p", f"{wording.ASSUMPTIONS}:"), *bullets(assumed), *lead]
    return frame(fit.name, warnings + lead, sections)


def _figure(fit: FitRecord, image: bytes) -> str:
    alt = f"{QUANTITIES[fit.quantity]} against suction on a logarithmic axis"
    caption = "The curve, thin and dashed on shading where it extrapolates."
    if fit.sample is None:
        caption += " The measured points are not kept in a saved fit."
    elif len(fit.comparison) > 1:
        caption += " Circles are the measurements; the dotted line is the best standard model."
    if fit.wetting:
        caption += " The wetting branch is the lower curve, with triangles for its points."
    if fit.conductivity:
        alt += ", and conductivity below it"
    return picture(image, alt, caption)


def _details(fit: FitRecord, image: bytes) -> str:
    alt = "The share of pore volume in each decade of suction, and the residuals of the points"
    caption = "The pore-size distribution: the share of the pores that drains in each decade."
    if fit.sample is not None:
        caption += " Below it, each measurement less the curve, with the band."
    return picture(image, alt, caption)


def _equation(fit: FitRecord, in_python: list[str]) -> list[str]:
    if fit._written:
        rows = fit._written.latex()
        lead = "Here S is saturation, h is suction and h₀ is oven dryness. With its numbers:"
        mapped = [folded("The same, mapped as it was proved", code([fit.expression]))]
    else:
        rows = latex.lines([("S", fit.curve._tree)])
        lead = "Here s and S are suction and saturation mapped onto [0, 1]. In full:"
        mapped = []
    return [
        typeset(rows),
        tag("p", lead),
        *in_python,
        *mapped,
        tag("p", "pcsr export writes it for a program, spreadsheet or simulator.", "aside"),
    ]


def _standard_parameters(fit: FitRecord) -> str:
    rows = [("Model", "Parameters")]
    for score in fit.comparison[1:]:
        values = [f"{name}={value:.5g}" for name, value in score.parameters.items()]
        rows.append((score.name, ", ".join(values)))
    return folded(
        "The standard models' parameters",
        table(rows),
        tag("p", _PARAMETER_KEY, "aside"),
    )


def _search(fit: FitRecord) -> list[str]:
    """The other equations that the search found, and what is needed to repeat it."""
    return [
        _probable_forms(fit) if fit.alternatives else _front(fit),
        _settings(fit),
        tag("p", f"Written by pcsr {__version__}.", "aside"),
    ]


def _probable_forms(fit: FitRecord) -> str:
    rows: list[tuple[object, ...]] = [("Form", "Parameters", "Modes", "Chance")]
    for other in fit.alternatives:
        rows.append((other.form, other.parameter_count, other.modes, f"{other.probability:.0%}"))
    return folded("The most probable forms", table(rows, "numbers"))


def _front(fit: FitRecord) -> str:
    rows: list[tuple[object, ...]] = [("Nodes", "Modes", "Loss")]
    for equation in fit.front:
        mark = " (this one)" if equation.expression == fit.expression else ""
        rows.append((f"{equation.complexity}{mark}", equation.modes, f"{equation.loss.total:.2e}"))
    on_modes = f"Their modes are {wording.SAMPLED}. " if wording.modes_are_sampled(fit) else ""
    return folded(
        "Shorter and closer equations",
        table(rows, "numbers"),
        tag("p", f"{on_modes}fit.json holds each of them, under front.", "aside"),
    )


def _settings(fit: FitRecord) -> str:
    rows: list[tuple[str, object]] = [("Setting", "Value")]
    for name, value in sorted(fit.settings.items()):
        is_list = isinstance(value, list | tuple)
        rows.append((name, " ".join(map(str, value)) if is_list else value))
    rows.append(("SHA-256 of the data", fit.data_sha256))
    return folded("Settings", table(rows))
