"""One kind of expression, with named variables, and all that is done with it."""

from pcsr._algebra import latex, rewriting
from pcsr._algebra.calculus import derivative, is_whole
from pcsr._algebra.definitions import define, operators_in
from pcsr._algebra.evaluation import NUMPY, Evaluator, distinct
from pcsr._algebra.expression import (
    MAX_DEPTH,
    MAX_VARIABLES,
    Defined,
    Node,
    arity,
    checked_names,
    constant,
    exact,
    fold,
    parse,
    read,
    variables,
)
from pcsr._algebra.infix import Syntax, statements
from pcsr._algebra.jets import jet
from pcsr._algebra.latex import aligned, equation, number
from pcsr._algebra.operators import FUNCTIONS, ROWS, SOFTPLUS
from pcsr._algebra.rewriting import (
    ONE,
    ZERO,
    expanded,
    formula,
    in_logarithms,
    substitute,
    tidy,
)

__all__ = [
    "FUNCTIONS",
    "MAX_DEPTH",
    "MAX_VARIABLES",
    "NUMPY",
    "ONE",
    "ROWS",
    "SOFTPLUS",
    "ZERO",
    "Defined",
    "Evaluator",
    "Node",
    "Syntax",
    "aligned",
    "arity",
    "checked_names",
    "constant",
    "define",
    "derivative",
    "distinct",
    "equation",
    "exact",
    "expanded",
    "fold",
    "formula",
    "in_logarithms",
    "is_whole",
    "jet",
    "latex",
    "number",
    "operators_in",
    "parse",
    "read",
    "rewriting",
    "statements",
    "substitute",
    "tidy",
    "variables",
]
