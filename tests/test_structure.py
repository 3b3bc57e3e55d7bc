"""The two packages' layout. Their layers are in ``pyproject.toml``, for import-linter to check."""

import ast
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter

import pytest

import pcsr
from pcsr._files import ROOT

PACKAGES = [ROOT / "pcsr", ROOT / "pcsr_lab"]
# The commands may wait to import what they need. So may the two files that choose compiled code.
MAY_IMPORT_LATE = ("pcsr_lab.cli", "pcsr._search.engines", "pcsr_lab.fit.methods")


def modules(*packages):
    found = {}
    for package in packages:
        for path in package.rglob("*.py"):
            parts = path.relative_to(package.parent).with_suffix("").parts
            found[".".join(parts).removesuffix(".__init__")] = path
    return found


def imports(tree):
    """Each module and name that some code imports, even inside a function or for types alone."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ((node.module, alias.name) for alias in node.names)


def parsed(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def circle(*packages):
    files = modules(*packages)
    graph = {}
    for name, path in files.items():
        used = {f"{m}.{n}" if f"{m}.{n}" in files else m for m, n in imports(parsed(path))}
        graph[name] = (used & files.keys()) - {name}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return set(error.args[1])
    return None


def late_importers(*packages):
    """The modules that import one of these packages' modules inside a function."""
    ours = {package.name for package in packages}
    found = set()
    for name, path in modules(*packages).items():
        functions = (node for node in ast.walk(parsed(path)) if isinstance(node, ast.FunctionDef))
        if any(m.split(".")[0] in ours for function in functions for m, _ in imports(function)):
            found.add(name)
    return found


def loaded_by(code):
    script = f"import sys, pcsr; {code}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_no_files_import_each_other():
    assert circle(*PACKAGES) is None


def test_imports_stand_at_the_top_of_a_file():
    late = late_importers(*PACKAGES)
    assert {name for name in late if not name.startswith(MAY_IMPORT_LATE)} == set()


def test_only_the_top_level_names_the_laboratory():
    """import-linter sees no import by a name in a text."""
    naming = set()
    for name, path in modules(ROOT / "pcsr").items():
        texts = (node.value for node in ast.walk(parsed(path)) if isinstance(node, ast.Constant))
        if any(str(text).startswith("pcsr_lab") for text in texts):
            naming.add(name)
    assert naming == {"pcsr"}


def test_editors_are_told_the_names_that_are_offered():
    stub = {name: module for module, name in imports(parsed(ROOT / "pcsr" / "__init__.pyi"))}
    homes = {name.removeprefix("_"): module for name, module in pcsr._HOMES.items()}
    assert stub == homes | dict.fromkeys(pcsr._MODULES, "pcsr")
    assert all(getattr(pcsr, name) for name in pcsr.__all__)


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("pcsr.search, pcsr.certify", {"pcsr._soil", "pcsr_lab"}),
        ("pcsr.paper.run('multimodal_a', store=pcsr.paper.Store())", {"numba", "pcsr_lab"}),
        ("pcsr.load", {"matplotlib", "numba", "pandas", "pcsr_lab", "sklearn", "sympy"}),
        (
            "pcsr.load(pcsr.paper.Store().folder / 'multimodal_a/physics')",
            {"matplotlib", "numba", "pcsr_lab.reading"},
        ),
        ("pcsr.Family.load('soil_4')", {"matplotlib", "numba", "pcsr_lab.reading"}),
    ],
)
def test_a_call_loads_only_what_it_needs(code, absent):
    loaded = loaded_by(code)
    assert "pcsr._proof.prover" in loaded
    assert absent & loaded == set()


def test_without_the_laboratory_its_names_are_absent_and_help_works():
    code = """
import pydoc, sys
sys.modules["pcsr_lab"] = None
import pcsr
assert not hasattr(pcsr, "fit") and "certify" in pydoc.render_doc(pcsr)
pcsr.read
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stderr.strip().endswith("pcsr.read needs the package pcsr_lab, which is absent")


def test_a_circle_and_a_late_import_are_found(tmp_path):
    (package := tmp_path / "p").mkdir()
    (package / "one.py").write_text("from p import two")
    (package / "two.py").write_text("def late():\n    from p.one import name")
    assert circle(package) == {"p.one", "p.two"}
    assert late_importers(package) == {"p.two"}
