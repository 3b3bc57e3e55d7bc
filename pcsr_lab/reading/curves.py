"""The curves among a sample's points: blocks, restarts, and suction that turns back.

Points in the order of the file are cut into *blocks* wherever the file has a break, and each block
into *sweeps* in which suction goes one way. Neighbours that carry on from one another, or that lie
on one curve, are joined again.
"""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from pcsr._errors import InputError
from pcsr_lab.reading.conductivities import FileConductivities
from pcsr_lab.reading.grid import Row
from pcsr_lab.reading.headings import NAMING_ROLES, branch_in, role_of
from pcsr_lab.reading.keys import full_name, tidy
from pcsr_lab.reading.likeness import APART_SHARE, lie_apart, overlap
from pcsr_lab.reading.limits import MIN_POINTS
from pcsr_lab.reading.messages import Omission
from pcsr_lab.reading.points import FilePoints, joined

_FEWEST_SUCTIONS = 3  # The fewest that make a block or a sweep.
_TURN_SHARE = 0.03  # Suction has turned once it goes back over this share of the suctions.
_RECENT_PARTS = 5  # A part is compared with at most this many of those before it.
_MOST_NOTES = 5  # On the sweeps of one block.
# The directions in which suction may go.
_RISING = 1
_FALLING = -1
_UNORDERED = 0


@dataclass(eq=False)
class FileCurve:
    """The points in a file that make one branch of one sample."""

    parts: list[FilePoints]
    name: str = ""
    """That of its sample in the file; empty if it has none."""
    branch: str = ""
    """Drying or wetting, with a number for all but the main one; empty if that is not known."""
    notes: list[str] = field(default_factory=list)
    conductivities: list[FileConductivities] = field(default_factory=list)
    others: "list[FileCurve]" = field(default_factory=list)
    """The other branches of its sample."""

    def first_line(self) -> int:
        """Where it starts in the file."""
        return self.parts[0].lines[0]

    @property
    def recent(self) -> FilePoints:
        """Enough of its last points to compare the next ones with."""
        return joined(self.parts[-_RECENT_PARTS:])


class _Sweep(NamedTuple):
    points: FilePoints
    direction: int


class _Title(NamedTuple):
    text: str
    is_name: bool
    """Whether it says that it is one, as "Sample: A" and "Core 2" do."""


def split(parts: list[FilePoints], separate: bool) -> list[list[FileCurve]]:
    """The branches of each sample among the points of one name.

    Without ``separate``, what looks like several samples is pooled and noted.
    """
    options = parts[0].table.options
    if options.pooled and options.branch is None:
        _check_comparable(parts)
        return [[FileCurve(parts)]]
    blocks = _blocks(parts, options.branch)
    if len(blocks) > 1 and not separate:
        pieces = [piece for block in blocks for piece in block.parts]
        _check_comparable(pieces)
        note = _note_on_pooling(blocks[1].parts[0], "another block starts")
        blocks = [FileCurve(pieces, notes=[note])]
    samples = []
    for block in blocks:
        in_block = _by_branch(joined(block.parts), separate)
        for number, branches in enumerate(in_block, 1):
            for curve in branches:
                curve.name = full_name(block.name, str(number)) if len(in_block) > 1 else block.name
                curve.notes = block.notes + curve.notes
            _number_and_link(branches)
            samples.append(branches)
    names = {branches[0].name for branches in samples} - {""}
    if len(samples) > 1 and len(names) < len(samples):
        for number, branches in enumerate(samples, 1):
            for curve in branches:
                curve.name = str(number)
    return samples


def _check_comparable(parts: list[FilePoints]) -> None:
    for part in parts:
        if not part.comparable(parts[0]):
            raise InputError(
                f"the table at line {part.lines[0]} cannot be pooled with the first, since its "
                "unit is unknown or its measure of water differs; give --unit or --quantity"
            )


def _note_on_pooling(points: FilePoints, why: str) -> str:
    return (
        f"{why} at line {points.lines[0]}, and the points were pooled; they are assumed to be one "
        "curve, so if they are not, give each a name in a column"
    )


def _blocks(parts: list[FilePoints], asked_branch: str | None) -> list[FileCurve]:
    """The points, cut at the file's breaks and joined again where one piece carries on the last."""
    pieces = [piece for points in parts for piece in _pieces(points)]
    titles = _titles(pieces)
    branches_and_names = set(map(branch_in, titles))
    blocks: list[FileCurve] = []
    for piece, title in zip(pieces, titles, strict=True):
        branch, name = branch_in(title or piece.table.label)
        if not title:
            name = ""
        needs_support = name and branch not in ("", asked_branch)
        if needs_support and not _is_borne_out(piece, branch, name, branches_and_names):
            branch = ""
            name = title
        if branch and not piece.branches.any():
            piece = replace(piece, branches=np.full(len(piece.lines), branch, dtype=object))
        if not blocks or not _carries_on(blocks[-1], piece, name):
            blocks.append(FileCurve([piece], name))
            continue
        last = blocks[-1]
        set_apart = name not in ("", last.name) or piece.table is not last.parts[-1].table
        if set_apart and not piece.branches.any():
            last.notes.append(_note_on_pooling(piece, "another block starts"))
        last.parts.append(piece)
    if len(blocks) == 1:
        blocks[0].name = ""
    return blocks


def _is_borne_out(
    piece: FilePoints, branch: str, name: str, branches_and_names: set[tuple[str, str]]
) -> bool:
    """Whether more than one word in a title says that these points are of its branch.

    Either a like title names the other branch, or the title is short and suction runs that way.
    """
    other_branch = "wetting" if branch == "drying" else "drying"
    if (other_branch, name) in branches_and_names:
        return True
    expected = _RISING if branch == "drying" else _FALLING
    return len(name.split()) < 3 and _direction(piece) == expected


def _pieces(points: FilePoints) -> list[FilePoints]:
    """The points, cut at the file's breaks. A break before a stray point or two is no cut."""
    blocks = np.searchsorted(points.table.breaks.starts, points.lines, side="right")
    count = len(blocks)
    starts = np.flatnonzero(np.diff(blocks)) + 1
    cuts = [start for start, end in pairwise([*starts, count]) if end - start >= _FEWEST_SUCTIONS]
    return [points.only(slice(start, end)) for start, end in pairwise([0, *cuts, count])]


def _titles(pieces: list[FilePoints]) -> list[str]:
    """For each piece, the line above it that tells it from the others best."""
    above = []  # For each piece its titles, the nearest first.
    for piece in pieces:
        rows = piece.table.breaks.text_above(piece.lines[0])
        above.append([_title(row) for row in reversed(rows)])
    if len(pieces) == 1:  # It needs no name, but a title may give its branch.
        return [next((title.text for title in above[0] if branch_in(title.text)[0]), "")]
    # The choices are the lines that say they are names, and the lines at each distance.
    choices = [[_first_name(titles) for titles in above]]
    for distance in range(max(map(len, above))):
        choices.append(
            [titles[distance].text if distance < len(titles) else "" for titles in above]
        )
    return max(choices, key=lambda texts: len(set(texts) - {""}))


def _first_name(titles: list[_Title]) -> str:
    return next((title.text for title in titles if title.is_name), "")


def _title(row: Row) -> _Title:
    """A row's text, without a leading "Sample:"."""
    cells = [cell for cell in row.cells if cell]
    first, *rest = cells if len(cells) > 1 else re.split("[:=]", cells[0], maxsplit=1)
    if any(map(str.strip, rest)) and role_of(first.strip(":= ")) == "sample":
        return _Title(tidy(" ".join(rest).strip(":= ")), is_name=True)
    text = tidy(" ".join(cells).strip("#*-=_: "))
    first_word = re.split(r"[\s:=]", text)[0]
    return _Title(text, is_name=role_of(first_word) in NAMING_ROLES)


def _carries_on(last: FileCurve, piece: FilePoints, name: str) -> bool:
    """Whether a piece belongs to the block before it."""
    before = last.recent
    if not before.comparable(piece):
        return False
    if (
        piece.branches.any()
        and name == last.name
        and set(piece.branches).isdisjoint(before.branches)
    ):
        return True  # The other branch of the same sample.
    if piece.table is not before.table and piece.lines[0] <= before.lines[-1]:
        return False  # Another column or row of the same name.
    renamed = name not in ("", last.name)
    if not overlap(before.readings.suction, piece.readings.suction):
        return not (renamed and lie_apart(before.readings, piece.readings))
    if renamed:
        return False
    directions = {_direction(last.parts[-1]), _direction(piece)}
    if directions == {_RISING, _FALLING}:
        return True  # Perhaps a loop, which its sweeps will show.
    return _UNORDERED in directions and not lie_apart(before.readings, piece.readings)


def _direction(points: FilePoints) -> int:
    """The way in which suction mostly goes from line to line."""
    steps = np.sign(np.diff(points.suction))
    if abs(steps.sum()) >= 0.7 * abs(steps).sum():
        return int(np.sign(steps.sum()))
    return _UNORDERED


def _branch_going(direction: int) -> str:
    return "drying" if direction == _RISING else "wetting"


def _by_branch(points: FilePoints, separate: bool) -> list[list[FileCurve]]:
    """The branches of each sample in a block: as the file names them, or else by their sweeps."""
    if not points.branches.any():
        return _by_sweep(points, separate)
    labels = np.where(points.branches == "", "drying", points.branches)
    curves = []
    for branch in dict.fromkeys(labels):
        samples = _by_sweep(points.only(labels == branch), separate=True)
        curves += [replace(curve, branch=branch) for curve in chain.from_iterable(samples)]
    return [sorted(curves, key=FileCurve.first_line)]


def _runs(ranks: list[int]) -> list[tuple[int, int]]:
    """Where each run of rising or falling ranks ends, and its direction. A wobble ends none."""
    reach = max(2, _TURN_SHARE * max(ranks))
    runs = []
    direction = _UNORDERED
    extreme = 0  # The index of the furthest point in that direction.
    for index, rank in enumerate(ranks):
        if direction == _UNORDERED:
            if abs(rank - ranks[0]) >= reach:
                direction = _RISING if rank > ranks[0] else _FALLING
            extreme = index
        elif direction * (rank - ranks[extreme]) >= 0:
            extreme = index
        elif direction * (ranks[extreme] - rank) >= reach:
            runs.append((extreme + 1, direction))
            direction = -direction
            extreme = index
    return [*runs, (len(ranks), direction)]


def _sweeps(points: FilePoints) -> list[_Sweep]:
    """The runs in which suction goes one way. A jump back is no run, and disorder is one sweep."""
    ranks = np.unique(points.suction, return_inverse=True)[1].tolist()
    runs = _runs(ranks)
    next_ends = [end for end, _ in runs[1:]] + [len(ranks)]
    sweeps = []
    start = 0
    for (end, direction), next_end in zip(runs, next_ends, strict=True):
        turning_point_twice = ranks[end - 3 : end].count(ranks[end - 1]) == 2
        if turning_point_twice and len(set(ranks[end:next_end])) >= _FEWEST_SUCTIONS:
            end -= 1  # Each branch has one of the two.
        if len(set(ranks[start:end])) >= _FEWEST_SUCTIONS or end == len(ranks):
            sweeps.append(_Sweep(points.only(slice(start, end)), direction))
            start = end
    longest = max(len(set(sweep.points.suction)) for sweep in sweeps)
    ordered = longest >= MIN_POINTS and len(ranks) >= (_FEWEST_SUCTIONS - 0.5) * len(runs)
    return sweeps if ordered else [_Sweep(points, _UNORDERED)]


def _by_sweep(points: FilePoints, separate: bool) -> list[list[FileCurve]]:
    """The branches of each sample, told from where suction turns back or starts again."""
    sweeps = _sweeps(points)
    asked_branch = points.table.options.branch
    keep_all = points.table.grid.export and not asked_branch
    main = max((sweep.points for sweep in sweeps), key=lambda sweep: np.ptp(sweep.water))
    notes: list[str] = []
    samples: list[list[FileCurve]] = []
    last_direction = _UNORDERED
    for sweep, direction in sweeps:
        # Suction falls, and yet the soil loses water.
        draining = direction == _FALLING and sweep.water[-1] < sweep.water[0] and sweep is not main
        if draining and _direction(main) != _FALLING and lie_apart(main.readings, sweep.readings):
            fault = (
                f"suction turns back on lines {sweep.lines[0]} to {sweep.lines[-1]} while the soil "
                "goes on drying, so a tensiometer is assumed to have failed"
            )
            if not keep_all:
                notes.append(Omission(f"{fault}; skipped them (--sample-column none keeps them)"))
                continue
            notes.append(f"{fault}; they were kept")
        if not samples:
            samples.append([FileCurve([sweep])])
            last_direction = _RISING if draining else direction
            continue
        last = samples[-1][-1]
        before = last.recent
        wobbles = _wobbles(before, sweep, direction, noise=APART_SHARE * np.ptp(points.water))
        if wobbles:
            last_direction = max(last_direction, direction)  # Rising, if either is.
        same_way = direction == last_direction
        differs = not wobbles and lie_apart(before.readings, sweep.readings)
        turned = not same_way and not wobbles and len(sweep.lines) >= _FEWEST_SUCTIONS
        may_be_new_sample = separate and same_way and differs
        if draining or keep_all or not overlap(before.suction, sweep.suction):
            last.parts.append(sweep)
        elif turned and (differs or asked_branch):
            last.branch = _branch_going(last_direction)
            samples[-1].append(FileCurve([sweep], branch=_branch_going(direction)))
            notes.append(f"suction turns back after line {last.parts[-1].lines[-1]}")
            last_direction = direction
        elif may_be_new_sample and overlap(before.suction, sweep.suction, mutually=True):
            samples.append([FileCurve([sweep])])
        else:
            last.parts.append(sweep)
            why = "suction starts again" if same_way else "suction turns back"
            if not last.notes:
                last.notes.append(_note_on_pooling(sweep, why))
    for curve in chain.from_iterable(samples):
        curve.notes += notes[:_MOST_NOTES]
    return samples


def _wobbles(before: FilePoints, sweep: FilePoints, direction: int, noise: float) -> bool:
    """Whether only the reading of suction has turned, since the soil has taken up no water."""
    water = np.concatenate([before.water, sweep.water])
    if direction == _RISING:
        taken_up = np.max(water - np.minimum.accumulate(water))
        return bool(taken_up <= noise)
    return bool(np.ptp(water) <= noise)


def _number_and_link(branches: list[FileCurve]) -> None:
    """Tell each branch of the others, and number all of a kind but the one with the most water."""
    counts: Counter[str] = Counter()
    for curve in sorted(branches, key=lambda curve: -np.ptp(joined(curve.parts).water)):
        curve.others = [other for other in branches if other is not curve]
        counts[curve.branch] += 1
        if counts[curve.branch] > 1:
            curve.branch += f" {counts[curve.branch]}"


def share_out(measured: list[FileConductivities], samples: list[list[FileCurve]]) -> None:
    """Give each conductivity to the curve on its own row, or else to the sample above it."""
    all_curves = sorted(chain.from_iterable(samples), key=FileCurve.first_line)
    main_curves = list(map(_main_curve, samples))
    separate_blocks: set[int] = set()
    for conductivities in measured:
        table = conductivities.table
        if table.is_retention:
            owners = all_curves
        else:
            owners = main_curves
            separate_blocks.update(map(table.breaks.block_of, table.lines))
        if len(owners) > 1 and table.grid is not owners[0].parts[0].table.grid:
            raise InputError("they are on another sheet, and name none of the samples")
        starts = [owner.first_line() for owner in owners]
        owner_index = np.maximum(np.searchsorted(starts, table.lines, side="right") - 1, 0)
        changes = np.flatnonzero(np.diff(owner_index)) + 1
        for run in np.split(np.arange(len(owner_index)), changes):
            owners[owner_index[run[0]]].conductivities.append(conductivities.only(run))
    served = sum(bool(curve.conductivities) for curve in main_curves)
    if served < min(len(main_curves), len(separate_blocks)):
        raise InputError("it is not clear which sample each block of them belongs to")


def _main_curve(branches: list[FileCurve]) -> FileCurve:
    return next((curve for curve in branches if curve.branch == "drying"), branches[0])
