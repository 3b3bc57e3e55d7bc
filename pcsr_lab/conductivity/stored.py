"""The equation for K and the van Genuchten-Mualem set, as ``fit.json`` stores them."""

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
from pcsr_lab.records.vgm import NAMES, VanGenuchtenMualem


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
        _check_unit(self.unit)

    def conductivity(self) -> Conductivity:
        """The record that was stored."""
        return self.as_a(Conductivity, _bends=self.as_a(Bends))


def check_vgm(vgm: VanGenuchtenMualem) -> None:
    """Refuse a stored set that no simulator could take."""
    _check_unit(vgm.conductivity_unit)
    if vgm.k_s_origin not in (None, "fitted", "given", "measured"):
        raise InputError("k_s_origin must be fitted, given, measured or null")
    is_fitted_to_k = vgm.conductivity_rmse is not None
    if is_fitted_to_k != (vgm.k_s_origin == "fitted"):
        raise InputError("a fitted k_s and a conductivity_rmse go together")
    names = [name for name in NAMES if name != "k_s" or vgm.k_s_origin]
    if vgm.parameters.keys() != set(names) or vgm.intervals.keys() - set(names):
        raise InputError(f"the parameters must be {', '.join(names)}")
    values = {"k_s": 1.0} | vgm.parameters
    theta_r, theta_s, alpha, n, k_s, tortuosity = (values[name] for name in NAMES)
    if not (0 <= theta_r < theta_s and alpha > 0 and n > 1 and k_s > 0):
        raise InputError("it needs 0 <= theta_r < theta_s, alpha > 0, n > 1 and k_s > 0")
    if 2 * n + (n - 1) * tortuosity <= 0:
        raise InputError("l is so low that K would rise as the soil dries")


def _check_unit(unit: str | None) -> None:
    if unit not in (None, "relative", *METRES_A_SECOND):
        raise InputError("unit must be one such as cm/d")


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
