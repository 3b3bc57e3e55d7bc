"""From a column's numbers to suctions, water contents or conductivities."""

from dataclasses import replace
from itertools import compress

import numpy as np

from pcsr._display.text import significant
from pcsr._errors import InputError
from pcsr._soil.sample import QUANTITIES
from pcsr._soil.units import KPA_PER, OVEN_DRY_KPA
from pcsr._types import Array
from pcsr_lab.reading import mercury, units
from pcsr_lab.reading.cells import Numbers
from pcsr_lab.reading.checks import HIGHEST
from pcsr_lab.reading.headings import as_unit
from pcsr_lab.reading.likeness import DECADES_OF_K
from pcsr_lab.reading.messages import listed, named_lines, quoted

_SURELY_NO_FRACTION = 1.5
_WETTEST_PEAT = 15.0
"""In grams of water for a gram of solids."""
_HIGHEST_PF = 8.0
_STILL_FULL = 0.05
"""A soil within this share of the range of its water from the wettest is saturated."""


def suction(read: Numbers, water: Array | None = None) -> tuple[Array, str | None]:
    """Suctions that are zero or positive, and their unit if it is known."""
    column = read.column
    options = read.part.options
    if column.role.startswith("pore"):
        return _of_pores(read), "kPa"
    if options.unit not in (None, *units.NAMES):
        raise InputError(f"{options.unit} is no unit of suction, which {column.name} holds")
    lines = read.part.lines
    worded = np.isnan(read.values)
    base = column.logarithm
    read = replace(read, values=np.where(worded, 0.0, read.values))
    each = _units(read, worded)
    values = read.values.copy()
    found = set(each[~worded])
    is_pf = each == "pF"
    if is_pf.any():
        values[is_pf] *= -1 if values[is_pf].max() <= 0 else 1
        read.refuse(is_pf & (abs(values) > _HIGHEST_PF), "is no pF (oven dry is 7); give --unit")
        values[is_pf] = 10.0 ** values[is_pf]
        each[is_pf] = "cm"
        read.note("converted pF to cm of water")
    elif base:
        values = antilogs(read, 25)
        read.note(f"read {column.name} as logarithms to base {base:.4g}")
    signs = np.sign(values) * ~(is_pf | worded)
    like_pf = abs(values).max() <= _HIGHEST_PF
    if (ponded := _ponded(values * abs(signs), water)).any() and (any(found) or not like_pf):
        where = named_lines(list(compress(lines, ponded)))
        read.note(f"read the positive pressure of water on {where} as zero suction")
        values[ponded] = signs[ponded] = 0
    first = int((signs != 0).argmax())
    advice = "make them all positive or all negative"
    if like_pf:
        advice += ", or give --unit pF if they are logarithms"
    read.refuse(
        signs * signs[first] < 0,
        f"and {values[first]:g} on line {lines[first]} are suctions of both signs; {advice}",
    )
    values = np.where(worded, 0.0, abs(values))
    targets = {units.CONVERTED.get(name, (1, name))[1] for name in set(each[~worded])}
    unit = "kPa" if len(targets) > 1 else min(targets, default="")
    for name in sorted(set(each[~worded]) - {unit}):
        factor, target = units.CONVERTED.get(name, (1, name))
        factor *= KPA_PER[target] / KPA_PER[unit]
        read.note(f"converted {name} to {unit}: 1 {name} = {factor:.10g} {unit}")
        with np.errstate(over="ignore"):
            values[each == name] *= factor
    if worded.any():
        where = listed(compress(lines, worded))
        read.note(f"read the word for saturation on line {where} as zero suction")
    if column.role == "mercury pressure":
        values = mercury.from_pressure(values, read.part)
    if not unit:
        note = "the unit of suction is unknown, so its numbers stand as they are; give --unit"
        if not base and 2 <= values.max() <= _HIGHEST_PF:
            note += " (pF, if they are logarithms)"
        read.note(note)
    elif values.max() > 2 * OVEN_DRY_KPA / KPA_PER[unit]:
        read.note(f"{values.max():g} {unit} is drier than oven dry; check the unit")
    return values, unit or None


def _ponded(signed: Array, water: Array | None) -> np.ndarray:
    """Pressures of the other sign than the driest, over which the soil stays at its wettest."""
    size = signed * np.sign(signed[abs(signed).argmax()])
    stray = size < 0
    if not stray.any() or water is None:
        return stray & (size.min() > -size.max() / 10)
    wettest = water[~stray & (size <= np.quantile(size[~stray], 0.1))]
    noise = _STILL_FULL * np.ptp(water)
    level = np.ptp(water[stray]) <= np.ptp(wettest) + noise
    return stray & level & (water[stray].min() >= wettest.min() - noise)


def _of_pores(read: Numbers) -> Array:
    column = read.column
    read.part.grid.called_for.add("unit")
    each = [column.known_unit(suffix) or column.unit for suffix in read.suffixes]
    if not all(each):
        raise InputError(f"{column.name} needs a unit; give --unit {', '.join(units.MICRONS)}")
    sizes = antilogs(read, 25)
    read.refuse(~(sizes > 1e-30), "is no size of a pore")
    microns = sizes * [units.MICRONS[unit] for unit in each]
    return mercury.from_size(microns, column.role, read.part)


def antilogs(read: Numbers, largest: float) -> Array:
    """The values, or those that they are the logarithms of."""
    if not (base := read.column.logarithm):
        return read.values
    read.refuse(abs(read.values) > largest, "is too large for the logarithm that the heading names")
    return base**read.values


def _units(read: Numbers, worded: np.ndarray) -> np.ndarray:
    """Each suction's unit, or an empty name. A unit that is stated just once holds for all."""
    written = np.array([units.recognise(s) or s for s in read.suffixes], dtype=object)
    written[worded | ((read.values == 0) & (written != "pF"))] = ""
    stated = sorted(set(written) - {""})
    column = read.column
    asked = read.part.options.unit and not stated[1:]
    if asked:
        read.part.grid.called_for.add("unit")
    every = {*stated, column.unit} - {""}
    if column.unit and len(every) > 1:
        said = f"{column.unit}, as asked" if asked else "its rows say"
        read.note(f"read {column.name} as {said}")
    if asked or not stated:
        return np.full(len(written), column.unit, dtype=object)
    for line, name in zip(read.part.lines, written, strict=True):
        if name and name not in units.NAMES:
            known = ", ".join(units.NAMES)
            raise InputError(f"line {line}: {quoted(name)} is no unit of suction; use {known}")
    if len(every) > 1 and read.values[written == ""].any():
        raise InputError(
            f"{column.name} needs one unit of suction, or a unit for every number, not "
            f"{listed(sorted(every))}"
        )
    return np.where(written == "", next((own for own in stated if own != "pF"), "pF"), written)


def water(read: Numbers) -> tuple[Array, str]:
    """Fractions, and the quantity that they measure."""
    column = read.column
    options = read.part.options
    habits = read.part.habits
    beside = list(map(as_unit, read.suffixes))
    read.refuse(np.array([bool(h.unit) for h in beside]), "has a unit of suction")
    read.refuse(read.values < 0, "is a negative amount of water; leave a missing value blank")
    if len(stated := {h.quantity for h in beside if h.quantity}) > 1:
        raise InputError(f"{column.name} needs one measure of water, not {listed(sorted(stated))}")
    said = options.quantity or next(iter(stated), column.quantity)
    quantity = said or ("gravimetric" if "void ratio" in read.part.columns else "volumetric")
    unheaded = not (column.said.role or said or options.water_column or options.percent)
    if unheaded and read.values.max() > DECADES_OF_K * read.values[read.values > 0].min(initial=1):
        raise InputError(
            f"{column.name} spans many powers of ten, so it looks like a conductivity; if it is "
            "the water, give --quantity"
        )
    wholes = np.array([units.WHOLES.get(h.whole, 0.0) for h in beside])
    unmarked = read.values[wholes == 0]
    whole = units.WHOLES.get(column.unit, 100.0)
    if options.percent is None and unmarked.size:
        whole = _whole(read, unmarked, quantity)
    # Rounding makes 99.6 % the very same number as 0.996, and so the same fit.
    scaled = read.values / np.where(wholes > 0, wholes, whole)
    values = np.array(significant(scaled, 15))
    if not said:
        unnamed = column.said.role != "water" or not column.said.sure
        near_one = habits.reach_one if len(habits.tops) > 1 else values.max() >= 0.9
        if unnamed and near_one and options.saturated_water_content is None:
            quantity = "saturation"
        meaning = QUANTITIES[quantity].lower()
        read.note(f"assumed that {column.name} is the {meaning}; --quantity says otherwise")
    read.refuse(
        values > HIGHEST[quantity],
        f"is more than a soil can hold ({quantity}); check it, or give --percent or --quantity",
    )
    return values, quantity


def _whole(read: Numbers, values: Array, quantity: str) -> float:
    """What a fraction of 1 is written as."""
    column = read.column
    stated = units.WHOLES.get(column.unit)
    top = values.max()
    ask = "give --percent or --no-percent"
    highest = max(top, read.part.habits.highest)
    if stated == 100 and highest <= HIGHEST["saturation"]:
        if quantity != "saturation":
            raise InputError(f"{column.name} says percent, but reaches only {top:g}; {ask}")
        read.note(f"assumed that {column.name} is in fractions, as it reaches only {top:g}")
        return 1.0
    if stated:
        return stated
    if top <= _SURELY_NO_FRACTION:
        if highest > _WETTEST_PEAT:
            read.note(f"assumed that {column.name} is in fractions, unlike other samples; {ask}")
        return 1.0
    if quantity == "gravimetric" and highest <= _WETTEST_PEAT:
        raise InputError(f"{column.name} reaches {top:g}, as a fraction or in percent; {ask}")
    if np.mean(values > _SURELY_NO_FRACTION) < 1 / 3:
        read.refuse(
            read.values > _SURELY_NO_FRACTION, f"stands among fractions; check it, or {ask}"
        )
    read.note(f"read {column.name} as percent, which is assumed since its values reach {top:g}")
    return 100.0
