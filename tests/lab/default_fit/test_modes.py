"""What the default fit says of its modes, its stray points and its own method."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import pcsr
from pcsr_lab.batch.options import batch_options
from pcsr_lab.cli import main
from pcsr_lab.default_fit import choosing
from pcsr_lab.output.page import page

FIXTURE = Path(__file__).parents[2] / "fixtures" / "fit_format_1_odds.json"
KPA = np.geomspace(0.1, 1500, 16)


def step(kpa, scale, n):
    return (1 + (kpa / scale) ** n) ** (1 / n - 1)


def soil(water, kpa=KPA, noise=0.0, seed=0):
    errors = np.random.default_rng(seed).normal(0, noise, len(kpa))
    return pcsr.Sample(kpa, water + errors, "kPa", "volumetric")


def said(fit):
    return " ".join(str(fit).split())


def two_steps(kpa):
    return 0.2 * step(kpa, 1, 3) + 0.3 * step(kpa, 300, 1.6)


def loam(kpa):
    return 0.45 * step(kpa, 8, 1.35)


@pytest.fixture(scope="module")
def open_question():
    """Two steps, with no point near the shelf between them."""
    kpa = np.array([0.1, 0.3, 0.6, 1, 1.5, 5000, 1e4])
    return pcsr.fit(soil(two_steps(kpa), kpa, noise=0.002))


def test_a_clear_count_is_nearly_certain():
    fit = pcsr.fit(soil(two_steps(KPA), noise=0.002))
    assert fit.mode_probabilities[2] > 0.95
    assert sum(fit.mode_probabilities.values()) == pytest.approx(1)
    assert "1.00 for 2 modes" in said(fit)
    assert "best decide" not in said(fit)


def test_a_batch_has_the_odds_in_its_table(tmp_path):
    rows = "".join(f"{h},{theta}\n" for h, theta in zip(KPA, two_steps(KPA), strict=True))
    (tmp_path / "soil.csv").write_text(f"suction (kPa),theta\n{rows}")
    out = tmp_path / "out"
    assert main(["batch", str(tmp_path / "soil.csv"), "--out", str(out), "--workers", "1"]) == 0
    (row,) = csv.DictReader((out / "summary.csv").read_text().splitlines())
    assert float(row["mode_probability"]) > 0.99
    assert row["mode_probabilities"] == "1.00 for 2 modes"


def test_a_mode_that_is_still_draining_is_found_and_its_place_is_not_claimed():
    kpa = np.geomspace(0.1, 150, 14)
    fit = pcsr.fit(soil(two_steps(kpa), kpa, noise=0.001))
    assert fit.modes == 2
    assert "Mode 2 peaks outside the measured suctions" in said(fit)
    assert fit.curve.water_content(kpa) == pytest.approx(two_steps(kpa), abs=0.003)


@pytest.mark.parametrize("driest", [15, 40, 100])
@pytest.mark.parametrize("noise", [0, 0.0005])
def test_a_plateau_is_not_bent_and_hides_no_mode(driest, noise):
    kpa = np.geomspace(0.2, driest, 15)
    sand = 0.07 + 0.3 * step(kpa, 2, 5)
    fit = pcsr.fit(soil(sand, kpa, noise), iterations=30)
    assert fit.modes == 1
    assert fit.curve.water_content(kpa) == pytest.approx(sand, abs=0.0003 + 2 * noise)


def test_a_small_step_counts_only_where_the_points_are_precise_enough():
    water = 0.02 * step(KPA, 0.5, 4) + 0.43 * step(KPA, 40, 1.5)
    precise, rough = (pcsr.fit(soil(water, noise=noise)) for noise in (0.0003, 0.012))
    assert (precise.modes, rough.modes) == (2, 1)
    assert precise.comparison[0].rmse < 0.0005


def test_a_runner_up_is_drawn_and_the_next_point_goes_in_the_gap(open_question, tmp_path):
    fit = open_question
    assert min(fit.mode_probabilities[1], fit.mode_probabilities[2]) > 0.2
    lines = {line.get_label(): line for line in fit.plot().lines}
    assert any(label.startswith("With ") for label in lines)
    suction = lines["Best next measurement"].get_xdata()[0]
    assert 3 < suction < 700
    assert f"best decide at about {suction:g} kPa" in said(fit)
    assert "best decide" in page(fit, b"")
    assert pcsr.load(fit.save(tmp_path)) == fit

    kpa = np.append(fit.sample.suction, suction)
    again = pcsr.fit(soil(np.append(fit.sample.water, two_steps(suction)), kpa))
    assert again.mode_probabilities[2] > fit.mode_probabilities[2] + 0.2


def test_a_count_that_is_asked_for_is_given_with_its_true_odds():
    fit = pcsr.fit(soil(two_steps(KPA), noise=0.002), modes=1)
    assert fit.modes == 1
    assert fit.mode_probabilities[1] < 0.05
    assert "--modes 2" in said(fit)


@pytest.mark.parametrize("index", [2, 7, 14])
def test_a_stray_point_is_named_and_marked(index):
    water = loam(KPA) + 0.03 * (np.arange(len(KPA)) == index)
    fit = pcsr.fit(soil(water, noise=0.0005))
    assert f"at a suction of {KPA[index]:g} kPa" in said(fit)
    (marks,) = (line for line in fit.plot().lines if line.get_label() == "Discounted")
    assert marks.get_xydata() == pytest.approx(np.array([[KPA[index], water[index]]]), abs=0.002)


def test_clean_points_are_not_discounted():
    assert "discounted" not in said(pcsr.fit(soil(loam(KPA), noise=0.003)))


def test_a_little_noise_changes_neither_the_count_nor_the_curve():
    measured = soil(loam(KPA), noise=0.004).water
    fits = [pcsr.fit(soil(measured, noise=0.001, seed=seed)) for seed in range(1, 6)]
    assert {fit.modes for fit in fits} == {1}
    assert np.std([fit.curve.water_content(KPA) for fit in fits], axis=0).max() < 0.002


def test_the_band_has_no_corner_past_the_last_point():
    kpa = np.geomspace(0.1, 100, 12)
    band = pcsr.fit(soil(0.5 * step(kpa, 30, 1.15), kpa, noise=0.002)).band
    x = np.log(band.suction)
    beyond = (x[1:-1] > np.log(200)) & (x[1:-1] < np.log(3e5))
    for limit in band.lower, band.upper:
        turns = np.abs(np.diff(np.diff(limit) / np.diff(x)))
        assert turns[beyond].max() < 0.02
    assert band.lower[np.searchsorted(x, np.log(1e4))] > 0


@pytest.mark.parametrize(
    ("variant", "name", "words"),
    [
        (None, "Default fit (known shapes)", "not the paper's symbolic regression"),
        ("certified", "Symbolic regression", "comes from symbolic regression"),
    ],
)
def test_each_method_says_what_it_is(variant, name, words):
    fit = pcsr.fit(soil(loam(KPA), noise=0.002), variant=variant, iterations=3)
    assert fit.certificate.proved
    assert (fit.form is None) == (not fit.mode_probabilities) == bool(variant)
    assert words in said(fit)
    assert name in [line.get_label() for line in fit.plot().lines]


def test_certified_changes_nothing_where_it_never_searched_trees():
    fit = pcsr.fit(soil(loam(KPA)), variant="certified", family="unsoda_4")
    assert fit.settings["search"] == "family"
    assert batch_options({"variant": "certified", "max_nodes": 30}).recorded == {"max_nodes": 30}
    assert batch_options({"variant": "certified"}).recorded == {"variant": "certified"}


def test_the_stored_odds_still_open():
    """A release wrote the fixture. Never write it again."""
    stored = pcsr.load(FIXTURE)
    assert json.loads(stored.to_json()) == json.loads(FIXTURE.read_text())
    assert "best decide" in said(stored)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda d: d["mode_probabilities"].update({"1": -1}),
        lambda d: d["mode_probabilities"].update(one=0.5),
        lambda d: d["runner_up"].update(deciding_suction=0),
        lambda d: d["runner_up"].pop("saturation"),
    ],
)
def test_damaged_odds_are_refused(spoil, tmp_path, capsys):
    spoil(document := json.loads(FIXTURE.read_text()))
    (tmp_path / "fit.json").write_text(json.dumps(document))
    assert main(["predict", str(tmp_path), "33"]) == 2
    assert "damaged" in capsys.readouterr().err


def test_early_and_late_adsorbed_water_are_listed_once_with_their_odds_added(monkeypatch):
    ranked = []
    alternatives = choosing.alternatives

    def watched(chosen, followers):
        ranked[:] = followers
        return alternatives(chosen, followers)

    monkeypatch.setattr(choosing, "alternatives", watched)
    fit = pcsr.fit(soil(0.8 * two_steps(KPA) + 0.1 * (1 - np.log1p(KPA / 10) / 11.5), noise=0.004))
    rows = [(a.form, a.parameter_count, a.modes) for a in fit.alternatives]
    assert len(set(rows)) == len(rows) and fit.form in [row[0] for row in rows]

    def probability(follower):
        rivals = sum(np.exp(each.score) for each in ranked if each.modes == follower.modes)
        return fit.mode_probabilities.get(follower.modes, 0) * np.exp(follower.score) / rivals

    def row_of(follower):
        return follower.sum.form.name, follower.sum.form.parameter_count, follower.modes

    parts = [[probability(each) for each in ranked if row_of(each) == row] for row in rows]
    assert max(sum(p > 0.01 for p in each) for each in parts) >= 2
    listed = [a.probability for a in fit.alternatives]
    assert listed == pytest.approx(list(map(sum, parts)), abs=5e-4)
    assert listed == sorted(listed, reverse=True)
