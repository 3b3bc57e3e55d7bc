"""Translating problems and expressions into the records that kernels work on, and back."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from pcsr._algebra import Node, arity, constant, derivative, expanded, formula, read
from pcsr._compiled import native
from pcsr._compiled.chance import first_state
from pcsr._compiled.records import allocate
from pcsr._compiled.selection import LOSS_FLOOR
from pcsr._compiled.trees import CAPACITY, FURTHER_BINARY, VAR, Tree, empty_trees
from pcsr._errors import InputError
from pcsr._search import meshes
from pcsr._search.builtin import layout, terms
from pcsr._search.builtin.layout import MAX_CALLED, MAX_CONSTRAINTS, NAMES, TreeTask, TreeWork
from pcsr._search.problem import Problem, Settings
from pcsr.constraints import _CURVATURE_FLOOR, Modes, Term, _Constraint

_POINTS_OF_A_CURVE = 128  # In one variable, more points than this are pooled.
_POINTS_OF_A_SURFACE = 512  # In several, a sample of this size is taken.
_MOST_PINNED_SLICES = 5


def codes_for(operators: Iterable[str]) -> dict[str, int]:
    """The code of each operator that the kernels have, and of those that they are to call."""
    codes = {name: code for code, name in enumerate(NAMES)}
    called = [op for op in dict.fromkeys(operators) if op not in NAMES]
    if len(called) > MAX_CALLED:
        raise InputError(f"the built-in engine takes at most {MAX_CALLED} further operators")
    for number, op in enumerate(called):
        first_code = len(NAMES) if arity(op) == 1 else FURTHER_BINARY
        codes[op] = first_code + number
    return codes


def encode(
    expression: Node, operators: Iterable[str] = (), variables: Sequence[str] = ("s",)
) -> Tree:
    """The record for an expression."""
    codes = codes_for(operators)
    nodes = list(expression.walk())
    known_operators = all(node.op in codes for node in nodes)
    known_variables = all(node.name in variables for node in nodes if node.op == "var")
    if len(nodes) > CAPACITY or not (known_operators and known_variables):
        words = " ".join([*variables, *NAMES[VAR + 1 :]])
        raise InputError(f"the built-in engine takes at most {CAPACITY} nodes of {words}")
    values = [variables.index(node.name) if node.op == "var" else node.value for node in nodes]
    tree = empty_trees(1)[0]
    tree["size"] = len(nodes)
    tree["op"][: len(nodes)] = [codes[node.op] for node in nodes]
    tree["value"][: len(nodes)] = values
    return tree


def decode(tree: Tree, operators: Iterable[str] = (), variables: Sequence[str] = ("s",)) -> Node:
    """The expression in a record."""
    names = {code: name for name, code in codes_for(operators).items()}
    stack: list[Node] = []
    size = tree["size"]
    for code, value in zip(tree["op"][:size].tolist(), tree["value"][:size].tolist(), strict=True):
        operands = arity(names[code])
        if operands:
            stack[-operands:] = [Node(names[code], tuple(stack[-operands:]))]
        elif code == VAR:
            stack.append(Node("var", name=variables[int(value)]))
        else:
            stack.append(constant(value))
    return stack[0]


def workspace(seed: int = 0, stream: int = 0) -> TreeWork:
    """Scratch memory with a random stream of its own."""
    work = allocate(layout.WORK)
    work["random"] = first_state(seed, stream)
    return work


def task_for(problem: Problem, settings: Settings) -> TreeTask:
    """The record for a problem and its settings."""
    task = allocate(layout.TASK)
    _set_data(task, problem.pooled(_most_points(problem)))
    _set_constraints(task, problem)
    _set_meshes(task, problem, meshes.of(problem, settings.guard))
    _set_aims(task, problem)
    _set_operators(task, settings.operators)
    task["tune"] = settings.tune
    task["steps"] = settings.steps
    task["offspring"] = settings.offspring
    return task


def _most_points(problem: Problem) -> int:
    if problem.aims:  # A proved search has chosen its own points.
        return layout.MAX_POINTS
    return _POINTS_OF_A_SURFACE if problem.others else _POINTS_OF_A_CURVE


def _set_data(task: TreeTask, problem: Problem) -> None:
    points = len(problem.x)
    variables = len(problem.variables)
    task["points"] = points
    task["variables"] = variables
    task["x"][:variables, :points] = problem.columns
    task["y"][:points] = problem.y
    task["weight"][:points] = np.sqrt(problem.weights / problem.weights.sum())
    if problem.data_loss:
        # With this weight, the square of a residual r has the slope of the user's loss.
        weight = formula("sqrt(slope/(2*r))", slope=derivative(problem.data_loss, "r"))
        task["data_loss_address"] = native.address((problem.data_loss, weight), ("r",))


def _set_constraints(task: TreeTask, problem: Problem) -> None:
    count = len(problem.constraints)
    if count > MAX_CONSTRAINTS:
        raise InputError(f"the built-in engine takes at most {MAX_CONSTRAINTS} constraints")
    task["constraints"] = count
    task["breach"] = problem.breach
    task["tolerance"][:count] = problem.tolerances or math.inf
    task["strict_inside"][list(problem.strict_inside)] = True
    for place, constraint in enumerate(problem.constraints):
        _set_constraint(task, place, constraint)


def _set_constraint(task: TreeTask, place: int, constraint: _Constraint) -> None:
    task["constraint_weight"][place] = constraint.weight
    if isinstance(constraint, Modes):
        task["kind"][place] = layout.MODES
        task["order"][place] = layout.CURVATURE
        task["lower"][place] = constraint.count
        task["modes"] = constraint.count
    elif isinstance(constraint, Term):
        task["kind"][place] = layout.TERM
        task["order"][place] = layout.CURVATURE
        task["term_address"][place] = terms.address(constraint)
    else:
        task["kind"][place] = layout.BAND
        task["order"][place] = constraint.order
        task["lower"][place] = constraint.lower
        task["upper"][place] = constraint.upper


def _set_meshes(task: TreeTask, problem: Problem, all_meshes: Sequence[meshes.Mesh]) -> None:
    """Set the sweeps, their slices, and the order in which those are checked."""
    pinned = min(2 * len(problem.box) + 1, _MOST_PINNED_SLICES)
    checks = []
    first_slice = 0
    for sweep, mesh in enumerate(all_meshes):
        _set_sweep(task, sweep, mesh, problem)
        own = slice(first_slice, first_slice + len(mesh.held))
        task["held"][own, [problem.variables.index(name) for name in mesh.sweep.others]] = mesh.held
        task["slice_sweep"][own] = sweep
        task["first_slice"][sweep] = first_slice
        task["pinned"][sweep] = min(pinned, len(mesh.held))
        for grid in range(len(mesh.grids)):
            count = task["pinned"][sweep] if grid == layout.GUARD else len(mesh.held)
            checks += [(grid, rank, first_slice + rank) for rank in range(count)]
        first_slice = own.stop
    # The sweeps take turns, so that a tree that breaks any constraint is soon found out.
    for check, (grid, _, place) in enumerate(sorted(checks)):
        task["check_grid"][check] = grid
        task["check_slice"][check] = place
    task["checks"] = len(checks)


def _set_sweep(task: TreeTask, sweep: int, mesh: meshes.Mesh, problem: Problem) -> None:
    variable = mesh.sweep.variable
    floor = problem.aims.curvature_floors[variable] if problem.aims else _CURVATURE_FLOOR
    task["axis"][sweep] = problem.variables.index(variable)
    task["curvature_floor"][sweep] = floor
    for grid, (points, spans) in enumerate(zip(mesh.grids, mesh.spans, strict=True)):
        task["grid"][sweep, grid] = np.pad(points, (0, layout.MAX_GRID - len(points)), mode="edge")
        task["span"][sweep, grid, : len(points)] = spans
        task["grid_size"][sweep, grid] = len(points)
        for place, constraint in mesh.sweep.constraints.items():
            low, high = constraint.over
            task["sweep"][place] = sweep
            task["first"][grid, place] = np.searchsorted(points, low, side="left")
            task["stop"][grid, place] = np.searchsorted(points, high, side="right")


def _set_aims(task: TreeTask, problem: Problem) -> None:
    aims = problem.aims
    task["loss_floor"] = aims.loss_floor if aims else LOSS_FLOOR
    task["idle_factor"] = aims.idle_factor if aims else 1.0
    if aims:
        task["coarse"] = bool(problem.others)
        task["linear_in"] = sum(1 << problem.variables.index(name) for name in aims.linear_in)


def _set_operators(task: TreeTask, operators: tuple[str, ...]) -> None:
    task["allowed"] = [name in operators for name in NAMES]
    codes = codes_for(operators)
    for operands in (1, 2):
        chosen = [code for op, code in codes.items() if op in operators and arity(op) == operands]
        task["choices"][operands, : len(chosen)] = chosen
        task["choice_count"][operands] = len(chosen)
    if not task["choice_count"][2]:
        raise InputError("the operators must include at least one of + - * /")
    for op in codes.keys() - NAMES:
        task["operator_address"][codes[op]] = _operator_address(op)


def _operator_address(op: str) -> int:
    """Machine code for the value of op(a, b), and its derivatives by a, b, aa, ab and bb."""
    operands = (read("a"), read("b"))[: arity(op)]
    value = expanded(Node(op, operands))
    by_a = derivative(value, "a")
    by_b = derivative(value, "b")
    second = derivative(by_a, "a"), derivative(by_a, "b"), derivative(by_b, "b")
    return native.address((value, by_a, by_b, *second), ("a", "b"))
