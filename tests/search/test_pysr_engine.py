"""The route through a PySR from pip, with a mock in its place, and what needs no PySR at all."""

import json
import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pysr_mock
import pytest
from processes import is_gone, wait_until

import pcsr
from pcsr import InputError, SearchError
from pcsr._algebra.expression import Node, parse
from pcsr._algebra.jets import jet
from pcsr._search.problem import Problem, Settings
from pcsr._search.pysr import run
from pcsr._search.pysr.front import read_front
from pcsr._search.pysr.installation import PIP_VERSIONS, find
from pcsr._search.pysr.job import POPULATIONS, describe
from pcsr._search.pysr.process import Worker, worker
from pcsr.constraints import retention
from pcsr_lab.cli import main

X = np.linspace(0, 1, 9)
PROBLEM = Problem(X, (1 + np.cos(np.pi * X)) / 2, tuple(retention(1)))
BEST = [parse(text) for text in ("0.5", "s*-1 + 1", "cos(s*3.141592653589793)*0.5 + 0.5")]
NEWEST = PIP_VERSIONS[-1]
each_version = pytest.mark.parametrize("version", PIP_VERSIONS)
posix = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


@pytest.fixture
def mock(tmp_path, monkeypatch):
    """The folder that holds the mock. The working folder is a new, empty one."""
    for name in ("site", "work"):
        (tmp_path / name).mkdir()
    pysr_mock.install(tmp_path / "site", NEWEST)
    monkeypatch.syspath_prepend(tmp_path / "site")
    monkeypatch.chdir(tmp_path / "work")
    return tmp_path / "site"


def call(mock):
    return json.loads((mock / "call.json").read_text())


def assert_nothing_left(mock):
    assert not list(Path.cwd().iterdir())
    assert not Path(call(mock)["folder"]).exists()
    if sys.platform != "win32":
        with pytest.raises(ProcessLookupError):
            os.kill(call(mock)["pid"], 0)


@each_version
def test_reports_every_iteration_and_leaves_nothing(mock, capfd, version):
    pysr_mock.install(mock, version)
    seen = []
    outcome = run(PROBLEM, Settings(iterations=3), lambda i, loss, f: seen.append((i, loss, f())))
    assert outcome.candidates == outcome.history == tuple(BEST)
    assert not outcome.interrupted
    assert seen == [(i, loss, tuple(BEST[:i])) for i, loss in enumerate([2.25, 2.0, 1e-5], 1)]
    assert_nothing_left(mock)
    assert "pysr" not in sys.modules
    assert capfd.readouterr() == ("", "")  # The mock prints, as Julia does.


@each_version
def test_each_population_is_reported_once(mock, version):
    pysr_mock.install(mock, version)
    with worker() as pysr:
        reports = list(pysr.fronts(describe(PROBLEM, Settings(iterations=2))))
    assert reports == [front for front in pysr_mock.FRONTS[:2] for _ in range(POPULATIONS)]


def test_a_front_that_is_not_saved_yet_is_empty(mock):
    pysr_mock.install(mock, NEWEST, fronts=["", pysr_mock.FRONTS[0]])
    assert run(PROBLEM, Settings(iterations=2)).history == (None, BEST[0])


@pytest.mark.parametrize(
    ("version", "plugins"),
    [
        ("1.5.10", "not passed"),
        ("2.7.2", ["SimulatedAnnealingPlugin(alpha=3.17)", "AdaptiveParsimonyPlugin()"]),
    ],
)
def test_only_pysr_2_is_given_plugins(mock, version, plugins):
    pysr_mock.install(mock, version)
    run(PROBLEM, Settings(iterations=1))
    assert call(mock)["regressor"].get("default_plugins", "not passed") == plugins


@each_version
def test_pysr_gets_the_protocol_the_data_and_our_julia(mock, version):
    pysr_mock.install(mock, version)
    counts = np.arange(1.0, 10.0)
    run(Problem(PROBLEM.x, PROBLEM.y, counts=counts), Settings(iterations=1, seed=7))
    wanted = {
        "binary_operators": ["+", "*"],
        "unary_operators": ["sin", "cos", "exp", "log"],
        "population_size": 50,
        "maxsize": 150,
        "precision": 64,
        "batching": False,
        "crossover_probability": 0.0259,
        "random_state": 7,
        "deterministic": True,
        "parallelism": "serial",
    }
    assert wanted.items() <= call(mock)["regressor"].items()
    assert call(mock)["fit"] == {
        "X": [[x] for x in X],
        "y": list(PROBLEM.y),
        "weights": list(counts),
        "variable_names": ["s"],
    }
    assert "module PcsrLoss" in call(mock)["julia"][0]


def test_offline_reaches_julias_installer(mock, monkeypatch):
    run(PROBLEM, Settings(iterations=1))
    assert call(mock)["offline"] == "yes"
    monkeypatch.setenv("PCSR_OFFLINE", "0")
    monkeypatch.delenv("PYTHON_JULIAPKG_OFFLINE", raising=False)
    assert "PYTHON_JULIAPKG_OFFLINE" not in find().environment(mock)


def test_watch_can_end_the_search(mock):
    pysr_mock.install(mock, NEWEST, trouble="hang", after=2 * POPULATIONS)
    outcome = run(PROBLEM, Settings(), lambda iteration, *_: iteration == 2)
    assert outcome.candidates == outcome.history == tuple(BEST[:2])
    assert not outcome.interrupted
    assert_nothing_left(mock)


def test_ctrl_c_keeps_the_last_front_even_within_an_iteration(mock, monkeypatch):
    def interrupted_after_36(self, job):
        yield from [pysr_mock.FRONTS[0]] * POPULATIONS + [pysr_mock.FRONTS[1]] * 5
        raise KeyboardInterrupt

    monkeypatch.setattr(Worker, "fronts", interrupted_after_36)
    outcome = run(PROBLEM, Settings())
    assert outcome.interrupted
    assert (outcome.candidates, outcome.history) == (tuple(BEST[:2]), (BEST[0],))


@posix
def test_the_worker_ends_when_its_caller_is_killed(mock, tmp_path):
    code = "import pcsr; pcsr.search([0, 0.5, 1], [1, 0.5, 0], engine='pysr', iterations=10**5)"
    variables = {**find().environment(tmp_path), "TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", code], env=variables) as search:
        wait_until((mock / "call.json").exists)
        (child,) = psutil.Process(search.pid).children()
        search.kill()
    wait_until(lambda: is_gone(child))


def test_a_crash_is_one_line_with_julias_last_error(mock):
    pysr_mock.install(mock, NEWEST, trouble="exit", after=40)
    message = "^PySR stopped with exit status 139: ERROR: out of stack$"
    with pytest.raises(SearchError, match=message):
        run(PROBLEM, Settings(iterations=3))
    assert_nothing_left(mock)


def test_searches_in_one_block_share_a_process_until_one_is_cut_short(mock):
    with worker():
        run(PROBLEM, Settings(iterations=1))
        first = call(mock)["pid"]
        run(PROBLEM, Settings(iterations=2), lambda *_: True)
        assert call(mock)["pid"] == first
        assert run(PROBLEM, Settings(iterations=3)).history == tuple(BEST)
        assert call(mock)["pid"] != first
    assert_nothing_left(mock)


def test_no_finite_equation_is_a_search_error(mock):
    pysr_mock.install(mock, NEWEST, fronts=[pysr_mock.HEADER + '2,Inf,"log(s)"\n'])
    with pytest.raises(SearchError, match="no equation"):
        pcsr.search(PROBLEM.x, PROBLEM.y, engine="pysr", iterations=2)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (Settings(steps=True), "does not run the certified variant"),
        (Settings(operators=()), "takes only the operators"),
        (Settings(operators=("+", "square(x) = x*x")), "builtin engine takes others, and your own"),
        (Settings(max_nodes=6), "max_nodes must be at least 7"),
        (Settings(population=15), "population must be"),
    ],
)
def test_what_pysr_cannot_do_is_refused_before_it_starts(mock, settings, message):
    with pytest.raises(InputError, match=message):
        run(PROBLEM, settings)
    assert not (mock / "call.json").exists()


def test_hard_constraints_are_refused(mock):
    with pytest.raises(InputError, match="vanilla, physics or physics_mode"):
        run(Problem(X, X, tuple(retention()), tolerances=(1e-6,) * 5), Settings())


@pytest.fixture
def soil(tmp_path):
    """Points on the mock's best curve, which spans 0.1 to 100,000 kPa."""
    rows = [f"{10 ** (6 * x - 1)},{y}" for x, y in zip(PROBLEM.x, PROBLEM.y, strict=True)]
    path = tmp_path / "soil.csv"
    path.write_text("\n".join(["suction (kPa),saturation", *rows]))
    return path


@pytest.mark.parametrize(
    ("variant", "bands", "modes"), [("vanilla", 0, 0), ("physics", 5, 0), ("physics_mode", 5, 1)]
)
def test_fit_takes_the_front_like_any_other(mock, soil, tmp_path, variant, bands, modes):
    mapping = {"s_min": 0.1, "s_res": 1e5, "sw_res": 0.0}
    fit = pcsr.fit(soil, variant=variant, modes=1, engine="pysr", iterations=3, **mapping)
    objective = call(mock)["regressor"]["loss_function"]
    assert (objective.count("Band("), objective.count("Modes(")) == (bands, modes)
    assert fit.expression == str(BEST[2])
    assert (fit.complexity, fit.modes, fit.settings["engine"]) == (8, 1, "pysr")
    assert fit.loss.total < 1e-20  # Scored again: the mock said 1e-5.
    assert [step.iteration for step in fit.history] == [1, 2, 3]
    assert fit.certificate.proved
    assert_nothing_left(mock)
    if variant == "physics_mode":
        fit.save(tmp_path / "out")
        assert (tmp_path / "out" / "fit.png").stat().st_size
        assert pcsr.load(tmp_path / "out").expression == fit.expression


def test_the_default_variant_is_refused(mock, soil, capsys):
    assert main(["fit", str(soil), "--engine", "pysr"]) == 2
    assert "does not run the certified variant" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("printed", "nodes", "function"),
    [
        ("-0.25", 1, lambda s: -0.25),
        ("s", 1, lambda s: s),
        ("-1.5e-7 * s", 3, lambda s: -1.5e-7 * s),
        ("s - -2.0", 3, lambda s: s + 2),
        ("exp(-1.0) / (s + 1.0e10)", 6, lambda s: math.exp(-1) / (s + 1e10)),
        ("s - (s - log(s * s))", 8, lambda s: math.log(s * s)),
        ("(sin(s) + -0.1) * cos(exp(s))", 8, lambda s: (math.sin(s) - 0.1) * math.cos(math.exp(s))),
    ],
)
def test_reads_equations_as_julia_prints_them(printed, nodes, function):
    ((tree, loss),) = read_front(f'{pysr_mock.HEADER}{nodes},1.25e-7,"{printed}"\n').items()
    assert (tree.size, loss) == (nodes, 1.25e-7)
    assert jet(tree, 0.3)[0] == pytest.approx(function(0.3), rel=1e-14, abs=0)


def test_reads_constants_exactly_and_drops_what_is_not_finite():
    rows = ['1,0.5,"0.30000000000000004"', '2,Inf,"log(s)"', '3,NaN,"s * s"', '3,0.1,"s * -Inf"']
    front = read_front(pysr_mock.HEADER + "\n".join(rows))
    assert front == {Node("const", value=0.1 + 0.2): 0.5}


@pytest.mark.parametrize(
    "text",
    [
        "Size,Cost\n1,2\n",
        pysr_mock.HEADER + "1,0.5\n",
        pysr_mock.HEADER + '3,0.5,"s * 1.2',
        pysr_mock.HEADER + '1,0.5,"x1"\n',
    ],
)
def test_an_unreadable_front_is_an_error(text):
    with pytest.raises(SearchError, match="cannot read PySR's equations"):
        read_front(text)
