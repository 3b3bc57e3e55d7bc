"""The curves among a sample's points: blocks, restarts, and suction that turns back.

Points in the order of the file are cut into *blocks* wherever the file has a break, and each block
into *sweeps* in which suction goes one way. Neighbours that carry on from one another, or that lie
on one curve, are joined again.
"""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise

import numpy as np

from pcsr._errors import InputError
from pcsr_lab.reading.grid import Row
from pcsr_lab.reading.headings import NAMING, branch_in, role_of
from pcsr_lab.reading.keys import full_name, tidy
from pcsr_lab.reading.likeness import APART, apart, repeats
from pcsr_lab.reading.limits import MIN_POINTS
from pcsr_lab.reading.messages import Omission
from pcsr_lab.reading.points import Points, joined

_FEWEST = 3  # The fewest suctions that make a block or a sweep.
_TURN = 0.03  # Suction has turned once it goes back over this share of the suctions.
_RECENT = 5  # A part is compared with at most this many of those before it.


@dataclass(eq=False)
class Curve:
    """``branch`` is drying or wetting, with a number for all but the main one; or empty."""

    parts: list[Points]
    name: str = ""
    """That of its sample in the file; empty if it has none."""
    branch: str = ""
    notes: list[str] = field(default_factory=list)
    conductivities: list = field(default_factory=list)
    others: "list[Curve]" = field(default_factory=list)
    """The other branches of its sample."""

    def first_line(self) -> int:
        """Where it starts in the file."""
        return self.parts[0].lines[0]

    @property
    def recent(self) -> Points:
        """Enough of the points to compare the next ones with."""
        return joined(self.parts[-_RECENT:])


def split(tables: list[Points], samples: bool) -> list[list[Curve]]:
    """Each sample's branches. Without ``samples``, what looks like several is pooled and noted."""
    options = tables[0].table.options
    if options.pooled and options.branch is None:
        return [[Curve(_comparable(tables))]]
    blocks = _blocks(tables, options.branch)
    if blocks[1:] and not samples:
        parts = _comparable([part for block in blocks for part in block.parts])
        blocks = [Curve(parts, notes=[_pooled(blocks[1].parts[0], "another block starts")])]
    found = []
    for block in blocks:
        of_block = _by_branch(joined(block.parts), samples)
        for number, branches in enumerate(of_block, 1):
            for curve in branches:
                curve.name = full_name(block.name, str(number)) if of_block[1:] else block.name
                curve.notes[:0] = block.notes
            found.append(_numbered(branches))
    names = {branches[0].name for branches in found} - {""}
    if found[1:] and len(names) < len(found):
        for number, branches in enumerate(found, 1):
            for curve in branches:
                curve.name = str(number)
    return found


def _comparable(parts: list[Points]) -> list[Points]:
    for part in parts:
        if not part.comparable(parts[0]):
            raise InputError(
                f"the table at line {part.lines[0]} cannot be pooled with the first, since its "
                "unit is unknown or its measure of water differs; give --unit or --quantity"
            )
    return parts


def _pooled(points: Points, why: str) -> str:
    return (
        f"{why} at line {points.lines[0]}, and the points were pooled; they are assumed to be one "
        "curve, so if they are not, give each a name in a column"
    )


def _blocks(tables: list[Points], asked: str | None) -> list[Curve]:
    pieces = [piece for points in tables for piece in _pieces(points)]
    titles = _titles(pieces)
    named = set(map(branch_in, titles))
    found: list[Curve] = []
    for piece, title in zip(pieces, titles, strict=True):
        branch, name = branch_in(title or piece.table.label)
        name = name if title else ""
        if name and branch not in ("", asked) and not _borne_out(piece, branch, name, named):
            branch = ""
            name = title
        if branch and not piece.branches.any():
            piece = replace(piece, branches=np.full(len(piece.lines), branch, dtype=object))
        if not found or not _carries_on(found[-1], piece, name):
            found.append(Curve([piece], name))
            continue
        last = found[-1]
        marked = name not in ("", last.name) or piece.table is not last.parts[-1].table
        if marked and not piece.branches.any():
            last.notes.append(_pooled(piece, "another block starts"))
        last.parts.append(piece)
    if len(found) == 1:
        found[0].name = ""
    return found


def _borne_out(piece: Points, branch: str, rest: str, named: set[tuple[str, str]]) -> bool:
    """Whether more than one word in a title says that these points are of its branch.

    Either a like title names the other branch, or the title is short and suction runs that way.
    """
    other, way = ("wetting", 1) if branch == "drying" else ("drying", -1)
    return (other, rest) in named or (len(rest.split()) < 3 and _direction(piece) == way)


def _pieces(points: Points) -> list[Points]:
    """The points, cut at the file's breaks. A break before a stray point or two is no cut."""
    blocks = np.searchsorted(points.table.breaks.starts, points.lines, side="right")
    edges = [*np.flatnonzero(np.diff(blocks)) + 1, len(blocks)]
    cuts = [start for start, end in pairwise(edges) if end - start >= _FEWEST]
    return [points.only(slice(*ends)) for ends in pairwise([0, *cuts, len(blocks)])]


def _titles(pieces: list[Points]) -> list[str]:
    """For each piece, the line above it that tells it from the others best."""
    above = (piece.table.breaks.lead(piece.lines[0]) for piece in pieces)
    leads = [list(map(_title, reversed(rows))) for rows in above]  # The nearest comes first.
    if len(pieces) == 1:
        return [next((text for text, _ in leads[0] if branch_in(text)[0]), "")]
    ways = [[next((text for text, named in lead if named), "") for lead in leads]]
    ways += [
        [lead[i][0] if lead[i:] else "" for lead in leads] for i in range(max(map(len, leads)))
    ]
    return max(ways, key=lambda titles: len(set(titles) - {""}))


def _title(row: Row) -> tuple[str, bool]:
    """A row's text without a leading "Sample:", and whether it says that it is a name."""
    cells = [cell for cell in row.cells if cell]
    first, *rest = cells if cells[1:] else re.split("[:=]", cells[0], maxsplit=1)
    if any(map(str.strip, rest)) and role_of(first.strip(":= ")) == "sample":
        return tidy(" ".join(rest).strip(":= ")), True
    text = tidy(" ".join(cells).strip("#*-=_: "))
    return text, role_of(re.split(r"[\s:=]", text)[0]) in NAMING


def _carries_on(last: Curve, piece: Points, name: str) -> bool:
    """Whether a piece belongs to the block before it."""
    before = last.recent
    if not before.comparable(piece):
        return False
    if piece.branches.any() and name == last.name and not {*piece.branches} & {*before.branches}:
        return True  # The other branch of the same sample.
    if piece.table is not before.table and piece.lines[0] <= before.lines[-1]:
        return False  # Another column or row of the same name.
    if not repeats(before.pairs[0], piece.pairs[0]):
        return not (name and name != last.name and apart(before.pairs, piece.pairs))
    if name not in ("", last.name):
        return False
    ways = _direction(last.parts[-1]), _direction(piece)
    if ways[0] == -ways[1] != 0:
        return True  # Perhaps a loop, which its sweeps will show.
    return 0 in ways and not apart(before.pairs, piece.pairs)


def _direction(points: Points) -> int:
    """1 if suction mostly rises from line to line, -1 if it mostly falls, and else 0."""
    steps = np.sign(np.diff(points.suction))
    return int(np.sign(steps.sum())) if abs(steps.sum()) >= 0.7 * abs(steps).sum() else 0


def _by_branch(points: Points, samples: bool) -> list[list[Curve]]:
    if not points.branches.any():
        return _by_sweep(points, samples)
    labels = np.where(points.branches == "", "drying", points.branches)
    found = []
    for branch in dict.fromkeys(labels):
        own = _by_sweep(points.only(labels == branch), samples=True)
        found += [replace(curve, branch=branch) for branches in own for curve in branches]
    return [sorted(found, key=Curve.first_line)]


def _sweeps(points: Points) -> list[tuple[Points, int]]:
    """Runs in which suction goes one way, each with its direction. A jump back is no run."""
    rank = np.unique(points.suction, return_inverse=True)[1].tolist()
    reach = max(2, _TURN * max(rank))
    turns = []
    way = 0
    extreme = 0
    for index, value in enumerate(rank):
        if not way:
            if abs(value - rank[0]) >= reach:
                way = 1 if value > rank[0] else -1
            extreme = index
        elif way * (value - rank[extreme]) >= 0:
            extreme = index
        elif way * (rank[extreme] - value) >= reach:
            turns.append((extreme + 1, way))
            way = -way
            extreme = index
    found = []
    start = 0
    for (end, direction), (after, _) in pairwise([*turns, (len(rank), way), (0, 0)]):
        twice = rank[end - 3 : end].count(rank[end - 1]) == 2
        if twice and len(set(rank[end:after])) >= _FEWEST:
            end -= 1  # Each branch has the turning point.
        if len(set(rank[start:end])) >= _FEWEST or end == len(rank):
            found.append((points.only(slice(start, end)), direction))
            start = end
    longest = max(len(set(sweep.suction)) for sweep, _ in found)
    ordered = longest >= MIN_POINTS and len(rank) >= (_FEWEST - 0.5) * (len(turns) + 1)
    return found if ordered else [(points, 0)]


def _by_sweep(points: Points, samples: bool) -> list[list[Curve]]:
    sweeps = _sweeps(points)
    asked = points.table.options.branch
    keep_all = points.table.grid.export and not asked
    main = max((sweep for sweep, _ in sweeps), key=lambda sweep: np.ptp(sweep.water))
    notes: list[str] = []
    found: list[list[Curve]] = []
    way = 0
    for sweep, direction in sweeps:
        draining = direction < 0 and sweep.water[-1] < sweep.water[0] and sweep is not main
        if draining and _direction(main) >= 0 and apart(main.pairs, sweep.pairs):
            fault = (
                f"suction turns back on lines {sweep.lines[0]} to {sweep.lines[-1]} while the soil "
                "goes on drying, so a tensiometer is assumed to have failed"
            )
            if not keep_all:
                notes.append(Omission(f"{fault}; skipped them (--sample-column none keeps them)"))
                continue
            notes.append(f"{fault}; they were kept")
        if not found:
            found.append([Curve([sweep])])
            way = 1 if draining else direction
            continue
        last = found[-1][-1]
        before = last.recent
        suctions = before.suction, sweep.suction
        wobbles = _wobbles(before, sweep, direction, APART * np.ptp(points.water))
        way = max(way, direction) if wobbles else way
        differs = not wobbles and apart(before.pairs, sweep.pairs)
        turned = direction != way and not wobbles and len(sweep.lines) >= _FEWEST
        if draining or keep_all or not repeats(*suctions):
            last.parts.append(sweep)
        elif turned and (differs or asked):
            last.branch = "drying" if way > 0 else "wetting"
            found[-1].append(Curve([sweep], branch="drying" if direction > 0 else "wetting"))
            notes.append(f"suction turns back after line {last.parts[-1].lines[-1]}")
            way = direction
        elif direction == way and differs and samples and repeats(*suctions, mutually=True):
            found.append([Curve([sweep])])
        else:
            last.parts.append(sweep)
            why = "suction starts again" if direction == way else "suction turns back"
            if not last.notes:
                last.notes.append(_pooled(sweep, why))
    for curve in chain.from_iterable(found):
        curve.notes += notes[:_RECENT]
    return found


def _wobbles(before: Points, sweep: Points, direction: int, noise: float) -> bool:
    """Whether only the reading of suction has turned, since the soil has taken up no water."""
    water = np.concatenate([before.water, sweep.water])
    taken_up = np.max(water - np.minimum.accumulate(water))
    return bool((taken_up if direction > 0 else np.ptp(water)) <= noise)


def _numbered(branches: list[Curve]) -> list[Curve]:
    """Of each kind, the curve that covers the most water is the main one."""
    counts: Counter[str] = Counter()
    for curve in sorted(branches, key=lambda curve: -np.ptp(joined(curve.parts).water)):
        curve.others = [other for other in branches if other is not curve]
        counts[curve.branch] += 1
        if counts[curve.branch] > 1:
            curve.branch += f" {counts[curve.branch]}"
    return branches
