"""One equation that a search found, and what a user can do with it."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pcsr._algebra import Evaluator, Node, as_sympy, latex, read, with_digits
from pcsr._errors import InputError
from pcsr._numerics.regions import slices
from pcsr._proof import Certificate, certify_over
from pcsr._search import tables
from pcsr._types import Array, Ranges
from pcsr.constraints import _Constraint
from pcsr.loss import Loss

_MOST_DIGITS = 17
_PLACES_COMPARED = 200
_HARMLESS_ROUNDING = 0.02  # of the equation's range in the box


@dataclass(frozen=True)
class Scope:
    """The variables of a search's equations, and what is claimed of them."""

    headings: Mapping[str, str | None]
    """For each variable, the heading of its column, if that had one."""
    box: Ranges
    claims: tuple[_Constraint, ...] | None = None
    """The constraints that a certificate judges. Without this there is no certificate."""
    most_height: float = np.inf
    """The most of an equation's height that a certificate's tolerances follow."""


_MAPPED = Scope({"s": None}, {"s": (0.0, 1.0)})


@dataclass(frozen=True)
class Equation:
    """One equation that a search found, with its size and its loss."""

    expression: str
    """The formula as text, with each operator of your own written out."""
    complexity: int
    """How many operators, constants and variables it has. An operator of your own counts as one."""
    modes: int
    """How often its curve turns from concave to convex, at the collocation points."""
    loss: Loss
    """Its error at the points, and the penalties of the constraints. A proved search has none."""
    short: str | None = None
    """The same formula in your own operators, if it has any."""
    _tree: Node | None = field(default=None, compare=False, repr=False)
    _scope: Scope = field(default=_MAPPED, compare=False, repr=False)
    _proof: Certificate | None = field(default=None, compare=False, repr=False)

    @cached_property
    def certificate(self) -> Certificate | None:
        """The verdict on each of the search's constraints, over the whole of its box.

        It is worked out when it is first asked for. It is None if nothing was asked of the search.
        """
        scope = self._scope
        if self._proof is not None or scope.claims is None:
            return self._proof
        return certify_over(self.expression, scope.claims, scope.box, scope.most_height)

    def predict(self, x: ArrayLike | Mapping[str, ArrayLike]) -> Array:
        """The equation's values. Outside the search's box, nothing is known of its shape.

        Parameters
        ----------
        x : array_like, DataFrame or dict
            The places, with a column for each variable. Named columns may be in any order.

        Returns
        -------
        ndarray
            A value for each place; NaN where the equation is undefined.

        Raises
        ------
        InputError
            If a variable has no column.

        Examples
        --------
        >>> import numpy as np, pcsr
        >>> x = np.linspace(0, 1, 20)
        >>> result = pcsr.search(x, np.exp(-3 * x), proved=True, max_nodes=4, iterations=2)
        >>> result.best.predict([0, 1]).round(4)
        array([1.    , 0.0498])
        """
        columns = tables.columns_of(x, self._scope.headings)
        return self._at(read(self.expression), columns)

    def sympy(self, symbols: Mapping[str, Any] | None = None) -> Any:
        """The equation as a SymPy expression, with its constants in full.

        Parameters
        ----------
        symbols : dict, optional
            For any variable, another name or a SymPy symbol. By default, a plain symbol.

        Returns
        -------
        sympy.Expr
            The right-hand side.

        Examples
        --------
        >>> import numpy as np, pcsr
        >>> x = np.linspace(0, 1, 20)
        >>> result = pcsr.search(x, np.exp(-3 * x), proved=True, max_nodes=4, iterations=2)
        >>> result.best.sympy({"s": "t"})
        exp(-3*t)
        """
        return as_sympy(read(self.expression), self._checked(symbols))

    def latex(self, digits: int | None = 3, symbols: Mapping[str, str] | None = None) -> str:
        r"""The equation for a manuscript, on one line.

        A proof is of the constants in full. If rounding them visibly moves the curve, this warns.

        Parameters
        ----------
        digits : int or None, default 3
            The significant digits of the constants. With None, they are exact.
        symbols : dict, optional
            The LaTeX for any variable, such as ``{"strain": r"\gamma"}``. By default, a name such
            as ``sigma_v`` or ``x1`` is written as a letter with a subscript.

        Returns
        -------
        str
            The right-hand side, without dollar signs.

        Examples
        --------
        >>> import numpy as np, pcsr
        >>> x = np.linspace(0, 1, 20)
        >>> result = pcsr.search(x, np.exp(-3 * x), proved=True, max_nodes=4, iterations=2)
        >>> print(result.best.latex(symbols={"s": r"\tau"}))
        \exp(-3\,\tau)
        """
        tree = read(self.expression)
        if digits is not None:
            if not isinstance(digits, Integral) or not 1 <= digits <= _MOST_DIGITS:
                raise InputError(f"digits must be from 1 to {_MOST_DIGITS}, not {digits!r}")
            if (needed := digits_needed(self, digits)) > digits:
                advice = f"rounded to {digits} digits, this is another curve: use digits={needed}"
                warnings.warn(advice, stacklevel=2)
        symbols = self._checked(symbols)
        if not all(isinstance(symbol, str) for symbol in symbols.values()):
            raise InputError(f"each symbol must be LaTeX, as text, and not {symbols!r:.60}")
        return latex.on_one_line(tree, symbols, digits)

    def _repr_latex_(self) -> str:
        return f"${self.latex(digits_needed(self, 3))}$"

    def _at(self, tree: Node, columns: list[Array]) -> Array:
        (values,) = Evaluator(tree)(**dict(zip(self._scope.headings, columns, strict=True)))
        return np.array(np.broadcast_to(values, columns[0].shape))

    def _checked(self, symbols: Any) -> Mapping[str, Any]:
        names = list(self._scope.headings)
        if not isinstance(symbols, Mapping | None) or not set(symbols or ()) <= set(names):
            raise InputError(f"symbols must be a dict for some of {names}, not {symbols!r:.60}")
        return symbols or {}


@dataclass(frozen=True)
class Step:
    """The equation with the lowest loss after one iteration, as a point on a learning curve."""

    iteration: int
    """The iteration's number, from 1."""
    complexity: int
    """How many operators, constants and variables the equation has."""
    modes: int
    """How often its curve turns from concave to convex, at the collocation points."""
    loss: Loss
    """Its error at the points, and the penalties of the constraints."""


def tree_of(equation: Equation) -> Node:
    """The equation's tree as it was searched, in which a user's operator is one node."""
    return equation._tree or read(equation.expression)


@np.errstate(all="ignore")
def digits_needed(equation: Equation, least: int) -> int:
    """The fewest digits, from ``least`` on, to which its constants round with no visible harm."""
    tree = read(equation.expression)
    places = list(slices(equation._scope.box, _PLACES_COMPARED).T)
    exact = equation._at(tree, places)
    finite = np.isfinite(exact)
    if not finite.any():
        return least
    allowed = _HARMLESS_ROUNDING * (np.ptp(exact[finite]) or np.inf)
    for digits in range(least, _MOST_DIGITS):
        moved = np.abs(equation._at(with_digits(tree, digits), places) - exact)
        if (moved[finite] <= allowed).all():
            return digits
    return _MOST_DIGITS
