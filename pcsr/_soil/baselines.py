"""The standard retention models, fitted by deterministic multi-start least squares.

Each is water = saturated * (r + (1 - r) * Se), with a residual saturation r in [0, 1]. Se is one of
the shapes in ``standard_models`` or, for Durner, a weighted sum of van Genuchten's. ``saturated``
is a number to hold, a pair of limits to fit it between, or None to fit it freely.

A parameter vector holds the saturated value, r, the modes' shares (each takes its share of what the
earlier ones left), the logarithms of their scales of suction, and those of each exponent in turn.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pcsr._numerics.least_squares import minimise
from pcsr._numerics.pooling import Weighted
from pcsr._soil.standard_models import BROOKS_COREY, VAN_GENUCHTEN, Model, no_steeper_than
from pcsr._types import Array, Interval

Saturated = float | Interval | None

EXACT = 1e-9
"""Errors below this are rounding, and count as equal."""
_LOG_ZERO = -1e9  # Stands for log 0: every shape is 1 there, and its derivatives vanish.
_REACH = 16.0  # How far a scale may lie beyond the measured suctions, in natural logarithms.
_STEEPNESS = (15, 6, 4, 3, 2)  # The limits on n that a fair Durner fit tries in turn.
_CLIFF = 1.6  # times the steepest slope of the points, or of van Genuchten's fit to them
_POOLED = 48  # The starts are compared on at most about this many points.
_FIRST_ROUND = 30
_FINALISTS = 8
_FINAL_ROUND = 160


@dataclass(frozen=True, eq=False)
class Baseline:
    """A fitted model. ``rmse``, ``saturated`` and ``residual`` are in the data's measure."""

    name: str
    modes: int
    rmse: float
    aicc: float | None
    parameter_count: int
    _parameters: dict[str, float] = field(repr=False)
    _water: Callable[[Array], Array] = field(repr=False)
    _vector: Array = field(repr=False)

    @property
    def saturated(self) -> float:
        """The water at zero suction."""
        return self._parameters["saturated"]

    @property
    def residual(self) -> float:
        """The water that no suction removes."""
        return self._parameters.get("residual", 0.0)

    @property
    def parameters(self) -> dict[str, float]:
        """By their usual names. Durner's modes are numbered from the wet end."""
        return self._parameters.copy()

    def water(self, suction: ArrayLike) -> Array:
        """The model, in the data's measure of water."""
        suction = np.asarray(suction, dtype=float)
        return self._water(suction.ravel()).reshape(suction.shape)

    def saturation(self, suction: ArrayLike) -> Array:
        """The model over its saturated value."""
        return self.water(suction) / self.saturated


def single(
    model: Model,
    suction: ArrayLike,
    water: ArrayLike,
    modes: int = 1,
    *,
    saturated: Saturated = 1.0,
    weights: Array | None = None,
) -> Baseline:
    """One of the standard models or, with more ``modes``, Durner's sum (doi:10.1029/93WR02676)."""
    suction = np.asarray(suction, dtype=float)
    water = np.asarray(water, dtype=float)
    limits = saturated_limits(saturated, water)
    counts = np.ones_like(water) if weights is None else weights / np.mean(weights)
    return _solve(model, modes, suction.tobytes(), water.tobytes(), counts.tobytes(), limits)


def fair_durner(suction: ArrayLike, water: ArrayLike, modes: int, **terms: Any) -> Baseline:
    """Durner's model, with n held down until it has no cliff that the points do not show.

    Left free, it bridges a gap between two instruments with a vertical drop.
    """
    simple = single(VAN_GENUCHTEN, suction, water, **terms)
    x = _log(np.asarray(suction, dtype=float))
    y = np.asarray(water, dtype=float)
    points = Weighted(x, y, np.ones_like(x)).pooled()
    grid = np.arange(_span(points)[0] - 2, points.x[-1] + 8, 0.02)

    def steepest(values: Array, steps: int = 1) -> float:
        return float(np.max(values[:-steps] - values[steps:])) / steps

    seen = max(
        steepest(np.interp(grid, points.x, points.y), 15), steepest(simple.water(np.exp(grid)))
    )
    for limit in _STEEPNESS:
        model = no_steeper_than(max(limit, math.ceil(simple.parameters["n"])))
        found = single(model, suction, water, modes, **terms)
        if steepest(found.water(np.exp(grid))) <= _CLIFF * seen:
            break
    return found


def saturated_limits(saturated: Saturated, water: Array) -> Interval:
    """The range in which a model's saturated value is fitted."""
    if saturated is None:
        return 1e-9, max(1.0, 2 * float(water.max()))
    return saturated if isinstance(saturated, tuple) else (saturated, saturated)


def aicc(rmse: float, points: int, parameters: int) -> float | None:
    """Akaike's criterion for least squares, corrected for few points; None if they are too few.

    The error variance counts as one more parameter.
    """
    k = parameters + 1
    if points <= k + 1:
        return None
    return 2 * points * math.log(max(rmse, EXACT)) + 2 * k + 2 * k * (k + 1) / (points - k - 1)


def _span(points: Weighted) -> Array:
    """The logarithms of the positive suctions."""
    return points.x[points.x > _LOG_ZERO / 2]


def _misfit(model: Model, modes: int, points: Weighted, vectors: Array) -> tuple[Array, Array]:
    root = np.sqrt(points.counts)
    values, jacobian = _evaluate(model, modes, vectors, points.x)
    return (values - points.y) * root, jacobian * root


def _described(model: Model, modes: int, vector: Array) -> dict[str, float]:
    named = {"saturated": float(vector[0]), "residual": float(vector[0] * vector[1])}
    weights = _weights(vector[None, 2 : modes + 1])[0][0]
    columns = np.exp(vector[modes + 1 :]).reshape(-1, modes)
    if modes == 1:
        return named | model.describe(*columns[:, 0].tolist())
    for number, mode in enumerate(np.argsort(columns[0], kind="stable"), 1):
        own = {"w": float(weights[mode])} | model.describe(*columns[:, mode].tolist())
        named |= {f"{name}{number}": value for name, value in own.items()}
    return named


def _log(suction: Array) -> Array:
    return np.log(suction, out=np.full_like(suction, _LOG_ZERO), where=~(suction <= 0))


def _weights(shares: Array) -> tuple[Array, Array]:
    """The modes' weights, and what was left for each by the ones before it."""
    left = np.ones((len(shares), shares.shape[1] + 1))
    np.cumprod(1 - shares, axis=1, out=left[:, 1:])
    weights = left.copy()
    weights[:, :-1] *= shares
    return weights, left


def _shares(weights: Array) -> Array:
    """The inverse of ``_weights``, for positive weights of any sum."""
    return (weights / np.cumsum(weights[:, ::-1], axis=1)[:, ::-1])[:, :-1]


def _evaluate(model: Model, modes: int, vectors: Array, x: Array) -> tuple[Array, Array]:
    """Water (vectors, points) and its Jacobian (vectors, parameters, points)."""
    saturated = vectors[:, :1]
    residual = vectors[:, 1:2]
    shares = vectors[:, 2 : modes + 1]
    scales, *exponents = vectors[:, modes + 1 :].reshape(len(vectors), -1, modes, 1).swapaxes(0, 1)
    parts, by_z, *by_exponents = model.evaluate(x - scales, *exponents)
    weights, left = _weights(shares)
    drainable = saturated * (1 - residual)
    jacobian = np.empty((*vectors.shape, len(x)))
    effective = parts[:, -1]
    for i in reversed(range(modes - 1)):
        gap = parts[:, i] - effective
        jacobian[:, 2 + i] = drainable * left[:, i, None] * gap
        effective = effective + shares[:, i, None] * gap
    jacobian[:, 0] = residual + (1 - residual) * effective
    jacobian[:, 1] = saturated * (1 - effective)
    heights = (drainable * weights)[:, :, None]
    for i, derivative in enumerate([-by_z, *by_exponents], 1):
        jacobian[:, i * modes + 1 : (i + 1) * modes + 1] = heights * derivative
    return saturated * jacobian[:, 0], jacobian


@lru_cache(maxsize=32)  # The comparison, the plot and the band ask for the same fits.
def _solve(
    model: Model,
    modes: int,
    suction: bytes,
    water: bytes,
    weights: bytes,
    saturated: Interval,
) -> Baseline:
    x = _log(np.frombuffer(suction))
    y = np.frombuffer(water)
    counts = np.frombuffer(weights)
    points = few = Weighted(x, y, counts).pooled()
    span = _span(points)
    if len(span) > _POOLED:
        few = points.pooled(
            np.searchsorted(np.linspace(span[0], span[-1], _POOLED), points.x, "right")
        )
    scale = (span[0] - _REACH, span[-1] + _REACH)
    per_mode = np.repeat([scale, *np.log(model.limits)], modes, axis=0)
    widest = np.array([saturated, (0, 1), *[(0, 1)] * (modes - 1), *per_mode]).T

    if modes == 1:
        vectors = _single_starts(model, few)
    else:
        vectors = _mixed_starts(_solve(model, modes - 1, suction, water, weights, saturated), few)
    lower, upper = np.repeat(widest[:, None], len(vectors), axis=1)
    if model is BROOKS_COREY:
        # The curve has a corner, so the misfit is smooth only between two neighbouring suctions.
        edges = np.array([scale[0], *_span(few), scale[1]])
        cell = np.searchsorted(edges, vectors[:, 2])
        lower[:, 2] = edges[cell - 1]
        upper[:, 2] = np.nextafter(edges[cell], -np.inf)

    misfit = partial(_misfit, model, modes, few)
    vectors, costs = minimise(misfit, vectors, lower, upper, _FIRST_ROUND)
    best = np.argsort(costs, kind="stable")[:_FINALISTS]
    vectors, costs = minimise(misfit, vectors[best], lower[best], upper[best], _FINAL_ROUND)
    vector = vectors[None, np.argmin(costs)]
    if few is not points:
        misfit = partial(_misfit, model, modes, points)
        vector, _ = minimise(misfit, vector, widest[0], widest[1], _FIRST_ROUND)

    def curve(suction: Array) -> Array:
        return _evaluate(model, modes, vector, _log(suction))[0][0]

    rmse = math.sqrt(np.mean(counts * (curve(np.frombuffer(suction)) - y) ** 2))
    count = int(np.sum(widest[0] < widest[1]))
    name = model.shape.name if modes == 1 else f"Durner ({modes} modes)"
    named = _described(model, modes, vector[0])
    return Baseline(name, modes, rmse, aicc(rmse, len(x), count), count, named, curve, vector[0])


def _ends(points: Weighted) -> tuple[float, float]:
    """Guesses at the saturated value and the residual saturation."""
    wettest = max(points.y.max(), 1e-9)
    return wettest, 0.5 * points.y.min() / wettest


def _single_starts(model: Model, points: Weighted) -> Array:
    """Each guess at the exponents, at scales across the data."""
    span = _span(points)
    if model is BROOKS_COREY:
        scales = np.array([span[0] - 1, *(span[1:] + span[:-1]) / 2])
    else:
        scales = np.linspace(span[0] - 0.5, span[-1] + 0.5, 6)
    ends = _ends(points)
    return np.array([[*ends, x, *np.log(guess)] for x in scales for guess in model.guesses])


def _mixed_starts(simpler: Baseline, points: Weighted) -> Array:
    """The fit with one mode fewer and a new mode across the data, and an even spread of others."""
    modes = simpler.modes + 1
    span = _span(points)
    ends = simpler._vector[:2]
    known = simpler._vector[modes:].reshape(2, -1)
    weights = _weights(simpler._vector[None, 2:modes])[0][0] + 1e-12
    starts = [
        [*ends, 0, *simpler._vector[2:modes], *np.insert(known, 0, (span[0], 0), axis=1).flat]
    ]
    shares = _shares(np.array([[0.2, *weights]]))[0]
    for scale in np.linspace(span[0], span[-1], 10):
        for excess in (0.5, 5):
            added = np.insert(known, 0, (scale, math.log(excess)), axis=1)
            starts.append([*ends, *shares, *added.flat])

    count = 12 * modes
    spread = _even_spread(count, 2 * modes)
    scales = span[0] + (span[-1] - span[0]) * np.sort(spread[:, :modes], axis=1)
    # Each mode starts with the water that is lost between its neighbours.
    levels = np.interp((scales[:, 1:] + scales[:, :-1]) / 2 + 0.5, points.x, points.y)
    wettest, residual = _ends(points)
    drops = -np.diff(levels, prepend=wettest, append=points.y.min())
    shares = _shares(np.maximum(drops, 0.02 * wettest))
    ends = np.tile([wettest, residual], (count, 1))
    return np.vstack([starts, np.hstack([ends, shares, scales, 3 * spread[:, modes:] - 1])])


def _even_spread(count: int, dimensions: int) -> Array:
    """Points that fill the unit cube evenly: multiples of the generalised golden ratio's powers."""
    ratio = 2.0
    for _ in range(30):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    steps: Array = ratio ** -np.arange(1.0, dimensions + 1)
    return np.mod(0.5 + np.outer(np.arange(1, count + 1), steps), 1)
