"""Axes on which the points are of a size near 1, and the way back to a user's own units.

Each scale is a power of ten. So an angle is left alone, an exact constant keeps its digits, and
points in kPa are searched as the same points in Pa are.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from pcsr._algebra import Node, constant, fold, formula, plainer, substitute
from pcsr._display.text import significant
from pcsr._errors import InputError
from pcsr._search.problem import Problem
from pcsr._sweeps import changed, names_a_variable
from pcsr._types import Array, Interval
from pcsr.constraints import _VALUE, _Band, _Constraint, _ranges

_LEAST_SIZE = 0.5  # A scaled column's size is from this to ten times this.
_NARROW = 0.05  # A column whose range is below this share of its size gets a new origin too.
_MOST_DECADES = 100  # With scales within these, that of a curvature fits in a double.
_DIGITS = 11  # The later ones change with the units, and would steer the search elsewhere.
_SAME = 1e-14  # Two factors that differ by this share differ only by rounding.


class Axis(NamedTuple):
    """A number u on this axis is ``origin + scale * u`` in the user's units."""

    scale: float = 1.0
    origin: float = 0.0

    @classmethod
    def of(cls, column: Array, size: Callable[[Array], float]) -> "Axis":
        """The axis on which this measure of the column's size is near 1."""
        width = float(np.ptp(column))
        if not 0 < width < _NARROW * largest(column):
            return cls(_scale_for(size(column)))
        origin = round(float(np.median(column)), -math.floor(math.log10(width)))
        return cls(_scale_for(size(column - origin)), origin)

    @property
    def inverse(self) -> "Axis":
        """The user's axis, as it is seen from this one."""
        return Axis(1 / self.scale, -self.origin / self.scale)

    def scaled(self, values: Any) -> Array:
        """The user's numbers on this axis."""
        exact = (np.asarray(values, dtype=float) - self.origin) / self.scale
        return np.array(significant(exact, _DIGITS))

    def interval(self, ends: Any) -> Interval:
        """The user's interval on this axis."""
        low, high = self.scaled(ends).tolist()
        return low, high


def largest(column: Array) -> float:
    """The size of an equation's values. By this measure a share of 1 keeps its scale."""
    return float(np.abs(column).max())


def typical(column: Array) -> float:
    """The size of a variable: its root mean square. By this measure an angle keeps its scale."""
    return math.hypot(*column) / math.sqrt(len(column))


def _scale_for(size: float) -> float:
    if size == 0:
        return 1.0
    exponent = math.floor(math.log10(size / _LEAST_SIZE))
    if abs(exponent) > _MOST_DECADES:
        raise InputError(f"values of a size like {size:.0e} would overflow: use other units")
    return float(f"1e{exponent}")


@dataclass(frozen=True)
class Scaling:
    """An axis for each variable, and one for the equation's value."""

    variables: Mapping[str, Axis]
    value: Axis

    def scaled(self, problem: Problem) -> Problem:
        """The user's problem on these axes. Its data loss is 1 for a residual of 1."""
        named = zip(self.variables.values(), problem.columns, strict=True)
        x, *others = (axis.scaled(column) for axis, column in named)
        box = {name: self.variables[name].interval(ends) for name, ends in problem.ranges.items()}
        data_loss = problem.data_loss
        if data_loss:
            unit = problem.cost(self.value.scale)
            if not 0 < unit < math.inf:
                raise InputError(
                    f"the data loss is {unit:g} for a residual as large as the points: "
                    f"write r/{self.value.scale:g} in the place of r"
                )
            cost = substitute(data_loss, r=formula("scale*r", scale=self.value.scale))
            data_loss = formula("cost/unit", cost=cost, unit=unit)
        inverse = {name: axis.inverse for name, axis in self.variables.items()}
        return replace(
            problem,
            x=x,
            others=tuple(others),
            y=self.value.scaled(problem.y),
            constraints=tuple(map(self._scaled_constraint, problem.constraints)),
            domain=box.pop(problem.variables[0]),
            box=box,
            data_loss=data_loss,
            start=tuple(map(Scaling(inverse, self.value.inverse).in_own_units, problem.start)),
        )

    def _scaled_constraint(self, constraint: _Constraint) -> _Constraint:
        ranges = _ranges(constraint, next(iter(self.variables)))
        own = next(iter(ranges))
        box = {name: self.variables[name].interval(ends) for name, ends in ranges.items()}
        over = box if names_a_variable(constraint) else box[own]
        constraint = changed(constraint, over=over, weight=1.0)
        if not isinstance(constraint, _Band):
            return constraint
        quantity = self.value
        for _ in range(_VALUE, constraint.order):
            quantity = Axis(quantity.scale / self.variables[own].scale)
        lower, upper = quantity.interval((constraint.lower, constraint.upper))
        return changed(constraint, lower=lower, upper=upper)

    def in_own_units(self, tree: Node) -> Node:
        """An equation on these axes, in the user's units. Its own constants take up the scales."""
        factor, rest = fold(tree, self._factored)
        return plainer(_plus(_times(factor * self.value.scale, rest), self.value.origin))

    def _factored(self, node: Node, *operands: tuple[float, Node]) -> tuple[float, Node]:
        """The subtree as a number times a tree in the user's variables."""
        if node.op == "const":
            return 1.0, node
        if node.op == "var":
            axis = self.variables[node.name]
            return 1 / axis.scale, _plus(node, -axis.origin)
        factors, trees = zip(*operands, strict=True)
        if node.op == "*":
            return factors[0] * factors[1], Node("*", trees)
        if node.op == "/" and factors[1] != 0:
            return factors[0] / factors[1], Node("/", trees)
        if node.op == "sqrt":
            return math.sqrt(factors[0]), Node("sqrt", trees)
        if node.op == "log" and factors[0] and not _absorbed(factors[0], trees[0]):
            return 1.0, _plus(Node("log", trees), math.log(factors[0]))
        if node.op in ("+", "-") and all(factors):
            # Either operand's factor can stand outside the sum.
            sums = (
                (outside, Node(node.op, tuple(_times(f / outside, t) for f, t in operands)))
                for outside in factors
            )
            return min(sums, key=lambda option: option[1].size)
        return 1.0, Node(node.op, tuple(_times(*operand) for operand in operands))


def _plus(tree: Node, number: float) -> Node:
    return Node("+", (tree, constant(number))) if number else tree


def _times(factor: float, tree: Node) -> Node:
    """The tree times a positive number, with a new constant only if it has none to change."""
    if math.isclose(factor, 1, rel_tol=_SAME):
        return tree
    return _absorbed(factor, tree) or Node("*", (constant(factor), tree))


def _absorbed(factor: float, tree: Node) -> Node | None:
    """The tree times a positive number, if other values of its constants make it so."""
    if not 0 < factor < math.inf:
        return None
    match tree:
        case Node("const"):
            return constant(factor * tree.value)
        case Node("+" | "-", (left, right)):
            new_left = _absorbed(factor, left)
            new_right = _absorbed(factor, right)
            return new_left and new_right and Node(tree.op, (new_left, new_right))
        case Node("*" | "/", (left, right)):
            if new_left := _absorbed(factor, left):
                return Node(tree.op, (new_left, right))
            new_right = _absorbed(factor if tree.op == "*" else 1 / factor, right)
            return Node(tree.op, (left, new_right)) if new_right else None
        case Node("exp", (Node("+", (rest, Node("const", value=value))),)):
            return Node("exp", (Node("+", (rest, constant(value + math.log(factor)))),))
        case Node("sqrt", (inner,)):
            new_inner = _absorbed(factor * factor, inner)
            return new_inner and Node("sqrt", (new_inner,))
    return None
