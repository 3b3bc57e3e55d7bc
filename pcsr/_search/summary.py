"""A search's result in words: as plain text, and as a notebook's output."""

from pcsr._algebra import latex, read, with_digits
from pcsr._display import drawing, markup
from pcsr._display.text import counted, printable
from pcsr._proof.record import spans
from pcsr._search import plots
from pcsr._search.equation import Equation, digits_needed
from pcsr._search.findings import Findings

_LEAST_DIGITS = 4
_PENALTIES = (
    "Not proved: the constraints were penalties. Ask for best.certificate, "
    "or search with proved=True."
)
_INTERRUPTED = "Ctrl-C ended the search early."


def as_text(found: Findings) -> str:
    """The best equation, what is known of it, and the front."""
    best = found.best
    lines = [
        _title(found),
        f"{found._target} = {best.expression}",
        *_status(found),
        "",
        "Nodes  Loss",
    ]
    lines += [f"{size:>5}  {loss:<9}  {text}" for size, loss, text in map(_row, found.front)]
    return "\n".join(map(printable, lines))


def as_html(found: Findings) -> str:
    """The same, with a plot and any proof."""
    best = found.best
    digits = digits_needed(best, _LEAST_DIGITS)
    rows = latex.aligned(read(best.expression), left="y", variable="s", digits=digits, width=30)
    picture = drawing.image(plots.SIZE, lambda figure: plots.both(figure, found, best))
    first, *notes = _status(found)
    kind = "proved" if _is_proved(found) else "unproved" if found.constraints else ""
    lead = [
        markup.typeset([row.replace("&", "") for row in rows]),
        markup.tag("p", first, kind),
        *markup.bullets(notes),
        markup.picture(
            picture,
            "The best equation with the points, and the loss of each equation against its size.",
            "The best equation, and the front. Constants are rounded on this page alone.",
        ),
    ]
    sections = {"Front": [markup.table([("Nodes", "Loss", "Equation"), *map(_row, found.front)])]}
    if _were_hard(found) and best.certificate is not None:
        sections["Proof"] = markup.bullets(
            [f"{claim.verdict}: {claim.statement}" for claim in best.certificate.claims]
        )
    return markup.cell(_title(found), lead, sections)


def _title(found: Findings) -> str:
    best = found.best
    size = counted(best.complexity, "node")
    return (
        f"The best of {counted(len(found.front), 'equation')}: {size}, loss {best.loss.total:.3g}"
    )


def _were_hard(found: Findings) -> bool:
    """Whether the search kept only what it could prove."""
    has_claims = found.best._scope.claims is not None
    return bool(found.settings.get("proved")) or (len(found.box) > 1 and has_claims)


def _is_proved(found: Findings) -> bool:
    return _were_hard(found) and bool(found.best.certificate)


def _status(found: Findings) -> list[str]:
    """Whether the best equation is proved, and then any cautions."""
    if _is_proved(found):
        and_more = (
            ", and to obey each constraint in its part of that box" if found.constraints else ""
        )
        verdict = f"Proved to be finite for {spans(found.box)}{and_more}."
    elif _were_hard(found):
        verdict = "Not proved: see best.certificate."
    else:
        verdict = _PENALTIES if found.constraints else "There were no constraints to prove."
    return [verdict, *found.notes, *([_INTERRUPTED] if found.interrupted else [])]


def _row(equation: Equation) -> tuple[int, str, str]:
    rounded = with_digits(read(equation.expression), digits_needed(equation, _LEAST_DIGITS))
    return equation.complexity, f"{equation.loss.total:.3g}", str(rounded)
