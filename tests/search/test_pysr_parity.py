"""The real PySR: its loss against Python's, a search that repeats, and a failure inside Julia.

These tests share one Julia, which takes a minute or two to start. They use whichever PySR the
engine finds. Without one they skip, or with PCSR_REQUIRE_JULIA=1 they fail.
"""

import dataclasses
import math
import random
from pathlib import Path

import numpy as np
import psutil
import pysr_engine
import pytest
from test_pysr_source import parses

import pcsr
from pcsr import SearchError
from pcsr._algebra.expression import Node, parse
from pcsr._algebra.jets import jet
from pcsr._search.problem import Problem, Settings
from pcsr._search.pysr import job, run
from pcsr._search.pysr.front import read_front
from pcsr._search.pysr.process import worker
from pcsr.constraints import Bounds, Falling, Fixed, Modes, Rising, Slope, Value, _Band, retention
from pcsr.loss import _collocation, score
from pcsr.paper import DATASETS

X = np.linspace(0.05, 0.95, 12)
Y = 1 / (1 + np.exp(12 * (X - 0.5)))
OTHERS = (
    Rising((-0.5, 0.123), weight=3),
    Falling((0.4, math.inf)),
    Value(0.3, 0.2),
    Slope(1.1, -1, weight=0.5),
    Fixed(0, (1.5, 2)),
    Bounds(-0.5, math.inf),
    _Band("curvature", 2, -3.0, 5.0, (0.2, 0.9), 0.125),
    Modes(1, (0.1, 1.7), weight=0.25),
)
PROBLEMS = [
    Problem(X, Y),
    Problem(X, Y, tuple(retention())),
    Problem(X, Y, tuple(retention(2)), counts=np.arange(1.0, 13.0)),
    Problem(X, Y, OTHERS, (-1.0, 2.0)),
]
CASES = [(problem, guard) for problem in PROBLEMS for guard in (False, True)]
CHOSEN = [
    "0.5",
    "s",
    "0.5 + 0.5*cos(3.141592653589793*s)",
    "1 - s + 0.02*sin(25*s)",  # Several modes.
    "1 - s + 0.00001*sin(25*s)",  # Its curvature is too small to count.
    "1 - s + 0.01*sin(622.0353454107791*s)",  # Zero at all 100 points: only the guard sees it.
    "s/(2 + sin(9*s))*log(3 + cos(7*s*s))",
    "log(s)",  # Finite on the data alone.
    "log(s - 0.5)",
    "log((s - 0.5)*(s - 0.5))",  # Undefined at one point of the fine grid.
    "1/(s - s)",
    "sin(exp(1000*s))",  # Julia's sin throws on an infinity.
    "exp(-1*exp(1000*s))",  # An overflow that exp would hide.
    "1/exp(1000*s)",
]


def random_tree(rng, depth):
    if depth == 0:
        return rng.choice([Node("var"), Node("const", value=rng.uniform(-2, 2))])
    op = rng.choice(job.BINARY * 2 + job.UNARY)
    return Node(op, tuple(random_tree(rng, depth - 1) for _ in range(1 + (op in job.BINARY))))


def mutated(rng, tree):
    """The tree with one subtree replaced, or one constant changed."""
    if tree.op == "const":
        return Node("const", value=rng.choice([tree.value + 1e-3, -tree.value, 0.0, 800.0]))
    if not tree.args or rng.random() < 0.15:
        return random_tree(rng, rng.randrange(2))
    args = list(tree.args)
    place = rng.randrange(len(args))
    args[place] = mutated(rng, args[place])
    return dataclasses.replace(tree, args=tuple(args))


def relatives(seed):
    """A tree between its own mutants. The loss keeps what it knows of the tree that it saw last."""
    rng = random.Random(seed)
    tree = random_tree(rng, 1 + seed % 3)
    return [tree, tree, mutated(rng, tree), mutated(rng, tree), tree]


TREES = [*map(parse, CHOSEN), *(tree for seed in range(90) for tree in relatives(seed))]
SMALL = Settings(iterations=2, max_nodes=12, guard=False)


def python_loss(tree, problem, guard):
    repeats = 1 if problem.counts is None else problem.counts.astype(int)
    x, y = np.repeat(problem.x, repeats), np.repeat(problem.y, repeats)
    total = score(tree, x, y, problem.constraints, problem.domain).total
    if not (guard and problem.constraints and math.isfinite(total)):
        return total
    coarse, fine = (_collocation(problem.domain, problem.constraints, n) for n in (100, 1537))
    if not np.isfinite(jet(tree, fine)).all():
        return math.inf
    with np.errstate(over="ignore"):
        return score(tree, x, y).total + sum(
            max(constraint.penalty(grid, jet(tree, grid)) for grid in (coarse, fine))
            for constraint in problem.constraints
        )


def julia_tree(node):
    if not node.args:
        return "variable()" if node.op == "var" else f"constant({node.value!r})"
    index = 1 + (job.BINARY if len(node.args) == 2 else job.UNARY).index(node.op)
    return f"branch({index}, {', '.join(map(julia_tree, node.args))})"


JULIA = """
if pkgversion(SymbolicRegression) < v"1"
    variable() = Node(Float64; feature=1)
    constant(value) = Node(Float64; val=value)
    branch(op, children...) = Node(op, children...)
else
    variable() = Node{{Float64}}(; feature=1)
    constant(value) = Node{{Float64}}(; val=value)
    branch(op, l) = Node{{Float64}}(; op, l)
    branch(op, l, r) = Node{{Float64}}(; op, l, r)
end
trees = [{trees}]
function write_losses(objective, x, y, weights)
    options = Options(;
        binary_operators=Function[{binary}],
        unary_operators=Function[{unary}],
        loss_function=objective,
        define_helper_functions=false,
    )
    dataset = Dataset(reshape(x, 1, length(x)), y; weights=weights)
    loss = SymbolicRegression.LossFunctionsModule.eval_loss
    open("losses.txt", "a") do file
        println(file, join([loss(tree, dataset, options) for tree in trees], " "))
    end
end
"""


def julia_program():
    """Writes the loss of every tree in every case, by the function that the search calls."""
    operators = {"binary": ", ".join(job.BINARY), "unary": ", ".join(job.UNARY)}
    lines = [JULIA.format(trees=", ".join(map(julia_tree, TREES)), **operators)]
    for problem, guard in CASES:
        described = job.describe(problem, Settings(guard=guard))
        objective, weights = described["regressor"]["loss_function"], described["fit"]["weights"]
        lines.append(f"write_losses({objective}, {X.tolist()}, {Y.tolist()}, {weights})")
    return "\n".join(lines)


def after(julia):
    """A small job that first runs this Julia, since PySR evaluates the text of a loss."""
    described = job.describe(PROBLEMS[0], dataclasses.replace(SMALL, iterations=1))
    objective = described["regressor"]["loss_function"]
    described["regressor"]["loss_function"] = f"begin\n{julia}\n{objective}\nend"
    return described


@pytest.fixture(scope="module")
def pysr():
    pysr_engine.require()
    with worker() as shared:
        yield shared


def working_folder(pysr):
    return Path(psutil.Process(pysr.process.pid).cwd())


def test_the_julia_that_these_tests_run_parses():
    assert parses(after(julia_program())["regressor"]["loss_function"])


def test_julia_loss_equals_python_loss(pysr):
    list(pysr.fronts(after(julia_program())))
    rows = (working_folder(pysr) / "losses.txt").read_text().splitlines()
    for (problem, guard), row in zip(CASES, rows, strict=True):
        expected = {tree: python_loss(tree, problem, guard) for tree in set(TREES)}
        for tree, loss in zip(TREES, row.split(), strict=True):
            assert float(loss) == pytest.approx(expected[tree], rel=1e-8), (str(tree), problem)


def test_a_search_reports_our_loss_after_each_population(pysr):
    problem = Problem(X, Y, tuple(retention(1)))
    reports = list(pysr.fronts(job.describe(problem, SMALL)))
    assert len(reports) == SMALL.iterations * job.POPULATIONS
    front = read_front(reports[-1])
    assert len(front) > 1
    for tree, loss in front.items():
        assert loss == pytest.approx(python_loss(tree, problem, guard=False), rel=1e-6), str(tree)


def test_a_seed_repeats_its_search_whatever_ran_before(pysr):
    problem = Problem(X, Y, tuple(retention(1)))
    first, other, again = (
        run(problem, dataclasses.replace(SMALL, seed=seed)).candidates for seed in (0, 1, 0)
    )
    assert first == again
    assert first != other


def test_a_fit_beats_a_straight_line_and_records_the_versions(pysr, tmp_path):
    options = {"engine": "pysr", "iterations": 2, "max_nodes": 20, "guard": False}
    fit = pcsr.fit("multimodal_a", variant="vanilla", **options)
    sample = DATASETS["multimodal_a"].sample()
    x, y = fit.mapping.map_suction(sample.suction), fit.mapping.map_saturation(sample.water)
    assert fit.loss.total < np.mean((np.polyval(np.polyfit(x, y, 1), x) - y) ** 2)
    settings = pcsr.load(fit.save(tmp_path)).settings
    assert settings["versions"].keys() == {"PySR", "SymbolicRegression.jl", "Julia"}
    assert settings["versions"]["PySR"] == pysr.installation.version
    assert settings["populations"] == 31


def test_a_failure_inside_julia_is_one_line_and_leaves_nothing(pysr):
    list(pysr.fronts(after("")))
    process, folder = pysr.process, working_folder(pysr)
    failing = after("")
    failing["regressor"]["loss_function"] = "(tree, dataset, options) -> sqrt(-1.0)"
    with pytest.raises(SearchError, match=r"^PySR failed: .*DomainError.*$") as failure:
        list(pysr.fronts(failing))
    assert len(str(failure.value).splitlines()) == 1
    assert process.poll() is not None
    assert not folder.exists()
