"""Small files whose fits could once not be trusted."""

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
