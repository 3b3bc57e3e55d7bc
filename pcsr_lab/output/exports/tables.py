"""The curve as tables: plain CSV, and the look-up tables of Abaqus."""

from collections.abc import Mapping

import numpy as np

from pcsr._soil.curve import Curve
from pcsr._soil.units import KPA_PER, METRES_A_SECOND
from pcsr._types import Array
from pcsr_lab.conductivity.predicted import LEAST_RELATIVE_K
from pcsr_lab.output.exports.rows import CANDIDATES, ROWS, choose, falling, interpolation_error
from pcsr_lab.output.exports.subject import Output, Subject
from pcsr_lab.output.spreadsheet import as_table

_CSV_ROWS = 501
_ABAQUS_DRIEST = 0.01  # Abaqus takes no lower saturation.


def as_csv(columns: Mapping[str, Array]) -> str:
    """CSV with these headings and columns, and every digit of each number."""
    rows = np.column_stack([*columns.values()]) + 0.0  # No zero is written with a sign.
    return as_table([columns, *rows.tolist()])


def csv(subject: Subject) -> Output:
    """A table evenly spaced in log suction, with one row on each of the constant ends."""
    curve = subject.curve
    mapping = curve.mapping
    suction = np.concatenate(
        [[0], np.geomspace(mapping.s_min, mapping.s_res, _CSV_ROWS), [10 * mapping.s_res]]
    )
    columns = {
        f"suction_{curve.unit}" if curve.unit else "suction": suction,
        "saturation": curve.saturation(suction).clip(0, 1),
        "slope": curve.slope(suction),
    }
    if curve.saturated_water_content is not None:
        columns["water_content"] = curve.saturated_water_content * columns["saturation"]
        columns["capacity"] = curve.capacity(suction)
    columns["relative_conductivity"] = curve.relative_conductivity(suction)
    if curve.k_s is not None:
        columns["conductivity"] = curve.k_s * columns["relative_conductivity"]
    return Output(as_csv(columns))


def abaqus(subject: Subject) -> Output:
    """``*SORPTION`` blocks: pore pressure and saturation, rising from at least 0.01 to 1.

    Two branches share their suctions, so that they stay in order between rows too. The
    ``*PERMEABILITY`` blocks follow.
    """
    curves = {"ABSORPTION": subject.curve}
    about = "One curve, given as the only sorption curve: there is no hysteresis."
    if subject.wetting:
        curves = {"EXSORPTION": subject.curve, "ABSORPTION": subject.wetting}
        about = "Exsorption is drying and absorption is wetting. Scanning has Abaqus's own slope."
    mapping = subject.curve.mapping
    notes = []
    candidates = np.concatenate([[0], np.geomspace(mapping.s_min, mapping.s_res, CANDIDATES)])
    ends = {}
    for kind, curve in curves.items():
        table = f"The {kind.lower()} table" if subject.wetting else "The table"
        ends[kind] = mapping.s_res
        if curve.saturation(candidates).min() < _ABAQUS_DRIEST:
            driest = float(curve.suction(_ABAQUS_DRIEST))
            ends[kind] = driest
            notes.append(f"{table} stops at {driest:.4g} {curve.unit}, where saturation is 0.01.")
        top = curve.saturation(0)
        if top < 1 - 1e-5:
            notes.append(f"{table} must end at saturation 1; the curve ends at {top:.6g}.")
    suction = np.union1d(candidates[candidates < max(ends.values())], [*ends.values()])
    saturations = np.array([curve.saturation(suction) for curve in curves.values()])
    saturations = saturations.clip(_ABAQUS_DRIEST, 1)
    saturations[:, 0] = 1
    usable = falling(saturations.sum(axis=0))
    suction = suction[usable]
    saturations = saturations[:, usable]

    def error(rows: list[int]) -> Array:
        return np.max(
            [interpolation_error(suction, branch, rows) for branch in saturations], axis=0
        )

    rows = choose(len(suction), ROWS, error)
    notes.append(f"Between rows, saturation is off by up to {error(rows).max():.1e}.")
    permeability, on_permeability = _permeability(subject.curve, candidates)
    notes += on_permeability
    text = subject.comments("**", about, *notes)
    for kind, saturation in reversed(list(zip(curves, saturations, strict=True))):
        text += f"*SORPTION, TYPE={kind}, LAW=TABULAR\n"
        wet_to_dry = np.take(rows, falling(saturation[rows]))
        for row in reversed(wet_to_dry):
            pore_pressure = 0 - suction[row]  # -suction would give the zero a sign.
            text += f"{pore_pressure:.8E}, {saturation[row]:.8f}\n"
    return Output(text + permeability, tuple(notes))


def _permeability(curve: Curve, suction: Array) -> tuple[str, list[str]]:
    """``*PERMEABILITY`` blocks and notes on them: K_s if it is known, and K / K_s by saturation."""
    if curve.k_s is None or curve._k_unit == "relative":
        text = ""
        notes = [
            "K_s is not known, so put your own *PERMEABILITY of the saturated soil before the "
            "TYPE=SATURATION block, or give --k-s."
        ]
    else:
        assert curve.unit is not None
        unit_weight = KPA_PER["m"] / KPA_PER[curve.unit]
        k_s_m_per_s = curve.k_s * METRES_A_SECOND.get(curve._k_unit or "", 1)
        text = f"*PERMEABILITY, SPECIFIC={unit_weight:.6g}\n{k_s_m_per_s:.8E},\n"
        origin = "" if curve._k_unit else "K_s came with no unit, and is taken to be in m/s. "
        notes = [
            f"{origin}The permeability blocks are for a model in metres and seconds: K_s is "
            f"{k_s_m_per_s:.4g} m/s, and water weighs {unit_weight:.6g} {curve.unit}/m."
        ]

    saturation = curve.saturation(suction).clip(_ABAQUS_DRIEST, 1)
    # A dry soil must still conduct.
    k = np.maximum(curve.relative_conductivity(suction), LEAST_RELATIVE_K)
    saturation[0] = k[0] = 1
    usable = falling(saturation)[::-1]
    saturation = saturation[usable]
    k = k[usable]

    def error(rows: list[int]) -> Array:
        return interpolation_error(saturation, k, rows) / k

    rows = choose(len(k), ROWS, error)
    notes.append(
        f"Between rows, K is off by up to {error(rows).max():.1%}. It is never below "
        f"{LEAST_RELATIVE_K:g} of K_s."
    )
    text += "*PERMEABILITY, TYPE=SATURATION\n"
    text += "".join(f"{k[row]:.8E}, {saturation[row]:.8f}\n" for row in rows)
    return text, notes
