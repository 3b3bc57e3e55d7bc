"""Made-up soils with a known curve: does the default fit give it back?"""

import numpy as np
from scipy.special import ndtr

import pcsr
from benchmarks.common import Record, in_parallel
from pcsr._types import Array

NOISE = 0.004
MODES = {"van Genuchten": 1, "Kosugi": 1, "Fredlund-Xing": 1, "Durner": 2}
MODES |= {"Durner, cut short": 2, "Three steps": 3}
EACH = 15


def _one(case: tuple[str, float, int]) -> Record:
    model, noise, number = case
    random = np.random.default_rng([list(MODES).index(model), number])
    saturated = random.uniform(0.3, 0.6)
    residual = random.uniform(0, 0.1)
    scale, n, m, share = (
        10 ** random.uniform(0.3, 1.7),
        *random.uniform([1.3, 0.6, 0.3], [3, 1.5, 0.7]),
    )

    def step(kpa: Array, scale: float, n: float) -> Array:
        return (1 + (kpa / scale) ** n) ** (1 / n - 1)

    def truth(kpa: Array) -> Array:
        two = share * step(kpa, scale / 10, n + 1) + (1 - share) * step(kpa, 20 * scale, 2)
        effective = {
            "van Genuchten": step(kpa, scale, n),
            "Kosugi": ndtr(np.log(scale / kpa) * (n + 1) / 4.5),
            "Fredlund-Xing": np.log(np.e + (kpa / scale) ** n) ** -m,
            "Durner": two,
            "Durner, cut short": two,
            "Three steps": np.mean([step(kpa, at * scale**0.3, n + 1) for at in (0.3, 15, 700)], 0),
        }
        return residual + (saturated - residual) * effective[model]

    driest = 20 * scale if "short" in model else 1e4
    kpa = np.geomspace(0.1, driest, random.integers(14, 25))
    between = np.geomspace(0.1, driest, 200)
    water = np.maximum(truth(kpa) + random.normal(0, noise, len(kpa)), 0)
    fit = pcsr.fit(pcsr.Sample(kpa, water, "kPa", "volumetric"), threads=1)
    x = np.log(between)
    grid = np.log(fit.band.suction)
    low, high = (np.interp(x, grid, side) for side in (fit.band.lower, fit.band.upper))
    saturation = truth(between) / fit.saturated_water_content
    error = np.sqrt(np.mean((fit.curve.water_content(between) - truth(between)) ** 2))
    return {
        "model": model,
        "noise": noise,
        "form": fit.form,
        "right_modes": fit.modes == MODES[model],
        "probability": round(fit.mode_probabilities.get(MODES[model], 0), 3),
        "error": round(float(error), 6),
        "in_band": float(np.mean((low <= saturation) & (saturation <= high))),
        "parameters": fit.comparison[0].parameter_count,
    }


def run() -> Record:
    """Each model, exact and with noise, at 14 to 24 suctions from 0.1 kPa."""
    cases = [(m, noise, number) for m in MODES for noise in (0, NOISE) for number in range(EACH)]
    return {"runs": in_parallel(_one, cases)}
