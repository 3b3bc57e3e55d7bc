"""A folder of finished runs, so that nobody waits twice for one search."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock

from pcsr._errors import InputError, concerning, saving_in
from pcsr._files import DATA
from pcsr._runs import digests, run_json
from pcsr._runs.plan import Plan, plan_for
from pcsr._runs.record import Record
from pcsr._runs.result import Run
from pcsr._search.problem import DEFAULT_SEED
from pcsr._search.rescoring import rescore
from pcsr._soil.datasets import CATALOGUE, Dataset
from pcsr._types import FilePath

STORED = DATA / "results"
"""The runs that come with the book."""
LOCKS = ".locks"
_OTHERS = "other"
_LONGEST_NAME = 40


class _Found(NamedTuple):
    folder: Path
    record: Record


class Store:
    """A folder of finished runs, which ``pcsr.paper.run`` loads instead of searching again.

    A run is loaded only for the very points, settings and constraints that made it, and its
    equation is then scored again. A ``Term`` counts by its code and the values that it reads. A
    store never gives an unfinished run, so Ctrl-C ends the call.

    Parameters
    ----------
    folder : str or path, optional
        By default, the folder of the runs that come with the book.
    save : bool, default False
        Whether to save a run that the folder lacks. It has one place for each dataset, variant,
        engine, guard and seed, and the first run that is saved there is never replaced. Those
        places are for the catalogue's datasets, under the variant's own constraints and weights.
        ``pcsr.paper.study`` saves every other run too, in the subfolder ``other``.

    Attributes
    ----------
    loaded, searched : int
        How many runs have come from the folder, and how many have been searched afresh.

    Examples
    --------
    >>> import pcsr
    >>> store = pcsr.paper.Store()
    >>> run = pcsr.paper.run("multimodal_a", "physics", store=store)
    >>> store.loaded, store.searched
    (1, 0)
    """

    def __init__(self, folder: FilePath | None = None, *, save: bool = False) -> None:
        if save and folder is None:
            raise InputError("a store that saves needs a folder of your own")
        self.folder = STORED if folder is None else Path(folder)
        self.save = save
        self.loaded = 0
        self.searched = 0

    def holds(self, dataset: str | Dataset, variant: str = "physics_mode", **options: Any) -> bool:
        """Whether ``pcsr.paper.run`` would find this run here, and not have to search.

        Parameters
        ----------
        dataset : str or Dataset
            As in ``pcsr.paper.run``.
        variant : str, default "physics_mode"
            As in ``pcsr.paper.run``.
        **options
            Its other arguments, apart from ``store``.

        Returns
        -------
        bool
            True if the folder has a run of the same points and settings.

        Examples
        --------
        >>> import pcsr
        >>> store = pcsr.paper.Store()
        >>> store.holds("multimodal_a", "physics"), store.holds("multimodal_a", "physics", seed=1)
        (True, False)
        """
        options.pop("progress", None)  # It is no part of a plan.
        return self._find(plan_for(dataset, variant, **options)) is not None

    def _fetch(
        self, plan: Plan, search: Callable[[], Run], *, others: bool = False, wait: bool = True
    ) -> Run:
        """The stored run of this plan, or else what ``search`` gives.

        With ``others``, a run that cannot have the usual place is saved too. If another process is
        at work in the run's place, ``wait`` or raise ``filelock.Timeout``.
        """
        if stored := self._load(plan):
            return stored
        for place in _places(plan, others) if self.save else ():
            with self._lock(place, wait):
                if not (self.folder / place / run_json.FILE_NAME).exists():
                    return self._search_into(self.folder / place, search)
            if stored := self._load(plan):  # That other process may have made this very run.
                return stored
        return self._finished(search)

    def _search_into(self, folder: Path, search: Callable[[], Run]) -> Run:
        run = self._finished(search)
        run.save(folder)
        return run

    def _finished(self, search: Callable[[], Run]) -> Run:
        run = search()
        if run.interrupted:
            raise KeyboardInterrupt
        self.searched += 1
        return run

    def _load(self, plan: Plan) -> Run | None:
        """The stored run of this plan, scored again, if there is one."""
        found = self._find(plan)
        if found is None:
            return None
        with concerning(found.folder):
            rescore(found.record, plan.problem)
        self.loaded += 1
        return Run._from(found.record, sample=plan.sample)

    def _lock(self, place: Path, wait: bool) -> FileLock:
        """The lock on one run's subfolder: two processes may want one search at the same time."""
        path = self.folder / LOCKS / "-".join(place.parts)
        with saving_in(self.folder):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()
        return FileLock(path, timeout=-1 if wait else 0)

    def _find(self, plan: Plan) -> _Found | None:
        for place in _places(plan):
            folder = self.folder / place
            if (folder / run_json.FILE_NAME).is_file():
                stored = run_json.read(folder)
                if _is_result_of(plan, stored):
                    return _Found(folder, stored)
        return None


def _places(plan: Plan, others: bool = True) -> Iterator[Path]:
    """The subfolders that may hold this plan's run. It is saved in the first that is free.

    The usual place serves only if the file itself can vouch for the plan. One among the ``others``
    is named by a digest, which vouches for all that a file lacks, such as the code of a term.
    """
    sample = plan.sample
    settings = plan.settings
    if sample.name in CATALOGUE and sample.weights is None and not plan.has_other_constraints:
        yield folder_name(sample.name, plan.variant, plan.engine, settings.guard, settings.seed)
    if not others:
        return
    try:
        digest = digests.of_plan(plan)
    except digests.Opaque:
        return
    safe_name = re.sub(r"[^A-Za-z0-9]", "_", str(sample.name))[:_LONGEST_NAME]
    yield Path(_OTHERS, f"{safe_name}-{plan.variant}-seed_{settings.seed}-{digest}")


def folder_name(dataset: str, variant: str, engine: str, guard: bool, seed: int) -> Path:
    """A run's subfolder, such as ``bimodal_a/physics_unguarded`` or ``pysr/bimodal_a/vanilla``."""
    name = variant
    usual_guard = engine == "builtin"
    if variant != "vanilla" and guard != usual_guard:
        name += "_guarded" if guard else "_unguarded"
    if seed != DEFAULT_SEED:
        name += f"_seed_{seed}"
    return Path(dataset, name) if engine == "builtin" else Path(engine, dataset, name)


def _is_result_of(plan: Plan, stored: Record) -> bool:
    wanted = plan.recorded
    if not plan.problem.constraints:
        del wanted["guard"]  # There is nothing to guard.
    return (
        stored.data_sha256 == plan.sample.sha256
        and stored.unit == plan.sample.unit
        and stored.quantity == plan.sample.quantity
        and stored.mapping == plan.choices.mapping
        and stored.saturated_water_content == plan.choices.saturated
        and not stored.interrupted
        and stored.settings.get("constraints") == wanted.get("constraints")
        and all(stored.settings.get(key) == value for key, value in wanted.items())
    )
