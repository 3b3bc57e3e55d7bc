"""A folder of finished runs, so that nobody waits twice for one search."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from filelock import FileLock

from pcsr._errors import InputError, concerning, saving_in
from pcsr._files import DATA
from pcsr._runs import run_json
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


class Store:
    """A folder of finished runs, which ``pcsr.paper.run`` loads instead of searching again.

    A run is loaded only for the very points and settings that made it, and its equation is then
    scored again. Only runs of the catalogue's datasets, under the variant's own constraints and
    weights, are kept. A store never gives an unfinished run, so Ctrl-C ends the call.

    Parameters
    ----------
    folder : str or path, optional
        By default, the folder of the runs that come with the book.
    save : bool, default False
        Whether to save a run that the folder lacks. It has one place for each dataset, variant,
        engine, guard and seed, and the first run that is saved there is never replaced.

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

    def _fetch(self, plan: Plan, search: Callable[[], Run]) -> Run:
        """The stored run of this plan, or else what ``search`` gives."""

        def searched() -> Run:
            run = search()
            if run.interrupted:
                raise KeyboardInterrupt
            self.searched += 1
            return run

        place = place_of(plan)
        if self.save and place is not None:
            with self._lock(place):
                if not (self.folder / place / run_json.FILE_NAME).exists():
                    run = searched()
                    run.save(self.folder / place)
                    return run
        if stored := self._find(plan):
            with concerning(self.folder / str(place)):
                rescore(stored, plan.problem)
            self.loaded += 1
            return Run._from(stored, sample=plan.sample)
        return searched()

    def _lock(self, place: Path) -> FileLock:
        """The lock on one run's subfolder: two processes may want one search at the same time."""
        with saving_in(self.folder):
            (self.folder / LOCKS).mkdir(parents=True, exist_ok=True)
        return FileLock(self.folder / LOCKS / "-".join(place.parts))

    def _find(self, plan: Plan) -> Record | None:
        place = place_of(plan)
        if place is None or not (self.folder / place / run_json.FILE_NAME).is_file():
            return None
        stored = run_json.read(self.folder / place)
        return stored if _is_result_of(plan, stored) else None


def place_of(plan: Plan) -> Path | None:
    """The subfolder of this plan's run. None if a stored file could not vouch for the plan."""
    sample = plan.sample
    if sample.name not in CATALOGUE or sample.weights is not None or plan.has_other_constraints:
        return None
    return folder_name(
        sample.name, plan.variant, plan.engine, plan.settings.guard, plan.settings.seed
    )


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
    if plan.variant == "vanilla":
        del wanted["guard"]  # It has no constraints to guard.
    return (
        stored.data_sha256 == plan.sample.sha256
        and stored.unit == plan.sample.unit
        and stored.quantity == plan.sample.quantity
        and stored.mapping == plan.choices.mapping
        and stored.saturated_water_content == plan.choices.saturated
        and not stored.interrupted
        and "constraints" not in stored.settings
        and all(stored.settings.get(key) == value for key, value in wanted.items())
    )
