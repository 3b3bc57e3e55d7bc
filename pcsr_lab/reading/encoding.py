"""From bytes to text."""

import codecs
import json
import re

from pcsr._errors import InputError
from pcsr_lab.reading.headings import branch_in, is_a, understand
from pcsr_lab.reading.vocabulary import VOCABULARY

_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){3}")


def decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding is a guess."""
    if encoding is None:
        detected = json.detect_encoding(content)  # By a byte order mark, or the places of NULs.
        encoding = None if detected == "utf-8" else detected
    try:
        return content.decode(encoding or "utf-8"), []
    except UnicodeError as error:
        bad_byte = getattr(error, "start", 0)
    line = content.count(b"\n", 0, bad_byte) + 1
    if encoding is not None:
        raise InputError(f"line {line} is not {encoding} text; give --encoding")
    line_start = content.rfind(b"\n", 0, bad_byte) + 1
    encoding = _likeliest_encoding(content[line_start : bad_byte + 10**5])
    note = (
        f"line {line} is not UTF-8, so the file was read as {encoding}; "
        "if names look wrong, give --encoding"
    )
    return content.decode(encoding, errors="replace"), [note]


def _likeliest_encoding(content: bytes) -> str:
    """charset-normalizer proposes, and the vocabulary decides: a few headings are little to go by.

    If no word is known, single bytes beyond ASCII are accents, and runs of them another script.
    """
    from charset_normalizer import from_bytes

    lines = [line[:5000] for line in content.splitlines() if not line.isascii()]
    excerpt = b"\n".join(list(dict.fromkeys(lines))[:30])
    names = VOCABULARY["text"]["encodings"]
    by_codec = {codecs.lookup(name).name: name for name in names}
    matches = from_bytes(excerpt, cp_isolation=list(by_codec), threshold=1, enable_fallback=False)
    proposed = [by_codec[codecs.lookup(match.encoding).name] for match in matches]
    candidates = [*proposed, *names]  # The first of them wins a tie.
    if not _OTHER_SCRIPT.search(excerpt):
        candidates.insert(0, names[0])
    return max(candidates, key=lambda name: _legibility(excerpt.decode(name, errors="replace")))


def _legibility(text: str) -> int:
    """A point for each fact that the vocabulary finds, less five for each senseless character."""
    cells = [cell for cell in re.split("[,;|\t\n]", text) if not cell.isascii()]
    facts = 0
    for cell in cells[:100]:
        branch, _ = branch_in(cell)
        facts += sum(map(bool, [*understand(cell), branch, is_a("soil", cell)]))
    senseless = re.findall("[\ufffd\ue000-\uf8ff]", text)
    return facts - 5 * len(senseless)
