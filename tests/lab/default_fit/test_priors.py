"""The script that learns the priors, on made-up soils whose spread is known."""

from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy

import numpy as np
import pytest

from benchmarks import make_priors
from benchmarks.measured import Soil
from pcsr._soil.units import LOG_OVEN_DRY_CM
from pcsr_lab.default_fit import priors

HEAD = np.geomspace(1, 3e5, 18)


def test_the_spread_of_made_up_soils_is_learned(monkeypatch):
    shipped = priors.LEARNED
    monkeypatch.setattr(priors, "LEARNED", deepcopy(shipped))
    monkeypatch.setattr(make_priors, "ITERATIONS", 5)
    monkeypatch.setattr(make_priors, "_dry", lambda *_: shipped["dry"])
    random = np.random.default_rng(0)
    soils = []
    for number, place in enumerate(random.normal(5.5, 0.3, 40)):
        ratio = (HEAD / np.exp(place)) ** 3
        adsorbed = 1 - np.log1p(ratio) / np.log1p((10**6.8 / np.exp(place)) ** 3)
        water = 0.25 * (1 + ratio) ** (-2 / 3) + 0.25 * adsorbed + random.normal(0, 0.001, 18)
        soils.append(Soil("made up", str(number), HEAD, water, str(number)))
    with ThreadPoolExecutor(1) as pool:
        table = make_priors.learn(soils, pool, rounds=2)

    numbers = table["numbers"]
    assert numbers.keys() == shipped["numbers"].keys()
    assert numbers["place, only"][0] == pytest.approx(5.5, abs=0.2)
    assert numbers["place, only"][1] < 0.7
    assert numbers["adsorbed, one"][0] == pytest.approx(0, abs=0.2)  # half of the water
    assert np.exp(numbers["scatter"][0]) == pytest.approx(0.001 / 0.5, rel=0.4)
    assert table["choices"]["systems"]["1"] > 0.8


def test_soils_that_dry_in_a_straight_line_are_expected_to():
    random = np.random.default_rng(0)
    x = np.log(HEAD)
    soils = []
    for start in random.uniform(1, 4, 30):
        water = 0.5 * np.interp(x, [start, LOG_OVEN_DRY_CM], [1, 0]) + random.normal(
            0, 1e-4, len(x)
        )
        soils.append(Soil("made up", "line", HEAD, water, "line"))
    *coefficients, scale = make_priors._dry(soils, np.ones(30))
    end = priors.dry_end(x[:11], np.interp(x[:11], [2.5, LOG_OVEN_DRY_CM], [1, 0]))
    assert end.signs @ coefficients == pytest.approx(1, abs=0.01)
    assert scale < 0.001
