"""The words of a family's form, and the proof that a form falls for all positive parameters.

A form is a list of words in postfix order, so ``("u", "a", "^", "1/(1+x)")`` is 1/(1 + u**a).
``u`` is the suction over a scale, h1. Every value is positive for u > 0, so a sum or a product of
parts that rise also rises, and so on for each operator. That induction is the proof.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

PARAMETERS = ("scale", "a", "b", "c", "d", "e")
"""The words for a soil's own numbers. "scale" is h1, where it stands in the form as a number."""
BINARY = ("+", "*", "^", "/")
UNARY = {"log(1+x)": 1, "exp(-x)": -1, "1+x": 1, "1/(1+x)": -1, "x/(1+x)": 1}
"""Each function, with 1 if it rises with x and -1 if it falls."""
TO_ZERO = "to zero"
"""As the last word, it shifts the form to zero at oven dryness. The rest may then rise or fall."""
OFFSET = 0.01
RATIO = f"h/h1+{OFFSET}"
"""The variable of a physical form, in place of ``u``."""

Word = str | float


class _Trend(NamedTuple):
    """What is known of a part of a form."""

    direction: int
    """1 if it rises with suction, -1 if it falls, and 0 if it is constant."""
    from_zero: bool
    """Whether it is zero where ``u`` is."""


def falls(form: Sequence[Word]) -> bool:
    """Whether the form, scaled to start at 1, is proved to fall and to stay within [0, 1]."""
    if len(form) > 0 and form[-1] == TO_ZERO:
        return _direction(form[:-1]) in (-1, 1)
    return _direction(form) == -1


def physical(form: Sequence[Word]) -> bool:
    """Whether a form falls to zero, has h1 only in h/h1, and has a finite slope everywhere.

    With ``RATIO`` as the variable, no part is ever zero, and only there is a power not smooth.
    """
    return falls(form) and form[-1] == TO_ZERO and "u" not in form and "scale" not in form


def _direction(words: Sequence[Word]) -> int | None:
    """Which way a formula goes with suction. None if it is malformed, or may go both ways."""
    stack: list[_Trend] = []
    for word in words:
        if word in ("u", RATIO):
            stack.append(_Trend(1, word == "u"))
        elif word in PARAMETERS or (isinstance(word, float) and 0 < word < math.inf):
            stack.append(_Trend(0, False))
        elif isinstance(word, str) and word in UNARY and stack:
            inner = stack.pop()
            keeps_zero = word in ("log(1+x)", "x/(1+x)")
            stack.append(_Trend(inner.direction * UNARY[word], inner.from_zero and keeps_zero))
        elif word in BINARY and len(stack) >= 2:
            right = stack.pop()
            left = stack.pop()
            trend = _combined(word, left, right)
            if trend is None:
                return None
            stack.append(trend)
        else:
            return None
    return stack[0].direction if len(stack) == 1 else None


def _combined(operator: Word, left: _Trend, right: _Trend) -> _Trend | None:
    """The trend of ``left operator right``. None if it may go both ways, or divide by zero."""
    if operator == "^" and right.direction != 0:
        return None
    if operator == "/" and right.from_zero:
        return None
    right_direction = -right.direction if operator == "/" else right.direction
    if left.direction * right_direction < 0:
        return None
    direction = left.direction if left.direction != 0 else right_direction
    if operator == "+":
        return _Trend(direction, left.from_zero and right.from_zero)
    return _Trend(direction, left.from_zero or right.from_zero)
