"""``pcsr.paper.study``: its table, its checks, and how it resumes."""

import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pysr_mock
import pytest
from filelock import FileLock
from made_up_fit import MAPPING, saturation

import pcsr
from pcsr._runs import running, study as studying
from pcsr._search.pysr.installation import PIP_VERSIONS
from pcsr.constraints import Curvature, Term
from pcsr.paper import DATASETS, Dataset, Store, run, study

SOIL = "multimodal_a"
QUICK = {"iterations": 1, "max_nodes": 12, "threads": 1}
SUCTION = np.geomspace(0.1, 1000, 15)
POINTS = pcsr.Sample(SUCTION, saturation(SUCTION), "kPa")
MINE = Dataset("pit 4", "loam", MAPPING, 2, points=POINTS)
FLOAT = np.dtype(float)


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PCSR_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def searched(monkeypatch):
    """The plan of each search that is started."""
    plans = []
    search = running.search
    monkeypatch.setattr(running, "search", lambda plan, *rest: plans.append(plan) or search(plan))
    return plans


def steeper_than(limit):
    return Term(lambda s, value, slope, curvature: max(-slope - limit, 0))


def test_each_row_is_the_run_of_its_dataset_variant_and_seed(capsys):
    heavy = {"variant": "physics", "physics_weight": 5, "max_nodes": 9}
    table = study([SOIL, MINE], {"vanilla": {}, "heavy": heavy}, [3, 1], **QUICK)
    assert "8/8" in capsys.readouterr().err
    assert list(table.dataset) == [SOIL] * 4 + ["pit 4"] * 4
    assert list(table.variant) == ["vanilla", "vanilla", "heavy", "heavy"] * 2
    assert list(table.seed) == [3, 1] * 4
    paper = DATASETS[SOIL].published["physics"].loss
    assert list(table.published_loss.fillna(0)) == [0, 0, paper, paper, 0, 0, 0, 0]
    assert table.failure.isna().all()

    row = table.iloc[7]
    alone = run(MINE, seed=1, **QUICK | heavy)
    loss = alone.loss
    assert (row.loss, row.data_loss, row.physics_loss) == (loss.total, loss.data, loss.physics)
    assert (row.expression, row.complexity) == (alone.expression, alone.complexity)
    assert pcsr.load(row.folder).to_json() == alone.to_json()


def test_the_books_runs_make_a_table_without_a_search(searched, capsys):
    table = study(SOIL, ["physics", "certified"], [0], store=Store(), progress=False)
    assert list(table.proved) == [False, True]
    assert table.modes[1] == 3
    assert (searched, capsys.readouterr().err) == ([], "")


def test_a_search_that_finds_nothing_is_a_row_that_says_so():
    table = study(SOIL, {"certified": {"max_nodes": 3}, "paper": "physics"}, [0], **QUICK)
    assert "no equation of at most 3 nodes" in table.failure[0]
    assert list(table.loss.isna()) == list(table.complexity.isna()) == [True, False]
    assert not table.proved[0]


def test_every_run_gets_the_constraints_of_a_generator(searched):
    study(SOIL, "vanilla", constraints=(each for each in [Curvature(-9, 9)]), **QUICK)
    assert [len(plan.problem.constraints) for plan in searched] == [1, 1]


def uncompilable(s, value, slope, curvature):
    return len(json.dumps(s))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"datasets": [SOIL, "clay"]}, "unknown dataset 'clay'"),
        ({"datasets": [MINE, replace(MINE, modes=1)]}, "pit 4 is given 2 times"),
        ({"datasets": []}, "at least one dataset"),
        ({"datasets": [SOIL, replace(MINE, modes=None)]}, "'pit 4'.*number of modes"),
        ({"variants": ["physics", "best"]}, "unknown variant 'best'"),
        ({"variants": ["physics", "physics"]}, "given 2 times"),
        ({"variants": [{"max_nodes": 30}]}, "dict from each name"),
        ({"variants": {"max_nodes": 30}}, "must be a dict"),
        ({"variants": {"a": {}, "b": {"max_nodes": 1}}}, "variant 'b': max_nodes must"),
        ({"variants": {"a": {}, "b": {"nodes": 9}}}, "variant 'b'.*no setting 'nodes'"),
        ({"variants": {"a": {}, "b": {"constraints": Term(uncompilable)}}}, "'b'.*cannot compile"),
        ({"variants": {"a": {}, "certified": {"engine": "pysr"}}}, "not run the certified"),
        ({"engine": "pysr", "constraints": steeper_than(1)}, "cannot run Python"),
        ({"engine": "pysr", "tune": False}, "builtin engine alone"),
        ({"seeds": 5}, r"range\(5\)"),
        ({"seeds": [0, -1]}, "seed must be"),
        ({"seeds": [1, 1]}, "given 2 times"),
        ({"seed": 1}, "use seeds"),
        ({"store": 3}, "a folder or"),
        ({"store": os.devnull}, "cannot save in"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_refused_before_the_first_search(arguments, message, searched):
    with pytest.raises(pcsr.InputError, match=message):
        study(**{"datasets": SOIL} | QUICK | arguments)
    assert searched == []


def test_ctrl_c_loses_no_finished_run(searched, monkeypatch):
    search = running.search
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt, match="resumes"):
        patch.setattr(
            running, "search", lambda plan, _: replace(search(plan), interrupted=len(searched) == 2)
        )
        study(MINE, "vanilla", range(3), **QUICK)
    study(MINE, "vanilla", range(3), **QUICK)
    assert [plan.settings.seed for plan in searched] == [0, 1, 1, 2]


STUDY = """
import pcsr
LIMITS = {}
def steep(s, value, slope, curvature):
    return max(-slope - LIMITS[0], 0) if s not in {{0.5, 0.25}} else 0
mine = {{"steep": {{"constraints": [pcsr.constraints.Term(steep)]}}}}
table = pcsr.paper.study("multimodal_a", mine, range(3), iterations=1, max_nodes=12, threads=1)
"""
KILLED_IN_THE_THIRD = """
import os, signal, sys
sys.modules["pcsr_lab"] = None
import pcsr.paper
from pcsr._runs import running
assert "pandas" not in sys.modules
search = running.search
def until_killed(plan, progress):
    return os.kill(os.getpid(), signal.SIGKILL) if plan.settings.seed == 2 else search(plan)
running.search = until_killed
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
def test_a_study_without_the_laboratory_is_killed_and_another_process_resumes_it(searched):
    script = KILLED_IN_THE_THIRD + STUDY.format("(2, 3)")
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == -signal.SIGKILL, done.stderr
    exec(STUDY.format("(2, 3)"), resumed := {})
    assert [plan.settings.seed for plan in searched] == [2]
    exec(STUDY.format("(2, 3)"), loaded := {})
    pd.testing.assert_frame_equal(resumed["table"], loaded["table"], check_exact=True)
    exec(STUDY.format("(1, 3)"), {})
    assert [plan.settings.seed for plan in searched] == [2, 0, 1, 2]


def test_runs_that_would_share_a_place_are_all_kept_and_can_be_loaded_alone(tmp_path, searched):
    limited = {"constraints": Curvature(-9, 9)}
    changes = [{}, {"iterations": 2}, limited, limited | {"guard": False}]
    calls = {str(i): QUICK | {"variant": "vanilla"} | change for i, change in enumerate(changes)}
    table = study(SOIL, calls, [0], store=tmp_path)
    assert table.folder.nunique() == 4
    alone = [run(SOIL, **call, store=Store(tmp_path)).expression for call in calls.values()]
    assert alone == list(table.expression)
    assert len(searched) == 4


def test_the_default_store_serves_no_other_code(searched, monkeypatch):
    for code in ("before", "before", "after"):
        monkeypatch.setattr(studying, "_this_code", lambda code=code: code)
        study(SOIL, "vanilla", [0], **QUICK)
    assert len(searched) == 2


def test_what_another_process_is_searching_is_left_till_last(tmp_path, monkeypatch):
    (tmp_path / ".locks").mkdir()
    other = FileLock(tmp_path / ".locks" / f"{SOIL}-vanilla", timeout=0)
    other.acquire()
    search = running.search
    seeds = []

    def meanwhile_the_other_finishes(plan, progress):
        seeds.append(plan.settings.seed)
        record = search(replace(plan, settings=replace(plan.settings, seed=0)))
        pcsr.paper.Run._from(record).save(tmp_path / SOIL / "vanilla")
        other.release()
        return search(plan)

    monkeypatch.setattr(running, "search", meanwhile_the_other_finishes)
    assert list(study(SOIL, "vanilla", store=tmp_path, **QUICK).seed) == [0, 1]
    assert seeds == [1]


@pytest.mark.parametrize("name", ["../../up", "/", "a:b*?\0", "ü" * 300, "", SOIL])
def test_any_name_stays_inside_the_store(name, tmp_path):
    store = tmp_path / "in" / "here"
    table = study(replace(MINE, name=name), {name: "vanilla"}, [0], store=store, **QUICK)
    assert (table.dataset[0], table.variant[0]) == (name, name)
    assert list(tmp_path.rglob("fit.json")) == [Path(table.folder[0], "fit.json")]
    assert Path(table.folder[0]).parents[1] == store


def test_a_term_that_reads_something_unknown_is_searched_and_not_kept(cache):
    term = Term(lambda s, value, slope, curvature: np.ones(1, FLOAT)[0] * max(slope, 0))
    with pytest.warns(UserWarning, match="not kept.*Float64DType") as caught:
        table = study(SOIL, "vanilla", [0], constraints=term, **QUICK)
    assert caught[0].filename == __file__
    assert table.loss.notna().all()
    assert list(cache.rglob("fit.json")) == []


def test_searches_on_pysr_share_one_process_and_resume(tmp_path, monkeypatch):
    pysr_mock.install(tmp_path, PIP_VERSIONS[-1])
    monkeypatch.syspath_prepend(tmp_path)
    search = running.search
    processes = []

    def watched(plan, progress):
        record = search(plan)
        processes.append(json.loads((tmp_path / "call.json").read_text())["pid"])
        return record

    monkeypatch.setattr(running, "search", watched)
    table = study(SOIL, engine="pysr", iterations=3)
    assert table.expression.str.contains("cos").all()
    pd.testing.assert_frame_equal(table, study(SOIL, engine="pysr", iterations=3))
    assert len(processes) == 2
    assert len(set(processes)) == 1
