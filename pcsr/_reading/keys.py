"""Which sample each row of a table belongs to."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from pcsr._errors import InputError
from pcsr._reading import numbers
from pcsr._reading.grid import Row, cells_in, distinct, filled_down
from pcsr._reading.headings import NAMING, branch_in, is_statistic, means_saturated, words
from pcsr._reading.likeness import apart, overlap
from pcsr._reading.limits import MIN_POINTS
from pcsr._reading.messages import skipped
from pcsr._reading.table import Table
from pcsr._reading.vocabulary import SHORT_BRANCHES
from pcsr._types import Array

_COLUMNS = 100  # Names are looked for among this many columns.
_PAIRS = 200  # A column is judged by this many pairs of its groups.


def group(table: Table, refine: bool) -> dict[str, list[Row]]:
    """The rows of each sample, by name; the name is empty if no column names the samples.

    Any further column that sorts the rows into curves joins the name if ``refine`` is set, and is
    noted if not.
    """
    _find_branch_column(table)
    keys = _sample_column(table) if table.keys is None else table.keys
    rows = _with_hashes(table) if keys[:1] == [0] else table.rows
    groups = _grouped(table, rows, keys, [])
    for column in list(_further_keys(table, groups, keys)):
        if refine:
            keys = sorted([*keys, column])
        else:
            count = len(distinct(rows, column))
            table.notes.append(
                f"{table.name(column)} sorts the points into {count} groups, which were pooled; "
                "if they are different curves, add it to --sample-column"
            )
    table.keys = keys
    return _grouped(table, rows, keys, table.notes)


def tidy(name: str) -> str:
    """A name as it is compared."""
    return unicodedata.normalize("NFC", " ".join(name.split()))


def full_name(*parts: str) -> str:
    """Such as "site/layer/wetting", without the parts that are empty."""
    return "/".join(filter(None, parts))


def branch_of(cell: str) -> str:
    """The branch that a cell of the branch column names."""
    return SHORT_BRANCHES.get(cell.casefold()) or branch_in(cell)[0]


def _is_point(table: Table, row: Row) -> bool:
    found = numbers.count(map(row.cell, table.measured))
    return found >= 2 or (found == 1 and means_saturated(row.cell(table.measured[0])))


def _points(table: Table, rows: list[Row]) -> list[Row]:
    return [row for row in rows if not row.comment and _is_point(table, row)]


def _free(table: Table) -> list[int]:
    width = max(len(table.headings), *(len(row.cells) for row in table.rows[:50]), 0)
    taken = {*table.columns.values(), *table.others, *(table.keys or ())}
    return [column for column in range(min(width, _COLUMNS)) if column not in taken]


def _find_branch_column(table: Table) -> None:
    if not (free := _free(table)):
        return
    points = _points(table, table.rows)
    for column in free:
        cells = distinct(points, column)
        if table.role(column) == "branch" or words(table.heading(column)) == "d w":
            named = all(map(branch_of, cells))
        else:
            named = all(branch_in(cell)[0] and not branch_in(cell)[1] for cell in cells)
        if cells and named:
            table.columns["branch"] = column
            return


def _sample_column(table: Table) -> list[int]:
    """A column headed like a sample's name, unless it merely numbers the points."""
    found = table.with_role("sample", _free(table))
    for column in sorted(found, key=lambda c: not table.understood(c).sure):
        names = distinct(table.rows, column)
        if 0 < len(names) <= len(table.rows) / 2:
            return [column]
        if names and table.understood(column).sure:
            table.notes.append(
                f"{table.name(column)} hardly repeats, so it was not taken to name samples; "
                "--sample-column says otherwise"
            )
    return []


def _with_hashes(table: Table) -> list[Row]:
    """ "#3" is a sample's name, unless it comments out a row of a sample called 3."""
    plain = {row.cell(0) for row in table.rows if not row.comment}
    return [
        Row(row.line, ["#" + row.cell(0), *row.cells[1:]])
        if row.comment == "#" and row.cell(0) not in plain and _is_point(table, row)
        else row
        for row in table.rows
    ]


def _grouped(
    table: Table, rows: list[Row], keys: list[int], notes: list[str]
) -> dict[str, list[Row]]:
    if not keys:
        return {"": rows}
    footer = {row.line for row in table.rows[-4:] if is_statistic(row.cell(keys[0]))}
    counted = [
        not (row.comment or row.line in footer) and any(map(row.cell, table.measured))
        for row in rows
    ]
    names = zip(*(_names(rows, counted, column) for column in keys), strict=True)
    groups: dict[str, list[Row]] = defaultdict(list)
    others = []
    for parts, row, counts in zip(names, rows, counted, strict=True):
        name = full_name(*parts)
        if name and counts:
            groups[name].append(row)
        elif counts and _is_point(table, row):
            raise InputError(f"line {row.line} has no sample name in {table.name(keys[0])}")
        else:
            others.append((name, row))
    nameless = []
    for name, row in others:
        if name in groups:
            groups[name].append(row)
        elif not row.comment:
            nameless.append(row.line)
    notes += skipped(nameless, "no point of any sample")
    return dict(groups) or {"": rows}


def _names(rows: list[Row], counted: list[bool], column: int) -> list[str]:
    """A column's names. One that is written once, as in a merged cell, covers the rows below."""
    names = [tidy(row.cell(column)) for row in rows]
    covering = [name if counts else "" for name, counts in zip(names, counted, strict=True)]
    written = list(filter(None, covering))
    if len(written) < sum(counted) and (
        len(set(written)) in (1, len(written)) or len(written) <= sum(counted) / 3
    ):
        return [name or above for name, above in zip(names, filled_down(covering), strict=True)]
    return names


def _further_keys(table: Table, groups: dict[str, list[Row]], keys: list[int]) -> Iterator[int]:
    """Columns that part samples into curves, the likeliest names first."""
    free = [column for column in _free(table) if column not in keys]
    if not free or (table.keys == [] and not table.others):
        return
    samples = [_points(table, rows) for rows in groups.values()]
    for column in sorted(free, key=lambda c: table.role(c) not in NAMING):
        if table.role(column) in ("suction", "water", "derived", "mass"):
            continue
        parted = [_parts(rows, column) for rows in samples]
        if _are_curves(table, [parts for parts in parted if parts[1:]], column):
            samples = [rows for parts in parted for rows in parts]
            yield column


def _parts(rows: list[Row], column: int) -> list[list[Row]]:
    cells = cells_in(rows, column)
    merged = 3 * cells.count("") >= 2 * len(cells)
    parts = defaultdict(list)
    for name, row in zip(filled_down(cells) if merged else cells, rows, strict=True):
        parts[name].append(row)
    return list(parts.values())


def _are_curves(table: Table, parted: list[list[list[Row]]], column: int) -> bool:
    """Whether the parts of a sample go over the same suctions, as different curves would.

    Unless the heading is a word for a place or a sample, they must also lie apart. So replicates
    that agree are one curve, and so are points that differ in temperature or operator.
    """
    naming = table.role(column) in NAMING
    sizes = [len(rows) for parts in parted for rows in parts]
    fewest = 3 if naming else MIN_POINTS
    if not sizes or sum(size for size in sizes if size >= fewest) < 0.7 * sum(sizes):
        return False
    pairs = [pair for parts in parted for pair in pairwise(p for p in parts if len(p) >= fewest)]
    pairs = pairs[:: len(pairs) // _PAIRS + 1]
    curves = [(_curve(table, first), _curve(table, second)) for first, second in pairs]
    repeating = [(one, other) for one, other in curves if overlap(one[0], other[0]).repeats]
    differing = sum(naming or apart(*pair) for pair in repeating)
    return differing > 0 and 2 * len(repeating) >= len(pairs) and 3 * differing >= len(repeating)


def _curve(table: Table, rows: list[Row]) -> tuple[Array, Array]:
    x, y = (np.nan_to_num(numbers.magnitudes(cells_in(rows, c))) for c in table.measured[:2])
    return x, y
