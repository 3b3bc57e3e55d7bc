"""A discovered equation in physical units."""

import math
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import ArrayLike

from pcsr._algebra import Node, jet, parse
from pcsr._errors import InputError
from pcsr._proof import Certificate, certify
from pcsr._soil.drainage import Drainage
from pcsr._soil.sample import NO_VOLUME, check_above, check_measure, finite
from pcsr._soil.units import KPA_MICRONS, KPA_PER, kpa_per
from pcsr._types import Array
from pcsr.mapping import Mapping

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TOLERANCE = 1e-6  # By how much a proved curve may leave its range.
# Two levels of K / Ks near saturation.
_COLLAPSED = 0.25
SOUND = 0.5
_PORES = (750, 500, 250, 100)  # Radii in micrometres, which drain at 2 to 15 cm.


class MeasuredConductivity(Protocol):
    """An equation for K / Ks that was fitted to measurements. It replaces Mualem's prediction."""

    def value(self, suction: ArrayLike) -> Array:
        """K / Ks at these suctions."""

    def scaled(self, factor: float) -> "MeasuredConductivity":
        """The same equation for suctions that are this many times as large."""


@dataclass(frozen=True)
class Curve:
    """A water retention curve: ``expression`` under ``mapping``, constant outside [s_min, s_res].

    Suctions are in ``unit`` (None if unknown); a negative one is a positive pore pressure. Water
    contents are ``saturated_water_content`` times saturation: by mass if ``quantity`` is
    "gravimetric", otherwise by volume. Methods take a number or an array of any shape.

    ``k_s`` is the saturated conductivity, in any unit. ``tortuosity`` and ``widest_pore`` are
    described under ``relative_conductivity``.

    The curve is also a ``pedon.SoilModel``. As in pedon, ``theta``, ``s``, ``k_r``, ``k`` and
    ``h`` work in centimetres of head, whatever ``unit`` is, and in volumetric water content.
    """

    expression: str
    mapping: Mapping
    _: KW_ONLY
    unit: str | None = None
    saturated_water_content: float | None = None
    quantity: str = "saturation"
    k_s: float | None = None
    tortuosity: float = 0.5
    widest_pore: float | None = None
    _measured_k: MeasuredConductivity | None = field(default=None, repr=False)
    _k_unit: str | None = field(default=None, repr=False)
    _shrinks: bool = field(default=False, repr=False)
    _certificate: Certificate | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "expression", str(self.expression))
        _ = self._tree
        if not isinstance(self.mapping, Mapping):
            raise InputError(f"the mapping must be a pcsr.Mapping, not {self.mapping!r}")
        if self.unit is not None:
            kpa_per(self.unit)
        check_measure(self.quantity, self.saturated_water_content)
        check_above(0, "the saturated conductivity", self.k_s)
        check_above(0, "the widest pore's radius", self.widest_pore)
        check_above(-2, "the tortuosity exponent", self.tortuosity)

    def given(
        self,
        *,
        unit: str | None = None,
        theta_s: float | None = None,
        dry_density: float | None = None,
        k_s: float | None = None,
        tortuosity: float | None = None,
        widest_pore: float | None = None,
    ) -> "Curve":
        """The same curve, with what its data did not say.

        ``unit`` names the unit that the suctions were in; ``to`` converts. Either ``theta_s``, the
        saturated volumetric water content, or, for gravimetric data, ``dry_density`` in g/cm3
        makes the curve volumetric. The rest set the conductivity model. With measured
        conductivities, ``k_s`` rescales their equation, and the other two replace it by Mualem's.
        """
        if unit is not None and self.unit not in (None, unit):
            raise InputError(f"the fit's suctions are known to be in {self.unit}, not {unit}")
        if theta_s is not None or dry_density is not None:
            self._require_rigid()
        curve = self
        if dry_density is not None:
            check_above(0, "the dry density", dry_density)
            if theta_s is not None:
                raise InputError("give either theta_s or the dry density, not both")
            if self.quantity != "gravimetric":
                raise InputError("a dry density applies only to gravimetric water contents")
            theta_s = self._saturated * dry_density
        if theta_s is not None:
            check_above(0, "theta_s", theta_s)
            if theta_s > 1:
                hint = "is a fraction" if dry_density is None else "needs a dry density in g/cm3"
                raise InputError(f"theta_s would be {theta_s:g}, which is above 1; it {hint}")
            own = self.saturated_water_content
            if self.quantity != "gravimetric" and own not in (None, theta_s):
                raise InputError(f"the fit has its own saturated water content, {own:g}")
            curve = replace(curve, saturated_water_content=theta_s, quantity="volumetric")
        if unit is not None:
            curve = replace(curve, unit=unit)
        if k_s is not None:
            curve = replace(curve, k_s=k_s, _k_unit=None)
        if tortuosity is not None:
            curve = replace(curve, tortuosity=tortuosity, _measured_k=None)
        if widest_pore is not None:
            curve = replace(curve, widest_pore=widest_pore, _measured_k=None)
        return curve

    def to(self, unit: str) -> "Curve":
        """The same curve with its suctions in another unit."""
        factor = self._per(unit)
        s_min = self.mapping.s_min / factor
        s_res = self.mapping.s_res / factor
        mapping = replace(self.mapping, s_min=s_min, s_res=s_res)
        measured_k = self._measured_k and self._measured_k.scaled(1 / factor)
        return replace(self, mapping=mapping, unit=unit, _measured_k=measured_k)

    def saturation(self, suction: ArrayLike) -> Array:
        """The degree of saturation, exactly as the equation gives it: nothing is clipped."""
        return self.mapping.unmap_saturation(jet(self._tree, self._mapped(suction))[0])

    def slope(self, suction: ArrayLike) -> Array:
        """The exact derivative of saturation by suction; zero outside (s_min, s_res)."""
        m = self.mapping
        suction = finite("suction", suction)
        per_log = jet(self._tree, m.map_suction(suction))[1] * (m.sw_max - m.sw_res) / m.log_span
        inside = (m.s_min < suction) & (suction < m.s_res)
        return np.where(inside, per_log / np.maximum(suction, m.s_min), 0.0)[()]

    def water_content(self, suction: ArrayLike) -> Array:
        """The saturated water content times saturation."""
        return self._saturated * self.saturation(suction)

    def capacity(self, suction: ArrayLike) -> Array:
        """The water content lost per unit of suction."""
        return 0.0 - self._saturated * self.slope(suction)

    def suction(
        self, saturation: ArrayLike | None = None, *, water_content: ArrayLike | None = None
    ) -> Array:
        """The inverse: the least suction in [s_min, s_res] that drains the soil this far."""
        if saturation is not None and water_content is None:
            name = "saturation"
            scale = 1.0
            value = saturation
        elif saturation is None and water_content is not None:
            name = "water content"
            scale = self._saturated
            value = water_content
        else:
            raise InputError("give either a saturation or a water content")
        value = finite(name, value)
        mapped = self.mapping.map_saturation(value / scale)
        low = min(self._uncapped.range[0], 0)
        high = max(self._uncapped.range[1], 1)
        if (outside := (mapped < low - _TOLERANCE) | (mapped > high + _TOLERANCE)).any():
            low, high = scale * self.mapping.unmap_saturation([low, high])
            raise InputError(
                f"no suction gives a {name} of {value[outside].flat[0]:g}: "
                f"the curve runs from {high:.6g} to {low:.6g}"
            )
        suction = self.mapping.unmap_suction(self._uncapped.inverse(mapped))
        return np.minimum(suction, self.mapping.s_res)

    def pore_size_distribution(self, radius: ArrayLike) -> Array:
        """dS / dlog10(r): the share of pore volume per decade of radius, given in micrometres.

        A pore of radius r drains at 145.6 / r kPa (water at 20 C, contact angle zero).
        """
        radius = finite("pore radius", radius)
        if (radius <= 0).any():
            raise InputError(f"a pore radius must be positive, not {radius.min():g}")
        suction = KPA_MICRONS / radius * self._per("kPa")
        return 0.0 - math.log(10) * suction * self.slope(suction)

    def air_entry_value(self) -> float:
        """Where the tangent to the first step, on a log axis, meets the saturated plateau.

        The step is the first mode, or a shoulder before it where two pore systems have merged.
        """
        return float(self.mapping.unmap_suction(self._uncapped.air_entry()))

    def field_capacity(self, kpa: float = 33.0) -> float:
        """The water content at 33 kPa, or at another convention's suction in kPa."""
        check_above(0, "the suction", kpa)
        return float(self.water_content(kpa * self._per("kPa")))

    def wilting_point(self) -> float:
        """The water content at 1500 kPa."""
        return self.field_capacity(1500.0)

    def conductivity(self, suction: ArrayLike) -> Array:
        """K, in the unit that the measured conductivities or ``k_s`` were given in."""
        return self._k_s * self.relative_conductivity(suction)

    def relative_conductivity(self, suction: ArrayLike) -> Array:
        """K / k_s: by the equation for the measured conductivities, or else as Mualem predicts.

        In Mualem (1976, doi:10.1029/WR012i003p00513), Kr = Se**tortuosity * (I(Se) / I(1))**2,
        where I(Se) is the integral of dSe / suction from the dry end. It falls from 1 at s_min to
        0 at s_res. A trace of water in very wide pores can dominate I; with ``widest_pore``, a
        radius in micrometres, wider ones count as that. The curve chooses one if it must.
        """
        if self._measured_k is not None:
            return self._measured_k.value(finite("suction", suction))
        return self._drainage.conductivity(self._mapped(suction), self.tortuosity)

    @property
    def theta_s(self) -> float:
        """The saturated volumetric water content."""
        self._require_rigid()
        if self.quantity == "gravimetric":
            raise InputError(
                "this needs volumetric water contents and the fit's are gravimetric: give "
                "--dry-density or --theta-s, or in Python curve.given(dry_density=...)"
            )
        return self._saturated

    @property
    def theta_r(self) -> float:
        """The residual volumetric water content."""
        return self.theta_s * self.mapping.sw_res

    def theta(self, h: ArrayLike) -> Array:
        """For pedon: the volumetric water content at a head in cm, of either sign."""
        return self.theta_s * self.saturation(self._from_head(h))

    def s(self, h: ArrayLike) -> Array:
        """For pedon: the effective saturation, within [0, 1], at a head in cm."""
        return np.clip(self.mapping.map_saturation(self.saturation(self._from_head(h))), 0, 1)

    def k_r(self, h: ArrayLike, s: ArrayLike | None = None) -> Array:
        """For pedon: the relative conductivity at a head in cm or an effective saturation."""
        if s is None:
            return self.relative_conductivity(self._from_head(h))
        effective = finite("effective saturation", s)
        return self.relative_conductivity(self.suction(self.mapping.unmap_saturation(effective)))

    def k(self, h: ArrayLike, s: ArrayLike | None = None) -> Array:
        """For pedon: ``k_s`` times ``k_r``."""
        return self._k_s * self.k_r(h, s)

    def h(self, theta: ArrayLike) -> Array:
        """For pedon: the head in cm, positive, at a volumetric water content."""
        _ = self.theta_s
        return self.suction(water_content=theta) / self._per("cm")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """For pedon: draw head in cm against volumetric water content, on pedon's axes."""
        import matplotlib.pyplot as plt

        in_cm = self.to("cm").mapping
        head = np.geomspace(in_cm.s_min / 10, in_cm.s_res * 10, 1000)
        theta = self.theta(head)
        ax = plt.subplots(figsize=(3, 6), layout="constrained")[1] if ax is None else ax
        ax.plot(theta, head, label="pcsr")
        ax.set(yscale="log", xlabel="Volumetric water content", ylabel="Suction head (cm)")
        return ax

    @cached_property
    def _tree(self) -> Node:
        return parse(self.expression)

    @cached_property
    def _proved(self) -> bool:
        """A fit's curve has the fit's verdict. Any other must be finite, falling and in range."""
        if self._certificate is not None and self._certificate.expression == self.expression:
            return self._certificate.proved
        claims = certify(self.expression, 1).claims
        unproved = {claim.name for claim in claims if claim.verdict != "proved"}
        return unproved.isdisjoint(("finite", "falling", "bounded"))

    @cached_property
    def _drainage(self) -> Drainage:
        return self._capped(self._widest) if self._widest else self._uncapped

    @cached_property
    def _uncapped(self) -> Drainage:
        return Drainage(self._tree, self.mapping.log_span)

    def _capped(self, radius: float) -> Drainage:
        cap = float(self._mapped(KPA_MICRONS / radius * self._per("kPa")))
        return Drainage(self._tree, self.mapping.log_span, cap)

    @cached_property
    def _widest(self) -> float | None:
        """The widest pore as given or, if K would collapse, the widest that cures it."""
        if self.widest_pore or not self.unit:
            return self.widest_pore
        if self._near_saturation(self._uncapped) >= _COLLAPSED:
            return None
        return next(
            (r for r in _PORES if self._near_saturation(self._capped(r)) >= SOUND), _PORES[-1]
        )

    def _near_saturation(self, drainage: Drainage) -> float:
        """Mualem's K / Ks once 0.1% has drained, or at 1 cm if the soil is 90% full there."""
        mapped = drainage.inverse(drainage.range[1] - np.array([1e-3, 0.1]))
        if self.unit and (at_1_cm := self._mapped(self._per("cm"))) < mapped[1]:
            mapped[0] = max(mapped[0], at_1_cm)
        return float(drainage.conductivity(mapped[0], 0.5))

    @property
    def _saturated(self) -> float:
        if self.saturated_water_content is None:
            self._require_rigid()
            raise InputError(
                "this needs a water content and the fit has only degrees of saturation: give "
                "--theta-s, or in Python curve.given(theta_s=...)"
            )
        return self.saturated_water_content

    @property
    def _k_s(self) -> float:
        if self.k_s is None:
            raise InputError(
                "this needs the saturated conductivity, which no retention curve tells: give "
                "--k-s, or in Python curve.given(k_s=...)"
            )
        return self.k_s

    def _require_rigid(self) -> None:
        """Refuse to work out a volumetric water content for a soil whose volume changes."""
        if self._shrinks and self.quantity != "volumetric":
            raise InputError(NO_VOLUME)

    def _per(self, unit: str) -> float:
        """How many of the curve's unit make one ``unit``."""
        wanted = kpa_per(unit)
        if self.unit is None:
            raise InputError(
                "this needs the unit of suction, which the fit's data did not name: give "
                "--fit-unit, or in Python curve.given(unit=...)"
            )
        return wanted / KPA_PER[self.unit]

    def _mapped(self, suction: ArrayLike) -> Array:
        return self.mapping.map_suction(finite("suction", suction))

    def _from_head(self, h: ArrayLike) -> Array:
        return np.abs(finite("head", h)) * self._per("cm")
