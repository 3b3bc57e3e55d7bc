"""Equations as trees: reading, evaluating, typesetting and varying them.

An expression is Python syntax in ``s``. It is parsed, and never executed.
"""

from numpy.typing import ArrayLike

from pcsr._algebra import Node, jet, latex as _latex, parse
from pcsr._types import Jet

__all__ = ["Node", "crossover", "evaluate", "latex", "mutate", "parse"]


def evaluate(expression: str | Node, s: ArrayLike) -> Jet:
    """The value, slope and curvature at ``s``, by exact derivatives. NaN where undefined."""
    return jet(expression, s)


def latex(
    expression: str | Node, left: str = "S_w^*", variable: str = "s^*", digits: int | None = None
) -> str:
    """``left = expression`` in LaTeX, in named parts that fit a phone's width.

    Constants are exact, or rounded to significant ``digits``.
    """
    return _latex.equation(expression, left=left, variable=variable, digits=digits)


def mutate(parent: str | Node, seed: int) -> Node:
    """One random mutation by the built-in engine, with the paper's operators."""
    from pcsr._methods.trees import builtin

    tree = parse(parent)
    return builtin.vary(tree, tree, seed, cross=False)


def crossover(parent: str | Node, donor: str | Node, seed: int) -> Node:
    """The parent with a random subtree replaced by one of the donor's, by the built-in engine."""
    from pcsr._methods.trees import builtin

    return builtin.vary(parse(parent), parse(donor), seed, cross=True)
