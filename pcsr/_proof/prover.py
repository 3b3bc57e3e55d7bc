"""Split boxes until each claim is settled or its share of work is spent.

Work is counted in boxes, never in seconds, so the verdicts do not depend on the machine.
"""

from collections.abc import Callable, Iterator
from functools import partial
from numbers import Integral

from pcsr._algebra import Node, expanded, parse
from pcsr._errors import InputError
from pcsr._proof import claims
from pcsr._proof.arithmetic import Program, working_context
from pcsr._proof.boxes import NARROWEST, Cover
from pcsr._proof.claims import Finding
from pcsr._proof.record import PROVED, REFUTED, Certificate, Claim

_SPLITS = 4000
"""Boxes that one claim may split."""
_FEW_SPLITS = 400
"""The same in a search, and for a claim that can no longer be proved."""
_FULL_SHARE_STEPS = 200
"""A longer expression gets fewer splits in proportion, which bounds the time."""
_ROUNDS = 200


def certify(expression: str | Node, modes: int) -> Certificate:
    """Prove or refute that an expression in mapped suction ``s`` is a retention curve on [0, 1].

    The result's ``claims`` each come out proved, refuted (with the place) or undecided, and its
    ``proved`` is true only if all are proved. ``modes`` is the number of modes claimed.
    """
    return _certificate(expression, modes, hurry=False)


def prove(expression: str | Node, modes: int) -> Certificate | None:
    """What ``certify`` returns, if every claim is proved with little work; otherwise None."""
    return _certificate(expression, modes, hurry=True) or None


def never_negative(expression: Node, name: str, statement: str) -> Claim:
    """The claim, so named and stated, that an expression stays above -1e-6 on [0, 1]."""
    with working_context():
        judge = partial(claims.bounded, limits=claims.NOT_NEGATIVE)
        found = _settle(judge, Cover(Program(expression)), _SPLITS, 0)
    return Claim(name, statement, *found[:3])


def _certificate(expression: str | Node, modes: int, hurry: bool) -> Certificate:
    """In a ``hurry``, it stops at the first claim that is not proved, and lacks the rest."""
    if isinstance(modes, bool) or not isinstance(modes, Integral) or modes < 0:
        raise InputError(f"the number of modes must be a whole number, not {modes!r}")
    modes = int(modes)
    # A tree is proved as it will be written out.
    text = str(expanded(expression)) if isinstance(expression, Node) else expression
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

    splits, sharpening = (_FEW_SPLITS, 0) if hurry else (_SPLITS, _FEW_SPLITS)
    finite = _settle(claims.finite, cover, splits, sharpening)
    yield "finite", finite
    if finite.verdict != PROVED:
        splits = _FEW_SPLITS
    yield "modes", _settle(partial(claims.modes, claimed=modes), cover, splits, sharpening)
    yield "falling", _settle(claims.falling, cover, splits, sharpening)
    yield "bounded", _settle(claims.bounded, cover, splits, sharpening)


def _settle(
    judge: Callable[[Cover], Finding], cover: Cover, splits: int, sharpening: int
) -> Finding:
    """Judge and split in turn. A refutation is sharpened until ``sharpening`` splits are spent."""
    cost = max(len(cover.program) / _FULL_SHARE_STEPS, 1.0)
    finding = judge(cover)
    spent = 0.0
    for _ in range(_ROUNDS):
        chosen = {box for box in finding.suspects if box.right.s - box.left.s > NARROWEST}
        spent += cost * len(chosen)
        if not chosen or spent > (sharpening if finding.verdict == REFUTED else splits):
            break
        cover.split(chosen)
        latest = judge(cover)
        if finding.verdict == REFUTED and latest.verdict != REFUTED:
            break
        finding = latest
    return finding
