"""Conductivity as a power law of suction with rounded bends, and the proof that it is physical.

    K / Ks = product over j of (1 + (h / h_j)**n) ** -((p_j - p_(j-1)) / n),  with p_0 = 0.

It is level below h_1, and past h_j it falls as h to the power -p_j. With
g_j = 1 / (1 + (h_j / h)**n),

    -dlog K / dlog h = sum over j of p_j (g_j - g_(j+1)),  with g = 0 after the last.

If the h_j are in order, every bracket is positive. So K never rises if no p_j is negative.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from pcsr._algebra import SOFTPLUS, ZERO, Evaluator, Node, formula
from pcsr._display.text import significant
from pcsr._proof import Claim
from pcsr._types import Array

WETTEST = 1e-100
"""Stands for zero suction, whose logarithm is not finite."""
_LEAST_LOGARITHM = -600.0  # The logarithm of a number that a double holds with room to spare.


@dataclass(frozen=True)
class Bends:
    """An equation for relative conductivity, K / Ks."""

    suctions: tuple[float, ...]
    """Each h_j, in the curve's unit."""
    powers: tuple[float, ...]
    """Each p_j."""
    sharpness: float
    """n, which every bend shares."""
    dry: float
    """The suction beyond which K is constant."""

    @property
    def steps(self) -> tuple[float, ...]:
        """By how much each bend steepens the fall."""
        return tuple(after - before for before, after in pairwise([0.0, *self.powers]))

    def scaled(self, factor: float) -> "Bends":
        """The same equation in another unit, with every suction multiplied."""
        suctions = tuple(suction * factor for suction in self.suctions)
        return replace(self, suctions=suctions, dry=self.dry * factor)

    @property
    def printed(self) -> list[Node]:
        """The factors of K / Ks, in ``suction``. Rounding hides the noise of subtracted powers."""
        factors = (
            formula("(1 + (suction/at)**n)**(fall/n)", at=at, n=self.sharpness, fall=-step)
            for at, step in zip(self.suctions, self.steps, strict=True)
        )
        return [factor.with_constants(significant(factor.constants, 12)) for factor in factors]

    @property
    def log_tree(self) -> Node:
        """The logarithm of K / Ks. No step of it can overflow."""
        n = self.sharpness
        total = ZERO
        for at, step in zip(self.suctions, self.steps, strict=True):
            ramp = Node(SOFTPLUS, (formula("n*log(suction/at)", n=n, at=at),))
            total = formula("total + rate*ramp", total=total, rate=-step / n, ramp=ramp)
        return total

    def logarithm(self, suction: ArrayLike) -> Array:
        """The natural logarithm of K / Ks at these suctions."""
        inside = np.clip(np.asarray(suction, dtype=float), WETTEST, self.dry)
        (logarithm,) = _evaluator(self)(suction=inside)
        return logarithm + np.zeros_like(inside)  # A level K comes as one number.

    def value(self, suction: ArrayLike) -> Array:
        """K / Ks at these suctions."""
        return np.exp(self.logarithm(suction))

    def claims(self) -> tuple[Claim, ...]:
        """The verdicts, for every suction. Each rests on exact comparisons of the constants."""
        numbers = (*self.suctions, *self.powers, self.sharpness, self.dry)
        defined = (
            all(map(math.isfinite, numbers))
            and 0 < len(self.suctions) == len(self.powers)
            and min(*self.suctions, self.sharpness, self.dry) > 0
        )
        falls = defined and min(self.powers) >= 0 and list(self.suctions) == sorted(self.suctions)
        verdicts = {
            "falling": ("never rises", falls),
            "finite": ("is finite, and at most its saturated value", falls),
            "positive": ("is above zero", falls and self.logarithm(self.dry) > _LEAST_LOGARITHM),
        }
        return tuple(
            Claim(name, statement, "proved" if holds else "undecided")
            for name, (statement, holds) in verdicts.items()
        )

    @property
    def proved(self) -> bool:
        """Whether every claim is proved."""
        return all(claim.verdict == "proved" for claim in self.claims())

    def python(self) -> str:
        """K / Ks as a product in ``suction``."""
        return "*".join(map(str, self.printed))


@lru_cache(maxsize=32)
def _evaluator(bends: Bends) -> Evaluator:
    return Evaluator(bends.log_tree)
