"""The files around the package agree with one another."""

import os
import subprocess
import sys
import tomllib
from importlib.metadata import requires

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

import pcsr
from pcsr._files import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]


def test_the_binder_environment_is_the_package_with_its_book_extra():
    python, pip, packages = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python.removeprefix("python=") in SpecifierSet(PROJECT["requires-python"])
    assert pip == "pip"
    expected = ["-c constraints.txt", *PROJECT["dependencies"], *EXTRAS["book"]]
    assert sorted(packages["pip"]) == sorted(expected)


def test_binder_installs_the_checkout_and_nothing_else():
    script = ROOT / "postBuild"
    installs = [line for line in script.read_text().splitlines() if "pip install" in line]
    assert installs == ["python -m pip install --no-deps --editable ."]
    assert os.access(script, os.X_OK)


def test_all_that_the_tests_install_is_pinned_within_its_range():
    lines = (ROOT / "constraints.txt").read_text().split()
    pins = {canonicalize_name(name): pin for name, pin in (line.split("==") for line in lines)}
    wanted = [*PROJECT["dependencies"]]
    for extra in ("book", "dask", "pdf", "sklearn", "sympy", "test"):
        wanted += EXTRAS[extra]
    seen = {"pcsr", "setuptools"}
    while wanted:
        requirement = Requirement(wanted.pop())
        name = canonicalize_name(requirement.name)
        if name in seen or (requirement.marker and not requirement.marker.evaluate({"extra": ""})):
            continue
        seen.add(name)
        assert name in pins, f"{name} is not in constraints.txt"
        assert pins[name] in requirement.specifier, f"{requirement} is pinned at {pins[name]}"
        if (sys.platform, sys.version_info[:2]) == ("linux", (3, 11)):  # Where the pins are made.
            wanted += requires(name) or []


@pytest.mark.parametrize(
    ("path", "schema"),
    [("CITATION.cff", "citation-file-format"), (".github/workflows/ci.yml", "github-workflows")],
)
def test_the_file_is_valid(path, schema):
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", f"vendor.{schema}"]
    run = subprocess.run([*command, ROOT / path], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout


def test_the_citation_names_this_version_and_the_paper():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert citation["version"] == PROJECT["version"] == pcsr.__version__
    assert "independent reproduction" in citation["message"]
    assert [a["family-names"] for a in citation["references"][0]["authors"]] == ["Kim", "Suh"]


@pytest.mark.parametrize(
    ("ci", "folder", "outcome"),
    [("true", "", "1 error"), ("true", "absent", "1 skipped"), ("", "", "1 skipped")],
)
def test_missing_measurements_fail_only_in_ci_with_a_data_folder(tmp_path, ci, folder, outcome):
    (tmp_path / "conftest.py").write_text((ROOT / "conftest.py").read_text())
    (tmp_path / "test_it.py").write_text("import pytest\n@pytest.mark.measured\ndef test_it(): ...")
    empty = {"PCSR_DATA_DIR": str(tmp_path / folder), "PCSR_CACHE_DIR": str(tmp_path)}
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-ra"],
        cwd=tmp_path,
        env={**os.environ, **empty, "CI": ci},
        capture_output=True,
        text=True,
    )
    assert outcome in run.stdout
    assert "needs the measurements of unimodal_a" in run.stdout
