"""The default fit of a user's soil, on made-up soils whose answers are known."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.special import erfc

import pcsr
from pcsr_lab.batch.figures import derived_figures
from pcsr_lab.default_fit import fitting
from pcsr_lab.output.page import page

FIXTURE = Path(__file__).parents[2] / "fixtures" / "fit_format_1_named.json"
KPA = np.geomspace(0.1, 1e4, 20)
BETWEEN = np.geomspace(0.1, 1e4, 200)
CLAY = pcsr.Sample(
    [0, 10, 30, 60, 100, 330, 600, 1000, 3000, 6000, 10000, 15000],
    [0.53, 0.53, 0.529, 0.528, 0.526, 0.517, 0.507, 0.495, 0.458, 0.43, 0.408, 0.392],
    "cm",
    "volumetric",
)
TRAPPED = pcsr.Sample(
    [0, 1, 2, 5, 10, 20, 50, 100, 200, 400, 800, 1500],
    [0.88, 0.88, 0.879, 0.875, 0.862, 0.821, 0.673, 0.5, 0.348, 0.246, 0.185, 0.151],
    "kPa",
)


def step(kpa, scale=10, n=1.5):
    return (1 + (kpa / scale) ** n) ** (1 / n - 1)


def loam(kpa):
    """Capillary water, and adsorbed water that is gone at oven dryness."""
    adsorbed = 1 - np.log1p((kpa / 8) ** 2) / np.log1p((6.19e5 / 8) ** 2)
    return 0.27 * step(kpa, 8, 2) + 0.18 * adsorbed


def soil(water, kpa=KPA, **more):
    return pcsr.Sample(kpa, water, "kPa", "volumetric", **more)


def noisy(seed, kpa=KPA):
    return soil(loam(kpa) + np.random.default_rng(seed).normal(0, 0.004, len(kpa)), kpa)


def core(offset=0.0):
    """100 evaporation points, and four dew-point readings that are off by this much."""
    kpa = np.append(np.geomspace(0.4, 80, 100), [600, 1500, 2e4, 1e5])
    errors = np.random.default_rng(0).normal(0, 0.001, len(kpa))
    return soil(loam(kpa) + errors + offset * (kpa > 100) * (kpa < 1e4), kpa)


def values(fit):
    return {parameter.name: parameter.value for parameter in fit.parameters}


@pytest.fixture(scope="module")
def fit():
    return pcsr.fit(noisy(0))


@pytest.mark.parametrize(
    ("shape", "form", "modes", "expected"),
    [
        (step, "van Genuchten", 1, {"h1": 10, "n1": 1.5}),
        (lambda k: erfc(np.log(k / 20) / 1.2 / 2**0.5) / 2, "Kosugi", 1, {"h1": 20, "sigma1": 1.2}),
        (
            lambda k: np.log(np.e + (k / 5) ** 2) ** -0.9,
            "Fredlund-Xing",
            1,
            {"h1": 5, "n1": 2, "m1": 0.9},
        ),
        (
            lambda k: 0.4 * step(k, 2, 3) + 0.6 * step(k, 300, 2),
            "Durner (2 pore systems)",
            2,
            {"w1": 0.4, "h1": 2, "n1": 3, "w2": 0.6, "h2": 300, "n2": 2},
        ),
    ],
)
def test_a_standard_curve_comes_back_by_name(shape, form, modes, expected):
    found = pcsr.fit(soil(0.05 + 0.4 * shape(KPA)))
    assert (found.form, found.modes) == (form, modes)
    expected = {"theta_s": 0.45, "w1": 1, "S_r": 0.05 / 0.45} | expected
    assert values(found) == pytest.approx(expected, rel=0.01)
    assert found.curve.water_content(BETWEEN) == pytest.approx(
        0.05 + 0.4 * shape(BETWEEN), abs=3e-4
    )
    assert f"the standard model of {form}" in " ".join(str(found).split())
    assert found.comparison[0].parameter_count == len(expected) - 1  # The shares add up to 1.


@pytest.mark.parametrize(
    ("sample", "options"),
    [
        (noisy(1), {}),
        (noisy(1), {"sw_res": 0.05}),
        (noisy(1), {"s_res": 1e5}),
        (CLAY, {}),
        (TRAPPED, {}),
        (soil(0.05 + 0.4 * step(KPA)), {}),
        (replace(noisy(2), unit=None), {}),
        (replace(noisy(2), quantity="gravimetric", saturated=0.5), {"sw_res": 0.02}),
    ],
)
def test_the_printed_equation_is_the_one_that_is_proved(sample, options):
    found = pcsr.fit(sample, iterations=20, **options)
    assert pcsr.certify(found.expression, found.modes).proved
    assert not {"sin", "cos"} & {
        node.op for node in pcsr.expressions.parse(found.expression).walk()
    }
    mapping = found.mapping
    for suction in np.geomspace(mapping.s_min / 100, mapping.s_res * 100, 300).tolist():
        exec(found.equation, names := {**vars(math), "suction": suction})
        assert names["saturation"] == pytest.approx(found.curve.saturation(suction), abs=1e-6)
        assert 0 <= found.curve.saturation(suction) <= 1
    assert {name: getattr(mapping, name) for name in options} == options


def test_the_wilting_point_is_predicted_from_a_tensiometers_range():
    found = pcsr.fit(noisy(0, np.geomspace(0.1, 100, 12)))
    assert found.curve.wilting_point() == pytest.approx(loam(1500), abs=0.015)
    assert found.curve.saturation(1e6) < 1e-6
    width = np.interp(
        [10, 1500], found.band.suction, np.subtract(found.band.upper, found.band.lower)
    )
    assert width[1] > 3 * width[0]


def test_a_clay_dries_out_and_its_unseen_mode_is_owned_up_to():
    found = pcsr.fit(CLAY)
    assert found.curve.water_content(1e7) < 0.01
    assert found.curve.water_content(CLAY.suction) == pytest.approx(CLAY.water, abs=0.003)
    assert found.modes == 1
    assert "not measured" in " ".join(found.notes)


def test_trapped_air_is_followed_by_every_model():
    found = pcsr.fit(TRAPPED)
    assert found.curve.saturation([0, 33]) == pytest.approx([0.88, 0.757], abs=0.002)
    assert found.comparison[0].rmse < 0.002
    assert found.curve.air_entry_value() == pytest.approx(22.6, rel=0.03)
    assert [m.parameters["saturated"] for m in found.comparison[1:]] == pytest.approx(
        [0.88] * 6, abs=0.02
    )


def test_a_small_step_between_instruments_is_no_mode_and_a_larger_one_no_sure_mode():
    assert pcsr.fit(core(offset=0.025)).mode_probabilities[1] > 0.2
    found = pcsr.fit(core(offset=0.015))
    assert found.modes == 1
    assert found.saturated_water_content == pytest.approx(0.45, abs=0.005)


def test_a_dense_record_does_not_outvote_its_dew_points():
    kpa = core().suction
    finer = 0.3 * step(kpa, 8, 2) + 0.15 * erfc(np.log(kpa / 3e3) / 2.5) / 2
    found = pcsr.fit(soil(finer + core().water - loam(kpa), kpa))
    assert found.curve.water_content(kpa[-4:]) == pytest.approx(finer[-4:], abs=0.01)


def test_a_curve_that_no_shape_has_is_followed_between_its_points():
    def kinked(kpa):
        return np.interp(np.log(kpa), np.log([0.1, 2, 20, 1e3, 6e5]), [0.5, 0.44, 0.3, 0.27, 0])

    found = pcsr.fit(soil(kinked(KPA)))
    assert found.curve.water_content(BETWEEN) == pytest.approx(kinked(BETWEEN), abs=0.008)
    assert found.comparison[0].rmse < 0.6 * min(model.rmse for model in found.comparison[1:])


def test_weights():
    water = loam(KPA) + 0.03 * (np.arange(20) == 12)

    def miss(weight):
        found = pcsr.fit(
            soil(water, weights=np.where(np.arange(20) == 12, weight, 1)), iterations=10
        )
        return water[12] - found.curve.water_content(KPA[12])

    assert miss(0) == pytest.approx(0.03, abs=5e-4)
    assert abs(miss(1000)) < 0.002
    backwards = pcsr.Sample([3, 2, 1], [0.1, 0.2, 0.3], weights=[5, 0, 7])
    assert (backwards.suction.tolist(), backwards.weights.tolist()) == ([1, 3], [7, 5])


@pytest.mark.parametrize("weights", [[1, 2], [0] * 20, [-1] * 20, [math.nan] * 20, ["a"] * 20])
def test_bad_weights_are_refused(weights):
    with pytest.raises(pcsr.InputError, match="weight"):
        soil(loam(KPA), weights=weights)


@pytest.mark.parametrize("kpa", [[1, 10, 33, 100, 1500], [1, 10, 10, 100, 1500, 1500]])
def test_there_are_fewer_parameters_than_suctions(kpa):
    found = pcsr.fit(noisy(3, np.array(kpa, dtype=float)))
    assert found.comparison[0].parameter_count < len(set(kpa))


def test_the_band_and_the_intervals_hold_the_truth_about_as_often_as_they_say():
    held, inside = [], []
    for seed in range(12):
        found = pcsr.fit(noisy(seed), iterations=10)
        x, grid = np.log(BETWEEN), np.log(found.band.suction)
        low, high = (np.interp(x, grid, side) for side in (found.band.lower, found.band.upper))
        truth = loam(BETWEEN) / found.saturated_water_content
        held.append(np.mean((low <= truth) & (truth <= high)))
        inside.append(found.parameters[0].lower <= 0.45 <= found.parameters[0].upper)
        assert np.median(high - low) < 0.04
    assert np.mean(held) > 0.88
    assert sum(inside) >= 10


def test_the_unit_of_suction_changes_nothing_else(fit):
    sample = noisy(0)
    in_pascals = pcsr.fit(replace(sample, suction=1000 * sample.suction, unit="Pa"))
    expected = {p.name: p.value * (1000 if p.unit == "kPa" else 1) for p in fit.parameters}
    assert values(in_pascals) == pytest.approx(expected, rel=2e-3)


def test_a_loop_pooled_on_purpose_gets_a_warning():
    kpa = np.geomspace(0.2, 30, 11)
    loop = pcsr.Sample([*kpa, *kpa], [*step(kpa, 2.5, 7), *step(kpa, 0.9, 4)], "kPa")
    assert "far from the points" in " ".join(str(pcsr.fit(loop, iterations=5)).split())


def test_without_a_proved_form_a_tree_is_searched_for(monkeypatch):
    monkeypatch.setattr(fitting, "_proved", lambda *arguments: None)
    found = pcsr.fit(noisy(0), iterations=3)
    assert (found.form, found.certificate.proved) == (None, True)
    assert "search of trees" in found.notes[-1]


def test_a_fit_is_saved_whole_and_reported(fit, tmp_path):
    assert pcsr.load(fit.save(tmp_path)) == fit == pcsr.fit(noisy(0), threads=1)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert report.count("<img") == 2
    assert all(parameter.meaning in report for parameter in fit.parameters)
    assert fit.comparison[-1].name == "PDI"


def test_the_summary_columns(fit):
    figures = derived_figures(fit)
    assert figures["available_water"] == pytest.approx(loam(33) - loam(1500), abs=0.008)
    assert figures["vg_alpha"] == fit.comparison[1].parameters["alpha"]


def test_the_stored_format_still_opens():
    """A release wrote the fixture. Never write it again."""
    document, stored = json.loads(FIXTURE.read_text()), pcsr.load(FIXTURE)
    assert json.loads(stored.to_json()) == document
    assert stored.equation.splitlines()[:-1] == document["equation"]


@pytest.mark.parametrize("value", [0.0, 7.0, 1e300])
def test_an_edited_parameter_is_not_passed_off_as_proved(value, tmp_path):
    document = json.loads(FIXTURE.read_text())
    document["parameters"][2]["value"] = value
    (tmp_path / "fit.json").write_text(json.dumps(document))
    stored = pcsr.load(tmp_path)
    assert (stored.form, stored.expression) == (None, document["expression"])
    assert "left out" in stored.notes[-1]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda d: d["form"].update(tail="wet"),
        lambda d: d["form"].update(families=[]),
        lambda d: d["parameters"].pop(2),
        lambda d: d.pop("alternatives"),
    ],
)
def test_a_damaged_form_is_refused(spoil, tmp_path):
    spoil(document := json.loads(FIXTURE.read_text()))
    (tmp_path / "fit.json").write_text(json.dumps(document))
    with pytest.raises(pcsr.InputError, match="damaged"):
        pcsr.load(tmp_path)


def test_the_report_fits_a_phone_and_keeps_text_as_text(browser, tmp_path):
    document = json.loads(FIXTURE.read_text())
    document["parameters"][0]["meaning"] = document["alternatives"][0]["form"] = "<b>bold</b>"
    (tmp_path / "fit.json").write_text(json.dumps(document))
    tab = browser.new_page(viewport={"width": 360, "height": 740})
    tab.set_content(page(pcsr.load(tmp_path), b""))
    tab.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    assert tab.locator("b").count() == 0
    assert tab.evaluate("document.documentElement.scrollWidth") == 360
    assert tab.eval_on_selector(".equation", "e => e.scrollWidth <= e.clientWidth")
