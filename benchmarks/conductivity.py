"""Withheld conductivities beside unsatfit's models, what K adds to a fit's time, and a gallery."""

import time
import warnings
from collections.abc import Callable

import numpy as np

import pcsr
from benchmarks.common import Record, in_parallel, save_gallery
from benchmarks.measured import Soil, conductivities
from pcsr._files import DATA
from pcsr._types import Array

EVERY = 4  # The peers take several seconds a soil.
# Each peer's retention fit, its fixed exponents, and the starts of its other exponents.
PEERS = {
    "VG": ("get_wrf_vg", ["r=2"], []),
    "KBC": ("get_wrf_kobcch", ["r=1"], [(0.5, 1, 2)]),
    "DV": ("get_wrf_vg2", [], [(0.5, 1, 2)]),
    "PE": ("get_wrf_pk", [], [(1.5,), (1e-5, 1e-3)]),
}
_Case = tuple[Soil, Array, Array]


def _peer(name: str, soil: Soil) -> Callable[[Array, Array, Array], Array]:
    """A function that fits the peer to some conductivities, and predicts K at other heads."""
    import unsatfit

    method, fixed, starts = PEERS[name]
    model = unsatfit.Fit()
    model.swrc = soil.head, soil.water
    retention = model.get_wrf_pk(10**6.8) if name == "PE" else getattr(model, method)()

    def predict(head: Array, k: Array, wanted: Array) -> Array:
        model.unsat = head, k
        model.set_model(name, const=[retention, *fixed])
        model.ini = ((k.max(),), (1, 2, 4, 6), *starts)
        model.b_ks = k.max() / 2, 1e3 * k.max() * max(1, head[0]) ** 2
        model.b_p = (-10, 10)
        model.b_a = (0.5, 3.5)
        model.b_q = model.b_r = 0.1, 2.5
        model.optimize()
        return model.f_hk(model.fitted, wanted) if model.success else wanted * np.nan

    return predict


def _fit(soil: Soil, measured: tuple[Array, Array] | None) -> pcsr.Fit:
    sample = pcsr.Sample(soil.head, soil.water, "cm", "volumetric", name=soil.name)
    return pcsr.fit(sample, conductivity=measured, threads=1)


def _trials(case: _Case) -> Record:
    soil, head, k = case
    place = np.arange(len(k))
    withheld = {
        "between": (place % 3 == 2) & (place < len(k) - 1),
        "driest": place >= len(k) - len(k) // 3,
    }
    record: Record = {"source": soil.source, "soil": soil.name, "tuned_on": soil.tuned_on}

    def note(trial: str, who: str, predicted: Array) -> None:
        error = float(np.sqrt(np.mean(np.log10(predicted / k[withheld[trial]]) ** 2)))
        record[f"{trial} {who}"] = round(error, 4) if np.isfinite(error) else None

    pcsr.fit(DATA / "example_soil.csv", iterations=1)  # Loads the compiled code.
    start = time.process_time()
    _fit(soil, None)
    record["seconds_without"] = round(time.process_time() - start, 3)
    for trial, out in withheld.items():
        start = time.process_time()
        fit = _fit(soil, (head[~out], k[~out]))
        record["seconds_with"] = round(time.process_time() - start, 3)
        note(trial, "ours", fit.curve.conductivity(head[out]))
        band = fit.conductivity.band
        x = np.log(head[out])
        note(trial, "lines", np.exp(np.interp(x, np.log(head[~out]), np.log(k[~out]))))
        low, high = (
            np.interp(x, np.log(band.suction), np.log(b)) for b in (band.lower, band.upper)
        )
        inside = (low <= np.log(k[out])) & (np.log(k[out]) <= high)
        record[f"{trial} in band"] = round(float(inside.mean()), 3)
        record[f"{trial} parameters"] = fit.conductivity.comparison[0].parameter_count
    for name in PEERS:
        try:
            with warnings.catch_warnings(action="ignore"):
                predict = _peer(name, soil)
                for trial, out in withheld.items():
                    note(trial, name, predict(head[~out], k[~out], head[out]))
        except (Exception, SystemExit):  # It exits on some curves.
            continue
    return record


def _gallery(cores: list[_Case]) -> None:
    """Every twentieth core by name, so that none is picked for its looks."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 9), layout="constrained")
    grid = np.geomspace(0.3, 1e5, 400)
    axes = figure.subplots(4, 2, sharex=True, sharey=True)
    for ax, (core, head, k) in zip(axes.flat, cores[::20], strict=False):
        fit = _fit(core, (head, k))
        band = fit.conductivity.band
        ax.fill_between(band.suction, band.lower, band.upper, color="#5b2a86", alpha=0.2, lw=0)
        ax.loglog(head, k, "o", color="black", mfc="none", ms=3.5, mew=0.6)
        ax.loglog(grid, fit.curve.conductivity(grid), color="#5b2a86")
        ax.set(xlim=grid[[0, -1]], ylim=(1e-9, 1e4))
        size = fit.conductivity.comparison[0].parameter_count
        ax.set_title(f"{core.name}: {size} parameters", fontsize="small", loc="left")
    figure.supxlabel("Suction head (cm)")
    figure.supylabel("Conductivity (cm/day)")
    save_gallery(figure, "conductivity")


def run() -> Record:
    """Every fourth soil with at least 9 conductivities and 7 retention points."""
    cases = [case for case in conductivities() if len(case[1]) >= 9 and len(case[0].head) >= 7]
    _gallery([case for case in cases if case[0].source == "montana"])
    return {"runs": in_parallel(_trials, cases[::EVERY])}
