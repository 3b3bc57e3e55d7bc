"""From a curve to a checked ``Sample``, with its name and its notes."""

from dataclasses import replace

import numpy as np

from pcsr._errors import InputError
from pcsr._soil.sample import Origin, Sample, shrinkage
from pcsr_lab.reading import checks, conductivities, points
from pcsr_lab.reading.curves import Curve
from pcsr_lab.reading.keys import full_name
from pcsr_lab.reading.messages import Omission
from pcsr_lab.reading.scanning import bare


def name_of(curve: Curve, alone: bool = False, unnamed: str = "") -> str:
    """Its own; without one, or for a file's only sample with just a number, ``unnamed``.

    The branch follows, unless it is the only one or the main drying one.
    """
    named = curve.name and not (alone and curve.name.isdigit())
    side = curve.branch if curve.others and curve.branch != "drying" else ""
    return full_name(curve.name if named else unnamed, side)


def sample_of(curve: Curve, name: str, alone: bool = True) -> Sample:
    """The points, checked. ``alone`` says that the file has no other sample."""
    found = points.joined(curve.parts)
    table = found.table
    notes = [*found.notes, *curve.notes, *shrinkage(found.suction, found.volumes)]
    if curve.others:
        notes.append(_on_branches(curve))
    elif curve.branch == "wetting":
        notes.append("this is a wetting curve")
    checks.check_count(len(found.lines), notes + table.grid.notes)
    try:
        flow = conductivities.gathered(curve.conductivities, found.unit, found.quantity, notes)
    except InputError as error:
        flow = None
        notes.append(conductivities.UNREAD.format(error))
    water, saturated = points.filled(found, [part for c in curve.others for part in c.parts])
    sample = Sample(
        found.suction,
        water,
        found.unit,
        found.quantity,
        saturated,
        name,
        weights=found.weights if np.ptp(found.weights) else None,
        conductivity=flow,
        _origin=Origin(curve.name, tuple(bare(key.heading) for key in table.keys), alone),
    )
    checks.check(sample)
    if not table.options.pooled:
        warnings = checks.doubts(sample)
        notes += warnings if warnings or curve.notes else checks.replicates(sample)
    return replace(sample, notes=tuple(dict.fromkeys(map(str, notes + table.grid.notes))))


def _on_branches(curve: Curve) -> str:
    others = ", ".join(other.branch for other in curve.others[:9])
    return Omission(
        f"this is the {curve.branch} branch, and the file also has {others}; --branch or --sample "
        "chooses another, and --sample-column none pools them"
    )


def paired(drying: Sample, wetting: Sample, first: Curve, second: Curve) -> Sample:
    """The drying sample with its wetting one, and without their notes on each other."""
    if first.branch != "drying" or second.branch != "wetting":
        raise InputError("found only one branch, so --branch both cannot be used")
    settled = {checks.SEVERAL_CURVES, _on_branches(first), _on_branches(second)}
    notes = [note for note in drying.notes if note not in settled]
    others = tuple(note for note in wetting.notes if note not in {*settled, *notes})
    notes.append(f"Read {len(drying.water)} drying points and {len(wetting.water)} wetting points.")
    return replace(drying, notes=tuple(notes), wetting=replace(wetting, notes=others))
