"""Split boxes until a claim is settled or its share of work is spent.

Work is counted in boxes, never in seconds, so the verdicts do not depend on the machine.
"""

from collections.abc import Callable

from pcsr._proof.boxes import NARROWEST, Cover
from pcsr._proof.claims import Finding
from pcsr._proof.record import REFUTED

SPLITS = 4000
"""Boxes that one claim may split."""
FEW_SPLITS = 400
"""The same in a search, and for a claim that can no longer be proved."""
_FULL_SHARE_STEPS = 200
"""A longer expression gets fewer splits in proportion, which bounds the time."""
_ROUNDS = 200


def settle(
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
