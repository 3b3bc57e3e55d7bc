"""A front and a learning curve as JSON, which ``fit.json`` and ``result.json`` share."""

from itertools import groupby
from typing import Any

from pcsr._document import Schema
from pcsr._errors import InputError
from pcsr._search.equation import Equation, Step
from pcsr._types import Count, Size
from pcsr.loss import Loss

_MAX_ITERATIONS = 10_000_000


class _Loss(Schema):
    data: Size
    physics: Size
    mode: Size
    total: Size
    terms: dict[str, Size]


class _Scored(Schema):
    complexity: Count
    modes: Count
    loss: _Loss

    def as_a(self, kind: Any, **others: Any) -> Any:
        return super().as_a(kind, loss=self.loss.as_a(Loss), **others)


class Stretch(_Scored):
    """Consecutive iterations with the same figures."""

    first: Count
    last: Count


class StoredEquation(_Scored):
    """An ``Equation`` as it is stored."""

    expression: str
    short: str | None = None


def on_front(equation: Equation) -> dict[str, Any]:
    """The keys of a ``StoredEquation``."""
    short = {"short": equation.short} if equation.short else {}
    return {"expression": equation.expression, **short, **figures_of(equation)}


def figures_of(scored: Any) -> dict[str, Any]:
    """The size, the modes and the loss of an equation, a step or a record."""
    loss = {name: getattr(scored.loss, name) for name in _Loss.__struct_fields__}
    return {"complexity": scored.complexity, "modes": scored.modes, "loss": loss}


def stretches_of(history: tuple[Step, ...]) -> list[dict[str, Any]]:
    """One entry for each stretch of consecutive iterations with the same figures."""

    def key(numbered: tuple[int, Step]) -> tuple[int, dict[str, Any]]:
        index, step = numbered
        skipped = step.iteration - index  # It changes where the history has a gap.
        return skipped, figures_of(step)

    stretches = []
    for (_, figures), numbered in groupby(enumerate(history), key):
        iterations = [step.iteration for _, step in numbered]
        stretches.append({"first": iterations[0], "last": iterations[-1], **figures})
    return stretches


def history_of(stretches: list[Stretch]) -> tuple[Step, ...]:
    """A step for each iteration of these stretches."""
    steps: list[Step] = []
    for index, stretch in enumerate(stretches):
        before = steps[-1].iteration if steps else -1
        if not before < stretch.first <= stretch.last <= _MAX_ITERATIONS:
            raise InputError(f"history[{index}] must be a run of iterations after the one before")
        figures = stretch.complexity, stretch.modes, stretch.loss.as_a(Loss)
        steps += [Step(number, *figures) for number in range(stretch.first, stretch.last + 1)]
    return tuple(steps)
