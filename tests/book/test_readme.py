"""The README says what the book's front page says."""

import re

import nbformat

from pcsr._files import ROOT
from pcsr.paper import NOTEBOOKS
from support.verdicts import findings


def plain(markdown):
    """The words, without links, emphasis or line breaks."""
    text = re.sub(r"\[([^]]*)]\([^)]*\)", r"\1", markdown)
    return " ".join(text.replace("*", "").split())


README = plain((ROOT / "README.md").read_text(encoding="utf-8"))


def test_it_has_the_front_pages_verdict_and_counts():
    cells = nbformat.read(NOTEBOOKS / "index.ipynb", as_version=4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    verdict, counts = (plain(output.data["text/markdown"]) for output in outputs[:2])
    assert "reproduces" in verdict
    assert verdict in README
    assert "The paper's engine" in counts
    assert counts in README


def test_its_findings_are_those_of_the_pages_that_it_links_to():
    for page in ("engines", "ablation", "certified"):
        finding = plain(findings(NOTEBOOKS / f"{page}.ipynb"))
        assert re.search(r"\d", finding)
        assert finding in README
