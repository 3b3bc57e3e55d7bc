"""What is expected of a soil before its points are seen. ``book/parts.md`` explains each part.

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
from pcsr_lab.default_fit.forms import NO_TAIL, OWN, RESIDUAL, STRIDE, TAIL_NAMES, Form

FILE = Path(__file__).with_name("priors.json")
LEARNED = json.loads(FILE.read_text())

DEGREES = 4.0
"""Every prior is Student's t with this many degrees of freedom, and so is every error."""
LEAST_SCATTER = 1e-4
DRIFT = 0.005
"""An error that close neighbours share, and that their scatter therefore cannot show."""
NOISE = ("scatter", "steep", "zero suction", "second instrument", "after a record")
"""The log of a point's scatter is a sum of these, each times that trait of the point."""

_LOOK_BACK = np.array([0.5, 1.5])  # The last slope is taken over these distances in x.

# A dip between two modes, and a residual, are claims that the points must bear out. The odds of a
# dip go as the measured water that its lesser peak holds above it, up to this share.
CLEAR_MODE = 0.1
# The log odds of a residual fall by this, times its share, times the x that is left unmeasured.
RESIDUAL_DOUBT = 1.5

# What the band allows for shapes that no form has: a share of the scatter everywhere, and a share
# of the water that is left past the driest point, reached over this distance in x.
WITHIN_SPREAD = 0.5
BEYOND_SPREAD = 0.3
BEYOND_REACH = 2.5


def allowance(centre: Array, scatter: float, beyond: Array) -> Array:
    """That as a standard deviation of the curve, at these distances in x past the driest point."""
    reached = np.tanh(beyond.clip(0) / BEYOND_REACH)
    return np.hypot(np.minimum(WITHIN_SPREAD * scatter, centre), BEYOND_SPREAD * reached * centre)


class DryEnd(NamedTuple):
    """What some points say of the water at ``x``, a third of the way from them to oven dryness."""

    x: float
    line: float
    """The water there, if it falls in a straight line to zero."""
    signs: Array
    """What foretells the water over the line's: 1, what is left, and how level the points end."""


def dry_end(x: Array, y: Array) -> DryEnd:
    """For points in order, whose y never rises."""
    way = max(LOG_OVEN_DRY_CM - x[-1], 0.1)
    left = max(y[-1], 0.02)
    slopes = (np.interp(x[-1] - _LOOK_BACK, x, y) - y[-1]) / _LOOK_BACK
    level = 1 / (1 + slopes * way / left)
    return DryEnd(x[-1] + way / 3, left * 2 / 3, np.array([1, left, *level]))


@cache
def of_shape(shape: Shape) -> Array:
    """A row for each parameter: its range, and its base with a prior of log(parameter - base).

    That prior serves where none has been learned. It takes the range to span three scales.
    """
    rows = []
    for low, high in shape.ranges.values():
        base = 0 if low > 0 else low - (high - low)
        ends = np.log([low - base, high - base])
        base = 1 if low == 1 and shape in STANDARD else base
        rows.append([low, high, base, ends.mean(), np.ptp(ends) / 3])
    return np.reshape(rows, (-1, 5))


@cache
def names(form: Form) -> list[str]:
    """What each number in the vector is called among the priors. One that is held has no name."""
    count = len(form.shapes)
    size = "one" if count == 1 else "several"
    kind = "residual" if form.tail == RESIDUAL else "adsorbed"
    found = ["top" if form.free_top else "", "" if form.tail == NO_TAIL else f"{kind}, {size}"]
    roles = ["only"] if count == 1 else ["first", *["middle"] * (count - 2), "last"]
    for shape, role in zip(form.shapes, roles, strict=True):
        found.append(f"share, {role}" if count > 1 else "")
        found.append(f"median, {role}" if shape == KOSUGI else f"place, {role}")
        found += [f"{name}, {shape.name}" for name in shape.ranges]
        found += [""] * (STRIDE - OWN - len(shape.ranges))
    return found


def of_numbers(form: Form) -> Array:
    """The centre and scale of each number in the vector. One that is held has zeros."""
    prior = np.array([LEARNED["numbers"].get(name, (0.0, 0.0)) for name in names(form)])
    for shape, system in zip(form.shapes, prior[2:].reshape(-1, STRIDE, 2), strict=True):
        if shape not in STANDARD:
            system[OWN : OWN + len(shape.ranges)] = of_shape(shape)[:, 3:]
    return prior


def choices(form: Form) -> dict[str, str]:
    """The choices that make a form, each among its own alternatives."""
    size = "one" if len(form.shapes) == 1 else "several"
    shape = form.shapes[0] if form.shapes[0] in STANDARD else VAN_GENUCHTEN
    return {
        "systems": str(min(len(form.shapes), 4)),
        f"tail, {size}": TAIL_NAMES[form.tail],
        f"shapes, {size}": shape.name,
    }


def odds(form: Form) -> float:
    """The log of a form's probability."""
    learned = LEARNED["choices"]
    return sum(math.log(learned[among][chosen]) for among, chosen in choices(form).items())
