"""Expressions as LaTeX that fits a narrow page. MathJax cannot wrap lines by itself."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import lru_cache, reduce
from itertools import cycle
from typing import Any, NamedTuple

from pcsr._algebra.expression import Node, exact, parse
from pcsr._algebra.operators import FUNCTIONS
from pcsr._algebra.rewriting import operands_of

PHONE_WIDTH = 16.0
"""In em: what a page 360 px wide leaves for an equation."""

_SUM, _PRODUCT, _POWER, _ATOM = range(4)  # How tightly a piece binds.
_TOKEN = re.compile(r"[_^]\{[^{}]*\}|[_^].|\\[a-z]+|\\,|\S")
# Widths in em in TeX's fonts, with the space around each symbol.
_WIDTHS = {
    **dict.fromkeys(("+", "-", r"\times"), 1.23),
    **dict.fromkeys("()", 0.39),
    **dict.fromkeys("{}", 0.0),
    **{r"\sin": 1.23, r"\cos": 1.34, r"\exp": 1.53, r"\ln": 0.84, r"\tanh": 2.0, r"\sqrt": 1.05},
    r"\mathrm": 0.0,
    **{"=": 1.34, r"\cdot": 0.73, r"\,": 0.17, ".": 0.28, "u": 0.58, "S": 0.65},
}
_GREEK = re.compile(
    "alpha|beta|[gG]amma|[dD]elta|epsilon|zeta|eta|[tT]heta|kappa|[lL]ambda|mu|nu|[xX]i|[pP]i|rho"
    "|[sS]igma|tau|[pP]hi|chi|[pP]si|[oO]mega"
)
_LONGEST_PLAIN_NUMBER = 1e5  # In a manuscript, a larger one gets a power of ten.
_ROW_WIDTH = 20.0  # In a report, whose rows can wrap.
_NAME_WIDTH = 1.4
_BRACKETS_WIDTH = 0.78
_OTHER_WIDTH = 0.5
_SCRIPT_SCALE = 0.71  # The size of a subscript or a superscript.
_SCRIPT_SPACE = 0.09
_LEAST_ROOM = 8.0  # For a right-hand side.
_PART_LETTERS = "ABCEFGHJ"


class _Piece(NamedTuple):
    """Some LaTeX, and how tightly it binds."""

    text: str
    level: int

    @property
    def width(self) -> float:
        return _width(self.text)


def equation(expression: str | Node, **options: Any) -> str:
    """The body of a display equation. The options are those of ``aligned``."""
    rows = aligned(expression, **options)
    if len(rows) == 1:
        return rows[0].replace("&", "")
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def lines(steps: Iterable[tuple[str, Node]], width: float = _ROW_WIDTH) -> list[str]:
    """Rows that fit a phone, for each name and its formula."""
    rows = []
    for (name, tree), letter in zip(steps, cycle(_PART_LETTERS)):
        rows += aligned(tree, left=symbol(name), variable="s", width=width, part=letter)
    return [row.replace("&", "") for row in rows]


def on_one_line(tree: Node, symbols: Mapping[str, str], digits: int | None) -> str:
    """The tree as a manuscript has it: unbroken, with fractions, and x*x as a power.

    ``symbols`` has the LaTeX for any variable that is not to be written by its name.
    """

    def write(node: Node) -> _Piece:
        if node.op == "var":
            text = symbols.get(node.name) or symbol(node.name)
            if re.search(r"[-+/ ]", re.sub(r"\{[^{}]*\}", "", text)):  # It is a formula.
                return _Piece(f"({text})", _ATOM)
            return _Piece(text, _POWER if "^" in text else _ATOM)
        if node.op == "const":
            return _constant(_short_number(node.value, digits))
        if node.op == "/":
            above, below = (write(child).text for child in node.args)
            return _Piece(rf"\frac{{{above}}}{{{below}}}", _POWER)
        if node.op != "*":
            return _join(node.op, [write(child) for child in node.args])
        factors = []
        for factor, count in Counter(operands_of(node, "*")).items():
            piece = write(factor)
            factors.append(_join("**", [piece, _constant(str(count))]) if count > 1 else piece)
        return reduce(lambda left, right: _join("*", [left, right]), factors)

    text = write(tree).text
    if r"\frac" not in text:
        return text
    return re.sub(r"(?<!\\right)\)", r"\\right)", re.sub(r"(?<!\\left)\(", r"\\left(", text))


def _short_number(value: float, digits: int | None) -> str:
    if digits is None or abs(value) < _LONGEST_PLAIN_NUMBER:
        return number(value, digits)
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return rf"{exact(float(mantissa))} \times 10^{{{int(exponent)}}}"


def _constant(text: str) -> _Piece:
    return _Piece(text, _PRODUCT if text.startswith("-") or "^" in text else _ATOM)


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
    room = max(width - max(_width(left), _NAME_WIDTH) - _WIDTHS["="], _LEAST_ROOM)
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
    """About how wide this LaTeX is when it is typeset, in em."""
    return sum(map(_token_width, _TOKEN.findall(text)))


def _token_width(token: str) -> float:
    if token[0] in "_^" and len(token) > 1:
        return _SCRIPT_SCALE * _width(token[1:]) + _SCRIPT_SPACE
    return _WIDTHS.get(token, _OTHER_WIDTH)


class _Writer:
    """Writes the rows of one equation, and gathers in ``parts`` the subtrees that it names."""

    def __init__(self, variable: str, digits: int | None, letter: str) -> None:
        self.variable = variable
        self.digits = digits
        self.letter = letter
        self.parts: list[Node] = []
        self._part_numbers: dict[str, int] = {}  # By the part's text.
        self._written: dict[int, _Piece] = {}  # By the node's id.

    def rows(self, left: str, node: Node, room: float) -> list[str]:
        """The lines of ``left = node``, broken between the terms of a sum."""
        terms = []
        while node.op in ("+", "-"):
            terms.append((node.op, node.args[1]))
            node = node.args[0]
        lines = [self._open(node, room).text]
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

    def _fit(self, node: Node, room: float) -> _Piece:
        """The node within ``room``: whole, with some of its insides named, or as a name."""
        whole = self._write(node)
        if whole.width <= max(room, _NAME_WIDTH):
            return whole
        if node.args and whole.level > _SUM:
            # It is worth opening only if no more than its widest operand needs a name.
            kept = sorted(self._write(child).width for child in node.args)[:-1]
            if self._overhead(node) + sum(kept) + _NAME_WIDTH <= room:
                return self._open(node, room)
        return self._name(node)

    def _name(self, node: Node) -> _Piece:
        """The node as a named part. Equal subtrees share a name."""
        text = self._write(node).text
        if text not in self._part_numbers:
            self.parts.append(node)
            self._part_numbers[text] = len(self.parts)
        return _Piece(f"{self.letter}_{{{self._part_numbers[text]}}}", _ATOM)

    def _open(self, node: Node, room: float) -> _Piece:
        """As ``_fit``, but the node's own operator is written out."""
        whole = self._write(node)
        if not node.args or whole.width <= room:
            return whole
        room -= self._overhead(node)
        if len(node.args) == 1:
            (inner,) = node.args
            # exp(u1) reads better than exp(u1 u2).
            piece = self._fit(inner, room) if inner.op in FUNCTIONS else self._name(inner)
            return _join(node.op, [piece])
        left, right = node.args
        for_right = self._write(right).width
        if for_right > self._write(left).width or for_right > room - _NAME_WIDTH:
            for_right = _NAME_WIDTH
        first = self._fit(left, room - for_right)
        return _join(node.op, [first, self._fit(right, room - first.width)])

    def _overhead(self, node: Node) -> float:
        """The width of the node's operator and brackets."""
        children = sum(self._write(child).width for child in node.args)
        return max(self._write(node).width - children, _WIDTHS[r"\cdot"])

    def _write(self, node: Node) -> _Piece:
        """The whole node on one line."""
        if node.op == "var":
            text = self.variable if node.name == "s" else symbol(node.name)
            return _Piece(text, _POWER if "^" in text else _ATOM)
        if node.op == "const":
            return _constant(number(node.value, self.digits))
        if id(node) not in self._written:
            self._written[id(node)] = _join(node.op, [self._write(child) for child in node.args])
        return self._written[id(node)]


def _bracketed(piece: _Piece, unless_at_least: int) -> str:
    """The text of an operand, in brackets if it binds too loosely or starts with a minus."""
    if piece.level >= unless_at_least and not piece.text.startswith("-"):
        return piece.text
    return f"({piece.text})"


def _signed(sign: str, term: _Piece) -> str:
    """A later term of a sum, with its sign. "+ -2" becomes "- 2"."""
    if sign == "-":
        return f"- {_bracketed(term, _PRODUCT)}"
    return f"- {term.text[1:]}" if term.text.startswith("-") else f"+ {term.text}"


def _join(op: str, operands: list[_Piece]) -> _Piece:
    """The LaTeX of an operator, from that of its operands."""
    first = operands[0]
    last = operands[-1]
    if op in FUNCTIONS:
        return _Piece(FUNCTIONS[op].latex.replace("#", first.text), _POWER)
    if op == "neg":
        return _Piece(f"-{_bracketed(last, _PRODUCT)}", _PRODUCT)
    if op == "**":
        return _Piece(f"{_bracketed(first, _ATOM)}^{{{last.text}}}", _POWER)
    if op in ("+", "-"):
        return _Piece(f"{first.text} {_signed(op, last)}", _SUM)
    left = f"({first.text})" if first.level == _SUM else first.text
    if op == "/":
        return _Piece(f"{left} / {_bracketed(last, _POWER)}", _PRODUCT)
    right = _bracketed(last, _PRODUCT)
    # Side by side, 2 * 3 would read as 23, and a / b * c as a / (b c).
    times = r" \cdot " if right[0].isdigit() or "/" in left else r"\,"
    return _Piece(f"{left}{times}{right}", _PRODUCT)
