"""An equation with named parameters: one set of formulas, in Python, in LaTeX and as it is proved.

The Python and the mapped expression agree to 1e-6 in saturation, the tolerance of the proof.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pcsr._algebra import ONE, ZERO, Evaluator, Node, formula, in_logarithms, latex, substitute
from pcsr.mapping import Mapping

LEVELLED = formula("suction/(1 + (suction/h0)**30)**(1/30)")
"""A suction that levels off at oven dryness, h0."""
_NEGLIGIBLE_SHARE = 3e-7  # What a curve may keep at the dry end, and still be said to have lost.


@dataclass(frozen=True)
class Parameter:
    """A named number in an equation. Its interval supposes that the equation's form is right."""

    name: str
    """Its symbol in the equation, such as "theta_s" or "n1"."""
    meaning: str
    """What it stands for, in a few words."""
    unit: str
    """Its unit. Empty for a pure number, or if the unit of suction is not known."""
    value: float
    """Its value, as the equation has it."""
    lower: float | None = None
    """The lower end of its 95% interval, or None if it was not fitted."""
    upper: float | None = None
    """The upper end of its 95% interval, or None if it was not fitted."""


@dataclass(frozen=True)
class Written:
    """An equation whose saturation is ``low + (high - low)*share``."""

    name: str
    """Its form in words."""
    parameter_count: int
    """How many numbers were fitted."""
    parameters: tuple[Parameter, ...]
    constants: dict[str, float]
    """The other named numbers, which follow from the parameters or the unit."""
    steps: dict[str, Node]
    """Named formulas, in order, that lead from ``suction`` to what ``share`` is made of."""
    share: Node
    """The share of the drainable water that is held."""
    stored: dict[str, Any]
    """What ``fit.json`` needs, beside the parameters, to write it again."""
    low: Node = ZERO
    high: Node = ONE
    start: float = 1.0
    """The share at zero suction."""
    standard: bool = False
    """Whether it is one of the standard models."""
    unprinted: frozenset[str] = frozenset({"h"})
    """The steps that the text around the LaTeX explains."""

    @cached_property
    def values(self) -> dict[str, float]:
        """Every named number."""
        return self.constants | {parameter.name: parameter.value for parameter in self.parameters}

    @property
    def _saturation(self) -> Node:
        return formula("low + (high - low)*share", low=self.low, high=self.high, share=self.share)

    def statements(self) -> dict[str, Node]:
        """The steps to ``saturation``, with their numbers."""
        steps = self.steps | {"saturation": self._saturation}
        return {name: substitute(tree, **self.values) for name, tree in steps.items()}

    def python(self) -> list[str]:
        """The statements as lines of Python."""
        return [f"{name} = {tree}" for name, tree in self.statements().items()]

    def latex(self) -> list[str]:
        """Lines of LaTeX in symbols, from the saturation down, and then the constants."""
        steps = [(name, tree) for name, tree in self.steps.items() if name not in self.unprinted]
        constants = [
            f"{latex.symbol(name)} = {latex.number(value, 4)}"
            for name, value in self.constants.items()
        ]
        return [*latex.lines([("S", self._saturation), *steps]), *constants]

    def mapped(self, s_min: float, s_res: float) -> tuple[str, Mapping]:
        """The equation as an expression in mapped suction, and the mapping that goes with it."""
        span = Mapping(s_min, s_res).log_span
        known: dict[str, Any] = self.values.copy()
        known["suction"] = formula("exp(span*s + wet)", span=span, wet=math.log(s_min))
        for name, tree in self.steps.items():
            known[name] = substitute(tree, **known)
        share = in_logarithms(substitute(self.share, **known))

        # The expression is scaled to fall from 1 to 0, and the mapping takes up the difference.
        (at_dry_end,) = Evaluator(share)(s=1.0)
        left = math.floor(1e9 * at_dry_end) / 1e9 if at_dry_end > _NEGLIGIBLE_SHARE else 0.0
        low, high = map(float, Evaluator(self.low, self.high)(**self.values))
        scaled = formula("(share - left)/whole", share=share, left=left, whole=self.start - left)
        sw_res = low + (high - low) * left
        sw_max = high - (high - low) * (1 - self.start)
        return str(scaled), Mapping(s_min, s_res, sw_res, sw_max)
