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
_GIVEN = ("sand", "silt", "clay", "bulk_density")
_DENSITIES = (0.25, 2.0)
_OFF_100 = 3


@dataclass(frozen=True)
class Texture:
    """Polynomials in ``VARIABLES``."""

    polynomials: dict[str, str]
    """By the name of the parameter."""
    distances: tuple[str, ...]
    """One of these passes 1 for a soil unlike those that the others were learned from."""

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
        """Those of this soil."""
        if soil.keys() != set(_GIVEN):
            raise InputError("give sand, silt and clay in percent, and bulk_density in g/cm3")
        for name, value in soil.items():
            if not (isinstance(value, Real) and math.isfinite(value)):
                raise InputError(f"{name} must be one finite number, not {value!r}")
        *fractions, density = (soil[name] for name in _GIVEN)
        total = sum(fractions)
        if min(fractions) < 0 or abs(total - 100) > _OFF_100:
            raise InputError(
                "sand, silt and clay are in percent, so none is negative and they sum to 100; "
                f"these are {', '.join(f'{part:g}' for part in fractions)}, and sum to {total:g}"
            )
        low, high = _DENSITIES
        if not low <= density <= high:
            raise InputError(f"bulk_density must lie from {low} to {high} g/cm3, not {density:g}")
        known = dict(zip(VARIABLES, [*(part / total for part in fractions), density], strict=True))
        values = Evaluator(*self.steps.values())(**known)
        if any(distance > 1 for distance in Evaluator(*map(read, self.distances))(**known)):
            warnings.warn(
                "this texture and density are unlike the soils that the equation was learned "
                "from, so its curve may be far off",
                stacklevel=4,
            )
        return dict(zip(self.steps, map(float, values), strict=True))


def _is_polynomial(node: Node, *operands: bool) -> bool:
    if node.op == "**":
        return operands[0] and node.args[1].op == "const" and node.args[1].value in range(9)
    return node.op in ("var", "const", "+", "-", "*", "neg") and all(operands)
