"""A layout as TOML, and as the lines that ``pcsr inspect`` prints."""

import json
import tomllib
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

import msgspec

from pcsr._display.text import wrapped
from pcsr._errors import InputError
from pcsr_lab.reading.headings import MEASURES
from pcsr_lab.reading.layout import BLOCK_ROLES, ROLES, Layout, TableLayout
from pcsr_lab.reading.limits import content_of
from pcsr_lab.reading.messages import line_span, quoted

_SHOWN = 12  # The most tables, and blocks of one, that are printed.
_HEAD = (
    "The layout of a laboratory file. Edit it, and give it back with --layout.",
    "A column is found by its heading, or by its number if it has none. It may have a unit, a "
    "quantity, a logarithm (the base), a sample (its name) and, in a table with a sample in each "
    f"row, at (its suction). Its role is one of: {', '.join(ROLES)}.",
    f"A block may have a sample. Its role is one of: {', '.join(BLOCK_ROLES)}.",
)


def opened(given: Any) -> Layout:
    """From a file, or from a dict with the same keys."""
    where = f"the layout {given}" if isinstance(given, str | PathLike) else "the layout"
    try:
        if isinstance(given, str | PathLike):
            given = tomllib.loads(content_of(Path(given)).decode("utf-8-sig"))
        if isinstance(given, dict) and given.get("format_version", 1) != 1:
            raise InputError("this pcsr reads format_version 1 only; upgrade pcsr")
        return msgspec.convert(given, Layout)
    except (ValueError, msgspec.ValidationError, RecursionError) as error:
        raise InputError(f"{where}: {error}") from None


def dumps(layout: Layout) -> str:
    """The file's text, with a line for each column and block."""
    record = msgspec.to_builtins(layout)
    tables = record.pop("table")
    lines = [*(f"# {line}" for line in wrapped(*_HEAD)), "format_version = 1", *_pairs(record)]
    for table in tables:
        lines += ["", "[[table]]", *_pairs(table)]
    return "\n".join(lines) + "\n"


def _pairs(record: dict[str, Any]) -> list[str]:
    return [f"{key} = {_toml(value)}" for key, value in record.items()]


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list):
        return "[\n" + "".join(f"  {_toml(item)},\n" for item in value) + "]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def described(layout: Layout) -> Iterator[str]:
    """The record in words."""
    yield "layout:"
    yield from (f"  {what}: not used" for what in layout.not_used)
    for table in layout.table[:_SHOWN]:
        yield from _described(table)
    if layout.table[_SHOWN:] or any(table.blocks[_SHOWN:] for table in layout.table):
        yield "  and more, which --save-layout lists"


def _described(table: TableLayout) -> Iterator[str]:
    sheet = f" on sheet {quoted(table.sheet)}" if table.sheet else ""
    yield f"  table{sheet}, with " + (
        f"headings on line {table.line}" if table.line else "no headings"
    )
    for column in table.columns:
        facts = [column.role, column.quantity]
        if column.slot in MEASURES:
            facts.append(f"unit {column.unit or 'not in the heading'}")
        if column.logarithm:
            facts.append(f"logarithms to base {column.logarithm:.4g}")
        facts += [column.at and f"at {column.at}", column.sample and f"of {quoted(column.sample)}"]
        heading = f" {quoted(column.heading)}" if column.heading else ""
        what = ", ".join(filter(None, facts))
        yield f"    column {column.number}{heading} = {what} ({column.reason})"
    for block in table.blocks[:_SHOWN]:
        sample = f" of {quoted(block.sample)}" if block.sample else ""
        yield f"    {line_span(*block.lines)} = {block.role}{sample} ({block.reason})"
