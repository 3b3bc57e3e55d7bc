"""``pcsr fit --engine pysr`` on the real PySR, ended by Ctrl-C or by the death of Julia."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pysr_engine
import pytest
from processes import is_gone, wait_until

import pcsr

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")

MAIN = """
import signal, sys
from pcsr_lab.cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.exit(main())
"""
ENDLESS = "fit multimodal_a --engine pysr --variant vanilla --max-nodes 15 --iterations 100000"
START_UP_SECONDS = 900


@contextmanager
def searching(folder):
    """The running command and its worker. After the block, nothing of either may be left."""
    pysr_engine.require()
    scratch = folder / "scratch"
    scratch.mkdir()
    with (folder / "stderr").open("w") as stderr:
        command = psutil.Popen(
            [sys.executable, "-c", MAIN, *ENDLESS.split(), "--out", str(folder / "out")],
            env={**os.environ, "TMPDIR": str(scratch)},
            stdout=subprocess.DEVNULL,
            stderr=stderr,
        )
    try:
        wait_until(lambda: any(scratch.iterdir()) and command.children())
        (worker,) = command.children()
        yield command, worker
        assert is_gone(worker)
        assert not list(scratch.iterdir())
    finally:
        if command.poll() is None:
            command.kill()


def test_ctrl_c_saves_the_best_so_far(tmp_path):
    with searching(tmp_path) as (command, _):

        def two_iterations_are_done():
            shown = (tmp_path / "stderr").read_text()
            assert command.poll() is None, shown
            return any(int(done) > 1 for done in re.findall(r"(\d+)/100000", shown))

        wait_until(two_iterations_are_done, START_UP_SECONDS)
        command.send_signal(signal.SIGINT)
        assert command.wait(timeout=120) == 130
    assert "this is the best it had found" in (tmp_path / "stderr").read_text()
    fit = pcsr.load(tmp_path / "out")
    assert fit.interrupted
    assert len(fit.history) >= 2
    assert fit.loss.total <= fit.history[-1].loss.total < 0.01  # A constant has 0.1.


def test_a_julia_that_is_killed_gets_one_message_and_no_result(tmp_path):
    with searching(tmp_path) as (command, worker):
        wait_until(lambda: any("libjulia" in part.path for part in worker.memory_maps()), 300)
        worker.kill()
        assert command.wait(timeout=60) == 1
    said = (tmp_path / "stderr").read_text().splitlines()
    assert [line for line in said if line.startswith("pcsr:")] == [said[-1]]
    assert said[-1].endswith("by signal 9 (Killed); it may have run out of memory")
    assert not (tmp_path / "out").exists()
