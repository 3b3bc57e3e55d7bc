"""What is expected of a soil before its points are seen. ``book/parts.md`` explains each prior.

``priors.json`` holds the constants, and ``benchmarks/make_priors.py`` learns them from soils. Water
is relative to the wettest point, and x is the logarithm of suction in centimetres.
"""

import json
import math
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pcsr._soil.shapes import KOSUGI, STANDARD, VAN_GENUCHTEN, Shape
from pcsr._soil.units import LOG_OVEN_DRY_CM
from pcsr._types import Array
from pcsr_lab.default_fit.forms import (
    FIRST_SYSTEM,
    NO_TAIL,
    OWN,
    RESIDUAL,
    STRIDE,
    TAIL_NAMES,
    Form,
)

FILE = Path(__file__).with_name("priors.json")
LEARNED = json.loads(FILE.read_text())
"""Under "numbers", each one's centre and scale. Under "choices", each one's probability. Under
"dry", the coefficients of ``DryEnd.signs``, and then the spread about what they foretell. Under
"misfit length", the distance along the curve over which the misfit changes."""

DEGREES = 4.0
"""Every prior is Student's t with this many degrees of freedom, and so is every scatter."""
LEAST_SCATTER = 1e-4
"""No point is taken to be more precise than this."""
DRIFT = 0.005
"""An error that close neighbours share, and that their scatter therefore cannot show."""
SCATTER = ("scatter", "steep", "zero suction", "second instrument", "after a record")
"""The log of a point's scatter is a sum of these, each times that trait of the point."""
NOISE = (*SCATTER, "misfit")
"""The numbers that size the errors. The last is the log of the smooth misfit's size."""

_LOOK_BACK = np.array([0.5, 1.5])  # The last slope is taken over these distances in x.
_HELD = ""  # the name of a number that is not fitted


class DryEnd(NamedTuple):
    """What some points say of the water at ``x``, a third of the way from them to oven dryness."""

    x: float
    line: float
    """The water there, if it falls in a straight line to zero."""
    signs: Array
    """What foretells the water over the line's: 1, what is left, and how level the points end."""


def dry_end(x: Array, y: Array) -> DryEnd:
    """What is read off the end of some points, which are in order and whose y never rises."""
    unmeasured = max(LOG_OVEN_DRY_CM - x[-1], 0.1)
    water_left = max(y[-1], 0.02)
    slopes = (np.interp(x[-1] - _LOOK_BACK, x, y) - y[-1]) / _LOOK_BACK
    levelness = 1 / (1 + slopes * unmeasured / water_left)
    signs = np.array([1, water_left, *levelness])
    return DryEnd(x[-1] + unmeasured / 3, water_left * 2 / 3, signs)


class OwnParameter(NamedTuple):
    """A parameter of a shape, from ``low`` to ``high``. A vector holds log(parameter - base)."""

    low: float
    high: float
    base: float
    centre: float
    scale: float
    """A prior of that logarithm, for where none was learned. The range spans three scales."""


@cache
def of_shape(shape: Shape) -> dict[str, OwnParameter]:
    """Each of a shape's own parameters, by name."""
    parameters = {}
    for name, (low, high) in shape.ranges.items():
        base = 0.0 if low > 0 else low - (high - low)
        ends = np.log([low - base, high - base])
        if low == 1 and shape in STANDARD:  # The learned priors are of log(n - 1).
            base = 1.0
        parameters[name] = OwnParameter(low, high, base, ends.mean(), np.ptp(ends) / 3)
    return parameters


@cache
def names(form: Form) -> list[str]:
    """What each number in the vector is called among the priors. One that is held has no name."""
    count = len(form.shapes)
    tail = "residual" if form.tail == RESIDUAL else "adsorbed"
    in_order = [
        "top" if form.free_top else _HELD,
        _HELD if form.tail == NO_TAIL else f"{tail}, {_one_or_several(form)}",
    ]
    roles = ["only"] if count == 1 else ["first", *["middle"] * (count - 2), "last"]
    for shape, role in zip(form.shapes, roles, strict=True):
        in_order.append(f"share, {role}" if count > 1 else _HELD)
        in_order.append(f"median, {role}" if shape == KOSUGI else f"place, {role}")
        in_order += [f"{name}, {shape.name}" for name in shape.ranges]
        in_order += [_HELD] * (STRIDE - OWN - len(shape.ranges))
    return in_order


def of_numbers(form: Form) -> Array:
    """A row for each number in the vector, with its centre and scale. A held one has zeros."""
    prior = np.array([LEARNED["numbers"].get(name, (0.0, 0.0)) for name in names(form)])
    for index, shape in enumerate(form.shapes):
        if shape not in STANDARD:
            first_own = FIRST_SYSTEM + STRIDE * index + OWN
            for row, own in enumerate(of_shape(shape).values(), first_own):
                prior[row] = own.centre, own.scale
    return prior


def choices(form: Form) -> dict[str, str]:
    """The choices that make a form, by their names in ``LEARNED["choices"]``."""
    size = _one_or_several(form)
    shape = form.shapes[0] if form.shapes[0] in STANDARD else VAN_GENUCHTEN
    return {
        "systems": str(min(len(form.shapes), 4)),
        f"tail, {size}": TAIL_NAMES[form.tail],
        f"shapes, {size}": shape.name,
    }


def odds(form: Form) -> float:
    """The log of a form's prior probability."""
    learned = LEARNED["choices"]
    return sum(math.log(learned[among][chosen]) for among, chosen in choices(form).items())


def _one_or_several(form: Form) -> str:
    return "one" if len(form.shapes) == 1 else "several"
