"""A fit that is assembled without a search, for the tests of what is done with one."""

import json
from dataclasses import replace

import numpy as np

from pcsr import Fit, Mapping, Sample, certify
from pcsr._runs.band import Band
from pcsr._runs.comparison import compared, standard_models
from pcsr._search.equation import Step
from pcsr._search.front import assess
from pcsr._search.problem import Problem
from pcsr.constraints import retention

EXPRESSION = "0.4*exp(-2e-07*exp(46*s)) + 0.6*exp(-1e-07*exp(25*s))"
MAPPING = Mapping(0.01, 1e6)


def saturation(suction):
    """EXPRESSION under MAPPING, written out by hand."""
    s = np.log10(np.clip(suction, 0.01, 1e6) / 0.01) / 8
    return 0.4 * np.exp(-2e-7 * np.exp(46 * s)) + 0.6 * np.exp(-1e-7 * np.exp(25 * s))


def made_up_fit(count=20, quantity="volumetric", saturated=None, **changes):
    """Points from 0 to 1000 kPa that lie alternately 0.002 above and below the curve."""
    content = 1.0 if quantity == "saturation" else 0.45
    suction = np.array([0, *np.geomspace(0.1, 1000, count - 1)])
    water = content * saturation(suction) + 0.002 * (-1.0) ** np.arange(count)
    sample = Sample(suction, water, "kPa", quantity, saturated, "made up")
    problem = Problem(MAPPING.map_suction(suction), water / content, tuple(retention(2)))
    short, best = (assess(text, problem) for text in ("exp(-1e-07*exp(28*s))", EXPRESSION))
    grid = np.geomspace(0.01, 1e6, 9)
    limits = (grid, saturation(grid) - 0.01, saturation(grid) + 0.01)
    fit = Fit(
        best.expression,
        best.complexity,
        best.modes,
        best.loss,
        MAPPING,
        (short, best),
        certify(EXPRESSION, 2),
        {"variant": "certified", "modes": 2, "seed": 0, "operators": ["+", "*", "exp"]},
        sample.sha256,
        name=sample.name,
        unit="kPa",
        quantity=quantity,
        saturated_water_content=None if quantity == "saturation" else content,
        point_count=count,
        measured_range=(0.1, 1000.0),
        history=tuple(
            Step(iteration, e.complexity, e.modes, e.loss)
            for iteration, e in ((1, short), (2, short), (3, best), (4, best), (7, best))
        ),
        band=Band(*(tuple(values.tolist()) for values in limits), 0.95, 200),
        notes=("chose two modes",),
        sample=sample,
        variant="certified",
    )
    return replace(fit, **{"comparison": compare(fit), **changes})


def compare(fit):
    return compared(fit, standard_models(fit)).comparison


def stored(text):
    """A ``fit.json`` without its lines of Python, which are written afresh from the other keys."""
    document = json.loads(text)
    for branch in (document, document.get("wetting", {})):
        branch.pop("equation", None)
    return document
