"""An expression as SymPy's, built from its tree so that no text is evaluated."""

import operator
from collections.abc import Mapping
from typing import Any

from pcsr._algebra.calculus import is_whole
from pcsr._algebra.evaluation import NUMPY, Evaluator
from pcsr._algebra.expression import Node, exact, variables
from pcsr._algebra.operators import FUNCTIONS

_HUGE = 1e100


def as_sympy(tree: Node, symbols: Mapping[str, Any]) -> Any:
    """The tree in SymPy. ``symbols`` has another name, or a SymPy object, for any variable."""
    try:
        import sympy
    except ImportError as error:
        raise ImportError("this needs SymPy: pip install sympy") from error

    def number(value: float) -> Any:
        return sympy.Integer(int(value)) if is_whole(value) else sympy.Float(exact(value))

    rules = NUMPY | {name: getattr(sympy, name) for name in FUNCTIONS}
    rules |= {"const": number, "/": operator.truediv, "**": operator.pow}
    given = {name: symbols.get(name, name) for name in variables(tree)}
    values = {name: sympy.Symbol(it) if isinstance(it, str) else it for name, it in given.items()}
    build = Evaluator(tree, rules=rules)
    (tidied,) = build(**values)
    if all(1 / _HUGE < abs(each) < _HUGE for each in tidied.atoms(sympy.Float)):
        return tidied
    # SymPy has turned something like exp(x - 800) into factors that a double cannot hold.
    with sympy.evaluate(False):
        return build(**values)[0]
