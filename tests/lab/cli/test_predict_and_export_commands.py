"""``pcsr predict`` and ``pcsr export`` on saved fits."""

import io
import json

import numpy as np
import openpyxl
import pytest

from pcsr import Fit, Mapping, certify
from pcsr.loss import Loss
from pcsr_lab.cli import main
from pcsr_lab.cli.export import FORMATS

COSINE = "0.5 + 0.5*cos(3.141592653589793*s)"
VOLUMETRIC = {"unit": "kPa", "quantity": "volumetric", "saturated_water_content": 0.5}
GRAVIMETRIC = VOLUMETRIC | {"quantity": "gravimetric"}


@pytest.fixture
def pcsr(tmp_path, capsys, monkeypatch):
    """Saves a fit whose saturation is 0.6 at a suction of 100, and runs a command on it."""
    monkeypatch.chdir(tmp_path)

    def run(line, expression=COSINE, **fields):
        loss, mapping, proof = Loss(0, 0, 0), Mapping(1, 1e4, 0.2), certify(expression, 1)
        fit = Fit(expression, 8, 1, loss, mapping, (), proof, {}, "0" * 64, **fields)
        (tmp_path / "fit.json").write_text(fit.to_json())
        command, *rest = line.split()
        try:
            status = main([command, "fit.json", *rest])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def table(text):
    return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1, ndmin=2)


def test_predict_in_the_fits_own_unit(pcsr):
    status, out, err = pcsr("predict 100 0 1e9", unit="cm")
    assert (status, out.splitlines()[0]) == (0, "suction,saturation")
    assert table(out) == pytest.approx(np.array([[100, 0.6], [0, 1], [1e9, 0.2]]), rel=1e-15)
    assert err == "Suction is in cm of head.\n"
    assert "not known" in pcsr("predict 100")[2]


@pytest.mark.parametrize(
    ("line", "fields", "content", "kind"),
    [
        ("predict 0.1 --unit MPa", VOLUMETRIC, 0.3, "volumetric"),
        ("predict 0.1 --unit MPa", GRAVIMETRIC, 0.3, "gravimetric"),
        ("predict 0.1 --unit MPa --dry-density 1.2", GRAVIMETRIC, 0.36, "volumetric"),
        ("predict --unit MPa --fit-unit kPa --theta-s 0.4 0.1", {}, 0.24, "volumetric"),
    ],
)
def test_predict_water_content_in_another_unit(pcsr, line, fields, content, kind):
    _, out, err = pcsr(line, **fields)
    assert out.splitlines()[0] == "suction,saturation,water_content"
    assert table(out)[0] == pytest.approx([0.1, 0.6, content])
    assert "MPa" in err and kind in err


@pytest.mark.parametrize("to", FORMATS)
def test_export_says_when_an_equation_is_not_proved(pcsr, to):
    status, out, err = pcsr(f"export --to {to} --k-s 5", **VOLUMETRIC)
    assert status == 0 and out.endswith("\n") and "NOT PROVED" not in out + err
    status, _, err = pcsr(f"export --to {to} --k-s 5", "1 - s", **VOLUMETRIC)
    assert status == 0 and "NOT PROVED" in err


def test_an_edited_equation_does_not_keep_its_proof(pcsr, tmp_path, capsys):
    pcsr("predict 1")
    path = tmp_path / "fit.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"expression": "1 - s"}))
    assert main(["export", "fit.json", "--to", "c"]) == 0
    assert "NOT PROVED" in capsys.readouterr().out


def test_export_to_files(pcsr, tmp_path):
    assert pcsr("export --to c --prefix loam --out src/loam.c")[:2] == (0, "")
    source = (tmp_path / "src/loam.c").read_text()
    assert "double loam_slope(" in source and "water_content" not in source
    assert pcsr("export --to excel --out loam.xlsx")[:2] == (0, "")
    assert openpyxl.load_workbook(tmp_path / "loam.xlsx")["Curve"]["B2"].data_type == "f"


def test_the_conductivity_options_reach_the_table(pcsr):
    # With all pores as wide as one another, K is k_s * Se ** (2 + tortuosity).
    rows = table(pcsr("export --to csv --k-s 8 --tortuosity 1 --widest-pore 0.001", unit="kPa")[1])
    assert rows[:, -1] == pytest.approx(8 * ((rows[:, 1] - 0.2) / 0.8) ** 3, abs=1e-12)


@pytest.mark.parametrize(
    ("line", "fields", "message"),
    [
        ("predict 1 nan", {}, "finite"),
        ("predict inf", {}, "finite"),
        ("predict 1e999", {}, "finite"),
        ("predict -100", {}, "zero or positive"),
        ("predict wet", {}, "wet"),
        ("predict 1 --unit cm", {}, "--fit-unit"),
        ("predict 1 --fit-unit cm", VOLUMETRIC, "known to be in kPa"),
        ("predict 1 --theta-s nan", {}, "finite"),
        ("predict 1e4", {"expression": "log(0.5 - s)"}, "not finite"),
        ("export --to c --out x", {"expression": "log(0.5 - s)"}, "not finite"),
        ("export --to word", {}, "invalid choice"),
        ("export --to ogs --out x", {}, "--fit-unit"),
        ("export --to abaqus --out x", {}, "--fit-unit"),
        ("export --to hydrus --out x --k-s 1", {"unit": "cm"}, "--theta-s"),
        ("export --to hydrus --out x --k-s 1", GRAVIMETRIC, "--dry-density"),
        ("export --to hydrus --out x", VOLUMETRIC, "--k-s"),
        ("export --to hydrus --out x --k-s inf", VOLUMETRIC, "finite"),
        ("export --to c --prefix a;b", {}, "prefix"),
        ("export --to excel --out x.csv", {}, ".xlsx"),
        ("export --to c --out ./fit.json", {}, "the fit itself"),
        ("export --to c --out .", {}, "must name a file"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(pcsr, tmp_path, line, fields, message):
    status, out, err = pcsr(line, **fields)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert [path.name for path in tmp_path.iterdir()] == ["fit.json"]
    assert "format_version" in json.loads((tmp_path / "fit.json").read_text())


@pytest.mark.parametrize("target", ["kept.c", "missing.c"])
def test_export_does_not_replace_a_link(pcsr, tmp_path, target):
    (tmp_path / "kept.c").write_text("mine")
    (tmp_path / "link.c").symlink_to(target)
    status, _, err = pcsr("export --to c --out link.c")
    assert status == 2 and "is a link" in err
    assert (tmp_path / "link.c").is_symlink() and (tmp_path / "kept.c").read_text() == "mine"
