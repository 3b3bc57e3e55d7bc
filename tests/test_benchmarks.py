"""The stored benchmarks: each says what code it measured, and a page shows it."""

import json
import re
import subprocess

import pytest

from benchmarks.__main__ import ACCURACY, SPEED
from benchmarks.common import commit
from pcsr._files import DATA, ROOT

STORED = sorted((DATA / "benchmarks").iterdir())
PAGES = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "notebooks").glob("*.ipynb"))


def test_each_benchmark_has_a_stored_result_and_each_result_a_benchmark():
    assert {path.stem for path in STORED if path.suffix == ".json"} == {*SPEED, *ACCURACY}


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_a_page_shows_it(path):
    assert (f'benchmark(\\"{path.stem}\\")' if path.suffix == ".json" else path.name) in PAGES


@pytest.mark.parametrize("name", [*SPEED, *ACCURACY])
def test_it_records_the_commit_of_unchanged_code(name):
    stored = json.loads((DATA / "benchmarks" / f"{name}.json").read_text(encoding="utf-8"))
    assert re.fullmatch("[0-9a-f]{7,}", stored["commit"])


def test_changed_code_is_not_passed_off_as_a_commit(tmp_path):
    identity = ["-c", "user.name=Someone", "-c", "user.email=someone@example.org"]
    for command in (["init"], ["commit", "--allow-empty", "--no-gpg-sign", "-m", "Begin"]):
        subprocess.run(["git", *identity, *command], cwd=tmp_path, check=True)
    clean = commit(tmp_path)
    (tmp_path / "pcsr").mkdir()
    (tmp_path / "pcsr" / "new.py").touch()
    assert commit(tmp_path) == f"{clean} with changes"
