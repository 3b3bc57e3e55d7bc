"""Proved searches, in a user's own units. SymPy's derivatives are the judge."""

import math
import warnings

import numpy as np
import pytest
import sympy
from hypothesis import given, settings, strategies as st
from strategies import trees

import pcsr
from pcsr._algebra import Evaluator, plainer, read
from pcsr._search.axes import Axis, Scaling
from pcsr.constraints import (
    Bounds,
    Curvature,
    Falling,
    Modes,
    Rising,
    Slope,
    Term,
    Value,
    count_modes,
    retention,
)

T = np.linspace(0, 1, 40)
DECAY = 1 / (1 + (T / 0.3) ** 3)
NOISE = np.random.default_rng(0).normal(0, 0.02, len(T))
BUMPY = DECAY + 0.3 * np.exp(-(((T - 0.7) / 0.1) ** 2))  # It rises from 0.55 to 0.7.
SHORT = {"proved": True, "iterations": 6, "max_nodes": 20}
X = np.random.default_rng(1).uniform([0, 0.5], [2e5, 0.9], (80, 2))
TABLE = {"p": X[:, 0], "e": X[:, 1]}


def derivative(equation, order, by="s", **places):
    exact = sympy.sympify(equation.expression).diff(by, order)
    grid = np.meshgrid(*places.values(), indexing="ij")
    return np.broadcast_to(sympy.lambdify(list(places), exact)(*grid), grid[0].shape)


def test_every_equation_obeys_constraints_that_the_points_break():
    constraints = [Falling(), Bounds(0.1, 0.95)]
    result = pcsr.search(1e5 * T, BUMPY, constraints, **SHORT)
    s = np.linspace(0, 1e5, 20_001)
    for equation in result.front:
        assert derivative(equation, 1, s=s).max() <= 0
        assert np.abs(derivative(equation, 0, s=s) - 0.525).max() <= 0.425 + 1e-12
        assert equation.complexity == read(equation.expression).size <= 20
        again = pcsr.certify(equation.expression, constraints=constraints, box=result.box)
        assert equation.certificate == again
        assert again.proved
    assert result.best.loss.total == pytest.approx(np.mean((result.predict(1e5 * T) - BUMPY) ** 2))
    assert result.best.loss.total < 0.07**2


@pytest.mark.parametrize(("across", "up"), [(1e9, 1), (1e-9, 1), (1, 1e9), (1e9, 1e-9), (3600, 7)])
def test_other_units_give_as_good_an_equation(across, up):
    constraints = [
        Falling(),
        Bounds(0, up),
        Value(0, up),
        Curvature(-30 * up / across**2, math.inf),
    ]
    best = pcsr.search(across * T, up * (DECAY + NOISE), constraints, **SHORT).best
    assert best.certificate.proved
    assert np.sqrt(np.mean((best.predict(across * T) / up - DECAY) ** 2)) < 0.02
    assert best.predict(0) == pytest.approx(up, rel=1e-6)


def test_a_narrow_range_far_from_zero_and_a_range_of_many_decades():
    seconds = 1.7e9 + 86400 * T
    best = pcsr.search(seconds, 101325 + 50 * np.exp(-3 * T), [Falling()], **SHORT).best
    assert best.predict(seconds) == pytest.approx(101325 + 50 * np.exp(-3 * T), abs=0.01)

    pascals = np.geomspace(1e2, 1e9, 600)
    water = 1 / (1 + np.sqrt(pascals / 3e4))
    best = pcsr.search(pascals, water, [Falling()], operators="+ * / sqrt", **SHORT).best
    assert best.predict(pascals) == pytest.approx(water, abs=1e-3)


def test_an_exact_law_comes_back_short_and_with_its_own_constants():
    result = pcsr.search(TABLE, 2.5e-7 * X[:, 0] / X[:, 1], operators="+ * /", **SHORT)
    assert result.sympy() == sympy.sympify("2.5e-7*p/e")
    assert result.best.complexity == 5
    assert [claim.name for claim in result.best.certificate.claims] == ["finite"]


@pytest.mark.parametrize(("law", "nodes"), [("exp(-0.3*s)", 4), ("2*sin(s)", 6), ("s*s", 3)])
def test_a_short_law_keeps_no_trace_of_the_scaling(law, nodes):
    y = pcsr.expressions.evaluate(law, 10 * T)[0]
    assert pcsr.search(10 * T, y, **SHORT | {"max_nodes": nodes}).best.expression == law


def test_few_noisy_points_are_not_all_passed_through():
    t = np.linspace(0, 1e5, 12)
    truth = 1e5 * np.exp(-t / 3e4)
    y = truth + np.random.default_rng(1).normal(0, 2e3, 12)
    best = pcsr.search(t, y, [Bounds(0, math.inf)], proved=True, iterations=15, max_nodes=60).best
    assert best.complexity < 20
    assert np.std(best.predict(t) - truth) < 1e3


@pytest.mark.parametrize("far", [Value(1e6, 0), Bounds(0, 1e-3, (1e4, 1e5))])
def test_the_advice_on_infinity_works(far):
    best = pcsr.search(10 * T, np.exp(-3 * T), [Falling(), far], **SHORT).best
    assert best.loss.data < 1e-10


def test_relative_weights_over_twelve_decades():
    s = np.geomspace(1, 1e4, 25)
    k = 1e-4 * s**-3.0
    best = pcsr.search(s, k, [Falling()], weights=1 / k**2, **SHORT | {"iterations": 15}).best
    assert best.predict(s) == pytest.approx(k, rel=1e-3, abs=0)


def test_limits_that_meet_make_a_peak_at_that_very_place():
    y = T * np.exp(-T / 0.3) + NOISE / 10
    best = pcsr.search(1e4 * T, y, [Rising((0, 3300)), Falling((3300, 1e4))], **SHORT).best
    s = np.linspace(0, 1e4, 10_001)
    assert s[best.predict(s).argmax()] == 3300
    assert best.loss.data < 0.01**2


def test_modes_are_counted_in_any_units():
    best = pcsr.search(1e5 * T, DECAY + NOISE, [Falling(), Modes(1)], **SHORT).best
    assert best.modes == count_modes(1e10 * derivative(best, 2, s=np.linspace(0, 1e5, 2001))) == 1


def test_the_papers_constraints_give_a_retention_curve():
    best = pcsr.search(T, np.exp(-((T / 0.4) ** 4)), retention(1), **SHORT).best
    assert pcsr.certify(best.expression, constraints=retention(1)).proved
    assert best.loss.data < 0.01**2


def test_constraints_speak_of_any_variable_over_their_own_boxes():
    y = X[:, 0] * 1e-5 * (X[:, 1] - 0.6) ** 2  # It falls with e up to 0.6, and rises after.
    constraints = [
        Rising({"e": (0.3, 1.5), "p": (1e5, 4e5)}, variable="e"),
        Bounds(0, math.inf, {"e": (0.3, 0.7)}),
        Curvature(0, 0, variable="p"),
    ]
    result = pcsr.search(TABLE, y, constraints, **SHORT)
    assert result.box == {"p": (X[:, 0].min(), 4e5), "e": (0.3, 1.5)}
    p, e = np.linspace(1e5, 4e5, 101), np.linspace(0.3, 1.5, 101)
    assert derivative(result.best, 1, "e", p=p, e=e).min() >= 0
    assert derivative(result.best, 0, "e", p=p, e=e[:34]).min() >= 0
    assert sympy.sympify(result.best.expression).diff("p", 2) == 0
    assert result.best.loss.data < y.var() / 10


def test_a_value_and_a_slope_along_the_second_variable():
    y = np.exp(-X[:, 0] / 1e5) * X[:, 1] ** 2 + 1
    constraints = [Value(0, 1, variable="e"), Slope({"e": 0}, 0, variable="e")]
    best = pcsr.search(TABLE, y, constraints, **SHORT).best
    p = np.linspace(X[:, 0].min(), X[:, 0].max(), 101)
    assert derivative(best, 0, "e", p=p, e=[0.0]) == pytest.approx(1, abs=1e-6)
    assert derivative(best, 1, "e", p=p, e=[0.0]) == pytest.approx(0, abs=1e-4)
    assert best.loss.data < y.var() / 100


def test_an_effect_that_the_noise_hides_is_shown_but_an_exact_law_gains_no_term():
    rng = np.random.default_rng(2)
    many = {"p": rng.uniform(0, 2e5, 600), "e": rng.uniform(0.5, 0.9, 600)}
    y = 1e-5 * many["p"] + 0.02 * many["e"] + rng.normal(0, 0.05, 600)
    rising = [Rising(variable="p"), Rising(variable="e")]
    assert "e" not in map(str, pcsr.search(many, y, rising[0], **SHORT).sympy().free_symbols)
    assert "e" in map(str, pcsr.search(many, y, rising, **SHORT).sympy().free_symbols)
    assert pcsr.search(TABLE, 1e-5 * X[:, 0], rising, **SHORT).best.expression == "1e-05*p"


@pytest.mark.parametrize(
    ("constraints", "named"),
    [
        ([Bounds(0, 1), Value(0.5, 2)], "'(bounds|value at 0.5)' is refuted"),
        ([Falling(), Slope(0.5, 1)], "'(falling|slope at 0.5)' is refuted"),
        ([Falling(), Modes(6)], "'modes' is refuted"),
    ],
)
def test_a_failure_names_the_constraint(constraints, named):
    with pytest.raises(pcsr.SearchError, match=named):
        pcsr.search(T, DECAY, constraints, proved=True, iterations=2, max_nodes=8)


def test_the_seed_fixes_the_result_whatever_the_thread_count():
    y = np.sin(X[:, 0] / 1e5) * X[:, 1]
    one, two = (pcsr.search(TABLE, y, Rising(variable="e"), threads=n, **SHORT) for n in (1, 2))
    assert one == two


def test_an_operator_and_a_data_loss_of_ones_own_speak_the_users_units():
    y = 5e3 / (1 + np.exp(8 * T - 3))
    stray = y + 2e3 * (np.arange(len(T)) % 13 == 5)
    options = {"operators": "+ * sig(x) = 1/(1 + exp(x))", "data_loss": "log(1 + (r/20)**2)"}
    best = pcsr.search(1e4 * T, stray, [Falling()], **SHORT, **options).best
    assert "sig(" in best.short
    assert best.predict(1e4 * T) == pytest.approx(y, abs=20)
    assert best.loss.data == pytest.approx(
        np.log1p(((best.predict(1e4 * T) - stray) / 20) ** 2).mean()
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"constraints": [Term(lambda s, v, d, dd: v)]}, "the term 'lambda' is Python"),
        ({"constraints": [Falling(variable="e")]}, "speaks of 'e', and the variables are s"),
        ({"constraints": [Bounds(0, 1, {"t": (0, 1)})]}, "speaks of 't'"),
        ({"domain": (0, math.inf)}, "nothing can be checked at infinity"),
        ({"x": 1e200 * T}, "use other units"),
        ({"y": 1e-9 * DECAY, "data_loss": "log(1 + r*r)"}, "write r/1e-09 in the place of r"),
        ({"x": 1e4 * T, "constraints": retention(1)}, "map the points"),
        ({"x": X[:40]}, "name its columns with variables"),
        ({"engine": "pysr"}, "neither proved nor start"),
    ],
)
def test_bad_input_is_refused(changes, message):
    with pytest.raises(pcsr.InputError, match=message):
        pcsr.search(**{"x": T, "y": DECAY} | SHORT | changes)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Value(math.inf, 0),
        lambda: Slope(-math.inf, 0),
        lambda: Value({"e": math.inf}, 0),
        lambda: Bounds(0, 1, (math.inf, math.inf)),
    ],
)
def test_a_constraint_at_infinity_gets_advice(make):
    with pytest.raises(pcsr.InputError, match=r"at infinity.*far but finite.*x/\(x \+ x0\)"):
        make()


AXES = st.builds(Axis, st.sampled_from([1e-9, 1.0, 1e5]))


@settings(max_examples=200)
@given(trees(), AXES, AXES, st.sampled_from([0.0, 3.0]))
def test_an_equation_in_the_users_units_is_the_same_function(tree, across, up, shift):
    across = across._replace(origin=shift * across.scale)
    up = up._replace(origin=shift * up.scale)
    u = np.linspace(0.3, 1.7, 8)
    scaled, nudged = (Evaluator(tree)(s=u * factor)[0] + 0 * u for factor in (1, 1 + 1e-12))
    steady = np.isclose(scaled, nudged, rtol=1e-9, atol=0) & (np.abs(scaled) < 1e6)
    own = Scaling({"s": across}, up).in_own_units(tree)
    assert plainer(tree).size <= tree.size
    values = Evaluator(own)(s=across.origin + across.scale * u)[0] + 0 * u
    assert (values[steady] - up.origin) / up.scale == pytest.approx(scaled[steady], 1e-6, 1e-6)


# Without proved=True


def test_a_visible_breach_is_told_though_the_physics_loss_is_tiny():
    with pytest.warns(UserWarning, match="breaks 'falling' near s = .*proved=True"):
        result = pcsr.search(1e7 * T, T, [Falling()], iterations=2, max_nodes=5)
    assert result.best.loss.physics < 1e-12
    assert result.notes[0] in repr(result)
    assert "breaks &#x27;falling&#x27;" in result._repr_html_()
    assert [claim.verdict for claim in result.best.certificate.claims] == ["proved", "refuted"]


def test_a_result_that_obeys_has_no_note_and_every_equation_has_a_certificate():
    with warnings.catch_warnings(action="error"):
        result = pcsr.search(T, np.exp(-3 * T), [Falling()], iterations=2, max_nodes=4)
    assert result.notes == ()
    for equation in result.front:
        assert equation.certificate == pcsr.certify(equation.expression, constraints=[Falling()])


def test_an_equation_that_is_huge_far_away_cannot_hide_a_fault_among_the_points():
    x = 10 * T
    options = {"box": {"s": (0, 30)}, "iterations": 1, "max_nodes": 20}
    start = "exp(2*s - 30) + sin(2*s) + s"
    best = pcsr.search(x, np.sin(2 * x) + x, [Modes(0)], proved=True, start=start, **options).best
    assert count_modes(derivative(best, 2, s=np.linspace(0, 30, 3001))) == 0
    with pytest.warns(UserWarning, match="breaks 'rising'"):
        loose = pcsr.search(x, np.sin(2 * x) + x, [Rising(weight=1e-9)], start=start, **options)
    assert not loose.best.certificate.proved
