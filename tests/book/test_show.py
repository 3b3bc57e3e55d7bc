"""What notebooks show: its text, its figures and their form in the book."""

import base64
import io
import json
import math

import matplotlib.pyplot as plt
import numpy as np
import pytest
from book_outputs import Shown
from nbformat import v4
from PIL import Image
from pypdf import PdfReader

from book._tools.builder.pages import for_book
from pcsr import InputError
from support import show


@pytest.fixture
def shown(monkeypatch):
    return Shown(monkeypatch)


def labelled():
    drawing, ax = plt.subplots()
    ax.plot([0, 1], [1, 0], color="#d62728")
    ax.set(xlabel="x", ylabel="y")
    return drawing, ax


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.012345, "0.0123"),
        (2.198e-4, "2.20×10⁻⁴"),
        (9.996e-5, "1.00×10⁻⁴"),
        (-1.5, "−1.50"),
        (999.6, "1000"),
        (1.2e11, "1.20×10¹¹"),
        (-0.0, "0"),
        (None, "–"),
        (math.nan, "not finite"),
    ],
)
def test_numbers(value, text):
    assert show.number(value) == text


def test_rounding_noise_in_a_loss_is_hidden():
    assert show.loss(3e-19) == show.loss(0.0) == "<10⁻¹⁴"
    assert show.loss(2e-14) == "2.00×10⁻¹⁴"


def test_a_table_is_markdown_with_every_row(shown):
    show.table([{"a|b": 0.5, "ok": np.True_}, *[{"a|b": "two\nlines"}] * 100], "Caption")
    lines = shown.text.splitlines()
    assert lines[:5] == ["Caption", "", r"| a\|b | ok |", "| :-- | :-- |", "| 0.500 | yes |"]
    assert lines[5:] == ["| two lines | – |"] * 100


def test_a_figure_is_a_small_image_that_keeps_its_colours(shown):
    show.figure(labelled()[0], "A caption", "A falling line")
    image, caption = shown.outputs
    content = base64.b64decode(image.data["image/png"])
    colours = {colour for _, colour in Image.open(io.BytesIO(content)).convert("RGB").getcolors()}
    assert len(content) < 20_000
    assert {(255, 255, 255), (0, 0, 0), (0xD6, 0x27, 0x28)} <= colours
    assert image.data["text/plain"] == image.metadata["image/png"]["alt"] == "A falling line"
    assert caption.data == {"text/markdown": "A caption"}


@pytest.mark.parametrize(
    "spoil",
    [
        lambda ax: ax.set_xlabel(""),
        lambda ax: ax.set_ylabel(" "),
        lambda ax: ax.twinx(),
        lambda ax: ax.inset_axes((0.5, 0.5, 0.4, 0.4)),
        lambda ax: ax.secondary_xaxis("top"),
    ],
)
def test_an_unlabelled_axis_is_refused(spoil, shown):
    drawing, ax = labelled()
    spoil(ax)
    with pytest.raises(ValueError, match="unlabelled"):
        show.figure(drawing, "A caption", "A line")
    assert not shown.outputs


@pytest.mark.parametrize("words", [("", "A line"), ("A caption", " ")])
def test_a_figure_needs_its_words(words):
    with pytest.raises(ValueError, match="caption and alt text"):
        show.figure(labelled()[0], *words)


def test_a_pdf_is_drawn_in_lines_and_truetype_text(tmp_path):
    show.PdfFolder(tmp_path / "new").save(labelled()[0], "The authors' ../figure")
    (path,) = (tmp_path / "new").iterdir()
    assert path.name == "the_authors_figure.pdf"
    (page,) = PdfReader(path).pages
    assert not page.images
    assert "0.2" in page.extract_text()
    (font,) = page["/Resources"]["/Font"].values()
    assert "/FontFile2" in font["/DescendantFonts"][0]["/FontDescriptor"]


def test_a_pdf_that_cannot_be_drawn_leaves_the_earlier_one(tmp_path):
    (tmp_path / "figure.pdf").write_text("earlier")
    drawing, ax = labelled()
    ax.set_title(r"$\unknown$")
    with pytest.raises(ValueError, match="unknown"):
        show.PdfFolder(tmp_path).save(drawing, "figure")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("folder", [True, __file__], ids=["a switch", "a file"])
def test_a_bad_folder_for_pdfs_is_refused_at_once(folder):
    with pytest.raises(InputError, match=r"must be a folder|cannot save in"):
        show.PdfFolder(folder)


@pytest.mark.parametrize("read", [json.loads, v4.reads])
def test_the_book_gets_one_html_figure_for_each_image_and_caption(read, shown):
    show.text("Before")
    show.figure(labelled()[0], "First $x$", 'A "line" <here>')
    show.figure(labelled()[0], "Second", "Another")
    notebook = read(v4.writes(v4.new_notebook(cells=[v4.new_code_cell(outputs=shown.outputs)])))
    for_book(notebook)
    before, first, second = (
        "".join(out["data"]["text/markdown"]) for out in notebook["cells"][0]["outputs"]
    )
    assert before == "Before"
    assert 'alt="A &quot;line&quot; &lt;here&gt;"' in first
    assert "<figcaption>\n\nFirst $x$\n\n</figcaption>" in first
    assert 'alt="Another"' in second
    assert notebook["metadata"]["mystnb"]["render_markdown_format"] == "myst"
