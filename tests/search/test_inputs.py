"""Weights, starting equations and named columns."""

import numpy as np
import pandas as pd
import pytest

import pcsr
from pcsr._algebra import read
from pcsr.constraints import Falling, Rising
from pcsr.loss import score

T = np.linspace(0, 2, 30)
HARD = 0.7 * np.exp(-np.exp(5 * T - 4)) + 0.3 * np.cos(1.3 * T)  # No first iteration finds this.
TABLE = pd.DataFrame(np.random.default_rng(0).uniform(1, 2, (30, 2)), columns=["stress", "e"])
LAW = (3 * TABLE.stress * TABLE.e * TABLE.e).rename("modulus")
BOTH = pytest.mark.parametrize("proved", [False, True])
QUICK = {"iterations": 3, "max_nodes": 11, "operators": "+ * log"}


@BOTH
def test_weights_give_the_weighted_least_squares_line(proved):
    rng = np.random.default_rng(0)
    y = 2 * T + 1 + rng.normal(0, 0.05, len(T))
    weights = rng.uniform(0, 1, len(T)) ** 4
    y[3], weights[3] = 1e6, 0
    options = {"operators": "+ *", "max_nodes": 5, "iterations": 2, "proved": proved}
    best = pcsr.search(T, y, weights=weights, **options).best
    line = np.polyval(np.polyfit(T, y, 1, w=np.sqrt(weights)), T)
    assert best.predict(T) == pytest.approx(line, abs=5e-3)
    assert best.loss.data == pytest.approx(np.average((best.predict(T) - y) ** 2, weights=weights))
    assert score(best.expression, T, y, weights=weights).data == pytest.approx(best.loss.data)


@pytest.mark.parametrize(("proved", "unit"), [(False, 1), (True, 1e6)])
def test_a_start_is_tuned_and_an_earlier_result_is_never_lost(proved, unit, tmp_path):
    x, y = unit * T, unit * HARD
    options = {"iterations": 1, "max_nodes": 22, "proved": proved}
    guess = f"{0.6 * unit}*exp(-exp({4 / unit}*s - 3)) + {0.4 * unit}*cos(s/{0.9 * unit})"
    cold = pcsr.search(x, y, **options)
    warm = pcsr.search(x, y, start=[guess, cold], **options)
    assert warm.best.loss.data < 1e-8 * unit**2 < cold.best.loss.data

    for earlier in (pcsr.load(warm.save(tmp_path)), warm.best):
        again = pcsr.search(x, y, start=earlier, seed=1, **options)
        assert again.best.loss.data <= max(warm.best.loss.data, 1e-20 * unit**2)


@pytest.mark.parametrize(
    "text", ["0.5*exp(-s)", "1 - s/2", "(s + 1)**2", "sqrt(s + 1)", "2**s", "(s + 1)**-1"]
)
def test_a_start_is_written_in_the_searchs_operators(text):
    y = pcsr.expressions.evaluate(text, T)[0]
    (start,) = pcsr.search(T, y, start=text, iterations=1, max_nodes=12).settings["start"]
    assert {node.op for node in read(start).walk()} <= {"const", "var", "+", "*", "exp", "log"}
    assert pcsr.expressions.evaluate(start, T)[0] == pytest.approx(y)


def test_a_start_that_breaks_a_constraint_is_not_returned_as_proved():
    best = pcsr.search(T, T * T, [Falling()], start=["s*s"], proved=True, **QUICK).best
    assert np.diff(best.predict(T)).max() <= 0


@BOTH
def test_a_dataframe_names_the_variables(proved):
    result = pcsr.search(TABLE, LAW, [Rising(variable="e")], proved=proved, **QUICK)
    assert list(result.box) == ["stress", "e"]
    for places in (TABLE[["e", "stress"]].assign(other="a"), TABLE.to_numpy(), dict(TABLE)):
        assert result.predict(places) == pytest.approx(LAW.to_numpy(), rel=1e-5)
    assert result.predict({"e": 2, "stress": [1, 2]}) == pytest.approx([12, 24], rel=1e-5)
    assert result.predict(pd.Series({"e": 2, "stress": 1})) == pytest.approx(12, rel=1e-5)
    with pytest.raises(pcsr.InputError, match=r"must have the columns \['stress', 'e'\]"):
        result.predict(TABLE[["e"]])
    with pytest.raises(pcsr.InputError, match="a column for each"):
        result.predict(np.ones((4, 3)))


def test_variables_pick_columns_by_name_or_rename_them():
    picked = pcsr.search(TABLE.assign(id="x"), LAW, variables=["e", "stress"], **QUICK)
    assert picked.predict([[2, 1]]) == pytest.approx([12], rel=1e-5)

    awkward = TABLE.set_axis(["stress (kPa)", "void ratio"], axis=1)
    with pytest.raises(pcsr.InputError, match=r"'stress \(kPa\)' cannot name.*variables=\["):
        pcsr.search(awkward, LAW, **QUICK)
    renamed = pcsr.search(awkward, LAW, variables=["p", "e"], **QUICK)
    assert renamed.predict(awkward.iloc[:, ::-1]) == pytest.approx(LAW.to_numpy(), rel=1e-5)


@pytest.mark.parametrize(
    ("x", "options"),
    [
        (pd.Series(T, name="t"), {}),
        (pd.DataFrame(T), {}),
        (pd.DataFrame({"time (s)": T}), {}),
        (pd.DataFrame({"t": T}), {"variables": ("s",)}),
    ],
)
def test_one_column_without_a_usable_name_is_still_s(x, options):
    result = pcsr.search(x, 2 * T, **QUICK, **options)
    assert list(result.box) == ["s"]
    assert result.predict(x) == pytest.approx(2 * T, abs=1e-5)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"weights": T[1:]}, "a weight for each of the 30 points"),
        ({"weights": T - 1}, "weight 1 must be finite and not negative"),
        ({"weights": T * np.nan}, "weight 1 must be finite"),
        ({"weights": 0 * T}, "all zero"),
        ({"weights": ["heavy"] * 30}, "the weights must be numbers"),
        ({"start": ["2*x"]}, "cannot start from '2\\*x': cannot read 'x'"),
        ({"start": ["1/(s + 1)"]}, "it needs / among the operators"),
        ({"start": ["log(s)"]}, "not finite at every point"),
        ({"start": ["s*s*s*s*s*s*s"]}, "it has 13 nodes, and max_nodes is 11"),
        ({"start": [3.0]}, "formulas, equations and results"),
        ({"start": ["s"], "engine": "pysr"}, "neither proved nor start"),
        ({"x": {"a": T, "b": T[1:]}}, "equally long"),
        ({"x": TABLE, "variables": ["p"]}, "x has the columns"),
        ({"x": TABLE.assign(e="dense")}, "must be numbers"),
        ({"x": TABLE.set_axis(["e", "e"], axis=1)}, "'e' cannot name"),
    ],
)
def test_bad_input_is_refused(changes, message):
    with pytest.raises(pcsr.InputError, match=message):
        pcsr.search(**{"x": T, "y": HARD} | QUICK | changes)
