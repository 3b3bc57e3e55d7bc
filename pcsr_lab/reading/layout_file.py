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
from pcsr_lab.reading.layout import BLOCK_ROLES, ROLES, Column, Layout, TableLayout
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


def opened(source: Any) -> Layout:
    """The layout in a TOML file, or in a dict with the same keys."""
    where = "the layout"
    try:
        if isinstance(source, str | PathLike):
            where = f"the layout {source}"
            source = tomllib.loads(content_of(Path(source)).decode("utf-8-sig"))
        if isinstance(source, dict) and source.get("format_version", 1) != 1:
            raise InputError("this pcsr reads format_version 1 only; upgrade pcsr")
        return msgspec.convert(source, Layout)
    except (ValueError, msgspec.ValidationError, RecursionError) as error:
        raise InputError(f"{where}: {error}") from None


def dumps(layout: Layout) -> str:
    """The file's text, with a line for each column and block."""
    record = msgspec.to_builtins(layout)
    tables = record.pop("table")
    lines = [f"# {line}" for line in wrapped(*_HEAD)]
    lines += ["format_version = 1", *_pairs(record)]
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
    """The layout in words, line by line."""
    yield "layout:"
    for what in layout.not_used:
        yield f"  {what}: not used"
    for table in layout.table[:_SHOWN]:
        yield from _described_table(table)
    if len(layout.table) > _SHOWN or any(len(table.blocks) > _SHOWN for table in layout.table):
        yield "  and more, which --save-layout lists"


def _described_table(table: TableLayout) -> Iterator[str]:
    sheet = f" on sheet {quoted(table.sheet)}" if table.sheet else ""
    headings = f"headings on line {table.line}" if table.line else "no headings"
    yield f"  table{sheet}, with {headings}"
    for column in table.columns:
        yield f"    {_described_column(column)}"
    for block in table.blocks[:_SHOWN]:
        sample = f" of {quoted(block.sample)}" if block.sample else ""
        yield f"    {line_span(*block.lines)} = {block.role}{sample} ({block.reason})"


def _described_column(column: Column) -> str:
    facts = [column.role, column.quantity]
    if column.slot in MEASURES:
        facts.append(f"unit {column.unit or 'not in the heading'}")
    if column.logarithm:
        facts.append(f"logarithms to base {column.logarithm:.4g}")
    if column.at:
        facts.append(f"at {column.at}")
    if column.sample:
        facts.append(f"of {quoted(column.sample)}")
    heading = f" {quoted(column.heading)}" if column.heading else ""
    what = ", ".join(filter(None, facts))
    return f"column {column.number}{heading} = {what} ({column.reason})"
