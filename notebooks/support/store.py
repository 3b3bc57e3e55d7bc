"""How a notebook gets stored searches and benchmarks, so that it need not wait for them."""

import hashlib
import inspect
import json
import math
import os
import re
import secrets
from collections.abc import Callable, Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from filelock import FileLock

import pcsr
from pcsr.constraints import Term
from pcsr.expressions import parse
from pcsr.loss import Loss, score
from pcsr.paper import Dataset, Store
from support import show

DATA = pcsr.paper.NOTEBOOKS.parent / "data"
STORED = Store().folder
_NO_FOLDER = os.devnull  # Nothing is ever found in it.
_NUDGES = 1 + 2.0**-52 * np.arange(-4, 5)  # factors that change only a number's last bits
_SPEED_ONLY = ("threads", "progress")
_NOT_IN_THE_FILE = ("data_loss", "variables", "box")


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
                result = search(*args, **{"progress": self.progress, **options})
                if result.interrupted:
                    raise KeyboardInterrupt
                self.searched += 1
                return result

            call = _SearchCall(search, args, options)
            if not call.can_be_stored:
                return searched()
            path = self.folder / "appendix" / case / call.folder_name / "search.json"
            if self.save:
                # Two notebooks may want one search at the same time.
                with FileLock(self.folder / ".locks" / f"appendix-{case}-{call.folder_name}"):
                    if not path.is_file():
                        result = searched()
                        call.save(result, path)
                        return result
            stored = call.load(path)
            if stored is None:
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


class _StoredEquation(NamedTuple):
    expression: str
    complexity: int
    modes: int
    loss: Loss


class _StoredResult(NamedTuple):
    front: list[_StoredEquation]
    best: _StoredEquation


class _SearchCall:
    """One call of ``pcsr.search``, with the defaults of its signature filled in."""

    def __init__(
        self, search: Callable[..., Any], args: tuple[Any, ...], options: dict[str, Any]
    ) -> None:
        signature = inspect.signature(search)
        bound = signature.bind(*args, **options)
        bound.apply_defaults()
        self.arguments = bound.arguments
        self.x = self.arguments["x"]
        self.y = self.arguments["y"]
        self.constraints = self.arguments["constraints"]
        self.defaults = {name: each.default for name, each in signature.parameters.items()}

    @property
    def can_be_stored(self) -> bool:
        """Whether a file can record all that decides the result."""
        if any(isinstance(constraint, Term) for constraint in self.constraints):
            return False
        return all(self.arguments[name] == self.defaults[name] for name in _NOT_IN_THE_FILE)

    @property
    def folder_name(self) -> str:
        """The folder of the vanilla search, of our rerun, or of any other constrained search."""
        if not self.constraints:
            return "vanilla"
        papers_weights = all(constraint.weight == 1 for constraint in self.constraints)
        if papers_weights and not self.arguments["guard"]:
            return "constrained_unguarded"
        return "constrained"

    @property
    def domain(self) -> tuple[float, float]:
        """The interval on which the constraints hold."""
        low, high = self.arguments["domain"] or (min(self.x), max(self.x))
        return float(low), float(high)

    @property
    def identity(self) -> dict[str, Any]:
        """The points' checksum and the settings, as the file has them."""
        left_out = ("x", "y", *_SPEED_ONLY, *_NOT_IN_THE_FILE)
        settings = {name: value for name, value in self.arguments.items() if name not in left_out}
        operators = settings["operators"]
        settings["operators"] = operators.split() if isinstance(operators, str) else list(operators)
        settings["domain"] = list(self.domain)
        # A weight of 1 and one of 1.0 must read the same.
        settings["constraints"] = [re.sub(r"\.0\b", "", repr(each)) for each in self.constraints]
        points = np.array([self.x, self.y], dtype="<f8")
        return {"data_sha256": hashlib.sha256(points.tobytes()).hexdigest(), "settings": settings}

    def save(self, result: Any, path: Path) -> None:
        """Write the result, so that the file is either whole or absent."""
        document = {"format_version": 1, "expression": result.best.expression, **self.identity}
        document["front"] = [
            {key: asdict(equation)[key] for key in _StoredEquation.__annotations__}
            for equation in result.front
        ]
        text = json.dumps(document, indent=1, allow_nan=False) + "\n"
        path.parent.mkdir(parents=True, exist_ok=True)
        temporary = path.with_name(f".{secrets.token_hex(4)}.tmp")
        temporary.write_text(text, encoding="utf-8")
        temporary.replace(path)

    def load(self, path: Path) -> _StoredResult | None:
        """The result in this file, scored again. None unless this very call made it."""
        if not path.is_file():
            return None
        document = read_json(path)
        if any(document[key] != value for key, value in self.identity.items()):
            return None
        front = [
            _StoredEquation(row["expression"], row["complexity"], row["modes"], Loss(**row["loss"]))
            for row in document["front"]
        ]
        self.rescore(front[-1])
        return _StoredResult(front, best=front[-1])

    def rescore(self, saved: _StoredEquation) -> None:
        """Raise ``InputError`` unless the equation still has its saved size and loss."""

        def loss_at(x: Any) -> Loss:
            return score(saved.expression, x, self.y, self.constraints, self.domain)

        now = loss_at(self.x)
        same = _close(saved.loss, now)
        if not same:
            # A search can end on the sine of a huge number, whose loss depends on rounding.
            errors = [loss_at(np.multiply(self.x, nudge)).data ** 0.5 for nudge in _NUDGES]
            same = _close(saved.loss, now, slack=3 * (max(errors) - min(errors)))
        if not same or parse(saved.expression).size != saved.complexity:
            raise pcsr.InputError(
                f"a saved result is stale: an equation saved with loss {saved.loss.total:.8g} now "
                f"has loss {now.total:.8g}; search again"
            )


def _close(saved: Loss, now: Loss, slack: float = 0.0) -> bool:
    pairs = [(saved.data, now.data), (saved.physics, now.physics), (saved.mode, now.mode)]
    # An error is a difference of numbers near 1, so its last digits are absolute.
    return all(math.isclose(a**0.5, b**0.5, rel_tol=1e-7, abs_tol=1e-9 + slack) for a, b in pairs)
