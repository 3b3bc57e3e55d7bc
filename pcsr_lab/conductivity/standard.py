"""The standard models of conductivity, each on top of its own fitted retention curve."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from pcsr._soil import standard_models
from pcsr._types import Array
from pcsr_lab.conductivity.estimating import FILM_POWER

NAMES = {"van Genuchten": "van Genuchten-Mualem", "Durner": "Durner-Mualem", "PDI": "PDI"}
"""The model of conductivity that goes with each model of retention."""
_FILM_SHARES = 10.0 ** np.arange(-9, -0.4, 0.25)
_TORTUOSITIES = np.arange(-6, 12.01, 0.25)
_HIGHEST_LOG_K_S = 600  # Much more would overflow.


def fitted(retention: Mapping[str, float], suction: Array, k: Array) -> dict[str, float]:
    """The retention parameters with Ks, the tortuosity and, for PDI, the share of film flow.

    The last two are the best on a grid, by least squares in log K.
    """
    grids = {"tortuosity": _TORTUOSITIES}
    if "adsorbed" in retention:
        grids["film"] = _FILM_SHARES
    meshes = np.meshgrid(*grids.values())
    trials = {name: mesh.reshape(-1, 1) for name, mesh in zip(grids, meshes, strict=True)}

    # Each trial has a row, with the log Ks that each point would need.
    log_k_s = np.log(k) - _log_relative_k({**retention, **trials}, suction)
    closest = log_k_s.var(axis=1).argmin()
    k_s = math.exp(min(log_k_s[closest].mean(), _HIGHEST_LOG_K_S))
    chosen = {name: values.item(closest) for name, values in trials.items()}
    return {**retention, "k_s": k_s, **chosen}


def logarithm(parameters: Mapping[str, float], suction: Array) -> Array:
    """The natural logarithm of a fitted model's K at these suctions."""
    return math.log(parameters["k_s"]) + _log_relative_k(parameters, suction)


def _log_relative_k(parameters: Mapping[str, Any], suction: Array) -> Array:
    """Log K / Ks, from effective saturation and Mualem's integral over the pore systems."""
    suffixes = [name.removeprefix("alpha") for name in parameters if name.startswith("alpha")]

    def of_each_system(name: str) -> Array:
        return np.array([parameters.get(name + suffix, 1.0) for suffix in suffixes])

    weights = of_each_system("w")
    alpha = of_each_system("alpha")
    n = of_each_system("n")
    log_alpha_h = np.log(alpha * np.maximum(suction, 1e-300)[:, None])
    effective = standard_models.VAN_GENUCHTEN.value(log_alpha_h, np.log(n - 1)) @ weights
    integrals = -np.expm1((1 / n - 1) * np.logaddexp(0, -n * log_alpha_h))
    integral = integrals @ (weights * alpha) / (weights @ alpha)
    log_effective, log_integral = np.log(np.maximum([effective, integral], 1e-300))
    log_capillary = parameters.get("tortuosity", 0.5) * log_effective + 2 * log_integral
    if "adsorbed" not in parameters:
        return log_capillary
    film_share = parameters.get("film", 0.5)
    log_film = -FILM_POWER * np.log(np.maximum(parameters["alpha"] * suction, 1))
    return np.logaddexp(np.log1p(-film_share) + log_capillary, np.log(film_share) + log_film)
