"""Stray readings, runs of them, and two instruments that disagree."""

import re

import numpy as np
import pytest

import pcsr

TENSIOMETER_CM = np.geomspace(5, 800, 120)
DEW_POINT_CM = np.array([2e3, 6e3, 3e4, 2e5, 1e6])


def core(shift=0.0):
    """A silt loam that dries out, with its dew-point readings moved by this much water."""
    head = np.concatenate([TENSIOMETER_CM, DEW_POINT_CM])
    water = 0.45 * (1 + (head / 90) ** 1.3) ** (1 / 1.3 - 1) * (1 - np.log1p(head) / 15.66) ** 0.3
    water += shift * (head > 1e3) * water / water[len(TENSIOMETER_CM)]
    water += np.random.default_rng(0).normal(0, 0.001, len(head))
    return pcsr.fit(pcsr.Sample(head, water, "cm", "volumetric"), iterations=10)


def warnings(fit):
    return [note for note in fit.notes if note.startswith("Warning")]


def test_a_run_on_one_side_is_not_stray_and_is_told_with_its_size():
    head = np.geomspace(3, 1000, 24)
    water = 0.4 / np.sqrt(1 + (head / 60) ** 2)
    water[[17, 18]] += 0.05
    fit = pcsr.fit(pcsr.Sample(head, water, "cm", "volumetric"), modes=1, iterations=10)
    assert not any("discounted" in note for note in fit.notes)
    (warning,) = warnings(fit)
    size = re.search(r"from 220 to 283 cm lie above the curve, by (\S+) on", warning)[1]
    assert float(size) == pytest.approx(0.05, abs=0.005)


def test_instruments_that_agree_get_no_warning():
    assert warnings(core()) == []


@pytest.mark.parametrize(("shift", "side"), [(0.07, "above"), (-0.1, "below")])
def test_instruments_that_disagree_head_the_summary_with_the_size_of_the_step(shift, side):
    fit = core(shift)
    (size,) = re.findall(rf"from 2000 to 1000000 cm lie at least (\S+) {side}", warnings(fit)[0])
    assert abs(shift) / 2 < float(size) < abs(shift)
    assert str(fit).startswith("Warning: the readings of two instruments")
    assert not any("discounted" in note for note in fit.notes)
    assert ("real mode" in warnings(fit)[0]) == (side == "below")


def test_a_mode_between_two_instruments_is_not_blamed_on_them_alone():
    head = np.concatenate([TENSIOMETER_CM, np.geomspace(3e4, 1e6, 4)])
    water = 0.05 + 0.2 * (1 + (head / 30) ** 3) ** (-2 / 3) + 0.2 * (1 + (head / 4e3) ** 3) ** -0.5
    fit = pcsr.fit(pcsr.Sample(head, water, "cm", "volumetric"))
    assert fit.modes == 2
    (warning,) = warnings(fit)
    assert "A real mode between the two ranges would look the same" in warning
