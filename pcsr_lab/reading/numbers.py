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
from pcsr_lab.reading.vocabulary import VOCABULARY

GAP_CODES = frozenset(VOCABULARY["numbers"]["missing"])
"""Numbers such as -999, which may stand for a missing value."""
WATER_GAP_CODES = GAP_CODES.union(VOCABULARY["numbers"]["missing_water"])
_TO_ASCII = str.maketrans("−–‐‑－．，％\u00a0\u2009\u202f’", "-----.,%   '")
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
_FRACTION_SIGN = re.compile("[¼½¾⅐-⅞]")
_WITH_MARK = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:(?:,\d\d)*(?:,\d{3})+|(?:[' ]\d{3})+))(?:\.\d*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,\d*)?"),
}
"""For each decimal mark, the digits of a number, perhaps in groups."""


class WorkbookNumber(str):
    """A number that a workbook holds as a number: its point is a decimal point in any locale."""

    __slots__ = ()


@lru_cache(maxsize=4096)
def _match(cell: str) -> re.Match[str] | None:
    """The sign, digits, exponent and suffix of a cell, if it has the look of a number."""
    if not cell.isascii():
        cell = _FRACTION_SIGN.sub(
            lambda sign: normalize("NFKD", sign[0]), cell.translate(_TO_ASCII)
        )
    if fraction := _FRACTION.fullmatch(cell):
        sign, numerator, denominator, suffix = fraction.groups()
        if int(numerator) < int(denominator):
            # With an exponent, it needs no decimal mark.
            digits = 10**17 * int(numerator) // int(denominator)
            cell = f"{sign}{digits}e-17 {suffix.strip()}".strip()
    if cell.endswith((")", "-")) and (negative := _ACCOUNTING.fullmatch(cell)):
        cell = f"-{negative[1] or negative[2]}"
    match = _NUMBER.fullmatch(cell)
    if match and match["suffix"] not in (None, "%") and not units.recognise(match["suffix"]):
        return None
    return match


@lru_cache(maxsize=4096)
def _possible_marks(cell: str) -> str:
    """The decimal marks with which a cell makes sense as a number: ".", ",", both or neither."""
    match = _match(cell)
    if not match:
        return ""
    return "".join(mark for mark, form in _WITH_MARK.items() if form.fullmatch(match["digits"]))


def is_number(cell: str) -> bool:
    """Whether the cell is a number under some convention, perhaps followed by % or a unit."""
    return bool(_SIMPLE.fullmatch(cell) or _possible_marks(cell))


def count(cells: Iterable[str]) -> int:
    """How many of the cells are numbers."""
    return sum(map(is_number, cells))


def has_two(cells: Iterable[str]) -> bool:
    """Whether at least two of the cells are numbers. It looks no further than the second."""
    numeric = filter(is_number, cells)
    next(numeric, None)
    return next(numeric, None) is not None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell proves to be in use: 0,5 does, and 1,500 does not."""
    possible = {_possible_marks(cell) for cell in cells if not isinstance(cell, WorkbookNumber)}
    return possible & {".", ","}


def is_ambiguous(cell: str) -> bool:
    """Whether the value depends on the decimal mark, as that of 1,500 or 1.500 does."""
    match = None if isinstance(cell, WorkbookNumber) else _match(cell)
    if not match:
        return False
    return len(_possible_marks(cell)) == 2 and bool(re.search("[.,]", match["digits"]))


def parse(cell: str, marks: set[str], line: int) -> tuple[float, str]:
    """The value of a cell, which is NaN if it is no number, and the % or unit after it.

    ``marks`` are the decimal marks in use; if none is known, any is allowed.
    """
    if marks == {"."} and _SIMPLE.fullmatch(cell):
        return float(cell), ""
    match = _match(cell)
    if not match or not _possible_marks(cell):
        return math.nan, ""
    possible = [mark for mark in _possible_marks(cell) if mark in marks or not marks]
    if isinstance(cell, WorkbookNumber):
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


def signed_value(cell: str) -> float:
    """A cell's value before its decimal mark and unit are settled; NaN if it is no number."""
    if _SIMPLE.fullmatch(cell):
        return float(cell)
    try:
        value, _ = parse(cell, decimal_marks([cell]) or {"."}, line=0)
    except InputError:
        return math.nan
    return value


def magnitude(cell: str) -> float:
    """Its ``signed_value`` without the sign; NaN for one of the ``GAP_CODES``."""
    value = signed_value(cell)
    return math.nan if value in GAP_CODES else abs(value)


def magnitudes(cells: Iterable[str]) -> Array:
    """The ``magnitude`` of each cell."""
    return np.fromiter(map(magnitude, cells), float)
