"""From the bytes of a text file to rows: its separator, quotes and comments."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from statistics import mode

from pcsr._errors import InputError
from pcsr_lab.reading import headings, numbers
from pcsr_lab.reading.encoding import decode
from pcsr_lab.reading.grid import Grid, Row, filled
from pcsr_lab.reading.limits import SNIFFED_LINES, check_size
from pcsr_lab.reading.options import Options
from pcsr_lab.reading.vocabulary import found

_COMMENT = re.compile(r"\s*(#+|//|!|[%*](?= ))")
_WORD = re.compile(r'"([^"]*)"|([^ \t\u3000]+)')


def grid(content: bytes, options: Options) -> Grid:
    """The rows of a text file."""
    text, notes = decode(content, options.encoding)
    text = re.sub("[\ufeff\u200b\u200e\u200f\x1a]", "", text)
    text = re.sub("\r\r?\n|\r", "\n", text).rstrip("\0")
    if kind := found(text[:5000].lower(), "JSON", "XML or HTML", "PDF", "YAML, TOML or code"):
        raise InputError(f"this is {kind}, and not a table; save it as CSV or as a workbook")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"line {line} has a NUL byte, so this is damaged, or no text file or workbook, "
            "or needs --encoding"
        )
    check_size(lines=text.count("\n"))
    lines = text.split("\n")
    separator = options.separator
    if declared := re.fullmatch(r'"?sep=([^"])"?\s*', lines[0], re.IGNORECASE):
        lines[0] = ""
        separator = separator or declared[1]
    start = [line[:5000] for line in islice(filter(str.strip, lines), SNIFFED_LINES)]
    separator = separator or _separator(start)
    if separator == " ":
        cells = sum(len(line.split()) for line in lines)
    else:
        cells = text.count(separator) + sum(map(bool, lines))
    check_size(cells=cells)
    rows = _blank_separated(lines, start) if separator == " " else _delimited(lines, separator)
    return Grid(filled(rows), separator=separator, notes=notes)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = re.split(r"\s#(?!N/A|\w+[!?]|DIV)", line.strip(), maxsplit=1)[0]
        return [(inside or bare).strip() for inside, bare in _WORD.findall(line)]
    return [
        cell.strip()
        for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    ]


def _data(lines: list[str], separator: str) -> list[list[str]]:
    """The lines that this separator cuts into two numbers or more."""
    lines = [line for line in lines if separator in line or separator == " "]
    rows = [cells for line in lines if numbers.has_two(cells := _split(line, separator))]
    if separator == " ":
        return [row for row in rows if all(numbers.is_number(c) for c in row if "," in c)]
    return rows


def _separator(lines: list[str]) -> str:
    """The comma comes last, because it also cuts decimal commas into what look like numbers."""
    split = {separator: _data(lines, separator) for separator in "\t;| ,"}
    most = max(map(len, split.values()))
    if not most:
        return max(",;\t", key="".join(lines).count)
    best = next(separator for separator, rows in split.items() if len(rows) > most / 2)
    if best == "\t":
        rows = split[best]
        all_numbers = all(numbers.count(row) == sum(map(bool, row)) for row in rows)
        if all_numbers and len(set(map(len, rows))) > 1 and len(set(map(numbers.count, rows))) == 1:
            return " "  # Runs of tabs line the columns up.
    return best


def _delimited(lines: list[str], separator: str) -> Iterator[Row]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            first = done + 1
            done = reader.line_num
            if done > first and _data([line[:5000] for line in lines[first : done - 1]], separator):
                raise InputError(f"line {first} opens a quotation that runs on into the data")
            if done > first and not any(line.count('"') for line in lines[first:done]):
                raise InputError(f"line {first} opens a quotation that is never closed")
            cells = [cell.strip() for cell in cells]
            if cells and (comment := _COMMENT.match(cells[0])):
                cells[0] = cells[0][comment.end() :].strip()
                yield Row(first, _commented_headings(cells), comment[1])
            else:
                yield Row(first, cells)
    except csv.Error as error:
        raise InputError(f"line {done + 1} cannot be split into cells: {error}") from None


def _commented_headings(cells: list[str]) -> list[str]:
    """Headings in a comment are often parted by spaces, whatever parts the numbers."""
    if any(cells[1:]) or len(cells[0]) > 200:
        return cells
    parts = headings.join_words(cells[0].split())
    named = parts[1:] and all(map(headings.role_of, parts))
    return parts if named else cells


def _blank_separated(lines: list[str], start: list[str]) -> Iterator[Row]:
    data = _data(start, " ")
    width = mode(map(len, data)) if data else 2
    for number, line in enumerate(lines, 1):
        comment = _COMMENT.match(line)
        line = line[comment.end() :] if comment else line
        cells = _split(line, " ")
        if len(cells) > width:
            # Headings and names may have single spaces in them.
            aligned = re.split(r"\s*\t\s*| {2,}", line.strip())
            if len(aligned) == width:
                cells = aligned
            elif len(line) < 5000 and numbers.count(cells) < 2:
                cells = headings.join_words(cells)
        yield Row(number, cells, comment[1] if comment else "")
