"""Certificates: of a retention curve on [0, 1], and of any constraints over a box."""

from collections.abc import Iterator, Sequence
from functools import partial
from numbers import Integral

from pcsr._algebra import Node, checked_names, expanded, parse
from pcsr._checks import checked_constraints
from pcsr._errors import InputError
from pcsr._numerics.regions import checked_box
from pcsr._proof import claims, splitting
from pcsr._proof.arithmetic import Program, working_context
from pcsr._proof.boxes import Cover
from pcsr._proof.claims import Finding
from pcsr._proof.record import PROVED, BoxCertificate, Certificate, Claim
from pcsr._proof.splitting import settle
from pcsr._proof.surfaces import claims_over
from pcsr._types import Ranges
from pcsr.constraints import Bounds, Term, _Constraint, retention


def certify(
    expression: str | Node,
    modes: int | None = None,
    *,
    constraints: Sequence[_Constraint] = (),
    box: Ranges | None = None,
    variable: str = "s",
) -> Certificate:
    """Prove or refute that an expression in mapped suction ``s`` is a retention curve on [0, 1].

    The result's ``claims`` each come out proved, refuted (with the place) or undecided, and its
    ``proved`` is true only if all are proved. ``modes`` is the number of modes claimed.

    ``box``, such as ``{"e": (0.6, 1.2)}``, has the range of each further variable, and the claims
    are then for all values in it. Built-in ``constraints`` are claimed too, or alone if there are
    no ``modes``. All speak of ``variable``, whose range is [0, 1] unless the box has another.
    Their tolerances follow the curve's height and the length of that range, so the verdicts are
    the same in any units.
    """
    text = _written(expression)
    if not constraints and box is None and variable == "s":
        return _certificate(text, modes, hurry=False)
    box = {variable: (0.0, 1.0)} | checked_box(box)
    checked_names(list(box))
    claimed = [] if modes is None else [*retention(modes), Bounds(0, 1)]
    low, high = box[variable]
    if claimed and not low <= 0 < 1 <= high:
        raise InputError(
            f"a retention curve's end conditions are at {variable} = 0 and 1, which lie outside "
            f"the box's [{low:g}, {high:g}]; leave out modes, and give constraints such as Modes"
        )
    claimed += checked_constraints(constraints, box[variable])
    if not claimed or any(isinstance(c, Term) for c in claimed):
        raise InputError("say what to prove: the number of modes, or constraints other than a Term")
    return BoxCertificate(text, modes, tuple(claims_over(text, claimed, box)), box)


def prove_over(text: str, constraints: Sequence[_Constraint], box: Ranges) -> Certificate | None:
    """What ``certify`` returns for a box, if every claim is proved. A ``Term`` is left out."""
    found = []
    for claim in claims_over(text, constraints, box, hurry=True):
        if claim.verdict != PROVED:
            return None
        found.append(claim)
    return BoxCertificate(text, None, tuple(found), box)


def _written(expression: str | Node) -> str:
    """A tree is proved as it will be written out."""
    return str(expanded(expression)) if isinstance(expression, Node) else expression


def prove(expression: str | Node, modes: int) -> Certificate | None:
    """What ``certify`` returns, if every claim is proved with little work; otherwise None."""
    return _certificate(_written(expression), modes, hurry=True) or None


def never_negative(expression: Node, name: str, statement: str) -> Claim:
    """The claim, so named and stated, that an expression stays above -1e-6 on [0, 1]."""
    with working_context():
        judge = partial(claims.bounded, limits=claims.NOT_NEGATIVE)
        found = settle(judge, Cover(Program(expression)), splitting.SPLITS, 0)
    return Claim(name, statement, *found[:3])


def _certificate(text: str, modes: int | None, hurry: bool) -> Certificate:
    """In a ``hurry``, it stops at the first claim that is not proved, and lacks the rest."""
    if isinstance(modes, bool) or not isinstance(modes, Integral) or modes < 0:
        raise InputError(f"the number of modes must be a whole number, not {modes!r}")
    modes = int(modes)
    findings = {}
    with working_context():
        for name, finding in _findings(Cover(Program(parse(text))), modes, hurry):
            findings[name] = finding
            if hurry and finding.verdict != PROVED:
                break
    verdicts = (
        Claim(name, statement, *findings[name][:3])
        for name, statement in claims.statements(modes).items()
        if name in findings
    )
    return Certificate(text, modes, tuple(verdicts))


def _findings(cover: Cover, modes: int, hurry: bool) -> Iterator[tuple[str, Finding]]:
    """Cheapest first. ``hurry`` only ever stops the splitting sooner; it never changes it."""
    yield "end_values", claims.end_values(cover)
    yield "end_slopes", claims.end_slopes(cover)

    splits, sharpening = (
        (splitting.FEW_SPLITS, 0) if hurry else (splitting.SPLITS, splitting.FEW_SPLITS)
    )
    finite = settle(claims.finite, cover, splits, sharpening)
    yield "finite", finite
    if finite.verdict != PROVED:
        splits = splitting.FEW_SPLITS
    yield "modes", settle(partial(claims.modes, claimed=modes), cover, splits, sharpening)
    yield "falling", settle(claims.falling, cover, splits, sharpening)
    yield "bounded", settle(claims.bounded, cover, splits, sharpening)
