"""The parts that the reader's notes and refusals are made of."""

from collections.abc import Iterable


class Omission(str):
    """A note that says where some points went. A refusal of too few points repeats it."""


def quoted(text: str) -> str:
    """A user's text as it appears in a message: short, on one line, with no control codes."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def file_text(file_name: str) -> str:
    """A file's name, with any bytes that are not text escaped."""
    return file_name.encode(errors="backslashreplace").decode()


def listed(items: Iterable[object], most: int = 10) -> str:
    """The first few items, for a message."""
    items = list(items)
    shown = ", ".join(quoted(item) if isinstance(item, str) else str(item) for item in items[:most])
    return f"{shown} and {len(items) - most:,} more" if len(items) > most else shown


def named_lines(lines: list[int]) -> str:
    """Such as "line 3" or "lines 3, 7"."""
    return f"lines {listed(lines)}" if len(lines) > 1 else f"line {lines[0]}"


def line_span(first: int, last: int) -> str:
    """Such as "line 3" or "lines 3 to 7"."""
    return f"lines {first} to {last}" if last > first else f"line {first}"


def skipped(lines: list[int], reason: str) -> list[str]:
    """The note on lines that were left out, if there are any."""
    lines = list(dict.fromkeys(lines))
    return [Omission(f"skipped {named_lines(lines)}: {reason}")] if lines else []
