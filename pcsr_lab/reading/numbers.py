"""Numbers as people write them, with either decimal mark and with digits in groups."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from unicodedata import normalize

import numpy as np

from pcsr._errors import InputError
from pcsr._types import Array
from pcsr_lab.reading import units
from pcsr_lab.reading.messages import quoted
from pcsr_lab.reading.vocabulary import TABLE

CODES = frozenset(TABLE["numbers"]["missing"])
"""Numbers such as -999, which may stand for a missing value."""
WATER_CODES = CODES.union(TABLE["numbers"]["missing_water"])
_PLAIN = str.maketrans("−–‐‑－．，％\u00a0\u2009\u202f’", "-----.,%   '")
_NUMBER = re.compile(
    r"(?:'|=\")?(?P<sign>[-+]?) ?(?P<digits>[.,]?\d(?:[\d.,' ]{0,400}\d)?\.?)"
    r"(?:[eEdD](?P<exponent>[-+]?\d{1,4}))?\"? ?(?P<suffix>%|[^\W\d_][\w/ ]{0,12})?"
)
_SIMPLE = re.compile(r"-?[0-9]{1,30}(?:\.[0-9]{1,30})?")
"""Most cells, for which the full rules would only be slower."""
_FRACTION = re.compile(r"([-+]?) ?([1-9]) ?[/⁄] ?(\d{1,3}(?= ?[^\W\d])|[2-58]|10|20|100)(?!\d)(.*)")
"""As in "1/3 bar". With no unit, other divisors are more likely part of a date."""
_ACCOUNTING = re.compile(r"\(([\d.,' ]+)\)|([\d.,' ]+)-")
"""Negative numbers as (1.5) or 1.5-."""
_WITH_MARK = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:(?:,\d\d)*(?:,\d{3})+|(?:[' ]\d{3})+))(?:\.\d*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,\d*)?"),
}


class Stored(str):
    """A number that a workbook holds as a number: its point is a decimal point in any locale."""

    __slots__ = ()


@lru_cache(maxsize=4096)
def _match(cell: str) -> re.Match[str] | None:
    if not cell.isascii():
        cell = re.sub("[¼½¾⅐-⅞]", lambda m: normalize("NFKD", m[0]), cell.translate(_PLAIN))
    if (part := _FRACTION.fullmatch(cell)) and int(part[2]) < int(part[3]):
        cell = f"{part[1]}{10**17 * int(part[2]) // int(part[3])}e-17 {part[4].strip()}".strip()
    if cell.endswith((")", "-")) and (negative := _ACCOUNTING.fullmatch(cell)):
        cell = f"-{negative[1] or negative[2]}"
    match = _NUMBER.fullmatch(cell)
    if match and match["suffix"] not in (None, "%") and not units.recognise(match["suffix"]):
        return None
    return match


@lru_cache(maxsize=4096)
def _marks(cell: str) -> str:
    """The decimal marks with which a cell makes sense as a number."""
    if not (match := _match(cell)):
        return ""
    return "".join(mark for mark, form in _WITH_MARK.items() if form.fullmatch(match["digits"]))


def is_number(cell: str) -> bool:
    """Whether the cell is a number under some convention, perhaps followed by % or a unit."""
    return bool(_SIMPLE.fullmatch(cell) or _marks(cell))


def count(cells: Iterable[str]) -> int:
    """How many of the cells are numbers."""
    return sum(map(is_number, cells))


def has_two(cells: Iterable[str]) -> bool:
    """Whether at least two of the cells are numbers."""
    found = filter(is_number, cells)
    return bool(next(found, "") and next(found, ""))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell proves to be in use: 0,5 does, and 1,500 does not."""
    return {_marks(cell) for cell in cells if not isinstance(cell, Stored)} & _WITH_MARK.keys()


def is_ambiguous(cell: str) -> bool:
    """Whether the value depends on the decimal mark, as that of 1,500 or 1.500 does."""
    match = None if isinstance(cell, Stored) else _match(cell)
    return bool(match and len(_marks(cell)) == 2 and re.search("[.,]", match["digits"]))


def parse(cell: str, marks: set[str], line: int) -> tuple[float, str]:
    """The value of a cell, which is NaN if it is no number, and the % or unit after it.

    ``marks`` are the decimal marks in use; if none is known, any is allowed.
    """
    if marks == {"."} and _SIMPLE.fullmatch(cell):
        return float(cell), ""
    if not (match := _match(cell)) or not _marks(cell):
        return math.nan, ""
    possible = [mark for mark in _marks(cell) if mark in marks or not marks]
    if isinstance(cell, Stored):
        possible = ["."]
    if not possible:
        raise InputError(
            f"line {line}: {quoted(cell)} is not a number with the decimal mark {min(marks)!r}"
        )
    if len(possible) == 2 and is_ambiguous(cell):
        raise InputError(
            f"line {line}: the mark in {quoted(cell)} may start decimals or group thousands; "
            "say which is the decimal mark with --decimal . or --decimal ,"
        )
    digits = re.sub(rf"[^\d{possible[0]}]", "", match["digits"]).replace(",", ".")
    value = float(f"{match['sign']}{digits}e{match['exponent'] or 0}")
    if not math.isfinite(value):
        raise InputError(f"line {line}: {quoted(cell)} is not a finite number")
    return value, match["suffix"] or ""


def signed(cell: str) -> float:
    """A cell's value before its decimal mark and unit are settled; NaN if it is no number."""
    if _SIMPLE.fullmatch(cell):
        return float(cell)
    try:
        return parse(cell, decimal_marks([cell]) or {"."}, 0)[0]
    except InputError:
        return math.nan


def rough(cell: str) -> float:
    """The size of its ``signed`` value; NaN for one of the ``CODES``."""
    value = signed(cell)
    return math.nan if value in CODES else abs(value)


def magnitudes(cells: Iterable[str]) -> Array:
    """The ``rough`` value of each cell."""
    return np.fromiter(map(rough, cells), float)
