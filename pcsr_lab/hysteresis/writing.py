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
    """From the drying equation and its mapping. ``parameters`` are some of r, h_w, q and S_t."""
    values = {parameter.name: parameter.value for parameter in parameters}
    r = formula("r") if "r" in values else ONE
    parted = "((r*suction)**j + (h_w*(suction/h_w)**(1 - q))**j)**(1/j)"
    moved = parted if "q" in values else "r*suction"
    steps = {"g": formula(moved, r=r, j=JOIN)}
    at_g = {
        name: substitute(tree, suction=formula("g")) for name, tree in drying.statements().items()
    }
    span = mapping.sw_max - mapping.sw_res
    at_g["D"] = formula("(S - low)/span", S=at_g.pop("saturation"), low=mapping.sw_res, span=span)
    steps |= at_g

    start = 1 - values.get("S_t", 0) / span
    trapped = formula("D/(1 + k*D**p)**(1/p)", p=power)
    steps["W"] = trapped if start < 1 else formula("D")
    return Written(
        "the drying equation at a higher suction",
        len(parameters),
        parameters,
        {"k": start**-power - 1} if start < 1 else {},
        steps,
        formula("W"),
        {"shift": {"power": power}},
        low=constant(mapping.sw_res),
        high=constant(mapping.sw_max),
        start=start,
        unprinted=frozenset(at_g),
    )
