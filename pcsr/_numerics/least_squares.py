"""Bounded Levenberg-Marquardt from many starts at once, one row of an array for each.

SciPy's solvers take one start a call, and their overhead is most of the cost of a small fit.
"""

from collections.abc import Callable

import numpy as np

from pcsr._types import Array

Residuals = Callable[[Array], tuple[Array, Array]]
"""Takes (starts, parameters) to residuals (starts, points) and their Jacobian
(starts, parameters, points)."""

_FIRST_DAMPING = 1e-2
_DAMPING_RANGE = (1e-12, 1e6)
_AFTER_GAIN = 0.25  # The factor on the damping after a step that lowers the cost.
_AFTER_LOSS = 6.0
_HOPELESS_DAMPING = 1e3  # A start stops if even so short a step gains nothing.
_SHARED_SCALE = 1e-3  # Each parameter's scale has this much of the mean, so an idle one is damped.
_LEAST_SCALE = 1e-30


def with_slopes(
    function: Callable[[Array], Array], vectors: Array, step: float
) -> tuple[Array, Array]:
    """The function of each vector, and its derivatives by forward differences, from one call."""
    size = vectors.shape[-1]
    offsets = step * np.eye(size + 1, size, -1)  # No step, and then one in each parameter.
    values = function(vectors[..., None, :] + offsets)
    return values[..., 0, :], (values[..., 1:, :] - values[..., :1, :]) / step


def minimise(
    residuals: Residuals,
    starts: Array,
    lower: Array,
    upper: Array,
    iterations: int,
    tolerance: float = 1e-8,
) -> tuple[Array, Array]:
    """Each start's end point within its own bounds, and the sum of squares there.

    A start has converged once a step gains less than ``tolerance`` of its cost.
    """
    x = np.clip(starts, lower, upper)
    cost, gradient, hessian = _normal_equations(residuals, x)
    damping = np.full(len(x), _FIRST_DAMPING)
    identity = np.eye(x.shape[1])
    running = np.ones(len(x), dtype=bool)
    for _ in range(iterations):
        # A parameter is held if it is at a bound, and downhill is beyond that.
        held = np.where(gradient > 0, x <= lower, x >= upper)
        free = (~held).astype(float)
        system = hessian * free[:, :, None] * free[:, None, :]
        diagonal = np.einsum("bii->bi", hessian)
        scale = diagonal + _SHARED_SCALE * diagonal.mean(axis=1, keepdims=True) + _LEAST_SCALE
        system += (damping[:, None] * scale + held)[:, :, None] * identity
        step = np.linalg.solve(system, (gradient * free)[:, :, None])[:, :, 0]

        trial = np.clip(x - step, lower, upper)
        new_cost, new_gradient, new_hessian = _normal_equations(residuals, trial)
        better = running & (new_cost < cost)
        running &= np.where(better, cost - new_cost > tolerance * cost, damping < _HOPELESS_DAMPING)
        np.copyto(x, trial, where=better[:, None])
        np.copyto(cost, new_cost, where=better)
        np.copyto(gradient, new_gradient, where=better[:, None])
        np.copyto(hessian, new_hessian, where=better[:, None, None])
        damping = np.clip(damping * np.where(better, _AFTER_GAIN, _AFTER_LOSS), *_DAMPING_RANGE)
        if not running.any():
            break
    return x, cost


def _normal_equations(residuals: Residuals, x: Array) -> tuple[Array, Array, Array]:
    """Each start's sum of squares, and half its gradient and Gauss-Newton Hessian."""
    errors, jacobian = residuals(x)
    cost = np.einsum("bn,bn->b", errors, errors)
    gradient = (jacobian @ errors[:, :, None])[:, :, 0]
    hessian = jacobian @ jacobian.transpose(0, 2, 1)
    return cost, gradient, hessian
