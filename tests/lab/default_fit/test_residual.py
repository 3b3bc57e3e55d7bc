"""A residual, which real soils do not have, on a sand that is measured more or less far."""

import numpy as np
import pytest

import pcsr


def sand(driest_cm):
    head_cm = np.geomspace(1, driest_cm, 15)
    water = 0.1 + 0.3 * (1 + (head_cm / 30) ** 3) ** (-2 / 3)
    water += np.random.default_rng(0).normal(0, 0.002, 15)
    return pcsr.fit(pcsr.Sample(head_cm, water, "cm", "volumetric"))


@pytest.mark.parametrize("driest_cm", [50, 300])
def test_a_soil_whose_points_end_early_is_expected_to_dry_out(driest_cm):
    assert sand(driest_cm).curve.water_content(6e6) < 0.005


def test_a_plateau_that_is_measured_far_is_a_residual_and_no_second_mode():
    fit = sand(1e5)
    assert fit.modes == 1
    assert fit.curve.water_content(6e6) == pytest.approx(0.1, abs=0.005)
