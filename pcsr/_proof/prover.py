"""Certificates: of a retention curve on [0, 1], and of any constraints over a box."""

from collections.abc import Iterator, Sequence
from functools import partial
from numbers import Integral

from pcsr._algebra import Node, checked_names, expanded, parse
from pcsr._checks import checked_constraints, listed_constraints
from pcsr._errors import InputError
from pcsr._numerics.regions import checked_box
from pcsr._proof import claims, splitting
from pcsr._proof.arithmetic import Program, working_context
from pcsr._proof.claims import Finding
from pcsr._proof.pieces import Cover
from pcsr._proof.record import PROVED, BoxCertificate, Certificate, Claim
from pcsr._proof.splitting import settle
from pcsr._proof.surfaces import FULL, Effort, claims_over
from pcsr._sweeps import names_a_variable, stretched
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
    """Prove or refute that an equation is a retention curve, at every suction.

    The paper tests its constraints at 100 points. This covers the whole of [0, 1] in mapped
    suction, by interval arithmetic. The claims are that the curve is finite, never rises, stays in
    [0, 1], runs from 1 to 0, is level at both ends, and has so many modes.

    Other constraints can be claimed too, and over a box of variables. Their tolerances follow the
    curve's height and the length of its range, so the verdicts are the same in any units.

    Parameters
    ----------
    expression : str or Node
        A formula in mapped suction ``s``, or in ``variable`` and the variables of the ``box``.
    modes : int, optional
        The number of modes claimed. Without it, only the ``constraints`` are claimed.
    constraints : sequence, optional
        Further claims, from ``pcsr.constraints``. A ``Term`` cannot be proved. One that names a
        variable is proved wherever it says, and the box grows to hold that.
    box : dict, optional
        The range of each further variable, such as ``{"e": (0.6, 1.2)}``. The claims are then for
        all values in it.
    variable : str, default "s"
        The variable that a claim speaks of, unless it names its own. Its range is [0, 1], unless
        the box has another.

    Returns
    -------
    Certificate
        Each of its ``claims`` is proved, refuted (with the place) or undecided. Its ``proved`` is
        true only if all are proved.

    Raises
    ------
    InputError
        If the expression cannot be read, nothing is claimed, or an argument cannot be used.

    Examples
    --------
    >>> import pcsr
    >>> print(pcsr.certify("1 - 3*s**2 + 2*s**3", modes=1))
    proved    is defined and finite on [0, 1]
    proved    never rises by more than 1e-6
    proved    stays within 1e-6 of [0, 1]
    proved    starts within 1e-6 of 1 and ends within 1e-6 of 0
    proved    has end slopes within 1e-4 of 0
    proved    has exactly 1 mode
    >>> falling = [pcsr.constraints.Falling()]
    >>> pcsr.certify("exp(-e*s)", constraints=falling, box={"e": (0.6, 1.2)}).proved
    True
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
    constraints = listed_constraints(constraints, list(box))
    box = stretched(box, filter(names_a_variable, constraints))
    claimed += checked_constraints(constraints, box)
    if not claimed or any(isinstance(constraint, Term) for constraint in claimed):
        raise InputError("say what to prove: the number of modes, or constraints other than a Term")
    return BoxCertificate(text, modes, tuple(claims_over(text, claimed, box)), box)


def certify_over(
    text: str, constraints: Sequence[_Constraint], box: Ranges, most_height: float
) -> Certificate:
    """The verdicts on checked constraints, over the box. A ``Term`` is left out."""
    return BoxCertificate(
        text, None, tuple(claims_over(text, constraints, box, FULL, most_height)), box
    )


def prove_over(
    text: str, constraints: Sequence[_Constraint], box: Ranges, most_height: float, effort: Effort
) -> Certificate | None:
    """What ``certify_over`` returns, if this effort proves every claim; otherwise None."""
    proved = []
    for claim in claims_over(text, constraints, box, effort, most_height):
        if claim.verdict != PROVED:
            return None
        proved.append(claim)
    return BoxCertificate(text, None, tuple(proved), box)


def prove(expression: str | Node, modes: int) -> Certificate | None:
    """What ``certify`` returns, if every claim is proved with little work; otherwise None."""
    certificate = _certificate(_written(expression), modes, hurry=True)
    return certificate if certificate.proved else None


def never_negative(expression: Node, name: str, statement: str) -> Claim:
    """The claim, so named and stated, that an expression stays above -1e-6 on [0, 1]."""
    with working_context():
        judge = partial(claims.bounded, limits=claims.NOT_NEGATIVE)
        finding = settle(judge, Cover(Program(expression)), splitting.SPLITS, sharpening=0)
    return finding.as_claim(name, statement)


def _written(expression: str | Node) -> str:
    """The text to prove. A tree is proved as it will be written out."""
    return str(expanded(expression)) if isinstance(expression, Node) else expression


def _certificate(text: str, modes: int | None, hurry: bool) -> Certificate:
    """A curve's certificate. In a ``hurry``, it ends at the first claim that is not proved."""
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
        findings[name].as_claim(name, statement)
        for name, statement in claims.statements(modes).items()
        if name in findings
    )
    return Certificate(text, modes, tuple(verdicts))


def _findings(cover: Cover, modes: int, hurry: bool) -> Iterator[tuple[str, Finding]]:
    """Each claim's name and verdict, cheapest first. ``hurry`` only ends the splitting sooner."""
    yield "end_values", claims.end_values(cover)
    yield "end_slopes", claims.end_slopes(cover)

    splits = splitting.FEW_SPLITS if hurry else splitting.SPLITS
    sharpening = 0 if hurry else splitting.FEW_SPLITS
    finite = settle(claims.finite, cover, splits, sharpening)
    yield "finite", finite
    if finite.verdict != PROVED:
        splits = splitting.FEW_SPLITS
    yield "modes", settle(partial(claims.modes, claimed=modes), cover, splits, sharpening)
    yield "falling", settle(claims.falling, cover, splits, sharpening)
    yield "bounded", settle(claims.bounded, cover, splits, sharpening)
