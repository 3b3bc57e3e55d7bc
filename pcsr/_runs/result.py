"""``Run``: what a user gets from one of the paper's searches."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pcsr._display import drawing
from pcsr._display.text import counted
from pcsr._errors import InputError, saving_in
from pcsr._files import write_atomically
from pcsr._runs import comparison, run_json
from pcsr._runs.record import Record, water_scale
from pcsr._soil.baselines import Baseline
from pcsr._soil.sample import QUANTITIES
from pcsr._types import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PLOTTED_POINTS = 4001  # enough to show a spike between two collocation points


@dataclass(frozen=True)
class Run(Record):
    """One of the paper's searches: its equation, and all that is needed to use and repeat it.

    ``pcsr.paper.run`` makes one. A ``pcsr.Fit`` has all of its attributes too.

    Examples
    --------
    >>> import pcsr
    >>> run = pcsr.paper.run("multimodal_a", "certified", store=pcsr.paper.Store())
    >>> run.modes, run.certificate.proved
    (3, True)
    >>> run.curve.saturation([1, 100]).round(2)
    array([0.83, 0.38])
    """

    def standard_model(self, name: str) -> Baseline:
        """One of the standard models, fitted to the same points.

        Parameters
        ----------
        name : str
            The start of its name in ``comparison``, such as "van Genuchten" or "Durner".

        Returns
        -------
        Baseline
            It has ``name``, ``parameters`` and ``rmse``, and ``water(suction)`` and
            ``saturation(suction)`` to draw it with.

        Examples
        --------
        >>> import pcsr
        >>> run = pcsr.paper.run("multimodal_a", store=pcsr.paper.Store())
        >>> run.standard_model("Durner").name
        'Durner (3 modes)'
        """
        return comparison.model_named(name, comparison.standard_models(self))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the points and the curve, over the whole of the mapping.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, on a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import pcsr
        >>> run = pcsr.paper.run("multimodal_a", store=pcsr.paper.Store())
        >>> run.plot().get_xlabel()
        'Suction (kPa)'
        """
        if ax is None:
            return drawing.on_screen(drawing.SIZE, lambda new: self.plot(new.subplots())).axes[0]
        suction = np.geomspace(self.mapping.s_min, self.mapping.s_res, _PLOTTED_POINTS)
        full = water_scale(self)
        if self.sample is not None:
            drawing.points(ax, self.sample.suction, self.sample.water, self.mapping.s_min)
        ax.plot(suction, full * self.curve.saturation(suction), label="Equation", **drawing.CURVE)
        ax.set_ylim(-0.05 * full, 1.1 * full)  # An unconstrained curve may run far away.
        drawing.label(ax, self.unit, QUANTITIES[self.quantity])
        return ax

    def to_json(self) -> str:
        """The run as the text of a ``fit.json``.

        Returns
        -------
        str
            The text. It holds no measured point.

        Examples
        --------
        >>> import pcsr
        >>> run = pcsr.paper.run("multimodal_a", store=pcsr.paper.Store())
        >>> '"variant": "physics_mode"' in run.to_json()
        True
        """
        return run_json.dumps(self)

    def save(self, folder: FilePath) -> Path:
        """Write ``fit.json``, which ``pcsr.load`` and the commands open.

        Parameters
        ----------
        folder : str or path
            Where to write it. The folder is made if need be.

        Returns
        -------
        pathlib.Path
            The folder.

        Examples
        --------
        >>> import pcsr
        >>> run = pcsr.paper.run("multimodal_a", store=pcsr.paper.Store())
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     [path.name for path in run.save(folder).iterdir()]
        ['fit.json']
        """
        folder = Path(folder)
        if (folder / "report.html").exists():
            raise InputError(f"cannot save in {folder}: it holds the report of another result")
        with saving_in(folder):
            write_atomically(folder / run_json.FILE_NAME, self.to_json())
        return folder

    def __repr__(self) -> str:
        size = f"{counted(self.complexity, 'node')}, {counted(self.modes, 'mode')}"
        return f"<Run {self.name!r}, {self.variant}: {size}, loss {self.loss.total:.3g}>"
