"""Searches in more than one variable."""

import math

import numpy as np
import pytest
import sympy

import pcsr
from pcsr._algebra import read
from pcsr._search.builtin import compiled, encoding
from pcsr._search.problem import Problem, Settings
from pcsr.constraints import (
    Bounds,
    Curvature,
    Falling,
    Fixed,
    Rising,
    Slope,
    Term,
    Value,
    count_modes,
    retention,
)
from pcsr.expressions import evaluate, latex
from pcsr.loss import score

NAMES = ("s", "e")
X = np.array([(s, e) for s in np.linspace(0, 1, 15) for e in (0.8, 1.0, 1.2)])
S, E = X.T
SHORT = {"variables": NAMES, "iterations": 4, "max_nodes": 22}


def sampled(equation, *others):
    """SymPy's value, slope and curvature on a fine grid, whose last axis is s."""
    exact = sympy.sympify(equation.expression)
    symbols = sympy.symbols(NAMES)
    grid = np.meshgrid(
        *(np.linspace(*r, 31) for r in others), np.linspace(0, 1, 801), indexing="ij"
    )
    function = sympy.lambdify(symbols, [exact.diff(symbols[0], k) for k in range(3)])
    return np.broadcast_arrays(grid[0], *function(grid[-1], *grid[:-1]))[1:]


def test_a_known_equation_in_three_variables_is_found_and_can_be_used():
    points = np.random.default_rng(0).uniform(0.5, 2, (700, 3))
    h, rho, clay = points.T
    y = 2 * h * rho + np.exp(-clay)
    options = {"variables": ("h", "rho", "clay"), "operators": "+ * exp", "max_nodes": 14}
    best = pcsr.search(points[:600], y[:600], [Rising()], iterations=8, **options).best
    assert evaluate(best.expression, h=h, rho=rho, clay=clay)[0] == pytest.approx(y, abs=1e-5)
    assert evaluate(best.expression, h=h, rho=1.5, clay=clay)[1] == pytest.approx(3, abs=1e-4)
    assert r"\rho" in latex(best.expression, left="y")
    box = best.certificate.box
    assert box["rho"] == (rho[:600].min(), rho[:600].max())
    assert best.certificate.proved
    assert best.certificate == pcsr.certify(
        best.expression, constraints=[Rising()], box=box, variable="h"
    )


def test_constraints_hold_in_a_wider_box_where_the_law_breaks_them():
    y = S * (1.3 - E)  # It falls from e = 1.3 on.
    free = pcsr.search(X, y, **SHORT).best
    assert free.certificate is None
    assert sampled(free, (0.5, 2))[1].min() < -0.5
    result = pcsr.search(X, y, [Rising()], box={"e": (0.5, 2)}, **SHORT)
    assert all(sampled(equation, (0.5, 2))[1].min() > -1e-6 for equation in result.front)
    assert result.best.loss.data < 1e-4


@pytest.mark.parametrize("modes", [None, 1])
def test_a_retention_surface(modes):
    y = 1 / (1 + np.exp(20 * (S - 0.9 + 0.4 * E)))
    best = pcsr.search(X, y, retention(modes), **SHORT).best
    value, slope, curvature = sampled(best, (0.8, 1.2))
    assert slope.max() < 1e-6
    assert np.abs(value[:, [0, -1]] - [1, 0]).max() < 1e-6
    assert np.abs(slope[:, [0, -1]]).max() < 1e-4
    assert modes is None or set(map(count_modes, curvature)) == {best.modes} == {1}
    assert best.loss.data < 0.03**2


def test_the_other_constraints_hold_whatever_the_size_of_the_data():
    y = 300 * E * S**2 + np.random.default_rng(0).normal(0, 5, len(S))
    constraints = [Value(0, 0), Slope(0, 0), Curvature(0, math.inf), Bounds(0, 400)]
    best = pcsr.search(X, y, constraints, **SHORT).best
    value, slope, curvature = sampled(best, (0.8, 1.2))
    assert np.abs(value[:, 0]).max() < 1e-6
    assert np.abs(slope[:, 0]).max() < 1e-4
    assert curvature.min() > -1e-4
    assert value.max() < 400.000001
    assert best.loss.data < 36


def test_a_fixed_value_with_an_operator_and_a_loss_of_ones_own():
    y = 1 / (1 + np.exp(40 * (S - 0.6 * E)))
    options = {"operators": "+ * sigmoid(x) = 1/(1 + exp(x))", "data_loss": "log(1 + r*r)"}
    best = pcsr.search(X, y, [Fixed(1, (0, 0.1))], **SHORT, **options).best
    assert np.abs(sampled(best, (0.8, 1.2))[0][:, :81] - 1).max() < 1e-6
    assert evaluate(best.expression, S, e=E)[0] == pytest.approx(y, abs=0.05)


def test_a_term_is_a_penalty_over_the_box_and_no_claim():
    def steep(s, value, slope, curvature):
        return max(slope - 1, 0)

    best = pcsr.search(X, S * E, [Term(steep, weight=1e3)], box={"e": (0.8, 2)}, **SHORT).best
    assert sampled(best, (0.8, 2))[1].max() < 1.05
    assert [claim.name for claim in best.certificate.claims] == ["finite"]


def test_constraints_that_nothing_meets_end_in_an_error():
    with pytest.raises(pcsr.SearchError, match="could be proved"):
        pcsr.search(X, S, [Falling(), Value(0, 0), Value(1, 1)], **SHORT | {"iterations": 1})


def test_the_seed_fixes_the_result_whatever_the_thread_count():
    one, two = (pcsr.search(X, np.sin(S * E), [Rising()], threads=n, **SHORT) for n in (1, 2))
    assert one == two


def test_a_penalty_is_that_of_the_worst_slice_here_and_in_the_engine():
    box = {"e": (0.5, 2.0)}
    loss = score("s*e", X, S, [Falling()], box=box)
    assert (loss.data, loss.physics) == pytest.approx((np.mean((S * E - S) ** 2), 4))
    problem = Problem(S, S, (Falling(),), variables=NAMES, others=(E,), box=box)
    task = encoding.task_for(problem, Settings(tune=False))
    tree = encoding.encode(read("s*e"), variables=NAMES)
    assert compiled.refine(tree, task, encoding.workspace(), math.inf, 0) == pytest.approx(
        loss.total
    )


def test_a_single_constraint_and_a_domain_in_an_array():
    best = pcsr.search(X, S * E, Rising(), domain=np.array([0, 2]), **SHORT).best
    assert best.certificate.box == {"s": (0, 2), "e": (0.8, 1.2)}
    assert [claim.name for claim in best.certificate.claims] == ["finite", "rising"]


def test_one_variable_may_have_another_name():
    plain = pcsr.search(S, np.exp(S), iterations=1, operators="+ * exp").best
    named = pcsr.search(
        X[:, :1], np.exp(S), iterations=1, operators="+ * exp", variables=["h"]
    ).best
    assert named.expression == plain.expression.replace("s", "h")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"x": X.T}, "a column for each"),
        ({"x": S}, "a column for each"),
        ({"x": X[None]}, "a column for each"),
        ({"variables": ("s",)}, "a column for each"),
        ({"x": [[0, 1], [2]]}, "must be numbers"),
        ({"y": S[1:]}, "equally long"),
        ({"x": np.where(X == 1.2, np.nan, X)}, "point 3 is not finite"),
        ({"x": np.c_[S, 0 * E]}, "e is 0 at every point"),
        ({"x": np.c_[0 * S, E]}, "s is 0 at every point"),
        ({"variables": ("s", "s")}, "'s' cannot name"),
        ({"variables": ("s", "log")}, "'log' cannot name"),
        ({"operators": ["+", "e(x) = x*x"]}, "'e' cannot name"),
        ({"variables": ("s", "void ratio")}, "cannot name"),
        ({"variables": ("s", "lambda")}, "cannot name"),
        ({"variables": ("s", "θ")}, "cannot name"),
        ({"variables": ("s", 2)}, "cannot name"),
        ({"variables": "s, e"}, "give a list"),
        ({"variables": {"s", "e"}}, "give a list"),
        ({"variables": ()}, "1 to 32 variables"),
        ({"variables": [f"x{n}" for n in range(33)]}, "1 to 32 variables"),
        ({"box": {"t": (0, 1)}}, "the variables are s, e"),
        ({"box": {"s": (0, 1)}, "domain": (0, 1)}, "not in both"),
        ({"box": {"e": (0.9, 2)}}, "must hold every point"),
        ({"box": {"e": (0, math.inf)}}, "finite interval"),
        ({"box": (0, 2)}, "two numbers"),
        ({"constraints": [abs]}, "not one of the classes"),
        ({"constraints": [Falling()], "domain": (1, 1)}, "finite interval"),
        ({"constraints": None}, "not one of the classes"),
        ({"domain": (0, 1, 2)}, "finite interval"),
        ({"engine": "pysr"}, "only one variable"),
    ],
)
def test_bad_input_is_refused(changes, message):
    with pytest.raises(pcsr.InputError, match=message):
        pcsr.search(**{"x": X, "y": S, "variables": NAMES} | changes)


@pytest.mark.parametrize("columns", [{"s": S}, {"s": S, "t": E}, {"s": S, "e": [1, 2]}, {}])
def test_evaluation_needs_each_variable(columns):
    with pytest.raises(pcsr.InputError):
        evaluate("s*e", **columns)
