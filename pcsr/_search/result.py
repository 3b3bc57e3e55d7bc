"""``Result``: what a user gets from a search."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from pcsr._display import drawing
from pcsr._errors import InputError, saving_in
from pcsr._files import write_atomically
from pcsr._search import plots, result_json, summary
from pcsr._search.equation import Equation
from pcsr._search.findings import Findings
from pcsr._types import Array, FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result(Findings):
    """The equations that a search found, with its points and how its loss fell.

    It prints as a summary, and shows as a table and a plot in a notebook.
    """

    def predict(self, x: ArrayLike | Mapping[str, ArrayLike]) -> Array:
        """The same as ``best.predict``."""
        return self.best.predict(x)

    def sympy(self, symbols: Mapping[str, Any] | None = None) -> Any:
        """The same as ``best.sympy``."""
        return self.best.sympy(symbols)

    def latex(self, digits: int | None = 3, symbols: Mapping[str, str] | None = None) -> str:
        """The same as ``best.latex``."""
        return self.best.latex(digits, symbols)

    def plot(self, ax: "Axes | None" = None, *, equation: Equation | None = None) -> "Axes":
        """Draw an equation with the points, beside the front of loss against size.

        Two variables give a curve for each of a few values of the second. More give the equation's
        values against those of the points.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw the equation and the points, without the front. By default, a new figure
            has both.
        equation : Equation, optional
            Any member of ``front``. By default, ``best``.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the equation.

        Examples
        --------
        >>> import numpy as np, pcsr
        >>> x = np.linspace(0, 1, 20)
        >>> result = pcsr.search(x, np.exp(-3 * x), proved=True, max_nodes=4, iterations=2)
        >>> [ax.get_xlabel() for ax in result.plot().figure.axes]
        ['s', 'Nodes']
        """
        if not isinstance(equation, Equation | None):
            raise InputError(f"equation must be a member of front, not {equation!r:.40}")
        shown = equation or self.best
        if ax is None:
            return drawing.on_screen(plots.SIZE, lambda new: plots.both(new, self, shown)).axes[0]
        plots.with_points(ax, self, shown)
        return ax

    def save(self, path: FilePath, *, points: bool = True) -> Path:
        """Write a JSON file that ``pcsr.load`` opens.

        Parameters
        ----------
        path : str or path
            The file, or a folder that is there, which gets a ``result.json``.
        points : bool, default True
            Whether the file holds the points. Leave them out if they are not yours to share.

        Returns
        -------
        pathlib.Path
            The file.

        Raises
        ------
        InputError
            If the file cannot be written. One that was there is then left as it was.

        Examples
        --------
        >>> import numpy as np, pcsr
        >>> x = np.linspace(0, 1, 20)
        >>> result = pcsr.search(x, np.exp(-3 * x), proved=True, max_nodes=4, iterations=2)
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     pcsr.load(result.save(folder)) == result
        True
        """
        path = Path(path)
        with saving_in(path.parent):
            if path.is_dir():
                path /= result_json.FILE_NAME
            write_atomically(path, result_json.dumps(self, points))
        return path

    def __repr__(self) -> str:
        return summary.as_text(self)

    def _repr_html_(self) -> str:
        return summary.as_html(self)
