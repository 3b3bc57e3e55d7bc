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

import numpy as np
from numpy.typing import ArrayLike

from pcsr._numerics.least_squares import minimise
from pcsr._numerics.pooling import Weighted
from pcsr._soil.standard_models import BROOKS_COREY, VAN_GENUCHTEN, StandardModel, no_steeper_than
from pcsr._types import Array, Interval

Saturated = float | Interval | None

EXACT = 1e-9
"""Errors below this are rounding, and count as equal."""
TINY_WATER = 1e-9
"""The lowest saturated value that a model may have."""
_LOG_ZERO = -1e9  # Stands for log 0: every shape is 1 there, and its derivatives vanish.
_REACH = 16.0  # How far a scale may lie beyond the measured suctions, in natural logarithms.

_N_LIMITS = (15, 6, 4, 3, 2)  # The limits on n that a fair Durner fit tries in turn.
_CLIFF = 1.6  # times the steepest slope of the points, or of van Genuchten's fit to them
_SLOPE_STEP = 0.02  # the spacing, in ln(suction), of the grid on which slopes are compared
_POINTS_SLOPE_STEPS = 15  # The points' slope is taken over this many steps, since they scatter.

_POOLED = 48  # The starts are compared on at most about this many points.
_SHORT_ITERATIONS = 30
_FINALISTS = 8
_FINAL_ITERATIONS = 160


@dataclass(frozen=True, eq=False)
class Baseline:
    """A standard model, fitted to a sample. Its water is in the sample's own measure."""

    name: str
    """Such as "van Genuchten" or "Durner (2 modes)"."""
    modes: int
    """Its number of pore systems."""
    rmse: float
    """Its root mean square error at the points."""
    aicc: float | None
    """Akaike's corrected criterion. None if there are too few points for it."""
    parameter_count: int
    """How many parameters were fitted."""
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
        """The parameters by their usual names. Durner's modes are numbered from the wet end."""
        return self._parameters.copy()

    def water(self, suction: ArrayLike) -> Array:
        """The water that the model holds at these suctions, which are in the sample's unit."""
        suction = np.asarray(suction, dtype=float)
        return self._water(suction.ravel()).reshape(suction.shape)

    def saturation(self, suction: ArrayLike) -> Array:
        """The degree of saturation at these suctions: ``water`` over ``saturated``."""
        return self.water(suction) / self.saturated


def single(
    model: StandardModel,
    suction: ArrayLike,
    water: ArrayLike,
    modes: int = 1,
    *,
    saturated: Saturated = 1.0,
    weights: Array | None = None,
) -> Baseline:
    """Fit one standard model or, with more ``modes``, Durner's sum (doi:10.1029/93WR02676)."""
    suction = np.asarray(suction, dtype=float)
    water = np.asarray(water, dtype=float)
    limits = saturated_limits(saturated, water)
    counts = np.ones_like(water) if weights is None else weights / np.mean(weights)
    return _solve(model, modes, suction.tobytes(), water.tobytes(), counts.tobytes(), limits)


def fair_durner(
    suction: ArrayLike,
    water: ArrayLike,
    modes: int,
    *,
    saturated: Saturated = 1.0,
    weights: Array | None = None,
) -> Baseline:
    """Fit Durner's model, with n held down until it has no cliff that the points do not show.

    Left free, it bridges a gap between two instruments with a vertical drop.
    """
    fit = partial(single, suction=suction, water=water, saturated=saturated, weights=weights)
    unimodal = fit(VAN_GENUCHTEN)
    log_suction = _log(np.asarray(suction, dtype=float))
    points = Weighted(log_suction, np.asarray(water, dtype=float), np.ones_like(log_suction))
    points = points.pooled()
    grid = np.arange(_log_suctions(points)[0] - 2, points.x[-1] + 8, _SLOPE_STEP)
    credible_drop = max(
        _steepest_drop(np.interp(grid, points.x, points.y), _POINTS_SLOPE_STEPS),
        _steepest_drop(unimodal.water(np.exp(grid))),
    )
    for limit in _N_LIMITS:
        durner = fit(no_steeper_than(max(limit, math.ceil(unimodal.parameters["n"]))), modes=modes)
        if _steepest_drop(durner.water(np.exp(grid))) <= _CLIFF * credible_drop:
            break
    return durner


def _steepest_drop(water: Array, steps: int = 1) -> float:
    """The most water that is lost in one step of a grid, as a mean over this many steps."""
    return float(np.max(water[:-steps] - water[steps:])) / steps


def saturated_limits(saturated: Saturated, water: Array) -> Interval:
    """The range in which a model's saturated value is fitted."""
    if saturated is None:
        return TINY_WATER, max(1.0, 2 * float(water.max()))
    return saturated if isinstance(saturated, tuple) else (saturated, saturated)


def aicc(rmse: float, points: int, parameters: int) -> float | None:
    """Akaike's criterion for least squares, corrected for few points; None if they are too few.

    The error variance counts as one more parameter.
    """
    k = parameters + 1
    if points <= k + 1:
        return None
    return 2 * points * math.log(max(rmse, EXACT)) + 2 * k + 2 * k * (k + 1) / (points - k - 1)


def _log(suction: Array) -> Array:
    """ln(suction), with ``_LOG_ZERO`` for a suction of zero or less. NaN stays NaN."""
    return np.log(suction, out=np.full_like(suction, _LOG_ZERO), where=~(suction <= 0))


def _log_suctions(points: Weighted) -> Array:
    """The logarithms of the points' suctions, without any suction of zero."""
    return points.x[points.x > _LOG_ZERO / 2]


def _weights(shares: Array) -> tuple[Array, Array]:
    """For each row of shares: the modes' weights, and what the earlier modes left for each."""
    left = np.ones((len(shares), shares.shape[1] + 1))
    np.cumprod(1 - shares, axis=1, out=left[:, 1:])
    weights = left.copy()
    weights[:, :-1] *= shares
    return weights, left


def _shares(weights: Array) -> Array:
    """The inverse of ``_weights``, for positive weights of any sum."""
    left = np.cumsum(weights[:, ::-1], axis=1)[:, ::-1]
    return (weights / left)[:, :-1]


def _mode_weights(vector: Array, modes: int) -> Array:
    """The weight of each mode in one parameter vector."""
    weights, _ = _weights(vector[None, 2 : modes + 1])
    return weights[0]


def _named_parameters(model: StandardModel, modes: int, vector: Array) -> dict[str, float]:
    named = {"saturated": float(vector[0]), "residual": float(vector[0] * vector[1])}
    # A column for each mode: its scale of suction, and then its exponents' excesses.
    columns = np.exp(vector[modes + 1 :]).reshape(-1, modes)
    if modes == 1:
        return named | model.describe(*columns[:, 0].tolist())
    weights = _mode_weights(vector, modes)
    for number, mode in enumerate(np.argsort(columns[0], kind="stable"), 1):
        own = {"w": float(weights[mode])} | model.describe(*columns[:, mode].tolist())
        named |= {f"{name}{number}": value for name, value in own.items()}
    return named


def _evaluate(
    model: StandardModel, modes: int, vectors: Array, log_suction: Array
) -> tuple[Array, Array]:
    """The water, of shape (vectors, points), and its Jacobian (vectors, parameters, points)."""
    saturated = vectors[:, :1]
    residual = vectors[:, 1:2]
    shares = vectors[:, 2 : modes + 1]
    per_mode = vectors[:, modes + 1 :].reshape(len(vectors), -1, modes, 1)
    log_scales, *log_excesses = per_mode.swapaxes(0, 1)
    systems, by_z, *by_excesses = model.evaluate(log_suction - log_scales, *log_excesses)
    weights, left = _weights(shares)
    drainable = saturated * (1 - residual)

    jacobian = np.empty((*vectors.shape, len(log_suction)))
    effective = systems[:, -1]  # From the last mode back, each is mixed in by its share.
    for mode in reversed(range(modes - 1)):
        gap = systems[:, mode] - effective
        jacobian[:, 2 + mode] = drainable * left[:, mode, None] * gap
        effective = effective + shares[:, mode, None] * gap
    saturation = residual + (1 - residual) * effective
    jacobian[:, 0] = saturation
    jacobian[:, 1] = saturated * (1 - effective)
    heights = (drainable * weights)[:, :, None]
    for block, derivative in enumerate([-by_z, *by_excesses], 1):
        jacobian[:, block * modes + 1 : (block + 1) * modes + 1] = heights * derivative
    return saturated * saturation, jacobian


def _misfit(
    model: StandardModel, modes: int, points: Weighted, vectors: Array
) -> tuple[Array, Array]:
    """Each vector's weighted residuals at the points, and their Jacobian."""
    root_counts = np.sqrt(points.counts)
    water, jacobian = _evaluate(model, modes, vectors, points.x)
    return (water - points.y) * root_counts, jacobian * root_counts


@lru_cache(maxsize=32)  # The comparison, the plot and the band ask for the same fits.
def _solve(
    model: StandardModel,
    modes: int,
    suction: bytes,
    water: bytes,
    counts: bytes,
    saturated: Interval,
) -> Baseline:
    """Fit a model. The arrays come as bytes, which the cache can hash."""
    measured = Weighted(_log(np.frombuffer(suction)), np.frombuffer(water), np.frombuffer(counts))
    points = measured.pooled()
    coarse = _coarse(points)
    log_suctions = _log_suctions(points)
    log_scale_limits = (log_suctions[0] - _REACH, log_suctions[-1] + _REACH)
    share_limits = [(0, 1)] * (modes - 1)
    mode_limits = np.repeat([log_scale_limits, *np.log(model.limits)], modes, axis=0)
    limits = np.array([saturated, (0, 1), *share_limits, *mode_limits]).T

    if modes == 1:
        starts = _single_starts(model, coarse)
    else:
        simpler = _solve(model, modes - 1, suction, water, counts, saturated)
        starts = np.vstack([_starts_beside(simpler, coarse), _spread_starts(modes, coarse)])
    vector = _best_of(model, modes, coarse, starts, limits)
    if coarse is not points:
        misfit = partial(_misfit, model, modes, points)
        vector, _ = minimise(misfit, vector, limits[0], limits[1], _SHORT_ITERATIONS)

    def curve(suction: Array) -> Array:
        water, _ = _evaluate(model, modes, vector, _log(suction))
        return water[0]

    errors = curve(np.frombuffer(suction)) - measured.y
    rmse = math.sqrt(np.mean(measured.counts * errors**2))
    parameter_count = int(np.sum(limits[0] < limits[1]))
    return Baseline(
        name=model.shape.name if modes == 1 else f"Durner ({modes} modes)",
        modes=modes,
        rmse=rmse,
        aicc=aicc(rmse, len(errors), parameter_count),
        parameter_count=parameter_count,
        _parameters=_named_parameters(model, modes, vector[0]),
        _water=curve,
        _vector=vector[0],
    )


def _coarse(points: Weighted) -> Weighted:
    """The points themselves or, if they are many, their means in even bins of ln(suction)."""
    log_suctions = _log_suctions(points)
    if len(log_suctions) <= _POOLED:
        return points
    edges = np.linspace(log_suctions[0], log_suctions[-1], _POOLED)
    return points.pooled(np.searchsorted(edges, points.x, "right"))


def _best_of(
    model: StandardModel, modes: int, points: Weighted, starts: Array, limits: Array
) -> Array:
    """Improve every start a little and the best few further. Gives the winner, as one row."""
    lower, upper = np.repeat(limits[:, None], len(starts), axis=1)
    if model is BROOKS_COREY:
        # The curve has a corner, so the misfit is smooth only between two neighbouring suctions.
        scale = 2  # its place in the vector
        edges = np.array([limits[0, scale], *_log_suctions(points), limits[1, scale]])
        cell = np.searchsorted(edges, starts[:, scale])
        lower[:, scale] = edges[cell - 1]
        upper[:, scale] = np.nextafter(edges[cell], -np.inf)

    misfit = partial(_misfit, model, modes, points)
    vectors, costs = minimise(misfit, starts, lower, upper, _SHORT_ITERATIONS)
    kept = np.argsort(costs, kind="stable")[:_FINALISTS]
    vectors, costs = minimise(misfit, vectors[kept], lower[kept], upper[kept], _FINAL_ITERATIONS)
    return vectors[None, np.argmin(costs)]


def _guessed_ends(points: Weighted) -> tuple[float, float]:
    """Guesses at the saturated value and the residual saturation."""
    wettest = max(points.y.max(), TINY_WATER)
    return wettest, 0.5 * points.y.min() / wettest


def _single_starts(model: StandardModel, points: Weighted) -> Array:
    """Starts for one mode: each guess at the exponents, at scales across the data."""
    log_suctions = _log_suctions(points)
    if model is BROOKS_COREY:
        midpoints = (log_suctions[1:] + log_suctions[:-1]) / 2
        log_scales = np.array([log_suctions[0] - 1, *midpoints])
    else:
        log_scales = np.linspace(log_suctions[0] - 0.5, log_suctions[-1] + 0.5, 6)
    ends = _guessed_ends(points)
    return np.array(
        [[*ends, log_scale, *np.log(guess)] for log_scale in log_scales for guess in model.guesses]
    )


def _starts_beside(simpler: Baseline, points: Weighted) -> Array:
    """Starts that add a mode to a simpler fit: one with no weight, and others across the data."""
    modes = simpler.modes + 1
    log_suctions = _log_suctions(points)
    ends = simpler._vector[:2]
    old_shares = simpler._vector[2:modes]
    old_modes = simpler._vector[modes:].reshape(2, -1)

    def with_mode(log_scale: float, log_excess: float) -> Array:
        return np.insert(old_modes, 0, (log_scale, log_excess), axis=1).ravel()

    starts = [[*ends, 0, *old_shares, *with_mode(log_suctions[0], 0)]]
    old_weights = _mode_weights(simpler._vector, simpler.modes) + 1e-12  # None may be zero.
    shares = _shares(np.array([[0.2, *old_weights]]))[0]
    for log_scale in np.linspace(log_suctions[0], log_suctions[-1], 10):
        for excess in (0.5, 5):
            starts.append([*ends, *shares, *with_mode(log_scale, math.log(excess))])
    return np.array(starts)


def _spread_starts(modes: int, points: Weighted) -> Array:
    """Starts whose modes' scales and exponents are spread evenly over their likely values."""
    count = 12 * modes
    spread = _even_spread(count, 2 * modes)
    wet, dry = _log_suctions(points)[[0, -1]]
    log_scales = wet + (dry - wet) * np.sort(spread[:, :modes], axis=1)
    log_excesses = 3 * spread[:, modes:] - 1
    # Each mode starts with the water that is lost between its neighbours.
    borders = (log_scales[:, 1:] + log_scales[:, :-1]) / 2 + 0.5
    levels = np.interp(borders, points.x, points.y)
    wettest, residual = _guessed_ends(points)
    drops = -np.diff(levels, prepend=wettest, append=points.y.min())
    shares = _shares(np.maximum(drops, 0.02 * wettest))
    ends = np.tile([wettest, residual], (count, 1))
    return np.hstack([ends, shares, log_scales, log_excesses])


def _even_spread(count: int, dimensions: int) -> Array:
    """Points that fill the unit cube evenly: multiples of the generalised golden ratio's powers."""
    ratio = 2.0
    for _ in range(30):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    steps: Array = ratio ** -np.arange(1.0, dimensions + 1)
    return np.mod(0.5 + np.outer(np.arange(1, count + 1), steps), 1)
