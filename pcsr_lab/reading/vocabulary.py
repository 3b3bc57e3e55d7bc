"""The words and units of ``vocabulary.toml``, ready to be looked for."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path

VOCABULARY = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def plain(text: str) -> str:
    """The text without accents, superscripts or wide forms."""
    text = unicodedata.normalize("NFKD", text).replace("−", "-")
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", text))


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """The text as lower-case words parted by spaces: "waterContent_%" gives "water content"."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain(text[:200])).casefold()
    # The hyphen of "ua-uw", the matric suction, is a minus sign and stays.
    return " ".join(re.sub(r"[^\w#±-]|_|(?<!ua)(?<!ua )-", " ", text).split())


@cache
def pattern(kind: str) -> re.Pattern[str]:
    """The regular expression for a word of this kind, such as "suction", in any language."""
    by_language = dict(VOCABULARY["words"][kind])
    form = by_language.pop("form", "{}")
    any_word = "|".join("|".join(entries) for entries in by_language.values())
    return re.compile(plain(form.replace("{}", any_word)))


def respelled(text: str, kind: str) -> str:
    """The text, with each spelling of this kind replaced by its usual form."""
    for spelling, usual in VOCABULARY["spellings"][kind].items():
        text = re.sub(spelling, usual, text, flags=re.IGNORECASE)
    return text


def kind_in(text: str, *kinds: str) -> str:
    """The first of these kinds of word that the text has; empty if it has none."""
    return next((kind for kind in kinds if pattern(kind).search(text)), "")
