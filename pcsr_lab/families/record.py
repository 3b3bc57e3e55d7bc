"""A family, and the equation of one soil in it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pcsr._algebra import Node, latex, rewriting
from pcsr._display.text import significant
from pcsr._soil.curve import Curve
from pcsr._soil.sample import Sample
from pcsr._soil.units import OVEN_DRY_CM
from pcsr._types import Count, Size
from pcsr_lab.families import formula
from pcsr_lab.families.monotone import TO_ZERO, Word, falls, physical
from pcsr_lab.families.solving import Solution, Space, per_cm
from pcsr_lab.families.texture import Texture
from pcsr_lab.records.written import LEVELLED, Parameter, Written

_DIGITS = 5
_LEVEL = 1e-10  # A curve has not begun to fall at this share of h1, or of a cm.


@dataclass(frozen=True)
class Role:
    """A parameter of a family. h1 is in cm."""

    name: str
    meaning: str
    typical: float
    """The median over the samples."""
    spread: float
    """Two samples in three lie within about this factor of it."""
    lower: float
    upper: float
    """The range in which it is fitted."""
    uncertainty: Size
    """The factor from a sample's value to the ends of its 95% interval: the median."""


@dataclass(frozen=True)
class Shorter:
    """A form on the search's front."""

    nodes: Count
    rmse: Size
    equation: str


@dataclass(frozen=True)
class FamilyRecord:
    """One form, with shared constants and a few parameters for each soil."""

    name: str
    _form: tuple[Word, ...]
    parameters: tuple[Role, ...]
    quantity: str
    sample_count: int
    rmse: float
    """The geometric mean over the samples, with 0.001 added before and taken off after."""
    front: tuple[Shorter, ...]
    settings: dict[str, Any]
    notes: tuple[str, ...] = ()
    interrupted: bool = False
    _texture: Texture | None = None

    @property
    def proved(self) -> bool:
        """Whether the curve falls and stays in bounds, for all positive parameters."""
        return falls(self._form)

    @property
    def equation(self) -> str:
        """The equation in plain text, with the suction h in cm."""
        last = f"theta = theta_s*{formula.scaled(self._form, 'f(h)', 'f(0)', 'f(h0)')}"
        return "\n".join([*(f"{name} = {tree}" for name, tree in self._steps.items()), last])

    @property
    def latex(self) -> list[str]:
        """The same, a row for each part."""
        whole = rf"\theta = \theta_s\, {formula.scaled(self._form, 'f(h)', 'f(0)', 'f(h_0)')}"
        return [whole, *latex.lines(reversed(self._steps.items()), latex.PHONE_WIDTH)]

    @property
    def _steps(self) -> dict[str, Node]:
        return (self._texture.steps if self._texture else {}) | formula.steps(self._form)

    @property
    def _proof(self) -> str:
        text = (
            "Proved from the form, for every positive value of every parameter: the curve starts "
            "at theta_s, never rises, and is never negative."
        )
        if physical(self._form):
            text += " Its slope is finite at saturation, and it is zero at oven dryness."
        if self._texture:
            text += (
                " Any texture and density give such parameters, with theta_s below the porosity."
            )
        return text

    @property
    def _space(self) -> Space:
        rows = [(p.typical, p.spread, p.lower, p.upper) for p in self.parameters[1:]]
        return Space(*np.log(rows).T)


def parameters_of(solution: Solution, roles: Sequence[Role], sample: Sample) -> list[Parameter]:
    """One soil's parameters, in its own units."""
    half = np.sqrt(np.diag(solution.covariance))
    found = []
    ends = np.clip(solution.logs + np.outer([-1, 1], half), solution.lower, solution.upper)
    for i, role in enumerate(roles):
        values = np.exp([solution.logs[i], *ends[:, i]]) * (per_cm(sample) if i == 1 else 1)
        value, *interval = significant(values, _DIGITS)
        name = role.name
        meaning = role.meaning
        unit = sample.unit if sample.unit and i == 1 else ""
        if i == 0 and sample.quantity == "saturation":
            name = "S_max"
            meaning = "Highest saturation; the rest is trapped air"
        elif i == 0:
            unit = "m³/m³" if sample.quantity == "volumetric" else "g/g"
            value = sample.saturated or value
        found.append(Parameter(name, meaning, unit, value, *(interval if half[i] else ())))
    return found


def member(
    family: str, words: tuple[Word, ...], parameters: tuple[Parameter, ...], per_cm: float
) -> Written:
    """A family's form with one soil's numbers, in a unit of which ``per_cm`` make a cm."""
    logs = np.log([parameter.value for parameter in parameters[1:]])
    logs[0] -= math.log(per_cm)
    # A fit may end right at the guard, and its rounded parameters then lie past it.
    start, end = formula.raw(words, logs, np.array([0, OVEN_DRY_CM]), guarded=False).tolist()
    constants = {"h0": float(f"{OVEN_DRY_CM * per_cm:.12g}"), "f_wet": start}
    if words[-1] == TO_ZERO:
        constants["f_dry"] = end
    return Written(
        f"the family {family}",
        sum(parameter.lower is not None for parameter in parameters),
        parameters,
        constants,
        {"h": LEVELLED} | formula.steps(words, per_cm),
        rewriting.formula(formula.scaled(words, "f", "f_wet", "f_dry")),
        {"family": {"name": family, "form": words, "per_cm": per_cm}},
        high=rewriting.formula("S_max" if parameters[0].name == "S_max" else "1"),
    )


def curve_of(family: FamilyRecord, values: dict[str, float]) -> Curve:
    """The family's curve with these parameters."""
    top = values["theta_s"]
    shares = family.quantity == "saturation"
    names = ["S_max" if shares else "theta_s", *list(values)[1:]]
    parameters = (Parameter(n, "", "", v) for n, v in zip(names, values.values(), strict=True))
    written = member(family.name, family._form, tuple(parameters), 1.0)
    text, mapping = written.mapped(_LEVEL * min(values["h1"], 1), 2 * OVEN_DRY_CM)
    saturated = None if shares else top
    return Curve(
        text, mapping, unit="cm", saturated_water_content=saturated, quantity=family.quantity
    )
