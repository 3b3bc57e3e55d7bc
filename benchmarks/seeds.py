"""The spread of the constrained searches over seeds."""

import numpy as np

import pcsr
from benchmarks.common import Record, in_parallel, lowest_losses
from pcsr._soil.datasets import NAMES
from pcsr.loss import _sampled_modes

SEEDS = {"physics_mode": 5, "physics": 5, "certified": 10}


def _one(case: tuple[str, str, int]) -> Record:
    name, variant, seed = case
    fit = pcsr.fit(name, variant=variant, seed=seed, threads=1)
    return {
        "dataset": name,
        "variant": variant,
        "seed": seed,
        "expression": fit.expression,
        "complexity": fit.complexity,
        "loss": fit.loss.total,
        "modes": fit.modes,
        "dense_modes": _sampled_modes(fit.expression, np.linspace(0, 1, 100_001)),
        "proved": fit.certificate.proved,
        **lowest_losses(fit),
    }


def run() -> Record:
    """Every dataset, from seed 0 up."""
    cases = [
        (name, variant, seed)
        for variant, count in SEEDS.items()
        for name in NAMES
        for seed in range(count)
    ]
    return {"runs": in_parallel(_one, cases)}
