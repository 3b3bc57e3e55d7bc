"""The paper's 24 searches on PySR, each stored in ``data/results/pysr`` as it ends.

A search that is stored is not run again. This uses one core; start it again to use another.
"""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from filelock import FileLock

import pcsr
from benchmarks.common import machine
from pcsr._files import ROOT, write_json
from pcsr._runs.store import STORED, folder_name
from pcsr._search.pysr.job import POPULATIONS
from pcsr._search.pysr.process import Worker, worker
from pcsr._soil.datasets import NAMES
from pcsr.paper import Run, Store

VARIANTS = ("physics_mode", "physics", "vanilla")
_LOCKS = Store(ROOT / "build" / "pysr")  # It keeps the locks out of data/.


def folder_of(name: str, variant: str) -> Path:
    """Where a search at the default seed is stored."""
    return STORED / folder_name(name, variant, "pysr", guard=False, seed=0)


class _TimedStore(Store):
    """The book's store, which here saves PySR's CPU seconds beside each new run."""

    def __init__(self, pysr: Worker) -> None:
        super().__init__(STORED, save=True)
        self.pysr = pysr
        self.start_up = 0.0

    def _lock(self, place: Path, wait: bool) -> FileLock:
        return _LOCKS._lock(place, wait)

    def _search_into(self, folder: Path, search: Callable[[], Run]) -> Run:
        if self.pysr.process is None:  # A tiny search makes a new Julia load and compile.
            if pcsr.paper.run("multimodal_a", engine="pysr", iterations=1, max_nodes=7).interrupted:
                raise KeyboardInterrupt
            self.start_up = round(self.pysr.cpu_seconds[-1], 2)
        before = self.pysr.cpu_seconds[-1]
        run = self._finished(search)
        after_each_iteration = self.pysr.cpu_seconds[POPULATIONS - 1 :: POPULATIONS]
        seconds = [round(used - before, 2) for used in after_each_iteration]
        timing = {"machine": machine(), "start_up": self.start_up, "cpu_seconds": seconds}
        write_json(folder / "timing.json", timing)
        run.save(folder)  # Last, since it marks the search as done.
        return run


def run(seed: int) -> None:
    """Run what is missing at this seed. At any but the default, that is ``physics_mode`` alone."""
    variants = VARIANTS[:1] if seed else VARIANTS
    with worker() as pysr:
        store = _TimedStore(pysr)
        table = pcsr.paper.study(NAMES, variants, [seed], engine="pysr", guard=False, store=store)
    print(table[["dataset", "variant", "loss", "published_loss"]].to_string(index=False))
    if failures := list(table.failure.dropna()):
        raise pcsr.SearchError(f"{len(failures)} of the searches failed: {failures[0]}")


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
