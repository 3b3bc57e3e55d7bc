"""A study: a run for each dataset, variant and seed, and one table of them all."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from os import PathLike
from typing import TYPE_CHECKING, Any

from filelock import Timeout
from tqdm import tqdm

from pcsr._errors import InputError, SearchError, concerning
from pcsr._files import PACKAGE, cache_folder
from pcsr._runs import digests, running
from pcsr._runs.cases import Case
from pcsr._runs.result import Run
from pcsr._runs.store import Store
from pcsr._search import engines
from pcsr._search.pysr.process import worker

if TYPE_CHECKING:
    from pandas import DataFrame

_Row = dict[str, Any]
_COLUMNS = {
    "dataset": "string",
    "variant": "string",
    "seed": "int64",
    "loss": "float64",
    "published_loss": "float64",
    "data_loss": "float64",
    "physics_loss": "float64",
    "mode_loss": "float64",
    "complexity": "Int64",
    "modes": "Int64",
    "proved": "bool",
    "expression": "string",
    "failure": "string",
    "folder": "string",
}


def store_for(given: object) -> Store:
    """The store that a study's argument ``store`` stands for."""
    if isinstance(given, Store):
        return given
    if given is None:
        return Store(cache_folder() / "studies" / _this_code(), save=True)
    if isinstance(given, str | PathLike):
        return Store(given, save=True)
    raise InputError(f"store must be a folder or a pcsr.paper.Store, not {type(given).__name__}")


@cache
def _this_code() -> str:
    """Names the default store, so that nobody who changes the engine gets its earlier results."""
    return digests.of_code(PACKAGE)


def table(cases: Sequence[Case], store: Store, progress: bool) -> "DataFrame":
    """A row for each case, in their order. Only those that the store lacks are searched."""
    import pandas as pd  # It takes longer to import than a stored run takes to read.

    rows = {}
    for case in cases:
        if run := store._load(case.plan):
            rows[case] = _row(case, run, store)
    missing = [case for case in cases if case not in rows]
    _check(missing, store)
    with _searching(cases, missing, store, progress) as bar:
        # Another process may have the same study. What it is searching now is left till last.
        for wait in (False, True):
            for case in missing:
                if case not in rows:
                    bar.set_postfix_str(str(case))
                    try:
                        rows[case] = _searched_row(case, store, wait)
                    except Timeout:
                        continue
                    bar.update()
    return pd.DataFrame([rows[case] for case in cases], columns=list(_COLUMNS)).astype(_COLUMNS)


def _check(cases: Sequence[Case], store: Store) -> None:
    """Raise ``InputError`` now for what an engine would refuse, and warn of what is not kept."""
    one_seed_each = {(case.plan.sample.name, case.label): case for case in cases}
    for case in one_seed_each.values():
        with concerning(f"variant {case.label!r}"):
            engines.check(case.plan.engine, case.plan.searched, case.plan.settings)
    for case in one_seed_each.values() if store.save else ():
        try:
            digests.of_plan(case.plan)
        except digests.Opaque as kind:
            warnings.warn(
                f"the runs of {case.label!r} are not kept: a term reads a value of type {kind}, "
                "in which a change would go unseen",
                stacklevel=4,
            )


@contextmanager
def _searching(
    cases: Sequence[Case], missing: Sequence[Case], store: Store, progress: bool
) -> Iterator[tqdm]:
    """The bar of a study. Its searches on PySR share one Julia, which so compiles only once."""
    with ExitStack() as stack:
        if any(case.plan.engine == "pysr" for case in missing):
            stack.enter_context(worker())
        bar = tqdm(
            desc="Study",
            total=len(cases),
            initial=len(cases) - len(missing),
            unit="run",
            disable=not progress,
        )
        try:
            yield stack.enter_context(bar)
        except KeyboardInterrupt as stop:
            if store.save:
                stop.add_note(f"The finished runs are in {store.folder}. The same call resumes.")
            raise
        bar.set_postfix_str("", refresh=False)


def _searched_row(case: Case, store: Store, wait: bool) -> _Row:
    try:
        run = store._fetch(case.plan, partial(running.run, case.plan), others=True, wait=wait)
    except SearchError as error:
        return _heading(case) | {"proved": False, "failure": str(error)}
    return _row(case, run, store)


def _heading(case: Case) -> _Row:
    """The columns that need no search."""
    return {
        "dataset": case.plan.sample.name,
        "variant": case.label,
        "seed": case.plan.settings.seed,
        "published_loss": math.nan if case.published is None else case.published.loss,
    }


def _row(case: Case, run: Run, store: Store) -> _Row:
    found = store._find(case.plan)
    return _heading(case) | {
        "loss": run.loss.total,
        "data_loss": run.loss.data,
        "physics_loss": run.loss.physics,
        "mode_loss": run.loss.mode,
        "complexity": run.complexity,
        "modes": run.modes,
        "proved": run.certificate.proved,
        "expression": run.expression,
        "folder": None if found is None else str(found.folder),
    }
