"""The paper's colours. Each line also has its own dashes, so figures read without colour."""

from typing import Any

import matplotlib as mpl

from support.names import ADDITIONS, AUTHORS, PYSR, RERUN, YOURS

STYLE: dict[str, dict[str, Any]] = {
    "data": {"ls": "none", "marker": "o", "ms": 5.5, "mfc": "none", "color": "black", "zorder": 6},
    "standard": {"color": "#1f5fd0", "ls": (0, (1, 1.4)), "lw": 2.0},
    "vanilla": {"color": "#1b9448", "ls": "-", "lw": 0.6, "alpha": 0.7, "zorder": 1},
    "physics": {"color": "#e0a800", "ls": (0, (4, 2)), "lw": 1.9},
    "physics_mode": {"color": "#d62728", "ls": "-", "lw": 1.6, "zorder": 4},
    "certified": {"color": "#5b2a86", "ls": "-", "lw": 2.6, "zorder": 1.9},
    "authors physics": {"color": "0.55", "ls": (0, (4, 2)), "lw": 1.2},
    "authors physics_mode": {"color": "black", "ls": (0, (6, 1.5, 1, 1.5)), "lw": 1.0, "zorder": 5},
    "Benchmark": {"color": "black", "ls": ":", "lw": 1.2, "zorder": 5},
    "forbidden": {"color": "0.88", "lw": 0, "zorder": 0},
}
"""Keyword arguments for ``Axes.plot``, by what is drawn."""
STYLE["Vanilla"] = STYLE["vanilla"] | {"lw": 0.8}
STYLE[AUTHORS] = STYLE["authors physics_mode"]
STYLE[PYSR] = {"color": "#0b7f8c", "ls": "-", "lw": 2.4, "zorder": 1.9}
STYLE[RERUN] = STYLE["physics"] | {"lw": 1.5}
STYLE[ADDITIONS] = STYLE[YOURS] = STYLE["physics_mode"]

mpl.rcParams.update(
    {
        "figure.figsize": (6.4, 4.4),
        "figure.constrained_layout.use": True,
        "font.size": 11,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlelocation": "left",
        "axes.titlesize": "medium",
        "legend.frameon": False,
        "legend.fontsize": "small",
        "legend.handlelength": 2.6,
    }
)
