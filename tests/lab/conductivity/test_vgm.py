"""The van Genuchten-Mualem set, against soils and formulas that are pedon's."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pedon
import pytest

import pcsr
from pcsr import InputError
from pcsr._files import ROOT
from pcsr._numerics.pooling import Weighted
from pcsr_lab.batch.figures import figures_of
from pcsr_lab.cli import main
from pcsr_lab.conductivity import mualem

TRUTH = {"theta_r": 0.06, "theta_s": 0.42, "alpha": 0.02, "n": 1.6, "k_s": 40.0, "l": -1.0}
SOIL = pedon.Genuchten(**TRUTH)
HEAD, AT = np.array([0, *np.geomspace(1, 2e4, 15)]), np.geomspace(5, 800, 12)
WATER, K = SOIL.theta(HEAD), SOIL.k(AT)
KPA_PER_CM = 0.0980665


def fitted(suction=HEAD, water=WATER, unit="cm", quantity="volumetric", weights=None, **options):
    sample = pcsr.Sample(suction, water, unit, quantity, weights=weights)
    return pcsr.fit(sample, family="soil_4", **options)


def exported(curve, **options):
    *_, headings, row = pcsr.export(curve, "vgm", **options).splitlines()
    assert headings.split()[:6] == ["thr", "ths", "Alfa", "n", "Ks", "l"]
    return dict(zip(TRUTH, map(float, row.split()), strict=True))


def true_but(**changes):
    return pytest.approx(TRUTH | changes, rel=0.02)


def words(fit):
    return " ".join(str(fit).split())


@pytest.fixture(scope="module")
def fit():
    return fitted(conductivity=(AT, K, "cm/d"))


@pytest.fixture(scope="module")
def bare():
    return fitted()


def test_the_true_set_is_found_and_exported(fit):
    assert fit.vgm.parameters == true_but()
    assert exported(fit.curve) == fit.vgm.parameters
    assert exported(fit.curve.to("kPa"), unit="m") == true_but(alpha=2, k_s=0.4)


def test_its_errors_are_those_of_its_numbers_on_a_soil_with_two_modes():
    fine = pedon.Genuchten(k_s=0.1, theta_r=0, theta_s=0.4, alpha=0.001, n=2)
    water, k = (WATER + fine.theta(HEAD)) / 2, K + fine.k(AT)
    fit = fitted(water=water, conductivity=(AT, k))
    soil = pedon.Genuchten(**fit.vgm.parameters)
    rmse = np.sqrt(np.mean((soil.theta(HEAD) - water) ** 2))
    rmse_k = np.sqrt(np.mean(np.log10(soil.k(AT) / k) ** 2))
    assert (fit.vgm.rmse, fit.vgm.conductivity_rmse) == pytest.approx((rmse, rmse_k))
    assert f"({rmse_k / fit.conductivity.comparison[0].rmse:.1f} times the equation's)" in words(
        fit
    )
    assert fit.vgm.parameters["alpha"] != pytest.approx(
        fitted(water=water).vgm.parameters["alpha"], rel=0.01
    )


def test_the_intervals_hold_the_truth_and_are_not_idle():
    random = np.random.default_rng(0)
    bounds = mualem.Bounds((0.3, 0.5), (1e-4, 1), (0.01, 1e5))
    solutions = []
    for _ in range(60):
        water = WATER + random.normal(0, 0.005, len(HEAD))
        log_k = np.log(K) + random.normal(0, 0.2, len(AT))
        retention = Weighted(mualem.log_suction(HEAD), water, np.ones(len(HEAD)))
        flow = Weighted(np.log(AT), log_k, np.ones(len(AT)))
        solutions.append(mualem.solved(retention, flow, bounds))
    values, lower, upper = np.transpose(solutions, (1, 0, 2))
    truth = list(TRUTH.values())
    assert ((lower <= truth) & (truth <= upper)).mean(axis=0).min() >= 0.88
    assert (np.median(upper - lower, axis=0) < 2 * 3.92 * values.std(axis=0)).all()


@pytest.mark.parametrize("power", [0.05, 12])
def test_it_is_bounded_and_its_k_falls_whatever_was_measured(power):
    vgm = fitted(conductivity=(AT, AT**-power, "cm/d")).vgm
    assert -10 <= vgm.parameters["l"] <= 10 and vgm.parameters["k_s"] <= 1e5
    assert np.diff(pedon.Genuchten(**vgm.parameters).k(np.geomspace(0.1, 1e4, 99))).max() < 0
    assert all(low <= vgm.parameters[name] <= high for name, (low, high) in vgm.intervals.items())


def test_a_crack_does_not_spoil_the_set_and_its_k_s_has_no_limits(fit):
    cracked = fitted(conductivity=([0, *AT], [4000, *K]))
    assert cracked.vgm.parameters == true_but()
    figures = figures_of(cracked)
    assert figures["k_s"] == 4000 and not figures.keys() & {"k_s_lower", "k_s_upper"}
    assert "it has no interval" in words(cracked)
    assert figures_of(fit)["k_s_lower"] < figures_of(fit)["k_s_upper"]


def test_a_dense_run_does_not_outvote_the_dry_readings():
    head = np.append(np.geomspace(1, 800, 300), [1e4, 1e5, 1e6])
    water = SOIL.theta(head) - 0.04 * (head > 800)
    fit = fitted(head, water)
    _, plain = fit.comparison[:2]
    assert fit.vgm.parameters["theta_r"] < plain.parameters["residual"] - 0.005


def test_a_point_of_little_weight_counts_for_little():
    stray = np.arange(len(HEAD)) == 8
    vgm = fitted(water=WATER + 0.05 * stray, weights=np.where(stray, 1e-3, 1)).vgm
    assert vgm.parameters["alpha"] == pytest.approx(0.02, rel=0.01)


def test_with_no_conductivities_k_s_must_be_given(bare):
    assert bare.vgm.parameters | {"k_s": 40} == true_but(l=0.5)
    assert list(bare.vgm.intervals) == ["theta_r", "theta_s", "alpha", "n"]
    assert "vgm_k_s" not in figures_of(bare)
    with pytest.raises(InputError, match="--k-s"):
        exported(bare.curve)
    assert exported(bare.curve.given(k_s=7, tortuosity=1)) == true_but(k_s=7, l=1)


@pytest.mark.parametrize(
    ("options", "origin"),
    [
        ({"k_s": 60, "conductivity_unit": "mm/h"}, "given"),
        ({"conductivity": ([0, 0, 10], [40, 90, np.nan], "mm/h")}, "measured"),
    ],
)
def test_a_k_s_alone_is_kept_with_no_interval(options, origin, bare):
    fit = fitted(**options)
    assert (fit.vgm.k_s_origin, fit.vgm.intervals) == (origin, bare.vgm.intervals)
    assert (fit.curve.conductivity(0), fit.notes) == (pytest.approx(60), bare.notes)
    assert exported(fit.curve) == true_but(k_s=6, l=0.5)


def test_saturations_in_kilopascals_with_k_in_metres_a_second():
    flow = AT * KPA_PER_CM, K / 8.64e6, "m/s"
    fit = fitted(HEAD * KPA_PER_CM, WATER / 0.42, "kPa", "saturation", conductivity=flow)
    assert fit.vgm.parameters == true_but(
        theta_r=1 / 7, theta_s=1, alpha=0.02 / KPA_PER_CM, k_s=40 / 8.64e6
    )
    with pytest.raises(InputError, match="--theta-s"):
        exported(fit.curve)
    assert exported(fit.curve.given(theta_s=0.42)) == true_but(k_s=40 / 86400)


def test_water_by_mass_with_no_unit_of_suction_and_relative_k():
    fit = fitted(HEAD / 100, WATER / 1.5, None, "gravimetric", conductivity=(AT / 100, K / 40))
    relative = replace(fit.curve, _k_unit="relative").given(unit="m", dry_density=1.5)
    with pytest.raises(InputError, match="--k-s"):
        exported(relative)
    k_s = 40 / fit.conductivity.k_s  # The set is rescaled as the curve's K is.
    assert exported(relative.given(k_s=40), unit="cm") == true_but(k_s=k_s)


@pytest.mark.parametrize("option", ["tortuosity", "widest_pore"])
def test_one_of_the_six_cannot_be_swapped(fit, option):
    with pytest.raises(InputError, match="leave"):
        exported(fit.curve.given(**{option: 1}))


def test_it_is_saved(fit, tmp_path):
    again = pcsr.load(fit.save(tmp_path))
    assert again.vgm == fit.vgm and exported(again.curve) == fit.vgm.parameters
    assert "Van Genuchten-Mualem set" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    "change", [{"n": 1}, {"theta_r": 0.5}, {"l": -9}, {"k_s": 0}, {"m": 0.3}, {"alpha": None}]
)
def test_a_damaged_set_is_refused(fit, change, tmp_path):
    document = json.loads(fit.to_json())
    document["vgm"]["parameters"] |= change
    (tmp_path / "fit.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="vgm"):
        pcsr.load(tmp_path)


def test_an_earlier_fit_exports_a_set_that_follows_its_curves(capsys):
    old = pcsr.load(ROOT / "tests/fixtures/fit_format_1_conductivity.json")
    soil = pedon.Genuchten(**exported(old.curve))
    assert old.vgm is None and "follows the curve" in capsys.readouterr().err
    assert soil.theta(AT) == pytest.approx(old.curve.theta(AT), abs=0.003)
    assert soil.k(AT) == pytest.approx(old.curve.k(AT), rel=0.2)


def test_the_commands_and_an_earlier_batch(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    water = "h (cm),theta\n" + "".join(f"{h},{w}\n" for h, w in zip(HEAD, WATER, strict=True))
    flow = "h (cm),K (cm/d)\n" + "".join(f"{h},{SOIL.k(h)}\n" for h in (0.0, *AT))
    Path("in").mkdir()
    Path("in/a.csv").write_text(water + flow)
    Path("in/b.csv").write_text(water)
    batch = ["batch", "in", "--family", "soil_4", "--workers", "1"]
    assert main(batch) == 0
    fresh = Path("in_batch/summary.csv").read_text()
    summary = pd.read_csv("in_batch/summary.csv")
    assert {name: summary[f"vgm_{name}"][0] for name in TRUTH} == true_but()

    folders = [f"in_batch/{folder}" for folder in summary.folder]
    capsys.readouterr()
    assert main(["export", *folders, "--to", "vgm", "--k-s", "7"]) == 0
    rows = np.loadtxt(capsys.readouterr().out.splitlines()[3:])
    assert rows[:, 4:] == pytest.approx(np.array([[40, -1], [7, 0.5]]), rel=0.02)

    for folder in map(Path, folders):  # as a release without the set left them
        stored = json.loads((folder / "fit.json").read_text())
        del stored["vgm"]
        (folder / "fit.json").write_text(json.dumps(stored))
        record = json.loads((folder / "result.json").read_text())
        figures = {name: value for name, value in record["figures"].items() if "vgm" not in name}
        if "k_s" in figures:
            figures |= {"k_s_lower": 39.9, "k_s_upper": 40}
        (folder / "result.json").write_text(json.dumps(record | {"figures": figures}))
    assert main(batch) == 0
    assert "2 of 2 samples are finished already" in capsys.readouterr().err
    assert Path("in_batch/summary.csv").read_text() == fresh

    assert main(["fit", "in/b.csv", "--family", "soil_4", "--k-s", "7"]) == 0
    assert pcsr.load("b_fit").vgm.parameters["k_s"] == 7
