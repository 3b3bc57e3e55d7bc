"""The intervals of field capacity, wilting point and available water."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from made_up_fit import made_up_fit

import pcsr
from pcsr_lab.batch import summary
from pcsr_lab.batch.figures import figures_of
from pcsr_lab.output.page import page
from pcsr_lab.records import bands, plant_water

NAMES = ("field_capacity", "wilting_point", "available_water")
KPA = np.geomspace(0.1, 1e4, 16)
NOISE = 0.004


def soil(seed):
    """A noisy sample of a van Genuchten soil, and its three true quantities."""
    random = np.random.default_rng(seed)
    scale, n = random.uniform([3, 1.3], [40, 2.5])

    def water(kpa):
        return 0.06 + 0.4 * (1 + (kpa / scale) ** n) ** (1 / n - 1)

    sample = pcsr.Sample(KPA, water(KPA) + random.normal(0, NOISE, len(KPA)), "kPa", "volumetric")
    return sample, [water(33), water(1500), water(33) - water(1500)]


def limits(fit):
    """The lower limits in the batch's table, and the upper ones. One that is absent is NaN."""
    figures = figures_of(fit)
    columns = [[f"{name}_{end}" for name in NAMES] for end in ("lower", "upper")]
    assert set(np.ravel(columns)) <= set(summary.COLUMNS)
    return np.array([[figures.get(column, np.nan) for column in row] for row in columns])


@pytest.fixture(scope="module")
def fit():
    return pcsr.fit(soil(0)[0], iterations=2)


def test_they_hold_the_truth_and_are_not_much_wider_than_the_noise():
    held = []
    for sample, truth in map(soil, range(12)):
        lower, upper = limits(pcsr.fit(sample, iterations=2))
        held.extend((lower <= truth) & (truth <= upper))
        assert (upper - lower).max() < 12 * NOISE
    assert np.mean(held) >= 0.9


def test_an_error_that_both_suctions_share_cancels_in_available_water():
    def half_width(suction, read):
        """One form has the whole curve 0.01 higher, and each suction may be 0.003 out by itself."""
        centre = np.full(len(suction), 0.3)
        higher = bands.Guess(read(centre + 0.01), np.zeros(3))
        return bands.half_width(
            read(centre), [higher], bands.allowance(centre, 0.006, -suction, read)
        )

    by_hand = 1.96 * np.hypot([0.01, 0.01, 0.003], 0.003)
    assert plant_water.margins(half_width, "kPa") == pytest.approx(by_hand, abs=2e-4)


def test_they_do_not_depend_on_the_unit(fit):
    in_pa = pcsr.fit(replace(fit.sample, suction=1000 * KPA, unit="Pa"), iterations=2)
    np.testing.assert_allclose(limits(in_pa), limits(fit), atol=3e-4)


def test_the_summary_and_the_report_give_them(fit):
    for lower, upper in limits(fit).T:
        words = f"95% interval {lower - 0.0005:.3f} to {upper + 0.0005:.3f}"
        assert words in str(fit)
        assert words in page(fit, b"")


def test_they_are_saved_and_go_if_the_equation_is_edited(fit, tmp_path):
    path = tmp_path / "fit.json"
    path.write_text(fit.to_json())
    assert (limits(pcsr.load(path)) == limits(fit)).all()
    path.write_text(json.dumps(json.loads(fit.to_json()) | {"expression": "1 - 3*s**2 + 2*s**3"}))
    assert np.isnan(limits(pcsr.load(path))).all()


def test_a_fit_with_no_basis_for_them_has_none(fit):
    older = pcsr.load(Path(__file__).parents[2] / "fixtures" / "fit_format_1_odds.json")
    for other in (older, made_up_fit(), pcsr.fit(fit.sample, family="soil_4")):
        assert np.isnan(limits(other)).all()
        assert "available_water" in figures_of(other)
        assert ", 95% interval" not in str(other)
