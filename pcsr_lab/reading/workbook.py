"""From the bytes of a workbook to rows, one grid for each sheet.

openpyxl reads xlsx, since it also gives the formats that show a number as a percentage. Calamine
reads xls, xlsb and ods.
"""

import io
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from pcsr._errors import InputError
from pcsr_lab.reading.grid import Grid, Row, without_blanks
from pcsr_lab.reading.limits import MAX_BYTES, check_size
from pcsr_lab.reading.messages import listed, quoted
from pcsr_lab.reading.numbers import WorkbookNumber
from pcsr_lab.reading.vocabulary import VOCABULARY, kind_in, words

_ZIP = b"PK\x03\x04"
SIGNATURES = (_ZIP, b"\xd0\xcf\x11\xe0")
"""The first bytes of a workbook: of xlsx, xlsb or ods, and of xls."""


class _Sheet(NamedTuple):
    name: str
    visible: bool
    rows: Iterator[list[str]]
    """Read only if the sheet is chosen."""


def grids(content: bytes, sheet_name: str | None) -> list[Grid]:
    """The named sheet, a known export's measurements, or else every visible sheet.

    A formula gives its last calculated value.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and extensions, not values.
            sheets = _by_openpyxl(content) if _is_xlsx(content) else _by_calamine(content)
            chosen = _chosen(sheets, sheet_name)
            unused = [f"sheet {quoted(sheet.name)}" for sheet in sheets if sheet not in chosen]
            return _grids(chosen, unused)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # Damage can fail anywhere, and a Rust panic is no Exception.
        raise InputError(
            f"this is not a readable xlsx, xls or ods workbook ({quoted(str(error))}); if it has "
            "a password or is damaged, save it again as xlsx or CSV"
        ) from None


def _is_xlsx(content: bytes) -> bool:
    if not content.startswith(_ZIP):
        return False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise InputError(
                f"the workbook unzips to more than {MAX_BYTES // 10**6} MB, which is the limit"
            )
        return not {"content.xml", "xl/workbook.bin"} & set(archive.namelist())


def _by_openpyxl(content: bytes) -> list[_Sheet]:
    import openpyxl

    def rows(sheet: Any) -> Iterator[list[str]]:
        sheet.reset_dimensions()  # Some programs write wrong ones, which would cut rows off.
        for cells in sheet.iter_rows():
            yield [
                "" if cell.value is None else _text(cell.value, cell.number_format or "")
                for cell in cells
            ]

    stream = io.BytesIO(content)
    book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    return [
        _Sheet(sheet.title, sheet.sheet_state == "visible", rows(sheet))
        for sheet in book.worksheets
    ]


def _by_calamine(content: bytes) -> list[_Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def rows(name: str) -> Iterator[list[str]]:
        sheet = book.get_sheet_by_name(name)
        lines = sheet.total_height + 1
        check_size(lines, cells=lines * (sheet.total_width + 1))
        for values in sheet.to_python(skip_empty_area=False):
            yield list(map(_text, values))

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [
        _Sheet(sheet.name, sheet.visible == SheetVisibleEnum.Visible, rows(sheet.name))
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _text(value: object, number_format: str = "") -> str:
    """A cell as text. A number that is formatted as a percentage is written as one."""
    if type(value) not in (int, float):
        return str(value).strip()
    only_a_label = '%"' in number_format or "\\%" in number_format
    if "%" in number_format and not only_a_label:
        return WorkbookNumber(f"{Decimal(repr(value)).scaleb(2):f}%")
    return WorkbookNumber(repr(value).removesuffix(".0"))


def _export_of(sheet: _Sheet) -> str:
    """The known export that has a sheet of this name, if any."""
    return kind_in(words(sheet.name), *VOCABULARY["sheets"]["exports"])


def _chosen(sheets: list[_Sheet], name: str | None) -> list[_Sheet]:
    if name is None:
        visible = [sheet for sheet in sheets if sheet.visible]
        return list(filter(_export_of, visible)) or visible
    name = str(name)
    for sheet in sheets:
        if sheet.name.strip().casefold() == name.strip().casefold():
            return [sheet]
    if name in map(str, range(1, len(sheets) + 1)):
        return [sheets[int(name) - 1]]
    names = listed(sheet.name for sheet in sheets)
    raise InputError(f"no sheet {quoted(name)}; there are {names}")


def _grids(sheets: list[_Sheet], unused: list[str]) -> list[Grid]:
    cell_count = 0

    def rows(sheet: _Sheet) -> Iterator[Row]:
        nonlocal cell_count
        for line, cells in enumerate(sheet.rows, 1):
            cell_count += len(cells)
            check_size(line, cell_count)
            yield Row(line, cells)

    return [
        Grid(without_blanks(rows(sheet)), sheet.name, export=_export_of(sheet), unused=unused)
        for sheet in sheets
    ]
