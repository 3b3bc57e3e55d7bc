"""What a certificate says, as an object and as text."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

from pcsr._types import Interval, Ranges, one_of

PROVED = "proved"
REFUTED = "refuted"
UNDECIDED = "undecided"
VERDICTS = (PROVED, REFUTED, UNDECIDED)
NAMES = ("finite", "falling", "bounded", "end_values", "end_slopes", "modes")
"""The claims that make an equation a retention curve."""


@dataclass(frozen=True)
class Claim:
    """One statement about an equation, and the verdict on it. A ``Certificate`` holds several.

    Examples
    --------
    >>> import pcsr
    >>> claim = pcsr.certify("1 - s", modes=1).claims[4]
    >>> claim.name, claim.verdict, claim.places
    ('end_slopes', 'refuted', ((0.0, 0.0), (1.0, 1.0)))
    >>> claim.detail
    'the slope is -1 at s = 0, and the slope is -1 at s = 1'
    """

    name: str
    """A short name, such as "falling"."""
    statement: str
    """What is claimed, in words, with its tolerance."""
    verdict: Annotated[str, one_of(VERDICTS)]
    """One of "proved", "refuted" and "undecided"."""
    detail: str = ""
    """Why it is not proved, and where."""
    places: tuple[Interval, ...] = ()
    """Intervals of mapped suction, or points as (s, s), that refute it or were left open."""

    def __str__(self) -> str:
        line = f"{self.verdict:<10}{self.statement}"
        return f"{line}: {self.detail}" if self.detail else line


@dataclass(frozen=True)
class Certificate:
    """The verdicts on one equation over the whole of [0, 1]. ``pcsr.certify`` makes one.

    It is true only if all its claims are proved, and prints as one verdict a line.

    Examples
    --------
    >>> import pcsr
    >>> certificate = pcsr.certify("1 - s", modes=1)
    >>> certificate.proved
    False
    >>> [claim.name for claim in certificate.claims if claim.verdict != "proved"]
    ['end_slopes', 'modes']
    """

    expression: str
    """The equation, as the text that was judged."""
    modes: int
    """The number of modes claimed."""
    claims: tuple[Claim, ...]
    """Each statement, with its verdict."""
    _needed: ClassVar[tuple[str, ...]] = NAMES

    @property
    def proved(self) -> bool:
        """Whether every claim is proved."""
        is_complete = {claim.name for claim in self.claims}.issuperset(self._needed)
        return is_complete and all(claim.verdict == PROVED for claim in self.claims)

    def __bool__(self) -> bool:
        return self.proved

    def __str__(self) -> str:
        return "\n".join(str(claim) for claim in self.claims)


@dataclass(frozen=True)
class BoxCertificate(Certificate):
    """The verdicts on constraints, for all values of the variables in a ``box``."""

    modes: int | None  # type: ignore[assignment]
    box: Ranges
    """The range of each variable, by name."""
    _needed = ("finite",)

    def __str__(self) -> str:
        return f"Over the box {spans(self.box)}:\n{super().__str__()}"


def spans(box: Ranges) -> str:
    """The ranges in words, such as "s in [0, 1] and e = 0.6"."""
    return " and ".join(
        f"{name} = {low:.10g}" if low == high else f"{name} in [{low:.10g}, {high:.10g}]"
        for name, (low, high) in box.items()
    )
