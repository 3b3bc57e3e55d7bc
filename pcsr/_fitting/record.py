"""The result of fitting one soil."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from pcsr._display import significant
from pcsr._methods import Parameter, Written
from pcsr._methods.trees import Equation, Step
from pcsr._numerics import LEVEL, envelope
from pcsr._proof import Certificate, Claim
from pcsr._soil import Bends, Curve, Sample, shrinks
from pcsr._types import Array, Count, Interval, Level, Positive, Size
from pcsr.loss import Loss
from pcsr.mapping import Mapping


@dataclass(frozen=True)
class ModelScore:
    """How closely one model follows the data. ``rmse`` is in the sample's measure of water."""

    name: str
    rmse: Size
    aicc: float | None
    """None where there are too few points for the number of parameters."""
    parameter_count: Count
    parameters: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Band:
    """Pointwise limits on the curve, on an even grid of log suction."""

    suction: tuple[Positive, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    level: Level
    replicates: Count
    """The forms that it draws on or, for a search of trees, its bootstrap refits."""

    @classmethod
    def _of(
        cls,
        suction: Iterable[float],
        limits: Iterable[Array],
        replicates: int,
        rounded: Callable[[Array], Iterable[float]] = np.asarray,
    ) -> "Band":
        """From the lower and the upper limit at each suction, for a curve that never rises."""
        lower, upper = (tuple(map(float, rounded(limit))) for limit in envelope(*limits))
        return cls(significant(suction, 5), lower, upper, LEVEL, replicates)


@dataclass(frozen=True)
class Alternative:
    """A form that the search tried, and its probability among those tried."""

    form: str
    parameter_count: Count
    modes: Count
    probability: Size


@dataclass(frozen=True)
class RunnerUp:
    """The best form with the next most probable count of modes."""

    form: str
    modes: Count
    deciding_suction: Positive
    """Where one more measurement would best tell it from the fit."""
    saturation: tuple[float, ...]
    """At suctions that are even in their logarithm, from one end of the mapping to the other."""


@dataclass(frozen=True)
class Conductivity:
    """The equation for measured conductivities. ``Curve.conductivity`` evaluates it."""

    k_s: float
    k_s_origin: str
    """One of "given", "measured" and "estimated"."""
    unit: str | None
    """That of K, such as "cm/d"; "relative" for K / Ks, and None if it is unknown."""
    point_count: int
    measured_range: Interval
    band: Band
    """Its limits are on K."""
    comparison: tuple[ModelScore, ...]
    """This equation, then the standard models. Each ``rmse`` is in log10 K."""
    _bends: Bends = field(repr=False)
    _points: tuple[Array, Array] | None = field(default=None, compare=False, repr=False)

    @property
    def equation(self) -> str:
        """A Python statement that leads from ``suction`` to ``conductivity``."""
        return f"conductivity = {self.k_s!r}*{self._bends.python()}"

    @property
    def proved(self) -> bool:
        """Whether K is proved to be positive, finite and never rising."""
        return self._bends.proved


@dataclass(frozen=True)
class Record:
    """An equation in mapped space, and everything needed to use and repeat it."""

    expression: str
    complexity: int
    modes: int
    """The number of modes that the equation shows; the target is ``settings["modes"]``."""
    loss: Loss
    mapping: Mapping
    front: tuple[Equation, ...]
    certificate: Certificate
    settings: dict[str, Any]
    data_sha256: str
    name: str = "sample"
    unit: str | None = None
    quantity: str = "saturation"
    saturated_water_content: float | None = None
    """None for a fit to degrees of saturation, unless one was given."""
    point_count: int = 0
    measured_range: Interval | None = None
    """The lowest positive and the highest suction measured, to three digits."""
    history: tuple[Step, ...] = ()
    comparison: tuple[ModelScore, ...] = ()
    band: Band | None = None
    notes: tuple[str, ...] = ()
    interrupted: bool = False
    sample: Sample | None = field(default=None, compare=False)
    """The measured points. They are never saved."""
    alternatives: tuple[Alternative, ...] = ()
    """The most probable forms of named parts, this one among them."""
    _written: Written | None = None
    conductivity: Conductivity | None = None
    """None unless conductivities were measured."""
    wetting: "Record | None" = None
    """The wetting branch as a fit of its own, if there is one. This is then the drying branch."""
    order: Claim | None = None
    """The verdict on whether the wetting curve stays below the drying one."""
    mode_probabilities: dict[int, float] = field(default_factory=dict)
    """The probability of each count of modes. Only the default fit weighs them."""
    _runner_up: RunnerUp | None = None
    _discounted: tuple[tuple[float, float], ...] = field(default=(), compare=False)
    """The suction and water of each stray point. Like the sample, they are never saved."""

    @property
    def short(self) -> str | None:
        """The expression in your own operators, if it has any."""
        return next((e.short for e in self.front if e.expression == self.expression), None)

    @property
    def form(self) -> str | None:
        """The named parts in words, such as "Kosugi + adsorbed water"; None for a tree."""
        return self._written.name if self._written else None

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """Each with ``name``, ``meaning``, ``unit``, ``value``, ``lower`` and ``upper`` (95%)."""
        return self._written.parameters if self._written else ()

    @cached_property
    def curve(self) -> Curve:
        """The equation in physical units."""
        flow = self.conductivity
        return Curve(
            self.expression,
            self.mapping,
            unit=self.unit,
            saturated_water_content=self.saturated_water_content,
            quantity=self.quantity,
            k_s=flow.k_s if flow else None,
            _bends=flow._bends if flow else None,
            _k_unit=flow.unit if flow else None,
            _shrinks=shrinks(self.notes),
            _certificate=self.certificate,
        )


def measured_range(suction: Array) -> Interval:
    """The lowest positive and the highest of some suctions in order, to three digits."""
    low, high = significant(suction[suction > 0][[0, -1]], 3)
    return low, high


def full_water(quantity: str, saturated: float | None) -> float:
    """What turns a saturation into this measure of water."""
    return 1.0 if quantity == "saturation" else saturated or 1.0
