"""One made-up soil, written many ways, must read as the same numbers."""

import io
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings, strategies as st

import pcsr
from pcsr import InputError, Sample
from pcsr._files import ROOT
from pcsr_lab.cli import main
from pcsr_lab.reading import limits
from pcsr_lab.reading.checks import check, wettest
from pcsr_lab.reading.headings import understand

SUCTION = [0.2, 1.5, 4, 25, 150, 1200, 45000]
WATER = [1, 0.985, 0.9, 0.625, 0.41, 0.2, 0.075]
HEAD = "suction (kPa),saturation\n"


def body(form="{s},{w}", suction=SUCTION, water=WATER):
    rows = enumerate(zip(suction, water, strict=True), 1)
    return "".join(form.format(s=s, w=w, i=i) + "\n" for i, (s, w) in rows)


def commas(text):
    return text.replace(".", ",")


CLEAN = HEAD + body()
PERCENT = [round(100 * w, 6) for w in WATER]
THETA = [round(0.4 * w, 6) for w in WATER]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "soil.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return pcsr.read(path, **options)

    return read


def workbook(sheets, edit=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    edit(book)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


ROWS = [("suction (kPa)", "saturation"), *zip(SUCTION, WATER, strict=True)]

SAME = {
    "clean": CLEAN,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": ("Lößlehm – Kern 3\n" + CLEAN).encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n") + "\x1a",
    "semicolons": commas(CLEAN.replace(",", ";")),
    "tabs": commas(CLEAN.replace(",", "\t")),
    "bars": CLEAN.replace(",", " | "),
    "declared separator": "sep=:\n" + CLEAN.replace(",", ":"),
    "spaces": CLEAN.replace(",", " "),
    "spaces and decimal commas": commas(CLEAN.replace(",", " ")),
    "spaces in headings": "No Matric suction [kPa] Degree of saturation\n" + body("{i} {s} {w}"),
    "aligned": "Core name  suction kPa  Sr\n" + body("Pit 4 top   {s}   {w}"),
    "runs of tabs": "s (kPa)\tSr\n" + body("{s}\t\t{w}").replace("45000\t", "45000"),
    "fortran": "! s(kPa) Sr\n" + body(" {s:.4E} {w:.4E}").replace("E", "D"),
    "inline comments": "s(kPa) Sr\n" + body("{s} {w} # step {i}"),
    "quoted decimal commas": HEAD + commas(body('"{s}"|"{w}"')).replace("|", ","),
    "grouped with commas": HEAD + body('"{s:,}",{w}'),
    "grouped with points": "suction (kPa);Sr\n" + commas(body("{s:_};{w}")).replace("_", "."),
    "grouped with spaces": HEAD + body("{s:_},{w}").replace("_", "\u202f"),
    "negative": HEAD + body("-{s},{w}"),
    "typeset minus": HEAD + body("−{s},{w}"),
    "negative in brackets": HEAD + body("({s}),{w}"),
    "units in cells": "suction,saturation\n" + body("{s} kPa,{w}%", water=PERCENT),
    "percent": "suction (kPa),Sr [%]\n" + body(water=PERCENT),
    "unmarked percent": HEAD + body(water=PERCENT),
    "swapped": "saturation,suction (kPa)\n" + body("{w},{s}"),
    "shuffled": HEAD + "".join(sorted(body().splitlines(keepends=True), reverse=True)),
    "row of units": "suction,saturation\nkPa,%\n" + body(water=PERCENT),
    "title like a header": "Water content, suction in cm\n\n" + CLEAN,
    "metadata": "Depth,10,20\nDensity,1.3,1.4\nPorosity,0.4,0.5\n,,\n" + CLEAN,
    "commented metadata": "# suction in cm, theta\n" + HEAD + "# suction, theta\n" + body(),
    "index": "," + HEAD + body("{i},{s},{w}"),
    "numbered specimens": "Sample," + HEAD + body("{i},{s},{w}"),
    "other columns": "Depth (cm),suction_kPa,Sr SD,Sr,Sr fitted\n" + body("{i},{s},0.01,{w},0.5"),
    "same suction twice": "pF,suction (kPa),Sr\n" + body("{i},{s},{w}"),
    "notes": "suction (kPa),Sr,Notes\n" + body('{s},{w},"run {i}, of\n2"'),
    "margins": ",,,\n," + HEAD + body(",{s},{w},") + ",,,\n",
    "footer": "step," + HEAD + body("{i},{s},{w}") + "Mean,6625,0.6\nEnd of export\n",
    "legend": CLEAN + "suction in kPa,saturation as a fraction\n",
    "gaps": HEAD + "7,n/a\n,0.5\n9,#DIV/0!\n#10,0.8\n" + body(),
    "workbook": workbook({"Data": ROWS}),
    "workbook with cover": workbook({"Cover": [["Lab"], [1, 2]], "Data": [["Title"], [], *ROWS]}),
    "workbook of text": workbook({"Data": [[commas(str(cell)) for cell in row] for row in ROWS]}),
    "workbook in percent format": workbook(
        {"Data": [("suction (kPa)", "Sr (%)"), *ROWS[1:]]},
        lambda book: [setattr(cell, "number_format", "0.0%") for cell in book["Data"]["B"]],
    ),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_a_file_of_its_own_style_reads_like_the_clean_one(read, content):
    sample = read(content)
    assert sample.suction.tolist() == SUCTION
    assert sample.water.tolist() == WATER
    assert (sample.unit, sample.quantity) == ("kPa", "saturation")


def test_a_clean_file_needs_no_notes(read):
    assert (read(CLEAN).notes, read(CLEAN).name) == ((), "soil")


@pytest.mark.parametrize(
    ("style", "note"),
    [
        ("gaps", "skipped lines 2, 3, 4: no number"),
        ("gaps", "skipped line 5: commented out"),
        ("footer", "skipped line 9: a total"),
        ("code page", "Windows-1252"),
        ("unmarked percent", "as percent"),
        ("grouped with points", "line 7: read '1.200' as 1200"),
        ("same suction twice", "took column 'suction (kPa)'"),
        ("workbook with cover", "passed over sheets"),
    ],
)
def test_guesses_and_skipped_lines_are_noted(read, style, note):
    assert note in "\n".join(read(SAME[style]).notes)


@pytest.mark.parametrize(
    ("heading", "unit", "factor"),
    [
        ("Suction [Pa]", "Pa", 1),
        ("tension, hPa", "hPa", 1),
        ("Water potential (-MPa)", "MPa", 1),
        ("SUCTION (BARS)", "bar", 1),
        ("Pressure head in cm", "cm", 1),
        ("h (cm H₂O)", "cm", 1),
        ("SWP_kPa", "kPa", 1),
        ("h/cm", "cm", 1),
        ("head_m", "m", 1),
        ("MatricSuctionKPa", "kPa", 1),
        ("ua-uw (kN/m²)", "kPa", 1),
        ("(ua - uw) kPa", "kPa", 1),
        ("psi (kPa)", "kPa", 1),
        ("ψm (J/kg)", "kPa", 1),
        ("Saugspannung [mbar]", "hPa", 1),
        ("Pc (psi)", "kPa", 6.894757293168),
        ("suction (atm)", "kPa", 101.325),
        ("suction (cm Hg)", "kPa", 1.33322387415),
        ("head (mm)", "cm", 0.1),
        ("head (ft)", "cm", 30.48),
        *(
            (heading, None, 1)
            for heading in [
                *("pc", "h", "psi", "psi_m", "h_m", "suction (mPa)", "suction (kg/m2)"),
                *("suction (100 kPa)", "suction x100 kPa", "suction at 5 cm", "suction (yards)"),
                *("suction (x1000) (Pa)", "head (cm) (kPa)"),
            ]
        ),
    ],
)
def test_a_unit_is_recognised_or_left_unknown(read, heading, unit, factor):
    sample = read(f'"{heading}",Sr\n' + body())
    assert sample.unit == unit
    assert sample.suction == pytest.approx(np.array(SUCTION) * factor, rel=1e-12)
    assert ("unit of suction is unknown" in "".join(sample.notes)) == (unit is None)


@pytest.mark.parametrize("heading", ["pF", "Suction (pF)", "pF (log10 cm)", "log10 h (cm)"])
def test_logarithms_become_centimetres(read, heading):
    sample = read(f"{heading},Sr\n" + body(suction=[-1, 0, 1, 2, 3, 4, 5]))
    assert sample.unit == "cm"
    assert sample.suction == pytest.approx([0.1, 1, 10, 100, 1e3, 1e4, 1e5], rel=1e-15)


@pytest.mark.parametrize(
    ("heading", "quantity", "scale"),
    [
        ("θ (m³ m⁻³)", "volumetric", 1),
        ("theta_v", "volumetric", 1),
        ("VWC %", "volumetric", 100),
        ("Wassergehalt (Vol.-%)", "volumetric", 100),
        ("water content", "volumetric", 1),
        ("water (cm3/100cm3)", "volumetric", 100),
        ("w (%)", "gravimetric", 100),
        ("water content (% dry weight)", "gravimetric", 100),
        ("theta_g", "gravimetric", 1),
        ("theta (g/g)", "gravimetric", 1),
        ("Moisture (g/kg)", "gravimetric", 1000),
        ("Moisture (kg kg-1)", "gravimetric", 1),
        ("Gravimetric water content", "gravimetric", 100),
        ("S", "saturation", 1),
        ("Sw", "saturation", 1),
        ("θ/θs", "saturation", 1),
        ("Theta / theta_s (%)", "saturation", 100),
        ("w/wsat", "saturation", 1),
    ],
)
def test_the_measure_of_water_is_recognised(read, heading, quantity, scale):
    sample = read(f"h (cm),{heading}\n" + body(water=[round(w * scale, 6) for w in THETA]))
    assert (sample.quantity, sample.water.tolist()) == (quantity, THETA)


@pytest.mark.parametrize(
    "heading", ["Depth (cm)", "time (s)", "theta_s", "Water (g)", "Net stress"]
)
def test_other_headings_mean_nothing(heading):
    assert understand(heading).role not in ("suction", "water")


@pytest.mark.parametrize("form", ["{s} {w}", "{w},{s}", "{w};-{s}", "{s},{w}"])
@pytest.mark.parametrize("above", ["", "Loam from pit 4\n", "Loam sample\n"])
def test_without_headings_the_columns_are_assumed_and_the_unit_is_not(read, above, form):
    sample = read(above + body(form))
    assert (sample.suction.tolist(), sample.water.tolist(), sample.unit) == (SUCTION, WATER, None)
    assert "column meanings were assumed" in sample.notes[0]


def test_the_authors_format(read):
    sample = read("\ufeffsample_id,pc,Sw\n" + body("1,{s},{w}"))
    assert (sample.name, sample.unit, sample.quantity) == ("soil", None, "saturation")
    assert sample.suction.tolist() == SUCTION


REFUSED = {
    "the file is empty": " \n",
    "no line has two numbers": HEAD,
    "at least 5 points are needed, and there are 4": HEAD
    + body(suction=SUCTION[:4], water=WATER[:4]),
    "there are 2 different suctions": HEAD + body(suction=[1, 1, 1, 1, 9, 9, 9]),
    "rises with suction": HEAD + body(water=WATER[::-1]),
    "is 0.5 at every suction": HEAD + body(water=[0.5] * 7),
    "line 4: -4 .* line 3 are suctions of both signs": CLEAN.replace("0.2,1", "0,1").replace(
        "4,", "-4,"
    ),
    "line 5: '2O' is not a finite number": CLEAN.replace("25,", "2O,"),
    "line 5: '<25' is not a finite number": CLEAN.replace("25,", "<25,"),
    "line 8: 'inf' is not": CLEAN.replace("45000", "inf"),
    "line 8: '1e999' is not": CLEAN.replace("45000", "1e999"),
    "not a suction in any unit": CLEAN.replace("45000", "1e300"),
    "line 8: -0.5 .* negative": CLEAN.replace("0.075", "-0.5"),
    "line 6: 41 .* stands among fractions": CLEAN.replace("0.41", "41"),
    "line 2: 1.3 .* more than a soil can hold": CLEAN.replace("0.2,1", "0.2,1.3"),
    "line 2 has 3 cells": HEAD + commas(body()),
    "line 7 has 3 cells": HEAD + body("{s:,},{w}"),
    "line 2 has 3 cells where the table has 2": "suction\tSr\n" + body("{i}\t{s}\t{w}"),
    "line 3 opens a quotation": CLEAN.replace("0.985", '0.985,"wet'),
    "line 7: the mark in '1,200' .* --decimal": "suction;Sr\n"
    + body("{s};{w}", suction=[1, 2, 4, 25, 150, "1,200", 9000], water=range(99, 29, -10)),
    "several columns could be the suction.*--suction-column": "h 1 (cm),h (cm),psi (cm),theta\n"
    + body("{s},{s},{s},{w}"),
    "cannot tell which column is the suction and which the water": body("{i},{s},{w}"),
    "line 9 starts a second table with": CLEAN + "MPa,\n" + body(),
    "line 9 starts a second table with other": CLEAN + "WP4C (MPa)\n" + body(),
    "needs one unit of suction": CLEAN.replace("25,", "25 cm,"),
    "says percent, but": "h,theta (%)\n" + body(water=THETA),
    "as a fraction or in percent": "h,w\n" + body(water=[8 * w for w in WATER]),
    "is no pF": "pF,Sr\n" + body(),
    "NUL byte": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "a password or is damaged": b"\xd0\xcf\x11\xe0\xa1\xb1",
    "not a readable xlsx": SAME["workbook"][:900],
    "formulas need saved values": workbook({"A": [ROWS[0], *[(s, "=1/2") for s in SUCTION]]}),
    "2 sheets hold data .*'A', 'B'.* --sheet": workbook({"A": ROWS, "B": ROWS}),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_refusal_names_its_cause(read, message):
    with pytest.raises(InputError, match=rf"soil\.csv: .*{message}"):
        read(REFUSED[message])


def test_options_override_every_guess(read):
    text = "Проба:theta (%):suction (kPa):pF\n" + commas(body("Глина:{s:_}:{w}:{i}")).replace(
        "_", "."
    )
    sample = read(
        text.encode("cp1251"),
        encoding="cp1251",
        separator=":",
        decimal=",",
        sample_column="проба",
        sample="Глина",
        suction_column=2,
        water_column="suction",
        unit="MPA",
        quantity="gravimetric",
        percent=False,
        saturated_water_content=1.25,
    )
    assert (sample.suction.tolist(), sample.water.tolist()) == (SUCTION, WATER)
    assert (sample.name, sample.unit, sample.saturated) == ("Глина", "MPa", 1.25)
    assert sample.quantity == "gravimetric"


def test_an_option_settles_each_ambiguity(read):
    marks = REFUSED["line 7: the mark in '1,200' .* --decimal"]
    assert 1200 in read(marks, decimal=".").suction
    assert 1.2 in read(marks, decimal=",").suction
    peat = REFUSED["as a fraction or in percent"]
    assert read(peat, percent=False).water[0] == 8
    assert read(peat, percent=True).water[0] == 0.08
    sheets = workbook({"A": ROWS, "B": ROWS[:-1]})
    assert [read(sheets, sheet=name).suction.size for name in ("a", "B", "2")] == [7, 6, 6]
    assert read(body("{i},{s},{w}"), suction_column=2, water_column=3).suction.tolist() == SUCTION
    assert read("pF,Sr\n" + body(), unit="cm").suction.tolist() == SUCTION


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unit": "furlong"}, "unknown unit"),
        ({"unit": "nm"}, "nm is no unit of suction"),
        ({"unit": 3}, "must be text"),
        ({"percent": "no"}, "True or False"),
        ({"saturated_water_content": "0.5"}, "must be a finite number"),
        ({"quantity": "wet"}, "unknown quantity"),
        ({"encoding": "hex"}, "unknown encoding"),
        ({"encoding": "utf-32"}, "is not utf-32 text"),
        ({"separator": "::"}, "one character"),
        ({"decimal": ";"}, "decimal mark must"),
        ({"decimal": ","}, "line 2: '0.2' is not a number with the decimal mark"),
        ({"water_column": "theta"}, "no column 'theta'; give one of"),
        ({"water_column": 0}, "no column"),
        ({"water_column": 1, "suction_column": 1}, "different columns"),
        ({"sample": "A"}, "--sample-column"),
        ({"sheet": "A"}, "has no sheets"),
        ({"saturated_water_content": float("nan")}, "must be a finite number above 0"),
        ({"saturated_water_content": 45}, "as a fraction"),
        ({"saturated_water_content": 0.4, "quantity": "volumetric"}, "far below"),
    ],
)
def test_a_bad_option_is_refused(read, options, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN, **options)


@pytest.mark.parametrize("name", ["B", "=A1*2", "#2", "007", "NA", "Löss 2", "Total"])
def test_one_sample_is_chosen_from_a_long_table(read, name):
    text = "Sample ID," + HEAD + body("A,{i},{w}") + body(name + ",{s},{w}")
    with pytest.raises(InputError, match=r"2 samples.*--sample.*pcsr batch"):
        read(text)
    sample = read(text, sample=name)
    assert (sample.name, sample.suction.tolist()) == (name, SUCTION)
    with pytest.raises(InputError, match="no sample 'C'"):
        read(text, sample="C")


def test_a_name_written_once_covers_the_rows_below_but_a_lost_name_is_not_guessed(read):
    merged = "soil," + HEAD + "A" + body(",{i},{w}") + "B" + body(",{s},{w}")
    assert read(merged, sample="B").suction.tolist() == SUCTION
    with pytest.raises(InputError, match="line 9 has no sample name"):
        read("soil," + HEAD + body("A,{i},{w}") + body("B,{s},{w}")[1:], sample="A")


def test_curves_are_not_pooled_silently(read):
    text = "branch," + HEAD + body("drying,{s},{w}") + body("wetting,{s},{w}")
    assert "this is the drying branch" in read(text).notes[0]
    assert read(text, sample_column="branch", sample="drying").suction.size == 7
    assert read(text, sample_column="none").notes == ()
    with pytest.raises(InputError, match="2 samples"):
        read(CLEAN + CLEAN)


def test_a_missing_cell_between_spaces_shifts_nothing(read):
    sample = read("step suction Sr T\n" + body("{i} {s} {w} 0.3") + "8 0.05 0.3\n")
    assert sample.suction.tolist() == SUCTION
    assert "line 9" in sample.notes[0]


def test_full_saturation(read):
    theta = "h (cm),theta\n" + body(water=THETA)
    assert wettest(read(theta)) == 0.4
    assert wettest(read(theta + "0,0.43\n0,0.41\n0,0.42\n")) == pytest.approx(0.42)
    assert wettest(read(theta, saturated_water_content=0.5)) == 0.5
    assert wettest(read(HEAD + body(water=THETA), saturated_water_content=0.5)) == 1


def test_a_refusal_of_too_few_points_repeats_only_where_points_went(read):
    with pytest.raises(InputError) as refusal:
        read("suction (kPa),skipped\n" + body(suction=SUCTION[:4], water=[1, 0.9, "", 0.5]))
    assert str(refusal.value).endswith(
        "there are 3; skipped line 4: no number for the suction or the water"
    )


def test_both_branches_keep_a_note_that_happens_to_mention_the_option(read):
    wetting = body(suction=SUCTION[::-1], water=[0.7 * w for w in WATER[::-1]])
    sample = read("suction (kPa),x --branch\n" + body() + wetting, branch="both")
    assert any("'x --branch'" in note for note in sample.notes)
    assert not any("chooses another" in note for note in sample.notes + sample.wetting.notes)
    assert {type(note) for note in sample.notes} == {str}


def test_limits(read, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than 50 MB"):
        pcsr.read(tmp_path / "huge.csv")
    with pytest.raises(InputError, match="1,048,576 lines"):
        read(CLEAN + "\n" * limits.MAX_LINES)
    with pytest.raises(InputError, match="10,000,000 cells"):
        read(CLEAN + "," * limits.MAX_CELLS)
    with pytest.raises(InputError, match="line 9 is over the limit of 1,000 columns"):
        read(CLEAN + "," * limits.MAX_COLUMNS + "x")
    with pytest.raises(InputError, match="100,000 points at most"):
        read(HEAD + "1,1\n" * (limits.MAX_POINTS + 1))
    with pytest.raises(InputError, match="100,000 points at most, not 1,000,000"):
        read(HEAD + "1000,0.5\n" * 10**6)
    with zipfile.ZipFile(stream := io.BytesIO(SAME["workbook"]), "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/padding.xml", bytes(limits.MAX_BYTES), compresslevel=1)
    with pytest.raises(InputError, match="unzips to more than 50 MB"):
        read(stream.getvalue())


def test_the_manual_states_the_limits():
    page = (ROOT / "book" / "manual" / "reading.md").read_text(encoding="utf-8")
    assert f"{limits.MAX_BYTES // 10**6} MB" in page
    for limit in (limits.MAX_LINES, limits.MAX_CELLS, limits.MAX_POINTS, limits.MAX_COLUMNS):
        assert f"{limit:,}" in page


@settings(max_examples=150)
@given(
    st.sampled_from([text for text in SAME.values() if isinstance(text, str)]),
    st.lists(
        st.tuples(st.integers(0, 150), st.integers(0, 9), st.text(',.;"#%-(e019 \t\n', max_size=3))
    ),
)
def test_a_damaged_file_is_read_or_refused_and_never_crashes(tmp_path_factory, text, edits):
    for at, cut, new in edits:
        text = text[:at] + new + text[at + cut :]
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(text.encode())
    try:
        assert pcsr.read(path).suction.size >= 5
    except InputError as error:
        assert "\n" not in str(error)


def test_a_noisy_curve_with_local_rises_passes():
    water = [0.40, 0.42, 0.41, 0.43, 0.35, 0.37, 0.36]
    check(Sample(SUCTION, water, quantity="volumetric"))
    with pytest.raises(InputError, match="rises"):
        check(Sample(SUCTION, water[::-1], quantity="volumetric"))


def test_inspect_prints_kilopascals_and_saturation(tmp_path, capsys):
    path = tmp_path / "soil.csv"
    path.write_text("h (m),theta\n" + body("-{s},{w}", water=THETA))
    assert main(["inspect", str(path)]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("suction,saturation\n1.96133,1\n14.709975,0.985\n")
    assert "saturated water content 0.4 " in err
    assert main(["inspect", str(tmp_path / "absent.csv")]) == 2
    assert capsys.readouterr().err.count("\n") == 1


def test_reading_text_imports_nothing_slow(tmp_path):
    (tmp_path / "soil.csv").write_text(CLEAN)
    code = "import pcsr, sys; pcsr.read('soil.csv'); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, check=True
    )
    assert not {"pandas", "openpyxl", "python_calamine", "scipy", "numba"} & set(
        run.stdout.decode().split()
    )
