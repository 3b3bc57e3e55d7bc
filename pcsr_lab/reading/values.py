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
from pcsr_lab.reading.cells import ColumnValues
from pcsr_lab.reading.checks import HIGHEST_WATER
from pcsr_lab.reading.headings import as_unit
from pcsr_lab.reading.likeness import CONDUCTIVITY_SPAN
from pcsr_lab.reading.messages import listed, named_lines, quoted

_SURELY_NO_FRACTION = 1.5
_WETTEST_PEAT = 15.0
"""In grams of water for a gram of solids."""
_HIGHEST_PF = 8.0
_LARGEST_LOGARITHM = 25
"""Of a suction or a pore size."""
_STILL_FULL = 0.05
"""A soil within this share of the range of its water from the wettest is saturated."""


def to_suction(written: ColumnValues, water: Array | None = None) -> tuple[Array, str | None]:
    """Suctions that are zero or positive, and their unit if it is known.

    ``water`` is in any unit, and helps to tell a ponded soil from a mistake of sign.
    """
    column = written.column
    asked_unit = written.part.options.unit
    if column.role.startswith("pore"):
        return _pore_suction_kpa(written), "kPa"
    if asked_unit not in (None, *units.SUCTION_UNITS):
        raise InputError(f"{asked_unit} is no unit of suction, which {column.name} holds")
    says_saturated = np.isnan(written.values)
    written = replace(written, values=np.where(says_saturated, 0.0, written.values))
    row_units = _row_units(written, says_saturated)
    has_unit = any(row_units[~says_saturated])

    suction = written.values.copy()
    is_pf = row_units == "pF"
    if is_pf.any():
        if suction[is_pf].max() <= 0:
            suction[is_pf] *= -1
        too_high = is_pf & (abs(suction) > _HIGHEST_PF)
        written.refuse(too_high, "is no pF (oven dry is 7); give --unit")
        suction[is_pf] = 10.0 ** suction[is_pf]
        row_units[is_pf] = "cm"
        written.note("converted pF to cm of water")
    elif column.logarithm:
        suction = antilogs(written, _LARGEST_LOGARITHM)
        written.note(f"read {column.name} as logarithms to base {column.logarithm:.4g}")

    signs = np.where(is_pf | says_saturated, 0.0, np.sign(suction))
    _settle_signs(written, suction, signs, water, has_unit)
    suction = np.where(says_saturated, 0.0, abs(suction))
    unit = _convert_to_one_unit(written, suction, row_units, set(row_units[~says_saturated]))
    if says_saturated.any():
        where = listed(compress(written.part.lines, says_saturated))
        written.note(f"read the word for saturation on line {where} as zero suction")
    if column.role == "mercury pressure":
        suction = mercury.from_pressure(suction, written.part)
    _note_doubtful_unit(written, suction.max(), unit)
    return suction, unit or None


def _settle_signs(
    written: ColumnValues, suction: Array, signs: Array, water: Array | None, has_unit: bool
) -> None:
    """Set the suctions of a ponded soil to zero, in place, and refuse other mixed signs.

    ``signs`` is 0 for a suction whose sign says nothing, such as one that was a pF.
    """
    lines = written.part.lines
    like_pf = abs(suction).max() <= _HIGHEST_PF
    ponded = _is_ponded(suction * abs(signs), water)
    if ponded.any() and (has_unit or not like_pf):
        where = named_lines(list(compress(lines, ponded)))
        written.note(f"read the positive pressure of water on {where} as zero suction")
        suction[ponded] = 0
        signs[ponded] = 0
    first = int((signs != 0).argmax())
    advice = "make them all positive or all negative"
    if like_pf:
        advice += ", or give --unit pF if they are logarithms"
    written.refuse(
        signs * signs[first] < 0,
        f"and {suction[first]:g} on line {lines[first]} are suctions of both signs; {advice}",
    )


def _is_ponded(signed: Array, water: Array | None) -> np.ndarray:
    """Which pressures have the other sign than the driest, while the soil stays at its wettest.

    Without water contents to go by, they must all be under a tenth of the driest.
    """
    suction = signed * np.sign(signed[abs(signed).argmax()])
    opposite = suction < 0
    if not opposite.any() or water is None:
        return opposite & (suction.min() > -suction.max() / 10)
    wet_end = ~opposite & (suction <= np.quantile(suction[~opposite], 0.1))
    noise = _STILL_FULL * np.ptp(water)
    stays_level = np.ptp(water[opposite]) <= np.ptp(water[wet_end]) + noise
    stays_full = water[opposite].min() >= water[wet_end].min() - noise
    return opposite & stays_level & stays_full


def _convert_to_one_unit(
    written: ColumnValues, suction: Array, row_units: np.ndarray, in_use: set[str]
) -> str:
    """Convert in place to a unit that a sample can have, and return it: kPa for a mixture."""
    conversions = {name: units.CONVERTED.get(name, (1, name)) for name in in_use}
    targets = {target for _, target in conversions.values()}
    unit = "kPa" if len(targets) > 1 else min(targets, default="")
    for name in sorted(in_use - {unit}):
        factor, target = conversions[name]
        factor *= KPA_PER[target] / KPA_PER[unit]
        written.note(f"converted {name} to {unit}: 1 {name} = {factor:.10g} {unit}")
        with np.errstate(over="ignore"):
            suction[row_units == name] *= factor
    return unit


def _note_doubtful_unit(written: ColumnValues, driest: float, unit: str) -> None:
    if not unit:
        note = "the unit of suction is unknown, so its numbers stand as they are; give --unit"
        if not written.column.logarithm and 2 <= driest <= _HIGHEST_PF:
            note += " (pF, if they are logarithms)"
        written.note(note)
    elif driest > 2 * OVEN_DRY_KPA / KPA_PER[unit]:
        written.note(f"{driest:g} {unit} is drier than oven dry; check the unit")


def _pore_suction_kpa(written: ColumnValues) -> Array:
    """The suctions at which the pores in a column of radii or diameters drain."""
    column = written.column
    written.part.grid.called_for.add("unit")
    row_units = [column.known_unit(suffix) or column.unit for suffix in written.suffixes]
    if not all(row_units):
        raise InputError(f"{column.name} needs a unit; give --unit {', '.join(units.MICRONS_PER)}")
    sizes = antilogs(written, _LARGEST_LOGARITHM)
    written.refuse(~(sizes > 1e-30), "is no size of a pore")
    sizes_um = sizes * [units.MICRONS_PER[unit] for unit in row_units]
    return mercury.from_size(sizes_um, column.role, written.part)


def antilogs(written: ColumnValues, largest_logarithm: float) -> Array:
    """A column's values or, if it holds logarithms, the values that they stand for."""
    base = written.column.logarithm
    if not base:
        return written.values
    too_large = abs(written.values) > largest_logarithm
    written.refuse(too_large, "is too large for the logarithm that the heading names")
    return base**written.values


def _row_units(written: ColumnValues, says_saturated: np.ndarray) -> np.ndarray:
    """Each suction's unit, or an empty name. A unit that is stated just once holds for all."""
    column = written.column
    names = [units.recognise(suffix) or suffix for suffix in written.suffixes]
    row_units = np.array(names, dtype=object)
    is_zero = says_saturated | ((written.values == 0) & (row_units != "pF"))
    row_units[is_zero] = ""
    in_rows = sorted(set(row_units) - {""})
    option_decides = written.part.options.unit and len(in_rows) <= 1
    if option_decides:
        written.part.grid.called_for.add("unit")
    all_units = {*in_rows, column.unit} - {""}
    if column.unit and len(all_units) > 1:
        choice = f"{column.unit}, as asked" if option_decides else "its rows say"
        written.note(f"read {column.name} as {choice}")
    if option_decides or not in_rows:
        return np.full(len(row_units), column.unit, dtype=object)
    for line, name in zip(written.part.lines, row_units, strict=True):
        if name and name not in units.SUCTION_UNITS:
            known = ", ".join(units.SUCTION_UNITS)
            raise InputError(f"line {line}: {quoted(name)} is no unit of suction; use {known}")
    if len(all_units) > 1 and written.values[row_units == ""].any():
        raise InputError(
            f"{column.name} needs one unit of suction, or a unit for every number, not "
            f"{listed(sorted(all_units))}"
        )
    # A bare 0 is no suction at all, as pF 0 would be, unless pF is the only unit.
    usual_unit = next((name for name in in_rows if name != "pF"), "pF")
    return np.where(row_units == "", usual_unit, row_units)


def to_water(written: ColumnValues) -> tuple[Array, str]:
    """Water as fractions, and the quantity that they measure."""
    column = written.column
    options = written.part.options
    suffixes = list(map(as_unit, written.suffixes))
    written.refuse(np.array([bool(suffix.unit) for suffix in suffixes]), "has a unit of suction")
    written.refuse(written.values < 0, "is a negative amount of water; leave a missing value blank")
    in_rows = sorted({suffix.quantity for suffix in suffixes} - {""})
    if len(in_rows) > 1:
        raise InputError(f"{column.name} needs one measure of water, not {listed(in_rows)}")
    stated_quantity = options.quantity or (in_rows[0] if in_rows else column.quantity)
    usual_quantity = "gravimetric" if "void ratio" in written.part.columns else "volumetric"
    quantity = stated_quantity or usual_quantity
    if not (column.meaning.role or stated_quantity or options.water_column or options.percent):
        _check_is_no_conductivity(written)

    row_divisors = np.array([units.WATER_UNITS.get(suffix.water_unit, 0.0) for suffix in suffixes])
    without_unit = written.values[row_divisors == 0]
    divisor = units.WATER_UNITS.get(column.unit, 100.0)
    if options.percent is None and without_unit.size:
        divisor = _divisor(written, without_unit, quantity)
    fractions = written.values / np.where(row_divisors > 0, row_divisors, divisor)
    # Rounding makes 99.6 % the very same number as 0.996, and so the same fit.
    fractions = np.array(significant(fractions, 15))

    if not stated_quantity:
        if _looks_like_saturation(written, fractions):
            quantity = "saturation"
        words = QUANTITIES[quantity].lower()
        written.note(f"assumed that {column.name} is the {words}; --quantity says otherwise")
    written.refuse(
        fractions > HIGHEST_WATER[quantity],
        f"is more than a soil can hold ({quantity}); check it, or give --percent or --quantity",
    )
    return fractions, quantity


def _check_is_no_conductivity(written: ColumnValues) -> None:
    lowest = written.values[written.values > 0].min(initial=1)
    if written.values.max() > CONDUCTIVITY_SPAN * lowest:
        raise InputError(
            f"{written.column.name} spans many powers of ten, so it looks like a conductivity; if "
            "it is the water, give --quantity"
        )


def _looks_like_saturation(written: ColumnValues, fractions: Array) -> bool:
    """Whether the values come near 1, and nothing says that they are a water content."""
    meaning = written.column.meaning
    habits = written.part.habits
    if meaning.role == "water" and meaning.sure:
        return False
    if written.part.options.saturated_water_content is not None:
        return False
    return habits.reach_one if len(habits.wettest_values) > 1 else fractions.max() >= 0.9


def _divisor(written: ColumnValues, values: Array, quantity: str) -> float:
    """What turns these values of a column into fractions: 100 for percent."""
    name = written.column.name
    by_heading = units.WATER_UNITS.get(written.column.unit)
    wettest = values.max()
    wettest_in_table = max(wettest, written.part.habits.highest)
    ask = "give --percent or --no-percent"
    if by_heading == 100 and wettest_in_table <= HIGHEST_WATER["saturation"]:
        if quantity != "saturation":
            raise InputError(f"{name} says percent, but reaches only {wettest:g}; {ask}")
        written.note(f"assumed that {name} is in fractions, as it reaches only {wettest:g}")
        return 1.0
    if by_heading:
        return by_heading
    if wettest <= _SURELY_NO_FRACTION:
        if wettest_in_table > _WETTEST_PEAT:
            written.note(f"assumed that {name} is in fractions, unlike other samples; {ask}")
        return 1.0
    if quantity == "gravimetric" and wettest_in_table <= _WETTEST_PEAT:
        raise InputError(f"{name} reaches {wettest:g}, as a fraction or in percent; {ask}")
    if np.mean(values > _SURELY_NO_FRACTION) < 1 / 3:
        strays = written.values > _SURELY_NO_FRACTION
        written.refuse(strays, f"stands among fractions; check it, or {ask}")
    written.note(f"read {name} as percent, which is assumed since its values reach {wettest:g}")
    return 100.0
