"""Reading one sample from a file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pcsr._errors import InputError, concerning
from pcsr._soil.sample import Sample
from pcsr._types import FilePath
from pcsr_lab.reading import choosing
from pcsr_lab.reading.curves import Curve
from pcsr_lab.reading.files import grids
from pcsr_lab.reading.messages import file_text, listed, quoted
from pcsr_lab.reading.options import CONSTANTS, Options
from pcsr_lab.reading.samples import name_of, paired, sample_of


class _Usual(float):
    """A constant that the caller left at its default, so that a file may state another."""


_USUAL = {name: _Usual(row["usual"]) for name, row in CONSTANTS.items() if "usual" in row}


def read(
    path: FilePath,
    *,
    sample: str | None = None,
    sheet: str | None = None,
    suction_column: str | int | None = None,
    water_column: str | int | None = None,
    sample_column: str | int | Sequence[str | int] | None = None,
    branch: str | None = None,
    unit: str | None = None,
    quantity: str | None = None,
    percent: bool | None = None,
    saturated_water_content: float | None = None,
    specific_gravity: float | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    layout: FilePath | dict[str, Any] | None = None,
    mercury: bool | None = None,
    mercury_tension: float | None = _USUAL["mercury_tension"],
    mercury_angle: float | None = _USUAL["mercury_angle"],
    water_tension: float | None = _USUAL["water_tension"],
    water_angle: float | None = _USUAL["water_angle"],
) -> Sample:
    """Read one retention curve from a text or AGS4 file, or from an xlsx, xls or ods workbook.

    Whatever is not given is taken from the file, and the result's ``notes`` list what was assumed,
    converted or skipped. Raises ``InputError`` if the file is ambiguous or holds no curve.

    ``sample`` and ``sheet`` choose among several, and ``branch`` is "drying", "wetting" or "both",
    which gives the drying branch with the other as its ``wetting``. A column is
    given by its heading, or by its number counted from 1. ``sample_column`` may name several, as
    a list or as "site,layer", and "none" pools all rows. ``unit`` is that of the file's suctions,
    such as "kPa", "cm" or "pF". ``quantity`` is "saturation", "volumetric" or "gravimetric", and
    ``percent`` says whether it is in percent. ``saturated_water_content`` is always a fraction.
    With ``specific_gravity``, a column of void ratios turns gravimetric contents into saturations.
    ``separator`` is a character, "tab" or "space"; ``decimal`` is "." or ",".

    ``layout`` gives each column its role. It is a file that ``pcsr inspect --save-layout`` wrote,
    or a dict with the same keys. ``mercury`` says whether the curve is one of mercury intrusion.
    That, or a curve against pore size, is converted with the surface tensions in N/m and the
    contact angles in degrees of mercury and of water. Mercury's are by default those that the file
    states, or else 0.485 and 140; water's are 0.0728 and 0.
    """
    given = {name: value for name, value in locals().items() if not isinstance(value, _Usual)}
    del given["path"]
    return read_with_curve(Path(path), Options(**given))[0]


def read_with_curve(path: Path, options: Options) -> tuple[Sample, Curve]:
    """The sample that the options choose, and where in the file it was found."""
    where = file_text(str(path))
    if options.branch == "both":
        drying, found = read_with_curve(path, replace(options, branch="drying"))
        wetting, other = read_with_curve(path, replace(options, branch="wetting"))
        with concerning(where):
            return paired(drying, wetting, found, other), found
    with concerning(where):
        grid, *others = grids(path, options)
        if others:
            raise InputError(
                f"{len(others) + 1} sheets hold data ({listed(g.sheet for g in (grid, *others))}); "
                "choose one with --sheet, or fit them all with `pcsr batch`"
            )
        found, alone = choosing.one(grid, options)
        options.check_used([grid])
    unnamed = file_text(path.stem) if options.sheet is None else grid.sheet
    with concerning(where if alone else f"{where}, sample {quoted(found.name)}"):
        return sample_of(found, name_of(found, alone, unnamed), alone), found
