"""This package beside the last release, in turns: each search, whole commands, and memory.

The release is read from git. Run as a script, this file times one search of whichever ``pcsr``
is in the working folder, so it uses public names alone.
"""

import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import pcsr

RELEASE = "310bc5a"
PAIRS = 9
COLD = "first search of trees"
"""The one task that starts with nothing compiled. It is slow, and gets fewer pairs."""
COLD_PAIRS = 5
_ROOT = Path(__file__).parents[1]
_EXAMPLE = "data/example_soil.csv"
_SAVED = "tests/fixtures/fit_format_1_named.json"


def _soils(count: int) -> list[pcsr.Sample]:
    """Made-up soils with two pore systems."""
    random = np.random.default_rng(0)
    kpa = np.geomspace(0.1, 1500, 16)
    scales = random.uniform([0.5, 30], [5, 300], (count, 2))
    water = 0.04 + 0.2 * ((1 + (kpa[:, None] / scales[:, None]) ** 2) ** -0.5).sum(axis=2)
    water += random.normal(0, 0.003, water.shape)
    return [pcsr.Sample(kpa, row, "kPa", "volumetric", name=str(i)) for i, row in enumerate(water)]


def _trees(variant: str, size: int) -> None:
    for name in ("multimodal_a", "multimodal_b"):
        pcsr.fit(name, variant=variant, iterations=size, seed=size, threads=1)


def _search(size: int) -> None:
    x = np.linspace(0, 1, 40)
    pcsr.search(x, np.exp(-9 * x**3), [pcsr.constraints.Falling()], iterations=size, threads=1)


_SEARCHES: dict[str, Callable[[int], object]] = {
    "default fit": lambda size: [pcsr.fit(soil, threads=1) for soil in _soils(size)],
    "trees: vanilla": lambda size: _trees("vanilla", size),
    "trees: physics + mode": lambda size: _trees("physics_mode", size),
    "trees: certified": lambda size: _trees("certified", size),
    "pcsr.search": _search,
    "families": lambda size: pcsr.discover(_soils(12), iterations=size // 2 + 1, threads=1),
}


def _cost(folder: Path, arguments: tuple[str, ...], cache: Path) -> dict[str, float]:
    """A process's seconds, or those that it prints, and its peak memory."""
    # A child's peak starts from its parent's, so a small parent stands in between.
    between = "import subprocess, sys, resource; subprocess.run(sys.argv[1:], check=True); "
    between += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    command = [sys.executable, "-c", between, sys.executable, *arguments]
    environment = os.environ | {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": str(cache)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
    start = time.perf_counter()
    said = subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    seconds = time.perf_counter() - start
    *_, last, peak = [b"", *said.stdout.splitlines()]
    found = {"seconds": seconds, "megabytes": int(peak) / 1e3}
    return found | json.loads(last) if last.startswith(b"{") else found


def unpacked(commit: str, folder: Path) -> Path:
    """A new folder with the project as it was at this commit."""
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", commit], cwd=_ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    return folder


def _table_of_soils(path: Path) -> Path:
    rows = ["sample,suction (kPa),theta"]
    for soil in _soils(3):
        points = zip(soil.suction, soil.water, strict=True)
        rows += [f"core {soil.name},{suction:.4g},{water:.4f}" for suction, water in points]
    path.write_text("\n".join(rows))
    return path


def _commands(table: Path, out: Path) -> dict[str, tuple[str, ...]]:
    """Each command's arguments. Any that writes a folder writes ``out``."""
    fit = ("fit", _EXAMPLE, "--out", str(out))
    return {
        COLD: (*fit, "--max-nodes", "75", "--iterations", "10"),
        "pcsr fit": fit,
        "pcsr fit --family": (*fit, "--family", "soil_4"),
        "pcsr batch": ("batch", str(table), "--workers", "1", "--out", str(out)),
        "pcsr inspect": ("inspect", _EXAMPLE),
        "pcsr predict": ("predict", _SAVED, "33", "1500"),
        "pcsr export": ("export", _SAVED, "--to", "fortran"),
        "pcsr certify": ("certify", _SAVED),
    }


def _compared(task: str, pairs: list[list[dict[str, float]]]) -> dict[str, Any]:
    row: dict[str, Any] = {"task": task}
    for key in ("seconds", "megabytes"):
        row[key] = median(now[key] for _, now in pairs)
        row[f"{key}_ratio"] = median(now[key] / then[key] for then, now in pairs)
    # Other work on the machine only ever adds time.
    quickest_then = min(then["seconds"] for then, _ in pairs)
    quickest_now = min(now["seconds"] for _, now in pairs)
    return row | {"quickest_ratio": quickest_now / quickest_then}


def run() -> dict[str, Any]:
    """Medians of pairs of runs. Only the first search of trees starts with nothing compiled."""
    runs = []
    with TemporaryDirectory() as name:
        scratch = Path(name)
        folders = unpacked(RELEASE, scratch / "release"), _ROOT
        out = scratch / "out"
        commands = _commands(_table_of_soils(scratch / "soils.csv"), out)
        tasks = {task: ("-m", "pcsr", *words) for task, words in commands.items()}
        tasks |= {search: ("-P", __file__, search) for search in _SEARCHES}

        def pair(task: str, cache: str) -> list[dict[str, float]]:
            costs = []
            for folder in folders:
                shutil.rmtree(out, ignore_errors=True)
                costs.append(_cost(folder, tasks[task], scratch / cache))
            return costs

        for task in tasks:
            if task == COLD:
                pairs = [pair(task, f"cache_{turn}") for turn in range(COLD_PAIRS)]
            else:
                pair(task, "cache_0")  # It may have to compile.
                pairs = [pair(task, "cache_0") for _ in range(PAIRS)]
            runs.append(_compared(task, pairs))
            print(runs[-1], flush=True)
    return {"release": RELEASE, "runs": runs}


if __name__ == "__main__":
    search = _SEARCHES[sys.argv[1]]
    search(1)  # It loads the compiled code.
    start = time.perf_counter()
    search(12)
    print(json.dumps({"seconds": time.perf_counter() - start}))
