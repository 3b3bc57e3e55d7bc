"""The compiled curves and fits of sums of shapes, against mpmath, SciPy and their equations."""

from itertools import product

import mpmath
import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.special import stdtrit
from scipy.stats import multivariate_normal, t as student

import pcsr
from pcsr._soil.units import LOG_OVEN_DRY_CM
from pcsr_lab.default_fit import curves, kernel, naming
from pcsr_lab.default_fit.consensus import Consensus, weighed
from pcsr_lab.default_fit.errors import Errors
from pcsr_lab.default_fit.following import Target
from pcsr_lab.default_fit.forms import ADSORBED, RESIDUAL, Form
from pcsr_lab.default_fit.points import points_of
from pcsr_lab.default_fit.priors import DEGREES
from pcsr_lab.default_fit.uncertainty import Uncertainty
from pcsr_lab.default_fit.writing import written
from pcsr_lab.records import bands

DRY = 10**6.8
HEAD = np.geomspace(1, 1e5, 15)
STANDARD = pcsr.Shape.standard()
SHAPES = range(4)
TAILS = range(4)


def model(shapes, tail):
    return curves.model_of(Form(tuple(STANDARD[i] for i in shapes), tail, True), 0.0, 0.0)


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
    found = curves.curve(model([shape], RESIDUAL), vector, np.log(HEAD))
    assert found == pytest.approx(truth, abs=1e-14)


def test_adsorbed_water_falls_in_a_line_to_zero():
    x = np.linspace(8, LOG_OVEN_DRY_CM, 9)
    found = curves.curve(model([0], ADSORBED), np.log([1, 1, 1, 10, 9, 1]), x)
    assert found == pytest.approx(
        0.5 * (LOG_OVEN_DRY_CM - x) / (LOG_OVEN_DRY_CM - np.log(10)), abs=1e-12
    )


@pytest.mark.parametrize(("shape", "tail"), list(product(SHAPES, TAILS)))
def test_the_written_equation_is_the_fitted_curve(shape, tail):
    water = 0.05 + 0.2 / (1 + (HEAD / 20) ** 2) + 0.2 / (1 + HEAD / 3000)
    sample = pcsr.Sample(HEAD, water, "cm", "volumetric")
    points = points_of(sample, DRY, None)
    errors = Errors(points)
    start = np.array([0, -2, 0, 3, 0.5, 0, 0, 0, 0, 8, 0, 0, 0, 0])
    candidate = weighed(errors, Form((STANDARD[3 - shape], STANDARD[shape]), tail, True), start)
    consensus = Consensus(errors, [candidate])
    uncertainty = Uncertainty(candidate.sum, consensus, Target(consensus))
    parameters = naming.parameters(candidate.sum, uncertainty, sample, None)
    found = written(candidate.sum.form, parameters, DRY)
    curve = pcsr.Curve(*found.mapped(1e-6, 1e7), saturated_water_content=found.parameters[0].value)
    head = np.geomspace(0.1, 3e6, 60)
    assert curve.water_content(head) == pytest.approx(
        points.scale * candidate.sum.curve(np.log(head)), abs=3e-4
    )


@pytest.mark.parametrize(("shape", "tail"), list(product(SHAPES, TAILS)))
@pytest.mark.parametrize("second_place", [3, 8])
def test_the_slopes_are_those_of_the_whole_curve(shape, tail, second_place):
    """The kernel works out again only the part that a number belongs to."""
    vector = np.array([0, -1, 0, 3, 0.5, 0, 0, 0, -0.5, second_place, -0.5, 0.2, 0, 0.0])
    both, x = model([shape, 3 - shape], tail), np.log(HEAD)
    _, slopes = curves.with_slopes(both, vector.copy(), np.arange(len(vector)), x)
    for row, step in zip(slopes, 1e-5 * np.eye(len(vector)), strict=True):
        central = curves.curve(both, vector + step, x) - curves.curve(both, vector - step, x)
        assert row == pytest.approx(central / 2e-5, abs=1e-5)


def top_fitted(y, factor, misfit):
    """The evidence, log top and posterior, when only the top of a van Genuchten curve is free."""
    x, vector = np.log(HEAD), np.log([1, 0.25, 1, 50, 1, 1])
    ones = np.ones(len(x))
    task = kernel.Task(x, y, np.array([0]), np.array([[0, 0.2]]))
    prior = np.array([[-5, 1], [-4.5, 1]])
    errors = kernel.Errors(0 * ones, factor * ones, np.c_[ones, 0 * ones], misfit, prior)
    start = np.array([-3.5, -3.5])
    evidence, posterior = kernel.fit(model([0], RESIDUAL), task, errors, vector, start)
    return evidence, vector[0], posterior


def unscaled():
    return curves.curve(model([0], RESIDUAL), np.log([1, 0.25, 1, 50, 1, 1]), np.log(HEAD))


@pytest.mark.parametrize("noise", [0.001, 0.01, 0.03])
def test_the_evidence_of_scatter_is_near_the_integral_that_it_approximates(noise):
    """Over the top and the scatter: a double integral of SciPy's densities."""
    y = 1.1 * unscaled() + np.random.default_rng(0).normal(0, noise, len(HEAD))
    no_misfit = np.zeros((len(y), len(y)))
    evidence, log_top, found = top_fitted(y, 1, no_misfit)

    top, scatter = np.linspace(0.03, 0.16, 800), np.linspace(-9, -2, 300)
    errors = np.exp(top)[:, None, None] * unscaled() - y
    density = student.pdf(errors, DEGREES, scale=np.exp(scatter)[:, None]).prod(axis=2)
    density *= np.outer(student.pdf(top, DEGREES, 0, 0.2), student.pdf(scatter, DEGREES, -5, 1))
    left_out = len(y) * student.logpdf(0, DEGREES)  # the same for every form
    exact = np.log(trapezoid(trapezoid(density, scatter), top)) - left_out
    exact += len(y) / 2 * ((DEGREES + 1) * np.log1p(1 / DEGREES) - 1)  # and so is this
    assert evidence == pytest.approx(exact, abs=0.4)
    assert log_top == pytest.approx(top[density.sum(axis=1).argmax()], abs=noise / 10)
    assert found.noise[0] == pytest.approx(scatter[density.sum(axis=0).argmax()], abs=0.1)


@pytest.mark.parametrize("size", [0.003, 0.03])
def test_the_evidence_of_a_misfit_is_near_the_integral_that_it_approximates(size):
    """Over the top and the misfit's size, with next to no scatter."""
    distance = np.abs(np.log(HEAD[:, None] / HEAD))
    misfit = (1 + distance) * np.exp(-distance)
    y = np.random.default_rng(0).multivariate_normal(1.1 * unscaled(), size**2 * misfit)
    evidence, _, found = top_fitted(y, 1e-12, misfit)

    top, sizes = np.linspace(-0.05, 0.25, 1200), np.linspace(-8, -2, 100)
    errors = np.exp(top)[:, None] * unscaled() - y
    density = np.array([multivariate_normal(cov=np.exp(2 * s) * misfit).pdf(errors) for s in sizes])
    density *= np.outer(student.pdf(sizes, DEGREES, -4.5, 1), student.pdf(top, DEGREES, 0, 0.2))
    exact = np.log(trapezoid(trapezoid(density, top), sizes)) + len(y) / 2 * np.log(2 * np.pi)
    assert evidence == pytest.approx(exact, abs=0.6)
    assert found.noise[1] == pytest.approx(sizes[density.sum(axis=1).argmax()], abs=0.1)


def test_the_consensus_is_the_mixture_of_each_forms_conditional_normal():
    """Here each form is conditioned on the points in one step, from its joint prior covariance."""
    water = 0.05 + 0.2 / (1 + (HEAD / 20) ** 2) + 0.2 / (1 + HEAD / 3000)
    water += np.random.default_rng(0).normal(0, 0.003, len(HEAD))
    errors = Errors(points_of(pcsr.Sample(HEAD, water, "cm", "volumetric"), DRY, None))
    start = np.array([0, -1, 0, 4, 0, 0, 0, 0.0])
    found = [weighed(errors, Form((shape,), ADSORBED, True), start) for shape in STANDARD]
    consensus = Consensus(errors, sorted(found, key=lambda each: -each.score))
    x = np.array([1.0, 4.2, 7.7, 13.0])
    assert len(consensus.candidates) > 1

    first = second = 0
    for each, share in zip(consensus.candidates, consensus.probabilities, strict=True):
        both = np.append(x, errors.x)
        y, slopes = each.sum.with_slopes(both)
        precision = each.posterior.precision
        of_points = slopes[:, 4:] @ precision @ slopes[:, 4:].T
        of_numbers = np.linalg.inv(np.linalg.inv(each.posterior.covariance) - of_points)
        misfit = np.exp(2 * each.posterior.noise[-1]) * errors.misfit(both, both)
        mean = y[:4] + misfit[:4, 4:] @ precision @ (errors.y - y[4:])
        misfit[4:, 4:] = np.linalg.inv(precision)
        joint = misfit + slopes.T @ of_numbers @ slopes
        covariance = joint[:4, :4] - joint[:4, 4:] @ np.linalg.solve(joint[4:, 4:], joint[4:, :4])
        first += share * mean
        second += share * (covariance + np.outer(mean, mean))
    mean, covariance = consensus.at(x)
    assert mean == pytest.approx(first)
    assert covariance == pytest.approx(second - np.outer(first, first), rel=1e-4, abs=1e-10)


@pytest.mark.parametrize("degrees", [1, 1.3, 1.78, 2, 7.5, 41, 200, 1e6])
def test_an_interval_reaches_as_far_as_students_t(degrees):
    assert bands.reach(degrees) == pytest.approx(stdtrit(degrees, 0.975), rel=1e-4)
