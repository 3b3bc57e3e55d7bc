"""A soil fitted by a search of expression trees, as in the paper."""

import math
from collections.abc import Sequence
from dataclasses import replace

from pcsr._runs import running
from pcsr._runs.comparison import saturated_was_fitted
from pcsr._runs.plan import Choices, Plan
from pcsr._search.problem import Settings
from pcsr._soil.sample import Sample
from pcsr.constraints import _Constraint
from pcsr_lab.records.record import STORED_METHODS, FitRecord
from pcsr_lab.records.rivals import standard_models


def fit(
    sample: Sample,
    choices: Choices,
    variant: str,
    settings: Settings,
    engine: str = "builtin",
    progress: bool = False,
    constraints: Sequence[_Constraint] = (),
    own_soil: bool = False,
) -> FitRecord:
    """The record of a search of trees on the sample, with its band and its comparison.

    ``own_soil`` is False for the paper's datasets. The equation for a user's own soil should have
    fewer parameters than there are points.
    """
    plan = Plan(sample, choices, variant, settings, engine, constraints)
    most_constants = math.inf
    if own_soil:
        most_constants = len(plan.searched.x) - 1
        if saturated_was_fitted(sample, choices.mapping):
            most_constants -= 1
    record = FitRecord._from(running.search(plan, progress, most_constants), _own_soil=own_soil)
    if own_soil:
        record = replace(record, settings=record.settings | {"search": STORED_METHODS["trees"]})
    return running.finished(record, plan, standard_models(record))
