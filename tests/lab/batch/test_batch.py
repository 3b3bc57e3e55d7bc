"""The batch's bookkeeping. Tasks run in this process, and one real fit stands for every search."""

import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from filelock import FileLock

import pcsr
from pcsr._files import ROOT
from pcsr_lab.batch import folder, local, overview, summary, task
from pcsr_lab.cli import main
from pcsr_lab.fit import interface as _fit

FORMAT_1 = Path(__file__).parents[2] / "batch_format_1"
POINTS = [(0.5, 1), (2, 0.97), (6, 0.85), (20, 0.6), (70, 0.38), (300, 0.22), (5000, 0.1)]


def write_table(path, samples):
    with path.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.writer(stream)
        writer.writerow(["sample", "suction (kPa)", "saturation"])
        writer.writerows((name, *point) for name, points in samples.items() for point in points)


def rows(out="soils_batch"):
    with Path(out, "summary.csv").open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def statuses():
    return {row["sample"]: row["status"] for row in rows()}


@pytest.fixture(scope="module")
def real_fit():
    return pcsr.fit(pcsr.Sample(*zip(*POINTS, strict=True), unit="kPa"), iterations=2, modes=1)


@pytest.fixture
def fitted(monkeypatch, tmp_path, real_fit):
    """The names of the samples searched so far. Some names make the search end badly."""
    names = []

    def fit(sample, **options):
        names.append(sample.name)
        if error := {"unprovable": pcsr.SearchError, "bug": ZeroDivisionError}.get(sample.name):
            raise error("no luck")
        return replace(real_fit, name=sample.name, interrupted=sample.name == "stopped")

    def save(fit, path):
        Path(path, "fit.json").write_text(fit.to_json())
        return Path(path)

    def outcomes(tasks, workers):
        with monkeypatch.context() as patch:
            patch.setattr(_fit, "fit", fit)
            patch.setattr(pcsr.Fit, "save", save)
            yield from ((index, one()) for index, one in enumerate(tasks))

    monkeypatch.setattr(local, "outcomes", outcomes)
    monkeypatch.setattr(overview, "write", lambda *_: None)  # test_overview.py draws it.
    monkeypatch.chdir(tmp_path)
    write_table(Path("soils.csv"), {"A": POINTS, "B": POINTS[1:]})
    return names


def test_the_summary_has_each_fits_figures(fitted, real_fit, capsys):
    assert main(["batch", "soils.csv"]) == 0
    first, second = rows()
    assert pcsr.load(Path("soils_batch", second["folder"])).name == "B"
    assert first["expression"].lstrip("'") == real_fit.expression
    assert float(first["rmse"]) == real_fit.comparison[0].rmse
    assert (float(first["s_res"]), first["proved"]) == (real_fit.mapping.s_res, "True")
    out, err = capsys.readouterr()
    assert out.startswith("2 fitted")
    assert "[2/2] soils.csv, B: fitted" in err


def test_bad_samples_are_recorded_and_only_a_finished_search_is_final(fitted):
    names = ["unprovable", "bug", "stopped", "good"]
    write_table(Path("soils.csv"), {"short": POINTS[:3]} | dict.fromkeys(names, POINTS))
    assert main(["batch", "soils.csv"]) == 1
    assert [(row["status"], row["reason"]) for row in rows()] == [
        ("failed", "at least 5 points are needed, and there are 3"),
        ("failed", "no luck"),
        ("failed", "unexpected ZeroDivisionError: no luck"),
        ("pending", "the search was interrupted"),
        ("fitted", ""),
    ]
    assert len(list(Path("soils_batch").rglob("fit.json"))) == 1
    before = rows()
    assert main(["batch", "soils.csv"]) == 1
    assert (fitted, rows()) == ([*names, "bug", "stopped"], before)


def test_a_folder_gives_every_sample_of_every_file(fitted):
    Path("soils").mkdir()
    shutil.move("soils.csv", "soils/long.CSV")
    Path("soils/bare.txt").write_text("".join(f"{s} {w}\n" for s, w in POINTS))
    Path("soils/broken.xlsx").write_bytes(b"PK\x03\x04")
    for ignored in (".hidden.csv", "~$book.xlsx", "photo.jpg"):
        Path("soils", ignored).touch()
    book = openpyxl.Workbook()
    for sheet in map(book.create_sheet, ("A", "top")):
        for row in [("h (cm)", "Sr"), *POINTS]:
            sheet.append(row)
    book.save("soils/book.xlsx")
    assert main(["batch", "soils"]) == 1
    assert [(row["file"], row["sample"], row["status"]) for row in rows()] == [
        ("bare.txt", "bare", "fitted"),
        ("book.xlsx", "A", "fitted"),
        ("book.xlsx", "top", "fitted"),
        ("broken.xlsx", "broken", "failed"),
        ("long.CSV", "A", "fitted"),
        ("long.CSV", "B", "fitted"),
    ]
    assert len({row["folder"] for row in rows()}) == 6


def test_names_stay_text_and_never_become_unsafe_or_equal_paths(fitted, tmp_path):
    formulas = ["=B1+1", "+1", "-2+3", "@SUM(A1)"]
    others = ["../../up", "/root", "..", "a/b", "a_b", "A_B", "CON", "土", "砂", "x" * 400]
    write_table(Path("soils.csv"), dict.fromkeys([*formulas, *others, "a;=1", "\x1b[2J"], POINTS))
    assert main(["batch", "soils.csv"]) == 0
    shown = [*("'" + name for name in formulas), *others, "a;'=1", "?[2J"]
    assert [row["sample"] for row in rows()] == shown
    homes = [path.parent for path in tmp_path.rglob("fit.json")]
    assert {home.parent for home in homes} == {tmp_path / "soils_batch" / "samples"}
    assert len({home.name.lower() for home in homes}) == len(shown)
    assert all(home.name.isascii() and len(home.name) < 60 for home in homes)
    assert {pcsr.load(home).name for home in homes} >= {*formulas, *others}


def test_only_what_changed_is_fitted_again(fitted, capsys):
    write_table(Path("soils.csv"), dict.fromkeys("ABCDE", POINTS))
    main(["batch", "soils.csv"])
    Path("soils_batch", rows()[2]["folder"], "fit.json").unlink()
    Path("soils_batch", rows()[3]["folder"], "result.json").write_text("{")
    changed = {"F": POINTS, "A": POINTS[::-1], "B": POINTS[1:], "C": POINTS, "D": POINTS}
    write_table(Path("soils.csv"), changed)
    assert main(["batch", "soils.csv", "--seed", "0", "--threads", "1", "--workers", "3"]) == 0
    assert fitted == [*"ABCDE", *"FBCD"]
    assert list(statuses()) == [*"FABCD"]
    assert "B: its data or result files have changed" in capsys.readouterr().err
    assert len(list(Path("soils_batch").rglob("fit.json"))) == 6


def test_a_crash_while_storing_never_leaves_a_record_of_other_files(fitted, monkeypatch):
    main(["batch", "soils.csv"])
    write_table(Path("soils.csv"), {"A": POINTS[2:], "B": POINTS[1:]})
    with monkeypatch.context() as patch:
        patch.setattr(folder, "write_json", lambda *_: Path("absent").read_bytes())
        assert main(["batch", "soils.csv"]) == 2
    assert statuses() == {"A": "pending", "B": "fitted"}
    write_table(Path("soils.csv"), {"A": POINTS, "B": POINTS[1:]})
    assert main(["batch", "soils.csv"]) == 0
    assert fitted == [*"ABAA"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["soils.csv", "--seed", "3"], "seed was the default and is now 3"),
        (["soils.csv", "--method", "trees"], "(method was the default and is now trees)"),
        (["other.csv", "--method", "forest"], "unknown method"),
        (["other.csv", "--method", "family"], "needs a family"),
        (["soils.csv", "--unit", "cm"], "unit was the default and is now cm"),
        (["other.csv", "--out", "soils_batch"], "a batch of other samples"),
        (["soils.csv", "--out", "."], "holds other files"),
        (["soils.csv", "--out", "other.csv"], "is not a folder"),
        (["soils_batch", "--out", "soils_batch"], "the input itself"),
        (["absent.csv"], "cannot be read"),
        (["soils_batch/samples"], "has no files ending in"),
        (["other.csv", "--sample", "C"], "no sample 'C'"),
        (["other.csv", "--workers", "0"], "at least 1"),
        (["other.csv", "--variant", "best"], "unknown variant"),
        (["other.csv", "--modes", "0"], "modes must be a whole number"),
        (["other.csv", "--s-min", "nan"], "s_min must be a finite number"),
        (["other.csv", "--shape", "1 - exp(-h/h1)"], "rises at h/h1"),
        (["other.csv", "--shape", "exp(-h/h1)", "--max-nodes", "30"], "shapes belong to"),
        (["soils.csv", "--shape", "exp(-h/h1)"], "shapes was the default and is now"),
        (["other.csv", "--scheduler", ""], "needs an address"),
    ],
)
def test_a_refusal_changes_nothing(fitted, tmp_path, capsys, arguments, message):
    def contents():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    main(["batch", "soils.csv"])
    shutil.copy("soils.csv", "other.csv")
    before = contents()
    assert main(["batch", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert contents() == before


def test_options_may_change_until_something_is_finished(fitted):
    assert main(["batch", "soils.csv", "--decimal", ","]) == 1
    assert main(["batch", "soils.csv"]) == 0


def test_a_folder_resumes_with_the_same_shapes_however_they_are_spelled(fitted, capsys):
    assert main(["batch", "soils.csv", "--shape", "exp(-(h/h1)**k); k = 0.1 to 5"]) == 0
    assert main(["batch", "soils.csv", "--shape", "exp( -(h / h1)**k ); k=(0.1, 5.0)"]) == 0
    assert main(["batch", "soils.csv", "--shape", "exp(-(h/h1)**k); k = 0.1 to 4"]) == 2
    assert "other options (shapes was" in capsys.readouterr().err
    assert fitted == ["A", "B"]


def test_only_what_a_kill_left_half_written_is_removed(fitted):
    main(["batch", "soils.csv"])
    home = rows()[0]["folder"]
    for name in (".summary.csv.0.tmp", ".batch.json.0.tmp", f"{home}/.fit.png.0.tmp", ".my.0.tmp"):
        Path("soils_batch", name).touch()
    assert main(["batch", "soils.csv"]) == 0
    assert [path.name for path in Path("soils_batch").rglob("*.tmp")] == [".my.0.tmp"]


def test_a_second_batch_in_the_same_folder_is_refused(fitted, capsys):
    with FileLock("soils_batch/.lock"):
        assert main(["batch", "soils.csv"]) == 2
    assert "another batch is running" in capsys.readouterr().err
    assert fitted == []


def test_a_worker_of_another_version_fits_nothing(real_fit):
    outcome = task.SampleTask(real_fit.sample, {}, version="0.0.1")()
    assert (outcome.status, outcome.final) == ("failed", False)
    assert "not 0.0.1" in outcome.reason


def test_format_1_still_opens(fitted):
    """pcsr 0.1.0 wrote the fixture (its plot and report are emptied). Never write it again."""
    shutil.copytree(FORMAT_1, ".", dirs_exist_ok=True)
    before = rows()
    Path("soils_batch/summary.csv").unlink()
    assert main(["batch", "soils.csv", "--iterations", "2", "--max-nodes", "24"]) == 1
    assert fitted == []
    assert [{key: row[key] for key in before[0]} for row in rows()] == before
    old = pcsr.load(Path("soils_batch", before[0]["folder"]))
    assert old.certificate.proved
    assert float(rows()[0]["vg_n"]) == old.comparison[1].parameters["n"]


@pytest.mark.parametrize(
    ("manifest", "message"),
    [(json.dumps({"format_version": 99}), "upgrade pcsr"), ("[]", "damaged"), ("{", "damaged")],
)
def test_an_unknown_folder_is_left_alone(fitted, capsys, manifest, message):
    Path("soils_batch").mkdir()
    Path("soils_batch/batch.json").write_text(manifest)
    assert main(["batch", "soils.csv"]) == 2
    assert message in capsys.readouterr().err
    assert Path("soils_batch/batch.json").read_text() == manifest


def test_the_manual_lists_every_column():
    page = (ROOT / "book" / "manual" / "batch.md").read_text(encoding="utf-8")
    assert [column for column in summary.COLUMNS if f"`{column}`" not in page] == []


@pytest.mark.parametrize("stored", [{}, {"variant": "certified"}])
def test_the_certified_variant_does_not_set_a_batch_of_both_branches_apart(fitted, stored):
    shutil.copy(Path(__file__).parents[1] / "reading" / "lab" / "loop.csv", "loop.csv")
    command = ["batch", "loop.csv", "--branch", "both", "--variant", "certified"]
    assert main(command) == 0
    manifest = {"format_version": 1, "options": {"branch": "both"} | stored}
    Path("loop_batch/batch.json").write_text(json.dumps(manifest))
    assert (main(command), fitted) == (0, ["loop"])


@pytest.mark.parametrize(
    ("arguments", "method"),
    [("--method trees", "trees"), ("--method family --family soil_4", "family")],
)
def test_each_sample_is_fitted_by_the_method(tmp_path, monkeypatch, arguments, method):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(local, "outcomes", lambda tasks, _: ((0, one()) for one in tasks))
    write_table(Path("soils.csv"), {"A": POINTS})
    assert main(["batch", "soils.csv", "--iterations", "2", *arguments.split()]) == 0
    assert pcsr.load(Path("soils_batch", rows()[0]["folder"])).method == method


# The options as pcsr 0.1.0 recorded them.
CERTIFIED = {"variant": "certified"}
SOIL_4 = {"family": "4d6a72d1d9595401"}
WEIBULL = {"shapes": ["Shape('exp(-(h/h1)**k)', name='exp(-(h/h1)**k)', k=(0.1, 5.0))"]}


@pytest.mark.parametrize(
    ("stored", "arguments", "status"),
    [
        ({}, ["--method", "shapes"], 0),
        (WEIBULL, ["--method", "shapes", "--shape", "exp(-(h/h1)**k); k = 0.1 to 5"], 0),
        (CERTIFIED, ["--variant", "certified"], 0),
        (CERTIFIED, ["--method", "trees"], 0),
        (CERTIFIED, ["--method", "trees", "--variant", "certified"], 0),
        ({"max_nodes": 24}, ["--method", "trees", "--max-nodes", "24"], 0),
        ({"variant": "physics"}, ["--method", "trees", "--variant", "physics"], 0),
        (SOIL_4, ["--family", "soil_4"], 0),
        (SOIL_4, ["--method", "family", "--family", "soil_4"], 0),
        ({"method": "trees"}, ["--variant", "certified"], 0),
        ({"method": "shapes"}, [], 0),
        (CERTIFIED, [], 2),
        (CERTIFIED, ["--method", "shapes"], 2),
        ({"variant": "physics"}, ["--method", "trees"], 2),
        ({"max_nodes": 24}, ["--method", "trees"], 2),
        ({"method": "trees"}, [], 2),
        (SOIL_4, ["--method", "family", "--family", "soil_5"], 2),
    ],
    ids=str,
)
def test_a_folder_resumes_with_the_same_method_however_it_is_asked_for(
    fitted, stored, arguments, status
):
    main(["batch", "soils.csv"])
    before = rows()
    manifest = json.dumps({"format_version": 1, "options": stored})
    Path("soils_batch/batch.json").write_text(manifest)
    assert main(["batch", "soils.csv", *arguments]) == status
    assert (fitted, rows()) == (["A", "B"], before)
    assert Path("soils_batch/batch.json").read_text() == manifest


def test_a_sample_that_shapes_alone_failed_on_is_tried_again_without_that_method(fitted):
    write_table(Path("soils.csv"), {"unprovable": POINTS, "A": POINTS})
    assert main(["batch", "soils.csv", "--method", "shapes"]) == 1
    assert main(["batch", "soils.csv"]) == 1
    assert fitted == ["unprovable", "A", "unprovable"]
