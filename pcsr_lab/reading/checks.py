"""What any sample must satisfy to be fitted, wherever it came from."""

from collections.abc import Sequence

import numpy as np

from pcsr._errors import InputError
from pcsr._soil.sample import Sample
from pcsr_lab.reading.likeness import trend
from pcsr_lab.reading.limits import MAX_POINTS, MIN_POINTS, MIN_SUCTIONS
from pcsr_lab.reading.messages import Omission

HIGHEST_WATER = {"saturation": 1.1, "volumetric": 1.0, "gravimetric": 100.0}
"""The highest fraction of each quantity. Measured degrees of saturation overshoot 1 a little."""
_NOISE_SHARE = 0.12  # A rise of more than this share of the range of water is no noise.
SEVERAL_CURVES = (
    "Warning: the points look like more than one curve, since many lie well above wetter ones. If "
    "they are, name the samples with --sample-column, or choose a --branch."
)
_SUCTION_RANGE = (1e-15, 1e15)


def check_count(count: int, notes: Sequence[str] = ()) -> None:
    """Refuse too few points, with any notes on where the others went; or too many."""
    if count < MIN_POINTS:
        omissions = [note for note in notes if isinstance(note, Omission)]
        needed = f"at least {MIN_POINTS} points are needed, and there are {count}"
        raise InputError("; ".join([needed, *omissions]))
    if count > MAX_POINTS:
        raise InputError(f"a sample may have {MAX_POINTS:,} points at most, not {count:,}")


def check(sample: Sample) -> None:
    """Refuse what is no retention curve. Noise and local rises pass: only the trend must fall."""
    suction = sample.suction
    water = sample.water
    check_count(suction.size)
    levels = np.unique(suction)
    if levels.size < MIN_SUCTIONS:
        raise InputError(
            f"at least {MIN_POINTS} points at {MIN_SUCTIONS} different suctions are needed, "
            f"and there are {levels.size} different suctions"
        )
    for value in (levels[levels > 0][0], levels[-1]):
        if not _SUCTION_RANGE[0] <= value <= _SUCTION_RANGE[1]:
            raise InputError(f"{value:g} is not a suction in any unit; the range is 1e-15 to 1e15")
    what = "saturation" if sample.quantity == "saturation" else f"{sample.quantity} water content"
    highest = HIGHEST_WATER[sample.quantity]
    for value in (water.min(), water.max()):
        if not 0 <= value <= highest:
            raise InputError(f"the {what} must be a fraction from 0 to {highest:g}, not {value:g}")
    if water.min() == water.max():
        raise InputError(f"the {what} is {water[0]:g} at every suction, so there is no curve")
    if trend(suction, water) >= 0:
        raise InputError(
            f"the {what} rises with suction, so this is no retention curve "
            "or the columns are not what they say; if it is mercury intrusion, give --mercury"
        )
    if sample.saturated:
        _check_saturated(sample.saturated, water.max(), sample.quantity)


def _check_saturated(saturated: float, wettest_point: float, quantity: str) -> None:
    highest = 20 * wettest_point if quantity == "gravimetric" else 1
    if saturated > highest:
        raise InputError(f"give the saturated water content as a fraction, not as {saturated:g}")
    if quantity != "saturation" and wettest_point > 1.25 * saturated:
        raise InputError(
            f"the saturated water content, {saturated:g}, is far below the wettest point, "
            f"{wettest_point:g}"
        )


def doubts(sample: Sample) -> list[str]:
    """A warning if the points look like several curves: many lie well above wetter ones."""
    suction = sample.suction
    water = sample.water
    # Points of one suction are in falling order, and each is set against all of them.
    first_alike = np.searchsorted(suction, suction)
    last_alike = np.searchsorted(suction, suction, side="right") - 1
    lowest_before = np.minimum.accumulate(water)[last_alike]
    highest_after = np.maximum.accumulate(water[::-1])[::-1][first_alike]
    noise = _NOISE_SHARE * np.ptp(water)
    too_high = np.sum(water - lowest_before > noise)
    too_low = np.sum(highest_after - water > noise)
    if min(too_high, too_low) >= max(2, len(water) / 10):
        return [SEVERAL_CURVES]
    return []


def replicates(sample: Sample) -> list[str]:
    """A note if most suctions were measured more than once."""
    _, counts = np.unique(sample.suction[sample.suction > 0], return_counts=True)
    repeated = counts > 1
    if repeated.mean() <= 0.5:
        return []
    return [f"{repeated.sum():,} suctions occur more than once, and were pooled as replicates"]


def wettest(sample: Sample) -> float:
    """The value of ``sample.water`` that counts as full saturation before any fit.

    That is 1 for degrees of saturation. For water contents it is the saturated one if given, else
    the mean at zero suction where that was measured, else the highest.
    """
    if sample.quantity == "saturation":
        return 1.0
    if sample.saturated is not None:
        return sample.saturated
    at_zero = sample.water[sample.suction == 0]
    return float(at_zero.mean() if at_zero.any() else sample.water.max())
