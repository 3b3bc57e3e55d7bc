"""Real media with several pore systems: their modes, withheld points, and a sandstone's NMR."""

import warnings
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.signal import find_peaks

import pcsr
from benchmarks.common import Record, in_parallel, save_gallery
from benchmarks.measured import multimodal
from pcsr._soil.units import KPA_MICRONS, KPA_PER
from pcsr._types import Array
from pcsr.paper import DATASETS

MEDIA = {"sandstone_retention": 3, "andisol": 2, "gilat": 1}
"""Each file, and the pore systems that its source gives it."""
FOLDS = 3
RERUN = {"variant": "physics_mode", "guard": False}
COLOURS = {"default": "#5b2a86", "rerun": "#c1121f", "dual": "#1f5fd0", "trimodal": "#0b7a75"}
_LABELS = {
    "default": "Default fit (known shapes)",
    "rerun": "Symbolic regression, our rerun",
    "dual": "Dual van Genuchten",
    "trimodal": "Trimodal van Genuchten",
}


def _sample(name: str) -> pcsr.Sample:
    return pcsr.Sample(*multimodal(name), "cm", "volumetric", name=name.partition("_")[0])


def _peer(sample: pcsr.Sample, systems: int, heads: Array) -> tuple[Array, int]:
    """unsatfit's sum of van Genuchten curves, with no residual, and its number of parameters."""
    import unsatfit

    model = unsatfit.Fit()
    model.swrc = sample.suction, sample.water
    with warnings.catch_warnings(action="ignore"):
        if systems == 2:
            found = list(model.get_wrf_vg2())
            model.set_model("vg2", const=[])
        else:
            model.ini = (sample.water.max(), *model.get_init_vg3())
            model.set_model("vg3", const=["qr=0", "q=1"])
            model.optimize()
            found = model.fitted if model.success else model.ini
        return model.f_ht(found, heads), 3 * systems


def _curves(name: str, sample: pcsr.Sample, heads: Array) -> dict[str, tuple[Array, int]]:
    """Each method's water contents and parameters. Only the paper's method is told the modes."""
    curves = {}
    for method, options in {"default": {}, "rerun": RERUN | {"modes": MEDIA[name]}}.items():
        fit = pcsr.fit(sample, threads=1, **options)
        curves[method] = fit.curve.water_content(heads), fit.comparison[0].parameter_count
    return curves | {"dual": _peer(sample, 2, heads), "trimodal": _peer(sample, 3, heads)}


def _fold(case: tuple[str, int]) -> Record:
    """Every third point is withheld, but never the first or the last."""
    name, fold = case
    sample = _sample(name)
    out = np.arange(len(sample.water)) % FOLDS == fold
    out[[0, -1]] = False
    kept = replace(sample, suction=sample.suction[~out], water=sample.water[~out])
    record: Record = {"medium": sample.name, "fold": fold, "withheld": int(out.sum())}
    for method, (water, parameters) in _curves(name, kept, sample.suction[out]).items():
        record[method] = float(f"{np.sqrt(np.mean((water - sample.water[out]) ** 2)):.4g}")
        record[f"{method} parameters"] = parameters
    return record


def _counted(sample: pcsr.Sample, modes: int) -> Record:
    fit = pcsr.fit(sample)
    return {
        "name": sample.name,
        "points": fit.point_count,
        "published": modes,
        "found": fit.modes,
        "probability": round(fit.mode_probabilities.get(modes, 0), 3),
        "form": fit.form,
    }


def _gallery() -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5.8, 10), layout="constrained")
    for ax, name in zip(figure.subplots(len(MEDIA)), MEDIA, strict=True):
        sample = _sample(name)
        heads = np.geomspace(sample.suction[0] / 2, sample.suction[-1] * 5, 500)
        ax.plot(sample.suction, sample.water, "o", color="black", mfc="none", ms=4, mew=0.6)
        curves = _curves(name, sample, heads)
        for (method, (water, _)), line in zip(curves.items(), ["-", "--", ":", "-."], strict=True):
            ax.plot(heads, water, line, color=COLOURS[method], label=_LABELS[method], lw=1.4)
        ax.set(xscale="log", ylim=(0, 1.08 * sample.water.max()), title=sample.name.capitalize())
    figure.axes[0].legend(fontsize="small", frameon=False)
    figure.supxlabel("Suction head (cm)")
    figure.supylabel("Volumetric water content")
    save_gallery(figure, "multimodal")


def peaks(radius: Array, density: Array) -> list[float]:
    """The radii of the peaks that stand out by a twentieth of the highest."""
    found, _ = find_peaks(density, prominence=density.max() / 20)
    return sorted(float(f"{value:.3g}") for value in radius[found])


def _nmr() -> Record:
    """The NMR's radii have no stated unit. They are taken to be centimetres."""
    from matplotlib.figure import Figure

    water, radius = multimodal("sandstone_nmr")
    middles = 1e4 * np.sqrt(radius[1:] * radius[:-1])
    measured = np.diff(water) / np.diff(np.log10(radius))
    fit = pcsr.fit(_sample("sandstone_retention"))
    radii = np.geomspace(1e-2, 3e3, 1000)
    ours = fit.curve.pore_size_distribution(radii) * fit.saturated_water_content

    figure = Figure(figsize=(5.8, 3.8), layout="constrained")
    ax = figure.subplots()
    ax.plot(middles, measured, color="black", label="NMR, if its radii are in cm")
    ax.plot(radii, ours, color=COLOURS["default"], lw=2, label=_LABELS["default"])
    widest = KPA_MICRONS / KPA_PER["cm"] / fit.measured_range[0]
    ax.axvspan(widest, radii[-1], color="0.93", zorder=0)
    ax.set_ylim(0, 1.25 * ours.max())
    ax.set(xscale="log", xlim=(1e-2, 3e3), xlabel="Pore radius (µm)", ylabel="Water per decade")
    ax.legend(fontsize="small", frameon=False, loc="upper left")
    save_gallery(figure, "nmr")
    return {
        "nmr_peaks": peaks(middles, measured),
        "fit_peaks": peaks(radii, ours),
        "nmr_water": round(water.max(), 3),
        "fit_water": round(fit.saturated_water_content, 3),
    }


def run() -> Record:
    """The paper's datasets are counted too, as a user's own samples."""
    counts = [_counted(_sample(name), modes) for name, modes in MEDIA.items()]
    paper = [_counted(d.sample(), d.modes) for d in DATASETS.values()]
    _gallery()
    folds = in_parallel(_fold, product(MEDIA, range(FOLDS)))
    return {"media": counts, "paper": paper, "folds": folds, **_nmr()}
