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
from pcsr_lab.reading.headings import NAMING_ROLES, Heading, is_a, is_label, role_of, understand
from pcsr_lab.reading.keys import add_name_columns, full_name
from pcsr_lab.reading.layout import Column
from pcsr_lab.reading.likeness import falls_like_water
from pcsr_lab.reading.limits import MAX_PREAMBLE, MIN_SUCTIONS
from pcsr_lab.reading.messages import listed, quoted, skipped
from pcsr_lab.reading.scanning import heading_key, heads_retention
from pcsr_lab.reading.table import Breaks, Table, is_data
from pcsr_lab.reading.vocabulary import VOCABULARY, pattern, plain, respelled, words

_NUMBER = re.compile(r"-?(\d+(?: \d{3}(?!\d))*(?:[.,_p]\d+)?(?:[/⁄]\d+)?|(?<![\w.])[.,]\d+)[ _-]?")
"""A number in a heading, where "_" or "p" may stand for the decimal point."""
_WATER_UNIT = re.compile(r"(?i)[(\[][^()\[\]]*(?:%|/ ?(?:100)? ?[^\W\d]|[a-z]-[13])[^()\[\]]*[)\]]")
"""A bracket such as (%), (g/g) or [m3 m-3]."""
_LARGE_UNITS = ("bar", "atm", "MPa", "pF", "m")
"""Units in which suctions below 1 are common."""
_CUSTOMARY_BARS = ("1/3", "1/10")
_SNIFFED_ROWS = 30  # Headings are judged from the water in this many rows.


class _HeadingSuction(NamedTuple):
    """The suction in a heading, as it is written."""

    number: str
    unit: str
    stem: str
    """The rest of the heading, which the columns of one curve have in common."""

    @property
    def kpa(self) -> float:
        """Its rough value in kPa; without a unit, its bare number."""
        # Before a unit, any fraction such as 1/15 counts as a number.
        value = numbers.magnitude(re.sub("[_p]", ".", self.number) + " bar")
        if self.unit == "pF":
            return 10 ** min(value, 99) * units.KPA_PER_ANY["cm"]
        return value * units.KPA_PER_ANY.get(self.unit, 1)


_Suctions = dict[int, _HeadingSuction]
"""Those of one curve, by the index of each column."""


def header_index(grid: Grid) -> int | None:
    """The index of the row of such headings, if the grid starts with one."""
    for index, row in enumerate(grid.rows[: MAX_PREAMBLE + 1]):
        if len(row.cells) >= MIN_SUCTIONS or heads_retention(row):
            below = list(filter(is_data, grid.rows[index + 1 : index + _SNIFFED_ROWS]))
            if _curves_by_stem(row.cells, below):
                return index
            if below and heads_retention(row):
                break
    return None


def assign(table: Table) -> bool:
    """Give each column of water its suction. False if the table is not laid out so."""
    curves = _curves_by_stem(table.headings, table.data_rows[:_SNIFFED_ROWS])
    if not curves or table.options.suction_column is not None:
        return False
    stem = _stem_of_water(list(curves), table.options.water_column)
    curve = curves[stem]
    saturated = [column for column in table.all_columns if _is_saturated(column.heading, stem)]
    suction_meaning, water_meaning = _meanings(table, stem, curve, saturated)
    suction_texts = {}
    for index, suction in curve.items():
        number = " or ".join(_plausible_numbers(table, index, curve))
        suction_texts[index] = f"{number} {suction.unit or suction_meaning.unit}".strip()
    if saturated and not saturated[0].role:
        suction_texts[saturated[0].number - 1] = "saturation"
    for index, text in suction_texts.items():
        column = table.all_columns[index]
        water_unit = column.meaning.water_unit or water_meaning.water_unit
        column.meaning = water_meaning._replace(water_unit=water_unit)
        column.take_role("water", "its heading holds a suction")
        column.logarithm = suction_meaning.logarithm
        column.at = text
    if table.options.sample_column is None:
        _assign_name_columns(table)
    return True


def _meanings(
    table: Table, stem: str, curve: _Suctions, saturated: list[Column]
) -> tuple[Heading, Heading]:
    """What the nearest words for suction and for water say: in stems, other headings or titles."""
    export = VOCABULARY["exports"].get(table.grid.export, {})
    texts = [export.get("water", stem)]
    texts += [suction.stem for suction in curve.values() if not is_a("named point", suction.stem)]
    for index, column in enumerate(table.all_columns):
        if index not in curve and column not in saturated:
            texts.append(column.heading)
    for row in reversed(table.above[-2:]):
        texts += filter(is_label, row.cells)
    of_suction = next((text for text in texts if role_of(text) == "suction"), "")
    of_water = next((text for text in texts if role_of(text) == "water"), "")
    return understand(of_suction), understand(of_water)


def _words_without_unit(text: str) -> str:
    return words(_WATER_UNIT.sub("", text))


def _is_saturated(heading: str, stem: str) -> bool:
    """Whether a heading such as "theta_s" or "vwc_sat" is the curve's point at zero suction."""
    label = _words_without_unit(heading)
    first_word = label.partition(" ")[0]
    if {understand(first_word).quantity, understand(stem).quantity} == {
        "gravimetric",
        "volumetric",
    }:
        return False
    common = _words_without_unit(stem)
    versions = label, label.removeprefix(common), label.removesuffix(common)
    return any(is_a("saturated point", version) for version in versions)


def _suction_in(heading: str) -> _HeadingSuction | None:
    """The first number in a heading that has a unit, or else its first number."""
    if numbers.is_number(heading) and heading[-1].isdigit():
        return _HeadingSuction(heading, "", "")
    heading = plain(heading)
    text = respelled(_WATER_UNIT.sub("", heading).strip(), "point")
    if len(text) >= 100:
        return None
    suctions = []
    for match in _NUMBER.finditer(text):
        before = text[: match.start()]
        after = re.sub(r"[()\[\]]", "", text[match.end() :]).strip()
        if pf := re.search(r"(?i)pf[ _=]*$", before):
            before = before[: pf.start()]
            unit = "pF"
            rest = [after]
        else:
            unit, rest = _leading_unit(after)
        stem = " ".join([before.strip(" _=@(["), *rest, *_WATER_UNIT.findall(heading)])
        suctions.append(_HeadingSuction(match[1], unit, re.sub(r"(?i) at\b", "", stem).strip()))
    return min(suctions, key=lambda suction: not suction.unit, default=None)


def _leading_unit(text: str) -> tuple[str, list[str]]:
    """The unit of suction that a text starts with, if any, and whatever text is left."""
    if unit := units.recognise(text):
        return unit, []
    first_word, *rest = re.split("[ _,]", text, maxsplit=1)
    if unit := units.recognise(first_word):
        return unit, rest
    return "", [text]


def _curves_by_stem(headings: list[str], below: list[Row]) -> dict[str, _Suctions]:
    """The sets of columns that each make a curve, by what their headings have in common."""
    by_stem: dict[str, _Suctions] = defaultdict(dict)
    for index, heading in enumerate(headings):
        if suction := _suction_in(heading):
            by_stem[suction.stem][index] = suction
    curves: dict[str, _Suctions] = {}
    for stem in sorted(by_stem, key=lambda stem: -len(by_stem[stem])):
        suctions = by_stem[stem]
        joined = (main for main, curve in curves.items() if _joins(stem, suctions, main, curve))
        home = next(joined, stem)
        merged = curves.get(home, {}) | suctions
        curves[home] = dict(sorted(merged.items()))
    return {stem: curve for stem, curve in curves.items() if _are_suctions(curve, headings, below)}


def _joins(stem: str, suctions: _Suctions, main_stem: str, curve: _Suctions) -> bool:
    """Whether columns such as "FC (33 kPa)" are further points of a curve."""
    if heading_key(stem) == heading_key(main_stem):
        return True
    other_words = pattern("named point").sub("", _words_without_unit(stem)).strip()
    if other_words and role_of(other_words) not in ("water", "suction"):
        return False
    if not _may_be_water(main_stem):
        return False
    quantities = {understand(stem).quantity, understand(main_stem).quantity} - {""}
    if other_words and len(quantities) > 1:
        return False
    if not all(suction.unit for suction in (*curve.values(), *suctions.values())):
        return False
    taken_kpa = {suction.kpa for suction in curve.values()}
    return not any(suction.kpa in taken_kpa for suction in suctions.values())


def _may_be_water(stem: str) -> bool:
    return role_of(stem) in ("", "water", "suction") or is_a("named point", stem)


def _are_suctions(curve: _Suctions, headings: list[str], below: list[Row]) -> bool:
    """Whether the numbers are many, are no mere count, and have water that falls beneath them."""
    suction_kpa = np.array([suction.kpa for suction in curve.values()])
    if len(set(suction_kpa)) < MIN_SUCTIONS or not below:
        return False
    headed_suction = [
        index
        for index, heading in enumerate(headings)
        if index not in curve and role_of(heading) == "suction"
    ]
    if numbers.count(map(below[0].cell, headed_suction)):
        return False  # The suctions have a column of their own.
    if not any(suction.unit for suction in curve.values()):
        steps = np.diff(suction_kpa)
        in_order = (steps > 0).all() or (steps < 0).all()
        unlike_a_count = suction_kpa.max() >= 30 and len(set(steps)) > 1
        if not in_order or not (headed_suction or unlike_a_count):
            return False
    if any(re.match(r"0\d|1_", suction.number) for suction in curve.values()):
        return True  # The values of "01" and "1_3" are yet to be settled.
    waters = (numbers.magnitudes(map(row.cell, curve)) for row in below)
    return sum(falls_like_water(suction_kpa, water) for water in waters) >= len(below) / 2


def _plausible_numbers(table: Table, index: int, curve: _Suctions) -> list[str]:
    """Each number that a column's heading may mean: "1_3bar" is 1.3 or 1/3, and "05" 0.5 or 5."""
    number, unit, _ = curve[index]
    if re.fullmatch(r"0\d+", number) and int(number):
        all_padded = all(len(other.number) >= len(number) for other in curve.values())
        if all_padded and unit not in _LARGE_UNITS:
            return [str(int(number))]
        return [f"0.{number[1:]}", str(int(number))]
    if unit == "pF" and re.fullmatch(r"\d\d+", number):
        return [f"{number[0]}.{number[1:]}", number]
    decimal = re.sub("[_p]", ".", number)
    fraction = number.replace("_", "/")
    if "_" in number and unit in ("bar", "atm") and numbers.magnitude(fraction + unit) < 1:
        return _agreeing_with_water(table, index, curve, [decimal, fraction])
    if re.fullmatch(r"[1-9]\d*_\d{3}", number) and unit not in _LARGE_UNITS:
        return _agreeing_with_water(table, index, curve, [decimal, number.replace("_", "")])
    return [decimal]


def _agreeing_with_water(
    table: Table, index: int, curve: _Suctions, candidates: list[str]
) -> list[str]:
    """The candidates for a column's suction that its water allows; all of them if it allows none.

    A column that is wetter than this one has a lower suction, and none has nearly the same.
    """
    certain = [other for other in curve if "_" not in curve[other].number]
    certain_kpa = np.array([curve[other].kpa for other in certain])
    water = np.array(
        [numbers.magnitudes(map(row.cell, [index, *certain])) for row in table.data_rows]
    )
    how_often_wetter = np.nansum(np.sign(water[:, 1:] - water[:, :1]), axis=0)
    allowed = []
    for number in candidates:
        higher_by_kpa = curve[index]._replace(number=number).kpa - certain_kpa
        in_order = how_often_wetter * higher_by_kpa >= 0
        distinct = abs(higher_by_kpa) > certain_kpa / 8
        if all(in_order & distinct):
            allowed.append(number)
    customary = [number for number in allowed if number in _CUSTOMARY_BARS]
    underscore_is_point = any(other.number.startswith("0_") for other in curve.values())
    if customary and not underscore_is_point:
        return customary
    return allowed or candidates


def _stem_of_water(stems: list[str], asked: str | int | None) -> str:
    """The stem that ``--water-column`` names, or else the only likely one."""
    if asked is not None:
        matches = [stem for stem in stems if words(stem) == words(str(asked))]
    else:
        matches = list(filter(_may_be_water, stems))
        matches = [stem for stem in matches if understand(stem).quantity == "volumetric"] or matches
    if len(matches) != 1:
        raise InputError(
            f"each row is a sample, with headings that start {listed(stems)}; say which of these "
            "are its water contents with --water-column"
        )
    return matches[0]


def _assign_name_columns(table: Table) -> None:
    """Find the columns that it takes to tell the rows apart, trying the likeliest names first."""
    rows = _sample_rows(table, notes=[])
    candidates = []
    for column in table.unassigned:
        is_text = not column.count_numbers(rows[:1])
        if is_text or column.number == 1 or column.meaning.role in NAMING_ROLES:
            candidates.append(column)
    candidates.sort(
        key=lambda column: (
            column.meaning.role != "sample",
            column.meaning.role not in NAMING_ROLES,
        )
    )
    add_name_columns(table, rows, candidates)


def _sample_rows(table: Table, notes: list[str]) -> list[Row]:
    """The rows that hold a sample's water contents. The others go into ``notes``."""
    waters = [column for column in table.all_columns if column.at]
    header_keys = list(map(heading_key, table.header.cells)) if table.header else []
    rows: list[Row] = []
    unused_lines = []
    for row in table.rows:
        measured = is_data(row) and any(numbers.is_number(column.cell(row)) for column in waters)
        role = _role_of_label(row.cell(0))
        if measured and role == "suction":
            raise InputError(f"line {row.line} starts a second table; put it in a file of its own")
        no_water = role in ("conductivity", "mass") or (rows and is_a("statistic", row.cell(0)))
        if measured and not no_water and list(map(heading_key, row.cells)) != header_keys:
            rows.append(row)
        elif not row.comment:
            unused_lines.append(row.line)
    notes += skipped(unused_lines, "no sample's water contents")
    return rows


def _role_of_label(label: str) -> str:
    """What a row holds, if its label says so. A single letter is a sample's name."""
    return role_of(label) if len(label) > 1 else ""


def series(table: Table) -> Iterator[Table]:
    """A series for each row, turned so that each of its points is a row: suction, water, unit."""
    waters = [column for column in table.all_columns if column.slot == "water"]
    _check_waters(table, waters)
    mixed_units = len({column.unit for column in waters}) > 1
    columns = _turned_columns(table, waters, mixed_units)
    suctions = [_suction_cell(column, table) for column in waters]
    water_units = [column.unit if mixed_units else "" for column in waters]
    notes = [*table.notes, "each row is a sample, and its suctions are in the headings"]
    for column in waters:
        if re.search(r"\d[-_ .]\d", column.heading) and column.at.split()[0] not in column.heading:
            notes.append(f"read {column.name} as {column.at}, which is assumed")
    rows = _sample_rows(table, notes)
    for number, row in enumerate(rows, 1):
        label = full_name(*(column.cell(row) for column in table.name_columns))
        water = columns["water"]
        if _role_of_label(label) == "water":  # Such as "theta (%)", which says what the row holds.
            water = copy(water)
            water.meaning = understand(label)
            water.unit = water.meaning.water_unit or water.unit
            water.quantity = water.meaning.quantity or water.quantity
            if len(rows) == 1:
                label = ""
        elif not label:
            label = str(number)
        points = zip(suctions, (column.cell(row) for column in waters), water_units, strict=True)
        yield replace(
            table,
            headings=["suction", "water", "unit"],
            rows=[Row(row.line, list(cells)) for cells in points],
            breaks=Breaks(),
            all_columns=[],
            asked_name_columns=[],
            notes=notes,
            columns=columns | {"water": water},
            label=label,
        )


def _check_waters(table: Table, waters: list[Column]) -> None:
    """Refuse columns that have no one suction each, or that cannot be one curve."""
    unclear = [
        f"{column.name} ({quoted(column.at)})"
        for column in waters
        if not (numbers.is_number(column.at) or is_a("saturated point", column.at))
    ]
    if unclear:
        raise InputError(
            f"no one suction is given by {', '.join(unclear[:10])}; write it plainly in the "
            "heading, or as 'at' in a --layout"
        )
    roles = {column.role for column in table.all_columns} - {"sample", ""}
    quantities = {column.quantity for column in waters} - {""}
    if len(roles) > 1 or len(quantities) > 1:
        raise InputError("beside the names, columns with 'at' need one role and one quantity")


def _turned_columns(table: Table, waters: list[Column], mixed_units: bool) -> dict[str, Column]:
    """The three columns of a row's series. They follow the column of water that says the most."""
    model = max(waters, key=lambda column: (bool(column.quantity), bool(column.logarithm)))
    of_mercury = table.options.mercury or model.role == "mercury"
    suction = Column(
        number=1,
        heading="suction",
        role="mercury pressure" if of_mercury else "suction",
        unit=table.options.unit or "",
        logarithm=model.logarithm,
    )
    water = Column(
        number=2,
        heading=f"{waters[0].heading} ... {waters[-1].heading}",
        role=model.role,
        unit="" if mixed_units else model.unit,
        quantity=model.quantity,
    )
    water.meaning = model.meaning
    return {"suction": suction, "water": water, "water unit": Column(number=3)}


def _suction_cell(column: Column, table: Table) -> str:
    """A column's suction as a cell. Its point stays a decimal point, even with ``--decimal ,``."""
    if table.options.decimal == "," and "," not in column.at:
        return numbers.WorkbookNumber(column.at)
    return column.at
