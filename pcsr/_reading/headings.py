"""What a column's heading says about the column."""

import itertools
import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

from pcsr._reading import units, vocabulary as known

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_OVER_SATURATED = r"^(θ|theta|w) ?/ ?\1[ _]?s(?:at)?\b"
_MULTIPLIER = r"(?:\bx|[×*/]) ?10|\b10\^|\b10 ?[x×*]|\b1[eE][-+]?\d"
_JOINED_LOG = r"^(log_?10|log|lg|ln)(?=(?:h|s|k|p|psi|ψ|suction|head)(?![a-z]))"
NAMING = {"sample", "key", "depth"}
MEASURES = {"suction", "water", "conductivity"}


@dataclass(frozen=True)
class Heading:
    """``role`` is suction, water, sample, another of the vocabulary's roles, or empty.

    A ``sure`` heading outranks the others.
    """

    role: str = ""
    sure: bool = False
    unit: str | None = None
    logarithm: float | None = None
    """The base, if the column holds logarithms."""
    quantity: str | None = None
    whole: float | None = None
    """What the heading says that a fraction of 1 is written as: 1, 100 or 1000."""


@lru_cache(maxsize=4096)
def understand(text: str) -> Heading:
    """Read a heading such as ``Pressure head [cm]``, ``theta_v`` or ``Sr (%)``."""
    text = re.sub(_OVER_SATURATED, "saturation", _plain(text), flags=re.IGNORECASE)
    text = re.sub(_JOINED_LOG, r"\1 ", text, flags=re.IGNORECASE)
    label, unit = _label_and_unit(text)
    everything = words(text)
    log = re.search(r"\b(?:log ?(?:10)?|lg|(ln))\b", everything)
    base = log and (math.e if log[1] else 10.0)
    if re.search(known.NOT_MEASURED, label):
        return Heading("derived", unit=unit)
    if re.search(known.SAMPLE, label):
        return Heading("sample", sure=True)
    if re.search(known.MAYBE_SAMPLE, label):
        return Heading("sample")
    role = _first(known.BEFORE_WATER, label)
    speed = units.speed(text)
    if role == "conductivity" or (speed and label in ("", "log", "log10", "log 10")):
        relative = "relative" if re.search(r"\brel|\bk ?r(?:el|w)?\b", everything) else None
        return Heading("conductivity", True, speed or relative, base)
    if re.fullmatch(r"(?:log\w* )?k k ?s(?:at)?", everything):
        return Heading("conductivity", True, "relative", base)
    if role:
        return Heading(role)
    if (re.search(r"\bpf\b", everything) and (not unit or (unit == "cm" and log))) or label == "pf":
        unit = "pF"
    found = _suction_or_water(text, label, unit, None if unit == "pF" else base)
    if found.role:
        return found
    bracketed = (part.strip().casefold() for part in _BRACKETS.findall(text))
    by_unit = (_first(known.BY_BRACKET, part, re.fullmatch) for part in bracketed)
    return replace(found, role=next(filter(None, by_unit), "") or _first(known.AFTER_WATER, label))


def role_of(text: str) -> str:
    """What a column under this heading would hold."""
    return understand(text).role


def as_unit(text: str) -> Heading:
    """What a text says if it is taken for the bracket of a heading."""
    return understand(f"({text})")


def _suction_or_water(text: str, label: str, unit: str | None, base: float | None) -> Heading:
    water = _water(label, text)
    suction = re.search(known.SUCTION, label)
    maybe = re.search(known.MAYBE_SUCTION, label)
    if water.role:
        if (water.sure and not suction) or (text.split()[0] == "S" and not unit):
            return water
        if not (unit or suction or maybe):
            return water
    if suction or (base and re.search(rf"\b[hs]\b|{known.SUCTION}", words(text))):
        return Heading("suction", True, unit, base)
    if maybe or (unit and not label):
        return Heading("suction", unit == "pF" or bool(unit and label in ("h", "s")), unit, base)
    return Heading(unit=unit, logarithm=base, quantity=water.quantity, whole=water.whole)


def _first(patterns: dict[str, str], text: str, find: Callable = re.search) -> str:
    return next((name for name, pattern in patterns.items() if find(pattern, text)), "")


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKD", text[:200]).replace("−", "-")
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", text))


def words(text: str) -> str:
    """Lower-case words without accents, however they were joined."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", _plain(text)).casefold()
    return " ".join(re.sub(r"[^\w#±-]|_|(?<!ua)(?<!ua )-", " ", text).split())


@lru_cache(maxsize=4096)
def means_saturated(cell: str) -> bool:
    """Whether a cell gives zero suction in words."""
    return bool(re.fullmatch(known.SATURATED_POINT, words(cell)))


def is_statistic(cell: str) -> bool:
    """Whether a cell is a word such as "total" or "mean"."""
    return bool(re.fullmatch(known.STATISTIC, cell, re.IGNORECASE))


@lru_cache(maxsize=4096)
def branch_in(text: str) -> tuple[str, str]:
    """The branch that a name mentions, if just one, and the name without that word."""
    found = set()
    rest = []
    for word in re.findall(r"[^\s_/,()\[\]]+", text):
        if branch := _first(known.BRANCHES, words(word), re.fullmatch):
            found.add(branch)
        elif words(word) not in ("", "main", "curve", "branch", "path"):
            rest.append(word)
    return (found.pop(), " ".join(rest)) if len(found) == 1 else ("", text)


def _label_and_unit(text: str) -> tuple[str, str | None]:
    """A unit counts only if it is all of a bracket, or all that follows a word for suction."""
    bare = _BRACKETS.sub(" ", text).strip()
    inside = _BRACKETS.findall(text)
    if difference := re.search(r"u_?a ?- ?u_?w", text, re.IGNORECASE):
        bare = "suction " + bare.replace(difference[0], "")
    found = {
        unit for part in inside if (unit := units.recognise(re.sub(r"^in\s|^log(10)?", "", part)))
    }
    if len(found) > 1:
        found -= {"psi"}  # The Greek letter, spelled out.
    if len(found) > 1 or re.search(_MULTIPLIER, text):
        return words(bare), None
    if found:
        return words(bare), found.pop()
    for cut in range(len(bare)):
        label = words(bare[:cut]).removesuffix(" in")
        unit = units.recognise(bare[cut:])
        named = re.search(rf"(?:{known.SUCTION}|pressure|\b[hsp])(?: ?m)?$", label)
        if unit is None or (label and not named):
            continue
        if unit == "psi" and (not label or label.endswith(("matric", "matrix"))):
            break
        if unit == "m" and not label.endswith(("head", "suction", "tension", "potential")):
            break  # In psi_m and h_m, the m may stand for "matric".
        return label, unit
    return words(bare), None


def _water(label: str, text: str) -> Heading:
    packed = re.sub(r"[\s^.·*_]", "", text.casefold())
    whole = None
    if re.search(r"%|percent|pct|/100", packed):
        whole = 100.0
    elif re.search(r"(?<!k)g(?:/kg|kg-1)|mm(?:/m\b|m-1)|(?<!m)l(?:/m3|m-3)", packed):
        whole = 1000.0
    elif re.search(r"g/k?g|gk?g-1|m3/c?m3|m3c?m-3|[(\[]-[)\]]|fraction", packed):
        whole = 1.0
    by_mass = re.search(r"g/(?:100)?k?g|gk?g-1|w/w|(?:wt|masse?n?|gew|\bm)-?%|%(?:wt|mass)", packed)
    by_volume = re.search(r"m3/(?:100)?c?m3|m3c?m-3|v/v|vol-?%|%vol", packed)
    everything = words(text)
    quantity = None
    if re.search(known.SATURATION, label) or text.split()[:1] == ["S"]:
        quantity = "saturation"
    elif by_mass or (not by_volume and re.search(known.GRAVIMETRIC, everything)):
        quantity = "gravimetric"
    elif by_volume or re.search(known.VOLUMETRIC, everything):
        quantity = "volumetric"
    elif re.search(known.GRAVIMETRIC_SYMBOL, everything):
        quantity = "gravimetric"
    amount = re.search(r"[(\[](?:k?g|ml|cm3)[)\]]", packed)
    named = quantity == "saturation" or re.search(known.CONTENT, label)
    if amount or not named or not (label or quantity or whole):
        return Heading(quantity=quantity, whole=whole)
    return Heading("water", label not in ("", "s"), quantity=quantity, whole=whole)


def is_unit(text: str) -> bool:
    """Whether a cell could belong to a row of units under the headings."""
    heading = as_unit(text.strip("()[]"))
    return bool(heading.unit or heading.whole or heading.quantity)


def join_words(parts: list[str]) -> list[str]:
    """Gather the words of a line into headings, where only single spaces part the columns."""
    joined = parts[:1]
    for before, word in itertools.pairwise(parts):
        last = joined[-1]
        if (
            word.startswith(("(", "["))
            or sum(map(last.count, "([")) > sum(map(last.count, ")]"))
            or re.fullmatch(known.PHRASE, f"{before} {word}".lower())
            or (understand(f"{last} {word}").unit and not understand(last).unit and is_unit(word))
        ):
            joined[-1] = f"{last} {word}"
        else:
            joined.append(word)
    return joined
