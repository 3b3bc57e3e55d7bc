"""Which method a request asks for, and the call of each.

A method is imported when it is chosen. Two of them bring Numba, which a family's fit never needs.
"""

from dataclasses import replace

from pcsr._errors import SearchError
from pcsr._soil.datasets import Dataset
from pcsr._soil.sample import Sample
from pcsr._soil.shapes import STANDARD
from pcsr_lab.families import fitting as families
from pcsr_lab.fit.request import Request
from pcsr_lab.records.record import FitRecord, Method

_WITHOUT_WAVES = ("+", "*", "exp", "log")
_NO_FORM = "The default fit proved no equation, so this one comes from a search of trees."
_NO_SHAPE = (
    "no sum of these shapes could be proved for these points; try other ranges or modes, or add "
    "the standard shapes"
)
_NO_STANDARD_SHAPE = (
    "no sum of the standard shapes could be proved for these points; try other modes, or the "
    "method 'trees'"
)


def method_of(request: Request, *, is_dataset: bool = False, has_wetting: bool = False) -> Method:
    """The method that was given, or else the one that the other options imply."""
    if request.method is not None:
        return request.method
    if request.family:
        return "family"
    if request.shapes or has_wetting:
        return "shapes"
    if is_dataset or request.variant is not None or request.needs_trees:
        return "trees"
    return "shapes"


def drying(sample: Sample, request: Request, method: Method, dataset: Dataset | None) -> FitRecord:
    """The sample's drying curve. Unless shapes were asked for, trees stand in where they fail."""
    if method == "trees":
        return by_trees(sample, request, dataset)
    record = with_named_parameters(sample, request, sample)
    if record is not None:
        return record
    if request.shapes:
        raise SearchError(_NO_SHAPE)
    if request.method is not None:
        raise SearchError(_NO_STANDARD_SHAPE)
    return by_trees(sample, request, notes=(_NO_FORM,))


def with_named_parameters(sample: Sample, request: Request, points: Sample) -> FitRecord | None:
    """The family's member or the sum of shapes that follows ``points``, as the sample's record."""
    if request.family:
        return families.fit(sample, points, request.family, request.settings)

    from pcsr_lab.default_fit import fitting as default_fit

    return default_fit.fit(
        sample,
        points,
        request.modes,
        request.s_res,
        request.sw_res,
        request.settings,
        request.progress,
        request.shapes or STANDARD,
    )


def by_trees(
    sample: Sample, request: Request, dataset: Dataset | None = None, notes: tuple[str, ...] = ()
) -> FitRecord:
    """A search of trees. What is not asked for comes from the catalogue, or else the points."""
    from pcsr_lab.trees import choices, fitting as trees

    modes, s_min, s_res, sw_res = request.modes, request.s_min, request.s_res, request.sw_res
    if dataset is not None:
        modes = modes or dataset.modes
        s_min = s_min or dataset.mapping.s_min
        s_res = s_res or dataset.mapping.s_res
        sw_res = dataset.mapping.sw_res if sw_res is None else sw_res

    # A whole mapping asks for the paper's search, with its sine and cosine.
    settings = request.settings
    is_mapped = None not in (s_min, s_res, sw_res)
    if request.tree_variant == "certified" and not is_mapped and request.operators is None:
        settings = replace(settings, operators=_WITHOUT_WAVES)

    chosen = choices.choose(sample, modes, s_min, s_res, sw_res)
    return trees.fit(
        sample,
        replace(chosen, notes=chosen.notes + notes),
        request.tree_variant,
        settings,
        request.engine,
        request.progress,
        request.constraints,
        own_soil=dataset is None,
    )
