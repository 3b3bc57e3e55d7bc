"""The paper's datasets and printed equations, and its search on one of them or on many."""

import inspect
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from pcsr._errors import InputError
from pcsr._files import ROOT
from pcsr._runs import running
from pcsr._runs.cases import cases_for
from pcsr._runs.plan import plan_for
from pcsr._runs.result import Run
from pcsr._runs.store import Store
from pcsr._runs.study import store_for, table
from pcsr._search.problem import DEFAULT_SEED
from pcsr._soil.datasets import CATALOGUE, Dataset, Published
from pcsr._types import FilePath
from pcsr.constraints import _Constraint

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["DATASETS", "NOTEBOOKS", "Dataset", "Published", "Run", "Store", "run", "study"]

DATASETS: dict[str, Dataset] = CATALOGUE
"""The catalogue by name: the paper's eight, and any that you add to ``data/datasets.toml``.

:meta hide-value:
"""

NOTEBOOKS = ROOT / "notebooks"
"""The folder of the book's notebooks, in a clone or inside the installed package.

:meta hide-value:
"""


def run(
    dataset: str | Dataset,
    variant: str = "physics_mode",
    *,
    modes: int | None = None,
    seed: int = DEFAULT_SEED,
    iterations: int | None = None,
    max_nodes: int | None = None,
    operators: Sequence[str] | None = None,
    physics_weight: float = 1.0,
    mode_weight: float = 1.0,
    constraints: Sequence[_Constraint] = (),
    guard: bool = True,
    tune: bool = True,
    steps: bool | None = None,
    engine: str = "builtin",
    threads: int | None = None,
    progress: bool = False,
    store: Store | None = None,
) -> Run:
    """Search for the equation of one soil, as the paper does.

    The points are mapped onto the unit square. Expression trees are then evolved under a loss that
    adds penalties for unphysical shapes to the mean square error. Ctrl-C returns the best so far.

    Parameters
    ----------
    dataset : str or Dataset
        A name in ``DATASETS``, or a ``Dataset`` with points of your own.
    variant : {"vanilla", "physics", "physics_mode", "certified"}, default "physics_mode"
        The paper's three have no constraints, the physics loss, and the mode loss as well. Ours,
        "certified", returns only equations that are proved physical.
    modes : int, optional
        The number of modes to ask for. By default, the dataset's.
    seed : int, default 0
        The same seed gives the same equation.
    iterations : int, optional
        The length of the search. By default, the paper's 100.
    max_nodes : int, optional
        The most operators, constants and variables in an equation. By default, the paper's 150,
        or 75 for "certified".
    operators : sequence of str, optional
        As in ``pcsr.search``. By default, the paper's ``+ * sin cos exp log``.
    physics_weight, mode_weight : float, default 1
        The weights of the physics loss and of the mode loss, in a variant that has them.
    constraints : sequence, optional
        Further penalties from ``pcsr.constraints``, in mapped space. One that the variant has
        already takes its place, with its own weight.
    guard : bool, default True
        Whether to check the constraints again on a fine grid before an equation is kept. The paper
        checks its 100 collocation points alone.
    tune : bool, default True
        Whether our engine fits the constants of each offspring by least squares.
    steps : bool, optional
        Whether our engine starts from sums of falling steps, which need ``+ * exp``, rather than
        from random trees. By default, only for "certified".
    engine : {"builtin", "pysr"}, default "builtin"
        Our engine, or the paper's, which ``make pysr`` installs.
    threads : int, optional
        How many cores to use. By default, all. It does not change the result.
    progress : bool, default False
        Whether to show a bar on stderr.
    store : Store, optional
        A folder of finished runs. If it holds this very run, that is loaded.

    Returns
    -------
    Run
        The equation, with its loss, its front, its certificate and its curve in physical units.

    Raises
    ------
    InputError
        If an argument cannot be used, or the dataset's measurements cannot be had.
    SearchError
        If no equation is finite on the points or, for "certified", none is proved.

    Examples
    --------
    >>> import pcsr
    >>> run = pcsr.paper.run("multimodal_a", "physics_mode", seed=1, iterations=10)
    >>> run.modes
    3
    >>> run.loss.total < 1e-3
    True
    """
    if not isinstance(store, Store | None):
        raise InputError(f"store must be a pcsr.paper.Store, not {type(store).__name__}")
    plan = plan_for(
        dataset,
        variant,
        modes=modes,
        seed=seed,
        iterations=iterations,
        max_nodes=max_nodes,
        operators=operators,
        physics_weight=physics_weight,
        mode_weight=mode_weight,
        constraints=constraints,
        guard=guard,
        tune=tune,
        steps=steps,
        engine=engine,
        threads=threads,
    )
    search = partial(running.run, plan, progress)
    return search() if store is None else store._fetch(plan, search)


def study(
    datasets: str | Dataset | Iterable[str | Dataset],
    variants: str | Iterable[str] | Mapping[str, str | Mapping[str, Any]] = "physics_mode",
    seeds: Iterable[int] = (0, 1),
    *,
    store: FilePath | Store | None = None,
    progress: bool = True,
    **settings: Any,
) -> "DataFrame":
    """Run each variant on each dataset at each seed, and set the losses beside the paper's.

    All arguments are checked before the first search. Each run is saved as it ends, so after Ctrl-C
    or a kill the same call resumes. Several processes that make the same call share the work.

    Parameters
    ----------
    datasets : str or Dataset, or a list of them
        Names in ``DATASETS``, or datasets with points of your own.
    variants : str, list of str or dict, default "physics_mode"
        The names of variants, as in ``run``. For variants of your own, a dict from each label to
        its settings, such as ``{"short": {"max_nodes": 30}}``. Each starts from the ``"variant"``
        among its settings, or else from the one that its label names, or else from "physics_mode".
    seeds : list of int, default (0, 1)
        The seeds, such as ``range(5)``.
    store : str, path or Store, optional
        The folder that keeps the runs. By default, one in your cache folder that serves only as
        long as pcsr's code stays the same. A ``Store`` saves only if it was made to.
    progress : bool, default True
        Whether to show a bar on stderr.
    **settings
        Any other arguments of ``run``, such as ``engine`` and ``iterations``, for all the variants.
        A variant's own setting takes the place of one of these.

    Returns
    -------
    pandas.DataFrame
        A row for each ``dataset``, ``variant`` and ``seed``, in that order. Its other columns are:

        - ``loss``, the sum of ``data_loss``, ``physics_loss`` and ``mode_loss``.
        - ``published_loss``, the paper's for the variant that this one starts from, or NaN.
        - ``complexity``, ``modes`` and ``expression``, as in a ``Run``.
        - ``proved``, whether its certificate proves the curve physical.
        - ``failure``, which is missing unless the search found no equation. It then says why, and
          the row has no loss. Such a search is tried again by the next call.
        - ``folder``, where the run is saved. ``pcsr.load`` opens it.

    Raises
    ------
    InputError
        If an argument or a saved run cannot be used, or a dataset's measurements cannot be had.

    Examples
    --------
    >>> import pcsr
    >>> from tempfile import TemporaryDirectory
    >>> variants = {"physics": {}, "short": {"variant": "physics", "max_nodes": 15}}
    >>> with TemporaryDirectory() as folder:
    ...     table = pcsr.paper.study("multimodal_a", variants, [0, 1], iterations=2, store=folder)
    >>> table[["dataset", "variant", "seed"]]
            dataset  variant  seed
    0  multimodal_a  physics     0
    1  multimodal_a  physics     1
    2  multimodal_a    short     0
    3  multimodal_a    short     1
    >>> (table.loss < table.published_loss).tolist()  # Two iterations are too few.
    [False, False, False, False]
    """
    not_settings = ("dataset", "variant", "seed", "store", "progress")
    known = [name for name in inspect.signature(run).parameters if name not in not_settings]
    cases = cases_for(datasets, variants, seeds, settings, known)
    return table(cases, store_for(store), progress)
