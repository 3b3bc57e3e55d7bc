"""``Fit``: what a user gets from ``pcsr.fit``, and from ``pcsr.load``."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from pcsr._display.markup import cell
from pcsr._errors import InputError
from pcsr._runs.comparison import model_named
from pcsr._soil.baselines import Baseline
from pcsr._soil.sample import finite
from pcsr._types import Array, FilePath
from pcsr_lab.hysteresis.scanning import scan
from pcsr_lab.output import fit_json, page, plot, saving, shared_plot, terminal, wording
from pcsr_lab.records.record import FitRecord
from pcsr_lab.records.rivals import standard_models

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Fit(FitRecord):
    """A soil's retention equation, with its proof and all that is needed to use and repeat it.

    ``pcsr.fit`` makes one, and ``pcsr.load`` opens a saved one. ``curve`` evaluates the equation in
    physical units. Printing a fit gives its summary, and a notebook shows its report.

    Examples
    --------
    >>> import pcsr
    >>> suction = [1, 3, 10, 30, 100, 300, 1000, 3000, 15000]
    >>> water = [0.43, 0.43, 0.41, 0.35, 0.24, 0.17, 0.13, 0.10, 0.08]
    >>> loam = pcsr.Sample(suction, water, unit="cm", quantity="volumetric")
    >>> fit = pcsr.fit(loam, family="soil_4")
    >>> fit.method, fit.point_count, fit.certificate.proved
    ('family', 9, True)
    >>> fit.curve.water_content([10, 100]).round(2)
    array([0.41, 0.24])
    """

    @classmethod
    def _of(cls, record: FitRecord) -> "Fit":
        """The record as a ``Fit``, and its wetting branch too."""
        wetting = None if record.wetting is None else cls._of(record.wetting)
        return cls._from(record, wetting=wetting)

    @property
    def equation(self) -> str:
        """Python statements that lead from ``suction`` to ``saturation`` and ``water_content``."""
        return "\n".join(wording.python_statements(self))

    def plot(
        self, ax: "Axes | None" = None, *, color: Any = None, label: str | None = None
    ) -> "Axes":
        """Draw the curve, dashed where it extrapolates, with its band and any measured points.

        With a ``color`` or a ``label``, the soil is drawn to share its axes with others: in one
        colour, with one entry in the legend, and in the first soil's unit of suction. The standard
        model, the shading and the conductivity are then left out.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, on a new figure, with any conductivity beneath.
        color : Matplotlib colour, optional
            The soil's colour. By default, the next of six.
        label : str, optional
            Its entry in the legend, which is shown as typed. By default, its name.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the retention curve.

        Raises
        ------
        InputError
            If soils that share axes differ in their measure of water, or only some have a unit.

        Examples
        --------
        >>> import pcsr
        >>> suction = [1, 3, 10, 30, 100, 300, 1000, 3000, 15000]
        >>> water = [0.43, 0.43, 0.41, 0.35, 0.24, 0.17, 0.13, 0.10, 0.08]
        >>> loam = pcsr.Sample(suction, water, unit="cm", quantity="volumetric")
        >>> fit = pcsr.fit(loam, family="soil_4")
        >>> fit.plot().get_ylabel()
        'Volumetric water content'
        >>> ax = fit.plot(label="Four parameters")
        >>> ax = pcsr.fit(loam, family="soil_5").plot(ax, color="brown", label="Five")
        >>> ax.get_legend_handles_labels()[1]
        ['Four parameters', 'Five']
        """
        if color is None and label is None:
            return plot.draw(self, ax)
        return shared_plot.draw(self, ax, color, label)

    def scan(self, suctions: ArrayLike) -> Array:
        """The saturation along a path of suctions, which starts on the drying curve.

        Wherever the path turns, it follows a scanning curve between the two main ones.

        Parameters
        ----------
        suctions : array_like
            The path, in order and in the fit's unit.

        Returns
        -------
        numpy.ndarray
            The degree of saturation at each suction.

        Raises
        ------
        InputError
            If the fit has no wetting branch, or the path is not one list of finite numbers.

        Examples
        --------
        A soil that has been dried holds less water at the same suction.

        >>> import pcsr
        >>> suction = [1, 3, 10, 30, 100, 300, 1000, 3000, 15000]
        >>> water = [0.43, 0.43, 0.41, 0.35, 0.24, 0.17, 0.13, 0.10, 0.08]
        >>> loam = pcsr.Sample(suction, water, unit="cm", quantity="volumetric")
        >>> rewetted = [0.42, 0.41, 0.37, 0.29, 0.20, 0.15, 0.12, 0.09, 0.08]
        >>> wetting = pcsr.Sample(suction, rewetted, unit="cm", quantity="volumetric")
        >>> fit = pcsr.fit(loam, family="soil_4", wetting=wetting)
        >>> fit.scan([30, 1000, 30]).round(1)
        array([0.8, 0.3, 0.7])
        """
        if self.wetting is None:
            raise InputError(
                "a path needs a wetting curve too: fit with --branch both, or in Python wetting="
            )
        path = finite("suction", suctions)
        if path.ndim > 1:
            raise InputError("a path is one list of suctions")
        saturation = scan(self.curve, self.wetting.curve, path.ravel())
        return saturation.reshape(path.shape)[()]  # One suction gives one number.

    def save(self, folder: FilePath) -> Path:
        """Write ``fit.json``, ``fit.png`` and ``report.html``, all or none.

        Parameters
        ----------
        folder : str or path
            Where to write them. The folder is made if need be, and its other files are left alone.

        Returns
        -------
        pathlib.Path
            The folder.

        Raises
        ------
        InputError
            If the folder cannot be written to, or holds a family.

        Examples
        --------
        >>> import pcsr
        >>> suction = [1, 3, 10, 30, 100, 300, 1000, 3000, 15000]
        >>> water = [0.43, 0.43, 0.41, 0.35, 0.24, 0.17, 0.13, 0.10, 0.08]
        >>> loam = pcsr.Sample(suction, water, unit="cm", quantity="volumetric")
        >>> fit = pcsr.fit(loam, family="soil_4")
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     sorted(path.name for path in fit.save(folder).iterdir())
        ['fit.json', 'fit.png', 'report.html']
        """
        saving.save(self, Path(folder))
        return Path(folder)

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

        Raises
        ------
        InputError
            If no model has that name, or the fit lacks its ``sample``, as a loaded one does.

        Examples
        --------
        >>> import pcsr
        >>> suction = [1, 3, 10, 30, 100, 300, 1000, 3000, 15000]
        >>> water = [0.43, 0.43, 0.41, 0.35, 0.24, 0.17, 0.13, 0.10, 0.08]
        >>> loam = pcsr.Sample(suction, water, unit="cm", quantity="volumetric")
        >>> fit = pcsr.fit(loam, family="soil_4")
        >>> round(fit.standard_model("van Genuchten").parameters["n"], 1)
        1.5
        """
        return model_named(name, standard_models(self))

    def to_json(self) -> str:
        """The fit as the text of a ``fit.json``.

        Returns
        -------
        str
            The text. It holds no measured point.

        Examples
        --------
        >>> import pcsr
        >>> suction = [1, 3, 10, 30, 100, 300, 1000, 3000, 15000]
        >>> water = [0.43, 0.43, 0.41, 0.35, 0.24, 0.17, 0.13, 0.10, 0.08]
        >>> loam = pcsr.Sample(suction, water, unit="cm", quantity="volumetric")
        >>> fit = pcsr.fit(loam, family="soil_4")
        >>> import json
        >>> json.loads(fit.to_json())["unit"]
        'cm'
        """
        return fit_json.dumps(self)

    def __str__(self) -> str:
        """The summary that ``pcsr fit`` prints."""
        return terminal.summary(self)

    def __repr__(self) -> str:
        return f"<Fit {self.name!r}: {wording.overview(self)}>"

    def _repr_html_(self) -> str:
        """What Jupyter shows."""
        return page.page(self, plot.png(self), frame=cell)


def open_fit(path: FilePath) -> Fit:
    """The fit in a ``fit.json``, or in the folder that holds one."""
    return Fit._of(fit_json.read(path))
