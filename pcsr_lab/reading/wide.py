"""A table with a sample in each row, whose headings hold the suctions: "pF 1.8" or "θ 33 kPa"."""

import re
from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pcsr._errors import InputError
from pcsr_lab.reading import numbers, units
from pcsr_lab.reading.grid import Grid, Row
from pcsr_lab.reading.headings import NAMING, is_a, is_label, role_of, understand
from pcsr_lab.reading.keys import full_name, tell_apart
from pcsr_lab.reading.layout import Column
from pcsr_lab.reading.likeness import falls_like_water
from pcsr_lab.reading.limits import MAX_PREAMBLE, MIN_SUCTIONS
from pcsr_lab.reading.messages import listed, quoted, skipped
from pcsr_lab.reading.scanning import is_header, key
from pcsr_lab.reading.table import Breaks, Table, is_data
from pcsr_lab.reading.vocabulary import TABLE, pattern, plain, respelled, words

_NUMBER = re.compile(r"-?(\d+(?: \d{3}(?!\d))*(?:[.,_p]\d+)?(?:[/⁄]\d+)?|(?<![\w.])[.,]\d+)[ _-]?")
_WATER_UNIT = re.compile(r"(?i)[(\[][^()\[\]]*(?:%|/ ?(?:100)? ?[^\W\d]|[a-z]-[13])[^()\[\]]*[)\]]")
_LARGE = ("bar", "atm", "MPa", "pF", "m")
"""Units in which suctions below 1 are common."""
_CONTENTS = {"gravimetric", "volumetric"}
_CUSTOMARY = ("1/3", "1/10")  # of a bar


class _Point(NamedTuple):
    """The suction in a heading, and what the rest of the heading says."""

    number: str
    unit: str
    stem: str

    @property
    def size(self) -> float:
        """Its rough value, in kPa if it has a unit."""
        value = numbers.rough(re.sub("[_p]", ".", self.number) + " bar")  # Any fraction is one.
        if self.unit == "pF":
            return 10 ** min(value, 99) * units.KILOPASCALS["cm"]
        return value * units.KILOPASCALS.get(self.unit, 1)


_Curve = dict[int, _Point]
"""By the index of each column."""


def header(grid: Grid) -> int | None:
    """The index of the row of such headings, if the grid starts with one."""
    for index, row in enumerate(grid.rows[: MAX_PREAMBLE + 1]):
        if len(row.cells) >= MIN_SUCTIONS or is_header(row):
            below = list(filter(is_data, grid.rows[index + 1 : index + 30]))
            if _curves(row.cells, below):
                return index
            if below and is_header(row):
                break
    return None


def assign(table: Table) -> bool:
    """Give each column of water its suction. False if the table is not laid out so."""
    curves = _curves(table.headings, table.data[:30])
    if not curves or table.options.suction_column is not None:
        return False
    stem = _chosen(list(curves), table.options.water_column)
    curve = curves[stem]
    zeros = [column for column in table.record if _is_saturated(column.heading, stem)]
    near = [TABLE["exports"].get(table.grid.export, {}).get("water", stem)]
    near += [point.stem for point in curve.values() if not is_a("named point", point.stem)]
    near += [c.heading for c in table.record if c.number - 1 not in curve and c not in zeros]
    near += [cell for row in table.above[:-3:-1] for cell in row.cells if is_label(cell)]
    by_role = {role_of(cell): cell for cell in reversed(near)}  # The first of each.
    suction = understand(by_role.get("suction", ""))
    water = understand(by_role.get("water", ""))
    ats = {
        index: f"{' or '.join(_readings(table, index, curve))} {point.unit or suction.unit}".strip()
        for index, point in curve.items()
    }
    ats |= {column.number - 1: "saturation" for column in zeros[:1] if not column.role}
    for index, at in ats.items():
        column = table.record[index]
        column.said = water._replace(whole=column.said.whole or water.whole)
        column.take("water", "its heading holds a suction")
        column.logarithm = suction.logarithm
        column.at = at
    if table.options.sample_column is None:
        _find_keys(table)
    return True


def _is_saturated(heading: str, stem: str) -> bool:
    """Whether a heading such as "theta_s" or "vwc_sat" is the curve's point at zero suction."""
    own, common = (words(_WATER_UNIT.sub("", text)) for text in (heading, stem))
    if {understand(own.partition(" ")[0]).quantity, understand(stem).quantity} == _CONTENTS:
        return False
    rests = own, own.removeprefix(common), own.removesuffix(common)
    return any(is_a("saturated point", rest) for rest in rests)


def _point(heading: str) -> _Point | None:
    """The first number in a heading that has a unit, or else its first number."""
    if numbers.is_number(heading) and heading[-1].isdigit():
        return _Point(heading, "", "")
    heading = plain(heading)
    text = respelled(_WATER_UNIT.sub("", heading).strip(), "point")
    found = []
    for match in _NUMBER.finditer(text if len(text) < 100 else ""):
        before = text[: match.start()]
        after = re.sub(r"[()\[\]]", "", text[match.end() :]).strip()
        first, *rest = [after] if units.recognise(after) else re.split("[ _,]", after, maxsplit=1)
        unit = units.recognise(first)
        if pf := re.search(r"(?i)pf[ _=]*$", before):
            before = before[: pf.start()]
            unit = "pF"
        if pf or not unit:
            rest = [after]
        stem = " ".join([before.strip(" _=@(["), *rest, *_WATER_UNIT.findall(heading)])
        found.append(_Point(match[1], unit, re.sub(r"(?i) at\b", "", stem).strip()))
    return min(found, key=lambda point: not point.unit, default=None)


def _curves(headings: list[str], below: list[Row]) -> dict[str, _Curve]:
    """The sets of columns that each make a curve, by what their headings have in common."""
    stems: dict[str, _Curve] = defaultdict(dict)
    for index, heading in enumerate(headings):
        if point := _point(heading):
            stems[point.stem][index] = point
    curves: dict[str, _Curve] = {}
    for stem in sorted(stems, key=lambda stem: -len(stems[stem])):
        home = next((s for s in curves if _joins(stem, stems[stem], s, curves[s])), stem)
        curves[home] = dict(sorted((curves.get(home, {}) | stems[stem]).items()))
    return {s: curve for s, curve in curves.items() if _are_suctions(curve, headings, below)}


def _joins(stem: str, points: _Curve, main: str, curve: _Curve) -> bool:
    """Whether columns such as "FC (33 kPa)" are further points of a curve."""
    if key(stem) == key(main):
        return True
    rest = pattern("named point").sub("", words(_WATER_UNIT.sub("", stem))).strip()
    sizes = {point.size for point in curve.values()}
    return (
        (not rest or role_of(rest) in ("water", "suction"))
        and (role_of(main) in ("", "water", "suction") or is_a("named point", main))
        and len({understand(stem if rest else "").quantity, understand(main).quantity} - {""}) < 2
        and all(point.unit for point in curve.values())
        and all(point.unit and point.size not in sizes for point in points.values())
    )


def _are_suctions(curve: _Curve, headings: list[str], below: list[Row]) -> bool:
    """They must be many, be no mere count, and have water that falls beneath them."""
    x = np.array([point.size for point in curve.values()])
    if len(set(x)) < MIN_SUCTIONS or not below:
        return False
    named = [i for i, cell in enumerate(headings) if i not in curve and role_of(cell) == "suction"]
    if numbers.count(map(below[0].cell, named)):
        return False  # The suctions have a column of their own.
    if not any(point.unit for point in curve.values()):
        steps = np.diff(x)
        in_order = (steps > 0).all() or (steps < 0).all()
        if not (in_order and (named or x.max() >= 30)) or (len(set(steps)) == 1 and not named):
            return False
    if any(re.match(r"0\d|1_", point.number) for point in curve.values()):
        return True  # Such suctions are yet to be settled.
    rows = (numbers.magnitudes(map(row.cell, curve)) for row in below)
    return sum(falls_like_water(x, water) for water in rows) >= len(below) / 2


def _readings(table: Table, index: int, curve: _Curve) -> list[str]:
    """Each number that a heading may plausibly mean."""
    number, unit, _ = point = curve[index]
    if re.fullmatch(r"0\d+", number) and int(number):
        padded = all(len(o.number) >= len(number) for o in curve.values()) and unit not in _LARGE
        return [str(int(number))] if padded else [f"0.{number[1:]}", str(int(number))]
    if unit == "pF" and re.fullmatch(r"\d\d+", number):
        return [f"{number[0]}.{number[1:]}", number]
    readings = [re.sub("[_p]", ".", number)]
    fraction = number.replace("_", "/")
    if "_" in number and unit in ("bar", "atm") and numbers.rough(fraction + unit) < 1:
        readings.append(fraction)
    elif re.fullmatch(r"[1-9]\d*_\d{3}", number) and unit not in _LARGE:
        readings.append(number.replace("_", ""))
    if not readings[1:]:
        return readings
    certain = {i: other for i, other in curve.items() if "_" not in other.number}
    sizes = np.array([other.size for other in certain.values()])
    water = np.array([numbers.magnitudes(map(row.cell, [index, *certain])) for row in table.data])
    wetter = np.nansum(np.sign(water[:, 1:] - water[:, :1]), axis=0)
    gaps = {reading: point._replace(number=reading).size - sizes for reading in readings}
    # A column that is wetter than this one has a lower suction, and none has nearly the same.
    in_order = [r for r, gap in gaps.items() if all((wetter * gap >= 0) & (abs(gap) > sizes / 8))]
    decimal = any(other.number.startswith("0_") for other in curve.values())
    return [r for r in in_order if r in _CUSTOMARY and not decimal] or in_order or readings


def _chosen(stems: list[str], asked: object) -> str:
    if asked is not None:
        found = [stem for stem in stems if words(stem) == words(str(asked))]
    else:
        found = [
            s for s in stems if role_of(s) in ("", "water", "suction") or is_a("named point", s)
        ]
        found = [stem for stem in found if understand(stem).quantity == "volumetric"] or found
    if len(found) != 1:
        raise InputError(
            f"each row is a sample, with headings that start {listed(stems)}; say which of these "
            "are its water contents with --water-column"
        )
    return found[0]


def _find_keys(table: Table) -> None:
    """The columns that it takes to tell the rows apart, trying the likeliest names first."""
    rows = _samples(table, [])
    names = [
        column
        for column in table.free
        if not column.count(rows[:1]) or column.number == 1 or column.said.role in NAMING
    ]
    names.sort(key=lambda column: (column.said.role != "sample", column.said.role not in NAMING))
    tell_apart(table, rows, names)


def _samples(table: Table, notes: list[str]) -> list[Row]:
    """The rows that hold a sample's water contents."""
    points = [column for column in table.record if column.at]
    again = list(map(key, table.header.cells if table.header else ()))
    rows: list[Row] = []
    unused = []
    for row in table.rows:
        measured = is_data(row) and any(column.count([row]) for column in points)
        role = _role_of_label(row.cell(0))
        other = role in ("conductivity", "mass") or (rows and is_a("statistic", row.cell(0)))
        if measured and role == "suction":
            raise InputError(f"line {row.line} starts a second table; put it in a file of its own")
        if measured and not other and list(map(key, row.cells)) != again:
            rows.append(row)
        elif not row.comment:
            unused.append(row.line)
    notes += skipped(unused, "no sample's water contents")
    return rows


def _role_of_label(label: str) -> str:
    """What a row holds, if its label says so. A single letter is a sample's name."""
    return role_of(label) if len(label) > 1 else ""


def series(table: Table) -> Iterator[Table]:
    """A series for each row, whose own rows are a suction, the water, and the water's unit."""
    points = [column for column in table.record if column.slot == "water"]
    unclear = [
        f"{column.name} ({quoted(column.at)})"
        for column in points
        if not (numbers.is_number(column.at) or is_a("saturated point", column.at))
    ]
    if unclear:
        raise InputError(
            f"no one suction is given by {', '.join(unclear[:10])}; write it plainly in the "
            "heading, or as 'at' in a --layout"
        )
    roles = {column.role for column in table.record} - {"sample", ""}
    if len(roles) > 1 or len({column.quantity for column in points} - {""}) > 1:
        raise InputError("beside the names, columns with 'at' need one role and one quantity")
    first = max(points, key=lambda column: (bool(column.quantity), bool(column.logarithm)))
    role = "mercury pressure" if table.options.mercury or first.role == "mercury" else "suction"
    span = f"{points[0].heading} ... {points[-1].heading}"
    mixed = len({column.unit for column in points}) > 1
    columns = {
        "suction": Column(1, "suction", role, table.options.unit or "", logarithm=first.logarithm),
        "water": Column(2, span, first.role, "" if mixed else first.unit, first.quantity),
        "water unit": Column(3),
    }
    columns["water"].said = first.said
    as_written = numbers.Stored if table.options.decimal == "," else str
    suctions = [c.at if "," in c.at else as_written(c.at) for c in points]
    wholes = [column.unit if mixed else "" for column in points]
    notes = [*table.notes, "each row is a sample, and its suctions are in the headings"]
    for column in points:
        if re.search(r"\d[-_ .]\d", column.heading) and column.at.split()[0] not in column.heading:
            notes.append(f"read {column.name} as {column.at}, which is assumed")
    rows = _samples(table, notes)
    for number, row in enumerate(rows, 1):
        label = full_name(*(column.cell(row) for column in table.keys))
        water = columns["water"]
        if own := _role_of_label(label) == "water":
            water = copy(water)
            water.said = understand(label)
            water.unit = water.said.whole or water.unit
            water.quantity = water.said.quantity or water.quantity
        cells = zip(suctions, (column.cell(row) for column in points), wholes, strict=True)
        yield replace(
            table,
            headings=["suction", "water", "unit"],
            rows=[Row(row.line, list(three)) for three in cells],
            breaks=Breaks(),
            record=[],
            asked_keys=[],
            notes=notes,
            columns=columns | {"water": water},
            label="" if own and not rows[1:] else label or str(number),
        )
