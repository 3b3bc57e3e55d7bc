"""The way in to the engines. Each is a package with the functions ``check`` and ``run``.

An engine is imported when it is first used. Ours brings Numba, which takes longer to import than a
stored result takes to read.
"""

from collections.abc import Sequence
from importlib import import_module

from pcsr._algebra import Node
from pcsr._display.progress import progress_bar
from pcsr._errors import InputError
from pcsr._search.problem import Outcome, Problem, Settings
from pcsr.constraints import _built_in_kind

ENGINES = ("builtin", "pysr")
_WHY_SLOW = {"pysr": "Starting PySR. Its Julia compiles for a minute or two before it searches."}


def check_name(engine: str) -> None:
    """Raise ``InputError`` unless there is an engine of this name."""
    if engine not in ENGINES:
        raise InputError(f"unknown engine {engine!r}; use one of {', '.join(ENGINES)}")


def require_installed(engine: str) -> None:
    """Raise ``InputError`` if this engine needs a program that this machine lacks."""
    if engine == "pysr":
        from pcsr._search.pysr import installation

        installation.find()


def check(engine: str, problem: Problem, settings: Settings) -> None:
    """Raise ``InputError`` for whatever ``run`` would refuse, without a search."""
    check_name(engine)
    _refuse_overrides(problem)
    import_module(f"pcsr._search.{engine}").check(problem, settings)


def run(engine: str, problem: Problem, settings: Settings, progress: bool) -> Outcome:
    """Run the named engine, with a bar on stderr if ``progress`` asks for one."""
    check_name(engine)
    _refuse_overrides(problem)
    with progress_bar(settings.iterations, progress, _WHY_SLOW.get(engine)) as watch:
        package = import_module(f"pcsr._search.{engine}")
        return package.run(problem, settings, lambda iteration, loss, _: watch(iteration, loss))


def retune(tree: Node, problem: Problem, frozen: Sequence[int] = ()) -> Node | None:
    """The tree with its constants fitted again by our engine, as ``builtin.retune`` describes."""
    from pcsr._search import builtin

    return builtin.retune(tree, problem, frozen)


def vary(parent: Node, donor: Node, seed: int, *, cross: bool) -> Node:
    """One random crossover by our engine, or else one mutation."""
    from pcsr._search import builtin

    return builtin.vary(parent, donor, seed, cross=cross)


def _refuse_overrides(problem: Problem) -> None:
    """Raise ``InputError`` for a subclass with a penalty of its own.

    An engine compiles a constraint from its fields, and would not see such a method.
    """
    for constraint in problem.constraints:
        ours = _built_in_kind(constraint)
        for method in ("violations", "penalty"):
            if getattr(type(constraint), method, None) is not getattr(ours, method, None):
                raise InputError(
                    f"a search cannot use {type(constraint).__name__}.{method}; "
                    "write a loss term of your own as a pcsr.constraints.Term"
                )
