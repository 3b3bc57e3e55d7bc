"""The ``Family`` that a discovery returns, and its folder."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pcsr._display.drawing import on_screen
from pcsr._display.markup import cell
from pcsr._errors import InputError
from pcsr._soil.curve import Curve
from pcsr._soil.sample import check_above, finite
from pcsr._soil.units import OVEN_DRY_CM
from pcsr._types import Array, FilePath
from pcsr_lab.discovery import report
from pcsr_lab.discovery.page import page
from pcsr_lab.discovery.plot import effects
from pcsr_lab.discovery.report import SampleFit
from pcsr_lab.families import family_json, formula
from pcsr_lab.families.record import FamilyRecord, Role, curve_of
from pcsr_lab.output import saving
from pcsr_lab.output.spreadsheet import as_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TABLE = "parameters.csv"
FILES = (_TABLE, saving.REPORT, family_json.FILE_NAME)


@dataclass(frozen=True)
class Family(FamilyRecord):
    """One retention equation for many soils, with shared constants and a few parameters for each.

    ``pcsr.discover`` finds one, ``Family.load`` opens one, and ``pcsr.fit`` fits one to a soil.

    Examples
    --------
    >>> import pcsr
    >>> family = pcsr.Family.load("soil_4")
    >>> [parameter.name for parameter in family.parameters]
    ['theta_s', 'h1', 'a', 'b']
    >>> family.proved
    True
    """

    _fits: tuple[SampleFit, ...] = field(default=(), compare=False)

    @classmethod
    def load(cls, source: FilePath) -> "Family":
        """Open a saved family, or one that comes with pcsr. Its form is proved again.

        Parameters
        ----------
        source : str or path
            A ``family.json``, its folder, or one of the names "soil_4", "soil_5", "texture",
            "unsoda_4" and "unsoda_5".

        Returns
        -------
        Family
            Its ``table`` is empty, since the file holds no sample's parameters.

        Raises
        ------
        InputError
            If the file is missing or damaged, or its form is not proved to fall.

        Examples
        --------
        >>> import pcsr
        >>> pcsr.Family.load("soil_5").equation.splitlines()[0]
        'u = h/h1 + 0.01'
        """
        return cls(**vars(family_json.opened(source)))

    @property
    def table(self) -> list[dict[str, Any]]:
        """The rows of ``parameters.csv``: each sample's parameters, with 95% intervals."""
        return [fit.row for fit in self._fits]

    def values(self, **soil: float) -> dict[str, float]:
        """All the parameters of one soil.

        Parameters
        ----------
        **soil : float
            Any of the parameters by name, with ``h1`` in cm. The others take their typical values.
            The family "texture" works them all out from ``sand``, ``silt`` and ``clay`` in percent
            and ``bulk_density`` in g/cm3, and warns of a soil unlike those that it learned from.

        Returns
        -------
        dict
            Each parameter's value, by its name.

        Raises
        ------
        InputError
            If a name is unknown, or a value is one that no soil has.

        Examples
        --------
        >>> import pcsr
        >>> pcsr.Family.load("soil_4").values(h1=50)
        {'theta_s': 0.422, 'h1': 50, 'a': 0.544, 'b': 2.45}
        """
        if self._texture:
            return self._texture.parameters(soil)
        typical = {role.name: role.typical for role in self.parameters}
        for name, value in soil.items():
            if name not in typical:
                raise InputError(f"there is no parameter {name!r}; use {', '.join(typical)}")
            check_above(0, name, value)
        if soil.get("theta_s", 0) > 1 and self.quantity != "gravimetric":
            raise InputError(f"theta_s is a fraction, and cannot be {soil['theta_s']:g}")
        return typical | soil

    def water_content(self, head: ArrayLike, **parameters: float) -> Array:
        """The water that one soil holds at some suctions.

        Parameters
        ----------
        head : float or array
            The suction, in cm of water. A negative one counts as zero.
        **parameters : float
            The soil, as in ``values``.

        Returns
        -------
        float or array
            The water at each head, in the family's ``quantity``.

        Raises
        ------
        InputError
            If the equation overflows with these parameters, or does not fall.

        Examples
        --------
        >>> import pcsr
        >>> texture = pcsr.Family.load("texture")
        >>> loam = {"sand": 40, "silt": 40, "clay": 20, "bulk_density": 1.4}
        >>> texture.water_content([330, 15000], **loam).round(2)
        array([0.31, 0.18])
        """
        head_cm = np.maximum(finite("head", head), 0)
        water = self._checked_water(head_cm.ravel(), self.values(**parameters))
        return water.reshape(head_cm.shape)[()]

    def curve(self, **soil: float) -> Curve:
        """One soil's retention curve, to plot or to ``export``.

        Parameters
        ----------
        **soil : float
            The soil, as in ``values``.

        Returns
        -------
        Curve
            An ordinary curve, with suction in cm.

        Raises
        ------
        InputError
            If the equation overflows with these parameters, or does not fall.

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Family.load("soil_4").curve(theta_s=0.45, h1=50)
        >>> round(curve.field_capacity(), 2)
        0.25
        """
        values = self.values(**soil)
        self._checked_water(np.array([0, OVEN_DRY_CM]), values)
        return curve_of(self, values)

    def _checked_water(self, head_cm: Array, values: dict[str, float]) -> Array:
        """The water at these heads. If any is no number, the error names the likeliest cause."""
        theta_s, *others = values.values()
        water = theta_s * formula.saturation(self._form, np.log(others), head_cm)
        if np.isfinite(water).all():
            return water

        def spreads_from_typical(role: Role) -> float:
            return abs(math.log(values[role.name] / role.typical)) / math.log(1.01 * role.spread)

        roles = self.parameters[1:]
        oddest = max(roles, key=spreads_from_typical)
        listed = ", ".join(f"{role.name} = {values[role.name]:g}" for role in roles)
        raise InputError(
            f"with {listed}, the family's equation overflows or does not fall; the most unusual "
            f"of these is {oddest.name}, which is typically {oddest.typical:g}"
        )

    def plot(self) -> "Figure":
        """Draw what each parameter does to the typical soil's curve.

        Returns
        -------
        matplotlib.figure.Figure
            A panel for each parameter, with the curves at both ends of its usual range.

        Examples
        --------
        >>> import pcsr
        >>> len(pcsr.Family.load("soil_4").plot().axes)
        4
        """
        return effects(self, on_screen)

    def save(self, folder: FilePath) -> Path:
        """Write ``family.json``, ``parameters.csv`` and ``report.html``, all or none.

        A loaded family has no ``parameters.csv``, and removes that of a family that it replaces.

        Parameters
        ----------
        folder : str or path
            Where to write them. The folder is made if need be.

        Returns
        -------
        pathlib.Path
            The folder.

        Raises
        ------
        InputError
            If the folder cannot be written to, or holds a fit, whose report would be lost.

        Examples
        --------
        >>> import tempfile
        >>> import pcsr
        >>> family = pcsr.Family.load("soil_4")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     pcsr.Family.load(family.save(folder)) == family
        True
        """
        folder = Path(folder)
        saving.check(folder, FILES)
        text = family_json.dumps(self)
        files = {}
        stale = []
        table = self.table
        if table:
            headings = list(table[0])
            files[_TABLE] = as_table([headings, *(row.values() for row in table)])
        elif _holds_another_family(folder, text):
            stale.append(_TABLE)
        files[saving.REPORT] = page(self, self._fits)
        files[family_json.FILE_NAME] = text
        saving.write_together(folder, files, stale)
        return folder

    def __str__(self) -> str:
        """The summary that ``pcsr discover`` prints."""
        return report.summary(self, self._fits)

    def __repr__(self) -> str:
        return f"<Family {self.name!r}: {report.overview(self)}>"

    def _repr_html_(self) -> str:
        """What Jupyter shows."""
        return page(self, self._fits, cell)


def _holds_another_family(folder: Path, text: str) -> bool:
    """Whether the folder has a ``family.json``, even a damaged one, that is not this text's."""
    with suppress(InputError):
        return family_json.dumps(family_json.opened(folder)) != text
    return (folder / family_json.FILE_NAME).exists()
