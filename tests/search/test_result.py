"""What a user does with a search's result: formulas, plots, display and its file."""

import json
import math
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import sympy
from matplotlib import pyplot as plt
from matplotlib.mathtext import MathTextParser
from release_record import FIXTURES

import pcsr
from pcsr.constraints import Bounds, Curvature, Falling, Fixed, Modes, Rising, Slope, Term, Value

RNG = np.random.default_rng(0)
TABLE = pd.DataFrame({"gamma": np.geomspace(1e-6, 1e-2, 30), "E": np.tile([10.0, 30, 90], 10)})
LAW = (1 / (1 + 3e4 * TABLE.gamma / TABLE.E)).rename("<b>$G$</b>")
T = np.linspace(0, 1, 20)
STORED = FIXTURES / "result_format_1.json"


@pytest.fixture(scope="module")
def result():
    constraints = [Falling(), Rising({"E": (5, math.inf)}, variable="E"), Bounds(0, 1)]
    options = {"operators": "+ * /", "max_nodes": 9, "iterations": 4, "proved": True}
    return pcsr.search(TABLE, LAW, constraints, weights=np.arange(30.0), **options)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def written(result, text):
    return replace(result.best, expression=text)


def test_sympy_has_the_users_symbols_even_where_it_has_a_meaning_of_its_own(result):
    gamma, modulus = sympy.Symbol("gamma"), sympy.Symbol("E")
    assert result.sympy().free_symbols == {gamma, modulus}
    values = sympy.lambdify([gamma, modulus], result.sympy())(TABLE.gamma, TABLE.E)
    assert values.to_numpy() == pytest.approx(LAW.to_numpy(), rel=1e-9)
    positive = sympy.Symbol("g", positive=True)
    assert result.sympy({"gamma": positive, "E": "P"}).free_symbols == {positive, sympy.Symbol("P")}


def test_sympy_keeps_every_digit_and_an_exponential_whole(result):
    equation = written(result, "0.1234567890123457*exp(10.5*(E - 90))/erfc(gamma)**2")
    function = sympy.lambdify([sympy.Symbol("gamma"), sympy.Symbol("E")], equation.sympy(), "math")
    assert function(0.0, 90.0) == 0.1234567890123457


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("1.23456*gamma*E*gamma", r"1.23\,\gamma^{2}\,E"),
        ("E/(E + 31415926*gamma)", r"\frac{E}{E + 3.14 \times 10^{7}\,\gamma}"),
        ("exp(-2.5e-7/gamma) - 2*E", r"\exp\left(\frac{-2.5 \times 10^{-7}}{\gamma}\right) - 2\,E"),
        ("(E + 1)*(E + 1)*sqrt(E)", r"(E + 1)^{2}\,\sqrt{E}"),
    ],
)
def test_latex_is_rounded_and_can_be_typeset(result, text, latex):
    assert written(result, text).latex() == latex
    MathTextParser("path").parse(f"${latex}$")


def test_latex_takes_symbols_and_warns_of_rounding_that_matters(result):
    assert written(result, "0.125*E").latex(None, {"E": "I_P"}) == r"0.125\,I_P"
    assert written(result, "E*E").latex(symbols={"E": "e - e_0"}) == "(e - e_0)^{2}"
    cancelling = written(result, "1.00049*E - E")
    with pytest.warns(UserWarning, match="use digits=6"):
        cancelling.latex()
    assert "1.00049" in cancelling._repr_latex_()
    for options in ({"digits": 0}, {"digits": 2.5}, {"symbols": {"x": "y"}}, {"symbols": "E"}):
        with pytest.raises(pcsr.InputError):
            result.latex(**options)


def test_a_constant_predicts_a_value_for_each_place(result):
    assert result.front[0].complexity == 1
    assert result.front[0].predict(TABLE).shape == (30,)


def test_the_plot_has_the_points_a_curve_for_each_level_and_the_front(result):
    ax, front = result.plot().figure.axes
    assert (ax.get_xscale(), ax.get_xlabel(), ax.get_ylabel()) == ("log", "gamma", LAW.name)
    assert np.array_equal(ax.collections[0].get_offsets(), np.c_[TABLE.gamma, LAW])
    for line, level in zip(ax.lines, [10, 30, 90], strict=True):
        assert line.get_ydata() == pytest.approx(1 / (1 + 3e4 * line.get_xdata() / level))
    assert list(front.lines[0].get_xdata()) == [each.complexity for each in result.front]


@pytest.mark.parametrize("count", [1, 3])
def test_other_numbers_of_variables_plot_with_and_without_points(count, tmp_path):
    x = RNG.uniform(1, 2, (20, count))
    found = pcsr.search(x, x.prod(axis=1), variables=list("abc")[:count], iterations=1, max_nodes=5)
    _, own = plt.subplots()
    assert found.plot(own, equation=found.front[0]) is own
    assert len(own.lines[0].get_xdata()) == 20
    bare = pcsr.load(found.save(tmp_path, points=False))
    assert bare.x is None
    assert bare.plot().lines[0].get_xdata()[[0, -1]] == pytest.approx(found.box["a"])


def test_it_displays_its_verdict_and_keeps_a_users_text_as_text(result):
    assert "Proved to be finite for gamma in [1e-06, 0.01] and E in [5, 90]" in repr(result)
    assert len(repr(result).splitlines()) == len(result.front) + 5
    marked = replace(result, notes=("<script>",))._repr_html_()
    assert ("<script>" in marked, "<math" in marked, "<img" in marked) == (False, True, True)


def test_it_is_saved_and_opened_whole(result, tmp_path):
    path = result.save(tmp_path / "new" / "stiffness.json")
    loaded = pcsr.load(path)
    assert loaded == result == pickle.loads(pickle.dumps(result))
    assert [each.certificate for each in loaded.front] == [e.certificate for e in result.front]
    for name in ("x", "y", "weights"):
        assert np.array_equal(getattr(loaded, name), getattr(result, name))
    assert np.array_equal(loaded.predict(TABLE[["E", "gamma"]]), result.predict(TABLE))
    assert repr(loaded) == repr(result)
    assert loaded.save(tmp_path).read_text() == path.read_text()


@pytest.mark.filterwarnings("ignore:The best equation breaks")
def test_every_kind_of_constraint_is_saved_and_a_term_by_its_name(tmp_path):
    class Mine(Falling):
        pass

    def gentle(s, value, slope, curvature):
        return max(abs(slope) - 5, 0)

    kinds = [
        Value(0, 1),
        Slope(0, 0),
        Fixed(1, (0, 0.1)),
        Curvature(-math.inf, 9),
        Modes(1, (0, 1)),
    ]
    options = {"operators": "+ * cube(x) = x*x*x", "iterations": 1, "max_nodes": 9}
    found = pcsr.search(T, 1 - T**3, [*kinds, Term(gentle), Mine()], data_loss="abs(r)", **options)
    loaded = pcsr.load(found.save(tmp_path))
    assert loaded.constraints == (*kinds, Falling())
    assert (loaded.front, loaded.history) == (found.front, found.history)
    assert loaded.settings["terms"] == ["gentle"]


def test_the_stored_format_opens_and_is_proved_again():
    loaded = pcsr.load(STORED)
    assert loaded.predict({"t": [0, 1e4], "e": 0.5}) == pytest.approx([1e5, 1e5 / math.e])
    assert loaded.best.certificate.proved
    assert loaded.constraints == (Falling(), Rising({"e": (0.4, 1)}, variable="e"))


def test_an_edited_equation_is_never_passed_off_as_proved(tmp_path):
    document = json.loads(STORED.read_text())
    document["expression"] = document["front"][-1]["expression"] = "t*e"
    (path := tmp_path / "result.json").write_text(json.dumps(document))
    with pytest.raises(pcsr.InputError, match=r"is damaged.*now has loss"):
        pcsr.load(path)
    path.write_text(json.dumps(document | {"points": None}))
    assert not pcsr.load(path).best.certificate.proved
    assert "Not proved" in repr(pcsr.load(path))


def test_an_edited_constraint_is_judged_as_it_now_reads(tmp_path):
    (tmp_path / "result.json").write_text(STORED.read_text().replace("Falling", "Rising"))
    claim = pcsr.load(tmp_path).best.certificate.claims[1]
    assert (claim.name, claim.verdict) == ("rising", "refuted")


def places(value, path=()):
    """The path to each value of a JSON document, through only the last member of a list."""
    yield path
    if isinstance(value, dict):
        for key, item in value.items():
            yield from places(item, (*path, key))
    elif isinstance(value, list) and value:
        yield from places(value[-1], (*path, -1))


@pytest.mark.parametrize("wrong", [None, "__import__('os')", -1, [], {}, [[1]], math.nan, ...])
def test_any_damage_is_a_clear_error_or_harmless(wrong, tmp_path):
    refused = 0
    for *parents, last in filter(None, places(json.loads(STORED.read_text()))):
        document = holder = json.loads(STORED.read_text())
        for key in parents:
            holder = holder[key]
        if wrong is ...:
            del holder[last]
        else:
            holder[last] = wrong
        (path := tmp_path / "result.json").write_text(json.dumps(document))
        try:
            loaded = pcsr.load(path)
        except pcsr.InputError as error:
            assert str(path) in str(error)
            refused += 1
        else:
            assert loaded.predict([[0, 0.5]]) == pytest.approx(1e5), (parents, last)
    assert refused > 25


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STORED.read_text()[:300], "damaged or is not a result.json"),
        ('{"format_version": 2, "kind": "search"}', "format version 2.*upgrade pcsr"),
    ],
)
def test_a_cut_or_a_newer_file_is_refused(text, message, tmp_path):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(pcsr.InputError, match=message):
        pcsr.load(tmp_path)


def test_a_fit_opens_under_any_name_and_a_command_refuses_a_result(tmp_path, capsys):
    (path := tmp_path / "result.json").write_text(
        next(FIXTURES.glob("fit_format_1*.json")).read_text()
    )
    assert isinstance(pcsr.load(path), pcsr.Fit)
    assert pcsr._main(["predict", str(STORED), "33"]) == 2
    assert "holds the result of a search, and not a fit" in capsys.readouterr().err


def test_a_failed_save_is_a_clear_error(result, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(pcsr.InputError, match="cannot save"):
        result.save(tmp_path / "file" / "result.json")


def test_the_extras_are_optional():
    code = f"""
import sys
sys.modules.update(sympy=None, sklearn=None, pcsr_lab=None)
import pcsr
result = pcsr.load({str(STORED)!r})
for call in (result.sympy, pcsr.Regressor):
    try:
        call()
    except ImportError as error:
        print(error)
"""
    said = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "pip install sympy" in said
    assert "pip install -U scikit-learn" in said
