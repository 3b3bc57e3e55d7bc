"""Expression trees, read from and written as Python syntax. Nothing here executes the text."""

import ast
import math
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import accumulate
from keyword import kwlist
from typing import Any, TypeVar

from pcsr._algebra.operators import FUNCTIONS, ROWS
from pcsr._errors import InputError

MAX_LENGTH = 20_000
MAX_DEPTH = 180
MAX_VARIABLES = 32
_BINARY = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_ARITY = {"const": 0, "var": 0, "neg": 1} | dict.fromkeys(_BINARY.values(), 2)
_ARITY |= dict.fromkeys(ROWS, 1)
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "neg": 3, "**": 4}
_ATOM = 5  # A variable, a positive number or a call, which never needs brackets.
_BRACKETS = {"(": 1, ")": -1}
_NAME = re.compile(r"[A-Za-z]\w*", re.ASCII)
_TOO_DEEP = f"the expression is nested more than {MAX_DEPTH} levels deep"
_T = TypeVar("_T")


class Defined(str):
    """A user's operator. As text it is its definition, such as "square(x) = x*x"."""

    name: str
    arguments: tuple[str, ...]
    body: "Node"


def arity(op: str) -> int | None:
    """How many operands the operator takes. None if there is no such operator."""
    return len(op.arguments) if isinstance(op, Defined) else _ARITY.get(op)


@dataclass(frozen=True)
class Node:
    """An expression as a tree: an operator and its operands, a constant, or a variable.

    ``parse`` makes one from text, and ``str`` gives the text back. A tree is never changed.

    Examples
    --------
    >>> from pcsr.expressions import parse
    >>> tree = parse("exp(-2*s)")
    >>> tree.op, tree.size, tree.constants
    ('exp', 4, [-2.0])
    >>> print(tree.args[0])
    -2*s
    """

    op: str
    """One of "const", "var", "neg" and ``+ - * / **``, or a function such as "exp"."""
    args: tuple["Node", ...] = ()
    """The operands, from left to right."""
    value: float = 0.0
    """A constant's value."""
    literal: str = field(default="", compare=False)
    """A parsed constant's decimal digits as written; ``value`` is the nearest double."""
    name: str = field(default="s", repr=False)
    """A variable's name."""

    def __post_init__(self) -> None:
        if arity(self.op) != len(self.args):
            raise InputError(f"there is no operator {self.op!r} of {len(self.args)} operand(s)")

    def walk(self) -> Iterator["Node"]:
        """Go through the tree, operands before their operator (postfix order).

        Yields
        ------
        Node
            Every subtree, and last the tree itself.

        Examples
        --------
        >>> from pcsr.expressions import parse
        >>> [node.op for node in parse("exp(-2*s)").walk()]
        ['const', 'var', '*', 'exp']
        """
        for child in self.args:
            yield from child.walk()
        yield self

    @property
    def size(self) -> int:
        """The paper's complexity: operators, constants and variables. A signed number is one."""
        return 1 + sum(child.size for child in self.args)

    @property
    def constants(self) -> list[float]:
        """The constants, left to right."""
        return [node.value for node in self.walk() if node.op == "const"]

    def with_constants(self, values: Iterable[float]) -> "Node":
        """The same form with other numbers in it.

        Parameters
        ----------
        values : iterable of float
            One for each of ``constants``, from left to right.

        Returns
        -------
        Node
            A new tree.

        Examples
        --------
        >>> from pcsr.expressions import parse
        >>> print(parse("0.5*exp(-2*s)").with_constants([0.9, -3]))
        0.9*exp(-3*s)
        """
        remaining = iter(values)

        def rebuild(node: Node) -> Node:
            if node.op == "const":
                return constant(next(remaining))
            return replace(node, args=tuple(map(rebuild, node.args)))

        return rebuild(self)

    def __str__(self) -> str:
        return unparse(self)


def constant(value: float) -> Node:
    """A number as a tree."""
    return Node("const", value=float(value))


def fold(root: Node, visit: Callable[..., _T]) -> _T:
    """``visit(node, *its operands' results)`` from the leaves up, once for a shared subtree.

    It does not recurse, since a derivative can be too deep for that.
    """
    done: dict[int, Any] = {}
    stack = [root]
    while stack:
        node = stack[-1]
        waiting = [child for child in node.args if id(child) not in done]
        if waiting:
            stack += reversed(waiting)
        else:
            stack.pop()
            done[id(node)] = visit(node, *(done[id(child)] for child in node.args))
    return done[id(root)]


def variables(tree: Node) -> list[str]:
    """The names in a tree, in the order in which they first appear."""
    return list(dict.fromkeys(node.name for node in tree.walk() if node.op == "var"))


def checked_names(names: Any, operators: Iterable[str] = ()) -> tuple[str, ...]:
    """A user's names for variables, if each can be read back from a formula."""
    if not isinstance(names, list | tuple) or not 0 < len(names) <= MAX_VARIABLES:
        raise InputError(f"give a list of 1 to {MAX_VARIABLES} variables, not {names!r:.60}")
    taken = [*_functions(operators), *kwlist]
    for name in names:
        if not (isinstance(name, str) and _NAME.fullmatch(name)) or name in taken:
            raise InputError(
                f"{name!r:.40} cannot name a variable: use an ASCII word that is not an operator, "
                "a keyword of Python or another variable"
            )
        taken.append(name)
    return tuple(names)


def _functions(operators: Iterable[str]) -> dict[str, str]:
    """The built-in functions and these operators, by the names that a formula calls them."""
    return {_name_of(op): op for op in (*FUNCTIONS, *operators)}


def _name_of(op: str) -> str:
    return op.name if isinstance(op, Defined) else op


def parse(text: str | Node, variable: str | Collection[str] = "s") -> Node:
    """Read an expression in Python's syntax, without executing it.

    Parameters
    ----------
    text : str or Node
        Numbers, variables, ``+ - * / **`` and ``sin cos exp log tanh sqrt erfc``. A tree is
        returned as it is.
    variable : str or collection of str, default "s"
        A single name, which becomes ``s`` in the tree; or a list of names, which are kept. An empty
        list allows any.

    Returns
    -------
    Node
        The tree.

    Raises
    ------
    InputError
        If the text holds anything else, or is too long or too deeply nested.

    Examples
    --------
    >>> from pcsr.expressions import parse
    >>> print(parse("1 / (1 + x**2)", "x"))
    1/(1 + s**2)
    >>> parse("s*e", ["s", "e"]).size
    3
    """
    if isinstance(text, Node):
        return text
    if not isinstance(variable, str):
        return read(text, variable)
    tree = read(text, [variable])
    return tree if variable == "s" else renamed(tree, "s")


def renamed(tree: Node, variable: str) -> Node:
    """A tree of one variable, with this name for it."""

    def visit(node: Node, *args: Node) -> Node:
        return replace(node, name=variable) if node.op == "var" else replace(node, args=args)

    return fold(tree, visit)


def read(text: str, names: Collection[str] = (), operators: Iterable[str] = ()) -> Node:
    """Read a formula in these variables, or else in any. It may use defined ``operators``."""
    text = _on_one_line(text)
    body = _python_syntax(text)
    functions = _functions(operators)

    def is_variable(name: str) -> bool:
        return name in names if names else name not in functions

    def convert(node: ast.expr, depth: int) -> Node:
        if depth > MAX_DEPTH:
            raise InputError(_TOO_DEEP)

        def branch(op: str, *children: ast.expr) -> Node:
            return Node(op, tuple([convert(child, depth + 1) for child in children]))

        source = text[node.col_offset : node.end_col_offset]
        match node:
            case ast.Constant(value=number) if type(number) in (int, float):
                return _constant(source)
            case ast.Name(id=name) if is_variable(name):
                return Node("var", name=name)
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return convert(operand, depth + 1)
            case ast.UnaryOp(op=ast.USub(), operand=ast.Constant() as operand):
                positive = convert(operand, depth)
                return Node("const", value=-positive.value, literal=f"-{positive.literal}")
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return branch("neg", operand)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _BINARY:
                return branch(_BINARY[type(op)], left, right)
            case ast.Call(func=ast.Name(id=name), args=args, keywords=[]):
                if arity(functions.get(name, "")) == len(args):
                    return branch(functions[name], *args)
        raise InputError(
            f"cannot read {source[:40]!r} at character {node.col_offset + 1}: an expression holds "
            f"numbers, {', '.join(names) or 'names'}, + - * / ** and {', '.join(FUNCTIONS)}"
        )

    return convert(body, 1)


def _on_one_line(text: str) -> str:
    """The text with single spaces, if it is short and plain enough to give to Python's parser."""
    if not isinstance(text, str):
        raise InputError(f"an expression must be text, not {type(text).__name__}")
    if len(text) > MAX_LENGTH:
        raise InputError(
            f"the expression has {len(text):,} characters; the limit is {MAX_LENGTH:,}"
        )
    text = " ".join(text.split())
    for character in text:
        if not character.isascii() or character == "#":
            raise InputError(f"cannot read the expression: unexpected character {character!r}")
    if max(bracket_depths(text), default=0) > MAX_DEPTH:
        raise InputError(_TOO_DEEP)
    return text


def bracket_depths(text: str) -> Iterator[int]:
    """How many brackets are open after each character."""
    return accumulate(_BRACKETS.get(character, 0) for character in text)


def _python_syntax(text: str) -> ast.expr:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(text, mode="eval").body
    except (RecursionError, MemoryError):
        raise InputError(_TOO_DEEP) from None
    except SyntaxError as error:
        place = error.offset or len(text)
        excerpt = text[max(place - 15, 0) : place + 15]
        raise InputError(
            f"cannot read the expression: {error.msg}, at character {place} ({excerpt!r})"
        ) from None
    except ValueError as error:
        raise InputError(f"cannot read the expression: {error}") from None


def _constant(source: str) -> Node:
    try:
        value = float(source)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{source[:40]} is not a finite decimal number")
    return Node("const", value=value, literal=source.replace("_", ""))


def unparse(node: Node) -> str:
    """Python syntax that evaluates in the tree's own order, with constants that round-trip."""

    def operand(child: Node, at_least: int) -> str:
        text = unparse(child)
        negative = child.op == "const" and text.startswith("-")
        binds = _PRECEDENCE.get("neg" if negative else child.op, _ATOM)
        return text if binds >= at_least else f"({text})"

    if node.op == "const":
        return exact(node.value)
    if node.op == "var":
        return node.name
    if node.op not in _PRECEDENCE:
        return f"{_name_of(node.op)}({', '.join(map(unparse, node.args))})"
    if node.op == "neg":
        return f"-{operand(node.args[0], _PRECEDENCE['**'])}"
    if node.op == "**":
        return f"{operand(node.args[0], _ATOM)}**{operand(node.args[1], _ATOM)}"
    level = _PRECEDENCE[node.op]
    left = operand(node.args[0], level)
    right = operand(node.args[1], level + 1)
    if node.op == "+" and _leads_with_negative_number(node.args[1]):
        return f"{left} - {right[1:]}"
    return f"{left} {node.op} {right}" if node.op in ("+", "-") else f"{left}{node.op}{right}"


def exact(value: float) -> str:
    """The shortest text that reads back as this very number."""
    return repr(float(value)).removesuffix(".0")


def _leads_with_negative_number(term: Node) -> bool:
    while term.op in ("*", "/"):
        term = term.args[0]
    return term.op == "const" and term.value < 0
