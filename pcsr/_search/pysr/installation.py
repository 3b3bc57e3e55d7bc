"""Where PySR is: installed by pip beside pcsr, or in the conda environment of ``make pysr``.

conda-forge's PySR 0.16.8 is the last that holds all of its Julia packages, and so never downloads.
It needs NumPy 1, and therefore a Python of its own.
"""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from filelock import FileLock
from platformdirs import user_data_path

from pcsr._errors import InputError

PIP_VERSIONS = ("1.5.10", "2.7.2")
"""Those that pyproject.toml allows. Our Julia relies on the SymbolicRegression.jl of each."""
CONDA_VERSION = "0.16.8"
_CONDA_PACKAGES = (
    "python=3.11",
    f"pysr={CONDA_VERSION}",
    "julia=1.10.4",
    "scikit-learn<1.6",
    "pandas<3",
)
_CONDA_TOOLS = ("micromamba", "mamba", "conda")
_COMPLETE = "pcsr-packages.txt"  # Written last, so that half an environment is never used.


@dataclass(frozen=True)
class Installation:
    """A PySR of this ``version``, in the conda environment ``prefix`` or else in our own Python."""

    version: str
    prefix: Path | None = None

    def command(self, *arguments: str) -> list[str]:
        """The command that runs this PySR's Python with these arguments."""
        if self.prefix is None:
            return [sys.executable, "-P", *arguments]
        return [str(self.prefix / "bin" / "python"), "-I", *arguments]

    def environment(self, scratch: Path) -> dict[str, str]:
        """The variables to run it with. Whatever conda's Julia writes goes under ``scratch``."""
        return _pip_variables() if self.prefix is None else _conda_variables(self.prefix, scratch)


def _pip_variables() -> dict[str, str]:
    """Variables with which the worker finds our packages, and stays offline if PCSR_OFFLINE=1."""
    path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    variables = {**os.environ, "PYTHONPATH": path}
    if os.environ.get("PCSR_OFFLINE", "") not in ("", "0"):
        variables |= {"PYTHON_JULIAPKG_OFFLINE": "yes", "JULIA_PKG_OFFLINE": "true"}
    return variables


def _conda_variables(prefix: Path, scratch: Path) -> dict[str, str]:
    """Variables that choose conda's own Julia and packages over a user's, and forbid downloads."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("JULIA", "PYTHON"))
    }
    packages = prefix / "share" / "pysr" / "depot"
    depots = [scratch / "depot", packages, prefix / "share" / "julia"]
    return kept | {
        "PATH": os.pathsep.join([str(prefix / "bin"), *os.get_exec_path()]),
        "JULIA_DEPOT_PATH": os.pathsep.join(map(str, depots)),
        "JULIA_PROJECT": str(packages / "environments" / f"pysr-{CONDA_VERSION}"),
        "JULIA_PKG_OFFLINE": "true",
        "JULIA_PKG_SERVER": "",
        "OPENBLAS_NUM_THREADS": "1",
    }


def conda_prefix() -> Path:
    """The folder of the conda environment: under PCSR_PYSR_DIR, or else the user's data folder."""
    parent = os.environ.get("PCSR_PYSR_DIR") or user_data_path("pcsr", appauthor=False)
    return Path(parent, f"pysr-{CONDA_VERSION}").expanduser().absolute()


def find() -> Installation:
    """The PySR to use, without importing it. If there is none, ``InputError`` gives advice."""
    try:
        from_pip = metadata.version("pysr")
    except metadata.PackageNotFoundError:
        from_pip = None
    if from_pip in PIP_VERSIONS:
        return Installation(from_pip)
    prefix = conda_prefix()
    if _is_complete(prefix):
        return Installation(CONDA_VERSION, prefix)
    trouble = "needs PySR, which is not installed"
    if from_pip:
        trouble = f"needs PySR {' or '.join(PIP_VERSIONS)} from pip, but {from_pip} is installed"
    raise InputError(
        f"the pysr engine {trouble}; in a checkout of pcsr, run: make pysr "
        '(or, without conda: pip install ".[pysr]")'
    )


def _is_complete(prefix: Path) -> bool:
    needed = (_COMPLETE, "bin/python", "bin/julia")
    return all((prefix / name).is_file() for name in needed)


def install() -> Path:
    """Make the conda environment from conda-forge, unless it is there, and return its folder."""
    prefix = conda_prefix()
    if _is_complete(prefix):
        return prefix
    tool = next(filter(None, map(shutil.which, _CONDA_TOOLS)), None)
    if tool is None:
        raise InputError(
            "installing PySR needs micromamba, mamba or conda, and none is on the PATH; "
            'install one, or run: pip install ".[pysr]"'
        )
    prefix.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(prefix.with_name(f"{prefix.name}.lock")):
        if not _is_complete(prefix):  # Another process may have made it while we waited.
            _create(tool, prefix)
    return prefix


def _create(tool: str, prefix: Path) -> None:
    shutil.rmtree(prefix, ignore_errors=True)  # What an earlier attempt left.
    command = [tool, "create", "--yes", "--quiet", "--prefix", str(prefix)]
    command += ["--override-channels", "--channel", "conda-forge", *_CONDA_PACKAGES]
    status = subprocess.run(command, check=False).returncode
    if status != 0:
        shutil.rmtree(prefix, ignore_errors=True)
        raise InputError(f"{Path(tool).name} could not install PySR (exit status {status})")
    (prefix / _COMPLETE).write_text("\n".join(_CONDA_PACKAGES) + "\n", encoding="utf-8")
