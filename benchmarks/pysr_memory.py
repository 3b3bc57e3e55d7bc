"""The peak memory of a short search on PySR: that of its Julia, and of the Python that calls it."""

import json
import subprocess
import sys

from benchmarks.common import Record

ITERATIONS = 10
_SEARCH = f"""
import json, resource, pcsr
options = dict(variant="physics_mode", engine="pysr", guard=False, iterations={ITERATIONS})
fit = pcsr.fit("multimodal_a", **options)
fit.plot()
processes = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
peaks = [resource.getrusage(who).ru_maxrss for who in processes]
print(json.dumps([*peaks, fit.loss.total]))
"""


def run() -> Record:
    """In megabytes, on Linux."""
    caller, worker, loss = json.loads(subprocess.check_output([sys.executable, "-c", _SEARCH]))
    return {
        "iterations": ITERATIONS,
        "loss": loss,
        "caller_mb": round(caller / 1024),
        "worker_mb": round(worker / 1024),
    }
