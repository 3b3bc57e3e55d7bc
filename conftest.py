"""Rules for the tests and for nbval: no host is reached, and property tests repeat exactly."""

import os
import re
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

from book._tools.builder.notebooks import missing_measurements, needs_measurements

os.environ["PCSR_OFFLINE"] = "1"

# nbval runs these notebooks in kernels that cannot import the laboratory's package.
WITHOUT_THE_LABORATORY = re.compile(
    r"(figure|table|algorithm)_\w+|audit|certified|cheated_grid|engines|index|seeds|twenty_lines"
)
HIDE_THE_LABORATORY = "__import__('sys').modules['pcsr_lab'] = None\n"

settings.register_profile("pcsr", derandomize=True, deadline=None, database=None)
settings.load_profile("pcsr")


def pytest_addoption(parser):
    parser.addoption(
        "--whole-searches", action="store_true", help="repeat every stored search to its end"
    )


def pytest_configure(config):
    config.addinivalue_line("markers", "measured: needs the authors' six measured datasets")


def pytest_itemcollected(item):
    if item.path.suffix != ".ipynb":
        return
    if needs_measurements(item.path):
        item.add_marker("measured")
    if WITHOUT_THE_LABORATORY.fullmatch(item.path.stem):
        item.cell.source = HIDE_THE_LABORATORY + item.cell.source


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    """Skip without the measurements; in CI with a data folder, their absence is a failure."""
    if item.get_closest_marker("measured") and (missing := missing_measurements()):
        reason = f"needs the measurements of {', '.join(missing)}: set PCSR_DATA_DIR"
        folder = os.environ.get("PCSR_DATA_DIR")
        if os.environ.get("CI") == "true" and folder and Path(folder).is_dir():
            pytest.fail(f"{reason} to a complete folder", pytrace=False)
        pytest.skip(reason)


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium from PATH. Without it a test is skipped, or fails in CI."""
    from playwright.sync_api import sync_playwright

    names = ("chromium", "google-chrome", "chromium-browser")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("needs Chromium on PATH")
    flags = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=flags)
