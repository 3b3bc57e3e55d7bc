"""What the book calls its runs, variants and soils. Each has one name, which is set here."""

from collections.abc import Mapping, Sequence
from string import ascii_lowercase
from typing import Any

from pcsr.paper import DATASETS

AUTHORS = "The authors' equations"
"""The equations that are printed in the paper."""
PYSR = "The paper's engine"
"""The paper's loss, weights, operators and settings, on SymbolicRegression.jl through PySR."""
RERUN = "Our rerun"
"""The same, on our engine."""
ADDITIONS = "With our additions"
"""Our rerun with the guard, and with a larger weight in the appendix."""
YOURS = "With your settings"
"""What a run becomes when a reader changes the guard or a weight."""

LABELS = {
    "vanilla": "Vanilla",
    "physics": "Physics",
    "physics_mode": "Physics + mode",
    "certified": "Certified",
}


def soil(name: str, panels: Sequence[str] = ()) -> str:
    """A soil's title. It has the paper's letter only if it is one of that figure's ``panels``."""
    title = DATASETS[name].material.capitalize() if name in DATASETS else name
    return f"({ascii_lowercase[panels.index(name)]}) {title}" if name in panels else title


def run(settings: Mapping[str, Any]) -> str:
    """A sentence on a search's settings, for a caption."""
    operators = settings["operators"]
    listed = operators if isinstance(operators, str) else " ".join(operators)
    return (
        f"Seed {settings['seed']}; iterations {settings['iterations']}; at most "
        f"{settings['max_nodes']} nodes; operators `{listed}`."
    )
