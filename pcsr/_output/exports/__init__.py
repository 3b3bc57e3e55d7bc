"""A curve written out for other programs, in physical units.

Each format is a function from a ``Subject`` to the file's content and notes for the user.
"""

from collections.abc import Callable
from dataclasses import replace

from pcsr._errors import InputError
from pcsr._output.exports import code, formulas, sheet, tables
from pcsr._output.exports.subject import Output, Subject

_WRITERS: dict[str, Callable[[Subject], Output]] = {
    "python": code.python,
    "c": code.c,
    "fortran": code.fortran,
    "latex": formulas.latex,
    "excel": sheet.cells,
    "csv": tables.csv,
    "hydrus": tables.hydrus,
    "abaqus": tables.abaqus,
    "ogs": formulas.ogs,
}
_BOTH_BRANCHES = ("python", "c", "fortran", "abaqus")
_TABLES = ("csv", "hydrus", "abaqus")
_STRESSES = ("kPa", "Pa", "hPa", "MPa", "bar")
# The units that a simulator takes, with its default first.
_UNITS = {"hydrus": ("cm", "m"), "abaqus": _STRESSES, "ogs": ("Pa", "hPa", "kPa", "MPa", "bar")}


def export(subject: Subject, to: str, unit: str | None = None, workbook: bool = False) -> Output:
    """Write ``subject`` in the format ``to``. With ``workbook``, "excel" gives an xlsx file."""
    curve = subject.curve
    _ = curve._uncapped  # Refuses an equation that is not finite, or never falls.
    if allowed := _UNITS.get(to):
        if unit is None:
            unit = curve.unit if curve.unit in allowed and to != "ogs" else allowed[0]
        if unit not in allowed:
            raise InputError(f"{to} takes suction in one of {', '.join(allowed)}, not in {unit}")
    if subject.wetting and to not in _BOTH_BRANCHES:
        subject = replace(subject, wetting=None, branch="drying")
    if unit is not None:
        wetting = subject.wetting and subject.wetting.to(unit)
        subject = replace(subject, curve=curve.to(unit), wetting=wetting)
    content, notes = (sheet.workbook if to == "excel" and workbook else _WRITERS[to])(subject)
    if to not in _TABLES:
        notes += (subject.flow_status,)
    if to != "abaqus":
        notes += subject.wide_pores
    return Output(content, (subject.units, *subject.which, *notes, *subject.doubt))
