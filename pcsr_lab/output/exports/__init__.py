"""A curve written out for other programs, in physical units.

Each format is a function from a ``Subject`` to the file's content and notes for the user. HYDRUS
takes several, as the layers of a profile.
"""

import sys
from collections.abc import Callable, Sequence

from pcsr._errors import InputError
from pcsr._soil.curve import Curve
from pcsr_lab.output.exports import code, formulas, hydrus, sheet, tables
from pcsr_lab.output.exports.subject import Output, Subject

_WRITERS: dict[str, Callable[[Subject], Output]] = {
    "python": code.PYTHON.write,
    "c": code.C.write,
    "fortran": code.FORTRAN.write,
    "latex": formulas.latex,
    "excel": sheet.cells,
    "csv": tables.csv,
    "abaqus": tables.abaqus,
    "ogs": formulas.ogs,
}
_BOTH_BRANCHES = ("python", "c", "fortran", "abaqus")
_TABLES = ("csv", "abaqus")
_STRESSES = ("kPa", "Pa", "hPa", "MPa", "bar")
# The units that a simulator takes, with its default first.
_UNITS = {"hydrus": ("cm", "m"), "abaqus": _STRESSES, "ogs": ("Pa", "hPa", "kPa", "MPa", "bar")}


def export(curve: Curve, to: str, *, unit: str | None = None, name: str = "curve") -> str:
    """The text that ``pcsr export --to`` writes, for any ``Curve``. Its notes go to stderr."""
    if not isinstance(curve, Curve):
        raise InputError(f"export needs a Curve, such as fit.curve, not {type(curve).__name__}")
    content, notes = write(Subject(curve, str(name), curve._proved), to, unit)
    print(*notes, sep="\n", file=sys.stderr)
    return str(content)


def write(
    subject: Subject,
    to: str,
    unit: str | None = None,
    workbook: bool = False,
    below: Sequence[Subject] = (),
) -> Output:
    """Write ``subject`` in the format ``to``. With ``workbook``, "excel" gives an xlsx file.

    For "hydrus", ``below`` holds the profile's other layers.
    """
    if to not in (formats := (*_WRITERS, "hydrus")):
        raise InputError(f"there is no format {to!r}; use one of {', '.join(formats)}")
    if allowed := _UNITS.get(to):
        own, *others = {layer.curve.unit for layer in (subject, *below)}
        unit = unit or (own if own in allowed and not others and to != "ogs" else allowed[0])
        if unit not in allowed:
            raise InputError(f"{to} takes suction in one of {', '.join(allowed)}, not in {unit}")
        if to == "hydrus":
            return hydrus.profile([subject, *below], unit)
    if to not in _BOTH_BRANCHES:
        subject = subject.drying_alone()
    if unit is not None:
        subject = subject.to(unit)
    content, notes = (sheet.workbook if to == "excel" and workbook else _WRITERS[to])(subject)
    if to not in _TABLES:
        notes += (subject.flow_status,)
    notes += subject.wide_pores
    return Output(content, (subject.units, *subject.which, *notes, *subject.doubt))
