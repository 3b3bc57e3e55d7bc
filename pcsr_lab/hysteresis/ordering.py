"""The proof that a wetting curve stays below its drying curve."""

import math

from pcsr._algebra import Node, formula, substitute
from pcsr._proof import Claim, never_negative
from pcsr_lab.records.record import FitRecord

ORDER = "never lies more than 1e-6 above the drying curve"


def order(drying: FitRecord, wetting: FitRecord) -> Claim:
    """Whether wetting is proved to stay below drying.

    The difference is bounded over the drying curve's mapping. Below that, the drying curve is
    level at its top, and the wetting curve's own proof keeps it under its top.
    """
    d = drying.mapping
    w = wetting.mapping
    if w.s_res != d.s_res or w.s_min > d.s_min or w.sw_max > d.sw_max:
        return Claim("order", ORDER, "undecided", "their mappings do not go together")
    start = math.log(d.s_min / w.s_min) / w.log_span
    moved = formula("start + rest*s", start=start, rest=1 - start)
    upper, lower = (
        formula("low + span*S", low=m.sw_res, span=m.sw_max - m.sw_res, S=fit.curve._tree)
        for fit, m in ((drying, d), (wetting, w))
    )
    return never_negative(Node("-", (upper, substitute(lower, s=moved))), "order", ORDER)
