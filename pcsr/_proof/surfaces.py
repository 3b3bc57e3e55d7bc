"""Any built-in constraint, proved along its variable for all values of the others in a box.

The cells that keep a claim open are halved, all in step, so that a hopeless place cannot hide a
fault in another.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pcsr._algebra import Node, fold, formula, read, separated, variables
from pcsr._proof import claims, splitting
from pcsr._proof.arithmetic import Program, working_context
from pcsr._proof.cells import WORK, CellBounds, Enclosure, as_cell, halves, middles
from pcsr._proof.claims import Finding, Judge
from pcsr._proof.modes import Count, Signs
from pcsr._proof.pieces import Cover, Range
from pcsr._proof.record import PROVED, REFUTED, UNDECIDED, Claim, spans
from pcsr._proof.scales import Scales, scales_of
from pcsr._sweeps import region
from pcsr._types import Array, Ranges
from pcsr.constraints import (
    _CURVATURE,
    _SLOPE,
    _VALUE,
    Falling,
    Modes,
    Rising,
    Term,
    _Band,
    _Constraint,
)

_QUANTITIES = {_VALUE: "value", _SLOPE: "slope", _CURVATURE: "curvature"}
_UNDEFINED = "a step is undefined or overflows for"
_ROOM_FOR_ROUNDING = 1.001
_COUNTED_PER_ENCLOSED = 8  # Counting the signs of this many cells costs as much as enclosing one.


class Effort(NamedTuple):
    """How hard a proof over a box tries."""

    share: float
    """Of the most work that a claim may take."""
    plain: bool = False
    """Whether to ask only the cells, of the formula as it is written, and to leave it at that."""


FULL = Effort(1.0)


def claims_over(
    text: str,
    constraints: Sequence[_Constraint],
    box: Ranges,
    effort: Effort = FULL,
    most_height: float = np.inf,
) -> Iterator[Claim]:
    """That it is finite in the box, and then each built-in constraint in its part of the box.

    The tolerances follow the formula's height, up to ``most_height``.
    """
    tree = read(text, box)
    finite = _Part(tree, box, scales_of(tree, constraints, box), effort).finite()
    yield finite.as_claim("finite", "is defined and finite")

    if finite.verdict != PROVED:  # Little but a refutation can follow.
        effort = effort._replace(share=effort.share / 10)
    for constraint in constraints:
        if isinstance(constraint, Term):
            continue
        covered = region(constraint, box)
        variable = next(iter(covered))
        scales = scales_of(tree, constraints, {variable: box[variable]} | box)
        scales = scales._replace(height=min(scales.height, most_height))
        statement, finding = _judged(constraint, _Part(tree, covered, scales, effort))
        told = {name: ends for name, ends in covered.items() if ends != box[name]}
        where = spans({variable: covered[variable]} | told)
        along = f"along {variable}, " if constraint.variable else ""
        yield finding.as_claim(constraint.name, f"{along}{statement} for {where}")


def _judged(constraint: _Band | Modes, part: "_Part") -> tuple[str, Finding]:
    """A constraint in words, and the verdict on it."""
    if isinstance(constraint, Modes):
        return claims.statements(constraint.count)["modes"], part.modes(constraint.count)
    slack = part.scales.slack(constraint)
    finding = part.within(constraint)
    if isinstance(constraint, Falling | Rising) and part.length > 0:
        if finding.verdict != PROVED and not part.effort.plain:
            finding = part.monotone(constraint)
        change = "rises" if isinstance(constraint, Falling) else "falls"
        return f"never {change} by more than {slack * part.scales.length:.2g}", finding
    limits = spans({_QUANTITIES[constraint.order]: (constraint.lower, constraint.upper)})
    return f"has {limits} within {slack:.2g}", finding


@dataclass(frozen=True)
class _Part:
    """A formula on the part of the box that one claim covers, with that claim's variable first."""

    tree: Node
    box: Ranges
    scales: Scales
    effort: Effort

    @property
    def is_curve(self) -> bool:
        """Whether what the cells leave open goes to the prover of curves.

        A formula of the first variable alone then gets the verdict that it would get there.
        """
        return not self.effort.plain and set(variables(self.tree)) <= {next(iter(self.box))}

    @property
    def length(self) -> float:
        """The length of the first variable's range."""
        low, high = next(iter(self.box.values()))
        return high - low

    def finite(self) -> Finding:
        """Every step is defined and within the range of a double."""
        finding = _between(self._enclosure(_VALUE), Range(-np.inf, np.inf), must_exist=self.tree)
        if finding.verdict == UNDECIDED and self.is_curve:
            return self._as_curve(claims.finite, self.tree, _UNDEFINED)
        return finding

    def within(self, band: _Band) -> Finding:
        """The value, slope or curvature stays within the band's limits."""
        slack = self.scales.slack(band)
        limits = Range(band.lower - slack, band.upper + slack)
        finding = _between(self._enclosure(band.order), limits)
        if band.order == _VALUE and self._is_open_curve(finding):
            judge = partial(claims.bounded, limits=limits)
            return self._as_curve(judge, self.tree, "it fails for")
        return finding

    def modes(self, count: int) -> Finding:
        """Every curve in the box has this many modes."""
        finding = _modes_of_slabs(self._enclosure(_CURVATURE), count, self.scales.curvature_floor)
        if self._is_open_curve(finding):
            # Mapped onto [0, 1], this has the floor of a mapped curve.
            height = self.scales.height * (self.length / self.scales.length) ** 2
            mapped = formula("f/height", f=self.tree, height=height)
            judge = partial(claims.modes, claimed=count)
            return self._as_curve(judge, mapped, "it has another count for")
        return finding

    def monotone(self, band: Falling | Rising) -> Finding:
        """No two points show a change the wrong way of more than the tolerance.

        A slope of the wrong sign does not refute that: it may be too brief to add up.
        """
        if isinstance(band, Falling):
            height, fault = self.scales.height, "it rises for"
        else:
            height, fault = -self.scales.height, "it falls for"
        mapped = formula("f/height", f=self.tree, height=height)  # This must fall, in either case.
        if self.is_curve:
            return self._as_curve(claims.falling, mapped, fault)

        cells = as_cell(self.box)
        enclosure = Enclosure(mapped, _SLOPE, self.box, self.effort.share * WORK)
        gentle = claims.RISE / 2 / self.length  # Such a slope adds up to half the tolerance.
        steepest = gentle
        while enclosure.affords(cells.shape[-1]):
            slopes = enclosure(cells)
            least_at_centre = slopes.centre[0]
            if (least_at_centre > 2 * steepest).any():
                worst = np.nanargmax(least_at_centre)
                steepest = least_at_centre[worst]
                line = _line_through(middles(cells)[:, worst], self.box)
                on_line = self._as_curve(claims.falling, mapped, fault, line)
                if on_line.verdict == REFUTED:
                    return on_line
            unsettled = np.flatnonzero(~(slopes.whole[1] < gentle))
            if _most_rise(cells, slopes, unsettled) < claims.RISE / 2:
                return Finding(PROVED)
            cells = halves(cells[..., unsettled], slopes.loosest[unsettled])
        return _undecided(self.box, cells)

    def _enclosure(self, order: int) -> Enclosure:
        tree = self.tree
        if order == _CURVATURE and not self.effort.plain:
            tree = separated(tree, next(iter(self.box)))
        return Enclosure(tree, order, self.box, self.effort.share * WORK)

    def _as_curve(self, judge: Judge, tree: Node, fault: str, line: Array | None = None) -> Finding:
        cell = as_cell(self.box) if line is None else line
        splits = max(round(self.effort.share * splitting.SPLITS), splitting.FEW_SPLITS)
        return _as_curve(judge, tree, self.box, cell, fault, splits)

    def _is_open_curve(self, finding: Finding) -> bool:
        """Whether the prover of curves may settle what the cells did not."""
        return finding.verdict == UNDECIDED and self.is_curve and self.length > 0


def _most_rise(cells: Array, slopes: CellBounds, chosen: np.ndarray) -> float:
    """A bound on the rise in the chosen cells, along any line in the first variable."""
    most_slopes = slopes.whole[1, chosen]
    if np.isnan(most_slopes).any():
        return np.inf
    stretches, stretch_of_cell = np.unique(cells[0][:, chosen], axis=1, return_inverse=True)
    steepest = np.zeros(stretches.shape[1])
    np.maximum.at(steepest, stretch_of_cell.ravel(), most_slopes)
    return _ROOM_FOR_ROUNDING * float(steepest @ (stretches[1] - stretches[0]))


def _line_through(point: Array, box: Ranges) -> Array:
    """The cell that spans the first variable of the box, with the others held at the point."""
    line = np.repeat(point[:, None, None], 2, axis=1)
    line[0] = as_cell(box)[0]
    return line


def _as_curve(
    judge: Judge, tree: Node, box: Ranges, cell: Array, fault: str, splits: int
) -> Finding:
    """What the prover of curves finds on the diagonal of one cell, which it sees as [0, 1].

    ``fault`` has the words that go before the place, if the claim is refuted.
    """
    sides = cell[..., 0]
    lines = {}
    for name, (low, high) in zip(box, sides, strict=True):
        lines[name] = formula("low*(1 - s) + high*s" if low < high else "low", low=low, high=high)

    def on_diagonal(node: Node, *args: Node) -> Node:
        # `substitute` would drop a term such as 0*log(s), which a proof must see.
        return lines[node.name] if node.op == "var" else replace(node, args=args)

    with working_context():
        cover = Cover(Program(fold(tree, on_diagonal)))
        finding = splitting.settle(judge, cover, splits, sharpening=0)
    if finding.verdict == PROVED:
        return Finding(PROVED)
    place = sides[:, :1] + np.diff(sides) * finding.places[0]
    return _refuted(box, place, fault) if finding.verdict == REFUTED else _undecided(box, place)


def _between(enclosure: Enclosure, limits: Range, must_exist: Node | None = None) -> Finding:
    """The quantity stays strictly between the limits. Cells prove, and their centres refute.

    So does a place where the formula that ``must_exist`` is undefined.
    """
    box = enclosure.box
    cells = as_cell(box)
    while enclosure.affords(cells.shape[-1]):
        bounds = enclosure(cells)
        excess = np.maximum(limits.low - bounds.centre[1], bounds.centre[0] - limits.high)
        if (excess > 0).any():
            worst = np.nanargmax(excess)
            nearest_zero = np.clip(0, *bounds.centre[:, worst])
            return _refuted(box, middles(cells)[:, worst], f"it is {nearest_zero:.8g} at")
        inside = (limits.low < bounds.whole[0]) & (bounds.whole[1] < limits.high)
        if inside.all():
            return Finding(PROVED)
        unsettled = np.flatnonzero(~inside)
        if must_exist is not None:
            middle_cell = cells[..., [unsettled[unsettled.size // 2]]]
            finding = _as_curve(claims.finite, must_exist, box, middle_cell, _UNDEFINED, splits=0)
            if finding.verdict == REFUTED:
                return finding
        cells = halves(cells[..., unsettled], bounds.loosest[unsettled])
    return _undecided(box, cells)


def _modes_of_slabs(enclosure: Enclosure, claimed: int, floor: float) -> Finding:
    """The count is right on each slab: a row of cells that spans the first variable.

    A half keeps its parent's bounds, unless it is ``stale`` because those left its signs in doubt.
    """
    cells = as_cell(enclosure.box)
    slabs = np.array([0])
    stale = np.array([True])
    curvature = np.empty((2, 1))
    its_slope = np.empty((2, 1))
    loosest = np.empty(1, int)
    while enclosure.affords(stale.sum() + len(stale) // _COUNTED_PER_ENCLOSED):
        bounds = enclosure(cells[..., stale])
        curvature[:, stale] = bounds.whole
        its_slope[:, stale] = bounds.slope
        loosest[stale] = bounds.loosest

        signs = Signs.on_slabs(curvature, its_slope, floor, slabs, starts=cells[0, 0])
        counts = Count(signs.fewest(), signs.most())
        wrong = counts.excludes(claimed)
        if wrong.any():
            slab = wrong.argmax()
            count = Count(counts.fewest[slab], counts.most[slab]).in_words(claimed)
            return _refuted(enclosure.box, cells[..., slabs == slab], f"it has {count} for")
        unsettled = (counts.fewest < counts.most)[slabs]
        if not unsettled.any():
            return Finding(PROVED)

        in_doubt = (signs.certain != signs.possible).any(axis=0)
        countless = np.isinf(counts.most)[slabs]
        suspects = unsettled & np.where(countless, signs.may_alternate, in_doubt)
        cells, slabs, parents, cut = _halved_slabs(cells, slabs, unsettled, suspects, loosest)
        curvature = curvature[:, parents]
        its_slope = its_slope[:, parents]
        loosest = loosest[parents]
        stale = (suspects & cut)[parents]
    return _undecided(enclosure.box, cells[..., stale])


class _Halved(NamedTuple):
    """The cells that are left after a round of halving."""

    cells: Array
    slabs: np.ndarray
    """The slab of each."""
    parents: np.ndarray
    """The index of the old cell that each is, or is a half of."""
    cut: np.ndarray
    """Whether each old cell was halved."""


def _halved_slabs(
    cells: Array,
    slabs: np.ndarray,
    unsettled: np.ndarray,
    suspects: np.ndarray,
    loosest: np.ndarray,
) -> _Halved:
    """Drop the settled slabs, and let the suspects in each other one vote for a variable.

    If the first variable wins, the cells that voted for it are halved. If another wins, the whole
    slab is halved along it, and becomes two.
    """
    votes = np.zeros((slabs.max() + 1, len(cells)))
    np.add.at(votes, (slabs, loosest), suspects)
    winner = votes.argmax(axis=1)[slabs]
    slab_is_cut = winner > 0
    cut = np.where(slab_is_cut, unsettled, suspects & (loosest == 0))
    kept = unsettled & ~cut

    new_cells = np.dstack([cells[..., kept], halves(cells[..., cut], winner[cut])])
    parents = np.concatenate([np.flatnonzero(mask) for mask in (kept, cut, cut)])
    # Slab n becomes 2n, and its upper half 2n + 1. Then they are numbered without gaps.
    labels = [2 * slabs[kept], 2 * slabs[cut], 2 * slabs[cut] + slab_is_cut[cut]]
    _, new_slabs = np.unique(np.concatenate(labels), return_inverse=True)
    return _Halved(new_cells, new_slabs, parents, cut)


def _refuted(box: Ranges, cells: Array, fault: str) -> Finding:
    return _finding_in(box, cells, REFUTED, fault)


def _undecided(box: Ranges, cells: Array) -> Finding:
    return _finding_in(box, cells, UNDECIDED, "not settled for")


def _finding_in(box: Ranges, cells: Array, verdict: str, words: str) -> Finding:
    """A verdict on the smallest box that holds these cells."""
    places = [(float(sides.min()), float(sides.max())) for sides in cells]
    where = spans(dict(zip(box, places, strict=True)))
    return Finding(verdict, f"{words} {where}", (places[0],))
