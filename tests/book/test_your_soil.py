"""The notebook for a reader's own soil, without a browser."""

import inspect
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, datetime

import nbformat
import pytest
from book_outputs import Shown, run
from traitlets import Bunch

import pcsr
from pcsr.paper import NOTEBOOKS
from support import form, own_soil

PASTED = "h (cm)\ttheta\n0\t0.45\n10\t0.44\n30\t0.40\n100\t0.3\n300\t0.2\n1000\t0.15\n15000\t0.08"


@pytest.fixture
def shown(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    return Shown(monkeypatch)


def test_your_own_soil_never_replaces_an_earlier_fit(shown, tmp_path):
    (tmp_path / "example_soil_fit").mkdir()
    run("your_soil", file=str(own_soil.EXAMPLE), iterations=2)
    saved = sorted(path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.json"))
    assert saved == ["example_soil_fit_2/fit.json", "example_soil_fit_2/our_rerun/fit.json"]
    assert "was searched afresh, with seed 0 and 2 iterations" in shown.text


def test_every_parameter_reaches_both_fits(shown):
    changed = {"modes": 2, "seed": 3, "iterations": 2}
    fits = run("your_soil", pasted=PASTED, **changed)["fits"]
    for fit in fits.named.values():
        assert changed.items() <= fit.settings.items()
        assert (fit.unit, fit.point_count) == ("cm", 7)
    assert (fits.paper.settings["variant"], fits.paper.settings["guard"]) == ("physics_mode", False)


def test_the_stored_rerun_is_what_a_search_gives():
    assert own_soil.rerun(pcsr.read(own_soil.EXAMPLE)).expression == (
        pcsr.load(own_soil.STORED).expression
    )


def test_the_stored_rerun_is_for_the_example_alone(monkeypatch):
    example = pcsr.read(own_soil.EXAMPLE)
    monkeypatch.setattr(own_soil, "rerun", lambda *_, **__: pcsr.load(own_soil.STORED))
    assert own_soil.fitted(example, seed=0, modes=None).stored
    assert not own_soil.fitted(example, seed=1).stored
    assert not own_soil.fitted(replace(example, unit="cm")).stored


def test_papermill_fails_with_the_message_alone(tmp_path):
    command = [sys.executable, "-m", "papermill", NOTEBOOKS / "your_soil.ipynb", "out.ipynb"]
    command += ["-k", "python3", "-p", "pasted", "hello"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 1
    cells = nbformat.read(tmp_path / "out.ipynb", as_version=4).cells
    (error,) = (output for cell in cells for output in cell.get("outputs", ()))
    (message,) = error.traceback
    assert message.startswith("pasted.txt: no line has two numbers")


@pytest.mark.parametrize("refused", ["pasted = 'hello'", "file = 'mistyped.csv'"])
def test_a_refused_soil_leaves_no_cell_the_fits_of_the_one_before(shown, tmp_path, refused):
    page = run("your_soil")
    exec(refused, page)
    shown.outputs.clear()
    cells = nbformat.read(NOTEBOOKS / "your_soil.ipynb", as_version=4).cells
    using = [cell.source for cell in cells if cell.cell_type == "code" and "fits" in cell.source]
    assert len(using) == 3
    for source in using:
        with pytest.raises(own_soil.Refusal):
            exec(source, page)
    assert not shown.outputs
    assert not list(tmp_path.iterdir())


def upload(sheet, name, text):
    file = {"name": name, "type": "", "size": 1, "last_modified": datetime.now(UTC)}
    sheet.upload.value = (Bunch(file, content=memoryview(text.encode())),)


def test_a_choice_is_for_one_soil_alone():
    sheet = form.Form()
    sheet.reading["unit"].value = "hPa"  # before the first soil
    upload(sheet, "first.txt", PASTED)
    assert sheet.sample().unit == "hPa"
    sheet.modes.value = 2
    sheet.reading["sample"].value = "A"
    upload(sheet, "second.txt", PASTED)
    assert (sheet.sample().unit, sheet.modes.value) == ("cm", "")
    sheet.reading["unit"].value = "kPa"
    sheet.pasted.value = PASTED[:-1]
    assert sheet.sample().unit == "cm"
    sheet.reading["unit"].value = "kPa"
    sheet.pasted.value = PASTED  # still typing
    assert sheet.sample().unit == "kPa"


def test_the_form_has_every_option_of_reading():
    options = inspect.signature(pcsr.read).parameters.values()
    assert form.Form().reading.keys() == {o.name for o in options if o.kind is o.KEYWORD_ONLY}


def test_the_form_pools_replicates_and_checks_its_numbers():
    heading, *rows = PASTED.splitlines()
    sheet = form.Form()
    cores = [f"{core}\t{row}" for core in "AB" for row in rows]
    sheet.pasted.value = "\n".join([f"sample\t{heading}", *cores])
    with pytest.raises(pcsr.InputError, match="--sample"):
        sheet.sample()
    sheet.reading["sample_column"].value = "none"
    sheet.reading["saturated_water_content"].value = "0.46"
    assert (len(sheet.sample().suction), sheet.sample().saturated) == (14, 0.46)
    sheet.reading["specific_gravity"].value = "heavy"
    with pytest.raises(pcsr.InputError, match="cannot read --specific-gravity"):
        sheet.sample()
