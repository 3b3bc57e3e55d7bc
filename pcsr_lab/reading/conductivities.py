"""Measured conductivities, and the curve that each belongs to. A fault in them costs only them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from pcsr._errors import InputError
from pcsr._soil.sample import Conductivities
from pcsr._soil.units import KPA_PER, METRES_A_SECOND
from pcsr._types import Array
from pcsr_lab.reading import rows, units, values
from pcsr_lab.reading.cells import numbers_in
from pcsr_lab.reading.curves import Curve
from pcsr_lab.reading.headings import as_unit
from pcsr_lab.reading.messages import quoted
from pcsr_lab.reading.table import Habits, Table

UNREAD = "the conductivities were not read: {}"


@dataclass(frozen=True, eq=False)
class Measured:
    """Conductivities against suctions in the unit ``scale``, or against that measure of water."""

    table: Table
    at: Array
    scale: str | None
    values: Array
    units: np.ndarray


def read(parts: Iterable[Table]) -> Iterator[Measured]:
    """The conductivities in each of the parts that has any."""
    for part in parts:
        against = "suction" if "suction" in part.columns else "water"
        alone = replace(part, notes=[], habits=Habits(part.habits.marks))
        part = rows.points(alone, against, "conductivity")
        if not part.rows:
            continue
        first, second = numbers_in(part, against, "conductivity")
        if against == "suction":
            # The notes on its suctions would repeat those of the retention points.
            at, scale = values.suction(replace(first, part=replace(part, notes=[])))
        else:
            at, scale = values.water(first)
        if foreign := [own for own in second.suffixes if as_unit(own).role == "foreign"]:
            raise InputError(f"{quoted(foreign[0])} is no unit of hydraulic conductivity")
        each = [units.speed(suffix) or second.column.unit for suffix in second.suffixes]
        yield Measured(part, at, scale, values.antilogs(second, 60), np.array(each, dtype=object))


def share_out(parts: list[Measured], samples: list[list[Curve]]) -> None:
    """Give each conductivity to the curve on its own row, or else to the sample above it."""
    curves = sorted(chain.from_iterable(samples), key=Curve.first_line)
    mains = [next((c for c in own if c.branch == "drying"), own[0]) for own in samples]
    blocks: set[int] = set()
    for found in parts:
        owners = curves
        if not found.table.is_retention:
            owners = mains
            blocks.update(map(found.table.breaks.of, found.table.lines))
        if owners[1:] and found.table.grid is not owners[0].parts[0].table.grid:
            raise InputError("they are on another sheet, and name none of the samples")
        starts = list(map(Curve.first_line, owners))
        index = np.maximum(np.searchsorted(starts, found.table.lines, side="right") - 1, 0)
        for own in np.split(np.arange(len(index)), np.flatnonzero(np.diff(index)) + 1):
            chosen = replace(
                found, at=found.at[own], values=found.values[own], units=found.units[own]
            )
            owners[index[own[0]]].conductivities.append(chosen)
    if sum(bool(curve.conductivities) for curve in mains) < min(len(mains), len(blocks)):
        raise InputError("it is not clear which sample each block of them belongs to")


def gathered(
    found: list[Measured], unit: str | None, quantity: str, notes: list[str]
) -> Conductivities | None:
    """All of them, for a sample in this unit. Those against suction outrank the others."""
    notes += (f"conductivity: {note}" for one in found for note in one.table.notes)
    by_suction = [one for one in found if "suction" in one.table.columns]
    if 0 < len(by_suction) < len(found):
        notes.append("conductivity: those against water were left out, for those against suction")
    if not (found := by_suction or found):
        return None
    k = np.concatenate([one.values for one in found])
    each = np.concatenate([one.units for one in found])
    if len(set(each)) > 1:
        if not set(each) <= METRES_A_SECOND.keys():
            raise InputError("they need one unit, or a unit for every number")
        k *= [METRES_A_SECOND[own] / METRES_A_SECOND[each[0]] for own in each]
    scales = {one.scale for one in found}
    if not by_suction:
        if scales != {quantity}:
            raise InputError(f"they are against another measure than the {quantity} points")
        return Conductivities(k, water=np.concatenate([o.at for o in found]), unit=each[0] or None)
    if any(scales) and not unit:
        raise InputError("the retention points have no unit of suction; give --unit")
    if unit and None in scales:
        notes.append(f"conductivity: its suctions have no unit, and are assumed to be in {unit}")
    at = [o.at * (KPA_PER[o.scale] / KPA_PER[unit]) if o.scale and unit else o.at for o in found]
    return Conductivities(k, suction=np.concatenate(at), unit=each[0] or None)
