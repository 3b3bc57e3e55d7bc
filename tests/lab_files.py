"""A made-up soil, and the means to write it as laboratories do."""

from pathlib import Path

from pcsr_lab.batch.items import collect
from pcsr_lab.reading.options import Options

COLUMNS = Path(__file__).with_name("lab") / "reading" / "columns"
H = [1, 3, 10, 33, 100, 300, 1500]
W = [0.45, 0.43, 0.38, 0.30, 0.23, 0.18, 0.12]
K = [95, 50, 10, 1, 0.1, 0.01, 1e-4]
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
    return [round(factor * w, 4) for w in W]


def rows(form="{h},{w}", factor=1, h=H, w=None):
    cells = zip(h, w or scaled(factor), K * 9, strict=False)
    return "".join(form.format(h=h, w=w, k=k) + "\n" for h, w, k in cells)


def line(name, factor=1):
    return ",".join(map(str, [name, *scaled(factor)])) + "\n"


def batch(path, **options):
    items = collect(path, Options(**options))
    assert [item.error for item in items if item.error] == []
    return {item.name: item.sample for item in items}


def notes(sample):
    return "\n".join(sample.notes)
