"""A form's curve, and its slope in each of its numbers, compiled by Numba."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pcsr._algebra import formula, in_logarithms, substitute
from pcsr._compiled.caching import digest, entry_points, inner
from pcsr._compiled.native import address, call
from pcsr._soil import units
from pcsr._soil.shapes import Shape
from pcsr._soil.units import LOG_OVEN_DRY_CM
from pcsr._types import Array
from pcsr_lab.default_fit import forms, priors
from pcsr_lab.default_fit.forms import (
    ADSORBED,
    ADSORBED_LATE,
    FIRST_SYSTEM,
    NO_TAIL,
    OWN,
    PLACE,
    RESIDUAL,
    SHARE,
    STRIDE,
    TAIL,
    TOP,
    Form,
    adsorbed_exponent,
)

_STEP = 1e-6  # for derivatives by differences
_LOW, _HIGH, _BASE = range(3)  # the last axis of a model's limits


class Model(NamedTuple):
    """A form as the kernels take it. ``floor`` is a share of water that never drains."""

    addresses: Any
    """For each pore system, the code of its shape and of adsorbed water that starts with it."""
    limits: Array
    """For each of its own parameters, the range and the base."""
    tail: int
    floor: float
    shift: float
    """What takes x to the logarithm of suction in the sample's unit."""


@lru_cache(maxsize=512)
def model_of(form: Form, floor: float, shift: float) -> Model:
    """The form, with its shapes compiled."""
    limits = np.zeros((len(form.shapes), STRIDE - OWN, 3))
    for i, shape in enumerate(form.shapes):
        for k, own in enumerate(priors.of_shape(shape).values()):
            limits[i, k] = own.low, own.high, own.base
    addresses = np.array([_addresses(shape) for shape in form.shapes])
    return Model(addresses, limits, form.tail, floor, shift)


@lru_cache(maxsize=64)
def _addresses(shape: Shape) -> list[int]:
    """Where the machine code is, of a shape and of its adsorbed water, as functions of x."""
    suctions = {"h": formula("exp(_x + _shift)"), "h1": formula("exp(_place + _shift)")}
    adsorbed = formula("1 - log(1 + (h/h1)**n)", n=adsorbed_exponent(shape))
    trees = (in_logarithms(substitute(tree, **suctions)) for tree in (shape._tree, adsorbed))
    return [address((tree,), ("_x",), ("_shift", "_place", *shape.ranges)) for tree in trees]


@inner
def _drain(model: Model, vector: Array, system: int, x: Array, parts: Array) -> None:
    """Write one pore system's saturation into its row of ``parts``.

    Any adsorbed water that starts with it goes into the last row.
    """
    at = FIRST_SYSTEM + STRIDE * system
    numbers = np.empty(STRIDE)  # what a shape's code takes: the shift, its place, and its own
    numbers[0] = model.shift
    numbers[PLACE] = vector[at + PLACE]
    for k in range(STRIDE - OWN):
        low = model.limits[system, k, _LOW]
        high = model.limits[system, k, _HIGH]
        if low < high:  # The shape has this parameter.
            value = model.limits[system, k, _BASE] + math.exp(vector[at + OWN + k])
            numbers[OWN + k] = min(max(value, low), high)

    count = len(model.addresses)
    adsorbs_early = model.tail == ADSORBED and system == 0
    adsorbs_late = model.tail == ADSORBED_LATE and system == count - 1
    dry = np.empty(1)
    for part in range(2 if adsorbs_early or adsorbs_late else 1):
        row = parts[system if part == 0 else count]
        call(model.addresses[system, part], len(x), numbers, x, x, row)
        if model.tail != RESIDUAL:  # Nothing is left at oven dryness.
            dry[0] = LOG_OVEN_DRY_CM
            call(model.addresses[system, part], 1, numbers, dry, dry, dry)
            stretch = 1.0 / (1.0 - dry[0])
            for j in range(len(x)):
                row[j] = stretch * (row[j] - dry[0])


@inner
def _mix(model: Model, vector: Array, parts: Array, out: Array) -> None:
    """Write the weighted sum of the ``parts`` into ``out``."""
    count = len(model.addresses)
    top = math.exp(vector[TOP])
    drains = top * (1.0 - model.floor)
    tail_share = 0.0 if model.tail == NO_TAIL else 1.0 / (1.0 + math.exp(-vector[TAIL]))
    total_weight = 0.0
    for i in range(count):
        total_weight += math.exp(vector[FIRST_SYSTEM + STRIDE * i + SHARE])
    for j in range(len(out)):
        out[j] = top * model.floor + drains * tail_share * parts[count, j]
    for i in range(count):
        weight = math.exp(vector[FIRST_SYSTEM + STRIDE * i + SHARE]) / total_weight
        for j in range(len(out)):
            out[j] += drains * (1.0 - tail_share) * weight * parts[i, j]


@inner
def write_curve(model: Model, vector: Array, x: Array, out: Array) -> Array:
    """Write the y at these x into ``out``. Returns the saturation of each of the curve's parts."""
    count = len(model.addresses)
    parts = np.empty((count + 1, len(x)))
    for j in range(len(x)):
        parts[count, j] = 1.0  # a residual, unless adsorbed water takes its place
    for system in range(count):
        _drain(model, vector, system, x, parts)
    _mix(model, vector, parts, out)
    return parts


@inner
def write_slopes(model: Model, vector: Array, free: Any, x: Array, y: Array, out: Array) -> None:
    """Write the curve into ``y``, and its slope in each ``free`` number into a row of ``out``."""
    parts = write_curve(model, vector, x, y)
    nudged = np.empty(parts.shape)
    for a in range(len(free)):
        for i in range(len(parts)):
            for j in range(len(x)):
                nudged[i, j] = parts[i, j]
        value = vector[free[a]]
        vector[free[a]] += _STEP
        in_systems = free[a] - FIRST_SYSTEM
        if in_systems >= 0 and in_systems % STRIDE != SHARE:  # Only this part changes its shape.
            _drain(model, vector, in_systems // STRIDE, x, nudged)
        _mix(model, vector, nudged, out[a])
        vector[free[a]] = value
        for j in range(len(x)):
            out[a, j] = (out[a, j] - y[j]) / _STEP


SOURCE_FILES = (__file__, forms.__file__, units.__file__)


def _entry_points() -> list[Any]:
    """The kernel that Python calls. It closes over ``sources``, which dates its cache."""
    sources = digest(*SOURCE_FILES)

    def slopes(model: Model, vector: Array, free: Any, x: Array, y: Array, out: Array) -> None:
        _ = sources
        write_slopes(model, vector, free, x, y, out)

    return entry_points(slopes)


(_compiled_slopes,) = _entry_points()
_NONE_FREE = np.empty(0, np.intp)


def curve(model: Model, vector: Array, x: Array) -> Array:
    """The y at these x. Past oven dryness it stays as it is there."""
    return with_slopes(model, vector, _NONE_FREE, x)[0]


def with_slopes(
    model: Model, vector: Array, free: NDArray[np.intp], x: Array
) -> tuple[Array, Array]:
    """The y at these x, and a row of their slopes for each ``free`` number."""
    y = np.empty(len(x))
    slopes = np.empty((len(free), len(x)))
    _compiled_slopes(model, vector, free, np.minimum(x, LOG_OVEN_DRY_CM), y, slopes)
    return y, slopes
