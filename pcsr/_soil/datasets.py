"""The paper's datasets: the catalogue in ``data/``, and their points."""

import csv
import tomllib
from dataclasses import dataclass, field
from decimal import Context, Decimal, localcontext
from typing import Any

import numpy as np

from pcsr._errors import InputError
from pcsr._files import DATA
from pcsr._soil import download
from pcsr._soil.download import DataUnavailable
from pcsr._soil.sample import Sample
from pcsr.mapping import Mapping

_SYNTHETIC_POINTS = 24
_SYNTHETIC_DECADES = (-1, 5)


@dataclass(frozen=True)
class Published:
    """An equation as printed in the paper, and the figures reported beside it."""

    expression: str
    modes: int
    complexity: int
    loss: float
    repaired: str | None = None
    """For an equation that is damaged in print, our inference of what was meant."""


@dataclass(frozen=True, eq=False)
class Dataset:
    """One entry of the catalogue: a ``material``, its ``mapping`` and its number of ``modes``.

    ``published`` holds the paper's equations by variant. ``cite`` is a key in the references.
    """

    name: str
    material: str
    mapping: Mapping
    modes: int
    cite: str = ""
    semi_empirical_data_loss: float | None = None
    """The mapped data loss of the best van Genuchten or Durner curve."""
    shape_floor: float | None = None
    """About the lowest data loss of any falling curve with this many modes."""
    published: dict[str, Published] = field(default_factory=dict)
    url: str = ""
    sha256: str = ""
    durner: dict[str, Any] | None = None
    """For a synthetic set, the curve that it is drawn from."""
    points: Sample | None = field(default=None, kw_only=True)
    """For a dataset of your own, its sample."""

    @property
    def synthetic(self) -> bool:
        """Whether the points are generated, rather than measured."""
        return self.durner is not None

    def sample(self) -> Sample:
        """The points. Raises ``InputError`` if the measurements cannot be had."""
        if self.points is not None:
            return self.points
        if self.durner is not None:
            rows = _durner_points(**self.durner)
        else:
            content = download.fetch(f"{self.name}_experimental.csv", self.url, self.sha256)
            table = csv.DictReader(content.decode("utf-8-sig").splitlines())
            rows = [(float(row["pc"]), float(row["Sw"])) for row in table]
        suction, saturation = np.array(rows).T
        return Sample(suction, saturation, unit="kPa", name=self.name)

    def available(self) -> bool:
        """Whether ``sample`` works. A file with the wrong checksum is an error, not an absence."""
        try:
            self.sample()
        except DataUnavailable:
            return False
        return True


def _durner_points(inverse_alphas: list[float], n: float) -> list[tuple[float, float]]:
    """Log-spaced points on an equal-weight Durner curve with m = 1 - 1/n and no residual.

    Decimal arithmetic gives the same bits on every machine, which a seeded search depends on.
    """
    low, high = _SYNTHETIC_DECADES
    with localcontext(Context(prec=30)):
        power = Decimal(str(n))
        rows = []
        for index in range(_SYNTHETIC_POINTS):
            suction = 10 ** (low + Decimal(index * (high - low)) / (_SYNTHETIC_POINTS - 1))
            parts = [
                (1 + (suction / Decimal(str(scale))) ** power) ** (1 / power - 1)
                for scale in inverse_alphas
            ]
            rows.append((_rounded(suction), _rounded(sum(parts, Decimal()) / len(parts))))
    return rows


def _rounded(value: Decimal) -> float:
    """As in the authors' files: ten digits at most, and only three below 1e-4."""
    return float(format(value, ".2e" if value < Decimal("1e-4") else ".9f" if value < 1 else ".9e"))


def read_catalogue(text: str) -> dict[str, Dataset]:
    """The datasets in a catalogue written like ``data/datasets.toml``."""
    document = tomllib.loads(text)
    equations = tomllib.loads((DATA / "published.toml").read_text(encoding="utf-8"))
    return {
        name: Dataset(
            name=name,
            published={key: Published(**row) for key, row in equations.get(name, {}).items()},
            **{**document.get("source", {}), **entry, "mapping": Mapping(**entry["mapping"])},
        )
        for name, entry in document["datasets"].items()
    }


CATALOGUE = read_catalogue((DATA / "datasets.toml").read_text(encoding="utf-8"))
NAMES = tuple(name for name, entry in CATALOGUE.items() if entry.published)
"""The paper's datasets, in its order. The catalogue may hold others."""


def dataset(name: str) -> Dataset:
    """The catalogue's entry, or ``InputError``."""
    if not isinstance(name, str) or name not in CATALOGUE:
        raise InputError(f"unknown dataset {name!r}; use one of {', '.join(CATALOGUE)}")
    return CATALOGUE[name]
