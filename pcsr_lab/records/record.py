"""The record of a soil's fit, with all that the laboratory's methods add to an equation."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Literal

from pcsr._proof import Claim
from pcsr._runs.band import Band
from pcsr._runs.record import ModelScore, Record
from pcsr._soil.curve import Curve
from pcsr._types import Array, Count, Interval, Positive, Size
from pcsr_lab.records.bends import Bends
from pcsr_lab.records.vgm import Provenance, VanGenuchtenMualem
from pcsr_lab.records.written import Parameter, Written

Method = Literal["shapes", "trees", "family"]
MISS_WARNING = "Warning: the readings"
"""How a note starts if the readings are missed in a run, disagree, or leave out the wet end."""
STORED_METHODS: dict[Method, str] = {"shapes": "parts", "trees": "trees", "family": "family"}
"""What ``settings["search"]`` calls each. A search of the paper's datasets has no such key."""
Margins = tuple[Size, Size, Size]
"""Half the 95% interval of field capacity, wilting point and available water, in saturation."""


@dataclass(frozen=True)
class Alternative:
    """One of the forms that the default fit tried."""

    form: str
    """The form in words, such as "Kosugi + adsorbed water"."""
    parameter_count: Count
    """How many numbers it fits."""
    modes: Count
    """The number of pore-size modes that its fitted curve has."""
    probability: Size
    """Its probability among the forms that were tried, from 0 to 1."""


@dataclass(frozen=True)
class RunnerUp:
    """The best form with the next most probable count of modes."""

    form: str
    """The form in words."""
    modes: Count
    """Its number of modes."""
    deciding_suction: Positive
    """Where one more measurement would best tell it from the fit."""
    saturation: tuple[float, ...]
    """At suctions that are even in their logarithm, from one end of the mapping to the other."""


@dataclass(frozen=True)
class Conductivity:
    """The equation for measured conductivities. ``Curve.conductivity`` evaluates it."""

    k_s: float
    """The saturated conductivity, Ks, in ``unit``."""
    k_s_origin: str
    """Where Ks came from: "given", "measured" at zero suction, or "estimated" by the fit."""
    unit: str | None
    """The unit of K, such as "cm/d"; "relative" for K / Ks, and None if it is unknown."""
    point_count: int
    """The number of measured conductivities that were used."""
    measured_range: Interval
    """The lowest positive and the highest suction at which K was measured, to three digits."""
    band: Band
    """The 95% limits on K. They take a Ks that was given or measured as exact."""
    comparison: tuple[ModelScore, ...]
    """The equation's score, and then that of each standard model. Each ``rmse`` is in log10 K."""
    _bends: Bends = field(repr=False)
    _points: tuple[Array, Array] | None = field(default=None, compare=False, repr=False)
    """The suctions and conductivities that were used. Like the sample, they are never saved."""

    @property
    def equation(self) -> str:
        """A Python statement that leads from ``suction`` to ``conductivity``."""
        return f"conductivity = {self.k_s!r}*{self._bends.python()}"

    @property
    def proved(self) -> bool:
        """Whether K is proved to be positive, finite and never rising."""
        return self._bends.proved


@dataclass(frozen=True)
class FitRecord(Record):
    """The data of a ``pcsr.Fit``. What is left at its default is not part of this fit."""

    alternatives: tuple[Alternative, ...] = ()
    """The most probable forms that the default fit tried, this one among them."""
    _written: Written | None = None
    """The equation with its named parameters. A tree has none."""
    conductivity: Conductivity | None = None
    """The equation for hydraulic conductivity. None unless conductivities were measured."""
    wetting: "FitRecord | None" = None
    """The wetting branch as a fit of its own, if there is one. This is then the drying branch."""
    order: Claim | None = None
    """The verdict on whether the wetting curve stays below the drying one."""
    mode_probabilities: dict[int, float] = field(default_factory=dict)
    """The probability of each count of modes. Only the default fit weighs them."""
    _runner_up: RunnerUp | None = None
    _discounted: tuple[tuple[float, float], ...] = field(default=(), compare=False)
    """The suction and water of each stray point. Like the sample, they are never saved."""
    _plant_water_margins: Margins | None = field(default=None, kw_only=True)
    method: Method = field(default="trees", kw_only=True, compare=False)
    """What found the equation: "shapes" (the default fit), "trees" or "family"."""
    vgm: VanGenuchtenMualem | None = field(default=None, kw_only=True)
    """Van Genuchten-Mualem parameters for the points.

    None for a wetting branch, the paper's search of one of its datasets, or a file without them.
    """
    _own_soil: bool = field(default=False, kw_only=True, compare=False)
    """False for one of the paper's datasets, which is compared as the paper compares it."""

    @property
    def form(self) -> str | None:
        """The equation's form in words, such as "Kosugi + adsorbed water"; None for a tree."""
        return self._written.name if self._written else None

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """The equation's named parameters, of which a tree has none.

        Each has a ``name``, ``meaning``, ``unit`` and ``value``, and a 95% interval from ``lower``
        to ``upper``.
        """
        return self._written.parameters if self._written else ()

    @cached_property
    def curve(self) -> Curve:
        """The equation in physical units."""
        measured = self.conductivity
        provenance = Provenance(
            vgm=self.vgm,
            s_res=self.mapping.s_res,
            saturated=self.saturated_water_content or 1.0,
            k_s=measured.k_s if measured else None,
            measured_range=self.measured_range,
            k_range=measured.measured_range if measured else None,
        )
        curve = partial(self._curve, _provenance=provenance)
        if measured:
            return curve(k_s=measured.k_s, _measured_k=measured._bends, _k_unit=measured.unit)
        if self.vgm and self.vgm.k_s_origin != "fitted":  # Ks alone scales Mualem's prediction.
            return curve(k_s=self.vgm.parameters.get("k_s"), _k_unit=self.vgm.conductivity_unit)
        return curve()
