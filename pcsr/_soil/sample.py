"""One soil sample's measured points."""

import hashlib
import math
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pcsr._checks import checked_points
from pcsr._display import drawing, markup
from pcsr._display.text import counted
from pcsr._errors import InputError
from pcsr._soil.units import kpa_per
from pcsr._types import Array

QUANTITIES = {
    "saturation": "Degree of saturation",
    "volumetric": "Volumetric water content",
    "gravimetric": "Gravimetric water content",
}
SHRINKS = "The soil shrinks"
"""The start of the note on a sample whose volume changes along its curve."""
NO_VOLUME = (
    "the soil shrinks, so no one porosity or density gives its volumetric water contents; work "
    "them out for each point, as S*e/(1 + e) or as w times the dry density, and fit those"
)
_RIGID = 0.02  # A soil whose volume changes by less than this share keeps it.
ASSUMED = "assumed"
"""The word that marks a note on a guess that changes a sample's numbers."""


@dataclass(frozen=True, eq=False)
class Conductivities:
    """Measured hydraulic conductivities, each at a ``suction`` or else at a ``water`` content.

    Those two are in the unit and measure of the sample. ``unit`` is that of the ``values``, such
    as "cm/d" or "m/s"; it is "relative" for K/Ks, and None if unknown.
    """

    values: Array
    suction: Array | None = None
    water: Array | None = None
    unit: str | None = None


class Origin(NamedTuple):
    """What its file calls a sample, by which other files are matched to it."""

    label: str = ""
    keys: tuple[str, ...] = ()
    """The headings of the columns that gave the label."""
    alone: bool = True
    """Whether the file holds no other sample."""


@dataclass(frozen=True, eq=False)
class Sample:
    """Measured points of one drying curve, kept in order of rising suction.

    ``suction`` is zero or positive, in ``unit`` (None if unknown). ``water`` is a fraction: the
    degree of saturation or the volumetric or gravimetric water content, as ``quantity`` says.
    ``saturated`` is the saturated water content, if it is known rather than to be estimated.
    ``weights`` say how much each point counts beside the others; one of weight 0 is left out.
    ``conductivity`` holds any conductivities that were measured on the same soil, and
    ``wetting`` any wetting branch.
    """

    suction: Array
    water: Array
    unit: str | None = None
    quantity: str = "saturation"
    saturated: float | None = None
    name: str = "sample"
    notes: tuple[str, ...] = ()
    weights: Array | None = None
    conductivity: Conductivities | None = None
    wetting: "Sample | None" = None
    _origin: Origin = field(default=Origin(), kw_only=True)

    def __post_init__(self) -> None:
        suction, water = checked_points(self.suction, self.water)
        if (suction < 0).any():
            raise InputError(f"suction must be zero or positive, not {suction.min():g}")
        if self.unit is not None:
            kpa_per(self.unit)
        check_measure(self.quantity, self.saturated)
        order = np.lexsort((-water, suction))
        if self.weights is not None:
            weights = _checked_weights(self.weights, len(order))
            order = order[weights[order] > 0]
            object.__setattr__(self, "weights", weights[order])
        object.__setattr__(self, "suction", suction[order] + 0.0)
        object.__setattr__(self, "water", water[order])

    @property
    def sha256(self) -> str:
        """A fingerprint of the points, to ten significant digits."""
        rows = (f"{s:.9e},{w:.9e}\n" for s, w in zip(self.suction, self.water, strict=True))
        return hashlib.sha256("".join(rows).encode()).hexdigest()

    @property
    def _shares(self) -> Array:
        """The weights, scaled to a mean of 1."""
        return (
            np.ones_like(self.water) if self.weights is None else self.weights / self.weights.mean()
        )

    @property
    def _overview(self) -> str:
        text = f"{counted(len(self.water), 'point')} of {QUANTITIES[self.quantity].lower()}, from "
        text += f"{self.suction[0]:g} to {self.suction[-1]:g} {self.unit or '(unit not given)'}."
        if self.saturated:
            text += f" Its saturated water content is {self.saturated:g}."
        if self.conductivity:
            text += " It has measured conductivities."
        if self.wetting:
            text += " It has a wetting branch."
        return text

    def __repr__(self) -> str:
        return f"<Sample {self.name!r}: {self._overview}>"

    def _repr_html_(self) -> str:
        """What Jupyter shows."""

        def paint(figure: Any) -> None:
            ax = figure.subplots()
            left = min(self.suction[self.suction > 0], default=1) / 2
            drawing.points(ax, self.suction, self.water, left)
            if other := self.wetting:
                drawing.wetting_points(ax, other.suction, other.water, left)
            drawing.label(ax, self.unit, QUANTITIES[self.quantity])

        image = drawing.image(drawing.SIZE, paint)
        lead = [
            markup.tag("p", self._overview),
            markup.picture(image, "Water held against suction", "The measured points."),
        ]
        return markup.cell(self.name, lead, {"Notes": markup.bullets(self.notes)})


def full_water(quantity: str, saturated: float | None) -> float:
    """The water at full saturation: what turns a saturation into this measure of water."""
    return 1.0 if quantity == "saturation" else saturated or 1.0


def shrinks(notes: tuple[str, ...]) -> bool:
    """Whether a sample's notes, or a fit's, say that its volume changes."""
    return any(note.startswith(SHRINKS) for note in notes)


def shrinkage(suction: Array, volume: Array) -> list[str]:
    """A note if the soil's volume changes with suction, by more than its specimens scatter."""
    known = np.isfinite(volume)
    if not known.any():
        return []
    level = np.unique(suction[known], return_inverse=True)[1]
    means = np.bincount(level, volume[known]) / np.bincount(level)
    means = means / means[0] if means[0] > means[-1] else means[::-1] / means[-1]
    change = 1 - means[-1]
    scatter = np.max(means - np.minimum.accumulate(means))
    if change <= max(_RIGID, 2 * scatter):
        return []
    return [f"{SHRINKS} or swells: its volume changes by {change:.0%} between the measured points."]


def check_measure(quantity: str, saturated: float | None = None) -> None:
    """Refuse an unknown measure of water, or an impossible saturated content."""
    if str(quantity) not in QUANTITIES:
        raise InputError(f"unknown quantity {quantity!r}; use {', '.join(QUANTITIES)}")
    check_above(0, "the saturated water content", saturated)


def check_above(floor: float, name: str, value: float | None) -> None:
    """Refuse a value, if there is one, that is not a finite number above the floor."""
    if value is not None and not (isinstance(value, Real) and floor < float(value) < math.inf):
        raise InputError(f"{name} must be a finite number above {floor}, not {value!r}")


def finite(name: str, values: ArrayLike) -> Array:
    """The values as an array, or ``InputError``."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the {name} must be a number: {error}") from None
    if (bad := array[~np.isfinite(array)]).size:
        raise InputError(f"the {name} must be a finite number, not {bad[0]}")
    return array


def _checked_weights(given: Array, count: int) -> Array:
    weights = finite("weight of a point", given)
    if weights.shape != (count,):
        raise InputError(f"there must be one weight for each of the {count} points")
    if weights.min() < 0 or not weights.any():
        raise InputError("the weights must not be negative, and not all be zero")
    return weights
