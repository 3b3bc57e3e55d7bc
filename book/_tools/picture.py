"""Draws the README's picture from the stored results."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import pcsr
from pcsr.expressions import evaluate
from pcsr.paper import DATASETS

PICTURE = Path(__file__).parents[1] / "readme.png"
SOIL = "bimodal_b"
_CURVES = {
    "The paper's method, on its engine": (f"pysr/{SOIL}/physics_mode", "#0b7f8c", "--"),
    "Our certified equation": (f"{SOIL}/certified", "#5b2a86", "-"),
}


def draw(results: Path, target: Path = PICTURE) -> None:
    """Save the points of ``SOIL``, two stored curves and their slopes.

    The PNG's description lists the equations, so that a test can tell when it is out of date.
    """
    figure = Figure(figsize=(8, 3.3), layout="constrained")
    curves, slopes = figure.subplots(1, 2, sharex=True)
    points = DATASETS[SOIL].sample()
    curves.plot(points.suction, points.water, "ko", mfc="none", zorder=3, label="Measured")
    mapped = np.linspace(0, 1, 4001)
    expressions = []
    for label, (folder, colour, dashes) in _CURVES.items():
        fit = pcsr.load(results / folder)
        value, slope, _ = evaluate(fit.expression, mapped)
        suction = fit.mapping.unmap_suction(mapped)
        curves.plot(suction, fit.mapping.unmap_saturation(value), dashes, c=colour, label=label)
        slopes.plot(suction, -slope, dashes, c=colour)
        expressions.append(fit.expression)
    curves.set(ylabel="Saturation $S_w$", ylim=(0, 1.05))
    slopes.set(ylabel="Slope $-dS_w^*/ds^*$")
    for ax in (curves, slopes):
        ax.set(xscale="log", xlabel="Suction $s$ (kPa)")
        ax.minorticks_off()
        ax.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(target, dpi=110, metadata={"Description": "\n".join(expressions)})
