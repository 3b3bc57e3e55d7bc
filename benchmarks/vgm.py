"""Van Genuchten-Mualem sets beside the German cores' published ones, and their intervals' cover."""

import time

import numpy as np
import pedon
from scipy.signal import lfilter

import pcsr
from benchmarks.common import Record
from benchmarks.measured import Soil, germany
from pcsr._soil.sample import Conductivities
from pcsr._types import Array
from pcsr_lab.conductivity.options import ConductivityOptions
from pcsr_lab.conductivity.vgm import with_vgm

DRY_CM = 3000  # Readings past this are nearly all from a dew-point meter.
MADE_UP_SOILS = 100
_SPARSE = np.geomspace(1, 15_000, 10), np.geomspace(10, 500, 5)
_DENSE = np.append(np.geomspace(1, 800, 200), [5e3, 3e4, 3e5]), np.geomspace(60, 800, 60)
# The heads of the water contents and of K, and the correlation of one error with the next.
DESIGNS = {"sparse": (*_SPARSE, 0.0), "dense": (*_DENSE, 0.0), "drifting": (*_DENSE, 0.97)}
WATER_ERROR = 0.005
LOG10_K_ERROR = 0.1


def _rms(misses: Array) -> float | None:
    return round(float(np.sqrt(np.mean(misses**2))), 5) if misses.size else None


def _core(soil: Soil, head: Array, k: Array, published: dict[str, float]) -> Record:
    """The errors of each set by pedon's formulas, and of the fit's own equations."""
    start = time.process_time()
    fit = soil.fit(conductivity=(head, k, "cm/d"))
    fitted = time.process_time()
    with_vgm(fit, ConductivityOptions(), Conductivities(k, head, unit="cm/d"))
    record: Record = {"soil": soil.name, "site": soil.site, "tuned_on": soil.tuned_on}
    record["seconds"] = round(fitted - start, 4)
    record["seconds_of_set"] = round(time.process_time() - fitted, 4)
    record["k_s_origin"] = fit.conductivity.k_s_origin
    record["k_s_ratio"] = float(f"{fit.vgm.parameters['k_s'] / fit.conductivity.k_s:.3g}")

    alone = next(model.parameters for model in fit.comparison if model.name == "van Genuchten")
    models = {
        "set": pedon.Genuchten(**fit.vgm.parameters),
        "published": pedon.Genuchten(**published),
        "equation": fit.curve,
        "mixed": pedon.Genuchten(
            fit.conductivity.k_s, alone["residual"], alone["saturated"], alone["alpha"], alone["n"]
        ),
    }
    for name, model in models.items():
        misses = model.theta(soil.head) - soil.water
        record[f"{name} water"] = _rms(misses)
        record[f"{name} dry"] = _rms(misses[soil.head > DRY_CM])
        record[f"{name} k"] = _rms(np.log10(model.k(head[head > 0]) / k[head > 0]))
    return record


def _cover(design: str) -> Record:
    """How often each interval holds the truth, for soils that do follow the model."""
    head, k_head, correlation = DESIGNS[design]
    random = np.random.default_rng(0)

    def errors(count: int) -> Array:
        shocks = random.normal(size=count)
        shocks[1:] *= np.sqrt(1 - correlation**2)
        return lfilter([1], [1, -correlation], shocks)

    held = []
    for _ in range(MADE_UP_SOILS):
        truth = {
            "theta_r": random.uniform(0.02, 0.12),
            "theta_s": random.uniform(0.35, 0.5),
            "alpha": 10 ** random.uniform(-2.3, -1),
            "n": 1 + 10 ** random.uniform(-0.7, 0.3),
            "k_s": 10 ** random.uniform(0, 2.7),
            "l": random.uniform(-1, 2),
        }
        soil = pedon.Genuchten(**truth)
        water = soil.theta(head) + WATER_ERROR * errors(len(head))
        k = soil.k(k_head) * 10 ** (LOG10_K_ERROR * errors(len(k_head)))
        sample = pcsr.Sample(head, water.clip(1e-4), "cm", "volumetric")
        intervals = pcsr.fit(sample, conductivity=(k_head, k, "cm/d"), threads=1).vgm.intervals
        held.append([low <= truth[name] <= high for name, (low, high) in intervals.items()])
    shares = dict(zip(truth, np.mean(held, axis=0).tolist(), strict=True))
    return {"design": design, "soils": MADE_UP_SOILS, "points": [len(head), len(k_head)], **shares}


def run() -> Record:
    """Every German core, and each design of made-up soils."""
    cores = germany()
    _core(*cores[0])  # Loads the compiled code.
    return {"runs": [_core(*core) for core in cores], "cover": list(map(_cover, DESIGNS))}
