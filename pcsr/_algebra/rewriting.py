"""New trees from old: by substitution, and by rules that keep their value."""

import math
from collections.abc import Iterator
from functools import cache, reduce

from pcsr._algebra.evaluation import Evaluator
from pcsr._algebra.expression import (
    MAX_DEPTH,
    MAX_LENGTH,
    Defined,
    Node,
    constant,
    fold,
    read,
    variables,
)
from pcsr._errors import InputError

ZERO = constant(0)
ONE = constant(1)
_TINY = 1e-300  # One over anything larger is finite.
_template = cache(read)


def formula(text: str, /, **values: Node | float) -> Node:
    """One of the package's own formulas, with trees or numbers in the place of its names."""
    return substitute(_template(text), **values)


def substitute(tree: Node, /, **values: Node | float) -> Node:
    """The tree with these in the place of its variables. Terms like 0*x and + 0 are dropped."""

    def visit(node: Node, *args: Node) -> Node:
        if node.op == "var":
            value = values.get(node.name, node)
            return value if isinstance(value, Node) else constant(value)
        return _joined(node.op, args) if args else node

    return fold(tree, visit)


def _joined(op: str, args: tuple[Node, ...]) -> Node:
    """The operator on these operands, simplified if one of them is 0 or 1."""
    first = args[0]
    last = args[-1]
    if op == "neg" and first.op == "const":
        return constant(0.0 - first.value)  # Unlike a plain minus, this never gives -0.
    if (op in ("*", "/") and first == ZERO) or (op == "*" and last == ZERO):
        return ZERO
    if (op in ("+", "-") and last == ZERO) or (op in ("*", "/") and last == ONE):
        return first
    if (op == "+" and first == ZERO) or (op == "*" and first == ONE):
        return last
    if op == "-" and first == ZERO:
        return _joined("neg", (last,))
    return Node(op, args)


def expanded(tree: Node, most_nodes: int = MAX_LENGTH) -> Node:
    """The tree in built-in operators alone. Raises ``InputError`` if that is too large.

    An operator that uses its argument twice doubles the size each time that it is nested.
    """

    def visit(node: Node, *args: Node) -> Node:
        if isinstance(node.op, Defined):
            return substitute(node.op.body, **dict(zip(node.op.arguments, args, strict=True)))
        return Node(node.op, args) if args else node

    whole = fold(tree, visit)
    if fold(whole, lambda _, *sizes: 1 + sum(sizes)) > most_nodes:
        raise InputError(f"written out, the formula has over {most_nodes:,} nodes")
    if fold(whole, lambda _, *depths: 1 + max(depths, default=0)) > MAX_DEPTH:
        raise InputError(f"written out, the formula is nested more than {MAX_DEPTH} levels deep")
    return whole


def in_logarithms(tree: Node) -> Node:
    """The tree with its constant parts worked out, and no power or logarithm of an exponential.

    Suction is an exponential of what is fitted and proved, so (h/h1)**n becomes exp(n*z).
    """

    def visit(node: Node, *args: Node) -> Node:
        if not args:
            return node
        node = Node(node.op, args)
        if all(arg.op == "const" for arg in args):
            return constant(Evaluator(node)()[0])
        logarithm = _logarithm(args[0]) if node.op in ("**", "log") else None
        if logarithm is None:
            return node
        if node.op == "log":
            return tidy(logarithm)
        return formula("exp(p*z)", p=args[1], z=tidy(logarithm))

    return fold(tree, visit)


def _logarithm(node: Node) -> Node | None:
    """The logarithm of a product of exponentials, positive numbers and roots; otherwise None."""
    match node:
        case Node("exp", (inner,)):
            return inner
        case Node("const", value=value) if value > 0:
            return constant(math.log(value))
        case Node("**", (base, Node("const") as power)) if power.value % 1 != 0:
            return formula("p*log(x)", p=power, x=base)
        case Node("*" | "/", (left, right)):
            log_left = _logarithm(left)
            log_right = None if log_left is None else _logarithm(right)
            if log_left is not None and log_right is not None:
                return formula("a + b" if node.op == "*" else "a + -1*b", a=log_left, b=log_right)
    return None


def tidy(node: Node) -> Node:
    """Gather each sum's constants last and each product's first, and drop ``+ 0`` and ``* 1``.

    The value can change by rounding, so score and prove the result, not the original.
    """
    if node.op == "log" and node.args[0].op == "exp":
        return tidy(node.args[0].args[0])
    if node.op not in ("+", "*"):
        return Node(node.op, tuple(map(tidy, node.args)), node.value, name=node.name)
    parts = [part for arg in node.args for part in operands_of(tidy(arg), node.op)]
    numbers = [part.value for part in parts if part.op == "const"]
    others = [part for part in parts if part.op != "const"]
    number = math.fsum(numbers) if node.op == "+" else math.prod(numbers)
    neutral = 0 if node.op == "+" else 1
    if not math.isfinite(number):
        return node
    gathered = [constant(number)] if number != neutral or not others else []
    if node.op == "*":
        parts = gathered + sorted(others, key=lambda part: part.op != "var")
    else:
        parts = others + gathered
    return reduce(lambda left, right: Node(node.op, (left, right)), parts)


def plainer(tree: Node) -> Node:
    """The ``tidy`` tree with its constants out of divisors and differences, so that more gather.

    It is never longer. The value can change by rounding, as with ``tidy``.
    """

    def visit(node: Node, *args: Node) -> Node:
        joined = Node(node.op, args) if args else node
        return min(_plainer(joined), joined, key=lambda each: each.size)

    return tidy(fold(tidy(tree), visit))


def _plainer(node: Node) -> Node:
    match node:
        case Node("/", (x, z)) if abs(_coefficient(z)) > _TINY:
            inverse = 1 / _coefficient(z)
            return tidy(formula("c*x/z", c=inverse, x=x, z=_with_coefficient(z, 1)))
        case Node("*", (Node("const") as c, Node("/", (x, z)))):
            return tidy(formula("c*x/z", c=c, x=x, z=z))
        case Node("-", (x, z)) if _coefficient(z):
            return Node("+", (x, _with_coefficient(z, -_coefficient(z))))
        case Node("cos", (x,)) if _coefficient(x) < 0:
            return Node("cos", (_with_coefficient(x, -_coefficient(x)),))
        case Node("*", (Node("const", value=c), Node("sin", (x,)))) if _coefficient(x) < 0:
            return formula("c*sin(x)", c=-c, x=_with_coefficient(x, -_coefficient(x)))
    return node


def _coefficient(tree: Node) -> float:
    """The number that a product or a quotient starts with, or 0 if it starts with none."""
    while tree.op in ("*", "/"):
        tree = tree.args[0]
    return tree.value if tree.op == "const" else 0.0


def _with_coefficient(tree: Node, value: float) -> Node:
    """The tree with this in the place of the number that it starts with."""
    if tree.op == "const":
        return constant(value)
    left, right = tree.args
    return _joined(tree.op, (_with_coefficient(left, value), right))


def separated(tree: Node, variable: str) -> Node:
    """The same function, with each term as its factors without the variable times those with it.

    In a derivative the first part then stands once, so an interval for it keeps its sign.
    """
    if tree.op in ("+", "-", "neg"):
        return Node(tree.op, tuple(separated(term, variable) for term in tree.args))
    if tree.op not in ("*", "/"):
        return tree
    parts = {False: ONE, True: ONE}  # By whether they have the variable.
    for op, factor in _factors(tree):
        has_variable = variable in variables(factor)
        parts[has_variable] = Node(op, (parts[has_variable], separated(factor, variable)))
    return Node("*", (parts[False], parts[True]))


def _factors(tree: Node) -> Iterator[tuple[str, Node]]:
    """The factors of nested products and quotients, each with the "*" or "/" that brings it in."""
    if tree.op not in ("*", "/"):
        yield "*", tree
        return
    left, right = tree.args
    yield from _factors(left)
    for op, factor in _factors(right):
        yield "*" if op == tree.op else "/", factor


def with_digits(tree: Node, digits: int) -> Node:
    """The tree with each constant rounded to so many significant digits."""
    return tree.with_constants(float(f"{value:.{digits}g}") for value in tree.constants)


def operands_of(node: Node, op: str) -> Iterator[Node]:
    """The terms of a nested sum, or the factors of a nested product, from left to right."""
    if node.op == op:
        for arg in node.args:
            yield from operands_of(arg, op)
    else:
        yield node
