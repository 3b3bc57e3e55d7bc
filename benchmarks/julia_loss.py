"""One evaluation of the loss in ``loss.jl`` beside that of an earlier release, in PySR's Julia.

The trees are the last that a real search evaluated. They are timed in the search's own order, in
which most differ from the one before in one constant, and shuffled, so that little can be reused.
"""

import json
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.common import Record, problem
from pcsr._files import ROOT
from pcsr._search.problem import Problem, Settings
from pcsr._search.pysr import job
from pcsr._search.pysr.process import worker

RELEASE = "310bc5a"
DATASET = "multimodal_a"
ITERATIONS = 12
TREES = 40_000
ROUNDS = 5
_LOSS = "pcsr/_methods/trees/pysr/loss.jl"


def _released_loss() -> str:
    """The earlier release's Julia, as the module ``ReleasedLoss``."""
    command = ["git", "show", f"{RELEASE}:{_LOSS}"]
    return subprocess.check_output(command, cwd=ROOT, text=True).replace("PcsrLoss", "ReleasedLoss")


def _job(task: Problem, settings: Settings, *julia: str) -> dict[str, Any]:
    """A search whose loss is the last of these lines. PySR evaluates them all in its Julia."""
    described = job.describe(task, settings)
    described["regressor"]["loss_function"] = "\n".join(["begin", *julia, "end"])
    return described


def run() -> Record:
    """Each time is the least of several rounds, in which the two take turns."""
    task = problem(DATASET, "physics_mode")
    ours = job.objective(task, guard=False)
    released = ours.replace("PcsrLoss", "ReleasedLoss")
    definitions = Path(__file__).with_suffix(".jl").read_text(encoding="utf-8")
    search = _job(task, Settings(iterations=ITERATIONS), definitions, f"recording({ours}, {TREES})")
    with worker() as pysr, TemporaryDirectory() as folder:
        file = Path(folder, "timed.json")
        timing = _job(
            task,
            Settings(iterations=1, max_nodes=7),
            f"include_string(Main, {_quoted(_released_loss())})",
            f"replay({released}, {ours}, {ROUNDS}, {_quoted(str(file))})",
            ours,
        )
        list(pysr.fronts(search))
        list(pysr.fronts(timing))
        return {"release": RELEASE, "versions": pysr.versions, **json.loads(file.read_text())}


def _quoted(text: str) -> str:
    """The text as a Julia string."""
    return json.dumps(text, ensure_ascii=False).replace("$", r"\$")
