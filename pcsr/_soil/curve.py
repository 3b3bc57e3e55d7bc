"""``Curve``: a mapped equation as a water retention curve in physical units."""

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
_WILTING_KPA = 1500.0
_MUALEM_TORTUOSITY = 0.5
_COLLAPSED = 0.25
"""A K / Ks below this, in a soil that is nearly saturated, calls for a limit on the pores' size."""
SOUND = 0.5
"""The K / Ks that such a limit should give back to the nearly saturated soil."""
_PORE_LIMITS_MICRONS = (750, 500, 250, 100)  # These radii drain at heads of 2 to 15 cm.


class MeasuredConductivity(Protocol):
    """An equation for K / Ks that was fitted to measurements. It replaces Mualem's prediction."""

    def value(self, suction: ArrayLike) -> Array:
        """K / Ks at these suctions."""

    def scaled(self, factor: float) -> "MeasuredConductivity":
        """The same equation for suctions that are this many times as large."""


@dataclass(frozen=True)
class Curve:
    """A water retention curve: an equation in mapped space, put back into physical units.

    It is constant below the mapping's ``s_min`` and above its ``s_res``. A negative suction is a
    positive pore pressure. Methods take a number or an array of any shape, and raise ``InputError``
    if they need something that the curve was not given. A fit's or a run's ``curve`` is one.

    The curve is also a ``pedon.SoilModel``. As in pedon, ``theta``, ``s``, ``k_r``, ``k`` and
    ``h`` work in centimetres of head, whatever ``unit`` is, and in volumetric water content.

    Parameters
    ----------
    expression : str
        The mapped saturation, as Python in the mapped suction ``s``.
    mapping : Mapping
        The way from suction and saturation to mapped space.
    unit : {"Pa", "hPa", "kPa", "MPa", "bar", "cm", "m"}, optional
        The unit of suction, if it is known.
    saturated_water_content : float, optional
        A water content is this times the degree of saturation.
    quantity : {"saturation", "volumetric", "gravimetric"}, default "saturation"
        The measure of water. Water contents are by mass if it is "gravimetric", or else by volume.
    k_s : float, optional
        The saturated conductivity, in any unit.
    tortuosity : float, default 0.5
        The exponent of Mualem's model. See ``relative_conductivity``.
    widest_pore : float, optional
        A radius in micrometres. In Mualem's model, wider pores count as this wide.

    Examples
    --------
    >>> import pcsr
    >>> mapping = pcsr.Mapping(s_min=1, s_res=10_000, sw_res=0.2)
    >>> curve = pcsr.Curve("1 - s", mapping, unit="kPa", saturated_water_content=0.4)
    >>> curve.water_content([0, 100, 1e6]).round(2)
    array([0.4 , 0.24, 0.08])
    """

    expression: str
    mapping: Mapping
    _: KW_ONLY
    unit: str | None = None
    saturated_water_content: float | None = None
    quantity: str = "saturation"
    k_s: float | None = None
    tortuosity: float = _MUALEM_TORTUOSITY
    widest_pore: float | None = None
    _measured_k: MeasuredConductivity | None = field(default=None, repr=False)
    _k_unit: str | None = field(default=None, repr=False)
    _shrinks: bool = field(default=False, repr=False)
    _certificate: Certificate | None = field(default=None, repr=False, compare=False)
    _provenance: object = field(default=None, repr=False, compare=False)  # for a fit's exports

    def __post_init__(self) -> None:
        object.__setattr__(self, "expression", str(self.expression))
        _ = self._tree  # Refuses an expression that cannot be read.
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

        Parameters
        ----------
        unit : str, optional
            The unit that the suctions were in. This converts nothing; ``to`` does.
        theta_s : float, optional
            The saturated volumetric water content, as a fraction. It makes the curve volumetric.
        dry_density : float, optional
            In g/cm3. In place of ``theta_s``, it makes a gravimetric curve volumetric.
        k_s : float, optional
            The saturated conductivity, in any unit. It rescales an equation that was fitted to
            measured conductivities.
        tortuosity, widest_pore : float, optional
            As in ``Curve``. With either, Mualem's model replaces an equation that was fitted to
            measured conductivities.

        Returns
        -------
        Curve
            A new curve.

        Raises
        ------
        InputError
            If a value is impossible, or contradicts what the curve has.

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Curve("1 - s", pcsr.Mapping(1, 10_000))
        >>> round(curve.given(unit="kPa", theta_s=0.4).field_capacity(), 3)
        0.248
        """
        if unit is not None and self.unit not in (None, unit):
            raise InputError(f"the fit's suctions are known to be in {self.unit}, not {unit}")
        curve = self
        if theta_s is not None or dry_density is not None:
            theta_s = self._checked_theta_s(theta_s, dry_density)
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
        """The same curve with its suctions in another unit.

        Parameters
        ----------
        unit : {"Pa", "hPa", "kPa", "MPa", "bar", "cm", "m"}
            Lengths are heads of water.

        Returns
        -------
        Curve
            A new curve.

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Curve("1 - s", pcsr.Mapping(1, 10_000), unit="kPa")
        >>> curve.to("MPa").mapping.s_res
        10.0
        """
        factor = self._per(unit)
        s_min = self.mapping.s_min / factor
        s_res = self.mapping.s_res / factor
        mapping = replace(self.mapping, s_min=s_min, s_res=s_res)
        measured_k = None if self._measured_k is None else self._measured_k.scaled(1 / factor)
        return replace(self, mapping=mapping, unit=unit, _measured_k=measured_k)

    def saturation(self, suction: ArrayLike) -> Array:
        """The degree of saturation at a suction.

        Parameters
        ----------
        suction : float or array_like
            In the curve's ``unit``.

        Returns
        -------
        float or ndarray
            A fraction, exactly as the equation gives it: nothing is clipped.

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Curve("1 - s", pcsr.Mapping(1, 10_000))
        >>> curve.saturation([0, 10, 100, 1e6]).round(2)
        array([1.  , 0.75, 0.5 , 0.  ])
        """
        return self.mapping.unmap_saturation(jet(self._tree, self._mapped(suction))[0])

    def slope(self, suction: ArrayLike) -> Array:
        """The exact derivative of saturation with respect to suction.

        Parameters
        ----------
        suction : float or array_like
            In the curve's ``unit``.

        Returns
        -------
        float or ndarray
            Per unit of suction. It is zero outside (``s_min``, ``s_res``).

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Curve("1 - s", pcsr.Mapping(1, 10_000))
        >>> curve.slope([0.5, 10]).round(4)
        array([ 0.    , -0.0109])
        """
        mapping = self.mapping
        suction = finite("suction", suction)
        mapped_slope = jet(self._tree, mapping.map_suction(suction))[1]
        per_log_suction = mapped_slope * (mapping.sw_max - mapping.sw_res) / mapping.log_span
        inside = (mapping.s_min < suction) & (suction < mapping.s_res)
        return np.where(inside, per_log_suction / np.maximum(suction, mapping.s_min), 0.0)[()]

    def water_content(self, suction: ArrayLike) -> Array:
        """The water content at a suction: the saturated water content times saturation.

        Parameters
        ----------
        suction : float or array_like
            In the curve's ``unit``.

        Returns
        -------
        float or ndarray
            By mass if ``quantity`` is "gravimetric", or else by volume.

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Curve("1 - s", pcsr.Mapping(1, 10_000))
        >>> curve.given(theta_s=0.4).water_content([10, 100]).round(2)
        array([0.3, 0.2])
        """
        return self._saturated * self.saturation(suction)

    def capacity(self, suction: ArrayLike) -> Array:
        """The specific water capacity: the water content lost per unit of suction.

        Parameters
        ----------
        suction : float or array_like
            In the curve's ``unit``.

        Returns
        -------
        float or ndarray
            Positive where the soil drains.

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Curve("1 - s", pcsr.Mapping(1, 10_000))
        >>> curve.given(theta_s=0.4).capacity([10, 100]).round(5)
        array([0.00434, 0.00043])
        """
        return 0.0 - self._saturated * self.slope(suction)  # A plain minus would give -0.0.

    def suction(
        self, saturation: ArrayLike | None = None, *, water_content: ArrayLike | None = None
    ) -> Array:
        """The inverse of the curve: the least suction that drains the soil this far.

        Parameters
        ----------
        saturation : float or array_like, optional
            A degree of saturation.
        water_content : float or array_like, optional
            A water content, in place of ``saturation``.

        Returns
        -------
        float or ndarray
            In the curve's ``unit``, from ``s_min`` to ``s_res``.

        Raises
        ------
        InputError
            If the curve never has this value.

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Curve("1 - s", pcsr.Mapping(1, 10_000))
        >>> curve.suction([0.75, 0.5]).round(1)
        array([ 10., 100.])
        """
        if saturation is not None and water_content is None:
            name = "saturation"
            full = 1.0
            water = saturation
        elif saturation is None and water_content is not None:
            name = "water content"
            full = self._saturated
            water = water_content
        else:
            raise InputError("give either a saturation or a water content")
        water = finite(name, water)
        mapped = self.mapping.map_saturation(water / full)
        lowest = min(self._uncapped.range[0], 0)
        highest = max(self._uncapped.range[1], 1)
        outside = (mapped < lowest - _TOLERANCE) | (mapped > highest + _TOLERANCE)
        if outside.any():
            driest, wettest = full * self.mapping.unmap_saturation([lowest, highest])
            raise InputError(
                f"no suction gives a {name} of {water[outside].flat[0]:g}: "
                f"the curve runs from {wettest:.6g} to {driest:.6g}"
            )
        suction = self.mapping.unmap_suction(self._uncapped.inverse(mapped))
        return np.minimum(suction, self.mapping.s_res)

    def pore_size_distribution(self, radius: ArrayLike) -> Array:
        """The share of the pore volume in each decade of pore radius.

        A pore of radius r drains at 145.6 / r kPa (water at 20 C, contact angle zero).

        Parameters
        ----------
        radius : float or array_like
            In micrometres.

        Returns
        -------
        float or ndarray
            dS / dlog10(r).

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Curve("1 - s", pcsr.Mapping(1, 10_000), unit="kPa")
        >>> curve.pore_size_distribution([1, 10, 1000]).round(2)
        array([0.25, 0.25, 0.  ])
        """
        radius = finite("pore radius", radius)
        if (radius <= 0).any():
            raise InputError(f"a pore radius must be positive, not {radius.min():g}")
        suction = KPA_MICRONS / radius * self._per("kPa")
        return 0.0 - math.log(10) * suction * self.slope(suction)

    def air_entry_value(self) -> float:
        """The suction at which air enters the soil, by the tangent construction.

        It is where the tangent to the first step, on a log axis, meets the saturated plateau. The
        step is a mode, or a shoulder where two pore systems have merged. One that holds less than a
        tenth of the water is passed over, and the value moves gradually as such a step grows.

        Returns
        -------
        float
            In the curve's ``unit``.

        Raises
        ------
        InputError
            If the curve has no mode.

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Curve("1 - 3*s**2 + 2*s**3", pcsr.Mapping(1, 10_000), unit="kPa")
        >>> round(curve.air_entry_value(), 2)
        4.64
        """
        return float(self.mapping.unmap_suction(self._uncapped.air_entry()))

    def field_capacity(self, kpa: float = 33.0) -> float:
        """The water content at field capacity.

        Parameters
        ----------
        kpa : float, default 33
            The suction that defines it, in kPa whatever the curve's ``unit`` is.

        Returns
        -------
        float
            The water content.

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Curve("1 - s", pcsr.Mapping(1, 10_000), unit="kPa")
        >>> round(curve.given(theta_s=0.4).field_capacity(kpa=10), 3)
        0.3
        """
        check_above(0, "the suction", kpa)
        return float(self.water_content(kpa * self._per("kPa")))

    def wilting_point(self) -> float:
        """The water content at the permanent wilting point, 1500 kPa.

        Returns
        -------
        float
            The water content.

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Curve("1 - s", pcsr.Mapping(1, 10_000), unit="kPa")
        >>> round(curve.given(theta_s=0.4).wilting_point(), 3)
        0.082
        """
        return self.field_capacity(_WILTING_KPA)

    def conductivity(self, suction: ArrayLike) -> Array:
        """The hydraulic conductivity at a suction: ``k_s`` times ``relative_conductivity``.

        Parameters
        ----------
        suction : float or array_like
            In the curve's ``unit``.

        Returns
        -------
        float or ndarray
            K, in the unit that the measured conductivities or ``k_s`` were given in.

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Curve("1 - s", pcsr.Mapping(1, 10_000), unit="kPa")
        >>> curve.given(k_s=50).conductivity([0, 10]).round(2)
        array([50.  ,  0.43])
        """
        return self._k_s * self.relative_conductivity(suction)

    def relative_conductivity(self, suction: ArrayLike) -> Array:
        """K / ``k_s``, by the equation for the measured conductivities or else by Mualem's model.

        In Mualem (1976, doi:10.1029/WR012i003p00513), ``Kr = Se**tortuosity * (I(Se) / I(1))**2``,
        where I(Se) is the integral of dSe / suction from the dry end. A trace of water in very wide
        pores can dominate I; with ``widest_pore``, a radius in micrometres, wider ones count as
        that. The curve chooses one if it must.

        Parameters
        ----------
        suction : float or array_like
            In the curve's ``unit``.

        Returns
        -------
        float or ndarray
            A fraction. Mualem's falls from 1 at ``s_min`` to 0 at ``s_res``.

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Curve("1 - s", pcsr.Mapping(1, 10_000), unit="kPa")
        >>> curve.relative_conductivity([0, 10, 10_000]).round(4)
        array([1.    , 0.0086, 0.    ])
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
        """For pedon: the volumetric water content at a head.

        Parameters
        ----------
        h : float or array_like
            The head in cm, of either sign.

        Returns
        -------
        float or ndarray
            A fraction of the soil's volume.

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Curve("1 - s", pcsr.Mapping(1, 10_000), unit="cm")
        >>> curve.given(theta_s=0.4).theta([-10, 100]).round(2)
        array([0.3, 0.2])
        """
        return self.theta_s * self.saturation(self._suction_of_head(h))

    def s(self, h: ArrayLike) -> Array:
        """For pedon: the effective saturation at a head.

        Parameters
        ----------
        h : float or array_like
            The head in cm, of either sign.

        Returns
        -------
        float or ndarray
            From 0 at the residual saturation to 1 at the highest.

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Curve("1 - s", pcsr.Mapping(1, 10_000), unit="cm")
        >>> curve.s([10, 100]).round(2)
        array([0.75, 0.5 ])
        """
        saturation = self.saturation(self._suction_of_head(h))
        return np.clip(self.mapping.map_saturation(saturation), 0, 1)

    def k_r(self, h: ArrayLike, s: ArrayLike | None = None) -> Array:
        """For pedon: the relative conductivity at a head, or at an effective saturation.

        Parameters
        ----------
        h : float or array_like
            The head in cm, of either sign.
        s : float or array_like, optional
            An effective saturation, which is then used in place of ``h``.

        Returns
        -------
        float or ndarray
            K / ``k_s``.

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Curve("1 - s", pcsr.Mapping(1, 10_000), unit="kPa")
        >>> curve.k_r(None, s=[1, 0.75]).round(4)
        array([1.    , 0.0086])
        """
        if s is None:
            return self.relative_conductivity(self._suction_of_head(h))
        effective = finite("effective saturation", s)
        return self.relative_conductivity(self.suction(self.mapping.unmap_saturation(effective)))

    def k(self, h: ArrayLike, s: ArrayLike | None = None) -> Array:
        """For pedon: the conductivity at a head, or at an effective saturation.

        Parameters
        ----------
        h : float or array_like
            The head in cm, of either sign.
        s : float or array_like, optional
            An effective saturation, which is then used in place of ``h``.

        Returns
        -------
        float or ndarray
            ``k_s`` times ``k_r``.

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Curve("1 - s", pcsr.Mapping(1, 10_000), unit="kPa")
        >>> curve.given(k_s=50).k([0, 100]).round(2)
        array([50.  ,  0.45])
        """
        return self._k_s * self.k_r(h, s)

    def h(self, theta: ArrayLike) -> Array:
        """For pedon: the head at a volumetric water content.

        Parameters
        ----------
        theta : float or array_like
            A fraction of the soil's volume.

        Returns
        -------
        float or ndarray
            The head in cm, positive.

        Examples
        --------
        >>> import pcsr
        >>> curve = pcsr.Curve("1 - s", pcsr.Mapping(1, 10_000), unit="cm")
        >>> curve.given(theta_s=0.4).h([0.3, 0.2]).round(1)
        array([ 10., 100.])
        """
        _ = self.theta_s  # Refuses a curve that is not volumetric.
        return self.suction(water_content=theta) / self._per("cm")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """For pedon: draw the head in cm against the volumetric water content, as pedon does.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, on a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import pcsr
        >>> from matplotlib.figure import Figure
        >>> curve = pcsr.Curve("1 - s", pcsr.Mapping(1, 10_000), unit="kPa")
        >>> curve.given(theta_s=0.4).plot(Figure().subplots()).get_ylabel()
        'Suction head (cm)'
        """
        import matplotlib.pyplot as plt

        in_cm = self.to("cm").mapping
        head_cm = np.geomspace(in_cm.s_min / 10, in_cm.s_res * 10, 1000)
        theta = self.theta(head_cm)
        if ax is None:
            _, ax = plt.subplots(figsize=(3, 6), layout="constrained")
        ax.plot(theta, head_cm, label="pcsr")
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
        """The drainage for Mualem's model, under any limit on the pores' size."""
        return self._capped(self._widest) if self._widest else self._uncapped

    @cached_property
    def _uncapped(self) -> Drainage:
        return Drainage(self._tree, self.mapping.log_span)

    def _capped(self, radius_microns: float) -> Drainage:
        """The drainage in which all wider pores count as having this radius."""
        cap = float(self._mapped(KPA_MICRONS / radius_microns * self._per("kPa")))
        return Drainage(self._tree, self.mapping.log_span, cap)

    @cached_property
    def _widest(self) -> float | None:
        """The widest pore in micrometres: as given or, if K would collapse, one that cures it."""
        if self.widest_pore or not self.unit:
            return self.widest_pore
        if self._near_saturation(self._uncapped) >= _COLLAPSED:
            return None
        for radius_microns in _PORE_LIMITS_MICRONS[:-1]:
            if self._near_saturation(self._capped(radius_microns)) >= SOUND:
                return radius_microns
        return _PORE_LIMITS_MICRONS[-1]

    def _near_saturation(self, drainage: Drainage) -> float:
        """Mualem's K / Ks once 0.1% has drained, or at 1 cm if the soil is 90% full there."""
        _, full = drainage.range
        barely_drained, tenth_drained = drainage.inverse(full - np.array([1e-3, 0.1]))
        mapped_suction = barely_drained
        if self.unit:
            at_1_cm = self._mapped(self._per("cm"))
            if at_1_cm < tenth_drained:
                mapped_suction = max(barely_drained, at_1_cm)
        return float(drainage.conductivity(mapped_suction, _MUALEM_TORTUOSITY))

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

    def _checked_theta_s(self, theta_s: float | None, dry_density: float | None) -> float:
        """The saturated volumetric water content, from whichever of the two was given."""
        self._require_rigid()
        if dry_density is not None:
            check_above(0, "the dry density", dry_density)
            if theta_s is not None:
                raise InputError("give either theta_s or the dry density, not both")
            if self.quantity != "gravimetric":
                raise InputError("a dry density applies only to gravimetric water contents")
            theta_s = self._saturated * dry_density
        assert theta_s is not None
        check_above(0, "theta_s", theta_s)
        if theta_s > 1:
            hint = "is a fraction" if dry_density is None else "needs a dry density in g/cm3"
            raise InputError(f"theta_s would be {theta_s:g}, which is above 1; it {hint}")
        own = self.saturated_water_content
        if self.quantity != "gravimetric" and own not in (None, theta_s):
            raise InputError(f"the fit has its own saturated water content, {own:g}")
        return theta_s

    def _require_rigid(self) -> None:
        """Refuse to work out a volumetric water content for a soil whose volume changes."""
        if self._shrinks and self.quantity != "volumetric":
            raise InputError(NO_VOLUME)

    def _per(self, unit: str) -> float:
        """How many of the curve's unit make one ``unit``."""
        kpa = kpa_per(unit)
        if self.unit is None:
            raise InputError(
                "this needs the unit of suction, which the fit's data did not name: give "
                "--fit-unit, or in Python curve.given(unit=...)"
            )
        return kpa / KPA_PER[self.unit]

    def _mapped(self, suction: ArrayLike) -> Array:
        return self.mapping.map_suction(finite("suction", suction))

    def _suction_of_head(self, head_cm: ArrayLike) -> Array:
        return np.abs(finite("head", head_cm)) * self._per("cm")
