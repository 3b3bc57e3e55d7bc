"""Several fits as one ``Mater.in``, read in single precision by list-directed Fortran."""

import os
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import pcsr
from pcsr._files import ROOT
from pcsr.loss import Loss
from pcsr_lab.cli import main

COSINE = "0.5 + 0.5*cos(3.141592653589793*s)"
# The records that HYDRUS's MatIn and GenMat skip and read, in their order.
READER = """program reader
real :: limits(3), row(4)
read (*, *) materials
open (1, file='Mater.in')
read (*, *)
read (*, *) model, hysteresis
read (*, *)
read (1, *)
read (1, *) with_capacity
if (model /= 10 .or. hysteresis /= 0 .or. with_capacity /= 1) error stop
do m = 1, materials
  read (*, *) limits
  read (1, *)
  read (1, *) n
  read (1, *)
  if (n > 100) error stop
  do i = 1, n
    read (1, *) row
    print *, m, limits, row
  end do
end do
end program
"""


@pytest.fixture
def export(tmp_path, capsys, monkeypatch):
    """Saves some fits, and runs the command."""
    monkeypatch.chdir(tmp_path)
    proof = pcsr.certify(COSINE, 1)
    plain = pcsr.Fit(COSINE, 8, 1, Loss(0, 0, 0), pcsr.Mapping(1, 1e4, 0.2), (), proof, {}, "0")
    top = replace(plain, unit="kPa", quantity="volumetric", saturated_water_content=0.5)
    measured = pcsr.load(ROOT / "tests/fixtures/fit_format_1_conductivity.json")
    fits = {
        "top": top,
        "sub": replace(top, unit="m", saturated_water_content=0.4),
        "bare": plain,
        "mass": replace(top, quantity="gravimetric", saturated_water_content=0.25),
        "unproved": replace(top, expression="1 - s"),
        "broken": replace(top, expression="log(0.5 - s)"),
    }
    for name, k_s, unit in (("daily", 12.0, "cm/d"), ("fast", 1e-5, "m/s"), ("r", 1.0, "relative")):
        flow = replace(measured.conductivity, k_s=k_s, unit=unit)
        fits[name] = replace(measured, conductivity=flow)
    for name, fit in fits.items():
        (tmp_path / name).write_text(fit.to_json())

    def run(line):
        try:
            status = main(["export", "--to", "hydrus", *line.split()])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def selector(notes):
    return notes.split("\n\n")[1]


def limits(notes):
    return np.loadtxt(selector(notes).splitlines()[3:], ndmin=2)


def test_fortran_reads_a_profile_of_fits_in_different_units(export):
    if not shutil.which("gfortran") and os.environ.get("CI") != "true":
        pytest.skip("gfortran is not installed")
    status, _, notes = export("top sub --k-s 25,4 --out Mater.in")
    assert status == 0 and "NMat to 2" in notes and "in cm of head" in notes
    subprocess.run(
        ["gfortran", "-x", "f95", "-ffree-form", "-"], input=READER, text=True, check=True
    )
    read = subprocess.check_output("./a.out", input=f"2\n{selector(notes)}\n", text=True)
    table = np.loadtxt(read.splitlines())
    for number, (theta_s, k_s, cm) in enumerate([(0.5, 25, 1 / 0.0980665), (0.4, 4, 100)], 1):
        rows = table[table[:, 0] == number]
        assert rows[0, 1:4] == pytest.approx([0.2 * theta_s, theta_s, k_s])
        theta, h, k, capacity = rows[:, 4:].T
        mapped = (np.log10(-h / cm) / 4).clip(0, 1)
        assert theta == pytest.approx(theta_s * (0.6 + 0.4 * np.cos(np.pi * mapped)), abs=5e-4)
        assert k[0] == pytest.approx(k_s, rel=2e-3) and min(k.min(), capacity.min()) > 0
        assert capacity[0] >= (theta[0] - theta[1]) / (h[0] - h[1])


def test_each_material_is_the_table_of_its_fit_alone(export):
    top, sub = (export(f"--k-s 3 --unit cm {name}")[1] for name in ("top", "sub"))
    assert export("--k-s 3 top sub top")[1] == top + sub.split("\n", 2)[2] + top.split("\n", 2)[2]
    assert "in m of head" in export("sub sub --k-s 3")[2]


@pytest.mark.parametrize(
    ("line", "k_s", "unit"),
    [
        ("daily fast", [12, 86.4], "cm/d"),
        ("fast daily --unit m", [1e-5, 0.12 / 86400], "m/s"),
        ("top daily r --k-s 5", [5, 12, 5], "cm/d"),
        ("daily fast top --k-s 7,,5", [7, 1e-3, 5], "cm/s"),
        ("daily fast --k-s 5", [5, 5], "cm/time"),
    ],
)
def test_conductivities_share_one_unit(export, line, k_s, unit):
    _, table, notes = export(line)
    assert limits(notes)[:, 2] == pytest.approx(k_s)
    assert notes.count(f"({unit})") == len(k_s)
    assert (f"taken to be in {unit}" in notes) == ("top" in line)
    first_rows = [block.splitlines()[2] for block in table.split("NTab\n")[1:]]
    assert np.loadtxt(first_rows)[:, 2] == pytest.approx(k_s, rel=0.01)


def test_a_fact_goes_to_the_fits_that_lack_it(export):
    notes = export("top bare --k-s 1 --theta-s 0.3 --fit-unit cm")[2]
    assert limits(notes)[:, 1].tolist() == [0.5, 0.3]
    notes = export("mass top mass --k-s 1 --dry-density 1.2,,1.6")[2]
    assert limits(notes)[:, 1].tolist() == [0.3, 0.5, 0.4]


def test_an_unproved_layer_is_marked_alone(export):
    _, table, notes = export("top unproved --k-s 1")
    assert ["NOT PROVED" in block for block in table.split("NTab")] == [False, False, True]
    assert "NOT PROVED" in notes.partition("Material 2")[2]


def test_twenty_materials_are_taken(export):
    assert export("daily " * 20)[1].count("NTab") == 20


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("daily " * 21, "at most 20 materials, not 21"),
        ("top sub --to csv", "only hydrus takes several"),
        ("daily sub", "material 2, sub: this needs the saturated conductivity"),
        ("daily r", "material 2, r: the conductivities were relative"),
        ("top bare --k-s 1", "material 2, bare: this needs the unit"),
        ("top broken --k-s 1", "broken: the equation is not finite"),
        ("top missing --k-s 1", "cannot open missing"),
        ("top sub --k-s 1,2,3", "--k-s lists 3 values"),
        ("top --k-s 2,5", "decimal mark"),
        ("top sub --k-s 1,x", "invalid float"),
        ("top sub --k-s 1,-2", "sub: the saturated conductivity"),
        ("top sub --k-s 1 --out sub", "the fit itself"),
    ],
)
def test_a_bad_profile_gets_one_message_and_writes_nothing(export, tmp_path, line, message):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, out, err = export(f"--out Mater.in {line}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
