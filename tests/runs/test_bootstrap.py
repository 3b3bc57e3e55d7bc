"""The band against the closed form for a straight line, and against a known retention curve."""

from dataclasses import replace

import numpy as np
import pytest
from made_up_fit import EXPRESSION, MAPPING, saturation
from scipy import stats

from pcsr import Mapping
from pcsr._algebra.expression import parse
from pcsr._runs import bootstrap
from pcsr._runs.bootstrap import band
from pcsr._search.builtin import retune
from pcsr._search.problem import Problem
from pcsr._search.variants import problem_for


def line(count, counts=None):
    """Noisy points, and their weighted least-squares line."""
    x = np.linspace(0.1, 0.9, count)
    root = np.ones(count) if counts is None else np.sqrt(counts)
    y = 0.9 - 0.7 * x + np.random.default_rng(0).normal(0, 0.02, count) / root
    tree = parse("1*s + 1").with_constants(np.polyfit(x, y, 1, w=root))
    return tree, Problem(x, y, counts=counts)


@pytest.mark.parametrize(
    ("count", "counts"), [(6, None), (30, None), (12, np.array([1.0] * 6 + [25.0] * 6))]
)
def test_a_line_gets_students_interval(count, counts, monkeypatch):
    monkeypatch.setattr(bootstrap, "_REPLICATES", 1500)
    tree, problem = line(count, counts)
    weights = np.ones(count) if counts is None else counts
    design, grid = np.vander(problem.x, 2), np.vander(np.linspace(0, 1, 121), 2)
    variance = weights @ (problem.y - design @ tree.constants) ** 2 / (count - 2)
    covariance = variance * np.linalg.inv(design.T * weights @ design)
    half = stats.t.ppf(0.975, count - 2) * np.sqrt(np.diag(grid @ covariance @ grid.T))

    found = band(tree, problem, Mapping(1, 100, sw_res=0.5), seed=0)
    centre = 0.5 + 0.5 * grid @ tree.constants
    np.testing.assert_allclose(found.upper - centre, 0.5 * half, rtol=0.17)
    np.testing.assert_allclose(centre - found.lower, 0.5 * half, rtol=0.17)
    np.testing.assert_allclose(found.suction, np.geomspace(1, 100, 121), rtol=1e-4)


def test_the_band_covers_a_known_curve_about_as_often_as_it_says():
    suction, covered = np.geomspace(0.2, 2e4, 20), []
    for seed in range(12):
        y = saturation(suction) + np.random.default_rng(seed).normal(0, 0.01, 20)
        problem = problem_for("certified", MAPPING.map_suction(suction), y, 2)
        found = band(retune(parse(EXPRESSION), problem), problem, MAPPING, seed)
        truth = saturation(found.suction)
        inside = (found.lower <= truth) & (truth <= found.upper)
        covered.append(inside[(truth > 0.05) & (truth < 0.95)].mean())
        assert np.subtract(found.upper, found.lower).max() < 0.1
        assert min(found.lower) >= 0
        assert max(found.upper) <= 1
    assert np.mean(covered) > 0.85


def test_the_seed_fixes_the_band():
    first, again, other = (band(*line(10), MAPPING, seed) for seed in (0, 0, 1))
    assert first == again != other


def test_there_is_no_band_without_spare_points():
    assert band(*line(3), MAPPING, 0) is None
    tree, problem = line(4)
    assert band(tree, problem, MAPPING, 0) is not None
    assert band(tree, replace(problem, x=np.linspace(0, 0.9, 4)), MAPPING, 0) is None


def test_there_is_no_band_if_the_refits_break_the_constraints():
    tree, problem = line(10)
    assert band(tree, problem_for("certified", problem.x, problem.y, 1), MAPPING, 0) is None
