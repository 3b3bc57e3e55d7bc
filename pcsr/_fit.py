"""``fit``, ``load`` and the ``Fit`` that they return: the parts of the package, put together."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from pcsr import _output
from pcsr._errors import InputError
from pcsr._fitting import Record, pipeline, standard_models
from pcsr._methods import DEFAULT_SEED, Settings
from pcsr._methods.families import FamilyRecord
from pcsr._methods.hysteresis import scan
from pcsr._methods.trees import checked_constraints, settings_for
from pcsr._output import family_json, fit_json, report, saving
from pcsr._soil import Baseline, Curve, Sample, Shape, finite, shapes_in
from pcsr._types import Array, FilePath
from pcsr.constraints import _Constraint

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Fit(Record):
    """An equation in mapped space, and everything needed to use and repeat it."""

    @property
    def equation(self) -> str:
        """Python statements that lead from ``suction`` to ``saturation`` and ``water_content``."""
        return "\n".join(report.formulas(self))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the curve, dashed where it extrapolates, with its band and any measured points."""
        from pcsr._output import draw  # Matplotlib is slow to import.

        return draw(self, ax)

    def scan(self, suctions: ArrayLike) -> Array:
        """The saturation along a path of suctions, which starts on the drying curve.

        Wherever the path turns, it follows a scanning curve between the two main ones.
        """
        if self.wetting is None:
            raise InputError(
                "a path needs a wetting curve too: fit with --branch both, or in Python wetting="
            )
        if (path := finite("suction", suctions)).ndim > 1:
            raise InputError("a path is one list of suctions")
        return scan(self.curve, self.wetting.curve, path.ravel()).reshape(path.shape)[()]

    def save(self, folder: FilePath) -> Path:
        """Write ``fit.json``, ``fit.png`` and ``report.html``, all or none. Returns the folder."""
        saving.save(self, Path(folder))
        return Path(folder)

    def standard_model(self, name: str) -> Baseline:
        """The standard model whose name in ``comparison`` starts with this, such as "Durner".

        It has ``name``, ``parameters`` and ``rmse``, and ``water(suction)`` and
        ``saturation(suction)`` to draw it with. It needs ``sample``, which a loaded fit lacks.
        """
        models = standard_models(self)
        for model in models:
            if model.name.casefold().startswith(str(name).casefold()):
                return model
        names = ", ".join(model.name for model in models)
        raise InputError(f"there is no standard model {name!r}; use one of {names}")

    def to_json(self) -> str:
        """The text of ``fit.json``."""
        return fit_json.dumps(self)

    def __str__(self) -> str:
        """The summary that ``pcsr fit`` prints."""
        return report.summary(self)

    def __repr__(self) -> str:
        return f"<Fit {self.name!r}: {report.overview(self)}>"

    def _repr_html_(self) -> str:
        """What Jupyter shows."""
        from pcsr._display import cell
        from pcsr._output import page, plot

        return page.page(self, plot.png(self), frame=cell)


def fit(
    source: Sample | FilePath,
    *,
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

    Your own soil gets the *default fit*: a proved sum of known shapes, for pore systems and
    adsorbed water. Its ``modes`` come from the data, and it is dry at oven dryness, unless you give
    ``modes``, the suction ``s_res`` where drying ends, or the saturation ``sw_res`` left there.
    The same ``seed`` gives the same fit with any number of ``threads``. Ctrl-C returns the best
    found so far.

    The paper's datasets get *symbolic regression*, a search of expression trees. So does any call
    that gives a ``variant``, ``s_min``, ``operators``, ``constraints``, ``max_nodes`` or another
    ``engine``. A node is one operator, constant or variable of an equation. The variant
    "certified" is held to a proof; with a family, shapes or a wetting branch it changes nothing.
    The paper's are "vanilla", which has no constraints, "physics" and "physics_mode".

    ``shapes`` are the shapes that a pore system may have; by default, ``Shape.standard()``.

    ``operators`` are as in ``search``. ``constraints``, from ``pcsr.constraints`` and in mapped
    space, join the variant's own as penalties; one that the variant has already sets its weight.
    To start from none, use the "vanilla" variant.

    ``conductivity`` adds a proved equation for K. It is a pair (suction, k) in the sample's unit of
    suction; a dict with "suction" or "water", and "k" or "log_k"; or a file. Conductivities that
    were read with the sample are used unless it is False. ``conductivity_unit`` names their unit,
    such as "cm/d", and ``k_s`` is the saturated one, if it is known.

    ``family`` fits one form in place of a search. It is a ``Family``, a ``family.json``, or the
    name of a shipped one, such as "soil_4".

    ``wetting`` is the same soil's wetting branch. The fit is then of the drying curve, its
    ``wetting`` is a fit of the other, and its ``scan`` follows paths between them. A file of
    wetting points or of conductivities that names its samples is matched by sample.

    ``layout`` is as in ``read``, for any of these files that has its headings.

    Raises ``InputError`` for unusable input, and ``SearchError`` if nothing could be proved.
    """
    return _as_fit(pipeline.fit(source, *checked(locals()), wetting, layout))


def checked(options: dict[str, Any]) -> tuple[pipeline.Request, Settings, pipeline.Flow]:
    """All the options of ``fit`` by name, as the pipeline takes them. No sample is needed."""
    budget = "operators", "max_nodes", "iterations", "guard", "seed", "threads"
    variant = "certified" if options["variant"] is None else options["variant"]
    settings = settings_for(variant, **{name: options[name] for name in budget})
    constraints, modes = checked_constraints(options["constraints"] or (), options["modes"])
    plain = "engine", "s_min", "s_res", "sw_res", "progress"
    request = pipeline.Request(
        **{name: options[name] for name in plain},
        variant=variant,
        variant_given=options["variant"] is not None,
        modes=modes,
        constraints=constraints,
        operators_given=options["operators"] is not None,
        max_nodes_given=options["max_nodes"] is not None,
        family=None if options["family"] is None else family_json.opened(options["family"]),
        shapes=None if options["shapes"] is None else shapes_in(options["shapes"]),
    )
    flow = pipeline.Flow(options["conductivity"], options["conductivity_unit"], options["k_s"])
    return request, settings, flow


def load(path: FilePath) -> Fit:
    """Open a saved ``fit.json``, or the folder that holds one. Its ``sample`` is None."""
    return _as_fit(fit_json.read(path))


def export(curve: Curve, to: str, *, unit: str | None = None, name: str = "curve") -> str:
    """The text that ``pcsr export --to`` writes, for any ``Curve``. Its notes go to stderr."""
    if not isinstance(curve, Curve):
        raise InputError(f"export needs a Curve, such as fit.curve, not {type(curve).__name__}")
    content, notes = _output.export(_output.Subject(curve, str(name), curve._proved), to, unit)
    print(*notes, sep="\n", file=sys.stderr)
    return str(content)


def _as_fit(record: Record) -> Fit:
    values: dict = {field.name: getattr(record, field.name) for field in fields(record)}
    values["wetting"] = record.wetting and _as_fit(record.wetting)
    return Fit(**values)
