"""From the bytes of a text file to rows: its separator, quotes and comments."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from statistics import mode

from pcsr._errors import InputError
from pcsr_lab.reading import headings, numbers
from pcsr_lab.reading.encoding import decode
from pcsr_lab.reading.grid import Grid, Row, without_blanks
from pcsr_lab.reading.limits import SNIFFED_LINES, check_size
from pcsr_lab.reading.options import Options
from pcsr_lab.reading.vocabulary import kind_in

_COMMENT = re.compile(r"\s*(#+|//|!|[%*](?= ))")
_TRAILING_COMMENT = re.compile(r"\s#(?!N/A|\w+[!?]|DIV)")
"""A spreadsheet's errors, such as #N/A, start no comment."""
_WORD = re.compile(r'"([^"]*)"|([^ \t\u3000]+)')
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")
_SNIFFED_CHARACTERS = 5000
"""A line, or the kind of a file, is judged from this many."""


def grid(content: bytes, options: Options) -> Grid:
    """The rows of a text file."""
    text, notes = decode(content, options.encoding)
    text = _INVISIBLE.sub("", text)
    text = re.sub("\r\r?\n|\r", "\n", text).rstrip("\0")
    _check_is_table(text)
    check_size(lines=text.count("\n"))
    lines = text.split("\n")
    separator = options.separator
    if declared := re.fullmatch(r'"?sep=([^"])"?\s*', lines[0], re.IGNORECASE):
        lines[0] = ""
        separator = separator or declared[1]
    not_blank = filter(str.strip, lines)
    top = [line[:_SNIFFED_CHARACTERS] for line in islice(not_blank, SNIFFED_LINES)]
    separator = separator or _likeliest_separator(top)
    if separator == " ":
        check_size(cells=sum(len(line.split()) for line in lines))
        rows = _blank_separated(lines, top)
    else:
        check_size(cells=text.count(separator) + sum(map(bool, lines)))
        rows = _delimited(lines, separator)
    return Grid(without_blanks(rows), separator=separator, notes=notes)


def _check_is_table(text: str) -> None:
    start = text[:_SNIFFED_CHARACTERS].lower()
    if kind := kind_in(start, "JSON", "XML or HTML", "PDF", "YAML, TOML or code"):
        raise InputError(f"this is {kind}, and not a table; save it as CSV or as a workbook")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"line {line} has a NUL byte, so this is damaged, or no text file or workbook, "
            "or needs --encoding"
        )


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = _TRAILING_COMMENT.split(line.strip(), maxsplit=1)[0]
        return [(in_quotes or bare).strip() for in_quotes, bare in _WORD.findall(line)]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _data_rows(lines: list[str], separator: str) -> list[list[str]]:
    """The cells of those lines that this separator cuts into two numbers or more."""
    split = (_split(line, separator) for line in lines if separator in line or separator == " ")
    rows = list(filter(numbers.has_two, split))
    if separator == " ":  # A comma outside a number shows that blanks are not the separator.
        return [row for row in rows if all(numbers.is_number(cell) for cell in row if "," in cell)]
    return rows


def _likeliest_separator(lines: list[str]) -> str:
    """The first that gives over half as many rows of numbers as any other does.

    The comma comes last, because it also cuts decimal commas into what look like numbers.
    """
    rows_by_separator = {separator: _data_rows(lines, separator) for separator in "\t;| ,"}
    most_rows = max(map(len, rows_by_separator.values()))
    if not most_rows:
        return max(",;\t", key="".join(lines).count)
    separator = next(sign for sign, rows in rows_by_separator.items() if len(rows) > most_rows / 2)
    if separator == "\t" and _is_padded(rows_by_separator["\t"]):
        return " "
    return separator


def _is_padded(rows: list[list[str]]) -> bool:
    """Whether runs of tabs line the columns up: the rows differ only in their empty cells."""
    only_numbers = all(numbers.count(row) == sum(map(bool, row)) for row in rows)
    widths = set(map(len, rows))
    return only_numbers and len(widths) > 1 and len(set(map(numbers.count, rows))) == 1


def _delimited(lines: list[str], separator: str) -> Iterator[Row]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    last_line = 0
    try:
        for cells in reader:
            first_line = last_line + 1
            last_line = reader.line_num
            if last_line > first_line:
                _check_quotation(first_line, lines[first_line:last_line], separator)
            cells = [cell.strip() for cell in cells]
            if cells and (comment := _COMMENT.match(cells[0])):
                cells[0] = cells[0][comment.end() :].strip()
                yield Row(first_line, _commented_headings(cells), comment[1])
            else:
                yield Row(first_line, cells)
    except csv.Error as error:
        raise InputError(f"line {last_line + 1} cannot be split into cells: {error}") from None


def _check_quotation(first_line: int, further_lines: list[str], separator: str) -> None:
    """Refuse a quoted cell of several lines that comes from a stray quotation mark."""
    swallowed = [line[:_SNIFFED_CHARACTERS] for line in further_lines[:-1]]
    if _data_rows(swallowed, separator):
        raise InputError(f"line {first_line} opens a quotation that runs on into the data")
    if not any('"' in line for line in further_lines):
        raise InputError(f"line {first_line} opens a quotation that is never closed")


def _commented_headings(cells: list[str]) -> list[str]:
    """A comment's cells. Headings in one are often parted by spaces, whatever parts the numbers."""
    if any(cells[1:]) or len(cells[0]) > 200:
        return cells
    spaced = headings.join_words(cells[0].split())
    if len(spaced) > 1 and all(map(headings.role_of, spaced)):
        return spaced
    return cells


def _blank_separated(lines: list[str], top: list[str]) -> Iterator[Row]:
    data_rows = _data_rows(top, " ")
    width = mode(map(len, data_rows)) if data_rows else 2
    for number, line in enumerate(lines, 1):
        comment = _COMMENT.match(line)
        line = line[comment.end() :] if comment else line
        cells = _split(line, " ")
        if len(cells) > width:
            # Headings and names may have single spaces in them.
            aligned = re.split(r"\s*\t\s*| {2,}", line.strip())
            if len(aligned) == width:
                cells = aligned
            elif len(line) < _SNIFFED_CHARACTERS and numbers.count(cells) < 2:
                cells = headings.join_words(cells)
        yield Row(number, cells, comment[1] if comment else "")
