"""``pcsr.paper.run``: the paper's search, with nothing of the laboratory's."""

from dataclasses import replace

import numpy as np
import pytest
from made_up_fit import MAPPING, saturation

import pcsr
from pcsr.constraints import Curvature, Modes, retention
from pcsr.paper import Dataset, run

SUCTION = np.geomspace(0.1, 1000, 15)


@pytest.mark.parametrize("variant", ["vanilla", "physics", "physics_mode", "certified"])
def test_it_is_the_search_that_fit_makes(variant):
    options = {"seed": 1, "iterations": 6}
    ours = run("multimodal_a", variant, **options)
    assert ours.to_json() == pcsr.fit("multimodal_a", variant=variant, **options).to_json()
    assert (ours.variant, ours.engine) == (variant, "builtin")


def test_the_weights_are_those_of_the_two_losses():
    ours = run("multimodal_a", physics_weight=3, mode_weight=2, iterations=2)
    weighted = [*retention(weight=3), Modes(3, weight=2)]
    same = pcsr.fit("multimodal_a", variant="physics_mode", constraints=weighted, iterations=2)
    assert ours.to_json() == same.to_json()
    assert ours.settings["constraints"][-1] == "modes = 3 over [0, 1], weight 2"


def test_a_variant_takes_no_weight_for_a_loss_that_it_lacks():
    assert run("multimodal_a", "vanilla", physics_weight=3, iterations=1).loss.terms == {}
    assert "modes" not in run("multimodal_a", "physics", mode_weight=3, iterations=1).loss.terms


def test_further_constraints_join_the_variants():
    ours = run("multimodal_a", "physics", constraints=[Curvature(-9, 9)], iterations=1)
    assert len(ours.loss.terms) == 6


def test_tuning_and_starting_steps_can_be_switched():
    changes = [{}, {"tune": False}, {"steps": True}]
    runs = [run("multimodal_a", iterations=1, max_nodes=20, **change) for change in changes]
    assert len({each.expression for each in runs}) == 3


def test_a_dataset_may_have_your_own_points():
    sample = pcsr.Sample(SUCTION, 0.4 * saturation(SUCTION), "kPa", "volumetric", 0.4)
    ours = run(Dataset("mine", "loam", MAPPING, 2, points=sample), iterations=8)
    assert (ours.name, ours.modes) == ("mine", 2)
    assert ours.curve.water_content(SUCTION) == pytest.approx(sample.water, abs=0.01)
    with pytest.raises(pcsr.InputError, match="needs saturations"):
        run(Dataset("mine", "loam", MAPPING, 2, points=replace(sample, saturated=None)))


def test_a_dataset_of_your_own_is_checked():
    sample = pcsr.Sample(SUCTION, saturation(SUCTION))
    with pytest.raises(pcsr.InputError, match=r"pcsr\.Sample, not tuple"):
        Dataset("mine", "loam", MAPPING, 2, points=(sample.suction, sample.water))
    with pytest.raises(pcsr.InputError, match=r"pcsr\.Mapping"):
        Dataset("mine", "loam", (0.1, 1e6), 2, points=sample)
    with pytest.raises(pcsr.InputError, match="give the number of modes"):
        run(Dataset("mine", "loam", MAPPING, None, points=sample))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dataset": "soil.csv"}, "unknown dataset.* or use pcsr.fit"),
        ({"dataset": ["multimodal_a"]}, "unknown dataset"),
        ({"variant": "best"}, "unknown variant"),
        ({"engine": "julia"}, "unknown engine"),
        ({"modes": 0}, "modes must be"),
        ({"modes": 2, "constraints": [Modes(3)]}, "2 and 3 modes"),
        ({"physics_weight": -1}, "weight"),
        ({"seed": -1}, "seed must be"),
        ({"store": "results"}, "pcsr.paper.Store"),
    ],
    ids=str,
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(pcsr.InputError, match=message):
        run(**{"dataset": "multimodal_a"} | options)


def test_a_saved_run_opens_as_a_fit_and_spoils_no_other_result(tmp_path):
    ours = run("multimodal_a", "certified", store=pcsr.paper.Store())
    fit = pcsr.load(ours.save(tmp_path))
    assert (fit.to_json(), fit.method, fit.variant) == (ours.to_json(), "trees", "certified")
    (tmp_path / "report.html").touch()
    with pytest.raises(pcsr.InputError, match="report of another"):
        ours.save(tmp_path)
