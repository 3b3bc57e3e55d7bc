"""Type aliases shared across the package."""

from collections.abc import Iterable
from os import PathLike
from typing import Annotated

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

FilePath = str | PathLike[str]
Interval = tuple[float, float]
Ranges = dict[str, Interval]
"""A box: the interval of each variable, by name."""
Array = NDArray[np.float64]
Jet = tuple[Array, Array, Array]
"""A function's values, slopes and curvatures at some points."""

# These limits are checked when a stored file is read.
Count = Annotated[int, Meta(ge=0)]
Size = Annotated[float, Meta(ge=0)]
Positive = Annotated[float, Meta(gt=0)]
Level = Annotated[float, Meta(gt=0, lt=1)]


def one_of(words: Iterable[str]) -> Meta:
    """An annotation for a stored text that must be one of these words. They are not escaped."""
    return Meta(pattern=rf"^({'|'.join(words)})\Z")
