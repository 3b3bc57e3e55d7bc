"""From a curve to a checked ``Sample``, with its name and its notes."""

from dataclasses import replace

import numpy as np

from pcsr._errors import InputError
from pcsr._soil.sample import SHRINKS, Origin, Sample
from pcsr._types import Array
from pcsr_lab.reading import checks, conductivities, points
from pcsr_lab.reading.curves import FileCurve
from pcsr_lab.reading.keys import full_name
from pcsr_lab.reading.messages import Omission
from pcsr_lab.reading.scanning import key_without_unit

_RIGID = 0.02  # A soil whose volume changes by less than this share counts as rigid.


def name_of(curve: FileCurve, alone: bool = False, unnamed: str = "") -> str:
    """The name of a curve's sample, and its branch unless that is the only or the main drying one.

    ``unnamed`` stands in for a missing name, and for a mere number if the sample is ``alone``.
    """
    has_name = curve.name and not (alone and curve.name.isdigit())
    branch = curve.branch if curve.others and curve.branch != "drying" else ""
    return full_name(curve.name if has_name else unnamed, branch)


def sample_of(curve: FileCurve, name: str, alone: bool = True) -> Sample:
    """The curve as a checked sample, with notes. ``alone`` says that the file has no other."""
    measured = points.joined(curve.parts)
    table = measured.table
    notes = [*measured.notes, *curve.notes, *_shrinkage(measured.suction, measured.volumes)]
    if curve.others:
        notes.append(_note_on_branches(curve))
    elif curve.branch == "wetting":
        notes.append("this is a wetting curve")
    checks.check_count(len(measured.lines), notes + table.grid.notes)
    try:
        conductivity = conductivities.gathered(
            curve.conductivities, measured.unit, measured.quantity, notes
        )
    except InputError as error:
        conductivity = None
        notes.append(conductivities.UNREAD.format(error))
    other_branches = [part for other in curve.others for part in other.parts]
    water, saturated = points.water_and_saturated(measured, other_branches)
    name_headings = tuple(key_without_unit(column.heading) for column in table.name_columns)
    sample = Sample(
        measured.suction,
        water,
        measured.unit,
        measured.quantity,
        saturated,
        name,
        weights=measured.weights if np.ptp(measured.weights) else None,
        conductivity=conductivity,
        _origin=Origin(curve.name, name_headings, alone),
    )
    checks.check(sample)
    if not table.options.pooled:
        warnings = checks.doubts(sample)
        notes += warnings
        if not warnings and not curve.notes:
            notes += checks.replicates(sample)
    plain_notes = map(str, notes + table.grid.notes)  # An ``Omission`` becomes plain text.
    return replace(sample, notes=tuple(dict.fromkeys(plain_notes)))


def _note_on_branches(curve: FileCurve) -> str:
    others = ", ".join(other.branch for other in curve.others[:9])
    return Omission(
        f"this is the {curve.branch} branch, and the file also has {others}; --branch or --sample "
        "chooses another, and --sample-column none pools them"
    )


def paired(
    drying: Sample, wetting: Sample, drying_curve: FileCurve, wetting_curve: FileCurve
) -> Sample:
    """The drying sample with its wetting one, and without their notes on each other."""
    if drying_curve.branch != "drying" or wetting_curve.branch != "wetting":
        raise InputError("found only one branch, so --branch both cannot be used")
    needless = {
        checks.SEVERAL_CURVES,
        _note_on_branches(drying_curve),
        _note_on_branches(wetting_curve),
    }
    notes = [note for note in drying.notes if note not in needless]
    needless.update(notes)
    wetting_notes = tuple(note for note in wetting.notes if note not in needless)
    notes.append(f"Read {len(drying.water)} drying points and {len(wetting.water)} wetting points.")
    return replace(drying, notes=tuple(notes), wetting=replace(wetting, notes=wetting_notes))


def _shrinkage(suction: Array, volume: Array) -> list[str]:
    """A note if the soil's volume changes with suction, by more than its specimens scatter."""
    known = np.isfinite(volume)
    if not known.any():
        return []
    _, step = np.unique(suction[known], return_inverse=True)
    means = np.bincount(step, volume[known]) / np.bincount(step)
    # The mean volume at each suction, from the larger end and as a share of it.
    relative = means / means[0] if means[0] > means[-1] else means[::-1] / means[-1]
    change = 1 - relative[-1]
    scatter = np.max(relative - np.minimum.accumulate(relative))
    if change <= max(_RIGID, 2 * scatter):
        return []
    return [f"{SHRINKS} or swells: its volume changes by {change:.0%} between the measured points."]
