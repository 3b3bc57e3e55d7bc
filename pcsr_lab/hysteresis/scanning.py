"""Paths between the main curves, by the scaling of Parker and Lenhard (1987).

Each stretch of a path is the main curve of its direction, scaled to pass through the last two
reversals. So a loop ends where it began, and is then forgotten. doi:10.1029/WR023i012p02187
"""

import numpy as np

from pcsr._soil.curve import Curve
from pcsr._types import Array

_TILT = 1e-6  # A slope for each decade, so that even a level stretch of a curve can be scaled.


def scan(drying: Curve, wetting: Curve, path: Array) -> Array:
    """The saturation at each suction of a path in turn, for a soil that starts at zero suction."""
    suction = np.append(0, path.clip(0, drying.mapping.s_res))
    upper = drying.saturation(suction).clip(0, 1)
    lower = np.minimum(wetting.saturation(suction).clip(0, 1), upper)
    tilt = _TILT * np.log10(1 + suction / drying.mapping.s_min)
    main_drying = upper - tilt
    main_wetting = lower - tilt
    drainable = upper[0] - drying.mapping.sw_res
    most_air = upper[0] - lower[0]

    def rewetted(saturation: float) -> float:
        """Where wetting from the drying curve ends: the drier, the more air (Land, 1968)."""
        drained = _within_one((upper[0] - saturation) / drainable)
        air = most_air * drained / max(drained + (1 - drained) * most_air / drainable, 1e-300)
        return upper[0] - air

    reversals: list[int] = []  # Places in the path. With an odd number, the soil is wetting.
    saturation = upper.copy()
    for i in range(1, len(suction)):
        direction = -1 if len(reversals) % 2 else 1  # of suction
        if (suction[i] - suction[i - 1]) * direction < 0:
            reversals.append(i - 1)
            direction = -direction
        while len(reversals) > 1 and (suction[i] - suction[reversals[-2]]) * direction >= 0:
            del reversals[-2:]  # A loop has closed.
        if not reversals:
            continue  # It is on the main drying curve.

        # This stretch leads from the last reversal to the one before, or else to zero suction.
        start = reversals[-1]
        end = reversals[-2] if len(reversals) > 1 else 0
        at_end = rewetted(saturation[start]) if end == 0 else saturation[end]
        main = main_drying if direction > 0 else main_wetting
        whole = main[start] - main[end]
        still_to_go = _within_one((main[i] - main[end]) / whole) if whole else 0
        scaled = at_end + still_to_go * (saturation[start] - at_end)
        saturation[i] = min(max(scaled, lower[i]), upper[i])
    return saturation[1:]


def _within_one(share: float) -> float:
    return min(max(share, 0), 1)
