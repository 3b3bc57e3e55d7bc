"""Discover how the parameters of ``soil_4`` follow from texture and density.

Each parameter starts as a constant. The term that promises most on the measured points is added,
and every constant is tuned on those points again, until there are ``CONSTANTS``.
"""

import math
import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations_with_replacement, product

import numpy as np

import pcsr
from benchmarks.measured import Soil, collection
from pcsr._algebra import Evaluator, read
from pcsr._files import DATA, write_atomically
from pcsr._numerics.least_squares import minimise, with_slopes
from pcsr._types import Array
from pcsr_lab.families import family_json
from pcsr_lab.families.choosing import typical_error
from pcsr_lab.families.solving import fittable_saturation
from pcsr_lab.families.texture import SATURATED, VARIABLES, Texture

BASE = "soil_4"
CONSTANTS = 16
SOURCES = ("belgium", "switzerland", "unsoda")
TERMS = (
    "1",
    *VARIABLES,
    *(f"{a}*{b}" if a != b else f"{a}**2" for a, b in combinations_with_replacement(VARIABLES, 2)),
    *(f"{name}**4" for name in VARIABLES[:3]),  # These matter only in one corner of the triangle.
)
_LIKE = 0.99  # This share of the soils is not called unlike the rest.
_FLOOR = 0.005  # It keeps a soil that is fitted closely from taking all the weight.
_SHRINK = 1e-3  # A pull on each slope, where two terms could cancel.
_DIGITS = 3
_NOTES = (
    "f_sand, f_silt and f_clay are fractions of 1, and rho is the bulk density in g/cm3.",
    f"The usual ranges and the intervals are those of {BASE}, fitted to measured points.",
)

Choice = list[tuple[int, int]]
"""The places of a parameter and of a term, for each constant."""


def described() -> list[Soil]:
    """The soils whose texture and density are known."""
    return [soil for source in SOURCES for soil in collection(source) if soil.texture]


def _variables(soils: list[Soil]) -> dict[str, Array]:
    *fractions, density = np.array([list(soil.texture.values()) for soil in soils]).T
    return dict(zip(VARIABLES, [*(fractions / sum(fractions)), density], strict=True))


@dataclass(frozen=True)
class _Points:
    """Every point of every soil, in one row."""

    base: pcsr.Family
    soils: list[Soil]

    @cached_property
    def owner(self) -> Array:
        return np.repeat(range(len(self.soils)), [len(soil.head) for soil in self.soils])

    @cached_property
    def known(self) -> dict[str, Array]:
        return _variables(self.soils)

    @cached_property
    def terms(self) -> Array:
        """Each term's value for each soil."""
        return np.array(np.broadcast_arrays(*Evaluator(*map(read, TERMS))(**self.known)))

    @cached_property
    def measured(self) -> Array:
        return np.hstack([(soil.head, soil.water) for soil in self.soils])

    def misses(self, polynomials: Array) -> Array:
        """The residuals, given the polynomials' values for each soil."""
        head, water = self.measured
        z, *logs = np.moveaxis(polynomials[..., self.owner, :], -1, 0)
        (top,) = Evaluator(read(SATURATED))(z=z, rho=self.known["rho"][self.owner])
        shape = fittable_saturation(self.base._form, np.stack(logs, -1), head[:, None])
        return np.nan_to_num(top * shape[..., 0] - water, nan=1.0)

    def linearised(self, chosen: Choice, constants: Array, wanted: Choice) -> tuple[Array, Array]:
        """The residuals, and their slopes by the constants of the ``wanted`` terms."""
        size = len(self.base.parameters)
        table = np.zeros((len(TERMS), size))
        table.T[*np.transpose(chosen)] = constants
        values = self.terms.T @ table
        misses, slopes = with_slopes(
            lambda shifts: self.misses(values + shifts[:, None]), np.zeros(size), 1e-6
        )
        return misses, np.array([slopes[k] * self.terms[j, self.owner] for k, j in wanted])

    def weights(self, misses: Array) -> Array:
        """Least squares with these weights lowers the mean of the soils' RMSEs."""
        counts = np.bincount(self.owner)
        errors = np.sqrt(np.bincount(self.owner, misses**2) / counts)
        return (counts * (errors + _FLOOR) * len(counts))[self.owner] ** -0.5


def _tuned(points: _Points, chosen: Choice, constants: Array) -> Array:
    pull = _SHRINK * np.array([points.terms[j].std() for _, j in chosen])
    for _ in range(3):
        weights = points.weights(points.linearised(chosen, constants, [])[0])

        def residuals(rows: Array, weights: Array = weights) -> tuple[Array, Array]:
            misses, slopes = points.linearised(chosen, rows[0], chosen)
            jacobian = np.hstack([slopes * weights, np.diag(pull)])
            return np.append(misses * weights, pull * rows[0])[None], jacobian[None]

        constants = minimise(residuals, constants[None], -np.inf, np.inf, 8, 1e-5)[0][0]
    return constants


def _best_addition(points: _Points, chosen: Choice, constants: Array) -> tuple[int, int]:
    """The term that explains most of what the chosen ones cannot."""
    every = product(range(len(points.base.parameters)), range(len(TERMS)))
    others = [pair for pair in every if pair not in chosen]
    misses, slopes = points.linearised(chosen, constants, chosen + others)
    weights = points.weights(misses)
    old, new = np.split(slopes * weights, [len(chosen)])
    new -= np.linalg.lstsq(old.T, new.T)[0].T @ old
    gains = (new @ (misses * weights)) ** 2 / (np.sum(new**2, axis=1) + _SHRINK**2)
    return others[gains.argmax()]


def _written(terms: list[str], constants: list[float], digits: int) -> str:
    pairs = zip(terms, constants, strict=True)
    parts = (f"{constant:+.{digits}g}*{term}".removesuffix("*1") for term, constant in pairs)
    return str(read("".join(parts).removeprefix("+")))


def _distance(known: dict[str, Array]) -> str:
    """Mahalanobis's squared distance from the soils' middle, as a sum of squares."""
    names = ["f_sand", "f_clay", "rho"]
    places = np.array([known[name] for name in names])
    middle = places.mean(axis=1)
    axes = np.linalg.inv(np.linalg.cholesky(np.cov(places)))
    axes /= np.quantile(np.linalg.norm((places.T - middle) @ axes.T, axis=1), _LIKE)
    rows = (
        _written(["1", *names[: i + 1]], [-row @ middle, *row[: i + 1]], 2)
        for i, row in enumerate(axes)
    )
    return " + ".join(f"({row})**2" for row in rows)


def learned(soils: list[Soil], count: int = CONSTANTS) -> pcsr.Family:
    """The family for these soils."""
    base = pcsr.Family.load(BASE)
    points = _Points(base, soils)
    chosen = [(k, 0) for k in range(len(base.parameters))]
    constants = _tuned(points, chosen, np.log([0.1, *(p.typical for p in base.parameters[1:])]))
    while len(chosen) < count:
        chosen.append(_best_addition(points, chosen, constants))
        constants = _tuned(points, chosen, np.append(constants, 0))
    polynomials = {}
    for k, role in enumerate(base.parameters):
        own = sorted((j, c) for (of, j), c in zip(chosen, constants, strict=True) if of == k)
        polynomials[role.name] = _written([TERMS[j] for j, _ in own], [c for _, c in own], _DIGITS)
    # The ellipsoid reaches into corners of the triangle where there are no soils.
    ends = {name: math.ceil(20 * points.known[name].max()) / 20 for name in VARIABLES[:3]}
    most = (f"{1 / end:.3g}*{name}" for name, end in ends.items())
    texture = Texture(polynomials, (_distance(points.known), *most))
    return replace(base, name="texture", sample_count=len(soils), front=(), _texture=texture)


def misses(family: pcsr.Family, soil: Soil) -> Array:
    """The predicted water contents less the measured."""
    with warnings.catch_warnings(action="ignore"):
        return family.water_content(soil.head, **soil.texture) - soil.water


def run() -> None:
    """Write ``data/families/texture.json``."""
    soils = described()
    family = learned(soils)
    rmse = typical_error(np.sqrt(np.mean(misses(family, soil) ** 2)) for soil in soils)
    settings = {"base": BASE, "constants": CONSTANTS}
    print(family := replace(family, rmse=round(rmse, 4), settings=settings, notes=_NOTES))
    write_atomically(DATA / "families" / "texture.json", family_json.dumps(family))
