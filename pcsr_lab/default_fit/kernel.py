"""The fit of a form's numbers, compiled by Numba.

The fit is Levenberg-Marquardt on the log posterior. The misses are the sum of a smooth misfit and
of each point's own scatter, and the sizes of both are estimated on the way. The evidence is
Laplace's approximation, which charges a form for each number that the points fix. This stands
beside ``least_squares.minimise`` because it is faster: see ``benchmarks/solvers.py``.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from pcsr._compiled.caching import digest, entry_points, inner
from pcsr._types import Array
from pcsr_lab.default_fit import curves, priors
from pcsr_lab.default_fit.curves import Model, write_curve, write_slopes
from pcsr_lab.default_fit.priors import DEGREES

_ITERATIONS = 50
_TRIALS = 8  # of a step, each more damped than the last
_FIRST_DAMPING = 0.01
_LESS_DAMPING = 0.25
_MORE_DAMPING = 6.0
_SETTLED = 0.02  # The fit ends once neither the curve nor the noise gains this much in the cost.
_NOISE_STEP = 0.4  # the most that a number of the noise may move at once
# Fisher's information on the log of an error's size, for each degree of freedom. It is 2 for normal
# errors, and 8/7 for Student's.
_INFORMATION = 1.5

_CENTRE, _SCALE = range(2)  # the columns of a prior


class Task(NamedTuple):
    """The points to fit, and the numbers with which to fit them."""

    x: Array
    y: Array
    free: Any
    """The indices of the numbers in the vector that are fitted."""
    prior: Array
    """The centre and scale of each."""


class Errors(NamedTuple):
    """How the points may miss the curve, given the numbers of the noise.

    Those are named in ``priors.NOISE``. The last is the log of the misfit's size.
    """

    known: Array
    """The variance that each point has, whatever the noise."""
    factors: Array
    """A factor on the variance of each point's scatter."""
    traits: Array
    """A row for each point. Times the numbers of the noise, it gives the log of its scatter."""
    misfit: Array
    """The covariance of a misfit of size 1."""
    prior: Array
    """The centre and scale of each number of the noise."""


class Posterior(NamedTuple):
    """What a fit learns, beside the form's numbers."""

    covariance: Array
    """That of the free numbers."""
    noise: Array
    noise_covariance: Array
    precision: Array
    """The inverse of the covariance of the misses."""


class _Tangent(NamedTuple):
    """The cost's terms near one vector. What is weighed has been multiplied by the precision."""

    misses: Array
    weighed_misses: Array
    slopes: Array
    weighed_slopes: Array
    gradient: Array
    hessian: Array


@inner
def _tangent_for(task: Task) -> _Tangent:
    count = len(task.x)
    size = len(task.free)
    return _Tangent(
        np.empty(count),
        np.empty(count),
        np.empty((size, count)),
        np.empty((size, count)),
        np.empty(size),
        np.empty((size, size)),
    )


@inner
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@inner
def _times(symmetric: Array, vector: Array, out: Array) -> None:
    """Write the product of a symmetric matrix and a vector into ``out``."""
    for j in range(len(out)):
        out[j] = 0.0
    for i in range(len(vector)):
        factor = vector[i]
        for j in range(len(out)):
            out[j] += factor * symmetric[i, j]


@inner
def _invert(matrix: Array) -> float:
    """Invert a positive definite matrix in place. Returns its log determinant."""
    size = len(matrix)
    row = np.empty(size)
    log_determinant = 0.0
    for a in range(size):
        inverse = 1.0 / matrix[a, a]
        log_determinant -= math.log(inverse)
        matrix[a, a] = 1.0
        for c in range(size):
            row[c] = inverse * matrix[a, c]
        for b in range(size):
            multiple = matrix[b, a]
            matrix[b, a] = 0.0
            for c in range(size):
                matrix[b, c] -= multiple * row[c]
        for c in range(size):
            matrix[a, c] = row[c]
    return log_determinant


@inner
def _invert_damped(hessian: Array, damping: float, prior: Array, out: Array) -> float:
    """Write the inverse of the damped Hessian into ``out``. Returns its log determinant."""
    for a in range(len(hessian)):
        for b in range(len(hessian)):
            out[a, b] = hessian[a, b]
        out[a, a] += damping * (10.0 / prior[a, _SCALE] ** 2 + 1e-3 * hessian[a, a])
    return _invert(out)


@inner
def _student(value: float, prior: Array) -> tuple[float, float]:
    """Twice the negative log of a prior, less that at its centre; and its weight in a step."""
    width = DEGREES * prior[_SCALE] ** 2
    square = (value - prior[_CENTRE]) ** 2
    return (DEGREES + 1) * math.log1p(square / width), (DEGREES + 1) / (width + square)


@inner
def _log_sharpness(prior: Array) -> float:
    """The log determinant of the priors' own Hessian, at their centres."""
    total = 0.0
    for a in range(len(prior)):
        total += math.log(_student(prior[a, _CENTRE], prior[a])[1])
    return total


@inner
def _cost(task: Task, precision: Array, vector: Array, y: Array, weighed: Array) -> float:
    """Twice the negative log posterior of the curve ``y``, which is left holding its misses."""
    for j in range(len(y)):
        y[j] -= task.y[j]
    _times(precision, y, weighed)
    cost = _dot(y, weighed)
    for a in range(len(task.free)):
        cost += _student(vector[task.free[a]], task.prior[a])[0]
    return cost


@inner
def _linearise(model: Model, task: Task, precision: Array, vector: Array, out: _Tangent) -> float:
    """Fill in the tangent at this vector, and return the cost there."""
    write_slopes(model, vector, task.free, task.x, out.misses, out.slopes)
    cost = _cost(task, precision, vector, out.misses, out.weighed_misses)
    for a in range(len(task.free)):
        _times(precision, out.slopes[a], out.weighed_slopes[a])
        for b in range(a + 1):
            out.hessian[a, b] = out.hessian[b, a] = _dot(out.weighed_slopes[a], out.slopes[b])
        value = vector[task.free[a]]
        weight = _student(value, task.prior[a])[1]
        out.hessian[a, a] += weight
        out.gradient[a] = weight * (value - task.prior[a, _CENTRE])
        out.gradient[a] += _dot(out.slopes[a], out.weighed_misses)
    return cost


@inner
def _step(
    model: Model,
    task: Task,
    precision: Array,
    vector: Array,
    tangent: _Tangent,
    cost: float,
    damping: float,
) -> tuple[float, float]:
    """Move the vector by a step, damped until it lowers the cost. Returns gain and next damping."""
    inverse = np.empty(tangent.hessian.shape)
    y = np.empty(len(task.x))
    weighed = np.empty(len(task.x))
    trial = np.empty(len(vector))
    for a in range(len(vector)):
        trial[a] = vector[a]
    for _ in range(_TRIALS):
        _invert_damped(tangent.hessian, damping, task.prior, inverse)
        for a in range(len(task.free)):
            trial[task.free[a]] = vector[task.free[a]] - _dot(inverse[a], tangent.gradient)
        write_curve(model, trial, task.x, y)
        gain = cost - _cost(task, precision, trial, y, weighed)
        if gain > 0:
            for a in range(len(vector)):
                vector[a] = trial[a]
            return gain, _LESS_DAMPING * damping
        damping *= _MORE_DAMPING
    return 0.0, damping


@inner
def _weigh(errors: Errors, trust: Array, scatter: Array, out: Posterior) -> float:
    """Write the variance of each point's ``scatter``, and the precision, at the present noise.

    Student's t is a normal curve whose variance is divided by a ``trust`` that is estimated for
    each point. Returns what the evidence is charged for the errors' size, and for that trust.
    """
    misfit_variance = math.exp(2 * out.noise[-1])
    charge = 0.0
    for i in range(len(trust)):
        for j in range(len(trust)):
            out.precision[i, j] = misfit_variance * errors.misfit[i, j]
        scatter[i] = errors.factors[i] * math.exp(2 * _dot(errors.traits[i], out.noise))
        out.precision[i, i] += (errors.known[i] + scatter[i]) / trust[i]
        charge += DEGREES * (trust[i] - 1 - math.log(trust[i]))
    return charge + _invert(out.precision)


@inner
def _judge_noise(
    errors: Errors, tangent: _Tangent, trust: Array, scatter: Array, step: Array, out: Posterior
) -> tuple[float, float]:
    """Revise the ``trust``, and write the ``step`` that the noise should take and its covariance.

    Scatter and misfit each take up some degrees of freedom, and some of the squared misses. Each
    has the right size if the two are equal. Returns the charge for the noise, and the step's gain.
    """
    size = len(out.noise)
    gradient = np.empty(size)
    hessian = out.noise_covariance
    charge = -_log_sharpness(errors.prior)
    for a in range(size):
        cost, weight = _student(out.noise[a], errors.prior[a])
        charge += cost
        gradient[a] = weight * (out.noise[a] - errors.prior[a, _CENTRE])
        for b in range(size):
            hessian[a, b] = weight if a == b else 0.0

    count = len(trust)
    spare = np.empty(count)  # the precision of each miss, less what the form can take up
    row = np.empty(count)
    for j in range(count):
        spare[j] = out.precision[j, j]
    misfit_freedom = float(count)
    for a in range(len(tangent.slopes)):
        for j in range(count):
            row[j] = 0.0
        for b in range(len(tangent.slopes)):
            for j in range(count):
                row[j] += out.covariance[a, b] * tangent.weighed_slopes[b, j]
        for j in range(count):
            spare[j] -= row[j] * tangent.weighed_slopes[a, j]
        misfit_freedom -= _dot(row, tangent.slopes[a])
    misfit_squares = _dot(tangent.misses, tangent.weighed_misses)

    for j in range(count):
        variance = (errors.known[j] + scatter[j]) / trust[j]
        freedom = max(variance * spare[j], 0.0)
        squares = variance * tangent.weighed_misses[j] ** 2
        misfit_freedom -= freedom
        misfit_squares -= squares
        estimated = scatter[j] / (errors.known[j] + scatter[j])
        traits = errors.traits[j]
        for a in range(size):
            gradient[a] += estimated * (freedom - squares) * traits[a]
            for b in range(size):
                hessian[a, b] += _INFORMATION * estimated * freedom * traits[a] * traits[b]
        trust[j] = (DEGREES + freedom) / (DEGREES + squares / trust[j])
    gradient[-1] += misfit_freedom - misfit_squares
    hessian[-1, -1] += _INFORMATION * max(misfit_freedom, 0.0)

    charge += _invert(hessian)
    _times(hessian, gradient, step)
    return charge, _dot(step, gradient)


@inner
def _fit(model: Model, task: Task, errors: Errors, vector: Array, out: Posterior) -> float:
    """Fit the vector and ``out`` in place, and return the log evidence.

    That is -1/2 of the sum of the ``cost`` of the misses and a ``charge`` for all else: the size of
    the errors, and how much the points have narrowed the priors.
    """
    tangent = _tangent_for(task)
    scatter = np.empty(len(task.x))
    trust = np.empty(len(task.x))
    for j in range(len(trust)):
        trust[j] = 1.0
    step = np.empty(len(out.noise))
    damping = _FIRST_DAMPING
    gain = 1.0
    for iteration in range(_ITERATIONS):
        charge = _weigh(errors, trust, scatter, out)
        cost = _linearise(model, task, out.precision, vector, tangent)
        charge += _invert_damped(tangent.hessian, 0.0, task.prior, out.covariance)
        charge -= _log_sharpness(task.prior)
        for_noise, noise_gain = _judge_noise(errors, tangent, trust, scatter, step, out)
        charge += for_noise
        if iteration == _ITERATIONS - 1 or max(gain, noise_gain) < _SETTLED:
            break
        gain, damping = _step(model, task, out.precision, vector, tangent, cost, damping)

        # A sudden drop of the noise would make strays of points that the curve has yet to reach.
        longest = _NOISE_STEP
        for a in range(len(step)):
            longest = max(longest, abs(step[a]))
        for a in range(len(step)):
            out.noise[a] -= _NOISE_STEP / longest * step[a]
    return -0.5 * (cost + charge)


@inner
def _follow(model: Model, task: Task, precision: Array, vector: Array) -> None:
    """Fit the vector in place, to points whose precision is known."""
    tangent = _tangent_for(task)
    damping = _FIRST_DAMPING
    for _ in range(_ITERATIONS):
        cost = _linearise(model, task, precision, vector, tangent)
        gain, damping = _step(model, task, precision, vector, tangent, cost, damping)
        if gain < _SETTLED:
            break


SOURCE_FILES = (__file__, priors.__file__, *curves.SOURCE_FILES)


def _entry_points() -> list[Any]:
    """The two kernels that Python calls. Each closes over ``sources``, which dates its cache."""
    sources = digest(*SOURCE_FILES)

    def fit(model: Model, task: Task, errors: Errors, vector: Array, out: Posterior) -> float:
        _ = sources
        return _fit(model, task, errors, vector, out)

    def follow(model: Model, task: Task, precision: Array, vector: Array) -> None:
        _ = sources
        _follow(model, task, precision, vector)

    return entry_points(fit, follow)


_compiled_fit, follow = _entry_points()


def fit(
    model: Model, task: Task, errors: Errors, vector: Array, noise: Array
) -> tuple[float, Posterior]:
    """Fit the vector in place, from this first noise. Returns the log evidence and posterior."""
    posterior = Posterior(
        covariance=np.empty((len(task.free), len(task.free))),
        noise=noise.copy(),
        noise_covariance=np.empty((len(noise), len(noise))),
        precision=np.empty_like(errors.misfit),
    )
    evidence = _compiled_fit(model, task, errors, vector, posterior)
    return evidence, posterior
