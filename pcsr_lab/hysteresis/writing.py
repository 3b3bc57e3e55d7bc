"""The wetting equation: the drying one at a higher suction, less the air that is trapped.

With D the drying curve scaled to [0, 1], wetting is W = D(g) / (1 + k D(g)^p)^(1/p), where
g = h (r^4 + (h_w / h)^4q)^(1/4). Since r >= 1, g >= h; and since q < 1, g rises with h.
"""

from pcsr._algebra import ONE, constant, formula, substitute
from pcsr.mapping import Mapping
from pcsr_lab.records.written import Parameter, Written

POWERS = (2, 6)
"""The choices of p. With the larger, air is trapped only near saturation."""
JOIN = 4
"""How sharply g passes from its power of h to r h."""


def written(
    drying: Written, mapping: Mapping, parameters: tuple[Parameter, ...], power: int
) -> Written:
    """The wetting equation, from the drying one and its mapping.

    ``parameters`` are some of r, h_w, q and S_t, the saturation that is lost to trapped air.
    """
    values = {parameter.name: parameter.value for parameter in parameters}
    r = formula("r") if "r" in values else ONE
    if "q" in values:
        g = formula("((r*suction)**j + (h_w*(suction/h_w)**(1 - q))**j)**(1/j)", r=r, j=JOIN)
    else:
        g = formula("r*suction", r=r)

    drying_steps = {
        name: substitute(tree, suction=formula("g")) for name, tree in drying.statements().items()
    }
    saturation = drying_steps.pop("saturation")
    span = mapping.sw_max - mapping.sw_res
    drying_steps["D"] = formula("(S - low)/span", S=saturation, low=mapping.sw_res, span=span)

    wettest_share = 1 - values.get("S_t", 0) / span
    if wettest_share < 1:
        share = formula("D/(1 + k*D**p)**(1/p)", p=power)
        constants = {"k": wettest_share**-power - 1}
    else:
        share = formula("D")
        constants = {}
    return Written(
        name="the drying equation at a higher suction",
        parameter_count=len(parameters),
        parameters=parameters,
        constants=constants,
        steps={"g": g} | drying_steps | {"W": share},
        share=formula("W"),
        stored={"shift": {"power": power}},
        low=constant(mapping.sw_res),
        high=constant(mapping.sw_max),
        start=wettest_share,
        unprinted=frozenset(drying_steps),
    )
