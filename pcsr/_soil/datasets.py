"""The paper's datasets: the catalogue in ``data/``, and their points."""

import csv
import tomllib
from dataclasses import dataclass, field, replace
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
    """An equation as printed in the paper, and the figures reported beside it.

    Examples
    --------
    >>> import pcsr
    >>> printed = pcsr.paper.DATASETS["multimodal_a"].published["physics_mode"]
    >>> printed.modes, printed.loss < 1e-4
    (3, True)
    """

    expression: str
    """The equation in mapped space, as Python in ``s``."""
    modes: int
    """Its number of modes, as reported."""
    complexity: int
    """Its number of nodes, as reported."""
    loss: float
    """Its loss, as reported."""
    repaired: str | None = None
    """For an equation that is damaged in print, our inference of what was meant."""


@dataclass(frozen=True, eq=False)
class Dataset:
    """A soil to search on: its points, its mapping and its number of modes.

    ``DATASETS`` holds the paper's. For a soil of your own, give the first four parameters and
    ``points``. Each parameter is also an attribute.

    Parameters
    ----------
    name : str
        What the dataset, its sample and its runs are called.
    material : str
        What the soil is, such as "clay loam".
    mapping : Mapping
        The way from its suctions and saturations to mapped space.
    modes : int
        The number of modes to ask for.
    cite : str, optional
        The key of its source in the book's references.
    semi_empirical_data_loss : float, optional
        The mapped data loss of the best van Genuchten or Durner curve.
    shape_floor : float, optional
        About the lowest data loss of any falling curve with this many modes.
    published : dict of str to Published, optional
        The paper's equations, by variant.
    url, sha256 : str, optional
        The address of the folder that holds ``NAME_experimental.csv``, and that file's checksum.
    durner : dict, optional
        For a synthetic set, the curve that it is drawn from: ``inverse_alphas`` in kPa, and ``n``.
    points : Sample, optional
        Your own points, in the mapping's unit of suction. They are degrees of saturation, or water
        contents with their ``saturated`` value.

    Examples
    --------
    >>> import pcsr
    >>> pcsr.paper.DATASETS["unimodal_b"].material
    'clay loam'
    >>> points = pcsr.Sample([1, 10, 100, 1000], [0.99, 0.8, 0.35, 0.15], "kPa")
    >>> mine = pcsr.paper.Dataset("pit 4", "loam", pcsr.Mapping(0.1, 1e6), 1, points=points)
    >>> pcsr.paper.run(mine, iterations=2).name
    'pit 4'
    """

    name: str
    material: str
    mapping: Mapping
    modes: int
    cite: str = ""
    semi_empirical_data_loss: float | None = None
    shape_floor: float | None = None
    published: dict[str, Published] = field(default_factory=dict)
    url: str = ""
    sha256: str = ""
    durner: dict[str, Any] | None = None
    points: Sample | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.points is None:
            return
        if not isinstance(self.points, Sample):
            raise InputError(f"points must be a pcsr.Sample, not {type(self.points).__name__}")
        if not isinstance(self.mapping, Mapping):
            raise InputError(f"the mapping must be a pcsr.Mapping, not {self.mapping!r}")

    @property
    def synthetic(self) -> bool:
        """Whether the points are generated, rather than measured."""
        return self.durner is not None

    def sample(self) -> Sample:
        """The dataset's points.

        Measurements are looked for in ``PCSR_DATA_DIR`` and in the cache, and are then downloaded.

        Returns
        -------
        Sample
            The points, under the dataset's name. The paper's are saturations against kPa.

        Raises
        ------
        InputError
            If the measurements cannot be had, or their checksum is wrong.

        Examples
        --------
        >>> import pcsr
        >>> pcsr.paper.DATASETS["multimodal_a"].sample()
        <Sample 'multimodal_a': 24 points of degree of saturation, from 0.1 to 100000 kPa.>
        """
        if self.points is not None:
            return replace(self.points, name=self.name)
        if self.durner is not None:
            rows = _durner_points(**self.durner)
        else:
            content = download.fetch(f"{self.name}_experimental.csv", self.url, self.sha256)
            table = csv.DictReader(content.decode("utf-8-sig").splitlines())
            rows = [(float(row["pc"]), float(row["Sw"])) for row in table]
        suction, saturation = np.array(rows).T
        return Sample(suction, saturation, unit="kPa", name=self.name)

    def available(self) -> bool:
        """Whether the points can be had. Like ``sample``, this downloads them if it must.

        Returns
        -------
        bool
            False if the measurements are not on this machine and cannot be downloaded.

        Raises
        ------
        InputError
            If a file has the wrong checksum, which is an error and not an absence.

        Examples
        --------
        >>> import pcsr
        >>> pcsr.paper.DATASETS["multimodal_a"].available()
        True
        """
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
    if value < Decimal("1e-4"):
        return float(f"{value:.2e}")
    if value < 1:
        return float(f"{value:.9f}")
    return float(f"{value:.9e}")


def read_catalogue(text: str) -> dict[str, Dataset]:
    """The datasets in a catalogue written like ``data/datasets.toml``."""
    document = tomllib.loads(text)
    equations = tomllib.loads((DATA / "published.toml").read_text(encoding="utf-8"))
    shared = document.get("source", {})
    catalogue = {}
    for name, entry in document["datasets"].items():
        published = {variant: Published(**row) for variant, row in equations.get(name, {}).items()}
        fields = shared | entry | {"mapping": Mapping(**entry["mapping"])}
        catalogue[name] = Dataset(name=name, published=published, **fields)
    return catalogue


CATALOGUE = read_catalogue((DATA / "datasets.toml").read_text(encoding="utf-8"))
NAMES = tuple(name for name, entry in CATALOGUE.items() if entry.published)
"""The paper's datasets, in its order. The catalogue may hold others."""


def dataset(name: str) -> Dataset:
    """The catalogue's entry, or ``InputError``."""
    if not isinstance(name, str) or name not in CATALOGUE:
        raise InputError(f"unknown dataset {name!r}; use one of {', '.join(CATALOGUE)}")
    return CATALOGUE[name]
