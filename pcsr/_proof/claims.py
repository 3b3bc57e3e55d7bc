"""Each claim's verdict from the pieces as they stand, and the pieces to split for a better one.

Pieces prove and points refute. Every comparison with a tolerance is strict, so it holds for the
decimal tolerance and for its nearest double alike.
"""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from pcsr._proof.modes import Count, Signs
from pcsr._proof.pieces import Cover, Piece, Point, Range, down, up
from pcsr._proof.record import PROVED, REFUTED, UNDECIDED, Claim
from pcsr._types import Interval
from pcsr.constraints import _CURVATURE, _SLOPE, _VALUE

RISE = 1e-6
"""The most that a falling curve may rise between any two points."""
_NEAR_ZERO = Range(-1e-6, 1e-6)
_NEAR_ONE = Range(0.999999, 1.000001)
_BOUNDS = _NEAR_ZERO.join(_NEAR_ONE)
NOT_NEGATIVE = Range(_NEAR_ZERO.low, math.inf)
_FLAT = Range(-1e-4, 1e-4)
_MODES_SHOWN = 8


class Finding(NamedTuple):
    """A verdict so far. Splitting the ``suspects`` may settle it or sharpen its detail."""

    verdict: str
    detail: str = ""
    places: tuple[Interval, ...] = ()
    suspects: Sequence[Piece] = ()

    def as_claim(self, name: str, statement: str) -> Claim:
        """This verdict as a line of a certificate."""
        return Claim(name, statement, self.verdict, self.detail, self.places)


Judge = Callable[[Cover], Finding]


def statements(modes: int) -> dict[str, str]:
    """The claims in words, by name."""
    return {
        "finite": "is defined and finite on [0, 1]",
        "falling": "never rises by more than 1e-6",
        "bounded": "stays within 1e-6 of [0, 1]",
        "end_values": "starts within 1e-6 of 1 and ends within 1e-6 of 0",
        "end_slopes": "has end slopes within 1e-4 of 0",
        "modes": "has exactly 1 mode" if modes == 1 else f"has exactly {modes} modes",
    }


def finite(cover: Cover) -> Finding:
    """Every step of the expression is defined and within the range of a double."""
    suspects = [piece for piece in cover.pieces if not piece.defined]
    if not suspects:
        return Finding(PROVED)
    for point in cover.points():
        if point.fault:
            return _refuted_at(point, point.fault)
    # A divisor that changes sign is zero somewhere between, or else is itself undefined there.
    for piece in suspects:
        left = piece.left.watched
        right = piece.right.watched
        if left and right and any(left[slot] * right[slot] < 0 for slot in cover.program.nonzero):
            detail = f"a divisor or a logarithm's argument reaches zero in {_text(piece.place)}"
            return Finding(REFUTED, detail, (piece.place,), [piece])
    return _undecided(suspects)


def falling(cover: Cover) -> Finding:
    """S(y) - S(x) is within the tolerance for every x < y."""
    rise, (start, end) = _largest_rise(cover.points())
    if rise > RISE:
        detail = f"it rises by {rise:.4g} from s = {start:.10g} to s = {end:.10g}"
        return Finding(REFUTED, detail, ((start, end),))

    # x and y lie in one piece, or x lies in an earlier piece than y.
    pieces = cover.pieces
    lows = [piece.jet[0].low for piece in pieces]
    highs = [piece.jet[0].high for piece in pieces]
    lowest_before = accumulate(lows[:-1], min, initial=math.inf)
    highest_after = list(accumulate(reversed(highs[1:]), max, initial=-math.inf))[::-1]
    room = (RISE - rise) / 4
    involved = []
    suspects = []
    for piece, floor, ceiling in zip(pieces, lowest_before, highest_after, strict=True):
        low, high = piece.jet[0]
        may_hold_rise = not piece.rise < RISE
        may_end_rise = not up(high - floor) < RISE
        may_start_rise = not up(ceiling - low) < RISE
        if may_hold_rise or may_end_rise or may_start_rise:
            involved.append(piece)
            # One loose piece implicates many tight ones, which splitting would not improve.
            seen = [point.jet[0] for point in piece.points]
            loose_top = may_end_rise and high - max(value.low for value in seen) > room
            loose_bottom = may_start_rise and min(value.high for value in seen) - low > room
            if may_hold_rise or loose_top or loose_bottom:
                suspects.append(piece)
    if not involved:
        return Finding(PROVED)
    return _undecided(suspects or involved)


def _largest_rise(points: list[Point]) -> tuple[float, Interval]:
    """The most that the curve certainly rises from one point to a later one, and their places."""
    lowest = points[0]
    largest = 0.0
    between = (0.0, 0.0)
    for point in points:
        rise = down(point.jet[0].low - lowest.jet[0].high)
        if rise > largest:
            largest = rise
            between = (lowest.s, point.s)
        if point.jet[0].high <= lowest.jet[0].high:
            lowest = point
    return largest, between


def bounded(cover: Cover, limits: Range = _BOUNDS) -> Finding:
    """S stays between the limits: by default 0 and 1, within the tolerance."""
    suspects = [piece for piece in cover.pieces if not piece.jet[0].is_inside(limits)]
    if not suspects:
        return Finding(PROVED)
    outside = [point for point in cover.points() if point.jet[0].is_outside(limits)]
    if outside:
        worst = max(outside, key=lambda point: abs(point.jet[0].middle - 0.5))
        return _refuted_at(worst, f"it is {worst.jet[0].middle:.8g}")
    return _undecided(suspects)


def end_values(cover: Cover) -> Finding:
    """S(0) is near 1 and S(1) is near 0."""
    return _ends(cover, _VALUE, wet=_NEAR_ONE, dry=_NEAR_ZERO, template="it is {:.8g}")


def end_slopes(cover: Cover) -> Finding:
    """S'(0) and S'(1) are near 0."""
    return _ends(cover, _SLOPE, wet=_FLAT, dry=_FLAT, template="the slope is {:.5g}")


def _ends(cover: Cover, order: int, wet: Range, dry: Range, template: str) -> Finding:
    """The derivative of this order is within ``wet`` at s = 0, and within ``dry`` at s = 1."""
    ends = [(cover.pieces[0].left, wet), (cover.pieces[-1].right, dry)]
    wrong = [end for end, limits in ends if end.jet[order].is_outside(limits)]
    if wrong:
        details = [f"{template.format(end.jet[order].middle)} at s = {end.s:g}" for end in wrong]
        return Finding(REFUTED, ", and ".join(details), tuple((end.s, end.s) for end in wrong))
    for end, limits in ends:
        if not end.jet[order].is_inside(limits):
            return Finding(UNDECIDED, f"not settled at s = {end.s:g}", ((end.s, end.s),))
    return Finding(PROVED)


def modes(cover: Cover, claimed: int) -> Finding:
    """S'' goes from below minus the floor to above the floor exactly ``claimed`` times.

    The signs at the points give the lower bound, and those that the pieces allow give the upper.
    """
    points = cover.points()
    at_points = Signs.on_curve([point.jet[_CURVATURE] for point in points])
    on_pieces = Signs.on_curve(
        [piece.jet[_CURVATURE] for piece in cover.pieces],
        [piece.jet[_CURVATURE + 1] for piece in cover.pieces],
    )
    befores, afters = at_points.turns(at_points.certain)
    count = Count(fewest=len(befores), most=on_pieces.most().item())
    if count.fewest == count.most == claimed:
        return Finding(PROVED)

    suspects = [cover.pieces[index] for index in _may_hide_modes(on_pieces, at_points)]
    if not count.excludes(claimed):
        return _undecided(suspects)
    if count.fewest == count.most:
        detail = f"it has {count.fewest}"
        suspects = []
    else:
        detail = f"it has {count.in_words(claimed)}"
    if count.fewest < claimed:
        return Finding(REFUTED, f"{detail} on [0, 1]", ((0.0, 1.0),), suspects)
    turns = list(zip(befores, afters, strict=True))
    shown = tuple((points[before].s, points[after].s) for before, after in turns[:_MODES_SHOWN])
    where = ", ".join(map(_text, shown))
    if len(turns) > len(shown):
        where += ", ..."
    return Finding(REFUTED, f"{detail}, in {where}", shown, suspects)


def _may_hide_modes(on_pieces: Signs, at_points: Signs) -> np.ndarray:
    """The indices of the pieces whose signs could add a turn to those that the points show.

    A sign adds none if one of the piece's own points shows it, or if it is the piece's only sign
    and was the last to be seen before it.
    """
    lefts, centres, rights = slice(0, -1, 2), slice(1, None, 2), slice(2, None, 2)
    shown = at_points.certain
    seen = shown[:, lefts] | shown[:, centres] | shown[:, rights]
    has_unseen_sign = (on_pieces.possible & ~seen).any(axis=0)

    indices = np.arange(shown.shape[1])
    last_signed = np.maximum.accumulate(np.where(shown.any(axis=0), indices, 0))
    carries_on = (on_pieces.possible == shown[:, last_signed[lefts]]).all(axis=0)
    return np.flatnonzero(on_pieces.may_alternate | (has_unseen_sign & ~carries_on))


def _refuted_at(point: Point, fault: str) -> Finding:
    return Finding(REFUTED, f"{fault} at s = {point.s:.10g}", ((point.s, point.s),))


def _undecided(suspects: Sequence[Piece]) -> Finding:
    place = (suspects[0].left.s, suspects[-1].right.s) if suspects else (0.0, 1.0)
    return Finding(UNDECIDED, f"not settled in {_text(place)}", (place,), suspects)


def _text(place: Interval) -> str:
    """The interval, rounded outward to about a hundredth of its width."""
    low, high = place
    digits = min(2 - math.floor(math.log10(high - low)), 12)
    scale = 10**digits
    return f"[{math.floor(low * scale) / scale:.12g}, {math.ceil(high * scale) / scale:.12g}]"
