"""A discovery's cost, beside an earlier release and eggp; and one soil's fit, beside unsatfit."""

import json
import os
import pickle
import subprocess
import sys
import time
import warnings
from functools import partial
from importlib.metadata import version
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

import pcsr
from benchmarks.common import Record, seconds
from benchmarks.measured import Soil, evenly, sources
from benchmarks.release import unpacked
from pcsr._files import ROOT
from pcsr._search.problem import Settings
from pcsr_lab.discovery.samples import gathered
from pcsr_lab.discovery.searching import views_of
from pcsr_lab.families.choosing import typical_error
from pcsr_lab.families.engine import running
from pcsr_lab.families.solving import solve

BUDGET = 60
RELEASE = "5119298"
"""It judged every form on every soil."""
SHORT = 20  # iterations
_DISCOVERY = """
import json, pickle, resource, sys, time, pcsr
points, iterations = pickle.load(sys.stdin.buffer)
samples = [pcsr.Sample(*pair, "cm", "volumetric") for pair in points]
pcsr.discover(samples[:5], iterations=1)
start = time.process_time()
rmse = pcsr.discover(samples, iterations=iterations, threads=1).rmse
seconds = round(time.process_time() - start, 1)
megabytes = round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
print(json.dumps({"seconds": seconds, "megabytes": megabytes, "rmse": rmse}))
"""


def _cost(soils: list[Soil], iterations: int, folder: Path = ROOT) -> Record:
    """A whole discovery on one thread, by the pcsr in that folder. Its memory is an upper bound."""
    given = pickle.dumps(([(soil.head, soil.water) for soil in soils], iterations))
    environment = os.environ | {"PYTHONPATH": str(folder)}
    command = [sys.executable, "-c", _DISCOVERY]
    return json.loads(subprocess.check_output(command, input=given, cwd=folder, env=environment))


def _against_eggp(soils: list[Soil]) -> Record:
    """Both get four parameters, as many nodes and one thread. eggp gets log suction."""
    from eggp import EGGP

    xs = [np.log10(soil.head + 0.1)[:, None] for soil in soils]
    operators = "add,sub,mul,div,power,log,exp"
    peer = EGGP(10**6, maxSize=22, nonterminals=operators, nParams=4, max_time=BUDGET)
    taken = seconds(partial(peer.fit_mvsr, xs, [soil.water for soil in soils]))
    errors = np.sqrt(peer.results.pivot_table("loss_train", "id", "view").dropna())
    theirs = min(typical_error(row) for row in errors.to_numpy())

    start = time.perf_counter()
    reached = []

    def watch(iteration: int, error: float) -> bool:
        reached[:] = time.perf_counter() - start, error
        return error <= theirs or reached[0] > BUDGET

    views = views_of(gathered([soil.sample for soil in soils], 4), 4)
    running.run(views, Settings(max_nodes=22, threads=1), watch)
    found = {"peer": f"eggp {version('eggp')}", "soils": len(soils), "peer_seconds": taken}
    return found | {"peer_rmse": theirs, "seconds": reached[0], "rmse": reached[1]}


def _one_soil(soils: list[Soil]) -> Record:
    import unsatfit

    def theirs(soil: Soil) -> None:
        model = unsatfit.Fit()
        model.swrc = soil.head, soil.water
        with warnings.catch_warnings(action="ignore"):
            model.get_wrf_vg()

    found = {"unsatfit": median(seconds(partial(theirs, soil)) for soil in soils)}
    for name in ("soil_4", "soil_5"):
        family = pcsr.Family.load(name)
        ours = partial(solve, family._form, family._space)
        found[name] = median(seconds(partial(ours, soil.sample)) for soil in soils)
    return found


def run() -> Record:
    """Compiling is left out. For the scaling, one mix of soils is thinned or repeated."""
    found = sources()
    cores = evenly(found.pop("montana"), 70)
    pooled = evenly([soil for soils in found.values() for soil in soils], 175) + cores
    mixes = pooled[::4], pooled, 4 * pooled
    pcsr.discover([soil.sample for soil in pooled[:5]], iterations=1)
    with TemporaryDirectory() as scratch:
        before = _cost(pooled, Settings.iterations, unpacked(RELEASE, Path(scratch, RELEASE)))
    return {
        "one_soil": _one_soil(evenly(found["unsoda"], 60)),
        "eggp": _against_eggp(evenly(found["unsoda"], 30)),
        "scaling": {str(len(soils)): _cost(soils, SHORT) for soils in mixes},
        "pooled": {"soils": len(pooled), "cores": len(cores), **_cost(pooled, Settings.iterations)},
        "release": {"commit": RELEASE, **before},
    }
