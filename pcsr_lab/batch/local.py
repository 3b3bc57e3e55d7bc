"""Tasks on this machine's cores.

The standard pools will not do: one dead worker breaks all of a ``ProcessPoolExecutor`` without
saying which task it had, and their workers outlive a parent that is killed.
"""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from typing import cast

from pcsr_lab.batch.task import SampleOutcome


def outcomes(
    tasks: Sequence[Callable[[], SampleOutcome]], workers: int
) -> Generator[tuple[int, SampleOutcome]]:
    """Each task's index and outcome, as it ends. Closing the generator stops the workers."""
    waiting = deque(range(len(tasks)))
    retried = set()
    busy: dict[Connection, int] = {}
    processes: dict[Connection, multiprocessing.process.BaseProcess] = {}

    def start() -> None:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs,), daemon=True)
        with _ctrl_c_held_back():
            process.start()
            processes[ours] = process
        theirs.close()

    def stop(pipe: Connection) -> int | None:
        process = processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()
        return process.exitcode

    try:
        while waiting or busy:
            while len(processes) < min(workers, len(waiting) + len(busy)):
                start()
            idle = [pipe for pipe in processes if pipe not in busy]
            for pipe in idle[: len(waiting)]:
                busy[pipe] = waiting.popleft()
                with suppress(OSError):  # The worker is dead, which receiving from it will show.
                    pipe.send(tasks[busy[pipe]])
            for pipe in cast(list[Connection], wait(list(busy))):
                index = busy.pop(pipe)
                try:
                    outcome = pipe.recv()
                except (EOFError, OSError):
                    status = stop(pipe)
                    if index not in retried:
                        retried.add(index)
                        waiting.appendleft(index)
                        continue
                    outcome = SampleOutcome(
                        "failed", f"its worker died twice (exit status {status})"
                    )
                yield index, outcome
    finally:
        for pipe in list(processes):
            stop(pipe)


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Ctrl-C is for the parent. A worker inherits this mask, so it is deaf even while it starts."""
    if os.name != "posix":
        yield
        return
    resource_tracker.ensure_running()  # Starting it, as the first worker would, clears the mask.
    heard = threading.Event()  # Another thread may take the signal that this one blocks.
    handler = signal.signal(signal.SIGINT, lambda *_: heard.set())
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
    if heard.is_set():
        raise KeyboardInterrupt


def _serve(pipe: Connection) -> None:
    """A worker's whole life: it runs each task that it is sent, and sends back the outcome."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            task = pipe.recv()
            pipe.send(task())


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
