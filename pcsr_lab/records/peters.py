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

_STEP = 1e-7
_FEW = 64  # The starts are compared on at most about this many points.


def _water(vectors: Array, suction: Array, oven_dry: float) -> Array:
    saturated, share, scale, excess = np.moveaxis(vectors[..., None], -2, 0)
    x = np.log(np.clip(suction, 1e-300, oven_dry))
    dry = math.log(oven_dry)
    n = 1 + np.exp(excess)
    capillary, left = (VAN_GENUCHTEN.value(at - scale, excess) for at in (x, dry))
    # The published smoothing is in decades.
    width = math.log(10) * (0.1 - 0.2 / n**2 * np.expm1(-((share / (1 - share)) ** 2)))
    adsorbed = 1 - width * np.logaddexp(0, (x - scale) / width) / (dry - scale)
    return saturated * ((1 - share) * (capillary - left) / (1 - left) + share * adsorbed)


def pdi(
    suction: Array,
    water: Array,
    oven_dry: float,
    *,
    saturated: Saturated = 1.0,
    weights: Array | None = None,
) -> Baseline:
    """The model fitted by least squares, from starts across the data."""
    root = np.ones_like(water) if weights is None else np.sqrt(weights / np.mean(weights))
    span = np.log(suction[suction > 0])
    dry = math.log(oven_dry)
    limits = [
        saturated_limits(saturated, water),
        (0, 0.999),
        (min(span.min(), dry) - 16, dry - 2),
        (-7, 4.6),
    ]
    lower, upper = np.array(limits).T

    def solve(starts: Array, step: int) -> tuple[Array, Array]:
        def misses(vectors: Array) -> Array:
            return (_water(vectors, suction[::step], oven_dry) - water[::step]) * root[::step]

        return minimise(partial(with_slopes, misses, step=_STEP), starts, lower, upper, 60)

    scales = np.linspace(span.min(), span.max(), 4)
    starts = [
        [water.max(), share, x, excess]
        for x in scales
        for share, excess in ((0.2, 0.5), (0.6, -0.7))
    ]
    vectors, costs = solve(np.array(starts), len(water) // _FEW + 1)
    vectors, costs = solve(vectors[None, np.argmin(costs)], 1)
    rmse = math.sqrt(costs[0] / len(water))
    count = int(np.sum(lower < upper))
    top, share, scale, excess = vectors[0].tolist()
    # The most water that is adsorbed is often called theta_r.
    named = {"saturated": top, "adsorbed": top * share}
    named |= VAN_GENUCHTEN.describe(math.exp(scale), math.exp(excess))
    curve = partial(_water, vectors[0], oven_dry=oven_dry)
    return Baseline("PDI", 1, rmse, aicc(rmse, len(water), count), count, named, curve, vectors[0])
