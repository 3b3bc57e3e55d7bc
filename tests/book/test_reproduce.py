"""``pcsr reproduce``, on a book of two small notebooks whose searches only write a file."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from book._tools import refresh
from book._tools.builder import build, notebooks, output, site
from pcsr._errors import BuildError
from pcsr._files import ROOT, write_atomically
from pcsr_lab.cli import main

FOUND = {"first": "1", "second": "another", "third_unguarded": "1"}


def result(expression):
    return json.dumps({"expression": expression, "front": []})


class Searches:
    """Stands in for the notebooks, which search for what their folder of results lacks."""

    def __init__(self):
        self.runs, self.interrupt = dict.fromkeys(FOUND, 0), None
        self.pdf_folders = set()

    def execute(self, paths, parameters, scratch):
        self.pdf_folders.add(parameters.get("pdf_folder"))
        for path in paths:
            for name in FOUND if parameters["search"] and path.stem == "soil" else ():
                target = Path(parameters["results"], name, "fit.json")
                if name == self.interrupt:
                    self.interrupt = None
                    raise KeyboardInterrupt
                if not target.exists():
                    self.runs[name] += 1
                    write_atomically(target, result(FOUND[name]))
            yield path, notebooks.read(path)


def notebook(title, source, **metadata):
    parameters = new_code_cell("search = False\nresults = None", metadata={"tags": ["parameters"]})
    committed = new_code_cell(source, outputs=[new_output("stream", text="committed output")])
    metadata["language_info"] = {"name": "python"}
    return new_notebook(
        cells=[new_markdown_cell(f"# {title}\nWords."), parameters, committed], metadata=metadata
    )


@pytest.fixture
def project(tmp_path, monkeypatch):
    root = tmp_path / "project"
    for name in FOUND:
        write_atomically(root / "data/results" / name / "fit.json", result("1"))
    toc = "format: jb-book\nroot: notebooks/index\nchapters:\n- file: notebooks/soil\n"
    write_atomically(root / "book/_toc.yml", toc)
    for name in ("_config.yml", "references.bib"):
        shutil.copy(ROOT / "book" / name, root / "book")
    shutil.copytree(ROOT / "book/_tools", root / "book/_tools")
    shutil.copy(ROOT / "CITATION.cff", root)
    monkeypatch.setattr(output, "_SOURCE", tmp_path / "source")
    monkeypatch.setattr(build, "ROOT", root)
    monkeypatch.setattr(build, "DATA", root / "data")
    monkeypatch.setattr(notebooks, "missing_measurements", list)
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)
    monkeypatch.chdir(tmp_path)
    return root


@pytest.fixture
def no_site(monkeypatch):
    """A site of one empty page, built at once."""

    def empty_site(book, pages, provenance, stage):
        write_atomically(stage / "index.html", provenance)
        return stage

    monkeypatch.setattr(site, "build", empty_site)


@pytest.fixture
def searches(project, no_site, monkeypatch):
    add(project, "soil", notebook("Soil", ""))
    monkeypatch.setattr(notebooks, "execute", (searches := Searches()).execute)
    return searches


def add(project, name, content):
    write_atomically(project / "notebooks" / f"{name}.ipynb", nbformat.writes(content))


def runs(searches):
    return list(searches.runs.values())


def test_a_finished_build_is_searched_again(searches, capsys):
    assert main(["reproduce"]) == main(["reproduce"]) == 0
    assert runs(searches) == [2, 2, 0]
    said = capsys.readouterr().err
    assert "ran 2 of the book's 3 searches, and 1 of them match" in said
    assert "These differ: second. The 1 searches of our rerun were not run again" in said


def test_all_reruns_what_an_interrupted_build_only_copied(searches, capsys):
    searches.interrupt = "second"
    assert main(["reproduce"]) == 130
    assert main(["reproduce", "--all"]) == 0
    assert runs(searches) == [2, 1, 1]
    assert "ran 3 of the book's 3 searches" in capsys.readouterr().err


def test_the_searches_on_pysr_are_copied_and_never_run_or_removed(
    project, searches, tmp_path, monkeypatch, capsys
):
    on_pysr = Path("results/pysr/soil/vanilla/fit.json")
    write_atomically(project / "data" / on_pysr, result("1"))
    assert main(["reproduce", "--all"]) == 0
    said = capsys.readouterr().err
    assert "ran 3 of the book's 3 searches" in said
    assert "on the paper's engine are the stored ones" in said
    assert (tmp_path / "build" / on_pysr).is_file()
    monkeypatch.setattr(refresh, "ROOT", project)
    monkeypatch.setattr(refresh, "DATA", project / "data")
    refresh.refresh_results()
    assert (project / "data" / on_pysr).is_file()


@pytest.mark.parametrize("flags", [[], ["--figures"], ["--figures", "--stored"]], ids=str)
def test_the_notebooks_are_told_where_to_save_their_figures(flags, searches, tmp_path):
    assert main(["reproduce", *flags]) == 0
    assert searches.pdf_folders == {str(tmp_path / "build" / "figures") if flags else None}


def test_an_interrupted_build_resumes(searches, capsys):
    searches.interrupt = "second"
    assert main(["reproduce"]) == 130
    assert main(["reproduce", "--stored"]) == 0
    assert main(["reproduce"]) == 0
    assert runs(searches) == [1, 1, 0]
    assert "Resuming: 1 searches" in capsys.readouterr().err


KILLED_BUILD = """
import os, pathlib, sys
from book._tools.builder.output import claim
with claim(pathlib.Path(sys.argv[1])) as output:
    output.begin("main")
    output.results.mkdir(exist_ok=True)
    print(len(list(output.results.iterdir())), flush=True)
    (output.results / str(os.getpid())).touch()
    os._exit(0)
"""


def test_a_killed_build_keeps_its_results_in_a_new_process(tmp_path):
    command = [sys.executable, "-c", KILLED_BUILD, tmp_path]
    assert [int(subprocess.check_output(command)) for _ in range(2)] == [0, 1]


def test_a_result_that_a_kill_left_half_saved_is_not_counted(searches, tmp_path, capsys):
    searches.interrupt = "second"
    assert main(["reproduce"]) == 130
    write_atomically(tmp_path / "build/results/second/.saving.0.tmp/fit.json", result("1"))
    assert main(["reproduce"]) == 0
    assert "ran 2 of the book's 3 searches" in capsys.readouterr().err


def test_other_code_does_not_resume(searches, tmp_path):
    write_atomically(tmp_path / "source/engine/settings.py", "iterations = 100")
    searches.interrupt = "second"
    assert main(["reproduce"]) == 130
    write_atomically(tmp_path / "source/engine/settings.py", "iterations = 101")
    assert main(["reproduce"]) == 0
    assert runs(searches) == [2, 1, 0]


def test_stored_results_are_never_taken_for_finished_searches(searches, tmp_path):
    assert main(["reproduce", "--stored"]) == 0
    assert runs(searches) == [0, 0, 0]
    assert (tmp_path / "build/results/second/fit.json").read_text() == result("1")
    assert main(["reproduce"]) == 0
    assert (tmp_path / "build/results/second/fit.json").read_text() == result("another")


@pytest.mark.parametrize("mine", ["out", "out/html", "out/html/page.html", "out/results/a/b.csv"])
def test_files_that_it_did_not_make_are_left_alone(searches, tmp_path, mine, capsys):
    write_atomically(tmp_path / mine, "mine")
    assert main(["reproduce", "--out", "out"]) == 2
    assert (tmp_path / mine).read_text() == "mine"
    assert capsys.readouterr().err.count("\n") == 1


def test_two_builds_cannot_share_a_folder(searches, tmp_path, capsys):
    with output.claim(tmp_path / "build"):
        assert main(["reproduce"]) == 2
    assert "another build is running" in capsys.readouterr().err


def test_the_missing_extra_is_named(searches, monkeypatch, capsys):
    monkeypatch.setattr(build, "find_spec", lambda name: None)
    assert main(["reproduce"]) == 2
    assert "book extra" in capsys.readouterr().err


def test_a_failed_notebook_keeps_the_last_site(project, no_site, tmp_path, capsys):
    assert main(["reproduce", "--stored"]) == 0
    add(project, "index", notebook("Front", "raise ValueError('the cause')"))
    assert main(["reproduce"]) == 1
    message = capsys.readouterr().err.partition("pcsr: index.ipynb failed:")[2]
    assert "ValueError: the cause" in message
    assert "papermill" not in message
    assert "stored results" in (tmp_path / "build/html/index.html").read_text()


def test_a_build_without_the_measurements(project, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(notebooks, "missing_measurements", lambda: ["clay"])
    source = (
        "import os, warnings\nopen('stray.txt', 'w').close()\nwarnings.warn('be ' + 'careful')\n"
        "print('search is', search, 'on', os.listdir(results))"
    )
    add(project, "index", notebook("Front", source))
    add(project, "soil", notebook("Soil", "1 / 0", pcsr={"needs_measurements": True}))
    before = {path: path.stat().st_mtime_ns for path in project.rglob("*")}
    out = tmp_path / "a {folder} é"

    assert main(["reproduce", "--out", out.name]) == 0

    printed = capsys.readouterr()
    assert printed.out == f"{out / 'html' / 'index.html'}\n"
    assert printed.err.count("measurements") == 1
    assert "be careful" in printed.err
    front, soil = ((out / f"html/notebooks/{name}.html").read_text() for name in ("index", "soil"))
    assert "search is True on ['third_unguarded']" in front
    assert "committed output" not in front
    assert "not rerun" not in front
    assert "committed output" in soil
    assert soil.count("not rerun") == 1
    assert "mybinder" not in front + soil
    assert "YOUR_ACCOUNT" not in front + soil
    assert str(tmp_path) not in front + (out / "html/_sources/notebooks/index.ipynb").read_text()
    assert sorted(path.name for path in tmp_path.iterdir()) == [out.name, "project"]
    assert before == {path: path.stat().st_mtime_ns for path in project.rglob("*")}


def test_a_warning_fails_the_site(project, tmp_path):
    pages = {name: notebook("[A link](absent.md)", "") for name in ("index.ipynb", "soil.ipynb")}
    with pytest.raises(BuildError, match=r"absent\.md"):
        site.build(project / "book", pages, "", tmp_path / "stage")


def test_stored_results_are_replaced_only_once_all_are_in(project, searches, monkeypatch):
    monkeypatch.setattr(refresh, "ROOT", project)
    monkeypatch.setattr(refresh, "DATA", project / "data")
    second, unused = (project / "data/results" / name / "fit.json" for name in ("second", "unused"))
    write_atomically(unused, result("1"))
    searches.interrupt = "third_unguarded"
    with pytest.raises(KeyboardInterrupt):
        refresh.refresh_results()
    assert second.read_text() == result("1")
    refresh.refresh_results()
    assert second.read_text() == result("another")
    assert not unused.exists()
    assert runs(searches) == [1, 1, 1]
