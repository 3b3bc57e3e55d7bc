"""The operators of a search: built-in ones by name, and a user's own, each defined in a line."""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate

from pcsr._algebra.expression import Defined, read, variables
from pcsr._algebra.operators import FUNCTIONS
from pcsr._algebra.rewriting import expanded
from pcsr._errors import InputError

_BUILT_IN = ("+", "*", "-", "/", *FUNCTIONS)
_HEAD = r"([A-Za-z]\w*)\s*\(([^()=]*)\)\s*="
_MOST_NODES = 100


def operators_in(given: object) -> tuple[str, ...]:
    """The operators in a list, or in one text such as "+ * exp; square(x) = x*x"."""
    if isinstance(given, str):
        given = _split(given)
    found: list[str] = []
    for text in given if isinstance(given, Iterable) else [given]:
        if isinstance(text, Defined):
            found.append(text)
        elif isinstance(text, str) and "=" in text:
            found.append(define(text, found))
        elif text in _BUILT_IN:
            found.append(str(text))
        else:
            raise InputError(
                f"unknown operator {text!r}; choose from {' '.join(_BUILT_IN)}, or define one, "
                "such as 'square(x) = x*x'"
            )
    return tuple(found)


def _split(text: str) -> Iterator[str]:
    """A definition runs to the next one, or to a comma or semicolon outside its brackets."""
    depths = accumulate((c == "(") - (c == ")") for c in text)
    marked = "".join(";" if c == "," and not n else c for c, n in zip(text, depths, strict=True))
    for piece in re.sub(_HEAD, r";\g<0>", marked).split(";"):
        yield from [piece] if "=" in piece else re.findall(r"\w+|\*\*|\S", piece)


def define(text: str, earlier: Iterable[str] = ()) -> Defined:
    """The operator in a line such as "square(x) = x*x". It may use ``earlier`` ones."""
    if not (head := re.match(rf"\s*{_HEAD}", text, re.ASCII)):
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
