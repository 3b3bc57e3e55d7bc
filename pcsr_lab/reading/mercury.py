"""Mercury intrusion: its signs in a table, and the suctions that it stands for.

Mercury enters a pore of radius r at the pressure 2 T |cos A| / r. Water leaves it at the suction
that the same formula gives with its own surface tension T and contact angle A.
"""

import math

import numpy as np

from pcsr._errors import InputError
from pcsr._types import Array
from pcsr_lab.reading import numbers, units
from pcsr_lab.reading.cells import stated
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
    form = suction.said.form
    sized = form in PORES
    water = waters[0]
    if form == "pore size":
        raise InputError(
            f"{suction.name} may be a radius or a diameter; say which in the heading or a --layout"
        )
    if sized:
        suction.unit = ""
        suction.take(form, suction.reason)
    x, y = (numbers.magnitudes(column.cells(table.data)) for column in (suction, water))
    known = np.isfinite(x + y)
    if options.mercury is False or not known.any():
        return
    rising = trend(x[known], y[known]) * (-1 if sized else 1) > 0
    headed = any(c.said.form == "mercury" and (c.role or c.said.quantity) for c in panel)
    highest = x[known].max() * units.KILOPASCALS.get(options.unit or suction.unit, 0)
    possible = form != "not mercury"
    beyond = possible and highest > _PLATE_KPA
    volume = rising and water.said.form == "cumulative"
    if options.mercury:
        sign = "as asked"
    elif sized or headed:
        sign = "by the headings"
    elif possible and _titled(table) and (rising or not is_a("content", water.heading)):
        # A title decides nothing alone: the curve must rise, or reach mercury's pressures.
        if not (rising or beyond):
            raise InputError(
                f"a title speaks of mercury, so {suction.name} may be its pressure or a suction; "
                f"{_ASK}, or else --no-mercury"
            )
        sign = "by a title and the values"
    elif beyond and (volume or is_a("injection", suction.heading)):
        sign = "by the headings, and pressures beyond a plate's"
    elif volume:
        raise InputError(f"{water.name} is a volume that rises with suction; {_ASK}")
    else:
        phases = possible and "Hg" not in suction.unit and is_a("wetting phase", water.heading)
        if highest > 10 * _PLATE_KPA and (phases or suction.unit == "psi"):
            table.notes.append(f"assumed that {suction.name} is a suction; {_ASK}")
        return
    if not sized and (options.mercury or possible):
        suction.take("mercury pressure", sign)
    named = water.said.form == "mercury" and not is_a("wetting phase", water.heading)
    if rising or (named and not sized):
        for column in waters:
            column.take("mercury", sign)


def _titled(table: Table) -> bool:
    titles = [table.grid.sheet, *(cell for row in table.above for cell in row.cells)]
    return any(is_a("mercury test", title) for title in titles)


def from_pressure(pressure: Array, part: Table) -> Array:
    """The suctions, in the same unit, at which water leaves the pores that mercury enters."""
    mercury, said = _pull("mercury", part)
    water, also = _pull("water", part)
    part.notes.append(
        f"converted mercury pressure to suction, which is {mercury / water:.4g} times lower, with "
        f"{said}, and {also}; --mercury-tension, --mercury-angle, --water-tension and "
        "--water-angle change them"
    )
    return pressure * water / mercury


def from_size(microns: Array, role: str, part: Table) -> Array:
    """The suctions in kPa at which water leaves pores of this diameter or radius."""
    water, said = _pull("water", part)
    part.notes.append(
        f"converted {role} to suction, with {said}; --water-tension and --water-angle change them"
    )
    return (4e3 if role == "pore diameter" else 2e3) * water / microns


def _pull(liquid: str, part: Table) -> tuple[float, str]:
    """T |cos A|, and its words."""
    tension = _constant(f"{liquid}_tension", part)
    angle = _constant(f"{liquid}_angle", part)
    words = f"{liquid} at {tension:g} N/m and {angle:g} degrees"
    return tension * abs(math.cos(math.radians(angle))), words


def _constant(name: str, part: Table) -> float:
    """The value that the user gave, or else that the file states, or else the usual one."""
    part.grid.called_for.add(name)
    if (given := getattr(part.options, name)) is not None:
        return given
    low, high, unit, usual = CONSTANTS[name].values()
    what = name.replace("_", " ")
    written = stated(part.grid.top, what) if name.startswith("mercury") else ()
    # A tension may be in mN/m, which is dyn/cm.
    found = {value for own in written for value in (own, own / 1000) if low <= value <= high}
    if len(found) > 1:
        option = name.replace("_", "-")
        raise InputError(f"the file states {listed(sorted(found))} as the {what}; give --{option}")
    if found:
        part.notes.append(f"the file states a {what} of {min(found):g}{unit}")
    elif name.startswith("mercury"):
        part.notes.append(f"assumed a {what} of {usual:g}{unit}")
    return min(found, default=usual)
