"""PySR's front, the ``hall_of_fame.csv`` that SymbolicRegression.jl writes, read as trees."""

import csv
import io
import math
import re

from pcsr._algebra import Node, parse, renamed
from pcsr._errors import SearchError

_NOT_FINITE = re.compile(r"\b(Inf|NaN)\b")


def read_front(text: str, variable: str = "s") -> dict[Node, float]:
    """Each finite equation with the loss that Julia gave it, shortest first.

    PySR is always given the name s, which becomes this ``variable``.
    """
    front = {}
    try:
        for row in csv.DictReader(io.StringIO(text), restval="", strict=True):
            loss = float(row["Loss"])
            equation = row["Equation"]
            if math.isfinite(loss) and not _NOT_FINITE.search(equation):
                front[renamed(parse(equation), variable)] = loss
    except (csv.Error, KeyError, ValueError) as error:
        raise SearchError(f"cannot read PySR's equations: {error}") from None
    return front
