"""The record of a layout: printed, saved, edited and given back."""

import io
import shutil
import tomllib
from pathlib import Path

import openpyxl
import pytest
from lab_files import COLUMNS, HEAD, H, K, W, batch, line, notes, rows, scaled

import pcsr
from pcsr import InputError
from pcsr_lab.cli import main

FORMAT_1 = Path(__file__).parents[2] / "fixtures" / "layout_format_1.toml"


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def edited(path, *changes):
    assert main(["inspect", str(path), "--save-layout", "layout.toml"]) == 0
    text = Path("layout.toml").read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    Path("layout.toml").write_text(text, encoding="utf-8")
    return "layout.toml"


def plan(*columns, **more):
    return {"table": [{"columns": list(columns), **more}]}


def test_inspect_accounts_for_every_column_and_block(save, capsys):
    text = "Report 7\nh (cm),theta,clay,K (cm/d),remark\n" + rows("{h},{w},12,{k},ok")
    assert main(["inspect", str(save(text))]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("suction,saturation\n0.0980665,1\n")
    for expected in (
        "the text on line 1: not used",
        "column 1 'h (cm)' = suction, unit cm (by its heading)",
        "column 2 'theta' = water, volumetric, unit",
        "column 3 'clay' = not used (its heading is not known)",
        "column 4 'K (cm/d)' = conductivity, unit cm/d (by its heading)",
        "column 5 'remark' = not used (text)",
        "lines 3 to 9 = points",
        "\nwater: column 'theta', volumetric",
        "\nconductivity: 7 points",
    ):
        assert expected in err


def test_fit_names_the_numbers_that_it_left_out(capsys):
    assert main(["fit", str(COLUMNS / "electrical_conductivity.csv"), "--iterations", "2"]) == 0
    assert "not used: column 'conductivity (dS/m)'" in capsys.readouterr().out


def test_a_refused_wide_table_is_settled_by_its_edited_layout():
    path = COLUMNS / "wide_leading_zero.csv"
    layout = edited(path, (" or 6 bar", " bar"), (" or 1 bar", " bar"), (" or 33 bar", " bar"))
    assert pcsr.read(path, sample="B", layout=layout).suction.tolist() == [
        0.06,
        0.1,
        0.33,
        1,
        3,
        15,
    ]
    assert pcsr.read(path, sample="A", layout=FORMAT_1).water[:2].tolist() == [0.41, 0.38]
    assert main(["inspect", str(path), "--save-layout", layout]) == 2  # The edits are not lost.


def test_a_wide_table_whose_headings_say_nothing(save):
    path = save("Bericht\nwo,a,b,c,d,e,f,g\n" + line("X", 100) + line("Y", 80))
    points = [
        {"heading": c, "role": "water", "at": f"{h} kPa"} for c, h in zip("abcdefg", H, strict=True)
    ]
    found = batch(path, layout=plan({"heading": "wo", "role": "sample"}, *points))
    assert [(name, s.suction.tolist(), s.unit) for name, s in found.items()] == [
        ("X", H, "kPa"),
        ("Y", H, "kPa"),
    ]
    assert found["Y"].water.tolist() == scaled(0.8)


def test_one_layout_reads_a_folder_of_files_that_differ_in_length_and_order(save, tmp_path):
    (tmp_path / "in").mkdir()
    first = save("one\ntwo\nx,y,z,q\n" + rows("{k},{h},{w},3"), "in/a.csv")
    save("z;new;x;y\n" + rows("{w};7;{k};{h}", 0.8), "in/b.csv")
    layout = edited(
        first,
        ('"x", role = "not used"', '"x", role = "conductivity", unit = "mm per hour"'),
        ('"y", role = "not used"', '"y", role = "suction", unit = "KPA"'),
        ('"z", role = "not used"', '"z", role = "water", quantity = "gravimetric"'),
    )
    a, b = batch(first.parent, layout=layout).values()
    assert (a.water.tolist(), b.water.tolist(), b.suction.tolist()) == (W, scaled(0.8), H)
    assert (b.unit, b.quantity, b.conductivity.unit) == ("kPa", "gravimetric", "mm/h")
    assert (b.conductivity.values.tolist(), "column 'new'" in notes(b)) == (K, True)
    assert pcsr.fit(first, layout=layout, conductivity=False, iterations=2).unit == "kPa"


def test_blocks_are_named_or_left_out(save):
    path = save(HEAD + rows() + rows(factor=0.8) + rows(factor=0.5) + rows(factor=0.6))
    blocks = [
        {"lines": [2, 8], "role": "drying", "sample": "A"},
        {"lines": [9, 15], "role": "wetting", "sample": "A"},
        {"lines": [16, 22], "role": "not used"},
        {"lines": [23, 29], "role": "points", "sample": "B"},
    ]
    columns = {"number": 1, "role": "suction"}, {"number": 2, "role": "water"}
    found = batch(path, layout=plan(*columns, blocks=blocks))
    assert {name: s.water[0] for name, s in found.items()} == {
        "A": 0.45,
        "A/wetting": 0.36,
        "B": 0.27,
    }


def test_columns_by_number_under_a_given_line(save):
    path = save("1,2,3\n4,5,6\n7,8,9\n" + rows("{h},{w},{w}"))
    waters = [{"number": n, "role": "water", "sample": name} for n, name in ((2, "A"), (3, "B"))]
    found = batch(path, layout=plan({"number": 1, "role": "suction"}, *waters, line=3))
    assert {name: sample.water.tolist() for name, sample in found.items()} == {"A": W, "B": W}


def test_the_options_are_saved_with_it(save):
    path = save(("h:x\n" + rows("{h}:{w}")).encode("cp500"))
    options = "--encoding cp500 --separator : --unit hPa --quantity gravimetric --no-percent"
    assert main(["inspect", str(path), *options.split(), "--save-layout", "l.toml"]) == 0
    sample = pcsr.read(path, layout=tomllib.loads(Path("l.toml").read_text()))
    assert (sample.unit, sample.quantity, sample.water.tolist()) == ("hPa", "gravimetric", W)
    assert pcsr.read(path, layout="l.toml", unit="cm").unit == "cm"


def test_a_workbook_and_its_sheet_of_conductivities(save, capsys):
    book = openpyxl.Workbook()
    sheets = {
        "Cover": [(1, 2)],
        "R": [("h", "theta"), *zip(H, W, strict=True)],
        "F": [("h", "K"), *zip(H, K, strict=True)],
    }
    for title, cells in sheets.items():
        list(map(book.create_sheet(title).append, cells))
    book.save(stream := io.BytesIO())
    path = save(stream.getvalue(), "soil.xlsx")
    sample = pcsr.read(path, layout=edited(path))
    assert (sample.water.tolist(), sample.conductivity.values.tolist()) == (W, K)
    assert "sheet 'Cover': not used" in capsys.readouterr().err


SUCTION = {"number": 1, "role": "suction"}
WATER = {"number": 2, "role": "water"}


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        (plan(SUCTION, WATER | {"role": "wet"}), "unknown role 'wet'"),
        (plan(SUCTION, WATER | {"units": "%"}), "unknown field `units`"),
        (plan(SUCTION | {"unit": "dS/m"}, WATER), "'dS/m' is no unit of suction"),
        (plan(SUCTION, WATER | {"quantity": "wet"}), "unknown quantity"),
        (plan(SUCTION, WATER | {"number": 9}), "column 9 of the layout"),
        (plan(SUCTION, WATER | {"number": 1}), "two roles"),
        (plan(SUCTION, WATER | {"heading": "w"}), "no line has the headings .* 'w'"),
        (plan(SUCTION, WATER | {"role": "suction"}), "cannot both be the suction"),
        (plan(SUCTION), "needs another"),
        (plan(), "no column the role of water"),
        (plan(SUCTION, WATER) | {"options": {"colour": 1}}, "not 'colour'"),
        (plan(SUCTION, WATER) | {"options": {"decimal": 1}}, "must be text"),
        (plan(SUCTION, WATER) | {"format_version": 2}, "upgrade pcsr"),
        ({"table": []}, "length >= 1"),
        (7, "Expected `object`"),
        ("absent.toml", "absent.toml: cannot be read"),
        ("soil.csv", "the layout soil.csv: .*line 1"),
    ],
)
def test_a_bad_layout_is_refused(save, layout, message):
    with pytest.raises(InputError, match=message):
        pcsr.read(save(HEAD + rows()), layout=layout)


def test_a_batch_knows_its_layout_by_content(capsys):
    shutil.copy(FORMAT_1, "l.toml")
    source = str(COLUMNS / "wide_leading_zero.csv")
    command = ["batch", source, "--layout", "l.toml", "--iterations", "2", "--workers", "1"]
    assert (main(command), main(command)) == (0, 0)
    Path("l.toml").write_text(FORMAT_1.read_text().replace("0.06 bar", "0.05 bar"))
    assert (main(command), "layout was" in capsys.readouterr().err) == (2, True)
