"""A verdict does not depend on the units, nor on which prover gives it."""

import math

import pytest
from hypothesis import given, settings, strategies as st

import pcsr
from pcsr import certify
from pcsr.constraints import Bounds, Curvature, Falling, Modes, Rising, Slope, Value, retention
from pcsr.paper import DATASETS
from support.store import STORED

CUBIC = "1 - 3*s**2 + 2*s**3"
TWO_STEPS = "erfc(20*(s - 0.3))/4 + erfc(20*(s - 0.7))/4"
# A bump whose slope is far above 1e-6, and which adds up to this much.
BUMP = "erfc(30*(s - 0.3))/2 + {}*exp(-((s - 0.8)/0.01)**2)"


def verdicts(*arguments, **options):
    return [claim.verdict for claim in certify(*arguments, **options).claims]


def holds(expression, constraint, **box):
    return verdicts(expression, constraints=[constraint], variable=next(iter(box)), box=box)[1]


def test_a_small_quantity_that_rises_is_not_proved_to_fall():
    assert holds("2e-9*exp(s)", Falling(), s=(0, 4)) == "refuted"
    assert holds("2e-9*exp(s)", Rising(), s=(0, 4)) == "proved"
    assert holds("5e-7*h", Falling(), h=(0, 1)) == "refuted"
    assert holds("293 + 1e-7*s", Falling(), s=(0, 1)) == "refuted"
    assert holds("1e-9*exp(s) + e", Falling(), s=(0, 1), e=(0, 1)) == "refuted"
    assert holds("1e-9*(s - 0.5)", Bounds(0, math.inf), s=(0, 1)) == "refuted"


def test_steps_on_a_long_axis_are_modes():
    steps = TWO_STEPS.replace("s", "h/100")
    found = [holds(steps, Modes(count), h=(0, 100)) for count in range(4)]
    assert found == ["refuted", "refuted", "proved", "refuted"]


def test_a_tall_curve_does_not_swallow_a_small_limit():
    assert holds("exp(20*s)", Value(0, 1.5), s=(0, 1)) == "refuted"
    assert holds("exp(20*s)", Slope(0, 19), s=(0, 1)) == "refuted"
    assert holds("exp(20*s)", Slope(0, 20), s=(0, 1)) == "proved"


@pytest.mark.parametrize("end", [1e200, 1e-200, 1e308])
def test_an_extreme_box_gets_a_verdict(end):
    assert holds("s", Rising(), s=(0, end)) == "proved"
    assert holds("s", Falling(), s=(0, end)) == "refuted"
    assert holds("s", Curvature(0, 1), s=(0, end)) != "refuted"
    assert holds("s", Modes(0), s=(0, end)) != "refuted"


@pytest.mark.parametrize(("constant", "value"), [("0", 0), ("3", 3), ("1e-30", 1e-30)])
def test_a_constant_has_no_height_and_is_proved_level(constant, value):
    level = [Falling(), Rising(), Modes(0), Value(0.5, value), Slope(0, 0)]
    assert certify(constant, constraints=level).proved


def test_a_term_times_zero_is_still_undefined():
    assert verdicts("s + 0/(s - 0.3)", constraints=[Rising()])[0] == "refuted"


CURVES = [
    CUBIC,
    TWO_STEPS,
    "exp(4*s)",
    "1 - s + 0.1*sin(14*s)",
    BUMP.format("3e-7"),
    BUMP.format("3e-6"),
    "exp(-exp(40*(s - 0.3 - 0.2*e)))",
    f"({CUBIC})*e + 1e-4*s*s",
]


def constraints_in(x, y):
    """Claims that some of the curves meet, with the axes stretched by these factors."""
    return [
        Falling(),
        Rising((0.5 * x, x)),
        Bounds(0, 1.01 * y),
        Value(0, y),
        Slope(x, 0),
        Curvature(-6.1 * y / x / x, math.inf),
        *map(Modes, range(3)),
    ]


factors = st.floats(-12, 12).map(lambda power: 10**power)


@settings(max_examples=25)
@given(st.sampled_from(CURVES), factors, factors)
def test_rescaling_either_axis_changes_no_verdict(curve, x, y):
    box = {"e": (0.6, 1.2)}
    plain = verdicts(curve, constraints=constraints_in(1, 1), box=box)
    assert {"proved", "refuted"} == set(plain)
    stretched = f"{y!r}*({curve.replace('sin', 'SIN').replace('s', f'(h/{x!r})').lower()})"
    options = {"variable": "h", "box": {"h": (0, x)} | box}
    assert verdicts(stretched, constraints=constraints_in(x, y), **options) == plain


@pytest.mark.parametrize(("rise", "verdict"), [("3e-7", "proved"), ("3e-6", "refuted")])
def test_both_provers_judge_a_rise_by_its_size(rise, verdict):
    curve = BUMP.format(rise)
    assert {claim.name: claim.verdict for claim in certify(curve, 1).claims}["falling"] == verdict
    assert holds(curve, Falling(), s=(0, 1)) == verdict
    assert holds(f"-({curve})", Rising(), s=(0, 1)) == verdict
    assert holds(f"{curve}*e", Falling(), s=(0, 1), e=(0.5, 1)) == verdict


@pytest.mark.parametrize("variant", ["certified", "physics_mode_unguarded"])
@pytest.mark.parametrize("name", DATASETS)
def test_both_provers_agree_on_the_stored_equations(name, variant):
    fit = pcsr.load(STORED / name / variant)
    modes = DATASETS[name].modes
    alone = {claim.name: claim.verdict for claim in fit.certificate.claims}
    boxed = certify(fit.expression, modes, constraints=[Bounds(-1, 2)])
    assert boxed.proved == fit.certificate.proved
    for claim in boxed.claims:
        assert alone.get(claim.name, claim.verdict) == claim.verdict, claim.name


def test_the_papers_constraints_have_the_papers_tolerances():
    statements = [c.statement for c in certify("5*s", constraints=retention()).claims[1:4]]
    assert statements == [
        "never rises by more than 1e-06 for s in [0, 1]",
        "has value = 1 within 1e-06 for s = 0",
        "has slope = 0 within 0.0001 for s = 0",
    ]
