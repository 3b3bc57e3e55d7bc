"""The paper's notebooks need nothing of ``pcsr_lab``.

nbval runs them on the stored results, in kernels from which ``conftest.py`` hides that package.
Here they search afresh without it.
"""

import json
import os
import shutil
import subprocess
import sys

import nbformat
from nbformat.v4 import new_code_cell, new_notebook

from pcsr._files import ROOT
from pcsr.paper import NOTEBOOKS

AFRESH = """
import json, sys
sys.modules["pcsr_lab"] = None
import pytest
from book_outputs import Shown, parameters_of, run
from support import show

show._png = lambda figure: b""  # nbval draws every figure.
QUICK = {"search": True, "iterations": 2, "max_nodes": 25, "datasets": "multimodal_a"}
OTHERWISE = {
    "certified": {"iterations": 5, "max_nodes": 75},
    "cheated_grid": {"dataset": "multimodal_a"},
}
texts = {}
for name in sys.argv[1:]:
    quick = {key: value for key, value in QUICK.items() if key in parameters_of(name)}
    shown = Shown(pytest.MonkeyPatch())
    run(name, **quick | OTHERWISE.get(name, {}))
    texts[name] = shown.text
print(json.dumps(texts))
"""


def test_every_page_of_the_paper_searches_afresh(tmp_path):
    pages = [path.stem for path in sorted(NOTEBOOKS.glob("*_*.ipynb"))]
    papers = [name for name in pages if name.startswith(("figure_", "table_", "algorithm_"))]
    assert len(papers) == 19
    path = os.pathsep.join(map(str, [ROOT, ROOT / "tests", NOTEBOOKS]))
    done = subprocess.run(
        [sys.executable, "-c", AFRESH, *papers, "certified", "cheated_grid"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": path, "MPLBACKEND": "agg"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-3000:]
    texts = json.loads(done.stdout)
    unsearched = [name for name, text in texts.items() if "searched afresh" not in text]
    assert unsearched == ["algorithm_1", "figure_1", "figure_2", "figure_3"]
    assert [name for name, text in texts.items() if "stored with the book" in text] == []


def test_nbval_hides_the_laboratory_from_a_page_of_the_paper_and_from_no_other(tmp_path):
    shutil.copy(ROOT / "conftest.py", tmp_path)
    cell = new_code_cell("import pcsr\nread = pcsr.read", execution_count=1)
    for name in ("figure_9", "laboratory"):
        nbformat.write(new_notebook(cells=[cell]), tmp_path / f"{name}.ipynb")
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-rA"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert "FAILED figure_9.ipynb" in done.stdout
    assert "needs the package pcsr_lab" in done.stdout
    assert "PASSED laboratory.ipynb" in done.stdout
