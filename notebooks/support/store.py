"""How a notebook gets stored searches and benchmarks, so that it need not wait for them."""

import inspect
import json
import os
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock

import pcsr
from pcsr.paper import Dataset, Store
from support import show

DATA = pcsr.paper.NOTEBOOKS.parent / "data"
STORED = Store().folder
_NO_FOLDER = os.devnull  # Nothing is ever found in it.
_COMPARED = (
    "x",
    "y",
    "constraints",
    "domain",
    "operators",
    "max_nodes",
    "iterations",
    "guard",
    "seed",
    "engine",
)
_SPEED_ONLY = ("threads", "progress")


def read_json(path: Path) -> dict[str, Any]:
    """The content of a stored file."""
    return json.loads(path.read_text(encoding="utf-8"))


def benchmark(name: str) -> dict[str, Any]:
    """What ``make bench`` last stored under this name."""
    return read_json(DATA / "benchmarks" / f"{name}.json")


class NotebookStore(Store):
    """The store that a notebook's parameters ``results`` and ``search`` ask for.

    ``results`` is the folder to read; by default, the book's. With ``search``, a result that the
    folder lacks is saved there, and without a folder every search runs afresh.
    """

    def __init__(self, results: str | os.PathLike[str] | None = None, search: bool = False) -> None:
        if results:
            super().__init__(results, save=search)
        elif search:
            super().__init__(_NO_FOLDER)
        else:
            super().__init__()

    @property
    def progress(self) -> bool:
        """Whether a search shows a bar. Nobody watches those that a build saves."""
        return not self.save

    def holds_pysr(self, datasets: Iterable[Dataset], **settings: Any) -> bool:
        """Whether the paper's three searches on PySR can be loaded for each of these datasets."""
        return all(
            self.holds(dataset, variant, engine="pysr", guard=False, **settings)
            for dataset in datasets
            for variant in ("vanilla", "physics", "physics_mode")
        )

    def cached(self, search: Callable[..., Any], case: str) -> Callable[..., Any]:
        """``pcsr.search``, made to load its result if that very call is stored.

        ``case`` names the folder of these points among the appendix's results.
        """

        def search_or_load(*args: Any, **options: Any) -> Any:
            def searched() -> Any:
                # The appendix breaks its constraints on purpose, and measures by how much.
                with warnings.catch_warnings(action="ignore", category=UserWarning):
                    result = search(*args, **{"progress": self.progress, **options})
                if result.interrupted:
                    raise KeyboardInterrupt
                self.searched += 1
                return result

            call = _SearchCall(search, args, options)
            if not call.can_be_stored:
                return searched()
            path = self.folder / "appendix" / case / call.folder_name / "result.json"
            if self.save:
                # Two notebooks may want one search at the same time.
                with FileLock(self.folder / ".locks" / f"appendix-{case}-{call.folder_name}"):
                    if not path.is_file():
                        result = searched()
                        result.save(path)
                        return result
            stored = pcsr.load(path) if path.is_file() else None
            if stored is None or not call.made(stored):
                return searched()
            self.loaded += 1
            return stored

        return search_or_load

    def summary(self) -> None:
        """Say where the page's results came from."""
        origin = "stored with the book" if self.folder == STORED else "read from this run's folder"
        counts = {origin: self.loaded, "searched afresh": self.searched}
        parts = [f"{count} {how}" for how, count in counts.items() if count]
        show.text(f"*Results: {show.listing(parts)}.*")


class _SearchCall:
    """One call of ``pcsr.search``, with the defaults of its signature filled in."""

    def __init__(
        self, search: Callable[..., Any], args: tuple[Any, ...], options: dict[str, Any]
    ) -> None:
        signature = inspect.signature(search)
        bound = signature.bind(*args, **options)
        bound.apply_defaults()
        self.arguments = bound.arguments
        self.constraints = tuple(self.arguments["constraints"])
        self.given = signature.bind(*args, **options).arguments.keys()

    @property
    def can_be_stored(self) -> bool:
        """Whether ``made`` can tell this call from every other."""
        has_code = any(isinstance(each, pcsr.constraints.Term) for each in self.constraints)
        return self.given <= {*_COMPARED, *_SPEED_ONLY} and not has_code

    @property
    def folder_name(self) -> str:
        """The folder of the vanilla search, of our rerun, or of any other constrained search."""
        if not self.constraints:
            return "vanilla"
        papers_weights = all(constraint.weight == 1 for constraint in self.constraints)
        if papers_weights and not self.arguments["guard"]:
            return "constrained_unguarded"
        return "constrained"

    def made(self, result: Any) -> bool:
        """Whether this very call gave the result."""
        x = self.arguments["x"]
        operators = self.arguments["operators"]
        wanted = {name: self.arguments[name] for name in _COMPARED if name in result.settings}
        wanted["operators"] = operators.split() if isinstance(operators, str) else list(operators)
        return (
            np.array_equal(result.x[:, 0], x)
            and np.array_equal(result.y, self.arguments["y"])
            and result.constraints == self.constraints
            and result.box["s"] == tuple(self.arguments["domain"] or (min(x), max(x)))
            and wanted.items() <= result.settings.items()
        )
