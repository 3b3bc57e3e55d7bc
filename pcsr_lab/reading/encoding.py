"""From bytes to text."""

import codecs
import json
import re
from itertools import chain

from pcsr._errors import InputError
from pcsr_lab.reading.headings import branch_in, is_a, understand
from pcsr_lab.reading.vocabulary import TABLE

_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){3}")


def decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding is a guess."""
    if encoding is None and (marked := json.detect_encoding(content)) != "utf-8":
        encoding = marked
    try:
        return content.decode(encoding or "utf-8"), []
    except UnicodeError as error:
        start = getattr(error, "start", 0)
    line = content.count(b"\n", 0, start) + 1
    if encoding is not None:
        raise InputError(f"line {line} is not {encoding} text; give --encoding")
    encoding = _likeliest(content[content.rfind(b"\n", 0, start) + 1 : start + 10**5])
    note = (
        f"line {line} is not UTF-8, so the file was read as {encoding}; "
        "if names look wrong, give --encoding"
    )
    return content.decode(encoding, errors="replace"), [note]


def _likeliest(content: bytes) -> str:
    """charset-normalizer proposes, and the vocabulary decides: a few headings are little to go by.

    If no word is known, single bytes beyond ASCII are accents, and runs of them another script.
    """
    from charset_normalizer import from_bytes

    lines = [line[:5000] for line in content.splitlines() if not line.isascii()]
    sample = b"\n".join(list(dict.fromkeys(lines))[:30])
    names = TABLE["text"]["encodings"]
    by_codec = {codecs.lookup(name).name: name for name in names}
    matches = from_bytes(sample, cp_isolation=list(by_codec), threshold=1, enable_fallback=False)
    proposed = [by_codec[codecs.lookup(match.encoding).name] for match in matches]
    order = [*proposed, *names] if _OTHER_SCRIPT.search(sample) else [names[0], *proposed, *names]
    return max(order, key=lambda name: _known(sample.decode(name, errors="replace")))


def _known(text: str) -> int:
    """How much the vocabulary makes of a text, less the characters that make no sense."""
    cells = [cell for cell in re.split("[,;|\t\n]", text) if not cell.isascii()][:100]
    facts = [(*understand(cell), branch_in(cell)[0], is_a("soil", cell)) for cell in cells]
    return sum(map(bool, chain(*facts))) - 5 * len(re.findall("[\ufffd\ue000-\uf8ff]", text))
