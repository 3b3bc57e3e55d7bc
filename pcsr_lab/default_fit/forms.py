"""The form of a sum of shapes, and where each of its numbers sits in a vector.

Saturation is a weighted sum of pore systems, each of which falls from 1, and of a tail: the water
that capillarity does not hold. Suction enters as x, its logarithm in centimetres of head.
"""

import math
from typing import NamedTuple

from pcsr._algebra import Node, formula
from pcsr._soil.shapes import KOSUGI, MOST_PARAMETERS, STANDARD, VAN_GENUCHTEN, Shape
from pcsr._types import Array

NO_TAIL, ADSORBED, ADSORBED_LATE, RESIDUAL = range(4)
"""Adsorbed water starts to drain with the first pore system or, if late, with the last."""
TAIL_NAMES = ("none", "adsorbed", "adsorbed late", "residual")

TOP, TAIL, FIRST_SYSTEM = range(3)
"""A vector starts with the log of the wettest value and the logit of the tail's share."""
SHARE, PLACE, OWN = range(3)
"""Then, for each pore system: the log of its weight, its x, and its shape's own parameters."""
STRIDE = OWN + MOST_PARAMETERS
"""How many numbers each pore system has room for."""


def systems_in(vector: Array) -> Array:
    """A view of a vector's pore systems, with a row for each."""
    return vector[FIRST_SYSTEM:].reshape(-1, STRIDE)


def logistic(logit: float) -> float:
    """The share that has this logit."""
    return 0.5 + 0.5 * math.tanh(logit / 2)


def adsorbed_exponent(shape: Shape) -> Node:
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
        in_systems = sum(OWN + len(shape.ranges) for shape in self.shapes)
        return in_systems - 1 + int(self.tail != NO_TAIL) + int(self.free_top)

    @property
    def adsorbs(self) -> bool:
        """Whether the tail is adsorbed water."""
        return self.tail in (ADSORBED, ADSORBED_LATE)

    @property
    def name(self) -> str:
        """The form in words, which for a standard model is its usual name."""
        names = [shape.name for shape in self.shapes]
        text = " + ".join(names)
        if len(names) > 1 and len(set(names)) == 1:
            shared = "Durner" if self.shapes[0] == VAN_GENUCHTEN else names[0]
            text = f"{shared} ({len(names)} pore systems)"
        return f"{text} + adsorbed water" if self.adsorbs else text

    @property
    def standard(self) -> bool:
        """Whether this is a standard model: one standard shape or Durner's, and none adsorbed."""
        has_standard_shape = self.shapes[0].name in (shape.name for shape in STANDARD)
        single_or_durner = len(self.shapes) == 1 or set(self.shapes) == {VAN_GENUCHTEN}
        return has_standard_shape and single_or_durner and not self.adsorbs
