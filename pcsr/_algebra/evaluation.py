"""The values of formulas, with each distinct part worked out once."""

import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from pcsr._algebra.expression import Node, fold
from pcsr._algebra.operators import ROWS

NUMPY: dict[str, Callable[..., Any]] = {
    "const": np.float64,
    "neg": operator.neg,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": np.divide,
    "**": np.power,
    **{name: row.value for name, row in ROWS.items()},
}
"""The rules of ordinary arithmetic: the function for each operator."""

Step = tuple[str, tuple[int, ...], Any]
"""An operator, the places of its operands, and a constant's value or a variable's name."""


def distinct(*trees: Node) -> tuple[list[Step], list[int]]:
    """The distinct subtrees, operands first, and the place of each tree among them."""
    places: dict[Step, int] = {}

    def visit(node: Node, *operands: int) -> int:
        leaf = node.name if node.op == "var" else node.value
        return places.setdefault((node.op, operands, leaf), len(places))

    results = [fold(tree, visit) for tree in trees]
    return list(places), results


class Evaluator:
    """Some trees, made ready to be evaluated many times.

    With other ``rules`` than NumPy's, it works on other things than numbers, such as intervals.
    """

    def __init__(self, *trees: Node, rules: Mapping[str, Callable[..., Any]] = NUMPY) -> None:
        self._steps, self._results = distinct(*trees)
        self._rules = rules

    def __len__(self) -> int:
        return len(self._steps)

    def __call__(self, /, **variables: Any) -> Any:
        """A tuple of the trees' values, given those of the variables by name."""
        values: list[Any] = []
        with np.errstate(all="ignore"):
            for op, operands, leaf in self._steps:
                if operands:
                    values.append(self._rules[op](*[values[place] for place in operands]))
                elif op == "var":
                    values.append(variables[leaf])
                else:
                    values.append(self._rules["const"](leaf))
        return tuple([values[place] for place in self._results])
