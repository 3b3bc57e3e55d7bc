"""Plain text and numbers, as they are printed."""

import textwrap
import unicodedata
from collections.abc import Iterable

_WIDTH = 80
_INDENT = "  "
_UNPRINTABLE = ("Cc", "Cs")  # Unicode's control characters and surrogates.


def printable(text: str) -> str:
    """Someone's text on one line, without what would steer a terminal or could not be encoded."""
    return "".join(map(_printable_character, text))


def _printable_character(character: str) -> str:
    if character.isspace():
        return " "
    return "?" if unicodedata.category(character) in _UNPRINTABLE else character


def significant(values: Iterable[float], digits: int) -> tuple[float, ...]:
    """Numbers as they would be read back, if they were written with this many digits."""
    return tuple(float(f"{value:.{digits}g}") for value in values)


def counted(count: int, noun: str) -> str:
    """A count and its noun, such as "1 mode" or "1,200 points"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def wrapped(*paragraphs: str, bullet: str = "") -> list[str]:
    """Paragraphs as lines that fit in a section of ``laid_out``, each after any ``bullet``."""
    wrapper = textwrap.TextWrapper(
        width=_WIDTH - len(_INDENT),
        initial_indent=bullet,
        subsequent_indent=" " * len(bullet),
        break_on_hyphens=False,
        break_long_words=False,
    )
    return [line for text in paragraphs for line in wrapper.wrap(printable(text))]


def columns(rows: list[tuple[str, ...]], alignments: str) -> list[str]:
    """A table as lines of text. ``alignments`` has "<" or ">" for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = zip(row, alignments, widths, strict=True)
        padded = [f"{text:{alignment}{width}}" for text, alignment, width in cells]
        lines.append("  ".join(padded).rstrip())
    return lines


def laid_out(lead: str, sections: dict[str, list[str]]) -> str:
    """A report: a paragraph, and then each section that has any lines, indented under its title."""
    blocks = [textwrap.fill(printable(lead), _WIDTH)]
    for title, lines in sections.items():
        if lines:
            blocks.append("\n".join([title, *(_INDENT + printable(line) for line in lines)]))
    return "\n\n".join(blocks)
