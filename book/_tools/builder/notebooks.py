"""Executes notebooks with papermill, and removes the traces of the run from them."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from pcsr._errors import BuildError
from pcsr._files import write_atomically, write_json
from pcsr._soil.datasets import NAMES, dataset

Notebook = dict[str, Any]
FRONT_PAGE = "index.ipynb"
_NOTEBOOKS_AT_ONCE = 2
_TRACEBACK_RULE = "-" * 75


def failure(heading: str, tool_output: str) -> BuildError:
    """An error that quotes a tool's output under a heading, without the terminal's colours."""
    return BuildError(heading + re.sub(r"\x1b\[[0-9;]*m", "", tool_output))


def read(path: Path) -> Notebook:
    """The notebook's JSON."""
    return json.loads(path.read_text(encoding="utf-8"))


def write(path: Path, notebook: Notebook) -> None:
    """Write the notebook as Jupyter lays it out."""
    text = json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False)
    write_atomically(path, text + "\n")


def needs_measurements(path: Path) -> bool:
    """Whether the notebook's metadata says that it reads the authors' measurements."""
    return bool(read(path)["metadata"].get("pcsr", {}).get("needs_measurements"))


def missing_measurements() -> list[str]:
    """The datasets whose points cannot be had here."""
    return [name for name in NAMES if not dataset(name).available()]


def execute(
    paths: Sequence[Path], parameters: dict[str, Any], scratch: Path
) -> Iterator[tuple[Path, Notebook]]:
    """Each notebook with new outputs, as it finishes. All that a run writes goes to ``scratch``."""
    environment = _kernel_environment(scratch)
    pool = ThreadPoolExecutor(_NOTEBOOKS_AT_ONCE)
    try:
        runs = {
            pool.submit(_papermill, path, parameters, scratch / path.stem, environment): path
            for path in paths
        }
        for run in as_completed(runs):
            yield runs[run], run.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _kernel_environment(scratch: Path) -> dict[str, str]:
    """Makes "python3" mean this interpreter, whatever kernels and profiles the user has."""
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    kernel = {"argv": command, "display_name": "Python 3", "language": "python"}
    home = scratch / ".jupyter"
    write_json(home / "kernels/python3/kernel.json", kernel)
    environment = os.environ | {
        "JUPYTER_PATH": str(home),
        "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
        "IPYTHONDIR": str(home),
    }
    environment.pop("MPLBACKEND", None)  # Any backend but the inline one would lose the figures.
    for name in ("PCSR_DATA_DIR", "PCSR_CACHE_DIR"):
        if environment.get(name):
            environment[name] = str(Path(environment[name]).resolve())
    return environment


def _papermill(
    path: Path, parameters: dict[str, Any], folder: Path, environment: dict[str, str]
) -> Notebook:
    folder.mkdir(parents=True, exist_ok=True)
    # Papermill reads braces in a path as a template, so it is given bare names.
    source = "source.ipynb"
    executed = "executed.ipynb"
    write(folder / source, read(path))
    command = [sys.executable, "-m", "papermill", source, executed, "--kernel=python3"]
    command += ["--language=python", "--no-progress-bar", "--no-request-save-on-cell-execute"]
    command += ["--parameters_yaml", json.dumps(parameters, ensure_ascii=False)]
    run = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if run.returncode:
        # Papermill's own traceback comes first, and the failed cell's after a rule.
        raise failure(f"{path.name} failed:\n", run.stderr.rpartition(_TRACEBACK_RULE)[2].strip())
    return _cleaned(read(folder / executed), read(path))


def _cleaned(executed: Notebook, source: Notebook) -> Notebook:
    """The source with the run's outputs, and none of its parameters, paths, times or versions."""
    cells = [
        cell
        for cell in executed["cells"]
        if "injected-parameters" not in cell["metadata"].get("tags", [])
    ]
    count = 0
    for cell, ran in zip(source["cells"], cells, strict=True):
        for trace in ("execution", "papermill"):
            cell["metadata"].pop(trace, None)
        if cell["cell_type"] == "code":
            count += 1
            cell.update(execution_count=count, outputs=ran["outputs"])
            for output in cell["outputs"]:
                if "execution_count" in output:
                    output["execution_count"] = count
    source["metadata"].pop("papermill", None)
    source["metadata"]["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    return source


def stderr_of(notebook: Notebook) -> str:
    """What the notebook's cells wrote to stderr, which is where warnings go."""
    lines: list[str] = []
    for cell in notebook["cells"]:
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                lines += output["text"]
    return "".join(lines).strip()
