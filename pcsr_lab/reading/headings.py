"""What a column's heading says about the column. A unit decides over a word."""

import itertools
import math
import re
from functools import lru_cache
from typing import NamedTuple

from pcsr_lab.reading import units
from pcsr_lab.reading.vocabulary import TABLE, found, pattern, plain, respelled, words

_BRACKETS = re.compile(r"[(\[{【]([^()\[\]{}]*)[)\]}】]")
_SUCTIONS = ("suction", "capillary", "pressure")
LENGTHS = (*units.MICRONS, "inch", "ft")
_SYMBOLS = ("psi", "pF")
"""Units that may also say what a column is measured against, as in "θ(pF)"."""
PORES = ("pore radius", "pore diameter", "pore size")
NAMING = {"sample", "key", "depth"}
MEASURES = {"suction", "water", "conductivity"}


class Heading(NamedTuple):
    """``role`` is suction, water, sample, another of the vocabulary's kinds, or empty.

    A ``sure`` heading outranks the others.
    """

    role: str = ""
    sure: bool = False
    unit: str = ""
    """Of suction, pore size or conductivity."""
    logarithm: float | None = None
    """The base, if the column holds logarithms."""
    quantity: str = ""
    whole: str = ""
    """The unit of water, one of ``units.WHOLES``."""
    form: str = ""
    """What bears on mercury: one of ``PORES``, "mercury", "cumulative" or "not mercury"."""


@lru_cache(maxsize=4096)
def understand(text: str) -> Heading:
    """Read a heading such as ``Pressure head [cm]``, ``theta_v`` or ``Sr (%)``."""
    text = respelled(plain(text[:200]), "heading")
    label, unit = _label_and_unit(text)
    everything = words(text)
    log = re.search(r"\b(?:log ?(?:10)?|lg|(ln))\b", everything)
    base = log and (math.e if log[1] else 10.0)
    speed = units.speed(text)
    if found(text.casefold(), "foreign unit") or (found(label, "foreign") and not speed):
        return Heading("foreign")
    role = found(label, *TABLE["roles"]["before a measure"])
    if role in ("sample", "name"):
        return Heading("sample", sure=role == "sample")
    if role != "derived" and found(everything, "k over ks"):
        return Heading("conductivity", True, "relative", base)
    if role == "conductivity" or (speed and not role and found(label, "bare k")):
        own = "" if found(text.casefold(), "multiplier") else speed or found(everything, "relative")
        role = "conductivity" if speed or unit in ("", *_SYMBOLS) else "foreign"
        return Heading(role, bool(label), own, base)
    if role or speed:
        return Heading(role or "foreign", unit=unit)
    if (re.search(r"\bpf\b", everything) and (not unit or (unit == "cm" and log))) or label == "pf":
        unit = "pF"
        base = None
    said = _measure(text, label, _amount(text, label)._replace(unit=unit, logarithm=base))
    by_unit = found(text.casefold(), "mass unit", "time unit").removesuffix(" unit")
    role = said.role or by_unit or found(label, *TABLE["roles"]["after a measure"])
    return said._replace(role=role)


def role_of(text: str) -> str:
    """What a column under this heading would hold."""
    return understand(text).role


def unqualified(text: str) -> Heading:
    """What a heading says without a word such as "net" or "calculated"."""
    return understand(pattern("qualifier").sub("", plain(text)).strip(" _."))


def as_unit(text: str) -> Heading:
    """What a text says if it is taken for the bracket of a heading."""
    return understand(f"({text})")


def _measure(text: str, label: str, said: Heading) -> Heading:
    """Whether it is a pore size, mercury, water or a suction, given its units."""
    unit = said.unit
    everything = words(text)
    if (pore := _pore(label, unit)) and said.whole != "%":
        return said._replace(role="suction", form=pore)
    if unit not in ("", *units.NAMES):
        return Heading()
    kind = found(label, *_SUCTIONS)
    if said.logarithm:  # That of h or s is surely of a suction.
        kind = "suction" if re.search(r"\b[hs]\b", everything) else found(everything, *_SUCTIONS)
    mercury = "" if "Hg" in unit else found(everything, "mercury")
    named = said.quantity == "saturation" or found(label, "content")
    content = named and not found(text.casefold(), "mass unit")
    volume = mercury or ("" if content else found(everything, "cumulative"))
    if volume and not (kind or unit):
        return Heading("water", quantity=_intruded(text, said), whole=said.whole, form=volume)
    if content and _is_water(text, label, kind, said):
        return Heading("water", label not in ("", "s"), quantity=said.quantity, whole=said.whole)
    if not (kind or (unit and (not label or content or mercury))):
        return said
    sure = bool(kind in _SUCTIONS[:2] or unit == "pF" or (unit and label in ("h", "s")) or mercury)
    of_water = kind == "suction" or unit in ("pF", *LENGTHS) or found(everything, "other fluid")
    form = "not mercury" if of_water else mercury
    return Heading("suction", sure, unit, said.logarithm, form=form)


def _is_water(text: str, label: str, kind: str, said: Heading) -> bool:
    """Whether a word for water holds against a unit, or a ``kind`` of word for suction."""
    if said.unit not in ("", *LENGTHS, *_SYMBOLS):
        return False
    if label not in ("", "s") and kind in ("", "pressure"):
        return True
    if said.unit:
        return False
    if text.split()[:1] == ["S"] or (said.whole and re.search("[%/1]", text)):
        return True
    return not kind and bool(said.quantity or said.whole)


def _pore(label: str, unit: str) -> str:
    if unit not in ("", *LENGTHS) or found(label, "no pore"):
        return ""
    letters = {"r": "pore radius", "d": "pore diameter"} if unit in ("A", "nm", "um") else {}
    return letters.get(label) or found(label, *PORES)


def _amount(text: str, label: str) -> Heading:
    """The measure and unit that a heading would have if it were of water."""
    packed = re.sub(r"[\s^.·*_]", "", text.casefold())
    per = found(packed, "per mass", "per volume")
    kind = per or found(words(text), "gravimetric", "volumetric", "usually gravimetric")
    quantity = kind and ("volumetric" if kind in ("per volume", "volumetric") else "gravimetric")
    if found(label, "saturation") or text.split()[:1] == ["S"]:
        quantity = "saturation"
    return Heading(quantity=quantity, whole=found(packed, *units.WHOLES), form=per)


def _intruded(text: str, said: Heading) -> str:
    """What a volume of mercury is a share of. The word "volume" says nothing of that."""
    share = found(words(text), "of bulk", "of pores")
    if share == "of bulk" and said.form != "per mass":
        return "volumetric"
    if said.form or said.quantity == "saturation":
        return said.quantity
    return "saturation" if share else ""


@lru_cache(maxsize=4096)
def is_a(kind: str, cell: str) -> bool:
    """Whether a cell is a word of this kind, such as "statistic"."""
    return bool(found(words(cell), kind))


@lru_cache(maxsize=4096)
def branch_in(text: str) -> tuple[str, str]:
    """The branch that a name mentions, if just one, and the name without that word."""
    named = set()
    rest = []
    for word in re.findall(r"[^\s_/,()\[\]]+", text):
        if branch := found(words(word), "drying", "wetting"):
            named.add(branch)
        elif not is_a("curve", word):
            rest.append(word)
    return (named.pop(), " ".join(rest)) if len(named) == 1 else ("", text)


def _label_and_unit(text: str) -> tuple[str, str]:
    """A unit counts only if it is all of a bracket, or all that follows a comma or a word."""
    bare = _BRACKETS.sub(" ", text).strip()
    inside = _BRACKETS.findall(text)
    if difference := re.search(r"(?i)u_?a ?- ?u_?w", text):
        bare = "suction " + bare.replace(difference[0], "")
    sizes = bool(found(words(bare), *PORES)) or words(bare) in ("r", "d", "")
    named = {
        units.recognise(re.sub(r"^(?:[ie]n|em)\s(?![Hh][Gg2])|^log(10)?", "", p), sizes)
        for p in inside
    }
    named -= {"", "A"} if not bare else {""}
    if len(named) > 1:
        named -= {"psi"}  # The Greek letter, spelled out.
    if len(named) > 1 or found(text.casefold(), "multiplier"):
        return words(bare), ""
    if named:
        return words(bare), named.pop()
    for cut in range(len(bare)):
        if not (unit := units.recognise(bare[cut:], sizes and cut > 0)):
            continue
        label = re.sub(" (?:[ie]n|em)$", "", words(bare[:cut]))
        if bare[:cut].rstrip().endswith(","):
            return label, unit
        if label and not _takes_unit(label, unit, bare, cut):
            continue
        if unit == "psi" and (not label or label.endswith(("matric", "matrix"))):
            break
        if unit == "m" and not label.endswith(("head", "suction", "tension", "potential", "press")):
            break  # In psi_m and h_m, the m may stand for "matric".
        if label or unit != "inch":
            return label, unit
    return words(bare), ""


def _takes_unit(label: str, unit: str, text: str, cut: int) -> bool:
    """Whether a unit may follow these words. One that is joined on needs a word for suction."""
    seam = text[cut - 1 : cut + 1]
    unclear = unit in ("psi", "inch") or found(label, "content", "saturation", "conductivity")
    if seam[0] in " _." and label[-1].isalpha() and not (unclear or found(text, "no unit")):
        return True
    stems = "|".join(pattern(kind).pattern for kind in (*_SUCTIONS, *PORES))
    ending = "" if seam.isalpha() and seam.islower() else r"[^\W\d]*"
    return bool(re.search(rf"(?:(?:{stems}){ending}|\b[hsprd])(?: ?m)?$", label))


def is_unit(text: str) -> bool:
    """Whether a cell could belong to a row of units under the headings."""
    said = as_unit(text.strip("()[]"))
    return bool(said.unit or said.whole or said.quantity or said.role == "foreign")


def measured_in(cell: str) -> str:
    """The measure that a cell gives a unit of, if any. A foreign unit is taken for one of K."""
    return as_unit(cell).role.replace("foreign", "conductivity") if is_unit(cell) else ""


def is_label(title: str) -> bool:
    """Whether a title may stand in for a heading: it is no sentence, or it has a unit."""
    said = understand(title)
    return len(title.split()) < 4 or bool(said.unit or said.whole)


def join_words(parts: list[str]) -> list[str]:
    """Gather the words of a line into headings, where only single spaces part the columns."""
    joined = parts[:1]
    for before, word in itertools.pairwise(parts):
        last = joined[-1]
        if (
            word.startswith(("(", "["))
            or sum(map(last.count, "([")) > sum(map(last.count, ")]"))
            or found(f"{before} {word}".lower(), "phrase")
            or (understand(f"{last} {word}").unit and not understand(last).unit and is_unit(word))
        ):
            joined[-1] = f"{last} {word}"
        else:
            joined.append(word)
    return joined
