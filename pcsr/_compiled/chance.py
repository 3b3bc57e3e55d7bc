"""Random numbers. Each island has its own stream, so threads cannot disturb it."""

from typing import Protocol

import numpy as np

from pcsr._compiled.caching import kernel


class Stream(Protocol):
    """Any record that holds the state of a stream of random numbers."""

    random: np.uint64


def first_state(seed: int, stream: int) -> np.uint64:
    """Where the stream of this number starts, in a search with this seed."""
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)[0]


@kernel
def uniform(stream: Stream) -> float:
    """A random number in [0, 1), from the top 53 bits of the generator SplitMix64."""
    stream.random += np.uint64(0x9E3779B97F4A7C15)
    bits = stream.random
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits = bits ^ (bits >> np.uint64(31))
    return float(bits >> np.uint64(11)) * 2.0**-53


@kernel
def below(stream: Stream, count: int) -> int:
    """A random whole number from 0 to ``count`` - 1."""
    return int(uniform(stream) * count)


@kernel
def bell(stream: Stream) -> float:
    """A roughly normal random number, with mean 0 and variance 1."""
    return 2.0 * (uniform(stream) + uniform(stream) + uniform(stream)) - 3.0
