"""A user's own shape: checked, fitted, proved and stored."""

import json
import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import curve_fit
from scipy.special import ndtr

import pcsr
from pcsr_lab.cli import main
from pcsr_lab.default_fit.asked_shapes import shapes_in

WEIBULL = pcsr.Shape("exp(-(h/h1)**k)", name="Weibull", k=(0.1, 5))
HEAD = np.geomspace(1, 3000, 24)


def weibull(h, top=0.4, h1=120, k=0.7):
    return top * np.exp(-((h / h1) ** k))


def sample(water, head=HEAD, unit="cm", noise=0.001):
    noisy = water + np.random.default_rng(0).normal(0, noise, len(head))
    return pcsr.Sample(head, noisy.clip(1e-4), unit, "volumetric")


def values(fit):
    return {parameter.name: parameter.value for parameter in fit.parameters}


@pytest.fixture(scope="module")
def fit():
    return pcsr.fit(sample(weibull(HEAD)), shapes=[WEIBULL])


def test_the_parameters_are_scipys_and_their_intervals_hold_the_truth(fit):
    best = curve_fit(weibull, HEAD, fit.sample.water, (0.4, 100, 1))[0]
    assert (fit.form, fit.modes, fit.certificate.proved) == ("Weibull", 1, True)
    assert [values(fit)[name] for name in ("theta_s", "h1", "k1")] == pytest.approx(best, rel=0.01)
    for parameter in fit.parameters:
        if truth := {"theta_s": 0.4, "h1": 120, "k1": 0.7}.get(parameter.name):
            assert 0.9 * truth < parameter.lower < truth < parameter.upper < 1.1 * truth


def test_the_printed_equation_is_the_curve(fit):
    exec(fit.equation, found := vars(math) | {"suction": 50.0})
    assert found["water_content"] == pytest.approx(fit.curve.water_content(50), abs=1e-6)
    assert found["water_content"] == pytest.approx(weibull(50), abs=0.002)


@pytest.mark.parametrize(
    ("water", "form"),
    [(weibull(HEAD, k=1.5), "Weibull"), (0.4 * ndtr(-np.log(HEAD / 60) / 0.8), "Kosugi")],
)
def test_beside_the_standard_shapes_the_true_one_wins(water, form):
    assert (
        pcsr.fit(sample(water, noise=3e-4), shapes=[*pcsr.Shape.standard(), WEIBULL]).form == form
    )


def test_the_standard_shapes_are_those_of_the_default_fit():
    points = sample(weibull(HEAD))
    assert pcsr.fit(points, shapes=pcsr.Shape.standard()) == pcsr.fit(points)


def test_two_pore_systems_of_one_shape():
    water = weibull(HEAD, 0.2, 8, 2) + weibull(HEAD, 0.25, 500, 1.5)
    found = pcsr.fit(sample(water), shapes=WEIBULL)
    assert (found.form, found.modes) == ("Weibull (2 pore systems)", 2)
    expected = {"h1": 8, "k1": 2, "h2": 500, "k2": 1.5}
    assert {name: values(found)[name] for name in expected} == pytest.approx(expected, rel=0.06)


@pytest.mark.parametrize(
    ("shape", "water", "expected"),
    [
        (pcsr.Shape("h1/(h1 + h)"), 200 / (200 + HEAD), {"h1": 200}),
        (pcsr.Shape("1/(1 + (h1/h)**p)", p=(-4, -0.5)), 1 / (1 + (HEAD / 30) ** 2), {"p1": -2}),
        # A number in the formula that is a suction is in the sample's unit.
        (pcsr.Shape("exp(-h/h1)/(1 + h/40)"), np.exp(-HEAD / 90) / (1 + HEAD / 40), {"h1": 90}),
    ],
)
def test_other_kinds_of_formula(shape, water, expected, tmp_path):
    found = pcsr.fit(sample(0.4 * water, unit="kPa", noise=2e-4), shapes=[shape])
    assert {name: values(found)[name] for name in expected} == pytest.approx(expected, rel=0.03)
    assert pcsr.load(found.save(tmp_path)) == found


def test_a_parameter_stays_in_its_range():
    narrow = pcsr.Shape("exp(-(h/h1)**k)", k=(1, 2))
    found = pcsr.fit(sample(weibull(HEAD)), shapes=[narrow])
    exponents = [p for p in found.parameters if p.name.startswith("k")]
    assert exponents
    assert all(1 <= end <= 2 for p in exponents for end in (p.lower or 1, p.value, p.upper or 1))


def test_a_saved_fit_opens_without_the_code_that_made_it(fit, tmp_path):
    stored = json.loads((fit.save(tmp_path) / "fit.json").read_text())
    assert stored["format_version"] == 2
    script = "import pcsr; fit = pcsr.load('.'); print(fit.form, fit.equation, sep='\\n')"
    said = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert said == f"Weibull\n{fit.equation}\n"


def test_a_shapes_name_stays_text(tmp_path):
    shape = pcsr.Shape("exp(-(h/h1)**k)", name="<b>$x_{$ {0}\n*/", k=(0.1, 5))
    pcsr.fit(sample(weibull(HEAD)), shapes=[shape]).save(tmp_path)
    assert "<b>" not in (tmp_path / "report.html").read_text()
    assert pcsr.load(tmp_path).form == "<b>$x_{$ {0} */"


def test_a_wetting_branch_shares_the_shape():
    found = pcsr.fit(sample(weibull(HEAD)), shapes=[WEIBULL], wetting=sample(weibull(2 * HEAD)))
    assert found.order.verdict == "proved"
    assert found.wetting.curve.water_content(60) == pytest.approx(weibull(120), abs=0.004)


@pytest.mark.parametrize(
    ("formula", "ranges", "message"),
    [
        ("1 - exp(-h/h1)", {}, "rises at h/h1 from"),
        ("exp(-h/h1) + 0.5*exp(-log(h/h1/50)**2)", {}, r"rises at h/h1 from [45]\S* to [45]\d"),
        ("(1 + (h/h1)**n)**(1/n - 1)", {"n": (0.5, 3)}, "rises at h/h1 .* n = 0.5"),
        ("exp(-(h/h1)**k)*(1 + sin(h/h1)/2)", {}, "rises at h/h1 .* k = 0.1"),
        ("1 - h/h1", {}, "is negative at h/h1 from 1"),
        ("sqrt(1 - h/h1)", {}, "is undefined at h/h1 from 1"),
        ("0.5*exp(-h/h1)", {}, "must start at 1, and is 0.5"),
        ("1 + 0*h/h1", {}, "never falls"),
        ("exp(-(h/h1)**k", {}, "never closed, at character 4"),
        ("exp(-(h/h1)^k)", {}, r"cannot read '-\(h/h1\)\^k' at character 5"),
        ("__import__('os').getcwd()", {}, "cannot read"),
        ("exp(-x/h1)", {}, "needs the suction h and its place h1"),
        ("exp(-(h/h1)**k)", {"j": (1, 2)}, "j takes no range"),
        ("exp(-(h/h1)**k)", {"k": (2, 1)}, "k needs a range"),
        ("exp(-(h/h1)**k)", {"k": 2}, "k needs a range"),
        ("exp(-(h/h1)**w)", {}, "cannot be called w"),
        ("exp(-(h/h1)**(a*b*c*d*e))", {}, "at most 4 parameters"),
    ],
)
def test_a_bad_shape_is_refused_with_its_place(formula, ranges, message):
    with pytest.raises(pcsr.InputError, match=message):
        pcsr.Shape(formula, **ranges)


def test_a_range_that_is_left_out_keeps_to_where_the_formula_falls():
    assert pcsr.Shape("exp(-(h/h1)**k)").ranges == {"k": (0.1, 10)}
    assert pcsr.Shape("(1 + (h/h1)**n)**(1/n - 1)").ranges == {"n": (1, 10)}


def test_a_shape_as_text_and_as_an_object():
    assert shapes_in("exp(-(h/h1)**k); k = 0.1 to 5; name = Weibull") == (WEIBULL,)
    assert shapes_in(["standard", "kosugi"]) == pcsr.Shape.standard()
    assert eval(repr(WEIBULL), {"Shape": pcsr.Shape}) == pickle.loads(pickle.dumps(WEIBULL))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shapes": []}, "at least one shape"),
        ({"shapes": [pcsr.Shape("exp(-h/h1)", name="Kosugi")]}, "a name that no other has"),
        ({"shapes": [math.exp]}, "must be a pcsr.Shape"),
        ({"shapes": [WEIBULL], "engine": "pysr"}, "belong to the default fit"),
        ({"shapes": [WEIBULL], "family": "unsoda_4"}, "belong to the default fit"),
    ],
)
def test_shapes_that_cannot_be_used(options, message):
    with pytest.raises(pcsr.InputError, match=message):
        pcsr.fit(sample(weibull(HEAD)), **options)


def test_shapes_that_cannot_be_proved_give_no_other_equation():
    with pytest.raises(pcsr.SearchError, match="no sum of these shapes"):
        pcsr.fit(sample(weibull(HEAD[:5]), HEAD[:5]), shapes=[WEIBULL], modes=5)


def test_the_command(tmp_path, capsys):
    rows = "".join(f"{h:.5g},{weibull(h):.5f}\n" for h in HEAD)
    (file := tmp_path / "soil.csv").write_text(f"suction (cm),theta (m3/m3)\n{rows}")
    command = ["fit", str(file), "--out", str(tmp_path / "out"), "--shape", "standard", "--shape"]
    assert main([*command, "exp(h/h1)"]) == 2
    assert "rises" in capsys.readouterr().err
    assert main([*command, "exp(-(h/h1)**k)"]) == 0
    assert values(pcsr.load(tmp_path / "out"))["k1"] == pytest.approx(0.7, abs=0.01)
