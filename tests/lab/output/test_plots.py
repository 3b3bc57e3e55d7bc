"""Points can be seen, soils can share a plot, and a curve that misses its points says so first."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from book_outputs import Shown
from bs4 import BeautifulSoup
from made_up_fit import made_up_fit, saturation
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import pcsr
from pcsr import InputError
from pcsr_lab.output.page import page
from support import own_soil

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
TRUST = Path(__file__).with_name("trust")


@pytest.fixture
def ax():
    return FigureCanvasAgg(Figure()).figure.subplots()


@pytest.fixture(scope="module")
def fit():
    return made_up_fit()


def grey_levels(ax):
    """The picture from 0 for black to 1 for white, with its lowest row first."""
    ax.figure.canvas.draw()
    return np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, :3].mean(axis=2) / 255


def test_a_dense_run_and_the_few_dry_points_can_all_be_seen(ax):
    dense = pcsr.fit(TRUST / "dense_and_sparse.csv", iterations=5)
    with_points = grey_levels(dense.plot(ax))
    for line in ax.lines:
        line.set_marker("none")
    darkened = grey_levels(ax) - with_points
    places = ax.transData.transform(np.column_stack([dense.sample.suction, dense.sample.water]))
    near = [darkened[y - 6 : y + 7, x - 6 : x + 7] for x, y in places.astype(int)]
    assert min((pixels > 0.2).sum() for pixels in near) >= 10
    assert min((pixels > 0.6).sum() for pixels in near[-3:]) >= 5


def test_a_curve_that_misses_its_points_is_not_first_called_proved(monkeypatch):
    missed = pcsr.fit(TRUST / "no_curve.csv", iterations=5)
    warning = "Warning: the curve is far from the points"
    assert missed.certificate.proved
    assert str(missed).startswith(warning)
    assert str(missed).count(warning) == 1
    for html in (page(missed, b""), missed._repr_html_()):
        document = BeautifulSoup(html, "html.parser")
        assert document.p.text.startswith(warning)
    shown = Shown(monkeypatch)
    own_soil.compare(own_soil.Fits(missed.sample, missed, missed, stored=False))
    assert shown.text.index(warning) < shown.text.index("is proved")


def test_soils_share_a_plot_in_the_first_ones_unit(fit, ax):
    sample = replace(fit.sample, unit="MPa", water=fit.sample.water * 2)
    other = replace(fit, unit="MPa", saturated_water_content=0.9, sample=sample)
    other.plot(ax, label="peat")
    fit.plot(ax, color="brown")
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["peat", "made up"]
    first, second = ax.get_legend_handles_labels()[0]
    assert first.get_color() != second.get_color() == "brown"
    assert first.get_marker() != second.get_marker()
    assert ax.get_xlabel() == "Suction (MPa)"

    curve, _, points, *_ = (line for line in ax.lines if line.get_color() == "brown")
    mpa, water = curve.get_data()
    np.testing.assert_allclose(water, 0.45 * saturation(1000 * mpa), atol=1e-12)
    np.testing.assert_allclose(mpa[[0, -1]], [1e-4, 1])
    np.testing.assert_allclose(points.get_xdata(), fit.sample.suction[1:] / 1000)
    assert ax.get_xlim()[0] < 1e-4 < 1000 < ax.get_xlim()[1]
    assert ax.get_ylim()[1] > sample.water.max()


@pytest.mark.parametrize("label", ["_core 1", r"$\frac{$ and $5"])
def test_a_label_is_shown_as_typed(fit, ax, label):
    grey_levels(fit.plot(ax, label=label))
    (text,) = ax.get_legend().get_texts()
    assert text.get_text().replace(r"\$", "$").strip() == label


@pytest.mark.parametrize(
    ("changes", "color", "message"),
    [
        ({"quantity": "gravimetric"}, "red", "shows volumetric"),
        ({"unit": None}, "red", "unknown unit"),
        ({}, "loamy", "a colour"),
    ],
)
def test_a_soil_that_cannot_join_leaves_the_plot_as_it_was(fit, ax, changes, color, message):
    before = list(fit.plot(ax, label="first").lines)
    with pytest.raises(InputError, match=message):
        replace(fit, **changes).plot(ax, color=color)
    assert list(ax.lines) == before
