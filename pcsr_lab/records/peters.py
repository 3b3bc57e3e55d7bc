"""The Peters-Durner-Iden model: van Genuchten's capillary water, and adsorbed water.

Both are gone at oven dryness. A parameter vector holds the saturated value, the adsorbed share,
and the logarithms of 1/alpha and of n - 1.
"""

import math
from functools import partial

import numpy as np

from pcsr._numerics.least_squares import minimise, with_slopes
from pcsr._soil.baselines import Baseline, Saturated, aicc, saturated_limits
from pcsr._soil.standard_models import VAN_GENUCHTEN
from pcsr._types import Array

_STEP = 1e-7  # for derivatives by differences
_ITERATIONS = 60
_FEW_POINTS = 64  # The starts are compared on at most about this many points.


def _water(vectors: Array, suction: Array, oven_dry: float) -> Array:
    """The water of each vector at each suction."""
    saturated, share, entry_x, log_n_less_1 = np.moveaxis(vectors[..., None], -2, 0)
    x = np.log(np.clip(suction, 1e-300, oven_dry))
    dry_x = math.log(oven_dry)
    n = 1 + np.exp(log_n_less_1)
    capillary = VAN_GENUCHTEN.value(x - entry_x, log_n_less_1)
    when_dry = VAN_GENUCHTEN.value(dry_x - entry_x, log_n_less_1)
    smoothing_decades = 0.1 - 0.2 / n**2 * np.expm1(-((share / (1 - share)) ** 2))
    smoothing = math.log(10) * smoothing_decades
    adsorbed = 1 - smoothing * np.logaddexp(0, (x - entry_x) / smoothing) / (dry_x - entry_x)
    return saturated * ((1 - share) * (capillary - when_dry) / (1 - when_dry) + share * adsorbed)


def pdi(
    suction: Array,
    water: Array,
    oven_dry: float,
    *,
    saturated: Saturated = 1.0,
    weights: Array | None = None,
) -> Baseline:
    """The model fitted by least squares, from starts across the data.

    ``oven_dry`` is the suction at which no water is left, in the unit of ``suction``.
    """
    root_weights = np.ones_like(water) if weights is None else np.sqrt(weights / np.mean(weights))
    measured_x = np.log(suction[suction > 0])
    dry_x = math.log(oven_dry)
    limits = [
        saturated_limits(saturated, water),
        (0, 0.999),
        (min(measured_x.min(), dry_x) - 16, dry_x - 2),
        (-7, 4.6),
    ]
    lower, upper = np.array(limits).T

    def solve(starts: Array, every: int) -> tuple[Array, Array]:
        """The vectors and their costs, fitted to one point in ``every``."""

        def misses(vectors: Array) -> Array:
            modelled = _water(vectors, suction[::every], oven_dry)
            return (modelled - water[::every]) * root_weights[::every]

        return minimise(partial(with_slopes, misses, step=_STEP), starts, lower, upper, _ITERATIONS)

    starts = [
        [water.max(), share, entry_x, log_n_less_1]
        for entry_x in np.linspace(measured_x.min(), measured_x.max(), 4)
        for share, log_n_less_1 in ((0.2, 0.5), (0.6, -0.7))  # a coarse soil and a fine one
    ]
    vectors, costs = solve(np.array(starts), every=len(water) // _FEW_POINTS + 1)
    (vector,), (cost,) = solve(vectors[None, np.argmin(costs)], every=1)
    rmse = math.sqrt(cost / len(water))
    count = int(np.sum(lower < upper))
    top, share, entry_x, log_n_less_1 = vector.tolist()
    # The most water that is adsorbed is often called theta_r.
    parameters = {"saturated": top, "adsorbed": top * share}
    parameters |= VAN_GENUCHTEN.describe(math.exp(entry_x), math.exp(log_n_less_1))
    curve = partial(_water, vector, oven_dry=oven_dry)
    return Baseline("PDI", 1, rmse, aicc(rmse, len(water), count), count, parameters, curve, vector)
