"""The proof that a wetting curve stays below its drying curve."""

import math

from pcsr._algebra import Node, formula, substitute
from pcsr._proof import Claim, never_negative
from pcsr_lab.records.record import FitRecord

_STATEMENT = "never lies more than 1e-6 above the drying curve"


def order(drying: FitRecord, wetting: FitRecord) -> Claim:
    """The verdict on whether the wetting curve stays below the drying one.

    The difference is bounded over the drying curve's mapping. Below that, the drying curve is
    level at its top, and the wetting curve's own proof keeps it under its top.
    """
    upper = drying.mapping
    lower = wetting.mapping
    if lower.s_res != upper.s_res or lower.s_min > upper.s_min or lower.sw_max > upper.sw_max:
        return Claim("order", _STATEMENT, "undecided", "their mappings do not go together")
    # The wetting curve's mapped suction, in terms of the drying curve's.
    start = math.log(upper.s_min / lower.s_min) / lower.log_span
    wetting_s = formula("start + rest*s", start=start, rest=1 - start)
    gap = Node("-", (_saturation(drying), substitute(_saturation(wetting), s=wetting_s)))
    return never_negative(gap, "order", _STATEMENT)


def _saturation(fit: FitRecord) -> Node:
    """The degree of saturation, in the fit's own mapped suction ``s``."""
    mapping = fit.mapping
    span = mapping.sw_max - mapping.sw_res
    return formula("low + span*S", low=mapping.sw_res, span=span, S=fit.curve._tree)
