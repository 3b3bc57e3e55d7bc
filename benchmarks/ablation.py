"""The certified search with one ingredient taken away at a time."""

import pcsr
from benchmarks.common import Record, lowest_losses
from pcsr._soil.datasets import NAMES

CHANGES: dict[str, dict[str, bool]] = {
    "everything": {},
    "no starting steps": {"steps": False},
    "no constant tuning": {"tune": False},
    "no guard": {"guard": False},
}
SEEDS = {"no constant tuning": 5}  # The front page quotes this one.


def run() -> Record:
    """Every dataset, with the default number of offspring. An interrupted run resumes."""
    runs = []
    for change, settings in CHANGES.items():
        table = pcsr.paper.study(NAMES, "certified", range(SEEDS.get(change, 1)), **settings)
        for row in table.to_dict("records"):
            case = {"dataset": row["dataset"], "change": change, "seed": row["seed"]}
            runs.append(case | lowest_losses(row))
    return {"runs": runs}
