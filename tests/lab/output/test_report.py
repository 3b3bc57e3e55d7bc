"""The summary, the plot, the page and the folder that holds them."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from made_up_fit import made_up_fit, saturation
from matplotlib.figure import Figure

import pcsr
from pcsr import InputError, Mapping
from pcsr_lab.output import saving
from pcsr_lab.output.page import page

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
AWKWARD = '<b id="x">$\\frac{$ & "loam"</b>' + "long" * 30


def flat(fit):
    return " ".join(str(fit).split())


def unproved(expression):
    return made_up_fit(
        expression=expression,
        certificate=pcsr.certify(expression, 2),
        settings={"variant": "vanilla"},
        band=None,
    )


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("mapping", [Mapping(0.01, 1e6), Mapping(1 / 3, 12345.678, 0.1 / 3, 0.9)])
@pytest.mark.parametrize("suction", [0, 2.5, 800, 1e9])
def test_the_printed_lines_compute_the_curve(mapping, suction):
    fit = made_up_fit(mapping=mapping)
    names = {"suction": suction, "log": math.log, "exp": math.exp}
    exec("\n".join(re.findall(r"^  (\w+ = .*)", str(fit), re.MULTILINE)), names)
    assert names["water_content"] == pytest.approx(fit.curve.water_content(suction), abs=1e-14)


def test_the_summary_says_what_was_found():
    text = flat(made_up_fit())
    for expected in (
        "19 nodes (operators, constants and variables) and 2 modes (counted at 100 points), fitted",
        "fitted to 20 points",
        "proved has exactly 2 modes",
        "- chose two modes",
        "Symbolic regression 7 0.00200",
        "By AICc",
        f"Field capacity (33 kPa) {0.45 * saturation(33):.3f} Wilting",
        f"Wilting point (1500 kPa) {0.45 * saturation(1500):.3f} (extrapolated)",
        "Below 0.1 kPa and above 1000 kPa",
        "at most 0.009 wide",
        "leaves out",
    ):
        assert expected in text


def test_modes_that_were_counted_at_the_collocation_points_say_so():
    fit = made_up_fit(modes=1)
    assert "1 mode (counted at 100 points)" in repr(fit)
    assert "1 mode (counted at 100 points)" in page(fit, b"")
    assert "Their modes are counted at 100 points" in page(fit, b"")
    proved = made_up_fit(method="shapes")
    assert "counted at" not in flat(proved) + page(proved, b"")


def test_what_was_assumed_is_said_first_and_once():
    guess = "assumed that column 2 is the water"
    fit = made_up_fit(notes=("chose two modes", guess))
    for text in (flat(fit), page(fit, b"")):
        assert text.count(guess) == 1
        assert text.index(guess) < text.index("an equation of") < text.index("chose two modes")
    assert str(made_up_fit()).startswith("made up: an equation")


def test_the_key_quantities_follow_the_unit_and_the_measure():
    in_pa = made_up_fit(quantity="saturation", unit="Pa", measured_range=(0.1, 1e5))
    assert f"(33 kPa) saturation {saturation(33_000):.3f} Wilting" in flat(in_pa)
    assert "Field capacity needs the unit" in flat(made_up_fit(unit=None))


def test_what_is_missing_is_explained():
    assert "n/a" in flat(made_up_fit(6))
    assert "no bootstrap band: there were too few" in flat(made_up_fit(6, band=None))
    assert "was interrupted" in flat(made_up_fit(interrupted=True))


def test_an_unproved_equation_is_never_called_proved(tmp_path):
    fit = unproved("log(s - 0.5)")
    page = (fit.save(tmp_path) / "report.html").read_text(encoding="utf-8")
    for text in (str(fit), page):
        assert "NOT proved" in text
        assert "refuted" in text
        assert "is proved" not in text
        assert "Proved for" not in text


def test_a_name_cannot_steer_the_terminal_or_break_the_files(tmp_path):
    fit = made_up_fit(name="粘土\x1b[2J\udce9\n", notes=("\x07",))
    assert str(fit).replace("\n", "").isprintable()
    assert pcsr.load(fit.save(tmp_path)) == fit


def test_the_plot_shows_the_points_the_curve_and_where_it_extrapolates():
    fit, ax = made_up_fit(), Figure().subplots()
    assert fit.plot(ax) is ax
    lines = {line.get_label(): line.get_data() for line in ax.lines}
    np.testing.assert_array_equal(lines["Measured"][1], fit.sample.water[1:])
    np.testing.assert_array_equal(lines["Measured at zero suction"][1], fit.sample.water[:1])
    x, y = lines["Symbolic regression"]
    np.testing.assert_allclose(y, 0.45 * saturation(x), atol=1e-14)
    assert (x[0], x[-1]) == (0.1, 1000)
    spans = [(patch.get_x(), patch.get_x() + patch.get_width()) for patch in ax.patches]
    np.testing.assert_allclose(spans, [(ax.get_xlim()[0], 0.1), (1000, ax.get_xlim()[1])])
    x, y = ax.collections[0].get_paths()[0].vertices.T
    np.testing.assert_allclose(np.abs(y - 0.45 * saturation(x)), 0.0045)
    assert "Durner (2 modes)" in lines
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Suction (kPa)", "Volumetric water content")


def test_a_loaded_fit_is_plotted_without_points():
    from matplotlib import pyplot

    ax = pcsr.load(Path(__file__).parents[2] / "fixtures" / "fit_format_1.json").plot()
    pyplot.close(ax.figure)
    labels = ["Symbolic regression", "Extrapolated (shaded)", "95% band"]
    assert ax.get_legend_handles_labels()[1] == labels


def test_the_page_fits_a_phone_asks_for_nothing_and_keeps_text_as_text(browser, tmp_path):
    long = " + ".join(f"0.{k}234567890123456*exp(-1.234567890123456e-07*exp(46*s))" for k in "123")
    fit = replace(unproved(long), name=AWKWARD, notes=(AWKWARD,), settings={AWKWARD[:9]: AWKWARD})
    address = (fit.save(tmp_path) / "report.html").as_uri()
    page, events = browser.new_page(viewport={"width": 360, "height": 740}), []
    page.on("request", lambda request: events.append(request.url))
    page.on("console", lambda message: events.append(message.text))
    page.goto(address)
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    assert [event for event in events if not event.startswith("data:")] == [address]
    assert page.text_content("h1") == page.text_content("li") == AWKWARD
    assert page.locator("b, script").count() == 0
    assert page.evaluate("document.images[0].naturalWidth") > 500
    assert not re.search(r"[\\&{]", page.text_content(".equation"))
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    for box in (".equation", "pre"):
        assert page.eval_on_selector(box, "e => e.scrollWidth <= e.clientWidth")


def test_saving_repeats_exactly_and_keeps_other_files(tmp_path):
    fit = made_up_fit()
    first = contents(fit.save(tmp_path / "a" / "b"))
    assert sorted(first) == ["fit.json", "fit.png", "report.html"]
    (tmp_path / "c").mkdir()
    for name in ("fit.json", "mine.txt"):
        (tmp_path / "c" / name).write_text("old")
    assert contents(fit.save(tmp_path / "c")) == first | {"mine.txt": b"old"}


@pytest.mark.parametrize(
    ("error", "seen"),
    [(OSError(28, "No space left on device"), InputError), (KeyboardInterrupt, KeyboardInterrupt)],
)
def test_a_failed_save_changes_nothing(error, seen, tmp_path, monkeypatch):
    def write(path, content):
        if path.name == "fit.json":
            raise error
        path.write_text("new")

    monkeypatch.setattr(saving, "write_atomically", write)
    monkeypatch.setattr("pcsr_lab.output.saving.png", lambda fit: b"")
    (tmp_path / "fit.png").write_text("old")
    for folder in (tmp_path, tmp_path / "new" / "deeper"):
        with pytest.raises(seen):
            made_up_fit().save(folder)
        assert contents(tmp_path) == {"fit.png": b"old"}


def test_an_obstacle_is_named_before_anything_is_written(tmp_path):
    (tmp_path / "report.html").mkdir()
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=r"report\.html is a folder"):
        made_up_fit().save(tmp_path)
    with pytest.raises(InputError, match="file is not a folder"):
        made_up_fit().save(tmp_path / "file" / "inside")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["file", "report.html"]


@pytest.mark.parametrize(
    ("ours", "theirs", "warned"), [(0.01, 0.003, True), (0.01, 0.004, False), (0.008, 0, False)]
)
def test_a_proved_but_poor_equation_gets_a_warning(ours, theirs, warned):
    fit = made_up_fit()  # A saturation of 0.02 is a water content of 0.009.
    first, *others = fit.comparison
    scores = replace(first, rmse=ours), *(replace(score, rmse=theirs) for score in others)
    fit = replace(fit, comparison=scores)
    assert ("points poorly" in flat(fit)) == ("points poorly" in page(fit, b"")) == warned


def test_the_band_of_a_search_of_trees_is_called_a_bootstrap_of_one_form():
    fit = made_up_fit()
    text = flat(replace(fit, method="trees"))
    assert "bootstrap band, from 200 refits" in text
    assert "draws on" not in text
