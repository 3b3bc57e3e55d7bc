"""What a column's heading says about the column. A unit decides over a word."""

import itertools
import math
import re
from functools import lru_cache
from typing import NamedTuple

from pcsr_lab.reading import units
from pcsr_lab.reading.vocabulary import VOCABULARY, kind_in, pattern, plain, respelled, words

LENGTHS = (*units.MICRONS_PER, "inch", "ft")
PORES = ("pore radius", "pore diameter", "pore size")
NAMING_ROLES = {"sample", "key", "depth"}
"""The roles of headings whose cells may tell samples apart."""
MEASURES = {"suction", "water", "conductivity"}
_BRACKETS = re.compile(r"[(\[{【]([^()\[\]{}]*)[)\]}】]")
_SUCTION_WORDS = ("suction", "capillary", "pressure")
_SYMBOLS = ("psi", "pF")
"""Units that may also say what a column is measured against, as in "θ(pF)"."""


class Heading(NamedTuple):
    """What the heading of a column means."""

    role: str = ""
    """Suction, water, sample, another of the vocabulary's kinds, or empty."""
    sure: bool = False
    """Whether it outranks other headings of its role."""
    unit: str = ""
    """Of suction, pore size or conductivity."""
    logarithm: float | None = None
    """The base, if the column holds logarithms."""
    quantity: str = ""
    """Of water: saturation, volumetric or gravimetric."""
    water_unit: str = ""
    """One of ``units.WATER_UNITS``."""
    form: str = ""
    """What bears on mercury: one of ``PORES``, "mercury", "cumulative" or "not mercury".

    Until a heading has a role, it may be "per mass" or "per volume".
    """


@lru_cache(maxsize=4096)
def understand(text: str) -> Heading:
    """Read a heading such as ``Pressure head [cm]``, ``theta_v`` or ``Sr (%)``."""
    text = respelled(plain(text[:200]), "heading")
    label, unit = _label_and_unit(text)
    all_words = words(text)
    base = _base_of_logarithm(all_words)
    speed = units.speed(text)
    if kind_in(text.casefold(), "foreign unit") or (kind_in(label, "foreign") and not speed):
        return Heading("foreign")

    role = kind_in(label, *VOCABULARY["roles"]["before a measure"])
    if role in ("sample", "name"):
        return Heading("sample", sure=role == "sample")
    if role != "derived" and kind_in(all_words, "k over ks"):
        return Heading("conductivity", sure=True, unit="relative", logarithm=base)
    if role == "conductivity" or (speed and not role and kind_in(label, "bare k")):
        hydraulic = speed or unit in ("", *_SYMBOLS)
        role = "conductivity" if hydraulic else "foreign"
        return Heading(role, sure=bool(label), unit=_conductivity_unit(text), logarithm=base)
    if role or speed:
        return Heading(role or "foreign", unit=unit)

    may_be_pf = not unit or (unit == "cm" and base)  # pF is the logarithm of centimetres.
    if label == "pf" or (may_be_pf and re.search(r"\bpf\b", all_words)):
        unit = "pF"
        base = None
    meaning = _as_measure(text, label, _as_water(text, label)._replace(unit=unit, logarithm=base))
    role_by_unit = kind_in(text.casefold(), "mass unit", "time unit").removesuffix(" unit")
    role = meaning.role or role_by_unit or kind_in(label, *VOCABULARY["roles"]["after a measure"])
    return meaning._replace(role=role)


def role_of(text: str) -> str:
    """What a column under this heading would hold."""
    return understand(text).role


def unqualified(text: str) -> Heading:
    """What a heading says without a word such as "net" or "calculated"."""
    return understand(pattern("qualifier").sub("", plain(text)).strip(" _."))


def as_unit(text: str) -> Heading:
    """What a text says if it is taken for the bracket of a heading."""
    return understand(f"({text})")


def _base_of_logarithm(all_words: str) -> float | None:
    match = re.search(r"\b(?:log ?(?:10)?|lg|ln)\b", all_words)
    if not match:
        return None
    return math.e if match[0] == "ln" else 10.0


def _conductivity_unit(text: str) -> str:
    """A speed, or "relative". It is unknown beside a multiplier such as "x 10-3"."""
    if kind_in(text.casefold(), "multiplier"):
        return ""
    return units.speed(text) or kind_in(words(text), "relative")


def _as_measure(text: str, label: str, meaning: Heading) -> Heading:
    """The heading as one of pore size, mercury, water or suction. ``meaning`` has its units."""
    unit = meaning.unit
    all_words = words(text)
    pore_form = _pore_form(label, unit)
    if pore_form and meaning.water_unit != "%":
        return meaning._replace(role="suction", form=pore_form)
    if unit not in ("", *units.SUCTION_UNITS):
        return Heading()

    suction_word = _suction_word(text, label, meaning)
    mercury = "" if "Hg" in unit else kind_in(all_words, "mercury")
    names_content = meaning.quantity == "saturation" or kind_in(label, "content")
    is_content = names_content and not kind_in(text.casefold(), "mass unit")
    volume_form = mercury
    if not mercury and not is_content:
        volume_form = kind_in(all_words, "cumulative")
    if volume_form and not suction_word and not unit:
        quantity = _intruded_quantity(text, meaning)
        return Heading("water", quantity=quantity, water_unit=meaning.water_unit, form=volume_form)
    if is_content and _is_water(text, label, suction_word, meaning):
        sure = label not in ("", "s")
        return Heading("water", sure, quantity=meaning.quantity, water_unit=meaning.water_unit)

    unit_decides = unit and (not label or is_content or mercury)
    if not suction_word and not unit_decides:
        return meaning
    sure = bool(
        suction_word in ("suction", "capillary")
        or unit == "pF"
        or (unit and label in ("h", "s"))
        or mercury
    )
    of_water = (
        suction_word == "suction" or unit in ("pF", *LENGTHS) or kind_in(all_words, "other fluid")
    )
    form = "not mercury" if of_water else mercury
    return Heading("suction", sure, unit, meaning.logarithm, form=form)


def _suction_word(text: str, label: str, meaning: Heading) -> str:
    """Which of ``_SUCTION_WORDS`` a heading has. The logarithm of h or s is surely a suction's."""
    if not meaning.logarithm:
        return kind_in(label, *_SUCTION_WORDS)
    if re.search(r"\b[hs]\b", words(text)):
        return "suction"
    return kind_in(words(text), *_SUCTION_WORDS)


def _is_water(text: str, label: str, suction_word: str, meaning: Heading) -> bool:
    """Whether a heading with a word for water is of water, despite any unit or word of suction."""
    if meaning.unit not in ("", *LENGTHS, *_SYMBOLS):
        return False
    if label not in ("", "s") and suction_word in ("", "pressure"):
        return True
    if meaning.unit:
        return False
    if _starts_with_capital_s(text) or (meaning.water_unit and re.search("[%/1]", text)):
        return True
    return not suction_word and bool(meaning.quantity or meaning.water_unit)


def _starts_with_capital_s(text: str) -> bool:
    """S is the degree of saturation, where s may be the suction."""
    return text.split()[:1] == ["S"]


def _pore_form(label: str, unit: str) -> str:
    """Which of ``PORES`` a heading is of; empty if of none."""
    if unit not in ("", *LENGTHS) or kind_in(label, "no pore"):
        return ""
    if unit in ("A", "nm", "um") and label in ("r", "d"):
        return "pore radius" if label == "r" else "pore diameter"
    return kind_in(label, *PORES)


def _as_water(text: str, label: str) -> Heading:
    """The quantity and unit that a heading would have if it were of water."""
    unspaced = re.sub(r"[\s^.·*_]", "", text.casefold())
    ratio = kind_in(unspaced, "per mass", "per volume")
    kind = ratio or kind_in(words(text), "gravimetric", "volumetric", "usually gravimetric")
    if kind_in(label, "saturation") or _starts_with_capital_s(text):
        quantity = "saturation"
    elif kind in ("per volume", "volumetric"):
        quantity = "volumetric"
    elif kind:
        quantity = "gravimetric"
    else:
        quantity = ""
    return Heading(quantity=quantity, water_unit=kind_in(unspaced, *units.WATER_UNITS), form=ratio)


def _intruded_quantity(text: str, meaning: Heading) -> str:
    """What a volume of mercury is a share of. The word "volume" says nothing of that."""
    share = kind_in(words(text), "of bulk", "of pores")
    if share == "of bulk" and meaning.form != "per mass":
        return "volumetric"
    if meaning.form or meaning.quantity == "saturation":
        return meaning.quantity
    return "saturation" if share else ""


@lru_cache(maxsize=4096)
def is_a(kind: str, cell: str) -> bool:
    """Whether a cell is a word of this kind, such as "statistic"."""
    return bool(kind_in(words(cell), kind))


@lru_cache(maxsize=4096)
def branch_in(text: str) -> tuple[str, str]:
    """The branch that a name mentions, if just one, and the name without that word."""
    branches = set()
    other_words = []
    for word in re.findall(r"[^\s_/,()\[\]]+", text):
        if branch := kind_in(words(word), "drying", "wetting"):
            branches.add(branch)
        elif not is_a("curve", word):
            other_words.append(word)
    if len(branches) != 1:
        return "", text
    return branches.pop(), " ".join(other_words)


def _label_and_unit(text: str) -> tuple[str, str]:
    """A heading's words without its unit, and its unit of suction or of pore size.

    A unit counts only if it is all of a bracket, or all that follows a comma or a word.
    """
    outside = _BRACKETS.sub(" ", text).strip()
    if ua_minus_uw := re.search(r"(?i)u_?a ?- ?u_?w", text):
        outside = "suction " + outside.replace(ua_minus_uw[0], "")
    label = words(outside)
    may_be_size = bool(kind_in(label, *PORES)) or label in ("r", "d", "")

    bracketed = set()
    for inside in _BRACKETS.findall(text):
        spelling = re.sub(r"^(?:[ie]n|em)\s(?![Hh][Gg2])|^log(10)?", "", inside)  # "in kPa"
        bracketed.add(units.recognise(spelling, may_be_size))
    bracketed.discard("")
    if not outside:
        bracketed.discard("A")  # Alone, it is more likely a sample than ångströms.
    if len(bracketed) > 1:
        bracketed.discard("psi")  # The Greek letter, spelled out.
    if len(bracketed) > 1 or kind_in(text.casefold(), "multiplier"):
        return label, ""
    if bracketed:
        return label, bracketed.pop()
    return _split_off_unit(outside, may_be_size) or (label, "")


def _split_off_unit(text: str, may_be_size: bool) -> tuple[str, str] | None:
    """The label and unit of a heading that ends in its unit, such as "suction_kPa"."""
    for cut in range(len(text)):
        unit = units.recognise(text[cut:], may_be_size and cut > 0)
        if not unit:
            continue
        label = re.sub(" (?:[ie]n|em)$", "", words(text[:cut]))
        if text[:cut].rstrip().endswith(","):
            return label, unit
        if label and not _takes_unit(label, unit, text, cut):
            continue
        if unit == "psi" and (not label or label.endswith(("matric", "matrix"))):
            return None
        if unit == "m" and not label.endswith(("head", "suction", "tension", "potential", "press")):
            return None  # In psi_m and h_m, the m may stand for "matric".
        if label or unit != "inch":
            return label, unit
    return None


def _takes_unit(label: str, unit: str, text: str, cut: int) -> bool:
    """Whether a unit may follow these words. One that is joined on needs a word for suction."""
    seam = text[cut - 1 : cut + 1]  # The characters on either side of the cut.
    stands_apart = seam[0] in " _." and label[-1].isalpha()
    unclear = unit in ("psi", "inch") or kind_in(label, "content", "saturation", "conductivity")
    if stands_apart and not unclear and not kind_in(text, "no unit"):
        return True
    stems = "|".join(pattern(kind).pattern for kind in (*_SUCTION_WORDS, *PORES))
    ending = "" if seam.isalpha() and seam.islower() else r"[^\W\d]*"
    return bool(re.search(rf"(?:(?:{stems}){ending}|\b[hsprd])(?: ?m)?$", label))


def is_unit(text: str) -> bool:
    """Whether a cell could belong to a row of units under the headings."""
    meaning = as_unit(text.strip("()[]"))
    return bool(meaning.unit or meaning.water_unit or meaning.quantity or meaning.role == "foreign")


def measure_of_unit(cell: str) -> str:
    """The measure that a cell gives a unit of, if any. A foreign unit is taken for one of K."""
    if not is_unit(cell):
        return ""
    role = as_unit(cell).role
    return "conductivity" if role == "foreign" else role


def is_label(title: str) -> bool:
    """Whether a title may stand in for a heading: it is no sentence, or it has a unit."""
    meaning = understand(title)
    return len(title.split()) < 4 or bool(meaning.unit or meaning.water_unit)


def join_words(line_words: list[str]) -> list[str]:
    """Gather the words of a line into headings, where only single spaces part the columns."""
    headings = line_words[:1]
    for word_before, word in itertools.pairwise(line_words):
        if _continues(headings[-1], word_before, word):
            headings[-1] += f" {word}"
        else:
            headings.append(word)
    return headings


def _continues(heading: str, last_word: str, word: str) -> bool:
    """Whether a word belongs to the heading before it: in a bracket, a phrase, or as its unit."""
    open_brackets = sum(map(heading.count, "([")) - sum(map(heading.count, ")]"))
    if word.startswith(("(", "[")) or open_brackets > 0:
        return True
    if kind_in(f"{last_word} {word}".lower(), "phrase"):
        return True
    gains_unit = understand(f"{heading} {word}").unit and not understand(heading).unit
    return bool(gains_unit) and is_unit(word)
