"""A family as one HTML page, or as a notebook's output."""

from collections.abc import Callable, Sequence

from pcsr._display.markup import bullets, code, folded, picture, table, tag, typeset, whole
from pcsr._version import __version__
from pcsr_lab.discovery import plot, report
from pcsr_lab.families.record import FamilyRecord


def page(
    family: FamilyRecord, fits: Sequence[report.SampleFit], frame: Callable[..., str] = whole
) -> str:
    """The family's report. The ``frame`` makes it a whole page, or a notebook's cell."""
    effects = picture(
        plot.effects(family),
        "The typical curve, with each parameter in turn made smaller and larger",
        "What each parameter does: the typical curve, and both ends of the usual range.",
    )
    closeness = [tag("p", report.closeness(family, fits))]
    if fits:
        caption = "Samples at even steps from the closest fit to the worst."
        closeness.append(picture(plot.fits_png(family, fits), "Points and fitted curves", caption))
        closeness.append(tag("p", "parameters.csv has every sample's parameters.", "aside"))
    front = [(form.nodes, f"{form.rmse:.3g}", form.equation) for form in family.front]
    sections = {
        "Equation": [
            typeset(family.latex),
            code(family.equation.splitlines()),
            tag("p", report.EQUATION_KEY),
        ],
        "Parameters": [
            table(report.parameter_table(family)),
            tag("p", report.PARAMETER_KEY, "aside"),
            effects,
        ],
        "Fit": closeness,
        "Notes": bullets(family.notes),
        "The search": [
            folded(
                "Shorter and closer forms",
                table([("Nodes", "RMSE", "Form"), *front]),
                tag("p", "A node is one operator, constant or variable.", "aside"),
            ),
            folded("Settings", table([("Setting", "Value"), *family.settings.items()])),
            tag("p", f"Written by pcsr {__version__}.", "aside"),
        ],
    }
    lead = [
        tag("p", f"A family of retention curves: {report.overview(family)}"),
        tag("p", family._proof, "proved"),
    ]
    return frame(family.name, lead, sections)
