"""The certified search with one ingredient taken away at a time."""

from benchmarks.common import Record, choices, in_parallel, lowest_losses
from pcsr._errors import SearchError
from pcsr._search.variants import settings_for
from pcsr._soil.datasets import NAMES, dataset
from pcsr_lab.trees import fitting as trees

CHANGES: dict[str, dict[str, bool]] = {
    "everything": {},
    "no starting steps": {"steps": False},
    "no constant tuning": {"tune": False},
    "no guard": {"guard": False},
}
SEEDS = {"no constant tuning": 5}  # The front page quotes this one.


def _one(case: tuple[str, str, int]) -> Record:
    name, change, seed = case
    settings = settings_for("certified", threads=1, seed=seed, **CHANGES[change])
    record: Record = {"dataset": name, "change": change, "seed": seed}
    try:
        fit = trees.fit(dataset(name).sample(), choices(name), "certified", settings)
    except SearchError:
        return record | {"lowest_loss": None, "lowest_loss_40": None}
    return record | lowest_losses(fit)


def run() -> Record:
    """Every dataset, with the default number of offspring."""
    cases = [
        (name, change, seed)
        for change in CHANGES
        for seed in range(SEEDS.get(change, 1))
        for name in NAMES
    ]
    return {"runs": in_parallel(_one, cases)}
