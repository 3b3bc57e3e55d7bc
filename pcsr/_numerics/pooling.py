"""Fewer, weighted points in place of many, so that long records cost no more than short ones."""

from typing import NamedTuple

import numpy as np

from pcsr._types import Array

_FIRST_BINS_PER_POINT = 16  # Most bins may be empty, so many more are tried than points are wanted.


class Weighted(NamedTuple):
    """Points, and how many measurements each stands for."""

    x: Array
    y: Array
    counts: Array

    def pooled(self, keys: np.ndarray | None = None) -> "Weighted":
        """One mean point for each of the ``keys``, in their order.

        Without keys, the points at each x are pooled, which changes no least-squares fit.
        """
        distinct, group = np.unique(self.x if keys is None else keys, return_inverse=True)
        counts = np.bincount(group, self.counts).astype(float)

        def means(values: Array) -> Array:
            return np.bincount(group, self.counts * values) / counts

        return Weighted(distinct if keys is None else means(self.x), means(self.y), counts)

    def at_most(self, limit: int) -> "Weighted":
        """At most ``limit`` points: pooled by x, or else in the narrowest even bins that do."""
        pooled = self.pooled()
        bins = _FIRST_BINS_PER_POINT * limit
        while len(pooled.x) > limit:
            share = (self.x - self.x.min()) / np.ptp(self.x)
            pooled = self.pooled(np.minimum(share * bins, bins - 1).astype(int))
            bins = max(bins * 4 // 5, limit)
        return pooled
