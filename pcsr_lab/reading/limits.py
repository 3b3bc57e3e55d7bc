"""How much the reader accepts. ``book/manual/reading.md`` states the same figures."""

from pathlib import Path

from pcsr._errors import InputError

MAX_BYTES = 50_000_000
"""Of a file, and of a workbook once unzipped."""
MAX_LINES = 2**20
"""Of a file or a sheet: as many as a spreadsheet has."""
MAX_COLUMNS = 1_000
MAX_CELLS = 10_000_000
MAX_POINTS = 100_000
"""Of one sample."""
MIN_POINTS = 5
MIN_SUCTIONS = 4
"""Different suctions among a sample's points."""
MAX_PREAMBLE = 1_000
"""The most lines above the table, leaving blank ones aside."""
SNIFFED_LINES = 2 * MAX_PREAMBLE
"""The layout is judged from this many lines."""


def content_of(path: Path) -> bytes:
    """The bytes of a file. One that is too large or cannot be opened is refused."""
    try:
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except IsADirectoryError:
        raise InputError("this is a folder; `pcsr batch` fits every file in one") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"the file is larger than {MAX_BYTES // 10**6} MB, which is the limit")
    return content


def check_size(lines: int = 0, cells: int = 0) -> None:
    """Refuse a text file or a workbook that has too many of either."""
    for count, most, what in ((lines, MAX_LINES, "lines"), (cells, MAX_CELLS, "cells")):
        if count > most:
            raise InputError(f"the file has more than {most:,} {what}, which is the limit")
