"""Expressions as LaTeX that fits a narrow page. MathJax cannot wrap lines by itself."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import cycle
from typing import Any

from pcsr._algebra.expression import Node, exact, parse
from pcsr._algebra.operators import FUNCTIONS

PHONE_WIDTH = 16.0
"""In em: what a page 360 px wide leaves for an equation."""

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_TOKEN = re.compile(r"[_^]\{[^{}]*\}|[_^].|\\[a-z]+|\\,|\S")
# Widths in em in TeX's fonts, with the space around each symbol. Any other is about 0.5.
_WIDTHS = {
    **dict.fromkeys(("+", "-", r"\times"), 1.23),
    **dict.fromkeys("()", 0.39),
    **dict.fromkeys("{}", 0.0),
    **{r"\sin": 1.23, r"\cos": 1.34, r"\exp": 1.53, r"\ln": 0.84, r"\tanh": 2.0, r"\sqrt": 1.05},
    r"\mathrm": 0.0,
    **{"=": 1.34, r"\cdot": 0.73, r"\,": 0.17, ".": 0.28, "u": 0.58, "S": 0.65},
}
_GREEK = re.compile("alpha|beta|gamma|delta|eta|theta|kappa|mu|nu|rho|sigma|tau|phi|psi|omega")
_ROW_WIDTH = 20.0  # In a report, whose rows can wrap.
_NAME_WIDTH = 1.4
_BRACKETS_WIDTH = 0.78


def equation(expression: str | Node, **options: Any) -> str:
    """The body of a display equation. The options are those of ``aligned``."""
    rows = aligned(expression, **options)
    if len(rows) == 1:
        return rows[0].replace("&", "")
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def lines(steps: Iterable[tuple[str, Node]], width: float = _ROW_WIDTH) -> list[str]:
    """Rows that fit a phone, for each name and its formula."""
    found = []
    for (name, tree), part in zip(steps, cycle("ABCEFGHJ")):
        found += aligned(tree, left=symbol(name), variable="s", width=width, part=part)
    return [row.replace("&", "") for row in found]


def symbol(name: str) -> str:
    """A name as a symbol: theta_s, sigma1 and S_max each get a subscript."""
    stem, index = re.split(r"_|(?=\d)|$", name + "_", maxsplit=1)
    if _GREEK.fullmatch(stem):
        stem = "\\" + stem
    elif len(stem) > 1:
        stem = rf"\mathrm{{{stem}}}"
    index = index.strip("_").replace("_", ",")
    if len(index) > 1:
        index = rf"{{\mathrm{{{index}}}}}"
    return f"{stem}_{index}" if index else stem


def aligned(
    expression: str | Node,
    *,
    left: str = "S_w^*",
    variable: str = "s^*",
    width: float = PHONE_WIDTH,
    digits: int | None = None,
    part: str = "u",
) -> list[str]:
    """The rows of an equation no wider than ``width`` em, with & where they line up.

    Long sums run over several lines, and whatever else is too wide becomes a named part u1, u2,
    ... (``part`` is the letter). Constants are exact, or rounded to significant ``digits``.
    """
    writer = _Writer(variable, digits, part)
    room = max(width - max(_width(left), _NAME_WIDTH) - _WIDTHS["="], 8.0)
    rows = writer.rows(left, parse(expression), room)
    for index, node in enumerate(writer.parts, 1):  # Writing a part may append further parts.
        rows += writer.rows(f"{part}_{{{index}}}", node, room)
    return rows


def number(value: float, digits: int | None = None) -> str:
    """A number in LaTeX, exact unless ``digits`` is given."""
    text = exact(value if digits is None else float(f"{value:.{digits}g}"))
    mantissa, _, exponent = text.partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa


@lru_cache(maxsize=1024)
def _width(text: str) -> float:
    return sum(
        0.71 * _width(token[1:]) + 0.09
        if token[0] in "_^" and token[1:]
        else _WIDTHS.get(token, 0.5)
        for token in _TOKEN.findall(text)
    )


class _Writer:
    def __init__(self, variable: str, digits: int | None, letter: str) -> None:
        self.variable = variable
        self.digits = digits
        self.letter = letter
        self.parts: list[Node] = []
        self._numbers: dict[str, int] = {}
        self._whole: dict[int, tuple[str, int]] = {}

    def rows(self, left: str, node: Node, room: float) -> list[str]:
        """The lines of ``left = node``, broken between the terms of a sum."""
        terms = []
        while node.op in ("+", "-"):
            terms.append((node.op, node.args[1]))
            node = node.args[0]
        lines = [self._open(node, room)[0]]
        if node.op == "const" and _width(lines[0]) > room:
            lines = re.split(r" (?=\\times)", lines[0])
        for sign, term in reversed(terms):
            brackets = _BRACKETS_WIDTH if sign == "-" else 0.0
            text = _signed(sign, self._fit(term, room - _WIDTHS["+"] - brackets))
            if _width(lines[-1] + text) <= room:
                lines[-1] += f" {text}"
            else:
                lines.append(text)
        return [f"{left} &= {lines[0]}", *(rf"&\quad {{}}{line}" for line in lines[1:])]

    def _fit(self, node: Node, room: float) -> tuple[str, int]:
        """The node within ``room``: whole, with some of its insides named, or as a name."""
        whole = self._write(node)
        if _width(whole[0]) <= max(room, _NAME_WIDTH):
            return whole
        if node.args and whole[1] > _SUM:
            # It is worth opening only if no more than its widest operand needs a name.
            kept = sorted(_width(self._write(child)[0]) for child in node.args)[:-1]
            if self._overhead(node) + sum(kept) + _NAME_WIDTH <= room:
                return self._open(node, room)
        return self._name(node)

    def _name(self, node: Node) -> tuple[str, int]:
        index = self._numbers.setdefault(self._write(node)[0], len(self.parts) + 1)
        if index > len(self.parts):
            self.parts.append(node)
        return f"{self.letter}_{{{index}}}", _ATOM

    def _open(self, node: Node, room: float) -> tuple[str, int]:
        """As ``_fit``, but the node's own operator is written out."""
        whole = self._write(node)
        if not node.args or _width(whole[0]) <= room:
            return whole
        room -= self._overhead(node)
        if len(node.args) == 1:
            (inner,) = node.args
            # exp(u1) reads better than exp(u1 u2).
            piece = self._fit(inner, room) if inner.op in FUNCTIONS else self._name(inner)
            return _join(node.op, [piece])
        a, b = node.args
        spare = _width(self._write(b)[0])
        if spare > _width(self._write(a)[0]) or spare > room - _NAME_WIDTH:
            spare = _NAME_WIDTH
        first = self._fit(a, room - spare)
        return _join(node.op, [first, self._fit(b, room - _width(first[0]))])

    def _overhead(self, node: Node) -> float:
        """The width of the node's operator and brackets."""
        children = sum(_width(self._write(child)[0]) for child in node.args)
        return max(_width(self._write(node)[0]) - children, _WIDTHS[r"\cdot"])

    def _write(self, node: Node) -> tuple[str, int]:
        """The whole node on one line, and how tightly it binds."""
        if node.op == "var":
            text = self.variable if node.name == "s" else symbol(node.name)
            return text, _POWER if "^" in text else _ATOM
        if node.op == "const":
            text = number(node.value, self.digits)
            return text, _PRODUCT if text.startswith("-") or "^" in text else _ATOM
        if id(node) not in self._whole:
            self._whole[id(node)] = _join(node.op, [self._write(child) for child in node.args])
        return self._whole[id(node)]


def _bracketed(piece: tuple[str, int], at_least: int) -> str:
    """A piece that follows an operator."""
    text, level = piece
    return text if level >= at_least and not text.startswith("-") else f"({text})"


def _signed(sign: str, piece: tuple[str, int]) -> str:
    if sign == "-":
        return f"- {_bracketed(piece, _PRODUCT)}"
    return f"- {piece[0][1:]}" if piece[0].startswith("-") else f"+ {piece[0]}"


def _join(op: str, pieces: list[tuple[str, int]]) -> tuple[str, int]:
    first, level = pieces[0]
    last = pieces[-1]
    if op in FUNCTIONS:
        return FUNCTIONS[op].latex.replace("#", first), _POWER
    if op == "neg":
        return f"-{_bracketed(last, _PRODUCT)}", _PRODUCT
    if op == "**":
        return f"{_bracketed(pieces[0], _ATOM)}^{{{last[0]}}}", _POWER
    if op in ("+", "-"):
        return f"{first} {_signed(op, last)}", _SUM
    if level == _SUM:
        first = f"({first})"
    if op == "/":
        return f"{first} / {_bracketed(last, _POWER)}", _PRODUCT
    second = _bracketed(last, _PRODUCT)
    # Side by side, 2 * 3 would read as 23, and a / b * c as a / (b c).
    dot = second[0].isdigit() or "/" in first
    return (rf"{first} \cdot {second}" if dot else rf"{first}\,{second}"), _PRODUCT
