"""From a sample to a fit by a search of trees: what is chosen, proved, recommended and written."""

import json
import signal
import subprocess
import sys
from contextlib import nullcontext
from itertools import pairwise

import numpy as np
import pytest

import pcsr
from pcsr._algebra.expression import parse
from pcsr._files import DATA
from pcsr._search import certified
from pcsr._search.front import assess
from pcsr._search.problem import Problem
from pcsr._search.variants import problem_for
from pcsr._soil.datasets import NAMES, dataset
from pcsr_lab.cli import main
from pcsr_lab.trees.choices import choose

SUCTION = np.geomspace(0.1, 3e4, 18)
EXAMPLE = DATA / "example_soil.csv"


def truth(suction, scales=(2, 400)):
    parts = [(1 + (suction / scale) ** 2.5) ** -0.6 for scale in scales]
    return 0.1 + 0.9 * np.mean(parts, axis=0)


def sample(scales=(2, 400), suction=SUCTION, noise=0.002):
    errors = np.random.default_rng(0).normal(0, noise, len(suction))
    return pcsr.Sample(suction, 0.45 * (truth(suction, scales) + errors), "kPa", "volumetric")


@pytest.fixture(scope="module")
def fit():
    return pcsr.fit(sample(), iterations=8, max_nodes=75)


def test_the_curve_is_close_to_the_truth_between_the_points(fit):
    between = np.geomspace(0.1, 3e4, 200)
    assert fit.curve.water_content(between) == pytest.approx(0.45 * truth(between), abs=0.008)
    assert fit.modes == 2
    assert fit.band is not None


def test_every_member_of_the_front_is_proved(fit):
    assert fit.certificate.proved
    assert fit.expression in [equation.expression for equation in fit.front]
    assert all(pcsr.certify(equation.expression, 2).proved for equation in fit.front)
    for shorter, longer in pairwise(fit.front):
        assert shorter.complexity < longer.complexity <= 75
        assert shorter.loss.total > longer.loss.total


def test_a_tree_has_waves_only_if_asked_and_fewer_constants_than_points(fit):
    few = sample((30,), suction=np.geomspace(1, 3e3, 6))
    given = pcsr.fit(few, s_min=0.01, s_res=1e6, sw_res=0.1, iterations=3)
    assert ("sin" in fit.settings["operators"], "sin" in given.settings["operators"]) == (
        False,
        True,
    )
    assert given.mapping == pcsr.Mapping(0.01, 1e6, 0.1)
    assert given.comparison[0].parameter_count < 6
    assert (fit.form, fit.parameters) == (None, ())


@pytest.mark.parametrize("scales", [(30,), (2, 400), (0.8, 40, 3000)])
def test_modes_and_ends_come_from_the_data(scales):
    choices = choose(sample(scales))
    assert choices.modes == len(scales)
    assert choices.saturated == pytest.approx(0.45, abs=0.004)
    # The third step ends where the points do, so they cannot show a plateau after it.
    assert choices.mapping.sw_res == pytest.approx(0.1 if len(scales) < 3 else 0, abs=0.04)
    assert f"modes = {len(scales)}" in choices.notes[-1]


@pytest.mark.measured
@pytest.mark.parametrize("name", NAMES)
def test_the_chosen_modes_are_the_papers(name):
    found, modes = pcsr.fit(dataset(name).sample()), dataset(name).modes
    assert found.modes == modes
    assert found.mode_probabilities[modes] > 0.5


def test_the_saturated_water_content_may_lie_above_the_wettest_point():
    soil = sample((3,), suction=np.geomspace(2, 1e3, 14), noise=0)
    assert soil.water.max() < 0.39
    assert choose(soil).saturated == pytest.approx(0.45, abs=0.02)


@pytest.mark.parametrize("noise", [0.01, 0.04])
def test_noise_is_seldom_counted_as_a_mode(noise):
    suction = np.geomspace(0.5, 1500, 25)
    errors = np.random.default_rng(0).normal(0, noise, (10, 25))
    soils = [
        pcsr.Sample(suction, 0.45 * (truth(suction, (10,)) + e), "kPa", "volumetric")
        for e in errors
    ]
    assert sum(choose(soil).modes == 1 for soil in soils) >= 9


def test_a_soil_that_drains_all_at_once_is_followed():
    head = np.array([5, 10, 15, 20, 22, 23, 24, 25, 26, 27, 28, 30, 35, 40, 60, 100.0])
    water = 0.04 + 0.33 * (1 + (head / 25) ** 30) ** (1 / 30 - 1)
    fit = pcsr.fit(pcsr.Sample(head, water, "cm", "volumetric"), iterations=20)
    assert fit.modes == 1
    assert fit.curve.water_content(head) == pytest.approx(water, abs=0.01)


@pytest.mark.parametrize(
    ("soil", "options", "note"),
    [
        (sample(), {"sw_res": 0.5}, "below sw_res"),
        (sample(), {"s_min": 1}, "4 point(s) lie outside"),
        (pcsr.Sample(SUCTION, 0.7 * truth(SUCTION)), {}, "saturation of 0.70"),
        (sample(suction=np.geomspace(300, 3e4, 8)), {}, "rough guess"),
    ],
)
def test_doubtful_ends_get_a_note(soil, options, note):
    assert note in " ".join(choose(soil, **options).notes)
    assert len(choose(sample()).notes) == 1


@pytest.mark.parametrize("options", [{"s_min": "1"}, {"modes": True}, {"modes": 1.5}, {"s_res": 0}])
def test_options_of_the_wrong_kind_are_refused(options):
    with pytest.raises(pcsr.InputError, match=next(iter(options))):
        pcsr.fit(sample(), **options)


def test_the_parsimony_rule_pays_for_nodes_and_limits_constants():
    x = np.linspace(0, 1, 20)
    ripples = " + ".join(f"0.01*sin({k}*s)" for k in (7, 19, 31, 43, 57, 71))

    def pick(y, *expressions):
        problem = Problem(x, y)
        front = [assess(text, problem) for text in expressions]
        return front.index(certified.recommend(front, problem))

    assert pick(1 - x + 0.05 * np.sin(7 * x), "1 - s", "1 - s + 0.05*sin(7*s)") == 1
    assert pick(1 - x + 0.0005 * np.sin(7 * x), "1 - s", "1 - s + 0.0005*sin(7*s)") == 0
    exact = 1 - x + sum(0.01 * np.sin(k * x) for k in (7, 19, 31, 43, 57, 71))
    assert pick(exact, "1 - s", f"1 - s + {ripples}") == 0


def test_rounding_shortens_the_constants_and_keeps_the_proof():
    x = np.linspace(0.1, 0.9, 12)
    y = np.exp(-30 * x**3) + 0.01 * (-1) ** np.arange(12)
    problem = problem_for("certified", x, y, 1)
    short = certified.rounded(assess("exp(-30.0123456789*s*s*s)", problem), problem, problem, 1)
    assert parse(short.expression).constants == [-30]


def test_unproved_candidates_stay_off_the_front():
    x = np.linspace(0.1, 0.9, 12)
    problem = problem_for("certified", x, np.exp(-8 * x**2), 1)
    closer, proved = parse("exp(-8*s*s)"), parse("exp(-20*s*s)")
    front = certified.proved_front([closer, proved], problem, 1)
    assert [equation.expression for equation in front] == [str(proved)]


def test_nothing_proved_exits_1_and_writes_nothing(tmp_path, capsys):
    options = ["--max-nodes", "4", "--iterations", "2", "--out", str(tmp_path / "out")]
    assert main(["fit", "multimodal_b", *options]) == 1
    assert "was proved" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["bimodal_z"], "bimodal_a"),
        (["missing.csv"], "missing.csv"),
        (["multimodal_a", "--s-min", "10", "--s-res", "1"], "s_min < s_res"),
        (["multimodal_a", "--s-min", "nan"], "finite"),
        (["multimodal_a", "--s-min", "1e7", "--s-res", "1e8"], "fewer than 3 points"),
        (["multimodal_a", "--sw-res", "1"], "sw_res < sw_max"),
        (["multimodal_a", "--modes", "0"], "modes"),
        (["multimodal_a", "--variant", "best"], "physics_mode"),
        (["multimodal_a", "--threads", "0"], "threads"),
        (["multimodal_a", "--engine", "other"], "builtin"),
        (["multimodal_a", "--unit", "cm"], "not a file"),
    ],
)
def test_bad_input_exits_2_with_one_line(arguments, message, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["fit", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not list(tmp_path.iterdir())


def test_a_second_fit_does_not_replace_the_first(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        assert main(["fit", str(EXAMPLE), "--iterations", "2"]) == 0
    first, second = (sorted(folder.iterdir()) for folder in sorted(tmp_path.iterdir()))
    assert [path.name for path in first] == ["fit.json", "fit.png", "report.html"]
    assert first[0].read_bytes() == second[0].read_bytes()
    assert pcsr.load(first[0]).equation.replace("\n", "\n  ") in capsys.readouterr().out


def test_ctrl_c_saves_the_best_so_far(tmp_path):
    command = [sys.executable, "-m", "pcsr", "fit", EXAMPLE, "--iterations", "99999"]
    command += ["--method", "trees"]  # The default fit could run out of forms first.

    def hear_ctrl_c():  # A shell makes its background jobs ignore the signal.
        signal.signal(signal.SIGINT, signal.default_int_handler)

    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        [*command, "--out", tmp_path], preexec_fn=hear_ctrl_c, **pipes
    ) as process:
        heard = b""
        while heard.count(b"loss") < 2 and process.poll() is None:
            heard += process.stderr.read1()
        process.send_signal(signal.SIGINT)
        assert b"interrupted" in process.communicate(timeout=120)[1]
    assert process.returncode == 130
    assert json.loads((tmp_path / "fit.json").read_text())["interrupted"]
    assert pcsr.load(tmp_path).certificate.proved


def test_ctrl_c_leaves_the_default_fit_the_forms_that_it_has_tried(monkeypatch):
    def watch(iteration, loss):
        if iteration == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr("pcsr_lab.default_fit.fitting.progress_bar", lambda *_: nullcontext(watch))
    fit = pcsr.fit(EXAMPLE)
    assert (fit.method, fit.interrupted, fit.certificate.proved) == ("shapes", True, True)


def test_help_does_not_load_the_numerical_libraries():
    code = "import sys, pcsr_lab.cli as c; c.build_parser(); print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
