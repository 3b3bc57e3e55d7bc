"""The standard models against pedon's formulas, unsatfit's fits and the reference losses."""

import math
import subprocess
import sys
from functools import partial

import numpy as np
import pedon
import pytest
import unsatfit

from pcsr._soil import baselines, standard_models
from pcsr._soil.baselines import aicc
from pcsr._soil.datasets import NAMES, dataset
from pcsr_lab.records.peters import pdi

van_genuchten, brooks_corey, kosugi, fredlund_xing = (
    partial(baselines.single, model) for model in standard_models.SINGLE
)
durner = partial(baselines.single, standard_models.VAN_GENUCHTEN)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
HEADS = np.geomspace(1, 1e5, 20)


def bimodal(heads, seed=0):
    coarse, fine = pedon.Genuchten(1, 0, 0.15, 0.1, 3), pedon.Genuchten(1, 0.03, 0.3, 0.002, 1.6)
    noise = np.random.default_rng(seed).normal(0, 0.004, len(heads))
    return coarse.theta(heads) + fine.theta(heads) + noise


@pytest.mark.parametrize(
    "name",
    [pytest.param(n, marks=() if dataset(n).synthetic else pytest.mark.measured) for n in NAMES],
)
def test_the_reference_loss_is_reached(name):
    entry = dataset(name)
    sample, mapped = entry.sample(), entry.mapping.map_saturation
    model = durner(sample.suction, sample.water, entry.modes)
    loss = np.mean((mapped(model.saturation(sample.suction)) - mapped(sample.water)) ** 2)
    assert loss < (1e-12 if entry.synthetic else 1.01 * entry.semi_empirical_data_loss)


@pytest.mark.parametrize(
    ("fit", "truth", "expected"),
    [
        (van_genuchten, pedon.Genuchten(1, 0.05, 0.4, 0.02, 1.7), {"alpha": 0.02, "n": 1.7}),
        (brooks_corey, pedon.Brooks(1, 0.05, 0.4, 25, 0.6), {"s_b": 25, "lambda": 0.6}),
        (kosugi, pedon.Kosugi(1, 0.05, 0.4, 300, 1.4), {"s_m": 300, "sigma": 1.4}),
        (fredlund_xing, pedon.Fredlund(1, 0.4, 80, 2, 0.9), {"a": 80, "n": 2, "m": 0.9}),
    ],
)
@pytest.mark.parametrize("saturated", [None, 0.4])
def test_pedons_parameters_are_recovered(fit, truth, expected, saturated):
    model = fit([0, *HEADS], [0.4, *truth.theta(HEADS)], saturated=saturated)
    expected = {"saturated": 0.4, "residual": getattr(truth, "theta_r", 0), **expected}
    assert model.parameters == pytest.approx(expected, rel=1e-6, abs=1e-8)
    assert model.parameter_count == len(expected) - (saturated is not None)
    assert model.saturation(0) == pytest.approx(1, abs=1e-14)
    assert model.water(7.0) == pytest.approx(truth.theta(np.array([7.0]))[0])


def test_durners_modes_are_numbered_from_the_wet_end():
    water = pedon.Genuchten(1, 0, 0.7, 1e-3, 2).theta(HEADS)
    water += pedon.Genuchten(1, 0, 0.3, 0.1, 4).theta(HEADS)
    expected = {"w1": 0.3, "alpha1": 0.1, "n1": 4, "w2": 0.7, "alpha2": 1e-3, "n2": 2}
    found = durner(HEADS, water, 2).parameters
    assert found == pytest.approx({"saturated": 1, "residual": 0, **expected}, rel=1e-6, abs=1e-8)


@pytest.mark.filterwarnings("ignore::RuntimeWarning:unsatfit")
@pytest.mark.parametrize(
    ("name", "fit"),
    [
        ("vg", van_genuchten),
        ("bc", brooks_corey),
        ("ln", kosugi),
        ("fx", fredlund_xing),
        ("vg2", lambda *points, saturated: durner(*points, 2, saturated=saturated)),
    ],
)
@pytest.mark.parametrize("count", [15, 400])
def test_the_fit_is_as_close_as_unsatfits(name, fit, count):
    heads = np.geomspace(1, 1e5, count)
    peer = unsatfit.Fit()
    peer.swrc = heads, bimodal(heads)
    start = getattr(peer, f"get_wrf_{name}")()
    peer.set_model(name, const=["q=1"] if "vg" in name else [])
    peer.ini = start[:-1] if "vg" in name else start
    peer.optimize()
    assert 0.8 * peer.se_ht < fit(*peer.swrc, saturated=None).rmse < 1.002 * peer.se_ht


@pytest.mark.parametrize(
    ("name", "modes"),
    [
        ("VAN_GENUCHTEN", 1),
        ("VAN_GENUCHTEN", 3),
        ("BROOKS_COREY", 1),
        ("KOSUGI", 1),
        ("FREDLUND_XING", 1),
    ],
)
def test_the_jacobian_matches_finite_differences(name, modes):
    shape, x = getattr(standard_models, name), np.array([-1e9, *np.linspace(-3, 4, 12)])
    size = 1 + modes * (2 + len(shape.limits))
    vector, step = np.random.default_rng(0).uniform(0.1, 0.9, size), 1e-6 * np.eye(size)
    up, down = (baselines._evaluate(shape, modes, vector + d, x)[0] for d in (step, -step))
    jacobian = baselines._evaluate(shape, modes, vector[None], x)[1][0]
    np.testing.assert_allclose(jacobian, (up - down) / 2e-6, atol=1e-8)


def test_another_mode_never_fits_worse():
    errors = [durner(HEADS, bimodal(HEADS), k, saturated=None).rmse for k in range(1, 6)]
    assert (np.diff(errors) < 1e-12).all()


def test_the_unit_and_the_order_of_the_points_do_not_matter():
    water = bimodal(HEADS)
    in_cm = durner(HEADS, water, 2, saturated=None)
    in_pa = durner(98.0665 * HEADS[::-1], water[::-1], 2, saturated=None)
    np.testing.assert_allclose(in_pa.water(98.0665 * HEADS), in_cm.water(HEADS), atol=1e-6)


def test_every_point_of_a_long_record_counts():
    heads = np.array([0] * 500 + [*np.geomspace(1, 1e5, 1600)])
    water = bimodal(heads)
    model = durner(heads, water, 2, saturated=None)
    assert model.rmse == pytest.approx(np.std(model.water(heads) - water), rel=1e-6)
    assert model.saturated == pytest.approx(0.45, abs=5e-4)


def test_the_saturated_value_keeps_within_its_limits():
    assert van_genuchten(HEADS, bimodal(HEADS), saturated=(0.3, 0.35)).saturated == 0.35


@pytest.mark.parametrize(
    ("suction", "water"),
    [
        ([5], [0.3]),
        ([0, 5, 5], [1, 0.3, 0.2]),
        ([1, 2, 3], [0, 0, 0]),
        ([1e-30, 1, 1e30], [1, 1, 0]),
    ],
)
def test_degenerate_points_give_finite_fits(suction, water):
    models = [f(suction, water, saturated=None) for f in (brooks_corey, kosugi, fredlund_xing)]
    for model in [*models, durner(suction, water, 3, saturated=None)]:
        assert np.isfinite([model.rmse, *model.parameters.values()]).all()


def test_aicc_by_hand():
    assert aicc(0.1, 10, 3) == pytest.approx(10 * math.log(0.01) + 8 + 40 / 5)
    assert aicc(0.1, 6, 3) == pytest.approx(6 * math.log(0.01) + 8 + 40)
    assert aicc(0.1, 5, 3) is None
    assert aicc(0, 10, 3) == aicc(1e-12, 10, 3)


def test_opening_and_summarising_a_fit_imports_no_heavy_library():
    code = (
        "import sys, pcsr; pcsr.load; print(*{'matplotlib', 'numba', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_pdi_recovers_its_own_curve_as_published():
    """Written out in decades of suction, as in its papers."""
    head, saturated, adsorbed, alpha, n = np.geomspace(1, 1e6, 20), 0.45, 0.15, 0.02, 1.8
    wet, dry = ((1 + (alpha * h) ** n) ** (1 / n - 1) for h in (head, 10**6.8))
    x, entry = np.log10(head), -np.log10(alpha)
    b = 0.1 + 0.2 / n**2 * (1 - np.exp(-((adsorbed / (saturated - adsorbed)) ** 2)))
    film = 1 + (x - entry + b * np.log1p(np.exp((entry - x) / b))) / (entry - 6.8)
    water = (saturated - adsorbed) * (wet - dry) / (1 - dry) + adsorbed * film
    found = pdi(head, water, 10**6.8, saturated=None)
    expected = {"saturated": saturated, "adsorbed": adsorbed, "alpha": alpha, "n": n}
    assert found.parameters == pytest.approx(expected, rel=1e-4)
    assert found.water([0, 1e7]) == pytest.approx([saturated, 0], abs=1e-6)


def test_a_fair_durner_has_no_cliff_between_instruments_but_keeps_a_measured_one():
    def step(head, scale, n):
        return (1 + (head / scale) ** n) ** (1 / n - 1)

    def steepest(model):
        return -np.diff(model.water(np.exp(np.arange(0, 14, 0.01)))).min() / 0.01

    head = np.append(np.geomspace(5, 800, 60), [5e3, 7e3, 4e5, 6e5])
    water = np.append(0.35 + 0.25 * step(head[:60], 150, 2), [0.36, 0.3, 0.09, 0.09])
    free, fair = (fit(head, water, 2, saturated=None) for fit in (durner, baselines.fair_durner))
    assert steepest(free) > 0.3 > steepest(fair)

    head = np.geomspace(1, 1e4, 40)
    water = 0.2 * step(head, 10, 7) + 0.2 * step(head, 1000, 5)
    assert baselines.fair_durner(head, water, 2, saturated=None).rmse < 1e-6
