"""The committed notebooks and the stored results that they read."""

import ast
import json
import re
import shutil
import subprocess
import sys
from fnmatch import fnmatch
from importlib import import_module
from itertools import pairwise

import nbformat
import pytest

from book._tools.builder import notebooks
from book._tools.builder.pages import for_book
from pcsr._algebra.expression import parse
from pcsr._files import ROOT
from support.store import STORED

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_notebook_is_parameterised_executed_and_clean(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert "parameters" in code[0].metadata.tags
    assert max(len(cell.source.splitlines()) for cell in code) <= 40
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert notebooks.stderr_of(notebook) == ""
    text = re.sub(r'"image/png": "[^"]*"', "", json.dumps(notebook))
    traces = r'"papermill"|"execution"|injected-parameters|site-packages|/(tmp|home|root|Users)/'
    assert re.findall(f"{traces}|{re.escape(str(ROOT))}/", text) == []


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_notebook_has_plain_markdown_that_links_to_files_of_the_repository(path):
    cells = nbformat.read(path, as_version=4).cells
    outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", ())]
    texts = [cell.source for cell in cells if cell.cell_type == "markdown"]
    text = "\n".join(texts + [output.get("text/markdown", "") for output in outputs])
    assert re.findall(r"\{[\w:-]+\}`|(?:```|:::)\{", text) == []
    links = re.findall(r"\]\((?!https?:)([^)#]+)", text)
    assert [link for link in links if not (path.parent / link).is_file()] == []


def cells_in_view(name):
    """The code of each cell that is not folded, with the cell before it."""
    cells = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", as_version=4).cells
    for before, cell in pairwise(cells):
        tags = cell.metadata.get("tags", ())
        if cell.cell_type == "code" and not any(tag.startswith(("hide", "remove")) for tag in tags):
            yield before, cell.source


THE_CALLS = {
    "figure_[4-8]": "pcsr.paper.run",
    "table_[1-4]": "pcsr.paper.run",
    "*_a[1-5]": "pcsr.search",
    "figure_1": "pcsr.Mapping",
    "figure_2": "parse",
    "figure_3": "mutate",
    "audit": "score",
    "certified": "pcsr.paper.run",
    "cheated_grid": "pcsr.paper.run",
    "engines": "pcsr.paper.run",
    "infiltration": "pcsr.paper.run",
    "conductivity": "pcsr.fit",
    "hysteresis": "pcsr.fit",
}
PAGES_WITH_A_CALL = [
    (path.stem, call)
    for path in NOTEBOOKS
    for pattern, call in THE_CALLS.items()
    if fnmatch(path.stem, pattern)
]


@pytest.mark.parametrize(("name", "call"), PAGES_WITH_A_CALL)
def test_one_short_cell_shows_the_call_that_makes_the_result(name, call):
    ((before, source),) = cells_in_view(name)
    assert before.cell_type == "markdown"
    assert len(source.splitlines()) <= 10
    assert call in {ast.unparse(node) for node in ast.walk(ast.parse(source))}


def test_every_figure_and_table_shows_its_call():
    pages = {path.stem for path in NOTEBOOKS if path.stem.startswith(("figure_", "table_"))}
    assert pages <= dict(PAGES_WITH_A_CALL).keys()


def test_the_method_takes_twenty_lines_and_hides_none():
    notebook = nbformat.read(ROOT / "notebooks" / "twenty_lines.ipynb", as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    in_view = [source for _, source in cells_in_view("twenty_lines")]
    assert in_view == [cell.source for cell in code]
    assert sum(len(source.splitlines()) for source in in_view) <= 20
    assert not any("support" in source for source in in_view)
    verdicts = [line.split()[0] for line in code[-1].outputs[0].text.splitlines()]
    assert verdicts == ["proved"] * 6

    for_book(notebook)
    shown = [output.get("data", {}) for cell in code for output in cell.outputs]
    assert not any("image/png" in data for data in shown)
    (figure,) = (data["text/markdown"] for data in shown if "text/markdown" in data)
    assert re.search(r'alt="Saturation against.*<figcaption>\s+The made-up', figure)


def test_nbval_fails_when_a_stored_constant_is_changed(tmp_path):
    results = shutil.copytree(STORED, tmp_path / "results")
    notebook = nbformat.read(ROOT / "notebooks" / "table_4.ipynb", as_version=4)
    parameters = next(cell for cell in notebook.cells if cell.cell_type == "code")
    parameters.source += f"\nresults = {str(results)!r}"
    for output in (output for cell in notebook.cells for output in cell.get("outputs", ())):
        said = output.data["text/markdown"]
        output.data["text/markdown"] = said.replace(
            "stored with the book", "read from this run's folder"
        )
    nbformat.write(notebook, tmp_path / "table_4.ipynb")

    def nbval():
        command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-x"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    assert (run := nbval()).returncode == 0, run.stdout

    path = results / "multimodal_a" / "physics_mode" / "fit.json"
    expression = json.loads(path.read_text())["expression"]
    tree = parse(expression)
    *others, last = tree.constants
    path.write_text(
        path.read_text().replace(expression, str(tree.with_constants([*others, last + 1e-3])))
    )
    assert (run := nbval()).returncode == 1
    assert "is stale" in run.stdout


def private_names(source):
    """What the code takes from pcsr, or reaches by an attribute, that is not public."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute) and re.match("_[^_]", node.attr):
            yield node.attr
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if "._" in alias.name)
        elif isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "pcsr":
            public = () if "._" in node.module else import_module(node.module).__all__
            yield from (alias.name for alias in node.names if alias.name not in public)


@pytest.mark.parametrize(
    "path", [*NOTEBOOKS, *sorted((ROOT / "notebooks/support").glob("*.py"))], ids=lambda p: p.name
)
def test_only_public_names_are_used(path):
    source = path.read_text(encoding="utf-8")
    if path.suffix == ".ipynb":
        cells = nbformat.reads(source, as_version=4).cells
        source = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    assert list(private_names(source)) == []


def test_private_names_are_found():
    source = "from pcsr._fit import fit\nfrom pcsr.loss import jet\nimport pcsr._cli\nfit._tree"
    assert sorted(private_names(source)) == ["_tree", "fit", "jet", "pcsr._cli"]


def test_papermill_searches_afresh_from_any_folder(tmp_path):
    options = ["-p", "seed", "1", "-p", "iterations", "2", "-p", "datasets", "multimodal_a"]
    command = [sys.executable, "-m", "papermill", ROOT / "notebooks/figure_7.ipynb", "out.ipynb"]
    subprocess.run([*command, "-k", "python3", *options], cwd=tmp_path, check=True)
    assert "*Results: 5 searched afresh.*" in (tmp_path / "out.ipynb").read_text(encoding="utf-8")
