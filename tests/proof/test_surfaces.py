"""Proofs over a box, against mpmath, SymPy, dense sampling and faults in a thin slice."""

import math
from itertools import product

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings, strategies as st

import pcsr
from pcsr import certify
from pcsr._algebra import FUNCTIONS, read
from pcsr._proof.cells import Enclosure, middles
from pcsr._proof.intervals import RULES
from pcsr.constraints import (
    Bounds,
    Curvature,
    Falling,
    Fixed,
    Modes,
    Rising,
    Slope,
    Term,
    Value,
    count_modes,
)

S, E = sympy.symbols("s e")
BOX = {"e": (0.6, 1.2)}
CUBIC = "1 - 3*s**2 + 2*s**3"
PLACE = 0.87654321
THIN = f"exp(-((e - {PLACE})/1e-7)**2)"


def verdicts(certificate):
    return {claim.name: claim.verdict for claim in certificate.claims}


numbers = st.integers(-900, 900).map(lambda n: f"({n / 100})")
expressions = st.recursive(
    st.sampled_from(["s", "e", "(s*e)"]) | st.builds("({}*s + {}*e)".format, numbers, numbers),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/"), inner | numbers)
        | st.builds("{}({})".format, st.sampled_from([*FUNCTIONS, "-"]), inner)
        | st.builds("({})**{}".format, inner, st.sampled_from([2, 3, 7, -1, -2, 0.3, 2.5, "e"]))
    ),
    max_leaves=5,
)


@settings(max_examples=80, derandomize=True, deadline=None)
@given(expressions, st.integers(0, 2), st.sampled_from([1, 0.1, 1e-3, 1e-9]), st.integers(0, 99))
def test_every_cell_holds_the_true_values(expression, order, size, seed):
    random = np.random.default_rng(seed)
    low = random.uniform(0.01, 1, (2, 4))
    cells = np.stack([low, low + size * random.random((2, 4))], axis=1)
    found = Enclosure(read(expression), order, {"s": (0, 2), "e": (0, 2)}, 0)(cells)
    assume(np.isfinite(found.whole).any())
    exact = sympy.sympify(expression, rational=True)
    truth = sympy.lambdify((S, E), [exact.diff(S, order), exact.diff(S, order + 1)], "mpmath")
    with mpmath.workdps(80):
        for i in np.flatnonzero(np.isfinite(found.whole[0])):
            centre = middles(cells)[:, i]
            for point in (*product(*cells[..., i]), centre):
                value, slope = truth(*map(mpmath.mpf, point))
                assert found.whole[0, i] - 1e-60 <= value <= found.whole[1, i] + 1e-60
                assert not slope < found.slope[0, i] - 1e-60
                assert not slope > found.slope[1, i] + 1e-60
            assert found.centre[0, i] - 1e-60 <= value <= found.centre[1, i] + 1e-60


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_is_enclosed_at_the_ends_and_between_them(name):
    random = np.random.default_rng(0)
    ends = np.sort(random.normal(0, 1, (2, 150)) * np.geomspace(1e-9, 700, 150), axis=0)
    with np.errstate(all="ignore"), mpmath.workdps(40):
        low, high = RULES[name](ends)
        defined = np.flatnonzero(np.isfinite(low + high))
        assert len(defined) > 20
        for i in defined:
            for x in np.linspace(*ends[:, i], 7):
                assert low[i] <= getattr(mpmath, name)(mpmath.mpf(x)) <= high[i]


@pytest.mark.parametrize(
    ("base", "exponent", "expected"),
    [
        ((-2, 3), (2, 2), (0, 9)),
        ((-2, 3), (3, 3), (-8, 27)),
        ((-2, 3), (0, 0), (1, 1)),
        ((-4, -2), (-1, -1), (-0.5, -0.25)),
        ((0, 4), (0.5, 2), (0, 16)),
        ((0.25, 2), (-1, 2), (0.0625, 4)),
        ((-2, 3), (-2, -2), None),
        ((-2, -1), (2, 3), None),
        ((-1e-300, 1), (0.5, 0.5), None),
        ((0, 1), (-1e-9, 1), None),
        ((math.nan, 1), (0, 0), None),
        ((1, 1), (0, math.inf), None),
    ],
)
def test_a_power_is_enclosed_only_where_it_is_defined(base, exponent, expected):
    with np.errstate(all="ignore"):
        low, high = RULES["**"](*np.array([base, exponent], float)[..., None])[:, 0]
    if expected is None:
        assert np.isnan([low, high]).all()
    else:
        assert low <= expected[0] <= expected[1] <= high
        assert (low, high) == pytest.approx(expected)


def test_a_refutation_reports_zero_as_zero():
    assert (
        certify("s*e", constraints=Value(0, 1), box=BOX).claims[1].detail.startswith("it is 0 at")
    )


@pytest.mark.parametrize(
    ("expression", "modes", "box"),
    [
        (f"{CUBIC} + e*s**2*(1 - s)**2", 1, BOX),
        ("exp(-exp(40*(s - 0.3 - 0.2*e)))", 1, BOX),
        ("0.5*exp(-exp(80*(s - 0.2 - 0.1*e))) + 0.5/(1 + exp(70*(s - 0.7)))", 2, BOX),
        ("erfc(16*(s - 0.3 - 0.2*e + 0.02*t*u))/2", 1, BOX | {"t": (0, 1), "u": (-1, 1)}),
    ],
)
def test_retention_surfaces_are_proved_for_their_own_modes_alone(expression, modes, box):
    assert certify(expression, modes, box=box).proved
    for wrong in (modes - 1, modes + 1):
        found = certify(expression, constraints=[Modes(wrong)], box=box)
        assert verdicts(found) == {"finite": "proved", "modes": "refuted"}


@pytest.mark.parametrize(
    ("expression", "constraints", "box"),
    [
        ("(1 + (0.027*e**8.4*s)**3.7)**-0.036", [Falling(), Bounds(0, 1)], {"s": (0, 1e3), **BOX}),
        ("(exp(-e*s*s) - exp(-e))/(1 - exp(-e))", [Value(0, 1), Value(1, 0), Slope(0, 0)], BOX),
        ("s**(1 + e)*sqrt(t)", [Rising(), Bounds(0, 1)], BOX | {"t": (0, 1)}),
        ("e*s*s", [Curvature(1.2, 2.4), Fixed(0, (0, 1e-4))], BOX),
        ("e*(s - 0.3)**2", [Falling((0, 0.3)), Rising((0.3, 9))], BOX),
        ("2**s + e", [Bounds(1.6, 2.2, (0, 0))], BOX),
    ],
)
def test_true_claims_are_proved(expression, constraints, box):
    assert certify(expression, constraints=constraints, box=box).proved


@pytest.mark.parametrize(
    ("fault", "constraint"),
    [
        ("2*s*s", Falling()),
        ("-s", Rising((0, 0))),
        ("1e-5", Bounds(0, 1)),
        ("1e-5", Value(0, 1)),
        ("1e-3*s", Slope(0, 0)),
        ("1e-5", Fixed(1, (0, 1e-4))),
        ("s*s", Curvature(-6, 6)),
        ("0.05*sin(20*s)", Modes(1)),
        ("1e-3*exp(-((s - 0.314159)/1e-6)**2)", Falling()),
    ],
)
def test_a_fault_in_a_thin_slice_is_found(fault, constraint):
    surface = f"{CUBIC} + {fault}*{THIN}*(1 + t)"
    box = {"t": (0, 1)}
    assert certify(surface, constraints=[constraint], box={"e": (0.6, 0.8765), **box}).proved
    claim = certify(surface, constraints=[constraint], box=BOX | box).claims[1]
    assert claim.verdict == "refuted"
    assert "0.87654" in claim.detail


@pytest.mark.parametrize(
    "term", [f"1e-30/(e - {PLACE})", f"1e-30*log(0.5 - {THIN})", f"1e-300*exp(800*{THIN})"]
)
def test_a_thin_slice_where_it_is_undefined_is_found(term):
    found = certify(f"{CUBIC} + {term}", constraints=[Bounds(-9, 1e300)], box=BOX)
    assert verdicts(found)["finite"] == "refuted"
    assert verdicts(found)["bounds"] != "proved"


@pytest.mark.parametrize("seed", range(6))
def test_verdicts_agree_with_dense_sampling(seed):
    a, b, c, d = np.random.default_rng(seed).uniform([10, 0, 0, 5], [30, 0.3, 0.05, 14]).round(3)
    expression = f"1/(1 + exp({a}*(s - 0.3 - {b}*e))) + {c}*(e - 0.7)*sin({d}*s)*exp(-9*s)"
    exact = sympy.sympify(expression)
    value, slope, curvature = sympy.lambdify((S, E), [exact.diff(S, k) for k in range(3)])(
        *np.meshgrid(np.linspace(0, 1, 2001), np.linspace(*BOX["e"], 121))
    )
    counts = set(map(count_modes, curvature))
    truth = {
        Falling(): slope.max() < 1e-6,
        Bounds(-9, value.max() + 1e-4): True,
        Bounds(-9, value.max() - 1e-4): False,
        Curvature(curvature.min() - 0.01, 999): True,
        Curvature(curvature.min() + 0.01, 999): False,
        Modes(min(counts)): len(counts) == 1,
    }
    found = certify(expression, constraints=truth, box=BOX).claims[1:]
    assert [c.verdict for c in found] == ["proved" if t else "refuted" for t in truth.values()]


def test_a_claim_on_its_tolerance_is_not_proved():
    found = certify("s + 1e-6*(e/e)", constraints=[Value(0, 0), Value(1, 1)], box=BOX)
    assert verdicts(found)["value at 0"] == "undecided"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"modes": 1}, "cannot read 'e'"),
        ({"modes": 1, "box": {"t": (0, 1)}}, "cannot read 'e'"),
        ({"box": BOX}, "say what to prove"),
        ({"box": BOX, "constraints": []}, "say what to prove"),
        ({"modes": -1, "box": BOX}, "whole number"),
        ({"modes": 1, "box": {"e": (1, 1)}}, "finite interval"),
        ({"modes": 1, "box": {"e": (0, math.nan)}}, "finite interval"),
        ({"modes": 1, "box": [(0, 1)]}, "two numbers"),
        ({"modes": 1, "box": BOX | {"exp": (0, 1)}}, "cannot name"),
        ({"modes": 1, "box": BOX | {"s": (0.2, 0.8)}}, "end conditions .* lie outside the box"),
        ({"modes": 1, "box": BOX | {"s": (0, 0.8)}}, "end conditions .* lie outside the box"),
        ({"constraints": [Value(2, 0)], "box": BOX}, "outside the domain"),
        ({"constraints": [Term(lambda s, a, b, c: a)], "box": BOX}, "other than a Term"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(pcsr.InputError, match=message):
        certify("s*e", **options)
