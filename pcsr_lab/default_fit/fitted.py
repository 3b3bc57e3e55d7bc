"""A form with its numbers, and what any fit of them has to do before and after."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from pcsr._types import Array
from pcsr_lab.default_fit import curves, kernel, priors
from pcsr_lab.default_fit.forms import (
    ADSORBED,
    ADSORBED_LATE,
    FIRST_SYSTEM,
    PLACE,
    TOP,
    Form,
    systems_in,
)
from pcsr_lab.default_fit.points import Points

_RUNAWAY = 50  # A fit with a number this large has diverged.

_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False)
class Sum:
    """A form for some points, with its numbers. Those at the indices ``free`` are fitted."""

    form: Form
    points: Points
    vector: Array
    free: NDArray[np.intp]
    prior: Array
    """The centre and scale of each free number."""

    @property
    def model(self) -> curves.Model:
        """The form as the kernels take it."""
        return curves.model_of(self.form, self.points.floor, self.points.shift)

    def task(self, x: Array, y: Array) -> kernel.Task:
        """The fit of the free numbers to these x and y."""
        return kernel.Task(x, y, self.free, self.prior)

    def curve(self, x: Array) -> Array:
        """The y at these x."""
        return curves.curve(self.model, self.vector, x)

    def with_slopes(self, x: Array) -> tuple[Array, Array]:
        """The y at these x, and a row of their slopes for each free number."""
        return curves.with_slopes(self.model, self.vector, self.free, x)


def begun(form: Form, points: Points, start: Array) -> Sum:
    """A copy of the numbers from which to fit a form, in order from the widest pores."""
    systems = systems_in(start)
    order = np.argsort(systems[:, PLACE], kind="stable")
    vector = np.append(start[:FIRST_SYSTEM], systems[order])
    tail = form.tail
    if tail == ADSORBED_LATE and len(order) == 1:  # The last pore system is also the first.
        tail = ADSORBED
    form = Form(tuple(form.shapes[i] for i in order), tail, form.free_top)

    prior = priors.of_numbers(form)
    prior[TOP] *= points.top_spread
    is_held = prior[:, 1] == 0
    vector[is_held] = 0
    if not form.free_top:
        vector[TOP] = math.log(points.full or 1)
    free = np.flatnonzero(~is_held)
    return Sum(form, points, vector, free, prior[free])


def settled(start: Sum, fit: Callable[[Sum], _Result]) -> tuple[Sum, _Result] | None:
    """The sum once ``fit`` has changed its numbers in place, and what ``fit`` returned.

    None if it diverges, or holds more than the pores can. The priors go by the order of the pore
    systems, so a fit that changes that order is repeated once.
    """
    found = start
    for _ in range(2):
        result = fit(found)
        overfull = found.vector[TOP] > math.log(found.points.full or math.inf)
        if overfull or not np.abs(found.vector).max() < _RUNAWAY:
            return None
        places = systems_in(found.vector)[:, PLACE].tolist()
        if places == sorted(places):
            return found, result
        found = begun(found.form, found.points, found.vector)
    return None
