"""A form with its numbers, as an equation."""

import math
from functools import reduce
from typing import Any

from pcsr._algebra import ONE, ZERO, Evaluator, Node, formula, substitute
from pcsr._soil.shapes import FREDLUND_XING, FREE_M, KOSUGI, VAN_GENUCHTEN, Shape
from pcsr_lab.default_fit.forms import ADSORBED, RESIDUAL, TAIL_NAMES, Form, sharpness
from pcsr_lab.records.written import LEVELLED, Parameter, Written

# A stored form that gives no formulas has these, in which Kosugi's erfc is approximated.
_TANH = "(1 - tanh(0.7988*log(h/h1)/sigma + 0.03528*(log(h/h1)/sigma)**3))/2"
BY_NAME = {
    shape.name: shape
    for shape in (VAN_GENUCHTEN, FREE_M, Shape(_TANH, "Kosugi", **KOSUGI.ranges), FREDLUND_XING)
}


def written(form: Form, parameters: tuple[Parameter, ...], oven_dry: float) -> Written:
    """The equation of a soil that stops draining at this suction."""
    values = {parameter.name: parameter.value for parameter in parameters}
    constants = {"h0": oven_dry}
    steps = {"h": LEVELLED}
    terms = []
    for i, shape in enumerate(form.shapes, 1):
        own = {name: formula(f"{name}{i}") for name in shape.ranges}
        system = substitute(shape._tree, h1=formula(f"h{i}"), **own)
        # What it would hold at oven dryness is scaled away: rounded down, to stay above zero.
        left = math.floor(1e7 * Evaluator(system)(h=oven_dry, **values)[0]) / 1e7
        if left and form.tail != RESIDUAL:
            constants[f"c_{i}"] = left
            system = formula(f"(S - c_{i})/(1 - c_{i})", S=system)
        steps[f"S{i}"] = system
        terms.append(formula(f"w{i}*S{i}"))
    if form.adsorbs:
        i = 1 if form.tail == ADSORBED else len(form.shapes)
        anchor = form.shapes[i - 1]
        (n,) = Evaluator(sharpness(anchor))(**{key: values[f"{key}{i}"] for key in anchor.ranges})
        constants["n_a"] = round(float(n), 3)
        steps["Sa"] = formula(f"1 - log(1 + (h/h{i})**n_a)/log(1 + (h0/h{i})**n_a)")
        terms.append(formula("w_a*Sa"))
    return Written(
        form.name,
        form.parameter_count,
        parameters,
        constants,
        steps,
        reduce(lambda a, b: Node("+", (a, b)), terms) if terms[1:] else formula("S1"),
        {"form": _stored(form, oven_dry)},
        low=formula("S_r") if "S_r" in values else ZERO,
        high=formula("S_max") if "S_max" in values else ONE,
        standard=form.standard,
    )


def _stored(form: Form, oven_dry: float) -> dict[str, Any]:
    stored = {
        "name": form.name,
        "families": [shape.name for shape in form.shapes],
        "tail": TAIL_NAMES[form.tail],
        "free_top": form.free_top,
        "oven_dry": oven_dry,
    }
    if others := [shape for shape in form.shapes if shape not in BY_NAME.values()]:
        stored["shapes"] = {s.name: {"formula": s.formula, "ranges": s.ranges} for s in others}
    return stored
