"""A candidate's vector as parameters that a reader can name, in the sample's own units."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import itemgetter

import numpy as np

from pcsr._display.text import significant
from pcsr._soil.sample import Sample
from pcsr._soil.shapes import FREDLUND_XING, FREE_M, KOSUGI, STANDARD, VAN_GENUCHTEN
from pcsr._types import Array
from pcsr_lab.default_fit import priors, uncertainty
from pcsr_lab.default_fit.candidates import Candidate
from pcsr_lab.default_fit.forms import (
    HEAD,
    NO_TAIL,
    OWN,
    PLACE,
    RESIDUAL,
    SHARE,
    STRIDE,
    TAIL,
    TOP,
    logistic,
)
from pcsr_lab.records.written import Parameter

_DIGITS = 4
_PLACES = {KOSUGI: "the median", FREDLUND_XING: "a, near its air entry"}
_PLACES |= dict.fromkeys((VAN_GENUCHTEN, FREE_M), "1/alpha, near its air entry")
_MEANINGS = {
    "n": "Steepness of {}",
    "m": "How soon {} empties",
    "sigma": "Spread of {} in log suction",
}


def _logit(share: float) -> float:
    share = min(max(share, 1e-12), 1 - 1e-12)
    return math.log(share / (1 - share))


def _exp(value: float) -> float:
    return math.exp(min(value, 200))


def _within(low: float, high: float, base: float, logarithm: float) -> float:
    return min(max(base + _exp(logarithm), low), high)


def parameters(candidate: Candidate, sample: Sample, sw_res: float | None) -> tuple[Parameter, ...]:
    """The parameters, rounded. Intervals are worked out on a scale without limits."""
    form = candidate.form
    points = candidate.points
    found = list[Parameter]()
    widening = uncertainty.widening(candidate)

    def add(
        name: str,
        meaning: str,
        raw: Callable[[Array], float],
        back: Callable[[float], float],
        unit: str = "",
    ) -> None:
        centre = raw(candidate.vector)
        half = widening * float(uncertainty.half_interval(candidate, raw)[0])
        value, *ends = significant((back(centre + side) for side in (0, -half, half)), _DIGITS)
        found.append(Parameter(name, meaning, unit, value, *(ends if half else ())))

    full = 1.0 if sample.quantity == "saturation" else sample.saturated
    if full is None:
        most, unit = (1.0, "m³/m³") if sample.quantity == "volumetric" else (math.inf, "g/g")
        add(
            "theta_s",
            "Saturated water content",
            itemgetter(TOP),
            lambda t: min(points.scale * _exp(t), most),
            unit,
        )
    elif form.free_top:
        meaning = "Highest saturation; the rest is trapped air"
        add(
            "S_max",
            meaning,
            itemgetter(TOP),
            lambda t: min((points.base + points.scale * _exp(t)) / full, 1),
        )
    top = found[0].value if full and found else 1.0

    def share_of(index: int, vector: Array) -> float:
        shares = np.exp(vector[HEAD + SHARE :: STRIDE])
        return _logit(
            shares[index] / shares.sum() * (logistic(-vector[TAIL]) if form.adsorbs else 1)
        )

    for i, shape in enumerate(form.shapes, 1):
        at = HEAD + STRIDE * (i - 1)
        system = f"pore system {i}"
        add(f"w{i}", f"Share of {system} ({shape.name})", partial(share_of, i - 1), logistic)
        place = f"Suction of {system}: {_PLACES.get(shape, 'its place')}"
        unit = sample.unit or ""
        add(f"h{i}", place, itemgetter(at + PLACE), lambda x: _exp(x + points.shift), unit)
        rows = zip(shape.ranges, priors.of_shape(shape).tolist(), strict=True)
        for k, (name, (low, high, base, *_)) in enumerate(rows):
            meaning = _MEANINGS[name] if shape in STANDARD else f"{name} of {{}}"
            back = partial(_within, low, high, base)
            add(f"{name}{i}", meaning.format(system), itemgetter(at + OWN + k), back)

    if form.tail == RESIDUAL:
        add("S_r", "Residual saturation", itemgetter(TAIL), lambda t: top * logistic(t))
    elif form.tail != NO_TAIL:
        add("w_a", "Share of adsorbed water", itemgetter(TAIL), logistic)
    if sw_res:
        found.append(Parameter("S_r", "Residual saturation, as given", "", sw_res))
    return _summing_to_one(found)


def _summing_to_one(found: list[Parameter]) -> tuple[Parameter, ...]:
    """The largest share takes up the rounding of the others."""
    shares = {p.name: round(p.value, _DIGITS) for p in found if re.fullmatch(r"w\d+|w_a", p.name)}
    largest = max(shares, key=shares.__getitem__)
    shares[largest] = round(1 - sum(shares.values()) + shares[largest], _DIGITS)
    return tuple(replace(p, value=shares.get(p.name, p.value)) for p in found)
