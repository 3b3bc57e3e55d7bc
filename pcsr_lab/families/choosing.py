"""From the search's front to one family: the form, its rounded constants and its parameters."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from pcsr._display.text import significant
from pcsr._soil.sample import Sample
from pcsr._types import Array
from pcsr_lab.families import formula, meanings
from pcsr_lab.families.monotone import Word, physical
from pcsr_lab.families.record import Role
from pcsr_lab.families.solving import Solution, Space, fittable_saturation, solve

if TYPE_CHECKING:
    from pcsr_lab.families.engine.rounds import FittedForm

RMSE_FLOOR = 1e-3
"""Added to each RMSE before a geometric mean, so that a few exact fits do not decide it."""
_FAILED_RMSE = 1.0  # for a sample on which a form overflows
_NODE_CHARGE = 0.005  # Each node must lower the logarithm of the error by this.
_ROUNDING_ALLOWANCE = 0.004  # Rounding the constants may raise it by this.
_ALL_DIGITS = 8
_FINALISTS = 4
_LOG_DECADE = math.log(10)
_LEAST_LOG_SPREAD = 0.3
_LOWEST_TOP = 1e-6
_MIDDLE_TWO_THIRDS = (0.16, 0.5, 0.84)  # quantiles
_LOGARITHM_FLOOR = 1e-8
_COMPARED_HEADS_CM = np.geomspace(1e-2, 1e6, 33)


def typical_error(errors: Iterable[float]) -> float:
    """The geometric mean of some RMSEs, with ``RMSE_FLOOR`` added before and taken off after."""
    logs = np.log(np.fromiter(errors, float) + RMSE_FLOOR)
    return max(math.exp(np.mean(logs)) - RMSE_FLOOR, 0.0)


def _negligible(rmse: float) -> float:
    """The RMSE that counts as none beside this one. It is lower where the data are exact."""
    return min(RMSE_FLOOR, 3 * rmse + 1e-5)


def _fresh_error(form: Sequence[Word], space: Space, samples: Sequence[Sample]) -> float:
    """The typical RMSE, with each sample fitted from scratch."""
    solutions = (solve(form, space, sample) for sample in samples)
    return typical_error(solution.rmse if solution else _FAILED_RMSE for solution in solutions)


def chosen(front: Sequence["FittedForm"], samples: Sequence[Sample]) -> "FittedForm":
    """The form whose error best repays its length.

    The search starts each fit from an earlier one, which a user's fit cannot do. So the best few
    forms are judged on fits from scratch.
    """
    floor = _negligible(min(fitted.rmse for fitted in front))

    def score(fitted: "FittedForm", rmse: float) -> float:
        loss = fitted.loss * (rmse + floor) / (fitted.rmse + RMSE_FLOOR)
        return math.log(loss) + _NODE_CHARGE * len(fitted.form)

    def fresh_score(fitted: "FittedForm") -> float:
        return score(fitted, _fresh_error(fitted.form, space_of(fitted), samples))

    finalists = sorted(front, key=lambda fitted: score(fitted, fitted.rmse))[:_FINALISTS]
    return min(finalists, key=fresh_score)


def space_of(fitted: "FittedForm") -> Space:
    """Where the search found the samples' parameters, with limits a whole decade beyond them."""
    logs = fitted.rows[:, 1:]
    low, middle, high = np.quantile(logs, _MIDDLE_TWO_THIRDS, axis=0)
    spread = np.maximum((high - low) / 2, _LEAST_LOG_SPREAD)
    lower_decade = np.floor(logs.min(axis=0) / _LOG_DECADE) - 1
    upper_decade = np.ceil(logs.max(axis=0) / _LOG_DECADE) + 1
    return Space(middle, spread, _LOG_DECADE * lower_decade, _LOG_DECADE * upper_decade)


def rounded(form: Sequence[Word], space: Space, samples: Sequence[Sample]) -> tuple[Word, ...]:
    """The form, with as few digits in its constants as keep its error."""
    exact = formula.with_digits(form, _ALL_DIGITS)
    if formula.with_digits(form, 1) == exact:
        return exact
    error = _fresh_error(exact, space, samples)
    allowed = error + _ROUNDING_ALLOWANCE * (error + _negligible(error))
    for digits in range(1, 6):
        shorter = formula.with_digits(form, digits)
        if _fresh_error(shorter, space, samples) <= allowed:
            return shorter
    return exact


def with_floored_logarithms(form: tuple[Word, ...], logs: Array) -> tuple[Word, ...]:
    """The form, with log(1 + x + 1e-8) for each log(1 + x) if that changes any soil's curve.

    In double precision log(1 + x) is noise for a tiny x, and a root or a quotient can bring that
    noise to light. The search allows such a step only in a physical form. Each row of ``logs`` is
    one soil's logarithms of h1, a, b, ...
    """
    if not physical(form):
        return form
    floored: list[Word] = []
    for word in form:
        if word == "log(1+x)":
            floored += [_LOGARITHM_FLOOR, "+"]
        floored.append(word)
    before = fittable_saturation(form, logs, _COMPARED_HEADS_CM)
    after = fittable_saturation(floored, logs, _COMPARED_HEADS_CM)
    return form if np.allclose(before, after, rtol=0, atol=1e-3) else tuple(floored)


def roles(space: Space, solutions: Sequence[Solution]) -> tuple[Role, ...]:
    """Each parameter's meaning and size, and how well the samples determine it."""
    log_tops = [solution.logs[0] for solution in solutions]
    low, middle, high = np.quantile(log_tops, _MIDDLE_TWO_THIRDS)
    upper_decade = max(0, math.ceil(middle / _LOG_DECADE))
    logs = [
        np.append(middle, space.typical),
        np.append((high - low) / 2, space.spread),
        np.append(math.log(_LOWEST_TOP), space.lower),
        np.append(upper_decade * _LOG_DECADE, space.upper),
        np.median([solution.half_widths for solution in solutions], axis=0),
    ]
    rows = zip(formula.NAMES, meanings.for_family(solutions), np.exp(logs).T, strict=False)
    return tuple(Role(name, meaning, *significant(numbers, 3)) for name, meaning, numbers in rows)
