"""The doubt about a residual: water that is said never to drain.

Every soil is empty at oven dryness, but points seldom reach that far. A residual can then stand
for water that would have drained at the next suction, and the evidence cannot tell. So a residual
is a claim that the points must bear out, and it is held to that at each step of the method:

- when a form is scored, by ``log_odds_against``;
- when the forms to choose from are listed, by ``is_borne_out``;
- when a plainer form is to take the best one's place, by ``is_brought_in``.

One score cannot do all three. A form that is not borne out still guides the search, since its
neighbours may be good, and a plainer form is taken for its curve, whatever its score.
"""

import numpy as np

from pcsr._soil.units import LOG_OVEN_DRY_CM
from pcsr._types import Array
from pcsr_lab.default_fit.forms import RESIDUAL, TAIL, Form, logistic
from pcsr_lab.default_fit.modes import PoreSizes
from pcsr_lab.default_fit.points import Points

_DOUBT = 1.5  # in log odds, for a residual of all the water and each unit of x that is unmeasured
_LEVELLED_OFF = 0.5  # the most slope at the last point, as a share of the steepest


def log_odds_against(form: Form, vector: Array, points: Points) -> float:
    """What a residual costs: more if it is large, and more if the points end far from dryness."""
    if form.tail != RESIDUAL:
        return 0.0
    return _DOUBT * logistic(vector[TAIL]) * (LOG_OVEN_DRY_CM - points.driest)


def is_borne_out(form: Form, pores: PoreSizes, points: Points) -> bool:
    """False for a residual whose curve is still falling steeply at the last point."""
    if form.tail != RESIDUAL:
        return True
    last_fall = np.interp(points.driest, pores.x[:-1], pores.falls)
    still_draining = last_fall > _LEVELLED_OFF * pores.falls.max()
    return not still_draining


def is_brought_in(plainer: Form, best: Form) -> bool:
    """Whether the plainer form has a residual that the best form does without."""
    return plainer.tail == RESIDUAL and best.tail != RESIDUAL
