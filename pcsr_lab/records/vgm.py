"""The van Genuchten-Mualem parameters that go with a fit."""

from dataclasses import dataclass
from typing import NamedTuple

from pcsr._types import Interval, Size

NAMES = ("theta_r", "theta_s", "alpha", "n", "k_s", "l")
"""The six, in the order in which HYDRUS reads them."""


@dataclass(frozen=True)
class VanGenuchtenMualem:
    """One set of van Genuchten-Mualem parameters, fitted to water and conductivity together.

    Use them as a set. The fit's own K_s, and the parameters in its comparisons, are of other fits.

    Examples
    --------
    >>> import pcsr
    >>> suction = [1, 3, 10, 30, 100, 300, 1000, 3000, 15000]
    >>> water = [0.43, 0.43, 0.41, 0.35, 0.24, 0.17, 0.13, 0.10, 0.08]
    >>> loam = pcsr.Sample(suction, water, unit="cm", quantity="volumetric")
    >>> k = [10, 30, 100, 300], [5.0, 0.9, 0.035, 0.001]
    >>> vgm = pcsr.fit(loam, family="soil_4", conductivity=k, conductivity_unit="cm/d").vgm
    >>> list(vgm.parameters)
    ['theta_r', 'theta_s', 'alpha', 'n', 'k_s', 'l']
    >>> round(vgm.parameters["n"], 1), vgm.k_s_origin
    (1.5, 'fitted')
    """

    parameters: dict[str, float]
    """``theta_r``, ``theta_s``, ``alpha``, ``n``, ``k_s`` and ``l``, with m = 1 - 1/n.

    The first two are water contents, or saturations if the fit has only those. ``alpha`` is per the
    fit's unit of suction. With no conductivities ``l`` is 0.5, and ``k_s`` is absent unless known.
    """
    intervals: dict[str, Interval]
    """The 95% interval of each parameter that was fitted."""
    rmse: Size
    """The set's error at the retention points, in the sample's measure of water."""
    conductivity_rmse: Size | None
    """Its error in log10 K at positive suctions. None if K was not measured there."""
    conductivity_unit: str | None
    """The unit of ``k_s``, such as "cm/d"; "relative" for K / Ks, and None if it is unknown."""
    k_s_origin: str | None
    """Where ``k_s`` came from: "fitted" with the others, "given", or "measured" at zero suction."""


class Provenance(NamedTuple):
    """What a fit's curve carries along for export, as it stood before any change of units."""

    vgm: VanGenuchtenMualem | None
    s_res: float
    saturated: float
    """The water content, or saturation, of the full soil."""
    k_s: float | None
    """That of the equation for measured conductivities."""
    measured_range: Interval | None
    k_range: Interval | None
