"""Every option that takes a value, written once so that it reads the same in each command."""

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from pcsr._soil.units import KPA_PER

INTERRUPTED_STATUS = 130  # as the shell reports Ctrl-C
_TYPES = {"N": int, "X": float, "PATH": Path}
# Each option's placeholder, which also sets its type, and its help.
_OPTIONS = {
    "out": ("PATH", "where to write"),
    "workers": ("N", "the number of samples fitted at once"),
    "scheduler": ("ADDRESS", "the Dask cluster to run on"),
    # The search
    "method": (
        "NAME",
        "shapes (a sum of known shapes), trees (symbolic regression) or family",
    ),
    "modes": ("N", "the number of pore-size modes"),
    "variant": (
        "NAME",
        "the kind of symbolic regression, which implies --method trees: certified, "
        "or the paper's vanilla (no constraints), physics or physics_mode",
    ),
    "s_min": ("X", "the suction where drying starts, in the file's unit"),
    "s_res": ("X", "the suction where drying ends, in the file's unit"),
    "sw_res": ("X", "the saturation that is left there, as a fraction"),
    "operators": (
        "LIST",
        "the operators of a tree, in quotes: any of + - * / and the functions, and your own, as in "
        "'+ * exp; square(x) = x*x'",
    ),
    "shape": (
        "FORMULA",
        "a shape for the pore systems, as in 'exp(-(h/h1)**k); k = 0.1 to 5', or 'standard'; "
        "repeat it for several",
    ),
    "max_nodes": ("N", "the most nodes (operators, constants and variables) in an equation"),
    "iterations": ("N", "the length of the search"),
    "seed": ("N", "the seed of the random numbers"),
    "threads": ("N", "the number of cores to use, which does not change the result"),
    "family": ("FILE", "the family to fit with no search: a family.json, soil_4 or soil_5"),
    "engine": ("NAME", "the engine that searches: builtin or pysr"),
    "parameters": ("N", "the parameters of each sample, with its saturated water content"),
    # Conductivity
    "conductivity": ("FILE", "another file to read the conductivities from, matched by sample"),
    "wetting": ("FILE", "another file to read the wetting branch from, matched by sample"),
    "conductivity_unit": ("UNIT", "the unit of conductivity, such as cm/d or m/s"),
    "k_s": ("X", "the saturated conductivity"),
    "tortuosity": ("X", "the exponent in Mualem's model"),
    "widest_pore": ("X", "a radius in micrometres; wider pores conduct as if they had it"),
    # Reading a file
    "sample": ("NAME", "the sample to read from a table of several"),
    "sheet": ("NAME", "the sheet of a workbook, by name or number"),
    "suction_column": ("COLUMN", "the suctions: a heading, or a number counted from 1"),
    "water_column": ("COLUMN", "the saturations or water contents"),
    "sample_column": ("COLUMN", "the sample names, or several as A,B; 'none' pools all rows"),
    "unit": (
        "UNIT",
        f"the unit of suction: {', '.join(KPA_PER)}; in a laboratory file also pF, psi and others",
    ),
    "encoding": ("NAME", "the encoding of a text file, such as cp1251 or shift_jis"),
    "separator": ("CHAR", "the separator of cells: a character, 'tab' or 'space'"),
    "decimal": ("CHAR", "the decimal mark: '.' or ','"),
    "branch": ("NAME", "the curve to use: drying or wetting; from a laboratory file also both"),
    "quantity": ("NAME", "the measure of water: saturation, volumetric or gravimetric"),
    "saturated_water_content": ("X", "the water content at saturation, as a fraction"),
    "specific_gravity": (
        "X",
        "the specific gravity of the solids; with void ratios, it turns w into saturation",
    ),
    "layout": ("FILE", "the role of each column, as `pcsr inspect --save-layout` wrote it"),
    "save_layout": ("PATH", "where to write the layout, to edit it and give it back with --layout"),
    "mercury_tension": ("X", "the surface tension of mercury in N/m"),
    "mercury_angle": ("X", "the contact angle of mercury in degrees"),
    "water_tension": ("X", "the surface tension of water in N/m"),
    "water_angle": ("X", "the contact angle of water in degrees"),
    # A saved fit
    "fit_unit": ("UNIT", "the unit that the fitted suctions were in"),
    "theta_s": ("X", "the saturated volumetric water content, as a fraction"),
    "dry_density": ("X", "the dry density in g/cm3, to make gravimetric contents volumetric"),
    "prefix": ("NAME", "the start of the names in C and Fortran"),
}


def add(parser: Any, name: str, otherwise: str = "", **more: Any) -> None:
    """Add an option to a parser or a group. ``otherwise`` is its default in words."""
    metavar, text = _OPTIONS[name]
    if otherwise:
        text += f" (default: {otherwise})"
    parser.add_argument(
        f"--{name.replace('_', '-')}", type=_TYPES.get(metavar), metavar=metavar, help=text, **more
    )


def given(args: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    """Those of these options that the command line has."""
    values = {name: getattr(args, name) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def new_folder(name: str, taken: Callable[[Path], bool]) -> Path:
    """The first of NAME, NAME_2, ... that is free, so that no earlier result is replaced."""
    folder = Path(name)
    number = 1
    while taken(folder):
        number += 1
        folder = Path(f"{name}_{number}")
    return folder
