"""fit.json round-trips, keeps opening, and is refused clearly when damaged."""

import copy
import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from made_up_fit import EXPRESSION, made_up_fit, saturation

import pcsr
from pcsr import InputError
from pcsr_lab.cli import main
from pcsr_lab.output import fit_json

FORMAT_1 = Path(__file__).parents[2] / "fixtures" / "fit_format_1.json"
SHAPE = FORMAT_1.with_name("fit_format_2_shape.json")
RUN = json.loads(FORMAT_1.read_text())["history"][0]
BAND = json.loads(FORMAT_1.read_text())["band"]


@pytest.fixture
def document():
    return json.loads(FORMAT_1.read_text())


@pytest.fixture
def opened(tmp_path):
    def load(document):
        (tmp_path / "fit.json").write_text(json.dumps(document))
        return pcsr.load(tmp_path)

    return load


def test_a_format_1_file_keeps_opening():
    """The fixture stands for the files that users have. Never regenerate it."""
    fit = pcsr.load(FORMAT_1)
    suction = np.array([0, 0.5, 33, 1500, 1e7])
    np.testing.assert_allclose(
        fit.curve.water_content(suction), 0.45 * saturation(suction), atol=1e-14
    )
    assert (fit.expression, fit.complexity, fit.modes) == (EXPRESSION, 19, 2)
    assert (fit.unit, fit.quantity, fit.measured_range) == ("kPa", "volumetric", (0.1, 1000))
    assert fit.certificate.proved
    assert [step.iteration for step in fit.history] == [1, 2, 3, 4, 7]
    assert [member.complexity for member in fit.front] == [7, 19]
    assert fit.comparison[0].rmse == pytest.approx(0.002)
    assert (fit.band.level, fit.notes, fit.sample) == (0.95, ("chose two modes",), None)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"name": 'loam "θ" \udce9\n', "interrupted": True, "count": 6},
        {"quantity": "saturation", "unit": None, "band": None, "measured_range": None},
        {"history": (), "comparison": (), "notes": (), "front": ()},
    ],
)
def test_everything_but_the_points_round_trips(changes, tmp_path):
    fit = made_up_fit(**changes)
    (tmp_path / "fit.json").write_bytes(fit.to_json().encode())
    loaded = pcsr.load(str(tmp_path / "fit.json"))
    assert loaded == fit
    assert fit_json.dumps(loaded).encode() == (tmp_path / "fit.json").read_bytes()


def test_the_file_has_the_promised_keys_and_no_points():
    fit = made_up_fit()
    text = fit_json.dumps(fit)
    written = json.loads(text)
    assert written["format_version"] == 1
    assert written["mapping"] == {"s_min": 0.01, "s_res": 1e6, "sw_res": 0, "sw_max": 1}
    loss = written["loss"]
    assert loss["total"] == loss["data"] + loss["physics"] + loss["mode"]
    assert {"expression", "complexity", "loss"} <= written["front"][0].keys()
    assert written["data_sha256"] == fit.sample.sha256
    assert [(run["first"], run["last"]) for run in written["history"]] == [(1, 2), (3, 4), (7, 7)]
    assert not [value for value in fit.sample.water.tolist()[1:] if str(value)[:10] in text]


def test_the_order_of_settings_and_numpy_types_leave_the_bytes_alone():
    plain = made_up_fit(settings={"seed": 1, "guard": True})
    other = replace(plain, settings={"guard": np.True_, "seed": np.int64(1)})
    assert fit_json.dumps(other) == fit_json.dumps(plain)


def test_keys_from_a_later_release_are_ignored(document, opened):
    document["later"] = document["front"][0]["later"] = document["settings"]["later"] = [1]
    document["sample"] = document["_written"] = document["front"][0]["_tree"] = "not a field"
    fit = opened(document)
    assert fit.settings.pop("later") == [1]
    assert fit == pcsr.load(FORMAT_1)


def test_an_edited_equation_does_not_inherit_the_proof(document, opened):
    fit = opened(document | {"expression": f"{EXPRESSION} + 0.01*s"})
    assert not fit.certificate.proved
    assert "edited" in fit.notes[-1]


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("format_version", 4, "format version 4.*upgrade"),
        ("format_version", True, "no valid format_version"),
        ("expression", "open('x')", "expression: cannot read"),
        ("modes", -1, r"`int` >= 0 - at `\$.modes`"),
        ("unit", "psi", "unknown unit 'psi'"),
        ("saturated_water_content", 0, "saturated water content"),
        ("saturated_water_content", math.nan, "finite number, not NaN"),
        ("point_count", 10**400, "finite number"),
        ("settings", {"seed": [math.inf]}, r"settings.seed\[0\] must be a finite number"),
        ("mapping", {"s_min": 2, "s_res": 1, "sw_res": 0, "sw_max": 1}, "s_min < s_res"),
        ("mapping", {"s_min": 2}, r"missing required field `s_res` - at `\$.mapping`"),
        ("mapping", {"s_min": 1, "s_res": 2, "sw_max": 1}, "mapping.sw_res is missing"),
        ("later", [math.nan], r"later\[0\] must be a finite number"),
        ("later", json.loads("[" * 40 + "]" * 40), "nested more than 30"),
        ("measured_range", [5, 1], "the lower first"),
        ("history", [RUN | {"last": 10**12}], r"history\[0\] must be a run of iterations"),
        ("band", BAND | {"lower": [1]}, "limit for each"),
        ("band", BAND | {"level": 1}, "band.level"),
    ],
)
def test_a_bad_value_is_named(document, opened, key, value, message):
    with pytest.raises(InputError, match=rf"fit\.json .*{message}"):
        opened(document | {key: value})


def places(value, path=()):
    """The path of every value in the document; of a list's members, only the last."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value))[-1:]:
            yield (*path, key)
            yield from places(value[key], (*path, key))


def test_a_value_of_the_wrong_kind_is_refused_anywhere(document, opened):
    for *parents, key in places(document):
        if parents[:1] == ["settings"] or [*parents, key] == ["certificate", "proved"]:
            continue  # Settings are free in form, and "proved" is worked out from the claims.
        holder = damaged = copy.deepcopy(document)
        for parent in parents:
            holder = holder[parent]
        holder[key] = [[None]]
        with pytest.raises(InputError):
            opened(damaged)


def test_a_missing_key_is_named_anywhere(document, opened):
    for *parents, key in places(document):
        free = parents[:1] == ["settings"] or parents[-1:] in (["terms"], ["parameters"])
        if free or isinstance(key, int) or key == "proved":
            continue
        holder = damaged = copy.deepcopy(document)
        for parent in parents:
            holder = holder[parent]
        del holder[key]
        with pytest.raises(InputError, match=rf"field `{key}`|\.{key} is missing|valid {key}"):
            opened(damaged)


def test_a_format_2_file_keeps_opening():
    """The fixture stands for the files that users have. Never regenerate it."""
    fit = pcsr.load(SHAPE)
    assert (fit.form, fit.certificate.proved) == ("Weibull + adsorbed water", True)
    head = np.array([3, 80, 500])
    truth = 0.05 + 0.38 * np.exp(-((head / 80) ** 0.7))
    assert fit.curve.water_content(head) == pytest.approx(truth, abs=0.002)
    assert fit.to_json() == SHAPE.read_text()


def test_the_version_is_the_lowest_that_holds_the_fit():
    def version(fit):
        return json.loads(fit.to_json())["format_version"]

    plain = pcsr.load(FORMAT_1)
    with_erfc = replace(plain, front=(replace(plain.front[0], expression="erfc(s)"),))
    assert [version(plain), version(with_erfc)] == [1, 2]
    assert version(replace(plain, wetting=with_erfc)) == 2


def test_an_equation_in_a_users_operators_keeps_its_short_text(document, opened):
    document["front"][-1]["short"] = "step(s)"
    fit = opened(document)
    assert fit.short == "step(s)"
    assert json.loads(fit.to_json()) == document


def weibull(formula="exp(-(h/h1)**k)", **ranges):
    return {"Weibull": {"formula": formula, "ranges": {"k": [0.1, 5]} | ranges}}


@pytest.mark.parametrize(
    ("shapes", "message"),
    [
        ([], r"got `array` - at `\$.form.shapes`"),
        ({}, "families has 'Weibull', which is not among the shapes"),
        ({"Weibull": {"ranges": {}}}, r"field `formula` - at `\$.form.shapes"),
        (weibull(7), r"got `int` - at `\$.form.shapes.*formula"),
        (weibull(k=[1]), r"length 2.* at `\$.form.shapes.*ranges"),
        (weibull(k=[5, 1]), r"shapes\['Weibull'\]: k needs a range"),
        (weibull(name=[1, 2]), "shapes.*cannot be called name"),
        (weibull(self=[1, 2]), "shapes.*self takes no range"),
        (weibull("1 - exp(-(h/h1)**k)"), "shapes.*rises"),
        (weibull("(" * 1000), "shapes.*nested"),
        (weibull("\udce9"), "shapes.*unexpected character"),
        (weibull("open('ran', 'w')"), "shapes.*cannot read"),
    ],
)
def test_a_damaged_shape_is_named(opened, shapes, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    document = json.loads(SHAPE.read_text())
    document["form"]["shapes"] = shapes
    with pytest.raises(InputError, match=f"is damaged: .*{message}"):
        opened(document)
    assert not Path("ran").exists()


def test_an_edited_shape_loses_its_name_and_not_the_proved_curve(opened):
    document = json.loads(SHAPE.read_text())
    document["form"]["shapes"] = weibull("1/(1 + (h/h1)**k)")
    fit = opened(document)
    assert (fit.form, fit.expression) == (None, document["expression"])
    assert "left out" in fit.notes[-1]


HOSTILE = '<b>$x_{$ {0} */ """ \\\nraise SystemExit\x1b[2J\x00'


@pytest.mark.parametrize("name", [HOSTILE, "", "van Genuchten", "é\udce9"], ids=ascii)
def test_a_stored_shape_may_have_any_name(opened, name, tmp_path, capsys):
    document = json.loads(SHAPE.read_text())
    document["form"] |= {"families": [name], "shapes": {name: weibull()["Weibull"]}}
    fit = opened(document)
    assert fit.parameters == pcsr.load(SHAPE).parameters
    assert pcsr.load(fit.save(tmp_path)) == fit
    assert "<b>" not in (tmp_path / "report.html").read_text()
    assert "\x1b" not in str(fit)
    assert main(["export", str(tmp_path), "--to", "python"]) == 0
    exec(capsys.readouterr().out, exported := {})
    assert exported["saturation"](80.0) == pytest.approx(fit.curve.saturation(80))


@pytest.mark.parametrize(
    "content", [b"", b"[]", b"\x89PNG\xff", b"[" * 100_000, FORMAT_1.read_bytes()[:900]], ids=len
)
def test_what_is_not_a_fit_is_refused(content, tmp_path):
    (tmp_path / "fit.json").write_bytes(content)
    with pytest.raises(InputError, match=r"is not a fit\.json"):
        pcsr.load(tmp_path / "fit.json")


def test_a_missing_or_huge_file_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"cannot open .*fit\.json"):
        pcsr.load(tmp_path)
    with (tmp_path / "fit.json").open("wb") as stream:
        stream.truncate(50_000_001)
    with pytest.raises(InputError, match="larger than 50 MB"):
        pcsr.load(tmp_path)


def test_a_number_that_is_not_finite_is_never_written(tmp_path):
    fit = made_up_fit()
    with pytest.raises(InputError, match="loss cannot be saved"):
        replace(fit, loss=replace(fit.loss, data=math.inf)).save(tmp_path)
    assert not list(tmp_path.iterdir())
