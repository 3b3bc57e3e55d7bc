"""One kind of expression, with named variables, and all that is done with it.

``expression`` reads and writes the tree, from the table in ``operators`` and a user's own
``definitions``. ``evaluation`` and ``jets`` give its numbers, ``calculus`` and ``rewriting`` give
new trees, ``latex`` typesets it, and ``symbolic`` hands it to SymPy. The names here are those that
other folders use.
"""

from pcsr._algebra import latex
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
    renamed,
    variables,
)
from pcsr._algebra.jets import jet
from pcsr._algebra.operators import FUNCTIONS, ROWS, SOFTPLUS
from pcsr._algebra.rewriting import (
    ONE,
    ZERO,
    expanded,
    formula,
    in_logarithms,
    plainer,
    separated,
    substitute,
    tidy,
    with_digits,
)
from pcsr._algebra.symbolic import as_sympy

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
    "arity",
    "as_sympy",
    "checked_names",
    "constant",
    "define",
    "derivative",
    "distinct",
    "exact",
    "expanded",
    "fold",
    "formula",
    "in_logarithms",
    "is_whole",
    "jet",
    "latex",
    "operators_in",
    "parse",
    "plainer",
    "read",
    "renamed",
    "separated",
    "substitute",
    "tidy",
    "variables",
    "with_digits",
]
