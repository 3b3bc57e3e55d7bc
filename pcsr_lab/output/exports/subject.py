"""What is exported, and the words that go with it in every format."""

import re
import textwrap
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from pcsr._errors import InputError
from pcsr._soil.curve import SOUND, Curve
from pcsr._soil.units import METRES_A_SECOND
from pcsr._version import __version__
from pcsr_lab.conductivity.predicted import LEAST_RELATIVE_K, ClosedForm, closed_form

_NAME_LENGTH = 80
_COMMENT_WIDTH = 90
# The second of two hyphens is unsafe in an XML comment.
_UNSAFE = re.compile(r"[^A-Za-z0-9 _.,:;()+=/#-]|(?<=-)-")


class Output(NamedTuple):
    """A file's content, and what its user should know."""

    content: str | bytes
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Subject:
    """A curve, its sample's name, and the prefix of its functions in C and Fortran."""

    curve: Curve
    name: str
    proved: bool
    prefix: str = "swrc"
    wetting: Curve | None = None
    branch: str | None = None
    """Which of a fit's two curves this is, where it stands alone."""

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,29}", self.prefix):
            raise InputError(
                f"the prefix is a letter and up to 29 letters, digits or _, not {self.prefix!r}"
            )

    def drying_alone(self) -> "Subject":
        """The same without its wetting curve, for a format that holds one curve."""
        return replace(self, wetting=None, branch="drying") if self.wetting else self

    def to(self, unit: str) -> "Subject":
        """The same with its suctions in another unit."""
        wetting = self.wetting.to(unit) if self.wetting else None
        return replace(self, curve=self.curve.to(unit), wetting=wetting)

    @property
    def status(self) -> str:
        """A sentence on whether the equation is proved."""
        if self.proved:
            return "Proved: the equation is finite, and falls and stays in range to within 1e-6."
        return "NOT PROVED: this equation may rise, leave its range or have extra modes."

    @property
    def proof_notes(self) -> tuple[str, ...]:
        """The status, if it is a warning."""
        return () if self.proved else (self.status,)

    @property
    def branch_notes(self) -> tuple[str, ...]:
        """A sentence on the branches, for a fit that has two."""
        if self.wetting:
            return ("This holds the main drying and the main wetting curve.",)
        return (f"This is the main {self.branch} curve alone.",) if self.branch else ()

    @property
    def units(self) -> str:
        """Sentences on the units of suction, water content and conductivity."""
        unit = self.curve.unit or "the unit of the fitted data, which is not known"
        text = f"Suction is in {unit}{' of head' if unit in ('cm', 'm') else ''}."
        if self.curve.saturated_water_content is not None:
            kind = "gravimetric" if self.curve.quantity == "gravimetric" else "volumetric"
            text += f" Water content is {kind}."
        if self.curve._k_unit in METRES_A_SECOND:
            text += f" Conductivity is in {self.curve._k_unit}."
        return text

    @cached_property
    def closed_k(self) -> ClosedForm:
        """The closed form of K / Ks."""
        return closed_form(self.curve)

    @property
    def k_status(self) -> str:
        """A sentence on whether that closed form is measured or predicted."""
        proof = "proved positive, finite and never rising"
        if self.closed_k.error is None:
            return f"K is the equation for the measured conductivities, {proof}."
        return (
            f"K is not measured. It is a closed form, {proof}, within {self.closed_k.error:.3f} in "
            f"log10 of Mualem's prediction down to {LEAST_RELATIVE_K:g} of K_s."
        )

    @property
    def wide_pore_notes(self) -> tuple[str, ...]:
        """A note if a trace of water in wide pores decides Mualem's K, or would have."""
        curve = self.curve
        if curve._measured_k is not None:
            return ()
        if curve.widest_pore is None and curve._widest is not None:
            return (
                f"Mualem's K would fall to {curve._near_saturation(curve._uncapped):.1e} of K_s "
                f"while the soil is still nearly full. So pores wider than {curve._widest:g} "
                "micrometres conduct as if they were that wide; --widest-pore sets another radius.",
            )
        relative_k = curve._near_saturation(curve._drainage)
        if relative_k >= SOUND:
            return ()
        return (
            f"Mualem's K falls to {relative_k:.1e} of K_s while the soil is still nearly full. "
            "Check that against measurements; --widest-pore limits the effect.",
        )

    @property
    def description(self) -> list[str]:
        """Sentences for the head of a file. None holds any of the user's text."""
        mapping = self.curve.mapping
        return [
            f"Water retention curve written by pcsr {__version__}.",
            *self.branch_notes,
            self.status,
            self.units,
            f"Saturation is constant below a suction of {mapping.s_min:.6g} and above "
            f"{mapping.s_res:.6g}.",
        ]

    def comments(self, mark: str, *more: str) -> str:
        """The description, the sample's name and ``more``, each line starting with ``mark``."""
        lines = [*self.description, f'Sample: "{_escaped(self.name)}"']
        for text in more:
            lines += textwrap.wrap(text, _COMMENT_WIDTH)
        return "".join(f"{mark} {line}\n" for line in lines)


def _escaped(name: str) -> str:
    """One short line of ASCII with nothing that could end a comment in any of the formats."""
    text = _UNSAFE.sub(lambda match: f"<U+{ord(match[0]):04X}>", name)
    return text if len(text) <= _NAME_LENGTH else f"{text[:_NAME_LENGTH]}..."
