"""The paper's datasets and printed equations, and its search on one of them."""

from collections.abc import Sequence

from pcsr._errors import InputError
from pcsr._files import ROOT
from pcsr._runs import comparison, running
from pcsr._runs.plan import plan_for
from pcsr._runs.result import Run
from pcsr._runs.store import Store
from pcsr._search.problem import DEFAULT_SEED
from pcsr._soil.datasets import CATALOGUE, Dataset, Published
from pcsr.constraints import _Constraint

__all__ = ["DATASETS", "NOTEBOOKS", "Dataset", "Published", "Run", "Store", "run"]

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
        engine=engine,
        threads=threads,
    )

    def search() -> Run:
        record = Run._from(running.search(plan, progress))
        return running.finished(record, plan, comparison.standard_models(record))

    return search() if store is None else store._fetch(plan, search)
