"""The script that runs PySR, under whichever Python has it. It imports nothing of pcsr.

It takes one job a line from stdin, as JSON, and answers with one JSON object a line on stdout:
``{"versions": ...}``, then ``{"front": PySR's CSV, "cpu_seconds": ...}`` each time a population has
evolved, and last ``{"done": true}`` or ``{"error": text}``.
"""

import ctypes
import json
import os
import signal
import sys
import time
import traceback
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

_HERE = Path(__file__).parent
_SIGNAL_AT_PARENTS_DEATH = 1  # Linux's PR_SET_PDEATHSIG


class OldPySR:
    """PySR 0.16, which reaches Julia through PyJulia."""

    def __init__(self) -> None:
        from pysr.julia_helpers import init_julia

        self.main = init_julia()
        self.julia = self.main.eval
        self.julia("using SymbolicRegression")
        load(self.julia, "loss.jl", "early_stop.jl")

    def regressor(self, job: dict[str, Any], report: Callable[[], None]) -> Any:
        """A ``PySRRegressor`` that calls ``report`` after each population."""
        import pysr

        self.main.pcsr_report = report
        model = pysr.PySRRegressor(
            **job["regressor"], early_stop_condition="PcsrReporter.Reporter(pcsr_report)"
        )
        # `fit` ends by turning the front into SymPy, which we do not use, and which can hang.
        model.get_hof = lambda: None
        return model

    def front_file(self, model: Any) -> Path:
        """Where the search saves its front."""
        return model.equation_file_


class NewPySR:
    """PySR 1 and 2, which reach Julia through JuliaCall."""

    def __init__(self) -> None:
        import pysr

        self.julia = pysr.jl.seval
        load(self.julia, "loss.jl", "logger.jl")

    def regressor(self, job: dict[str, Any], report: Callable[[], None]) -> Any:
        """A ``PySRRegressor`` that calls ``report`` after each population."""
        import pysr

        class Reports(pysr.AbstractLoggerSpec):
            def create_logger(self) -> Any:
                return pysr.jl.seval("PcsrReporter.Reporter")(report)

            def write_hparams(self, logger: Any, hparams: dict[str, Any]) -> None:
                """PySR requires this method. Our caller keeps the settings."""

            def close(self, logger: Any) -> None:
                """PySR requires this method. The logger holds nothing open."""

        options = dict(job["regressor"])
        if "AbstractPlugin" in pysr.__all__:
            options["default_plugins"] = [
                getattr(pysr, name)(**arguments) for name, arguments in job["plugins"].items()
            ]
        return pysr.PySRRegressor(**options, logger_spec=Reports())

    def front_file(self, model: Any) -> Path:
        """Where the search saves its front."""
        return model.get_equation_file()


def load(julia: Callable[[str], Any], *names: str) -> None:
    """Define the modules in these files of ours."""
    for name in names:
        julia((_HERE / name).read_text(encoding="utf-8"))


@cache
def started() -> OldPySR | NewPySR:
    """This Python's PySR, with Julia running and our modules loaded."""
    import pysr

    return OldPySR() if pysr.__version__.startswith("0.") else NewPySR()


def versions() -> dict[str, str]:
    """The versions that a seeded search depends on."""
    import pysr

    julia = started().julia
    return {
        "PySR": pysr.__version__,
        "SymbolicRegression.jl": julia("string(pkgversion(SymbolicRegression))"),
        "Julia": julia("string(VERSION)"),
    }


def search(job: dict[str, Any], send: Callable[..., None]) -> None:
    """Run the search, and send the front each time that a population has evolved."""
    unreported = job["regressor"]["niterations"] * job["regressor"]["populations"]

    def report() -> None:
        nonlocal unreported
        unreported -= 1
        file = started().front_file(model)  # PySR 2 writes it only when the front has changed.
        front = file.read_text(encoding="utf-8") if file.exists() else ""
        send(front=front, cpu_seconds=time.process_time())

    model = started().regressor(job, report)
    model.fit(**job["fit"])
    if unreported:  # Only PySR 2 reports after the last population.
        report()


def one_line(error: Exception) -> str:
    """The line of an error that names its cause. PyJulia puts Julia's after a preamble."""
    _, _, from_julia = str(error).partition("JULIA: ")
    return (from_julia or f"{type(error).__name__}: {error}").splitlines()[0]


def main() -> int:
    """Run each job that arrives on stdin, until it closes or one fails. Returns the exit status."""
    if sys.platform == "linux":  # Elsewhere, a killed caller is noticed at the next report.
        ctypes.CDLL(None).prctl(_SIGNAL_AT_PARENTS_DEATH, signal.SIGKILL)

    # Julia prints to stdout and reads keys from stdin. So we keep copies, and give it others.
    jobs = os.fdopen(os.dup(0), encoding="utf-8")
    messages = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def send(**message: Any) -> None:
        try:
            print(json.dumps(message), file=messages, flush=True)
        except BrokenPipeError:
            os._exit(1)  # Our caller was killed; nobody wants the result.

    for line in jobs:
        try:
            send(versions=versions())
            search(json.loads(line), send)
        except Exception as error:
            traceback.print_exc()
            send(error=one_line(error))
            return 1
        send(done=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
