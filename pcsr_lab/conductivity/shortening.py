"""The search for an equation with few bends that follows a curve of log K against log suction."""

from collections.abc import Iterator

import numpy as np

from pcsr._display.text import significant
from pcsr._numerics.least_squares import minimise
from pcsr._types import Array
from pcsr_lab.records.bends import Bends

_BLUNTEST = 0.7
SHARPEST = 16.0  # A higher power of suction could overflow.
_STEEPEST = 300.0
_GAP = 0.05
_PLACES = 40
_STARTS = 3
_ITERATIONS = 25


def _split(vectors: Array) -> tuple[Array, Array, Array, Array]:
    """A vector holds log Ks, log n, the first bend's x, the gaps to the others, and the powers."""
    gaps, powers = np.split(vectors[..., 2:], 2, axis=-1)
    return vectors[..., 0], np.exp(vectors[..., 1]), np.cumsum(gaps, axis=-1), powers


def candidates(
    x: Array, y: Array, tolerance: Array, top: float | None, most: int, sharpest: float
) -> Iterator[tuple[float, Bends]]:
    """Log Ks and the rest of the best equation with one bend, then with two, and so on.

    Each minimises the squares of its misses over ``tolerance``. ``top`` is log Ks, if it is known.
    """

    def residuals(vectors: Array) -> tuple[Array, Array]:
        level, n, places, powers = _split(vectors)
        steps = np.diff(powers, prepend=0)[..., None]
        n = n[:, None, None]
        past = x - places[..., None]
        ramps = np.logaddexp(0, n * past) / n
        turned = (1 + np.tanh(n * past / 2)) / 2
        columns = [
            np.ones_like(past[:, :1]),
            (steps * (ramps - past * turned)).sum(axis=1, keepdims=True),
            np.cumsum((steps * turned)[:, ::-1], axis=1)[:, ::-1],
            np.diff(ramps, axis=1, append=0),
        ]
        misses = level[:, None] - (steps * ramps).sum(axis=1) - y
        return misses / tolerance, np.concatenate(columns, axis=1) / tolerance

    vector = np.array([y[0] if top is None else top, np.log(2.5)])
    # New bends are tried evenly along the curve, where it is steep as well as where it is long.
    along = np.cumsum(np.hypot(np.diff(x, prepend=x[0]), np.diff(y, prepend=y[0]) / 4) + 1e-12)
    places = np.interp(np.linspace(0, along[-1], _PLACES + 2)[1:-1], along, x)
    for count in range(1, most + 1):
        ends = (-np.inf, np.inf) if top is None else (top, top)
        limits = [
            ends,
            np.log([_BLUNTEST, sharpest]),
            (x[0], x[-1]),
            *[(_GAP, np.ptp(x))] * (count - 1),
        ]
        lower, upper = np.array([*limits, *[(0, _STEEPEST)] * count]).T
        starts = _with_another(vector, places, x, y, tolerance)
        found, costs = minimise(residuals, starts, lower, upper, _ITERATIONS)
        vector = found[np.argmin(costs)]
        level, n, at, powers = _split(vector)
        bends = Bends(tuple(np.exp(at).tolist()), tuple(powers.tolist()), float(n), np.exp(x[-1]))
        yield float(level), bends


def _with_another(vector: Array, tried: Array, x: Array, y: Array, tolerance: Array) -> Array:
    """The best few ways to add a bend, judged with only the powers and Ks fitted again."""
    _, n, places, _ = _split(vector)
    knots = np.sort(np.column_stack([np.tile(places, (len(tried), 1)), tried]), axis=1)
    ramps = np.logaddexp(0, n * (x - knots[..., None])) / n
    basis = np.concatenate([np.ones_like(ramps[:, :1]), np.diff(ramps, axis=1, append=0)], axis=1)
    basis /= tolerance
    gram = basis @ basis.transpose(0, 2, 1) + 1e-6 * np.eye(basis.shape[1])
    fitted = np.linalg.solve(gram, basis @ (y / tolerance)[:, None])[..., 0]
    fitted[:, 1:] = fitted[:, 1:].clip(0, _STEEPEST)
    costs = ((np.einsum("bk,bkn->bn", fitted, basis) - y / tolerance) ** 2).sum(axis=1)
    padded = np.pad(costs, 1, constant_values=np.inf)
    dips = np.flatnonzero((costs <= padded[:-2]) & (costs <= padded[2:]))
    best = dips[np.argsort(costs[dips])[:_STARTS]]
    gaps = np.diff(knots, prepend=0)
    return np.array([[fitted[i, 0], np.log(n), *gaps[i], *fitted[i, 1:]] for i in best])


def rounded(bends: Bends, digits: int, dry: float) -> Bends:
    """The same with fewer digits, and this dry end. Rounding keeps the bends in order."""
    powers = significant((round(power, digits) for power in bends.powers), digits)
    (sharpness,) = significant([bends.sharpness], digits)
    return Bends(significant(bends.suctions, digits), powers, sharpness, dry)
