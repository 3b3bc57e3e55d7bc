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
from pcsr_lab.discovery.report import Row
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
    """One equation for many soils: shared constants, and a few ``parameters`` for each soil."""

    _rows: tuple[Row, ...] = field(default=(), compare=False)

    @classmethod
    def load(cls, source: FilePath) -> "Family":
        """Open a ``family.json``, or a shipped family by its name. It has no ``table``.

        Those are "soil_4", "soil_5", "texture", "unsoda_4" and "unsoda_5".
        """
        return cls(**vars(family_json.opened(source)))

    @property
    def table(self) -> list[dict[str, Any]]:
        """The rows of ``parameters.csv``: each sample's parameters, with 95% intervals."""
        return [row.cells for row in self._rows]

    def values(self, **soil: float) -> dict[str, float]:
        """One soil's parameters. Any that is not given takes its typical value.

        The family "texture" works them out from ``sand``, ``silt`` and ``clay`` in percent and
        ``bulk_density`` in g/cm3, and warns of a soil unlike those that it learned from.
        """
        if self._texture:
            return self._texture.parameters(soil)
        values = {role.name: role.typical for role in self.parameters}
        for name, value in soil.items():
            if name not in values:
                raise InputError(f"there is no parameter {name!r}; use {', '.join(values)}")
            check_above(0, name, value)
        if soil.get("theta_s", 0) > 1 and self.quantity != "gravimetric":
            raise InputError(f"theta_s is a fraction, and cannot be {soil['theta_s']:g}")
        return values | soil

    def water_content(self, head: ArrayLike, **parameters: float) -> Array:
        """The curve at heads in cm, for a soil given as in ``values``."""
        head = np.maximum(finite("head", head), 0)
        return self._water(head.ravel(), self.values(**parameters)).reshape(head.shape)[()]

    def curve(self, **soil: float) -> Curve:
        """The same as an ordinary ``Curve``, with suction in cm, to plot or to ``export``."""
        values = self.values(**soil)
        self._water(np.array([0, OVEN_DRY_CM]), values)
        return curve_of(self, values)

    def _water(self, head: Array, values: dict[str, float]) -> Array:
        """The curve at these heads. Where it has no number, the parameters at fault are named."""
        top, *others = values.values()
        found = top * formula.saturation(self._form, np.log(others), head, guarded=False)
        if np.isfinite(found).all():
            return found

        def strangeness(role: Role) -> float:
            return abs(math.log(values[role.name] / role.typical)) / math.log(1.01 * role.spread)

        shaping = self.parameters[1:]
        role = max(shaping, key=strangeness)
        given = ", ".join(f"{other.name} = {values[other.name]:g}" for other in shaping)
        raise InputError(
            f"with {given}, the family's equation overflows or does not fall; the most unusual "
            f"of these is {role.name}, which is typically {role.typical:g}"
        )

    def plot(self) -> "Figure":
        """Draw what each parameter does to the typical curve."""
        return effects(self, on_screen)

    def save(self, folder: FilePath) -> Path:
        """Write ``family.json``, ``parameters.csv`` and ``report.html``, all or none.

        A loaded family has no ``parameters.csv``, and removes that of a family that it replaces.
        """
        folder = Path(folder)
        saving.check(folder, FILES)
        text = family_json.dumps(self)
        files = {saving.REPORT: page(self, self._rows), family_json.FILE_NAME: text}
        if table := self.table:
            files = {_TABLE: as_table([table[0], *map(dict.values, table)])} | files
        stale = [_TABLE] if not table and _holds_another(folder, text) else []
        saving.write_together(folder, files, stale)
        return folder

    def __str__(self) -> str:
        """The summary that ``pcsr discover`` prints."""
        return report.summary(self, self._rows)

    def __repr__(self) -> str:
        return f"<Family {self.name!r}: {report.overview(self)}>"

    def _repr_html_(self) -> str:
        """What Jupyter shows."""
        return page(self, self._rows, cell)


def _holds_another(folder: Path, text: str) -> bool:
    with suppress(InputError):
        return family_json.dumps(family_json.opened(folder)) != text
    return (folder / family_json.FILE_NAME).exists()
