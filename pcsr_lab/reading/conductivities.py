"""The hydraulic conductivities in a sample's rows. A fault in them costs only them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from pcsr._errors import InputError
from pcsr._soil.sample import Conductivities
from pcsr._soil.units import KPA_PER, METRES_A_SECOND
from pcsr._types import Array
from pcsr_lab.reading import rows, units, values
from pcsr_lab.reading.cells import numbers_in
from pcsr_lab.reading.headings import as_unit
from pcsr_lab.reading.messages import quoted
from pcsr_lab.reading.table import Habits, Table

UNREAD = "the conductivities were not read: {}"
_LARGEST_LOGARITHM = 60


@dataclass(frozen=True, eq=False)
class FileConductivities:
    """Conductivities in the order of the file, each at a suction or at a water content."""

    table: Table
    at: Array
    """The suctions or, if the table has none, the water."""
    scale: str | None
    """The unit of those suctions, or the quantity of that water."""
    values: Array
    units: np.ndarray
    """That of each value; empty if it is not known."""

    def only(self, chosen: np.ndarray) -> "FileConductivities":
        """The conductivities at these indices."""
        return replace(
            self, at=self.at[chosen], values=self.values[chosen], units=self.units[chosen]
        )


def read(parts: Iterable[Table]) -> Iterator[FileConductivities]:
    """The conductivities in each of the parts that has any."""
    for part in parts:
        against = "suction" if "suction" in part.columns else "water"
        part = replace(part, notes=[], habits=Habits(part.habits.decimal_marks))
        part = rows.only_points(part, against, "conductivity")
        if not part.rows:
            continue
        written_at, written_k = numbers_in(part, against, "conductivity")
        if against == "suction":
            # The notes on its suctions would repeat those of the retention points.
            at, scale = values.to_suction(replace(written_at, part=replace(part, notes=[])))
        else:
            at, scale = values.to_water(written_at)
        for suffix in written_k.suffixes:
            if as_unit(suffix).role == "foreign":
                raise InputError(f"{quoted(suffix)} is no unit of hydraulic conductivity")
        row_units = [units.speed(suffix) or written_k.column.unit for suffix in written_k.suffixes]
        k = values.antilogs(written_k, _LARGEST_LOGARITHM)
        yield FileConductivities(part, at, scale, k, np.array(row_units, dtype=object))


def gathered(
    parts: list[FileConductivities], unit: str | None, quantity: str, notes: list[str]
) -> Conductivities | None:
    """All the conductivities of a sample that has this unit of suction and quantity of water.

    Those against suction outrank those against water. What was assumed is added to ``notes``.
    """
    if not parts:
        return None
    for part in parts:
        notes += [f"conductivity: {note}" for note in part.table.notes]
    by_suction = [part for part in parts if "suction" in part.table.columns]
    if 0 < len(by_suction) < len(parts):
        notes.append("conductivity: those against water were left out, for those against suction")
    parts = by_suction or parts
    k, k_unit = _in_one_unit(parts)
    scales = {part.scale for part in parts}
    if not by_suction:
        if scales != {quantity}:
            raise InputError(f"they are against another measure than the {quantity} points")
        return Conductivities(k, water=np.concatenate([part.at for part in parts]), unit=k_unit)
    if any(scales) and not unit:
        raise InputError("the retention points have no unit of suction; give --unit")
    if unit and None in scales:
        notes.append(f"conductivity: its suctions have no unit, and are assumed to be in {unit}")
    suctions = []
    for part in parts:
        factor = KPA_PER[part.scale] / KPA_PER[unit] if part.scale and unit else 1.0
        suctions.append(part.at * factor)
    return Conductivities(k, suction=np.concatenate(suctions), unit=k_unit)


def _in_one_unit(parts: list[FileConductivities]) -> tuple[Array, str | None]:
    """All the values in the unit of the first, and that unit if it is known."""
    k = np.concatenate([part.values for part in parts])
    row_units = np.concatenate([part.units for part in parts])
    first_unit = row_units[0]
    if len(set(row_units)) > 1:
        if not set(row_units) <= METRES_A_SECOND.keys():
            raise InputError("they need one unit, or a unit for every number")
        k *= [METRES_A_SECOND[unit] / METRES_A_SECOND[first_unit] for unit in row_units]
    return k, first_unit or None
