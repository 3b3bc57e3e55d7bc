"""The paper's 24 searches on PySR, each stored in ``data/results/pysr`` as it ends.

A search that is stored is not run again. This uses one core; start it again to use another.
"""

import argparse
import sys
from itertools import product
from pathlib import Path

from filelock import FileLock, Timeout

import pcsr
from benchmarks.common import Record, machine
from pcsr._files import ROOT, write_json
from pcsr._runs.store import STORED, folder_name
from pcsr._search.pysr.job import POPULATIONS
from pcsr._search.pysr.process import Worker, worker
from pcsr._soil.datasets import NAMES

VARIANTS = ("physics_mode", "physics", "vanilla")
_LOCKS = ROOT / "build" / "pysr-locks"


def folder_of(name: str, variant: str, seed: int = 0) -> Path:
    """Where a search is stored."""
    return STORED / folder_name(name, variant, "pysr", guard=False, seed=seed)


def _start_up(pysr: Worker) -> float:
    """The CPU seconds that Julia takes to load and compile, which a tiny search makes it do."""
    pcsr.paper.run("multimodal_a", engine="pysr", iterations=1, max_nodes=7)
    return pysr.cpu_seconds[-1]


def _search(pysr: Worker, name: str, variant: str, seed: int, timing: Record) -> None:
    before = pysr.cpu_seconds[-1]
    fit = pcsr.paper.run(name, variant, engine="pysr", guard=False, seed=seed, progress=True)
    if fit.interrupted:
        raise KeyboardInterrupt
    after_each_iteration = pysr.cpu_seconds[POPULATIONS - 1 :: POPULATIONS]
    seconds = [round(used - before, 2) for used in after_each_iteration]
    folder = folder_of(name, variant, seed)
    write_json(folder / "timing.json", timing | {"cpu_seconds": seconds})
    fit.save(folder)  # Last, since it marks the search as done.
    print(f"{name}/{folder.name}: loss {fit.loss.total:.2e} in {seconds[-1]:.0f} s", flush=True)


def run(seed: int) -> None:
    """Run what is missing at this seed. At any but the default, that is ``physics_mode`` alone."""
    _LOCKS.mkdir(parents=True, exist_ok=True)
    timing: Record = {}
    with worker() as pysr:
        for variant, name in product(VARIANTS[:1] if seed else VARIANTS, NAMES):
            try:
                with FileLock(_LOCKS / f"{name}-{variant}-{seed}", timeout=0):
                    if (folder_of(name, variant, seed) / "fit.json").exists():
                        continue
                    if not timing:
                        timing = {"machine": machine(), "start_up": round(_start_up(pysr), 2)}
                    _search(pysr, name, variant, seed, timing)
            except Timeout:
                continue  # Another process has this search.


def main() -> None:
    """Run ``make pysr-results``."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    try:
        run(parser.parse_args().seed)
    except (pcsr.InputError, pcsr.SearchError) as error:
        sys.exit(f"pcsr: {error}")
    except KeyboardInterrupt:
        sys.exit("pcsr: interrupted; the finished searches are kept")


if __name__ == "__main__":
    main()
