"""Page furniture for the book's notebooks. It has no stable interface.

``show`` has captions, tables and equations, ``draw`` the axes that figures share, ``style`` the
paper's colours, ``names`` what things are called, ``runs`` the soils and runs of a page,
``verdicts`` the verdict cards, ``ratios`` the intervals and ``store`` the stored searches. Like the
notebooks, it uses only pcsr's public names.
"""

from support import draw, names, runs, show
from support.names import ADDITIONS, AUTHORS, LABELS, PYSR, RERUN, YOURS
from support.ratios import ratio
from support.store import NotebookStore, benchmark
from support.style import STYLE
from support.verdicts import verdict

__all__ = [
    "ADDITIONS",
    "AUTHORS",
    "LABELS",
    "PYSR",
    "RERUN",
    "STYLE",
    "YOURS",
    "NotebookStore",
    "benchmark",
    "draw",
    "names",
    "ratio",
    "runs",
    "show",
    "verdict",
]
