"""Random numbers. Each island has its own stream (SplitMix64), so threads cannot disturb it."""

import numpy as np

from pcsr._search.builtin.elementary import exp
from pcsr._search.builtin.layout import Work, kernel


@kernel
def uniform(work: Work) -> float:
    """A number in [0, 1)."""
    work.random += np.uint64(0x9E3779B97F4A7C15)
    z = work.random
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@kernel
def below(work: Work, count: int) -> int:
    """One of 0 to ``count`` - 1."""
    return int(uniform(work) * count)


@kernel
def bell(work: Work) -> float:
    """A roughly normal number with mean 0 and variance 1."""
    return 2.0 * (uniform(work) + uniform(work) + uniform(work)) - 3.0


@kernel
def constant(work: Work) -> float:
    """A constant of either sign, usually between 0.3 and 10 in size."""
    size = exp(0.6 + 1.3 * bell(work))
    return size if uniform(work) < 0.5 else -size
