"""Tasks with known outcomes for the batch's workers, which must be able to import them."""

import os
import signal
from pathlib import Path

from pcsr_lab.batch.task import SampleOutcome


def die(marker: Path | None = None):
    """Kill this worker: always, or only the first time if there is a marker file to tell by."""
    if marker is None or not marker.exists():
        if marker:
            marker.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return SampleOutcome("fitted")
