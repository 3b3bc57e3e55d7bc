"""The few numbers that take a drying curve to the wetting points, and which of them are needed.

A vector holds log(log r), log(h_w / the drying curve's midpoint), logit q, and the logit of the
share of the drainable pores that trapped air takes.
"""

import math
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from pcsr._display.text import significant
from pcsr._numerics.least_squares import minimise, with_slopes
from pcsr._soil.curve import Curve
from pcsr._types import Array
from pcsr_lab.hysteresis.writing import JOIN, POWERS
from pcsr_lab.records import bands
from pcsr_lab.records.written import Parameter

# What is expected before the points are seen: wetting at about half the suction of drying.
_MEAN = np.array([-0.7, 1.0, 0.0, -2.3])
_SPREAD = np.array([1.0, 2.0, 1.2, 1.2])
_STARTS = np.array([[0, 0, 0, 0], [-1, 0.5, 0.5, -1], [1, -1, -1, 0], [-1, 1, -0.7, 0.5]])
_HIGHEST_Q = 0.75  # A higher one would leave the curve sloping at saturation.
_LEAST_SCATTER = 0.002
_STEP = 1e-6


class Drying:
    """A drying curve as a table of its share of drainable water against log suction."""

    def __init__(self, curve: Curve) -> None:
        m = self.mapping = curve.mapping
        self.span = m.sw_max - m.sw_res
        self.x = np.arange(math.log(m.s_min), math.log(m.s_res) + 0.01, 0.005)
        self.share = m.map_saturation(curve.saturation(np.exp(self.x))).clip(0, 1)
        self.middle = float(np.interp(-0.7, -self.share, self.x))


@dataclass(frozen=True, eq=False)
class _Choice:
    """A choice of numbers. ``used`` marks them in the vector."""

    drying: Drying
    used: Array
    power: int

    def moved(self, suction: Array, vectors: Array) -> tuple[Array, Array]:
        """log g, and k."""
        r, h_w, q, trapped = np.moveaxis(vectors[..., None], -2, 0)
        x = np.log(np.maximum(suction, 1e-80))
        parted = np.exp(JOIN * _HIGHEST_Q * _share(q) * (h_w + self.drying.middle - x))
        moved = x + np.log(np.exp(JOIN * self.used[0] * np.exp(r)) + self.used[1] * parted) / JOIN
        return moved, self.used[3] * (_share(-trapped) ** -self.power - 1)

    def wetting(self, suction: Array, vectors: Array) -> Array:
        """The wetting curve of each vector."""
        drying = self.drying
        x, k = self.moved(suction, vectors)
        share = np.interp(x, drying.x, drying.share)
        trapping = (1 + k * share**self.power) ** (1 / self.power)
        return drying.mapping.sw_res + drying.span * share / trapping


@dataclass(frozen=True, eq=False)
class Shift(_Choice):
    """A choice of numbers, fitted."""

    vector: Array
    covariance: Array
    scatter: float
    score: float
    reach: float
    """Standard deviations to either end of an interval."""

    def saturation(self, suction: Array) -> Array:
        """The wetting curve."""
        return self.wetting(suction, self.vector)

    def as_drying(self, suction: Array, saturation: Array) -> tuple[Array, Array]:
        """Wetting points, moved to where they would lie on the drying curve."""
        x, k = self.moved(suction, self.vector)
        share = self.drying.mapping.map_saturation(saturation).clip(0, None)
        share = share / np.maximum(1 - k * share**self.power, 1e-9) ** (1 / self.power)
        return np.exp(x) * (suction > 0), self.drying.mapping.unmap_saturation(share)

    def guess(self, suction: Array, probability: float) -> bands.Guess:
        """The curve, and the doubt that comes from these numbers alone."""
        curve, slopes = with_slopes(partial(self.wetting, suction), self.vector, _STEP)
        return bands.Guess(
            curve, self.reach * bands.deviation(slopes, self.covariance), probability
        )

    def parameters(self, unit: str) -> tuple[Parameter, ...]:
        """The numbers in use, with intervals."""
        half = self.reach * np.sqrt(np.diag(self.covariance))
        r, h_w, q, trapped = (self.vector + np.outer([0, -1, 1], half)).T
        rows = (
            ("r", "Suction of drying over that of wetting", "", np.exp(np.exp(r.clip(max=3)))),
            (
                "h_w",
                "Suction below which they part further",
                unit,
                np.exp(h_w + self.drying.middle),
            ),
            ("q", "How fast they part there", "", _HIGHEST_Q * _share(q)),
            ("S_t", "Saturation lost to trapped air", "", self.drying.span * _share(trapped)),
        )
        return tuple(
            Parameter(name, meaning, unit, *significant(values, 4))
            for (name, meaning, unit, values), used in zip(rows, self.used, strict=True)
            if used
        )


def _share(logit: Array) -> Array:
    return 1 / (1 + np.exp(-logit))


def ranked(curve: Curve, suction: Array, saturation: Array, weights: Array) -> list[Shift]:
    """Each choice of numbers that the points allow, the most probable first."""
    drying = Drying(curve)
    found = []
    for ratio, parts, power in product((1, 0), (0, 1), (0, *POWERS)):
        used = np.array([ratio, parts, parts, power > 0], dtype=float)
        if 0 < used.sum() < len(np.unique(suction)):
            choice = _Choice(drying, used, power or POWERS[0])
            found.append(_fitted(choice, suction, saturation, weights))
    return sorted(found, key=lambda shift: -shift.score)


def _fitted(choice: _Choice, suction: Array, saturation: Array, weights: Array) -> Shift:
    """The most probable numbers and scatter, in turn. The score is Laplace's evidence."""
    root = np.sqrt(weights)
    count = weights.sum()
    scatter = 0.02
    spare = max(count - choice.used.sum(), 1)

    def scaled(vectors: Array) -> Array:
        misses = (choice.wetting(suction, vectors) - saturation) * root / scatter
        return np.concatenate([misses, (vectors - _MEAN) / _SPREAD], axis=-1)

    residuals = partial(with_slopes, scaled, step=_STEP)
    vectors = _MEAN + _SPREAD * _STARTS
    limits = (_MEAN - 5 * _SPREAD, _MEAN + 3 * _SPREAD)
    for _ in range(3):
        vectors, costs = minimise(residuals, vectors, *limits, 25, tolerance=1e-5)
        vectors = vectors[None, np.argmin(costs)]
        misses = residuals(vectors)[0][0, :-4] * scatter
        scatter = math.hypot(math.sqrt(misses @ misses / spare), _LEAST_SCATTER)
    (misses,), (jacobian,) = residuals(vectors)
    hessian = jacobian @ jacobian.T
    volume = np.linalg.slogdet(hessian * np.outer(_SPREAD, _SPREAD))[1]
    score = -0.5 * (misses @ misses + volume) - count * math.log(scatter)
    reach = bands.reach(spare + 1)
    covariance = np.linalg.inv(hessian)
    return Shift(
        choice.drying, choice.used, choice.power, vectors[0], covariance, scatter, score, reach
    )
