"""Every number in the README comes from the stored results, or from a page of the book."""

import json
import re
from functools import cache

import nbformat
import pytest
from PIL import Image

import pcsr
from book._tools import picture
from pcsr._algebra.latex import equation
from pcsr._files import DATA, ROOT
from pcsr.paper import DATASETS, NOTEBOOKS

README = (ROOT / "README.md").read_text(encoding="utf-8")
RESULTS = DATA / "results"
NAMES = r"soil_[45]|AGS4|HYDRUS-1D"  # Their digits are not figures.
RATIO = r"(\d\.\d\d) \((\S+) to (\S+)\)"


def plain(markdown):
    """The words, without blocks of code, links, emphasis or line breaks."""
    text = re.sub(r"```.*?```", "", markdown, flags=re.DOTALL)
    text = re.sub(r"\[([^]]*)]\([^)]*\)", r"\1", text)
    return " ".join(text.replace("*", "").split())


@cache
def page(name):
    """A committed notebook's prose and outputs. nbval holds the outputs to the stored results."""
    texts = []
    for cell in nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4).cells:
        texts += [cell.source] * (cell.cell_type == "markdown")
        texts += [out.get("data", {}).get("text/markdown", "") for out in cell.get("outputs", ())]
    return plain("\n".join(texts))


def quoted(name, pattern):
    found = re.search(pattern, page(name))
    assert found, f"{name} no longer says: {pattern}"
    return found


def ratios(name, before):
    """The ratios, with the ends of their intervals, that follow some words on a page."""
    return [tuple(map(float, found)) for found in re.findall(before + RATIO, page(name))]


def percent_below(found):
    """Such as "6% to 21% below"."""
    values = [value for value, _, _ in found]
    return f"{1 - max(values):.0%} to {1 - min(values):.0%} below"


@cache
def statements():
    """What the README has to say, in its own words."""
    certified = pcsr.load(RESULTS / picture.SOIL / "certified")
    authors = quoted("certified", rf"\| {picture.SOIL} \(\d+\) \| [^|]+ \| \S+ \((\d+),")[1]
    (paper, _, _), _ = ratios("prediction", r"Physics \+ mode, our rerun [^|]+\|[^|]+\|[^|]+\| ")
    ((between, _, _),) = ratios("unsoda", r"Between, UNSODA [^|]+\| ")
    dry = ratios("unsoda", r"Dry, \w+ [^|]+\| ")
    conductivity = ratios("conductivity", r"Every third, \w+ [^|]+\|[^|]+\| ")
    runs = json.loads((DATA / "benchmarks" / "commands.json").read_text())["runs"]
    (seconds,) = (run["seconds"] for run in runs if run["command"] == "example file")
    oldest = re.search(r'requires-python = ">=(.*)"', (ROOT / "pyproject.toml").read_text())[1]
    return [
        f"Python {oldest} or later",
        quoted("index", r"Kim and Suh's paper reproduces.*?modes, on only \d of \d\.")[0],
        f"It has {certified.complexity} operators, constants and variables, where the authors' "
        f"has {authors},",
        f"the paper's datasets is {1 - paper:.0%} below that of Durner's model",
        f"range, its error is {percent_below(dry)} that of the best standard model",
        f"too. Its error is {percent_below(conductivity)} that of the best standard model",
        f"takes about {seconds:.0f} s",
        f"Its error is {1 - between:.0%} below that of the best standard model on UNSODA",
        quoted("families", r"the error of `soil_4` was .*? That of `soil_5` was .*? below\.")[0],
        quoted("texture", r"its error was from .*? Rosetta's\.")[0],
    ]


def faults(readme):
    """The statements that it lacks, and the numbers that no statement accounts for."""
    text = plain(readme)
    missing = [statement for statement in statements() if statement not in text]
    for statement in statements():
        text = text.replace(statement, "", 1)
    return missing + re.findall(r"\S*\d\S*", re.sub(NAMES, "", text))


def test_every_figure_is_a_stored_one():
    assert faults(README) == []


def test_any_changed_or_added_number_is_found():
    text = plain(README)
    digits = list(re.finditer(r"\d", text))
    assert len(digits) > 30
    names = {index for name in re.finditer(NAMES, text) for index in range(*name.span())}
    for digit in (digit for digit in digits if digit.start() not in names):
        changed = f"{text[: digit.start()]}{(int(digit[0]) + 1) % 10}{text[digit.end() :]}"
        assert faults(changed), text[digit.start() - 30 : digit.end()]
    assert faults(f"{README} It is 40% faster.") == ["40%"]


def test_what_it_says_without_numbers_holds():
    counts = r" \|[^|]+\| (\d) of 8[^|]+\| (\d) of 8"
    assert quoted("index", "At the reported loss" + counts).groups() == ("8", "8")
    rerun, finer = quoted("index", "Right modes on the whole curve" + counts).groups()
    assert rerun < finer == "8"

    ours, durners = quoted("prediction", r"are (\S+) for the full method.*? (\d+) for Dur").groups()
    assert round(float(ours) / float(durners)) == 4
    level = ratios("prediction", "the paper's datasets, and ")[:1]
    level += ratios("unsoda", r"(?:Between, others|Sparse, Germany) [^|]+\| ")
    assert [low < 1 < high for _, low, high in level] == [True, True, True]
    left_out = re.findall(r"Geometric mean \| \S+ \| (\S+)", page("families"))
    assert [float(ratio) > 0.98 for ratio in left_out] == [True, True]


def test_its_equation_is_the_stored_one():
    fit = pcsr.load(RESULTS / picture.SOIL / "certified")
    assert re.findall(r"```math\n(.*?)\n```", README, re.DOTALL) == [
        equation(fit.expression, width=24)
    ]
    assert pcsr.certify(fit.expression, modes=2)
    assert fit.loss.total < DATASETS[picture.SOIL].published["physics_mode"].loss


@pytest.mark.measured
def test_its_picture_is_of_the_stored_results(tmp_path):
    assert f"]({picture.PICTURE.relative_to(ROOT).as_posix()})" in README
    picture.draw(RESULTS, tmp_path / "fresh.png")
    with Image.open(picture.PICTURE) as committed, Image.open(tmp_path / "fresh.png") as fresh:
        assert committed.info["Description"] == fresh.info["Description"], "run make notebooks"
        assert committed.size == fresh.size


def test_its_links_lead_to_files_and_headings():
    links = re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", README)
    assert len(links) > 20
    for name, anchor in links:
        assert (ROOT / name).is_file(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", (ROOT / name).read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
