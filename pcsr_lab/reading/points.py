"""A sample's rows in one table, as points in the order of the file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from pcsr._display.text import significant
from pcsr._errors import InputError
from pcsr._soil.units import KPA_PER
from pcsr._types import Array
from pcsr_lab.reading import numbers, rows, values
from pcsr_lab.reading.cells import ColumnValues, numbers_in, stated_values
from pcsr_lab.reading.checks import HIGHEST_WATER, check_count
from pcsr_lab.reading.grid import filled_down
from pcsr_lab.reading.headings import is_a
from pcsr_lab.reading.keys import branch_of
from pcsr_lab.reading.likeness import Readings, trend
from pcsr_lab.reading.messages import quoted
from pcsr_lab.reading.options import CONSTANTS
from pcsr_lab.reading.table import Table

_ARRAYS = ("suction", "water", "weights", "lines", "branches", "volumes")
_BY_MASS = (
    "the water content is gravimetric; saturation follows from it only if the soil keeps its volume"
)


@dataclass(frozen=True, eq=False)
class FilePoints:
    """Points in the order of the file, each with the line that it came from."""

    table: Table
    suction: Array
    water: Array
    """Fractions. A volume of intruded mercury is negative, until its sample's total is known."""
    weights: Array
    lines: np.ndarray
    branches: np.ndarray
    """For each point "drying" or "wetting" if the file says so, and otherwise empty."""
    volumes: Array
    """The soil's volume, in any unit; NaN where the file does not show it."""
    unit: str | None
    quantity: str
    notes: list[str]

    @property
    def readings(self) -> Readings:
        """The suctions, in kPa if their unit is known, and the water."""
        return Readings(self.suction * KPA_PER.get(self.unit or "", 1.0), self.water)

    def only(self, chosen: np.ndarray | slice) -> "FilePoints":
        """The points that a mask or a slice chooses."""
        return replace(self, **{name: getattr(self, name)[chosen] for name in _ARRAYS})

    def comparable(self, other: "FilePoints") -> bool:
        """Whether the two have the same quantity, and both or neither a unit of suction."""
        return self.quantity == other.quantity and (self.unit is None) == (other.unit is None)


def joined(parts: Sequence[FilePoints]) -> FilePoints:
    """Comparable points together: in their own unit if they have just one, and else in kPa."""
    if len({part.unit for part in parts}) > 1:
        parts = [replace(part, suction=part.readings.suction, unit="kPa") for part in parts]
    arrays: dict[str, Any] = {}
    for name in _ARRAYS:
        arrays[name] = np.concatenate([getattr(part, name) for part in parts])
    notes = list(dict.fromkeys(note for part in parts for note in part.notes))
    return replace(parts[0], notes=notes, **arrays)


def read(part: Table) -> FilePoints:
    """The points in one sample's rows, however few."""
    part = rows.only_points(part, "suction", "water")
    if not part.rows:
        check_count(0, part.notes)
    written_suction, written_water = numbers_in(part, "suction", "water")
    if written_water.column.role == "mercury":
        suction, unit = values.to_suction(written_suction, -written_water.values)
        water, quantity = _not_intruded(written_water)
    else:
        suction, unit = values.to_suction(written_suction, written_water.values)
        water, quantity = values.to_water(written_water)
        if quantity == "gravimetric":
            water, quantity = _by_void_ratio(part, water)
    weights = _weights(part, water) if "weight" in part.columns else np.ones_like(water)
    lines = np.array(part.lines)
    return FilePoints(
        table=part,
        suction=suction,
        water=water,
        weights=weights,
        lines=lines,
        branches=_branches(part, lines),
        volumes=_volumes(part, suction),
        unit=unit,
        quantity=quantity,
        notes=part.notes,
    )


def _branches(part: Table, lines: np.ndarray) -> np.ndarray:
    """The branch that a column or the user's layout gives each row; empty where none does."""
    branches = np.full(len(lines), "", dtype=object)
    if "branch" in part.columns:  # A branch that is named once goes on until the next is named.
        branches[:] = list(filled_down(map(branch_of, part.cells("branch"))))
    for block in part.marked_blocks:
        if block.role in ("drying", "wetting"):
            first, last = block.lines
            branches[(first <= lines) & (lines <= last)] = block.role
    return branches


def _volumes(part: Table, suction: Array) -> Array:
    """The volume in each row, from the first column of void ratios or densities that varies."""
    for kind, column in product(("void ratio", "dry density", "density"), part.panel):
        has_word = column.meaning.role != "specific gravity" and is_a(kind, column.heading)
        if not has_word and kind not in (column.role, column.meaning.role):
            continue
        measured = numbers.magnitudes(column.cells(part.rows))
        known = measured > 0
        if len(set(measured[known])) < 2:
            continue
        # A density that includes the water falls as the soil dries, even if its volume stays.
        if kind != "density" or trend(suction[known], measured[known]) > 0:
            measured[~known] = np.nan
            return 1 + measured if kind == "void ratio" else 1 / measured
    return np.full(len(suction), np.nan)


def _not_intruded(written: ColumnValues) -> tuple[Array, str]:
    """Water from a column of mercury, and its quantity.

    It is 1 less mercury's saturation. A volume is negated, for ``water_and_saturated`` to finish.
    """
    name = written.column.name
    noise = written.values.max() / 50
    written.values[(-noise <= written.values) & (written.values < 0)] = 0
    if not written.column.quantity:
        written.refuse(written.values < 0, "is a negative amount of mercury")
        written.note(f"saturation is the share of the highest value of {name} not yet intruded")
        return -written.values, "saturation"
    mercury, quantity = values.to_water(written)
    if quantity == "saturation":
        written.note(f"saturation is 1 minus mercury's, in {name}")
        return np.array(significant((1 - mercury).clip(0), 12)), quantity
    written.note(f"water is the pore volume not yet intruded, from {name}")
    return -mercury, quantity


def water_and_saturated(
    points: FilePoints, other_branches: list[FilePoints]
) -> tuple[Array, float | None]:
    """The water of each point, and the saturated water content if it is known.

    Volumes of mercury become water here: the pores hold all that it enters on any branch.
    """
    asked = points.table.options.saturated_water_content
    intruded = -min(float(branch.water.min()) for branch in (points, *other_branches))
    if intruded <= 0:
        return points.water, asked
    if points.quantity == "saturation":
        return 1 + points.water / intruded, asked
    saturated = asked or intruded
    if saturated < intruded:
        raise InputError(
            f"the saturated water content is less than the {intruded:g} that was intruded"
        )
    return np.array(significant(saturated + points.water, 12)), saturated


def _auxiliary(part: Table, role: str) -> ColumnValues:
    """The numbers in a column of weights, void ratios or specific gravities, with NaN for gaps."""
    for row, cell in zip(part.rows, part.cells(role), strict=True):
        if re.search(r"\d", cell) and not numbers.is_number(cell):
            raise InputError(f"line {row.line}: the {role} {quoted(cell)} is not a number")
    (written,) = numbers_in(part, role)
    is_gap = np.isin(written.values, list(numbers.GAP_CODES)) & (written.values < 0)
    written.values[is_gap] = np.nan
    return written


def _weights(part: Table, water: Array) -> Array:
    """Each point's weight in a fit. A "weight" that follows the water is the sample's mass."""
    written = _auxiliary(part, "weight")
    name = written.column.name
    written.refuse(written.values < 0, "is negative")
    weights = np.nan_to_num(written.values, nan=1.0)
    both_vary = len(set(weights)) > max(3, len(set(water)) / 2) and np.ptp(water)
    if both_vary and np.corrcoef(weights, water)[0, 1] > 0.99:
        part.notes.append(
            f"{name} follows the water, so it is assumed to be a mass, and was passed over"
        )
        return np.ones_like(water)
    if np.ptp(weights):
        part.notes.append(f"the points are weighted by {name}")
    return weights


def _by_void_ratio(part: Table, gravimetric: Array) -> tuple[Array, str]:
    """The saturation w Gs / e, if e and Gs are both known, or else w; and which quantity it is."""
    options = part.options
    part.grid.called_for.add("specific_gravity")
    gravity: Array | float | None = options.specific_gravity
    if "void ratio" not in part.columns:
        options.refuse("w Gs / e needs a column headed 'void ratio' or 'e'", "specific_gravity")
        part.notes.append(_BY_MASS)
        return gravimetric, "gravimetric"
    if gravity is None and options.quantity is None and options.saturated_water_content is None:
        gravity = _stated_gravity(part)
    name = part.columns["void ratio"].name
    if gravity is None:
        part.notes.append(f"{_BY_MASS}; give --specific-gravity to work it out from {name}")
        return gravimetric, "gravimetric"
    void_ratio = _spread_if_single(_auxiliary(part, "void ratio").values)
    positive = void_ratio > 0
    if not positive.all():
        line = part.rows[positive.argmin()].line
        raise InputError(f"line {line} has no positive void ratio in {name}")
    saturation = gravimetric * gravity / void_ratio
    if saturation.max() > HIGHEST_WATER["saturation"]:
        raise InputError(
            f"line {part.rows[saturation.argmax()].line}: w Gs / e is {saturation.max():.3g}, "
            "which is no saturation; check --specific-gravity and --percent"
        )
    part.notes.append(
        f"worked out saturation as w Gs / e, from {name} and Gs = {np.mean(gravity):.4g}"
    )
    return saturation, "saturation"


def _spread_if_single(column: Array) -> Array:
    """The column or, if it has just one value among its gaps, that value in every row."""
    known = column[np.isfinite(column)]
    return np.full(len(column), known[0]) if len(set(known)) == 1 else column


def _stated_gravity(part: Table) -> Array | float | None:
    """The specific gravity in a column, or in a line above the numbers such as "Gs = 2.65"."""
    if "specific gravity" in part.columns:
        gravity = _spread_if_single(_auxiliary(part, "specific gravity").values)
        limits = CONSTANTS["specific_gravity"]
        return gravity if ((gravity >= limits.low) & (gravity <= limits.high)).all() else None
    blocks = set(map(part.breaks.block_of, part.lines))
    titles = [row for block in blocks for row in part.breaks.texts_above[block]]
    stated = stated_values([*part.above[-50:], *titles], "specific gravity")
    return stated.pop() if len(stated) == 1 else None
