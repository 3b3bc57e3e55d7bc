"""Between the package's objects and the records that compiled code works on."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from pcsr._algebra import Node, arity, constant, derivative, expanded, formula, read
from pcsr._compiled import native
from pcsr._errors import InputError
from pcsr._numerics.regions import slices
from pcsr._search.builtin import layout, terms
from pcsr._search.builtin.layout import NAMES, Task, Tree, Work
from pcsr._search.problem import Problem, Settings
from pcsr.constraints import Modes, Term, _Constraint

_POINTS_OF_A_CURVE = 128
_PINNED_SLICES = 5


def forest(count: int) -> Any:
    """An array of empty trees, each worse than any real one."""
    array = np.zeros(count, layout.TREE)
    array["loss"] = array["score"] = math.inf
    return array


def codes_for(operators: Iterable[str]) -> dict[str, int]:
    """The code of each operator that the kernels have, and of those that they are to call."""
    codes = {name: code for code, name in enumerate(NAMES)}
    others = [op for op in dict.fromkeys(operators) if op not in NAMES]
    if len(others) > layout.OTHERS:
        raise InputError(f"the built-in engine takes at most {layout.OTHERS} further operators")
    for number, op in enumerate(others):
        codes[op] = number + (len(NAMES) if arity(op) == 1 else layout.PAIRED)
    return codes


def encode(node: Node, operators: Iterable[str] = (), variables: Sequence[str] = ("s",)) -> Tree:
    """The record for an expression."""
    codes = codes_for(operators)
    nodes = list(node.walk())
    known = all(n.name in variables if n.op == "var" else n.op in codes for n in nodes)
    if len(nodes) > layout.NODES or not known:
        words = " ".join([*variables, *NAMES[2:]])
        raise InputError(f"the built-in engine takes at most {layout.NODES} nodes of {words}")
    tree = forest(1)[0]
    tree["size"] = len(nodes)
    values = [variables.index(n.name) if n.op == "var" else n.value for n in nodes]
    tree["op"][: len(nodes)] = [codes[n.op] for n in nodes]
    tree["value"][: len(nodes)] = values
    return tree


def decode(tree: Tree, operators: Iterable[str] = (), variables: Sequence[str] = ("s",)) -> Node:
    """The expression in a record."""
    names = {code: name for name, code in codes_for(operators).items()}
    stack: list[Node] = []
    size = tree["size"]
    for code, value in zip(tree["op"][:size].tolist(), tree["value"][:size].tolist(), strict=True):
        if operands := arity(names[code]):
            stack[-operands:] = [Node(names[code], tuple(stack[-operands:]))]
        elif code == layout.VAR:
            stack.append(Node("var", name=variables[int(value)]))
        else:
            stack.append(constant(value))
    return stack[0]


def workspace(seed: int = 0, stream: int = 0) -> Work:
    """Scratch memory with a random stream of its own."""
    work = layout.allocate(layout.WORK)
    work["random"] = np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)[0]
    return work


def task_for(problem: Problem, settings: Settings) -> Task:
    """The record for a problem."""
    task = layout.allocate(layout.TASK)
    _set_data(task, problem.pooled(layout.POINTS if problem.others else _POINTS_OF_A_CURVE))
    _set_rules(task, problem, settings.guard)
    _set_operators(task, settings.operators)
    task["tune"] = settings.tune
    task["steps"] = settings.steps
    task["offspring"] = settings.offspring
    return task


def _set_data(task: Task, problem: Problem) -> None:
    count = task["points"] = len(problem.x)
    columns = task["variables"] = len(problem.variables)
    task["x"][:columns, :count] = problem.columns
    task["y"][:count] = problem.y
    task["weight"][:count] = np.sqrt(problem.weights / problem.weights.sum())
    if loss := problem.data_loss:
        gain = formula("sqrt(slope/(2*r))", slope=derivative(loss, "r"))
        task["data_loss"] = native.address((loss, gain), ("r",))


def _set_rules(task: Task, problem: Problem, guard: bool) -> None:
    rules = problem.constraints
    if len(rules) > layout.RULES:
        raise InputError(f"the built-in engine takes at most {layout.RULES} constraints")
    task["rules"] = len(rules)
    grids = problem.grids(guard)
    held = slices(problem.box)
    count = task["slices"] = len(held)
    task["held"][:count, 1 : task["variables"]] = held
    pinned = task["pinned"] = min(2 * len(problem.box) + 1, _PINNED_SLICES)
    task["checks"] = sum([count, pinned][: len(grids)])
    task["breach"] = problem.breach
    task["span"] = problem.domain[1] - problem.domain[0]
    task["tolerance"][: len(rules)] = problem.tolerances or math.inf
    for index, grid in enumerate(grids):
        task["grid"][index] = np.pad(grid, (0, layout.GRID - len(grid)), mode="edge")
        task["grid_size"][index] = len(grid)
        for i, rule in enumerate(rules):
            task["first"][index, i] = np.searchsorted(grid, rule.over[0], side="left")
            task["stop"][index, i] = np.searchsorted(grid, rule.over[1], side="right")
    for i, rule in enumerate(rules):
        for field, value in _fields(rule).items():
            task[field][i] = value
        task["rule_weight"][i] = rule.weight
        if isinstance(rule, Modes):
            task["modes"] = rule.count


def _fields(rule: _Constraint) -> dict[str, Any]:
    if isinstance(rule, Modes):
        return {"kind": layout.MODES, "order": 2, "lower": rule.count}
    if isinstance(rule, Term):
        return {"kind": layout.TERM, "order": 2, "address": terms.address(rule)}
    return {"kind": layout.BAND, "order": rule.order, "lower": rule.lower, "upper": rule.upper}


def _set_operators(task: Task, operators: tuple[str, ...]) -> None:
    task["allowed"] = [name in operators for name in NAMES]
    codes = codes_for(operators)
    for operands in (1, 2):
        chosen = [code for op, code in codes.items() if op in operators and arity(op) == operands]
        task["choices"][operands, : len(chosen)] = chosen
        task["choice_count"][operands] = len(chosen)
    if not task["choice_count"][2]:
        raise InputError("the operators must include at least one of + - * /")
    for op in codes.keys() - NAMES:
        value = expanded(Node(op, (read("a"), read("b"))[: arity(op)]))
        by_a, by_b = (derivative(value, name) for name in "ab")
        second = derivative(by_a, "a"), derivative(by_a, "b"), derivative(by_b, "b")
        task["operator"][codes[op]] = native.address((value, by_a, by_b, *second), ("a", "b"))
