"""Any built-in constraint, proved along one variable for all values of the others in a box.

The cells that keep a claim open are halved, all in step, so that a hopeless place cannot hide a
fault in another.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pcsr._algebra import Node, fold, formula, read, variables
from pcsr._proof import claims, splitting
from pcsr._proof.arithmetic import Program, working_context
from pcsr._proof.boxes import Cover, Range
from pcsr._proof.cells import WORK, Enclosure, Found, halves, middles
from pcsr._proof.claims import Finding
from pcsr._proof.record import PROVED, REFUTED, UNDECIDED, Claim, spans
from pcsr._proof.scales import Scales, scales_of
from pcsr._types import Array, Ranges
from pcsr.constraints import Falling, Modes, Rising, Term, _Band, _Constraint

_ORDERS = ("value", "slope", "curvature")
_UNDEFINED = "a step is undefined or overflows for"


def claims_over(
    text: str, constraints: Sequence[_Constraint], box: Ranges, hurry: bool = False
) -> Iterator[Claim]:
    """That it is finite, and then each built-in constraint, along the first variable of the box.

    In a ``hurry`` only the cells are asked, and a claim that they do not prove is not looked into.
    """
    tree = read(text, box)
    name, domain = next(iter(box.items()))
    scales = scales_of(tree, constraints, box)
    enclosure = Enclosure(tree, 0, box, WORK)
    finite = _between(enclosure, -np.inf, np.inf, tree)
    is_curve = not hurry and set(variables(tree)) <= {name}
    if is_curve and finite.verdict == UNDECIDED:
        finite = _as_curve(claims.finite, tree, box, enclosure.first_cell, _UNDEFINED)
    yield Claim("finite", "is defined and finite", *finite[:3])
    work = WORK if finite.verdict == PROVED else WORK / 10  # Little but a refutation can follow.
    for c in constraints:
        if isinstance(c, Term):
            continue
        over = {name: (max(c.over[0], domain[0]), min(c.over[1], domain[1]))}
        part = _Part(tree, box | over, scales, work, is_curve)
        if isinstance(c, Modes):
            statement = claims.statements(c.count)["modes"]
            found = part.modes(c.count)
        elif isinstance(c, Falling | Rising) and part.length > 0:
            change = "rises" if isinstance(c, Falling) else "falls"
            statement = f"never {change} by more than {scales.slack(c) * scales.length:.2g}"
            found = part.within(c)
            if found.verdict != PROVED and not hurry:
                found = part.monotone(c)
        else:
            limits = spans({_ORDERS[c.order]: (c.lower, c.upper)})
            statement = f"has {limits} within {scales.slack(c):.2g}"
            found = part.within(c)
        yield Claim(c.name, f"{statement} for {spans(over)}", *found[:3])


@dataclass(frozen=True)
class _Part:
    """A formula on the part of the box that one constraint covers.

    One that ``is_curve`` has only the first variable. What the cells leave open of it goes to the
    prover of curves, so that it gets the verdict that it would get there.
    """

    tree: Node
    box: Ranges
    scales: Scales
    work: float
    is_curve: bool

    @property
    def length(self) -> float:
        low, high = next(iter(self.box.values()))
        return high - low

    def within(self, band: _Band) -> Finding:
        """The value, slope or curvature stays within the band's limits."""
        slack = self.scales.slack(band)
        limits = Range(band.lower - slack, band.upper + slack)
        enclosure = Enclosure(self.tree, band.order, self.box, self.work)
        found = _between(enclosure, *limits)
        if found.verdict == UNDECIDED and self.is_curve and band.order == 0 and self.length > 0:
            judge = partial(claims.bounded, limits=limits)
            return _as_curve(judge, self.tree, self.box, enclosure.first_cell)
        return found

    def modes(self, count: int) -> Finding:
        """It has this many modes."""
        enclosure = Enclosure(self.tree, 2, self.box, self.work)
        found = _modes(enclosure, count, self.scales.curvature_floor)
        if found.verdict == UNDECIDED and self.is_curve and self.length > 0:
            # Mapped onto [0, 1], this has the floor of a mapped curve.
            height = self.scales.height * (self.length / self.scales.length) ** 2
            mapped = formula("f/height", f=self.tree, height=height)
            judge = partial(claims.modes, claimed=count)
            what = "it has another count for"
            return _as_curve(judge, mapped, self.box, enclosure.first_cell, what)
        return found

    def monotone(self, band: Falling | Rising) -> Finding:
        """No two points show a change the wrong way of more than the tolerance.

        A slope of the wrong sign does not refute that: it may be too brief to add up.
        """
        sign = 1 if isinstance(band, Falling) else -1
        mapped = formula("f/height", f=self.tree, height=sign * self.scales.height)
        what = "it rises for" if sign > 0 else "it falls for"
        slopes = Enclosure(mapped, 1, self.box, self.work)
        cells = slopes.first_cell
        if self.is_curve:
            return _as_curve(claims.falling, mapped, self.box, cells, what)

        gentle = claims.RISE / 2 / self.length  # Such a slope adds up to half the tolerance.
        steepest = gentle
        while slopes.affords(cells.shape[-1]):
            found = slopes(cells)
            if (found.centre[0] > 2 * steepest).any():
                worst = np.nanargmax(found.centre[0])
                steepest = found.centre[0, worst]
                line = _line_through(middles(cells)[:, worst], slopes.first_cell)
                on_line = _as_curve(claims.falling, mapped, self.box, line, what)
                if on_line.verdict == REFUTED:
                    return on_line
            open_ = np.flatnonzero(~(found.whole[1] < gentle))
            if _most_rise(cells, found, open_) < claims.RISE / 2:
                return Finding(PROVED)
            cells = halves(cells[..., open_], found.loosest[open_])
        return _at(self.box, cells)


def _most_rise(cells: Array, slopes: Found, chosen: np.ndarray) -> float:
    """A bound on the rise in the chosen cells, along any line in the first variable."""
    if np.isnan(slopes.whole[1, chosen]).any():
        return np.inf
    stretches, owner = np.unique(cells[0][:, chosen], axis=1, return_inverse=True)
    steepest = np.zeros(stretches.shape[1])
    np.maximum.at(steepest, owner.ravel(), slopes.whole[1, chosen])
    return 1.001 * float(steepest @ (stretches[1] - stretches[0]))  # with room for rounding


def _line_through(point: Array, whole: Array) -> Array:
    """The cell that spans the first variable of the ``whole``, with the others at the point."""
    line = np.repeat(point[:, None, None], 2, axis=1)
    line[0] = whole[0]
    return line


def _as_curve(
    judge: Callable[[Cover], Finding],
    tree: Node,
    box: Ranges,
    cell: Array,
    what: str = "it fails for",
    splits: int = splitting.SPLITS,
) -> Finding:
    """What the prover of curves finds on the diagonal of one cell, which it sees as [0, 1]."""
    sides = dict(zip(box, cell[..., 0], strict=True))
    lines = {
        name: formula("a*(1 - s) + b*s" if a < b else "a", a=a, b=b)
        for name, (a, b) in sides.items()
    }

    def on_diagonal(node: Node, *args: Node) -> Node:
        # `substitute` would drop a term such as 0*log(s), which a proof must see.
        return lines[node.name] if node.op == "var" else replace(node, args=args)

    with working_context():
        found = splitting.settle(judge, Cover(Program(fold(tree, on_diagonal))), splits, 0)
    if found.verdict == PROVED:
        return Finding(PROVED)
    place = cell[:, :1, 0] + np.diff(cell[..., 0]) * found.places[0]
    return _at(box, place, REFUTED, what) if found.verdict == REFUTED else _at(box, place)


def _between(enclosure: Enclosure, lower: float, upper: float, tree: Node | None = None) -> Finding:
    """The quantity stays strictly between the limits. Cells prove, and their centres refute.

    So does a place where the ``tree``, if one is given, is undefined.
    """
    cells = enclosure.first_cell
    while enclosure.affords(cells.shape[-1]):
        found = enclosure(cells)
        gaps = np.maximum(lower - found.centre[1], found.centre[0] - upper)
        if (gaps > 0).any():
            worst = np.nanargmax(gaps)
            what = f"it is {np.clip(0, *found.centre[:, worst]):.8g} at"
            return _at(enclosure.box, middles(cells)[:, worst], REFUTED, what)
        open_ = np.flatnonzero(~((lower < found.whole[0]) & (found.whole[1] < upper)))
        if not open_.size:
            return Finding(PROVED)
        if tree:
            cell = cells[..., open_[[open_.size // 2]]]
            fault = _as_curve(claims.finite, tree, enclosure.box, cell, _UNDEFINED, splits=0)
            if fault.verdict == REFUTED:
                return fault
        cells = halves(cells[..., open_], found.loosest[open_])
    return _at(enclosure.box, cells)


def _modes(enclosure: Enclosure, claimed: int, floor: float) -> Finding:
    """The count is right on each slab: a row of cells that spans the first variable.

    The signs that its cells certainly have give a lower bound, and those they allow an upper one.
    """
    cells = enclosure.first_cell
    slabs = np.zeros(1, int)
    fresh = slabs == 0
    known = np.empty((5, 1))
    while enclosure.affords(fresh.sum() + len(fresh) // 8):
        found = enclosure(cells[..., fresh])
        known[:, fresh] = *found.whole, *found.slope, found.loosest
        low, high, least, greatest, loosest = known
        trend = (least > 0).astype(int) - (greatest < 0)
        certain = np.array([high < -floor, low > floor])
        allowed = ~np.array([low > -floor, high < floor])
        wild = allowed.all(axis=0) & (trend == 0)
        countless = np.bincount(slabs, wild) > 0
        fewest = _count(certain, trend, slabs, cells[0, 0])
        most = np.where(countless, np.inf, _count(allowed, trend, slabs, cells[0, 0]))
        if (wrong := (fewest > claimed) | (most < claimed)).any():
            i = wrong.argmax()
            count = f"at least {fewest[i]:g}" if fewest[i] > claimed else f"at most {most[i]:g}"
            return _at(enclosure.box, cells[..., slabs == i], REFUTED, f"it has {count} for")
        open_ = (fewest < most)[slabs]
        if not open_.any():
            return Finding(PROVED)

        # A slab's suspects vote for a variable. The first halves those cells, and another the slab.
        suspects = open_ & np.where(countless[slabs], wild, (certain != allowed).any(axis=0))
        votes = np.zeros((len(most), len(cells)))
        np.add.at(votes, (slabs, loosest.astype(int)), suspects)
        along = votes.argmax(axis=1)[slabs]
        cut = np.where(along > 0, open_, suspects & (loosest == 0))
        kept = open_ & ~cut
        parents = np.concatenate([np.flatnonzero(mask) for mask in (kept, cut, cut)])
        cells = np.dstack([cells[..., kept], halves(cells[..., cut], along[cut])])
        labels = [2 * slabs[kept], 2 * slabs[cut], 2 * slabs[cut] + (along[cut] > 0)]
        slabs = np.unique(np.concatenate(labels), return_inverse=True)[1]
        known = known[:, parents]
        fresh = (suspects & cut)[parents]
    return _at(enclosure.box, cells[..., fresh])


def _count(signs: np.ndarray, trend: np.ndarray, slabs: np.ndarray, starts: Array) -> np.ndarray:
    """How often each slab turns from negative to positive, given a row of flags for each sign.

    Along a run of cells in which the curvature rises, all negative signs come first; and last, if
    it falls.
    """
    order = np.lexsort((starts, slabs))
    trend = trend[order]
    slabs = slabs[order]
    runs = np.cumsum((trend == 0) | (trend != np.roll(trend, 1)) | (slabs != np.roll(slabs, 1)))
    positive, cell = np.nonzero(signs[:, order])
    sequence = np.lexsort((positive * trend[cell], runs[cell]))
    owner = slabs[cell][sequence]
    turns = (np.diff(positive[sequence]) > 0) & (np.diff(owner) == 0)
    return np.bincount(owner[1:], turns, slabs[-1] + 1)


def _at(
    box: Ranges, cells: Array, verdict: str = UNDECIDED, what: str = "not settled for"
) -> Finding:
    """A verdict on the smallest box that holds these cells."""
    places = [(float(sides.min()), float(sides.max())) for sides in cells]
    where = spans(dict(zip(box, places, strict=True)))
    return Finding(verdict, f"{what} {where}", (places[0],))
