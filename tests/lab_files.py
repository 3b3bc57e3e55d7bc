"""A made-up soil, and the means to write it as laboratories do."""

from itertools import cycle
from pathlib import Path

from pcsr_lab.batch.items import collect
from pcsr_lab.reading.options import Options

COLUMNS = Path(__file__).with_name("lab") / "reading" / "columns"
H = [1, 3, 10, 33, 100, 300, 1500]  # The soil's suctions, in kPa under HEAD.
W = [0.45, 0.43, 0.38, 0.30, 0.23, 0.18, 0.12]  # Its volumetric water contents.
K = [95, 50, 10, 1, 0.1, 0.01, 1e-4]  # Its conductivities, in whatever unit a test gives them.
HEAD = "suction (kPa),theta\n"
STYLES = {
    "plain": str.encode,
    "upper case": lambda text: text.upper().encode(),
    "lower case": lambda text: text.lower().encode(),
    "utf-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "decimal commas": lambda text: (
        text.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig")
    ),
}


def scaled(factor):
    """The water contents of a soil that holds ``factor`` times as much."""
    return [round(factor * water, 4) for water in W]


def rows(form="{h},{w}", factor=1, h=H, w=None):
    """A line for each point, in which {h}, {w} and {k} are its suction, water and conductivity."""
    points = zip(h, w or scaled(factor), cycle(K), strict=False)
    return "".join(form.format(h=suction, w=water, k=k) + "\n" for suction, water, k in points)


def line(name, factor=1):
    """A sample's line in a table whose headings hold the suctions."""
    return ",".join(map(str, [name, *scaled(factor)])) + "\n"


def batch(path, **options):
    """Every sample that a batch finds in a file, by name. None may fail."""
    items = collect(path, Options(**options))
    assert [item.error for item in items if item.error] == []
    return {item.name: item.sample for item in items}


def notes(sample):
    """A sample's notes as one text."""
    return "\n".join(sample.notes)
