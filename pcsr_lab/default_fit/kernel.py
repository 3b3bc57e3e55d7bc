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
from pcsr_lab.default_fit.priors import DEGREES

_STEP = 1e-6  # for derivatives by differences
_ITERATIONS = 50
_TRIALS = 8  # of a step, each more damped than the last
_FIRST_DAMPING = 0.01
_LESS_DAMPING = 0.25
_MORE_DAMPING = 6.0
_SETTLED = 0.01  # The fit ends once neither the curve nor the noise gains this much in the cost.
_NOISE_STEP = 0.4  # the most that a number of the noise may move at once
_INFORMATION = 2 * DEGREES / (DEGREES + 3)  # Fisher's, on the log scale of Student's t

_LOW, _HIGH, _BASE = range(3)  # the last axis of a model's limits
_CENTRE, _SCALE = range(2)  # the columns of a prior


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


class Task(NamedTuple):
    """What to fit. The last point is not measured: it is what is expected of the dry end."""

    x: Array
    y: Array
    weights: Array
    traits: Array
    """A row for each measured point. Times the numbers of the noise, it gives the log scatter."""
    least_scatter: Array
    """The scatter that each point has besides."""
    dry_variance: float
    free: Any
    """The indices of the numbers in the vector that are fitted."""
    prior: Array
    """The centre and scale of each ``free`` number, and then of each number of the noise."""


class Posterior(NamedTuple):
    """What a fit learns, beside the form's numbers."""

    noise: Array
    """A number for each name in ``priors.NOISE``."""
    spare: Array
    """The degrees of freedom that are left of each point."""
    covariance: Array
    """That of the free numbers."""
    noise_covariance: Array


@inner
def _curve(model: Model, vector: Array, x: Array, out: Array) -> None:
    """Write the y at these x into ``out``."""
    tail_share = 0.0 if model.tail == NO_TAIL else 1.0 / (1.0 + math.exp(-vector[TAIL]))
    total_weight = 0.0
    adsorbing_system = 0 if model.tail == ADSORBED else len(model.addresses) - 1
    for i in range(len(model.addresses)):
        total_weight += math.exp(vector[FIRST_SYSTEM + STRIDE * i + SHARE])
    for j in range(len(x)):
        out[j] = tail_share if model.tail == RESIDUAL else 0.0
    numbers = np.empty(STRIDE)  # what a shape's code takes: the shift, its place, and its own
    numbers[0] = model.shift
    saturation = np.empty(len(x))
    dry = np.empty(1)
    for i in range(len(model.addresses)):
        at = FIRST_SYSTEM + STRIDE * i
        numbers[PLACE] = vector[at + PLACE]
        for k in range(STRIDE - OWN):
            low = model.limits[i, k, _LOW]
            high = model.limits[i, k, _HIGH]
            if low < high:  # The shape has this parameter.
                value = model.limits[i, k, _BASE] + math.exp(vector[at + OWN + k])
                numbers[OWN + k] = min(max(value, low), high)
        share = (1.0 - tail_share) * math.exp(vector[at + SHARE]) / total_weight
        adsorbs = i == adsorbing_system and (model.tail == ADSORBED or model.tail == ADSORBED_LATE)
        for part in range(2 if adsorbs else 1):  # The pore system, and then any adsorbed water.
            dry[0] = LOG_OVEN_DRY_CM
            call(model.addresses[i, part], 1, numbers, dry, dry, dry)
            call(model.addresses[i, part], len(x), numbers, x, x, saturation)
            when_dry = 0.0 if model.tail == RESIDUAL else dry[0]
            weight = (share if part == 0 else tail_share) / (1.0 - when_dry)
            for j in range(len(x)):
                out[j] += weight * (saturation[j] - when_dry)
    top = math.exp(vector[TOP])
    for j in range(len(x)):
        out[j] = top * (model.floor + (1.0 - model.floor) * out[j])


@inner
def _misses(model: Model, task: Task, vector: Array, out: Array) -> None:
    """Write the curve's y less each point's into ``out``."""
    _curve(model, vector, task.x, out)
    for j in range(len(out)):
        out[j] -= task.y[j]


@inner
def _student(miss: float, variance: float) -> tuple[float, float]:
    """Twice the negative log of Student's t, less a constant; and the miss's weight in a step."""
    width = DEGREES * variance
    return (DEGREES + 1) * math.log1p(miss**2 / width), (DEGREES + 1) / (width + miss**2)


@inner
def _cost(task: Task, vector: Array, misses: Array, variances: Array, stiffness: Array) -> float:
    """Twice the negative log posterior. ``stiffness`` gets each miss's weight in a step."""
    cost = 0.0
    for j in range(len(misses)):
        term, weight = _student(misses[j], variances[j])
        cost += task.weights[j] * term
        stiffness[j] = task.weights[j] * weight
    for a in range(len(task.free)):
        miss = vector[task.free[a]] - task.prior[a, _CENTRE]
        cost += _student(miss, task.prior[a, _SCALE] ** 2)[0]
    return cost


@inner
def _invert(source: Array, damping: float, prior: Array, out: Array) -> float:
    """Damp a positive definite matrix and invert it into ``out``. Returns its log determinant."""
    size = len(source)
    log_determinant = 0.0
    for a in range(size):
        for b in range(size):
            out[a, b] = source[a, b]
        out[a, a] += damping * (10.0 / prior[a, _SCALE] ** 2 + 1e-3 * source[a, a])
    for a in range(size):
        inverse = 1.0 / out[a, a]
        log_determinant -= math.log(inverse)
        for b in range(size):
            if b != a:
                multiple = out[b, a] * inverse
                for c in range(size):
                    out[b, c] -= multiple * out[a, c]
                out[b, a] = -multiple
        for c in range(size):
            out[a, c] *= inverse
        out[a, a] = inverse
    return log_determinant


@inner
def _begin_step(values: Array, prior: Array, gradient: Array, hessian: Array) -> float:
    """Begin a step with the prior's part. Returns the prior's log determinant at its centre."""
    log_determinant = 0.0
    for a in range(len(values)):
        miss = values[a] - prior[a, _CENTRE]
        for b in range(len(values)):
            hessian[a, b] = 0.0
        hessian[a, a] = _student(miss, prior[a, _SCALE] ** 2)[1]
        gradient[a] = hessian[a, a] * miss
        log_determinant += math.log(_student(0.0, prior[a, _SCALE] ** 2)[1])
    return log_determinant


@inner
def _add_miss(row: Array, pull: float, stiffness: float, gradient: Array, hessian: Array) -> None:
    """Add one miss to a step, given its slope in each number."""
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
def _fit(model: Model, task: Task, vector: Array, out: Posterior) -> float:
    """Fit the vector and ``out`` in place, and return the log evidence.

    That is -1/2 of the sum of the ``cost`` of the misses and a ``charge`` for all else: the size of
    the scatter, and how much the points have narrowed the priors.
    """
    size = len(task.free)
    count = len(task.x)
    noise = out.noise
    trial = np.empty(len(vector))
    values = np.empty(size)
    misses = np.empty(count)
    trial_misses = np.empty(count)
    stiffness = np.empty(count)
    variances = np.empty(count)
    variances[count - 1] = task.dry_variance
    jacobian = np.empty((count, size))
    gradient = np.empty(size)
    hessian = np.empty((size, size))
    noise_gradient = np.empty(len(noise))
    noise_hessian = np.empty((len(noise), len(noise)))
    damping = _FIRST_DAMPING
    gain = 1.0
    for iteration in range(_ITERATIONS):
        # The cost at the present noise, with its gradient and curvature in the free numbers.
        for j in range(len(task.traits)):
            log_scatter = _dot(task.traits[j], noise)
            variances[j] = math.exp(2 * log_scatter) + task.least_scatter[j] ** 2
        _misses(model, task, vector, misses)
        cost = _cost(task, vector, misses, variances, stiffness)
        for a in range(len(vector)):
            trial[a] = vector[a]
        for a in range(size):
            values[a] = vector[task.free[a]]
            trial[task.free[a]] += _STEP
            _misses(model, task, trial, trial_misses)
            trial[task.free[a]] = values[a]
            for j in range(count):
                jacobian[j, a] = (trial_misses[j] - misses[j]) / _STEP
        charge = -_begin_step(values, task.prior, gradient, hessian)
        for j in range(count):
            _add_miss(jacobian[j], stiffness[j] * misses[j], stiffness[j], gradient, hessian)
        charge += _invert(hessian, 0.0, task.prior, out.covariance)

        # The noise is judged by what is left of each point, once the curve has used its part.
        noise_prior = task.prior[size:]
        charge -= _begin_step(noise, noise_prior, noise_gradient, noise_hessian)
        for j in range(len(task.traits)):
            out.spare[j] = task.weights[j]
            for a in range(size):
                out.spare[j] -= stiffness[j] * jacobian[j, a] * _dot(out.covariance[a], jacobian[j])
            estimated_share = 1 - task.least_scatter[j] ** 2 / variances[j]
            pull = estimated_share * (out.spare[j] - stiffness[j] * misses[j] ** 2)
            firmness = estimated_share * _INFORMATION * max(out.spare[j], 0.0)
            _add_miss(task.traits[j], pull, firmness, noise_gradient, noise_hessian)
            charge += task.weights[j] * math.log(variances[j])
        charge += _invert(noise_hessian, 0.0, noise_prior, out.noise_covariance)
        unsettled = 0.0
        for a in range(len(noise)):
            miss = noise[a] - noise_prior[a, _CENTRE]
            charge += _student(miss, noise_prior[a, _SCALE] ** 2)[0]
            unsettled += noise_gradient[a] * _dot(out.noise_covariance[a], noise_gradient)
        if iteration == _ITERATIONS - 1 or max(gain, unsettled) < _SETTLED:
            break

        # A step of the curve, damped until it lowers the cost.
        gain = 0.0
        for _ in range(_TRIALS):
            _invert(hessian, damping, task.prior, out.covariance)
            for a in range(size):
                trial[task.free[a]] = values[a] - _dot(out.covariance[a], gradient)
            _misses(model, task, trial, trial_misses)
            trial_cost = _cost(task, trial, trial_misses, variances, stiffness)
            if trial_cost < cost:
                gain = cost - trial_cost
                damping = _LESS_DAMPING * damping
                for a in range(len(vector)):
                    vector[a] = trial[a]
                break
            damping *= _MORE_DAMPING

        # A short step of the noise. A sudden drop would make strays of the points that the curve
        # has yet to reach.
        longest = _NOISE_STEP
        for a in range(len(noise)):
            longest = max(longest, abs(_dot(out.noise_covariance[a], noise_gradient)))
        for a in range(len(noise)):
            noise[a] -= _NOISE_STEP / longest * _dot(out.noise_covariance[a], noise_gradient)
    return -0.5 * (cost + charge)


SOURCE_FILES = (__file__, forms.__file__, priors.__file__, units.__file__)


def _entry_points() -> list[Any]:
    """The two kernels that Python calls. Each closes over ``sources``, which dates its cache."""
    sources = digest(*SOURCE_FILES)

    def curve(model: Model, vector: Array, x: Array, out: Array) -> None:
        _ = sources
        _curve(model, vector, x, out)

    def fit(model: Model, task: Task, vector: Array, out: Posterior) -> float:
        _ = sources
        return _fit(model, task, vector, out)

    return entry_points(curve, fit)


_compiled_curve, _compiled_fit = _entry_points()


def curve(model: Model, vector: Array, x: Array) -> Array:
    """The y at these x. Past oven dryness it stays as it is there."""
    y = np.empty(len(x))
    _compiled_curve(model, vector, np.minimum(x, LOG_OVEN_DRY_CM), y)
    return y


def fit(model: Model, task: Task, vector: Array, noise: Array) -> tuple[float, Posterior]:
    """Fit the vector in place, from this first noise. Returns the log evidence and posterior."""
    posterior = Posterior(
        noise=noise.copy(),
        spare=np.empty(len(task.traits)),
        covariance=np.empty((len(task.free), len(task.free))),
        noise_covariance=np.empty((len(noise), len(noise))),
    )
    evidence = _compiled_fit(model, task, vector, posterior)
    return evidence, posterior
