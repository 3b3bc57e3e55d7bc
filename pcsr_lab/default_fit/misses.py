"""What the curve does not follow or rest on: stray readings, runs of them, steps and gaps."""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from pcsr._display.text import significant
from pcsr._soil.sample import Sample
from pcsr._types import Array
from pcsr_lab.default_fit.consensus import Consensus
from pcsr_lab.default_fit.fitted import Sum
from pcsr_lab.default_fit.points import TENSIOMETER_X, Points, x_of
from pcsr_lab.records.record import MISS_WARNING

_STRAY = 3.5  # times a point's own expected scatter
_NOTICEABLE = 0.01  # of the water
_LIKE_ITS_NEIGHBOUR = 0.5  # A miss is one of a run if the next is at least this share of it.
_WORTH_A_WARNING = 0.035  # of the water
_ROOM_FOR_A_BEND = 2.5  # A gap may be this many times steeper, or flatter, than its sides.
_END_OF_RECORD_X = 0.5  # A dense record's last slope is taken over this distance,
_FIRST_DRY_READINGS = 4  # and the first slope beyond it through so many readings.
_WET_END_X = math.log(99)  # Readings that start at about 100 cm or more leave the wet end open.
_OTHER_INSTRUMENT = " The curve follows the dense record, with which they seem to disagree."
_MODE_IN_THE_GAP = (
    " A real mode between the two ranges would look the same, and a reading there would decide."
)


def strays(chosen: Sum, consensus: Consensus, sample: Sample) -> tuple[tuple[float, float], ...]:
    """The suction and water of each stray reading. Of a stray pool, this is its farthest one."""
    points = chosen.points
    smooth, _ = consensus.at(points.x)
    is_far = np.abs(smooth - points.y) > np.maximum(_STRAY * consensus.scatter, _NOTICEABLE)
    misses = chosen.curve(points.x) - points.y
    padded = np.pad(misses, 1)
    of_neighbours = np.maximum(padded[:-2] * misses, padded[2:] * misses)
    is_in_a_run = of_neighbours >= _LIKE_ITS_NEIGHBOUR * misses**2

    sizes = np.abs(points.water(chosen.curve(x_of(sample.suction, points.shift))) - sample.water)
    stray_pools = np.flatnonzero(is_far & ~is_in_a_run)
    farthest = (np.argmax(sizes * (points.of_readings == pool)) for pool in stray_pools)
    return tuple((float(sample.suction[i]), float(sample.water[i])) for i in farthest)


def warnings(chosen: Sum, sample: Sample) -> Iterator[str]:
    """Sentences on an unmeasured wet end, a step between instruments, and the worst missed run."""
    points = chosen.points
    x = x_of(sample.suction, points.shift)

    def span(readings: np.ndarray) -> str:
        first, last = significant(sample.suction[readings][[0, -1]], 3)
        return f"from {first:.10g} to {last:.10g} {sample.unit or ''}".rstrip()

    if sample.unit and points.x[0] > _WET_END_X:
        (first,) = significant(sample.suction[:1], 3)
        yield (
            f"{MISS_WARNING} start at {first:.10g} {sample.unit}, so the wet end is not "
            "measured. The saturated water content and any wetter mode are not known from them."
        )

    step = _step_between_instruments(points)
    if abs(step) > _WORTH_A_WARNING:
        yield (
            f"{MISS_WARNING} of two instruments seem to disagree. Those {span(x > TENSIOMETER_X)} "
            f"lie at least {points.scale * abs(step):.2g} {'above' if step > 0 else 'below'} a "
            "smooth continuation of the dense record. The curve there is in doubt by as much."
            + (_MODE_IN_THE_GAP if step < 0 else "")
        )

    means = points.means  # Replicates at one suction are no run.
    misses = chosen.curve(means.x) - means.y
    if run := _worst_run(misses):
        miss = points.scale * misses[run].mean()
        is_second_instrument = points.crowded and means.x[run[0]] > TENSIOMETER_X
        in_run = np.isin(points.x, means.x[run])[points.of_readings]
        yield (
            f"{MISS_WARNING} {span(in_run)} lie "
            f"{'below' if miss > 0 else 'above'} the curve, by {abs(miss):.2g} on average."
            + (_OTHER_INSTRUMENT if is_second_instrument else "")
        )


def _step_between_instruments(points: Points) -> float:
    """How far in y the dry readings lie from any smooth continuation of a dense record, or 0.

    A smooth curve would cross the gap with a slope near those on its two sides.
    """
    is_dry = points.x > TENSIOMETER_X
    wet = np.flatnonzero(~is_dry)
    first = np.flatnonzero(is_dry)[:_FIRST_DRY_READINGS]
    if not points.crowded or min(len(wet), len(first)) < 2:
        return 0.0
    last = wet[points.x[wet] >= min(points.x[wet[-1]] - _END_OF_RECORD_X, points.x[wet[-2]])]
    wet_line, dry_line = (np.polyfit(points.x[each], points.y[each], 1) for each in (last, first))
    start, end = points.x[last[-1]], points.x[first[0]]
    change = np.polyval(dry_line, end) - np.polyval(wet_line, start)
    steepest, flattest = sorted(min(line[0], 0) * (end - start) for line in (wet_line, dry_line))
    if _ROOM_FOR_A_BEND * steepest <= change <= flattest / _ROOM_FOR_A_BEND:
        return 0.0
    return float(change - np.clip(change, steepest, flattest))


def _worst_run(misses: Array) -> list[int]:
    """Of the runs of points that are each well to one side of the curve, the farthest in all."""
    sides = np.sign(misses) * (np.abs(misses) > _WORTH_A_WARNING)
    runs = (list(run) for side, run in groupby(range(len(sides)), sides.__getitem__) if side)
    long_enough = (run for run in runs if len(run) > 1)
    return max(long_enough, key=lambda run: abs(misses[run].sum()), default=[])
