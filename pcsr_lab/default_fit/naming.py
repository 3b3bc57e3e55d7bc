"""A sum's vector as named parameters with intervals, in the sample's own units."""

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
from pcsr_lab.default_fit import priors
from pcsr_lab.default_fit.fitted import Sum
from pcsr_lab.default_fit.forms import (
    FIRST_SYSTEM,
    OWN,
    PLACE,
    RESIDUAL,
    SHARE,
    STRIDE,
    TAIL,
    TOP,
    Form,
    logistic,
    systems_in,
)
from pcsr_lab.default_fit.uncertainty import Uncertainty
from pcsr_lab.records.written import Parameter

_DIGITS = 4
_PLACES = {
    VAN_GENUCHTEN: "1/alpha, near its air entry",
    FREE_M: "1/alpha, near its air entry",
    KOSUGI: "the median",
    FREDLUND_XING: "a, near its air entry",
}
_MEANINGS = {
    "n": "Steepness of {}",
    "m": "How soon {} empties",
    "sigma": "Spread of {} in log suction",
}


def parameters(
    chosen: Sum, uncertainty: Uncertainty, sample: Sample, sw_res: float | None
) -> tuple[Parameter, ...]:
    """The parameters, rounded: of the wet end, then of each pore system, and then of the tail."""
    form = chosen.form
    namer = _Namer(chosen, uncertainty, sample)
    wet_end = namer.wet_end()
    named = [] if wet_end is None else [wet_end]
    for index in range(len(form.shapes)):
        named += namer.pore_system(index)
    if form.tail == RESIDUAL:
        has_trapped_air = wet_end is not None and wet_end.name == "S_max"
        named.append(namer.residual(named[0].value if has_trapped_air else 1.0))
    elif form.adsorbs:
        named.append(namer.adsorbed_water())
    if sw_res:
        named.append(Parameter("S_r", "Residual saturation, as given", "", sw_res))
    return _summing_to_one(named)


class _Namer:
    """Reads the parameters out of one sum."""

    def __init__(self, chosen: Sum, uncertainty: Uncertainty, sample: Sample) -> None:
        self._chosen = chosen
        self._sample = sample
        self._uncertainty = uncertainty

    def wet_end(self) -> Parameter | None:
        """The saturated water content if it is not known, or else any fitted highest saturation."""
        sample = self._sample
        points = self._chosen.points
        full = 1.0 if sample.quantity == "saturation" else sample.saturated
        if full is None:
            most, unit = (1.0, "m³/m³") if sample.quantity == "volumetric" else (math.inf, "g/g")
            return self._parameter(
                "theta_s",
                "Saturated water content",
                itemgetter(TOP),
                lambda log_top: min(points.scale * _exp(log_top), most),
                unit,
            )
        if self._chosen.form.free_top:
            return self._parameter(
                "S_max",
                "Highest saturation; the rest is trapped air",
                itemgetter(TOP),
                lambda log_top: min((points.base + points.scale * _exp(log_top)) / full, 1),
            )
        return None

    def pore_system(self, index: int) -> list[Parameter]:
        """A pore system's share, its suction, and its shape's own parameters."""
        form = self._chosen.form
        shape = form.shapes[index]
        start = FIRST_SYSTEM + STRIDE * index
        number = index + 1
        system = f"pore system {number}"
        share = self._parameter(
            f"w{number}",
            f"Share of {system} ({shape.name})",
            partial(_logit_of_share, form, index),
            logistic,
        )
        place = self._parameter(
            f"h{number}",
            f"Suction of {system}: {_PLACES.get(shape, 'its place')}",
            itemgetter(start + PLACE),
            lambda x: _exp(x + self._chosen.points.shift),
            self._sample.unit or "",
        )
        named = [share, place]
        for offset, (name, own) in enumerate(priors.of_shape(shape).items()):
            meaning = _MEANINGS[name].format(system) if shape in STANDARD else f"{name} of {system}"
            unbounded = itemgetter(start + OWN + offset)
            named.append(self._parameter(f"{name}{number}", meaning, unbounded, partial(_own, own)))
        return named

    def residual(self, highest_saturation: float) -> Parameter:
        """The saturation that never drains."""
        return self._parameter(
            "S_r",
            "Residual saturation",
            itemgetter(TAIL),
            lambda logit: highest_saturation * logistic(logit),
        )

    def adsorbed_water(self) -> Parameter:
        """The share of the water that is adsorbed."""
        return self._parameter("w_a", "Share of adsorbed water", itemgetter(TAIL), logistic)

    def _parameter(
        self,
        name: str,
        meaning: str,
        unbounded: Callable[[Array], float],
        to_value: Callable[[float], float],
        unit: str = "",
    ) -> Parameter:
        """A parameter whose interval is symmetric on a scale without limits, such as its log.

        ``unbounded`` takes a vector to that scale, and ``to_value`` takes that to the parameter.
        """
        centre = unbounded(self._chosen.vector)
        half = self._uncertainty.half_interval(unbounded)
        values = [to_value(centre + side) for side in (0, -half, half)]
        value, lower, upper = significant(values, _DIGITS)
        if half == 0:
            return Parameter(name, meaning, unit, value)
        return Parameter(name, meaning, unit, value, lower, upper)


def _logit_of_share(form: Form, index: int, vector: Array) -> float:
    """The logit of one pore system's share of the water that can drain."""
    weights = np.exp(systems_in(vector)[:, SHARE])
    capillary = logistic(-vector[TAIL]) if form.adsorbs else 1
    share = weights[index] / weights.sum() * capillary
    share = min(max(share, 1e-12), 1 - 1e-12)
    return math.log(share / (1 - share))


def _own(parameter: priors.OwnParameter, number: float) -> float:
    """The value of a shape's own parameter, from its number in a vector."""
    return min(max(parameter.base + _exp(number), parameter.low), parameter.high)


def _exp(logarithm: float) -> float:
    """The exponential, kept from overflowing at the far end of an interval."""
    return math.exp(min(logarithm, 200))


def _summing_to_one(named: list[Parameter]) -> tuple[Parameter, ...]:
    """The same, with the largest share taking up the rounding of the others."""
    shares = {
        parameter.name: round(parameter.value, _DIGITS)
        for parameter in named
        if re.fullmatch(r"w\d+|w_a", parameter.name)
    }
    largest = max(shares, key=lambda name: shares[name])
    shares[largest] = round(1 - sum(shares.values()) + shares[largest], _DIGITS)
    return tuple(replace(each, value=shares.get(each.name, each.value)) for each in named)
