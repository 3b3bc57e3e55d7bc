"""The runs of the paper's method that a figure or a table compares."""

from typing import NamedTuple

from support.names import ADDITIONS, PYSR, RERUN, YOURS


class Run(NamedTuple):
    """An engine, with or without our guard, and the weights of the two penalties."""

    engine: str
    guard: bool = False
    physics_weight: float = 1
    mode_weight: float = 1


_NAMED = {PYSR: Run("pysr"), RERUN: Run("builtin"), ADDITIONS: Run("builtin", guard=True)}


def compared(
    engine: str, guard: bool | None, physics_weight: float, mode_weight: float, with_pysr: bool
) -> dict[str, Run]:
    """The runs by name. The last is the one that these parameters ask for.

    On our engine it follows our rerun, and ``with_pysr`` puts the paper's engine before both.
    Without a ``guard`` given, our engine has one and PySR has none.
    """
    guarded = engine == "builtin" if guard is None else guard
    asked = Run(engine, guarded, physics_weight, mode_weight)
    name = next((name for name in (PYSR, ADDITIONS) if _NAMED[name] == asked), YOURS)
    others = [PYSR] if with_pysr else []
    if engine == "builtin":
        others.append(RERUN)
    return {other: _NAMED[other] for other in others} | {name: asked}
