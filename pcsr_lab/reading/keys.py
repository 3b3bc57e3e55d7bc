"""Which sample each row of a table belongs to."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import pairwise

import numpy as np

from pcsr._errors import InputError
from pcsr._types import Array
from pcsr_lab.reading import numbers
from pcsr_lab.reading.grid import Row, filled_down
from pcsr_lab.reading.headings import NAMING, branch_in, is_a
from pcsr_lab.reading.layout import Column
from pcsr_lab.reading.likeness import apart, repeats
from pcsr_lab.reading.limits import MIN_POINTS
from pcsr_lab.reading.messages import listed, skipped
from pcsr_lab.reading.table import Table
from pcsr_lab.reading.vocabulary import respelled

_Pair = tuple[tuple[Array, Array], tuple[Array, Array]]
_COLUMNS = 100  # Names are looked for among this many columns.
_PAIRS = 200  # A column is judged by this many pairs of its groups.


def find(series: Table, named: bool) -> None:
    """Give their roles to the columns of branches and of names.

    If the user has ``named`` the latter, a further one that sorts the rows into curves is noted.
    """
    if not series.free:
        return
    _find_branch_column(series)
    if named and not series.keys and not series.shared:
        return
    if not named and not series.keys:
        _find_sample_column(series)
    for column in _further_keys(series, _grouped(series, [])):
        if not named:
            column.take("sample", "it sorts the rows into curves")
        else:
            count = len(_distinct(column, series.rows))
            series.notes.append(
                f"{column.name} sorts the points into {count} groups, which were pooled; "
                "if they are different curves, add it to --sample-column"
            )


def tell_apart(table: Table, rows: list[Row], columns: list[Column]) -> None:
    """Add to the columns of names each of these that tells more of the rows apart."""

    def count(keys: list[Column]) -> int:
        return len(set(zip(*(column.cells(rows) for column in keys), strict=True)))

    for column in columns:
        if count([*table.keys, column]) > count(table.keys):
            column.take("sample", "it tells the rows apart")


def by_name(series: Table) -> dict[str, Table]:
    """The rows of each sample, by name; the name is empty if nothing names the samples."""
    groups = _grouped(series, series.notes)
    if series.marked:
        named = defaultdict(list)
        for name, rows in groups.items():
            for row in rows:
                named[full_name(name, series.mark(row.line).sample)].append(row)
        groups = {name: rows for name, rows in named.items() if _points(series, rows)}
    found = {name: replace(series, rows=rows) for name, rows in groups.items()}
    spellings = defaultdict(list)
    for name in sorted(groups, key=lambda name: -len(groups[name])):  # The commonest is kept.
        spellings[name.casefold()].append(name)
    for first, *others in spellings.values():
        part = found[first]
        for other in others:
            if _one_curve(series, part.rows, groups[other]):
                part.rows = sorted(part.rows + found.pop(other).rows)
                note = (
                    f"{listed([first, other])} differ only in case and carry on one curve, so they "
                    "were read as one sample"
                )
                part.notes = [*part.notes, note]
    return found


def _one_curve(series: Table, first: list[Row], second: list[Row]) -> bool:
    one, other = (_curve(series, _points(series, rows) or rows) for rows in (first, second))
    if np.isin(one[0], other[0]).sum() > 1:
        return False
    return not (repeats(one[0], other[0]) and apart(one, other))


def tidy(name: str) -> str:
    """A name as it is compared."""
    return unicodedata.normalize("NFC", " ".join(name.split()))


def full_name(*parts: str) -> str:
    """Such as "site/layer/wetting", without the parts that are empty."""
    return "/".join(filter(None, parts))


def branch_of(cell: str) -> str:
    """The branch that a cell of the branch column names."""
    return branch_in(respelled(cell, "branch"))[0]


def _distinct(column: Column, rows: list[Row]) -> set[str]:
    return set(column.cells(rows)) - {""}


def _is_point(table: Table, row: Row) -> bool:
    cells = [column.cell(row) for column in table.measured]
    found = numbers.count(cells)
    return found >= 2 or (found == 1 and is_a("saturated point", cells[0]))


def _points(table: Table, rows: list[Row]) -> list[Row]:
    return [row for row in rows if not row.comment and _is_point(table, row)]


def _find_branch_column(table: Table) -> None:
    points = _points(table, table.rows)
    for column in table.free[:_COLUMNS]:
        cells = _distinct(column, points)
        if column.said.role == "branch":
            named = all(map(branch_of, cells))
        else:
            named = all(branch_in(cell)[0] and not branch_in(cell)[1] for cell in cells)
        if cells and named:
            column.take("branch", "by its cells")
            return


def _find_sample_column(table: Table) -> None:
    """A column headed like a sample's name, unless it merely numbers the points."""
    found = [column for column in table.free if column.said.role == "sample"]
    for column in sorted(found, key=lambda column: not column.said.sure):
        names = {name.casefold() for name in _distinct(column, table.rows)}
        if 0 < len(names) <= (len(table.rows) - 1 if table.grid.flows else len(table.rows) / 2):
            column.take("sample", "by its heading")
            return
        if names and column.said.sure:
            table.notes.append(
                f"{column.name} hardly repeats, so it was not taken to name samples; "
                "--sample-column says otherwise"
            )


def _with_hashes(table: Table) -> list[Row]:
    """ "#3" is a sample's name, unless it comments out a row of a sample called 3."""
    plain = {row.cell(0) for row in table.rows if not row.comment}
    return [
        Row(row.line, ["#" + row.cell(0), *row.cells[1:]])
        if row.comment == "#" and row.cell(0) not in plain and _is_point(table, row)
        else row
        for row in table.rows
    ]


def _grouped(table: Table, notes: list[str]) -> dict[str, list[Row]]:
    if not (keys := table.keys):
        return {"": table.rows}
    rows = _with_hashes(table) if keys[0].number == 1 else table.rows
    footer = {row.line for row in table.rows[-4:] if is_a("statistic", keys[0].cell(row))}
    counted = [
        not (row.comment or row.line in footer) and any(c.cell(row) for c in table.measured)
        for row in rows
    ]
    names = zip(*(_names(column.cells(rows), counted) for column in keys), strict=True)
    groups: dict[str, list[Row]] = defaultdict(list)
    others = []
    for parts, row, counts in zip(names, rows, counted, strict=True):
        name = full_name(*parts)
        if name and counts:
            groups[name].append(row)
        elif counts and _is_point(table, row):
            raise InputError(f"line {row.line} has no sample name in {keys[0].name}")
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


def _names(cells: list[str], counted: list[bool]) -> list[str]:
    """A column's names. One that is written once, as in a merged cell, covers the rows below."""
    names = list(map(tidy, cells))
    covering = [name if counts else "" for name, counts in zip(names, counted, strict=True)]
    written = list(filter(None, covering))
    if len(written) < sum(counted) and (
        len(set(written)) in (1, len(written)) or len(written) <= sum(counted) / 3
    ):
        return [name or above for name, above in zip(names, filled_down(covering), strict=True)]
    return names


def _further_keys(table: Table, groups: dict[str, list[Row]]) -> Iterator[Column]:
    """Columns that part samples into curves, the likeliest names first.

    Unless the heading is a word for a place or a sample, the curves must lie apart. So replicates
    that agree are one curve, and so are points that differ in temperature or operator. Pooled
    treatments may hide each other, so a factor is also judged with the other factors held fixed.
    """
    free = list(filter(_may_name, table.free))
    free = sorted(free[:_COLUMNS], key=lambda column: column.said.role not in NAMING)
    samples = [_points(table, rows) for rows in groups.values() if free]
    factors = []
    finest = samples
    for column in free:
        if _repeating(table, finest, column):
            factors.append(column)
            finest = _parted(finest, column)
    for column in free if factors else ():
        others = [other for other in factors if other is not column and column in factors]
        ways = (samples, reduce(_parted, others, samples)) if others else (samples,)
        if any(_differ(_repeating(table, way, column), column) for way in ways):
            samples = _parted(samples, column)
            yield column


def _may_name(column: Column) -> bool:
    """A measurement names nothing, but a lone word such as "calc" or "P" may head a treatment."""
    said = column.said
    if said.role == "derived" or (said.role == "suction" and not said.sure):
        return column.heading.isalpha() and not is_a("method", column.heading)
    return said.role not in ("suction", "water", "mass")


def _parted(samples: list[list[Row]], column: Column) -> list[list[Row]]:
    return [part for rows in samples for part in _parts(rows, column)]


def _parts(rows: list[Row], column: Column) -> list[list[Row]]:
    cells = column.cells(rows)
    merged = 3 * cells.count("") >= 2 * len(cells)
    parts = defaultdict(list)
    for name, row in zip(filled_down(cells) if merged else cells, rows, strict=True):
        parts[name].append(row)
    return list(parts.values())


def _repeating(table: Table, samples: list[list[Row]], column: Column) -> list[_Pair]:
    """Pairs of a sample's parts, if most go over the same suctions, as different curves would."""
    parted = [parts for rows in samples if (parts := _parts(rows, column))[1:]]
    sizes = [len(rows) for parts in parted for rows in parts]
    fewest = 3 if column.said.role in NAMING else MIN_POINTS
    if sum(size for size in sizes if size >= fewest) < 0.7 * sum(sizes):
        return []
    pairs = [pair for parts in parted for pair in pairwise(p for p in parts if len(p) >= fewest)]
    pairs = pairs[:: len(pairs) // _PAIRS + 1]
    curves = [(_curve(table, first), _curve(table, second)) for first, second in pairs]
    repeating = [(one, other) for one, other in curves if repeats(one[0], other[0])]
    return repeating if 2 * len(repeating) >= len(pairs) else []


def _differ(pairs: list[_Pair], column: Column) -> bool:
    """One pair that lies apart is enough, except among replicates and the like."""
    differing = sum(column.said.role in NAMING or apart(*pair) for pair in pairs)
    return differing > 0 and (column.said.role != "other" or 3 * differing >= len(pairs))


def _curve(table: Table, rows: list[Row]) -> tuple[Array, Array]:
    x, y = (np.nan_to_num(numbers.magnitudes(c.cells(rows))) for c in table.measured[:2])
    return x, y
