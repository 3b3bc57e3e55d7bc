"""The forms that a search may try: the standard ones, and the neighbours of any."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from pcsr._soil.shapes import KOSUGI, STANDARD, VAN_GENUCHTEN, Shape
from pcsr._types import Array
from pcsr_lab.default_fit import priors
from pcsr_lab.default_fit.fitted import Sum
from pcsr_lab.default_fit.forms import (
    ADSORBED,
    ADSORBED_LATE,
    FIRST_SYSTEM,
    NO_TAIL,
    OWN,
    PLACE,
    RESIDUAL,
    SHARE,
    TAIL,
    TOP,
    Form,
    systems_in,
)
from pcsr_lab.default_fit.points import Points

_MOST_SYSTEMS = 4  # unless more modes are asked for
_NEW_PLACES = 4  # how many places are tried for one more pore system


class Start(NamedTuple):
    """A form, and the numbers from which to fit it."""

    form: Form
    vector: Array


class _System(NamedTuple):
    """A pore system, with its stretch of a vector."""

    shape: Shape
    numbers: Array


class _Ends(NamedTuple):
    """What a form has beside its pore systems."""

    tail: int
    free_top: bool


class Space:
    """The forms that some points may have, and the ways from one to another."""

    def __init__(
        self,
        points: Points,
        shapes: Sequence[Shape],
        modes: int | None,
        may_fit_residual: bool,
        seed: int,
    ) -> None:
        self._points = points
        self._shapes = shapes
        # Several of one shape start the search: the first, and each of a user's own.
        self._repeated = [shapes[0], *(shape for shape in shapes[1:] if shape not in STANDARD)]
        self._modes = modes
        self._ends = _possible_ends(points, may_fit_residual)
        self._random = np.random.default_rng(seed)

    def standard(self) -> Iterator[Start]:
        """With every kind of ends: one pore system of each shape, and several of one shape."""
        counts = sorted({2, 3, 4, self._modes or 2} - {1})
        for ends in self._ends:
            if ends.tail != ADSORBED_LATE:
                for shape in self._shapes:
                    # Kosugi's place is the median, and the others' are near the air entry.
                    place = self._points.where(0.5 if shape == KOSUGI else 0.3)
                    yield _joined([_system(shape, place)], ends, log_top=0, tail_logit=-1)
            for shape, count in product(self._repeated, counts):
                yield _joined(self._evenly_spread(shape, count), ends, log_top=0, tail_logit=-2)

    def _evenly_spread(self, shape: Shape, count: int) -> list[_System]:
        """Pore systems that each take an equal part of the measured fall."""
        drained = (np.arange(count) + 0.35) / count
        systems = [_system(shape, self._points.where(share)) for share in drained]
        if shape == VAN_GENUCHTEN:
            for system in systems:
                system.numbers[OWN] = np.log(count - 1)  # With n = count, each is a mode.
        return systems

    def neighbours(self, parent: Sum) -> Iterator[Start]:
        """Forms with a pore system more or less, with other shapes, or with other ends."""
        form = parent.form
        own_ends = _Ends(form.tail, form.free_top)
        log_top = parent.vector[TOP]
        systems = list(map(_System, form.shapes, systems_in(parent.vector)))
        for changed in self._one_more(systems) + _one_less(systems) + self._reshaped(systems):
            yield _joined(changed, own_ends, log_top, parent.vector[TAIL])
        for ends in self._ends:
            if ends != own_ends:
                yield _joined(systems, ends, log_top, tail_logit=-1.5)

    def _one_more(self, systems: list[_System]) -> list[list[_System]]:
        """With a small pore system added, at each of a few even places with a random offset."""
        if len(systems) >= max(_MOST_SYSTEMS, self._modes or 0):
            return []
        spread = (np.arange(_NEW_PLACES) + self._random.random()) / _NEW_PLACES
        places = np.interp(spread, [0, 1], [self._points.wettest - 1, self._points.driest + 1])
        # Standard shapes are too alike for their mixtures to mean anything. A user's may mix.
        shapes = self._repeated if len(self._repeated) > 1 else [systems[0].shape]
        return [
            [*systems, _system(shape, place, log_weight=-1.0)]
            for shape, place in product(shapes, places)
        ]

    def _reshaped(self, systems: list[_System]) -> list[list[_System]]:
        """For each other shape, pore systems of it alone, at the same places and weights."""
        present = {system.shape for system in systems}
        return [
            [_system(shape, old.numbers[PLACE], old.numbers[SHARE]) for old in systems]
            for shape in self._shapes
            if present != {shape}
        ]


def _one_less(systems: list[_System]) -> list[list[_System]]:
    if len(systems) == 1:
        return []
    return [systems[:i] + systems[i + 1 :] for i in range(len(systems))]


def _possible_ends(points: Points, may_fit_residual: bool) -> list[_Ends]:
    tails = [ADSORBED, ADSORBED_LATE, NO_TAIL]
    if may_fit_residual:
        tails.append(RESIDUAL)
    if points.full is None:
        free_tops = [True]
    elif points.full > 1:  # No point is saturated, so the curve may start below saturation too.
        free_tops = [False, True]
    else:
        free_tops = [False]
    return [_Ends(tail, free_top) for tail, free_top in product(tails, free_tops)]


def _system(shape: Shape, place: float, log_weight: float = 0.0) -> _System:
    """A pore system at this x, with its shape's own parameters at the centres of their priors."""
    numbers = priors.of_numbers(Form((shape,), NO_TAIL, False))[FIRST_SYSTEM:, 0]
    numbers[SHARE] = log_weight
    numbers[PLACE] = place
    return _System(shape, numbers)


def _joined(systems: list[_System], ends: _Ends, log_top: float, tail_logit: float) -> Start:
    shapes, numbers = zip(*systems, strict=True)
    form = Form(shapes, ends.tail, ends.free_top)
    return Start(form, np.append([log_top, tail_logit], numbers))
