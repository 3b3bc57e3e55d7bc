"""Each claim's verdict from the boxes as they stand, and the boxes to split for a better one.

Boxes prove and points refute. Every comparison with a tolerance is strict, so it holds for the
decimal tolerance and for its nearest double alike.
"""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from pcsr._proof.boxes import Box, Cover, Point, Range, down, up
from pcsr._proof.record import PROVED, REFUTED, UNDECIDED, Place
from pcsr.constraints import _CURVATURE_FLOOR

RISE = 1e-6
_NEAR_ZERO = Range(-1e-6, 1e-6)
_NEAR_ONE = Range(0.999999, 1.000001)
_BOUNDS = _NEAR_ZERO.join(_NEAR_ONE)
NOT_NEGATIVE = Range(_NEAR_ZERO.low, math.inf)
_FLAT = Range(-1e-4, 1e-4)
_PLACES_SHOWN = 8


class Finding(NamedTuple):
    """A verdict so far. Splitting the ``suspects`` may settle it or sharpen its detail."""

    verdict: str
    detail: str = ""
    places: tuple[Place, ...] = ()
    suspects: Sequence[Box] = ()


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
    suspects = [box for box in cover.boxes if not box.defined]
    if not suspects:
        return Finding(PROVED)
    for point in cover.points():
        if point.fault:
            return _refuted_at(point, point.fault)
    # A divisor that changes sign is zero somewhere between, or else is itself undefined there.
    for box in suspects:
        left = box.left.watched
        right = box.right.watched
        if left and right and any(left[i] * right[i] < 0 for i in cover.program.nonzero):
            detail = f"a divisor or a logarithm's argument reaches zero in {_text(box.place)}"
            return Finding(REFUTED, detail, (box.place,), [box])
    return _open(suspects)


def falling(cover: Cover) -> Finding:
    """S(y) - S(x) is within the tolerance for every x < y."""
    points = cover.points()
    lowest = points[0]
    seen = 0.0
    pair = (0.0, 0.0)
    for point in points:
        if (rise := down(point.jet[0].low - lowest.jet[0].high)) > seen:
            seen = rise
            pair = (lowest.s, point.s)
        if point.jet[0].high <= lowest.jet[0].high:
            lowest = point
    if seen > RISE:
        detail = f"it rises by {seen:.4g} from s = {pair[0]:.10g} to s = {pair[1]:.10g}"
        return Finding(REFUTED, detail, (pair,))

    # x and y lie in one box, or x lies in an earlier box than y.
    boxes = cover.boxes
    before = accumulate((box.jet[0].low for box in boxes[:-1]), min, initial=math.inf)
    after = [*accumulate((box.jet[0].high for box in boxes[:0:-1]), max, initial=-math.inf)][::-1]
    involved = []
    suspects = []
    room = (RISE - seen) / 4
    for box, floor, ceiling in zip(boxes, before, after, strict=True):
        low, high = box.jet[0]
        inside = not box.rise < RISE
        top = not up(high - floor) < RISE
        bottom = not up(ceiling - low) < RISE
        if inside or top or bottom:
            involved.append(box)
            # One loose box implicates many tight ones, which splitting would not improve.
            loose_top = top and high - max(p.jet[0].low for p in box.points) > room
            loose_bottom = bottom and min(p.jet[0].high for p in box.points) - low > room
            if inside or loose_top or loose_bottom:
                suspects.append(box)
    return _open(suspects or involved) if involved else Finding(PROVED)


def bounded(cover: Cover, limits: Range = _BOUNDS) -> Finding:
    """S stays between the limits: by default 0 and 1, within the tolerance."""
    suspects = [box for box in cover.boxes if not _inside(box.jet[0], limits)]
    if not suspects:
        return Finding(PROVED)
    if outside := [point for point in cover.points() if _outside(point.jet[0], limits)]:
        worst = max(outside, key=lambda point: abs(_middle(point.jet[0]) - 0.5))
        return _refuted_at(worst, f"it is {_middle(worst.jet[0]):.8g}")
    return _open(suspects)


def end_values(cover: Cover) -> Finding:
    """S(0) is near 1 and S(1) is near 0."""
    return _ends(cover, 0, (_NEAR_ONE, _NEAR_ZERO), "it is {:.8g}")


def end_slopes(cover: Cover) -> Finding:
    """S'(0) and S'(1) are near 0."""
    return _ends(cover, 1, (_FLAT, _FLAT), "the slope is {:.5g}")


def _ends(cover: Cover, order: int, allowed: tuple[Range, Range], template: str) -> Finding:
    ends = list(zip((cover.boxes[0].left, cover.boxes[-1].right), allowed, strict=True))
    if wrong := [point for point, limits in ends if _outside(point.jet[order], limits)]:
        details = [f"{template.format(_middle(p.jet[order]))} at s = {p.s:g}" for p in wrong]
        return Finding(REFUTED, ", and ".join(details), tuple((p.s, p.s) for p in wrong))
    for point, limits in ends:
        if not _inside(point.jet[order], limits):
            return Finding(UNDECIDED, f"not settled at s = {point.s:g}", ((point.s, point.s),))
    return Finding(PROVED)


def modes(cover: Cover, claimed: int) -> Finding:
    """S'' goes from below minus the floor to above the floor exactly ``claimed`` times.

    Adding a sign to a sequence never lowers its count. So the signs seen at points give a lower
    bound, and all the signs that the boxes allow give an upper bound.
    """
    signed = [(point.s, sign) for point in cover.points() if (sign := _sign(point))]
    found = [(a, b) for (a, before), (b, after) in pairwise(signed) if before < after]

    allowed: list[int] = []
    suspects = []
    countable = True
    last_seen = 0
    for box in cover.boxes:
        signs = _possible_signs(box)
        seen = [sign for point in box.points if (sign := _sign(point))]
        if signs is None:
            countable = False
        else:
            allowed += signs
        if signs is None or not (set(signs) <= set(seen) or signs == [last_seen]):
            suspects.append(box)
        last_seen = seen[-1] if seen else last_seen
    fewest = len(found)
    most = sum(before < after for before, after in pairwise(allowed)) if countable else math.inf

    if fewest == most == claimed:
        return Finding(PROVED)
    if fewest <= claimed <= most:
        return _open(suspects)
    if fewest == most:
        detail = f"it has {fewest}"
        suspects = []
    else:
        detail = f"it has at least {fewest}" if fewest > claimed else f"it has at most {most}"
    if fewest < claimed:
        return Finding(REFUTED, f"{detail} on [0, 1]", ((0.0, 1.0),), suspects)
    shown = tuple(found[:_PLACES_SHOWN])
    where = ", ".join(map(_text, shown))
    if fewest > len(shown):
        where += ", ..."
    return Finding(REFUTED, f"{detail}, in {where}", shown, suspects)


def _sign(point: Point) -> int:
    low, high = point.jet[2]
    return (low > _CURVATURE_FLOOR) - (high < -_CURVATURE_FLOOR)


def _possible_signs(box: Box) -> list[int] | None:
    """The signs that the curvature may take, in order; None if it may alternate."""
    low, high = box.jet[2]
    signs = [sign for sign, end in ((-1, low), (1, high)) if sign * end >= _CURVATURE_FLOOR]
    if len(signs) < 2 or box.jet[3].low > 0:
        return signs
    return signs[::-1] if box.jet[3].high < 0 else None


def _inside(quantity: Range, limits: Range) -> bool:
    return limits.low < quantity.low and quantity.high < limits.high


def _outside(quantity: Range, limits: Range) -> bool:
    return quantity.high < limits.low or limits.high < quantity.low


def _middle(quantity: Range) -> float:
    return quantity.low / 2 + quantity.high / 2


def _refuted_at(point: Point, what: str) -> Finding:
    return Finding(REFUTED, f"{what} at s = {point.s:.10g}", ((point.s, point.s),))


def _open(suspects: Sequence[Box]) -> Finding:
    place = (suspects[0].left.s, suspects[-1].right.s) if suspects else (0.0, 1.0)
    return Finding(UNDECIDED, f"not settled in {_text(place)}", (place,), suspects)


def _text(place: Place) -> str:
    """The interval, rounded outward to about a hundredth of its width."""
    low, high = place
    digits = min(2 - math.floor(math.log10(high - low)), 12)
    scale = 10**digits
    return f"[{math.floor(low * scale) / scale:.12g}, {math.ceil(high * scale) / scale:.12g}]"
