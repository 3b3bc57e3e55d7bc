"""The shape of a pore system: a formula and the ranges of its parameters, written once.

Its values, derivatives, LaTeX, proof, exports and place among the standard models all come from it.
"""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from pcsr._algebra import (
    Evaluator,
    Node,
    formula as built,
    in_logarithms,
    read,
    substitute,
    variables,
)
from pcsr._errors import InputError
from pcsr._types import Array, Interval

MOST_PARAMETERS = 4
_MOST_NODES = 100
_USUAL_VALUES = np.array([0.1, 0.3, 1, 3, 10])  # those tried for a parameter with no range
_LOG_RATIOS = np.arange(-100, 20, 0.05)  # the values of ln(h/h1) at which a shape is checked
_NEAR_H1 = 5  # Within this of ln(h/h1) = 0, a shape must not overflow.
_ROUNDING = 1e-9
_START_TOLERANCE = 1e-3  # how far from 1 a shape may start
_FALLEN = 0.99  # A shape must get below this.
_LARGEST_LIMIT = 1e30


@dataclass(frozen=True, init=False, repr=False)
class Shape:
    """The saturation of one pore system, as a formula that falls from 1 as suction rises.

    ``pcsr.fit(sample, shapes=[...])`` builds its curve from such shapes.

    Parameters
    ----------
    formula : str
        Python in the suction ``h``, the system's own suction ``h1``, and up to four other names,
        which are its parameters. ``h1`` places it on the suction axis, and needs no range.
    name : str, optional
        What reports call it. By default, its formula.
    **ranges : tuple of float
        The lowest and the highest value of a parameter, as ``k=(low, high)``. One with no range
        gets as much of 0.1 to 10 as makes a shape.

    Raises
    ------
    InputError
        If the formula does not start at 1, never falls, or is anywhere undefined, rising or
        negative.

    Examples
    --------
    >>> import pcsr
    >>> weibull = pcsr.Shape("exp(-(h/h1)**k)", name="Weibull", k=(0.1, 5))
    >>> weibull.ranges
    {'k': (0.1, 5.0)}
    """

    formula: str
    name: str
    _ranges: tuple[tuple[str, Interval], ...]

    def __init__(self, formula: str, /, name: str | None = None, **ranges: Any) -> None:
        tree = read(formula)
        parameters = [symbol for symbol in variables(tree) if symbol not in ("h", "h1")]
        _check_names(tree, parameters, ranges)
        stated = {parameter: _checked_range(parameter, ends) for parameter, ends in ranges.items()}
        object.__setattr__(self, "formula", str(tree))
        object.__setattr__(self, "name", " ".join(str(name or tree).split()))
        object.__setattr__(self, "_ranges", tuple(self._sound_ranges(parameters, stated).items()))

    @classmethod
    def standard(cls) -> tuple["Shape", ...]:
        """The shapes of the default fit.

        Returns
        -------
        tuple of Shape
            Van Genuchten's, with m = 1 - 1/n and with m free, Kosugi's, and Fredlund and Xing's.

        Examples
        --------
        >>> import pcsr
        >>> [shape.name for shape in pcsr.Shape.standard()]
        ['van Genuchten', 'van Genuchten with m free', 'Kosugi', 'Fredlund-Xing']
        """
        return STANDARD

    @property
    def ranges(self) -> dict[str, Interval]:
        """Each parameter's lowest and highest value."""
        return dict(self._ranges)

    def __repr__(self) -> str:
        arguments = [repr(self.formula), f"name={self.name!r}"]
        arguments += [f"{parameter}={ends}" for parameter, ends in self._ranges]
        return f"Shape({', '.join(arguments)})"

    @cached_property
    def _tree(self) -> Node:
        return read(self.formula)

    @cached_property
    def _in_z(self) -> Node:
        """The formula in z, the logarithm of h/h1, with h1 as the unit."""
        return in_logarithms(substitute(self._tree, h=built("exp(_z)"), h1=1))

    def _sound_ranges(
        self, parameters: list[str], stated: dict[str, Interval]
    ) -> dict[str, Interval]:
        """Each parameter's range, once the formula is seen to be a shape on a grid of values.

        A stated range is tried at its ends and middle. Any other spans the usual values that work.
        """
        values = [
            np.linspace(*stated[parameter], 3) if parameter in stated else _USUAL_VALUES
            for parameter in parameters
        ]
        trials = np.array(list(product(*values)))  # a row of values for each
        columns = dict(zip(parameters, trials.T[..., None], strict=True))
        (curves,) = Evaluator(self._in_z)(_z=_LOG_RATIOS, **columns)
        curves = np.broadcast_to(curves, (len(trials), len(_LOG_RATIOS)))
        faults = [_fault(curve) for curve in curves]
        sound = trials[[not fault for fault in faults]]

        all_stated = stated.keys() == set(parameters)
        leaves_ranges = len(sound) > 0 and np.ptp(sound, axis=0).all()
        if any(faults) and (all_stated or not leaves_ranges):
            first = next(index for index, fault in enumerate(faults) if fault)
            trial = zip(parameters, trials[first], strict=True)
            where = "".join(f", {parameter} = {value:g}" for parameter, value in trial)
            raise InputError(f"the shape {self.name} {faults[first]}{where}")
        if not np.nanmin(curves) < _FALLEN:
            raise InputError(f"the shape {self.name} never falls")
        return {
            parameter: stated.get(parameter, (float(column.min()), float(column.max())))
            for parameter, column in zip(parameters, sound.T, strict=True)
        }


def _check_names(tree: Node, parameters: list[str], ranges: dict[str, Any]) -> None:
    if not {"h", "h1"} <= set(variables(tree)):
        raise InputError(f"a shape needs the suction h and its place h1, and {tree} lacks one")
    if unused := ranges.keys() - parameters:
        raise InputError(f"{min(unused)} takes no range: it is not a parameter of {tree}")
    for parameter in parameters:
        if re.fullmatch(r"[wS]\d*|name|_.*", parameter):  # A fit's equation uses w1, S1 and so on.
            raise InputError(f"a shape's parameter cannot be called {parameter}")
    if len(parameters) > MOST_PARAMETERS or tree.size > _MOST_NODES:
        raise InputError(
            f"a shape has at most {MOST_PARAMETERS} parameters beside h1, and {_MOST_NODES} nodes"
        )


def _checked_range(parameter: str, ends: Any) -> Interval:
    try:
        low, high = map(float, ends)
    except (TypeError, ValueError):
        low = high = math.nan
    if not -_LARGEST_LIMIT < low < high < _LARGEST_LIMIT:
        raise InputError(
            f"{parameter} needs a range such as (0.1, 5), the lower first, not {ends!r}"
        )
    return low, high


def _fault(saturation: Array) -> str:
    """Why these values at ``_LOG_RATIOS`` are no shape, and where; or "" if they are one.

    Far from h1 a formula may overflow, which the proof will judge.
    """
    judged = np.isfinite(saturation) | (np.abs(_LOG_RATIOS) < _NEAR_H1)
    saturation = saturation[judged]
    start = saturation[:1]
    tests = {
        "is undefined": ~np.isfinite(saturation),
        "rises": np.diff(np.nan_to_num(saturation)) > _ROUNDING,
        "is negative": saturation < -_ROUNDING,
        f"must start at 1, and is {start[0]:.3g}": np.abs(start - 1) > _START_TOLERANCE,
    }
    for fault, wrong in tests.items():
        if wrong.any():
            log_ratios = _LOG_RATIOS[judged][np.flatnonzero(wrong)]
            first, last = np.exp(log_ratios[[0, -1]])
            places = f"from {first:.2g} to {last:.2g}" if first < last else f"= {first:.2g}"
            return f"{fault} at h/h1 {places}"
    return ""


# The papers are in book/references.bib. A larger n could overflow.
VAN_GENUCHTEN = Shape("(1 + (h/h1)**n)**(1/n - 1)", "van Genuchten", n=(1, 30))
FREE_M = Shape("(1 + (h/h1)**n)**-m", "van Genuchten with m free", n=(1, 30), m=(1e-3, 1e3))
KOSUGI = Shape("erfc(log(h/h1)/(sigma*sqrt(2)))/2", "Kosugi", sigma=(2 / 29, 20))
FREDLUND_XING = Shape("log(exp(1) + (h/h1)**n)**-m", "Fredlund-Xing", n=(1, 30), m=(1e-3, 1e3))
STANDARD = VAN_GENUCHTEN, FREE_M, KOSUGI, FREDLUND_XING

BROOKS_COREY = Shape("exp(-k*(log(h/h1) + sqrt(log(h/h1)**2))/2)", "Brooks-Corey", k=(1e-3, 100))
"""A power law past h1. It has a corner there, so it serves only for comparison."""
