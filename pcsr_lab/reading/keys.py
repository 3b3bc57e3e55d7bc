"""Which sample each row of a table belongs to."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import pairwise

import numpy as np

from pcsr._errors import InputError
from pcsr_lab.reading import numbers
from pcsr_lab.reading.grid import Row, filled_down
from pcsr_lab.reading.headings import NAMING_ROLES, branch_in, is_a
from pcsr_lab.reading.layout import Column
from pcsr_lab.reading.likeness import Readings, lie_apart, overlap
from pcsr_lab.reading.limits import MIN_POINTS
from pcsr_lab.reading.messages import listed, skipped
from pcsr_lab.reading.table import Table
from pcsr_lab.reading.vocabulary import respelled

_Pair = tuple[Readings, Readings]
_MOST_COLUMNS = 100  # Names are looked for among this many columns.
_MOST_PAIRS = 200  # A column is judged by this many pairs of its groups.
_FOOTER_ROWS = 4  # A total or a mean is looked for in this many rows at the end.


def assign(series: Table, names_asked: bool) -> None:
    """Give their roles to the columns of branches and of names.

    If the user chose the latter, a further column that sorts the rows into curves is only noted.
    """
    if not series.unassigned:
        return
    _assign_branch_column(series)
    if names_asked and not series.name_columns and not series.shares_rows:
        return
    if not names_asked and not series.name_columns:
        _assign_sample_column(series)
    for column in _further_name_columns(series, _rows_by_name(series, notes=[])):
        if names_asked:
            count = len(_distinct(column, series.rows))
            series.notes.append(
                f"{column.name} sorts the points into {count} groups, which were pooled; "
                "if they are different curves, add it to --sample-column"
            )
        else:
            column.take_role("sample", "it sorts the rows into curves")


def add_name_columns(table: Table, rows: list[Row], candidates: list[Column]) -> None:
    """Add to the columns of names each candidate that tells more of the rows apart."""

    def name_count(columns: list[Column]) -> int:
        names = zip(*(column.cells(rows) for column in columns), strict=True)
        return len(set(names))

    for candidate in candidates:
        if name_count([*table.name_columns, candidate]) > name_count(table.name_columns):
            candidate.take_role("sample", "it tells the rows apart")


def parts_by_name(series: Table) -> dict[str, Table]:
    """The rows of each sample, by name; the name is empty if nothing names the samples."""
    groups = _rows_by_name(series, series.notes)
    if series.marked_blocks:
        by_block = defaultdict(list)
        for name, rows in groups.items():
            for row in rows:
                by_block[full_name(name, series.block_at(row.line).sample)].append(row)
        groups = {name: rows for name, rows in by_block.items() if _point_rows(series, rows)}
    parts = {name: replace(series, rows=rows) for name, rows in groups.items()}
    spellings = defaultdict(list)
    for name in sorted(groups, key=lambda name: -len(groups[name])):
        spellings[name.casefold()].append(name)
    for commonest, *others in spellings.values():
        part = parts[commonest]
        for other in others:
            if _are_one_curve(series, part.rows, groups[other]):
                part.rows = sorted(part.rows + parts.pop(other).rows)
                note = (
                    f"{listed([commonest, other])} differ only in case and carry on one curve, so "
                    "they were read as one sample"
                )
                part.notes = [*part.notes, note]
    return parts


def _are_one_curve(series: Table, rows: list[Row], other_rows: list[Row]) -> bool:
    one = _readings(series, _point_rows(series, rows) or rows)
    other = _readings(series, _point_rows(series, other_rows) or other_rows)
    if np.isin(one.suction, other.suction).sum() > 1:
        return False
    return not (overlap(one.suction, other.suction) and lie_apart(one, other))


def tidy(name: str) -> str:
    """A sample's name as it is compared: single-spaced, and in one Unicode form."""
    return unicodedata.normalize("NFC", " ".join(name.split()))


def full_name(*parts: str) -> str:
    """A name such as "site/layer/wetting", without the parts that are empty."""
    return "/".join(filter(None, parts))


def branch_of(cell: str) -> str:
    """The branch that a cell of the branch column names."""
    branch, _ = branch_in(respelled(cell, "branch"))
    return branch


def _is_only_a_branch(cell: str) -> bool:
    branch, other_words = branch_in(cell)
    return bool(branch) and not other_words


def _distinct(column: Column, rows: list[Row]) -> set[str]:
    return set(column.cells(rows)) - {""}


def _is_point(table: Table, row: Row) -> bool:
    cells = [column.cell(row) for column in table.measure_columns]
    count = numbers.count(cells)
    return count >= 2 or (count == 1 and is_a("saturated point", cells[0]))


def _point_rows(table: Table, rows: list[Row]) -> list[Row]:
    return [row for row in rows if not row.comment and _is_point(table, row)]


def _assign_branch_column(table: Table) -> None:
    """Find the first column whose cells all name a branch. Its heading may allow "d" and "w"."""
    rows = _point_rows(table, table.rows)
    for column in table.unassigned[:_MOST_COLUMNS]:
        cells = _distinct(column, rows)
        names_branch = branch_of if column.meaning.role == "branch" else _is_only_a_branch
        if cells and all(names_branch(cell) for cell in cells):
            column.take_role("branch", "by its cells")
            return


def _assign_sample_column(table: Table) -> None:
    """Find a column headed like a sample's name, unless it merely numbers the points."""
    headed = [column for column in table.unassigned if column.meaning.role == "sample"]
    most_names = len(table.rows) - 1 if table.grid.conductivity_only else len(table.rows) / 2
    for column in sorted(headed, key=lambda column: not column.meaning.sure):
        names = {name.casefold() for name in _distinct(column, table.rows)}
        if 0 < len(names) <= most_names:
            column.take_role("sample", "by its heading")
            return
        if names and column.meaning.sure:
            table.notes.append(
                f"{column.name} hardly repeats, so it was not taken to name samples; "
                "--sample-column says otherwise"
            )


def _with_hashes_restored(table: Table) -> list[Row]:
    """The rows, with "#3" as a name again, unless it comments out a row of a sample called 3."""
    plain_names = {row.cell(0) for row in table.rows if not row.comment}
    rows = []
    for row in table.rows:
        if row.comment == "#" and row.cell(0) not in plain_names and _is_point(table, row):
            row = Row(row.line, ["#" + row.cell(0), *row.cells[1:]])
        rows.append(row)
    return rows


def _rows_by_name(table: Table, notes: list[str]) -> dict[str, list[Row]]:
    """The rows under each name in the columns of names. Rows of no sample go into ``notes``."""
    name_columns = table.name_columns
    if not name_columns:
        return {"": table.rows}
    first_column = name_columns[0]
    rows = _with_hashes_restored(table) if first_column.number == 1 else table.rows
    last_rows = table.rows[-_FOOTER_ROWS:]
    footer = {row.line for row in last_rows if is_a("statistic", first_column.cell(row))}
    measured = [
        not row.comment
        and row.line not in footer
        and any(column.cell(row) for column in table.measure_columns)
        for row in rows
    ]
    names = zip(*(_names(column.cells(rows), measured) for column in name_columns), strict=True)
    groups: dict[str, list[Row]] = defaultdict(list)
    other_rows = []
    for name_parts, row, is_measured in zip(names, rows, measured, strict=True):
        name = full_name(*name_parts)
        if name and is_measured:
            groups[name].append(row)
        elif is_measured and _is_point(table, row):
            raise InputError(f"line {row.line} has no sample name in {first_column.name}")
        else:
            other_rows.append((name, row))
    nameless_lines = []
    for name, row in other_rows:
        if name in groups:
            groups[name].append(row)
        elif not row.comment:
            nameless_lines.append(row.line)
    notes += skipped(nameless_lines, "no point of any sample")
    return dict(groups) or {"": rows}


def _names(cells: list[str], measured: list[bool]) -> list[str]:
    """A column's names. One that is written once, as in a merged cell, covers the rows below."""
    names = list(map(tidy, cells))
    covering = [name if counts else "" for name, counts in zip(names, measured, strict=True)]
    written = list(filter(None, covering))
    row_count = sum(measured)
    if len(written) == row_count:
        return names
    all_same_or_all_different = len(set(written)) in (1, len(written))
    if all_same_or_all_different or len(written) <= row_count / 3:
        return [name or above for name, above in zip(names, filled_down(covering), strict=True)]
    return names


def _further_name_columns(table: Table, groups: dict[str, list[Row]]) -> Iterator[Column]:
    """Columns that part samples into curves, the likeliest names first.

    Unless the heading is a word for a place or a sample, the curves must lie apart. So replicates
    that agree are one curve, and so are points that differ in temperature or operator. Pooled
    treatments may hide each other, so a factor is also judged with the other factors held fixed.
    """
    candidates = list(filter(_may_name, table.unassigned))[:_MOST_COLUMNS]
    if not candidates:
        return
    candidates.sort(key=lambda column: column.meaning.role not in NAMING_ROLES)
    samples = [_point_rows(table, rows) for rows in groups.values()]
    factors = []
    finest = samples
    for column in candidates:
        if _overlapping_pairs(table, finest, column):
            factors.append(column)
            finest = _split_each(finest, column)
    if not factors:
        return
    for column in candidates:
        groupings = [samples]
        if column in factors and len(factors) > 1:
            others = [other for other in factors if other is not column]
            groupings.append(reduce(_split_each, others, samples))
        if any(_differ(_overlapping_pairs(table, groups, column), column) for groups in groupings):
            samples = _split_each(samples, column)
            yield column


def _may_name(column: Column) -> bool:
    """A measurement names nothing, but a lone word such as "calc" or "P" may head a treatment."""
    meaning = column.meaning
    if meaning.role == "derived" or (meaning.role == "suction" and not meaning.sure):
        return column.heading.isalpha() and not is_a("method", column.heading)
    return meaning.role not in ("suction", "water", "mass")


def _split_each(samples: list[list[Row]], column: Column) -> list[list[Row]]:
    return [group for rows in samples for group in _split(rows, column)]


def _split(rows: list[Row], column: Column) -> list[list[Row]]:
    """The rows that have each value of a column. One that is mostly empty has merged cells."""
    cells = column.cells(rows)
    if 3 * cells.count("") >= 2 * len(cells):
        cells = list(filled_down(cells))
    groups = defaultdict(list)
    for cell, row in zip(cells, rows, strict=True):
        groups[cell].append(row)
    return list(groups.values())


def _overlapping_pairs(table: Table, samples: list[list[Row]], column: Column) -> list[_Pair]:
    """Neighbouring groups into which a column splits the samples, if they are like curves.

    Most rows must be in groups of a curve's size, and most pairs must go over the same suctions.
    """
    splits = (_split(rows, column) for rows in samples)
    split_samples = [groups for groups in splits if len(groups) > 1]
    sizes = [len(rows) for groups in split_samples for rows in groups]
    fewest = 3 if column.meaning.role in NAMING_ROLES else MIN_POINTS
    if sum(size for size in sizes if size >= fewest) < 0.7 * sum(sizes):
        return []
    neighbours: list[tuple[list[Row], list[Row]]] = []
    for groups in split_samples:
        neighbours += pairwise(rows for rows in groups if len(rows) >= fewest)
    step = len(neighbours) // _MOST_PAIRS + 1
    pairs = [(_readings(table, one), _readings(table, other)) for one, other in neighbours[::step]]
    overlapping = [(one, other) for one, other in pairs if overlap(one.suction, other.suction)]
    return overlapping if len(overlapping) >= len(pairs) / 2 else []


def _differ(pairs: list[_Pair], column: Column) -> bool:
    """Whether the pairs are different curves. Among replicates and the like, a third must be."""
    if column.meaning.role in NAMING_ROLES:
        return bool(pairs)
    differing = sum(lie_apart(*pair) for pair in pairs)
    if column.meaning.role == "other" and 3 * differing < len(pairs):
        return False
    return differing > 0


def _readings(table: Table, rows: list[Row]) -> Readings:
    """The first two measures in these rows, as they are written, with 0 for a gap."""
    first, second = table.measure_columns[:2]
    return Readings(
        np.nan_to_num(numbers.magnitudes(first.cells(rows))),
        np.nan_to_num(numbers.magnitudes(second.cells(rows))),
    )
