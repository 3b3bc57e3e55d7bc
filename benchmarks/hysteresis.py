"""Withheld wetting points of UNSODA's loops, beside hystfit."""

import contextlib
import signal
import warnings
from importlib.metadata import version

import numpy as np

import pcsr
from benchmarks.common import Record, in_parallel, save_gallery
from benchmarks.measured import Soil, loops
from pcsr._types import Array

PATIENCE = 15  # seconds for one fit of hystfit's


def _peer(drying: Soil, wetting: Soil, heads: Array, model: str) -> Array:
    """hystfit's water contents. It takes neither zero suction nor a saturated point."""
    import hystfit

    peer = hystfit.Fit()
    peer.swrc = (drying.head, drying.water)
    peer.model_name = "VG"
    peer.no_warn = True
    if model == "no residual":
        peer.init_hyst()
    else:
        top, residual, alpha, m, _ = peer.get_wrf_vg()
        peer.set_vg(top, min(residual, 0.98 * wetting.water.min()), alpha, 1 / (1 - m))
    usable = wetting.only((wetting.head > 0) & (wetting.water < peer.theta_s))
    peer.opt(usable.head[::-1], usable.water[::-1])
    peer.cos_g0 = min(peer.contact(usable.head[-1], usable.water[-1]), 1)
    water = np.linspace(usable.water[-1], 0.9999 * peer.theta_s, 200)
    head = np.minimum.accumulate(np.array(peer.h(peer.hyst, water), dtype=float).clip(1e-3))
    return np.interp(np.log(heads.clip(1e-3)), np.log(head[::-1]), water[::-1])


def _trial(loop: tuple[Soil, Soil]) -> Record:
    drying, wetting = loop
    place = np.arange(len(wetting.head))
    out = (place % 3 == 2) & (place < place[-1])
    kept = wetting.only(~out)
    record = {"soil": drying.name}

    def rmse(predicted: Array) -> float | None:
        error = float(np.sqrt(np.mean((predicted - wetting.water[out]) ** 2)))
        return round(error, 6) if np.isfinite(error) else None

    try:
        other = drying.fit(wetting=kept.sample).wetting
    except (pcsr.InputError, pcsr.SearchError) as error:
        record |= {"ours": None, "refused": str(error).partition(":")[0]}
    else:
        record["ours"] = rmse(other.curve.water_content(wetting.head[out]))
        record["parameters"] = len(other.parameters)
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    for model in ("no residual", "residual"):
        signal.alarm(PATIENCE)
        try:
            with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(None):
                record[model] = rmse(_peer(drying, kept, wetting.head[out], model))
        except (Exception, SystemExit, KeyboardInterrupt):  # It exits or loops on some soils.
            record[model] = None
        signal.alarm(0)
    return record


def _gallery(pairs: list[tuple[Soil, Soil]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 6.6), layout="constrained")
    head = np.geomspace(0.3, 1e6, 400)
    for ax, (drying, wetting) in zip(figure.subplots(3, 2, sharex=True).flat, pairs, strict=True):
        fit = drying.fit(wetting=wetting.sample)
        branches = (drying, fit, "o", "#5b2a86"), (wetting, fit.wetting, "^", "#0b7a75")
        for soil, one, marker, colour in branches:
            ax.semilogx(soil.head.clip(head[0]), soil.water, marker, c=colour, mfc="none", ms=4)
            ax.plot(head, one.curve.water_content(head), color=colour, linewidth=1.3)
        ax.set_title(drying.name, fontsize="small", loc="left")
        ax.set_ylim(bottom=0)
    figure.supxlabel("Suction head (cm)")
    figure.supylabel("Volumetric water content")
    save_gallery(figure, "hysteresis")


def run() -> Record:
    """Every third wetting point is withheld. The gallery takes soils at even steps by name."""
    runs = in_parallel(_trial, pairs := loops())
    fitted = [pair for pair, record in zip(pairs, runs, strict=True) if record["ours"]]
    _gallery([fitted[i] for i in np.linspace(0, len(fitted) - 1, 6).astype(int)])
    return {"peer": f"hystfit {version('hystfit')}", "runs": runs}
