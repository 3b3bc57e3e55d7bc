"""Two branches of a made-up sand: their fit, their order, the paths between them, and exports."""

import ctypes
import json
import math
import re
import runpy
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from made_up_fit import stored

import pcsr
from pcsr._files import ROOT
from pcsr_lab.cli import main
from pcsr_lab.hysteresis.ordering import order

HEAD = np.array([0.5, 2, 4, 7, 10, 14, 19, 25, 32, 40, 55, 80, 150, 400])
GRID = np.append(0, np.geomspace(1e-6, 1e8, 3000))
FIXTURE = ROOT / "tests/fixtures/fit_format_1_wetting.json"
SUCTIONS = st.sampled_from([0.0, 20.0, 1e9]) | st.floats(-3, 3).map(lambda x: 10**x)
PATHS = st.lists(SUCTIONS, min_size=1, max_size=12)


def branch(top, entry, n):
    water = 0.04 + (top - 0.04) * (1 + (HEAD / entry) ** n) ** (1 / n - 1)
    return pcsr.Sample(HEAD, water, "cm", "volumetric", name="sand")


DRYING, WETTING = branch(0.38, 30, 5), branch(0.33, 14, 3.5)


@pytest.fixture(scope="module")
def fit():
    return pcsr.fit(DRYING, wetting=WETTING, iterations=10)


@pytest.fixture(scope="module")
def saved(fit, tmp_path_factory):
    return str(fit.save(tmp_path_factory.mktemp("sand")))


def test_both_curves_are_close_proved_and_in_order(fit):
    assert fit.certificate.proved and fit.wetting.certificate.proved
    assert fit.order.verdict == "proved"
    assert np.abs(fit.curve.water_content(HEAD) - DRYING.water).max() < 0.004
    assert np.abs(fit.wetting.curve.water_content(HEAD) - WETTING.water).max() < 0.006
    gap = fit.curve.water_content(GRID) - fit.wetting.curve.water_content(GRID)
    assert gap.min() > -1e-6 and abs(gap[-1]) < 1e-6 and gap[0] == pytest.approx(0.05, abs=0.005)
    assert fit.point_count == len(HEAD) and fit.data_sha256 == DRYING.sha256
    for head in (0, 9, 40, 1e8):
        exec(fit.wetting.equation, vars(math) | {"suction": head}, found := {})
        assert found["saturation"] == pytest.approx(fit.wetting.curve.saturation(head), abs=2e-6)


def test_a_wetting_curve_above_the_drying_one_is_refuted(fit):
    later = replace(fit, expression=re.sub(r"\bs\b", "(s - 0.001)", fit.expression))
    assert order(fit, later).verdict == "refuted"
    assert order(later, fit).verdict == "proved"


def test_saving_and_format_1(fit, saved, tmp_path):
    assert pcsr.load(saved) == fit
    assert stored(pcsr.load(FIXTURE).to_json()) == stored(FIXTURE.read_text())
    assert main(["certify", str(FIXTURE)]) == 0
    document = json.loads(FIXTURE.read_text())
    wetting = document["wetting"]
    wetting["expression"] = re.sub(r"\bs\b", "(s - 0.2)", wetting["expression"])
    (tmp_path / "fit.json").write_text(json.dumps(document))
    assert pcsr.load(tmp_path).order.verdict == "refuted"
    edited = pcsr.load(tmp_path)  # It has lost its named parameters, and must still open.
    (tmp_path / "fit.json").write_text(edited.to_json())
    assert pcsr.load(tmp_path) == edited


@given(PATHS)
def test_a_path_stays_between_the_curves_and_goes_the_right_way(fit, path):
    found = fit.scan(path)
    assert (found <= fit.curve.saturation(path) + 1e-6).all()
    assert (found >= fit.wetting.curve.saturation(path) - 1e-6).all()
    assert (np.diff(found) * np.sign(np.diff(path)) <= 1e-6).all()


@given(PATHS)
def test_a_path_is_continuous_and_does_not_depend_on_its_steps(fit, path):
    x = np.log(np.add(path, 0.01))
    steps = np.interp(np.arange(0, 400 * (len(x) - 1) + 1) / 400, np.arange(len(x)), x)
    fine = np.maximum(np.exp(steps) - 0.01, 0)
    fine[::400] = path
    found = fit.scan(fine)
    assert found[::400] == pytest.approx(fit.scan(path), abs=1e-6)
    assert (np.abs(np.diff(found)) <= 3 * np.abs(np.diff(steps)) + 1e-6).all()


@given(PATHS, SUCTIONS, SUCTIONS)
def test_loops_close_with_no_drift(fit, before, one, other):
    found = fit.scan([*before, *[one, other] * 1001])[len(before) + 2 :].reshape(-1, 2)
    assert np.ptp(found, axis=0).max() < 1e-12


def test_nested_loops_are_all_remembered_and_then_forgotten(fit):
    inwards = np.ravel([np.linspace(40, 21, 5000), np.linspace(2, 20, 5000)], order="F")
    found = fit.scan([*inwards, inwards[5000], 50])
    assert found[-2] == pytest.approx(found[5000], abs=1e-12)
    assert found[-1] == fit.curve.saturation(50)


def test_a_scanning_curve_worked_by_hand(fit):
    drying, wetting = fit.curve.saturation, fit.wetting.curve.saturation
    assert fit.scan([5, 20, 35]) == pytest.approx(drying([5, 20, 35]))
    assert fit.scan([1e9, 20, 0])[1:] == pytest.approx(wetting([20, 0]), abs=1e-5)
    turn, low, middle, back, beyond = fit.scan([35, 12, 25, 35, 50])
    assert (back, beyond) == (turn, drying(50))
    share = (drying(25) - drying(35)) / (drying(12) - drying(35))
    assert middle == pytest.approx(turn + share * (low - turn), abs=1e-5)
    assert wetting(0) < fit.scan([25, 0])[1] < 1  # A little drying traps a little air.


@pytest.mark.parametrize(
    ("drying", "wetting", "options", "message"),
    [
        (WETTING, DRYING, {}, "cross by more than their noise.*swapped"),
        (DRYING, replace(WETTING, suction=HEAD[:3], water=WETTING.water[:3]), {}, "too few"),
        (DRYING, replace(WETTING, quantity="gravimetric"), {}, "gravimetric"),
        (DRYING, WETTING, {"variant": "physics"}, "default search"),
        (DRYING, 3, {}, "a Sample or a file"),
    ],
)
def test_bad_branches_are_refused(drying, wetting, options, message):
    with pytest.raises(pcsr.InputError, match=message):
        pcsr.fit(drying, wetting=wetting, iterations=2, **options)


def test_one_branch_has_no_path():
    with pytest.raises(pcsr.InputError, match="needs a wetting curve"):
        pcsr.load(FIXTURE.with_name("fit_format_1_named.json")).scan([1, 2])


def test_a_file_with_both_branches(tmp_path, capsys):
    loop, options = (
        str(ROOT / "tests/lab/reading/lab/loop.csv"),
        ["--branch", "both", "--iterations", "5"],
    )
    assert main(["fit", loop, *options, "--out", str(tmp_path / "one")]) == 0
    assert "never lies more than 1e-6 above" in capsys.readouterr().out
    assert "Wetting curve" in (tmp_path / "one/report.html").read_text()
    assert main(["batch", loop, *options, "--out", str(tmp_path / "many")]) == 0
    (folder,) = (tmp_path / "many/samples").iterdir()
    assert pcsr.load(folder) == pcsr.load(tmp_path / "one")
    assert pcsr.load(folder).wetting.point_count == 10
    assert main(["fit", str(ROOT / "data/example_soil.csv"), *options]) == 2


def test_predict_follows_a_path(fit, saved, capsys):
    assert main(["predict", saved, "--scan", "--unit", "m", "0.35", "0.12", "0.25"]) == 0
    found = np.loadtxt(capsys.readouterr().out.splitlines()[1:], delimiter=",")
    assert found[:, 1] == pytest.approx(fit.scan([35, 12, 25]))


def test_code_holds_both_curves(fit, saved, tmp_path):
    for language, name in (("python", "a.py"), ("c", "a.c"), ("fortran", "a.f90")):
        assert main(["export", saved, "--to", language, "--out", str(tmp_path / name)]) == 0
    build = ["-shared", "-fPIC", "-Wall", "-Werror", "-lm", "-o"]
    subprocess.run(["gcc", "a.c", *build, "c.so"], cwd=tmp_path, check=True)
    subprocess.run(["gfortran", "a.f90", *build, "f.so"], cwd=tmp_path, check=True)
    c, fortran = (ctypes.CDLL(str(tmp_path / name)) for name in ("c.so", "f.so"))
    python, head = runpy.run_path(tmp_path / "a.py"), ctypes.c_double(20)
    for start, curve in (("", fit.curve), ("wetting_", fit.wetting.curve)):
        for name in ("saturation", "capacity"):
            in_c, in_fortran = (
                c[f"swrc_{start}{name}"],
                fortran[f"__swrc_curve_MOD_swrc_{start}{name}"],
            )
            in_c.restype = in_fortran.restype = ctypes.c_double
            found = python[start + name](20.0), in_c(head), in_fortran(ctypes.byref(head))
            assert found == pytest.approx([getattr(curve, name)(20)] * 3, abs=1e-12)


def test_abaqus_gets_two_tables_in_order(fit, saved, capsys):
    assert main(["export", saved, "--to", "abaqus"]) == 0
    sorption = capsys.readouterr().out.partition("\n*PERMEABILITY")[0]
    _, *blocks = sorption.split("*SORPTION, TYPE=")
    assert [block.partition(",")[0] for block in blocks] == ["ABSORPTION", "EXSORPTION"]
    tables, pressure = [], -HEAD[::-1] * 0.0980665
    for block, one in zip(blocks, (fit.wetting, fit), strict=True):
        rows = np.loadtxt(block.splitlines()[1:], delimiter=",")
        assert (np.diff(rows, axis=0) > 0).all() and rows[-1].tolist() == [0, 1]
        truth = one.curve.saturation(HEAD[::-1])
        assert np.interp(pressure, *rows.T) == pytest.approx(truth, abs=2e-3)
        tables.append(np.interp(-GRID, *rows.T))
    assert (tables[0] <= tables[1] + 1e-6).all()


@pytest.mark.parametrize("to", ["latex", "excel", "csv", "hydrus", "ogs"])
def test_an_export_of_one_curve_says_which(saved, to, capsys):
    texts = []
    for which, options in (("drying", []), ("wetting", ["--branch", "wetting"])):
        assert main(["export", saved, "--to", to, "--k-s", "10", *options]) == 0
        out, err = capsys.readouterr()
        assert f"main {which} curve alone" in (err if to in ("excel", "csv") else out)
        texts.append(out)
    assert texts[0] != texts[1]
