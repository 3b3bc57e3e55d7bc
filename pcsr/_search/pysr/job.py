"""A problem and its settings, as the arguments of ``PySRRegressor`` and of its ``fit``."""

from collections.abc import Iterable
from typing import Any

from pcsr._errors import InputError
from pcsr._search import meshes
from pcsr._search.problem import Problem, Settings
from pcsr.constraints import _CURVATURE_FLOOR, Modes, Term

BINARY = ("+", "-", "*", "/")
UNARY = ("sin", "cos", "exp", "log")
POPULATIONS = 31
"""SymbolicRegression.jl 1's default. One iteration evolves each population once."""

DEFAULTS: dict[str, Any] = {
    "populations": POPULATIONS,
    "ncycles_per_iteration": 380,
    "parsimony": 0.0,
    "adaptive_parsimony_scaling": 1040.0,
    "annealing": True,
    "alpha": 3.17,
    "tournament_selection_n": 15,
    "tournament_selection_p": 0.982,
    "crossover_probability": 0.0259,
    "fraction_replaced": 0.00036,
    "fraction_replaced_hof": 0.0614,
    "topn": 12,
    "weight_add_node": 2.47,
    "weight_insert_node": 0.0112,
    "weight_delete_node": 0.87,
    "weight_do_nothing": 0.273,
    "weight_mutate_constant": 0.0346,
    "weight_mutate_operator": 0.293,
    "weight_swap_operands": 0.198,
    "weight_rotate_tree": 4.26,
    "weight_randomize": 0.000502,
    "weight_simplify": 0.00209,
    "weight_optimize": 0.0,
    "perturbation_factor": 0.129,
    "probability_negate_constant": 0.00743,
    "optimize_probability": 0.14,
    "optimizer_iterations": 8,
    "optimizer_nrestarts": 2,
    "should_simplify": False,  # It is off when the loss is the user's own.
    "batching": False,
}
"""The defaults of SymbolicRegression.jl 1, which the paper's code calls, under PySR 1's names."""

_OLD_NAMES = {"loss_function": "full_objective", "ncycles_per_iteration": "ncyclesperiteration"}
NOT_IN_OLD = ("weight_swap_operands", "weight_rotate_tree", "probability_negate_constant")
"""The defaults for which PySR 0.16 has no argument."""


def for_version(job: dict[str, Any], version: str) -> dict[str, Any]:
    """The job, with the arguments that this version of PySR takes."""
    if not version.startswith("0."):
        return job
    dropped = (*NOT_IN_OLD, "parallelism", "input_stream")
    arguments = {
        _OLD_NAMES.get(name, name): value
        for name, value in job["regressor"].items()
        if name not in dropped
    }
    arguments |= {"procs": 0, "multithreading": False}
    # The front goes in a new folder under the working one, and stays there until we have read it.
    arguments |= {"temp_equation_file": True, "tempdir": ".", "delete_tempfiles": False}
    return job | {"regressor": arguments}


def describe(problem: Problem, settings: Settings) -> dict[str, Any]:
    """The job for PySR 1 or 2, ready for JSON. Raises ``InputError`` if PySR cannot do it."""
    _check(problem, settings)
    return {
        "regressor": {
            **DEFAULTS,
            "binary_operators": [name for name in BINARY if name in settings.operators],
            "unary_operators": [name for name in UNARY if name in settings.operators],
            "niterations": settings.iterations,
            "population_size": settings.population,
            "maxsize": settings.max_nodes,
            "loss_function": objective(problem, settings.guard),
            "precision": 64,
            # A seed fixes the result only with all three.
            "random_state": settings.seed,
            "deterministic": True,
            "parallelism": "serial",
            "verbosity": 0,
            "progress": False,
            "input_stream": "devnull",
        },
        # PySR 2 has these two as plugins, and by default a third that adapts the mutation weights.
        "plugins": {
            "SimulatedAnnealingPlugin": {"alpha": DEFAULTS["alpha"]},
            "AdaptiveParsimonyPlugin": {},
        },
        "fit": {
            "X": problem.x[:, None].tolist(),
            "y": problem.y.tolist(),
            "weights": problem.weights.tolist(),
            "variable_names": ["s"],
        },
    }


def objective(problem: Problem, guard: bool) -> str:
    """Julia that builds this problem's loss from the types in ``loss.jl`` and numbers alone."""
    constraints = ", ".join(map(_constraint, problem.constraints))
    grids = (grid for mesh in meshes.of(problem, guard) for grid in mesh.grids)
    points = ", ".join(f"Float64[{_numbers(grid)}]" for grid in grids)
    return f"PcsrLoss.Objective(Any[{constraints}], Vector{{Float64}}[{points}])"


def _constraint(constraint: Any) -> str:
    """Julia that builds this constraint, which is over an interval."""
    if isinstance(constraint, Term):
        name = constraint.name
        raise InputError(f"the pysr engine cannot run Python, such as the term '{name}'")
    if isinstance(constraint, Modes):
        numbers = _numbers([_CURVATURE_FLOOR, *constraint.over, constraint.weight])
        return f"PcsrLoss.Modes({int(constraint.count)}, {numbers})"
    numbers = _numbers([constraint.lower, constraint.upper, *constraint.over, constraint.weight])
    return f"PcsrLoss.Band({constraint.order:d}, {numbers})"


def _numbers(values: Iterable[float]) -> str:
    """The numbers as a list in Julia, without its brackets."""
    return ", ".join(repr(float(value)).replace("inf", "Inf") for value in values)


def _check(problem: Problem, settings: Settings) -> None:
    """Raise ``InputError`` for whatever only the built-in engine can do."""
    if problem.others:
        raise InputError("the pysr engine takes only one variable; use the builtin engine")
    if problem.aims or problem.start:
        raise InputError("the pysr engine takes neither proved nor start; use the builtin engine")
    if problem.tolerances is not None or settings.steps:
        raise InputError(
            "the pysr engine does not run the certified variant; "
            "choose the variant vanilla, physics or physics_mode"
        )
    if not settings.operators or not set(settings.operators) <= {*BINARY, *UNARY}:
        raise InputError(
            f"the pysr engine takes only the operators {' '.join(BINARY + UNARY)}, not "
            f"{settings.operators}; the builtin engine takes others, and your own"
        )
    if problem.data_loss:
        raise InputError("the pysr engine cannot take a data_loss; use the builtin engine")
    # PySR's own limits. A population must outnumber its tournaments, which hold 15.
    for name, least in (("max_nodes", 7), ("population", 16)):
        if (value := getattr(settings, name)) < least:
            raise InputError(f"with the pysr engine, {name} must be at least {least}, not {value}")
