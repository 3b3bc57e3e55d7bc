"""Paths between the main curves, by the scaling of Parker and Lenhard (1987).

Each stretch of a path is the main curve of its direction, scaled to pass through the last two
reversals. So a loop ends where it began, and is then forgotten. doi:10.1029/WR023i012p02187
"""

import numpy as np

from pcsr._soil.curve import Curve
from pcsr._types import Array

_TILT = 1e-6  # A slope for each decade, so that even a level stretch of a curve can be scaled.


def scan(drying: Curve, wetting: Curve, path: Array) -> Array:
    """The saturation at each suction in turn, starting on the drying curve."""
    suction = np.append(0, path.clip(0, drying.mapping.s_res))
    upper = drying.saturation(suction).clip(0, 1)
    lower = np.minimum(wetting.saturation(suction).clip(0, 1), upper)
    shapes = np.array([upper, lower]) - _TILT * np.log10(1 + suction / drying.mapping.s_min)
    drainable = upper[0] - drying.mapping.sw_res
    trapped = upper[0] - lower[0]

    def rewetted(saturation: float) -> float:
        """Where wetting from the drying curve ends: the drier, the more air (Land, 1968)."""
        drained = min(max((upper[0] - saturation) / drainable, 0), 1)
        air = trapped * drained / max(drained + (1 - drained) * trapped / drainable, 1e-300)
        return upper[0] - air

    reversals: list[int] = []  # Places in the path. With an odd number, the soil is wetting.
    found = upper.copy()
    for i, h in enumerate(suction[1:], 1):
        way = -1 if len(reversals) % 2 else 1
        if (h - suction[i - 1]) * way < 0:
            reversals.append(i - 1)
            way = -way
        while len(reversals) > 1 and (h - suction[reversals[-2]]) * way >= 0:
            del reversals[-2:]
        if reversals:
            start = reversals[-1]
            end = reversals[-2] if len(reversals) > 1 else 0
            goal = found[end] if end else rewetted(found[start])
            shape = shapes[len(reversals) % 2]
            whole = shape[start] - shape[end]
            left = min(max((shape[i] - shape[end]) / whole, 0), 1) if whole else 0
            found[i] = min(max(goal + left * (found[start] - goal), lower[i]), upper[i])
    return found[1:]
