"""The compiled curves and fits of sums of shapes, against mpmath, SciPy and their equations."""

from dataclasses import replace
from functools import partial
from itertools import product

import mpmath
import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.special import stdtrit
from scipy.stats import t as student

import pcsr
from pcsr._soil.units import LOG_OVEN_DRY_CM
from pcsr_lab.default_fit import kernel, naming, uncertainty
from pcsr_lab.default_fit.candidates import fitted
from pcsr_lab.default_fit.forms import ADSORBED, ADSORBED_LATE, RESIDUAL, Form
from pcsr_lab.default_fit.points import points_of
from pcsr_lab.default_fit.priors import DEGREES
from pcsr_lab.default_fit.writing import written
from pcsr_lab.records import bands

DRY = 10**6.8
HEAD = np.geomspace(1, 1e5, 15)
STANDARD = pcsr.Shape.standard()
SHAPES = range(4)
TAILS = range(4)


def model(shapes, tail):
    return kernel.model_of(Form(tuple(STANDARD[i] for i in shapes), tail, True), 0.0, 0.0)


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_is_its_formula(shape):
    formulas = [
        lambda r: (1 + r**3) ** (mpmath.mpf(1) / 3 - 1),
        lambda r: (1 + r**3) ** -0.4,
        lambda r: mpmath.erfc(mpmath.log(r) / 2 / mpmath.sqrt(2)) / 2,
        lambda r: mpmath.log(mpmath.e + r**3) ** -0.4,
    ]
    vector = np.log([0.5, 0.25, 1, 50, 2, 0.4])  # a residual of a fifth; n = 3 or sigma = 2
    truth = [0.5 * (0.2 + 0.8 * float(formulas[shape](mpmath.mpf(h) / 50))) for h in HEAD]
    found = kernel.curve(model([shape], RESIDUAL), vector, np.log(HEAD))
    assert found == pytest.approx(truth, abs=1e-14)


def test_adsorbed_water_falls_in_a_line_to_zero():
    x = np.linspace(8, LOG_OVEN_DRY_CM, 9)
    found = kernel.curve(model([0], ADSORBED), np.log([1, 1, 1, 10, 9, 1]), x)
    assert found == pytest.approx(
        0.5 * (LOG_OVEN_DRY_CM - x) / (LOG_OVEN_DRY_CM - np.log(10)), abs=1e-12
    )


@pytest.mark.parametrize(("shape", "tail"), list(product(SHAPES, TAILS)))
def test_the_written_equation_is_the_fitted_curve(shape, tail):
    water = 0.05 + 0.2 / (1 + (HEAD / 20) ** 2) + 0.2 / (1 + HEAD / 3000)
    sample = pcsr.Sample(HEAD, water, "cm", "volumetric")
    points = points_of(sample, DRY, None)
    start = np.array([0, -2, 0, 3, 0.5, 0, 0, 0, 0, 8, 0, 0, 0, 0])
    candidate = fitted(Form((STANDARD[3 - shape], STANDARD[shape]), tail, True), points, start)
    found = written(candidate.form, naming.parameters(candidate, sample, None), DRY)
    curve = pcsr.Curve(*found.mapped(1e-6, 1e7), saturated_water_content=found.parameters[0].value)
    head = np.geomspace(0.1, 3e6, 60)
    assert curve.water_content(head) == pytest.approx(
        points.scale * candidate.curve(np.log(head)), abs=3e-4
    )


@pytest.mark.parametrize("tail", [ADSORBED, ADSORBED_LATE])
@pytest.mark.parametrize("gap", [0, 1e-7, 9e-6])
def test_pore_systems_at_one_place_have_the_band_of_those_just_apart(tail, gap):
    water = 0.05 + 0.2 / (1 + (HEAD / 20) ** 2) + 0.2 / (1 + HEAD / 3000)
    points = points_of(pcsr.Sample(HEAD, water, "cm", "volumetric"), DRY, None)
    start = np.array([0, -2, 0, 3, 0.5, 0, 0, 0, 0, 8, -1, 0, 0, 0])
    found = fitted(Form((STANDARD[0], STANDARD[2]), tail, True), points, start)

    def half_band(distance):
        vector = found.vector.copy()
        vector[9] = vector[3] + distance
        moved = replace(found, vector=vector)
        return uncertainty.half_interval(moved, partial(moved.curve, np.log(HEAD)))

    assert half_band(gap) == pytest.approx(half_band(1e-3), rel=0.02)


@pytest.mark.parametrize("noise", [0.001, 0.01, 0.03])
def test_the_evidence_is_near_the_integral_that_it_approximates(noise):
    """One free number, the top, and the scatter: a double integral of SciPy's densities."""
    x, vector = np.log(HEAD), np.log([1, 0.25, 1, 50, 1, 1])
    shape = kernel.curve(model([0], RESIDUAL), vector, x)
    y = 1.1 * shape + np.random.default_rng(0).normal(0, noise, len(x))
    ones = np.ones(len(x))
    measured = np.append(x, 0), np.append(y, 0), np.append(ones, 0)  # The dry end has no weight.
    prior = np.array([[0, 0.2], [-5, 1]])
    task = kernel.Task(*measured, ones[:, None], 0 * ones, 1.0, np.array([0]), prior)
    evidence, found = kernel.fit(model([0], RESIDUAL), task, vector, np.array([-3.5]))

    top, scatter = np.linspace(0.03, 0.16, 800), np.linspace(-9, -2, 100)
    errors = np.exp(top)[:, None, None] * shape - y
    density = student.pdf(errors, DEGREES, scale=np.exp(scatter)[:, None]).prod(axis=2)
    density *= np.outer(student.pdf(top, DEGREES, 0, 0.2), student.pdf(scatter, DEGREES, -5, 1))
    left_out = len(x) * student.logpdf(0, DEGREES)  # the same for every form
    exact = np.log(trapezoid(trapezoid(density, scatter), top)) - left_out
    assert evidence == pytest.approx(exact, abs=0.4)
    assert vector[0] == pytest.approx(top[density.sum(axis=1).argmax()], abs=noise / 10)
    assert found.noise[0] == pytest.approx(scatter[density.sum(axis=0).argmax()], abs=0.1)
    assert found.spare.sum() == pytest.approx(len(x) - 1, abs=0.01)


@pytest.mark.parametrize("degrees", [1, 1.3, 1.78, 2, 7.5, 41, 200, 1e6])
def test_an_interval_reaches_as_far_as_students_t(degrees):
    assert bands.reach(degrees) == pytest.approx(stdtrit(degrees, 0.975), rel=1e-4)
