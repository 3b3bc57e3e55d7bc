"""Bounds on the value, slope and curvature over the pieces into which [0, 1] is split.

Bounds leave the ball arithmetic as doubles, and every operation on those is rounded outward.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from flint import arb, arb_poly

from pcsr._proof.arithmetic import ORDER, Program, Watched

NARROWEST = 2.0**-48
"""Down to this width, every piece's ends and centre are exact doubles."""
_FIRST_PIECES = 8
_JET_OF_POINT = 3  # The value and two derivatives.
_JET_OF_PIECE = 4  # The third derivative shows the order of the curvature's signs.


class Range(NamedTuple):
    """A closed interval that certainly holds a quantity."""

    low: float
    high: float

    def meet(self, other: "Range") -> "Range":
        """The intersection of two ranges that hold the same quantity."""
        return Range(max(self.low, other.low), min(self.high, other.high))

    def join(self, other: "Range") -> "Range":
        """The smallest range that holds both."""
        return Range(min(self.low, other.low), max(self.high, other.high))

    def is_inside(self, limits: "Range") -> bool:
        """Whether the quantity is certainly between the limits, and not on one."""
        return limits.low < self.low and self.high < limits.high

    def is_outside(self, limits: "Range") -> bool:
        """Whether the quantity is certainly beyond one of the limits."""
        return self.high < limits.low or limits.high < self.low

    @property
    def middle(self) -> float:
        """The midpoint, in a form that cannot overflow."""
        return self.low / 2 + self.high / 2


UNKNOWN = Range(-math.inf, math.inf)


def up(x: float) -> float:
    """An upper bound on the exact result of the one operation that gave ``x``."""
    return math.nextafter(x, math.inf)


def down(x: float) -> float:
    """A lower bound on the exact result of the one operation that gave ``x``."""
    return math.nextafter(x, -math.inf)


def enclose(ball: arb) -> Range:
    """The ball's ends, rounded outward."""
    if not ball.is_finite():
        return UNKNOWN
    return Range(down(float(ball.lower())), up(float(ball.upper())))


@dataclass(frozen=True, eq=False)
class Point:
    """The value, slope and curvature at ``s``, or the ``fault`` that certainly occurs there."""

    s: float
    jet: tuple[Range, ...] = (UNKNOWN,) * _JET_OF_POINT
    watched: Watched = field(default_factory=dict)
    fault: str = ""


@dataclass(frozen=True, eq=False)
class Piece:
    """One piece of [0, 1]. ``jet`` bounds the value and three derivatives over all of it."""

    left: Point
    centre: Point
    right: Point
    defined: bool = False
    jet: tuple[Range, ...] = (UNKNOWN,) * _JET_OF_PIECE
    rise: float = math.inf
    """No two points inside it show a larger rise."""

    @property
    def points(self) -> tuple[Point, Point, Point]:
        """Its ends and centre, left to right."""
        return self.left, self.centre, self.right

    @property
    def place(self) -> tuple[float, float]:
        """The values of ``s`` at its two ends."""
        return self.left.s, self.right.s


class Cover:
    """Pieces that tile [0, 1] from left to right. All the claims share one cover."""

    def __init__(self, program: Program) -> None:
        self.program = program
        edges = [self._point(i / _FIRST_PIECES)[0] for i in range(_FIRST_PIECES + 1)]
        self.pieces = [self._piece(left, right) for left, right in pairwise(edges)]

    def points(self) -> list[Point]:
        """Every end and centre, left to right."""
        points = [self.pieces[0].left]
        for piece in self.pieces:
            points += piece.centre, piece.right
        return points

    def split(self, chosen: Collection[Piece]) -> None:
        """Replace each of these pieces by its halves."""
        pieces = []
        for piece in self.pieces:
            if piece in chosen:
                pieces += [
                    self._piece(piece.left, piece.centre),
                    self._piece(piece.centre, piece.right),
                ]
            else:
                pieces.append(piece)
        self.pieces = pieces

    def _point(self, s: float) -> tuple[Point, list[arb]]:
        """The point at ``s``, and the Taylor series there, which is empty if a step may fail."""
        try:
            series, watched = self.program.expand(arb(s))
        except ArithmeticError as error:
            return Point(s, fault=getattr(error, "fault", "")), []
        jet = enclose(series[0]), enclose(series[1]), enclose(2 * series[2])
        return Point(s, jet, watched), series

    def _piece(self, left: Point, right: Point) -> Piece:
        """The piece between two points, with the tightest of several bounds on each quantity."""
        width = right.s - left.s
        centre, at_centre = self._point(left.s + width / 2)
        try:
            whole, _ = self.program.expand(arb(centre.s, width / 2), (left.watched, right.watched))
        except ArithmeticError:
            return Piece(left, centre, right)

        jet = [enclose(whole[order] * math.factorial(order)) for order in range(_JET_OF_PIECE)]
        if at_centre and whole[ORDER].is_finite():
            # Taylor's theorem with Lagrange's remainder, for the value and for each derivative.
            polynomial = arb_poly([*at_centre[:ORDER], whole[ORDER]])
            offset = arb(0, width / 2)
            for order in range(_JET_OF_PIECE):
                jet[order] = jet[order].meet(enclose(polynomial(offset)))
                polynomial = polynomial.derivative()
        for order in reversed(range(_JET_OF_POINT)):
            its_slope = jet[order + 1]
            if its_slope.low > 0 or its_slope.high < 0:  # Monotone, so extreme at the ends.
                jet[order] = jet[order].meet(left.jet[order].join(right.jet[order]))

        # If it can rise only so much, it stays near or below its left end, and above its right.
        rise = up(max(jet[1].high, 0.0) * width)
        jet[0] = jet[0].meet(Range(down(right.jet[0].low - rise), up(left.jet[0].high + rise)))
        rise = min(rise, up(jet[0].high - jet[0].low))
        return Piece(left, centre, right, defined=True, jet=tuple(jet), rise=rise)
