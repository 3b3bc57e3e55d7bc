"""Splitting one table into its samples, as ``pcsr batch`` does before it fits them."""

import time
from collections.abc import Iterator
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.common import Record
from pcsr_lab.batch.items import collect
from pcsr_lab.reading.options import Options

SUCTION = np.array([1, 3, 10, 33, 100, 300, 1500])
HEADINGS = {
    "two keys": "site,layer,suction (kPa),theta",
    "titled blocks": "suction (kPa),theta",
    "a sample in each row": "sample," + ",".join(f"{h} kPa" for h in SUCTION),
}


def _lines(layout: str, count: int) -> Iterator[str]:
    yield HEADINGS[layout]
    for i, (top, entry) in enumerate(
        np.random.default_rng(0).uniform([0.3, 2], [0.6, 30], (count, 2))
    ):
        water = (top * (1 + (SUCTION / entry) ** 2) ** -0.15).round(4)
        if layout == "a sample in each row":
            yield f"core {i}," + ",".join(map(str, water))
            continue
        key = f"site {i // 4},{i % 4}," if layout == "two keys" else ""
        if not key:
            yield f"# core {i}"
        yield from (f"{key}{h},{w}" for h, w in zip(SUCTION, water, strict=True))


def _peak() -> float:
    """The most memory that this process has held, in MB. It needs Linux."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1e3


def _one(layout: str, count: int) -> Record:
    with TemporaryDirectory() as folder:
        (path := Path(folder, "table.csv")).write_text("\n".join(_lines(layout, count)))
        before = _peak()
        start = time.perf_counter()
        assert sum(item.sample is not None for item in collect(path, Options())) == count
    elapsed = time.perf_counter() - start
    return {"layout": layout, "samples": count, "seconds": elapsed, "megabytes": _peak() - before}


def run() -> Record:
    """Made-up samples of seven points, in three layouts, each in a new process."""
    cases = [(layout, count) for layout in HEADINGS for count in (1_000, 10_000)]
    with get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        return {"runs": pool.starmap(_one, cases, chunksize=1)}
