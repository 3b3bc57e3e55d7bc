"""Units of suction and of conductivity."""

import math

from pcsr._errors import InputError

KPA_PER = {
    "Pa": 1e-3,
    "hPa": 0.1,
    "kPa": 1.0,
    "MPa": 1e3,
    "bar": 100.0,
    "cm": 0.0980665,
    "m": 9.80665,
}
"""Kilopascals in one of each unit. Lengths are heads of water."""

OVEN_DRY_KPA = 1e6
"""A round suction just past oven dryness, at which no soil holds water. A mapping ends here."""

LOG_OVEN_DRY_CM = math.log(10**6.8)
"""The natural logarithm of the head at which an equation of named shapes is dry: pF 6.8."""

OVEN_DRY_CM = 6.31e6
"""The same head to three digits, as a family's equation writes it."""

KPA_MICRONS = 145.6
"""Suction in kPa times pore radius in micrometres: twice a surface tension of 0.0728 N/m."""

_METRES_PER = {"m": 1, "cm": 0.01, "mm": 1e-3, "um": 1e-6, "in": 0.0254, "ft": 0.3048}
_SECONDS_PER = {"s": 1, "min": 60, "h": 3600, "d": 86400}
METRES_A_SECOND = {
    f"{length}/{time}": metres / seconds
    for length, metres in _METRES_PER.items()
    for time, seconds in _SECONDS_PER.items()
}
"""What one of each unit of conductivity is in m/s."""


def kpa_per(unit: str) -> float:
    """Kilopascals in one of this unit of suction, or ``InputError`` if it is unknown."""
    if not isinstance(unit, str) or unit not in KPA_PER:
        raise InputError(f"unknown unit {unit!r}; use one of {', '.join(KPA_PER)}")
    return KPA_PER[unit]
