"""Discovering a family on made-up soils, and fitting one to another soil."""

import csv
import json
import math
import os
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from made_up_fit import stored
from scipy.optimize import curve_fit
from scipy.stats import t

import pcsr
from pcsr._files import DATA, ROOT
from pcsr_lab.cli import main
from pcsr_lab.discovery import checkpoint
from pcsr_lab.discovery.samples import gathered
from pcsr_lab.families import family_json
from pcsr_lab.families.engine import running

HEAD = np.geomspace(1, 15_000, 14)
NOISE = np.random.default_rng(0).normal(0, 0.002, len(HEAD))
LOAM = pcsr.Sample(
    HEAD, 0.08 + 0.35 * (1 + (HEAD / 28) ** 1.56) ** -0.36 + NOISE, "cm", "volumetric"
)
FIXTURE = ROOT / "tests/fixtures/family_format_1.json"


def soils(count, seed=0, noise=0.0):
    random, found = np.random.default_rng(seed), []
    for i in range(count):
        n, entry = 1 + np.exp(random.uniform(-1.8, 1)), np.exp(random.uniform(2, 5.5))
        low, high = random.uniform(0, 0.12), random.uniform(0.35, 0.5)
        water = low + (high - low) * (1 + (HEAD / entry) ** n) ** (1 / n - 1)
        water = np.abs(water + random.normal(0, noise, len(HEAD)))
        found.append(pcsr.Sample(HEAD, water, "cm", "volumetric", name=f"soil {i}"))
    return found


def write(path, samples, unit="cm"):
    rows = (f"{s.name},{h},{w}\n" for s in samples for h, w in zip(s.suction, s.water, strict=True))
    path.write_text(f"sample,suction ({unit}),theta\n{''.join(rows)}")
    return str(path)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return write(tmp_path_factory.mktemp("in") / "soils.csv", soils(6, noise=0.002))


@pytest.fixture(scope="module")
def reference(table):
    return pcsr.discover(table, name="soils_4", iterations=4, threads=1)


def test_van_genuchtens_soils_are_fitted_exactly_with_no_model_to_start_from():
    family = pcsr.discover(soils(12), parameters=4, iterations=20)
    assert family.proved
    for unseen in soils(3, seed=1):
        fit = pcsr.fit(unseen, family=family)
        assert np.abs(fit.curve.water_content(HEAD) - unseen.water).max() < 1e-4


def test_the_command_writes_its_files_and_names_what_it_skips(tmp_path, capsys):
    (folder := tmp_path / "lab").mkdir()
    first, *others = soils(6, noise=0.002)
    write(folder / "good.csv", [replace(first, name="=1+<b>"), *others])
    (folder / "broken.csv").write_text("nothing, here\n")
    out = tmp_path / "out"
    arguments = ["discover", str(folder), "--parameters", "3", "--iterations", "1"]
    assert main([*arguments, "--out", str(out)]) == 0
    assert "Skipped broken.csv" in capsys.readouterr().err
    assert {p.name for p in out.glob("[!.]*")} == {"family.json", "parameters.csv", "report.html"}
    rows = list(csv.DictReader((out / "parameters.csv").open()))
    assert [row["sample"] for row in rows[:2]] == ["'=1+<b>", "soil 1"] and len(rows) == 6
    for row in rows:
        assert float(row["h1_lower"]) < float(row["h1"]) < float(row["h1_upper"])
    assert len(pcsr.Family.load(out).parameters) == 3


def test_a_physical_search_gives_a_family_that_dries_out(table, tmp_path):
    assert main(["discover", table, "--physical", "--iterations", "2", "--out", str(tmp_path)]) == 0
    family = pcsr.Family.load(tmp_path)
    assert family.water_content(6.31e6) == 0 and family.equation.count("h1") == 1


def test_groups_take_turns_and_every_sample_has_one():
    samples, turns, _ = gathered({"large": soils(7), "none": [], "small": soils(2, seed=1)}, 4)
    assert len(samples) == 9 and set(turns) == set(range(9))
    assert [place < 7 for place in turns] == [True, False] * 7


def test_a_form_found_on_a_few_soils_at_a_time_fits_them_all():
    family = pcsr.discover(soils(70, noise=0.002), iterations=13)
    assert family.sample_count == 70 and family.rmse < 0.003


def test_threads_do_not_change_the_family(table, reference):
    assert pcsr.discover(table, name="soils_4", iterations=4, threads=2) == reference


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_a_killed_search_resumes_in_a_new_process(table, reference, tmp_path, capsys):
    arguments = ["discover", table, "--out", str(tmp_path), "--threads", "1"]
    command = [sys.executable, "-m", "pcsr", *arguments, "--iterations", "1000"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        while not (tmp_path / "checkpoint.npz").exists() and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    assert main([*arguments, "--iterations", "4", "--seed", "1"]) == 2
    assert "unfinished search with other options (seed was 0 and" in capsys.readouterr().err
    (tmp_path / ".checkpoint.npz.0.tmp").touch()
    (tmp_path / ".saving.0.tmp").mkdir()
    again = subprocess.run([*command[:-1], "4"], capture_output=True, text=True)
    assert again.returncode == 0, again.stderr
    assert "resuming after iteration" in again.stderr
    assert pcsr.Family.load(tmp_path) == reference
    left = {path.name for path in tmp_path.iterdir()} - {".lock"}
    assert left == {"family.json", "parameters.csv", "report.html"}


@pytest.mark.parametrize("manifest", [None, {"format_version": 1, "options": {"seed": 5}}])
def test_a_damaged_checkpoint_is_set_aside(table, reference, manifest, tmp_path, capsys):
    (tmp_path / "checkpoint.npz").write_bytes(b"PK\x03\x04")
    if manifest:
        (tmp_path / "discovery.json").write_text(json.dumps(manifest))
    assert pcsr.discover(table, name="soils_4", iterations=4, out=tmp_path) == reference
    assert "starts again" in capsys.readouterr().err
    assert (tmp_path / "set_aside_1/checkpoint.npz").read_bytes() == b"PK\x03\x04"


def test_another_releases_checkpoint_is_kept_where_that_release_resumes_it(
    table, reference, tmp_path, capsys, monkeypatch
):
    def interrupt(islands, views, finished):
        if finished == 2:
            raise KeyboardInterrupt
        return migrated(islands, views, finished)

    migrated = running.rounds.migrated
    discover = partial(pcsr.discover, table, name="soils_4", iterations=4)
    (tmp_path / "set_aside_1").mkdir()
    with monkeypatch.context() as other_release:
        other_release.setattr(checkpoint, "SOURCES", 1)
        other_release.setattr(running.rounds, "migrated", interrupt)
        assert discover(out=tmp_path).interrupted
    discover(out=tmp_path, iterations=1, seed=1)
    assert f"it is kept in {tmp_path / 'set_aside_2'}" in capsys.readouterr().err
    monkeypatch.setattr(checkpoint, "SOURCES", 1)
    assert discover(out=tmp_path / "set_aside_2") == reference
    assert "resuming after iteration 1" in capsys.readouterr().err


def test_progress_may_be_none(capsys):
    short = pcsr.Sample(HEAD[:3], [0.4, 0.3, 0.2], "cm", "volumetric", name="short")
    family = pcsr.discover([short, *soils(5)], iterations=1, progress=None)
    assert family.notes[0].startswith("Skipped short")
    assert pcsr.fit(LOAM, modes=1, iterations=1, progress=None).certificate.proved
    assert pcsr.search([0, 1, 2], [1, 2, 3], iterations=1, max_nodes=7, progress=None).front
    assert capsys.readouterr().err == ""


def test_a_fit_and_a_family_never_replace_each_others_report(table, reference, tmp_path):
    fit = pcsr.load(FIXTURE.with_name("fit_format_1.json"))
    of_fit = fit.save(tmp_path / "fit")
    of_family = reference.save(tmp_path / "family")
    before = {path: path.read_bytes() for path in tmp_path.glob("*/*")}
    with pytest.raises(pcsr.InputError, match="holds a fit"):
        reference.save(of_fit)
    with pytest.raises(pcsr.InputError, match="holds a fit"):
        pcsr.discover(table, out=of_fit)
    with pytest.raises(pcsr.InputError, match="holds a family"):
        fit.save(of_family)
    assert {path: path.read_bytes() for path in tmp_path.glob("*/*")} == before


def test_a_loaded_family_removes_only_another_familys_table(reference, tmp_path):
    table = tmp_path / "parameters.csv"
    table.write_text("mine")
    pcsr.Family.load("unsoda_4").save(tmp_path)
    assert table.read_text() == "mine"
    pcsr.Family.load(reference.save(tmp_path)).save(tmp_path)
    assert table.read_text().count("soil ") == 6
    pcsr.Family.load("unsoda_4").save(tmp_path)
    assert not table.exists()


def test_ctrl_c_saves_the_best_so_far(table, tmp_path, monkeypatch):
    def migrated(islands, views, finished):
        if finished == 2:
            raise KeyboardInterrupt
        return islands

    monkeypatch.setattr(running.rounds, "migrated", migrated)
    assert main(["discover", table, "--out", str(tmp_path)]) == 130
    assert pcsr.Family.load(tmp_path).interrupted and (tmp_path / "checkpoint.npz").exists()


def test_dask_gives_the_same_family(table, reference):
    from distributed import LocalCluster

    quiet = {"dashboard": False, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": quiet}
    with LocalCluster(n_workers=1, threads_per_worker=2, **options) as grid:
        found = pcsr.discover(table, name="soils_4", iterations=4, scheduler=grid.scheduler_address)
    assert found == reference


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"suction": HEAD[:3], "water": [0.4, 0.3, 0.2]}, {}, "too few samples"),
        ({"unit": "kPa"}, {}, "mixed units of suction .*kPa: 1"),
        ({"unit": None}, {"convert_units": True}, "mixed units of suction"),
        ({"quantity": "gravimetric"}, {}, "mixed units of water"),
        ({}, {"parameters": 1}, "from 2 to 7"),
        ({}, {"max_nodes": 41}, "from 8 to 40"),
    ],
)
def test_bad_input_is_refused(change, options, message):
    first, *others = soils(5)
    with pytest.raises(pcsr.InputError, match=message):
        pcsr.discover([replace(first, **change), *others], **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 3}, "upgrade pcsr"),
        ({"form": ["u", "a", "b", "*", "*"]}, "proved to fall"),
        ({"form": ["__import__('os')"]}, "proved to fall"),
        ({"form": ["u", "exp(-x)"]}, "uses its 4 parameters"),
        ({"equation": ["f = 1"]}, "not the one"),
        ({"parameters": []}, "in that order"),
        ({"rmse": "low"}, r"Expected `float`, got `str` - at `\$.rmse`"),
    ],
)
def test_a_damaged_family_is_refused(change, message, tmp_path):
    (tmp_path / "family.json").write_text(json.dumps(json.loads(FIXTURE.read_text()) | change))
    with pytest.raises(pcsr.InputError, match=message):
        pcsr.fit(soils(1)[0], family=tmp_path)


def with_equation(folder, old, new):
    document = json.loads(FIXTURE.read_text())
    text = "\n".join(document["equation"])
    assert old in text
    document["equation"] = text.replace(old, new).splitlines()
    (folder / "family.json").write_text(json.dumps(document))
    return folder


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (" ", ""),
        ("(", " (  "),
        ("v1", "part"),
        ("0.005*u**b", "(5e-3*(u**b))"),
        ("u/(h1/100)", "100*u/h1"),
        ("f(h)/f(0)", "(f(h))/f(0.0)"),
    ],
)
def test_the_layout_of_the_equation_is_free(old, new, tmp_path):
    assert pcsr.Family.load(with_equation(tmp_path, old, new)) == pcsr.Family.load(FIXTURE)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.005", "0.00501"),
        ("0.0001", "0.0002"),
        ("u**b", "u**a"),
        ("u/(h1/100)", "u"),
        ("/f(0)", "/f(1)"),
        ("theta =", "S ="),
        ("f =", "g ="),
        ("v1 =", "v2 ="),
        ("log", "open"),
    ],
)
def test_an_edited_equation_is_refused(old, new, tmp_path):
    with pytest.raises(pcsr.InputError, match="not the one"):
        pcsr.Family.load(with_equation(tmp_path, old, new))


def test_an_earlier_releases_brackets_and_parts_open(tmp_path):
    """4f5749f wrote this equation for this form, with no name for log(1 + b)."""
    form = ["u", "a", "/", "1+x", "b", "log(1+x)", "x/(1+x)", "^", "exp(-x)"]
    equation = [
        "u = (h + 0.0001)/h1",
        "f = exp(-(1 + u/a)**(log(1 + b)/(1 + log(1 + b))))",
        "theta = theta_s*f(h)/f(0)",
    ]
    document = json.loads(FIXTURE.read_text()) | {"form": form, "equation": equation}
    (tmp_path / "family.json").write_text(json.dumps(document))
    assert pcsr.Family.load(tmp_path).equation.splitlines() != equation


def test_format_1_opens_whole():
    assert family_json.dumps(pcsr.Family.load(FIXTURE)) == FIXTURE.read_text()
    path = FIXTURE.with_name("fit_format_1_family.json")
    assert pcsr.load(path).parameters and stored(pcsr.load(path).to_json()) == stored(
        path.read_text()
    )


@pytest.mark.parametrize("size", [4, 5])
@pytest.mark.parametrize("kind", ["soil", "unsoda"])
def test_a_shipped_family_gives_an_ordinary_fit_in_any_unit(kind, size, tmp_path):
    sample, path = LOAM, DATA / f"families/{kind}_{size}.json"
    fit = pcsr.fit(sample, family=path)
    assert fit.certificate.proved and fit.comparison[0].parameter_count == size
    most = 0.006 if path.stem == "soil_4" else 0.005  # It must dry out, and this loam does not.
    assert fit.comparison[0].rmse < most and pcsr.load(fit.save(tmp_path)) == fit
    values = {parameter.name: parameter.value for parameter in fit.parameters}
    for head in (0, 30, 3000, 1e7):
        exec(fit.equation, vars(math) | {"suction": head}, found := {})
        assert found["water_content"] == pytest.approx(fit.curve.water_content(head), abs=1e-6)
        family = pcsr.Family.load(path).water_content(head, **values)
        assert found["water_content"] == pytest.approx(family, abs=1e-6)
    other = pcsr.fit(replace(sample, suction=HEAD * 0.0980665, unit="kPa"), family=path)
    assert other.curve.theta(HEAD) == pytest.approx(fit.curve.theta(HEAD), abs=1e-4)


def test_the_fit_and_its_intervals_are_scipys():
    family = pcsr.Family.load("unsoda_4")
    sample = replace(LOAM, water=family.water_content(HEAD) + NOISE)
    ours = pcsr.fit(sample, family=family).parameters

    def model(head, *logs):
        named = zip((p.name for p in ours), np.exp(logs), strict=True)
        return family.water_content(head, **dict(named))

    logs, covariance = curve_fit(model, HEAD, sample.water, np.log([p.value for p in ours]))
    assert [p.value for p in ours] == pytest.approx(np.exp(logs), rel=0.01)
    half = t.ppf(0.975, len(HEAD) - 4) * np.sqrt(np.diag(covariance))
    assert [math.log(p.value / p.lower) for p in ours] == pytest.approx(half, rel=0.05)


def test_a_batch_fits_a_family_and_will_not_resume_with_another(tmp_path, capsys):
    arguments = ["batch", write(tmp_path / "two.csv", soils(2)), "--out", str(tmp_path / "out")]
    assert main([*arguments, "--family", "unsoda_4", "--modes", "1"]) == 2
    assert main([*arguments, "--family", "unsoda_4", "--workers", "1"]) == 0
    rows = csv.DictReader((tmp_path / "out/summary.csv").open())
    assert [row["form"] for row in rows] == ["the family unsoda_4"] * 2
    assert main([*arguments, "--family", "unsoda_5"]) == 2
    assert "other options (family" in capsys.readouterr().err


def test_a_notebook_shows_a_discovered_family_with_its_fits(reference):
    assert repr(reference).startswith("<Family 'soils_4': one equation of 4 parameters")
    assert "Points and fitted curves" in reference._repr_html_()


def test_parameters_that_give_no_curve_are_named():
    family = pcsr.Family.load("soil_4")
    with pytest.raises(pcsr.InputError, match=r"b = 60, .* the most unusual of these is b"):
        family.water_content([1, 25], h1=25, a=0.5, b=60)
    with pytest.raises(pcsr.InputError, match="the most unusual of these is b"):
        family.curve(h1=25, a=0.5, b=60)
    for use in (family.curve, family.values, partial(family.water_content, 10)):
        with pytest.raises(pcsr.InputError, match="theta_s is a fraction, and cannot be 45"):
            use(theta_s=45)
