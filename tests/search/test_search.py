"""Whole searches on the built-in engine."""

import math
import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest

import pcsr
from pcsr import expressions
from pcsr._algebra.expression import parse
from pcsr._algebra.jets import jet
from pcsr._search import builtin
from pcsr._search.problem import Problem, Settings
from pcsr.constraints import Rising, retention
from pcsr.loss import score

X = np.linspace(0, 1, 15)
Y = 0.6 * np.exp(-30 * X**3) + 0.4 * np.exp(-20 * X**9)


def test_a_known_equation_is_found():
    result = pcsr.search(X, 2.5 * np.sin(3 * X) + 1, iterations=5)
    shortest = next(e for e in result.front if e.loss.total < 1e-10)
    assert shortest.complexity <= 12
    between = np.linspace(0, 1, 50)
    assert jet(shortest.expression, between)[0] == pytest.approx(
        2.5 * np.sin(3 * between) + 1, abs=1e-4
    )


def test_the_seed_fixes_the_result_whatever_the_thread_count():
    problem = Problem(X, Y, tuple(retention(2)))
    long_enough_to_migrate = {"iterations": 45, "offspring": 15, "max_nodes": 30}
    one, two, five, other = (
        builtin.run(problem, Settings(threads=threads, seed=seed, **long_enough_to_migrate))
        for threads, seed in [(1, 0), (2, 0), (5, 0), (2, 1)]
    )
    assert one == two == five != other


@pytest.mark.filterwarnings("ignore:The best equation breaks")
def test_front_and_history():
    result = pcsr.search(X, Y, retention(2), iterations=4, max_nodes=30)
    for shorter, longer in pairwise(result.front):
        assert shorter.complexity < longer.complexity <= 30
        assert shorter.loss.total > longer.loss.total
    for equation in result.front:
        assert equation.loss == score(equation.expression, X, Y, retention(2))
    assert [step.iteration for step in result.history] == [1, 2, 3, 4]
    assert result.history[-1].loss.total < result.history[0].loss.total


@pytest.mark.parametrize("operators", [("+", "*", "exp"), ("-", "/"), ("*", "log", "cos")])
def test_only_the_chosen_operators_are_used(operators):
    outcome = builtin.run(Problem(X + 1, Y), Settings(operators, iterations=2, max_nodes=20))
    used = {node.op for tree in outcome.candidates for node in tree.walk()}
    assert {"var"} < used <= {"const", "var", *operators}


def test_a_constraint_overrules_the_data_on_any_domain():
    x = np.linspace(-3, 3, 25)
    y = x + np.sin(2 * x)
    result = pcsr.search(x, y, [Rising(weight=100)], iterations=5, max_nodes=30)
    value, slope, _ = jet(result.best.expression, np.linspace(-3, 3, 5001))
    assert slope.min() > -0.02  # The data's falls to -1.
    assert value[-1] - value[0] > 4


def test_interruption_keeps_the_best_so_far():
    seen = []

    def watch(iteration, loss, candidates):
        seen.append(loss)
        if iteration == 2:
            raise KeyboardInterrupt

    outcome = builtin.run(Problem(X, Y), Settings(iterations=100_000), watch)
    assert outcome.interrupted
    assert len(outcome.history) == 2
    assert score(outcome.candidates[-1], X, Y).total <= seen[-1] * (1 + 1e-6)


def test_mutation_and_crossover_make_new_valid_trees():
    parent, donor = parse("sin(s) + 2*s"), parse("exp(cos(s))")
    mutants = {expressions.mutate(parent, seed) for seed in range(30)}
    assert len(mutants) > 15
    assert all(parse(str(tree)).size == tree.size for tree in mutants)
    children = {str(expressions.crossover(parse("sin(s)"), donor, seed)) for seed in range(60)}
    grafts = ["s", "cos(s)", "exp(cos(s))"]
    assert children == {*grafts, *(f"sin({graft})" for graft in grafts)}


@pytest.mark.parametrize(
    "options",
    [{"operators": ["tan", "+"]}, {"operators": ["sin"]}, {"max_nodes": 0}, {"max_nodes": 999},
     {"iterations": 0}, {"seed": -1}, {"threads": 0}, {"engine": "other"},
     {"domain": (0, math.inf)}],
)  # fmt: skip
def test_bad_settings_are_refused(options):
    with pytest.raises(pcsr.InputError):
        pcsr.search(X, Y, **options)


def test_with_no_cache_folder_the_engine_loads_with_a_note():
    script = (
        "from numba.core import caching; caching.CacheImpl._locator_classes.clear();"
        "from pcsr.expressions import crossover; print(crossover('s', '2', 0))"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (run.returncode, run.stdout) == (0, "2\n"), run.stderr
    assert run.stderr.count("NUMBA_CACHE_DIR") == 1
