"""Conductivities as they were given, made fit for use. A bad value costs a note, not the fit."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from pcsr._errors import InputError
from pcsr._soil.curve import Curve
from pcsr._soil.sample import Conductivities
from pcsr._types import Array
from pcsr_lab.reading.likeness import trend
from pcsr_lab.reading.units import speed

FEWEST = 3
_SPAN = 1e40  # No soil's conductivities differ by more.
_FORMS = (
    "conductivity must be a file, a pair (suction, k), or a dict with suction or water, with k or "
    "log_k, and perhaps with unit"
)


def given(value: Any) -> Conductivities:
    """From the ``conductivity`` argument of ``pcsr.fit``."""
    if isinstance(value, Conductivities):
        return value
    if not isinstance(value, Mapping):
        try:
            parts = list(value)
        except TypeError:
            raise InputError(_FORMS) from None
        value = dict(zip(("suction", "k", "unit", "more"), parts, strict=False))
    against = value.keys() & {"suction", "water"}
    measure = value.keys() & {"k", "log_k"}
    if len(against) != 1 or len(measure) != 1 or value.keys() - against - measure - {"unit"}:
        raise InputError(_FORMS)
    try:
        at, k = (np.asarray(value[key], dtype=float) for key in (*against, *measure))
    except (TypeError, ValueError):
        raise InputError(f"{_FORMS}; it holds something that is not a number") from None
    if at.ndim != 1 or at.shape != k.shape:
        raise InputError(
            f"there are {k.size} conductivities, for {at.size} values of {min(against)}"
        )
    with np.errstate(over="ignore"):
        k = 10**k if "log_k" in measure else k
    suction, water = (at, None) if "suction" in against else (None, at)
    return Conductivities(k, suction, water, unit(value.get("unit")))


def unit(text: str | None) -> str | None:
    """A unit of conductivity in its usual spelling."""
    if text is None or text == "relative":
        return text
    if not isinstance(text, str) or not (found := speed(text)):
        raise InputError(f"unknown unit of conductivity {text!r}; write it like cm/d, mm/h or m/s")
    return found


def usable(found: Conductivities, curve: Curve, notes: list[str]) -> tuple[Array, Array]:
    """Suctions in rising order, and their K. Raises ``InputError`` if they are of no use."""
    at: Array = np.asarray(found.water if found.suction is None else found.suction)
    k: Array = found.values

    def keep(good: np.ndarray, why: str) -> None:
        nonlocal at, k
        if not good.all():
            notes.append(f"Left out {np.sum(~good):,} of the conductivities: {why}.")
        at = at[good]
        k = k[good]

    keep(np.isfinite(at) & np.isfinite(k), "not a finite number")
    keep(k > 0, "zero or negative (logarithms need a heading such as 'log K')")
    if found.suction is None:
        scale = 1.0 if curve.quantity == "saturation" else curve._saturated
        driest, wettest = curve.saturation([curve.mapping.s_res, 0])
        keep(
            (driest < at / scale) & (at / scale < 1.1), "the retention curve never holds that water"
        )
        at = np.where(at / scale >= wettest, 0, curve.suction(np.minimum(at / scale, wettest)))
        notes.append("The conductivities were placed by their water, on the retention curve.")
    elif (at <= 0).all():
        at = -at
    keep((at >= 0) & (at <= curve.mapping.s_res), "the suction is negative, or past the dry end")
    if (count := np.count_nonzero(np.unique(at))) < FEWEST:
        raise InputError(f"they must be at {FEWEST} positive suctions or more, and are at {count}")
    if math.log(k.max()) - math.log(k.min()) > math.log(_SPAN) or not 1 / _SPAN < k.max() < _SPAN:
        raise InputError(f"they run from {k.min():g} to {k.max():g}, as no soil's do")
    if k.min() == k.max() or trend(at, np.log(k)) >= 0:
        raise InputError("they do not fall as suction rises; check the columns")
    order = np.argsort(at, kind="stable")
    return at[order] + 0.0, k[order]
