"""Real batches in real processes, some of which are killed. All traffic is on loopback."""

import os
import signal
import socket
import subprocess
import sys
from functools import partial

import processes
import psutil
import pytest
from batch_tasks import die
from processes import is_gone

from pcsr._errors import InputError
from pcsr_lab.batch import cluster, local
from pcsr_lab.batch.task import SampleOutcome

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

COUNT = 4
PATIENCE = 600
"""Seconds before a test gives up on a hung process. The first search may have to compile."""
wait_until = partial(processes.wait_until, seconds=PATIENCE)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    path = tmp_path_factory.mktemp("input") / "soils.csv"
    suctions = (0.3, 1, 3, 10, 30, 100, 300, 1000, 10000)
    rows = [
        f"soil {k},{s},{0.1 + 0.9 * (1 + (s / (5 + 4 * k)) ** 2) ** -0.4:.3f}\n"
        for k in range(COUNT)
        for s in suctions
    ]
    path.write_text("sample,suction (kPa),saturation\n" + "".join(rows))
    return path


@pytest.fixture(scope="module")
def start(table):
    started = []
    hear = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # A background job ignores it.

    def start(out, *options):
        command = [sys.executable, "-m", "pcsr", "batch", table, "--out", out, *options]
        command += ["--iterations", "2", "--modes", "1"]
        started.append(
            subprocess.Popen(
                command, stderr=subprocess.PIPE, text=True, start_new_session=True, preexec_fn=hear
            )
        )
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def records(out):
    return {path: path.stat().st_mtime_ns for path in out.glob("samples/*/result.json")}


def results(out):
    paths = [out / "summary.csv", *out.glob("samples/*/*")]
    return {path.relative_to(out): path.read_bytes() for path in paths}


@pytest.fixture(scope="module")
def resumed(start, tmp_path_factory):
    """A local batch that was killed after its first sample and then run again."""
    out = tmp_path_factory.mktemp("local")
    batch = start(out, "--workers", "1")
    wait_until(lambda: records(out) or batch.poll() is not None)
    children = psutil.Process(batch.pid).children(recursive=True)
    batch.kill()
    batch.wait()
    kept = records(out)
    again = start(out, "--workers", "2")
    messages = again.communicate(timeout=PATIENCE)[1]
    assert again.returncode == 0, messages
    return out, kept, children, messages


def test_after_kill_9_nothing_is_lost_redone_or_left_running(resumed):
    out, kept, children, messages = resumed
    assert 0 < len(kept) < COUNT
    assert kept.items() < records(out).items()
    assert messages.count(": fitted") == COUNT - len(kept)
    assert len(results(out)) == 1 + 4 * COUNT
    assert children
    wait_until(lambda: all(map(is_gone, children)))


def test_ctrl_c_stops_the_workers_and_records_no_unfinished_fit(start, tmp_path):
    batch = start(tmp_path, "--workers", "1")
    wait_until(lambda: len(psutil.Process(batch.pid).children()) > 1)  # With the resource tracker.
    children = psutil.Process(batch.pid).children()
    os.killpg(batch.pid, signal.SIGINT)
    messages = batch.communicate(timeout=PATIENCE)[1]
    assert (batch.returncode, records(tmp_path)) == (130, {})
    assert messages == "pcsr: interrupted; the same command resumes the batch\n"
    assert (tmp_path / "summary.csv").read_text().count("pending") == COUNT
    wait_until(lambda: all(map(is_gone, children)))


def test_a_dead_local_worker_is_replaced_and_a_deadly_task_given_up(tmp_path):
    tasks = [partial(die, tmp_path / "died"), die, partial(SampleOutcome, "fitted")]
    found = dict(local.outcomes(tasks, workers=2))
    assert [found[index].status for index in range(3)] == ["fitted", "failed", "fitted"]
    assert "died twice" in found[1].reason
    assert not found[1].final


def test_dask_gives_the_same_results_with_a_worker_killed_midway(start, resumed, tmp_path):
    distributed = pytest.importorskip("distributed")
    out = tmp_path / "out"
    quiet = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=0,
        processes=True,
        scheduler_kwargs={"dashboard": False, **quiet},
        host="127.0.0.1",
        dashboard_address=None,
    ) as grid:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", grid.scheduler_address]
        command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
        command += ["--no-nanny", "--nthreads", "1", "--local-directory", str(tmp_path / "dask")]
        workers = [
            subprocess.Popen([*command, "--name", f"w{index}"], stderr=subprocess.DEVNULL)
            for index in range(2)
        ]
        try:
            batch = start(out, "--scheduler", grid.scheduler_address)

            def busy():
                return [w.name for w in list(grid.scheduler.workers.values()) if w.processing]

            wait_until(lambda: records(out) or batch.poll() is not None)
            workers[int(busy()[0][1])].kill()
            messages = batch.communicate(timeout=PATIENCE)[1]
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert batch.returncode == 0, messages
    assert results(out) == results(resumed[0])


def test_a_shape_reaches_local_workers_and_dask_alike(start, tmp_path):
    distributed = pytest.importorskip("distributed")
    shape = "--sample", "soil 0", "--shape", "1/(1 + (h/h1)**k); k = 0.1 to 5; name = Brutsaert"
    quiet = {"dashboard": False, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": quiet}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as grid:
        places = {"local": ("--workers", "1"), "dask": ("--scheduler", grid.scheduler_address)}
        for name, place in places.items():
            batch = start(tmp_path / name, *shape, *place)
            messages = batch.communicate(timeout=PATIENCE)[1]
            assert batch.returncode == 0, messages
    assert ",Brutsaert" in (tmp_path / "local/summary.csv").read_text()
    assert results(tmp_path / "dask") == results(tmp_path / "local")


def test_an_unreachable_scheduler_is_one_clear_error(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            cluster.connect(f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_without_dask_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install.*\[dask\]"):
        cluster.connect("never used")
