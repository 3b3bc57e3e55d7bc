"""Measured conductivities, against soils whose true K is pedon's."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pedon
import pytest
import sympy
from hypothesis import given, strategies as st

import pcsr
from pcsr import InputError
from pcsr._files import ROOT
from pcsr_lab.cli import main
from pcsr_lab.conductivity import standard
from pcsr_lab.records.bends import Bends

SOIL = pedon.Genuchten(k_s=40.0, theta_r=0.05, theta_s=0.42, alpha=0.02, n=1.8)
HEAD, AT = np.geomspace(1, 2e4, 16), np.geomspace(5, 800, 14)
SAMPLE = pcsr.Sample(HEAD, SOIL.theta(HEAD), "cm", "volumetric")
K = SOIL.k(AT) * 10 ** np.random.default_rng(0).normal(0, 0.04, len(AT))


def fit_with(conductivity, **options):
    return pcsr.fit(SAMPLE, conductivity=conductivity, iterations=3, **options)


@pytest.fixture(scope="module")
def fit():
    return fit_with({"suction": AT, "k": K, "unit": "cm/day"})


def decades(curve, head):
    return np.abs(np.log10(curve.conductivity(head) / SOIL.k(head))).max()


def test_it_finds_the_true_curve_and_its_saturated_value(fit):
    flow = fit.conductivity
    assert flow.proved and flow.comparison[0].parameter_count <= 8
    assert decades(fit.curve, np.geomspace(5, 800, 99)) < 0.1
    assert (flow.k_s_origin, flow.unit, flow.k_s) == (
        "estimated",
        "cm/d",
        pytest.approx(40, rel=0.3),
    )
    band = flow.band
    truth = SOIL.k(np.array(band.suction))
    assert (
        np.mean(((band.lower <= truth) & (truth <= band.upper))[np.less(band.suction, 800)]) > 0.9
    )
    assert "estimated, not measured" in " ".join(str(fit).split())


def test_the_ends_are_level_and_like_film_flow(fit):
    k = fit.curve.conductivity([-5, 0, 1e-3, 1e5, 1e6, 1e7, 1e300])
    assert k[:3] == pytest.approx(fit.conductivity.k_s, rel=1e-3)
    assert 1.2 < np.log10(k[3] / k[4]) < 3.5 and k[-1] > 0


def test_the_printed_equation_is_the_curve(fit):
    text, suction = fit.conductivity.equation.partition(" = ")[2], sympy.Symbol("suction")
    for head in (0.5, 70, 9000):
        printed = float(sympy.sympify(text).subs(suction, head))
        assert fit.curve.conductivity(head) == pytest.approx(printed, rel=1e-10)


@given(
    st.lists(st.tuples(st.floats(-5, 12), st.floats(0, 9)), min_size=1, max_size=6),
    st.floats(0.7, 200),
)
def test_whatever_is_proved_never_rises(bends, sharpness):
    places, powers = zip(*bends, strict=True)
    form = Bends(tuple(np.exp(sorted(places))), powers, sharpness, 1e7)
    assert form.proved
    logarithm = form.logarithm(np.geomspace(1e-6, 1e8, 2000))
    assert np.diff(logarithm).max() < 1e-10 and logarithm.max() < 1e-10


@pytest.mark.parametrize(
    "change",
    [{"powers": (2, -0.1)}, {"suctions": (100, 1)}, {"powers": (2, 900)}, {"sharpness": 0}],
)
def test_the_proof_can_fail(change):
    assert not replace(Bends((1, 100), (2, 0), 2, 1e7), **change).proved


def test_the_standard_models_are_pedons(fit):
    names = [score.name for score in fit.conductivity.comparison[1:]]
    assert names == ["van Genuchten-Mualem", "Durner-Mualem", "PDI"]
    found = standard.fitted({"alpha": 0.02, "n": 1.8}, AT, SOIL.k(AT))
    assert (found["k_s"], found["tortuosity"]) == pytest.approx((40, 0.5))
    assert np.exp(standard.logarithm(found, HEAD)) == pytest.approx(SOIL.k(HEAD), rel=1e-6)


def test_pedons_methods_and_other_units_use_it(fit):
    curve = fit.curve
    assert curve.k(AT) == pytest.approx(curve.conductivity(AT))
    assert curve.to("kPa").conductivity(AT * 0.0980665) == pytest.approx(curve.conductivity(AT))
    assert curve.given(k_s=1.0).k(AT) == pytest.approx(curve.k_r(AT))
    assert curve.given(tortuosity=0.5).k_r(AT) == pytest.approx(SOIL.k_r(AT), rel=0.02)


def test_a_saturated_value_that_is_given_or_measured_is_kept():
    told = fit_with((AT, K), k_s=400.0)
    assert (told.curve.conductivity(0), told.conductivity.k_s_origin) == (400, "given")
    assert decades(told.curve, AT) < 0.15
    measured = fit_with(([0, *AT], [55, *K])).conductivity
    assert (measured.k_s, measured.k_s_origin) == (55, "measured")


def test_logarithms_against_water_content():
    found = fit_with({"water": SOIL.theta(AT), "log_k": np.log10(K)})
    assert decades(found.curve, AT) < 0.1


@pytest.mark.parametrize(
    ("pair", "note", "kept"),
    [
        ((AT, [0, -1, np.nan, *K[3:]]), "Left out 2 of the conductivities: zero or negative", True),
        ((-AT, K), "unit of conductivity is unknown", True),
        ((AT[::6], K[::6]), "unit of conductivity is unknown", True),
        ((AT, K[::-1]), "do not fall", False),
        ((AT, 0 * K + 3), "do not fall", False),
        ((AT[:2], K[:2]), "3 positive suctions or more", False),
        (([], []), "3 positive suctions or more", False),
        ((AT, np.geomspace(1e300, 1e-300, 14)), "as no soil's do", False),
    ],
)
def test_bad_conductivities_never_cost_the_retention_fit(fit, pair, note, kept):
    found = fit_with(pair)
    assert (found.expression, found.conductivity is not None) == (fit.expression, kept)
    assert note in " ".join(found.notes)


@pytest.mark.parametrize("given", [(AT, K[1:]), 3, (AT,), {"k": K}, (AT, K, "furlongs"), "no.csv"])
def test_a_malformed_argument_is_refused(given):
    with pytest.raises(InputError):
        fit_with(given)


def test_it_is_saved_and_proved_again_on_loading(fit, tmp_path):
    again = pcsr.load(fit.save(tmp_path))
    assert again == fit and again.curve.conductivity(50) == fit.curve.conductivity(50)
    assert "van Genuchten-Mualem" in (tmp_path / "report.html").read_text()
    again.save(tmp_path / "copy")
    document = json.loads(fit.to_json())
    document["conductivity"]["powers"][-1] = -1
    (tmp_path / "fit.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="never rising"):
        pcsr.load(tmp_path)


def test_a_stored_fit_with_conductivity_opens():
    stored = pcsr.load(ROOT / "tests/fixtures/fit_format_1_conductivity.json")
    assert stored.conductivity.proved and decades(stored.curve, AT) < 0.1


def test_the_commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    water = "h (cm),theta\n" + "".join(f"{h},{SOIL.theta(h)}\n" for h in HEAD)
    flow = "h (m),log10 K (m/s)\n"
    flow += "".join(f"{h / 100},{np.log10(k / 8.64e6)}\n" for h, k in zip(AT, K, strict=True))
    for name, text in {"water.csv": water, "k.csv": flow, "both.csv": water + flow}.items():
        (tmp_path / name).write_text(text)
    assert main(["fit", "water.csv", "--conductivity", "k.csv", "--iterations", "3"]) == 0
    capsys.readouterr()
    assert main(["predict", "water_fit", "100"]) == 0
    heading, row = capsys.readouterr().out.splitlines()
    assert heading == "suction,saturation,water_content,conductivity"
    assert float(row.split(",")[-1]) * 8.64e6 == pytest.approx(SOIL.k(100.0), rel=0.2)
    assert main(["export", "water_fit", "--to", "hydrus"]) == 0
    out, err = capsys.readouterr()
    assert "(cm/s)" in err
    assert float(out.splitlines()[5].split()[2]) * 86400 == pytest.approx(40, rel=0.3)

    assert main(["batch", "both.csv", "--iterations", "3", "--workers", "1"]) == 0
    summary = pd.read_csv("both_batch/summary.csv").iloc[0]
    assert (summary.conductivity_unit, summary.conductivity_points) == ("m/s", 14)
    assert summary.k_s_lower <= summary.k_s <= summary.k_s_upper
    assert pcsr.fit("both.csv", conductivity=False, iterations=3).conductivity is None
    with pytest.raises(InputError, match=r"water\.csv: no column is headed K"):
        fit_with("water.csv")
