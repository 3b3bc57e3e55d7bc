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
from pcsr_lab.reading.cells import Numbers, numbers_in, stated
from pcsr_lab.reading.checks import HIGHEST, check_count
from pcsr_lab.reading.grid import filled_down
from pcsr_lab.reading.headings import is_a
from pcsr_lab.reading.keys import branch_of
from pcsr_lab.reading.likeness import trend
from pcsr_lab.reading.messages import quoted
from pcsr_lab.reading.table import Table

_ARRAYS = ("suction", "water", "weights", "lines", "branches", "volumes")
_BY_MASS = (
    "the water content is gravimetric; saturation follows from it only if the soil keeps its volume"
)


@dataclass(frozen=True, eq=False)
class Points:
    """``branches`` holds "drying" or "wetting" where the file says so, and is otherwise empty.

    A volume of intruded mercury is held as negative ``water``, until its sample's total is known.
    """

    table: Table
    suction: Array
    water: Array
    weights: Array
    lines: np.ndarray
    branches: np.ndarray
    volumes: Array
    """The soil's, in any unit; NaN where the file does not show it."""
    unit: str | None
    quantity: str
    notes: list[str]

    @property
    def pairs(self) -> tuple[Array, Array]:
        """The suctions, in kPa if their unit is known, and the water."""
        return self.suction * KPA_PER.get(self.unit or "", 1.0), self.water

    def only(self, chosen: np.ndarray | slice) -> "Points":
        """Some of the points."""
        return replace(self, **{name: getattr(self, name)[chosen] for name in _ARRAYS})

    def comparable(self, other: "Points") -> bool:
        """Whether the two could be one sample, as far as their units go."""
        return (self.quantity, self.unit is None) == (other.quantity, other.unit is None)


def joined(parts: Sequence[Points]) -> Points:
    """Comparable points together: in their own unit if they have just one, and else in kPa."""
    if len({part.unit for part in parts}) > 1:
        parts = [replace(part, suction=part.pairs[0], unit="kPa") for part in parts]
    arrays: dict[str, Any] = {
        name: np.concatenate([getattr(part, name) for part in parts]) for name in _ARRAYS
    }
    notes = list(dict.fromkeys(note for part in parts for note in part.notes))
    return replace(parts[0], notes=notes, **arrays)


def read(part: Table) -> Points:
    """The points in these rows, however few."""
    part = rows.points(part, "suction", "water")
    if not part.rows:
        check_count(0, part.notes)
    first, second = numbers_in(part, "suction", "water")
    intruded = second.column.role == "mercury"
    suction, unit = values.suction(first, -second.values if intruded else second.values)
    water, quantity = _not_intruded(second) if intruded else values.water(second)
    if quantity == "gravimetric" and not intruded:
        water, quantity = _by_void_ratio(part, water)
    weights = _weights(part, water) if "weight" in part.columns else np.ones_like(water)
    lines = np.array(part.lines)
    branches = np.full(len(lines), "", dtype=object)
    if "branch" in part.columns:  # A branch that is named once goes on until the next is named.
        branches[:] = list(filled_down(map(branch_of, part.cells("branch"))))
    for block in part.marked:
        if block.role in ("drying", "wetting"):
            branches[(block.lines[0] <= lines) & (lines <= block.lines[1])] = block.role
    volumes = _volumes(part, suction)
    return Points(
        part, suction, water, weights, lines, branches, volumes, unit, quantity, part.notes
    )


def _volumes(part: Table, suction: Array) -> Array:
    """The volume in each row, from the first column of void ratios or densities that varies."""
    for kind, column in product(("void ratio", "dry density", "density"), part.panel):
        named = column.said.role != "specific gravity" and is_a(kind, column.heading)
        if not (named or column.role == kind or column.said.role == kind):
            continue
        read = numbers.magnitudes(column.cells(part.rows))
        known = read > 0
        if len(set(read[known])) < 2:
            continue
        # A density that includes the water falls as the soil dries, even if its volume stays.
        if kind != "density" or trend(suction[known], read[known]) > 0:
            read[~known] = np.nan
            return 1 + read if kind == "void ratio" else 1 / read
    return np.full(len(suction), np.nan)


def _not_intruded(read: Numbers) -> tuple[Array, str]:
    """1 less mercury's saturation, or else minus its volume."""
    name = read.column.name
    noise = read.values.max() / 50
    read.values[(-noise <= read.values) & (read.values < 0)] = 0
    if not read.column.quantity:
        read.refuse(read.values < 0, "is a negative amount of mercury")
        read.note(f"saturation is the share of the highest value of {name} not yet intruded")
        return -read.values, "saturation"
    mercury, quantity = values.water(read)
    if quantity == "saturation":
        read.note(f"saturation is 1 minus mercury's, in {name}")
        return np.array(significant((1 - mercury).clip(0), 12)), quantity
    read.note(f"water is the pore volume not yet intruded, from {name}")
    return -mercury, quantity


def filled(points: Points, others: list[Points]) -> tuple[Array, float | None]:
    """The water, and its saturated value if known. Pores hold all that mercury ever enters."""
    given = points.table.options.saturated_water_content
    total = -min(float(branch.water.min()) for branch in (points, *others))
    if total <= 0:
        return points.water, given
    if points.quantity == "saturation":
        return 1 + points.water / total, given
    saturated = given or total
    if saturated < total:
        raise InputError(
            f"the saturated water content is less than the {total:g} that was intruded"
        )
    return np.array(significant(saturated + points.water, 12)), saturated


def _companion(part: Table, role: str) -> Numbers:
    """A further column's numbers, with NaN for its gaps."""
    for row, cell in zip(part.rows, part.cells(role), strict=True):
        if re.search(r"\d", cell) and not numbers.is_number(cell):
            raise InputError(f"line {row.line}: the {role} {quoted(cell)} is not a number")
    (read,) = numbers_in(part, role)
    read.values[np.isin(read.values, list(numbers.CODES)) & (read.values < 0)] = np.nan
    return read


def _weights(part: Table, water: Array) -> Array:
    read = _companion(part, "weight")
    column = read.column
    read.refuse(read.values < 0, "is negative")
    weights = np.nan_to_num(read.values, nan=1.0)
    varied = len(set(weights)) > max(3, len(set(water)) / 2) and np.ptp(water)
    if varied and np.corrcoef(weights, water)[0, 1] > 0.99:
        part.notes.append(
            f"{column.name} follows the water, so it is assumed to be a mass, and was passed over"
        )
        return np.ones_like(water)
    if np.ptp(weights):
        part.notes.append(f"the points are weighted by {column.name}")
    return weights


def _by_void_ratio(part: Table, water: Array) -> tuple[Array, str]:
    """Saturation is w Gs / e, if the void ratio and the specific gravity are both known."""
    options = part.options
    part.grid.called_for.add("specific_gravity")
    gravity: Array | float | None = options.specific_gravity
    if "void ratio" not in part.columns:
        options.refuse("w Gs / e needs a column headed 'void ratio' or 'e'", "specific_gravity")
        part.notes.append(_BY_MASS)
        return water, "gravimetric"
    if gravity is None and options.quantity is None and options.saturated_water_content is None:
        gravity = _stated_gravity(part)
    name = part.columns["void ratio"].name
    if gravity is None:
        part.notes.append(f"{_BY_MASS}; give --specific-gravity to work it out from {name}")
        return water, "gravimetric"
    ratios = _filled(_companion(part, "void ratio").values)
    if not (valid := ratios > 0).all():
        line = part.rows[valid.argmin()].line
        raise InputError(f"line {line} has no positive void ratio in {name}")
    saturation = water * gravity / ratios
    if saturation.max() > HIGHEST["saturation"]:
        raise InputError(
            f"line {part.rows[saturation.argmax()].line}: w Gs / e is {saturation.max():.3g}, "
            "which is no saturation; check --specific-gravity and --percent"
        )
    part.notes.append(
        f"worked out saturation as w Gs / e, from {name} and Gs = {np.mean(gravity):.4g}"
    )
    return saturation, "saturation"


def _filled(column: Array) -> Array:
    """A number that is written once holds for every row."""
    known = column[np.isfinite(column)]
    return np.full(len(column), known[0]) if len(set(known)) == 1 else column


def _stated_gravity(part: Table) -> Array | float | None:
    """From a column, or from a line above the numbers such as "Gs = 2.65"."""
    if "specific gravity" in part.columns:
        found = _filled(_companion(part, "specific gravity").values)
        return found if ((found >= 1) & (found <= 6)).all() else None
    blocks = set(map(part.breaks.of, part.lines))
    leads = [row for block in blocks for row in part.breaks.leads[block]]
    values = stated([*part.above[-50:], *leads], "specific gravity")
    return values.pop() if len(values) == 1 else None
