"""The spread of the constrained searches over seeds."""

from typing import Any

import numpy as np

import pcsr
from benchmarks.common import Record, lowest_losses
from pcsr._errors import SearchError
from pcsr._soil.datasets import NAMES
from pcsr.loss import _sampled_modes

SEEDS = {"physics_mode": 5, "physics": 5, "certified": 10}
_KEPT = ("dataset", "variant", "seed", "expression", "complexity", "loss", "modes", "proved")


def _record(row: dict[str, Any]) -> Record:
    if row["failure"]:
        raise SearchError(f"{row['dataset']}, seed {row['seed']}: {row['failure']}")
    dense_modes = _sampled_modes(row["expression"], np.linspace(0, 1, 100_001))
    return {key: row[key] for key in _KEPT} | {"dense_modes": dense_modes} | lowest_losses(row)


def run() -> Record:
    """Every dataset, from seed 0 up. An interrupted run resumes."""
    runs = []
    for variant, count in SEEDS.items():
        table = pcsr.paper.study(NAMES, variant, range(count))
        runs += map(_record, table.to_dict("records"))
    return {"runs": runs}
