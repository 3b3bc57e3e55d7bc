"""Mercury intrusion: its signs in a table, and the suctions that it stands for.

Mercury enters a pore of radius r at the pressure 2 T |cos A| / r. Water leaves it at the suction
that the same formula gives with its own surface tension T and contact angle A.
"""

import math

import numpy as np

from pcsr._errors import InputError
from pcsr._types import Array
from pcsr_lab.reading import units
from pcsr_lab.reading.cells import stated_values
from pcsr_lab.reading.headings import PORES, is_a
from pcsr_lab.reading.layout import Column
from pcsr_lab.reading.likeness import trend
from pcsr_lab.reading.messages import listed
from pcsr_lab.reading.options import CONSTANTS
from pcsr_lab.reading.table import Table

_PLATE_KPA = 1500
"""The usual limit of a pressure plate. Mercury goes far beyond it."""
_ASK = "give --mercury if this is mercury intrusion"


def recognise(table: Table, suction: Column, waters: list[Column], panel: list[Column]) -> None:
    """Change the roles of the columns if they are of mercury or pore sizes."""
    options = table.options
    form = suction.meaning.form
    if form == "pore size":
        raise InputError(
            f"{suction.name} may be a radius or a diameter; say which in the heading or a --layout"
        )
    of_pores = form in PORES
    if of_pores:
        suction.unit = ""
        suction.take_role(form, suction.reason)
    water = waters[0]
    pressures = table.magnitudes(suction)
    amounts = table.magnitudes(water)
    known = np.isfinite(pressures + amounts)
    if options.mercury is False or not known.any():
        return
    slope = trend(pressures[known], amounts[known])
    rising = slope < 0 if of_pores else slope > 0  # Smaller pores take higher pressures.
    if options.mercury:
        reason = "as asked"
    elif of_pores or any(map(_is_headed_mercury, panel)):
        reason = "by the headings"
    else:
        highest_kpa = pressures[known].max() * units.KPA_PER_ANY.get(
            options.unit or suction.unit, 0
        )
        reason = _other_sign(table, suction, water, rising, highest_kpa)
    if not reason:
        return
    if not of_pores and (options.mercury or form != "not mercury"):
        suction.take_role("mercury pressure", reason)
    names_mercury = water.meaning.form == "mercury" and not is_a("wetting phase", water.heading)
    if rising or (names_mercury and not of_pores):
        for column in waters:
            column.take_role("mercury", reason)


def _is_headed_mercury(column: Column) -> bool:
    return column.meaning.form == "mercury" and bool(column.role or column.meaning.quantity)


def _other_sign(
    table: Table, suction: Column, water: Column, rising: bool, highest_kpa: float
) -> str:
    """What shows mercury intrusion where no heading does; empty if nothing does.

    A sign that is not enough alone is noted or refused.
    """
    possible = suction.meaning.form != "not mercury"
    beyond_plate = possible and highest_kpa > _PLATE_KPA
    rising_volume = rising and water.meaning.form == "cumulative"
    if possible and _has_mercury_title(table) and (rising or not is_a("content", water.heading)):
        # A title decides nothing alone: the curve must rise, or reach mercury's pressures.
        if not (rising or beyond_plate):
            raise InputError(
                f"a title speaks of mercury, so {suction.name} may be its pressure or a suction; "
                f"{_ASK}, or else --no-mercury"
            )
        return "by a title and the values"
    if beyond_plate and (rising_volume or is_a("injection", suction.heading)):
        return "by the headings, and pressures beyond a plate's"
    if rising_volume:
        raise InputError(f"{water.name} is a volume that rises with suction; {_ASK}")
    of_phases = possible and "Hg" not in suction.unit and is_a("wetting phase", water.heading)
    if highest_kpa > 10 * _PLATE_KPA and (of_phases or suction.unit == "psi"):
        table.notes.append(f"assumed that {suction.name} is a suction; {_ASK}")
    return ""


def _has_mercury_title(table: Table) -> bool:
    titles = [table.grid.sheet, *(cell for row in table.above for cell in row.cells)]
    return any(is_a("mercury test", title) for title in titles)


def from_pressure(pressure: Array, part: Table) -> Array:
    """The suctions, in the same unit, at which water leaves the pores that mercury enters."""
    mercury_adhesion, mercury_words = _adhesion_tension("mercury", part)
    water_adhesion, water_words = _adhesion_tension("water", part)
    ratio = mercury_adhesion / water_adhesion
    part.notes.append(
        f"converted mercury pressure to suction, which is {ratio:.4g} times lower, with "
        f"{mercury_words}, and {water_words}; --mercury-tension, --mercury-angle, --water-tension "
        "and --water-angle change them"
    )
    return pressure * water_adhesion / mercury_adhesion


def from_size(size_um: Array, role: str, part: Table) -> Array:
    """The suctions in kPa at which water leaves pores of this diameter or radius."""
    adhesion, words = _adhesion_tension("water", part)
    part.notes.append(
        f"converted {role} to suction, with {words}; --water-tension and --water-angle change them"
    )
    factor = 4e3 if role == "pore diameter" else 2e3  # 1 N/m over 1 µm is 1000 kPa.
    return factor * adhesion / size_um


def _adhesion_tension(liquid: str, part: Table) -> tuple[float, str]:
    """T |cos A| of "mercury" or "water" in N/m, and the words that give T and A in a note."""
    tension = _constant(f"{liquid}_tension", part)
    angle_degrees = _constant(f"{liquid}_angle", part)
    words = f"{liquid} at {tension:g} N/m and {angle_degrees:g} degrees"
    return tension * abs(math.cos(math.radians(angle_degrees))), words


def _constant(name: str, part: Table) -> float:
    """The value that the user gave, or else that the file states, or else the usual one."""
    part.grid.called_for.add(name)
    asked = getattr(part.options, name)
    if asked is not None:
        return asked
    constant = CONSTANTS[name]
    if not name.startswith("mercury"):  # Those of water are never taken from a file.
        return constant.usual
    what = name.replace("_", " ")
    written = stated_values(part.grid.top, what)
    written |= {value / 1000 for value in written}  # A tension may be in mN/m, which is dyn/cm.
    stated = sorted(value for value in written if constant.low <= value <= constant.high)
    if len(stated) > 1:
        option = name.replace("_", "-")
        raise InputError(f"the file states {listed(stated)} as the {what}; give --{option}")
    if stated:
        part.notes.append(f"the file states a {what} of {stated[0]:g}{constant.unit}")
        return stated[0]
    part.notes.append(f"assumed a {what} of {constant.usual:g}{constant.unit}")
    return constant.usual
