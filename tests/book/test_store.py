"""The notebooks' store, and the appendix's stored searches. The package's own is in tests/runs."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from functools import wraps
from types import SimpleNamespace

import numpy as np
import pytest

import pcsr
from book._tools.builder.searches import results_in
from pcsr.constraints import Bounds, Term
from pcsr.expressions import evaluate, parse
from pcsr.paper import DATASETS, NOTEBOOKS
from support import ADDITIONS, PYSR, RERUN, YOURS, NotebookStore, runs
from support.store import DATA, STORED

RESULTS = results_in(STORED)
X = np.linspace(-2.5, 2.5, 81).round(6)
Y = evaluate("0.125*(s*s - 4)*(s*s - 2.25)", X)[0].round(6) + 0.0
BOUNDED = {"x": X, "y": Y, "constraints": [Bounds(0, 1, weight=100)]}
CASE = "boundedness_clean"
FOLDER = f"appendix/{CASE}/constrained"


class Searched(Exception):
    pass


@wraps(pcsr.search)
def no_search(*args, **options):
    raise Searched


@pytest.mark.parametrize("name", RESULTS)
def test_stored_results_come_from_the_default_protocol(name):
    settings = json.loads(RESULTS[name].read_text())["settings"]
    assert (settings["seed"], settings["iterations"]) == (0, 100)
    if not name.endswith("vanilla"):
        assert settings["guard"] != name.endswith("_unguarded")


@pytest.mark.parametrize("variant", ["vanilla", "physics", "physics_mode"])
@pytest.mark.parametrize("name", DATASETS)
def test_the_searches_on_pysr_are_whole_and_follow_the_papers_protocol(name, variant):
    folder = STORED / "pysr" / name / variant
    fit = pcsr.load(folder)
    paper = {"iterations": 100, "population": 50, "max_nodes": 150, "guard": False, "seed": 0}
    assert (paper | {"engine": "pysr", "variant": variant}).items() <= fit.settings.items()
    assert fit.settings["versions"]["SymbolicRegression.jl"]
    assert not fit.interrupted
    assert len(json.loads((folder / "timing.json").read_text())["cpu_seconds"]) == 100


def test_pysr_is_shown_only_for_the_very_searches_that_are_stored(tmp_path):
    soil = DATASETS["multimodal_a"]
    assert NotebookStore().holds_pysr([soil, DATASETS["multimodal_b"]], modes=None, seed=0)
    assert not NotebookStore().holds_pysr([soil], iterations=99)
    assert not NotebookStore().holds_pysr([soil, replace(soil, mapping=pcsr.Mapping(0.01, 1e7))])
    assert not NotebookStore(search=True).holds_pysr([soil])
    assert not NotebookStore(tmp_path, search=True).holds_pysr([soil])


@pytest.mark.parametrize(
    "change",
    [{"seed": 1}, {"y": Y + 0.01}, {"guard": False}, {"max_nodes": 40}, {"domain": (-2, 2)},
     {"constraints": [Bounds(0, 1)]}, {"constraints": [Bounds(0, 1.05, weight=100)]},
     {"constraints": [Term(lambda s, v, d, dd: v)]}, {"data_loss": "r*r*r*r"}],
    ids=lambda change: next(iter(change)),
)  # fmt: skip
def test_any_other_search_searches_afresh(change):
    search = NotebookStore().cached(no_search, CASE)
    assert search(**BOUNDED).best.loss.total > 0
    with pytest.raises(Searched):
        search(**BOUNDED | change)


def test_a_search_is_not_loaded_once_a_default_has_changed(monkeypatch):
    monkeypatch.setitem(pcsr.search.__kwdefaults__, "iterations", 99)
    with pytest.raises(Searched):
        NotebookStore().cached(no_search, CASE)(**BOUNDED)


def test_search_without_a_folder_ignores_what_is_stored():
    store = NotebookStore(search=True)
    assert not store.holds("multimodal_a", "physics")
    with pytest.raises(Searched):
        store.cached(no_search, CASE)(**BOUNDED)


def test_a_changed_constant_is_noticed(tmp_path):
    path = shutil.copytree(STORED / FOLDER, tmp_path / FOLDER) / "result.json"
    tree = parse(expression := pcsr.load(path).best.expression)
    changed = tree.with_constants(c * 1.001 for c in tree.constants)
    path.write_text(path.read_text().replace(expression, str(changed)))
    with pytest.raises(pcsr.InputError, match="now has loss"):
        NotebookStore(tmp_path).cached(no_search, CASE)(**BOUNDED)


def test_a_search_is_saved_only_if_asked_and_never_replaced(tmp_path):
    quick = BOUNDED | {"iterations": 1, "max_nodes": 10}
    NotebookStore(tmp_path).cached(pcsr.search, CASE)(**quick)
    assert results_in(tmp_path) == {}

    store = NotebookStore(tmp_path, search=True)
    search = store.cached(pcsr.search, CASE)
    first = search(**quick)
    search(**quick, seed=1)
    assert search(**quick).best.expression == first.best.expression
    assert (store.searched, store.loaded) == (2, 1)

    saved, books = (json.loads(results_in(top)[FOLDER].read_text()) for top in (tmp_path, STORED))
    assert list(saved) == list(books)
    assert list(saved["settings"]) == list(books["settings"])
    assert list(saved["front"][0]) == list(books["front"][0])


def test_an_interrupted_search_saves_nothing(tmp_path):
    stopped = wraps(pcsr.search)(lambda *args, **options: SimpleNamespace(interrupted=True))
    with pytest.raises(KeyboardInterrupt):
        NotebookStore(tmp_path, search=True).cached(stopped, CASE)(**BOUNDED)
    assert results_in(tmp_path) == {}


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        (("builtin", None, 1, 1, True), [PYSR, RERUN, ADDITIONS]),
        (("builtin", False, 1, 1, False), [RERUN, YOURS]),
        (("builtin", None, 1, 2, False), [RERUN, YOURS]),
        (("pysr", None, 1, 1, False), [PYSR]),
        (("pysr", True, 1, 1, True), [PYSR, YOURS]),
    ],
)
def test_the_runs_are_named_by_their_options(parameters, expected):
    assert list(runs.compared(*parameters)) == expected


def test_names_are_distinct_and_safe_on_a_page():
    files = ["bimodal_a", "a/<b>$x$`.csv", "b/<b>$x$`.csv", "./bimodal_b"]
    assert list(runs.named(files)) == ["bimodal_a", "_b__x__.csv", "_b__x__.csv 2", "bimodal_b 2"]
    assert runs.named("bimodal_a") == {"bimodal_a": "bimodal_a"}


def test_a_readers_file_is_searched_as_fit_would_and_is_never_saved_as_the_papers(tmp_path):
    file = shutil.copy(DATA / "example_soil.csv", tmp_path / "bimodal_a.csv")
    (soil,) = runs.soils(file).values()
    store = NotebookStore(tmp_path / "results", search=True)
    run = pcsr.paper.run(soil, "physics_mode", iterations=1, store=store)
    fit = pcsr.fit(file, variant="physics_mode", iterations=1)
    assert (run.expression, run.mapping) == (fit.expression, fit.mapping)
    assert run.saturated_water_content == fit.saturated_water_content
    assert results_in(store.folder) == {}


def test_loading_does_not_import_numba():
    script = (
        "import sys, pcsr, support; pcsr.paper.run('multimodal_a', store=support.NotebookStore());"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=NOTEBOOKS).returncode == 0
