"""The ways people write units of suction, of pore size and of conductivity."""

import re
from functools import lru_cache

from pcsr._soil.units import KPA_PER
from pcsr_lab.reading.vocabulary import TABLE, pattern, plain

NAMES = tuple(TABLE["suction"])
CONVERTED = {name: unit["is"] for name, unit in TABLE["suction"].items() if "is" in unit}
"""Units that a sample cannot have: the factor to one that it can."""
KILOPASCALS = KPA_PER | {name: n * KPA_PER[unit] for name, (n, unit) in CONVERTED.items()}
MICRONS = {name: unit["is"] for name, unit in TABLE["size"].items()}
WHOLES = {"%": 100.0, "per mille": 1000.0, "fraction": 1.0}
"""Units of water: what a fraction of 1 is written as."""


def _packed(text: str) -> str:
    return re.sub(r"[\s_.^]", "", plain(text)).lstrip("-")


def _spellings(*kinds: str) -> dict[str, str]:
    return {
        _packed(spelling).lower(): name
        for kind in kinds
        for name, unit in TABLE[kind].items()
        for spelling in (name, *unit.get("also", ()))
    }


_SUCTIONS = _spellings("suction")
_SIZES = _spellings("suction", "size")
_PARTS = _spellings("length", "duration")
_SPEED = re.compile(
    r"(?<![a-zа-яμ])({0})(?:(?: ?/ ?|[ _]per[ _]|_)({1})|[ .·*]?({1}) ?\^?-1)(?![a-zа-я])".format(
        "|".join(_spellings("length")), "|".join(_spellings("duration"))
    )
)


@lru_cache(maxsize=4096)
def recognise(text: str, sizes: bool = False) -> str:
    """The unit of suction, or with ``sizes`` also of pore size, that all of ``text`` spells."""
    text = _packed(text)
    if text == "mPa":  # Millipascals, or more likely a slip for MPa: nine decades apart.
        return ""
    text = pattern("of water").sub("", text.lower())
    known = _SIZES if sizes else _SUCTIONS
    return known.get(text) or known.get(re.sub("(?<=[rle])s$", "", text), "")


def speed(text: str) -> str | None:
    """The unit of conductivity that is written somewhere in the text, such as "cm/d"."""
    match = _SPEED.search(plain(text).lower())
    return f"{_PARTS[match[1]]}/{_PARTS[match[2] or match[3]]}" if match else None
