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
    """An expression's value and its first two derivatives, which are exact.

    Parameters
    ----------
    expression : str or Node
        A formula in ``s``, or in any variables.
    s : array_like, optional
        Where to evaluate it. The derivatives are by ``s`` or, without it, by the first of the
        ``columns``.
    **columns : array_like
        Other variables, by name. All are broadcast together.

    Returns
    -------
    value, slope, curvature : ndarray
        They are NaN where a step is undefined or overflows.

    Raises
    ------
    InputError
        If the expression cannot be read, or one of its variables has no values.

    Examples
    --------
    >>> from pcsr.expressions import evaluate
    >>> value, slope, curvature = evaluate("e*s*s", [1, 2], e=0.5)
    >>> print(value, slope, curvature)
    [0.5 2. ] [1. 2.] [1. 1.]
    """
    if s is not None:
        columns = {"s": s, **columns}
    tree = parse(expression, ())
    needed = variables(tree)
    if not columns or not columns.keys() >= set(needed):
        raise InputError(f"give the values of {', '.join(needed) or 's'}")
    try:
        arrays = [np.asarray(column, float) for column in columns.values()]
        first, *others = np.broadcast_arrays(*arrays)
    except (TypeError, ValueError) as error:
        raise InputError(f"the variables must be numbers of one shape: {error}") from None
    _, *other_names = columns
    return jet(tree, first, **dict(zip(other_names, others, strict=True)))


def latex(
    expression: str | Node, left: str = "S_w^*", variable: str = "s^*", digits: int | None = None
) -> str:
    r"""Typeset an equation. A long one is broken into named parts that fit a phone's width.

    Parameters
    ----------
    expression : str or Node
        The right-hand side.
    left : str, default ``"S_w^*"``
        The left-hand side, in LaTeX.
    variable : str, default ``"s^*"``
        How ``s`` is written.
    digits : int, optional
        The significant digits of the constants. By default, they are exact.

    Returns
    -------
    str
        The body of a display equation, in LaTeX.

    Examples
    --------
    >>> from pcsr.expressions import latex
    >>> print(latex("exp(-2.34567*s)", digits=3))
    S_w^* = \exp(-2.35\,s^*)
    """
    return _latex.equation(parse(expression, ()), left=left, variable=variable, digits=digits)


def mutate(parent: str | Node, seed: int) -> Node:
    """One random mutation by the built-in engine, with the paper's operators.

    Parameters
    ----------
    parent : str or Node
        A formula in ``s``.
    seed : int
        The same seed gives the same child.

    Returns
    -------
    Node
        The child.

    Examples
    --------
    >>> from pcsr.expressions import mutate
    >>> print(mutate("0.5*exp(-2*s)", seed=0))
    exp(-2*s)
    """
    tree = parse(parent)
    return engines.vary(tree, tree, seed, cross=False)


def crossover(parent: str | Node, donor: str | Node, seed: int) -> Node:
    """Replace a random subtree of one expression by one of another's, as the built-in engine does.

    Parameters
    ----------
    parent : str or Node
        The formula in ``s`` that loses a subtree.
    donor : str or Node
        The formula that gives one.
    seed : int
        The same seed gives the same child.

    Returns
    -------
    Node
        The child.

    Examples
    --------
    >>> from pcsr.expressions import crossover
    >>> print(crossover("0.5*exp(-2*s)", "sin(3*s)", seed=1))
    0.5*exp(3*s*s)
    """
    return engines.vary(parse(parent), parse(donor), seed, cross=True)
