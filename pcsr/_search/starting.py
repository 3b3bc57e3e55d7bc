"""The equations from which a user starts a search, as trees in that search's operators."""

import math
from collections.abc import Iterator
from functools import reduce
from typing import Any

from pcsr._algebra import Node, constant, fold, formula, read, tidy
from pcsr._checks import as_list
from pcsr._errors import InputError, concerning
from pcsr._search.equation import Equation
from pcsr._search.findings import Findings
from pcsr._search.front import assess
from pcsr._search.problem import Problem, Settings

_POWERS_AS_PRODUCTS = (1, 2, 3, 4)


def starting_trees(start: Any, problem: Problem, settings: Settings) -> tuple[Node, ...]:
    """A tree for each formula and equation, and for each member of a result's front that fits."""
    if start is None:
        return ()
    trees: list[Node] = []
    for each in as_list(start):
        if isinstance(each, Findings):
            trees += _of_front(each, problem, settings)
        else:
            trees.append(_tree(each, problem, settings))
    return tuple(dict.fromkeys(trees))


def _of_front(found: Findings, problem: Problem, settings: Settings) -> Iterator[Node]:
    """The members that this search can use. It is an error if only a constant is left."""
    errors = []
    is_of_use = False
    for equation in found.front:
        try:
            yield _tree(equation, problem, settings)
            is_of_use |= equation.complexity > 1
        except InputError as error:
            errors.append(error)
    if errors and not is_of_use:
        raise errors[0]


def _tree(given: Any, problem: Problem, settings: Settings) -> Node:
    if isinstance(given, Equation):
        texts = [text for text in (given.short, given.expression) if text]
    elif isinstance(given, str | Node):
        texts = [str(given)]
    else:
        raise InputError(f"start takes formulas, equations and results, not {given!r:.60}")

    with concerning(f"cannot start from {texts[-1]!r:.80}"):
        try:
            tree = read(texts[0], problem.variables, settings.operators)
        except InputError:  # The short form may have an operator that this search lacks.
            tree = read(texts[-1], problem.variables, settings.operators)
        tree = _in_operators(tree, settings.operators)
        if tree.size > settings.max_nodes:
            raise InputError(f"it has {tree.size} nodes, and max_nodes is {settings.max_nodes}")
        if not math.isfinite(assess(tree, problem.without_constraints()).loss.data):
            raise InputError(f"{tree} is not finite at every point")
    return tree


def _in_operators(tree: Node, operators: tuple[str, ...]) -> Node:
    """The same function in these operators, with signs, powers and roots written in others."""

    def visit(node: Node, *args: Node) -> Node:
        if not args:
            return node
        rewritten = Node(node.op, args)
        return rewritten if node.op in operators else _respelled(rewritten, operators)

    respelled = fold(tree, visit)
    if respelled != tree:
        respelled = tidy(respelled)
    lacking = {node.op for node in respelled.walk() if node.args} - set(operators)
    if lacking:
        raise InputError(f"it needs {' '.join(sorted(lacking))} among the operators")
    return respelled


def _respelled(node: Node, operators: tuple[str, ...]) -> Node:
    """The node without its own operator, if the paper's operators can stand in for that."""
    match node:
        case Node("neg", (x,)):
            return formula("-1*x", x=x)
        case Node("-", (x, z)):
            return formula("x + -1*z", x=x, z=z)
        case Node("/", (x, Node("const", value=value))) if value:
            return formula("z*x", x=x, z=1 / value)
        case Node("**", (x, Node("const", value=value))) if value < 0 and "/" in operators:
            return formula("1/z", z=_respelled(Node("**", (x, constant(-value))), operators))
        case Node("**", (x, Node("const", value=0.5))) if "sqrt" in operators:
            return Node("sqrt", (x,))
        case Node("**", (x, Node("const", value=value))) if value in _POWERS_AS_PRODUCTS:
            return reduce(lambda left, right: Node("*", (left, right)), [x] * int(value))
        case Node("**", (x, z)):
            return formula("exp(z*log(x))", x=x, z=z)
        case Node("sqrt", (x,)):
            return formula("exp(0.5*log(x))", x=x)
    return node
