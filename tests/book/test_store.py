"""The stored searches: when they are loaded, when they are not, and that they still hold."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from functools import wraps

import numpy as np
import pytest

import pcsr
from book._tools.builder.searches import results_in
from pcsr.constraints import Bounds, Curvature, Modes, Term, retention
from pcsr.expressions import evaluate, parse
from pcsr.paper import DATASETS, NOTEBOOKS
from support import Store
from support.store import STORED, StaleResult, own_constraints, rescore

RESULTS = results_in(STORED)
X = np.linspace(-2.5, 2.5, 81).round(6)
Y = evaluate("0.125*(s*s - 4)*(s*s - 2.25)", X)[0].round(6) + 0.0
BOUNDED = {"x": X, "y": Y, "constraints": [Bounds(0, 1, weight=100)]}
NAME = "appendix/boundedness_clean/constrained"


class Searched(Exception):
    pass


@pytest.fixture
def no_search(monkeypatch):
    for name in ("fit", "search"):

        @wraps(getattr(pcsr, name))
        def refuse(*args, **options):
            raise Searched

        monkeypatch.setitem(vars(pcsr), name, refuse)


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
    assert Store().has_pysr(["multimodal_a", "multimodal_b"], modes=None, seed=0)
    assert not Store().has_pysr(["multimodal_a"], iterations=99)
    assert not Store().has_pysr(["multimodal_a", "mine.csv"])
    assert not Store(search=True).has_pysr(["multimodal_a"])
    assert not Store(tmp_path, search=True).has_pysr(["multimodal_a"])


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(n, marks=[] if d.synthetic else pytest.mark.measured)
        for n, d in DATASETS.items()
    ],
)
def test_every_member_of_every_stored_front_has_its_loss(name):
    entry, sample = DATASETS[name], DATASETS[name].sample()
    x, y = entry.mapping.map_suction(sample.suction), entry.mapping.map_saturation(sample.water)
    fits = [pcsr.load(folder) for folder in (STORED / name).iterdir()]
    assert len(fits) == 6
    fits += [pcsr.load(folder) for folder in (STORED / "pysr" / name).iterdir()]
    for fit in fits:
        assert fit.data_sha256 == sample.sha256
        for member in fit.front:
            rescore(member, x, y, own_constraints(fit.settings["variant"], entry.modes))


@pytest.mark.parametrize(
    "same", [{}, {"max_nodes": 150, "modes": 3}, {"constraints": retention(3)}, {"threads": 1},
             {"operators": "+ * sin cos exp log"}]
)  # fmt: skip
def test_the_stored_call_is_loaded(same, no_search):
    fit = Store().call(pcsr.fit, "multimodal_a", variant="physics_mode", **same)
    assert fit == pcsr.load(STORED / "multimodal_a" / "physics_mode")
    assert len(fit.sample.suction) == 24


@pytest.mark.parametrize(
    "change",
    [{"seed": 1}, {"iterations": 99}, {"max_nodes": 40}, {"operators": ["+", "exp"]}, {"modes": 2},
     {"constraints": retention(weight=2)}, {"constraints": [Modes(3, weight=2)]}, {"s_min": 0.1},
     {"constraints": [Curvature(-9, 9)]}, {"constraints": Curvature(-9, 9)}, {"engine": "pysr"},
     {"variant": "certified", "guard": False}, {"source": "multimodal_a.csv"}],
    ids=str,
)  # fmt: skip
def test_any_other_fit_searches_afresh(change, no_search):
    with pytest.raises(Searched):
        Store().call(pcsr.fit, **{"source": "multimodal_a", "variant": "physics_mode"} | change)


@pytest.mark.parametrize(
    "change",
    [{"seed": 1}, {"y": Y + 0.01}, {"guard": False}, {"max_nodes": 40}, {"domain": (-2, 2)},
     {"constraints": [Bounds(0, 1)]}, {"constraints": [Bounds(0, 1.05, weight=100)]},
     {"constraints": [Term(lambda s, v, d, dd: v)]}],
    ids=lambda change: next(iter(change)),
)  # fmt: skip
def test_any_other_search_searches_afresh(change, no_search):
    assert Store().call(pcsr.search, name=NAME, **BOUNDED).best.loss.total > 0
    with pytest.raises(Searched):
        Store().call(pcsr.search, name=NAME, **BOUNDED | change)


def test_other_points_under_the_same_name_search_afresh(monkeypatch, no_search):
    moved = replace(DATASETS["multimodal_a"], mapping=pcsr.Mapping(0.1, 1e6))
    monkeypatch.setitem(DATASETS, "multimodal_a", moved)
    with pytest.raises(Searched):
        Store().call(pcsr.fit, "multimodal_a")


def test_search_without_a_folder_ignores_what_is_stored(no_search):
    with pytest.raises(Searched):
        Store(search=True).call(pcsr.fit, "multimodal_a")


def test_a_changed_constant_is_noticed(tmp_path):
    path = shutil.copytree(STORED / NAME, tmp_path / NAME) / "search.json"
    tree = parse(expression := json.loads(path.read_text())["expression"])
    changed = tree.with_constants(c * 1.001 for c in tree.constants)
    path.write_text(path.read_text().replace(expression, str(changed)))
    with pytest.raises(StaleResult, match="now has loss"):
        Store(tmp_path).call(pcsr.search, name=NAME, **BOUNDED)


def test_an_equation_that_feels_the_last_bit_is_not_stale_on_another_machine():
    entry, sample = DATASETS["multimodal_b"], DATASETS["multimodal_b"].sample()
    x, y = entry.mapping.map_suction(sample.suction), entry.mapping.map_saturation(sample.water)
    fit = pcsr.load(STORED / "pysr" / "multimodal_b" / "vanilla")
    rescore(fit, np.nextafter(x, 2), y)
    with pytest.raises(StaleResult):
        rescore(fit, x, y + 0.02)


def test_a_result_is_saved_once_and_never_replaced(tmp_path):
    def call(**options):
        store = Store(tmp_path, search=True)
        return store.call(
            pcsr.fit, "multimodal_a", variant="vanilla", iterations=1, **options
        ), store

    first, _ = call()
    other, store = call(seed=1)
    assert (other.settings["seed"], store.searched) == (1, 1)
    assert call()[0] == first == pcsr.load(tmp_path / "multimodal_a" / "vanilla")


def test_an_interrupted_search_saves_nothing(tmp_path, monkeypatch):
    stopped = replace(pcsr.load(STORED / "multimodal_a" / "certified"), interrupted=True)
    monkeypatch.setitem(vars(pcsr), "fit", wraps(pcsr.fit)(lambda *args, **options: stopped))
    with pytest.raises(KeyboardInterrupt):
        Store(tmp_path, search=True).call(pcsr.fit, "multimodal_a")
    assert results_in(tmp_path) == {}


def test_names_are_distinct_and_safe_on_a_page():
    files = ["bimodal_a", "a/<b>$x$`.csv", "b/<b>$x$`.csv", "./bimodal_b"]
    assert list(Store.named(files)) == ["bimodal_a", "_b__x__.csv", "_b__x__.csv 2", "bimodal_b 2"]
    assert Store.named("bimodal_a") == {"bimodal_a": "bimodal_a"}


def test_loading_does_not_import_numba():
    script = (
        "import sys, pcsr, support; support.Store().call(pcsr.fit, 'multimodal_a');"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=NOTEBOOKS).returncode == 0
