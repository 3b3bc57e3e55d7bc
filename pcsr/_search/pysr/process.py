"""Starts and stops the process in which PySR runs.

Julia takes over Ctrl-C and stdout in the process that loads it, and PySR writes into its working
folder. So it gets a process and a temporary folder of its own.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from pcsr._errors import SearchError
from pcsr._search.pysr.installation import find
from pcsr._search.pysr.job import for_version

WORKER = Path(__file__).with_name("worker.py")
_LOG = "stderr.log"


class Worker:
    """PySR's process. It starts with the first job, and again after one that was cut short."""

    def __init__(self) -> None:
        self.installation = find()
        self.versions: dict[str, str] = {}
        """Of PySR, SymbolicRegression.jl and Julia, once a job has started."""
        self.cpu_seconds: list[float] = []
        """The CPU time that the process had used at each report of the latest job."""
        self.process: subprocess.Popen[str] | None = None
        self._cleanup = ExitStack()

    def fronts(self, job: dict[str, Any]) -> Generator[str, None, None]:
        """Run the job, and yield PySR's front after each population. Closing this ends it."""
        self.cpu_seconds = []
        try:
            for message in self._answers(for_version(job, self.installation.version)):
                if "versions" in message:
                    self.versions = message["versions"]
                else:
                    self.cpu_seconds.append(message["cpu_seconds"])
                    yield message["front"]
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        """End the process, if there is one, and remove its folder."""
        self.process = None
        self._cleanup.close()

    def _answers(self, job: dict[str, Any]) -> Iterator[dict[str, Any]]:
        """Send the job, and yield each message until it is done. A failure is a ``SearchError``."""
        process = self.process or self._start()
        assert process.stdin is not None and process.stdout is not None
        with suppress(BrokenPipeError):  # It has died, which is reported below.
            print(json.dumps(job), file=process.stdin, flush=True)
        for line in process.stdout:
            if not line.endswith("\n"):
                break  # It died while writing.
            message = json.loads(line)
            if "error" in message:
                raise SearchError(f"PySR failed: {message['error']}")
            if "done" in message:
                return
            yield message
        log = (self._folder / _LOG).read_text(encoding="utf-8", errors="replace")
        raise SearchError(_exit_message(process.wait(), log))

    def _start(self) -> subprocess.Popen[str]:
        until_stopped = self._cleanup.enter_context
        self._folder = Path(until_stopped(tempfile.TemporaryDirectory(prefix="pcsr-")))
        self.process = subprocess.Popen(
            self.installation.command(str(WORKER)),
            cwd=self._folder,
            env=self.installation.environment(self._folder),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=until_stopped((self._folder / _LOG).open("wb")),
            encoding="utf-8",
            start_new_session=True,  # Ctrl-C is for us to handle.
        )
        self._cleanup.callback(_kill, self.process)
        return self.process


def _kill(process: subprocess.Popen[str]) -> None:
    if sys.platform == "win32":
        process.kill()
    else:
        # The whole group, since PySR starts other Julias to look at its installation.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(BrokenPipeError):
            pipe.close()


def _exit_message(status: int, log: str) -> str:
    """What to tell the user of a process that ended with no answer."""
    if status < 0:
        name = signal.strsignal(-status)
        hint = "; it may have run out of memory" if -status == signal.SIGKILL else ""
        return f"PySR's Julia was ended by signal {-status} ({name}){hint}"
    errors = [line.strip() for line in log.splitlines() if "error" in line.lower()]
    return ": ".join([f"PySR stopped with exit status {status}", *errors[-1:]])


_SHARED: ContextVar[Worker | None] = ContextVar("worker", default=None)


@contextmanager
def worker() -> Iterator[Worker]:
    """A worker that lasts for this block, and that every search inside the block uses.

    Julia compiles for a minute or two in each new process, so a run of searches should share one.
    """
    if shared := _SHARED.get():
        yield shared
        return
    own = Worker()
    token = _SHARED.set(own)
    try:
        yield own
    finally:
        _SHARED.reset(token)
        own.stop()
