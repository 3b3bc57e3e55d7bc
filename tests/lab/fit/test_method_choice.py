"""``method=``, and the method that the other options imply without it."""

import inspect
from dataclasses import fields

import pytest

import pcsr
from pcsr._files import DATA, ROOT
from pcsr_lab.cli import main
from pcsr_lab.default_fit import fitting as default_fit
from pcsr_lab.fit.methods import method_of
from pcsr_lab.fit.request import Request

EXAMPLE = DATA / "example_soil.csv"


def request_for(**given):
    defaults = inspect.signature(pcsr.fit).parameters
    return Request.checked(**{f.name: defaults[f.name].default for f in fields(Request)} | given)


@pytest.mark.parametrize(
    ("options", "facts", "method"),
    [
        ({}, {}, "shapes"),
        ({"iterations": 5, "modes": 2, "s_res": 1e6, "sw_res": 0.1, "guard": False}, {}, "shapes"),
        ({}, {"is_dataset": True}, "trees"),
        ({"variant": "certified"}, {}, "trees"),
        ({"max_nodes": 40}, {}, "trees"),
        ({"s_min": 0.1}, {}, "trees"),
        ({"operators": ["+", "*"]}, {}, "trees"),
        ({"constraints": [pcsr.constraints.Falling()]}, {}, "trees"),
        ({"engine": "pysr"}, {}, "trees"),
        ({"variant": "certified"}, {"has_wetting": True}, "shapes"),
        ({"variant": "certified", "shapes": ["Kosugi"]}, {"is_dataset": True}, "shapes"),
        ({"family": "soil_4"}, {"is_dataset": True, "has_wetting": True}, "family"),
        ({"method": "shapes"}, {"is_dataset": True}, "shapes"),
        ({"method": "trees"}, {}, "trees"),
    ],
    ids=str,
)
def test_the_method_that_is_meant(options, facts, method):
    assert method_of(request_for(**options), **facts) == method


@pytest.mark.parametrize(
    ("named", "implied", "typed"),
    [
        ({"method": "shapes"}, {}, ("shapes", None, None)),
        ({"method": "trees"}, {"variant": "certified"}, ("trees", "certified", "builtin")),
        ({"method": "family", "family": "soil_4"}, {"family": "soil_4"}, ("family", None, None)),
    ],
    ids=["shapes", "trees", "family"],
)
def test_naming_the_method_gives_the_same_fit_and_it_is_recorded(named, implied, typed, tmp_path):
    fit = pcsr.fit(EXAMPLE, iterations=5, **named)
    assert fit.to_json() == pcsr.fit(EXAMPLE, iterations=5, **implied).to_json()
    (tmp_path / "fit.json").write_text(fit.to_json())
    for each in (fit, pcsr.load(tmp_path)):
        assert (each.method, each.variant, each.engine) == typed


def test_operators_may_come_from_an_iterator():
    operators = iter(["+", "*", "exp"])
    fit = pcsr.fit("multimodal_a", variant="vanilla", operators=operators, iterations=1)
    assert fit.settings["operators"] == ["+", "*", "exp"]


def test_a_dataset_gets_shapes_if_they_are_named():
    assert pcsr.fit("multimodal_a", method="shapes", iterations=5).form


@pytest.mark.parametrize(
    ("name", "method"),
    [("1", "trees"), ("1_named", "shapes"), ("1_family", "family"), ("1_wetting", "shapes")],
)
def test_a_fit_of_an_earlier_release_knows_its_method(name, method):
    assert pcsr.load(ROOT / "tests" / "fixtures" / f"fit_format_{name}.json").method == method


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "parts"}, "unknown method 'parts'; use one of shapes, trees, family"),
        ({"method": ["trees"]}, "unknown method"),
        ({"method": "family"}, "needs a family"),
        ({"method": "trees", "family": "soil_4"}, "a family cannot go with"),
        ({"method": "shapes", "family": "soil_4"}, "a family cannot go with"),
        ({"method": "trees", "shapes": ["Kosugi"]}, "shapes cannot go with"),
        ({"method": "shapes", "max_nodes": 40}, "searches no trees"),
        ({"method": "shapes", "variant": "certified"}, "searches no trees"),
        ({"method": "trees", "wetting": EXAMPLE}, "a wetting branch needs"),
    ],
    ids=str,
)
def test_options_of_another_method_are_refused(options, message):
    if "wetting" in options:
        options = options | {"wetting": pcsr.read(EXAMPLE)}
    with pytest.raises(pcsr.InputError, match=message):
        pcsr.fit(EXAMPLE, **options)


def test_a_method_that_was_named_is_never_swapped(monkeypatch):
    monkeypatch.setattr(default_fit, "find", lambda *args: None)
    with pytest.raises(pcsr.SearchError, match="no sum of the standard shapes"):
        pcsr.fit(EXAMPLE, method="shapes")


def test_the_command_takes_the_method(tmp_path, capsys):
    command = ["fit", str(EXAMPLE), "--iterations", "5", "--out", str(tmp_path)]
    assert main([*command, "--method", "trees"]) == 0
    assert pcsr.load(tmp_path).method == "trees"
    assert main([*command, "--method", "family"]) == 2
    assert "needs a family" in capsys.readouterr().err
