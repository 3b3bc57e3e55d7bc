"""What the benchmarks share."""

import io
import os
import platform
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from book._tools.edition import checkout_at
from pcsr._errors import InputError
from pcsr._files import DATA, ROOT, write_atomically
from pcsr._runs import run_json
from pcsr._runs.plan import Choices, mapped_problem, search_problem
from pcsr._search import builtin
from pcsr._search.problem import Problem, Settings
from pcsr._soil.datasets import dataset

Record = dict[str, Any]


def machine() -> str:
    """The processor and the interpreter."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    name = names[0] if names else platform.machine()
    flags = next((line.split() for line in lines if line.startswith("flags")), [])
    if "avx2" in flags:
        name += " with AVX-512" if "avx512f" in flags else " with AVX2"
    return f"{name}, {os.cpu_count()} cores, Python {platform.python_version()}"


def commit(folder: Path = ROOT) -> str:
    """The commit of the code that is measured, with a mark if that code has changed since."""
    checkout = checkout_at(folder, "pcsr", "pcsr_lab", "benchmarks")
    if checkout is None:
        raise InputError("a benchmark records its commit, so it must run in a git clone")
    return checkout.commit[:7] + (" with changes" if checkout.changed else "")


def choices(name: str) -> Choices:
    """A dataset's mapping and modes."""
    return Choices(dataset(name).mapping, dataset(name).modes, None)


def problem(name: str, variant: str) -> Problem:
    """A dataset as the engine gets it."""
    return search_problem(mapped_problem(dataset(name).sample(), choices(name), variant))


def paper_loss(name: str) -> float:
    """The paper's loss with the mode term."""
    return dataset(name).published["physics_mode"].loss


def warm_up() -> None:
    """Compile the engine, or load it from the cache."""
    builtin.run(problem("multimodal_a", "vanilla"), Settings(iterations=1, offspring=1))


def seconds(action: Callable[[], object]) -> float:
    """The wall time of one call."""
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def lowest_losses(row: Record) -> Record:
    """The lowest loss on the front of a study's row, and the lowest within 40 nodes, if any."""
    front = () if row["failure"] else run_json.read(Path(row["folder"])).front
    losses = [equation.loss.total for equation in front]
    short = [equation.loss.total for equation in front if equation.complexity <= 40]
    return {"lowest_loss": min(losses, default=None), "lowest_loss_40": min(short, default=None)}


def save_gallery(figure: Any, name: str) -> None:
    """Store a figure beside the benchmarks' results."""
    figure.savefig(image := io.BytesIO(), dpi=130, metadata={"Software": None})
    write_atomically(DATA / "benchmarks" / f"{name}.png", image.getvalue())


def in_parallel(function: Callable[[Any], Record], cases: Iterable[Any]) -> list[Record]:
    """The function of each case, a process for each core, printed as they come."""
    records = []
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for record in pool.map(function, cases):
            print({key: value for key, value in record.items() if key != "expression"}, flush=True)
            records.append(record)
    return records
