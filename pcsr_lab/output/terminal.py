"""The report on a fit as plain text, which ``pcsr fit`` prints."""

from functools import partial

from pcsr._display.text import columns, laid_out, printable, wrapped
from pcsr_lab.output import report, wording
from pcsr_lab.records.record import FitRecord

_TERMINAL = report.Medium(
    code=list,  # These lines are never broken, so they can be copied.
    paragraphs=lambda texts: wrapped(*texts),
    bullets=lambda texts: wrapped(*texts, bullet="- "),
    table=partial(columns, alignments="<<<<"),
    numbers=partial(columns, alignments="<>>>"),
    claims=lambda claims: list(map(str, claims)),
    facts=partial(columns, alignments="<<"),
    comparison=wrapped,
)


def summary(fit: FitRecord) -> str:
    """Any warnings of a misfit and any assumptions, then the overview and the report's sections."""
    blocks = ["\n".join(wrapped(warning)) for warning in wording.misfits(fit)]
    if assumptions := wording.assumptions(fit):
        bullets = map(printable, _TERMINAL.bullets(assumptions))
        blocks.append("\n  ".join([wording.ASSUMPTIONS, *bullets]))
    blocks.append(laid_out(f"{fit.name}: {wording.overview(fit)}", report.sections(fit, _TERMINAL)))
    return "\n\n".join(blocks)
