"""Forms whose shape shows that they are monotone, for all positive values of their numbers.

A form is a list of words in postfix order. ``u`` is the variable over a scale. Every value is
positive for u > 0, so sums and products of parts that go one way go that way too, and so on. That
induction is the proof.
"""

from collections.abc import Sequence
from typing import NamedTuple

PARAMETERS = ("scale", "a", "b", "c", "d", "e")
"""The scale may also stand in the form as a number."""
BINARY = ("+", "*", "^", "/")
UNARY = {"log(1+x)": 1, "exp(-x)": -1, "1+x": 1, "1/(1+x)": -1, "x/(1+x)": 1}
"""Each with its direction."""
TO_ZERO = "to zero"
"""As the last word, it shifts the form to end at zero. The rest may then rise or fall."""
OFFSET = 0.01
RATIO = f"h/h1+{OFFSET}"
"""The variable of a physical form, in place of ``u``."""

Word = str | float


class _Trend(NamedTuple):
    direction: int
    from_zero: bool


def falls(form: Sequence[Word]) -> bool:
    """Whether the form, scaled to start at 1, is proved to fall and to stay within [0, 1]."""
    stack: list[_Trend] = []
    shifted = bool(form) and form[-1] == TO_ZERO
    for word in form[: len(form) - shifted]:
        if word in ("u", RATIO):
            stack.append(_Trend(1, word == "u"))
        elif word in PARAMETERS or (isinstance(word, float) and 0 < word < float("inf")):
            stack.append(_Trend(0, False))
        elif isinstance(word, str) and word in UNARY and stack:
            inner = stack.pop()
            keeps_zero = word in ("log(1+x)", "x/(1+x)")
            stack.append(_Trend(inner.direction * UNARY[word], inner.from_zero and keeps_zero))
        elif word in BINARY and len(stack) >= 2:
            right = stack.pop()
            left = stack.pop()
            way = -right.direction if word == "/" else right.direction
            if (
                left.direction * way < 0
                or (word == "^" and way)
                or (word == "/" and right.from_zero)
            ):
                return False
            both = left.from_zero and right.from_zero
            either = left.from_zero or right.from_zero
            stack.append(_Trend(left.direction or way, both if word == "+" else either))
        else:
            return False
    return len(stack) == 1 and (stack[0].direction < 0 or (shifted and stack[0].direction > 0))


def physical(form: Sequence[Word]) -> bool:
    """Whether it also ends at zero, knows h1 only through h/h1, and has a finite slope everywhere.

    With ``RATIO`` as the variable, no part is ever zero, and only there is a power not smooth.
    """
    return falls(form) and form[-1] == TO_ZERO and not {"u", "scale"} & {*form}
