"""The built-in functions. A row here is all that parsing, searching, proving and exporting need."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Function(NamedTuple):
    """A function of x. Its key is its name in C, which Fortran and OpenGeoSys share."""

    value: Callable[[Any], Any]
    slope: str
    """A formula in x, its own slope dx, and the function's value y."""
    enclosure: Callable[[Any], Any] | str
    """Its Taylor series from that of x, in Arb's ball arithmetic; or a formula that equals it."""
    latex: str
    """How it is typeset, with # in the place of x."""
    python: str
    """Its name in exported Python."""
    excel: str
    """Its name in a spreadsheet."""
    wave: bool = False
    """A sine wave. A proof in several variables takes any other function to be monotone."""


def _tanh_series(x: Any) -> Any:
    sign = 1 if x[0].mid() > 0 else -1  # Keeps the exponential small, and so its ball narrow.
    divisor = 1 + (-2 * sign * x).exp()
    if not divisor[0] > 0:
        raise ArithmeticError
    return sign * (2 / divisor - 1)


FUNCTIONS = {
    "sin": Function(np.sin, "dx*cos(x)", lambda x: x.sin(), r"\sin(#)", "np.sin", "SIN", wave=True),
    "cos": Function(
        np.cos, "-dx*sin(x)", lambda x: x.cos(), r"\cos(#)", "np.cos", "COS", wave=True
    ),
    "exp": Function(np.exp, "dx*y", lambda x: x.exp(), r"\exp(#)", "np.exp", "EXP"),
    "log": Function(np.log, "dx/x", lambda x: x.log(), r"\ln(#)", "np.log", "LN"),
    "tanh": Function(np.tanh, "dx*(1 - y*y)", _tanh_series, r"\tanh(#)", "np.tanh", "TANH"),
    "sqrt": Function(np.sqrt, "dx/(2*y)", "x**0.5", r"\sqrt{#}", "np.sqrt", "SQRT"),
    "erfc": Function(
        np.vectorize(math.erfc, otypes=[float]),
        f"{-2 / math.sqrt(math.pi)}*dx*exp(-(x*x))",
        lambda x: x.erfc(),
        r"\mathrm{erfc}(#)",
        "np.vectorize(math.erfc, otypes=[float])",
        "ERFC",
    ),
}

SOFTPLUS = "log(1 + exp)"
"""One step that cannot overflow, for fits whose exponents are large. No text can name it."""

ROWS = FUNCTIONS | {
    SOFTPLUS: Function(lambda x: np.logaddexp(0, x), "dx*exp(x - y)", "log(1 + exp(x))", "", "", "")
}
"""Every function that a tree may hold: those that a text can name, and the softplus."""
