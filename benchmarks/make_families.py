"""Discover ``soil_4`` and ``soil_5`` again, from five sources of equal weight."""

import pcsr
from benchmarks.common import Record, in_parallel
from benchmarks.measured import sources
from pcsr._files import DATA, write_atomically
from pcsr_lab.families import family_json

ITERATIONS = 400
MOST_NODES = {4: 16, 5: 22}  # to fit one line of a board


def discovered(size: int, iterations: int, without: str = "") -> pcsr.Family:
    """The search, at the default seed."""
    groups = {name: [soil.sample for soil in soils] for name, soils in sources().items()}
    groups.pop(without, None)
    budget = {"max_nodes": MOST_NODES[size], "iterations": iterations, "threads": 1}
    return pcsr.discover(groups, size, name=f"soil_{size}", physical=True, **budget)


def _stored(size: int) -> Record:
    print(family := discovered(size, ITERATIONS), flush=True)
    write_atomically(DATA / "families" / f"{family.name}.json", family_json.dumps(family))
    return {"name": family.name, "soils": family.sample_count}


def run() -> None:
    """Write ``data/families/``. The soils' own parameters are not kept."""
    in_parallel(_stored, MOST_NODES)
