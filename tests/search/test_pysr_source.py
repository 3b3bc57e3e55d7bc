"""Our calls against the source of each PySR from pip, and our Julia against a Julia grammar.

PySR is read as text and never imported, because importing it downloads Julia.
"""

import ast
import json
import os
import re
import sys
import tomllib
import typing
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
import tree_sitter
import tree_sitter_julia
import yaml
from packaging.requirements import Requirement

import pcsr
from pcsr._search.problem import Problem, Settings
from pcsr._search.pysr import job
from pcsr._search.pysr.installation import PIP_VERSIONS
from pcsr.constraints import Bounds, Fixed, Modes, Rising, retention

ROOT = Path(__file__).parents[2]
PACKAGE = Path(pcsr.__file__).parent
ENGINE = PACKAGE / "_search" / "pysr"
WORKER = ast.parse((ENGINE / "worker.py").read_text())
X = np.linspace(0, 1, 5)
JOB = job.describe(Problem(X, 1 - X, tuple(retention(2))), Settings())


@pytest.fixture(scope="module", params=PIP_VERSIONS)
def version(request):
    return request.param


@pytest.fixture(scope="module")
def source(version):
    """PySR's package folder: the copy that ``make test`` unpacks, or an installed one."""
    places = [str(Path(venv, "pysr-source", version)) for venv in (ROOT / ".venv", sys.prefix)]
    for found in metadata.distributions(name="pysr", path=[*places, *sys.path]):
        if found.version == version:
            return Path(found.locate_file("pysr"))
    reason = f"needs the source of PySR {version}, which `make test` unpacks"
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def members(module, name):
    if isinstance(module, Path):
        module = ast.parse(module.read_text(encoding="utf-8"))
    (found,) = (n for n in ast.walk(module) if isinstance(n, ast.ClassDef) and n.name == name)
    return found.body


def methods(module, name):
    return {node.name: node for node in members(module, name) if isinstance(node, ast.FunctionDef)}


def exported(source):
    statements = ast.parse((source / "__init__.py").read_text()).body
    (names,) = (s.value for s in statements if ast.unparse(s).startswith("__all__"))
    return set(ast.literal_eval(names))


def defaults(source):
    arguments = methods(source / "sr.py", "PySRRegressor")["__init__"].args
    pairs = zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
    return {argument.arg: ast.literal_eval(default) for argument, default in pairs}


def parameters(function):
    return {arg.arg: arg.annotation for arg in function.args.args[1:] + function.args.kwonlyargs}


def allows(annotation, value):
    match annotation:
        case ast.BinOp(left=left, right=right):
            return allows(left, value) or allows(right, value)
        case ast.Subscript(value=ast.Name(id="Literal"), slice=choices):
            return value in typing.get_args(typing.Literal[ast.literal_eval(choices)])
        case ast.Subscript(value=ast.Name(id="list"), slice=item):
            return isinstance(value, list) and all(allows(item, each) for each in value)
    return ast.unparse(annotation) == type(value).__name__


def test_the_extra_the_makefile_and_the_workflow_name_our_versions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    (extra,) = map(Requirement, project["optional-dependencies"]["pysr"])
    releases = ["1.5.9", "1.5.10", *(f"2.{minor}.{fix}" for minor in range(9) for fix in range(4))]
    assert tuple(extra.specifier.filter(releases)) == PIP_VERSIONS
    assert f"PYSR_VERSIONS := {' '.join(PIP_VERSIONS)}\n" in (ROOT / "Makefile").read_text()
    jobs = yaml.safe_load((ROOT / ".github" / "workflows" / "ci.yml").read_text())["jobs"]
    assert tuple(jobs["julia-parity"]["strategy"]["matrix"]["pysr"]) == PIP_VERSIONS


def test_pysr_brings_a_backend_that_our_julia_is_written_for(source, version):
    packages = json.loads((source / "juliapkg.json").read_text())["packages"]
    backends = {"1.5.10": "~1.11.0", "2.7.2": "~2.7.2"}
    assert packages["SymbolicRegression"]["version"] == backends[version]


def test_arguments_fit_the_real_signatures(source):
    regressor = methods(source / "sr.py", "PySRRegressor")
    accepted = parameters(regressor["__init__"])
    for name, value in JOB["regressor"].items():
        assert allows(accepted[name], value), name
    assert not allows(accepted["precision"], 128)
    assert ast.unparse(accepted["logger_spec"]) == "AbstractLoggerSpec | None"
    assert {"X", "y"} <= JOB["fit"].keys() <= parameters(regressor["fit"]).keys()


def test_defaults_that_we_rely_on(source):
    relied_on = {
        "use_frequency": True,  # With the next, this is AdaptiveParsimonyPlugin().
        "use_frequency_in_tournament": True,
        "output_directory": None,  # With the next, files go under the working folder.
        "temp_equation_file": False,
        "autodiff_backend": None,  # These would install more Julia packages.
        "turbo": False,
        "bumper": False,
    }
    assert relied_on.items() <= defaults(source).items()


def test_our_settings_are_the_defaults_of_version_1(source, version):
    theirs = defaults(source)
    differing = {name for name, value in job.DEFAULTS.items() if value != theirs[name]}
    if version == "1.5.10":
        # PySR overrides these two of SymbolicRegression.jl, which the paper's code calls directly.
        assert differing == {"annealing", "should_simplify"}
    else:
        assert {"populations", "parsimony", "ncycles_per_iteration"}.isdisjoint(differing)


def test_plugins_fit_the_versions_that_have_them(source):
    has_plugins = "AbstractPlugin" in exported(source)
    assert has_plugins == ("default_plugins" in defaults(source))
    if has_plugins:
        for name, arguments in JOB["plugins"].items():
            assert name in exported(source)
            body = members(source / "plugins.py", name)
            fields = {n.target.id: n.annotation for n in body if isinstance(n, ast.AnnAssign)}
            assert all(allows(fields[key], value) for key, value in arguments.items())


def test_the_reporter_takes_the_lock_that_pysr_2_releases(source, version):
    released = "equation_search._jl_call_nogil(" in (source / "sr.py").read_text(encoding="utf-8")
    assert released == version.startswith("2.")
    assert "using PythonCall" in (source / "julia_helpers.py").read_text()
    assert "PythonCall.GIL.@lock reporter.report()" in (ENGINE / "logger.jl").read_text()


def test_the_worker_uses_only_names_that_pysr_has(source):
    shared = [node for node in WORKER.body if getattr(node, "name", "") != "OldPySR"]

    def used(owner):
        nodes = (node for part in shared for node in ast.walk(part))
        attributes = (node for node in nodes if isinstance(node, ast.Attribute))
        return {node.attr for node in attributes if ast.unparse(node.value) == owner}

    assert "PySRRegressor" in used("pysr")
    assert used("pysr") <= {"__all__", *exported(source)}
    assert "fit" in used("model")
    assert used("model") <= methods(source / "sr.py", "PySRRegressor").keys()


def test_our_logger_has_the_methods_that_pysr_requires(source):
    def signatures(module, name):
        return {key: list(parameters(method)) for key, method in methods(module, name).items()}

    required = signatures(source / "logger_specs.py", "AbstractLoggerSpec")
    assert signatures(WORKER, "Reports") == required


def test_only_the_worker_imports_pysr():
    statement = re.compile(r"^\s*(import|from) (pysr|juliacall|juliapkg)\b", re.MULTILINE)
    importers = [p for p in PACKAGE.rglob("*.py") if statement.search(p.read_text("utf-8"))]
    assert importers == [ENGINE / "worker.py"]


def parses(julia):
    parser = tree_sitter.Parser(tree_sitter.Language(tree_sitter_julia.language()))
    return not parser.parse(julia.encode()).root_node.has_error


@pytest.mark.parametrize("name", ["loss.jl", "logger.jl", "early_stop.jl"])
def test_our_julia_files_parse(name):
    julia = (ENGINE / name).read_text()
    assert parses(julia)
    assert not parses(julia.rstrip().removesuffix("end"))


def test_every_operator_has_a_rule_in_julia():
    ruled = re.findall(r"function rule\(::typeof\((.+?)\),", (ENGINE / "loss.jl").read_text())
    assert sorted(name.removeprefix("safe_") for name in ruled) == sorted(job.BINARY + job.UNARY)


def grids(julia):
    return [json.loads(numbers) for numbers in re.findall(r"Float64(\[[^]]*])", julia)]


def test_the_objective_spells_out_each_constraint():
    constraints = (
        Rising((0.25, np.inf), weight=1e-5),
        Fixed(np.float32(2), (-1, 0.3)),
        Bounds(-np.inf, 1e22),
        Modes(np.int64(3), weight=2),
    )
    julia = job.objective(Problem(X, X, constraints, (-1.0, 1.0)), guard=True)
    assert parses(julia)
    assert julia.startswith(
        "PcsrLoss.Objective(Any["
        "PcsrLoss.Band(1, 0.0, Inf, 0.25, Inf, 1e-05), "
        "PcsrLoss.Band(0, 2.0, 2.0, -1.0, 0.3, 1.0), "
        "PcsrLoss.Band(0, -Inf, 1e+22, -Inf, Inf, 1.0), "
        "PcsrLoss.Modes(3, 0.01, -Inf, Inf, 2.0)], "
    )
    assert grids(julia) == [sorted({*np.linspace(-1, 1, n), 0.25, 0.3}) for n in (100, 1537)]


@pytest.mark.parametrize(
    ("constraints", "guard", "sizes"),
    [((), True, []), (retention(), False, [100]), (retention(1), True, [100, 1537])],
)
def test_the_guard_adds_the_fine_grid(constraints, guard, sizes):
    described = job.describe(Problem(X, X, tuple(constraints)), Settings(guard=guard))
    julia = described["regressor"]["loss_function"]
    assert parses(julia)
    assert [len(grid) for grid in grids(julia)] == sizes
