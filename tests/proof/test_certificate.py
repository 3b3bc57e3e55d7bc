"""The certificate's verdicts on curves whose truth is known by hand."""

import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import asdict, make_dataclass, replace

import flint
import numpy as np
import pytest

from pcsr import InputError, certify
from pcsr._algebra.expression import parse
from pcsr._algebra.jets import jet
from pcsr._document import decoded
from pcsr._proof import Certificate, arithmetic, prove, splitting
from pcsr._soil.datasets import NAMES, dataset
from pcsr.constraints import count_modes

CUBIC = "1 - 3*s**2 + 2*s**3"  # S' = 6s(s - 1) and S'' = 12s - 6.
TWO_STEPS = "0.4*exp(-1e-9*exp(70*s)) + 0.6*exp(-1e-20*exp(70*s))"
SPOT = 0.3141592653
BUMP = f"exp(-((s - {SPOT})/3e-8)**2)"


def claim(expression, name, modes=1):
    return next(c for c in certify(expression, modes).claims if c.name == name)


def failures(expression, modes=1):
    return {c.name: c.verdict for c in certify(expression, modes).claims if c.verdict != "proved"}


@pytest.mark.parametrize(
    ("expression", "modes"),
    [
        (CUBIC, 1),
        (TWO_STEPS, 2),
        ("0.5 + 0.5*cos(3.141592653589793*s)", 1),
        ("-(tanh(40*(s - 0.5)) - 1)/2", 1),
        ("0.5 - 0.5*tanh(1e7*(s - 0.3))", 1),
        ("1/(1 + exp(50*s - 25))", 1),
        ("(1 + (5*s)**20)**-0.8", 1),
        ("(1 + (5*s)**12.5)**-1", 1),
        ("(1 - s**2.5)**2", 1),
        ("(1 - s*s)**2.5", 1),
        ("1/sqrt(1 + 2**(100*s - 40))", 1),
        ("exp(-log(1 + exp(60*s - 30)))", 1),
        ("exp(-1e-30*exp(530*s))", 1),  # Its tail is exp(-1e200).
        (f"{TWO_STEPS} + 4e-7*s", 2),
        (f"{TWO_STEPS} + 4e-7*sin(150*s)*s*s*(1 - s)**2", 2),
    ],
)
def test_proves_physical_curves(expression, modes):
    certificate = certify(expression, modes)
    assert certificate.proved, str(certificate)
    assert prove(expression, modes) == certificate
    for wrong in (modes - 1, modes + 1):
        assert failures(expression, wrong) == {"modes": "refuted"}
        assert prove(expression, wrong) is None


@pytest.mark.parametrize(
    ("fault", "name"),
    [
        (f"1e-5*{BUMP}", "falling"),
        (f"-1e-5*{BUMP}", "falling"),
        (f"1e-5*tanh((s - {SPOT})/3e-8)", "falling"),
        (f"0.5*{BUMP}", "bounded"),
        (f"-0.9*{BUMP}", "bounded"),
        (f"0*log(1 - 2*{BUMP})", "finite"),
        (f"0*sqrt((s - {SPOT})**2 - 2.5e-15)", "finite"),
        (f"0*((s - {SPOT})**2 - 2.5e-15)**1.5", "finite"),
        (f"1e-30/(s - {SPOT})", "finite"),
        (f"1e-30*(s - {SPOT})**-2", "finite"),
        (f"0*log((s - {SPOT})*(s - {SPOT}))", "finite"),
        (f"exp(-exp(20 + 700*{BUMP}))", "finite"),
        (f"0*(1e200*(1 + 1e200*{BUMP}))", "finite"),
    ],
)
def test_refutes_and_locates_a_fault_too_narrow_to_sample(fault, name):
    expression = f"{CUBIC} + {fault}"
    assert np.isfinite(jet(expression, np.linspace(0, 1, 100_001))).all()
    found = claim(expression, name)
    assert found.verdict == "refuted"
    assert all(abs(end - SPOT) < 1e-5 for end in found.places[0])
    assert prove(expression, 1) is None


def test_a_narrow_extra_mode_is_the_only_fault():
    expression = f"{CUBIC} - 1e-13*tanh((s - {SPOT})/3e-8)"
    assert count_modes(jet(expression, np.linspace(0, 1, 100_001))[2]) == 1
    assert failures(expression) == {"modes": "refuted"}
    assert claim(expression, "modes").places[0] == pytest.approx((SPOT, SPOT), abs=1e-6)
    assert certify(expression, 2).proved


@pytest.mark.parametrize(
    ("fault", "name", "end"),
    [
        ("-2e-6*exp(-(s/3e-8)**2)", "end_values", 0),
        ("2e-6*exp(-((s - 1)/3e-8)**2)", "end_values", 1),
        ("-2e-4*s*exp(-s/3e-8)", "end_slopes", 0),
        ("2e-4*(s - 1)*exp((s - 1)/3e-8)", "end_slopes", 1),
    ],
)
def test_refutes_a_narrow_fault_at_an_end(fault, name, end):
    found = claim(f"{CUBIC} + {fault}", name)
    assert (found.verdict, found.places) == ("refuted", ((end, end),))


@pytest.mark.parametrize(
    ("template", "name", "limit"),
    [
        ("{}*s", "falling", 1e-6),
        ("{}/2*sin(40*s)", "falling", 1e-6),
        ("{}*s + 0*s**2.5", "falling", 1e-6),
        ("1 + {}*sin(3*s)", "bounded", 1e-6),
        ("-{}*sin(3*s)", "bounded", 1e-6),
        (CUBIC + " - {}", "end_values", 1e-6),
        (CUBIC + " + {}*s*(1 - s)", "end_slopes", 1e-4),
    ],
)
def test_each_tolerance_is_sharp(template, name, limit):
    assert claim(template.format(0.999 * limit), name).verdict == "proved"
    assert claim(template.format(1.001 * limit), name).verdict == "refuted"


def test_a_rise_is_the_total_between_any_two_points():
    stairs = " + ".join(f"2e-7*tanh(1e4*(s - {at}))" for at in (0.2, 0.5, 0.8))
    found = claim(stairs, "falling")
    assert found.verdict == "refuted"
    assert found.places[0][0] < 0.21 and found.places[0][1] > 0.79
    assert claim("4e-7*sin(200*s)", "falling").verdict == "proved"  # 32 rises of 8e-7 each.


@pytest.mark.parametrize(("amplitude", "modes"), [(0.00999, 0), (0.01001, 3)])
def test_curvature_within_the_floor_has_no_sign(amplitude, modes):
    assert claim(f"{amplitude}*sin(20*s)/400", "modes", modes).verdict == "proved"


def test_a_stretch_without_sign_does_not_end_a_mode():
    # S'' = -0.495 - 0.5 cos(20 s) peaks at +0.005, and only 40 (s - 0.9) past 0.9 is convex.
    ripple = "-0.2475*s*s + cos(20*s)/800"
    assert claim(ripple, "modes", 0).verdict == "proved"
    assert claim(f"{ripple} + 1e-3*exp(100*(s - 1))", "modes", 1).verdict == "proved"


@pytest.mark.parametrize(
    "expression",
    ["log(s)", "1/s", "s/s", "s**-0.5", "sqrt(s - 0.5)", "(-2)**s", "1/(1 - 1)", "0*log(-1)",
     "exp(-exp(710*s + 1))", "exp(1e300*s)", "1e308*(1 + s)/1e308", "log(exp(-800*s))",
     "exp(-800*s)**-0.001", "log(s)**0", "10**(400*s)"],
)  # fmt: skip
def test_undefined_or_overflowing_steps_are_refuted(expression):
    verdicts = failures(expression)
    assert verdicts["finite"] == "refuted"
    assert {"falling", "bounded", "modes"} <= verdicts.keys()


@pytest.mark.parametrize(
    "expression", ["exp(709*s)", "sqrt(s)", "sqrt(1 - s)", "(s - 0.5)**3", "(s - 2)**-3", "s**0"]
)
def test_the_edge_of_the_domain_is_still_finite(expression):
    assert claim(expression, "finite").verdict == "proved"


@pytest.mark.parametrize("term", ["sqrt(s)", "sqrt(s)**1.5", "cos(sqrt(s))", "sqrt(s)*sqrt(s)"])
def test_a_slope_through_a_root_of_zero_is_never_taken_for_zero(term):
    assert claim(f"({term})*(1 - s**2)**2", "end_slopes").verdict != "proved"


def test_a_constant_is_both_its_decimal_and_its_double(monkeypatch):
    monkeypatch.setattr(splitting, "SPLITS", 50)
    # As decimals the brackets are 1e-17 and 0; as doubles they are 0 and 5.6e-17.
    for hidden in ("(1.00000000000000001 - 1)", "(0.1 + 0.2 - 0.3)"):
        assert claim(f"{CUBIC} + 1e13*{hidden}", "end_values").verdict == "undecided"
    assert claim(f"{CUBIC} + 1e-324*1e308*1e12", "end_values").verdict == "undecided"
    assert certify(f"{CUBIC} + 0e999 + 1e-{'9' * 5000}", 1).proved


def test_a_tree_is_proved_as_it_is_written_out():
    tree = parse(TWO_STEPS)
    assert certify(tree, 2) == certify(str(tree), 2)


def test_work_runs_out_in_undecided(monkeypatch):
    monkeypatch.setattr(splitting, "SPLITS", 2)
    certificate = certify(TWO_STEPS, 2)
    assert not certificate
    assert {c.verdict for c in certificate.claims} == {"proved", "undecided"}
    assert "undecided has exactly 2 modes: not settled in" in str(certificate)


def test_a_claim_on_its_very_limit_is_undecided():
    assert claim("1e-6*s", "falling").verdict == "undecided"


@pytest.mark.parametrize("variant", ["physics", "physics_mode"])
@pytest.mark.parametrize("name", NAMES)
def test_published_equations_agree_with_dense_sampling(name, variant):
    printed = dataset(name).published[variant]
    if (name, variant) == ("bimodal_c", "physics"):
        with pytest.raises(InputError, match="unmatched"):
            certify(printed.expression, printed.modes)
        return
    value, slope, curvature = jet(printed.expression, np.linspace(0, 1, 20_001))
    holds = {
        "finite": True,
        "falling": np.max(value - np.minimum.accumulate(value)) <= 1e-6,
        "bounded": max(value.max() - 1, -value.min()) <= 1e-6,
        "end_values": max(abs(value[0] - 1), abs(value[-1])) <= 1e-6,
        "end_slopes": max(abs(slope[0]), abs(slope[-1])) <= 1e-4,
        "modes": count_modes(curvature) == printed.modes,
    }
    expected = {name: "refuted" for name, held in holds.items() if not held}
    assert expected
    assert failures(printed.expression, printed.modes) == expected


@pytest.mark.parametrize("modes", [-1, 1.5, None, "2", True])
def test_bad_mode_count(modes):
    with pytest.raises(InputError, match="number of modes"):
        certify(CUBIC, modes)


def stored(certificate):
    return json.loads(json.dumps(asdict(certificate), allow_nan=False))


@pytest.mark.parametrize("expression", [CUBIC, "log(s) + s"])
def test_json_round_trip(expression):
    certificate = certify(expression, np.int64(1))
    assert decoded(stored(certificate), Certificate) == certificate


def test_a_record_is_proved_only_with_every_claim():
    certificate = certify(CUBIC, 1)
    assert not replace(certificate, claims=certificate.claims[1:]).proved
    assert not decoded({**stored(certificate), "claims": []}, Certificate).proved
    assert not decoded({**stored(certify(CUBIC, 2)), "proved": True}, Certificate).proved


def test_malformed_records():
    good = stored(certify(CUBIC, 1))
    changes = [{"verdict": "likely"}, {"places": [1]}, {"name": 3}]
    bad = [{**good, "claims": [{**good["claims"][0], **change}]} for change in changes]
    holder = make_dataclass("Holder", [("certificate", Certificate)])
    for document in [None, {}, {**good, "modes": "1"}, {**good, "claims": [7]}, *bad]:
        with pytest.raises(InputError, match=r"\$\.certificate"):
            decoded({"certificate": document}, holder)


def test_the_callers_flint_context_is_ignored_and_kept(monkeypatch):
    expected = certify(TWO_STEPS, 2)
    monkeypatch.setattr(flint.ctx, "prec", 10)
    monkeypatch.setattr(flint.ctx, "cap", 2)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(certify, [TWO_STEPS] * 12, [2] * 12)) == [expected] * 12
    assert (flint.ctx.prec, flint.ctx.cap) == (10, 2)


def test_a_series_cut_short_by_other_code_proves_nothing():
    with arithmetic.working_context():
        program = arithmetic.Program(parse("sin(s)"))
        flint.ctx.cap = 2
        with pytest.raises(arithmetic.NotEnclosed):
            program.expand(flint.arb(0.5))


def test_another_process_gives_the_same_certificate():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(certify, TWO_STEPS, 2).result() == certify(TWO_STEPS, 2)
