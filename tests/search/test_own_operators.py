"""A user's operators and data loss, in the built-in engine."""

import json

import numpy as np
import pytest
from compiled_jet import compiled_jet
from scipy.optimize import minimize
from scipy.special import erfc, expit

import pcsr
from pcsr._algebra.definitions import operators_in
from pcsr._algebra.expression import read
from pcsr._files import DATA
from pcsr._search import builtin
from pcsr._search.problem import Problem
from pcsr.constraints import Rising
from pcsr.expressions import evaluate, parse
from pcsr.loss import score
from pcsr_lab.cli import main

SIGMOID = "sigmoid(x) = 1/(1 + exp(-x))"
RATIO = "ratio(a, b) = a/(a*a + exp(b))"
OWN = operators_in([SIGMOID, RATIO])
X = np.linspace(-3, 3, 40)


@pytest.mark.parametrize(
    ("short", "plain"),
    [
        ("s*sigmoid(s*s + 0.5)", "s/(1 + exp(-(s*s + 0.5)))"),
        ("ratio(sin(s), s*0.5)", "sin(s)/(sin(s)**2 + exp(s*0.5))"),
        ("erfc(s*0.4) + tanh(s)*sqrt(s*s + 1)",) * 2,
    ],
)
def test_the_compiled_and_plain_derivatives_are_those_of_the_formula(short, plain):
    tree = read(short, ["s"], OWN)
    expected = np.array(evaluate(plain, X))
    assert np.array(compiled_jet(tree, X)) == pytest.approx(expected, rel=1e-11, abs=1e-13)
    assert np.array(evaluate(tree, X)) == pytest.approx(expected, rel=1e-11, abs=1e-13)


def test_an_overflow_inside_an_operator_is_not_hidden():
    assert np.isnan(compiled_jet(read("sigmoid(s)", ["s"], OWN), np.array([-800.0]))[0]).all()


def test_constants_on_both_sides_of_an_operator_are_tuned():
    tree = read("ratio(s*1.5, s*-0.7 + 0.2)*2", ["s"], OWN)
    start = tree.with_constants([1.2, -0.5, 0.4, 2])
    found = builtin.retune(start, Problem(X, evaluate(tree, X)[0]), frozen=[3])
    assert found.constants == pytest.approx(tree.constants, abs=1e-6)


def test_an_operator_counts_as_one_node_and_is_written_out():
    y = 2 * expit(3 * X - 1)
    best = pcsr.search(
        X, y, [Rising()], operators=["+", "*", SIGMOID], max_nodes=8, iterations=5
    ).best
    assert best.complexity == read(best.short, ["s"], OWN).size == 8
    assert parse(best.expression).size > 8
    assert eval(best.expression, {"s": X, "exp": np.exp}) == pytest.approx(y, abs=1e-6)


def test_two_operators_of_one_name_are_kept_apart():
    for body, y in {"x*x*x": X**3, "cos(x)": np.cos(X)}.items():
        best = pcsr.search(X, y, operators=["+", f"f(x) = {body}"], max_nodes=3, iterations=1).best
        assert (best.short, best.loss.total) == ("f(s)", pytest.approx(0, abs=1e-25))


def test_erfc_is_searched():
    best = pcsr.search(X, erfc(2 * X), operators="* erfc", max_nodes=4, iterations=2).best
    assert (best.loss.total, best.short) == (pytest.approx(0, abs=1e-12), None)


def test_a_soil_with_an_own_operator_is_proved_and_saved(tmp_path, capsys):
    options = ["--operators", f"+ * {SIGMOID}", "--iterations", "10", "--out", str(tmp_path)]
    assert main(["fit", str(DATA / "example_soil.csv"), *options]) == 0
    fit = pcsr.load(tmp_path)
    assert "sigmoid" in capsys.readouterr().out
    assert pcsr.certify(fit.expression, 2).proved
    assert fit.complexity == read(fit.short, ["s"], OWN).size < parse(fit.expression).size
    assert json.loads(fit.to_json())["settings"]["operators"] == ["+", "*", SIGMOID]
    assert fit.band


def test_operators_in_one_text():
    text = f"+ *, {SIGMOID}, exp; {RATIO} twice(x) = sigmoid(sigmoid(x))"
    *found, twice = operators_in(text)
    assert found == ["+", "*", SIGMOID, "exp", RATIO]
    assert evaluate(read("twice(s)", ["s"], [twice]), 0.0)[0] == pytest.approx(expit(0.5))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("f(x) = x +", "in the operator f, cannot read"),
        ("f(x) = y", "cannot read 'y'"),
        ("f(x) = f(x)", "cannot read 'f"),
        ("f(x, y) = x", "use each"),
        ("f(x, x) = x", "use each"),
        ("f(a, b, c) = a*b*c", "one or two arguments"),
        ("f = x", "write it as"),
        ("exp(x) = x", "already an operator exp"),
        ("f(x) = __import__('os')", "cannot read"),
    ],
)
def test_a_bad_definition_is_refused(text, message):
    with pytest.raises(pcsr.InputError, match=message):
        pcsr.search(X, X, operators=["+", text])


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("log(1 + (r/0.05)**2)", lambda r: np.log1p((r / 0.05) ** 2)),
        ("abs(r)", np.abs),
        ("exp(r) - r - 1", lambda r: np.expm1(r) - r),
    ],
)
def test_the_data_loss_is_minimised_as_scipy_does(text, cost):
    y = 1 + 2.5 * X + np.random.default_rng(0).normal(0, 0.03, len(X))
    y[[3, 20, 30]] += 3
    best = pcsr.search(X, y, operators="+ *", max_nodes=5, iterations=10, data_loss=text).best
    lowest = minimize(lambda p: cost(p[0] + p[1] * X - y).mean(), [1, 2.5], method="Nelder-Mead")
    assert best.loss.data == pytest.approx(cost(evaluate(best.expression, X)[0] - y).mean())
    assert best.loss.data == pytest.approx(lowest.fun, rel=0.005)
    assert (
        best.loss.data
        < 0.99 * score(f"{np.polyfit(X, y, 1)[0]}*s + {y.mean()}", X, y, data_loss=text).data
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [("r", "must grow"), ("r*r + 1", "must be 0"), ("0*r", "must grow"), ("s*s", "cannot read")],
)
def test_a_bad_data_loss_is_refused(text, message):
    with pytest.raises(pcsr.InputError, match=message):
        pcsr.search(X, X, data_loss=text)


@pytest.mark.parametrize(
    "option", [{"operators": ["+", SIGMOID]}, {"operators": "+ erfc"}, {"data_loss": "r**4"}]
)
def test_the_pysr_engine_says_what_it_cannot_take(option):
    with pytest.raises(pcsr.InputError, match=r"the pysr engine .* builtin engine"):
        pcsr.search(X, X, engine="pysr", **option)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"operators": f"+; f(x) = x*x; g(x) = {'f(' * 40}x{')' * 40}"}, "g, .* over 100 nodes"),
        ({"operators": f"+; f(x) = exp(exp(x)); g(x) = {'f(' * 170}x{')' * 170}"}, "100 nodes"),
        ({"data_loss": f"{'abs(' * 40}r{')' * 40}"}, "data loss, .* over 2,000 nodes"),
    ],
)
def test_a_formula_that_doubles_with_each_level_is_refused(option, message):
    with pytest.raises(pcsr.InputError, match=message):
        pcsr.search([0, 1, 2], [1, 2, 3], **option)
