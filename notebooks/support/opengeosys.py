"""Runs the project in ``data/opengeosys`` on an exported soil, and reads its results."""

import shutil
import subprocess
import sys
import sysconfig
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

import pcsr

Array = NDArray[np.float64]
PROJECT = pcsr.paper.NOTEBOOKS.parent / "data" / "opengeosys"
_PASCALS_PER_CM = 98.0665
_PERMEABILITY = 1e-3 / (1000 * 9.80665) / 100 / 86400  # square metres for each cm/day


@dataclass(frozen=True)
class Infiltration:
    """A simulation. Depths in cm, times in hours, and a row of water contents for each time."""

    depth: Array
    hours: Array
    theta: Array
    entered: Array
    """The water that has crossed the surface, in cm."""

    @property
    def stored(self) -> Array:
        """The gain in the column, in cm."""
        return np.trapezoid(self.theta - self.theta[0], self.depth)


def infiltrate(
    fit: "pcsr.Fit | pcsr.paper.Run", theta_s: float, k_s: float, start: float, disc: float
) -> Infiltration:
    """Let water into a column of the fitted soil.

    ``k_s`` is in cm/day. ``start`` and ``disc`` are the suctions of soil and surface, in cm.
    """
    values = {"porosity": theta_s, "permeability": k_s * _PERMEABILITY}
    values |= {"start": -start * _PASCALS_PER_CM, "disc": -disc * _PASCALS_PER_CM}
    with TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(PROJECT, Path(scratch, "run")))
        (folder / "fit.json").write_text(fit.to_json())
        project = ElementTree.parse(folder / "infiltration.prj")
        for name, value in values.items():
            for element in project.iterfind(f"parameters/parameter[name='{name}']/value"):
                element.text = repr(float(value))
        project.write(folder / "infiltration.prj")
        export = [sys.executable, "-m", "pcsr", "export", "fit.json", "--to=ogs", "--out=soil.xml"]
        solver = shutil.which("ogs", path=sysconfig.get_path("scripts")) or "ogs"
        for command in (export, [solver, "-l", "error", "infiltration.prj"]):
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
            if done.returncode:
                raise RuntimeError(f"{command[0]} failed:\n{(done.stdout + done.stderr)[-2000:]}")
        steps = ElementTree.parse(folder / "result.pvd").findall(".//DataSet")
        seconds = np.array([float(step.attrib["timestep"]) for step in steps])
        fields = [_fields(folder / step.attrib["file"]) for step in steps]
    # OpenGeoSys's own saturation is smoothed between nodes, so take it from the pressures.
    head_cm = -np.array([field["pressure"] for field in fields]) / _PASCALS_PER_CM
    head_cm[0] = start
    inflow = np.abs([field["MassFlowRate"][0] for field in fields[1:]])  # kg/m2/s
    entered = np.append(0, np.cumsum(inflow * np.diff(seconds))) / 10
    theta = theta_s * fit.curve.to("cm").saturation(head_cm)
    return Infiltration(100 * fields[0]["Points"][::3], seconds / 3600, theta, entered)


def _fields(path: Path) -> dict[str, Array]:
    arrays = ElementTree.parse(path).iterfind(".//Piece//DataArray")
    return {
        array.attrib["Name"]: np.array((array.text or "").split(), dtype=float) for array in arrays
    }
