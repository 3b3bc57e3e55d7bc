"""Constraints on any variable, over any box: their penalties and their proofs, worked by hand."""

import math

import numpy as np
import pytest

import pcsr
from pcsr._algebra import read
from pcsr._search.builtin import compiled, encoding
from pcsr._search.problem import Problem, Settings
from pcsr.constraints import Bounds, Curvature, Falling, Modes, Rising, Slope, Term, Value
from pcsr.loss import score

BOX = {"e": (0.5, 2.0)}
SADDLE = "(s - 0.5)*e*e"  # It falls with e where s < 0.5, and rises where s > 0.5.


@pytest.mark.parametrize(
    ("constraint", "verdict"),
    [
        (Rising(), "proved"),
        (Rising(variable="e"), "refuted"),
        (Rising({"s": (0.5, 1)}, variable="e"), "proved"),
        (Falling({"s": (-math.inf, 0.5)}, variable="e"), "proved"),
        (Falling({"s": (0, 0.501)}, variable="e"), "refuted"),
        (Curvature(0, 1, {"s": (0.5, 1)}, variable="e"), "proved"),
        (Curvature(0, 0.99, {"s": (0.5, 1)}, variable="e"), "refuted"),
        (Bounds(-0.5, 0.5, (0.5, 1), variable="e"), "proved"),
        (Bounds(-2, 2, {"e": (0, 2.1)}), "refuted"),  # The box grows to hold it.
        (Value({"s": 1, "e": 2}, 2), "proved"),
        (Value(2, 2, variable="e"), "refuted"),
        (Slope({"s": 1, "e": 1}, 1, variable="e"), "proved"),
        (Slope({"s": (0.9, 1), "e": 1}, 1, variable="e"), "refuted"),
        (Modes(0, variable="e"), "proved"),
    ],
)
def test_the_verdict_and_the_penalty_agree_with_the_truth(constraint, verdict):
    certificate = pcsr.certify(SADDLE, constraints=[constraint], box=BOX)
    assert [claim.verdict for claim in certificate.claims] == ["proved", verdict]
    box = {"e": certificate.box["e"]}
    loss = score(SADDLE, [[1, 1]], [0.5], [constraint], box=box)
    assert (loss.total > 0) == (verdict == "refuted")


def test_a_claim_says_its_variable_and_its_box():
    rising = Rising({"s": (0.5, 1), "e": (1, 2)}, variable="e")
    _, claim = pcsr.certify(SADDLE, constraints=[rising], box=BOX).claims
    assert claim.statement.startswith("along e, never falls")
    assert claim.statement.endswith("for e in [1, 2] and s in [0.5, 1]")


def test_a_cell_is_cut_along_the_variable_that_leaves_the_formula_in_doubt():
    box = {"e": (-0.1, 0.1)}
    assert pcsr.certify("s/cos(13*e)", constraints=[Curvature(0, 0)], box=box).proved


def test_a_curvature_keeps_its_sign_beside_factors_that_reach_zero():
    box = {"s": (0.01, 1), "a": (0, 1), "b": (0, 1), "c": (0, 1)}
    convex = [Curvature(0, math.inf)]
    assert pcsr.certify("a*b*c/(s*s*s*s*s)", constraints=convex, box=box).proved
    assert not pcsr.certify("a/(s/(b - 0.01))/(c + 1)", constraints=convex, box=box).proved


def test_the_engine_and_the_plain_loss_have_the_penalty_of_the_worst_slice():
    def above_e(e, value, slope, curvature):
        return max(curvature - 0.5, 0) * e / e

    constraints = (
        Bounds(-1, math.inf, {"s": 0, "e": 2}),  # The value is -2.
        Falling((1, 1), variable="e"),  # The slope is up to 1.
        Term(above_e, variable="e", weight=8),  # The curvature is up to 1.
        Falling({"e": (0.5, 0.5)}),  # The slope is 0.25.
    )
    expected = 1 + 1 + 8 * 0.25 + 0.25**2
    assert score(SADDLE, [[1, 1]], [0.5], constraints, box=BOX).total == pytest.approx(expected)
    one = np.ones(1)
    problem = Problem(one, one / 2, constraints, variables=("s", "e"), others=(one,), box=BOX)
    task = encoding.task_for(problem, Settings(tune=False))
    tree = encoding.encode(read(SADDLE), variables=("s", "e"))
    assert compiled.refine(tree, task, encoding.workspace(), math.inf, 0) == pytest.approx(expected)


def test_a_constraint_keeps_its_box_and_can_be_compared():
    box = {"e": [0, 1]}
    constraint = Rising(box)
    box["e"][1] = 5
    assert {constraint} == {Rising({"e": (0, 1)})}


@pytest.mark.parametrize(
    "options", [{"over": {"e": (1, 0)}}, {"over": {"e": "wide"}}, {"over": 3}, {"variable": 1}]
)
def test_a_bad_region_is_refused(options):
    with pytest.raises(pcsr.InputError):
        Falling(**options)
