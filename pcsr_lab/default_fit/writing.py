"""A form with its named parameters, written out as an equation."""

import math
from typing import Any

from pcsr._algebra import ONE, ZERO, Evaluator, Node, formula, substitute
from pcsr._soil.shapes import FREDLUND_XING, FREE_M, KOSUGI, VAN_GENUCHTEN, Shape
from pcsr_lab.default_fit.forms import ADSORBED, RESIDUAL, TAIL_NAMES, Form, adsorbed_exponent
from pcsr_lab.records.written import LEVELLED, Parameter, Written

_TANH = "(1 - tanh(0.7988*log(h/h1)/sigma + 0.03528*(log(h/h1)/sigma)**3))/2"
_APPROXIMATE_KOSUGI = Shape(_TANH, "Kosugi", **KOSUGI.ranges)
IMPLIED_SHAPES = {
    shape.name: shape for shape in (VAN_GENUCHTEN, FREE_M, _APPROXIMATE_KOSUGI, FREDLUND_XING)
}
"""What each name means in a stored form that gives no formula for it."""


def written(form: Form, parameters: tuple[Parameter, ...], oven_dry: float) -> Written:
    """The equation of a soil that stops draining at the suction ``oven_dry``."""
    values = {parameter.name: parameter.value for parameter in parameters}
    constants = {"h0": oven_dry}
    steps = {"h": LEVELLED}
    terms = []
    for i, shape in enumerate(form.shapes, 1):
        numbered = {name: formula(f"{name}{i}") for name in shape.ranges}
        system = substitute(shape._tree, h1=formula(f"h{i}"), **numbered)
        # What it would hold at oven dryness is scaled away: rounded down, to stay above zero.
        (when_dry,) = Evaluator(system)(h=oven_dry, **values)
        when_dry = math.floor(1e7 * when_dry) / 1e7
        if when_dry and form.tail != RESIDUAL:
            constants[f"c_{i}"] = when_dry
            system = formula(f"(S - c_{i})/(1 - c_{i})", S=system)
        steps[f"S{i}"] = system
        terms.append(formula(f"w{i}*S{i}"))
    if form.adsorbs:
        i = 1 if form.tail == ADSORBED else len(form.shapes)  # the pore system that it starts with
        shape = form.shapes[i - 1]
        own_values = {name: values[f"{name}{i}"] for name in shape.ranges}
        (exponent,) = Evaluator(adsorbed_exponent(shape))(**own_values)
        constants["n_a"] = round(float(exponent), 3)
        steps["Sa"] = formula(f"1 - log(1 + (h/h{i})**n_a)/log(1 + (h0/h{i})**n_a)")
        terms.append(formula("w_a*Sa"))
    return Written(
        name=form.name,
        parameter_count=form.parameter_count,
        parameters=parameters,
        constants=constants,
        steps=steps,
        share=_sum(terms) if len(terms) > 1 else formula("S1"),
        stored={"form": _stored(form, oven_dry)},
        low=formula("S_r") if "S_r" in values else ZERO,
        high=formula("S_max") if "S_max" in values else ONE,
        standard=form.standard,
    )


def _sum(terms: list[Node]) -> Node:
    total = terms[0]
    for term in terms[1:]:
        total = Node("+", (total, term))
    return total


def _stored(form: Form, oven_dry: float) -> dict[str, Any]:
    """The keys that ``StoredForm`` reads."""
    stored = {
        "name": form.name,
        "families": [shape.name for shape in form.shapes],
        "tail": TAIL_NAMES[form.tail],
        "free_top": form.free_top,
        "oven_dry": oven_dry,
    }
    formulas = {
        shape.name: {"formula": shape.formula, "ranges": shape.ranges}
        for shape in form.shapes
        if shape not in IMPLIED_SHAPES.values()
    }
    if formulas:
        stored["shapes"] = formulas
    return stored
