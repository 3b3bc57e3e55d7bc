"""Which columns of a table hold what. A table with a sample in each column becomes several."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from pcsr._errors import InputError
from pcsr._reading import numbers, units
from pcsr._reading.grid import Row, cells_in
from pcsr._reading.headings import MEASURES, as_unit, is_unit, role_of
from pcsr._reading.layout import is_data, key
from pcsr._reading.likeness import trend
from pcsr._reading.limits import MIN_POINTS, SNIFFED_LINES
from pcsr._reading.messages import listed, quoted
from pcsr._reading.options import Options
from pcsr._reading.table import Table
from pcsr._reading.vocabulary import EXPORTS

_NOT_WATER = {
    "conductivity": "a conductivity",
    "time": "a time",
    "depth": "a depth",
    "mass": "a mass",
    "weight": "a weight",
    "void ratio": "a void ratio",
    "specific gravity": "a specific gravity",
    "other": "something else",
}
_COMPANIONS = ("weight", "void ratio", "specific gravity")
_UNIT_TESTS: dict[str, Callable[[str], object]] = {
    "suction unit": units.recognise,
    "conductivity unit": units.speed,
    "water unit": lambda cell: is_unit(cell) and not as_unit(cell).unit,
}


def settle(table: Table, options: Options) -> list[Table]:
    """A table for each column of water, and for each conductivity with suctions of its own."""
    options = _of_export(table, options)
    data = list(filter(is_data, table.rows[:SNIFFED_LINES]))
    counts = Counter(c for row in data for c, x in enumerate(row.cells) if numbers.is_number(x))
    width = max(len(table.headings), *(len(row.cells) for row in data), 0)
    suction = asked(table, options.suction_column, width)
    water = asked(table, options.water_column, width)
    table.keys = asked_keys(table, options, width)
    given = [column for column in (suction, water, *(table.keys or ())) if column is not None]
    if len(set(given)) < len(given):
        raise InputError("the suction, water and sample columns must be different columns")
    free = [column for column in sorted(counts) if column not in given]
    if table.headings:  # Stray cells beyond the headings are no column.
        free = [c for c in free if c < len(table.headings) or counts[c] > len(data) / 2]

    panels = _panels(table, sorted(counts))
    if water is not None:
        panels = [
            panel for panel in panels if water in panel or not table.with_role("water", panel)
        ]
    if suction is not None and not any(
        suction in p and table.with_role("water", p) for p in panels
    ):
        panels = []
    found = []
    for panel in panels or [sorted({*counts, *given})]:
        first, second = (column if column in panel else None for column in (suction, water))
        own = [column for column in free if column in panel]
        # With no heading to go by, a short column may as well be the curve as a long one.
        blind = first is None and second is None and MEASURES.isdisjoint(map(table.role, own))
        fewest = min(len(data) / 2, MIN_POINTS - 1 if blind else len(data))
        found += _in_panel(table, first, second, own, [c for c in own if counts[c] > fewest], data)
    taken = frozenset(column for one in found for column in one.columns.values())
    units_beside = _unit_columns(table, set(range(width)) - taken, data)
    for one in found:
        one.columns |= units_beside
    _name_samples(table, found, taken)
    return found


def _of_export(table: Table, options: Options) -> Options:
    headings = set(map(key, table.headings))
    for export in EXPORTS:
        if export.columns and headings >= set(export.columns.values()):
            table.grid.export = export
            own: dict = {
                name: c for name, c in export.columns.items() if not getattr(options, name)
            }
            return replace(options, **own)
    return options


def asked(table: Table, column: str | int | None, width: int) -> int | None:
    """The column that an option names: by heading, by heading without its unit, or by number."""
    if column is None:
        return None
    name = key(str(column))
    whole = [key(heading) for heading in table.headings]
    for names in (whole, [text.replace("[", "(").split("(")[0].strip() for text in whole]):
        if isinstance(column, str) and names.count(name) == 1:
            return names.index(name)
        if names.count(name) > 1:
            raise InputError(f"several columns are called {quoted(name)}; give the number of one")
    if name in map(str, range(1, width + 1)):
        return int(name) - 1
    known = f"one of {listed(filter(None, table.headings))}, or " if any(table.headings) else ""
    raise InputError(f"no column {quoted(str(column))}; give {known}a number from 1 to {width}")


def asked_keys(table: Table, options: Options, width: int) -> list[int] | None:
    """The columns that ``--sample-column`` names, if it is given."""
    given: Any = options.sample_column
    if given is None:
        return None
    if options.pooled:
        return []
    if isinstance(given, str) and not any(key(h).startswith(key(given)) for h in table.headings):
        given = given.split(",")
    names = given if isinstance(given, list | tuple) else [given]
    return [column for name in names if (column := asked(table, name, width)) is not None]


def _panels(table: Table, columns: list[int]) -> list[list[int]]:
    """Tables that stand side by side, each with its own suctions; none if there is just one."""
    panels: list[list[int]] = [[]]
    measures: list[str] = []  # Those of the last panel, in order.
    for column in columns:
        role = table.role(column)
        if measures[1:] and role == measures[0]:
            panels.append([])
            measures = []
        panels[-1].append(column)
        if role in MEASURES and role not in measures:
            measures.append(role)
    wet = table.with_role("water", columns)
    kinds = {table.understood(column).quantity for column in wet}
    one_soil = len(wet) > 1 and len(kinds - {None}) == len(wet)  # The same water in several forms.
    return panels if panels[1:] and measures[1:] and not one_soil else []


def _in_panel(
    table: Table,
    suction: int | None,
    water: int | None,
    free: list[int],
    full: list[int],
    data: list[Row],
) -> list[Table]:
    """``full`` are those of the ``free`` columns that have a number in most rows."""
    notes = list(table.notes)
    if suction is None and (suctions := _by_heading(table, "suction", free, notes)):
        if suctions[1:]:
            raise InputError(
                f"several columns could be the suction: {listed(map(table.heading, suctions))}; "
                "choose one with --suction-column"
            )
        suction = suctions[0]
    waters = [water] if water is not None else _by_heading(table, "water", free, notes)
    columns = {r: found[0] for r in _COMPANIONS if len(found := table.with_role(r, free)) == 1}
    if conductivities := table.with_role("conductivity", free):
        columns["conductivity"] = conductivities[0]
    if conductivities[1:]:
        notes.append(f"took {table.name(conductivities[0])} as the conductivity")
    rest = [c for c in full if c != suction and c not in waters]
    unknown = [c for c in rest if table.role(c) not in _NOT_WATER]
    missing = ["suction"] if suction is None else []
    if not waters:
        missing.append("water")
    if len(unknown) > len(missing):
        unknown = [c for c in unknown if table.role(c) not in ("sample", "key")]
    if conductivities and not unknown and len(missing) == 1:
        against = {"water": waters[0]} if suction is None else {"suction": suction}
        return [replace(table, columns=columns | against, notes=notes)]
    if suction is not None and not waters:
        waters = _samples(table, suction, free, data)
    if suction is None or not waters:
        assumed = _by_position(table, missing, unknown, rest, data)
        suction = assumed[0] if suction is None else suction
        waters = waters or assumed[-1:]
        notes.append(
            f"column meanings were assumed: {table.name(suction)} is the suction and "
            f"{table.name(waters[0])} the water; --suction-column and --water-column say otherwise"
        )
    if waters[1:]:
        columns = {role: c for role, c in columns.items() if role == "weight"}
    if role := _NOT_WATER.get(table.role(waters[0])):
        notes.append(f"read {table.name(waters[0])} as water, as asked, but it looks like {role}")
    return [
        replace(table, columns=columns | {"suction": suction, "water": c}, notes=list(notes))
        for c in waters
    ]


def _by_heading(table: Table, role: str, columns: list[int], notes: list[str]) -> list[int]:
    """The column with this role, or all of them if they are of one kind."""
    found = {c: table.understood(c) for c in table.with_role(role, columns)}
    best = {c: h for c, h in found.items() if h.sure} or found
    if not best:
        return []
    kinds = {c: h.unit if role == "suction" else h.quantity for c, h in best.items()}
    # The same measurement in several forms: pF is usually the rounded one.
    chosen = min(best, key=lambda c: (best[c].unit == "pF", best[c].quantity != "volumetric"))
    alike = [c for c in best if kinds[c] == kinds[chosen] or None in (kinds[c], kinds[chosen])]
    if not alike[1:] and (len(found) > 1 or (not best[chosen].sure and len(columns) > 2)):
        notes.append(f"took {table.name(chosen)} as the {role}; --{role}-column chooses another")
    return alike


def _samples(table: Table, suction: int, columns: list[int], data: list[Row]) -> list[int]:
    """Columns headed by the names of samples. Most must fall with suction as water does."""
    unknown = table.with_role("", columns)
    x = numbers.magnitudes(cells_in(data, suction))
    falls = [falls_like_water(x, cells_in(data, column)) for column in unknown]
    return unknown if sum(falls) >= max(2, 2 * len(unknown) / 3) else []


def falls_like_water(suction: np.ndarray, cells: list[str]) -> bool:
    """Whether the cells fall with suction, and by less than a conductivity would."""
    water = numbers.magnitudes(cells)
    known = np.isfinite(suction + water)
    water = water[known]
    if len(water) < 3 or not water.any() or water.max() > 1e4 * water[water > 0].min():
        return False
    return trend(suction[known], water) < -1e-12


def _by_position(
    table: Table, missing: list[str], unknown: list[int], rest: list[int], data: list[Row]
) -> list[int]:
    """The ``unknown`` columns, in the order of the ``missing`` roles that they must fill."""
    options = " and ".join(f"--{role}-column" for role in missing)
    if len(unknown) < len(missing) and (known := [c for c in rest if c not in unknown]):
        what = _NOT_WATER.get(table.role(known[-1]), "a name")
        raise InputError(
            f"found no column of {' or '.join(missing)}: {table.name(known[-1])} is {what}; "
            f"if that is wrong, give {options}"
        )
    if len(unknown) != len(missing):
        among = listed(filter(None, table.headings)) or f"{len(unknown)} columns of numbers"
        raise InputError(
            f"cannot tell which column is the {' and which the '.join(missing)} among {among}; "
            f"give {options}"
        )
    if len(unknown) == 2:
        first, second = (np.nanmax(numbers.magnitudes(cells_in(data, c))) for c in unknown)
        if first <= 1.1 < second or (first <= 100 and second > 110):
            return unknown[::-1]
    return unknown


def _unit_columns(table: Table, free: set[int], data: list[Row]) -> dict[str, int]:
    """The first column that gives units of each measure, by roles such as "suction unit"."""
    found: dict[str, int] = {}
    for column in sorted(free):
        heading = table.heading(column)
        if heading and table.role(column) != "unit":
            continue
        cells = list(filter(None, cells_in(data, column)))
        for role, fits in _UNIT_TESTS.items():
            fitting = sum(bool(fits(cell)) for cell in cells if not numbers.is_number(cell))
            if fitting > (0 if heading else len(cells) / 2):
                found.setdefault(role, column)
    return found


def _name_samples(table: Table, found: list[Table], taken: frozenset[int]) -> None:
    """If there are several columns of water, give each table its sample's name."""
    wet = [one for one in found if one.is_retention]
    if not wet[1:]:
        return
    above = table.above[-1] if table.above else Row(0, [])
    meaning = next((cell for cell in above.cells if role_of(cell) == "water"), "")
    for one, label in zip(wet, _labels(wet, above), strict=True):
        one.label = label
        one.others = taken
        if not one.role(water := one.columns["water"]):
            one.meaning = f"{meaning} {one.heading(water)}"
    for before, one in pairwise(found):
        one.label = one.label or before.label


def _labels(tables: list[Table], above: Row) -> list[str]:
    """What sets the headings apart, or else the names above them, or else their numbers."""
    headings = [table.heading(table.columns["water"]) for table in tables]
    parts = [re.findall(r"[(\[].*?[)\]]|[^\s_]+", heading) for heading in headings]
    common = set.intersection(*map(set, parts))
    shared = {part for part in common if role_of(part) or is_unit(part)}
    if shared and role_of(headings[0]) == "water":
        shared = common
    distinct = [" ".join(p for p in own if p not in shared).strip("()[]") for own in parts]
    over = [above.cell(t.columns["water"]) or above.cell(t.columns["suction"]) for t in tables]
    for names in (distinct if shared else [], headings, over):
        if len(set(names) - {""}) == len(tables):
            return names
    return [str(number) for number in range(1, len(tables) + 1)]
