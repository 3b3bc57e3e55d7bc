"""The trials of ``prediction``, by the default fit. They are apart since they take seconds."""

from benchmarks.common import Record
from benchmarks.prediction import scored_by


def run() -> Record:
    """With every setting at its default."""
    return scored_by({"default": {}})
