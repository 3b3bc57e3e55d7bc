"""Whole commands: start-up, time, memory and Ctrl-C."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.common import Record, seconds, warm_up
from pcsr._files import DATA

PCSR = (sys.executable, "-m", "pcsr")
EXAMPLE = DATA / "example_soil.csv"
# A child's peak memory starts from its parent's, so a small parent stands in between.
_WEIGH = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def _fit(folder: Path, label: str, *arguments: str | Path) -> Record:
    start = time.perf_counter()
    command = [sys.executable, "-c", _WEIGH, *PCSR, "fit", *arguments, "--out", folder / label]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        _await_search(process)
        record: Record = {"command": label, "searching_after": time.perf_counter() - start}
        peak = int(process.communicate()[0].split()[-1])
    record["seconds"] = time.perf_counter() - start
    return record | {"megabytes": peak / (1e6 if sys.platform == "darwin" else 1e3)}


def _await_search(process: "subprocess.Popen[bytes]") -> None:
    """Wait for the progress bar, which appears after the first iteration."""
    assert process.stderr
    heard = b""
    while b"Searching" not in heard:
        if not (more := os.read(process.stderr.fileno(), 1000)):
            raise RuntimeError(f"no search started: {heard.decode()}")
        heard += more


def _interrupt(folder: Path) -> float:
    """Seconds from Ctrl-C to the exit, with the best so far saved. A default fit ends too soon."""
    command = [*PCSR, "fit", EXAMPLE, "--method", "trees", "--iterations", "9999", "--out", folder]
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job starts deaf to it.
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        _await_search(process)
        time.sleep(2)
        process.send_signal(signal.SIGINT)
        elapsed = seconds(process.communicate)
    assert process.returncode == 130
    assert (folder / "fit.json").exists()
    return elapsed


def _logger_file(folder: Path) -> Path:
    """2,100 made-up points, 500 of them at zero suction."""
    suction = np.concatenate([np.zeros(500), np.geomspace(0.1, 3e4, 1600)])
    water = 0.04 + 0.2 / (1 + (suction / 2) ** 2) + 0.2 / (1 + suction / 200)
    water += np.random.default_rng(0).normal(0, 0.002, len(water))
    path = folder / "logger.csv"
    np.savetxt(path, np.c_[suction, water], "%.5g", ",", header="suction (kPa),theta", comments="")
    return path


def run() -> Record:
    """With the compiled code already in the cache."""
    warm_up()

    def ask_for_help() -> None:
        subprocess.run([*PCSR, "--help"], check=True, capture_output=True)

    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        _fit(folder, "warm", EXAMPLE, "--iterations", "1")
        runs = [
            _fit(folder, "example file", EXAMPLE),
            _fit(folder, "2,100 points", _logger_file(folder)),
            *(
                _fit(folder, variant, "bimodal_a", "--variant", variant)
                for variant in ("vanilla", "physics", "physics_mode", "certified")
            ),
        ]
        stopped = _interrupt(folder / "stopped")
    return {
        "help_seconds": median(seconds(ask_for_help) for _ in range(5)),
        "interrupt_seconds": stopped,
        "runs": runs,
    }
