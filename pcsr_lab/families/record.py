"""All that is known of a family, and the equation of one soil in it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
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
    """A parameter of a family, and its values among the samples. h1 is in cm."""

    name: str
    """Its name in the equation."""
    meaning: str
    """What it does to the curve of most samples."""
    typical: float
    """The median over the samples."""
    spread: float
    """Two samples in three lie within about this factor of it."""
    lower: float
    """The lowest value that a fit may give it."""
    upper: float
    """The highest value that a fit may give it."""
    uncertainty: Size
    """The factor from a sample's value to the ends of its 95% interval: the median."""


@dataclass(frozen=True)
class Shorter:
    """A form on the search's front: one that is closer to the samples than any shorter one."""

    nodes: Count
    """The length of the form."""
    rmse: Size
    """Its error over the samples."""
    equation: str
    """The form on one line, with constants of three digits."""


@dataclass(frozen=True)
class FamilyRecord:
    """One form, with shared constants and a few parameters for each soil."""

    name: str
    """What reports call it."""
    _form: tuple[Word, ...]
    parameters: tuple[Role, ...]
    """Each has a ``name``, its ``meaning`` in most soils, a ``typical`` value and a ``spread``."""
    quantity: str
    """The samples' measure of water: "volumetric", "gravimetric" or "saturation"."""
    sample_count: int
    """How many samples it was found on."""
    rmse: float
    """The geometric mean over the samples, with 0.001 added before and taken off after."""
    front: tuple[Shorter, ...]
    """The search's best forms, shortest first. Each has ``nodes``, ``rmse`` and ``equation``."""
    settings: dict[str, Any]
    """The search's ``iterations``, ``max_nodes`` and ``seed``."""
    notes: tuple[str, ...] = ()
    """Remarks on the search, such as the samples that it skipped."""
    interrupted: bool = False
    """Whether Ctrl-C ended the search early."""
    _texture: Texture | None = None

    @property
    def proved(self) -> bool:
        """Whether the curve falls and stays in bounds, for all positive parameters."""
        return falls(self._form)

    @property
    def equation(self) -> str:
        """The equation in plain text, with the suction h in cm."""
        steps = [f"{name} = {tree}" for name, tree in self._steps.items()]
        saturation = formula.saturation_text(self._form, "f(h)", "f(0)", "f(h0)")
        return "\n".join([*steps, f"theta = theta_s*{saturation}"])

    @property
    def latex(self) -> list[str]:
        """The equation in LaTeX, with a row for each part."""
        steps = latex.lines(reversed(self._steps.items()), latex.PHONE_WIDTH)
        saturation = formula.saturation_text(self._form, "f(h)", "f(0)", "f(h_0)")
        return [rf"\theta = \theta_s\, {saturation}", *steps]

    @property
    def _steps(self) -> dict[str, Node]:
        from_texture = self._texture.steps if self._texture else {}
        return from_texture | formula.steps(self._form)

    @property
    def _proof(self) -> str:
        """What is proved, in words."""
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
        """Where a fit looks for a soil's h1, a, b, ..."""
        rows = [(role.typical, role.spread, role.lower, role.upper) for role in self.parameters[1:]]
        return Space(*np.log(rows).T)


def parameters_of(solution: Solution, sample: Sample, meanings: Sequence[str]) -> list[Parameter]:
    """One soil's fitted parameters and their 95% intervals, rounded and in the sample's units."""
    half_widths = solution.half_widths
    lower_logs = np.clip(solution.logs - half_widths, solution.lower, solution.upper)
    upper_logs = np.clip(solution.logs + half_widths, solution.lower, solution.upper)
    parameters = []
    for i, meaning in enumerate(meanings):
        name = formula.NAMES[i]
        unit = ""
        numbers = np.exp([solution.logs[i], lower_logs[i], upper_logs[i]])
        if name == "h1":
            unit = sample.unit or ""
            numbers *= per_cm(sample)
        value, lower, upper = significant(numbers, _DIGITS)
        if name == "theta_s" and sample.quantity == "saturation":
            name = "S_max"
            meaning = "Highest saturation; the rest is trapped air"
        elif name == "theta_s":
            unit = "m³/m³" if sample.quantity == "volumetric" else "g/g"
            value = sample.saturated or value
        if half_widths[i] == 0:  # It was given, and not fitted.
            parameters.append(Parameter(name, meaning, unit, value))
        else:
            parameters.append(Parameter(name, meaning, unit, value, lower, upper))
    return parameters


def soil_equation(
    family_name: str, form: tuple[Word, ...], parameters: tuple[Parameter, ...], per_cm: float
) -> Written:
    """A family's form with one soil's numbers, in a unit of which ``per_cm`` make a cm."""
    logs = np.log([parameter.value for parameter in parameters[1:]])
    logs[0] -= math.log(per_cm)
    ends, _ = formula.evaluate(form, logs, np.array([0, OVEN_DRY_CM]))
    f_wet, f_dry = ends.tolist()
    constants = {"h0": float(f"{OVEN_DRY_CM * per_cm:.12g}"), "f_wet": f_wet}
    if form[-1] == TO_ZERO:
        constants["f_dry"] = f_dry
    return Written(
        name=f"the family {family_name}",
        parameter_count=sum(parameter.lower is not None for parameter in parameters),
        parameters=parameters,
        constants=constants,
        steps={"h": LEVELLED} | formula.steps(form, per_cm),
        share=rewriting.formula(formula.saturation_text(form, "f", "f_wet", "f_dry")),
        stored={"family": {"name": family_name, "form": form, "per_cm": per_cm}},
        high=rewriting.formula("S_max" if parameters[0].name == "S_max" else "1"),
    )


def curve_of(family: FamilyRecord, values: dict[str, float]) -> Curve:
    """The family's curve, with suction in cm, for these values of all its parameters in order."""
    parameters = [Parameter(name, "", "", value) for name, value in values.items()]
    saturated: float | None = values["theta_s"]
    if family.quantity == "saturation":
        parameters[0] = replace(parameters[0], name="S_max")
        saturated = None
    written = soil_equation(family.name, family._form, tuple(parameters), per_cm=1.0)
    text, mapping = written.mapped(_LEVEL * min(values["h1"], 1), 2 * OVEN_DRY_CM)
    return Curve(
        text, mapping, unit="cm", saturated_water_content=saturated, quantity=family.quantity
    )
