"""The stored searches, and how a notebook gets a result without waiting for it.

A result is loaded only for the very call that made it, and its equation is then scored again.
"""

import hashlib
import inspect
import json
import math
import re
import secrets
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from filelock import FileLock

import pcsr
from pcsr.constraints import Term, retention
from pcsr.expressions import parse
from pcsr.loss import Loss, score
from support import show

DATA = pcsr.paper.NOTEBOOKS.parent / "data"
STORED = DATA / "results"
_OPERATORS = ["+", "*", "sin", "cos", "exp", "log"]
_NUDGES = 1 + 2.0**-52 * np.arange(-4, 5)
_SPEED_ONLY = ("threads", "progress")


class StaleResult(RuntimeError):
    """A saved result does not have the loss that was saved with it."""


def benchmark(name: str) -> dict[str, Any]:
    """What ``make bench`` last stored under this name."""
    return json.loads((DATA / "benchmarks" / f"{name}.json").read_text(encoding="utf-8"))


class Store:
    """Results, as a notebook's parameters ``results`` and ``search`` ask.

    ``folder`` is where they are read; by default, the stored ones. With ``search``, a result that
    the folder lacks is saved there, and without a folder every search runs afresh.
    """

    def __init__(self, folder: str | PathLike[str] | None = None, search: bool = False) -> None:
        self.folder = Path(folder) if folder else None if search else STORED
        self.saves = bool(folder and search)
        self.loaded = self.searched = 0

    def call(self, function: Callable[..., Any], *args: Any, name: str = "", **options: Any) -> Any:
        """``function(*args, **options)``, or the result that this same call stored.

        The function is ``pcsr.fit``, or ``pcsr.search`` with a ``name`` for its result.
        """
        given = _arguments(function, *args, **options)
        entry = _fit_entry(given) if function is pcsr.fit else _search_entry(name, given)

        def run() -> Any:
            found = function(*args, **{"progress": not self.saves, **options})
            if found.interrupted:
                raise KeyboardInterrupt
            return found

        if entry is not None and self.folder is not None:
            path = self.folder / entry.path
            if self.saves:  # Two notebooks may want one search at the same time.
                with FileLock(self.folder / ".locks" / "-".join(path.parent.parts[-3:])):
                    if not path.is_file():
                        _write(path, entry.text(run()))
            if path.is_file() and (found := entry.load(path)) is not None:
                self.loaded += 1
                return found
        self.searched += 1
        return run()

    def has_pysr(self, sources: Iterable[Any], **options: Any) -> bool:
        """Whether the paper's three searches on PySR can be loaded for each of these sources."""
        options |= {"engine": "pysr", "guard": False}
        for source, variant in product(sources, ("vanilla", "physics", "physics_mode")):
            entry = _fit_entry(_arguments(pcsr.fit, source, variant=variant, **options))
            if entry is None or self.folder is None:
                return False
            path = self.folder / entry.path
            if not path.is_file() or entry.load(path) is None:
                return False
        return True

    def summary(self) -> None:
        """Say where the results came from."""
        origin = "stored with the book" if self.folder == STORED else "read from this run's folder"
        parts = {origin: self.loaded, "searched afresh": self.searched}
        show.text(f"*Results: {show.listing(f'{n} {how}' for how, n in parts.items() if n)}.*")

    @staticmethod
    def named(datasets: Any) -> dict[str, Any]:
        """One or more datasets, files or samples, each under a name that is safe on a page."""
        many = isinstance(datasets, Iterable) and not isinstance(datasets, str)
        sources: dict[str, Any] = {}
        for source in datasets if many else [datasets]:
            text = source.name if isinstance(source, pcsr.Sample) else Path(source).name
            name = re.sub(r"[^\w .-]", "_", text)
            while name in sources or (name in pcsr.paper.DATASETS and source != name):
                name += " 2"
            sources[name] = source
        if not sources:
            raise pcsr.InputError("datasets must name at least one dataset or file")
        return sources


def _arguments(function: Callable[..., Any], *args: Any, **options: Any) -> dict[str, Any]:
    """All the arguments of this call that can change its result, by name."""
    bound = inspect.signature(function).bind(*args, **options)
    bound.apply_defaults()
    return {key: value for key, value in bound.arguments.items() if key not in _SPEED_ONLY}


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{secrets.token_hex(4)}.tmp")
    temporary.write_text(text, encoding="utf-8")
    temporary.replace(path)


def rescore(saved: Any, x: Any, *problem: Any) -> None:
    """Raise ``StaleResult`` unless an equation has its saved size and loss on this problem."""
    now = score(saved.expression, x, *problem)
    same = _close(saved.loss, now)
    if not same:
        # A search can end on the sine of a huge number, whose loss depends on a machine's rounding.
        nudged = (score(saved.expression, np.multiply(x, nudge), *problem) for nudge in _NUDGES)
        errors = [loss.data**0.5 for loss in nudged]
        same = _close(saved.loss, now, slack=3 * (max(errors) - min(errors)))
    if not same or parse(saved.expression).size != saved.complexity:
        raise StaleResult(
            f"a saved result is stale: an equation saved with loss {saved.loss.total:.8g} now has "
            f"loss {now.total:.8g}; search again"
        )


def _close(saved: Loss, now: Loss, slack: float = 0.0) -> bool:
    pairs = [(getattr(saved, part), getattr(now, part)) for part in ("data", "physics", "mode")]
    # An error is a difference of numbers near 1, so its last digits are absolute.
    return all(math.isclose(a**0.5, b**0.5, rel_tol=1e-7, abs_tol=1e-9 + slack) for a, b in pairs)


def own_constraints(variant: str, modes: int) -> list[Any]:
    """The constraints that a variant has unless it is given others."""
    return [] if variant == "vanilla" else retention(None if variant == "physics" else modes)


@dataclass(frozen=True)
class _FitEntry:
    """One variant on one of the catalogue's datasets."""

    dataset: pcsr.paper.Dataset
    settings: dict[str, Any]

    @property
    def path(self) -> Path:
        name = self.settings["variant"]
        if self.settings["engine"] == "builtin":
            name += "" if self.settings.get("guard", True) else "_unguarded"
            return Path(self.dataset.name, name, "fit.json")
        name += "_guarded" if self.settings.get("guard") else ""
        name += f"_seed_{self.settings['seed']}" if self.settings["seed"] else ""
        return Path("pysr", self.dataset.name, name, "fit.json")

    def text(self, fit: pcsr.Fit) -> str:
        return fit.to_json()

    def load(self, path: Path) -> pcsr.Fit | None:
        fit = pcsr.load(path)
        sample = self.dataset.sample()
        mapping = self.dataset.mapping
        same_points = (fit.data_sha256, fit.mapping) == (sample.sha256, mapping)
        if not same_points or any(fit.settings[k] != v for k, v in self.settings.items()):
            return None
        x = mapping.map_suction(sample.suction)
        y = mapping.map_saturation(sample.water)
        rescore(fit, x, y, own_constraints(fit.settings["variant"], self.dataset.modes))
        return replace(fit, sample=sample)


def _fit_entry(given: dict[str, Any]) -> _FitEntry | None:
    """None for a call that is never saved: a file, or an option that fit.json cannot vouch for."""
    source = given.pop("source")
    constraints = given.pop("constraints")
    variant = given["variant"] or "certified"
    if not isinstance(source, str) or (dataset := pcsr.paper.DATASETS.get(source)) is None:
        return None
    settings: dict[str, Any] = {
        "variant": variant,
        "engine": "builtin",
        "modes": dataset.modes,
        "guard": True,
    }
    settings |= {"seed": 0, "iterations": 100, "operators": _OPERATORS}
    settings |= {"max_nodes": 75 if variant == "certified" else 150}
    changes = {key: value for key, value in given.items() if value is not None}
    own = own_constraints(variant, dataset.modes)
    if changes.keys() - settings.keys() or changes.get("modes", dataset.modes) != dataset.modes:
        return None
    if not isinstance(constraints or [], list | tuple) or any(
        c not in own for c in constraints or ()
    ):
        return None
    settings |= changes
    if variant == "vanilla":
        del settings["guard"]  # It has no constraints to guard.
    return _FitEntry(dataset, settings | {"operators": _listed(settings["operators"])})


def _listed(operators: Any) -> list[str]:
    return operators.split() if isinstance(operators, str) else list(operators)


class _Equation(NamedTuple):
    expression: str
    complexity: int
    modes: int
    loss: Loss


class _Result(NamedTuple):
    front: list[_Equation]
    best: _Equation


@dataclass(frozen=True)
class _SearchEntry:
    """One call of ``pcsr.search``."""

    path: Path
    problem: tuple[Any, ...]
    identity: dict[str, Any]

    def text(self, found: Any) -> str:
        document = {"format_version": 1, "expression": found.best.expression, **self.identity}
        document["front"] = [
            {key: asdict(equation)[key] for key in _Equation.__annotations__}
            for equation in found.front
        ]
        return json.dumps(document, indent=1, allow_nan=False) + "\n"

    def load(self, path: Path) -> _Result | None:
        document = json.loads(path.read_text(encoding="utf-8"))
        if any(document[key] != value for key, value in self.identity.items()):
            return None
        front = [_Equation(**{**row, "loss": Loss(**row["loss"])}) for row in document["front"]]
        rescore(front[-1], *self.problem)
        return _Result(front, front[-1])


def _search_entry(name: str, given: dict[str, Any]) -> _SearchEntry | None:
    x = given.pop("x")
    y = given.pop("y")
    constraints = given["constraints"]
    if [given.pop(key) for key in ("data_loss", "variables", "box")] != ["r*r", ("s",), None]:
        return None
    if not name or any(isinstance(constraint, Term) for constraint in constraints):
        return None
    domain = [float(end) for end in given["domain"] or (min(x), max(x))]
    given |= {"domain": domain, "operators": _listed(given["operators"])}
    given["constraints"] = [_described(constraint) for constraint in constraints]
    digest = hashlib.sha256(np.array([x, y], dtype="<f8").tobytes()).hexdigest()
    identity = {"data_sha256": digest, "settings": given}
    return _SearchEntry(Path(name, "search.json"), (x, y, constraints, domain), identity)


def _described(constraint: Any) -> str:
    """Its fields, in which 1 and 1.0 read the same."""
    return re.sub(r"\.0\b", "", repr(constraint))
