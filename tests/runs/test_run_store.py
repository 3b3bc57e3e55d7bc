"""``pcsr.paper.Store``: when a run is loaded, when it is not, and that the stored ones hold."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

import pcsr
from pcsr._runs import running
from pcsr._runs.plan import plan_for
from pcsr._runs.store import STORED, rescore
from pcsr.constraints import Curvature, Modes, retention
from pcsr.expressions import parse
from pcsr.paper import DATASETS, Store, run

POINTS = DATASETS["multimodal_a"].sample()


class Searched(Exception):
    pass


@pytest.fixture
def no_search(monkeypatch):
    def refuse(*args):
        raise Searched

    monkeypatch.setattr(running, "search", refuse)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[] if dataset.synthetic else pytest.mark.measured)
        for name, dataset in DATASETS.items()
    ],
)
def test_every_stored_run_is_found_and_every_member_of_its_front_has_its_loss(name, no_search):
    calls = [(variant, {}) for variant in ("vanilla", "physics", "physics_mode", "certified")]
    calls += [(variant, {"guard": False}) for variant in ("physics", "physics_mode")]
    assert len(calls) == len(list((STORED / name).iterdir()))
    on_pysr = {"engine": "pysr", "guard": False}
    calls += [(variant, on_pysr) for variant in ("vanilla", "physics", "physics_mode")]
    for variant, options in calls:
        for member in run(name, variant, store=Store(), **options).front:
            rescore(member, plan_for(name, variant).problem)


@pytest.mark.parametrize(
    "same",
    [
        {},
        {"max_nodes": 150, "modes": 3, "iterations": 100},
        {"constraints": retention(3), "mode_weight": 1},
        {"threads": 1},
        {"progress": True},
        {"operators": "+ * sin cos exp log"},
    ],
    ids=str,
)
def test_the_stored_run_is_loaded(same, no_search):
    store = Store()
    assert store.holds("multimodal_a", "physics_mode", **same)
    found = run("multimodal_a", "physics_mode", store=store, **same)
    assert found.to_json() == pcsr.load(STORED / "multimodal_a" / "physics_mode").to_json()
    assert (len(found.sample.suction), store.loaded) == (24, 1)


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        {"iterations": 99},
        {"max_nodes": 40},
        {"operators": ["+", "exp"]},
        {"modes": 2},
        {"physics_weight": 2},
        {"constraints": [Modes(3, weight=2)]},
        {"constraints": Curvature(-9, 9)},
        {"engine": "pysr"},
        {"variant": "certified", "guard": False},
        {"dataset": replace(DATASETS["multimodal_a"], mapping=pcsr.Mapping(0.1, 1e6))},
        {"dataset": replace(DATASETS["multimodal_b"], name="multimodal_a", modes=3)},
        {"dataset": replace(DATASETS["multimodal_a"], points=replace(POINTS, unit="cm"))},
    ],
    ids=lambda change: next(iter(change)),
)
def test_any_other_run_searches_afresh(change, no_search):
    options = {"dataset": "multimodal_a", "variant": "physics_mode"} | change
    assert not Store().holds(**options)
    with pytest.raises(Searched):
        run(**options, store=Store())


def test_a_changed_constant_is_noticed(tmp_path):
    folder = shutil.copytree(STORED / "multimodal_a", tmp_path / "multimodal_a")
    path = folder / "physics" / "fit.json"
    expression = json.loads(path.read_text())["expression"]
    tree = parse(expression)
    changed = tree.with_constants(constant * 1.001 for constant in tree.constants)
    path.write_text(path.read_text().replace(expression, str(changed)))
    with pytest.raises(pcsr.InputError, match="is stale"):
        run("multimodal_a", "physics", store=Store(tmp_path))


def test_an_equation_that_feels_the_last_bit_is_not_stale_on_another_machine():
    problem = plan_for("multimodal_b", "vanilla").problem
    stored = pcsr.load(STORED / "pysr" / "multimodal_b" / "vanilla")
    rescore(stored, replace(problem, x=np.nextafter(problem.x, 2)))
    with pytest.raises(pcsr.InputError, match="is stale"):
        rescore(stored, replace(problem, y=problem.y + 0.02))


def test_a_run_is_saved_once_and_never_replaced(tmp_path):
    store = Store(tmp_path, save=True)
    first = run("multimodal_a", "vanilla", iterations=1, store=store)
    assert run("multimodal_a", "vanilla", iterations=2, store=store).settings["iterations"] == 2
    assert run("multimodal_a", "vanilla", iterations=1, store=store) == first
    assert (store.searched, store.loaded) == (2, 1)


def test_an_interrupted_search_is_neither_saved_nor_returned(tmp_path, monkeypatch):
    stopped = replace(run("multimodal_a", store=Store()), interrupted=True)
    monkeypatch.setattr(running, "search", lambda *args: stopped)
    with pytest.raises(KeyboardInterrupt):
        run("multimodal_a", store=Store(tmp_path, save=True))
    assert list(tmp_path.rglob("*.json")) == []


def test_the_books_own_folder_is_not_written_to():
    with pytest.raises(pcsr.InputError, match="a folder of your own"):
        Store(save=True)


def test_a_folder_that_cannot_be_made_is_refused_before_the_search(tmp_path, no_search):
    (tmp_path / "file").touch()
    with pytest.raises(pcsr.InputError, match="cannot save in"):
        run("multimodal_a", store=Store(tmp_path / "file", save=True))
