"""Finding PySR, and ``make pysr``, with a script in the place of the conda tool."""

import os
import sys
from importlib import metadata

import pysr_mock
import pytest

from pcsr import InputError
from pcsr._files import DATA
from pcsr._search.pysr.installation import CONDA_VERSION, conda_prefix, find, install
from pcsr_lab.cli import main

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the tools are shell scripts")

TOOL = """#!/bin/sh
echo "$@" >> "$0.calls"
/bin/mkdir -p "$5/bin"
: > "$5/bin/python"
: > "$5/bin/julia"
exit {status}
"""


@pytest.fixture
def bare(tmp_path, monkeypatch):
    """A machine with no PySR, whose PATH is this empty folder."""
    installed = metadata.version

    def version(name):
        if name == "pysr" and not list(tmp_path.glob("pysr-*.dist-info")):
            raise metadata.PackageNotFoundError(name)
        return installed(name)

    for name in ("bin", "work"):
        (tmp_path / name).mkdir()
    monkeypatch.setattr(metadata, "version", version)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PCSR_PYSR_DIR", str(tmp_path / "a folder"))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.chdir(tmp_path / "work")
    return tmp_path / "bin"


def add_tool(folder, name, status=0):
    (folder / name).write_text(TOOL.format(status=status))
    (folder / name).chmod(0o755)
    return folder / f"{name}.calls"


@pytest.mark.parametrize("tool", ["micromamba", "mamba", "conda"])
def test_any_conda_tool_installs_it_once_from_conda_forge_alone(bare, tool):
    calls = add_tool(bare, tool)
    assert install() == install() == find().prefix
    (call,) = calls.read_text().splitlines()
    assert "--override-channels --channel conda-forge python" in call
    assert f"pysr={find().version}" in call


def test_without_a_conda_tool_nothing_is_made(bare):
    with pytest.raises(InputError, match="needs micromamba, mamba or conda"):
        install()
    assert not conda_prefix().parent.exists()


def test_half_an_environment_is_never_used(bare):
    add_tool(bare, "conda", status=3)
    with pytest.raises(InputError, match=r"conda could not install PySR \(exit status 3\)"):
        install()
    assert not conda_prefix().exists()
    (conda_prefix() / "bin").mkdir(parents=True)  # as a killed installer leaves it
    for program in ("python", "julia"):
        (conda_prefix() / "bin" / program).touch()
    with pytest.raises(InputError, match="make pysr"):
        find()


def test_a_supported_pysr_from_pip_comes_first(bare):
    add_tool(bare, "conda")
    install()
    pysr_mock.install(bare.parent, "1.5.10")
    assert (find().version, find().command()[0]) == ("1.5.10", sys.executable)
    pysr_mock.install(bare.parent, "2.0.0")
    assert find().version == CONDA_VERSION


def test_another_version_is_refused(bare):
    pysr_mock.install(bare.parent, "2.0.0")
    with pytest.raises(InputError, match=r"1\.5\.10 or 2\.7\.2 from pip, but 2\.0\.0 is installed"):
        find()


def test_condas_julia_is_offline_and_ignores_the_users_own(bare, monkeypatch, tmp_path):
    add_tool(bare, "conda")
    prefix = install()
    for name in ("JULIA_DEPOT_PATH", "JULIA_LOAD_PATH", "JULIA_PKG_SERVER", "PYTHONPATH"):
        monkeypatch.setenv(name, "mine")
    variables = find().environment(tmp_path / "scratch")
    assert "mine" not in variables.values()
    assert (variables["JULIA_PKG_OFFLINE"], variables["JULIA_PKG_SERVER"]) == ("true", "")
    assert variables["PATH"].split(os.pathsep)[0] == str(prefix / "bin")
    assert variables["JULIA_DEPOT_PATH"].startswith(str(tmp_path / "scratch"))


@pytest.mark.parametrize("command", ["fit", "batch"])
def test_a_missing_engine_is_one_message_and_nothing_is_written(bare, capsys, command):
    soil = str(DATA / "example_soil.csv")
    assert main([command, soil, "--engine", "pysr", "--variant", "physics"]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert "needs PySR, which is not installed; in a checkout of pcsr, run: make pysr" in message
    assert not list((bare.parent / "work").iterdir())
