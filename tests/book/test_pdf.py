"""``make pdf``, on a small book with the real configuration and things that are hard to print."""

import os
import re
import shutil
import subprocess

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from pypdf import PdfReader

from book._tools import pdf, press
from book._tools.builder import site
from pcsr._files import ROOT

TOC = """
format: jb-book
root: notebooks/index
parts:
  - caption: A part
    chapters: [file: wide, file: cite]
"""
FILLER = "A paragraph that takes up room.\n\n" * 45
WIDE = f"""# Wide “things”

{FILLER}
## Results

$$
{" + ".join(map(str, range(1000, 1020)))} + 98765
$$

|{" heading |" * 14} last |
|{" -- |" * 15}
|{" unbreakable |" * 14} rightmost |

```text
{"x" * 300} end_of_line
```

:::{{dropdown}} A solution
The folded answer.
:::
"""
FRONT = """# Front

See [the results](../wide.md#results), [a site](https://example.org/) and {download}`../_toc.yml`.

## Results
"""


def cell(name, *tags):
    shown = new_output("stream", text=f"{name}_output")
    return new_code_cell(f"{name}_code", outputs=[shown], metadata={"tags": list(tags)})


@pytest.fixture(scope="module")
def program():
    try:
        return press.find_browser()
    except press.PrintError as error:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(str(error))


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A site that links to its PDF, built with no checkout and no address."""
    root = tmp_path_factory.mktemp("a clone é")
    book = root / "book"
    for name in ("_static", "_tools"):
        shutil.copytree(ROOT / "book" / name, book / name)
    for name in ("CITATION.cff", "book/_config.yml", "book/references.bib"):
        shutil.copy(ROOT / name, root / name)
    (book / "_toc.yml").write_text(TOC)
    (book / "wide.md").write_text(WIDE)
    (book / "cite.md").write_text("# How to cite\n```{bibtex-entry} software\n```")
    cells = [cell("open"), cell("folded", "hide-input"), cell("hidden", "hide-cell")]
    front = new_notebook(
        cells=[new_markdown_cell(FRONT), *cells], metadata={"language_info": {"name": "python"}}
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("GITHUB_REPOSITORY", raising=False)
        patch.setenv("PCSR_LINK_PDF", "1")
        return site.build(book, {"index.ipynb": front}, "Built for a test.", root / "stage")


@pytest.fixture(scope="module")
def printed(built, program):
    pdf.main(["--out", str(built.parent)])
    return PdfReader(built.parent / "pcsr.pdf")


@pytest.fixture(scope="module")
def pages(printed):
    return [" ".join(page.extract_text().split()) for page in printed.pages]


@pytest.fixture
def out(built, tmp_path):
    """A copy of the site to spoil, beside an earlier PDF."""
    shutil.copytree(built, tmp_path / "html")
    (tmp_path / "pcsr.pdf").write_text("earlier")
    return tmp_path


def page_with(pages, words):
    return max(index for index, text in enumerate(pages) if words in text)


def test_the_title_page_says_what_was_printed(pages):
    assert re.search(r"pcsr \d+\.\d+\.\d+", pages[0])
    assert "Built for a test." in pages[0]
    assert "in the notebooks" in pages[0]
    assert "commit" not in " ".join(pages)


def test_the_contents_give_the_numbers_that_are_on_the_pages(pages):
    starts = {
        "Wide “things”": page_with(pages, "open_output") + 1,
        "How to cite": page_with(pages, "@misc"),
    }
    for title, index in starts.items():
        assert re.search(rf"{title} ?{index + 1}\b", pages[1])
        assert re.search(rf"\b{index + 1} ?pcsr \d", pages[index]), "the number is in the footer"


def test_the_contents_are_right_even_if_their_numbers_move_the_chapters(out, program):
    with (out / "html" / "_static" / "pcsr.css").open("a") as styles:
        # A number of two digits takes two tall lines, and the chapters start after page 9.
        styles.write("#title-page { height: 2400mm } .folio { width: 1ch !important; ")
        styles.write("line-height: 60mm; word-break: break-all }")
    pdf.main(["--out", str(out)])
    pages = ["".join(page.extract_text().split()) for page in PdfReader(out / "pcsr.pdf").pages]
    assert f"Howtocite{len(pages)}" in "".join(pages[:-1])


def test_bookmarks_follow_parts_chapters_and_sections(printed, pages):
    contents, front, _, part, (wide, (section,), cite) = printed.outline
    titles = [item.title for item in (contents, front, part, wide, section, cite)]
    assert titles == ["Contents", "Front", "A part", "Wide “things”", "Results", "How to cite"]
    assert printed.get_destination_page_number(section) == page_with(pages, "Results")
    assert printed.get_destination_page_number(wide) < page_with(pages, "Results")


def test_links_lead_within_the_book_or_to_the_web(printed, pages):
    within, outside = (link.get_object() for link in printed.pages[2]["/Annots"])
    place = printed.named_destinations[within["/Dest"]]
    assert printed.get_destination_page_number(place) == page_with(pages, "Results")
    assert outside["/A"]["/URI"] == "https://example.org/"
    assert b"file:" not in printed.stream.getvalue()


def test_folded_code_is_left_out_and_folded_prose_is_not(pages):
    text = " ".join(pages)
    assert re.findall(r"[a-z]+_(?:code|output)", text) == [
        "open_code",
        "open_output",
        "folded_output",
    ]
    assert "Show code" not in text
    assert "The folded answer." in text


@pytest.mark.parametrize("words", ["98765", "rightmost", "end_of_line"])
def test_the_end_of_a_wide_thing_is_on_the_page(pages, words):
    assert words in "".join(pages).replace(" ", "")


def test_the_site_gets_the_copy_that_it_links_to(built, printed):
    assert 'href="../pcsr.pdf"' in (built / "notebooks" / "index.html").read_text()
    assert (built / "pcsr.pdf").read_bytes() == (built.parent / "pcsr.pdf").read_bytes()


def test_what_cannot_be_printed_is_named_and_the_last_pdf_stays(out, program):
    page = out / "html" / "cite.html"
    spoilt = '<p style="width: 2000px">Too long</p><img src="absent.png" alt="Lost"></article>'
    page.write_text(page.read_text().replace("</article>", spoilt))
    with pytest.raises(SystemExit) as stop:
        pdf.main(["--out", str(out)])
    assert 'wider than the page: "Too long" in "How to cite"' in stop.value.code
    assert 'a broken image: "Lost"' in stop.value.code
    assert (out / "pcsr.pdf").read_text() == "earlier"


def test_a_site_that_does_not_say_what_it_is_is_built_again(out, program, monkeypatch):
    def fail(command, **options):
        commands.append(command)
        return subprocess.CompletedProcess(command, 1)

    commands = []
    (out / "html" / "edition.json").unlink()
    monkeypatch.setattr(subprocess, "run", fail)
    with pytest.raises(SystemExit, match="did not build"):
        pdf.main(["--out", str(out)])
    assert [command[3:] for command in commands] == [["reproduce", "--stored", f"--out={out}"]]


def test_an_absent_tool_is_named_before_anything_is_built(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SystemExit, match="needs Chromium"):
        pdf.main(["--out", str(tmp_path)])
    monkeypatch.setattr(pdf, "find_spec", lambda name: None)
    with pytest.raises(SystemExit, match="pypdf"):
        pdf.main(["--out", str(tmp_path)])
    assert not list(tmp_path.iterdir())
