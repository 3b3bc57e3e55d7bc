"""Every export is run, or read as its simulator reads it, and compared with the curve."""

import dataclasses
import io
import os
import re
import runpy
import shutil
import subprocess
from dataclasses import replace
from functools import cache
from xml.etree import ElementTree

import cexprtk
import formualizer
import mpmath
import numpy as np
import openpyxl
import pandas as pd
import pytest
import sympy

import pcsr
from pcsr import Curve, InputError, Mapping, load
from pcsr._algebra.calculus import derivative
from pcsr._algebra.expression import parse
from pcsr._algebra.jets import jet
from pcsr._files import ROOT
from pcsr._soil.datasets import dataset
from pcsr.paper import DATASETS
from pcsr_lab.cli import main
from pcsr_lab.cli.export import FORMATS
from pcsr_lab.output.exports import Subject, write
from pcsr_lab.records.bends import Bends

STEPS = "0.6*exp(-1.3e-09*exp(61.5*s)) + 0.4*exp(-2.5e-08*exp(24*s))"
EXPRESSIONS = {
    "steps": STEPS,
    "141 nodes": dataset("bimodal_a").published["physics_mode"].expression,
    "every operator": "-s**2/3 + (s - 2)**3/-50 - tanh(s - -0.5)*sqrt(1 + s) + 2/(1 + s)**s"
    " - (log(2 + s) - (cos(s) - sin(-s))/9) - 1/3 + (3 - s)**-2 + (1 + s)**0.25",
    "a line": "1 - s",
    "default fit": load(ROOT / "tests/fixtures/fit_format_1_named.json").expression,
}
# Text that would end a comment, continue a line or start a formula in one format or another.
NAME = '=1+1 */ --> """ \\\n#error é\r\x00 ??/ <b>& %\\'
SUCTIONS = np.array([-3, 0, 0.003, *np.geomspace(0.01, 1e5, 41), 1e9])


SORPTION = "*SORPTION, TYPE=ABSORPTION, LAW=TABULAR"
BY_SATURATION = "*PERMEABILITY, TYPE=SATURATION"


def abaqus_blocks(text):
    """The data lines of each keyword line."""
    blocks = {}
    for line in text.splitlines():
        if not line.startswith("*"):
            blocks[next(reversed(blocks))].append(line)
        elif not line.startswith("**"):
            blocks[line] = []
    return blocks


def subject(expression=STEPS, sw_res=0.1, proved=True, unit="kPa", **options):
    curve = Curve(expression, Mapping(0.01, 1e5, sw_res), unit=unit)
    return Subject(curve.given(theta_s=0.42, k_s=25.0), NAME, proved, **options)


# For each way to a fit: its options, and what its equation must then hold.
FITS = {
    "erfc": ({}, "erfc"),
    "own shape": ({"shapes": [pcsr.Shape("exp(-(h/h1)**k)", name=NAME, k=(0.1, 5))]}, "#error"),
    "own operator": (
        {"operators": "+ * sigmoid(x) = 1/(1 + exp(-x))", "iterations": 5, "max_nodes": 25},
        "sigmoid",
    ),
}


@cache
def example(name):
    """An expression, or that of a real fit, under the one mapping that the checks assume."""
    if name in EXPRESSIONS:
        return subject(EXPRESSIONS[name])
    return subject(fitted(name).expression)


@cache
def fitted(name):
    options, mark = FITS[name]
    fit = pcsr.fit(ROOT / "data/example_soil.csv", **options)
    assert mark in f"{fit.expression} {fit.form} {fit.short}"
    return fit


@pytest.fixture(params=[*EXPRESSIONS, *FITS], scope="module")
def each(request):
    return example(request.param)


def assert_matches(columns, curve, suction=SUCTIONS):
    names = ("saturation", "slope", "water_content", "capacity")
    assert len(columns) in (2, 4)
    for values, name in zip(columns, names, strict=False):
        # Derivatives are compared per log suction, or the dry end's would pass as zeros.
        scale = np.maximum(suction, 1) if name in ("slope", "capacity") else 1
        truth = getattr(curve, name)(suction)
        if name in ("saturation", "water_content"):
            truth = truth.clip(0, 1 if name == "saturation" else 0.42)
        assert np.array(values) * scale == pytest.approx(truth * scale, rel=0, abs=1e-12)


def assert_conducts(columns, given, k_s=25.0):
    """K against the prediction, and its derivative against that of mpmath's product."""
    k, slope = np.array(columns) / k_s
    predicted, form = given.curve.relative_conductivity(SUCTIONS), given.closed_k.bends
    assert (k > 0).all() and (np.diff(k) <= 1e-12 * k[1:]).all()
    assert np.abs(np.log10(k[predicted >= 1e-10] / predicted[predicted >= 1e-10])).max() < 0.05

    def product(h):
        n, pairs = form.sharpness, zip(form.suctions, form.steps, strict=True)
        return mpmath.fprod((1 + (h / at) ** n) ** (-mpmath.mpf(step) / n) for at, step in pairs)

    for index in range(3, len(SUCTIONS) - 2, 6):
        h, scale = mpmath.mpf(SUCTIONS[index]), k[index] / SUCTIONS[index]
        assert k[index] == pytest.approx(float(product(h)), rel=1e-7, abs=0)
        assert slope[index] / scale == pytest.approx(
            float(mpmath.diff(product, h)) / scale, abs=1e-6
        )
    assert slope[[0, 1, -1]].tolist() == [0, 0, 0]


def compile_and_run(folder, compiler, flags, sources):
    if not shutil.which(compiler) and os.environ.get("CI") != "true":
        pytest.skip(f"{compiler} is not installed")
    for name, text in sources.items():
        (folder / name).write_text(text)
    command = [compiler, *flags, "-O1", "-Wall", "-Wextra", "-Werror", "-pedantic", *sources]
    subprocess.run([*command, "-lm", "-o", "program"], cwd=folder, check=True)
    numbers = "".join(f"{s!r}\n" for s in SUCTIONS.tolist())
    output = subprocess.check_output(folder / "program", input=numbers, text=True)
    return np.loadtxt(io.StringIO(output)).T


@pytest.mark.parametrize("expression", [STEPS, EXPRESSIONS["every operator"], "2", "s**1"])
def test_the_derivative_is_sympys(expression):
    s = sympy.Symbol("s")
    truth = sympy.diff(sympy.sympify(expression), s)
    for at in (0.1, 0.33, 0.7):
        ours = jet(derivative(parse(expression)), at)[0]
        assert ours == pytest.approx(float(truth.subs(s, at)), rel=1e-11)


def test_python(each, tmp_path):
    (tmp_path / "soil.py").write_text(write(each, "python").content)
    module = runpy.run_path(tmp_path / "soil.py")
    functions = [module[n] for n in ("saturation", "slope", "water_content", "capacity")]
    assert_matches([f(SUCTIONS) for f in functions], each.curve)
    flows = [module[name] for name in ("conductivity", "conductivity_slope")]
    assert_conducts([f(SUCTIONS) for f in flows], each)
    assert all(isinstance(f(3), float) for f in functions + flows)


def test_c(each, tmp_path):
    main = r"""#include <stdio.h>
    double swrc_saturation(double), swrc_slope(double);
    double swrc_water_content(double), swrc_capacity(double);
    double swrc_conductivity(double), swrc_conductivity_slope(double);
    int main(void) {
        double s;
        while (scanf("%lf", &s) == 1)
            printf("%.17g %.17g %.17g %.17g %.17g %.17g\n",
                swrc_saturation(s), swrc_slope(s), swrc_water_content(s), swrc_capacity(s),
                swrc_conductivity(s), swrc_conductivity_slope(s));
    }
    """
    sources = {"soil.c": write(each, "c").content, "main.c": main}
    columns = compile_and_run(tmp_path, "cc", ["-std=c99"], sources)
    assert_matches(columns[:4], each.curve)
    assert_conducts(columns[4:], each)


def test_fortran(each, tmp_path):
    prefix = "a_prefix_of_thirty_characters0"
    main = f"""program main
    use {prefix}_curve, a => {prefix}_saturation, &
      b => {prefix}_slope, c => {prefix}_water_content, &
      d => {prefix}_capacity, e => {prefix}_conductivity, &
      f => {prefix}_conductivity_slope
    double precision :: s({len(SUCTIONS)})
    integer :: i
    read (*, *) s
    print '(6es26.16e3)', (a(s(i)), b(s(i)), c(s(i)), d(s(i)), e(s(i)), f(s(i)), i = 1, size(s))
    end program
    """
    source = write(Subject(each.curve, NAME, False, prefix), "fortran").content
    assert max(map(len, source.splitlines())) <= 132
    sources = {"soil.f90": source, "main.f90": main}
    standard = "-std=f2008" if "erfc" in source else "-std=f2003"
    columns = compile_and_run(tmp_path, "gfortran", [standard], sources)
    assert_matches(columns[:4], each.curve)
    assert_conducts(columns[4:], each)


def test_the_workbook_recalculates_from_the_suctions_typed_into_it(each):
    content = write(each, "excel", workbook=True).content
    book = formualizer.load_workbook_bytes(content)
    rows = range(2, 2 + len(SUCTIONS))
    for row, suction in zip(rows, SUCTIONS.tolist(), strict=True):
        book.set_value("Curve", row, 1, suction)
    book.evaluate_all()
    columns = [[book.get_value("Curve", row, column) for row in rows] for column in range(2, 10)]
    assert_matches(columns[:4], each.curve)
    assert_conducts(columns[6:], each)


def test_the_name_is_text_in_the_workbook():
    book = openpyxl.load_workbook(io.BytesIO(write(subject(), "excel", workbook=True).content))
    assert {cell.data_type for cell in book["About"]["A"]} == {"s"}
    assert book["About"]["A"][-1].value.startswith("Sample: =1+1 */")
    assert book["Curve"]["A1"].value == "suction (kPa)"


@pytest.mark.parametrize("name", ["steps", "every operator", "a line", "default fit", *FITS])
def test_the_pasted_formulas(name):
    given = example(name)
    book = formualizer.Workbook()
    book.add_sheet("S")
    for column, text in enumerate(write(given, "excel").content.rstrip().split("\t"), 2):
        book.set_formula("S", 2, column, text)
    rows = []
    for suction in SUCTIONS.tolist():
        book.set_value("S", 2, 1, suction)
        rows.append([book.evaluate_cell("S", 2, column) for column in (2, 3, 4, 5)])
    assert_matches(np.transpose(rows)[:2], given.curve)
    assert_conducts(np.transpose(rows)[2:], given)


def test_a_formula_beyond_excels_limits_points_to_the_workbook():
    with pytest.raises(InputError, match=r"FILE\.xlsx"):
        write(subject(EXPRESSIONS["141 nodes"]), "excel")


def test_ogs_is_evaluated_by_exprtk_in_pascals(each):
    root = ElementTree.fromstring(f"<properties>{write(each, 'ogs').content}</properties>")
    assert [name.text for name in root.findall("*/name")] == ["saturation", "relative_permeability"]
    symbols = cexprtk.Symbol_Table({"capillary_pressure": 0.0})
    compiled = [cexprtk.Expression(e.text, symbols) for e in root.findall("*/*/expression")]
    rows = []
    for suction in SUCTIONS:
        symbols.variables["capillary_pressure"] = 1000 * suction
        rows.append([scale * f() for scale, f in zip([1, 1e3, 1, 1e3, 1], compiled, strict=True)])
    columns = np.transpose(rows)
    assert_matches(columns[:2], each.curve)
    assert_conducts(columns[2:4], each, k_s=1)
    draining = columns[1] * SUCTIONS < -1e-9
    assert (columns[4] * columns[1])[draining] == pytest.approx(columns[3][draining], rel=1e-9)
    assert np.isfinite(columns[4]).all()


@pytest.mark.parametrize("name", FITS)
def test_a_saved_fit_reaches_every_format_from_the_command(name, tmp_path, capsys):
    fit = fitted(name)
    (tmp_path / "fit.json").write_text(fit.to_json())
    texts = {}
    for to in FORMATS:
        assert main(["export", str(tmp_path), "--to", to, "--k-s", "25"]) == 0
        texts[to] = capsys.readouterr().out
        assert not re.search(r"#error|sigmoid|\bnan\b", texts[to])
    assert (r"\mathrm{erfc}(" in texts["latex"]) == (name == "erfc")

    suction, saturation = np.loadtxt(texts["csv"].splitlines()[1:], delimiter=",").T[:2]
    (tmp_path / "soil.py").write_text(texts["python"])
    in_python = runpy.run_path(tmp_path / "soil.py")["saturation"](suction)
    for values in (saturation, in_python):
        assert values == pytest.approx(fit.curve.saturation(suction).clip(0, 1), abs=1e-12)
    theta, head = np.loadtxt(texts["hydrus"].splitlines()[5:]).T[:2]
    assert theta == pytest.approx(fit.curve.theta(head), abs=1e-3)
    rows = abaqus_blocks(texts["abaqus"])[SORPTION]
    pressure, saturation = np.loadtxt(rows[:-1], delimiter=",").T
    assert saturation == pytest.approx(fit.curve.to("kPa").saturation(-pressure), abs=1e-6)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_no_step_of_a_sharp_conductivity_overflows(tmp_path):
    sharp = Bends((1e-3, 10.0), (1.0, 2.0), 5000.0, 1e5)
    given = Subject(replace(subject().curve, _measured_k=sharp), NAME, True)
    (tmp_path / "soil.py").write_text(write(given, "python").content)
    module = runpy.run_path(tmp_path / "soil.py")
    suction = np.array([0, 1, 1e4])
    for k in (sharp.value(suction), module["relative_conductivity"](suction)):
        assert k == pytest.approx([1, 1e-3, 1e-10], rel=1e-12, abs=0)
    slope = module["relative_conductivity_slope"](suction)
    assert slope == pytest.approx([0, -1e-3, -2e-14], rel=1e-12, abs=0)
    assert r"k_{2} &= (1 + (s / 10)^{5000})^{-1 / 5000}" in write(given, "latex").content


def test_csv():
    given = subject()
    text = write(given, "csv", "cm").content
    table = pd.read_csv(io.StringIO(text))
    head = table["suction_cm"].to_numpy()
    assert_matches(table.to_numpy().T[1:5], given.curve.to("cm"), head)
    assert table["saturation"].to_numpy() == pytest.approx(given.curve.saturation(head * 0.0980665))
    assert table["conductivity"].to_numpy() == pytest.approx(given.curve.k(head))
    assert head[0] == 0 and head[-1] > 1e5 / 0.0980665
    assert table["slope"].iloc[[0, -1]].tolist() == [0, 0]


@pytest.mark.parametrize(("unit", "cm"), [(None, 1), ("m", 100)])
@pytest.mark.parametrize("expression", [STEPS, f"{STEPS} + 9e-7*sin(50*s)"])
def test_hydrus_in_single_precision(expression, unit, cm):
    given = subject(expression)
    content, notes = write(given, "hydrus", unit)
    lines = content.splitlines()
    assert lines[:3] == ["iCap (=1: input capacity; =0: otherwise)", "1", "NTab"]
    theta, h, k, capacity = np.loadtxt(lines[5:], dtype=np.float32).T
    assert int(lines[3]) == len(h) <= 100
    assert (h < 0).all() and (k > 0).all() and (capacity > 0).all()
    assert (np.diff(h) < 0).all() and (np.diff(theta) < 0).all() and (np.diff(k) <= 0).all()
    assert 0.042 <= theta.min() < theta.max() <= np.float32(0.42) and k.max() <= 25
    assert notes[1].endswith("\niModel iHyst\n10 0\nthr ths Ks\n0.042 0.42 25\n")
    assert capacity[0] >= (theta[0] - theta[1]) / (h[0] - h[1])

    curve, between = given.curve, np.geomspace(-h[0], -h[-1], 3000)
    assert np.interp(between, -h, theta) == pytest.approx(curve.theta(between * cm), abs=1e-3)
    assert np.interp(between, -h, k) == pytest.approx(curve.k(between * cm), rel=0.15, abs=1e-9)
    step = 1e-4 * -h.astype(float)
    slopes = (curve.theta((-h - step) * cm) - curve.theta((-h + step) * cm)) / (2 * step)
    steep = (slopes * -h > 1e-4) & (h < h[0])
    assert capacity[steep] == pytest.approx(slopes[steep], rel=1e-2)
    assert (capacity * -h > 1e-5).all() and h[-1] * cm <= -1e6
    assert "initial conditions as heads" in notes[2] and "above 1e-10 of Ks" in notes[3]


@pytest.mark.parametrize("name", DATASETS)
def test_the_certified_curves_reach_a_simulator_whole(name):
    curve = load(ROOT / "data/results" / name / "certified").curve.given(theta_s=0.4, k_s=10.0)
    given = Subject(curve, name, True)
    content, notes = write(given, "hydrus")
    theta, h, k, capacity = np.loadtxt(content.splitlines()[5:], dtype=np.float32).T
    assert len(h) <= 100 and h[-1] <= -1e6 and min(theta[-1], k.min(), capacity.min()) > 0
    assert (np.diff(theta) < 0).all() and (np.diff(k) <= 0).all()
    assert capacity[0] >= (theta[0] - theta[1]) / (h[0] - h[1])
    assert curve.k_r(1.0) > 0.3
    assert "conduct as if" in notes[-1] or name != "bimodal_c"

    suction = np.geomspace(curve.mapping.s_min / 10, curve.mapping.s_res, 20011)
    predicted, closed = curve.relative_conductivity(suction), given.closed_k.bends.value(suction)
    assert np.abs(np.log10(closed[predicted >= 1e-10] / predicted[predicted >= 1e-10])).max() < 0.05
    assert given.closed_k.bends.proved and closed[predicted < 1e-10].max(initial=0) < 2e-10
    saturation = pd.read_csv(io.StringIO(write(given, "csv").content)).saturation
    assert saturation.between(0, 1).all()


def test_a_conductivity_decided_by_a_trace_of_water_is_pointed_out():
    tilted = subject("0.9995*exp(-1e-13*exp(40*s)) + 5e-4*exp(-15*s)")
    assert "--widest-pore" in write(tilted, "hydrus").notes[-1]
    capped = Subject(tilted.curve.given(widest_pore=1), "", True)
    assert "--widest-pore" not in "".join(write(capped, "hydrus").notes)


@pytest.mark.parametrize("sw_res", [0.0, 0.1])
def test_abaqus(sw_res):
    given = subject(sw_res=sw_res)
    rows = abaqus_blocks(write(given, "abaqus", "Pa").content)[SORPTION]
    pressure, saturation = np.loadtxt(rows, delimiter=",").T
    assert (np.diff(pressure) > 0).all() and (np.diff(saturation) > 0).all()
    assert (pressure[-1], saturation[-1]) == (0, 1)
    assert 0.01 <= saturation[0] < max(sw_res, 0.01) + 1e-5
    kpa = np.geomspace(1e-3, 1e6, 3000)
    truth = np.maximum(given.curve.saturation(kpa), 0.01)
    assert np.interp(-1000 * kpa, pressure, saturation) == pytest.approx(truth, abs=5e-4)


@pytest.mark.parametrize(("unit", "weight"), [("kPa", "9.80665"), ("Pa", "9806.65")])
def test_abaqus_gets_the_saturated_permeability_and_then_its_table(unit, weight):
    given = subject()
    blocks = abaqus_blocks(write(given, "abaqus", unit).content)
    saturated = f"*PERMEABILITY, SPECIFIC={weight}"
    assert list(blocks) == [SORPTION, saturated, BY_SATURATION]
    assert blocks[saturated] == ["2.50000000E+01,"]
    factor, saturation = np.loadtxt(blocks[BY_SATURATION], delimiter=",").T
    assert (np.diff(saturation) > 0).all() and (np.diff(factor) >= 0).all() and factor[0] > 0
    assert (factor[-1], saturation[-1]) == (1, 1)
    kpa = np.geomspace(1, 1000, 300)
    truth = given.curve.relative_conductivity(kpa)
    in_table = np.interp(given.curve.saturation(kpa), saturation, factor)
    assert in_table == pytest.approx(truth, rel=0.06, abs=1e-10)


def test_abaqus_takes_a_measured_conductivity_in_metres_a_second_or_asks_for_one():
    measured = load(ROOT / "tests/fixtures/fit_format_1_conductivity.json")
    assert measured.conductivity.unit == "cm/d"
    blocks = abaqus_blocks(pcsr.export(measured.curve, "abaqus"))
    (line,) = blocks["*PERMEABILITY, SPECIFIC=9.80665"]
    assert float(line.rstrip(",")) == pytest.approx(measured.conductivity.k_s / 100 / 86400)
    text = pcsr.export(Curve(STEPS, Mapping(0.01, 1e5), unit="kPa"), "abaqus")
    assert list(abaqus_blocks(text)) == [SORPTION, BY_SATURATION]
    assert "K_s is not known" in text


@pytest.mark.parametrize("variant", ["certified", "physics", "physics_mode_unguarded"])
def test_the_function_and_the_command_give_a_fit_one_verdict(variant, capsys):
    folder = ROOT / "data/results/multimodal_a" / variant
    fit = load(folder)
    assert main(["export", str(folder), "--to", "python"]) == 0
    text = capsys.readouterr().out
    assert pcsr.export(fit.curve, "python", name=fit.name) == text
    assert ("NOT PROVED" in text) != fit.certificate.proved


def test_a_fits_verdict_does_not_follow_its_curve_to_another_equation():
    curve = load(ROOT / "data/results/multimodal_a/certified").curve
    rising = dataclasses.replace(curve, expression="1 - s + 0.1*sin(20*s)")
    assert "NOT PROVED" in pcsr.export(rising, "latex")


@pytest.mark.parametrize(
    "soil", [(40, 40, 20, 1.4), (90, 5, 5, 1.6), (20, 25, 55, 1.2), (10, 75, 15, 1.3)]
)
def test_every_curve_keeps_its_conductivity_near_saturation(soil):
    texture = dict(zip(("sand", "silt", "clay", "bulk_density"), soil, strict=True))
    curve = pcsr.Family.load("texture").curve(**texture)
    by_hand = Curve(curve.expression, curve.mapping, unit="cm")
    assert by_hand.relative_conductivity(0.5) == curve.relative_conductivity(0.5) > 0.25


def test_latex_by_hand():
    text = write(subject("cos(1.5*s)"), "latex", "hPa").content
    for piece in (r"S_w^* = \cos(1.5\,s^*)", r"D = -1.5\,\sin(1.5\,s^*)", r"\theta &= 0.42\,S_w"):
        assert piece in text
    assert re.search(r"s_\\mathrm\{res\} &= 1000000\\,\\mathrm\{hPa\}", text)
    (line,) = (line for line in text.splitlines() if "1+1" in line)
    assert line.startswith("% ") and "error" in line


@pytest.mark.parametrize("to", ["python", "c", "fortran", "latex", "hydrus", "abaqus", "ogs"])
def test_an_unproved_equation_says_so_in_the_file(to):
    assert "NOT PROVED" in write(subject(proved=False), to).content
    assert "NOT PROVED" not in write(subject(), to).content


@pytest.mark.parametrize("to", ["python", "c", "fortran", "latex", "excel", "ogs"])
def test_the_deepest_expression_is_written_or_clearly_refused(to):
    deep = subject("1 - " + "sin(" * 170 + "s" + ")" * 170)
    try:
        assert write(deep, to, workbook=False).content.count("cos") >= 170
    except InputError as error:
        assert to in ("latex", "excel") and "too" in str(error)


def test_simulators_get_a_unit_that_they_take():
    assert "in kPa" in write(subject(unit="cm"), "abaqus").notes[0]
    assert "in MPa" in write(subject(unit="MPa"), "abaqus").notes[0]
    assert "in m of head" in write(subject(unit="m"), "hydrus").notes[0]
    for to, unit in [("hydrus", "kPa"), ("abaqus", "cm"), ("ogs", "m")]:
        with pytest.raises(InputError, match=f"not in {unit}"):
            write(subject(), to, unit)
