"""Files as laboratories write them. Those in ``lab/`` are made up, each to show one kind."""

import io
import math
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings, strategies as st
from lab_files import HEAD, STYLES, H, K, W, batch, line, notes, rows, scaled

import pcsr
from pcsr import InputError
from pcsr_lab.batch.items import collect
from pcsr_lab.cli import main
from pcsr_lab.reading.headings import understand
from pcsr_lab.reading.options import Options

LAB = Path(__file__).with_name("lab")


def side_by_side(form):
    cells = zip(H, W, scaled(0.8), K, strict=True)
    return "".join(form.format(h=h, a=a, b=b, k=k) + "\n" for h, a, b, k in cells)


# Each holds the base soil and one that holds 0.8 of its water, under these names.
TWO = {
    "key of two columns": (
        "site,depth (cm)," + HEAD + rows("X,10,{h},{w}") + rows("X,30,{h},{w}", 0.8),
        ("10", "30"),
    ),
    "key after a sample column": (
        "sample,horizon," + HEAD + rows("X,Ap,{h},{w}") + rows("X,Bt,{h},{w}", 0.8),
        ("X/Ap", "X/Bt"),
    ),
    "unknown key": ("Variante," + HEAD + side_by_side("a,{h},{a}\nb,{h},{b}"), ("a", "b")),
    "merged key": (
        "plot," + HEAD + "A" + rows(",{h},{w}") + "B" + rows(",{h},{w}", 0.8),
        ("A", "B"),
    ),
    "blank line": (HEAD + rows() + "\n" + rows(factor=0.8), ("1", "2")),
    "comments": (HEAD + "# loam\n" + rows() + "# sand\n" + rows(factor=0.8), ("loam", "sand")),
    "named comments": (
        f"# Sample: A\n# lab 1\n{HEAD}{rows()}# Sample: B\n# lab 1\n{HEAD}{rows(factor=0.8)}",
        ("A", "B"),
    ),
    "titles": (f"Core 1\n{HEAD}{rows()}\nCore 2\n{HEAD}{rows(factor=0.8)}", ("Core 1", "Core 2")),
    "name rows": (f"Sample,7\n{HEAD}{rows()}Sample,8\n{HEAD}{rows(factor=0.8)}", ("7", "8")),
    "repeated headings": (HEAD + rows() + HEAD + rows(factor=0.8), ("1", "2")),
    "other headings": (HEAD + rows() + "theta,psi (kPa)\n" + rows("{w},{h}", 0.8), ("1", "2")),
    "no break at all": (HEAD + rows() + rows(factor=0.8), ("1", "2")),
    "each column": ("suction (kPa),A,B\n" + side_by_side("{h},{a},{b}"), ("A", "B")),
    "each column, numbered": (
        "suction (kPa),101,102\n" + side_by_side("{h},{a},{b}"),
        ("101", "102"),
    ),
    "each column, of water": (
        "suction (kPa),theta_A,theta_B\n" + side_by_side("{h},{a},{b}"),
        ("A", "B"),
    ),
    "pairs of columns": (
        "A,,B,\nh (kPa),theta,h (kPa),theta\n" + side_by_side("{h},{a},{h},{b}"),
        ("A", "B"),
    ),
    "each row": (
        "core,clay,"
        + ",".join(f"theta_{h}kPa" for h in H)
        + "\n"
        + line("A,12")
        + line("B,9", 0.8),
        ("A", "B"),
    ),
    "each row, units after": (
        "site,layer," + ",".join(f"{h} kPa" for h in H) + "\n" + line("X,top") + line("X,sub", 0.8),
        ("X/top", "X/sub"),
    ),
    "each row, bare numbers": (
        "suction (kPa)," + ",".join(map(str, H)) + "\n" + line("A") + line("B", 0.8),
        ("A", "B"),
    ),
}


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("layout", TWO)
def test_two_curves_are_told_apart(save, layout, style):
    text, names = TWO[layout]
    found = batch(path := save(STYLES[style](text)))
    assert [name.casefold() for name in found] == [name.casefold() for name in names]
    for (name, sample), factor in zip(found.items(), (1, 0.8), strict=True):
        assert (sample.suction.tolist(), sample.water.tolist()) == (H, scaled(factor))
        assert (sample.unit, sample.quantity) == ("kPa", "volumetric")
        assert pcsr.read(path, sample=name).sha256 == sample.sha256
    with pytest.raises(InputError, match=r"2 samples.*--sample.*pcsr batch"):
        pcsr.read(path)
    assert pcsr.read(path, sample_column="none").suction.size == 14


def restyled(name, style, save):
    text = (LAB / name).read_text(encoding="utf-8")
    return save(STYLES[style](text.replace("\t", ",") if style == "decimal commas" else text), name)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(
    ("name", "suction", "water", "unit", "note"),
    [
        ("unit_column.csv", [0.980665, 2.941995, 9.80665, *H[3:]], W, "kPa", "to kPa"),
        ("logh.csv", 10 ** np.array([1, 1.48, 2, 2.52, 3, 3.48, 4.18]), W, None, "logarithms"),
        ("weight_zero.csv", 10 ** np.arange(0, 4, 0.6), W, "cm", "line 9: its weight is 0"),
        ("theta_then_k.txt", H, W, None, ""),
        ("water_content_w.csv", H, scaled(0.6), "kPa", "gravimetric"),
        ("saturated_row.csv", [0, *H[1:]], [0.52, *W[1:]], "kPa", "zero suction"),
        ("extra_cell.txt", H, W, "kPa", "extra cells on lines 7, 8"),
    ],
)
def test_a_laboratory_file_gives_its_points(save, style, name, suction, water, unit, note):
    sample = pcsr.read(restyled(name, style, save))
    assert sample.suction == pytest.approx(suction, rel=1e-12)
    assert (sample.water.tolist(), sample.unit, sample.weights) == (water, unit, None)
    assert note in notes(sample)


@pytest.mark.parametrize(
    "options", [{}, {"sample_column": "site,layer"}, {"sample_column": [1, 2]}]
)
def test_site_and_layer(options):
    found = batch(LAB / "site_and_layer.csv", **options)
    at_33 = {name: sample.water[3] for name, sample in found.items()}
    assert at_33 == {"A/top": 0.3, "A/sub": 0.21, "B/top": 0.27, "B/sub": 0.189}


def test_a_key_that_leaves_curves_pooled_is_noted(save):
    sample = pcsr.read(LAB / "site_and_layer.csv", sample_column="site", sample="A")
    assert sample.suction.size == 14
    assert "column 'layer' sorts the points into 2 groups" in notes(sample)
    sample = pcsr.read(save(TWO["key after a sample column"][0] + rows("Y,Ap,{h},{w}")), sample="X")
    assert (sample.suction.size, "column 'horizon'" in notes(sample)) == (14, True)


def test_the_other_files_of_several_samples():
    found = batch(LAB / "peat_and_loam.csv")
    assert [sample.quantity for sample in found.values()] == ["volumetric"] * 2
    found = batch(LAB / "sample_in_each_row.csv")
    assert (list(found), found["A"].water.tolist(), found["A"].unit) == (["A", "B", "C"], W, "cm")
    assert found["A"].suction == pytest.approx([1, 10, 31.62, 100, 316.2, 1000, 15849], rel=1e-4)
    assert list(batch(LAB / "sample_in_each_column.csv")) == ["A", "B"]
    found = batch(LAB / "gshp_headings.csv")
    assert (list(found), found["L1"].unit, found["L1"].water.tolist()) == (["L1", "L2"], "m", W)


def test_blocks_share_one_quantity(save):
    found = batch(save("suction (kPa),value\n" + rows() + "\n" + rows(factor=2.1)))
    assert [sample.quantity for sample in found.values()] == ["volumetric"] * 2


def test_samples_called_by_letters_are_no_symbols(save):
    names = "ABCDEFGHIJKL"
    found = batch(save(f"suction (kPa),{','.join(names)}\n" + rows("{h}" + ",{w}" * 12)))
    assert list(found) == list(names)


ONE = {
    "a blank line": HEAD + rows(h=H[:4]) + "\n" + rows(h=H[4:], w=W[4:]),
    "double spacing": HEAD + rows("{h},{w}\n"),
    "two instruments": HEAD + "# plate\n" + rows(h=H[:4]) + "# WP4\n" + rows(h=H[4:], w=W[4:]),
    "two units": HEAD + rows(h=H[:4]) + "psi (MPa),theta\n" + rows(h=[0.1, 0.3, 1.5], w=W[4:]),
    "a method column": "method,"
    + HEAD
    + rows("a,{h},{w}", h=H[:4])
    + rows("b,{h},{w}", h=H[4:], w=W[4:]),
    "dry points backwards": HEAD + rows(h=H[:4]) + rows(h=H[:3:-1], w=W[:3:-1]),
    "time, depth and mass": "time (h),depth (cm),Weight,suction (kPa),x\n"
    + rows("5,2,{w},{h},{w}"),
    "a row and its total": "soil,"
    + ",".join(f"{h} kPa" for h in H)
    + "\n"
    + line("A")
    + line("Total"),
    "transposed": "suction (kPa)," + ",".join(map(str, H)) + "\n" + line("theta"),
    "units after the numbers": "suction,theta\n"
    + rows(h=["10 hPa", "3 kPa", "1/10 bar", "33 kPa", "1 bar", "3 bar", "1.5 MPa"]),
    "units of water": "suction (kPa),water,unit\n" + rows("{h},{w},%", w=scaled(100)),
    "ragged": HEAD + rows(h=H[:6]) + "1500,0.12,0.11,checked\n",
    "the longest preamble": "remark\n" * 1000 + HEAD + rows(),
}


@pytest.mark.parametrize("layout", ONE)
def test_one_curve_stays_one(save, layout):
    sample = pcsr.read(save(ONE[layout]))
    assert (sample.suction.tolist(), sample.water.tolist()) == (pytest.approx(H), W)
    assert (sample.unit, sample.weights) == ("kPa", None)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (HEAD + rows() + rows(factor=1.01), "starts again at line 9, and the points were pooled"),
        (HEAD + side_by_side("{h},{a}\n{h},{b}"), "look like more than one curve"),
        ("rep," + HEAD + side_by_side("1,{h},{a}\n2,{h},{a}"), "pooled as replicates"),
        (HEAD + rows() + rows(h=H[::-1], w=W[::-1]), "turns back at line 9"),
    ],
)
def test_pooling_is_always_noted(save, text, note):
    sample = pcsr.read(save(text))
    assert sample.suction.size == 14
    assert note in notes(sample)


@settings(max_examples=60)
@given(st.permutations(range(12)), st.integers(0, 12))
def test_one_curve_in_any_order_is_never_cut(tmp_path_factory, order, blank):
    lines = [f"{2**i},{0.5 / (1 + (2**i / 40) ** 2) ** 0.3:.4f}\n" for i in order]
    path = tmp_path_factory.getbasetemp() / "shuffled.csv"
    path.write_text(HEAD + "".join(lines[:blank]) + "\n" + "".join(lines[blank:]))
    assert pcsr.read(path).suction.size == 12


@pytest.mark.parametrize("style", STYLES)
def test_a_loop_gives_its_drying_branch(save, style):
    path = restyled("loop.csv", style, save)
    drying, wetting = pcsr.read(path), pcsr.read(path, branch="wetting")
    assert (drying.suction.size, wetting.suction.size) == (11, 10)
    assert (drying.water[4], wetting.water[4]) == (0.857, 0.135)
    assert "suction turns back after line 12" in notes(drying)
    assert list(batch(path)) == ["loop", "loop/wetting"]
    assert list(batch(path, branch="drying")) == ["loop"]


def test_the_air_entry_of_a_loop_is_that_of_its_drying_branch():
    assert pcsr.fit(LAB / "loop.csv").curve.air_entry_value() == pytest.approx(1.9, abs=0.15)


def test_scanning_curves_are_numbered(save):
    down = rows(h=H[-2::-1], w=[0.14, 0.17, 0.22, 0.29, 0.36, 0.40])
    again = rows(h=H[1:6], w=[0.39, 0.35, 0.27, 0.21, 0.17])
    found = batch(path := save(HEAD + rows() + down + again))
    assert {name: sample.suction.size for name, sample in found.items()} == {
        "soil": 7,
        "soil/wetting": 6,
        "soil/drying 2": 5,
    }
    assert pcsr.read(path, sample="drying 2").water[0] == 0.39


@pytest.mark.parametrize(
    "text",
    [
        "path," + HEAD + rows("w,{h},{w}", 0.8) + rows("d,{h},{w}"),
        "x," + HEAD + rows("Secagem,{h},{w}") + rows("Umedecimento,{h},{w}", 0.8),
        HEAD + "# main drying\n" + rows() + "# main wetting\n" + rows(factor=0.8),
        "suction (kPa),theta drying,theta wetting\n" + side_by_side("{h},{a},{b}"),
        HEAD + rows() + "\n" + rows(h=H[::-1], w=scaled(0.8)[::-1]),
    ],
)
def test_branches_that_the_file_marks(save, text):
    assert pcsr.read(save(text)).water.tolist() == W
    assert pcsr.read(save(text), branch="wetting").water.tolist() == scaled(0.8)


def test_a_failing_tensiometer_is_left_out(save):
    sample = pcsr.read(save(HEAD + rows() + rows(h=[400, 90, 20], w=[0.11, 0.1, 0.09])))
    assert sample.water.tolist() == W
    assert "lines 9 to 11 while the soil goes on drying" in notes(sample)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ((LAB / "conductivity_only.csv").read_text(), {}, "'K \\(cm/d\\)' is a conductivity"),
        ((LAB / "unclear_columns.csv").read_text(), {}, "--suction-column and --water-column"),
        ("h (cm),time (s)\n" + rows(), {}, "is a time; .*--water-column"),
        ("h (cm),Wet mass (g)\n" + rows(), {}, "is a mass"),
        ("Depth (cm),theta\n" + rows(), {}, "is a depth; .*--suction-column"),
        ("h (cm),y\n" + rows("{h},{k}"), {}, "looks like a conductivity"),
        ("remark\n" * 1001 + HEAD + rows(), {}, "1,000 lines, which is the limit"),
        ("remark\n" * 5000 + HEAD + rows(), {}, "1,000 lines, which is the limit"),
        (HEAD + rows(), {"branch": "wetting"}, "found no wetting branch"),
        (HEAD + rows(), {"branch": "up"}, "drying, wetting or both"),
        ("h,unit,theta\n" + rows("{h},cm,{w}") + "9,yd,0.1\n", {}, "line 9: 'yd' is no unit"),
        ("h,theta,weight\n" + rows("{h},{w},-1"), {}, "is negative"),
        ("h,w,e\n" + rows("{h},{w},0.5"), {"specific_gravity": 2.65}, "no saturation"),
        ("h,w\n" + rows(), {"specific_gravity": 2.65}, "needs a column"),
    ],
)
def test_a_refusal_names_its_cause_and_its_option(save, text, options, message):
    with pytest.raises(InputError, match=message):
        pcsr.read(save(text), **options)


def test_named_columns_settle_the_unclear_file():
    sample = pcsr.read(LAB / "unclear_columns.csv", suction_column="t-h(h)", water_column=3)
    assert (sample.suction.tolist(), sample.water.tolist()) == (H[:6], W[:6])


@pytest.mark.parametrize(
    "heading",
    [
        *("Moisture content, w (%)", "Water content (w)", "Wassergehalt w [%]", "mass wetness"),
        *("Teneur en eau massique (%)", "Teneur en eau pondérale", "Umidade gravimétrica"),
        *("Teor de umidade, w (%)", "Contenido de humedad (w)", "Wassergehalt [M.-%]"),
        *("质量含水率 (%)", "含水比 w (%)", "함수비 (%)", "Весовая влажность", "GWC_%"),
    ],
)
def test_gravimetric_headings(heading):
    for text in (heading, heading.upper(), heading.lower()):
        assert (understand(text).role, understand(text).quantity) == ("water", "gravimetric")


@pytest.mark.parametrize(
    "heading",
    ["θw", "theta_w", "Volumetric water content w", "Teneur en eau volumique", "体积含水率"],
)
def test_volumetric_headings(heading):
    assert (understand(heading).role, understand(heading).quantity) == ("water", "volumetric")


@pytest.mark.parametrize(
    ("heading", "unit", "base"),
    [
        ("log_h", None, 10),
        ("LOG10H", None, 10),
        ("lg(suction) [kPa]", "kPa", 10),
        ("ln h (cm)", "cm", math.e),
        ("logPsi", None, 10),
    ],
)
def test_logarithms_of_suction(heading, unit, base):
    found = understand(heading)
    assert (found.role, found.unit or None, found.logarithm) == ("suction", unit, base)


@pytest.mark.parametrize("word", ["sat.", "SATURATED", "Saturação", "gesättigt", "0 (sat)"])
def test_a_word_for_saturation_is_zero_even_among_logarithms(save, word):
    sample = pcsr.read(save("pF,theta\n" + rows(h=[word, 0, 1, 2, 3, 4, 5])))
    assert sample.suction.tolist() == [0, 1, 10, 100, 1e3, 1e4, 1e5]


def test_fractions_of_a_bar(save):
    sample = pcsr.read(save("Tension (bar),theta\n" + rows(h=[0, "1/10", "⅓", "1/2", 1, 5, 15])))
    assert sample.suction.tolist() == [0, 0.1, 1 / 3, 0.5, 1, 5, 15]
    wide = "soil,Sat,1/10 bar,1/3 bar,1 bar,3 bar,5 bar,15 bar\n" + line("A")
    assert pcsr.read(save(wide)).suction.tolist() == [0, 0.1, 1 / 3, 1, 3, 5, 15]


def test_weights_count_in_the_fit(save):
    text = "h (cm),theta,weight\n" + rows("{h},{w},1") + "50,0.22,{}\n"
    light, heavy = (pcsr.read(save(text.format(weight))) for weight in (0.01, 100))
    assert heavy.weights.tolist() == [1, 1, 1, 1, 100, 1, 1, 1]
    assert pcsr.fit(heavy).curve.water_content(50) < pcsr.fit(light).curve.water_content(50) - 0.02


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("s (kPa),w,e\n" + rows("{h},{w},1.25"), {"specific_gravity": 2.5}),
        ("s (kPa),w,void ratio,Gs\n" + rows("{h},{w},1.25,2.5"), {}),
        ("Gs = 2.50\ns (kPa),water content (%),e\n" + rows("{h},{w},1.25", 100), {}),
    ],
)
def test_void_ratios_give_saturation(save, text, options):
    sample = pcsr.read(save(text), **options)
    assert (sample.quantity, sample.water.tolist()) == ("saturation", pytest.approx(scaled(2)))


def test_void_ratios_ask_for_the_specific_gravity(save):
    sample = pcsr.read(save("s (kPa),w,e\n" + rows("{h},{w},1.25")))
    assert (sample.quantity, "--specific-gravity" in notes(sample)) == ("gravimetric", True)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("h (kPa),theta,K (cm/d)\n" + rows("{h},{w},{k}"), "cm/d"),
        ("h (kPa),theta,h (kPa),Ku [m s-1]\n" + rows("{h},{w},{h},{k}"), "m/s"),
        ("h (kPa),theta,K\n" + rows("{h},{w},") + rows("{h},,{k}"), None),
        (HEAD + rows() + "\nh (hPa),K_mm_h\n" + rows("{h}0,{k}"), "mm/h"),
        ("h (kPa),Kr\n" + rows("{h},{k}") + HEAD + rows(), "relative"),
        (HEAD + rows() + "# Hydraulic conductivity (cm/day)\n" + rows("{h},{k}"), "cm/d"),
    ],
)
def test_conductivities_are_kept_apart_from_the_water(save, text, unit):
    sample = pcsr.read(save(text))
    assert (sample.suction.tolist(), sample.water.tolist()) == (H, W)
    found = sample.conductivity
    assert (found.suction.tolist(), found.values.tolist(), found.unit) == (
        pytest.approx(H),
        K,
        unit,
    )
    assert "skipped" not in notes(sample)


def test_each_sample_gets_its_own_conductivities(save):
    flow = "h (kPa),K\n" + rows("{h},{k}")
    text = f"# A\n{HEAD}{rows()}{flow}# B\n{HEAD}{rows(factor=0.8)}{flow.replace(',95', ',99')}"
    assert {n: s.conductivity.values[0] for n, s in batch(save(text)).items()} == {"A": 95, "B": 99}


def test_a_fault_in_the_conductivities_costs_only_them(save):
    sample = pcsr.read(save("h (kPa),theta,K\n" + rows("{h},{w},{k}").replace(",50", ",5O")))
    assert (sample.water.tolist(), sample.conductivity) == (W, None)
    assert "conductivities were not read: line 3: '5O'" in notes(sample)


def test_a_hyprop_workbook_is_one_sample_named_after_the_file(save):
    pf, percent = np.log10(H).tolist(), scaled(100)
    retention = [("pF [-]", "Water Content [Vol%]", "Weight [-]"), *zip(pf, percent, strict=True)]
    sheets = {
        "Information": [("Soil volume [cm3]:", 250, 1)],
        "Evaluation-WP4 manual": retention,
        "Evaluation-Retention Θ(pF)": [*retention, (6, -0.5, 1), (5, 30, 0)],
        "Evaluation-Conductivity K(pF)": [("pF [-]", "log 10 K [cm/d]"), (1, 0), (2, -2)],
        "Evaluation-Conductivity K(Θ)": [("Water Content [Vol%]", "log 10 K [cm/d]"), (40, 0)],
        "Fitting-Retention Θ(pF)": retention,
    }
    book = openpyxl.Workbook()
    for title, cells in sheets.items():
        sheet = book.create_sheet(title)
        for row in cells:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    ((name, sample),) = batch(save(stream.getvalue(), "core7.xlsx").parent).items()
    assert (name, sample.water.tolist(), sample.unit) == ("core7", W, "cm")
    found = sample.conductivity
    assert (found.suction.tolist(), found.values.tolist(), found.unit) == (
        [10, 100],
        [1, 0.01],
        "cm/d",
    )


CELLS = [("Title",), (), ("suction (kPa)", "theta"), *zip(H, W, strict=True), (7, "n/a")]


def xls():
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for i, row in enumerate(CELLS):
        for j, cell in enumerate(row):
            sheet.write(i + 1, j + 1, cell)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def ods():
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableRow

    book, sheet = OpenDocumentSpreadsheet(), Table(name="Data")
    for row in [(), *CELLS]:
        sheet.addElement(own := TableRow())
        for cell in row or [""]:
            text = isinstance(cell, str)
            kind = {"stringvalue" if text else "value": cell}
            own.addElement(TableCell(valuetype="string" if text else "float", **kind))
    book.spreadsheet.addElement(sheet)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize("write", [xls, ods])
def test_older_workbooks(save, write):
    sample = pcsr.read(save(write(), f"soil.{write.__name__}"))
    assert (sample.suction.tolist(), sample.water.tolist(), sample.unit) == (H, W, "kPa")
    assert "skipped line 12" in notes(sample)
    with pytest.raises(InputError, match="not a readable"):
        pcsr.read(save(write()[:700]))


def test_the_commands_take_the_new_options(capsys):
    path = str(LAB / "site_and_layer.csv")
    assert main(["inspect", path, "--sample-column", "site,layer", "--sample", "B/sub"]) == 0
    assert main(["inspect", str(LAB / "loop.csv"), "--branch", "wetting"]) == 0
    assert main(["inspect", str(LAB / "peat_and_loam.csv"), "--sample", "peat"]) == 0
    assert capsys.readouterr().out.splitlines()[-1].startswith("1500,0.296703")
    assert main(["inspect", str(LAB / "conductivity_only.csv")]) == 2


@settings(max_examples=300)
@given(
    st.sampled_from([*(text for text, _ in TWO.values()), *list(ONE.values())[:-1]]),
    st.lists(
        st.tuples(st.integers(0, 250), st.integers(0, 30), st.text(",.#-K01/ \n", max_size=3))
    ),
)
def test_a_damaged_layout_is_read_or_refused_and_never_crashes(tmp_path_factory, text, edits):
    for at, cut, new in edits:
        text = text[:at] + new + text[at + cut :]
    (path := tmp_path_factory.getbasetemp() / "damaged.csv").write_text(text)
    try:
        assert all(item.error or item.sample.suction.size >= 5 for item in collect(path, Options()))
    except InputError as error:
        assert "\n" not in str(error)


@pytest.mark.parametrize(
    "text",
    [*(text for text, _ in TWO.values()), *ONE.values(), *sorted(LAB.iterdir())],
    ids=lambda _: "",
)
def test_a_saved_layout_gives_the_same_samples(save, tmp_path, text):
    path = text if isinstance(text, Path) else save(text)
    saved = tmp_path / "layout.toml"
    assert main(["inspect", str(path), "--save-layout", str(saved)]) == 0
    if path.stem in ("conductivity_only", "unclear_columns"):
        with pytest.raises(InputError):
            batch(path, layout=saved)
        return
    found, again = (collect(path, Options(layout=layout)) for layout in (None, saved))
    assert [(item.key, item.data) for item in again] == [(item.key, item.data) for item in found]
