"""Measured conductivities, and the curve that each belongs to. A fault in them costs only them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from pcsr._errors import InputError
from pcsr._reading import rows, values
from pcsr._reading.cells import numbers_in
from pcsr._reading.curves import Curve
from pcsr._reading.table import Habits, Table
from pcsr._soil import KPA_PER, METRES_A_SECOND, Conductivities
from pcsr._types import Array

UNREAD = "the conductivities were not read: {}"


@dataclass(frozen=True, eq=False)
class Measured:
    """Conductivities against suctions in the unit ``scale``, or against that measure of water."""

    table: Table
    at: Array
    scale: str | None
    values: Array
    unit: str | None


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
        yield Measured(part, at, scale, *values.conductivity(second))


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
            chosen = replace(found, at=found.at[own], values=found.values[own])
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
    if unit and any(one.scale is None for one in found):
        notes.append(f"conductivity: its suctions have no unit, and are assumed to be in {unit}")
    own = found[0].unit
    at = []
    k = []
    for one in found:
        if not by_suction and one.scale != quantity:
            raise InputError(
                f"they are against a {one.scale} measure, and the points are {quantity}"
            )
        if not (by_suction and one.scale):
            at.append(one.at)
        elif unit:
            at.append(one.at * (KPA_PER[one.scale] / KPA_PER[unit]))
        else:
            raise InputError("the retention points have no unit of suction; give --unit")
        if one.unit == own:
            k.append(one.values)
        elif one.unit in METRES_A_SECOND and own in METRES_A_SECOND:
            k.append(one.values * (METRES_A_SECOND[one.unit] / METRES_A_SECOND[own]))
        else:
            raise InputError("their tables do not all give a unit")
    if by_suction:
        return Conductivities(np.concatenate(k), suction=np.concatenate(at), unit=own)
    return Conductivities(np.concatenate(k), water=np.concatenate(at), unit=own)
