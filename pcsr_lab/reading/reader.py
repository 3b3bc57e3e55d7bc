"""Reading one sample from a file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pcsr._errors import InputError, concerning
from pcsr._soil.sample import Sample
from pcsr._types import FilePath
from pcsr_lab.reading import choosing
from pcsr_lab.reading.curves import FileCurve
from pcsr_lab.reading.files import grids
from pcsr_lab.reading.messages import file_text, listed, quoted
from pcsr_lab.reading.options import CONSTANTS, Options
from pcsr_lab.reading.samples import name_of, paired, sample_of


class _Usual(float):
    """A constant that the caller left at its default, so that a file may state another."""


_USUAL = {name: _Usual(constant.usual) for name, constant in CONSTANTS.items()}


def _unless_usual(constant: float | None) -> float | None:
    """The constant if the caller gave it, and None if it is the default."""
    return None if isinstance(constant, _Usual) else constant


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
    r"""Read one retention curve from a text or AGS4 file, or from an xlsx, xls or ods workbook.

    Whatever is not given is taken from the file's headings and values.

    Parameters
    ----------
    path : str or path
        The file.
    sample : str, optional
        The name of the sample to read, if the file holds several.
    sheet : str, optional
        The sheet to read, if several hold curves.
    suction_column, water_column : str or int, optional
        A column's heading, or its number counted from 1.
    sample_column : str, int or a sequence of them, optional
        The column that names the samples. Several may be given, as a list or as "site,layer".
        "none" pools all rows.
    branch : {"drying", "wetting", "both"}, optional
        By default the drying branch, if there is one. "both" gives the drying branch, with the
        other as its ``wetting``.
    unit : str, optional
        The unit of the file's suctions, such as "kPa", "cm" or "pF".
    quantity : {"saturation", "volumetric", "gravimetric"}, optional
        What the file's water is a measure of.
    percent : bool, optional
        Whether the file's water is in percent.
    saturated_water_content : float, optional
        The water content at full saturation. It is always a fraction.
    specific_gravity : float, optional
        That of the solids. With it, a column of void ratios turns gravimetric contents into
        degrees of saturation.
    encoding : str, optional
        The encoding of a text file, such as "utf-16" or "cp1252".
    separator : str, optional
        What parts the cells of a text file: a character, "tab" or "space".
    decimal : {".", ","}, optional
        The decimal mark.
    layout : path or dict, optional
        The role of each column: a file that ``pcsr inspect --save-layout`` wrote, or a dict with
        the same keys.
    mercury : bool, optional
        Whether the curve is one of mercury intrusion. That, or a curve against pore size, is
        converted to suctions with the four constants below.
    mercury_tension : float, optional
        The surface tension of mercury in N/m. By default, what the file states, or else 0.485.
    mercury_angle : float, optional
        The contact angle of mercury in degrees. By default, what the file states, or else 140.
    water_tension : float, default 0.0728
        The surface tension of water in N/m.
    water_angle : float, default 0
        The contact angle of water in degrees.

    Returns
    -------
    Sample
        The points, with any conductivities that the file has for them. Its ``notes`` list what
        was assumed, converted or skipped.

    Raises
    ------
    InputError
        If the file is ambiguous or holds no curve.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pcsr
    >>> lines = ["Suction (kPa),Volumetric water content (%)"]
    >>> lines += ["1,45", "10,38", "33,30", "100,23", "300,n/a", "1500,12"]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "loam.csv")
    ...     _ = path.write_text("\n".join(lines))
    ...     loam = pcsr.read(path)
    >>> loam.name, loam.unit, loam.quantity
    ('loam', 'kPa', 'volumetric')
    >>> loam.water.tolist()
    [0.45, 0.38, 0.3, 0.23, 0.12]
    >>> loam.notes
    ('skipped line 6: no number for the suction or the water',)
    """
    options = Options(
        sample=sample,
        sheet=sheet,
        suction_column=suction_column,
        water_column=water_column,
        sample_column=sample_column,
        branch=branch,
        unit=unit,
        quantity=quantity,
        percent=percent,
        saturated_water_content=saturated_water_content,
        specific_gravity=specific_gravity,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        layout=layout,
        mercury=mercury,
        mercury_tension=_unless_usual(mercury_tension),
        mercury_angle=_unless_usual(mercury_angle),
        water_tension=_unless_usual(water_tension),
        water_angle=_unless_usual(water_angle),
    )
    chosen, _ = read_with_curve(Path(path), options)
    return chosen


def read_with_curve(path: Path, options: Options) -> tuple[Sample, FileCurve]:
    """The sample that the options choose, and the curve in the file that it was made from."""
    where = file_text(str(path))
    if options.branch == "both":
        drying, drying_curve = read_with_curve(path, replace(options, branch="drying"))
        wetting, wetting_curve = read_with_curve(path, replace(options, branch="wetting"))
        with concerning(where):
            return paired(drying, wetting, drying_curve, wetting_curve), drying_curve
    with concerning(where):
        sheets = grids(path, options)
        if len(sheets) > 1:
            raise InputError(
                f"{len(sheets)} sheets hold data ({listed(grid.sheet for grid in sheets)}); "
                "choose one with --sheet, or fit them all with `pcsr batch`"
            )
        (grid,) = sheets
        curve, alone = choosing.chosen_curve(grid, options)
        options.check_used([grid])
    unnamed = file_text(path.stem) if options.sheet is None else grid.sheet
    if not alone:
        where += f", sample {quoted(curve.name)}"
    with concerning(where):
        return sample_of(curve, name_of(curve, alone, unnamed), alone), curve
