"""A form's curve, and the fit of its numbers, compiled by Numba.

The fit is Levenberg-Marquardt on the log posterior, with the scatter estimated on the way. Its
evidence is Laplace's approximation, which charges a form for each number that the points fix.
It stands beside ``least_squares.minimise`` because it is faster: see ``benchmarks/solvers.py``.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from pcsr._algebra import formula, in_logarithms, substitute
from pcsr._compiled import native
from pcsr._compiled.caching import digest, entry_points, inner
from pcsr._compiled.native import address, call
from pcsr._soil.shapes import Shape
from pcsr._soil.units import LOG_OVEN_DRY_CM
from pcsr._types import Array
from pcsr_lab.default_fit import forms, priors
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
    TAIL,
    TOP,
    Form,
    sharpness,
)
from pcsr_lab.default_fit.priors import DEGREES

_STEP = 1e-6  # for derivatives by differences
_ITERATIONS = 50
_TRIALS = 8
_SETTLED = 0.01
_NOISE_STEP = 0.4
_INFORMATION = 2 * DEGREES / (DEGREES + 3)  # Fisher's, on the log scale of Student's t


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
    for rows, shape in zip(limits, form.shapes, strict=True):
        rows[: len(shape.ranges)] = priors.of_shape(shape)[:, :3]
    return Model(np.array(list(map(_addresses, form.shapes))), limits, form.tail, floor, shift)


@lru_cache(maxsize=64)
def _addresses(shape: Shape) -> list[int]:
    suctions = {"h": formula("exp(_x + _shift)"), "h1": formula("exp(_place + _shift)")}
    adsorbed = formula("1 - log(1 + (h/h1)**n)", n=sharpness(shape))
    trees = (in_logarithms(substitute(tree, **suctions)) for tree in (shape._tree, adsorbed))
    return [address((tree,), ("_x",), ("_shift", "_place", *shape.ranges)) for tree in trees]


class Task(NamedTuple):
    """What to fit. The last point is not measured: it is what is expected of the dry end."""

    x: Array
    y: Array
    weights: Array
    traits: Array
    """A row for each measured point. Times the numbers of the noise, it gives the log scatter."""
    least: Array
    """The scatter that each point has besides."""
    dry_variance: float
    free: Any
    prior: Array
    """The centre and scale of each ``free`` number, and then of each number of the noise."""


class Posterior(NamedTuple):
    """What a fit learns, beside the form's numbers."""

    noise: Array
    spare: Array
    """The degrees of freedom that are left of each point."""
    covariance: Array
    """That of the free numbers."""
    noise_covariance: Array


@inner
def _curve(model: Model, p: Array, x: Array, out: Array) -> None:
    tail = 0.0 if model.tail == NO_TAIL else 1.0 / (1.0 + math.exp(-p[TAIL]))
    total = 0.0
    anchor = 0 if model.tail == ADSORBED else len(model.addresses) - 1
    for i in range(len(model.addresses)):
        total += math.exp(p[HEAD + STRIDE * i + SHARE])
    for j in range(len(x)):
        out[j] = tail if model.tail == RESIDUAL else 0.0
    numbers = np.empty(STRIDE)
    numbers[0] = model.shift
    found = np.empty(len(x))
    dry = np.empty(1)
    for i in range(len(model.addresses)):
        at = HEAD + STRIDE * i
        numbers[PLACE] = p[at + PLACE]
        for k in range(STRIDE - OWN):
            low = model.limits[i, k, 0]
            high = model.limits[i, k, 1]
            if low < high:
                value = model.limits[i, k, 2] + math.exp(p[at + OWN + k])
                numbers[OWN + k] = min(max(value, low), high)
        share = (1.0 - tail) * math.exp(p[at + SHARE]) / total
        adsorbs = i == anchor and (model.tail == ADSORBED or model.tail == ADSORBED_LATE)
        for part in range(1 + adsorbs):
            dry[0] = LOG_OVEN_DRY_CM
            call(model.addresses[i, part], 1, numbers, dry, dry, dry)
            call(model.addresses[i, part], len(x), numbers, x, x, found)
            left = 0.0 if model.tail == RESIDUAL else dry[0]
            weight = (tail if part else share) / (1.0 - left)
            for j in range(len(x)):
                out[j] += weight * (found[j] - left)
    top = math.exp(p[TOP])
    for j in range(len(x)):
        out[j] = top * (model.floor + (1.0 - model.floor) * out[j])


@inner
def _residuals(model: Model, task: Task, p: Array, out: Array) -> None:
    _curve(model, p, task.x, out)
    for j in range(len(out)):
        out[j] -= task.y[j]


@inner
def _student(miss: float, variance: float) -> tuple[float, float]:
    """Twice the negative log of Student's t, less a constant; and the miss's weight in a step."""
    width = DEGREES * variance
    return (DEGREES + 1) * math.log1p(miss**2 / width), (DEGREES + 1) / (width + miss**2)


@inner
def _cost(task: Task, p: Array, residuals: Array, variances: Array, stiffness: Array) -> float:
    """Twice the negative log posterior. ``stiffness`` gets each residual's weight in a step."""
    cost = 0.0
    for j in range(len(residuals)):
        term, pull = _student(residuals[j], variances[j])
        cost += task.weights[j] * term
        stiffness[j] = task.weights[j] * pull
    for a in range(len(task.free)):
        cost += _student(p[task.free[a]] - task.prior[a, 0], task.prior[a, 1] ** 2)[0]
    return cost


@inner
def _invert(source: Array, damping: float, prior: Array, out: Array) -> float:
    """Invert a damped positive definite matrix, and return the log of its determinant."""
    size = len(source)
    logarithm = 0.0
    for a in range(size):
        for b in range(size):
            out[a, b] = source[a, b]
        out[a, a] += damping * (10.0 / prior[a, 1] ** 2 + 1e-3 * source[a, a])
    for a in range(size):
        inverse = 1.0 / out[a, a]
        logarithm -= math.log(inverse)
        for b in range(size):
            if b != a:
                multiple = out[b, a] * inverse
                for c in range(size):
                    out[b, c] -= multiple * out[a, c]
                out[b, a] = -multiple
        for c in range(size):
            out[a, c] *= inverse
        out[a, a] = inverse
    return logarithm


@inner
def _start(values: Array, prior: Array, gradient: Array, hessian: Array) -> float:
    """Begin a step with the prior's part. Returns the prior's log determinant at its centre."""
    volume = 0.0
    for a in range(len(values)):
        miss = values[a] - prior[a, 0]
        for b in range(len(values)):
            hessian[a, b] = 0.0
        hessian[a, a] = _student(miss, prior[a, 1] ** 2)[1]
        gradient[a] = hessian[a, a] * miss
        volume += math.log(_student(0.0, prior[a, 1] ** 2)[1])
    return volume


@inner
def _add(row: Array, pull: float, stiffness: float, gradient: Array, hessian: Array) -> None:
    """Add one residual to a step, given its slope in each number."""
    for a in range(len(row)):
        gradient[a] += pull * row[a]
        for b in range(len(row)):
            hessian[a, b] += stiffness * row[a] * row[b]


@inner
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@inner
def _fit(model: Model, task: Task, p: Array, out: Posterior) -> float:
    size = len(task.free)
    count = len(task.x)
    noise = out.noise
    trial = np.empty(len(p))
    values = np.empty(size)
    residuals = np.empty(count)
    moved = np.empty(count)
    stiffness = np.empty(count)
    variances = np.empty(count)
    variances[count - 1] = task.dry_variance
    jacobian = np.empty((count, size))
    gradient = np.empty(size)
    hessian = np.empty((size, size))
    noise_gradient = np.empty(len(noise))
    noise_hessian = np.empty((len(noise), len(noise)))
    damping = 0.01
    gain = 1.0
    for iteration in range(_ITERATIONS):
        for j in range(len(task.traits)):
            variances[j] = math.exp(2 * _dot(task.traits[j], noise)) + task.least[j] ** 2
        _residuals(model, task, p, residuals)
        cost = _cost(task, p, residuals, variances, stiffness)
        for a in range(len(p)):
            trial[a] = p[a]
        for a in range(size):
            values[a] = p[task.free[a]]
            trial[task.free[a]] += _STEP
            _residuals(model, task, trial, moved)
            trial[task.free[a]] = values[a]
            for j in range(count):
                jacobian[j, a] = (moved[j] - residuals[j]) / _STEP
        charge = -_start(values, task.prior, gradient, hessian)
        for j in range(count):
            _add(jacobian[j], stiffness[j] * residuals[j], stiffness[j], gradient, hessian)
        charge += _invert(hessian, 0.0, task.prior, out.covariance)

        # The noise is judged by what is left of each point, once the curve has used its part.
        noise_prior = task.prior[size:]
        charge -= _start(noise, noise_prior, noise_gradient, noise_hessian)
        for j in range(len(task.traits)):
            out.spare[j] = task.weights[j]
            for a in range(size):
                out.spare[j] -= stiffness[j] * jacobian[j, a] * _dot(out.covariance[a], jacobian[j])
            share = 1 - task.least[j] ** 2 / variances[j]
            pull = share * (out.spare[j] - stiffness[j] * residuals[j] ** 2)
            firmness = share * _INFORMATION * max(out.spare[j], 0.0)
            _add(task.traits[j], pull, firmness, noise_gradient, noise_hessian)
            charge += task.weights[j] * math.log(variances[j])
        charge += _invert(noise_hessian, 0.0, noise_prior, out.noise_covariance)
        unsettled = 0.0
        for a in range(len(noise)):
            charge += _student(noise[a] - noise_prior[a, 0], noise_prior[a, 1] ** 2)[0]
            unsettled += noise_gradient[a] * _dot(out.noise_covariance[a], noise_gradient)
        if iteration == _ITERATIONS - 1 or max(gain, unsettled) < _SETTLED:
            break

        gain = 0.0
        for _ in range(_TRIALS):
            _invert(hessian, damping, task.prior, out.covariance)
            for a in range(size):
                trial[task.free[a]] = values[a] - _dot(out.covariance[a], gradient)
            _residuals(model, task, trial, moved)
            reached = _cost(task, trial, moved, variances, stiffness)
            if reached < cost:
                gain = cost - reached
                damping = 0.25 * damping
                for a in range(len(p)):
                    p[a] = trial[a]
                break
            damping *= 6.0
        # A sudden drop in the noise would make strays of points that the curve has yet to reach.
        longest = _NOISE_STEP
        for a in range(len(noise)):
            longest = max(longest, abs(_dot(out.noise_covariance[a], noise_gradient)))
        for a in range(len(noise)):
            noise[a] -= _NOISE_STEP / longest * _dot(out.noise_covariance[a], noise_gradient)
    return -0.5 * (cost + charge)


def _entry_points() -> list[Any]:
    sources = digest(forms.__file__, priors.__file__, native.__file__)

    def curve(model: Model, p: Array, x: Array, out: Array) -> None:
        _ = sources
        _curve(model, p, x, out)

    def fit(model: Model, task: Task, p: Array, out: Posterior) -> float:
        _ = sources
        return _fit(model, task, p, out)

    return entry_points(curve, fit)


_compiled_curve, _compiled_fit = _entry_points()


def curve(model: Model, p: Array, x: Array) -> Array:
    """The curve at these log suctions, up to oven dryness."""
    _compiled_curve(model, p, np.minimum(x, LOG_OVEN_DRY_CM), out := np.empty(len(x)))
    return out


def fit(model: Model, task: Task, p: Array, noise: Array) -> tuple[float, Posterior]:
    """Fit ``p`` in place, from this start for the noise. Returns its log evidence too."""
    covariances = (np.empty((len(each), len(each))) for each in (task.free, noise))
    found = Posterior(noise.copy(), np.empty(len(task.traits)), *covariances)
    return _compiled_fit(model, task, p, found), found
