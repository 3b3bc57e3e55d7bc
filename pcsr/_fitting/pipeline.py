"""One soil, from its points to a fit: which search it gets, and the record of the named one."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from pcsr._errors import InputError, SearchError, concerning
from pcsr._fitting import branches, default, member, named, trees
from pcsr._fitting.assembly import of_named
from pcsr._fitting.choices import cautions, check_choices, choose, require_points_inside
from pcsr._fitting.conductivity import with_conductivity
from pcsr._fitting.record import Record, full_water
from pcsr._methods import Settings
from pcsr._methods.conductivity import measurements
from pcsr._methods.families import FamilyRecord
from pcsr._reading import Companion, Options, check, doubts, read
from pcsr._soil import NO_VOLUME, STANDARD, Conductivities, Sample, Shape, datasets, shrinks
from pcsr._types import FilePath
from pcsr.constraints import _Constraint
from pcsr.mapping import Mapping

_WITHOUT_WAVES = ("+", "*", "exp", "log")
_NO_FORM = "No equation of named parts could be proved, so this one comes from a search of trees."
_DISCOUNTED = (
    "The reading(s) at a suction of {} lie far from the curve that the others follow. They are "
    "discounted, and have a cross on the plot."
)
_FAMILY_ALONE = (
    "a family fixes the form and its ends, so it cannot go with modes, a mapping, operators, "
    "constraints, max_nodes, or another variant or engine"
)
_SHAPES_ALONE = (
    "shapes belong to the default fit, so they cannot go with a family, s_min, operators, "
    "constraints, max_nodes, or another variant or engine"
)
_NO_SHAPE = (
    "no sum of these shapes could be proved for these points; try other ranges or modes, or add "
    "the standard shapes"
)


@dataclass(frozen=True)
class Request:
    """The options of ``pcsr.fit``, other than the settings of the search."""

    variant: str
    engine: str
    modes: int | None
    s_min: float | None
    s_res: float | None
    sw_res: float | None
    constraints: Sequence[_Constraint]
    variant_given: bool
    operators_given: bool
    max_nodes_given: bool
    progress: bool
    family: FamilyRecord | None = None
    shapes: tuple[Shape, ...] | None = None

    def __post_init__(self) -> None:
        shaped = any(value is not None for value in (self.modes, self.s_res, self.sw_res))
        if self.family and (shaped or self.needs_trees):
            raise InputError(_FAMILY_ALONE)
        if self.shapes and (self.family or self.needs_trees):
            raise InputError(_SHAPES_ALONE)

    @property
    def needs_trees(self) -> bool:
        """Whether this asks for something that only a search of trees has."""
        asked = self.s_min or self.constraints or self.operators_given or self.max_nodes_given
        return bool(asked) or (self.variant, self.engine) != ("certified", "builtin")

    def variant_decides(self, wetting: bool) -> bool:
        """Whether naming "certified" is all that asks for trees, and is not without effect."""
        return self.variant_given and not (
            self.needs_trees or self.family or self.shapes or wetting
        )


@dataclass(frozen=True)
class Flow:
    """The options of ``pcsr.fit`` that concern conductivity."""

    conductivity: Any = None
    unit: str | None = None
    k_s: float | None = None

    def __post_init__(self) -> None:
        measurements.unit(self.unit)
        if self.k_s is not None and not (
            isinstance(self.k_s, Real) and 1e-40 < float(self.k_s) < 1e40
        ):
            raise InputError(f"the saturated conductivity must be above zero, not {self.k_s!r}")

    @property
    def in_file(self) -> bool:
        """Whether a file of conductivities was asked for."""
        return isinstance(self.conductivity, str | PathLike | Companion)

    def of(
        self, sample: Sample, layout: Any = None
    ) -> tuple[Conductivities | None, tuple[str, ...]]:
        """The conductivities to use, and notes on reading them."""
        found = sample.conductivity
        notes = tuple[str, ...]()
        if self.conductivity is False:
            return None, ()
        if self.in_file:
            file = self.conductivity
            if not isinstance(file, Companion):
                file = Companion(Path(file), Options(layout=layout), flows=True)
            joined = file.added_to(replace(sample, notes=()))
            found = joined.conductivity
            notes = joined.notes
        elif self.conductivity is not None:
            found = measurements.given(self.conductivity)
        if found is None:
            if self.unit is not None:
                notes += ("There are no conductivities, so their unit was not used.",)
            unused = "There are no conductivities, so K_s was not used; give it to `pcsr export`."
            return None, notes if self.k_s is None else (*notes, unused)
        return replace(found, unit=measurements.unit(self.unit) or found.unit), notes


def fit(
    source: Sample | FilePath,
    request: Request,
    settings: Settings,
    flow: Flow,
    wetting: Any = None,
    layout: Any = None,
) -> Record:
    """The retention curve, any wetting branch, and then the conductivity if any was measured."""
    check_choices(request.modes, request.s_min, request.s_res, request.sw_res)
    request = replace(request, modes=request.modes and int(request.modes))
    sample, catalogued = _resolve(source, layout)
    check(sample)
    if shrinks(sample.notes) and sample.quantity == "saturation" and sample.saturated:
        raise InputError(NO_VOLUME)
    is_file = not isinstance(source, Sample) and not names_dataset(source)
    if layout is not None and not (is_file or flow.in_file or isinstance(wetting, str | PathLike)):
        raise InputError("a layout describes a file, and no file is read here; leave it out")
    measured, notes = flow.of(sample, layout)
    if (wetting := _wetting(sample, wetting, layout)) and request.needs_trees:
        raise InputError(
            "a wetting branch needs the default search or a family, so it cannot go with s_min, "
            "operators, constraints, max_nodes, or another variant or engine"
        )
    if wetting or request.family or request.shapes:
        catalogued = {}
    if not catalogued:
        new = [doubt for doubt in doubts(sample) if doubt not in sample.notes]
        sample = replace(sample, notes=(*sample.notes, *new)) if new else sample

    def shaped_by(points: Sample) -> Record | None:
        equation = _named(points, request, settings)
        return _record(sample, equation, request, settings) if equation else None

    if catalogued or request.needs_trees or request.variant_decides(bool(wetting)):
        found = _trees(sample, catalogued, request, settings)
    else:
        found = shaped_by(sample) or _trees(sample, {}, request, settings, _NO_FORM)
    if wetting:
        found = branches.together(found, wetting, shaped_by)
    found = replace(found, notes=found.notes + notes)
    if measured is None:
        return found
    found = with_conductivity(found, measured, flow.k_s and float(flow.k_s))
    if flow.in_file and found.conductivity is None:
        raise InputError(found.notes[-1].removesuffix("."))
    return found


def _wetting(sample: Sample, given: Any, layout: Any) -> Sample | None:
    if isinstance(given, str | PathLike):
        given = Companion(Path(given), Options(layout=layout), flows=False).added_to(sample).wetting
    given = sample.wetting if given is None else given
    if not isinstance(given, Sample | None):
        raise InputError(f"wetting must be a Sample or a file, not {type(given).__name__}")
    if given is None:
        return None
    found = branches.checked(sample, given)
    with concerning("the wetting branch"):
        check(found)
    return found


def _named(sample: Sample, request: Request, settings: Settings) -> named.Found | None:
    """The member of the family, or the sum of shapes. None if the standard shapes will not do."""
    if request.family:
        return member.find(sample, request.family)
    if request.s_res:
        require_points_inside(sample, Mapping(min(1e-30, request.s_res / 2), request.s_res))
    ends = request.s_res, request.sw_res
    shapes = request.shapes or STANDARD
    found = default.find(sample, request.modes, *ends, settings, request.progress, shapes)
    if request.shapes and not found:
        raise SearchError(_NO_SHAPE)
    return found


def _trees(
    sample: Sample, catalogued: dict, request: Request, settings: Settings, *notes: str
) -> Record:
    """A search of trees. What is not asked for comes from the catalogue, or else the points."""
    asked = {name: getattr(request, name) for name in ("modes", "s_min", "s_res", "sw_res")}
    given = catalogued | {name: value for name, value in asked.items() if value is not None}
    given.pop("sw_max", None)
    # A whole mapping asks for the paper's search, with its sine and cosine.
    mapped = given.keys() >= {"s_min", "s_res", "sw_res"}
    if request.variant == "certified" and not (mapped or request.operators_given):
        settings = replace(settings, operators=_WITHOUT_WAVES)
    choices = choose(sample, **given)
    choices = replace(choices, notes=choices.notes + notes)
    options = request.engine, request.progress, request.constraints
    return trees.fit_with(
        sample, choices, request.variant, settings, *options, own_soil=not catalogued
    )


def _record(sample: Sample, found: named.Found, request: Request, settings: Settings) -> Record:
    notes = cautions(sample, found.proof.mapping, full_water(sample.quantity, found.saturated))
    notes += found.notes
    # A fit of two branches also draws on points that are not the sample's.
    strays = tuple(point for point in found.discounted if point[0] in sample.suction)
    if strays:
        places = ", ".join(f"{suction:g}" for suction, _ in strays)
        notes += (_DISCOUNTED.format(f"{places} {sample.unit or ''}".rstrip()),)
    chosen = []
    if found.saturated != sample.saturated:
        chosen.append(f"saturated water content = {found.saturated:g}")
    if request.modes is None:
        chosen.append(f"modes = {found.proof.certificate.modes}")
    if chosen:
        notes += (f"Chosen from the data: {', '.join(chosen)}.",)
    recorded = {
        "variant": "certified",
        "engine": "builtin",
        "search": "family" if request.family else "parts",
        "guard": settings.guard,
        "max_nodes": None,
        "operators": None,
        "iterations": settings.iterations,
        "seed": settings.seed,
    }
    return of_named(sample, replace(found, notes=notes, discounted=strays), recorded)


def _resolve(source: Sample | FilePath, layout: Any) -> tuple[Sample, dict]:
    """The sample, and its modes and mapping if the catalogue has them."""
    if isinstance(source, Sample):
        return source, {}
    if not isinstance(source, str | PathLike):
        raise InputError(f"fit needs a Sample, a file or a dataset, not {type(source).__name__}")
    if not names_dataset(source):
        return read(source, layout=layout), {}
    entry = datasets.dataset(str(source))
    return entry.sample(), {"modes": entry.modes, **asdict(entry.mapping)}


def names_dataset(source: FilePath) -> bool:
    """Whether this is to be looked up in the catalogue: it is a bare word, and not a file."""
    return isinstance(source, str) and (
        source in datasets.CATALOGUE or (source.isidentifier() and not Path(source).exists())
    )
