"""A user's own loss terms, limits on curvature, and operators and constraints in a fit."""

import math

import numpy as np
import pytest

import pcsr
from pcsr._search import builtin
from pcsr._search.problem import Problem, Settings
from pcsr._search.pysr import job
from pcsr.constraints import Curvature, Falling, Modes, Rising, Term, _Band, retention
from pcsr.expressions import evaluate, parse
from pcsr.loss import score

X = np.linspace(0, 1, 15)
STEP = 1 / (1 + np.exp(20 * (X - 0.5)))  # Its slope reaches -5, and its curvature 38.
FINE = np.linspace(0, 1, 2001)
SHORT = {"iterations": 5, "max_nodes": 25}


def with_max(s, value, slope, curvature):
    return max(-slope - 2, 0)


def with_if(s, value, slope, curvature):
    if slope < -2:
        return slope + 2
    return 0


def with_where(s, value, slope, curvature):
    return np.where(slope < -2, slope + 2, 0.0)


def with_clip(s, value, slope, curvature, steepest=2):
    return slope - np.clip(slope, -steepest, np.inf)


def steepest(expression):
    return -evaluate(expression, FINE)[1].min()


def test_penalties_worked_by_hand():
    def rest(s, value, slope, curvature):
        return value + s * slope - curvature * s * s / 2 - 2 * s * s + 3

    loss = score("s*s", [0], [0], [Term(rest, weight=2), Curvature(-1, 0.5)])
    assert loss.terms == pytest.approx({"rest": 2 * 3**2, "curvature": 1.5**2})
    assert score("s", [0], [0], [Term(lambda s, v, d, dd: v, (0.5, 0.5))]).terms == {"lambda": 0.25}


def test_a_term_can_say_what_a_built_in_one_says():
    term = Term(lambda s, value, slope, curvature: max(slope, 0))
    assert score("sin(9*s)", X, X, [term]).physics == score("sin(9*s)", X, X, [Falling()]).physics


@pytest.mark.parametrize("function", [with_max, with_if, with_where, with_clip])
def test_a_search_obeys_a_term(function):
    best = pcsr.search(X, STEP, [Term(function, weight=100)], **SHORT).best
    assert steepest(best.expression) < 2.02
    assert best.loss.data < 0.02  # The closest ramp of that slope has 0.011.


def test_without_the_term_the_search_is_steeper():
    assert steepest(pcsr.search(X, STEP, **SHORT).best.expression) > 4


@pytest.mark.parametrize(
    ("function", "constant"),
    [
        (lambda s, value, slope, curvature: value - 3 * s * s, 3),
        (lambda s, value, slope, curvature: slope - 8 * s, 4),
        (lambda s, value, slope, curvature: curvature - 10, 5),
    ],
)
def test_the_optimiser_follows_a_terms_derivatives(function, constant):
    problem = Problem(X, X * X, (Term(function, weight=1e6),))
    (found,) = builtin.retune(parse("1.5*s*s"), problem).constants
    assert found == pytest.approx(constant, rel=1e-3)


def test_a_term_sees_a_variable_that_has_changed():
    def term(s, value, slope, curvature):
        return value - level

    for level in (1.0, 2.0):
        tuned = builtin.retune(parse("0.5"), Problem(X, X, (Term(term, weight=1e6),)))
        assert tuned.value == pytest.approx(level, rel=1e-4)


def test_a_curve_on_which_a_term_is_undefined_is_rejected():
    term = Term(lambda s, value, slope, curvature: 1e-6 * math.log(value))
    assert score("s - 0.5", X, X, [term]).total == math.inf
    best = pcsr.search(X, X - 0.5, [term], **SHORT).best
    assert evaluate(best.expression, np.linspace(0, 1, 100))[0].min() > 0


@pytest.mark.parametrize(
    "limit",
    [Curvature(-8, 8, weight=10), _Band("bend", 2, -8, 8, (0, 1), 10)],
    ids=["Curvature", "order 2"],
)
def test_a_search_obeys_a_limit_on_curvature(limit):
    best = pcsr.search(X, STEP, [limit], **SHORT).best
    assert np.abs(evaluate(best.expression, FINE)[2]).max() < 8.1
    assert best.loss.data < 0.02


class Overriding(Rising):
    def penalty(self, points, jet):
        return 0.0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Term(lambda s, value: 0), "function of"),
        (lambda: Term(3), "function of"),
        (lambda: Term(with_max, weight=0), "weight"),
        (lambda: with_max, "goes in a Term"),
        (lambda: Term(lambda s, v, d, dd: steepest("s")), "cannot compile"),
        (lambda: Term(lambda s, v, d, dd: None), "one number"),
        (lambda: _Band("third", 3, 0, 1, (0, 1), 1), "order"),
        (Overriding, "Term"),
    ],
)
def test_what_a_search_cannot_use_is_refused(make, message):
    with pytest.raises(pcsr.InputError, match=message):
        pcsr.search(X, X, [make()], iterations=1)


def test_pysr_refuses_a_term():
    with pytest.raises(pcsr.InputError, match="cannot run Python"):
        job.describe(Problem(X, X, (Term(with_max),)), Settings())


@pytest.mark.parametrize("variant", ["physics", "certified"])
def test_a_fit_uses_only_its_operators(variant):
    fit = pcsr.fit("multimodal_a", variant=variant, operators="+ * exp", iterations=5)
    assert fit.settings["operators"] == ["+", "*", "exp"]
    used = {node.op for member in fit.front for node in parse(member.expression).walk()}
    assert used <= {"const", "var", "+", "-", "*", "exp"}  # a + -1 is written a - 1


def test_the_variants_own_constraints_change_nothing():
    options = {"variant": "physics_mode", **SHORT}
    given = pcsr.fit("multimodal_a", constraints=retention(3), **options)
    assert given == pcsr.fit("multimodal_a", **options)


def test_a_constraint_that_the_variant_has_sets_its_weight():
    fit = pcsr.fit("multimodal_a", variant="physics", constraints=retention(weight=7), **SHORT)
    x, y = fit.mapping.map_suction(fit.sample.suction), fit.sample.water
    assert fit.loss.physics == pytest.approx(7 * score(fit.expression, x, y, retention()).physics)
    assert fit.settings["constraints"][0] == "falling in [-inf, 0] over [0, 1], weight 7"


def test_a_certified_fit_obeys_a_term_and_is_still_proved(tmp_path):
    free, held = (
        pcsr.fit("multimodal_a", constraints=given, iterations=10)
        for given in ([], [Term(with_max, weight=100)])
    )
    assert steepest(held.expression) < 2.02 < 3 < steepest(free.expression)
    assert held.certificate.proved
    assert pcsr.load(held.save(tmp_path)) == held


def test_a_mode_constraint_sets_the_modes():
    fit = pcsr.fit("multimodal_a", variant="physics_mode", constraints=[Modes(1)], **SHORT)
    assert fit.modes == fit.settings["modes"] == 1
    with pytest.raises(pcsr.InputError, match="1 and 2 modes"):
        pcsr.fit("multimodal_a", modes=2, constraints=[Modes(1)])
