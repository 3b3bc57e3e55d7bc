"""Collects what the notebooks' helpers would show, and runs a notebook in this process."""

import nbformat
from nbformat import v4

from pcsr.paper import NOTEBOOKS
from support import show, verdicts


class Shown:
    def __init__(self, monkeypatch):
        self.outputs = []
        for module in (show, verdicts):
            monkeypatch.setattr(module, "publish_display_data", self.publish)

    def publish(self, data, metadata=None):
        self.outputs.append(v4.new_output("display_data", data, metadata=metadata or {}))

    @property
    def text(self):
        return "\n\n".join(output.data.get("text/markdown", "") for output in self.outputs)

    @property
    def cards(self):
        cards = (output.metadata.get("verdict") for output in self.outputs)
        return {card["claim"]: card for card in cards if card}


def parameters_of(name):
    """A notebook's parameters, with their defaults."""
    cells = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4).cells
    defaults = {}
    exec(next(cell.source for cell in cells if cell.cell_type == "code"), {}, defaults)
    return defaults


def run(name, **parameters):
    """A notebook's variables, after its cells have run with these parameters."""
    variables = {}
    for cell in nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4).cells:
        if cell.cell_type == "code":
            exec(cell.source, variables)
            if "parameters" in cell.metadata.get("tags", ()):
                assert parameters.keys() <= variables.keys()
                variables |= parameters
    return variables
