"""The default fit of measured soils: withheld points beside unsatfit, and every curve whole."""

import json
import zlib
from collections.abc import Iterator
from functools import cache

import numpy as np

import pcsr
from benchmarks.common import Record, in_parallel, save_gallery
from benchmarks.make_priors import HELD_OUT, use
from benchmarks.measured import Soil, germany, montana, others, peer_curves, unsoda
from pcsr._display.text import counted
from pcsr._types import Array

TENSIOMETER = 1100  # cm
WILTING_POINT = 15000
DENSE = ("montana", "germany")  # the sources of evaporation records
NUDGE = 0.001  # in water content
WORST = 20
Trial = tuple[str, Soil, Soil]


def trials(soil: Soil) -> Iterator[Trial]:
    """Each trial that the soil has enough points for: its name, what is fitted and what is not."""
    wet = soil.head <= TENSIOMETER
    far = soil.head >= 5000
    if wet.sum() >= 7 and far.any():
        yield f"dry_{soil.source}", soil.only(wet), soil.only(far)
    if soil.source not in DENSE and len(soil.head) >= 12:
        kept = np.arange(1, len(wet) + 1) % 3 > 0
        kept[-1] = True
        yield f"between_{soil.source}", soil.only(kept), soil.only(~kept)
    if soil.source in DENSE and wet.any():
        kept = ~wet
        kept[[0, wet.sum() - 1]] = True
        kept[np.abs(np.log(soil.head.clip(1e-9)[:, None] / [20, 63, 200])).argmin(axis=0)] = True
        if kept.sum() >= 7:
            yield f"sparse_{soil.source}", soil.only(kept), soil.only(~kept)
    if soil.source == "montana" and np.count_nonzero(soil.head >= 3000) >= 3:
        nearest = np.argmin(np.abs(np.log(soil.head.clip(1) / WILTING_POINT)))
        kept = np.arange(len(wet)) != nearest
        yield "dew_point", soil.only(kept), soil.only(~kept)


@cache
def priors_without() -> Record:
    return json.loads(HELD_OUT.read_text())["without"]


def _withheld(trial: Trial) -> Record:
    """Under priors that never saw the soil's source, and then under some without its site."""
    name, kept, out = trial

    def rmse(predicted: Array) -> float:
        return round(float(np.sqrt(np.mean((predicted - out.water) ** 2))), 6)

    record = {"trial": name, "soil": kept.name, "site": kept.site, "tuned_on": kept.tuned_on}
    for left_out, part in {"source": kept.source, "site": f"half {kept.half}"}.items():
        use(priors_without()[part])
        fit = kept.fit()
        record[f"without its {left_out}"] = rmse(fit.curve.water_content(out.head))
    record["parameters"] = fit.comparison[0].parameter_count
    if name.startswith("dry") and fit.band:
        x = np.log(out.head)
        grid = np.log(fit.band.suction)
        low, high = (np.interp(x, grid, side) for side in (fit.band.lower, fit.band.upper))
        saturation = out.water / fit.saturated_water_content
        record["in_band"] = round(float(np.mean((low <= saturation) & (saturation <= high))), 3)
    return record | {peer: rmse(v) for peer, v in (peer_curves(kept, out.head) or {}).items()}


def _whole(soil: Soil) -> Record:
    record: Record = {"source": soil.source, "soil": soil.name, "points": len(soil.head)}
    try:
        fit = soil.fit()
    except pcsr.InputError:
        return record | {"outcome": "refused"}
    except pcsr.SearchError:
        return record | {"outcome": "not proved"}
    above = fit.saturated_water_content - soil.water.max()
    noise = np.random.default_rng(zlib.crc32(soil.name.encode())).normal(0, NUDGE, len(soil.head))
    nudged = soil._replace(water=np.abs(soil.water + noise)).fit()
    return record | {
        "rmse": round(fit.comparison[0].rmse, 5),
        "same_modes": nudged.modes == fit.modes,
        "same_form": (nudged.modes, nudged.form) == (fit.modes, fit.form),
        "outcome": "proved" if fit.certificate.proved else "not proved",
        "form": fit.form,
        "parameters": fit.comparison[0].parameter_count,
        "modes": fit.modes,
        "dries_out": bool(fit.curve.water_content(1e7) < 0.01),
        "near_wettest": bool(abs(above) <= 0.02) if soil.head[0] < 10 else None,
    }


def _gallery(soils: list[Soil], name: str) -> None:
    from matplotlib.figure import Figure

    rows = len(soils) // 2
    figure = Figure(figsize=(6.4, 1 + 2 * rows), layout="constrained")
    head = np.geomspace(0.3, 1e7, 400)
    for ax, soil in zip(figure.subplots(rows, 2, sharex=True).flat, soils, strict=False):
        fit = soil.fit()
        lower, upper = fit.saturated_water_content * np.array([fit.band.lower, fit.band.upper])
        ax.fill_between(fit.band.suction, lower, upper, color="#5b2a86", alpha=0.2, lw=0)
        at = soil.head.clip(head[0])
        ax.plot(at, soil.water, "o", color="black", mfc="none", ms=3.5, mew=0.6, clip_on=False)
        ax.plot(head, fit.curve.water_content(head), color="#5b2a86")
        size = f"{fit.comparison[0].parameter_count} parameters"
        size += f", {counted(fit.modes, 'mode')}"
        ax.set(xscale="log", xlim=head[[0, -1]], ylim=(0, None))
        ax.set_title(f"{soil.name}: {size}", fontsize="small", loc="left")
    figure.supxlabel("Suction head (cm)")
    figure.supylabel("Volumetric water content")
    save_gallery(figure, name)


def run() -> Record:
    """The trials, every curve, and galleries of some cores and of the worst fits."""
    cores = montana()
    soils = unsoda() + cores + others() + [soil for soil, *_ in germany()[::3]]
    _gallery(cores[::13], "gallery")  # by name, so that none is picked for its looks
    whole = in_parallel(_whole, soils)
    worst = np.argsort([-record.get("rmse", 0) for record in whole], kind="stable")[:WORST]
    _gallery([soils[index] for index in worst], "worst")
    withheld = in_parallel(_withheld, [trial for soil in soils for trial in trials(soil)])
    return {"withheld": withheld, "whole": whole}
