"""The site, built from the committed notebooks, in an offline browser."""

import re
from functools import cache
from pathlib import Path
from pkgutil import resolve_name
from urllib.parse import unquote, urljoin, urlsplit
from urllib.request import url2pathname

import pytest
import release_record
import yaml
from bs4 import BeautifulSoup
from playwright.sync_api import expect

import pcsr
from book._tools.builder import notebooks, site
from book._tools.edition import Edition
from book._tools.extension import PLACEHOLDER
from pcsr._files import ROOT
from pcsr_lab.cli import _COMMANDS

TOC = yaml.safe_load((ROOT / "book" / "_toc.yml").read_text())
PAGES = [TOC["root"], *(entry["file"] for part in TOC["parts"] for entry in part["chapters"])]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
FIND_FAULTS = Path(__file__).with_name("page_faults.js").read_text()


@pytest.fixture(scope="module")
def html(tmp_path_factory):
    pages = {path.name: notebooks.read(path) for path in NOTEBOOKS}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GITHUB_REPOSITORY", "an_account/pcsr")
        patch.delenv("PCSR_LINK_PDF", raising=False)
        return site.build(ROOT / "book", pages, "", tmp_path_factory.mktemp("site") / "book")


@cache
def soup(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def faults(browser, path):
    found = []
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.on("requestfailed", lambda request: found.append(f"not loaded: {request.url}"))
        page.on("pageerror", lambda error: found.append(f"script error: {error}"))
        for width in (375, 1280):
            page.set_viewport_size({"width": width, "height": 800})
            if page.url == "about:blank":
                page.goto(path.as_uri())
            found += [f"{fault} (at {width} px)" for fault in page.evaluate(FIND_FAULTS)]
    return found + [f"dead link: {link}" for link in dead_links(path)]


def dead_links(path):
    for link in soup(path).select("a[href]"):
        address = urlsplit(urljoin(path.as_uri(), link["href"]))
        target, anchor = Path(url2pathname(address.path)), unquote(address.fragment)
        if address.scheme == "file" and not (target.is_file() and has_anchor(target, anchor)):
            yield link["href"]


@cache
def has_anchor(path, anchor):
    return not anchor or soup(path).find(id=anchor) is not None


@pytest.mark.parametrize("name", [*PAGES, "genindex"])
def test_the_page_has_no_fault(browser, html, name):
    assert faults(browser, html / f"{name}.html") == []


def test_each_kind_of_fault_is_found(browser, tmp_path):
    path = tmp_path / "faulty.html"
    path.write_text(
        r'<main><article>\(x^2\) <img src="absent.png"> <a href="#nowhere">link</a>'
        '<p style="width: 500px">wide</p>'
        '<div style="overflow-x: auto"><p style="width: 500px">wide in a box</p></div>'
        '<table style="width: 9px; overflow-wrap: anywhere"><tr><td>0.125</td></tr></table>'
        '<div class="math">a</div><div class="math">+ b</div>'
        '<details><summary>Show the drawing</summary><div class="cell_input"></div></details>'
        "<script>undefinedName()</script></article></main>"
    )
    found = "\n".join(faults(browser, path))
    kinds = "raw markup,broken image,no alt text,no caption,sideways scroll,too wide,dead link"
    kinds += ",broken word,split equation,code in disguise,cannot be enlarged"
    for kind in [*kinds.split(","), "not loaded", "script error"]:
        assert kind in found


@pytest.mark.parametrize(
    "path",
    [path for path in NOTEBOOKS if path.stem.startswith("figure")],
    ids=lambda path: path.stem,
)
def test_the_question_figure_and_verdict_are_in_the_first_two_screens(browser, html, path):
    with browser.new_context(offline=True, viewport={"width": 1366, "height": 800}) as context:
        page = context.new_page()
        page.goto((html / "notebooks" / f"{path.stem}.html").as_uri())
        parts = "article p strong", "article figure", "#verdict p:visible:not(.admonition-title)"
        found = [page.locator(part).first for part in parts]
        question, figure, verdict = (part.bounding_box() for part in found)
        assert found[0].inner_text().endswith("?")
        assert question["y"] < figure["y"] < verdict["y"] < 1600 - verdict["height"]
        assert page.locator("article .cell_input:visible").count() == 1  # the call
        assert page.locator("article .cell_input").count() >= 3


def test_the_site_opens_on_the_front_page(browser, html):
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((html / "index.html").as_uri())
        page.wait_for_url("**/notebooks/index.html")
        assert page.locator("article figure img").count() >= 1


def test_a_phone_shows_the_verdict_at_once_and_the_counts_next(browser, html):
    with browser.new_context(offline=True, viewport={"width": 375, "height": 800}) as context:
        page = context.new_page()
        page.goto((html / "notebooks" / "index.html").as_uri())
        verdict, counts = (page.locator(f"article {part}").first for part in ("p", "table"))
        assert "reproduces" in verdict.inner_text()
        assert verdict.bounding_box()["y"] + verdict.bounding_box()["height"] < 800
        assert counts.bounding_box()["y"] < 800
        assert re.fullmatch("The paper.s engine", counts.locator("th").nth(1).inner_text())


def test_a_figure_is_enlarged_by_a_tap_or_by_the_keyboard(browser, html):
    phone = {"width": 375, "height": 800}
    with browser.new_context(offline=True, viewport=phone, has_touch=True) as context:
        page = context.new_page()
        page.goto(address := (html / "notebooks" / "figure_4.html").as_uri())
        figure = page.locator("article figure button").first
        dialog = page.get_by_role("dialog", name="Enlarged figure")
        figure.tap()
        assert dialog.locator("img").bounding_box()["width"] > 2 * phone["width"]
        dialog.get_by_role("button", name="Close").tap()
        expect(dialog).to_be_hidden()

        figure.press("Enter")
        page.keyboard.press("ArrowRight")
        expect(dialog.locator("div")).not_to_have_js_property("scrollLeft", 0)
        page.keyboard.press("Escape")
        expect(dialog).to_be_hidden()
        expect(figure).to_be_focused()
        assert page.url == address


def test_a_table_that_cannot_fit_is_stacked_with_its_headings(browser, html):
    with browser.new_context(offline=True, viewport={"width": 240, "height": 800}) as context:
        page = context.new_page()
        page.goto((html / "notebooks" / "engines.html").as_uri())
        table = page.locator("#every-search table").first
        cells = table.locator("tbody tr").first.locator("td")
        expect(table.locator("thead")).to_be_hidden()
        headings = table.locator("th").all_text_contents()
        assert [text.splitlines()[0] for text in cells.all_inner_texts()][1:] == headings[1:]
        page.set_viewport_size({"width": 1280, "height": 800})
        expect(table.locator("thead")).to_be_visible()
        assert headings[1] not in cells.nth(1).inner_text()


def test_each_search_result_quotes_its_page(browser, html):
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto(f"{(html / 'search.html').as_uri()}?q=families")
        page.get_by_text("Search finished").wait_for()
        results = BeautifulSoup(page.inner_html("#search-results"), "html.parser").select("li")
    quoted = set()
    for result in results:
        name, _, section = result.a["href"].partition("#")
        excerpt = result.select_one(".context").text
        assert 0 < len(excerpt) < 250
        assert section or "famil" in excerpt.lower(), name
        text = soup(html / name).article.text
        assert all(word in text for word in re.findall("[a-z]{7,}", excerpt)), name
        if "famil" in excerpt.lower():
            quoted.add(name)
    assert {"notebooks/families.html", "manual/families.html"} <= quoted


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_cites_in_the_words_of_the_books_citations(html, path):
    cited = re.findall(r"\[([^][]+)\]\(\.\./book/references\.bib#", path.read_text("utf-8"))
    page = soup(html / "notebooks" / f"{path.stem}.html")
    citations = page.select("article span:has(> a[href*='references.html#id'])")

    def words(text):
        return re.findall(r"\w+", text)

    assert [words(citation.text) for citation in citations] == list(map(words, cited))


def test_each_claim_links_to_its_own_verdict(html):
    front = html / "notebooks" / "index.html"
    rows = soup(front).select("#claim-by-claim tbody tr")
    assert len(rows) > 10
    for row in rows:
        assert row.td.select("a")
        for link in row.td.select("a"):
            page, anchor = link["href"].split("#")
            card = soup(front.with_name(page)).find(id=anchor).find_parent("blockquote")
            assert row.td.text.startswith(card.strong.text.removesuffix("."))


def test_each_key_point_is_on_the_page_that_it_links_to(html):
    front = html / "notebooks" / "index.html"
    points = soup(front).select("#key-points li")
    assert len(points) > 3
    for point in points:
        finding = point.text.removeprefix(point.a.text).strip()
        assert re.search(r"\d", finding)
        assert finding in soup(front.with_name(point.a["href"])).article.text


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_launch_button_opens_the_real_notebook(html, path):
    address = yaml.safe_load((ROOT / "book" / "_config.yml").read_text())["repository"]["url"]
    repository = "an_account/pcsr" if address == PLACEHOLDER else urlsplit(address).path[1:]
    (link,) = soup(html / "notebooks" / f"{path.stem}.html").select(
        ".article-header-buttons a[href*=mybinder]"
    )
    assert link["href"] == (
        f"https://mybinder.org/v2/gh/{repository}/main?urlpath=lab/tree/notebooks/{path.name}"
    )


def test_the_reference_covers_every_public_name_and_command(html):
    paths = [html / "manual" / "reference.html", *(html / "reference").glob("*.html")]
    entries = {tag["id"]: tag for path in paths for tag in soup(path).select("article [id]")}
    for name in release_record.offered():
        if not name.startswith("pcsr.") or name in entries or f"module-{name}" in entries:
            continue
        owner, _, attribute = name.rpartition(".")
        is_limit = pcsr.constraints.Falling.__base__ in resolve_name(owner).__bases__
        if is_limit and f"pcsr.constraints.Falling.{attribute}" in entries:
            continue  # What the limits share is listed once.
        # An attribute that is also a parameter is described with its class.
        fields = entries[owner].find_next_sibling("dd").select(":scope > .field-list strong")
        assert attribute in re.findall(r"\w+", " ".join(field.text for field in fields)), name
    for path in paths:
        for heading in soup(path).select("dt.sig"):
            assert not re.search(r"\b_|pcsr_lab", heading.text), heading.text
            assert heading.find_next_sibling("dd").text.strip(), f"{heading.text} has no docstring"
    engine = entries["pcsr.paper.Run.engine"].find_next_sibling("dd")
    assert engine.text.startswith("The engine of a search of trees:")  # Not taken for a type.
    for command in _COMMANDS:
        assert f"pcsr {command} [-h]" in soup(html / "reference" / "commands.html").get_text()


def test_every_footer_names_the_edition_and_no_page_the_placeholder(html):
    edition = Edition.of(html)
    assert edition.name.startswith(f"pcsr {pcsr.__version__}")
    for name in [*PAGES, "genindex", "search"]:
        page = html / f"{name}.html"
        assert edition.name in soup(page).select_one(".extra_footer").text, name
        assert "YOUR_ACCOUNT" not in page.read_text(encoding="utf-8"), name


def test_the_citation_has_the_repositorys_address(html):
    entries = [block.text for block in soup(html / "cite.html").select(".bibtex-entry")]
    assert "Suh, Hyoung Suk" in entries[0]
    assert f"url = {{{Edition.of(html).address}}}" in entries[1]


def test_every_figure_has_the_papers_number_or_the_next_of_ours(html):
    ours = []
    for name in PAGES:
        for caption in soup(html / f"{name}.html").select("article figcaption"):
            label = re.match(r"\s*Figure (S|A\.)?(\d+)", caption.text)
            assert label, f"{name}: {caption.text}"
            if label[1] == "S":
                ours.append(int(label[2]))
    assert ours
    assert ours == list(range(1, len(ours) + 1))
