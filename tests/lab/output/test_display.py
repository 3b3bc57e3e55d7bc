"""A sample, a fit and a family as the last line of a notebook's cell."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from IPython.core.formatters import DisplayFormatter
from made_up_fit import made_up_fit
from matplotlib import pyplot

import pcsr

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
FIXTURES = Path(__file__).parents[2] / "fixtures"
AWKWARD = '<b id="x">$\\frac{$ & "loam"</b>'
FITS = {path.stem: path for path in sorted(FIXTURES.glob("fit_*.json"))}


def shown(thing):
    """The HTML, which must come with one picture and a line of plain text, and no pyplot figure."""
    before = pyplot.get_fignums()
    data, _ = DisplayFormatter().format(thing)
    assert pyplot.get_fignums() == before
    assert sorted(data) == ["text/html", "text/plain"]
    assert re.fullmatch(rf"<{type(thing).__name__} .{{20,300}}>", data["text/plain"])
    page = BeautifulSoup(data["text/html"], "html.parser")
    assert len(page.select("figure img[alt] + figcaption")) == 1
    return page


@pytest.mark.parametrize("name", FITS)
def test_every_kind_of_fit_has_its_equation_parameters_and_verdict(name):
    fit = pcsr.load(FITS[name])
    page = shown(fit)
    assert page.select("details[open] .equation math")
    assert "is proved to be a retention curve" in page.select_one(".proved").text
    named = {cell.text for cell in page.select("details[open] td:first-child")}
    assert named == {parameter.name for parameter in fit.parameters}
    sections = [summary.text for summary in page.select("summary")]
    assert ("Conductivity" in sections) == bool(fit.conductivity)
    assert ("Wetting curve" in sections) == bool(fit.wetting)


@pytest.mark.parametrize("source", ["unsoda_4", "unsoda_5", FIXTURES / "family_format_1.json"])
def test_a_family_has_them_too(source):
    family = pcsr.Family.load(source)
    page = shown(family)
    assert page.select("details[open] .equation math")
    assert page.select(".proved")
    named = [cell.text for cell in page.select("details[open] td:first-child")]
    assert named == [parameter.name for parameter in family.parameters]


def test_a_sample_says_what_it_holds():
    sample = made_up_fit().sample
    assert "20 points of volumetric water content, from 0 to 1000 kPa." in shown(sample).text
    assert "wetting branch" in shown(replace(sample, wetting=sample)).text
    assert "from 0 to 0 (unit not given)" in shown(pcsr.Sample([0, 0], [1, 0.9])).text


@pytest.mark.parametrize(
    "make", [made_up_fit, lambda: made_up_fit().sample, lambda: pcsr.Family.load("unsoda_4")]
)
def test_names_and_notes_stay_text(make):
    page = shown(replace(make(), name=AWKWARD, notes=(AWKWARD,)))
    assert page.strong.text == page.li.text == AWKWARD
    assert not page.select("b")


def test_the_style_changes_nothing_outside_the_output(browser):
    output = made_up_fit()._repr_html_()
    unstyled = re.sub(r"<style>.*</style>|\bpcsr ", "", output, flags=re.DOTALL)
    page = browser.new_page()
    page.set_content(f'<section id="other">{unstyled}</section>{output}')
    selectors = page.evaluate("[...document.styleSheets[0].cssRules].map(r => r.selectorText)")
    assert page.locator(", ".join(selectors)).count() > 20
    assert page.locator(f"#other :is({', '.join(selectors)})").count() == 0
