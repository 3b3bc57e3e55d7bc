"""A family's parameters from a soil's texture and bulk density.

Each is a polynomial inside a fixed formula. A polynomial is finite, so theta_s lies between zero
and the porosity and every other parameter is positive. The form's own proof does the rest.
"""

import math
import warnings
from dataclasses import dataclass
from functools import cached_property
from numbers import Real

from pcsr._algebra import Evaluator, Node, fold, formula, read
from pcsr._errors import InputError

VARIABLES = ("f_sand", "f_silt", "f_clay", "rho")
"""The three fractions as shares of their sum, and the bulk density in g/cm3."""
SATURATED = "(1 - rho/2.65)/(1 + exp(z))"
"""theta_s, from its polynomial z. The first factor is the porosity."""
_INPUTS = ("sand", "silt", "clay", "bulk_density")
_DENSITY_RANGE_G_CM3 = (0.25, 2.0)
_SUM_TOLERANCE_PERCENT = 3
_HIGHEST_DEGREE = 8


@dataclass(frozen=True)
class Texture:
    """A pedotransfer function, as the texts of polynomials in ``VARIABLES``."""

    polynomials: dict[str, str]
    """One for each of the family's parameters, by its name."""
    distances: tuple[str, ...]
    """If any of these exceeds 1, the soil is unlike those that the function was learned from."""

    def __post_init__(self) -> None:
        for text in (*self.polynomials.values(), *self.distances):
            if not fold(read(text, VARIABLES), _is_polynomial):
                raise InputError(f"texture: {text} is not a polynomial")

    @cached_property
    def steps(self) -> dict[str, Node]:
        """Each parameter's formula."""
        return {
            name: formula(SATURATED if name == "theta_s" else "exp(z)", z=read(text))
            for name, text in self.polynomials.items()
        }

    def parameters(self, soil: dict[str, float]) -> dict[str, float]:
        """The parameters of a soil with this sand, silt, clay and bulk_density."""
        variables = _variables(soil)
        values = Evaluator(*self.steps.values())(**variables)
        distances = Evaluator(*map(read, self.distances))(**variables)
        if any(distance > 1 for distance in distances):
            warnings.warn(
                "this texture and density are unlike the soils that the equation was learned "
                "from, so its curve may be far off",
                stacklevel=4,
            )
        return dict(zip(self.steps, map(float, values), strict=True))


def _variables(soil: dict[str, float]) -> dict[str, float]:
    """The ``VARIABLES`` of a soil as a user gives it, which is checked."""
    if soil.keys() != set(_INPUTS):
        raise InputError("give sand, silt and clay in percent, and bulk_density in g/cm3")
    for name, value in soil.items():
        if not (isinstance(value, Real) and math.isfinite(value)):
            raise InputError(f"{name} must be one finite number, not {value!r}")
    *percents, density = (soil[name] for name in _INPUTS)
    total = sum(percents)
    if min(percents) < 0 or abs(total - 100) > _SUM_TOLERANCE_PERCENT:
        raise InputError(
            "sand, silt and clay are in percent, so none is negative and they sum to 100; "
            f"these are {', '.join(f'{percent:g}' for percent in percents)}, and sum to {total:g}"
        )
    low, high = _DENSITY_RANGE_G_CM3
    if not low <= density <= high:
        raise InputError(f"bulk_density must lie from {low} to {high} g/cm3, not {density:g}")
    fractions = [percent / total for percent in percents]
    return dict(zip(VARIABLES, [*fractions, density], strict=True))


def _is_polynomial(node: Node, *operands: bool) -> bool:
    """Whether a node is a polynomial, given whether each of its operands is."""
    if node.op == "**":
        exponent = node.args[1]
        is_whole = exponent.op == "const" and exponent.value in range(_HIGHEST_DEGREE + 1)
        return operands[0] and is_whole
    return node.op in ("var", "const", "+", "-", "*", "neg") and all(operands)
