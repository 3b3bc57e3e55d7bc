"""A table with a sample in each row, whose headings hold the suctions: "pF 1.8" or "θ 33 kPa"."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from pcsr._errors import InputError
from pcsr._reading import numbers, units
from pcsr._reading.columns import asked_keys, falls_like_water
from pcsr._reading.grid import Grid, Row
from pcsr._reading.headings import NAMING, is_statistic, means_saturated, role_of, understand, words
from pcsr._reading.keys import full_name
from pcsr._reading.layout import is_data, is_header, key
from pcsr._reading.limits import MAX_PREAMBLE, MIN_SUCTIONS
from pcsr._reading.messages import listed, skipped
from pcsr._reading.options import Options
from pcsr._reading.table import Table

_AT = re.compile(
    r"(?P<before>\D*?)[-−]?(?P<number>\d+(?:[.,_p]\d+)?(?:/\d+)?|[¼½⅓⅒])[ _]?(?P<after>.*)",
    re.DOTALL,
)
_WATER_UNIT = re.compile(r"[(\[][^()\[\]]*(?:%|/ ?(?:100)? ?[a-z]|-[13]|⁻)[^()\[\]]*[)\]]", re.I)


def find_tables(grid: Grid, options: Options) -> list[Table]:
    """A table for each row; none if the grid is not laid out so."""
    for index, row in enumerate(grid.rows[: MAX_PREAMBLE + 1]):
        if len(row.cells) < MIN_SUCTIONS and not is_header(row):
            continue
        below = list(filter(is_data, grid.rows[index + 1 : index + 30]))
        stems = {
            stem: suctions
            for stem, suctions in _stems(row).items()
            if _are_suctions(suctions, row, below)
        }
        if stems and options.suction_column is None:
            stem = _chosen(stems, options)
            return list(_melted(grid, index, stem, stems[stem], options))
        if below and is_header(row):
            break
    return []


def _stems(row: Row) -> dict[str, dict[int, str]]:
    """The suction in each heading that holds one, by what the rest of the heading says."""
    stems: dict[str, dict[int, str]] = defaultdict(dict)
    for column, cell in enumerate(row.cells):
        if numbers.is_number(cell):
            stems[""][column] = cell
        elif len(cell) < 100 and (match := _AT.fullmatch(_WATER_UNIT.sub("", cell).strip())):
            before = match["before"]
            after = re.sub(r"[()\[\]]", "", match["after"]).strip()
            unit, *rest = [after] if units.recognise(after) else re.split("[ _]", after, maxsplit=1)
            if pf := re.search(r"pf[ _=]*$", before, re.IGNORECASE):
                before = before[: pf.start()]
                unit = "pF"
            if pf or not units.recognise(unit):
                rest = [after]
            number = f"{match['number']} {units.recognise(unit) or ''}".strip()
            if re.search("[_p]", match["number"]):
                number = numbers.Stored(re.sub("[_p]", ".", number, count=1))
            stem = " ".join([before.strip(" _=@(["), *rest, *_WATER_UNIT.findall(cell)])
            stems[re.sub(r" at\b", "", stem).strip()][column] = number
    return stems


def _are_suctions(suctions: dict[int, str], row: Row, below: list[Row]) -> bool:
    """They must be many, be no mere count, and have water that falls beneath them."""
    x = numbers.magnitudes(suctions.values())
    if len(set(x)) < MIN_SUCTIONS or not below:
        return False
    named = [c for c, x in enumerate(row.cells) if c not in suctions and role_of(x) == "suction"]
    if numbers.count(map(below[0].cell, named)):
        return False  # The suctions have a column of their own.
    if not any(re.search("[a-z]", text, re.IGNORECASE) for text in suctions.values()):
        steps = np.diff(x)
        in_order = (steps > 0).all() or (steps < 0).all()
        if not (in_order and (named or x.max() >= 30)) or (len(set(steps)) == 1 and not named):
            return False
    falling = sum(falls_like_water(x, [other.cell(c) for c in suctions]) for other in below)
    return falling >= len(below) / 2


def _chosen(stems: dict[str, dict[int, str]], options: Options) -> str:
    if options.water_column is not None:
        found = [stem for stem in stems if words(stem) == words(str(options.water_column))]
    else:
        found = [stem for stem in stems if role_of(stem) in ("", "water", "suction")]
        found = [stem for stem in found if understand(stem).quantity == "volumetric"] or found
    if len(found) != 1:
        raise InputError(
            f"each row is a sample, with headings that start {listed(stems)}; say which of these "
            "are its water contents with --water-column"
        )
    return found[0]


def _melted(
    grid: Grid, index: int, stem: str, suctions: dict[int, str], options: Options
) -> Iterator[Table]:
    header = grid.rows[index]
    above = grid.rows[:index]
    zeros = [(c, cell) for c, cell in enumerate(header.cells) if means_saturated(cell)]
    suctions = dict(sorted((suctions | dict(zeros[:1])).items()))
    near = [stem, *(c for i, c in enumerate(header.cells) if i not in suctions)]
    near += [cell for row in above[:-3:-1] for cell in row.cells]
    by_role = {role_of(cell): cell for cell in reversed(near)}  # The first of each.
    source = Table(grid, header, header.cells, [], above)
    rows: list[Row] = []
    unused = []
    for row in grid.rows[index + 1 :]:
        measured = is_data(row) and numbers.count(map(row.cell, suctions))
        role = _role_of_label(row.cell(0))
        other = role in ("conductivity", "mass") or (rows and is_statistic(row.cell(0)))
        if measured and role == "suction":
            raise InputError(f"line {row.line} starts a second table; put it in a file of its own")
        if measured and not other and list(map(key, row.cells)) != list(map(key, header.cells)):
            rows.append(row)
        elif not row.comment:
            unused.append(row.line)
    notes = ["each row is a sample, and its suctions are in the headings"]
    notes += skipped(unused, "no sample's water contents")
    keys = asked_keys(source, options, len(header.cells))
    keys = _keys(source, rows, suctions) if keys is None else keys
    for number, row in enumerate(rows, 1):
        label = full_name(*map(row.cell, keys))
        own = _role_of_label(label) == "water"
        yield Table(
            grid,
            header,
            [by_role.get("suction", "suction"), label if own else by_role.get("water", "value")],
            [Row(row.line, [text, row.cell(column)]) for column, text in suctions.items()],
            above,
            columns={"suction": 0, "water": 1},
            keys=[],
            label="" if options.pooled or (own and not rows[1:]) else label or str(number),
            notes=list(notes),
        )


def _role_of_label(label: str) -> str:
    """What a row holds, if its label says so. A single letter is a sample's name."""
    return role_of(label) if len(label) > 1 else ""


def _keys(table: Table, rows: list[Row], suctions: dict[int, str]) -> list[int]:
    """The columns that it takes to tell the rows apart, trying the likeliest names first."""
    ranks = {}
    for column in range(len(table.headings)):
        role = table.role(column)
        text = not numbers.is_number(rows[0].cell(column))
        if column not in suctions and (text or not column or role in NAMING):
            ranks[column] = (role != "sample", role not in NAMING)
    keys: list[int] = []
    count = 0
    for column in sorted(ranks, key=ranks.__getitem__):
        if (more := len({tuple(map(row.cell, [*keys, column])) for row in rows})) > count:
            keys.append(column)
            count = more
    return sorted(keys)
