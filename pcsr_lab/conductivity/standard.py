"""The standard models of conductivity, each on top of its own fitted retention curve."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from pcsr._soil import standard_models
from pcsr._types import Array
from pcsr_lab.conductivity.estimating import FILM_POWER

NAMES = {"van Genuchten": "van Genuchten-Mualem", "Durner": "Durner-Mualem", "PDI": "PDI"}
_FILM_SHARES = 10.0 ** np.arange(-9, -0.4, 0.25)
_TORTUOSITIES = np.arange(-6, 12.01, 0.25)


def _shape(parameters: Mapping[str, Any], suction: Array) -> Array:
    """Log K / Ks, from effective saturation and Mualem's integral over the pore systems."""
    suffixes = [name.removeprefix("alpha") for name in parameters if name.startswith("alpha")]
    w, alpha, n = (
        np.array([parameters.get(name + suffix, 1.0) for suffix in suffixes])
        for name in ("w", "alpha", "n")
    )
    z = np.log(alpha * np.maximum(suction, 1e-300)[:, None])
    effective = standard_models.VAN_GENUCHTEN.value(z, np.log(n - 1)) @ w
    flow = -np.expm1((1 / n - 1) * np.logaddexp(0, -n * z)) @ (w * alpha) / (w @ alpha)
    effective, flow = np.log(np.maximum([effective, flow], 1e-300))
    capillary = parameters.get("tortuosity", 0.5) * effective + 2 * flow
    if "adsorbed" not in parameters:
        return capillary
    film = parameters.get("film", 0.5)
    films = -FILM_POWER * np.log(np.maximum(parameters["alpha"] * suction, 1))
    return np.logaddexp(np.log1p(-film) + capillary, np.log(film) + films)


def logarithm(parameters: Mapping[str, float], suction: Array) -> Array:
    """A fitted model's log K."""
    return math.log(parameters["k_s"]) + _shape(parameters, suction)


def fitted(retention: Mapping[str, float], suction: Array, k: Array) -> dict[str, float]:
    """The retention parameters with Ks, the tortuosity and, for PDI, the share of film flow."""
    grids = {"tortuosity": _TORTUOSITIES}
    if "adsorbed" in retention:
        grids["film"] = _FILM_SHARES
    tried = dict(
        zip(grids, np.reshape(np.meshgrid(*grids.values()), (len(grids), -1, 1)), strict=True)
    )
    misses = np.log(k) - _shape({**retention, **tried}, suction)
    best = misses.var(axis=1).argmin()
    found = {name: values.item(best) for name, values in tried.items()}
    return {**retention, "k_s": math.exp(min(misses[best].mean(), 600)), **found}
