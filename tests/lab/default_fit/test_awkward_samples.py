"""Awkward samples, whose fits are easily wrong."""

from pathlib import Path

import numpy as np
import pytest

import pcsr

FOLDER = Path(__file__).with_name("trust")


def test_the_steep_part_of_a_sand_is_not_stray():
    fit = pcsr.fit(FOLDER / "steep_sand.csv")
    assert [note for note in fit.notes if "discounted" in note] == []


def test_a_run_of_dry_readings_is_followed():
    fit = pcsr.fit(FOLDER / "dry_tail.csv")
    misses = (fit.curve.water_content(fit.sample.suction) - fit.sample.water)[-5:]
    assert misses == pytest.approx(np.zeros(5), abs=0.002)


def test_dew_points_alone_give_one_mode_and_a_warning_about_the_wet_end():
    fit = pcsr.fit(FOLDER / "dewpoint_only.csv")
    assert fit.modes == 1
    assert fit.comparison[0].parameter_count <= 5
    assert "the wet end is not measured" in " ".join(str(fit).split("\n\n")[0].split())


def test_scatter_buys_no_pore_systems():
    fit = pcsr.fit(FOLDER / "too_many_systems.csv")
    assert fit.comparison[0].parameter_count <= 8
    assert fit.comparison[0].rmse < 0.012


def loam_cm(head):
    return 0.06 + 0.39 * (1 + (0.02 * head) ** 1.6) ** (1 / 1.6 - 1)


HEAD = np.array([0, 3, 10, 30, 60, 100, 330, 1000, 3000, 15000.0])


def test_replicates_on_both_sides_are_no_run():
    head = np.repeat([0, 60, 330, 1000, 15000.0], 4)
    water = loam_cm(head) + np.tile([-0.018, -0.017, 0.017, 0.018], 5)
    fit = pcsr.fit(pcsr.Sample(head, water, "cm", "volumetric"))
    assert not [note for note in fit.notes if note.startswith("Warning: the readings")]


def test_four_suctions_that_no_short_form_follows_still_get_one():
    water = np.repeat([0.45, 0.2, 0.16, 0.15], 3) + np.tile([-0.001, 0, 0.001], 4)
    sample = pcsr.Sample(np.repeat([0, 60, 330, 15000], 3), water, "cm", "volumetric")
    assert pcsr.fit(sample, method="shapes").certificate.proved


@pytest.mark.parametrize("seed", range(4))
def test_a_mode_that_is_asked_for_and_not_there_does_not_spoil_the_curve(seed):
    water = loam_cm(HEAD) + np.random.default_rng(seed).normal(0, 0.004, len(HEAD))
    fit = pcsr.fit(pcsr.Sample(HEAD, water, "cm", "volumetric"), modes=2, method="shapes")
    assert fit.comparison[0].rmse < 0.006


@pytest.mark.parametrize(("index", "wrong"), [(0, 0.6), (-1, 0.0)])
def test_a_reading_of_next_to_no_weight_sets_no_end_of_the_curve(index, wrong):
    water, weights = loam_cm(HEAD), np.ones(len(HEAD))
    water[index], weights[index] = wrong, 1e-6
    fit = pcsr.fit(pcsr.Sample(HEAD, water, "cm", "volumetric", weights=weights))
    assert fit.curve.water_content(HEAD) == pytest.approx(loam_cm(HEAD), abs=0.01)


def test_a_dense_record_of_a_narrow_range_keeps_its_slope():
    head = np.linspace(100, 105, 60)
    fit = pcsr.fit(pcsr.Sample(head, loam_cm(head), "cm", "volumetric"))
    assert fit.curve.water_content(head) == pytest.approx(loam_cm(head), abs=0.002)
