"""The package, built as a wheel and installed away from the checkout."""

import os
import subprocess
import sys

import pytest
from bs4 import BeautifulSoup

from book._tools.builder import notebooks
from pcsr import __version__
from pcsr._files import ROOT


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The installed package's folder. Its dependencies come from this environment."""
    folder = tmp_path_factory.mktemp("wheel")
    python = [sys.executable, "-m"]
    subprocess.run(
        [*python, "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True
    )
    (wheel,) = folder.glob("*.whl")
    options = ["--no-index", "--no-deps", "--disable-pip-version-check", "--quiet"]
    subprocess.run(
        [*python, "pip", "install", *options, "--target", folder / "lib", wheel], check=True
    )
    return folder / "lib" / "pcsr"


def run(installed, folder, *arguments):
    """Run the installed command as a new user would: with no measurements."""
    empty = {"PCSR_DATA_DIR": "", "PCSR_CACHE_DIR": str(folder / "cache")}
    finished = subprocess.run(
        [installed.parent / "bin" / "pcsr", *arguments],
        cwd=folder,
        env={**os.environ, **empty, "PYTHONPATH": str(installed.parent)},
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 0, finished.stderr
    return finished


def test_the_wheel_holds_the_package_the_book_and_the_data(installed):
    def files(folder):
        found = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
        left_out = {"__pycache__", ".ipynb_checkpoints", "_bundled"}
        return {path for path in found if not left_out & set(path.parts)}

    assert files(installed) == files(ROOT / "pcsr")
    for name in ("book", "data", "notebooks"):
        assert files(installed / "_bundled" / name) == files(ROOT / name)


def test_fit_and_predict(installed, tmp_path):
    options = ["--variant", "physics", "--iterations", "2", "--out", "fit"]
    run(installed, tmp_path, "fit", "multimodal_a", *options)
    assert list(installed.rglob("*.nbi")), "the installed copy was not the one that ran"
    table = run(installed, tmp_path, "predict", "fit/fit.json", "0.1", "1e5").stdout.split()
    assert float(table[1].split(",")[1]) > 0.5 > float(table[2].split(",")[1])
    assert (tmp_path / "fit" / "report.html").is_file()


def test_reproduce_without_the_measurements(installed, tmp_path):
    # nbval executes every notebook. Here one will do, so the others are marked to be kept.
    for path in (installed / "_bundled" / "notebooks").glob("*.ipynb"):
        if path.stem != "figure_8":
            notebook = notebooks.read(path)
            notebook["metadata"]["pcsr"] = {"needs_measurements": True}
            notebooks.write(path, notebook)

    # The package is installed inside a repository that is not its own.
    identity = ["-c", "user.name=Someone", "-c", "user.email=someone@example.org"]
    for command in (["init"], ["commit", "--allow-empty", "--no-gpg-sign", "-m", "Begin"]):
        subprocess.run(["git", *identity, *command], cwd=installed.parents[1], check=True)

    finished = run(installed, tmp_path, "reproduce", "--stored")
    assert finished.stderr.count("measurements") == 1
    assert "warning" not in finished.stderr.lower()
    assert [path.name for path in tmp_path.iterdir()] == ["build"]
    assert (tmp_path / "build/results/bimodal_a/certified/fit.json").is_file()
    pages = tmp_path / "build" / "html" / "notebooks"
    assert "was not rerun" in (pages / "figure_4.html").read_text()
    assert "was not rerun" not in (pages / "figure_8.html").read_text()
    cite = BeautifulSoup((pages.parent / "cite.html").read_text(), "html.parser").text
    assert f"note = {{Version {__version__}}}" in cite
    assert f"pcsr {__version__}. Built from" in cite
