"""The shapes that a user asks the default fit to use, given as objects or as text."""

import re
from typing import Any

from pcsr._errors import InputError
from pcsr._soil.shapes import STANDARD, Shape


def shapes_in(entries: Any) -> tuple[Shape, ...]:
    """The shapes that a user asks for, without repeats: one entry or a list of them.

    Each is a ``Shape``, "standard", a standard shape's name, or a formula with any ranges and a
    name after it: "exp(-(h/h1)**k); k = 0.1 to 5; name = Weibull".
    """
    if not isinstance(entries, list | tuple):
        entries = [entries]
    shapes: list[Shape] = []
    for entry in entries:
        shapes += [entry] if isinstance(entry, Shape) else _from_text(entry)
    names = [shape.name for shape in {*shapes, *STANDARD}]
    if not shapes or len(set(names)) < len(names):
        raise InputError("give at least one shape, each with a name that no other has")
    return tuple(dict.fromkeys(shapes))


def _from_text(text: object) -> list[Shape]:
    if not isinstance(text, str):
        raise InputError(f"a shape must be a pcsr.Shape or a formula, not {type(text).__name__}")
    if text.lower() == "standard":
        return list(STANDARD)
    for shape in STANDARD:
        if text.lower() == shape.name.lower():
            return [shape]
    formula, *clauses = text.split(";")
    options: dict[str, Any] = {}
    for clause in filter(str.strip, clauses):
        key, _, value = map(str.strip, clause.partition("="))
        options[key] = value if key == "name" else re.split(r"\s+to\s+|,", value.strip("()"))
    return [Shape(formula, **options)]
