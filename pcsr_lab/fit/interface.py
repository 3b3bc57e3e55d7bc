"""``pcsr.fit``: its options, and what each means."""

from collections.abc import Sequence
from typing import Any

from pcsr._search.problem import DEFAULT_SEED
from pcsr._soil.sample import Sample
from pcsr._soil.shapes import Shape
from pcsr._types import FilePath
from pcsr.constraints import _Constraint
from pcsr_lab.conductivity.options import ConductivityOptions
from pcsr_lab.families.record import FamilyRecord
from pcsr_lab.fit import pipeline
from pcsr_lab.fit.request import Request
from pcsr_lab.fit.result import Fit
from pcsr_lab.records.record import Method


def fit(
    source: Sample | FilePath,
    *,
    method: Method | None = None,
    modes: int | None = None,
    variant: str | None = None,
    s_min: float | None = None,
    s_res: float | None = None,
    sw_res: float | None = None,
    operators: Sequence[str] | None = None,
    constraints: Sequence[_Constraint] | None = None,
    max_nodes: int | None = None,
    iterations: int | None = None,
    guard: bool = True,
    seed: int = DEFAULT_SEED,
    threads: int | None = None,
    engine: str = "builtin",
    progress: bool = False,
    conductivity: Any = None,
    conductivity_unit: str | None = None,
    k_s: float | None = None,
    family: FamilyRecord | FilePath | None = None,
    wetting: Sample | FilePath | None = None,
    shapes: Sequence[Shape | str] | None = None,
    layout: FilePath | dict[str, Any] | None = None,
) -> Fit:
    """Find a closed-form retention curve for a sample, a file or one of the paper's datasets.

    There are three methods. The *default fit*, "shapes", is a proved sum of known shapes, for pore
    systems and adsorbed water. *Symbolic regression*, "trees", is the paper's search of expression
    trees. "family" fits one form that was found on many soils. Ctrl-C returns the best so far.

    Parameters
    ----------
    source : Sample, str or path
        A sample, a file for ``read``, or a name in ``pcsr.paper.DATASETS``.
    method : {"shapes", "trees", "family"}, optional
        Without it, the other options decide. A ``family`` means "family", and ``shapes`` or a
        wetting branch mean "shapes". One of the paper's datasets means "trees", and so do
        ``variant``, ``s_min``, ``operators``, ``constraints``, ``max_nodes`` and another
        ``engine``. All else gets "shapes", or "trees" with a note if no sum of shapes is proved.
    modes : int, optional
        The number of pore-size modes, from 1 to 6. By default, the data decide.
    variant : {"certified", "vanilla", "physics", "physics_mode"}, optional
        The search of trees. By default "certified", which is held to a proof. The paper's three
        have no constraints, the physics loss, and the mode loss as well.
    s_min : float, optional
        For trees, the suction where drying starts, in the sample's unit.
    s_res : float, optional
        The suction where drying ends. By default, oven dryness.
    sw_res : float, optional
        The saturation that is left there. By default, the data decide.
    operators : sequence of str, optional
        For trees, as in ``search``.
    constraints : sequence, optional
        For trees, penalties from ``pcsr.constraints``, in mapped space. They join the variant's
        own, and one that it has already sets its weight. "vanilla" has none of its own.
    max_nodes : int, optional
        For trees, the most operators, constants and variables in an equation. By default 75 for
        "certified", and otherwise 150.
    iterations : int, optional
        The length of the search. By default, 100.
    guard : bool, default True
        For trees, whether to check the constraints again on a fine grid.
    seed : int, default 0
        The same seed gives the same fit.
    threads : int, optional
        How many cores to use. By default, all. It does not change the result.
    engine : {"builtin", "pysr"}, default "builtin"
        For trees, our engine or the paper's.
    progress : bool, default False
        Whether to show a bar on stderr.
    conductivity : pair, dict, path or False, optional
        Measured conductivities, which add a proved equation for K. They are a pair (suction, k) in
        the sample's unit of suction; a dict with "suction" or "water", and "k" or "log_k"; or a
        file. Any that were read with the sample are used unless this is False.
    conductivity_unit : str, optional
        Their unit, such as "cm/d".
    k_s : float, optional
        The saturated conductivity in that unit, if it is known. With no other conductivities, it
        scales Mualem's prediction.
    family : Family, str or path, optional
        The form to fit: a ``Family``, a ``family.json``, or a shipped one such as "soil_4".
    wetting : Sample, str or path, optional
        The same soil's wetting branch. The fit is then of the drying curve, its ``wetting`` is a
        fit of the other, and its ``scan`` follows paths between them. A file of wetting points or
        of conductivities that names its samples is matched by sample.
    shapes : sequence of Shape or str, optional
        The shapes that a pore system may have. By default, ``Shape.standard()``.
    layout : path or dict, optional
        As in ``read``, for any of these files that has its headings.

    Returns
    -------
    Fit
        The equation, with its proof, its band and its comparison with the standard models.

    Raises
    ------
    InputError
        If the points or an option cannot be used, or two options belong to different methods.
    SearchError
        If no equation could be proved.

    Examples
    --------
    >>> import pcsr
    >>> suction = [1, 3, 10, 30, 100, 300, 1000, 3000, 15000]
    >>> water = [0.43, 0.43, 0.41, 0.35, 0.24, 0.17, 0.13, 0.10, 0.08]
    >>> loam = pcsr.Sample(suction, water, unit="cm", quantity="volumetric")
    >>> fit = pcsr.fit(loam)
    >>> fit.method, fit.modes, fit.certificate.proved
    ('shapes', 1, True)
    >>> round(fit.curve.field_capacity(), 2)
    0.17
    >>> pcsr.fit(loam, method="family", family="soil_4").form
    'the family soil_4'
    """
    request = Request.checked(
        method=method,
        modes=modes,
        variant=variant,
        s_min=s_min,
        s_res=s_res,
        sw_res=sw_res,
        operators=operators,
        constraints=constraints,
        max_nodes=max_nodes,
        iterations=iterations,
        guard=guard,
        seed=seed,
        threads=threads,
        engine=engine,
        progress=progress,
        family=family,
        shapes=shapes,
    )
    conductivity_options = ConductivityOptions(conductivity, conductivity_unit, k_s)
    return Fit._of(pipeline.fit(source, request, conductivity_options, wetting, layout))
