"""Equations as trees: reading, evaluating, typesetting and varying them.

An expression is Python syntax in ``s``, or in the variables of a search. It is parsed, and
never executed.
"""

import numpy as np
from numpy.typing import ArrayLike

from pcsr._algebra import Node, jet, latex as _latex, parse, variables
from pcsr._errors import InputError
from pcsr._search import engines
from pcsr._types import Jet

__all__ = ["Node", "crossover", "evaluate", "latex", "mutate", "parse"]


def evaluate(expression: str | Node, s: ArrayLike | None = None, **columns: ArrayLike) -> Jet:
    """The value, slope and curvature at ``s``, by exact derivatives. NaN where undefined.

    Other variables are given by name, as in ``evaluate("s*e", s, e=0.8)``, and are broadcast
    together. If there is no ``s``, the derivatives are by the first that is named.
    """
    given = columns if s is None else {"s": s, **columns}
    tree = parse(expression, ())
    if not given or set(variables(tree)) - given.keys():
        raise InputError(f"give the values of {', '.join(variables(tree)) or 's'}")
    try:
        first, *others = np.broadcast_arrays(*(np.asarray(x, float) for x in given.values()))
    except (TypeError, ValueError) as error:
        raise InputError(f"the variables must be numbers of one shape: {error}") from None
    return jet(tree, first, **dict(zip(list(given)[1:], others, strict=True)))


def latex(
    expression: str | Node, left: str = "S_w^*", variable: str = "s^*", digits: int | None = None
) -> str:
    """``left = expression`` in LaTeX, in named parts that fit a phone's width.

    ``variable`` is how ``s`` is written. Constants are exact, or rounded to significant ``digits``.
    """
    return _latex.equation(parse(expression, ()), left=left, variable=variable, digits=digits)


def mutate(parent: str | Node, seed: int) -> Node:
    """One random mutation by the built-in engine, with the paper's operators."""
    tree = parse(parent)
    return engines.vary(tree, tree, seed, cross=False)


def crossover(parent: str | Node, donor: str | Node, seed: int) -> Node:
    """The parent with a random subtree replaced by one of the donor's, by the built-in engine."""
    return engines.vary(parse(parent), parse(donor), seed, cross=True)
