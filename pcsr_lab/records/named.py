"""What every equation with named parameters needs: its ends, its proof and its band."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pcsr._algebra import jet, parse
from pcsr._display.text import significant
from pcsr._proof import Certificate, certify
from pcsr._runs.band import Band
from pcsr._soil.sample import Sample
from pcsr._soil.units import KPA_PER, LOG_OVEN_DRY_CM, OVEN_DRY_KPA
from pcsr._types import Array
from pcsr.loss import _collocation, _sampled_modes
from pcsr.mapping import Mapping
from pcsr_lab.records import bands
from pcsr_lab.records.record import Alternative, Margins, RunnerUp
from pcsr_lab.records.written import Written

DRY_MARGIN = OVEN_DRY_KPA / KPA_PER["cm"] / math.exp(LOG_OVEN_DRY_CM)
"""A mapping ends at 1,000,000 kPa, which is this factor, about 1.6, past the equation's pF 6.8."""
_DECADES = 60  # below the points, in which the curve must level off
# A curve is level, to within the proof, if it has lost less than this and slopes less than this.
_LEVEL_LOSS = 4e-7
_LEVEL_SLOPE = 5e-5
_BAND_POINTS = 301


class Proof(NamedTuple):
    """An equation in mapped suction, and its certificate."""

    expression: str
    mapping: Mapping
    certificate: Certificate


@dataclass(frozen=True)
class NamedEquation:
    """A proved equation with named parameters, and what its method learned on the way to it."""

    written: Written
    proof: Proof
    saturated: float | None
    """The saturated water content, as it was given or fitted."""
    band: Band
    notes: tuple[str, ...] = ()
    discounted: tuple[tuple[float, float], ...] = ()
    """The suction and water of each stray point."""
    alternatives: tuple[Alternative, ...] = ()
    mode_probabilities: dict[int, float] = field(default_factory=dict)
    runner_up: RunnerUp | None = None
    interrupted: bool = False
    plant_water_margins: Margins | None = None


def default_s_res(sample: Sample) -> float:
    """The suction at which the mapping ends, in the sample's unit.

    It is oven dryness, unless the unit is unknown or the points go further. It is then well past
    the points.
    """
    driest = float(sample.suction[-1])
    s_res = 1000 * driest if sample.unit is None else OVEN_DRY_KPA / KPA_PER[sample.unit]
    if driest > 1.05 * s_res:
        s_res = 10 * driest
    return float(f"{s_res:.3g}")


def proof_of(
    written: Written,
    sample: Sample,
    s_res: float,
    modes: int | None = None,
    wetter_than: float = math.inf,
) -> Proof | None:
    """The equation mapped and proved, with these modes or else with as many as it has.

    None if the proof fails. The mapping starts at the suction ``wetter_than``, or below it.
    """
    s_min = min(_wet_end(written, sample, s_res), wetter_than)
    text, mapping = written.mapped(s_min, s_res)
    expression = str(parse(text))
    on_coarse_grid = _sampled_modes(expression, _collocation((0, 1), count=100))
    on_fine_grid = _sampled_modes(expression, _collocation((0, 1), count=4001))
    if modes is not None and not on_coarse_grid == on_fine_grid == modes:
        return None
    certificate = certify(expression, on_fine_grid)
    return Proof(expression, mapping, certificate) if certificate else None


def band_around(
    proof: Proof, distances: Callable[[Array], tuple[Array, Array]], forms: int, driest: float
) -> Band:
    """The 95% band, given its ``distances`` below and above the curve at any suctions.

    ``forms`` is how many forms it covers. It is smoothed past the suction ``driest``.
    """
    mapping = proof.mapping
    grid = np.geomspace(mapping.s_min, mapping.s_res, _BAND_POINTS)
    suction = np.array(significant(grid, 5))
    centre = mapping.unmap_saturation(jet(proof.expression, mapping.map_suction(suction))[0])
    below, above = distances(suction)
    lower, upper = bands.smoothed(np.log(suction / driest), centre, below, above)
    # Rounded outwards, to more than the rounding of the parameters.
    limits = np.floor(1e4 * lower).clip(0), np.ceil(1e4 * upper)
    return Band._of(suction, np.divide(limits, 1e4) + 0.0, forms)  # Adding zero removes -0.0.


def _wet_end(written: Written, sample: Sample, s_res: float) -> float:
    """A power of ten below the points, at which the curve is still level to within the proof."""
    lowest = min(sample.suction[sample.suction > 0][0], s_res / 10)
    first_exponent = math.floor(math.log10(lowest)) - 1
    candidates = 10.0 ** np.arange(first_exponent, -90, -1)[:_DECADES]
    text, mapping = written.mapped(float(candidates[-1]), s_res)
    value, slope, _ = jet(text, mapping.map_suction(candidates))
    is_level = (1 - value < _LEVEL_LOSS) & (-slope < _LEVEL_SLOPE)
    return float(f"{candidates[np.argmax(is_level)]:.0e}")
