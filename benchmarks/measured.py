"""The measured soils: UNSODA's curves, cores from Montana and Germany, and three collections."""

import json
import os
import warnings
import zlib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import pcsr
from pcsr._types import Array


class Soil(NamedTuple):
    """Heads in centimetres, in rising order, and volumetric water contents."""

    source: str
    name: str
    head: Array
    water: Array
    site: str
    """Its series in UNSODA, its station in Montana, or else its profile or country."""
    texture: dict[str, float] | None = None
    """Sand, silt and clay in percent, and the bulk density in g/cm3."""

    @property
    def half(self) -> int:
        """0 or 1. A site is never split."""
        return zlib.crc32(self.site.encode()) % 2

    @property
    def tuned_on(self) -> bool:
        """Whether its trials were watched while the fit was designed."""
        return self.half == 0

    def only(self, chosen: np.ndarray) -> "Soil":
        """Some of the points."""
        return self._replace(head=self.head[chosen], water=self.water[chosen])

    @property
    def sample(self) -> pcsr.Sample:
        """As pcsr takes it."""
        return pcsr.Sample(self.head, self.water, "cm", "volumetric", name=self.name)

    def fit(self, **options: Any) -> pcsr.Fit:
        """The default fit, on one thread."""
        return pcsr.fit(self.sample, threads=1, **options)


def _soil(source: str, name: str, head: Array, water: Array, site: str) -> Soil:
    order = np.argsort(head, kind="stable")
    return Soil(source, name, head, water, site).only(order[water[order] > 0])


def given_path(variable: str, what: str) -> Path:
    """The file or folder that this environment variable names."""
    if not (given := os.environ.get(variable)) or not Path(given).exists():
        raise pcsr.InputError(f"set {variable} to a copy of {what}")
    return Path(given)


def _unsoda(table: str) -> dict[str, Array]:
    path = given_path("PCSR_UNSODA", "swrcfit/data/unsoda.json from github.com/sekika/unsatfit")
    curves = sorted(json.loads(path.read_text())[table].items())
    return {
        code: np.array(curve, dtype=float) for code, curve in curves if int(code) // 10 % 2 == 0
    }


def unsoda(table: str = "lab_drying_h-t") -> list[Soil]:
    """The curves of every second series. The others were never opened, to serve as a check."""
    return [_soil("unsoda", code, *curve, code[:3]) for code, curve in _unsoda(table).items()]


def loops() -> list[tuple[Soil, Soil]]:
    """UNSODA's soils that have both branches: the drying one, and the wetting one."""
    wetting = {soil.name: soil for soil in unsoda("lab_wetting_h-t")}
    return [(soil, wetting[soil.name]) for soil in unsoda() if soil.name in wetting]


def evenly(soils: list[Soil], most: int) -> list[Soil]:
    """At most so many, at even steps by name."""
    places = np.linspace(0, len(soils) - 1, min(most, len(soils))).round()
    return [soils[int(place)] for place in places]


@cache
def _cores() -> list[pcsr.Sample]:
    what = "data/Raw_Data from github.com/mt-climate-office/soil-retention-curves"
    return [pcsr.read(path) for path in sorted(given_path("PCSR_MONTANA", what).glob("*.xlsx"))]


def montana() -> list[Soil]:
    """The measured retention sheet of each HYPROP workbook."""
    return [_soil("montana", c.name, c.suction, c.water, c.name[:8]) for c in _cores()]


def collection(source: str) -> list[Soil]:
    """The soils of one table. ``notebooks/unsoda.ipynb`` names the files."""
    folder = given_path("PCSR_SOURCES", "belgium.csv, switzerland.csv, isric.csv and unsoda.csv")
    soils = []
    for (name, site), rows in pd.read_csv(folder / f"{source}.csv").groupby(["sample", "site"]):
        head = rows.suction_cm.to_numpy(float)
        soil = _soil(source, str(name), head, rows.theta.to_numpy(), str(site))
        texture = rows[["sand", "silt", "clay", "bulk_density"]].iloc[0]
        soils.append(soil if texture.isna().any() else soil._replace(texture=texture.to_dict()))
    return soils


def others() -> list[Soil]:
    """The soils from Belgium, Switzerland and ISRIC, as one source."""
    soils = collection("belgium") + collection("switzerland") + collection("isric")
    return [soil._replace(source="others") for soil in soils]


def sources() -> dict[str, list[Soil]]:
    """All five sources apart, with the soils that have 8 suctions or more."""
    found = {name: collection(name) for name in ("belgium", "isric", "switzerland", "unsoda")}
    found["montana"] = montana()
    return {name: [s for s in soils if len(set(s.head)) >= 8] for name, soils in found.items()}


def multimodal(name: str) -> Array:
    """The columns of one of unsatfit's sample files, such as "andisol"."""
    folder = given_path("PCSR_MULTIMODAL", "the sample files from github.com/sekika/unsatfit")
    return pd.read_csv(folder / f"{name}.csv").to_numpy(float).T


def plug(name: str) -> pcsr.Sample:
    """A rock plug's mercury intrusion as a water curve. Its file does not say that Pc is in psi."""
    folder = given_path("PCSR_MERCURY", "the workbooks of the two plugs that the book names")
    return pcsr.read(folder / f"{name}.xlsx", unit="psi")


def conductivities() -> list[tuple[Soil, Array, Array]]:
    """The soils that have conductivities, with their positive heads in order, and K in cm/day."""
    known = _unsoda("lab_drying_h-k")
    known |= {c.name: np.array([c.conductivity.suction, c.conductivity.values]) for c in _cores()}
    found = []
    for soil in unsoda() + montana():
        head, k = known.get(soil.name, np.zeros((2, 0)))
        order = np.argsort(head, kind="stable")
        order = order[(head[order] > 0) & (k[order] > 0)]
        found.append((soil, head[order], k[order]))
    return found


def germany() -> list[tuple[Soil, Array, Array, dict[str, float]]]:
    """Each German core, its heads and K in cm/day, and its authors' van Genuchten-Mualem set."""
    folder = given_path(
        "PCSR_GERMANY", "the tables of German cores that the conductivity page names"
    )
    retention, conductivity, published, soils = (
        pd.read_csv(folder / f"{name}.csv", index_col="sample")
        for name in ("retention", "conductivity", "published", "soils")
    )
    cores = []
    for name, site in soils.site.fillna("KIT").items():  # Only some of KIT's have no site.
        head, water = retention.loc[name, ["suction_cm", "theta"]].to_numpy().T
        k_head, k = conductivity.loc[name, ["suction_cm", "k_cm_d"]].to_numpy().T
        soil = _soil("germany", str(name), head, water, site)
        cores.append((soil, k_head, k, published.loc[name].to_dict()))
    return cores


def everything() -> list[Soil]:
    """The retention curves of all four sources."""
    return unsoda() + montana() + others() + [soil for soil, *_ in germany()]


def peer_curves(soil: Soil, heads: Array) -> dict[str, Array] | None:
    """unsatfit's four models at these heads, or None if any of them fails."""
    import unsatfit

    starts = {"VG": "get_wrf_vg", "FX": "get_wrf_fx", "DV": "get_wrf_vg2", "PE": "get_wrf_pk"}
    curves = {}
    for name, method in starts.items():
        model = unsatfit.Fit()
        model.swrc = soil.head, soil.water
        try:
            with warnings.catch_warnings(action="ignore"):
                found = model.get_wrf_pk(10**6.8) if name == "PE" else getattr(model, method)()
                model.set_model(name, const=[])
                curves[name] = model.f_ht(list(found), np.maximum(heads, 1e-6))
        except (Exception, SystemExit):  # It exits on some curves.
            return None
    return curves if np.isfinite(list(curves.values())).all() else None
