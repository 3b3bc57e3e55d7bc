"""An equation for one soil, and all that is needed to use it and to repeat its search."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Self

from pcsr._display.text import significant
from pcsr._proof import Certificate
from pcsr._runs.band import Band
from pcsr._search.equation import Equation, Step
from pcsr._soil.curve import Curve
from pcsr._soil.sample import Sample, full_water, shrinks
from pcsr._types import Array, Count, Interval, Size
from pcsr.loss import Loss
from pcsr.mapping import Mapping


@dataclass(frozen=True)
class ModelScore:
    """How closely one model follows the points."""

    name: str
    """The model's name."""
    rmse: Size
    """Its root mean square error, in the sample's measure of water."""
    aicc: float | None
    """Akaike's corrected criterion. None where there are too few points for the parameters."""
    parameter_count: Count
    """How many parameters were fitted."""
    parameters: dict[str, float] = field(default_factory=dict)
    """A standard model's parameters, by their usual names."""


@dataclass(frozen=True)
class Record:
    """What ``pcsr.paper.Run`` and ``pcsr.Fit`` have in common."""

    expression: str
    """The equation in mapped space, as Python in ``s``."""
    complexity: int
    """Its number of nodes: operators, constants and variables."""
    modes: int
    """The number of modes that the equation shows; the target is ``settings["modes"]``."""
    loss: Loss
    """Its loss in mapped space."""
    mapping: Mapping
    """The way from suction and saturation to mapped space."""
    front: tuple[Equation, ...]
    """Each equation found that has a lower loss than every shorter one, this one among them."""
    certificate: Certificate
    """What was proved of the equation, or refuted."""
    settings: dict[str, Any]
    """The settings of the search, as ``fit.json`` stores them."""
    data_sha256: str
    """The fingerprint of the points."""
    name: str = "sample"
    """The sample's name."""
    unit: str | None = None
    """The unit of suction, if it is known."""
    quantity: str = "saturation"
    """The sample's measure of water: "saturation", "volumetric" or "gravimetric"."""
    saturated_water_content: float | None = None
    """The water content at saturation. None for degrees of saturation, unless it was given."""
    point_count: int = 0
    """The number of measured points."""
    measured_range: Interval | None = None
    """The lowest positive and the highest suction measured, to three digits."""
    history: tuple[Step, ...] = ()
    """The lowest-loss equation's figures after each iteration of one of the paper's variants."""
    comparison: tuple[ModelScore, ...] = ()
    """The equation's score, and then that of each standard model."""
    band: Band | None = None
    """The 95% limits on saturation, if there are any."""
    notes: tuple[str, ...] = ()
    """What was assumed or chosen, and any warnings."""
    interrupted: bool = False
    """Whether Ctrl-C cut the search short."""
    sample: Sample | None = field(default=None, compare=False)
    """The measured points. They are never saved."""
    variant: str | None = field(default=None, kw_only=True, compare=False)
    """The variant of a search of trees, such as "physics_mode". None for any other method."""
    engine: str | None = field(default=None, kw_only=True, compare=False)
    """The engine of a search of trees: "builtin" or "pysr". None for any other method."""

    @classmethod
    def _from(cls, other: "Record", **more: Any) -> Self:
        """A record of this class, with all the fields of another and these further ones."""
        shared = {each.name: getattr(other, each.name) for each in fields(other)}
        return cls(**shared | more)

    @property
    def short(self) -> str | None:
        """The expression in your own operators, if it has any."""
        for equation in self.front:
            if equation.expression == self.expression:
                return equation.short
        return None

    @cached_property
    def curve(self) -> Curve:
        """The equation in physical units."""
        return self._curve()

    def _curve(self, **conductivity: Any) -> Curve:
        return Curve(
            self.expression,
            self.mapping,
            unit=self.unit,
            saturated_water_content=self.saturated_water_content,
            quantity=self.quantity,
            _shrinks=shrinks(self.notes),
            _certificate=self.certificate,
            **conductivity,
        )

    @property
    def _best(self) -> Equation:
        """The member of the front that is this record's equation."""
        return next(equation for equation in self.front if equation.expression == self.expression)


def water_scale(record: Record) -> float:
    """What turns a saturation into the measure of water that the sample is in."""
    return full_water(record.quantity, record.saturated_water_content)


def measured_range(suction: Array) -> Interval:
    """The lowest positive and the highest of some suctions in order, to three digits."""
    low, high = significant(suction[suction > 0][[0, -1]], 3)
    return low, high
