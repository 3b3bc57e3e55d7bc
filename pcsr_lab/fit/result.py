"""``Fit``: what a user gets from ``pcsr.fit``, and from ``pcsr.load``."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from pcsr._display.markup import cell
from pcsr._errors import InputError
from pcsr._runs.comparison import model_named
from pcsr._soil.baselines import Baseline
from pcsr._soil.sample import finite
from pcsr._types import Array, FilePath
from pcsr_lab.hysteresis.scanning import scan
from pcsr_lab.output import fit_json, page, plot, report, saving
from pcsr_lab.records.record import FitRecord
from pcsr_lab.records.rivals import standard_models

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Fit(FitRecord):
    """An equation in mapped space, and everything needed to use and repeat it."""

    @classmethod
    def _of(cls, record: FitRecord) -> "Fit":
        return cls._from(record, wetting=record.wetting and cls._of(record.wetting))

    @property
    def equation(self) -> str:
        """Python statements that lead from ``suction`` to ``saturation`` and ``water_content``."""
        return "\n".join(report.formulas(self))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the curve, dashed where it extrapolates, with its band and any measured points."""
        return plot.draw(self, ax)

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
        return model_named(name, standard_models(self))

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
        return page.page(self, plot.png(self), frame=cell)


def load(path: FilePath) -> Fit:
    """Open a saved ``fit.json``, or the folder that holds one. Its ``sample`` is None."""
    return Fit._of(fit_json.read(path))
