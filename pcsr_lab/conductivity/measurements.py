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

_FEWEST_SUCTIONS = 3
_WIDEST_RATIO = 1e40  # No soil's conductivities differ by more.
_HIGHEST_SATURATION = 1.1  # Up to this, more water than the curve holds counts as saturation.
_FORMS = (
    "conductivity must be a file, a pair (suction, k), or a dict with suction or water, with k or "
    "log_k, and perhaps with unit"
)


def from_argument(argument: Any) -> Conductivities:
    """The measurements in the ``conductivity`` argument of ``pcsr.fit``, if it is not a file."""
    if isinstance(argument, Conductivities):
        return argument
    columns = argument if isinstance(argument, Mapping) else _by_position(argument)
    against = _one_key_of(columns, "suction", "water")
    measure = _one_key_of(columns, "k", "log_k")
    if columns.keys() - {against, measure, "unit"}:
        raise InputError(_FORMS)
    try:
        places = np.asarray(columns[against], dtype=float)
        k = np.asarray(columns[measure], dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{_FORMS}; it holds something that is not a number") from None
    if places.ndim != 1 or places.shape != k.shape:
        raise InputError(
            f"there are {k.size} conductivities, for {places.size} values of {against}"
        )
    if measure == "log_k":
        with np.errstate(over="ignore"):
            k = 10**k
    suction, water = (places, None) if against == "suction" else (None, places)
    return Conductivities(k, suction, water, unit(columns.get("unit")))


def _by_position(argument: Any) -> dict[str, Any]:
    """A sequence of suctions, conductivities and perhaps their unit, as a dict."""
    try:
        columns = list(argument)
    except TypeError:
        raise InputError(_FORMS) from None
    names = ("suction", "k", "unit")
    if len(columns) > len(names):
        raise InputError(_FORMS)
    return dict(zip(names, columns, strict=False))


def _one_key_of(columns: Mapping[str, Any], *keys: str) -> str:
    present = [key for key in keys if key in columns]
    if len(present) != 1:
        raise InputError(_FORMS)
    return present[0]


def unit(text: str | None) -> str | None:
    """A unit of conductivity in its usual spelling."""
    if text is None or text == "relative":
        return text
    spelling = speed(text) if isinstance(text, str) else None
    if not spelling:
        raise InputError(f"unknown unit of conductivity {text!r}; write it like cm/d, mm/h or m/s")
    return spelling


def saturated_alone(measured: Conductivities) -> float | None:
    """Ks, if it is all that was measured: the geometric mean of the readings at zero suction."""
    if measured.suction is None:
        return None
    is_read = (measured.values > 1 / _WIDEST_RATIO) & (measured.values < _WIDEST_RATIO)
    if not is_read.any() or measured.suction[is_read].any():
        return None
    return geometric_mean(measured.values[is_read])


def geometric_mean(k: Array) -> float:
    """Rounded, so that one reading is its own mean."""
    return float(f"{np.exp(np.log(k).mean()):.12g}")


def usable(measured: Conductivities, curve: Curve, notes: list[str]) -> tuple[Array, Array]:
    """Suctions in rising order, and their K. Raises ``InputError`` if they are of no use.

    Conductivities that were measured against water are placed on the retention ``curve``. What is
    left out is added to ``notes``.
    """

    def kept(good: np.ndarray, why: str, places: Array, k: Array) -> tuple[Array, Array]:
        if not good.all():
            notes.append(f"Left out {np.sum(~good):,} of the conductivities: {why}.")
        return places[good], k[good]

    places: Array = np.asarray(measured.water if measured.suction is None else measured.suction)
    k = measured.values
    places, k = kept(np.isfinite(places) & np.isfinite(k), "not a finite number", places, k)
    why = "zero or negative (logarithms need a heading such as 'log K')"
    places, k = kept(k > 0, why, places, k)

    if measured.suction is None:
        saturation = places / (1.0 if curve.quantity == "saturation" else curve._saturated)
        driest, wettest = curve.saturation([curve.mapping.s_res, 0])
        is_held = (driest < saturation) & (saturation < _HIGHEST_SATURATION)
        saturation, k = kept(is_held, "the retention curve never holds that water", saturation, k)
        suction = np.where(saturation >= wettest, 0, curve.suction(np.minimum(saturation, wettest)))
        notes.append("The conductivities were placed by their water, on the retention curve.")
    else:
        are_pressures = (places <= 0).all()
        suction = -places if are_pressures else places
    in_range = (suction >= 0) & (suction <= curve.mapping.s_res)
    suction, k = kept(in_range, "the suction is negative, or past the dry end", suction, k)

    _check(suction, k)
    order = np.argsort(suction, kind="stable")
    return suction[order] + 0.0, k[order]  # Adding zero turns -0.0 into 0.0.


def _check(suction: Array, k: Array) -> None:
    """Refuse measurements that are too few, or that cannot be a soil's."""
    count = np.count_nonzero(np.unique(suction))
    if count < _FEWEST_SUCTIONS:
        raise InputError(
            f"they must be at {_FEWEST_SUCTIONS} positive suctions or more, and are at {count}"
        )
    too_wide = math.log(k.max()) - math.log(k.min()) > math.log(_WIDEST_RATIO)
    if too_wide or not 1 / _WIDEST_RATIO < k.max() < _WIDEST_RATIO:
        raise InputError(f"they run from {k.min():g} to {k.max():g}, as no soil's do")
    if k.min() == k.max() or trend(suction, np.log(k)) >= 0:
        raise InputError("they do not fall as suction rises; check the columns")
