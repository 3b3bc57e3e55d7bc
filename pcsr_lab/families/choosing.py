"""From the search's front to one family: the form, its rounded constants and its parameters."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pcsr._display.text import significant
from pcsr._soil.sample import Sample
from pcsr_lab.families import formula
from pcsr_lab.families.formula import NAMES
from pcsr_lab.families.meanings import meanings
from pcsr_lab.families.monotone import Word, physical
from pcsr_lab.families.record import Role
from pcsr_lab.families.solving import Solution, Space, solve

if TYPE_CHECKING:
    from pcsr_lab.families.engine.rounds import FittedForm

FLOOR = 1e-3
"""Added to each RMSE before a geometric mean, so that a few exact fits do not decide it."""
_CHARGE = 0.005  # Each node must lower the logarithm of the error by this.
_ROUNDING_ALLOWANCE = 0.004  # in the same measure
_FINALISTS = 4
_LEAST_LOG = 1e-8
_HEADS = np.geomspace(1e-2, 1e6, 33)


def typical_error(errors: Iterable[float]) -> float:
    """The geometric mean, with the floor."""
    return max(math.exp(np.mean(np.log(np.fromiter(errors, float) + FLOOR))) - FLOOR, 0.0)


def _floor(error: float) -> float:
    """What counts as no error, which is less where the data are exact."""
    return min(FLOOR, 3 * error + 1e-5)


def _error(form: Sequence[Word], space: Space, samples: Sequence[Sample]) -> float:
    solved = (solve(form, space, sample) for sample in samples)
    return typical_error(solution.rmse if solution else 1.0 for solution in solved)


def chosen(front: Sequence["FittedForm"], samples: Sequence[Sample]) -> "FittedForm":
    """The form that best repays its length.

    The search hands each fit on from the last. A user's starts afresh, so the finalists' do too.
    """
    floor = _floor(min(found.rmse for found in front))

    def score(found: "FittedForm", rmse: float) -> float:
        loss = found.loss * (rmse + floor) / (found.rmse + FLOOR)
        return math.log(loss) + _CHARGE * len(found.form)

    finalists = sorted(front, key=lambda found: score(found, found.rmse))[:_FINALISTS]
    return min(finalists, key=lambda f: score(f, _error(f.form, space_of(f), samples)))


def space_of(found: "FittedForm") -> Space:
    """Where the samples' parameters lie, with ranges to the next power of ten but one."""
    logs = found.rows[:, 1:]
    decade = math.log(10)
    low, middle, high = np.quantile(logs, [0.16, 0.5, 0.84], axis=0)
    lower = np.floor(logs.min(axis=0) / decade) - 1
    upper = np.ceil(logs.max(axis=0) / decade) + 1
    return Space(middle, np.maximum((high - low) / 2, 0.3), decade * lower, decade * upper)


def rounded(form: Sequence[Word], space: Space, samples: Sequence[Sample]) -> tuple[Word, ...]:
    """The form, with as few digits in its constants as keep its error."""
    with_digits = partial(formula.with_digits, form)
    error = partial(_error, space=space, samples=samples)
    if with_digits(1) == with_digits(8):
        return with_digits(1)
    whole = error(with_digits(8))
    most = whole + _ROUNDING_ALLOWANCE * (whole + _floor(whole))
    return with_digits(next((d for d in range(1, 6) if error(with_digits(d)) <= most), 8))


def steadied(form: tuple[Word, ...], found: "FittedForm") -> tuple[Word, ...]:
    """The form, with a floor under each logarithm if it would magnify that logarithm's rounding.

    In double precision log(1 + x) is noise for a tiny x, and a root or a quotient can bring that
    noise to light. The search allows such a step only in a physical form.
    """
    if not physical(form):
        return form
    floored = {"log(1+x)": (_LEAST_LOG, "+", "log(1+x)")}
    other = tuple(part for word in form for part in floored.get(str(word), (word,)))
    old, new = (formula.saturation(each, found.rows[:, 1:], _HEADS) for each in (form, other))
    return form if np.allclose(old, new, rtol=0, atol=1e-3) else other


def roles(space: Space, solutions: Sequence[Solution]) -> tuple[Role, ...]:
    """Each parameter's meaning and size, and how well the samples determine it."""
    tops = np.quantile([solution.logs[0] for solution in solutions], [0.16, 0.5, 0.84])
    ceiling = max(0, math.ceil(tops[1] / math.log(10))) * math.log(10)
    first = [tops[1], (tops[2] - tops[0]) / 2, math.log(1e-6), ceiling]
    unsure = np.median([np.sqrt(np.diag(solution.covariance)) for solution in solutions], axis=0)
    numbers = np.exp(np.vstack([np.column_stack([first, space]), unsure])).T
    words = ["Saturated water content", *meanings(solutions)]
    return tuple(
        Role(name, meaning, *significant(row, 3))
        for name, meaning, row in zip(NAMES, words, numbers, strict=False)
    )
