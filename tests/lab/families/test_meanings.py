"""What a fit says of each parameter, against differences of the family's printed equation."""

import re
from dataclasses import replace

import mpmath
import numpy as np
import pytest

import pcsr
from pcsr._files import DATA

FAMILIES = sorted(path.stem for path in (DATA / "families").glob("*.json"))
CM_PER = {"cm": 1, "kPa": 10.19716}
OVEN_DRY_CM = 6.31e6
HEAD_CM = np.geomspace(1, 15_000, 16)
GRID_CM = np.geomspace(1e-2, 1e6, 81)


def van_genuchten(theta_r, theta_s, alpha, n):
    water = theta_r + (theta_s - theta_r) * (1 + (alpha * HEAD_CM) ** n) ** (1 / n - 1)
    return pcsr.Sample(HEAD_CM, water, "cm", "volumetric")


SOILS = {
    "two pore systems": pcsr.read(DATA / "example_soil.csv"),
    "sand": van_genuchten(0.045, 0.43, 0.145, 2.68),
    "loam": van_genuchten(0.078, 0.43, 0.036, 1.56),
    "clay": van_genuchten(0.068, 0.38, 0.008, 1.09),
}


def slope_of(fit, family, name):
    """The saturation's derivative by the logarithm of a parameter, as a function of head in cm."""
    *lines, last = family.equation.splitlines()
    values = {parameter.name: mpmath.mpf(parameter.value) for parameter in fit.parameters}
    values["h1"] *= CM_PER[fit.unit]
    steps = [line for line in lines if line.split()[0] not in values]  # not those from texture
    steps = compile("\n".join(steps), "steps", "exec")

    def water(head, factor):
        soil = values | {name: values[name] * factor}

        def f(h):
            known = soil | {"h": mpmath.mpf(h), "log": mpmath.log, "exp": mpmath.exp}
            exec(steps, known)
            return known["f"]

        return eval(last.partition("=")[2], soil | {"f": f, "h": head, "h0": OVEN_DRY_CM})

    def slope(head):
        with mpmath.workdps(40):
            return float((water(head, 1 + 1e-6) - water(head, 1)) / 1e-6 / values["theta_s"])

    return slope


def is_true(meaning, slope):
    everywhere = np.array([slope(head) for head in GRID_CM])
    greatest = np.abs(everywhere).max()
    if meaning == "Place: a larger one moves the fall to higher suctions":
        return everywhere.max() > 1e-3 and everywhere.min() > -1e-3
    if "hardly changes" in meaning:
        return greatest < 1e-3
    claims = re.findall(r"(more|less) water near (\S+) (\w+)", meaning)
    said = {amount: slope(float(suction) * CM_PER[unit]) for amount, suction, unit in claims}
    for amount, sign in (("more", 1), ("less", -1)):
        peak = (sign * everywhere).max()
        if amount in said and sign * said[amount] < max(0.95 * peak, 0.09 * greatest):
            return False
        if amount not in said and peak > 0.11 * greatest:
            return False
    return True


@pytest.mark.parametrize("soil", SOILS)
@pytest.mark.parametrize("name", FAMILIES)
def test_what_a_fit_says_of_each_parameter_is_true_of_that_soil(name, soil):
    family = pcsr.Family.load(name)
    fit = pcsr.fit(SOILS[soil], family=family)
    for parameter in fit.parameters[1:]:
        assert is_true(parameter.meaning, slope_of(fit, family, parameter.name)), parameter


def test_the_words_for_most_soils_are_false_of_one_with_two_pore_systems():
    family = pcsr.Family.load("soil_5")
    fit = pcsr.fit(SOILS["two pore systems"], family=family)
    assert not is_true(family.parameters[-1].meaning, slope_of(fit, family, "c"))
    assert fit.parameters[-1].meaning in str(fit)


def test_a_parameter_that_does_nothing_to_this_soil_is_said_to():
    family = pcsr.Family.load("soil_5")
    *others, c = family.parameters
    far_away = replace(c, typical=1e15, lower=1e14, upper=1e16)
    family = replace(family, parameters=(*others, far_away))
    fit = pcsr.fit(SOILS["loam"], family=family)
    assert "hardly changes" in fit.parameters[-1].meaning
    assert is_true(fit.parameters[-1].meaning, slope_of(fit, family, "c"))
