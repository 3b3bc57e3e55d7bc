"""The equation for K, as ``fit.json`` stores it under "conductivity"."""

from dataclasses import asdict
from typing import Annotated, Any

from msgspec import Meta

from pcsr._document import Schema
from pcsr._errors import InputError
from pcsr._runs.band import Band
from pcsr._runs.record import ModelScore
from pcsr._runs.run_json import check_limits
from pcsr._soil.units import METRES_A_SECOND
from pcsr._types import Count, Positive, Size, one_of
from pcsr_lab.records.bends import Bends
from pcsr_lab.records.record import Conductivity


class StoredConductivity(Schema):
    """The fields of a ``Conductivity`` and of its ``Bends``, side by side."""

    k_s: Size
    k_s_origin: Annotated[str, one_of(("given", "measured", "estimated"))]
    unit: str | None
    suctions: tuple[float, ...]
    powers: tuple[float, ...]
    sharpness: Size
    dry: Size
    point_count: Count
    measured_range: tuple[Positive, Positive]
    comparison: Annotated[tuple[ModelScore, ...], Meta(min_length=1)]
    band: Band

    def __post_init__(self) -> None:
        """Prove the equation again from its constants, whatever the file says."""
        check_limits(self.measured_range, self.band)
        if not self.as_a(Bends).proved:
            raise InputError("conductivity must be positive, finite and never rising")
        if self.unit not in (None, "relative", *METRES_A_SECOND):
            raise InputError("unit must be one such as cm/d")

    def conductivity(self) -> Conductivity:
        """The record that was stored."""
        return self.as_a(Conductivity, _bends=self.as_a(Bends))


def keys_of(conductivity: Conductivity) -> dict[str, Any]:
    """The keys and values to store, in the file's order."""
    return {
        "equation": conductivity.equation,
        "proved": conductivity.proved,
        "k_s": conductivity.k_s,
        "k_s_origin": conductivity.k_s_origin,
        "unit": conductivity.unit,
        **asdict(conductivity._bends),
        "point_count": conductivity.point_count,
        "measured_range": conductivity.measured_range,
        "comparison": conductivity.comparison,
        "band": conductivity.band,
    }
