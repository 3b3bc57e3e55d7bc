"""Two rock plugs, measured by mercury intrusion: their modes and the sizes of their pores."""

import numpy as np
from matplotlib.figure import Figure

import pcsr
from benchmarks.common import Record, save_gallery
from benchmarks.measured import plug
from benchmarks.multimodal import COLOURS, peaks
from pcsr._soil.units import KPA_MICRONS
from pcsr_lab.records.rivals import rival

PLUGS = {"dual_porosity": 2, "single_porosity": 1}
"""Each file, and the pore systems that its source gives it."""


def run() -> Record:
    """The default fit gets each file and the unit of its pressures, and nothing else."""
    figure = Figure(figsize=(5.8, 7), layout="constrained")
    curves, pores = figure.subplots(2)
    records = []
    for (name, modes), line, marker in zip(PLUGS.items(), ["-", "--"], "os", strict=True):
        sample = plug(name)
        fit = pcsr.fit(sample)
        suction = np.geomspace(sample.suction[0], sample.suction[-1], 1000)
        radius = KPA_MICRONS / suction
        density = fit.curve.pore_size_distribution(radius) * fit.saturated_water_content
        label = name.replace("_", " ").capitalize()
        style = {"linestyle": line, "color": COLOURS["default" if modes > 1 else "trimodal"]}
        curves.plot(sample.suction, sample.water, marker, color="black", mfc="none", ms=4, mew=0.4)
        curves.plot(suction, fit.curve.water_content(suction), label=label, **style)
        pores.plot(radius, density, **style)
        best = rival(fit.comparison)
        records.append(
            {
                "name": label,
                "points": fit.point_count,
                "published": modes,
                "found": fit.modes,
                "probability": round(fit.mode_probabilities.get(modes, 0), 3),
                "peaks": peaks(radius, density),
                "rmse": round(fit.comparison[0].rmse, 5),
                "standard": best.name,
                "standard_rmse": round(best.rmse, 5),
            }
        )
    curves.set(xscale="log", xlabel="Suction (kPa)", ylabel="Volumetric water content")
    curves.legend(fontsize="small", frameon=False)
    pores.set(xscale="log", xlabel="Pore radius (µm)", ylabel="Water per decade")
    save_gallery(figure, "mercury")
    return {"plugs": records}
