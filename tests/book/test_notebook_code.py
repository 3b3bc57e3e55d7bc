"""The notebooks' own code: with other parameters, and against values worked by hand."""

import hashlib
import math
import re
from functools import wraps
from types import SimpleNamespace

import nbformat
import numpy as np
import pytest
from book_outputs import Shown, parameters_of, run
from matplotlib import pyplot

import pcsr
from pcsr._files import DATA
from pcsr._soil.datasets import read_catalogue
from pcsr.expressions import evaluate, parse
from pcsr.mapping import Mapping
from pcsr.paper import DATASETS, NOTEBOOKS
from support import ADDITIONS, AUTHORS, PYSR, RERUN, STYLE, YOURS, show, trees

QUICK = {"iterations": 2, "max_nodes": 25}
SMOOTH = "1 - 3*s*s + 2*s*s*s"
SAND = "pc,Sw\n0.5,0.99\n1,0.97\n2,0.85\n4,0.52\n8,0.27\n20,0.14\n100,0.09\n"


@pytest.fixture
def shown(monkeypatch):
    shown = Shown(monkeypatch)
    shown.figures = []
    # nbval draws every figure.
    monkeypatch.setattr(show, "_png", lambda figure: shown.figures.append(figure) or b"")
    return shown


def test_every_parameter_reaches_the_searches(shown):
    changed = {"seed": 1, "operators": "+ * exp", "guard": False, **QUICK}
    page = run("figure_7", datasets="multimodal_a", physics_weight=5, mode_weight=2, **changed)
    settings = page["fits"]["physics_mode", page["OURS"], "multimodal_a"].settings
    assert (changed | {"operators": ["+", "*", "exp"]}).items() <= settings.items()
    assert [text.rpartition(" ")[2] for text in settings["constraints"]] == [*"555552"]
    assert "constraints" not in page["fits"]["physics_mode", RERUN, "multimodal_a"].settings
    assert "5 searched afresh" in shown.text
    assert page["OURS"] == YOURS
    assert ADDITIONS.lower() not in shown.text.lower()
    assert "Seed 1; iterations 2; at most 25 nodes; operators `+ * exp`" in shown.text
    assert "stored with the book" not in shown.text

    shapes = {
        SMOOTH: (1, 0),
        f"1.1*({SMOOTH})": (1, 0.1),
        f"0.5 + 0.5*cos({3 * math.pi}*s)": (2, 1),
    }
    shapes[f"{SMOOTH} + 0*log(s)"] = 1, 0  # undefined at one point alone
    for expression, (modes, departure) in shapes.items():
        found = page["measure"](expression)
        assert (found["modes"], found["departure"]) == (modes, pytest.approx(departure, abs=1e-8))


@pytest.mark.measured
@pytest.mark.parametrize(
    ("name", "datasets", "titles"),
    [
        ("figure_7", ["bimodal_c", "multimodal_a"], ["(c) Paddy soil", "Synthetic, three modes"]),
        ("figure_5", "unimodal_b", ["(b) Clay loam"]),
        ("figure_6", "unimodal_b", ["(b) Clay loam"]),
    ],
)
def test_a_panel_has_the_papers_letter_for_its_soil_or_none(name, datasets, titles, shown):
    run(name, datasets=datasets, **QUICK)
    assert [title for ax in shown.figures[0].axes if (title := ax.get_title("left"))] == titles


@pytest.mark.measured
@pytest.mark.parametrize("name", ["figure_4", "table_1"])
def test_other_modes_are_not_judged_by_the_papers_figures(name, shown):
    run(name, datasets="unimodal_b", modes=2, **QUICK)
    assert "2 modes asked for" in shown.text
    assert shown.cards
    assert not any("reported" in claim or "Genuchten" in claim for claim in shown.cards)
    assert not any(AUTHORS in card["outcomes"] for card in shown.cards.values())


def test_a_claim_is_not_judged_where_its_premise_is_taken_away(shown):
    run("figure_a2", noise=0, **QUICK)
    assert "Noise 0;" in shown.text
    run("table_a1", operators=["+", "*", "sin"], **QUICK)
    assert "does not apply" in shown.text
    assert not any("Noise" in claim or "sine" in claim for claim in shown.cards)


@pytest.mark.parametrize("name", ["figure_4", "table_1", "certified"])
def test_a_readers_own_file(name, shown):
    options = {"iterations": 5} if name == "certified" else QUICK
    page = run(name, datasets=str(DATA / "example_soil.csv"), **options)
    assert {fit.name for fit in page["fits"].values()} == {"example_soil"}
    assert "`example_soil.csv`" in shown.text


def test_a_dataset_is_added_as_the_book_describes(shown, tmp_path, monkeypatch):
    cells = nbformat.read(NOTEBOOKS / "extending.ipynb", as_version=4).cells
    (entry,) = re.findall(r"```toml\n(.*?)```", "".join(c.source for c in cells), re.DOTALL)
    entry = re.sub('(?<=sha256 = ")[^"]*', hashlib.sha256(SAND.encode()).hexdigest(), entry)
    added = read_catalogue(f"{(DATA / 'datasets.toml').read_text()}\n{entry}")["made_up_sand"]
    monkeypatch.setitem(DATASETS, added.name, added)
    (tmp_path / "made_up_sand_experimental.csv").write_bytes(SAND.encode())
    monkeypatch.setenv("PCSR_DATA_DIR", str(tmp_path))

    page = run("figure_4", datasets=[added.name], **QUICK)
    assert {fit.mapping for fit in page["fits"].values()} == {added.mapping}
    assert [ax.get_title("left") for ax in shown.figures[0].axes] == ["A made-up sand"]


@pytest.mark.parametrize("name", ["figure_8", "table_4"])
def test_the_papers_engine_alone_is_shown_from_the_stored_searches(name, shown):
    page = run(name, engine="pysr")
    assert {fit.settings["engine"] for fit in page["fits"].values()} == {"pysr"}
    assert all(card["outcomes"].keys() - {AUTHORS} == {PYSR} for card in shown.cards.values())
    assert "searched afresh" not in shown.text


def test_every_curve_that_fails_a_claim_is_drawn(shown):
    run("figure_8")
    failing = {
        (protocol, soil)
        for card in shown.cards.values()
        for protocol, outcomes in card["outcomes"].items()
        for soil, held in outcomes.items()
        if not held
    }
    captions = re.findall(r"continued\.\*\* ([^:*]*): the curves that fail", shown.text)
    drawn = {
        (protocol, ax.get_title("left").splitlines()[0])
        for protocol, figure in zip(captions, shown.figures[2:], strict=True)
        for ax in figure.axes[::2]
    }
    assert drawn == failing
    assert (RERUN, "multimodal_b") in drawn


def test_a_short_search_gets_other_verdicts(shown):
    run("table_4", iterations=1, max_nodes=7)
    card = shown.cards["The reported losses can be reached with the mode loss"]
    assert not any(card["outcomes"][ADDITIONS].values())
    assert "not seen in our run" in shown.text


@pytest.mark.parametrize(
    ("name", "truth", "worst"),
    [
        ("figure_a2", lambda x: x + np.sin(1.1 * x), {"s + sin(1.1*s)": 0.1, "s": 0}),
        ("figure_a4", lambda x: 0.4 * (x + 0.4) + np.cos(3 * (x + 0.4)), {"s": 0.2}),
        (
            "figure_a5",
            lambda x: 0.125 * (x**2 - 4) * (x**2 - 2.25),
            {"s": 2.5, "0.5 + exp(-1e7*(s - 0.01)**2)": 0.5, "log(s)": math.inf},
        ),
    ],
)
def test_the_appendix_with_other_noise(name, truth, worst, shown, monkeypatch):
    weights = set()
    search = pcsr.search

    @wraps(search)
    def watched(x, y, constraints=(), **options):
        weights.update(constraint.weight for constraint in constraints)
        return search(x, y, constraints, **options)

    monkeypatch.setitem(vars(pcsr), "search", watched)
    page = run(name, noise=0.3, weight=10, **QUICK)
    assert (page["y"] - truth(page["x"])).std() == pytest.approx(0.3, rel=0.1)
    assert weights == {1, 10}
    assert "stored with the book" not in shown.text
    for expression, expected in worst.items():
        assert page["violations"](expression).max() == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("figure_*.ipynb")), ids=lambda p: p.stem)
def test_every_figure_of_the_paper_can_be_saved(path):
    text = path.read_text(encoding="utf-8")
    assert parameters_of(path.stem)["pdf_folder"] is None
    assert text.count("show.figure(") == len(
        re.findall(rf"pdfs.save\(figure, f?.\"{path.stem}", text)
    )


def test_figures_are_saved_only_if_that_is_asked_for(shown, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("figure_3")
    assert list(tmp_path.iterdir()) == []
    run("figure_3", pdf_folder="figures")
    saved = sorted(path.name for path in (tmp_path / "figures").iterdir())
    assert saved == ["figure_3a.pdf", "figure_3b.pdf"]


def test_free_points_keep_clear_of_where_the_benchmark_falls(shown):
    page = run("figure_a1")
    start, end = (math.acos(-1 / 1.1) / 1.1, (2 * math.pi - math.acos(-1 / 1.1)) / 1.1)
    expected = (np.abs(page["x"]) < start - 0.35) | (np.abs(page["x"]) > end + 0.35)
    assert page["free"].tolist() == expected.tolist()


def test_compare_draws_both_fits_under_one_mapping(shown):
    def fit(mapping):
        curve = pcsr.Curve(SMOOTH, mapping)
        return SimpleNamespace(expression=SMOOTH, mapping=mapping, curve=curve)

    plain = fit(Mapping(0.01, 1e4, 0.08))
    other = fit(Mapping(1, 1e3, 0.3))
    sand = SimpleNamespace(suction=np.array([1, 10]), water=np.array([0.9, 0.5]))
    page = {"plain": plain, "sand": sand, "np": np, "plt": pyplot, "evaluate": evaluate}
    page |= {"show": show, "STYLE": STYLE}
    cells = nbformat.read(NOTEBOOKS / "extending.ipynb", as_version=4).cells
    exec(next(cell.source for cell in cells if "def compare" in cell.source), page)
    for order in range(3):
        page["compare"](other, "Other", order)
    lines = [figure.axes[0].lines[1].get_data() for figure in shown.figures]

    grid = lines[0][0]
    expected = (other.curve.saturation(0.01 * 1e6**grid) - 0.08) / 0.92
    smooth = (abs(grid - 1 / 3) > 0.01) & (abs(grid - 5 / 6) > 0.01)  # Away from the other's ends.
    for _, line in lines:
        assert line[smooth] == pytest.approx(expected[smooth], abs=1e-3)
        expected = np.gradient(expected, grid)


def test_the_changed_subtree_is_found():
    first, second = parse("cos(2*s) + 1"), parse("exp(s + 3)")
    assert trees.difference(first, first) is None
    assert trees.difference(first, parse("cos(5*s) + 1")) == (0, 0, 0)
    assert trees.difference(first, parse("sin(2*s) + 4")) == ()
    assert trees.graft(first, second, parse("cos(s + 3) + 1")) == ((0, 0), (0,))
    assert trees.graft(first, second, parse("cos(s + 4) + 1")) is None


def test_the_front_page_needs_no_measurements(shown, tmp_path, monkeypatch):
    monkeypatch.setenv("PCSR_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("PCSR_CACHE_DIR", str(tmp_path))
    page = run("index", results=str(tmp_path))
    assert "The measurements were not available" in shown.text
    claim = page["claims"]["Vanilla regression gives unphysical curves"]
    assert list(claim[RERUN]) == list(DATASETS)
