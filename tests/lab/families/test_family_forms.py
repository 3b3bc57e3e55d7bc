"""Random forms: the proof against the numbers, and the three ways in which a form is evaluated."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import assume, given, settings, strategies as st

from pcsr._search.problem import Problem
from pcsr._soil.units import OVEN_DRY_CM
from pcsr_lab.families import choosing, formula
from pcsr_lab.families.engine import rounds
from pcsr_lab.families.monotone import BINARY, RATIO, TO_ZERO, UNARY, falls, physical
from pcsr_lab.families.solving import fittable_saturation

HEADS = np.append(0, np.geomspace(1e-3, 1e7, 60))
FORMS = st.recursive(
    st.sampled_from([("u",), ("u",), ("a",), ("b",), ("scale",), (0.3,), (1.0,), (2.0,)]),
    lambda inner: (
        st.builds(lambda x, op: (*x, op), inner, st.sampled_from([*UNARY]))
        | st.builds(lambda x, y, op: (*x, *y, op), inner, inner, st.sampled_from(BINARY))
    ),
    max_leaves=6,
)
LOGS = st.tuples(st.floats(0, 6), st.floats(-2, 1), st.floats(-2, 1)).map(np.array)


def f_of(form, logs, head):
    return formula.evaluate(form, logs, head)[0]


def in_mpmath(form, logs, head):
    h1, a, b = (mpmath.exp(value) for value in logs)
    names = {"log": mpmath.log, "exp": mpmath.exp, "h1": h1, "a": a, "b": b}
    exec("\n".join(formula.python(form)), names | {"h": head}, found := {})
    return found["f"]


@settings(max_examples=400)
@given(FORMS, LOGS)
def test_a_proved_form_falls_and_stays_in_bounds(form, logs):
    for words in (form, (*form, "1/(1+x)"), (*form, TO_ZERO)):
        values = fittable_saturation(words, logs, HEADS) if falls(words) else np.array([np.nan])
        if np.isfinite(values).all():
            assert values[0] == 1 and values.min() > -1e-9 and np.diff(values).max() < 1e-9


@settings(max_examples=150)
@given(FORMS, LOGS)
def test_a_physical_form_has_one_slope_at_saturation_and_is_moved_whole_by_h1(form, logs):
    form = (RATIO, *(RATIO if word in ("u", "scale") else word for word in form), "+", TO_ZERO)
    assume(physical(form))
    with mpmath.workdps(120):
        start = in_mpmath(form, logs, mpmath.mpf(0))
        steps = mpmath.mpf(10) ** -40, mpmath.mpf(10) ** -60
        near, nearer = ((in_mpmath(form, logs, step) - start) / step for step in steps)
        assert mpmath.almosteq(near, nearer, 1e-15, 1e-30)
    moved = f_of(form, logs + np.array([math.log(7), 0, 0]), 7 * HEADS)
    assert moved == pytest.approx(f_of(form, logs, HEADS), rel=1e-6, nan_ok=True)


@pytest.mark.parametrize(
    "form",
    [
        ("u", "a", "^", TO_ZERO),
        (RATIO, "scale", "^", TO_ZERO),
        (RATIO, "exp(-x)"),
        (RATIO, RATIO, "exp(-x)", "*", TO_ZERO),
    ],
)
def test_a_form_that_starts_steeply_changes_with_h1_stays_wet_or_rises_is_not_physical(form):
    assert not physical(form)


@pytest.mark.parametrize(
    "form",
    [
        ("u",),
        ("a",),
        ("u", "u", "exp(-x)", "*"),
        ("u", "u", "exp(-x)", "+", TO_ZERO),
        ("a", "u", "^", "1/(1+x)"),
        ("a", "u", "/"),
        ("u", -1.0, "*", "exp(-x)"),
        ("u", "exp(-x)", "a"),
        ("u", "sin"),
        (),
    ],
)
def test_a_form_that_may_rise_or_is_malformed_is_not_proved(form):
    assert not falls(form)


@given(FORMS, LOGS)
def test_the_text_and_the_tidied_form_are_the_same_function(form, logs):
    form = ("u", "a", "+", *form, "+")
    values = f_of(form, logs, np.array([20.0]))[0]
    assume(1e-30 < values < 1e30)
    assert float(in_mpmath(form, logs, 20)) == pytest.approx(values, rel=1e-7)
    assert float(in_mpmath(formula.tidied(form), logs, 20)) == pytest.approx(values, rel=1e-7)


@pytest.mark.parametrize("held", [False, True], ids=["plain", "physical"])
def test_the_engine_keeps_only_proved_forms_and_reports_their_true_error(held):
    random, head = np.random.default_rng(0), np.geomspace(1, 1e4, 12)
    water = [0.4 / (1 + head / at) ** 0.3 + random.normal(0, 0.003, 12) for at in range(9, 99, 9)]
    wet = 0.0 if held else formula.WET_CM
    ends = wet, OVEN_DRY_CM + wet
    problems = [Problem(head + wet, y, domain=ends) for y in water]
    options = {"parameters": 4, "floor": 1e-3, "physical": held, "turns": np.arange(len(water))}
    views = rounds.views_of(problems, [1.0] * len(water), **options)
    islands = [rounds.advanced(island, views) for island in rounds.founded(views, 20, 0)]
    found = [(one, island.panel) for island in islands for one in rounds.front(island, views)]
    compared = 0
    for one, panel in found:
        assert physical(one.form) if held else falls(one.form)
        assert not held or one.form.count("a") == one.form.count("b") == 1
        shapes = formula.saturation(one.form, one.rows[:, 1:], head)
        curves = np.exp(one.rows[:, :1]) * shapes
        errors = np.sqrt(np.mean((curves - np.array(water)[panel]) ** 2, axis=1))
        truth = math.exp(np.mean(np.log(errors + 1e-3))) - 1e-3
        if math.isfinite(truth):
            assert one.rmse == pytest.approx(truth, rel=1e-4)
            compared += 1
    assert compared > max(20, 0.9 * len(found))


@pytest.mark.parametrize(
    ("form", "inside", "outside"),
    [
        (("u", "a", "^", "log(1+x)", TO_ZERO), 22, 23),  # u**a passes 1e150 at oven dryness.
        (("u", "a", "^", TO_ZERO), 1e-4, 1e-6),  # f is all but level.
    ],
)
def test_a_fit_keeps_a_margin_from_the_last_soils_that_have_a_curve(form, inside, outside):
    logs = np.log([[1, inside], [1, outside]])
    curves = formula.saturation(form, logs, HEADS)
    fittable = fittable_saturation(form, logs, HEADS)
    assert np.isfinite(curves).all()
    assert (fittable[0] == curves[0]).all() and np.isnan(fittable[1]).all()


@pytest.mark.parametrize(("rest", "floored"), [(("a", "^"), True), ((RATIO, "+", "a", "^"), False)])
def test_a_root_of_a_tiny_logarithm_is_floored_and_is_then_right_in_doubles(rest, floored):
    form = (RATIO, "b", "^", "log(1+x)", *rest, TO_ZERO)
    rows = np.log([[0.4, 100, 0.15, 12]])
    steady = choosing.with_floored_logarithms(form, rows[:, 1:])
    assert physical(steady) and (steady != form) == floored
    with mpmath.workdps(60):
        truth = [float(in_mpmath(steady, rows[0, 1:], mpmath.mpf(head))) for head in HEADS]
    assert f_of(steady, rows[0, 1:], HEADS) == pytest.approx(truth, rel=1e-7)
