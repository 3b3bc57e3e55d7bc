"""A file of conductivities that goes with a sample from another."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from pcsr._errors import InputError
from pcsr._reading import columns, conductivities, keys, layout
from pcsr._reading.cells import Habits, Part
from pcsr._reading.files import every_grid, file_text
from pcsr._reading.grid import Grid
from pcsr._reading.messages import about, listed, quoted
from pcsr._reading.options import Options
from pcsr._reading.table import Table
from pcsr._soil import Conductivities, Sample


def read_conductivities(
    path: Path, sample: Sample
) -> tuple[Conductivities | None, tuple[str, ...]]:
    """They, and notes. Only a file that cannot be opened is an error: the retention fit goes on."""
    with about(file_text(str(path))):
        sheets = every_grid(path, Options())
    try:
        found = list(conductivities.read(_part(table, sample.name) for table in _tables(sheets)))
        if not found:
            raise InputError("no column is headed K or conductivity")
        notes: list[str] = []
        measured = conductivities.gathered(found, sample.unit, sample.quantity, notes)
        if any(one.scale is None for one in found) and sample.unit:
            notes.append(
                f"conductivity: its suctions have no unit, and were taken as {sample.unit}"
            )
        return measured, tuple(notes)
    except InputError as error:
        return None, (f"The conductivities in {quoted(path.name)} were not read: {error}.",)


def _tables(sheets: list[Grid]) -> Iterator[Table]:
    for sheet in filter(layout.has_data, sheets) if sheets[1:] else sheets:
        for table in layout.find_tables(sheet, Options()):
            blind = {"water", "conductivity"}.isdisjoint(table.roles[:2])
            if blind and len(sheets) == 1 and all(len(row.cells) <= 2 for row in table.rows):
                yield replace(table, columns={"suction": 0, "conductivity": 1})
            elif "conductivity" in table.roles:
                settled = columns.settle(table, Options())
                yield from (one for one in settled if "conductivity" in one.columns)


def _part(table: Table, name: str) -> Part:
    groups = keys.group(table, refine=True)
    if len(groups) > 1 and name not in groups:
        raise InputError(f"they are for {listed(groups)}, and not for {quoted(name)}")
    rows = groups.get(name) or next(iter(groups.values()))
    return Part(table, rows, Habits(), Options())
