"""Stands in for the PySRs that pip installs, which download Julia and so cannot be run here.

``install`` copies this file into a folder as the module ``pysr``.

It does no search. It replays ``fronts``, one an iteration, in the way that PySR does: it
writes under ``outputs/`` in the working folder, prints, and calls the logger after every
population. As PySR 1 it skips the last call, and as PySR 2 it has plugins. An empty front
stands for a file that is not written yet.
"""

import json
import os
import shutil
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

HOME = Path(__file__).parent
__version__ = next((path.stem.removeprefix("pysr-") for path in HOME.glob("pysr-*.dist-info")), "")
SECOND = __version__.startswith("2.")
__all__ = ["AbstractPlugin"] if SECOND else []
HEADER = "Complexity,Loss,Equation\n"
FRONTS = [
    HEADER + '1,2.25,"0.5"\n',
    HEADER + '1,2.25,"0.5"\n5,2.0,"(s * -1.0) + 1.0"\n',
    HEADER + '1,2.25,"0.5"\n5,2.0,"(s * -1.0) + 1.0"\n'
    '8,1.0e-5,"(cos(s * 3.141592653589793) * 0.5) + 0.5"\n',
]


def install(folder, version, fronts=FRONTS, trouble=None, after=0):
    """``trouble`` is "exit" or "hang", and comes once ``after`` populations are done."""
    shutil.copy(__file__, folder / "pysr.py")
    for earlier in folder.glob("pysr-*.dist-info"):
        shutil.rmtree(earlier)
    info = folder / f"pysr-{version}.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: pysr\nVersion: {version}\n")
    plan = {"fronts": fronts, "trouble": trouble, "after": after}
    (folder / "plan.json").write_text(json.dumps(plan))


class Julia:
    def __init__(self):
        self.sources = []

    def seval(self, source):
        if source == "PcsrReporter.Reporter":
            assert any("module PcsrReporter" in earlier for earlier in self.sources)
            return lambda report: report
        if source.startswith("string("):
            return "0.0.0"  # a version
        self.sources.append(source)


jl = Julia()


class AbstractLoggerSpec(ABC):
    @abstractmethod
    def create_logger(self): ...

    @abstractmethod
    def write_hparams(self, logger, hparams): ...

    @abstractmethod
    def close(self, logger): ...


class AbstractPlugin:
    pass


@dataclass
class SimulatedAnnealingPlugin(AbstractPlugin):
    alpha: float = 0.1


@dataclass
class AdaptiveParsimonyPlugin(AbstractPlugin):
    pass


class PySRRegressor:
    def __init__(self, **options):
        self.options = options

    def get_equation_file(self):
        return Path("outputs", "run", "hall_of_fame.csv")

    def fit(self, **data):
        call = {"regressor": self.options, "fit": data, "julia": jl.sources}
        call |= {"folder": str(Path.cwd()), "pid": os.getpid()}
        call |= {"offline": os.environ.get("PYTHON_JULIAPKG_OFFLINE")}
        (HOME / "call.json").write_text(json.dumps(call, default=repr))
        plan = json.loads((HOME / "plan.json").read_text())
        print("noise from Python", flush=True)
        os.write(1, b"noise from Julia\n")

        report = self.options["logger_spec"].create_logger()
        self.get_equation_file().parent.mkdir(parents=True, exist_ok=True)
        total = self.options["niterations"] * self.options["populations"]
        for done in range(total):
            if done == plan["after"]:
                _make_trouble(plan["trouble"])
            iteration = min(done // self.options["populations"], len(plan["fronts"]) - 1)
            if front := plan["fronts"][iteration]:
                self.get_equation_file().write_text(front)
            if SECOND or done + 1 < total:
                report()
        return self


def _make_trouble(kind):
    if kind == "exit":
        os.write(2, b"ERROR: out of stack\n at line 3\n")
        os._exit(139)
    if kind == "hang":
        (HOME / "hanging").touch()
        time.sleep(600)
