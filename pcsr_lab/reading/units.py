"""The ways people write units of suction, of pore size and of conductivity."""

import re
from functools import lru_cache

from pcsr._soil.units import KPA_PER
from pcsr_lab.reading.vocabulary import VOCABULARY, pattern, plain

SUCTION_UNITS = tuple(VOCABULARY["suction"])
CONVERTED = {name: unit["is"] for name, unit in VOCABULARY["suction"].items() if "is" in unit}
"""For each unit that a sample cannot have, a factor and one that it can: a foot is 30.48 cm."""
KPA_PER_ANY = KPA_PER | {name: factor * KPA_PER[unit] for name, (factor, unit) in CONVERTED.items()}
"""The size in kPa of a sample's units of suction, and of the converted ones too."""
MICRONS_PER = {name: unit["is"] for name, unit in VOCABULARY["size"].items()}
WATER_UNITS = {"%": 100.0, "per mille": 1000.0, "fraction": 1.0}
"""The number that a fraction of 1 is written as, in each unit of water."""


def _without_spacing(text: str) -> str:
    return re.sub(r"[\s_.^]", "", plain(text)).lstrip("-")


def _spellings(*kinds: str) -> dict[str, str]:
    """The name of the unit that each spelling stands for."""
    names = {}
    for kind in kinds:
        for name, unit in VOCABULARY[kind].items():
            for spelling in (name, *unit.get("also", ())):
                names[_without_spacing(spelling).lower()] = name
    return names


_SUCTIONS = _spellings("suction")
_SUCTIONS_AND_SIZES = _spellings("suction", "size")
_LENGTHS_AND_DURATIONS = _spellings("length", "duration")
_SPEED = re.compile(
    r"(?<![a-zа-яμ])({0})(?:(?: ?/ ?|[ _]per[ _]|_)({1})|[ .·*]?({1}) ?\^?-1)(?![a-zа-я])".format(
        "|".join(_spellings("length")), "|".join(_spellings("duration"))
    )
)
"""A length and a duration, as in "cm/d" or "cm per d"; or else as in "cm d-1"."""


@lru_cache(maxsize=4096)
def recognise(text: str, sizes: bool = False) -> str:
    """The unit of suction that all of the text spells, or with ``sizes`` also one of pore size.

    The result is empty if the text is no such unit.
    """
    text = _without_spacing(text)
    if text == "mPa":  # Millipascals, or more likely a slip for MPa: nine decades apart.
        return ""
    text = pattern("of water").sub("", text.lower())
    names = _SUCTIONS_AND_SIZES if sizes else _SUCTIONS
    if text in names:
        return names[text]
    singular = re.sub("(?<=[rle])s$", "", text)
    return names.get(singular, "")


def speed(text: str) -> str | None:
    """The unit of conductivity that is written somewhere in the text, such as "cm/d"."""
    match = _SPEED.search(plain(text).lower())
    if not match:
        return None
    length = _LENGTHS_AND_DURATIONS[match[1]]
    duration = _LENGTHS_AND_DURATIONS[match[2] or match[3]]
    return f"{length}/{duration}"
