"""The comparison is made on equal terms, and its verdict follows from its numbers."""

import math

import pytest
from made_up_fit import compare, made_up_fit

from pcsr import InputError, Mapping
from pcsr_lab.records.record import ModelScore
from pcsr_lab.records.rivals import verdict


def test_the_equation_comes_first_and_is_scored_in_water_content():
    ours, *others = made_up_fit().comparison
    assert ours.rmse == pytest.approx(0.002)
    assert ours.aicc == pytest.approx(20 * math.log(0.002**2) + 2 * 8 + 2 * 8 * 9 / 11)
    names = ["van Genuchten", "Brooks-Corey", "Kosugi", "Fredlund-Xing", "Durner (2 modes)"]
    assert [score.name for score in others] == names


@pytest.mark.parametrize(
    ("options", "held"),
    [
        ({}, None),
        ({"quantity": "gravimetric"}, None),
        ({"quantity": "saturation", "mapping": Mapping(0.01, 1e6, 0, 0.9)}, None),
        ({"saturated": 0.45}, 0.45),
        ({"quantity": "saturation"}, 1),
        ({"quantity": "saturation", "saturated_water_content": 0.45}, 1),
    ],
)
def test_all_models_treat_the_saturated_value_alike(options, held):
    scores = compare(made_up_fit(**options))
    assert [s.parameter_count - (held is None) for s in scores] == [6, 3, 3, 3, 4, 6]
    values = {score.parameters["saturated"] for score in scores[1:]}
    assert len(values) > 1 if held is None else values == {held}


@pytest.mark.parametrize(("modes", "name"), [(1, "Durner (2 modes)"), (3, "Durner (3 modes)")])
def test_durner_has_the_equations_modes_and_at_least_two(modes, name):
    assert compare(made_up_fit(settings={"modes": modes}))[-1].name == name


def test_few_points_leave_aicc_undefined():
    defined = [score.aicc is not None for score in made_up_fit(7).comparison]
    assert defined == [False, True, True, True, False, False]


def test_a_saved_fit_cannot_be_compared_again():
    with pytest.raises(InputError, match="measured points"):
        compare(made_up_fit(sample=None))


@pytest.mark.parametrize(
    ("ours", "a", "b", "expected"),
    [
        (-50, (2, -47.9), (3, -9), "the equation is the best, 2.1 ahead of A."),
        (-50, (1, -48), (1, -52), "By AICc, A and B are as good as the equation."),
        (-50, (1, -49), (1, -60), "B is better than the equation, by 10.0. Also, A is"),
        (-50, (2, -60), (3, -9), "by 10.0. The equation is closer to the points, but has more"),
        (-50, (2, -9), (1.04, -40), "ahead of B. By RMSE, B is as good or better."),
        (-50, (2, -9), (0.5, None), "B is as good or better. There are too few points to give"),
        (None, (2, -9), (3, -5), "closer to the points than every standard model. There are too"),
        (None, (0.9, None), (3, None), "By RMSE, A is as good as the equation"),
    ],
)
def test_the_verdict(ours, a, b, expected):
    scores = [ModelScore("ours", 1, ours, 6), ModelScore("A", *a, 3), ModelScore("B", *b, 4)]
    assert expected in verdict(scores)
