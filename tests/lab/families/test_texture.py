"""The shipped physical families, and the curve that follows from texture."""

import json
import math
import re
import warnings
from itertools import product

import numpy as np
import pytest
from made_up_fit import stored

import pcsr
from pcsr._files import ROOT
from pcsr_lab.families import family_json

FIXTURE = ROOT / "tests/fixtures/family_format_2_texture.json"
OVEN_DRY = 6.31e6
HEAD = np.append(0, np.geomspace(1e-3, OVEN_DRY, 80))
LOAM = {"sand": 40, "silt": 40, "clay": 20, "bulk_density": 1.4}
SAND = {"sand": 92, "silt": 5, "clay": 3, "bulk_density": 1.6}
CLAY = {"sand": 20, "silt": 30, "clay": 50, "bulk_density": 1.25}


@pytest.fixture(scope="module")
def texture():
    return pcsr.Family.load("texture")


@pytest.mark.parametrize("name", ["soil_4", "soil_5"])
def test_a_shipped_family_dries_out_and_starts_with_a_finite_slope(name):
    family = pcsr.Family.load(name)
    assert "zero at oven dryness" in str(family).replace("\n ", "")
    ends = {p.name: (p.typical / p.spread, p.typical * p.spread) for p in family.parameters}
    for values in product(*ends.values()):
        soil = dict(zip(ends, values, strict=True))
        assert family.water_content(OVEN_DRY, **soil) == 0
        steps = soil["h1"] * np.array([1e-5, 1e-6])
        near, nearer = (soil["theta_s"] - family.water_content(steps, **soil)) / steps
        assert nearer == pytest.approx(near, rel=0.01, abs=1e-7)


def test_every_texture_and_density_gives_a_physical_curve(texture):
    corners = [(s, c) for s, c in product(range(0, 101, 10), repeat=2) if s + c <= 100]
    for (sand, clay), density in product(corners, (0.25, 0.5, 1, 1.5, 2)):
        soil = {"sand": sand, "silt": 100 - sand - clay, "clay": clay, "bulk_density": density}
        with warnings.catch_warnings(action="ignore"):
            water = texture.water_content(HEAD, **soil)
        assert 0 < water[0] <= 1 - density / 2.65 and water[-1] == 0
        assert np.diff(water).max() < 1e-12


def test_usual_soils_hold_what_the_textbooks_say_and_get_no_warning(texture):
    with warnings.catch_warnings(action="error"):
        sand, loam, clay = (texture.water_content(15_000, **soil) for soil in (SAND, LOAM, CLAY))
    assert sand < 0.06 and 0.08 < loam < 0.18 and 0.2 < clay < 0.36


def test_the_printed_equation_is_the_curve_and_has_few_constants(texture):
    *lines, last = texture.equation.splitlines()
    assert len(set(re.findall(r"(?<![\w.])\d+\.?\d*", "\n".join(lines)))) <= 25

    def f(head):
        known = vars(math) | {"f_sand": 0.4, "f_silt": 0.4, "f_clay": 0.2, "rho": 1.4, "h": head}
        exec("\n".join(lines), known)
        return known["f"]

    known = {"f": f, "h": 330, "h0": OVEN_DRY, "theta_s": texture.values(**LOAM)["theta_s"]}
    exec(last, known)
    assert texture.water_content(330, **LOAM) == pytest.approx(known["theta"], rel=1e-9)


@pytest.mark.parametrize("soil", [SAND, LOAM, CLAY])
def test_its_curve_is_an_ordinary_one_that_exports(texture, soil):
    curve = texture.curve(**soil)
    water = texture.water_content(HEAD[:-1], **soil)
    assert curve.water_content(HEAD[:-1]) == pytest.approx(water, abs=1e-6)
    text = pcsr.export(curve, "python", unit="kPa")
    exec(text, module := {})
    assert "Proved" in text
    assert module["water_content"](33) == pytest.approx(curve.field_capacity(), abs=1e-6)


def test_an_export_is_refused_or_says_what_is_not_proved(texture):
    with pytest.raises(pcsr.InputError, match="no format 'rust'"):
        pcsr.export(texture.curve(**LOAM), "rust")
    with pytest.raises(pcsr.InputError, match="needs a Curve"):
        pcsr.export(texture, "python")
    wavy = pcsr.Curve("1 - s + 0.1*sin(19*s)", pcsr.Mapping(1, 1e4))
    assert "NOT PROVED" in pcsr.export(wavy, "python")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sand": 0.4, "silt": 0.4, "clay": 0.2}, "in percent.*sum to 1$"),
        ({"clay": 30}, "sum to 110"),
        ({"sand": [40, 30]}, "sand must be one finite number"),
        ({"sand": 60.5, "clay": -0.5}, "none is negative"),
        ({"silt": math.nan}, "silt must be one finite number"),
        ({"silt": "40"}, "silt must be one finite number"),
        ({"bulk_density": 1400}, "from 0.25 to 2.0 g/cm3"),
        ({"bulk_density": 0.1}, "from 0.25 to 2.0 g/cm3"),
        ({"h1": 50}, "give sand, silt and clay"),
    ],
)
def test_a_wrong_soil_is_refused(texture, change, message):
    with pytest.raises(pcsr.InputError, match=message):
        texture.water_content(100, **LOAM | change)


@pytest.mark.parametrize(
    "soil", [(0, 5, 95, 1.2), (2, 96, 2, 1.4), (95, 3, 2, 0.6), (20, 25, 55, 2.0)]
)
def test_an_unlike_soil_gets_a_warning(texture, soil):
    with pytest.warns(UserWarning, match="unlike the soils") as caught:
        texture.water_content(100, **dict(zip(LOAM, soil, strict=True)))
    assert caught[0].filename == __file__


def test_format_2_and_a_fit_of_format_3_open_whole(tmp_path):
    family = pcsr.Family.load(FIXTURE)
    assert family_json.dumps(family) == FIXTURE.read_text()
    assert pcsr.Family.load(family.save(tmp_path)) == family
    path = FIXTURE.with_name("fit_format_3_family.json")
    assert json.loads(path.read_text())["format_version"] == 3
    assert stored(pcsr.load(path).to_json()) == stored(path.read_text())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1/f_clay", "not a polynomial"),
        ("f_clay**-1", "not a polynomial"),
        ("log(rho)", "not a polynomial"),
        ("humus", "humus"),
        ("1 + rho", "not the one"),
    ],
)
@pytest.mark.parametrize("name", ["theta_s", "h1"])
def test_an_edited_texture_is_refused(name, text, message, tmp_path):
    document = json.loads(FIXTURE.read_text())
    document["texture"]["polynomials"][name] = text
    (tmp_path / "family.json").write_text(json.dumps(document))
    with pytest.raises(pcsr.InputError, match=message):
        pcsr.Family.load(tmp_path)


def test_a_soil_with_a_sudden_start_is_proved_in_soil_5():
    family = pcsr.Family.load("soil_5")
    head = np.geomspace(1, 15_000, 16)
    water = family.water_content(head, theta_s=0.39, h1=160, a=0.15, b=14, c=300)
    fit = pcsr.fit(pcsr.Sample(head, water, "cm", "volumetric"), family=family)
    assert fit.certificate.proved and fit.comparison[0].rmse < 0.002


def test_a_soil_at_the_limit_of_the_fit_has_a_curve():
    family = pcsr.Family.load("soil_4")
    soil = {"h1": 63.1, "a": 0.4, "b": 30.001}  # At oven dryness, u**b has just passed 1e150.
    assert family.curve(**soil).theta(100) == pytest.approx(family.water_content(100, **soil))
