"""``pcsr.Regressor`` in scikit-learn."""

import numpy as np
import pandas as pd
import pytest
import sympy
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils.estimator_checks import parametrize_with_checks

import pcsr
from pcsr.constraints import Falling

TABLE = pd.DataFrame(np.random.default_rng(0).uniform(1e5, 2e5, (40, 2)), columns=["p", "q"])
LAW = 4 * TABLE.p / TABLE.q
QUICK = {"operators": "+ * /", "max_nodes": 5, "iterations": 2}
EXCUSED = {
    "check_sample_weight_equivalence_on_dense_data": (
        "a weight is not a count of repeats: the proof covers points of no weight too, and the "
        "charge for an equation's length follows the number of rows"
    ),
}


@parametrize_with_checks(
    [pcsr.Regressor(max_nodes=7, iterations=1)],
    expected_failed_checks=lambda _: EXCUSED,
    xfail_strict=True,
)
def test_scikit_learns_own_checks(estimator, check):
    check(estimator)


def test_it_gives_what_the_search_gives_under_pysrs_names():
    constraints = [Falling(variable="q")]
    model = pcsr.Regressor(constraints, **QUICK).fit(TABLE, LAW)
    assert model.result_ == pcsr.search(TABLE, LAW, constraints, proved=True, **QUICK)
    assert model.sympy() == sympy.sympify("4*p/q")
    assert model.latex(0, precision=1) == "4"
    assert list(model.equations_.equation) == [each.expression for each in model.result_.front]
    assert model.predict(TABLE, index=0) == pytest.approx(LAW.mean(), rel=0.01)
    assert model.get_best().certificate.proved
    with pytest.raises(NotFittedError):
        pcsr.Regressor().sympy()


def test_it_is_tuned_in_a_pipeline():
    model = pcsr.Regressor([Falling(variable="q")], **QUICK)
    grid = {"regressor__max_nodes": [3, 5]}
    tuned = GridSearchCV(make_pipeline(FunctionTransformer(np.square), model), grid, cv=2)
    tuned.fit(TABLE, LAW**2)
    assert tuned.best_params_ == {"regressor__max_nodes": 5}
    assert tuned.best_estimator_[-1].sympy() == sympy.sympify("16*p/q")


def test_headings_that_no_formula_can_hold_and_a_warm_start():
    awkward = TABLE.set_axis(["p (Pa)", "q (Pa)"], axis=1)
    model = pcsr.Regressor(warm_start=True, **QUICK).fit(awkward, LAW)
    assert model.sympy() == sympy.sympify("4*x0/x1")
    first = model.get_best().expression
    assert first in model.fit(awkward, LAW).result_.settings["start"]


def test_variables_pick_a_dataframes_columns_by_name():
    model = pcsr.Regressor([Falling(variable="q")], variables=["q", "p"], **QUICK).fit(TABLE, LAW)
    assert model.sympy() == sympy.sympify("4*p/q")
    assert model.predict(TABLE) == pytest.approx(LAW.to_numpy())
    with pytest.raises(pcsr.InputError, match="index must be a row"):
        model.get_best(99)
