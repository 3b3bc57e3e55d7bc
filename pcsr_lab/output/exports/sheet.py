"""The curve as live spreadsheet formulas."""

import io

import numpy as np

from pcsr._algebra import SOFTPLUS, Node
from pcsr._errors import InputError
from pcsr_lab.output.exports.functions import Functions
from pcsr_lab.output.exports.infix import Syntax, statements
from pcsr_lab.output.exports.subject import Output, Subject

_EXCEL = Syntax(
    number=lambda value: repr(value).removesuffix(".0").upper(),
    column="excel",
    others=str.upper,
    power="POWER({},{})",
    space="",
)
# Excel's limits on one formula.
_MAX_CHARACTERS = 8192
_MAX_NESTING = 64
_STEP_LENGTH = 200  # Too short to nest 64 functions.
_ROWS = 101


def cells(subject: Subject) -> Output:
    """Formulas of the suction in A2, separated by a tab, so that they paste into one row."""
    functions = Functions(subject)
    k_s = subject.curve.k_s
    saturation, slope, k, k_slope = (
        functions.on_one_line(name, _EXCEL, "A2", relative_conductivity="D2")
        for name in ("saturation", "slope", "relative_conductivity", "relative_conductivity_slope")
    )
    if k_s:  # K's slope is its own cell, D2, times that of log K. So it is scaled too.
        k = f"{_EXCEL.number(float(k_s))}*{k}"
    formulas = [saturation, slope, k, k_slope]
    for text in formulas:
        if len(text) >= _MAX_CHARACTERS or _deepest_nesting(text) > _MAX_NESTING:
            raise InputError("the equation is too long for one cell; give --out FILE.xlsx")
    note = (
        f"Paste into B2: saturation, {'K' if k_s else 'K / K_s'} and the derivative of each, at "
        "the suction in A2. "
        "For a workbook, which works in any language's Excel, give --out FILE.xlsx."
    )
    return Output("\t".join(f"={text}" for text in formulas) + "\n", (note,))


def _deepest_nesting(text: str) -> int:
    """The most brackets that are open at once."""
    depth = deepest = 0
    for character in text:
        if character == "(":
            depth += 1
            deepest = max(deepest, depth)
        elif character == ")":
            depth -= 1
    return deepest


def workbook(subject: Subject) -> Output:
    """An xlsx file in which every row computes the curve from the suction in its first cell."""
    from openpyxl import Workbook
    from openpyxl.styles import Font

    curve = subject.curve
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = "Curve"
    sheet.freeze_panes = "B2"
    columns = _formulas(subject)
    sheet.append([f"suction ({curve.unit})" if curve.unit else "suction", *columns])
    suctions = np.geomspace(curve.mapping.s_min, curve.mapping.s_res, _ROWS)
    for row, suction in enumerate(suctions, start=2):
        formulas = ("=" + text.replace("#", str(row)) for text in columns.values())
        sheet.append([float(f"{suction:.4g}"), *formulas])
    for cell in sheet[1]:
        cell.font = Font(bold=True)
        sheet.column_dimensions[cell.column_letter].width = max(18, len(str(cell.value)) + 2)

    about = book.create_sheet("About")
    # A workbook cannot hold control characters, and a name alone could be read as a formula.
    name = "".join(letter if letter.isprintable() else " " for letter in subject.name)
    use = "Type any suction in column A of the Curve sheet, or copy a whole row downwards."
    for line in [*subject.description, subject.k_status, use, f"Sample: {name}"]:
        about.append([line])
    stream = io.BytesIO()
    book.save(stream)
    return Output(stream.getvalue())


def _formulas(subject: Subject) -> dict[str, str]:
    """The headings and formulas of the columns from B onwards, with # for the row's number."""
    from openpyxl.utils import get_column_letter

    functions = Functions(subject)
    mapped, *others = functions.named
    headings = {name: name.replace("_", " ") for name in others} | {mapped: "mapped suction"}
    columns = dict.fromkeys(headings.values(), "")
    cell = {name: f"{get_column_letter(place)}#" for place, name in enumerate(headings, 2)}
    names = functions.numbers(_EXCEL.number) | {"suction": "A#"}

    def new_cell(number: int = 1) -> str:
        """The cell that lies this many columns past the last one in use."""
        return f"{get_column_letter(len(columns) + 1 + number)}#"

    # The steps to K are worked out at any suction, so they get one that is within its ends.
    suction = "A#"
    length = _STEP_LENGTH
    bend_cells: dict[str, Node] = {}
    for name, function in functions.named.items():
        if name == "relative_conductivity":
            suction = new_cell()
            length = _MAX_CHARACTERS // 2
            columns["suction for K"] = _EXCEL.clipped("A#", names["K_WET"], names["K_DRY"])
            bends = [node.args[0] for node in function.value.walk() if node.op == SOFTPLUS]
            for bend in bends:
                bend_cells[new_cell()] = bend
                _, text = statements(bend, _EXCEL, {"suction": suction}, None)
                columns[f"bend {len(bend_cells)}"] = text
        variables = names | {"suction": suction, "s": cell.get(function.uses, "")}
        steps, text = function.statements(
            _EXCEL, variables, name=new_cell, length=length, known=bend_cells
        )
        for step_cell, step in steps:
            columns[f"step {step_cell.removesuffix('#')}"] = step
        columns[headings[name]] = function.guarded(text, _EXCEL, names)
    return columns
