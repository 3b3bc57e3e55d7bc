"""The parts of an equation, and where each one's numbers sit in a vector.

Saturation is a weighted sum of pore systems, each of which falls from 1, and of a tail: the water
that capillarity does not hold. Suction enters as x, its logarithm in centimetres of head.
"""

import math
from typing import NamedTuple

from pcsr._algebra import Node, formula
from pcsr._soil.shapes import KOSUGI, MOST_PARAMETERS, STANDARD, VAN_GENUCHTEN, Shape

NO_TAIL, ADSORBED, ADSORBED_LATE, RESIDUAL = range(4)
"""Adsorbed water starts to drain with the first pore system or, if late, with the last."""
TAIL_NAMES = ("none", "adsorbed", "adsorbed late", "residual")

TOP, TAIL, HEAD = range(3)
"""A vector starts with the log of the wettest value and the logit of the tail's share."""
SHARE, PLACE, OWN = range(3)
"""Then, for each pore system: the log of its weight, its x, and its shape's own parameters."""
STRIDE = OWN + MOST_PARAMETERS


def logistic(logit: float) -> float:
    """The share that has this logit."""
    return 0.5 + 0.5 * math.tanh(logit / 2)


def sharpness(shape: Shape) -> Node:
    """The exponent of adsorbed water that starts to drain with a pore system of this shape."""
    if shape.name == KOSUGI.name:
        return formula("1 + 2/sigma")
    return formula("n" if shape in STANDARD else "2")


class Form(NamedTuple):
    """An equation without its numbers. The pore systems are in order from the widest pores."""

    shapes: tuple[Shape, ...]
    tail: int
    free_top: bool
    """Whether the wettest value is fitted, rather than known."""

    @property
    def parameter_count(self) -> int:
        """How many numbers are fitted. The shares add up to 1, which fixes one of them."""
        shapes = sum(OWN + len(shape.ranges) for shape in self.shapes)
        return shapes - 1 + (self.tail != NO_TAIL) + self.free_top

    @property
    def adsorbs(self) -> bool:
        """Whether the tail is adsorbed water."""
        return self.tail in (ADSORBED, ADSORBED_LATE)

    @property
    def name(self) -> str:
        """The form in words, which for a standard model is its usual name."""
        names = [shape.name for shape in self.shapes]
        text = " + ".join(names)
        if len(set(names)) == 1 < len(names):
            shared = "Durner" if self.shapes[0] == VAN_GENUCHTEN else names[0]
            text = f"{shared} ({len(names)} pore systems)"
        return f"{text} + adsorbed water" if self.adsorbs else text

    @property
    def standard(self) -> bool:
        """Whether this is one of the standard models."""
        known = self.shapes[0].name in (shape.name for shape in STANDARD)
        usual = len(self.shapes) == 1 or set(self.shapes) == {VAN_GENUCHTEN}
        return known and usual and not self.adsorbs
