"""The curve in physical units, against van Genuchten's closed forms, mpmath and pedon."""

import math
import pickle
import subprocess
import sys

import mpmath
import numpy as np
import pedon
import pytest
from matplotlib.figure import Figure

from pcsr import Curve, InputError, Mapping, certify

COSINE = "0.5 + 0.5*cos(3.141592653589793*s)"
CM = 0.0980665
HEADS = np.geomspace(0.1, 1e5, 25)


def van_genuchten(alpha=0.03, n=2.0, s_min=1e-14, unit="cm"):
    """The same soil as pedon.Genuchten(10, 0.04, 0.4, alpha, n), with alpha per cm."""
    mapping = Mapping(s_min, 1e20, 0.1)
    expression = f"(1 + exp({n}*({mapping.log_span}*s + {math.log(alpha * s_min)})))**{1 / n - 1}"
    return Curve(expression, mapping, unit="cm").given(theta_s=0.4, k_s=10).to(unit)


def cosine(**options):
    return Curve(COSINE, Mapping(1, 1e4, 0.2), **options)


def test_values_by_hand_and_constant_ends():
    curve = cosine(saturated_water_content=0.5)
    assert curve.saturation([-5, 0, 1, 100, 1e4, 1e300]) == pytest.approx([1, 1, 1, 0.6, 0.2, 0.2])
    assert curve.water_content(100) == pytest.approx(0.3)
    slope = -0.8 * math.pi / 2 / math.log(1e4) / 100
    assert curve.slope(100) == pytest.approx(slope)
    assert curve.capacity(100) == pytest.approx(-0.5 * slope)
    assert Curve("1 - s", curve.mapping).slope([-1, 0, 1, 1e4, 1e9]).tolist() == [0] * 5


@pytest.mark.parametrize(
    "method",
    [
        *("saturation", "slope", "water_content", "capacity", "suction", "relative_conductivity"),
        *("pore_size_distribution", "theta", "s", "k_r", "k", "h"),
    ],
)
def test_numbers_give_numbers_and_arrays_keep_their_shape(method):
    function = getattr(van_genuchten(), method)
    assert isinstance(function(0.3), float)
    assert function(np.full((2, 3), 0.3)) == pytest.approx(np.full((2, 3), function(0.3)))
    assert function([]).shape == (0,)
    for bad in (math.nan, math.inf, [0.3, -math.inf], "wet"):
        with pytest.raises(InputError, match="number"):
            function(bad)


@pytest.mark.parametrize("n", [1.5, 2.0, 6.0])
@pytest.mark.parametrize("tortuosity", [0.5, -1.0])
def test_mualem_matches_the_closed_form(n, tortuosity):
    curve = van_genuchten(n=n, s_min=1e-18).given(tortuosity=tortuosity)
    with mpmath.workdps(80):
        m = 1 - 1 / mpmath.mpf(n)
        se = [(1 + (0.03 * mpmath.mpf(h)) ** n) ** -m for h in HEADS]
        truth = [float(s**tortuosity * (1 - (1 - s ** (1 / m)) ** m) ** 2) for s in se]
    assert curve.relative_conductivity(HEADS) == pytest.approx(truth, rel=1e-7, abs=0)
    assert curve.relative_conductivity([0, 1e20, 1e30]) == pytest.approx([1, 0, 0], abs=1e-14)


def test_a_rise_that_the_certificate_allows_is_not_taken_for_wide_pores():
    step = "exp(-1e-13*exp(40*s))"
    wobbly = f"{step} + 8e-7*sin(20*s)**2*exp(-(8*s)**8)"
    assert certify(wobbly, 1).proved
    mapping = Mapping(1e-3, 1e6)
    suction = np.geomspace(1e-3, 1e6, 3000)
    k = Curve(wobbly, mapping).relative_conductivity(suction)
    assert k == pytest.approx(Curve(step, mapping).relative_conductivity(suction), abs=1e-4)
    assert (np.diff(k) <= 1e-15).all()
    assert k[0] == pytest.approx(1) and k.min() == 0


def test_a_slope_that_the_certificate_allows_is_limited_by_the_widest_pore():
    tilted = "0.999995*exp(-1e-13*exp(40*s)) + 5e-6*exp(-15*s)"
    assert certify(tilted, 1).proved
    curve = Curve(tilted, Mapping(1e-3, 1e6), unit="kPa")
    span = math.log(1e9)

    def flow(start, cap):
        def lost(x):
            step = mpmath.exp(40 * x - 1e-13 * mpmath.exp(40 * x)) * 0.999995 * 4e-12
            return (step + 7.5e-5 * mpmath.exp(-15 * x)) * mpmath.exp(-span * max(x, cap))

        return mpmath.quad(lost, sorted({*np.linspace(start, 1, 21), max(start, cap)}))

    def truth(cap):  # At 10 kPa, where 5e-6 of the water has gone.
        return float(flow(4 / 9, cap) / flow(0, cap)) ** 2

    uncapped = curve.given(widest_pore=1e9)
    assert uncapped.relative_conductivity(10) == pytest.approx(truth(0), rel=1e-4)
    assert curve.relative_conductivity(10) > 0.5
    capped = curve.given(widest_pore=145.6)
    assert capped.relative_conductivity(10) == pytest.approx(truth(1 / 3), rel=1e-4)
    assert truth(0) < 0.05 and truth(1 / 3) > 0.95


def test_the_inverse():
    curve = van_genuchten()
    saturation = np.linspace(0.11, 0.999, 30)
    truth = np.sqrt(((saturation - 0.1) / 0.9) ** -2 - 1) / 0.03
    assert curve.suction(saturation) == pytest.approx(truth, rel=1e-10)
    assert curve.suction(water_content=0.4 * saturation) == pytest.approx(truth, rel=1e-10)
    assert cosine().suction([1, 0.2]) == pytest.approx([1, 1e4], rel=1e-6)


def test_the_inverse_takes_the_first_crossing_and_allows_for_missed_ends():
    mapping = Mapping(1, 1e4)
    assert Curve("0.5 + 0.5*cos(3*3.141592653589793*s)", mapping).suction(0.5) == pytest.approx(
        1e4 ** (1 / 6)
    )
    assert Curve(f"5e-7 + 0.999999*({COSINE})", mapping).suction([1, 0]) == pytest.approx([1, 1e4])


def test_pore_sizes():
    curve = cosine(unit="kPa")
    radius = np.geomspace(1e-3, 1e3, 4001)
    density = curve.pore_size_distribution(radius)
    assert np.trapezoid(density, np.log10(radius)) == pytest.approx(0.8, rel=1e-5)
    assert radius[density.argmax()] == pytest.approx(2 * 0.0728 / 1e5 * 1e6, rel=0.01)
    assert curve.to("m").pore_size_distribution(radius) == pytest.approx(density)


def test_air_entry_value_is_the_first_modes_tangent_construction():
    assert cosine().air_entry_value() == pytest.approx(1e4 ** (0.5 - 1 / math.pi))
    # A logistic step of steepness 100 has a tangent that meets the plateau 0.02 before its middle.
    two = "0.2/(1 + exp(100*(s - 0.3))) + 0.8/(1 + exp(100*(s - 0.7)))"
    assert Curve(two, Mapping(1, 1e4)).air_entry_value() == pytest.approx(1e4**0.28, rel=1e-6)


def durner(*systems):
    """From each system's share, 1/alpha and n."""
    span = math.log(1e16)
    terms = (
        f"{w}*(1 + exp({n}*({span}*s - {math.log(h / 1e-6)})))**{1 / n - 1}" for w, h, n in systems
    )
    return Curve(" + ".join(terms), Mapping(1e-6, 1e10))


def tangent_construction(h, n):
    """By hand: van Genuchten's curve is steepest, on a log axis, where (suction/h)**n = 1/m."""
    m = 1 - 1 / n
    saturation = (1 + 1 / m) ** -m
    slope = n * saturation / (1 + 1 / m)
    return h * m ** (-1 / n) * math.exp((saturation - 1) / slope)


@pytest.mark.parametrize("n", [1.1, 1.5, 3, 10])
def test_the_air_entry_of_one_pore_system(n):
    assert durner((1, 5, n)).air_entry_value() == pytest.approx(tangent_construction(5, n), 1e-6)


@pytest.mark.parametrize(
    ("share", "n", "second"),
    [(0.25, 2, (12, 2)), (0.45, 1.3, (20, 4)), (0.25, 3, (4.5, 3))],
)
def test_a_pore_system_that_merged_into_the_next_still_sets_the_air_entry(share, n, second):
    curve = durner((share, 1, n), (1 - share, *second))
    suction = np.geomspace(1e-3, 1e6, 2000)
    rising = np.diff(-suction * curve.slope(suction)) > 0
    assert np.sum(rising[:-1] & ~rising[1:]) == 1
    assert curve.air_entry_value() == pytest.approx(tangent_construction(1, n), rel=0.25)


def test_a_faint_and_early_shoulder_gives_an_air_entry_between_the_two_systems():
    found = durner((0.25, 1, 1.3), (0.75, 55, 1.3)).air_entry_value()
    assert 1 < found / tangent_construction(1, 1.3) < 2.5  # The second system's is 55 times as far.


def test_the_tangent_on_a_shoulder_is_mpmaths():
    def saturation(x):
        return sum(w / mpmath.sqrt(1 + (mpmath.exp(x) / h) ** 2) for w, h in [(0.3, 1), (0.7, 8)])

    at = mpmath.findroot(lambda x: mpmath.diff(saturation, x, 3), 0.3)
    entry = mpmath.exp(at + (1 - saturation(at)) / mpmath.diff(saturation, at))
    assert mpmath.diff(saturation, at, 2) < 0
    curve = durner((0.3, 1, 2), (0.7, 8, 2))
    assert curve.air_entry_value() == pytest.approx(float(entry), rel=2e-3)


def test_the_air_entry_does_not_jump_as_two_modes_merge():
    found = [durner((0.3, 1, 2), (0.7, h, 2)).air_entry_value() for h in np.geomspace(6, 60, 25)]
    assert np.abs(np.diff(np.log(found))).max() < 0.05  # The second system moves by 0.1.


@pytest.mark.parametrize("share", [0.02, 0.04, 0.06])
def test_a_few_large_pores_do_not_set_the_air_entry_of_a_sand(share):
    curve = durner((share, 1.5, 5), (1 - share, 35, 6))
    assert curve.air_entry_value() == pytest.approx(tangent_construction(35, 6), rel=0.1)


@pytest.mark.parametrize("n", [1.5, 5])
def test_the_air_entry_passes_gradually_to_a_first_step_that_grows(n):
    shares = np.linspace(0, 0.4, 41)
    found = np.array([durner((w, 1, n), (1 - w, 100, 3)).air_entry_value() for w in shares])
    ends = tangent_construction(100, 3), tangent_construction(1, n)
    assert found[[0, -1]] == pytest.approx(ends, rel=0.05)
    assert np.abs(np.diff(np.log(found))).max() < np.log(ends[0] / ends[1]) / 3


def test_a_step_that_is_steepest_at_its_very_start_sets_the_air_entry():
    """Brooks and Corey's curve, with its corner at 100 slightly rounded."""
    corner = f"0.5*(1 + exp(60*({math.log(1e4)}*s - {math.log(100)})))**-0.02"
    curve = Curve(f"{corner} + 0.5/(1 + exp(100*(s - 0.9)))", Mapping(1, 1e4))
    assert curve.air_entry_value() == pytest.approx(100, rel=0.02)


def test_a_trace_of_water_before_the_first_mode_makes_no_shoulder():
    curve = durner((0.01, 1, 1.3), (0.99, 30, 4))
    assert curve.air_entry_value() == pytest.approx(tangent_construction(30, 4), rel=0.02)


@pytest.mark.parametrize("unit", ["cm", "m", "Pa", "hPa", "kPa", "MPa", "bar"])
def test_it_is_pedons_van_genuchten_whatever_its_own_unit(unit):
    curve, peer = van_genuchten(unit=unit), pedon.Genuchten(10, 0.04, 0.4, 0.03, 2.0)
    assert isinstance(curve, pedon.SoilModel)
    for name in ("theta", "s", "k_r", "k"):
        for heads in (HEADS, -HEADS):
            ours, theirs = getattr(curve, name)(h=heads), getattr(peer, name)(h=heads)
            assert ours == pytest.approx(theirs, rel=1e-6, abs=0)
    s, theta = np.linspace(0.05, 0.95, 7), np.linspace(0.05, 0.39, 7)
    assert curve.k(h=None, s=s) == pytest.approx(peer.k(h=None, s=s), rel=1e-8)
    assert curve.h(theta=theta) == pytest.approx(peer.h(theta))
    assert (curve.theta_r, curve.theta_s) == pytest.approx((0.04, 0.4))
    assert curve.field_capacity() == pytest.approx(peer.theta(33 / CM))
    assert curve.field_capacity(10) == pytest.approx(peer.theta(10 / CM))
    assert curve.wilting_point() == pytest.approx(peer.theta(1500 / CM))


def test_pedon_can_plot_it_and_fit_to_it():
    curve = van_genuchten(unit="kPa")
    peer = pedon.Genuchten(10, 0.04, 0.4, 0.03, 2.0)
    axes = pedon.plot.curves(curve, axes=list(Figure().subplots(1, 2)))
    for line in curve.plot(axes[0]).lines:
        assert line.get_xdata() == pytest.approx(peer.theta(line.get_ydata()))
    assert len(axes[0].lines) == 2
    sample = pedon.SoilSample(h=HEADS, theta=curve.theta(HEADS), k=curve.k(HEADS))
    refit = sample.fit(pedon.Genuchten)
    assert (refit.alpha, refit.n) == pytest.approx((0.03, 2.0), rel=0.01)


def test_gravimetric_contents_become_volumetric_only_when_told_how():
    curve = cosine(unit="kPa", quantity="gravimetric", saturated_water_content=0.3)
    assert curve.water_content(100) == pytest.approx(0.18)
    for volumetric in (curve.theta, curve.h):
        with pytest.raises(InputError, match=r"gravimetric.*dry_density"):
            volumetric(0.2)
    assert curve.given(dry_density=1.5).theta(100 / CM) == pytest.approx(0.27)
    assert curve.given(theta_s=0.45).theta(100 / CM) == pytest.approx(0.27)


def gravimetric():
    return cosine(quantity="gravimetric", saturated_water_content=0.3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cosine().water_content(1), "theta_s"),
        (lambda: cosine().capacity(1), "theta_s"),
        (lambda: cosine(unit="kPa").wilting_point(), "theta_s"),
        (lambda: cosine(saturated_water_content=0.4).field_capacity(), r"given\(unit"),
        (lambda: cosine().pore_size_distribution(1), r"given\(unit"),
        (lambda: cosine().to("cm"), r"given\(unit"),
        (lambda: cosine().given(widest_pore=9).relative_conductivity(1), r"given\(unit"),
        (lambda: cosine(unit="cm").k(1), "k_s"),
        (lambda: cosine(unit="cm").given(unit="kPa"), "known to be in cm"),
        (lambda: cosine(unit="cm").to("psi"), "unknown unit"),
        (lambda: cosine(unit="cm").pore_size_distribution(0), "positive"),
        (lambda: cosine(quantity="wetness"), "unknown quantity"),
        (lambda: cosine().given(theta_s=40), "fraction"),
        (lambda: cosine().given(theta_s=math.nan), "finite"),
        (lambda: cosine().given(k_s=0), "above 0"),
        (lambda: cosine().given(tortuosity=-2), "above -2"),
        (lambda: cosine().given(dry_density=1.5), "only to gravimetric"),
        (lambda: cosine(saturated_water_content=0.4).given(theta_s=0.5), "its own"),
        (lambda: gravimetric().given(dry_density=1500), "g/cm3"),
        (lambda: gravimetric().given(dry_density=1.5, theta_s=0.4), "not both"),
        (lambda: cosine().suction(0.19), "runs from 1 to 0.2"),
        (lambda: cosine().suction([0.5, 1.01]), "1.01"),
        (lambda: cosine().suction(), "either"),
        (lambda: Curve("s", Mapping(1, 9)).suction(0.5), "never falls"),
        (lambda: Curve("1 - s", Mapping(1, 9)).air_entry_value(), "no mode"),
        (lambda: Curve("log(0.5 - s)", Mapping(1, 9)).relative_conductivity(1), "not finite"),
        (lambda: Curve("open('x')", Mapping(1, 9)), "cannot read"),
        (lambda: Curve("s", (1, 9)), "pcsr.Mapping"),
    ],
)
def test_clear_errors(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_it_survives_pickling_after_use():
    curve = van_genuchten()
    k = curve.k(10)
    copy = pickle.loads(pickle.dumps(curve))
    assert copy == curve and copy.k(10) == k


def test_it_loads_no_heavy_library():
    script = (
        "import sys, pcsr_lab.output.exports, pcsr._algebra.latex;"
        "print([m for m in ('scipy', 'matplotlib', 'numba', 'openpyxl') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
