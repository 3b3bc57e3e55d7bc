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
"""The measures of water, each with its label on an axis."""
SHRINKS = "The soil shrinks"
"""The start of the note on a sample whose volume changes along its curve."""
NO_VOLUME = (
    "the soil shrinks, so no one porosity or density gives its volumetric water contents; work "
    "them out for each point, as S*e/(1 + e) or as w times the dry density, and fit those"
)
ASSUMED = "assumed"
"""The word that marks a note on a guess that changes a sample's numbers."""


@dataclass(frozen=True, eq=False)
class Conductivities:
    """Measured hydraulic conductivities, each at a ``suction`` or else at a ``water`` content."""

    values: Array
    """The conductivities, in ``unit``."""
    suction: Array | None = None
    """The suction of each, in the sample's unit."""
    water: Array | None = None
    """The water of each, in the sample's measure."""
    unit: str | None = None
    """Such as "cm/d" or "m/s". It is "relative" for K / Ks, and None if unknown."""


class Origin(NamedTuple):
    """What its file calls a sample, by which other files are matched to it."""

    label: str = ""
    keys: tuple[str, ...] = ()
    """The headings of the columns that gave the label."""
    alone: bool = True
    """Whether the file holds no other sample."""


@dataclass(frozen=True, eq=False)
class Sample:
    """The measured points of one drying curve, kept in order of rising suction.

    ``pcsr.read`` makes one from a file. Each parameter is also an attribute.

    Parameters
    ----------
    suction : array_like
        Zero or positive, in ``unit``.
    water : array_like
        The water held at each suction, as a fraction, in the measure that ``quantity`` names.
    unit : {"Pa", "hPa", "kPa", "MPa", "bar", "cm", "m"}, optional
        The unit of suction, if it is known. Lengths are heads of water.
    quantity : {"saturation", "volumetric", "gravimetric"}, default "saturation"
        Whether ``water`` is a degree of saturation, or a water content by volume or by mass.
    saturated : float, optional
        The saturated water content, if it is known. Otherwise a fit estimates it.
    name : str, default "sample"
        What reports and plots call it.
    notes : tuple of str, optional
        Remarks that a fit passes on, such as what was assumed in reading a file.
    weights : array_like, optional
        How much each point counts beside the others. A point of weight 0 is left out.
    conductivity : Conductivities, optional
        Any conductivities that were measured on the same soil, as ``pcsr.read`` finds them.
    wetting : Sample, optional
        The points of a wetting branch.

    Raises
    ------
    InputError
        If the points, the weights, the unit or the quantity cannot be used.

    Examples
    --------
    >>> import pcsr
    >>> sample = pcsr.Sample([100, 1, 10], [0.12, 0.41, 0.33], "kPa", "volumetric")
    >>> sample
    <Sample 'sample': 3 points of volumetric water content, from 1 to 100 kPa.>
    >>> sample.water
    array([0.41, 0.33, 0.12])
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
        order = np.lexsort((-water, suction))  # At one suction, the wettest comes first.
        if self.weights is not None:
            weights = _checked_weights(self.weights, len(order))
            order = order[weights[order] > 0]
            object.__setattr__(self, "weights", weights[order])
        object.__setattr__(self, "suction", suction[order] + 0.0)  # This turns -0.0 into 0.0.
        object.__setattr__(self, "water", water[order])

    @property
    def sha256(self) -> str:
        """A fingerprint of the points, to ten significant digits."""
        points = zip(self.suction, self.water, strict=True)
        rows = (f"{suction:.9e},{water:.9e}\n" for suction, water in points)
        return hashlib.sha256("".join(rows).encode()).hexdigest()

    @property
    def _lacks_saturated(self) -> bool:
        """Whether its points are water contents, whose saturated value is not known."""
        return self.quantity != "saturation" and self.saturated is None

    @property
    def _shares(self) -> Array:
        """The weights, scaled to a mean of 1."""
        if self.weights is None:
            return np.ones_like(self.water)
        return self.weights / self.weights.mean()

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
            zero_at = min(self.suction[self.suction > 0], default=1) / 2  # on the log axis
            drawing.points(ax, self.suction, self.water, zero_at)
            if self.wetting:
                drawing.wetting_points(ax, self.wetting.suction, self.wetting.water, zero_at)
            drawing.label(ax, self.unit, QUANTITIES[self.quantity])

        image = drawing.image(drawing.SIZE, paint)
        lead = [
            markup.tag("p", self._overview),
            markup.picture(image, "Water held against suction", "The measured points."),
        ]
        return markup.cell(self.name, lead, {"Notes": markup.bullets(self.notes)})


def full_water(quantity: str, saturated: float | None) -> float:
    """The water at full saturation: what turns a saturation into this measure of water."""
    if quantity == "saturation" or not saturated:
        return 1.0
    return saturated


def shrinks(notes: tuple[str, ...]) -> bool:
    """Whether a sample's notes, or a fit's, say that its volume changes."""
    return any(note.startswith(SHRINKS) for note in notes)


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
    """The values as an array of finite floats, or an ``InputError`` that calls them ``name``."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the {name} must be a number: {error}") from None
    bad = array[~np.isfinite(array)]
    if bad.size:
        raise InputError(f"the {name} must be a finite number, not {bad[0]}")
    return array


def _checked_weights(values: Array, count: int) -> Array:
    weights = finite("weight of a point", values)
    if weights.shape != (count,):
        raise InputError(f"there must be one weight for each of the {count} points")
    if weights.min() < 0 or not weights.any():
        raise InputError("the weights must not be negative, and not all be zero")
    return weights
