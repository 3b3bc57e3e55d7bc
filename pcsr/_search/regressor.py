"""``Regressor``: the search as an estimator of scikit-learn's, with the method names of PySR's."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

from numpy.typing import ArrayLike

from pcsr._algebra import checked_names, operators_in
from pcsr._errors import InputError
from pcsr._search.equation import Equation
from pcsr._search.problem import DEFAULT_SEED, PAPER_OPERATORS, Settings
from pcsr._search.result import Result
from pcsr._search.searching import search
from pcsr._types import Array, Interval, Ranges
from pcsr.constraints import _Constraint

try:
    from sklearn.base import BaseEstimator, RegressorMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError:  # The name must still be there, for `from pcsr import *` and for help().

    class RegressorMixin:  # type: ignore[no-redef]
        def __new__(cls, *args: Any, **options: Any) -> Any:
            raise ImportError("pcsr.Regressor needs scikit-learn 1.6: pip install -U scikit-learn")

    class BaseEstimator:  # type: ignore[no-redef]
        pass


class Regressor(RegressorMixin, BaseEstimator):
    """Symbolic regression under constraints on the shape, as an estimator for scikit-learn.

    It calls ``pcsr.search``, and is proved by default. The proof covers the range of the training
    points, so give a ``box`` that holds all those that you will predict.

    Parameters
    ----------
    constraints : sequence, optional
        Any of the classes in ``pcsr.constraints``. They speak of the columns as this estimator gets
        them, after any earlier step of a pipeline.
    proved : bool, default True
        Whether to keep only equations that are proved to obey them.
    variables : sequence of str, optional
        The columns' names. By default a DataFrame's own, if a formula can hold them, or else
        ``x0``, ``x1`` and so on.
    max_nodes : int, default 30
        The most operators, constants and variables in an equation.
    warm_start : bool, default False
        Whether another ``fit`` starts from the equations of the last.
    box, domain, operators, iterations, data_loss, start, guard, engine, seed, threads, progress
        As in ``pcsr.search``.

    Attributes
    ----------
    result_ : Result
        What ``pcsr.search`` returned, which can plot and save itself.

    Examples
    --------
    >>> import numpy as np, pcsr
    >>> X = np.random.default_rng(0).uniform(1, 2, (40, 2))
    >>> falling = pcsr.constraints.Falling(variable="x1")
    >>> model = pcsr.Regressor([falling], operators="+ * /", max_nodes=5, iterations=2)
    >>> model.fit(X, 3 * X[:, 0] / X[:, 1]).sympy()
    3*x0/x1
    """

    result_: Result

    def __init__(
        self,
        constraints: Sequence[_Constraint] = (),
        *,
        proved: bool = True,
        variables: Sequence[str] | None = None,
        box: Ranges | None = None,
        domain: Interval | None = None,
        operators: Sequence[str] = PAPER_OPERATORS,
        max_nodes: int = 30,
        iterations: int = Settings.iterations,
        data_loss: str = "r*r",
        start: Any = (),
        warm_start: bool = False,
        guard: bool = True,
        engine: str = "builtin",
        seed: int = DEFAULT_SEED,
        threads: int | None = None,
        progress: bool = False,
    ) -> None:
        self.constraints = constraints
        self.proved = proved
        self.variables = variables
        self.box = box
        self.domain = domain
        self.operators = operators
        self.max_nodes = max_nodes
        self.iterations = iterations
        self.data_loss = data_loss
        self.start = start
        self.warm_start = warm_start
        self.guard = guard
        self.engine = engine
        self.seed = seed
        self.threads = threads
        self.progress = progress

    def fit(
        self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None
    ) -> "Regressor":
        """Search for equations.

        Parameters
        ----------
        X : array_like or DataFrame
            A row for each point, and a column for each variable.
        y : array_like
            The value at each point.
        sample_weight : array_like, optional
            How much each point counts.

        Returns
        -------
        Regressor
            Itself.

        Examples
        --------
        >>> import numpy as np, pcsr
        >>> X = np.linspace(0, 1, 20)[:, None]
        >>> model = pcsr.Regressor(max_nodes=4, iterations=2).fit(X, np.exp(-3 * X[:, 0]))
        >>> model.result_.best.expression
        'exp(-3*x0)'
        """
        X, y = validate_data(self, X, y, y_numeric=True, ensure_min_samples=2)
        options = self.get_params(deep=False) | {"variables": self._names()}
        if options.pop("warm_start") and hasattr(self, "result_"):
            options["start"] = self.result_
        self.result_ = search(self._table(X), y, weights=sample_weight, **options)
        return self

    def predict(self, X: ArrayLike, index: int | None = None) -> Array:
        """An equation's values.

        Parameters
        ----------
        X : array_like or DataFrame
            Points with the columns that ``fit`` was given.
        index : int, optional
            The equation's row in ``equations_``. By default, the best.

        Returns
        -------
        ndarray
            A value for each row.

        Examples
        --------
        >>> import numpy as np, pcsr
        >>> X = np.linspace(0, 1, 20)[:, None]
        >>> model = pcsr.Regressor(max_nodes=4, iterations=2).fit(X, np.exp(-3 * X[:, 0]))
        >>> model.predict([[0], [1]]).round(4)
        array([1.    , 0.0498])
        """
        equation = self.get_best(index)
        return equation.predict(self._table(validate_data(self, X, reset=False)))

    def get_best(self, index: int | None = None) -> Equation:
        """The chosen equation, with its loss and its certificate.

        Parameters
        ----------
        index : int, optional
            The equation's row in ``equations_``. By default, the best.

        Returns
        -------
        Equation
            A member of ``result_.front``.

        Examples
        --------
        >>> import numpy as np, pcsr
        >>> X = np.linspace(0, 1, 20)[:, None]
        >>> model = pcsr.Regressor(max_nodes=4, iterations=2).fit(X, np.exp(-3 * X[:, 0]))
        >>> model.get_best().certificate.proved
        True
        """
        check_is_fitted(self, "result_")
        front = self.result_.front
        if index is None:
            return front[-1]
        if not isinstance(index, Integral) or not -len(front) <= index < len(front):
            raise InputError(f"index must be a row from 0 to {len(front) - 1}, not {index!r:.40}")
        return front[index]

    def sympy(self, index: int | None = None) -> Any:
        """An equation as a SymPy expression.

        Parameters
        ----------
        index : int, optional
            The equation's row in ``equations_``. By default, the best.

        Returns
        -------
        sympy.Expr
            The right-hand side.

        Examples
        --------
        >>> import numpy as np, pcsr
        >>> X = np.linspace(0, 1, 20)[:, None]
        >>> model = pcsr.Regressor(max_nodes=4, iterations=2).fit(X, np.exp(-3 * X[:, 0]))
        >>> model.sympy()
        exp(-3*x0)
        """
        return self.get_best(index).sympy()

    def latex(self, index: int | None = None, precision: int = 3) -> str:
        r"""An equation for a manuscript.

        Parameters
        ----------
        index : int, optional
            The equation's row in ``equations_``. By default, the best.
        precision : int, default 3
            The significant digits of the constants.

        Returns
        -------
        str
            The right-hand side.

        Examples
        --------
        >>> import numpy as np, pcsr
        >>> X = np.linspace(0, 1, 20)[:, None]
        >>> model = pcsr.Regressor(max_nodes=4, iterations=2).fit(X, np.exp(-3 * X[:, 0]))
        >>> print(model.latex())
        \exp(-3\,x_0)
        """
        return self.get_best(index).latex(precision)

    @property
    def equations_(self) -> Any:
        """The front as a DataFrame, with the columns ``complexity``, ``loss`` and ``equation``."""
        import pandas as pd

        check_is_fitted(self, "result_")
        rows = [(each.complexity, each.loss.total, each.expression) for each in self.result_.front]
        return pd.DataFrame(rows, columns=["complexity", "loss", "equation"])

    def _table(self, X: Any) -> Any:
        """The checked array, under the headings that scikit-learn has taken off it."""
        if not hasattr(self, "feature_names_in_"):
            return X
        return dict(zip(self.feature_names_in_, X.T, strict=True))

    def _names(self) -> Sequence[str]:
        if self.variables is not None:
            return self.variables
        try:
            headings = list(getattr(self, "feature_names_in_", ()))
            return checked_names(headings, operators_in(self.operators))
        except InputError:
            return [f"x{column}" for column in range(self.n_features_in_)]
