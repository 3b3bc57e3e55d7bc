"""Split pieces until a claim is settled or its share of work is spent.

Work is counted in pieces, never in seconds, so the verdicts do not depend on the machine.
"""

from pcsr._proof.claims import Finding, Judge
from pcsr._proof.pieces import NARROWEST, Cover
from pcsr._proof.record import REFUTED

SPLITS = 4000
"""Pieces that one claim may split."""
FEW_SPLITS = 400
"""The same in a search, and for a claim that can no longer be proved."""
_FULL_SHARE_STEPS = 200
"""A longer expression gets fewer splits in proportion, which bounds the time."""
_ROUNDS = 200


def settle(judge: Judge, cover: Cover, splits: int, sharpening: int) -> Finding:
    """Judge a claim and split its suspects in turn, until ``splits`` are spent.

    A refuted claim is split further, to place its fault better, until ``sharpening`` are spent.
    """
    cost = max(len(cover.program) / _FULL_SHARE_STEPS, 1.0)
    finding = judge(cover)
    spent = 0.0
    for _ in range(_ROUNDS):
        chosen = {piece for piece in finding.suspects if piece.right.s - piece.left.s > NARROWEST}
        spent += cost * len(chosen)
        allowed = sharpening if finding.verdict == REFUTED else splits
        if not chosen or spent > allowed:
            break
        cover.split(chosen)
        latest = judge(cover)
        if finding.verdict == REFUTED and latest.verdict != REFUTED:
            break
        finding = latest
    return finding
