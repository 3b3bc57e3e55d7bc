"""The search for a form: the standard models first, and then the neighbours of the best so far."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product

import numpy as np

from pcsr._soil.shapes import KOSUGI, STANDARD, Shape
from pcsr._types import Array
from pcsr_lab.default_fit import priors
from pcsr_lab.default_fit.candidates import Candidate, fitted
from pcsr_lab.default_fit.choosing import by_merit
from pcsr_lab.default_fit.forms import (
    ADSORBED,
    ADSORBED_LATE,
    HEAD,
    NO_TAIL,
    OWN,
    PLACE,
    RESIDUAL,
    SHARE,
    STRIDE,
    Form,
)
from pcsr_lab.default_fit.points import Points

_MOST_SYSTEMS = 4
_NEW_PLACES = 4
_PER_ITERATION = 2
_Start = tuple[Form, Array]
_System = tuple[Shape, Array]


class Search:
    """The best fit so far of each form and count of modes, with at most ``most`` parameters."""

    def __init__(
        self,
        points: Points,
        shapes: Sequence[Shape],
        most: int,
        modes: int | None,
        residual: bool,
        seed: int,
    ) -> None:
        self._shapes = shapes
        # Several of one shape start the search: the first, and each of a user's own.
        self._repeated = [shapes[0], *(shape for shape in shapes[1:] if shape not in STANDARD)]
        self._points = points
        self._most = most
        self._modes = modes
        self._random = np.random.default_rng(seed)
        tails = [ADSORBED, ADSORBED_LATE, NO_TAIL, *([RESIDUAL] if residual else [])]
        # Where full saturation is known, a curve may still start below it.
        tops = [False, True] if (points.full or 0) > 1 else [points.full is None]
        self._ends = list(product(tails, tops))
        self._found: dict[tuple[Form, int], Candidate] = {}

    def ranked(self) -> list[Candidate]:
        """The candidates, the most probable first."""
        return sorted(self._found.values(), key=lambda found: -found.score)

    def run(self, iterations: int, watch: Callable[[int, float], None]) -> None:
        """Fit the standard forms, and then a few neighbours in each iteration."""
        for start in self._standard():
            self._try(*start)
        starts = self._best_first()
        for iteration in range(1, iterations + 1):
            for start in islice(starts, _PER_ITERATION):
                self._try(*start)
            if self._found:
                watch(iteration, self.ranked()[0].scatter.min() ** 2)

    def _try(self, form: Form, start: Array) -> None:
        if form.parameter_count > self._most:
            return
        if found := fitted(form, self._points, start):
            key = found.form, found.modes
            if key not in self._found or found.score > self._found[key].score + 0.1:
                self._found[key] = found

    def _system(self, shape: Shape, place: float, share: float = 0.0) -> _System:
        numbers = priors.of_numbers(Form((shape,), NO_TAIL, False))[HEAD:, 0]
        numbers[SHARE] = share
        numbers[PLACE] = place
        return shape, numbers

    def _standard(self) -> Iterator[_Start]:
        for tail, top in self._ends:
            for shape in self._shapes if tail != ADSORBED_LATE else ():
                place = self._points.where(0.5 if shape == KOSUGI else 0.3)
                yield _joined([self._system(shape, place)], tail, top, [0, -1])
            for shape, count in product(self._repeated, sorted({2, 3, 4, self._modes or 2} - {1})):
                levels = (np.arange(count) + 0.35) / count
                systems = [self._system(shape, self._points.where(level)) for level in levels]
                for _, numbers in systems if shape == STANDARD[0] else ():
                    numbers[OWN] = np.log(count - 1)  # steep enough to be modes
                yield _joined(systems, tail, top, [0, -2])

    def _best_first(self) -> Iterator[_Start]:
        """The neighbours of the best candidate that has not had its turn, again and again."""
        done = set[Candidate]()
        while waiting := [found for found in by_merit(self.ranked()) if found not in done]:
            parent = min(waiting, key=lambda found: self._modes not in (None, found.modes))
            done.add(parent)
            yield from self._neighbours(parent)

    def _neighbours(self, parent: Candidate) -> Iterator[_Start]:
        """With a pore system more or less, with other shapes, or with other ends."""
        shapes, tail, top = parent.form
        head = parent.vector[:HEAD]
        systems = list(zip(shapes, parent.vector[HEAD:].reshape(-1, STRIDE), strict=True))
        changed = []
        if len(systems) < max(_MOST_SYSTEMS, self._modes or 0):
            spread = (np.arange(_NEW_PLACES) + self._random.random()) / _NEW_PLACES
            places = np.interp(spread, [0, 1], [self._points.wettest - 1, self._points.driest + 1])
            # Standard shapes are too alike for their mixtures to mean anything. A user's may mix.
            for shape in self._repeated if self._repeated[1:] else shapes[:1]:
                changed += [[*systems, self._system(shape, place, -1.0)] for place in places]
        if systems[1:]:
            changed += [systems[:i] + systems[i + 1 :] for i in range(len(systems))]
        for shape in self._shapes:
            if set(shapes) != {shape}:
                changed.append([self._system(shape, old[PLACE], old[SHARE]) for _, old in systems])
        for each in changed:
            yield _joined(each, tail, top, head)
        for ends in self._ends:
            if ends != (tail, top):
                yield _joined(systems, *ends, [head[0], -1.5])


def _joined(systems: list[_System], tail: int, top: bool, head: Array | list[float]) -> _Start:
    shapes, numbers = zip(*systems, strict=True)
    return Form(shapes, tail, top), np.append(head, numbers)
