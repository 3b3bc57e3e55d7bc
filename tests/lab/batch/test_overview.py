"""The picture of a whole batch."""

from dataclasses import replace
from pathlib import Path

import pytest
from made_up_fit import made_up_fit
from matplotlib.figure import Figure

from pcsr._display import drawing
from pcsr_lab.batch import local, overview
from pcsr_lab.batch.folder import Folder
from pcsr_lab.batch.items import Item
from pcsr_lab.batch.task import SampleOutcome
from pcsr_lab.cli import main


def test_a_batch_draws_it_and_a_resumed_one_draws_it_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(local, "outcomes", lambda tasks, _: ((0, one()) for one in tasks))
    Path("soil.csv").write_text("h (cm),theta\n1,.43\n10,.41\n30,.35\n100,.24\n1000,.13\n9000,.08")
    command = ["batch", "soil.csv", "--family", "soil_4"]
    image = Path("soil_batch/overview.png")
    assert main(command) == 0
    first = image.read_bytes()
    assert first.startswith(b"\x89PNG")
    image.unlink()
    assert (main(command), image.read_bytes()) == (0, first)

    next(image.parent.rglob("fit.json")).write_text("{")
    assert (main(command), image.exists()) == (0, False)


def test_it_names_the_worst_fits_and_has_a_panel_for_each_measure(tmp_path, monkeypatch):
    figure = Figure()
    monkeypatch.setattr(drawing, "image", lambda _, paint: paint(figure) or b"")
    folder = Folder(tmp_path, "batch")
    fit = made_up_fit()
    items = []
    for number in range(1, 10):
        score = replace(fit.comparison[0], rmse=number / 1000)
        changes = {1: {"unit": "MPa"}, 9: {"quantity": "gravimetric"}}.get(number, {})
        stored = replace(fit, name=f"core {number}", comparison=(score,), **changes)
        items.append(Item("soils.csv", "", stored.name, stored.name, fit.sample))
        folder.home(items[-1]).mkdir(parents=True)
        (folder.home(items[-1]) / "fit.json").write_text(stored.to_json())
    overview.write(folder, items, [SampleOutcome("fitted")] * len(items))

    by_volume, by_mass = figure.axes
    worst = [f"core {number} (0.00{number})" for number in (8, 7, 6, 5, 4, 3)]
    assert by_volume.get_legend_handles_labels()[1] == worst
    assert by_volume.get_title("left").startswith("8 samples")
    assert by_volume.lines[-1].get_xdata()[-1] == pytest.approx(1e6)  # 1,000 MPa
    assert by_mass.get_legend_handles_labels()[1] == ["core 9 (0.009)"]
