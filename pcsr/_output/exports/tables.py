"""The curve as tables: plain CSV, and the look-up tables of HYDRUS-1D and Abaqus."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from pcsr._errors import InputError
from pcsr._methods.conductivity import LEAST
from pcsr._output.exports.subject import Output, Subject
from pcsr._output.spreadsheet import as_table
from pcsr._soil import METRES_A_SECOND, Curve
from pcsr._types import Array

_CSV_ROWS = 501
_CANDIDATES = 8001
_ROWS = 100  # NTabD in HYDRUS.FOR. Abaqus has no limit, and gets as many.
_MIN_DROP = 2e-7  # Between rows, so that they still differ in single precision.
_TINY = 1e-30  # HYDRUS takes logarithms in single precision.
_HYDRUS_DRIEST = 1e6  # cm
_TRACE = 1e-3  # of the water that drains
_CONDUCTIVITY_WEIGHT = 0.02  # An error of 5% in K counts as much as 0.001 in saturation.
_ABAQUS_DRIEST = 0.01


def as_csv(columns: Mapping[str, Array]) -> str:
    """A header and rows of numbers that round-trip."""
    rows = np.column_stack([*columns.values()]) + 0.0  # No zero is written with a sign.
    return as_table([columns, *rows.tolist()])


def csv(subject: Subject) -> Output:
    """Evenly spaced in log suction, with one row on each of the constant ends."""
    curve = subject.curve
    m = curve.mapping
    suction = np.concatenate([[0], np.geomspace(m.s_min, m.s_res, _CSV_ROWS), [10 * m.s_res]])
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


def hydrus(subject: Subject) -> Output:
    """``Mater.in``, as the subroutine GenMat in HYDRUS-1D's ``INPUT.FOR`` reads it."""
    curve = subject.curve
    theta_s = curve.theta_s
    k_s, k_unit = _saturated_conductivity(curve)
    head, exact, theta, capacity = _draining(curve)
    k = np.maximum(k_s * curve.relative_conductivity(head), _TINY)
    followed = k >= LEAST * k_s

    def in_k(rows: list[int]) -> Array:
        return _missed(head, k, rows) / np.maximum(k, LEAST * k_s)

    def worst(rows: list[int]) -> Array:
        return np.maximum(_missed(head, theta, rows) / theta_s, _CONDUCTIVITY_WEIGHT * in_k(rows))

    # A row in every decade keeps the capacity close to the slope between rows.
    decades = np.searchsorted(
        head, 10.0 ** np.arange(np.ceil(np.log10(head[0])), np.log10(head[-1]))
    )
    rows = _choose(len(head), _ROWS, worst, decades[-_ROWS // 5 :].tolist())
    headings = "   ".join(["theta h K C", *subject.which, *subject.doubt])
    text = f"iCap (=1: input capacity; =0: otherwise)\n1\nNTab\n{len(rows)}\n{headings}\n"
    for i in rows:
        text += f"{theta[i]:.8f} {-head[i]:.7E} {k[i]:.7E} {capacity[i]:.7E}\n"
    in_theta = np.abs(np.interp(head, head[rows], theta[rows]) - exact).max()
    notes = (
        f"Save this as Mater.in, and in SELECTOR.IN set the model to 10 with thr = "
        f"{curve.theta_r:.6g}, ths = {theta_s:.6g} and Ks = {k_s:.6g} ({k_unit}).",
        "Give initial conditions as heads: with a table, HYDRUS reads a water content as a head. "
        f"Keep them, and hCritA, within the table, which ends at {-head[-1]:.3g} {curve.unit}.",
        f"Water content is off by up to {in_theta:.1e}. K is off by up to "
        f"{in_k(rows)[followed].max():.1%} where it is above {LEAST:g} of Ks, and is not "
        "followed below that.",
    )
    return Output(text, notes)


def _saturated_conductivity(curve: Curve) -> tuple[float, str]:
    """Ks in the table's unit of length, and its unit."""
    if curve._k_unit == "relative":
        raise InputError("the conductivities were relative, so give the saturated one with --k-s")
    if curve._k_unit is None:
        return curve._k_s, f"{curve.unit}/time"
    unit = f"{curve.unit}/{curve._k_unit.partition('/')[2]}"
    return curve._k_s * METRES_A_SECOND[curve._k_unit] / METRES_A_SECOND[unit], unit


def _draining(curve: Curve) -> tuple[Array, Array, Array, Array]:
    """Heads, the curve's water content there, and the table's water content and capacity.

    HYDRUS fails beyond the last row, and where the capacity is next to nothing. So a trace of the
    water is kept back, to drain wherever the curve is level.
    """
    m = curve.mapping
    per_cm = curve._per("cm")
    head = np.geomspace(m.s_min / 1e3, max(m.s_res, 1.001 * _HYDRUS_DRIEST * per_cm), _CANDIDATES)
    exact = np.minimum.accumulate(curve.theta_s * curve.saturation(head).clip(m.sw_res, 1))
    changed = (exact < exact[0] - _MIN_DROP) | (curve.relative_conductivity(head) < 0.999)
    head, exact = (values[max(int(changed.argmax()) - 1, 0) :] for values in (head, exact))
    fall = exact[0] - exact[-1]
    span = np.log(head[-1] / head[0])
    drops = np.maximum(-np.diff(exact), _TRACE * fall / len(head))
    share = (1 - _TRACE / 10) * fall / max(drops.sum(), _TINY)
    theta = exact[0] - share * np.append(0, np.cumsum(drops))
    capacity = share * np.maximum(curve.capacity(head), _TRACE * fall / span / head)
    usable = _falling(theta)
    usable[-1] = len(head) - 1
    return head[usable], exact[usable], theta[usable], capacity[usable]


def abaqus(subject: Subject) -> Output:
    """``*SORPTION`` blocks: pore pressure and saturation, rising from at least 0.01 to 1.

    Two branches share their suctions, so that they stay in order between rows too.
    """
    curves = {"ABSORPTION": subject.curve}
    about = "One curve, given as the only sorption curve: there is no hysteresis."
    if subject.wetting:
        curves = {"EXSORPTION": subject.curve, "ABSORPTION": subject.wetting}
        about = "Exsorption is drying and absorption is wetting. Scanning has Abaqus's own slope."
    m = subject.curve.mapping
    notes = []
    suction = np.concatenate([[0], np.geomspace(m.s_min, m.s_res, _CANDIDATES)])
    ends = {}
    for kind, curve in curves.items():
        table = f"The {kind.lower() + ' ' if subject.wetting else ''}table"
        ends[kind] = m.s_res
        if curve.saturation(suction).min() < _ABAQUS_DRIEST:
            ends[kind] = driest = float(curve.suction(_ABAQUS_DRIEST))
            notes.append(f"{table} stops at {driest:.4g} {curve.unit}, where saturation is 0.01.")
        if (top := curve.saturation(0)) < 1 - 1e-5:
            notes.append(f"{table} must end at saturation 1; the curve ends at {top:.6g}.")
    suction = np.union1d(suction[suction < max(ends.values())], [*ends.values()])
    values = np.array([c.saturation(suction).clip(_ABAQUS_DRIEST, 1) for c in curves.values()])
    values[:, 0] = 1
    usable = _falling(values.sum(axis=0))
    suction = suction[usable]
    values = values[:, usable]

    def error(rows: list[int]) -> Array:
        return np.max([_missed(suction, v, rows) for v in values], axis=0)

    rows = _choose(len(suction), _ROWS, error)
    notes.append(f"Between rows, saturation is off by up to {error(rows).max():.1e}.")
    text = subject.comments("**", about, *notes)
    for kind, saturation in reversed(list(zip(curves, values, strict=True))):
        text += f"*SORPTION, TYPE={kind}, LAW=TABULAR\n"
        for i in np.take(rows, _falling(saturation[rows]))[::-1]:
            text += f"{0 - suction[i]:.8E}, {saturation[i]:.8f}\n"
    return Output(text, tuple(notes))


def _falling(values: Array) -> list[int]:
    """The places at which ``values`` reach a new low, which leaves out flat stretches."""
    kept = [0]
    for place, value in enumerate(values):
        if value < values[kept[-1]] - _MIN_DROP:
            kept.append(place)
    if len(kept) < 2:
        raise InputError("the curve falls too little to make a table of it")
    return kept


def _missed(x: Array, y: Array, rows: list[int]) -> Array:
    return np.abs(np.interp(x, x[rows], y[rows]) - y)


def _choose(
    candidates: int, count: int, error: Callable[[list[int]], Array], fixed: Sequence[int] = ()
) -> list[int]:
    """Both ends and the ``fixed``, then each time the candidate that is missed most."""
    rows = sorted({0, *fixed, candidates - 1})
    while len(rows) < count and (misses := error(rows)).max() > 0:
        rows = sorted([*rows, int(np.argmax(misses))])
    return rows
