"""The operators of a search: built-in ones by name, and a user's own, each defined in a line."""

import re
from collections.abc import Iterable, Iterator

from pcsr._algebra.expression import Defined, bracket_depths, read, variables
from pcsr._algebra.operators import FUNCTIONS
from pcsr._algebra.rewriting import expanded
from pcsr._errors import InputError

_BUILT_IN = ("+", "*", "-", "/", *FUNCTIONS)
_HEAD = r"([A-Za-z]\w*)\s*\(([^()=]*)\)\s*="  # name(arguments) =
_NAME_OR_SIGN = r"\w+|\*\*|\S"
_MOST_NODES = 100


def operators_in(listed: object) -> tuple[str, ...]:
    """The operators in a list, or in one text such as "+ * exp; square(x) = x*x"."""
    if isinstance(listed, str):
        listed = _split(listed)
    operators: list[str] = []
    for text in listed if isinstance(listed, Iterable) else [listed]:
        if isinstance(text, Defined):
            operators.append(text)
        elif isinstance(text, str) and "=" in text:
            operators.append(define(text, operators))
        elif text in _BUILT_IN:
            operators.append(str(text))
        else:
            raise InputError(
                f"unknown operator {text!r}; choose from {' '.join(_BUILT_IN)}, or define one, "
                "such as 'square(x) = x*x'"
            )
    return tuple(operators)


def _split(text: str) -> Iterator[str]:
    """Each name and each definition in a text.

    A definition runs to the next one, to a semicolon, or to a comma outside its brackets.
    """
    marked = "".join(
        ";" if character == "," and depth == 0 else character
        for character, depth in zip(text, bracket_depths(text), strict=True)
    )
    for piece in re.sub(_HEAD, r";\g<0>", marked).split(";"):
        if "=" in piece:
            yield piece
        else:
            yield from re.findall(_NAME_OR_SIGN, piece)


def define(text: str, earlier: Iterable[str] = ()) -> Defined:
    """The operator in a line such as "square(x) = x*x". It may use ``earlier`` ones."""
    head = re.match(rf"\s*{_HEAD}", text, re.ASCII)
    if not head:
        raise InputError(f"cannot read the operator {text[:40]!r}: write it as 'square(x) = x*x'")
    name = head[1]
    arguments = tuple(argument.strip() for argument in head[2].split(","))
    own = [op for op in earlier if isinstance(op, Defined)]
    if name in FUNCTIONS or name in (op.name for op in own):
        raise InputError(f"there is already an operator {name}")
    try:
        body = expanded(read(text[head.end() :], arguments, own), _MOST_NODES)
    except InputError as error:
        raise InputError(f"in the operator {name}, {error}") from None
    if sorted(variables(body)) != sorted(arguments) or len(arguments) > 2:
        raise InputError(f"the operator {name} must have one or two arguments, and use each")
    defined = Defined(f"{name}({', '.join(arguments)}) = {body}")
    defined.name = name
    defined.arguments = arguments
    defined.body = body
    return defined
