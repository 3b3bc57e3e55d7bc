"""What follows from the way a mapped curve falls: its inverse, air entry and Mualem's integral.

A proved curve may still rise by 1e-6 and miss its end values by as much. So everything here
follows the running minimum of the curve: water that has drained does not come back.
"""

from collections.abc import Iterator

import numpy as np

from pcsr._algebra import Node, jet
from pcsr._errors import InputError
from pcsr._types import Array, Interval
from pcsr.constraints import _CURVATURE_FLOOR

_CELLS = 4096
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(5)
_BISECTIONS = 42  # Halves a cell down to the spacing of doubles.
_ROUNDING = 1e-14  # in the curve's values; its exact slopes do not share it
_STEEPEST_GRID = 2001  # the points among which a mode's steepest is sought
_SHOULDER_EASING = 0.9  # At a shoulder, the steepening is down to this share of its peak.
_EARLY_SHARES = np.linspace(0.1, 0.2, 101)  # Drainage sets in as these shares of the water drain.
_MOST_PAST_ONSET = 2  # The air entry is at most this factor past that onset.


class Drainage:
    """A mapped curve on a fine grid of [0, 1], with a cell edge at ``cap``.

    ``log_span`` is log(s_res / s_min). In Mualem's integral, pores that drain before the mapped
    suction ``cap`` count as if they drained there.
    """

    def __init__(self, tree: Node, log_span: float, cap: float = 0.0) -> None:
        self._tree = tree
        self._log_span = log_span
        self._cap = cap
        self._edges = np.union1d(np.linspace(0, 1, _CELLS + 1), [cap])
        self._values, self._slopes, self._curvatures = jet(tree, self._edges)
        bad = self._edges[~np.isfinite(self._values + self._slopes)]
        if bad.size:
            raise InputError(f"the equation is not finite at the mapped suction {bad[0]:.4g}")
        self._lowest = np.minimum.accumulate(self._values)
        if self._lowest[-1] >= self._values[0]:
            raise InputError("the curve never falls, so it describes no drainage")
        self._draining = (self._values <= self._lowest + _ROUNDING)[:-1]
        per_cell = self._integrals(self._edges[:-1], self._edges[1:]) * self._draining
        # Summed from the dry end, so that small conductivities keep their relative accuracy.
        from_dry_end = np.cumsum(per_cell[:, ::-1], axis=1)[:, ::-1]
        self._beyond_edge = np.pad(from_dry_end, ((0, 0), (0, 1)))

    @property
    def range(self) -> Interval:
        """The lowest value that the curve reaches, and the value that it starts from."""
        return float(self._lowest[-1]), float(self._lowest[0])

    def inverse(self, value: Array) -> Array:
        """The first mapped suction at which the curve is down to ``value``; 1 if it never is."""
        after = np.searchsorted(-self._lowest, -value)
        low = self._edges[np.maximum(after - 1, 0)]
        high = self._edges[np.minimum(after, len(self._edges) - 1)]
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            fallen = jet(self._tree, middle)[0] <= value
            low = np.where(fallen, low, middle)
            high = np.where(fallen, middle, high)
        return high

    def air_entry(self) -> float:
        """The mapped suction at which the tangent to the first step meets the starting value.

        Which step is first can turn on a trace of water. So ``_onset``, which cannot, chooses the
        step and bounds the result.
        """
        steepest = list(self._steepest())
        if not steepest:
            raise InputError("the curve has no mode, so it has no air-entry value")
        entries = self._intercepts(np.append(steepest, self._shoulders()))
        onset = self._onset()
        nearest = entries[np.abs(entries - onset).argmin()]
        latest = min(onset + np.log(_MOST_PAST_ONSET) / self._log_span, 1)
        return float(np.clip(nearest, onset, latest))

    def _onset(self) -> float:
        """The mapped suction at which drainage sets in, whatever steps the curve has.

        It is the furthest that any tangent so far has met the starting value, averaged while the
        early shares of the water drain.
        """
        furthest = np.maximum.accumulate(self._intercepts(self._edges))
        lowest, full = self.range
        drained = (full - self._lowest) / (full - lowest)
        return float(np.interp(_EARLY_SHARES, drained, furthest).mean())

    def _intercepts(self, mapped_suction: Array) -> Array:
        """Where the tangents at these mapped suctions meet the starting value, or else 0."""
        value, slope, _ = jet(self._tree, mapped_suction)
        lost = self._values[0] - value
        back = np.divide(lost, -slope, out=np.ones_like(lost), where=slope < -_ROUNDING)
        return np.clip(mapped_suction - back, 0, mapped_suction)

    def _steepest(self) -> Iterator[float]:
        """The mapped suction at which each mode is steepest."""
        curved = np.abs(self._curvatures) > _CURVATURE_FLOOR
        edges = self._edges[curved]
        convex = self._curvatures[curved] > 0
        for turn in np.flatnonzero(convex[1:] & ~convex[:-1]):
            grid = np.linspace(edges[turn], edges[turn + 1], _STEEPEST_GRID)
            slopes = jet(self._tree, grid)[1]
            if slopes.min() < 0:
                yield grid[slopes.argmin()]

    def _shoulders(self) -> Array:
        """The mapped suctions at which the curve is nearest to straight before it steepens again.

        As two modes merge, the first one's steepest point becomes such a point.
        """
        steepening = -self._curvatures
        local_minimum = (np.diff(steepening, prepend=0) < 0) & (np.diff(steepening, append=0) >= 0)
        eased = steepening < _SHOULDER_EASING * np.maximum.accumulate(steepening)
        return self._edges[local_minimum & eased & (steepening > 0)]

    def conductivity(self, mapped_suction: Array, tortuosity: float) -> Array:
        """Mualem's relative conductivity at these mapped suctions."""
        next_edge = np.searchsorted(self._edges, mapped_suction, side="right")
        next_edge = np.minimum(next_edge, len(self._edges) - 1)
        to_next_edge = self._integrals(mapped_suction, self._edges[next_edge])
        to_next_edge = to_next_edge * self._draining[next_edge - 1]
        # The share of each integral that is still to come: Se, and Mualem's I(Se) / I(1).
        water, flow = (
            np.minimum((beyond[next_edge] + part) / beyond[0], 1.0)
            for beyond, part in zip(self._beyond_edge, to_next_edge, strict=True)
        )
        # flow <= water, so this form stays finite for a negative tortuosity as the soil dries.
        ratio = np.minimum(flow / np.where(water > 0, water, 1.0), 1.0)
        return ratio**2 * water ** (2 + tortuosity)

    def _integrals(self, low: Array, high: Array) -> Array:
        """The water lost between two mapped suctions, and the same weighted by pore radius."""
        half_width = np.asarray(high - low)[..., None] / 2
        nodes = np.asarray(low)[..., None] + half_width * (_GAUSS_NODES + 1)
        lost = np.maximum(-jet(self._tree, nodes)[1], 0) * half_width * _GAUSS_WEIGHTS
        relative_radius = np.exp(-self._log_span * np.maximum(nodes, self._cap))
        return np.stack([lost.sum(axis=-1), (lost * relative_radius).sum(axis=-1)])
