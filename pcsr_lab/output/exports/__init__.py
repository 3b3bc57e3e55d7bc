"""A curve written out for other programs, in physical units.

Each format is a function from a ``Subject`` to the file's content and notes for the user.
The two for HYDRUS take several, as the layers of a profile.
"""

import sys
from collections.abc import Callable, Sequence

from pcsr._errors import InputError
from pcsr._soil.curve import Curve
from pcsr_lab.output.exports import code, formulas, hydrus, sheet, tables, vgm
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
_PROFILES = {"hydrus": hydrus.profile, "vgm": vgm.profile}
_BOTH_BRANCHES = ("python", "c", "fortran", "abaqus")
_TABLES = ("csv", "abaqus")
# The units that a simulator takes, with its default first.
_SIMULATOR_UNITS = {
    "hydrus": ("cm", "m"),
    "vgm": ("cm", "m"),
    "abaqus": ("kPa", "Pa", "hPa", "MPa", "bar"),
    "ogs": ("Pa", "hPa", "kPa", "MPa", "bar"),
}


def export(curve: Curve, to: str, *, unit: str | None = None, name: str = "curve") -> str:
    """Write a curve as source code, a formula, a table or a simulator's input.

    The text is what ``pcsr export --to`` writes. Its notes, on units and errors, go to stderr.

    Parameters
    ----------
    curve : Curve
        Any curve, such as ``fit.curve``. ``curve.given`` adds what a format needs and it lacks.
    to : {"python", "c", "fortran", "latex", "excel", "csv", "hydrus", "abaqus", "ogs", "vgm"}
        The format. "excel" gives formulas to paste into a row, and "vgm" gives van Genuchten-Mualem
        parameters: the fit's ``vgm``, or else a set that follows the curve.
    unit : str, optional
        The unit of suction. By default the curve's own, or one that the simulator takes.
    name : str, default "curve"
        The sample's name, for the comments.

    Returns
    -------
    str
        The file's text.

    Raises
    ------
    InputError
        If the format is unknown or does not take that unit, or the curve lacks what it needs.

    Examples
    --------
    >>> import pcsr
    >>> curve = pcsr.Curve("1 - 3*s**2 + 2*s**3", pcsr.Mapping(1, 1e6), unit="kPa")
    >>> pcsr.export(curve, "csv", unit="cm").splitlines()[0]
    'suction_cm,saturation,slope,relative_conductivity'
    """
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

    For "hydrus" and "vgm", ``below`` holds the profile's other layers.
    """
    formats = (*_WRITERS, *_PROFILES)
    if to not in formats:
        raise InputError(f"there is no format {to!r}; use one of {', '.join(formats)}")
    if to in _PROFILES:
        layers = [subject, *below]
        return _PROFILES[to](layers, _simulator_unit(to, unit, layers))
    if to in _SIMULATOR_UNITS:
        unit = _simulator_unit(to, unit, [subject])
    if to not in _BOTH_BRANCHES:
        subject = subject.drying_alone()
    if unit is not None:
        subject = subject.to(unit)
    writer = sheet.workbook if to == "excel" and workbook else _WRITERS[to]
    content, notes = writer(subject)
    if to not in _TABLES:
        notes += (subject.k_status,)
    notes += subject.wide_pore_notes
    return Output(content, (subject.units, *subject.branch_notes, *notes, *subject.proof_notes))


def _simulator_unit(to: str, asked: str | None, layers: Sequence[Subject]) -> str:
    """The unit that was asked for, or else the curves' own if it will do, or else the default.

    OpenGeoSys gets pascals unless another unit is asked for.
    """
    allowed = _SIMULATOR_UNITS[to]
    if asked:
        if asked not in allowed:
            raise InputError(f"{to} takes suction in one of {', '.join(allowed)}, not in {asked}")
        return asked
    own = layers[0].curve.unit
    is_shared = all(layer.curve.unit == own for layer in layers)
    if to != "ogs" and is_shared and own is not None and own in allowed:
        return own
    return allowed[0]
