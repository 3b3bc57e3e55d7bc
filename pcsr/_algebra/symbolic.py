"""An expression as SymPy's, built from its tree so that no text is evaluated."""

import operator
from collections.abc import Mapping
from functools import partial
from typing import Any

from pcsr._algebra.calculus import is_whole
from pcsr._algebra.evaluation import NUMPY, Evaluator
from pcsr._algebra.expression import Node, exact, variables
from pcsr._algebra.operators import FUNCTIONS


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
    # SymPy would turn exp(x - 800) into a product, of which neither factor fits in a double.
    rules["exp"] = partial(sympy.exp, evaluate=False)
    given = {name: symbols.get(name, name) for name in variables(tree)}
    values = {name: sympy.Symbol(it) if isinstance(it, str) else it for name, it in given.items()}
    return Evaluator(tree, rules=rules)(**values)[0]
