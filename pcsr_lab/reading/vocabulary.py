"""The words and units of ``vocabulary.toml``, ready to be looked for."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path

TABLE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def plain(text: str) -> str:
    """Without accents, superscripts or wide forms."""
    text = unicodedata.normalize("NFKD", text).replace("−", "-")
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", text))


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """Lower-case words without accents, however they were joined."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain(text[:200])).casefold()
    return " ".join(re.sub(r"[^\w#±-]|_|(?<!ua)(?<!ua )-", " ", text).split())


@cache
def pattern(kind: str) -> re.Pattern[str]:
    """What matches a word of this kind, in any language."""
    lists = dict(TABLE["words"][kind])
    form = lists.pop("form", "{}")
    return re.compile(plain(form.replace("{}", "|".join(map("|".join, lists.values())))))


def respelled(text: str, kind: str) -> str:
    """The text, with each spelling of this kind replaced by its usual form."""
    for spelling, usual in TABLE["spellings"][kind].items():
        text = re.sub(spelling, usual, text, flags=re.IGNORECASE)
    return text


def found(text: str, *kinds: str) -> str:
    """The first of these kinds of word that the text has, if any."""
    return next((kind for kind in kinds if pattern(kind).search(text)), "")
