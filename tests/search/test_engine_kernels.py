"""The compiled kernels against mpmath, SymPy and the plain loss."""

import math

import mpmath
import numpy as np
import pytest
import sympy
from compiled_jet import compiled_jet
from hypothesis import assume, given, settings, strategies as st
from strategies import constraints, trees

from pcsr._algebra.expression import parse
from pcsr._algebra.jets import jet
from pcsr._search import builtin
from pcsr._search.builtin import compiled, encoding
from pcsr._search.problem import Problem, Settings
from pcsr.constraints import retention
from pcsr.loss import score

X = np.linspace(0.03, 0.97, 13)
RANDOM = np.random.default_rng(0)
ANGLES = np.concatenate([RANDOM.uniform(-10, 10, 300), RANDOM.uniform(-1e8, 1e8, 100)])
ARGUMENTS = {
    "exp": np.concatenate([RANDOM.uniform(-2, 2, 200), RANDOM.uniform(-700, 700, 200)]),
    "log": np.concatenate([RANDOM.uniform(0.5, 2, 200), 10 ** RANDOM.uniform(-300, 300, 200)]),
    "sin": ANGLES,
    "cos": ANGLES,
}


@pytest.mark.parametrize("name", ARGUMENTS)
def test_elementary_functions_are_within_four_units_in_the_last_place(name):
    found = compiled_jet(parse(f"{name}(s)"), ARGUMENTS[name])[0]
    with mpmath.workprec(200):
        exact = np.array([float(getattr(mpmath, name)(x)) for x in ARGUMENTS[name]])
    assert np.max(np.abs(found - exact) / np.spacing(np.abs(exact))) <= 4


@pytest.mark.parametrize(
    ("expression", "x"),
    [("exp(s)", 710), ("log(s)", 0), ("log(s)", -1), ("exp(-1*exp(s))", 800), ("sin(s)", 1e10),
     ("exp(s*-1e300)", 1e300), ("1/(s*s)", 1e200), ("log(s*s)", 1e200), ("cos(log(s))", -1)],
)  # fmt: skip
def test_an_invalid_step_spoils_its_own_point_only(expression, x):
    value = compiled_jet(parse(expression), np.array([0.5, x, 0.5]))[0]
    assert np.isnan(value).tolist() == [False, True, False]


def symbolic(node, s):
    if not node.args:
        return s if node.op == "var" else sympy.Float(node.value, 40)
    a, *rest = (symbolic(child, s) for child in node.args)
    if not rest:
        return getattr(sympy, node.op)(a)
    return getattr(
        a, {"+": "__add__", "-": "__sub__", "*": "__mul__", "/": "__truediv__"}[node.op]
    )(*rest)


def tame(tree, x):
    """Whether every step stays in a range where rounding errors stay small."""
    return all(np.all(np.abs(jet(node, x)) < 1e3) for node in tree.walk())


@settings(max_examples=60)
@given(trees())
def test_derivatives_match_sympy(tree):
    x = X[::4]
    assume(tame(tree, x))
    s = sympy.Symbol("s")
    forms = [sympy.diff(symbolic(tree, s), s, order) for order in range(3)]
    exact = [[float(form.evalf(30, subs={s: point})) for point in x] for form in forms]
    np.testing.assert_allclose(compiled_jet(tree, x), exact, rtol=1e-8, atol=1e-8)
    np.testing.assert_allclose(jet(tree, x), exact, rtol=1e-8, atol=1e-8)


def compiled_loss(tree, problem, guard=False):
    task = encoding.task_for(problem, Settings(guard=guard, tune=False))
    return compiled.refine(encoding.encode(tree), task, WORK, math.inf, 0)


WORK = encoding.workspace()


@settings(max_examples=300)
@given(trees(), st.lists(constraints, max_size=4) | st.just(retention(2)))
def test_compiled_loss_matches_the_plain_one(tree, rules):
    plain = score(tree, X, np.cos(X), rules).total
    grid = np.union1d(np.linspace(0, 1, 100), np.linspace(0, 1, 21))
    assume(tame(tree, np.union1d(grid, X)) or not np.isfinite(jet(tree, X)[0]).all())
    # A slope that is zero but for rounding may count as a violating point in only one of the two.
    slope = np.abs(jet(tree, grid)[1])
    assume(not np.any((slope > 0) & (slope < 1e-12)))
    found = compiled_loss(tree, Problem(X, np.cos(X), tuple(rules)))
    assert found == pytest.approx(plain, rel=1e-9, abs=1e-18)


@pytest.mark.parametrize(
    "cheat",
    [
        "0.001*sin(311.01767270538954*s)*sin(311.01767270538954*s)*sin(311.01767270538954*s)",
        "0.01*exp(-1e6*(s - 0.5)*(s - 0.5))*exp(-1e6*(s - 0.5)*(s - 0.5))",
    ],
)
def test_the_guard_sees_what_the_collocation_points_miss(cheat):
    honest = "1 - 3*s*s + 2*s*s*s"
    problem = Problem(np.array([0.0]), np.array([1.0]), tuple(retention(1)))
    assert compiled_loss(parse(honest), problem, guard=True) < 1e-20
    assert compiled_loss(parse(f"{honest} + {cheat}"), problem) < 1e-12
    assert compiled_loss(parse(f"{honest} + {cheat}"), problem, guard=True) > 1


@pytest.mark.parametrize(
    "truth",
    [
        "0.7*exp(-0.01*exp(6*s)) + 0.2",
        "sin(3*s + 0.5)*1.5",
        "log(s + 0.4) - 0.8/(s + 2)",
        "cos(2.2*s) - 1.3",
    ],
)
def test_tuning_recovers_known_constants(truth):
    tree = parse(truth)
    start = tree.with_constants(1.1 * value for value in tree.constants)
    found = builtin.retune(start, Problem(X, jet(tree, X)[0]))
    assert found.constants == pytest.approx(tree.constants, rel=1e-6)


def test_frozen_constants_stay_and_the_rest_reach_least_squares():
    found = builtin.retune(parse("2*s + 7"), Problem(X, X**2), frozen=[0])
    assert found.constants == [2, pytest.approx(np.mean(X**2 - 2 * X), rel=1e-4)]


def test_pooling_keeps_the_count_and_the_means():
    x = np.concatenate([np.zeros(500), RANDOM.uniform(0, 1, 5000)])
    few = Problem(x, 3 * x).pooled(48)
    assert 24 < len(few.x) <= 48
    assert few.counts.sum() == len(x)
    assert np.average(few.x, weights=few.counts) == pytest.approx(x.mean())
    assert few.y == pytest.approx(3 * few.x)
